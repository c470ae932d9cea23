"""`railrel ui` with its real webserver and daemon."""

import os
import shutil
import signal
import socket
import subprocess
import time
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from dagster._core.definitions.run_request import InstigatorType
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteInstigatorOrigin, RemoteRepositoryOrigin
from dagster._core.scheduler.instigation import InstigatorState, InstigatorStatus, ScheduleInstigatorData

from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.publication import show_status
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN_PATH
from railrel_pipeline.orchestration.ui_server import HOST, ask
from tests.helpers.sandbox import REPO, Sandbox
from tests.helpers.tiny import OBJECTS, published

PATIENCE_S = 400
AGAIN = """mutation { launchRunReexecution(reexecutionParams: {parentRunId: "%s", strategy: FROM_ASSET_FAILURE}) {
    __typename ... on PythonError { message }
} }"""
STALE = "{ assetNodes { assetKey { path } staleStatus } }"
LATEST = """{ assetsLatestInfo(assetKeys: [{path: ["%s"]}]) { latestRun { id } latestMaterialization { runId } } }"""
CHECKS = """{ assetNodeOrError(assetKey: {path: ["%s"]}) { ... on AssetNode { assetChecksOrError { ... on AssetChecks {
    checks { name executionForLatestMaterialization { status evaluation { description } } }
} } } } }"""
LOADED = """{ workspaceLocationEntryOrError(name: "railrel") {
    __typename ... on WorkspaceLocationEntry { locationOrLoadError { ... on PythonError { message } } }
} }"""


