import os
import shutil

import pytest

from railrel_pipeline.cli import main
from tests.helpers import postgres, tiny
from tests.helpers.pulls import ROWS, link
from tests.helpers.sandbox import Sandbox


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    box = tiny.fill(Sandbox(tmp_path_factory.mktemp("first_run")))
    tiny.run(box)
    return box


@pytest.fixture
def ran(first_run, tmp_path):
    """The tiny project after a run, in a folder whose name needs care in SQL and in globs."""
    return Sandbox(shutil.copytree(first_run.root, tmp_path / "ШЧ [1] o'k"))


@pytest.fixture
def call(capsys):
    """A command in this process: its exit status, and what it printed to each stream."""

    def call(box, *args):
        status = main(["--project", str(box.root), *map(str, args)])
        return status, *capsys.readouterr()

    return call


@pytest.fixture(scope="session")
def cluster():
    if not postgres.programs():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL's server is not installed")
    with postgres.throwaway_cluster() as started:
        yield started


@pytest.fixture
def server(cluster, box, monkeypatch):
    cluster.start()
    cluster.execute(f"ALTER DATABASE postgres RESET ALL; {ROWS}")
    monkeypatch.setenv("LOG_URL", cluster.url)
    link(box)
    return cluster
