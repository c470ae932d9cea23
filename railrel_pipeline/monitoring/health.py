"""The state of a project, as `railrel status` tells it to a person or a monitoring system."""

from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.outbox import Notice, Outbox
from railrel_pipeline.monitoring.pull_record import PullRecord, last_pulls
from railrel_pipeline.monitoring.sources import SourceState, published_gaps, source_states
from railrel_pipeline.publishing.inputs import input_changes
from railrel_pipeline.publishing.previous import last_changes
from railrel_pipeline.publishing.published import Published, Row, read_published, some
from railrel_pipeline.publishing.run_record import RunRecord, last_runs
from railrel_pipeline.records.approvals.store import latest_versions, open_approval
from railrel_pipeline.settings.model import Settings, load_settings


@dataclass(frozen=True)
class ApprovalState:
    year: int
    version: int | None
    """Empty where the results use an approval that is no longer in approved/."""
    approved_at: str | None
    in_force: bool


@dataclass(frozen=True)
class Health:
    settings: Settings
    runs: list[RunRecord]
    pulls: list[PullRecord]
    errors: list[str]
    """What could not be read: the settings, an approval or a published table."""
    published_at: str = ""
    as_of: str = ""
    stale_because: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    changes: list[str] = field(default_factory=list)
    sources: list[SourceState] = field(default_factory=list)
    gaps: list[Row] = field(default_factory=list)
    """Rows of `data_gaps`. In words they are among the warnings."""
    approvals: list[ApprovalState] = field(default_factory=list)
    undelivered: list[Notice] = field(default_factory=list)

    @property
    def age_hours(self) -> float | None:
        """Since the publication. A later run of a few tables does not make the others any younger."""
        if not self.published_at:
            return None
        moment = self.published_at
        if len(self.runs) > 1 and self.runs[0].state == "succeeded":
            moment = self.runs[0].started_at
        return (datetime.now(UTC) - datetime.fromisoformat(moment)) / timedelta(hours=1)

    def problems(self) -> dict[str, str]:
        """Why `status --check` fails: a code for scripts, and a sentence."""
        found = {}
        if self.errors:
            found["unreadable"] = tr("Part of the project cannot be read.", "Часть проекта не удаётся прочитать.")
        if any(run.state in ("failed", "interrupted") for run in self.runs):
            found["run_failed"] = tr("The last run did not succeed.", "Последний расчёт не удался.")
        if any(pull.state == "failed" for pull in self.pulls):
            found["pull_failed"] = tr("The last pull failed.", "Последняя загрузка из базы данных не удалась.")
        if count := len(self.undelivered):
            found["notice_undelivered"] = tr(
                f"Notices that have not been delivered: {count}. The next run sends them again.",
                f"Не доставлено уведомлений: {count}. Следующий расчёт отправит их снова.",
            )
        if not self.published_at:
            found["not_published"] = tr("Nothing has been published.", "Результатов нет.")
        if self.stale_because:
            found["stale"] = tr("The results are stale.", "Результаты устарели.")
        limit = self.settings.max_age_hours
        if (self.age_hours or 0) > limit:
            found["too_old"] = tr(
                f"The results are older than {limit:g} h (the setting max_age_hours).",
                f"Результаты старше {limit:g} ч (параметр max_age_hours).",
            )
        return found


def project_health(project: Project) -> Health:
    try:
        settings, errors = load_settings(project), []
    except UserError as error:
        settings, errors = Settings.model_validate({}), [str(error)]
    pulls = last_pulls(project, settings)
    health = Health(settings, last_runs(project), pulls, errors, warnings=[w for pull in pulls for w in pull.warnings])
    if settings.notify or errors:
        health = replace(health, undelivered=Outbox(project).waiting())
    try:
        return read_published(project, lambda published: _with_results(health, published))
    except UserError as error:
        return replace(health, errors=[*errors, str(error)])


def _with_results(health: Health, published: Published) -> Health:
    manifest = published.manifest
    if not manifest.tables:
        return health
    changes = last_changes(published.project)
    health = replace(
        health,
        published_at=manifest.published_at,
        as_of=manifest.as_of,
        stale_because=_staleness(published, None if health.errors else health.settings),
        warnings=health.warnings + [warning for entry in manifest.tables.values() for warning in entry.warnings],
        changes=[] if changes is None else changes.lines(),
    )
    try:
        health = replace(health, sources=source_states(published, health.settings), gaps=published_gaps(published))
    except UserError as error:
        health = replace(health, errors=[*health.errors, str(error)])
    try:
        return replace(health, approvals=_approvals(published))
    except UserError as error:
        return replace(health, errors=[*health.errors, str(error)])


def _staleness(published: Published, settings: Settings | None) -> list[str]:
    reasons = published.doubts(settings) if settings else []
    reasons += [line for line in input_changes(published.project, published.manifest).lines() if line not in reasons]
    if published.waiting:
        files = some(published.waiting)
        reasons.append(tr(f"Not yet replaced in out/: {files}", f"В out/ ещё не заменены: {files}"))
    return reasons


def _approvals(published: Published) -> list[ApprovalState]:
    used = {}
    if "approved_norms" in published.tables:
        rows = published.rows("SELECT DISTINCT norm_year, checksum FROM {approved_norms}")
        used = {row["norm_year"]: row["checksum"] for row in rows}
    states = []
    for year, version in latest_versions(published.project).items():
        record = open_approval(published.project, year, version).record
        states.append(ApprovalState(year, version, record["approved_at"], used.pop(year, "") == record["checksum"]))
    return [*states, *(ApprovalState(year, None, None, True) for year in used)]