def eventually(what, condition):
    """The limit is generous, for a busy machine. A condition that can see its own failure should assert at once."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, f"{what}: not within {PATIENCE_S} s"
        time.sleep(1)
    return found


def finished_runs(instance):
    for schedule in instance.all_instigator_state():
        ticks = instance.get_ticks(schedule.instigator_origin_id, schedule.selector_id)
        assert not [tick.error for tick in ticks if tick.error]
    return [run for run in instance.get_runs() if run.is_finished]


def last_seen_before(instance, due):
    """As if the daemon had last run an hour before the schedule was due, so that the test need not wait for it."""
    repository = RemoteRepositoryOrigin(RegisteredCodeLocationOrigin("railrel"), "__repository__")
    seen = ScheduleInstigatorData(f"{due.minute} {due.hour} * * *", (due - timedelta(hours=1)).timestamp())
    origin = RemoteInstigatorOrigin(repository, "nightly")
    instance.add_instigator_state(
        InstigatorState(origin, InstigatorType.SCHEDULE, InstigatorStatus.DECLARED_IN_CODE, seen)
    )


@pytest.fixture(scope="module")
def served(first_run, tmp_path_factory):
    """The UI of a project whose nightly run has fallen due. A signal must stop every process of it in the end."""
    box = Sandbox(shutil.copytree(first_run.root, tmp_path_factory.mktemp("ui") / "ШЧ [1] o'k"))
    due = datetime.now(UTC) - timedelta(minutes=2)
    box.settings(f'timezone = "UTC"\nnightly_hour = {due.hour}\nnightly_minute = {due.minute}\n')
    with socket.socket() as spare:
        spare.bind((HOST, 0))
        port = spare.getsockname()[1]
    url, env = f"http://{HOST}:{port}", {**os.environ, "PYTHONPATH": str(REPO)}
    with open_instance(box.project) as instance:
        last_seen_before(instance, due)
        ui = subprocess.Popen(box.command("ui", "--port", port), stdout=subprocess.PIPE, encoding="utf-8", env=env)
        try:
            assert any(url in line for line in ui.stdout)
            assert "WorkspaceLocationEntry" in str(loaded := ask(url, LOADED)) and "message" not in str(loaded), loaded
            eventually("the nightly run", lambda: finished_runs(instance))
            yield box, url, instance
        finally:
            ui.send_signal(signal.SIGTERM)
            ui.communicate(timeout=120)  # returns only when every process that shares the pipe has gone
    assert ui.returncode == 0 or os.name == "nt"
    assert ask(url, "{ version }") is None


def unsynced(url):
    nodes = ask(url, STALE)["data"]["assetNodes"]
    return {node["assetKey"]["path"][0] for node in nodes if node["staleStatus"] != "FRESH"}


def complaints(url, name):
    checks = ask(url, CHECKS % name)["data"]["assetNodeOrError"]["assetChecksOrError"]["checks"]
    latest = {check["name"]: check["executionForLatestMaterialization"] or {} for check in checks}
    return {name: one["evaluation"]["description"] for name, one in latest.items() if one.get("status") == "FAILED"}


@pytest.mark.slow
def test_the_daemon_fires_the_schedule(served, call):
    box, url, instance = served
    run = instance.get_runs()[-1]
    assert (run.status.name, run.tags["dagster/schedule_name"]) == ("SUCCESS", "nightly")
    assert published(box, "periods", "SELECT complete FROM t WHERE period = '2017'") == [(True,)]
    assert unsynced(url) == set()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as start_page:
        assert MAIN_CHAIN_PATH in start_page.read().decode()
    assert "already running" in call(box, "ui")[2]
    assert ask(url, "{ instance { info } }")["data"]["instance"]["info"].count("telemetry:\n  enabled: false")


@pytest.mark.slow
def test_a_failed_night_shows_where_it_broke_and_is_executed_again(served, call):
    box, url, instance = served
    [export] = (box.project.inbox / "kasant").iterdir()
    bad = box.put("kasant", "object,started_at,duration_h,category\n" + "Анино,never,1,2\n" * 20, "bad.csv")
    box.put("objects", OBJECTS.replace(",24,", ",25,"), "synthetic.csv")
    assert call(box, "run")[0] == 1
    night = instance.get_runs()[0]

    def materialised(name):
        [latest] = ask(url, LATEST % name)["data"]["assetsLatestInfo"]
        assert latest["latestRun"]["id"] == night.run_id
        return latest["latestMaterialization"]["runId"] == night.run_id

    assert [*map(materialised, ["objects", "raw_kasant", "verdicts", "publication"])] == [True, False, False, False]
    assert "bad.csv" in complaints(url, "raw_kasant")["rejected_share_within_limit"]
    assert "bad.csv" in complaints(url, "publication")["status_check_passes"]

    # The mended export has lost February, and the register, which the failed night had reached, has changed again.
    bad.unlink()
    rows = export.read_text(encoding="utf-8").splitlines(keepends=True)
    export.write_text("".join(row for row in rows if "2017-02" not in row), encoding="utf-8")
    box.put("objects", OBJECTS.replace(",24,", ",26,"), "synthetic.csv")
    assert ask(url, AGAIN % night.run_id)["data"]["launchRunReexecution"] == {"__typename": "LaunchRunSuccess"}
    [again] = eventually("the second try", lambda: [run for run in finished_runs(instance) if run.parent_run_id])
    assert again.status.name == "SUCCESS"
    assert published(box, "traffic", "SELECT min(trains_per_day) FROM t") == [(26,)]
    assert (unsynced(url), call(box, "status", "--check")[0]) == (set(), 0)
    assert "2017-02" in complaints(url, "raw_kasant")["closed_months_keep_their_rows"]
    warned = complaints(url, "publication")
    assert warned.keys() == {"results_have_no_warnings", "closed_periods_are_unchanged"}
    assert again.tags["closed-periods"] == "changed" and int(again.tags["warnings"]) > 0


@pytest.mark.slow
def test_a_changed_setting_shows_without_a_run(served):
    box, url, instance = served
    with box.project.settings_file.open("a") as file:
        file.write('repair_norm = "regulation"')
    stale = eventually("the reload", lambda: unsynced(url))
    assert {"repair12_norms", "verdicts", "publication"} <= stale and "failures" not in stale
    show_status(box.project, instance)
    assert "repair_norm" in complaints(url, "publication")["status_check_passes"]


def test_a_taken_port_is_a_plain_error(box, call):
    box.project.inbox.mkdir()
    with socket.create_server((HOST, 0)) as taken:
        status, _, error = call(box, "ui", "--port", taken.getsockname()[1])
    assert (status, "--port" in error) == (1, True)
