"""`railrel pull` against a real PostgreSQL, and against SQLite. All rows are synthetic."""

import json
import sqlite3
from contextlib import closing
from datetime import datetime

import dagster as dg
import pytest

from railrel_pipeline.core.source_settings import DatabaseSettings
from railrel_pipeline.definitions import project_definitions
from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.pulling import database, pull
from tests.helpers import postgres, tiny
from tests.helpers.pulls import QUERY, hours, link, removed
from tests.helpers.tiny import snapshot


def test_pulled_rows_are_read_as_an_export_would_be(server, box, call):
    link(box, QUERY + " WHERE place NOT LIKE '%:x' AND began::time < '23:00'::time -- the day's\n;")
    assert call(box, "pull")[:2] == (0, "asu_sh2: all rows fetched: 4.\n")
    assert hours(box) == {"database_2015": [1.5], "database_2016": [0.25, 2], "database_2017": [3]}
    assert "fetched from 2016-11-16 on: 2" in call(box, "pull")[1]
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    found = box.build("raw_asu_sh2").rows("SELECT object, started_at, duration_h FROM raw_asu_sh2 ORDER BY 2")
    assert (len(found), found[0]) == (4, ("Анино", datetime(2015, 3, 1, 10), 1.5))


def test_the_database_s_own_types_of_time_keep_their_meaning(server, box, call):
    """10:00 UTC is 13:00 in Moscow, the project's zone."""
    link(box, QUERY.replace("began", "began AT TIME ZONE 'UTC'").replace("hours", "hours * interval '20 hours'"))
    call(box, "pull")
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    found = box.build("raw_asu_sh2").rows("SELECT started_at, duration_h FROM raw_asu_sh2 ORDER BY 1 LIMIT 1")
    assert found == [(datetime(2015, 3, 1, 13), 30)]


def test_a_later_pull_takes_new_rows_and_edits_within_the_overlap_alone(server, box, call):
    call(box, "pull")
    closed_year = (box.project.inbox / "asu_sh2/database_2015.parquet").stat()
    server.execute("UPDATE log SET hours = hours + 10; INSERT INTO log VALUES ('Бор', '2017-02-01', 4)")
    assert "fetched from 2016-11-16 on: 3; now in the inbox: 5" in call(box, "pull")[1]
    assert hours(box) == {"database_2015": [1.5], "database_2016": [2, 10.25], "database_2017": [4, 13]}
    assert (box.project.inbox / "asu_sh2/database_2015.parquet").stat().st_mtime_ns == closed_year.st_mtime_ns
    call(box, "pull", "--full")
    assert hours(box) == {"database_2015": [11.5], "database_2016": [10.25, 12], "database_2017": [4, 13]}


def test_an_old_event_entered_late_is_noticed_and_a_past_that_the_database_drops_is_kept(server, box, call):
    call(box, "pull")
    server.execute("DELETE FROM log WHERE began < '2016-01-01'; INSERT INTO log VALUES ('Бор', '2016-06-01', 7)")
    said = call(box, "pull")[1]
    assert "the database has 2 rows and the inbox 1" in said and "no longer has, from before 2016-05-01: 1." in said
    assert hours(box) == {"database_2015": [1.5], "database_2016": [0.25, 2, 7], "database_2017": [3]}


def test_an_end_that_is_entered_long_after_the_start_is_fetched(server, box, call):
    server.execute("UPDATE log SET hours = NULL WHERE hours = 2")
    call(box, "pull")
    assert "fetched from 2016-11-16 on: 2" in call(box, "pull")[1]
    server.execute("UPDATE log SET hours = 7 WHERE hours IS NULL")
    assert "cells filled in or cleared (duration_h)" in call(box, "pull")[1]
    assert hours(box) == {"database_2015": [1.5], "database_2016": [0.25, 7], "database_2017": [3]}


@pytest.mark.parametrize("kind", ["timestamp", "timestamptz", "date"])
def test_absurd_and_missing_times_neither_move_the_mark_nor_come_twice(server, box, call, kind):
    server.execute("INSERT INTO log VALUES ('Бор', '2107-01-01', 5), ('Бор', NULL, 6), ('Бор', '0217-01-01', 7)")
    link(box, QUERY.replace("began", f"began::{kind}"))
    call(box, "pull")
    server.execute("INSERT INTO log VALUES ('Бор', '2018-02-01', 8)")
    assert "fetched from 2016-11-16 on: 5; now in the inbox: 8" in call(box, "pull")[1]
    assert list(hours(box).values()) == [[1.5], [0.25, 2], [3], [5, 6, 7, 8]]


def test_a_new_query_or_new_columns_fetch_everything_again(server, box, call):
    call(box, "pull")
    link(box, QUERY.replace(" FROM", ", log.* FROM") + " WHERE hours > 1.5")
    assert "all rows fetched: 2" in call(box, "pull")[1]
    assert hours(box) == {"database-kept-1": [1.5], "database_2016": [2], "database_2017": [3]}
    assert removed(box) == {"unselected": [0.25]}
    server.execute("ALTER TABLE log ADD remark text")
    assert "all rows fetched: 2" in call(box, "pull")[1]


