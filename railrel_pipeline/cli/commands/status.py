"""`railrel status`: how the last run ended, and whether what is published can be relied on."""

import textwrap
from argparse import Namespace
from collections.abc import Iterator
from datetime import date, datetime
from zoneinfo import ZoneInfo

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.publishing.published import Published, read_published, some
from railrel_pipeline.publishing.run_record import last_runs
from railrel_pipeline.records.approvals.store import latest_versions, open_approval
from railrel_pipeline.settings.model import Settings, load_settings


def main(project: Project, args: Namespace) -> int:
    lines = [f"{project.root}"]
    try:
        settings, readable = load_settings(project), True
    except UserError as error:
        settings, readable = Settings.model_validate({}), False
        lines.append(str(error))

    def results(published: Published) -> list[str]:
        found = list(_results(published, settings, published.doubts(settings) if readable else []))
        for section in (_sources, _approvals):
            try:
                found += section(published, settings)
            except UserError as error:
                found += ["", str(error)]
        return found

    print("\n".join([*lines, *_runs(project, settings), *read_published(project, results)]))
    return 0


def _local(moment: str, settings: Settings) -> str:
    return f"{datetime.fromisoformat(moment).astimezone(ZoneInfo(settings.timezone)):%Y-%m-%d %H:%M:%S %Z}"


def _runs(project: Project, settings: Settings) -> Iterator[str]:
    states = {
        "running": tr("under way", "идёт"),
        "succeeded": tr("succeeded", "успешно"),
        "failed": tr("FAILED", "ОШИБКА"),
        "interrupted": tr("INTERRUPTED; the next run recovers by itself", "ПРЕРВАН; следующий восстановит всё сам"),
    }
    runs = last_runs(project)
    if not runs:
        yield tr("No run is on record.", "Записей о расчётах нет.")
    for run in runs:
        names = some(run.selected)
        which = tr(f"Last run of {names}", f"Последний расчёт {names}") if names else tr("Last run", "Последний расчёт")
        yield f"{which}: {_local(run.started_at, settings)}, {states.get(run.state, run.state)}"
        if run.cause:
            yield textwrap.indent(run.cause, "  ")


def _results(published: Published, settings: Settings, doubts: list[str]) -> Iterator[str]:
    manifest = published.manifest
    if not manifest.tables:
        yield tr("Nothing has been published. Run `railrel run`.", "Результатов нет. Выполните `railrel run`.")
        return
    when = _local(manifest.published_at, settings)
    yield tr(f"Published: {when}, as of {manifest.as_of}", f"Опубликовано: {when}, дата расчёта {manifest.as_of}")
    if published.waiting:
        late = tr("Not yet replaced in out/: ", "В out/ ещё не заменены: ")
        doubts = [*doubts, late + some(published.waiting)]
    if doubts:
        yield tr("The results need a new `railrel run`:", "Нужен новый `railrel run`:")
        yield from (f"  {doubt}" for doubt in doubts)
    if warnings := [warning for entry in manifest.tables.values() for warning in entry.warnings]:
        yield tr("\nWarnings:", "\nПредупреждения:")
        yield from (f"  {warning}" for warning in warnings)


def _sources(published: Published, settings: Settings) -> list[str]:
    if "source_years" not in published.tables:
        return []
    as_of = date.fromisoformat(published.manifest.tables["source_years"].as_of or published.manifest.as_of)
    query = """
        SELECT source, max(last_at) AS newest, sum(records)::BIGINT AS records
        FROM {declared_starts} LEFT JOIN {source_years} USING (source) GROUP BY source ORDER BY source
    """
    rows = []
    for row in published.rows(query):
        days = (as_of - row["newest"].date()).days if row["newest"] else 0
        quiet = tr(f"quiet for {days} days", f"молчит {days} дн.") if days > settings.quiet_days else ""
        rows.append(
            (row["source"], row["records"] or 0, f"{row['newest']:%Y-%m-%d %H:%M}" if row["newest"] else "—", quiet)
        )
    newest = tr(f"newest event before {as_of}", f"последнее событие до {as_of}")
    return ["", *text_table([tr("source", "источник"), tr("rows", "строк"), newest, ""], rows)]


def _approvals(published: Published, settings: Settings) -> list[str]:
    used = {}
    if "approved_norms" in published.tables:
        used = {
            row["norm_year"]: row["checksum"]
            for row in published.rows("SELECT DISTINCT norm_year, checksum FROM {approved_norms}")
        }
    lines = []
    for year, version in latest_versions(published.project).items():
        record = open_approval(published.project, year, version).record
        pending = tr("; in force from the next run", "; вступят в силу со следующего расчёта")
        line = tr("{}: norms approved on {}, version {}", "{}: нормы утверждены {}, версия {}")
        lines.append(
            line.format(year, record["approved_at"][:10], version)
            + pending * (used.pop(year, "") != record["checksum"])
        )
    gone = tr(
        "{}: the approval that the results use is no longer in approved/",
        "{}: утверждённых норм, по которым построены результаты, больше нет в approved/",
    )
    lines += [gone.format(year) for year in used]
    return ["", *lines] if lines else []
