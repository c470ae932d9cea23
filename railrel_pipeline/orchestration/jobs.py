"""The jobs, the nightly schedule, and the sensor that watches the inbox."""

import json
import time
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.orchestration.caller import Caller
from railrel_pipeline.orchestration.execution import Execution
from railrel_pipeline.orchestration.options import OP_NAME, option_fields
from railrel_pipeline.orchestration.publication import PUBLICATION
from railrel_pipeline.orchestration.resource import ProjectResource
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN
from railrel_pipeline.publishing.inputs import inputs_state
from railrel_pipeline.settings.model import Settings

JOB_NAME = "all_tables"
PULL_JOB = "pull_and_build"
WHAT_IF_JOB = "what_if"
SETTLE_S = 120

Job = Any
"""What `define_asset_job` returns. Dagster gives that class no public name."""


def all_tables_job(graph: Graph) -> Job:
    return dg.define_asset_job(
        JOB_NAME,
        selection=dg.AssetSelection.assets(*graph.tables, PUBLICATION),
        description=tr(
            "Build every table and report, and publish them in out/.",
            "Построить все таблицы и отчёты и опубликовать их в out/.",
        ),
    )


def main_chain_job() -> Job:
    return dg.define_asset_job(
        MAIN_CHAIN,
        selection=dg.AssetSelection.tag(MAIN_CHAIN, ""),
        description=tr(
            "[The main steps from an export to out/](/), for reading the lineage. The chain ends with `publication`, "
            "so executing it brings every table up to date, as all_tables does.",
            "[Главные шаги от выгрузки до папки out/](/): из чего получены результаты. Цепочка заканчивается на "
            "`publication`, поэтому её запуск обновляет все таблицы, как и all_tables.",
        ),
    )


def pull_and_build_job() -> Job:
    return dg.define_asset_job(
        PULL_JOB,
        description=tr(
            "Pull from the databases. If every pull succeeds, build and publish everything.",
            "Загрузить данные из баз. Если всё загружено, построить и опубликовать все таблицы.",
        ),
    )


def what_if_job(graph: Graph, settings: Settings, caller: Caller) -> dg.JobDefinition:
    @dg.op(config_schema=option_fields(settings, what_if=True), required_resource_keys={"project"})
    def railrel_what_if(context: dg.OpExecutionContext) -> None:
        Execution(context, graph, caller).what_if()

    @dg.job(
        name=WHAT_IF_JOB,
        description=tr(
            "Build a whole result under other settings, in a folder of its own. No asset and nothing in out/ changes. "
            "In the launchpad, add the settings under `config`, such as `k1: 1.5`. Ctrl+Space lists them.",
            "Пробный расчёт с другими параметрами, в отдельную папку. Таблицы в интерфейсе и папка out/ не меняются. "
            "На вкладке Launchpad добавьте параметры в `config`, например `k1: 1.5`. Их список — по Ctrl+Пробел.",
        ),
    )
    def job() -> None:
        railrel_what_if.alias(OP_NAME)()

    return job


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
