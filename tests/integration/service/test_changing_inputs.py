"""Inputs that vanish, shrink or are still being written, and the publication's record of what it read."""

import hashlib
import shutil
import threading
import time
from contextlib import contextmanager
from dataclasses import replace

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.engine import input_files
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.publishing.inputs import input_changes
from railrel_pipeline.publishing.manifest import Manifest
from tests.helpers import tiny
from tests.helpers.links import link_folder
from tests.helpers.sandbox import Sandbox, graph
from tests.helpers.tiny import published, snapshot

HEADING = "object,started_at,duration_h,category\n"
ALIASES = "alias,object\nСтарое,Анино\n"


def failures(month, count):
    return "".join(f"Анино,{month}-{day + 1:02} 10:00,1,2\n" for day in range(count))


def run(box, **options):
    return tiny.run_small(box, "raw_kasant", **options)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("inputs"))
    box.put("objects", tiny.OBJECTS)
    box.put("kasant", HEADING + failures("2017-01", 20) + failures("2017-02", 20) + failures("2017-04", 20))
    box.write("reference/aliases.csv", ALIASES)
    run(box)
    return box


@pytest.fixture
def box(first, tmp_path):
    return Sandbox(shutil.copytree(first.root, tmp_path / "project"))


def test_a_source_that_vanishes_stops_every_run_until_the_loss_is_accepted(box):
    before = snapshot(box.project.out)
    shutil.rmtree(box.project.inbox / "kasant")
    for options in ({}, {}, {"rebuild": True}):
        with pytest.raises(UserError, match=r"kasant had 60 rows .* inbox/kasant.*--accept-loss"):
            run(box, **options)
    shutil.rmtree(box.project.state)
    box.put("kasant", HEADING)
    with pytest.raises(UserError, match="kasant had 60 rows"):
        run(box)
    assert snapshot(box.project.out) == before
    assert "the loss was accepted" in run(box, accept_loss=True)
    assert published(box, "raw_kasant") == []
    assert "had 60 rows" not in run(box)


@pytest.mark.parametrize("path", ["inbox/kasant", "inbox", "reference", "reference/aliases.csv"])
def test_a_link_to_nothing_is_not_an_empty_folder(box, path):
    (box.root / path).rename(box.root / "elsewhere")
    link_folder(box.root / path, box.root / "offline")
    with pytest.raises(UserError, match=f"{path.split('/')[-1]}.*(not there|link to nothing)"):
        run(box, accept_loss=True)
    assert input_changes(box.project, Manifest.read(box.project.out)).unreadable


def test_a_closed_month_that_loses_rows_is_named_with_figures(box):
    shutil.rmtree(box.project.state)
    box.put("kasant", HEADING + failures("2017-01", 15) + failures("2017-02", 19) + failures("2017-04", 1))
    box.project.reference.joinpath("aliases.csv").unlink()
    said = run(box)
    assert "inbox/kasant: closed months have fewer rows than at the last publication (2017-01: 20 → 15)." in said
    assert "reference/aliases.csv was read for the last publication and is gone" in said


def test_the_manifest_tells_how_the_inputs_differ_now(box):
    manifest = Manifest.read(box.project.out)
    assert manifest.files_read["reference/aliases.csv"].sha256 == hashlib.sha256(ALIASES.encode()).hexdigest()
    box.put("kasant", "litter", "~$a.xlsx")
    assert not input_changes(box.project, manifest)
    box.put("objects", tiny.OBJECTS.replace("48", "49"))
    box.put("kasant", HEADING, "2017/b.csv")
    (box.project.reference / "aliases.csv").unlink()
    assert input_changes(box.project, manifest).lines() == [
        "The inbox has changed since the publication (added: inbox/kasant/2017/b.csv; changed: inbox/objects/a.csv).",
        "The reference files have changed since the publication (removed: reference/aliases.csv).",
    ]


@contextmanager
def slowly_written(box, rows):
    """A row every 10 ms, until there are `rows` or the block ends."""
    path, stop = box.put("kasant", HEADING, "b.csv"), threading.Event()

    def write():
        for _ in range(rows):
            with path.open("ab") as file:
                file.write(failures("2017-03", 1).encode())
            if stop.wait(0.01):
                return

    writer = threading.Thread(target=write)
    writer.start()
    try:
        yield
    finally:
        stop.set()
        writer.join()


def test_a_run_waits_for_a_file_that_is_being_written(box, monkeypatch):
    monkeypatch.setattr(input_files, "QUIET_S", 1)
    with slowly_written(box, 100):
        run(box)
    assert published(box, "raw_kasant", "SELECT count(*) FROM t") == [(160,)]


def test_a_file_that_goes_on_changing_is_refused(box, monkeypatch):
    monkeypatch.setattr(input_files, "QUIET_S", 1)
    monkeypatch.setattr(input_files, "PATIENCE_S", 0.2)
    with slowly_written(box, 100_000), pytest.raises(UserError, match=r"b\.csv is still being written"):
        run(box)
    assert published(box, "raw_kasant", "SELECT count(*) FROM t") == [(60,)]


def test_a_writer_that_paused_and_goes_on_during_the_run_stops_it(box):
    path = box.put("kasant", HEADING + failures("2017-03", 1), "b.csv")
    names = graph().upstream(["raw_kasant"])

    def write(build):
        time.sleep(0.02)
        path.write_bytes((HEADING + failures("2017-03", 2)).encode())
        build.con.execute("CREATE TABLE later AS SELECT 1 AS n")

    later = replace(graph().tables["objects"], name="later", reads=("raw_kasant",), write=write, schema=None)
    tables = Graph({**{name: graph().tables[name] for name in names}, "later": later}, [])
    with pytest.raises(UserError, match=r"b\.csv is still being written"):
        tiny.run_small(box, "later", tables=tables)


def test_too_little_memory_is_said_in_words(box):
    def write(build):
        raise MemoryError

    aliases = replace(graph().tables["aliases"], write=write)
    with pytest.raises(UserError, match=r"aliases: There is not enough memory.*memory_limit_mb"):
        tiny.run_small(box, "aliases", tables=Graph({"aliases": aliases}, []), rebuild=True)
