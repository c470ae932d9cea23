"""`railrel report`: a page and a workbook for one unit, railway or section, with nobody else's data in them."""

import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from railrel_pipeline.cli import scopes, typed_text
from railrel_pipeline.cli.user_files import outside_project_folders, replacing
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import printable
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.publishing.published import Published, some
from railrel_pipeline.records.earlier_results import read_results
from railrel_pipeline.records.editions import open_edition
from railrel_pipeline.report.extract import Extractor
from railrel_pipeline.report.focus import PATH, Focus
from railrel_pipeline.report.marks import Marks, without_filters
from railrel_pipeline.report.page import page_reads, write_page
from railrel_pipeline.report.views import report_views
from railrel_pipeline.report.workbook import workbook_reads, write_workbook
from railrel_pipeline.settings.model import Settings, load_settings

_MOST_WORKERS = 4
_SWITCH_INTERVAL_S = 0.0002
"""After each of its many short calls to DuckDB and Arrow, a thread waits up to this long for Python's lock."""
_LONGEST_NAME = 80
_UNFIT_FOR_WINDOWS = re.compile(r'[\x00-\x1f<>:"/\\|?*]+')


@dataclass(frozen=True)
class _Order:
    """All that is needed of the publication, held in memory so that a run may replace it meanwhile."""

    focuses: list[Focus]
    extractor: Extractor
    stamp: Provenance
    settings: dict[str, object]
    later_norms: int | None


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    names = {kind: typed_text.argument(name) for kind in PATH if (name := getattr(args, kind)) is not None}
    _check_call(args, names)
    folder = outside_project_folders(project, args.out)
    if folder.exists() and not folder.is_dir():
        raise UsageError(tr(f"--out names a folder, and {folder} is a file", f"в --out нужна папка, а {folder} — файл"))
    project = open_edition(project, args.edition)
    settings = load_settings(project)
    order = read_results(project, lambda published: _read(published, settings, args, names))

    def write(focus: Focus, name: str) -> list[Path]:
        page, workbook = folder / f"{name}.html", folder / f"{name}.xlsx"
        stamp = order.stamp if focus.scope == "network" else without_filters(order.stamp)
        with (
            order.extractor.extract(focus) as con,
            report_views(con, focus),
            replacing(page) as page_draft,
            replacing(workbook) as book_draft,
        ):
            write_page(con, page_draft, order.settings, focus=focus, stamp=stamp)
            write_workbook(con, book_draft, Marks.of(stamp, args.edition), focus)
        return [page, workbook]

    if len(order.focuses) > 1:
        order.extractor.share_cores()
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS)) as pool:
        for files in pool.map(write, order.focuses, file_names(order.focuses)):
            print("\n".join(printable(file) for file in files))
    if year := order.later_norms:
        hint = tr(
            f"For the form of the norms for {year}, add --period {year}.",
            f"Чтобы получить форму с нормами на {year} год, добавьте --period {year}.",
        )
        print(hint, file=sys.stderr)
    return 0


def _check_call(args: Namespace, names: dict[str, str]) -> None:
    if not (names or args.each_unit or args.network):
        raise UsageError(
            tr(
                "say whom the report is for: --unit, --railway, --section, --each-unit or --network",
                "укажите, для кого отчёт: --unit, --railway, --section, --each-unit или --network",
            )
        )
    if args.network and (names or args.each_unit):
        raise UsageError(tr("--network goes with no other scope", "--network не сочетается с другим выбором"))
    if args.each_unit and names.keys() - {"railway"}:
        raise UsageError(
            tr("--each-unit can be narrowed by --railway alone", "--each-unit можно ограничить только через --railway")
        )


def _read(published: Published, settings: Settings, args: Namespace, names: dict[str, str]) -> _Order:
    published.require_any()
    tables = {*page_reads(), *workbook_reads("network" if args.network else "unit")}
    if doubts := published.doubts(settings, tables):
        warning = tr(
            "Warning: the published results are stale until the next `railrel run`.",
            "Внимание: до следующего `railrel run` опубликованные результаты неактуальны.",
        )
        print("\n  ".join([warning, *doubts]), file=sys.stderr)
    period = scopes.find_period(published, args.period and typed_text.argument(args.period))
    focuses = _focuses(published, args, names, period)
    query = """
        SELECT max(norm_year) AS year FROM {norms_in_force}
        WHERE norm_year > (SELECT norm_year FROM {periods} WHERE period = $period)
    """
    later_norms = None if args.period else published.rows(query, period=period)[0]["year"]
    stored = published.manifest.settings or settings.model_dump(mode="json")
    used = {key: value for key, value in stored.items() if not isinstance(value, dict)}  # a filter may name objects
    extractor = Extractor(published, tables, focuses)
    for remark in published.remarks():
        print(remark, file=sys.stderr)
    return _Order(focuses, extractor, Provenance.of(published.manifest), used, later_norms)


def _focuses(published: Published, args: Namespace, names: dict[str, str], period: str | None) -> list[Focus]:
    if args.network:
        return [Focus(period=period)]
    kind = "unit" if args.each_unit else max(names, key=PATH.index)
    found = scopes.scopes_of(published, kind)
    for column, name in names.items():
        found = scopes.narrowed(found, column, name)
    if args.each_unit:
        paths = [scope.path for scope in found]
        held = [scope for scope in scopes.scopes_of(published, kind, period) if scope.path in paths]
        if not any(scope.unit for scope in held):
            raise UserError(tr("the register names no unit for this period", "в реестре нет дистанций за этот период"))
        return held
    if len(found) > 1:
        listed = some(f"«{scope.title}»" for scope in found)
        raise UsageError(
            tr(
                f"several have this name: {listed}. Add --railway or --unit to choose.",
                f"это название носят несколько: {listed}. Уточните выбор через --railway или --unit.",
            )
        )
    return [scopes.in_period(published, found[0], period)]


def file_names(focuses: Sequence[Focus]) -> list[str]:
    """Fit for Windows, and different from each other there, where case does not count."""
    names: list[str] = []
    for focus in focuses:
        title = _UNFIT_FOR_WINDOWS.sub("_", focus.title.replace(", ", "_"))[:_LONGEST_NAME].strip(" .")
        name = stem = f"{title}_{focus.period}".replace(".", "_")
        while name.casefold() in map(str.casefold, names):
            name = f"{stem} ({len(names) + 1})" if name == stem else name + "_"
        names.append(name)
    return names
