"""What Dagster is given: lineage, descriptions, the schedule, the sensor, the launchpad; and its history."""

import importlib
import sqlite3
from contextlib import closing

import dagster as dg
import yaml

from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.orchestration import history as dagster_history
from railrel_pipeline.orchestration import jobs
from railrel_pipeline.orchestration.history import claim, tidy_history
from railrel_pipeline.orchestration.home import DATABASES, home_identity, open_instance
from railrel_pipeline.orchestration.jobs import JOB_NAME, inbox_sensor, project_definitions
from railrel_pipeline.orchestration.metadata import preview
from tests.helpers.sandbox import REPO, Sandbox, graph
from tests.helpers.tiny import published


def specs(box):
    return {spec.key.path[-1]: spec for spec in project_definitions(graph(), box.project).resolve_all_asset_specs()}


def test_the_workspace_shows_every_table_with_the_six_systems_as_roots():
    [location] = yaml.safe_load((REPO / "workspace.yaml").read_text())["load_from"]
    defs = importlib.import_module(location["python_module"]["module_name"]).defs
    dg.Definitions.validate_loadable(defs)
    found = {spec.key.path[-1]: spec for spec in defs.resolve_all_asset_specs()}
    systems = found.keys() - graph().tables.keys()
    assert systems == {"kasant", "asu_sh2", "kasat", "stdm", "ek_asui", "as_kmo"}
    behind_verdicts = {dep.asset_key.path[-1] for name in graph().upstream(["verdicts"]) for dep in found[name].deps}
    assert systems <= behind_verdicts
    for name, table in graph().tables.items():
        assert table.description and "dagster/code_references" in found[name].metadata, name
        if not table.files:
            assert "one row per" in found[name].description, name
            assert all(column.description for column in found[name].metadata["dagster/column_schema"].columns), name
    assert "```sql\nWITH approved" in found["norms_in_force"].description


def test_the_schedule_runs_by_the_settings_and_the_sensor_is_off(box):
    box.settings('nightly_hour = 4\nnightly_minute = 30\ntimezone = "Asia/Irkutsk"')
    defs = project_definitions(graph(), box.project)
    [nightly], [sensor] = defs.schedules, defs.sensors
    assert (nightly.cron_schedule, nightly.execution_timezone) == ("30 4 * * *", "Asia/Irkutsk")
    assert (nightly.default_status.name, sensor.default_status.name) == ("RUNNING", "STOPPED")


def test_a_setting_changes_the_version_of_just_the_assets_that_use_it(box):
    before = specs(box)
    box.settings('repair_norm = "regulation"')
    changed = {name for name, spec in specs(box).items() if spec.code_version != before[name].code_version}
    assert {"repair12_norms", "repair_norms"} <= changed
    assert not changed & {"failures", "train_hour_norms", "raw_kasant"}


def test_the_sensor_fires_once_when_the_inbox_has_settled(box, monkeypatch):
    sensor, context = inbox_sensor(box.project), dg.build_sensor_context()

    def fires(at):
        with monkeypatch.context() as patch:
            patch.setattr(jobs.time, "time", lambda: at)
            return isinstance(sensor(context), dg.RunRequest)

    box.put("kasant", "half")
    assert not fires(1000)
    box.put("kasant", "half and the rest")
    assert [fires(at) for at in (1100, 1200, 1220, 1500)] == [False, False, True, False]
    box.put("kasant", "Excel's lock", "~$a.xlsx")
    assert [fires(at) for at in (1600, 1900)] == [False, False]
    (box.project.inbox / "kasant/a.csv").unlink()
    assert [fires(at) for at in (2000, 2200)] == [False, True]


def test_the_launchpad_takes_a_date_and_settings(ran):
    job = project_definitions(graph(), ran.project).resolve_job_def(JOB_NAME)

    def launch(**config):
        return job.execute_in_process(
            {"ops": {"railrel": {"config": config}}},
            asset_selection=[dg.AssetKey("repair12_norms")],
            raise_on_error=False,
        )

    [event] = launch(as_of="01.04.2017", repair_norm="regulation").asset_materializations_for_node("railrel")
    assert published(ran, "repair12_norms", "SELECT repair12_h FROM t ORDER BY object") == [(2,), (2,), (1,)]
    assert (event.metadata["dagster/row_count"].value, event.metadata["repair_norm"].value) == (3, "regulation")
    assert "| 2017 | Анино |" in event.metadata["preview"].value
    assert event.tags["dagster/code_version"] != specs(ran)["repair12_norms"].code_version
    [failure] = launch(k1=-1).get_step_failure_events()
    assert "k1 = -1.0" in failure.step_failure_data.error.message


def test_a_preview_keeps_text_as_text():
    with connect() as con:
        con.execute("CREATE TABLE t AS SELECT '![x](y)|<b>' || chr(10) || 'z' AS a, NULL AS b")
        assert preview(con, "t").splitlines()[-1] == r"| \!\[x\](y)\|\<b\> z |  |"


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
            job = dg.Definitions([one], jobs=[dg.define_asset_job(name)]).resolve_job_def(name)
            newest = job.execute_in_process(instance=instance).run_id
        tidy_history(box.project, instance)
        assert instance.get_run_ids() == [newest, alive]
    with closing(sqlite3.connect(box.project.dagster_home / "history/event_log.db")) as con:
        for table in ("event_logs", "asset_check_executions"):
            assert con.execute(f"SELECT DISTINCT run_id FROM {table}").fetchall() == [(newest,)]
    with closing(sqlite3.connect(box.project.dagster_home / "history/runs.db")) as con:
        assert con.execute("SELECT count(*) FROM snapshots").fetchall() == [(2,)]  # one job and one plan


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
