"""Runs as the Dagster UI starts them: with options, again after a failure, and of checks alone."""

from dataclasses import replace

import dagster as dg
import duckdb
import pytest
from railrel_pipeline.orchestration.facts import JOB_NAME

from railrel_pipeline.definitions import project_definitions
from railrel_pipeline.orchestration import observed
from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.options import as_request, option_fields
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.settings.model import load_settings
from tests.helpers.sandbox import graph
from tests.helpers.tiny import AS_OF, LATE, published, snapshot


@pytest.fixture
def job(ran):
    return project_definitions(ran.project).resolve_job_def(JOB_NAME)


def configured(**options):
    return {"ops": {"railrel": {"config": options}}}


def part(job, *names, checks=None):
    keys = None if checks is None else {dg.AssetCheckKey(dg.AssetKey(name), check) for name, check in checks}
    return job.get_subset(asset_selection={dg.AssetKey(name) for name in names}, asset_check_selection=keys)


def test_one_table_is_built_with_its_preview_and_time(ran, job):
    with dg.DagsterInstance.ephemeral() as instance:
        result = part(job, "repair12_norms").execute_in_process(configured(as_of="01.04.2017"), instance=instance)
        said = [entry.user_message for entry in instance.all_logs(result.run_id)]
    event = result.asset_materializations_for_node("railrel")[-1]
    assert event.metadata["dagster/row_count"].value == 3
    assert "| 2017 | Анино |" in event.metadata["preview"].value
    assert any(text.startswith("Seconds for each table") and "  repair12_norms" in text for text in said)


def test_a_wrong_option_is_named(job):
    result = part(job, "repair12_norms").execute_in_process(configured(k1=-1), raise_on_error=False)
    [failure] = result.get_step_failure_events()
    assert "k1 = -1.0" in failure.step_failure_data.error.message


def test_re_executing_from_a_failure_ends_in_one_whole_publication(ran, job):
    """The failed run had reached `failures` but published nothing; Dagster then selects only the rest."""
    ran.put("kasant", LATE, "synthetic_late.csv")
    with open_instance(ran.project) as instance:
        failed = instance.add_run(dg.DagsterRun(JOB_NAME, status=dg.DagsterRunStatus.FAILURE)).run_id
        again = part(job, "verdicts").execute_in_process(
            configured(as_of="2017-05-01"), instance=instance, tags={"dagster/root_run_id": failed}
        )
        assert instance.get_latest_materialization_event(dg.AssetKey("failures")).run_id == again.run_id
    results = Published(ran.project)
    assert {entry.as_of for entry in results.manifest.tables.values()} == {None, "2017-05-01"}
    assert results.doubts(load_settings(ran.project)) == []
    assert published(ran, "failures", "SELECT count(*) FROM t WHERE duration_h = 2.75") == [(1,)]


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


def test_damage_that_a_preview_meets_first_starts_the_warehouse_anew(ran, job, monkeypatch):
    previews = []

    def damaged_once(facts, table, con):
        previews.append(table.name)
        if len(previews) == 1:
            raise duckdb.IOException("Corrupt database file: computed checksum 1 does not match stored checksum 2")
        return facts

    monkeypatch.setattr(observed, "with_stored", damaged_once)
    with dg.DagsterInstance.ephemeral() as instance:
        result = part(job, "aliases", "risk_levels").execute_in_process(instance=instance)
        assert any("damaged" in entry.user_message for entry in instance.all_logs(result.run_id))
    assert len(result.get_asset_materialization_events()) == 2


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


def test_out_alone_makes_a_what_if_and_the_values_that_the_launchpad_shows_do_not(box):
    shown = {name: field.default_value for name, field in option_fields(load_settings(box.project)).items()}
    assert (shown["k1"], shown["repair_norm"], shown["out"]) == (1, "triangular", "")
    official = as_request(shown, box.project, graph(), ["failures"])
    assert (official.out, official.overrides, official.names) == (None, {}, ["failures"])
    assert as_request({**shown, "out": "trial"}, box.project, graph(), []).out == box.root / "trial"


def test_the_command_line_tells_dagster_of_every_table_once_and_then_only_the_news(ran, call):
    def materialised():
        assert call(ran, "run", "--as-of", AS_OF)[0] == 0
        with open_instance(ran.project) as instance:
            events = [entry.dagster_event for entry in instance.all_logs(instance.get_run_ids()[0])]
        checks = [event for event in events if event and event.event_type.name == "ASSET_CHECK_EVALUATION"]
        return {
            event.asset_key.path[-1]: event.materialization
            for event in events
            if event and event.is_step_materialization
        }, checks

    first, checks = materialised()
    assert first.keys() == graph().tables.keys()
    assert len(checks) == len(graph().checks) + sum(not table.files for table in graph().tables.values())
    provenance, actuals = dg.DataProvenance.from_tags(first["verdicts"].tags), dg.AssetKey("actuals")
    assert provenance.has_input_asset(actuals)
    assert provenance.input_data_versions[actuals].value == first["actuals"].tags["dagster/data_version"]
    ran.settings("quiet_days = 5")  # this changes what one check finds
    second, checks = materialised()
    assert "source_years" in second and "failures" not in second
    assert "sources_are_fresh" in [check.event_specific_data.check_name for check in checks]
