"""Dagster's definitions for one project: the job, its nightly schedule and the inbox sensor."""

import json
import time
from contextlib import suppress

import dagster as dg

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.engine.table import digest
from railrel_pipeline.orchestration.assets import system_specs, table_assets
from railrel_pipeline.settings.model import Settings, load_settings

JOB_NAME = "all_tables"
SETTLE_S = 120


def inbox_state(project: Project) -> str:
    """Changes when an export comes, goes or grows, but not when someone opens one in Excel."""
    files = []
    for path in sorted(project.inbox.rglob("*")):
        with suppress(OSError):
            if path.is_file() and not path.name.startswith((".", "~$")):
                files.append((str(path.relative_to(project.inbox)), path.stat().st_size, path.stat().st_mtime_ns))
    return digest(files)


def inbox_sensor(project: Project) -> dg.SensorDefinition:
    @dg.sensor(
        job_name=JOB_NAME,
        minimum_interval_seconds=30,
        description=f"Runs when the inbox has changed and then stood still for {SETTLE_S} seconds.",
    )
    def inbox_settled(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        seen, since, done = json.loads(context.cursor or '["", 0, ""]')
        state = inbox_state(project)
        since = since if state == seen else time.time()
        due = state != done and time.time() - since >= SETTLE_S
        context.update_cursor(json.dumps([state, since, state if due else done]))
        if due:
            return dg.RunRequest()
        return dg.SkipReason("Nothing new." if state == done else "Waiting for the inbox to settle.")

    return inbox_settled


def project_definitions(graph: Graph, project: Project, console: Watcher | None = None) -> dg.Definitions:
    try:
        settings = load_settings(project)
    except UserError:  # the UI still opens, and each run reports the mistake
        settings = Settings.model_validate({})
    job = dg.define_asset_job(JOB_NAME, description="Build every table and report, and publish them in out/.")
    nightly = dg.ScheduleDefinition(
        name="nightly",
        job=job,
        cron_schedule=f"{settings.nightly_minute} {settings.nightly_hour} * * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description="Set nightly_hour, nightly_minute and timezone in railrel.toml.",
    )
    return dg.Definitions(
        assets=[*system_specs(graph), table_assets(graph, project, settings, console)],
        jobs=[job],
        schedules=[] if console else [nightly],
        sensors=[] if console else [inbox_sensor(project)],
        executor=dg.in_process_executor,
    )
