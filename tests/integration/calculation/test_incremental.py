"""A run that keeps files, tables and slices must give exactly what a cold run gives, whatever has changed before.

To try other sequences, give each as its seed and number of runs:

    SEQUENCES="7:20 8:20" pytest tests/integration/calculation/test_incremental.py -k random -s
"""

import json
import os
import shutil
import zipfile
from collections import Counter

import pytest

from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import connect, parquet_source, quote_name, shape
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from tests.helpers.changes import Changing, random_plan
from tests.helpers.sandbox import graph

SEQUENCES = os.environ.get("SEQUENCES", "2:5 3:5").split()


def rows_of(con, source):
    """As text, which tells every two reals apart, and with the columns' types."""
    rows = con.execute(f"SELECT one::VARCHAR FROM {source} AS one").fetchall()
    return Counter(rows + shape(con, f"FROM {source}"))


def content_of(con, path):
    if path.suffix == ".parquet":
        return rows_of(con, parquet_source(path))
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return Counter((name, book.read(name)) for name in book.namelist())
    if path.name == "manifest.json":  # the rest tells when files were written, and how they differ from earlier ones
        return Counter((name, one["row_count"]) for name, one in json.loads(path.read_bytes())["tables"].items())
    return Counter(enumerate(path.read_bytes().splitlines()))


def run(project, as_of):
    list(run_tables(graph(), project, Request(graph().tables, as_of, accept_loss=True), Watcher()))


def results(project):
    """Everything that a run leaves: each table of the warehouse, and each file of out/."""
    with connect(project.warehouse_file, read_only=True) as con:
        tables = {name: rows_of(con, quote_name(name)) for name, table in graph().tables.items() if not table.files}
        files = (path for path in project.out.rglob("*") if path.is_file())
        return tables | {path.relative_to(project.root).as_posix(): content_of(con, path) for path in files}


def copy_of_inputs(project, folder):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(project.root, folder, ignore=shutil.ignore_patterns(".railrel", "out"))
    return Project(folder)


def differences(updated, cold):
    """In the order of building, so that the first is the cause."""
    for name in {**cold, **updated}:
        ours, theirs = updated.get(name, Counter()), cold.get(name, Counter())
        if ours != theirs:
            stale, lacking = (str(list(rows)[:2])[:600] for rows in (ours - theirs, theirs - ours))
            yield f"{name} has {stale} and lacks {lacking}"


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Makes the changes of each step of a plan, and compares the run after them with a cold one."""
    monkeypatch.setattr("railrel_pipeline.engine.publish._now", lambda settings: "2025-06-01T02:00:00+03:00")
    monkeypatch.setattr("railrel_pipeline.engine.parquet.SORTED_UP_TO_ROWS", 0)  # so that files are joined from parts

    def follow(seed, plan):
        box = Changing(tmp_path / "updated" / "project", seed)
        run(box.project, box.as_of)
        first = box.published("rollups")
        for number, changes in enumerate(plan, 1):
            for change in changes:
                getattr(box, change)()
            print(f"seed {seed}, run {number}, as of {box.as_of}: {', '.join(changes)}", flush=True)
            cold = copy_of_inputs(box.project, tmp_path / "cold" / "project")
            for project in (box.project, cold):
                run(project, box.as_of)
            found = list(differences(results(box.project), results(cold)))
            assert not found, "\n".join([f"{len(found)} tables and files differ from a cold run's:", *found[:5]])
        assert box.published("rollups") != first

    return follow


def test_after_a_day_and_late_rows_a_run_equals_a_cold_one(follow):
    """These changes leave most slices as they are. One of the register or of a setting would hide a stale slice."""
    late = ["long_failure", "long_failure", "late_twin", "late_delays", "late_incidents"]
    follow(1, [["new_day", *late, "move_a_failure", "note_an_action"]])


@pytest.mark.slow
@pytest.mark.parametrize("sequence", SEQUENCES)
def test_after_random_changes_a_run_equals_a_cold_one(follow, sequence):
    seed, runs = map(int, sequence.split(":"))
    follow(seed, random_plan(seed, runs))
