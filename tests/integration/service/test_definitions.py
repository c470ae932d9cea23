"""What Dagster is given: the lineage, descriptions, the schedule and the sensor."""

import importlib
from datetime import timedelta
from itertools import pairwise

import dagster as dg
import pytest
import yaml

from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.definitions import project_definitions
from railrel_pipeline.engine.table import Finding
from railrel_pipeline.orchestration import jobs
from railrel_pipeline.orchestration.events import evaluation, preview
from railrel_pipeline.orchestration.resource import ProjectResource, shown_settings
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN
from tests.helpers.links import link_folder
from tests.helpers.sandbox import REPO, graph


def specs(box):
    return {spec.key.path[-1]: spec for spec in project_definitions(box.project, graph()).resolve_all_asset_specs()}


def test_the_workspace_shows_every_table_with_the_six_systems_as_roots(box):
    [location] = yaml.safe_load((REPO / "workspace.yaml").read_text())["load_from"]
    defs = importlib.import_module(location["python_module"]["module_name"]).defs
    dg.Definitions.validate_loadable(defs)
    found = specs(box)
    systems = found.keys() - graph().tables.keys() - {"publication"}
    assert systems == {"kasant", "asu_sh2", "kasat", "stdm", "ek_asui", "as_kmo"}
    behind_verdicts = {dep.asset_key.path[-1] for name in graph().upstream(["verdicts"]) for dep in found[name].deps}
    assert systems <= behind_verdicts
    for name, table in graph().tables.items():
        assert table.description and "dagster/code_references" in found[name].metadata, name
        if not table.files:
            assert "one row per" in found[name].description, name
            assert all(column.description for column in found[name].metadata["dagster/column_schema"].columns), name
    assert "```sql\nWITH approved" in found["norms_in_force"].description
    tuples = {"2.26": "loss_samples", "2.28": "repair12_inputs", "2.30": "rate12_inputs", "2.34": "repair_inputs"}
    for number, name in tuples.items():
        assert [key for key, spec in found.items() if f"tuple-{number}" in spec.tags] == [name]


def test_the_descriptions_follow_the_language(box):
    box.write("railrel.toml", 'language = "ru"')
    text = specs(box)["functional_norms"].description
    assert text.startswith("Нормы функциональной надёжности (1.4)") and "**Одна строка:** год норм и объект." in text


def test_every_table_and_check_is_described_in_russian():
    assert [one.name for one in [*graph().tables.values(), *graph().checks] if not one.ru] == []
    assert [table.name for table in graph().tables.values() if table.schema and not table.ru_row] == []


def test_the_opening_view_joins_every_stage_of_the_chain_to_the_next(box):
    shown = {spec.key: spec for spec in specs(box).values() if MAIN_CHAIN in spec.tags}
    assert len(shown) < len(graph().tables) / 3
    edges = {
        (shown[dep.asset_key].group_name, spec.group_name)
        for spec in shown.values()
        for dep in spec.deps
        if dep.asset_key in shown
    }
    chain = "raw failures incidents totals loss_distributions train_hour_norms functional_norms structural_norms norms"
    assert {*pairwise([*chain.split(), "verdicts", "reports"]), ("totals", "actuals"), ("actuals", "verdicts")} <= edges


def test_the_schedule_runs_by_the_settings_and_the_sensor_is_off(box):
    box.settings('nightly_hour = 4\nnightly_minute = 30\ntimezone = "Asia/Irkutsk"')
    defs = project_definitions(box.project)
    [nightly], [sensor] = defs.schedules, defs.sensors
    assert (nightly.cron_schedule, nightly.execution_timezone) == ("30 4 * * *", "Asia/Irkutsk")
    assert (nightly.default_status.name, sensor.default_status.name) == ("RUNNING", "STOPPED")


@pytest.mark.parametrize("mistake", ["nightly_huor = 4", "nightly_hour = 4\nk1 = ", "nightly_hour = 4\nk1 = -1"])
def test_a_mistake_in_the_settings_leaves_the_schedule_where_it_was(box, mistake):
    box.project.state.mkdir()
    box.settings('nightly_hour = 4\ntimezone = "Asia/Irkutsk"')
    shown_settings(box.project)
    box.settings(mistake)
    [nightly] = project_definitions(box.project, graph()).schedules
    assert (nightly.cron_schedule, nightly.execution_timezone) == ("0 4 * * *", "Asia/Irkutsk")


def test_the_published_tables_have_a_freshness_policy_by_the_settings(box):
    box.settings("max_age_hours = 30")
    found = specs(box)
    assert found["verdicts"].freshness_policy.fail_window.to_timedelta() == timedelta(hours=30)
    assert found["raw_stdm"].freshness_policy is None


def test_a_setting_changes_the_version_of_just_the_assets_that_it_bears_on(box):
    before = specs(box)
    box.settings('repair_norm = "regulation"')
    changed = {name for name, spec in specs(box).items() if spec.code_version != before[name].code_version}
    assert {"repair12_norms", "repair_norms", "functional_norms", "verdicts", "publication"} <= changed
    assert not changed & {"failures", "train_hour_norms", "raw_kasant"}


@pytest.fixture
def fires(box, monkeypatch):
    """Whether the sensor asks for a run when it looks at this second."""
    sensor = jobs.inbox_sensor()
    context = dg.build_sensor_context(resources={"project": ProjectResource(folder=str(box.root))})

    def fires(at):
        with monkeypatch.context() as patch:
            patch.setattr(jobs.time, "time", lambda: at)
            return isinstance(sensor(context), dg.RunRequest)

    return fires


def test_the_sensor_fires_once_when_the_inbox_has_settled(box, fires):
    box.put("kasant", "half")
    assert not fires(1000)
    box.put("kasant", "half and the rest")
    assert [fires(at) for at in (1100, 1200, 1220, 1500)] == [False, False, True, False]
    box.put("kasant", "Excel's lock", "~$a.xlsx")
    assert [fires(at) for at in (1600, 1900)] == [False, False]
    (box.project.inbox / "kasant/a.csv").unlink()
    assert [fires(at) for at in (2000, 2200)] == [False, True]


def test_the_sensor_sees_into_a_linked_folder_and_sees_it_go_offline(box, fires):
    share = box.write("share/2017/a.csv", "one").parents[1]
    box.project.inbox.mkdir()
    link_folder(box.project.inbox / "kasant", share)
    assert [fires(at) for at in (0, 200, 400)] == [False, True, False]
    box.write("share/2017/b.csv", "two")
    assert [fires(at) for at in (500, 700, 900)] == [False, True, False]
    share.rename(box.root / "offline")
    assert [fires(at) for at in (1000, 1200, 1400)] == [False, True, False]


def test_a_preview_keeps_text_as_text():
    with connect() as con:
        con.execute("CREATE TABLE t AS SELECT '![x](y)|<b>' || chr(10) || 'z' AS a, NULL AS b")
        assert preview(con, "t").splitlines()[-1] == r"| \!\[x\](y)\|\<b\> z |  |"


def test_a_complaint_keeps_the_users_text_as_text():
    found = evaluation("aliases", Finding("fine", False, ["![x](y) <b>", r"C:\_in"]))
    assert found.description.splitlines() == [r"![x\](y) \<b>", "", r"C:\\_in"]
