"""`railrel status`: how the last run ended, and whether what is published can be relied on."""

import json
import textwrap
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.monitoring.health import ApprovalState, Health, project_health
from railrel_pipeline.publishing.published import some

_OF_NOTICE = ("made_at", "subject", "body", "causes")


def main(project: Project, args: Namespace) -> int:
    health = project_health(project)
    problems = health.problems()
    if args.format == "json":
        print(json.dumps(_as_json(project, health), ensure_ascii=False, indent=2, default=datetime.isoformat))
    else:
        sections = [
            [str(project.root), *health.errors, *_runs(health), *_pulls(health), *_results(health)],
            health.changes,
            _warnings(health),
            _undelivered(health),
            _sources(health),
            [_approval(approval) for approval in health.approvals],
            _check(problems) if args.check else [],
        ]
        print("\n\n".join("\n".join(section) for section in sections if section))
    return 1 if args.check and problems else 0


def _as_json(project: Project, health: Health) -> dict[str, Any]:
    problems = health.problems()
    return {
        "project": str(project.root),
        "ok": not problems,
        "problems": [{"code": code, "message": message} for code, message in problems.items()],
        "last_run": next((asdict(run) for run in health.runs if not run.selected), None),
        "last_partial_run": next((asdict(run) for run in health.runs if run.selected), None),
        "pulls": [asdict(pull) for pull in health.pulls],
        "published_at": health.published_at or None,
        "as_of": health.as_of or None,
        "age_hours": None if health.age_hours is None else round(health.age_hours, 2),
        "stale": bool(health.stale_because),
        "stale_because": health.stale_because,
        "changes": health.changes,
        "warnings": health.warnings,
        "errors": health.errors,
        "undelivered": [{key: getattr(notice, key) for key in _OF_NOTICE} for notice in health.undelivered],
        "sources": [asdict(source) for source in health.sources],
        "gaps": health.gaps,
        "approvals": [asdict(approval) for approval in health.approvals],
    }


def _local(moment: str, health: Health) -> str:
    return f"{datetime.fromisoformat(moment).astimezone(ZoneInfo(health.settings.timezone)):%Y-%m-%d %H:%M:%S %Z}"


def _ending(what: str, started_at: str, state: str, cause: str, health: Health) -> str:
    states = {
        "running": tr("under way", "идёт"),
        "succeeded": tr("succeeded", "успешно"),
        "failed": tr("FAILED", "ОШИБКА"),
        "interrupted": tr("INTERRUPTED; the next run recovers by itself", "ПРЕРВАН; следующий восстановит всё сам"),
    }
    return f"{what}: {_local(started_at, health)}, {states.get(state, state)}\n{textwrap.indent(cause, '  ')}".rstrip()


def _runs(health: Health) -> Iterator[str]:
    if not health.runs:
        yield tr("No run is on record.", "Записей о расчётах нет.")
    for run in health.runs:
        names = some(run.selected)
        which = tr(f"Last run of {names}", f"Последний расчёт {names}") if names else tr("Last run", "Последний расчёт")
        yield _ending(which, run.started_at, run.state, run.cause, health)


def _pulls(health: Health) -> Iterator[str]:
    for pull in health.pulls:
        which = tr(f"Last pull of {pull.source}", f"Последняя загрузка {pull.source}")
        yield _ending(which, pull.started_at, pull.state, pull.cause, health)


def _results(health: Health) -> Iterator[str]:
    if not health.published_at:
        yield tr("Nothing has been published. Run `railrel run`.", "Результатов нет. Выполните `railrel run`.")
        return
    when = _local(health.published_at, health)
    yield tr(f"Published: {when}, as of {health.as_of}", f"Опубликовано: {when}, дата расчёта {health.as_of}")
    if health.stale_because:
        yield tr("The results need a new `railrel run`:", "Нужен новый `railrel run`:")
        yield from (f"  {reason}" for reason in health.stale_because)


def _warnings(health: Health) -> list[str]:
    lines = [f"  {warning}" for warning in health.warnings]
    return [tr("Warnings:", "Предупреждения:"), *lines] if lines else []


def _undelivered(health: Health) -> list[str]:
    lines = []
    for notice in health.undelivered:
        lines.append(f"  {_local(notice.made_at, health)}, {notice.subject}")
        lines += [f"    {recipient}: {cause}" for recipient, cause in notice.causes.items()]
    return [tr("Notices not delivered:", "Недоставленные уведомления:"), *lines] if lines else []


def _sources(health: Health) -> list[str]:
    rows = []
    for state in health.sources:
        days, newest = state.days_before_as_of, state.newest_event
        quiet = tr(f"quiet for {days} days", f"молчит {days} дн.") if state.quiet else ""
        rows.append((state.source, state.rows, f"{newest:%Y-%m-%d %H:%M}" if newest else "—", quiet))
    newest_heading = tr(f"newest event before {health.as_of}", f"последнее событие до {health.as_of}")
    return list(text_table([tr("source", "источник"), tr("rows", "строк"), newest_heading, ""], rows)) if rows else []


def _approval(approval: ApprovalState) -> str:
    year, version, day = approval.year, approval.version, (approval.approved_at or "")[:10]
    if version is None:
        return tr(
            f"{year}: the approval that the results use is no longer in approved/",
            f"{year}: утверждённых норм, по которым построены результаты, больше нет в approved/",
        )
    if approval.in_force:
        return tr(
            f"{year}: norms approved on {day}, version {version}", f"{year}: нормы утверждены {day}, версия {version}"
        )
    return tr(
        f"{year}: norms approved on {day}, version {version}; in force from the next run",
        f"{year}: нормы утверждены {day}, версия {version}; вступят в силу со следующего расчёта",
    )


def _check(problems: dict[str, str]) -> list[str]:
    if not problems:
        return [tr("The check has passed.", "Проверка пройдена.")]
    return [tr("The check has FAILED:", "Проверка НЕ ПРОЙДЕНА:"), *(f"  {message}" for message in problems.values())]
