"""What is worth a notice: a failure, a quiet source, missing exports, objects newly over a norm, overdue actions."""

import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from railrel_pipeline.catalog.gaps import gap_advice, gap_texts
from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.settings_file import read_settings_file
from railrel_pipeline.monitoring.exceedances import Exceedances, reported_file, with_decided
from railrel_pipeline.monitoring.outbox import Notice
from railrel_pipeline.monitoring.overdue import OverdueActions
from railrel_pipeline.monitoring.sending import send
from railrel_pipeline.monitoring.sources import SourceState, published_gaps, source_states
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.report.digits import told_apart
from railrel_pipeline.report.phrases import name_of_norm
from railrel_pipeline.settings.model import Settings
from railrel_pipeline.settings.notify import NotifySettings

LISTED_VERDICTS, LISTED_GAPS = 50, 20
Say = Callable[[str], None]


def _notice(project: Project, headline: str, paragraphs: list[str]) -> Notice:
    subject = " ".join(f"railrel, {project.root.name}: {headline}".split())
    return Notice(subject, "\n\n".join([*paragraphs, tr(f"Project: {project.root}", f"Проект: {project.root}")]))


def notify_of_failure(project: Project, headline: str, cause: str, say: Say) -> None:
    """Reads `[notify]` by itself, as the failure may be a mistake elsewhere in railrel.toml."""
    try:
        settings = NotifySettings.model_validate(read_settings_file(project).get("notify"))
    except (UserError, OSError, ValidationError):
        return
    send(project, settings, _notice(project, headline, [cause]) if "failure" in settings.on else None, say)


def hold_news(project: Project, settings: Settings) -> None:
    """After a run of a few tables. It sends nothing, and leaves what it published to the next run of everything."""
    if settings.notify:
        Exceedances(project, Published(project)).unreported()


def notify_of_publication(project: Project, settings: Settings, say: Say) -> None:
    """One notice for all that is new. A gap or a quiet source is reported once, and again only if it comes back."""
    if not settings.notify:
        reported_file(project).unlink(missing_ok=True)
        return
    published = Published(project)
    quiet = [state for state in source_states(published, settings) if state.quiet and "quiet" in settings.notify.on]
    reported = _reported_quiet(project)
    news = {}
    if newly_quiet := [state for state in quiet if state.source not in reported]:
        news[tr("a source has gone quiet", "источник молчит")] = _quiet_text(newly_quiet)
    gaps = {_gap_key(gap): gap for gap in published_gaps(published) if "quiet" in settings.notify.on}
    if new_gaps := [gap for key, gap in gaps.items() if key not in reported]:
        news[tr("records are missing", "не хватает данных")] = "\n".join(
            [*gap_texts(new_gaps, LISTED_GAPS), gap_advice()]
        )
    exceedances = Exceedances(project, published)
    if (newly_over := exceedances.unreported()) and "exceeded" in settings.notify.on:
        news[tr("objects are newly over a norm", "новые превышения норм")] = _exceeded_text(
            with_decided(published, _without_echoes(newly_over))
        )
    overdue = OverdueActions(project, published)
    if "overdue" in settings.notify.on and (newly_overdue := overdue.news()):
        news[tr("actions are overdue", "просрочены мероприятия")] = newly_overdue
    paragraphs = [*news.values(), *_synthetic_remark(published)] if news else []
    if send(project, settings.notify, _notice(project, "; ".join(news), paragraphs) if news else None, say):
        exceedances.mark_reported()
        overdue.mark_reported()
        _quiet_file(project).write_text(json.dumps([*(state.source for state in quiet), *gaps]), encoding="utf-8")


def _gap_key(gap: dict[str, Any]) -> str:
    """A gap that goes on is the same gap."""
    return " ".join(str(gap[name]) for name in ("kind", "source", "railway", "unit", "starts_at"))


def _quiet_file(project: Project) -> Path:
    return project.state / "reported_quiet.json"


def _reported_quiet(project: Project) -> list[str]:
    with suppress(OSError, ValueError, TypeError):
        return list(json.loads(_quiet_file(project).read_bytes()))
    return []


def _quiet_text(states: list[SourceState]) -> str:
    return "\n".join(
        tr(
            f"{state.source} has been quiet for {state.days_before_as_of} days; its newest event is of "
            f"{state.newest_event:%Y-%m-%d}.",
            f"Источник {state.source} молчит {state.days_before_as_of} дн.; последнее событие — "
            f"{state.newest_event:%Y-%m-%d}.",
        )
        for state in states
    )


def _without_echoes(verdicts: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Where λи only repeats λ12, or Tв repeats Tв12, it is one problem."""
    told = {(verdict["period"], verdict["object"], verdict["indicator"], verdict["actual"]) for verdict in verdicts}
    return [
        verdict
        for verdict in verdicts
        if (verdict["period"], verdict["object"], INDICATORS[verdict["indicator"]].widens, verdict["actual"])
        not in told
    ]


def _exceeded_text(verdicts: list[dict[str, Any]]) -> str:
    objects = len({verdict["object"] for verdict in verdicts})
    lines = [tr(f"Objects newly over a yearly norm: {objects}.", f"Объектов с новым превышением за год: {objects}.")]
    for verdict in verdicts[:LISTED_VERDICTS]:
        indicator, where = INDICATORS[verdict["indicator"]], f"{verdict['period']}, {verdict['object']}"
        name = name_of_norm(indicator)
        actual, norm = told_apart((verdict["actual"], verdict["norm"]))
        norm += tr(" (decided)", " (по решению)") if verdict["decided"] else ""
        lines.append(
            tr(
                f"  {where}, {name}: {actual} against a norm of {norm}",
                f"  {where}, {name}: {actual} при норме {norm}",
            )
        )
    if (rest := len(verdicts) - LISTED_VERDICTS) > 0:
        lines.append(tr(f"  …and {rest} more; see the report.", f"  …и ещё {rest}; подробности в отчёте."))
    return "\n".join(lines)


def _synthetic_remark(published: Published) -> list[str]:
    if not published.rows("FROM {periods} WHERE synthetic LIMIT 1"):
        return []
    return [tr("The project holds synthetic data.", "В проекте есть синтетические данные.")]
