"""`railrel approve`: freeze one year's published norms, if they are one consistent set."""

from argparse import Namespace
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from filelock import FileLock

from railrel_pipeline import __version__
from railrel_pipeline.catalog.gaps import gap_advice, gap_words
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.inputs import input_changes
from railrel_pipeline.publishing.published import Published, Row, read_published, some
from railrel_pipeline.publishing.run_record import last_runs
from railrel_pipeline.records.approvals import derivation, store
from railrel_pipeline.report.gaps import gaps_behind_norms
from railrel_pipeline.settings.model import Settings, load_settings


def main(project: Project, args: Namespace) -> int:
    settings, year = load_settings(project), args.year
    origin, sheets = read_published(project, lambda published: _freeze(published, settings, year))
    unread = read_published(project, _unread_inputs)
    project.state.mkdir(exist_ok=True)
    with FileLock(project.state / "approve.lock"):
        last = store.latest_versions(project).get(year, 0)
        if last and not args.force:
            raise UserError(
                tr(
                    f"{year} is already approved, in {store.folder_of(project, year, last)}. "
                    "--force approves it again and keeps that version.",
                    f"Нормы на {year} год уже утверждены: {store.folder_of(project, year, last)}. "
                    "С --force они утверждаются заново, а прежняя версия сохраняется.",
                )
            )
        folder = store.save_approval(project, year, last + 1, origin, sheets)
    count, as_of = len(sheets[store.NORMS]), origin["as_of"]
    print(
        tr(
            f"Approved the norms of {count} objects for {year}, as computed as of {as_of}: {folder}\n"
            "Verdicts and risk levels use them from the next `railrel run`.",
            f"Утверждены нормы на {year} год (объектов: {count}, расчёт на {as_of}): {folder}\n"
            "Оценки и уровни риска перейдут на них со следующего `railrel run`.",
        )
    )
    if decided := [row["object"] for row in sheets[store.NORMS] if row.get("decided")]:
        what = tr("Objects whose norms are frozen as decided", "Объекты, нормы которых утверждены по решениям")
        print(f"{what}: {len(decided)} ({some(decided)}).")
    for gap in read_published(project, lambda published: _gaps(published, year)):
        print(tr("Warning: ", "Внимание: ") + gap)
    if unread:
        warning = tr(
            "Warning: these norms do not take in the changes below. To include them, run `railrel run` and then "
            f"`railrel approve {year} --force`.",
            "Внимание: перечисленные ниже изменения в эти нормы не вошли. Чтобы учесть их, выполните `railrel run`, а "
            f"затем `railrel approve {year} --force`.",
        )
        print("\n  ".join([warning, *unread]))
    if any(run.state in ("failed", "interrupted") for run in last_runs(project)):
        print(
            tr(
                "Warning: a later run did not finish, so newer exports may not be counted; see `railrel status`.",
                "Внимание: более поздний расчёт не завершился, и новые выгрузки могли не войти; см. `railrel status`.",
            )
        )
    return 0


def _gaps(published: Published, year: int) -> list[str]:
    published.attach("data_gaps", "norm_windows")
    return gaps_behind_norms(published.con, year)


def _unread_inputs(published: Published) -> list[str]:
    """How the exports and reference files behind the norms have changed since. Other approvals change no norm."""
    if not published.manifest.files_read:
        return []
    tables = published.manifest.upstream(derivation.SOURCES) - {"approved_norms", "approved_levels"}
    return input_changes(published.project, published.manifest, tables).lines()


def _freeze(published: Published, settings: Settings, year: int) -> tuple[dict[str, Any], dict[str, list[Row]]]:
    published.require_any()
    published.attach(*derivation.SOURCES)
    if doubts := published.doubts(settings, derivation.SOURCES, thorough=True):
        refusal = tr(
            "The published norms cannot be approved as they stand. Run `railrel run`, then approve.",
            "Опубликованные нормы нельзя утвердить в таком виде. Выполните `railrel run`, затем утвердите.",
        )
        raise UserError("\n  ".join([refusal, *doubts]))
    if not (norms := derivation.norms(published, year)):
        years = published.rows("SELECT DISTINCT norm_year FROM {computed_norms} ORDER BY 1")
        known = ", ".join(str(row["norm_year"]) for row in years) or "—"
        refusal = tr(
            f"No norms have been computed for {year}. Years that have them: {known}.",
            f"Нормы на {year} год не рассчитаны. Годы с нормами: {known}.",
        )
        early_end = published.rows("FROM {data_gaps} WHERE ends_the_data AND year(starts_at) < $year", year=year)
        raise UserError(" ".join([refusal, *(f"{tr(*gap_words(gap))} {gap_advice()}" for gap in early_end)]))
    tables, inputs = published.manifest.tables, derivation.inputs(published)
    origin = {
        "approved_at": datetime.now(ZoneInfo(settings.timezone)).isoformat(timespec="seconds"),
        "railrel": __version__,
        "as_of": tables["computed_norms"].as_of,
        "synthetic_inputs": any(row["synthetic"] for row in inputs),
        "settings": derivation.settings(published),
        "table_hashes": {
            name: tables[name].content for name in sorted(published.manifest.upstream(derivation.SOURCES))
        },
    }
    return origin, {
        store.NORMS: norms,
        store.DERIVATION: derivation.derivation(published, year),
        store.FITS: derivation.fits(published, year),
        store.INPUTS: inputs,
        store.REGISTER: derivation.register(published),
        store.LEVELS: derivation.levels(published),
    }
