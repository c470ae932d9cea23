"""Real `railrel run` processes: killed, two at once, and beside a reader."""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager

import pyarrow.parquet as pq
import pytest

from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.private import PooledEventLog
from railrel_pipeline.publishing.run_record import run_lock
from tests.helpers import tiny
from tests.helpers.sandbox import REPO
from tests.helpers.tiny import published, snapshot

REPAIR12 = "SELECT repair12_h FROM t WHERE object = 'Анино'"
RUN = ("run", "--select", "+failures")
# The real command, which reports that it has reached a function and then waits there to be killed.
HALTING = """
import importlib, sys, time
from railrel_pipeline.cli import main
module, name, skip = importlib.import_module(sys.argv[1]), sys.argv[2], [None] * int(sys.argv[3])
real = getattr(module, name)
def halt(*args, **options):
    if not skip:
        print("HALTED\\n", end="", flush=True)  # one write, as another thread may speak
        time.sleep(600)
    skip.pop()
    return real(*args, **options)
setattr(module, name, halt)
main(sys.argv[4:])
"""


@contextmanager
def started(command):
    env = {**os.environ, "PYTHONPATH": str(REPO)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", env=env) as process:
        try:
            yield process
        finally:
            process.kill()


def kill_at(box, module, function, skip):
    args = box.command(*RUN)[3:]
    with started([sys.executable, "-c", HALTING, f"railrel_pipeline.{module}", function, str(skip), *args]) as process:
        assert "HALTED\n" in process.stdout


def statuses(box):
    with open_instance(box.project) as instance:
        return [run.status.name for run in reversed(instance.get_runs())]


@pytest.mark.slow
def test_kills_at_several_points_lose_nothing(ran, call):
    ran.write("out/notes.txt", "mine")
    ran.put("kasant", tiny.LATE, "synthetic_late.csv")
    before = snapshot(ran.project.out)
    for point in [("assets.raw", "require_unchanged", 0), ("engine.parquet", "write_parquet", 3)]:
        kill_at(ran, *point)
        assert snapshot(ran.project.out) == before
        assert "INTERRUPTED" in call(ran, "status")[1]

    kill_at(ran, "publishing.exchange", "_move", 3)
    assert published(ran, "failures", "SELECT count(*) FROM t") == [(5,)]
    assert published(ran, "failure_records", "SELECT count(*) FROM t") == [(6,)]
    after = snapshot(ran.project.out)

    done = ran.cli(*RUN)
    assert (done.returncode, done.stderr) == (0, "")
    assert {**snapshot(ran.project.out), "manifest.json": None} == {**after, "manifest.json": None}
    assert after["notes.txt"] == b"mine"
    assert sorted(os.listdir(ran.root)) == [".railrel", "inbox", "logs", "out", "railrel.toml"]
    assert statuses(ran) == ["FAILURE", "FAILURE", "FAILURE", "SUCCESS"]


@pytest.mark.slow
def test_two_runs_queue_beside_a_reader_and_each_rewrites_only_its_table(ran):
    ran.settings('repair_norm = "regulation"')
    tables = ran.project.out / "tables"
    before = {path: path.stat().st_mtime_ns for path in tables.iterdir()}
    with (
        pq.ParquetFile(tables / "failures.parquet") as reader,
        started(ran.command("run", "--select", "repair12_norms")) as first,
        started(ran.command("run", "--select", "repair_norms")) as second,
    ):
        with run_lock(ran.project):
            for process in (first, second):
                assert "Another run is under way; waiting for it.\n" in process.stdout
        for process in (first, second):
            assert "As of 2017-04-01" in process.stdout.read()
            assert process.wait() == 0
        assert reader.read().num_rows == 4
    rewritten = {path.stem for path in tables.iterdir() if path.stat().st_mtime_ns != before[path]}
    assert rewritten == {"repair12_norms", "repair_norms"}
    assert published(ran, "repair12_norms", REPAIR12) == [(2,)]
    assert statuses(ran) == ["SUCCESS", "SUCCESS"]


@pytest.mark.slow
def test_a_history_that_cannot_be_written_is_a_warning_and_holds_back_no_result(ran, call):
    ran.project.dagster_home.write_text("a file in the folder's place")
    ran.put("kasant", tiny.LATE, "synthetic_late.csv")
    status, said, _ = call(ran, *RUN)
    assert (status, "the Dagster UI will not show this run" in said, "Traceback" in said) == (0, True, False)
    assert published(ran, "failures", "SELECT count(*) FROM t") == [(5,)]


def test_a_history_that_fails_in_the_middle_of_a_run_holds_back_no_result(ran, call, monkeypatch):
    store = PooledEventLog.store_event

    def until_the_work_begins(storage, event):
        if (ran.project.state / "last_partial_run.json").exists():
            raise sqlite3.OperationalError("database or disk is full")
        store(storage, event)

    monkeypatch.setattr(PooledEventLog, "store_event", until_the_work_begins)
    ran.settings('repair_norm = "regulation"')
    status, said, _ = call(ran, "run", "--select", "repair12_norms")
    assert (status, "disk is full" in said, said.count("Tables: ")) == (0, True, 1)
    assert published(ran, "repair12_norms", REPAIR12) == [(2,)]


@pytest.mark.slow
def test_damage_deep_in_dagsters_home_is_mended_in_the_same_run(ran, call):
    assert statuses(ran) == []
    log = ran.project.dagster_home / "history/event_log.db"
    with closing(sqlite3.connect(log)) as con:
        [(page,)] = con.execute("SELECT rootpage FROM sqlite_master WHERE name = 'asset_keys'")
        con.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with log.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    assert call(ran, "run", "--select", "risk_matrix")[0] == 0
    assert statuses(ran) == ["SUCCESS"]
