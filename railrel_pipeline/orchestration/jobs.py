"""The job that builds everything, its nightly schedule, and the sensor that watches the inbox."""

import json
import time
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.orchestration.facts import JOB_NAME
from railrel_pipeline.orchestration.resource import ProjectResource
from railrel_pipeline.publishing.inputs import inputs_state
from railrel_pipeline.settings.model import Settings

SETTLE_S = 120

Job = Any
"""What `define_asset_job` returns. Dagster gives that class no public name."""


def all_tables_job(graph: Graph) -> Job:
    return dg.define_asset_job(
        JOB_NAME,
        selection=dg.AssetSelection.assets(*graph.tables),
        description=tr(
            "Build every table and report, and publish them in out/.",
            "Построить все таблицы и отчёты и опубликовать их в out/.",
        ),
    )


def pull_and_build_job() -> Job:
    return dg.define_asset_job(
        "pull_and_build",
        description=tr(
            "Pull from the databases. If every pull succeeds, build and publish everything.",
            "Загрузить данные из баз. Если всё загружено, построить и опубликовать все таблицы.",
        ),
    )


def nightly_schedule(job: Job, settings: Settings) -> dg.ScheduleDefinition:
    return dg.ScheduleDefinition(
        name="nightly",
        job=job,
        cron_schedule=f"{settings.nightly_minute} {settings.nightly_hour} * * *",
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
        description=tr(
            "Set nightly_hour, nightly_minute and timezone in railrel.toml.",
            "Время задают параметры nightly_hour, nightly_minute и timezone в railrel.toml.",
        ),
    )


def inbox_sensor() -> dg.SensorDefinition:
    @dg.sensor(
        job_name=JOB_NAME,
        minimum_interval_seconds=30,
        description=tr(
            f"Runs when the inbox has changed and then stood still for {SETTLE_S} seconds.",
            f"Запускает расчёт, когда папка inbox изменилась и затем не менялась {SETTLE_S} секунд.",
        ),
    )
    def inbox_settled(context: dg.SensorEvaluationContext, project: ProjectResource) -> dg.RunRequest | dg.SkipReason:
        seen, since, done = json.loads(context.cursor or '["", 0, ""]')
        state = inputs_state(project.project)
        since = since if state == seen else time.time()
        due = state != done and time.time() - since >= SETTLE_S
        context.update_cursor(json.dumps([state, since, state if due else done]))
        if due:
            return dg.RunRequest()
        if state == done:
            return dg.SkipReason(tr("Nothing new.", "Ничего нового."))
        return dg.SkipReason(tr("Waiting for the inbox to settle.", "Ожидание конца изменений в inbox."))

    return inbox_settled
