"""out/ as the last asset. It is materialised only by a whole publication, and its checks say what `status` says."""

from collections.abc import Mapping

import dagster as dg

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Finding
from railrel_pipeline.monitoring.health import project_health
from railrel_pipeline.orchestration.events import evaluation
from railrel_pipeline.orchestration.history import UNDER_WAY
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN
from railrel_pipeline.publishing.previous import last_changes

PUBLICATION = "publication"
_CHECKS = {
    "status_check_passes": (
        "`railrel status --check` passes: the last run and pulls succeeded, and the results are neither stale nor old.",
        "`railrel status --check` пройдена: последний расчёт и загрузки удались, а результаты не устарели.",
    ),
    "results_have_no_warnings": (
        "`railrel status` gives no warning of the published results.",
        "`railrel status` не выводит предупреждений об опубликованных результатах.",
    ),
    "closed_periods_are_unchanged": (
        "The last publication changed no verdict and no failure of a period that had already ended.",
        "Последняя публикация не изменила оценок и отказов в уже завершённых периодах.",
    ),
}


def publication_spec(graph: Graph, code_version: str, fresh: dg.FreshnessPolicy) -> dg.AssetSpec:
    read = {name for table in graph.tables.values() for name in table.reads}
    return dg.AssetSpec(
        PUBLICATION,
        deps=[name for name in graph.tables if name not in read],
        code_version=code_version,
        group_name="reports",
        skippable=True,
        description=tr(
            "The folder out/, with every table and report from one run. Materialising it brings them all up to date.",
            "Папка out/ со всеми таблицами и отчётами одного расчёта. Её построение обновляет их все.",
        ),
        tags={MAIN_CHAIN: ""},
        freshness_policy=fresh,
    )


def publication_checks() -> list[dg.AssetCheckSpec]:
    return [dg.AssetCheckSpec(name, asset=PUBLICATION, description=tr(*text)) for name, text in _CHECKS.items()]


def status_findings(project: Project) -> list[Finding]:
    health, changes = project_health(project), last_changes(project)
    causes = filter(None, [*(run.cause for run in health.runs), *(pull.cause for pull in health.pulls)])
    problems = health.problems()
    failing = [*problems.values(), *health.errors, *causes, *health.stale_because] if problems else []
    found = (list(dict.fromkeys(failing)), health.warnings, changes.lines() if changes and changes.closed else [])
    return [Finding(name, False, problems) for name, problems in zip(_CHECKS, found, strict=True)]


def run_tags(findings: list[Finding], inherited: Mapping[str, str]) -> dict[str, str]:
    """For the list of runs, where a success looks like any other. A repeated run has inherited its parent's."""
    _, warnings, closed = (found.problems for found in findings)
    tags = {"warnings": str(len(warnings)), "closed-periods": "changed" if closed else "unchanged"}
    return {name: value for name, value in tags.items() if value not in ("0", "unchanged") or name in inherited}


def show_status(project: Project, instance: dg.DagsterInstance) -> None:
    """Between runs too the status changes: a file arrives, a pull fails, the results grow old."""
    if instance.get_runs_count(dg.RunsFilter(statuses=UNDER_WAY)):
        return
    for found in status_findings(project):
        news = evaluation(PUBLICATION, found)
        record = instance.get_latest_asset_check_evaluation_record(news.asset_check_key)
        shown = record.evaluation if record and record.status.name != "PLANNED" else None
        if shown is None or shown.description != news.description:
            instance.report_runless_asset_event(news)
