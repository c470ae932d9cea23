"""`railrel ui` with its real webserver and daemon."""

import os
import signal
import socket
import subprocess
import time
import urllib.request
from datetime import UTC, datetime, timedelta

from dagster._core.definitions.run_request import InstigatorType
from dagster._core.remote_origin import RegisteredCodeLocationOrigin, RemoteInstigatorOrigin, RemoteRepositoryOrigin
from dagster._core.scheduler.instigation import InstigatorState, InstigatorStatus, ScheduleInstigatorData

from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN_PATH
from railrel_pipeline.orchestration.ui_server import HOST, ask
from tests.helpers.sandbox import REPO
from tests.helpers.tiny import published

PATIENCE_S = 400
STALE = '{ assetNodeOrError(assetKey: {path: ["%s"]}) { ... on AssetNode { staleStatus } } }'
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


def test_the_daemon_fires_the_schedule_and_a_signal_stops_every_process(ran, call):
    due = datetime.now(UTC) - timedelta(minutes=2)
    settings = f'timezone = "UTC"\nnightly_hour = {due.hour}\nnightly_minute = {due.minute}\n'
    ran.settings(settings)
    with socket.socket() as spare:
        spare.bind((HOST, 0))
        port = spare.getsockname()[1]
    url, env = f"http://{HOST}:{port}", {**os.environ, "PYTHONPATH": str(REPO)}

    def stale(name):
        return ask(url, STALE % name)["data"]["assetNodeOrError"].get("staleStatus")

    with open_instance(ran.project) as instance:
        last_seen_before(instance, due)
        ui = subprocess.Popen(ran.command("ui", "--port", port), stdout=subprocess.PIPE, encoding="utf-8", env=env)
        try:
            assert any(url in line for line in ui.stdout)
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as start_page:
                assert MAIN_CHAIN_PATH in start_page.read().decode()
            assert "WorkspaceLocationEntry" in str(loaded := ask(url, LOADED)) and "message" not in str(loaded), loaded
            assert "already running" in call(ran, "ui")[2]
            [run] = eventually("the nightly run", lambda: finished_runs(instance))
            assert (run.status.name, run.tags["dagster/schedule_name"]) == ("SUCCESS", "nightly")
            assert published(ran, "periods", "SELECT complete FROM t WHERE period = '2017'") == [(True,)]

            assert ask(url, "{ instance { info } }")["data"]["instance"]["info"].count("telemetry:\n  enabled: false")
            assert stale("rate12_norms") == "FRESH"
            ran.settings(settings + "k1 = 2")
            eventually("the reload", lambda: stale("rate12_norms") == "STALE")
            assert stale("failures") == "FRESH"
        finally:
            ui.send_signal(signal.SIGTERM)
            ui.communicate(timeout=120)  # returns only when every process that shares the pipe has gone
    assert ui.returncode == 0 or os.name == "nt"
    assert ask(url, "{ version }") is None


def test_a_taken_port_is_a_plain_error(box, call):
    box.project.inbox.mkdir()
    with socket.create_server((HOST, 0)) as taken:
        status, _, error = call(box, "ui", "--port", taken.getsockname()[1])
    assert (status, "--port" in error) == (1, True)
