"""Runs as the Dagster UI starts them: with options, again after a failure, and of checks alone."""

from dataclasses import replace

import dagster as dg
import pytest

from railrel_pipeline.definitions import project_definitions
from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.jobs import JOB_NAME
from railrel_pipeline.orchestration.options import option_fields, overrides_of
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.settings.model import load_settings
from tests.helpers.sandbox import graph
from tests.helpers.tiny import snapshot


@pytest.fixture
def job(ran):
    return project_definitions(ran.project, graph()).resolve_job_def(JOB_NAME)


def configured(**options):
    return {"ops": {"railrel": {"config": options}}}


def part(job, *names, checks=None):
    keys = None if checks is None else {dg.AssetCheckKey(dg.AssetKey(name), check) for name, check in checks}
    return job.get_subset(asset_selection={dg.AssetKey(name) for name in names}, asset_check_selection=keys)


def test_one_table_is_built_with_its_preview_and_time(ran, job):
    with dg.DagsterInstance.ephemeral() as instance:
        result = part(job, "repair12_norms").execute_in_process(configured(as_of="01.04.2017"), instance=instance)
        said = [entry.user_message for entry in instance.all_logs(result.run_id)]
        [stored] = instance.fetch_materializations(dg.AssetKey("repair12_norms"), limit=2).records
    checks = [one for one in result.get_asset_check_evaluations() if one.asset_key == stored.asset_key]
    assert {one.target_materialization_data.storage_id for one in checks} == {stored.storage_id}
    event = result.asset_materializations_for_node("railrel")[-1]
    assert event.metadata["dagster/row_count"].value == 3
    assert "| 2017 | Анино |" in event.metadata["preview"].value
    assert any(text.startswith("Seconds for each table") and "  repair12_norms" in text for text in said)


def test_a_mistyped_what_if_names_its_option_and_marks_no_asset_or_check(ran, job):
    asset, check = dg.AssetKey("risk_levels"), dg.AssetCheckKey(dg.AssetKey("risk_levels"), "matches_schema")
    with open_instance(ran.project) as instance:
        official = part(job, "risk_levels").execute_in_process(instance=instance).run_id
        result = part(job, "risk_levels").execute_in_process(configured(k1=-1), instance, raise_on_error=False)
        [failure] = result.get_step_failure_events()
        assert "k1 = -1.0" in failure.step_failure_data.error.message
        assert "what-if" in result.dagster_run.tags
        assert instance.get_asset_records([asset])[0].asset_entry.last_run_id == official
        assert instance.get_latest_planned_materialization_info(asset).run_id == official
        assert instance.get_latest_asset_check_evaluation_record(check).run_id == official


def test_repeating_a_run_that_stored_the_settings_of_its_day_makes_no_what_if(ran, job):
    ran.settings("k1 = 2")
    with dg.DagsterInstance.ephemeral() as instance:
        first = instance.add_run(dg.DagsterRun(JOB_NAME, run_config=configured(k1=1.0))).run_id
        again = part(job, "risk_levels").execute_in_process(
            configured(k1=1.0), instance, tags={"dagster/parent_run_id": first}, raise_on_error=False
        )
    [failure] = again.get_step_failure_events()
    assert "other values than railrel.toml has now: k1" in failure.step_failure_data.error.message
    assert not (ran.root / "what-if").exists()


def test_a_check_alone_reads_no_file_and_changes_nothing(ran, job):
    ran.put("kasant", "object,started_at,duration_h,category\n" + "Нигде,never,1,2\n" * 20, "synthetic_bad.csv")
    before, record = snapshot(ran.project.out), (ran.project.state / "last_run.json").read_bytes()
    ran.settings("quiet_days = 5")  # the newest failure is 12 days before the as-of date
    checks = [("raw_kasant", "rejected_share_within_limit"), ("failures", "matches_schema")]
    result = part(job, checks=[*checks, ("source_years", "sources_are_fresh")]).execute_in_process()
    found = {check.check_name: check for check in result.get_asset_check_evaluations()}
    assert found["rejected_share_within_limit"].passed and found["matches_schema"].passed
    assert "kasant (2017-03-20)" in found["sources_are_fresh"].description
    assert not result.get_asset_materialization_events()
    assert (snapshot(ran.project.out), (ran.project.state / "last_run.json").read_bytes()) == (before, record)
    assert not (ran.project.state / "last_partial_run.json").exists()


def test_a_changed_setting_builds_a_whole_what_if_and_leaves_the_official_results(ran, job):
    before = snapshot(ran.project.out)
    options = configured(as_of="2017-04-01", repair_norm="regulation", k1=1)
    result = part(job, "repair12_norms").execute_in_process(options)
    assert (snapshot(ran.project.out), result.get_asset_materialization_events()) == (before, [])
    what_if = Published(replace(ran.project, results=ran.root / "what-if"))
    assert what_if.rows("SELECT list(repair12_h ORDER BY object) AS hours FROM {repair12_norms}") == [
        {"hours": [2, 2, 1]}
    ]
    assert list(what_if.manifest.overrides) == ["repair_norm"]
    assert (ran.root / "what-if/report.html").is_file()


def test_the_launchpad_stores_no_value_of_a_setting(box):
    box.settings("k1 = 1.5")

    def listed(what_if):
        fields = option_fields(load_settings(box.project), what_if=what_if)
        return {name: field.default_value for name, field in fields.items() if field.default_provided}

    assert listed(False) == {"as_of": "", "rebuild": False, "accept_loss": False}
    assert listed(True) == {**listed(False), "out": "what-if", "other_settings": {}}
    assert overrides_of({**listed(True), "k1": 1.5, "risk_step": 5}, box.project) == {"risk_step": 5}
