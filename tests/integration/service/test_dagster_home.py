"""Dagster's home in the project: its history, awkward paths, an upgrade, and private names that have gone."""

import json
import os
import sqlite3
from contextlib import closing

import dagster as dg
import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.orchestration import history as dagster_history
from railrel_pipeline.orchestration import private
from railrel_pipeline.orchestration.history import claim, tidy_history
from railrel_pipeline.orchestration.home import DATABASES, findable_home, home_identity, open_instance
from tests.helpers.sandbox import Sandbox
from tests.helpers.tiny import published


@dg.asset(check_specs=[dg.AssetCheckSpec("fine", asset="one")])
def one():
    return dg.MaterializeResult(check_results=[dg.AssetCheckResult(passed=True)])


def test_history_is_bounded_and_a_living_run_is_left_alone(box, monkeypatch):
    monkeypatch.setattr(dagster_history, "RUNS_KEPT", 1)
    monkeypatch.setattr(dagster_history, "STARTUP_S", -1)
    with open_instance(box.project) as instance:
        alive, dead = (
            instance.add_run(dg.DagsterRun("job", status=dg.DagsterRunStatus.STARTED)).run_id for _ in range(2)
        )
        claim(box.project, alive)
        dagster_history.fail_dead_runs(box.project, instance)
        assert [instance.get_run_by_id(run).status.name for run in (alive, dead)] == ["STARTED", "FAILURE"]
        for name in ("first", "second"):
            between_runs = dg.AssetCheckEvaluation(asset_key=one.key, check_name="fine", passed=False)
            instance.report_runless_asset_event(between_runs)
            job = dg.Definitions([one], jobs=[dg.define_asset_job(name)]).resolve_job_def(name)
            newest = job.execute_in_process(instance=instance).run_id
        tidy_history(box.project, instance)
        assert instance.get_run_ids() == [newest, alive]
        kept = instance.get_run_by_id(newest)
    with closing(sqlite3.connect(box.project.dagster_home / "history/runs.db")) as con:
        snapshots = {snapshot for (snapshot,) in con.execute("SELECT snapshot_id FROM snapshots")}
        assert snapshots == {kept.job_snapshot_id, kept.execution_plan_snapshot_id}
    with closing(sqlite3.connect(box.project.dagster_home / "history/event_log.db")) as con:
        for table in ("event_logs", "asset_check_executions"):
            assert con.execute(f"SELECT DISTINCT run_id FROM {table}").fetchall() == [(newest,)]


def test_a_sound_home_is_kept_and_a_damaged_or_half_made_one_is_made_anew(tmp_path):
    box = Sandbox(tmp_path / "ШЧ [1]")

    def identity():
        with open_instance(box.project) as instance:
            assert (instance.get_runs(), instance.all_asset_keys(), instance.all_instigator_state()) == ([], [], [])
            assert not instance.telemetry_enabled
        return home_identity(box.project)

    seen = [identity()]
    (box.project.dagster_home / "dagster.yaml").write_bytes(b"\xff{")
    assert identity() == seen[0]
    for file, content in zip([*DATABASES, "identity"], [b"junk" * 999, b"", b"junk", b""], strict=True):
        for path in box.project.dagster_home.glob(f"{file}-*"):
            path.unlink()
        (box.project.dagster_home / file).write_bytes(content)
        seen.append(identity())
    assert len(set(seen)) == 5


def run_one(project):
    """Run a small job in the project's home. Returns the number of materialisations that the home then holds."""
    with open_instance(project) as instance:
        assert dg.materialize([one], instance=instance).success
        return len(instance.fetch_materializations(one.key, limit=10).records)


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no ? in a name")
def test_a_path_that_looks_like_a_url_or_a_glob_keeps_its_history_inside(tmp_path, monkeypatch):
    box = Sandbox(tmp_path / "a%20b? #[1]")
    assert run_one(box.project) == 1
    assert list(tmp_path.iterdir()) == [box.root]
    with findable_home(box.project) as home:
        monkeypatch.setenv("DAGSTER_HOME", str(home))
        with dg.DagsterInstance.get() as instance:
            assert (instance.get_runs_count(), instance.telemetry_enabled) == (1, False)


def test_a_home_that_names_a_module_of_an_earlier_release_keeps_its_history(box):
    run_one(box.project)
    storage = {"module": "railrel_pipeline.engine.event_log", "class": "PooledEventLog"}
    storage["config"] = {"base_dir": str(box.project.dagster_home / "history")}
    (box.project.dagster_home / "dagster.yaml").write_text(json.dumps({"event_log_storage": storage}))
    assert run_one(box.project) == 2


def test_the_installed_dagster_has_every_private_name():
    assert [
        name for name, needs in vars(private).items() if name.endswith("_NEEDS") and not private.are_present(needs)
    ] == []


def test_the_stock_storage_takes_over_the_history_when_a_private_name_has_gone(box, monkeypatch):
    run_one(box.project)
    monkeypatch.delattr("dagster._core.storage.event_log.polling_event_watcher.SqlPollingEventWatcher")
    with open_instance(box.project) as instance:
        assert type(instance.event_log_storage).__name__ == "ConsolidatedSqliteEventLogStorage"
    assert run_one(box.project) == 2


def test_the_pooled_storage_writes_the_rows_that_the_stock_one_does(box, tmp_path):
    tables = ("event_logs", "asset_keys", "asset_event_tags", "asset_check_executions")

    @dg.asset(check_specs=[dg.AssetCheckSpec(name, asset="two") for name in ("passes", "fails")])
    def two():
        checks = [dg.AssetCheckResult(check_name=name, passed=name == "passes") for name in ("passes", "fails")]
        return dg.MaterializeResult(check_results=checks)

    def rows(storage):
        with closing(sqlite3.connect(storage.get_db_path())) as con:
            con.row_factory = sqlite3.Row
            return [
                {**row, "create_timestamp": None} for table in tables for row in con.execute(f"SELECT * FROM {table}")
            ]

    with open_instance(box.project) as instance:
        runs = [dg.materialize([one, two], instance=instance).run_id for _ in range(2)]
        stock = private.ConsolidatedSqliteEventLogStorage(str(tmp_path / "stock"))
        for event in [event for run in runs for event in instance.all_logs(run)]:
            stock.store_event(event)
        pooled = rows(instance.event_log_storage)
    assert pooled == rows(stock)
    assert {row.get("execution_status") for row in pooled} == {None, "SUCCEEDED", "FAILED"}


def test_a_path_that_cannot_be_quoted_is_refused_before_anything_is_written(tmp_path, monkeypatch):
    box = Sandbox(tmp_path / "a%20b")
    monkeypatch.delattr("dagster._core.storage.runs.sqlite.sqlite_run_storage.create_db_conn_string")
    with pytest.raises(UserError, match="cannot keep its history"):
        run_one(box.project)
    assert [path.name for path in tmp_path.rglob("*")] == ["a%20b", "railrel.toml"]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no ? in a name")
def test_a_run_under_a_question_mark_leaves_no_stray_file(tmp_path, call, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    box = Sandbox(tmp_path / "projects/50%25?")
    box.project.inbox.mkdir()
    assert call(box, "run", "--select", "risk_levels")[0] == 0
    assert published(box, "risk_levels", "SELECT count(*) FROM t") == [(24,)]
    assert list(box.root.parent.iterdir()) == [box.root]
