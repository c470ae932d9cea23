import pytest

from benchmarks.network import write_network
from tests.helpers.browser import Reader, launched
from tests.helpers.report_projects import AWKWARD_AS_OF, REPORTS, put_awkward_project
from tests.helpers.sandbox import Sandbox


@pytest.fixture(scope="module")
def browser():
    with launched() as browser:
        yield browser


@pytest.fixture(scope="module")
def tab(browser):
    """Opens a file in the module's one tab."""
    opened = []

    def load(path):
        if opened:
            return opened[0].load(path)
        opened.append(Reader(browser, path))
        return opened[0]

    return load


@pytest.fixture
def read(tab):
    """Opens a sandbox's page. The test fails on any error in a script, and on any request for another address."""
    readers = []

    def read(box):
        published = box.project.out / "report.html"
        readers.append(tab(published if published.exists() else box.project.built_files / "report.html"))
        return readers[-1]

    yield read
    for reader in readers:
        faults, reader.faults = reader.faults, []
        assert faults == []


@pytest.fixture(scope="session")
def real(tmp_path_factory):
    """The real table alone, run by the real command. Its queries read `out/tables`."""
    box = Sandbox(tmp_path_factory.mktemp("real"))
    box.put_real_table()
    run = box.cli("run")
    assert run.returncode == 0, run.stderr
    for path in (box.project.out / "tables").glob("*.parquet"):
        box.warehouse.con.read_parquet(str(path)).create_view(path.stem)
    return box


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """Four synthetic years on two railways, to 29 December 2024."""
    box = Sandbox(tmp_path_factory.mktemp("network"))
    write_network(box.project.inbox, rows=8000, objects=110)
    return box.build(*REPORTS, as_of="2024-12-30")


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    return put_awkward_project(Sandbox(tmp_path_factory.mktemp("awkward"))).build(*REPORTS, as_of=AWKWARD_AS_OF)