@pytest.mark.parametrize("newer_only", [False, True])
def test_rows_arrive_before_the_server_has_computed_the_rest(server, monkeypatch, newer_only):
    monkeypatch.setattr(database, "BATCH_ROWS", 10)
    query = "SELECT n, now() AS at, 1 / (1000 - n) AS fails_at_the_end FROM generate_series(1, 1000) AS n"
    source = database.Database(DatabaseSettings(url_env="LOG_URL", query=query))
    with closing(source.since("at", datetime(2000, 1, 1)) if newer_only else source.everything()) as answer:
        assert [row[0] for row in next(answer).values] == list(range(1, 11))


def kill_after_the_first_batch(server, box, monkeypatch):
    """With more rows than a pull reads ahead."""
    server.execute("INSERT INTO log SELECT 'Бор', '2017-01-16', 1 FROM generate_series(1, 5000)")
    monkeypatch.setattr(database, "BATCH_ROWS", 2)
    convert = pull.as_table
    monkeypatch.setattr(pull, "as_table", lambda rows: server.kill() or convert(rows))


TROUBLES = {
    "connection was lost": kill_after_the_first_batch,
    "no answer for 0.3 s": lambda server, box, patch: link(box, QUERY + ", pg_sleep(5)", "timeout_s = 0.3"),
    "no rows where it had rows": lambda server, box, patch: server.execute("DELETE FROM log"),
    "does not exist": lambda server, box, patch: server.execute("DROP TABLE log"),
    "read-only": lambda server, box, patch: link(box, QUERY + " FOR UPDATE"),
    "several columns the name": lambda server, box, patch: link(box, "SELECT place, place FROM log"),
    "authentication failed": lambda server, box, patch: patch.setenv("LOG_URL", server.url.replace("Pa55", "Pa56")),
    "holds no address": lambda server, box, patch: patch.setenv("LOG_URL", server.url.replace("://", "")),
    "LOG_URL is not set": lambda server, box, patch: patch.delenv("LOG_URL"),
}


@pytest.mark.parametrize("cause", TROUBLES)
def test_trouble_leaves_the_inbox_as_it_was_and_shows_no_secret(server, box, call, monkeypatch, cause):
    call(box, "pull")
    before = snapshot(box.project.inbox)
    TROUBLES[cause](server, box, monkeypatch)
    status, said, error = call(box, "pull")
    assert (status, cause in error, snapshot(box.project.inbox)) == (1, True, before)
    report = call(box, "status", "--format", "json")[1]
    assert "pull_failed" in [problem["code"] for problem in json.loads(report)["problems"]]
    assert cause in (box.project.logs / "railrel.log").read_text("utf-8")
    written = b"".join([*snapshot(box.root).values(), (said + error + report).encode()])
    assert not [secret for secret in ("s3cret", "Pa5", postgres.USER, "127.0.0.1") if secret.encode() in written]


def test_a_file_held_open_undoes_the_years_already_replaced(server, box, call, monkeypatch):
    call(box, "pull")
    before = snapshot(box.project.inbox)
    server.execute("UPDATE log SET hours = 9")
    tiny.as_windows(monkeypatch, box.project.inbox / "asu_sh2/database_2017.parquet")
    assert (call(box, "pull")[0], snapshot(box.project.inbox)) == (1, before)


def test_the_nightly_schedule_pulls_before_it_reads(server, box):
    defs = project_definitions(box.project)
    deps = {spec.key.path[-1]: {dep.asset_key.path[-1] for dep in spec.deps} for spec in defs.resolve_all_asset_specs()}
    assert "pull_asu_sh2" in deps["raw_asu_sh2"] and deps["pull_asu_sh2"] == {"asu_sh2"}
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    names = ["pull_asu_sh2", "raw_asu_sh2", "raw_objects", "raw_summary", "aliases"]
    result = defs.resolve_job_def(defs.schedules[0].job_name).execute_in_process(
        asset_selection=list(map(dg.AssetKey, names))
    )
    assert result.success
    assert tiny.published(box, "raw_asu_sh2", "SELECT count(*) FROM t") == [(4,)]


def test_a_night_whose_pull_fails_is_one_failed_job_and_builds_nothing(box, call, monkeypatch):
    monkeypatch.setenv("LOG_URL", f"sqlite:///{box.root / 'empty.db'}")
    link(box)
    status, _, error = call(box, "pull", "--then-run")
    assert (status, "asu_sh2" in error, box.project.out.exists()) == (1, True, False)
    with open_instance(box.project) as instance:
        assert [(run.job_name, run.status.name) for run in instance.get_runs()] == [("pull_and_build", "FAILURE")]


def test_sqlite_may_mix_types_in_a_column_and_is_fetched_whole(box, call, monkeypatch):
    with closing(sqlite3.connect(box.root / "log.db")) as con, con:
        con.execute("CREATE TABLE log (place, began, hours)")
        rows = [("Анино", f"2016-01-0{day} 10:00", value) for day, value in enumerate([None, 2, 1.125, "0:30"], 1)]
        con.executemany("INSERT INTO log VALUES (?, ?, ?)", rows)
    monkeypatch.setenv("LOG_URL", f"sqlite:///{box.root / 'log.db'}")
    monkeypatch.setattr(database, "BATCH_ROWS", 1)
    link(box)
    assert [call(box, "pull")[1] for _ in range(2)] == ["asu_sh2: all rows fetched: 4.\n"] * 2
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    found = box.build("raw_asu_sh2").rows("SELECT duration_h FROM raw_asu_sh2 ORDER BY started_at")
    assert found == [(None,), (2,), (1.125,), (0.5,)]


def test_a_source_with_no_database_is_a_wrong_call(box, call):
    link(box)
    assert call(box, "pull", "--source", "kasant")[0] == 2
