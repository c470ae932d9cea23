"""`railrel diff`: what differs between two editions or folders of results, and what made it differ."""

import csv
import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.text_table import printable, text_table
from railrel_pipeline.publishing.changes import Changes
from railrel_pipeline.publishing.comparison import Comparison, Results, Row
from railrel_pipeline.publishing.previous import previous_folder
from railrel_pipeline.publishing.published import Published, read_published
from railrel_pipeline.records import editions
from railrel_pipeline.settings.model import load_settings

SHOWN = 20
"""Rows of each list, without --all."""
_FLIPPED = "SELECT * EXCLUDE (change) FROM changed_verdicts WHERE change = 'flipped'"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def main(project: Project, args: Namespace) -> int:
    load_settings(project)

    def compare(published: Published) -> tuple[list[str], list[list[object]]]:
        if args.after is None:
            published.require_any()
        before = _previous(project) if args.before is None else _folder(project, args.before)
        after = project.out if args.after is None else _folder(project, args.after)
        try:
            with closing(Comparison(Results.open(before), Results.open(after))) as comparison:
                if args.format == "csv":
                    return [], _csv_rows(comparison)
                return list(_report(comparison, None if args.all else SHOWN)), []
        except duckdb.Error as error:
            raise UserError(f"{before}, {after}: {error}") from None

    lines, rows = read_published(project, compare)
    sys.stdout.writelines(line + "\n" for line in lines)
    csv.writer(sys.stdout, lineterminator="\n").writerows(rows)
    return 0


def _previous(project: Project) -> Path:
    if not previous_folder(project).is_dir():
        raise UserError(
            tr(
                "There is no earlier publication to compare with. Name an edition or a folder: railrel diff NAME.",
                "Предыдущей публикации нет, сравнивать не с чем. Укажите выпуск или папку: railrel diff ИМЯ.",
            )
        )
    return previous_folder(project)


def _folder(project: Project, name: str) -> Path:
    """An edition, else a folder: by the path as given, else within the project. A project stands for its out/."""
    names = editions.edition_names(project)
    if name in names:
        return editions.open_edition(project, name).out
    for folder in (Path(name), project.root / name):
        if (folder / editions.RECORD).exists():
            editions.verify(folder)
        if folder.is_dir():
            return folder / "out" if (folder / "out").is_dir() and not (folder / "tables").is_dir() else folder
    listed = ", ".join(names) or "—"
    raise UserError(
        tr(
            f"{name!r} is neither a folder nor an edition. Editions: {listed}.",
            f"{name!r} — не папка и не выпуск. Выпуски: {listed}.",
        )
    )


def _csv_rows(comparison: Comparison) -> list[list[object]]:
    def cell(value: object) -> object:
        if isinstance(value, bool):
            return "true" if value else "false"
        return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value

    result = comparison.con.execute(f"{_FLIPPED} ORDER BY period, object, indicator")
    return [[column[0] for column in result.description], *([cell(v) for v in row] for row in result.fetchall())]


def _shown(value: object) -> str:
    if value is None:
        return "—"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return f"{value:.7g}"
    return str(value)


def _moved(before: object, after: object) -> str:
    return _shown(before) if before == after else f"{_shown(before)} → {_shown(after)}"


def _verdict(met: bool | None) -> str:
    if met is None:
        return tr("not judged", "не оценено")
    return tr("met", "выполнена") if met else tr("not met", "не выполнена")


def _change(word: str) -> str:
    return tr(word, {"added": "добавлено", "removed": "удалено", "changed": "изменено"}[word])


def _details(row: Row, telling: Sequence[str]) -> str:
    """Of a changed row, the columns that differ; of an added or removed one, those that tell what it was."""
    before, after = row["before"], row["after"]
    if before and after:
        return "; ".join(
            f"{name}: {_moved(before[name], after[name])}" for name in after if before[name] != after[name]
        )
    values = before or after
    return "; ".join(f"{name}: {_shown(values[name])}" for name in telling if values.get(name) is not None)


def _section(title: str, total: int, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    if not total:
        return
    yield ""
    yield f"{title}: {total}"
    yield from text_table(headings, rows, indent="  ")
    if total > len(rows):
        rest = total - len(rows)
        yield tr(f"  … and {rest} more; --all lists them.", f"  … и ещё {rest}; полный список — с ключом --all.")


def _listed(comparison: Comparison, rows: str, order: str, limit: int | None) -> tuple[int, list[Row]]:
    query = f"FROM {rows} ORDER BY {order}" + (f" LIMIT {limit}" if limit else "")
    return comparison.count(rows), comparison.rows(query)


def _side(letter: str, results: Results) -> str:
    manifest = results.manifest
    if not manifest.published_at:
        return printable(f"{letter}: {results.folder}")
    when = _shown(datetime.fromisoformat(manifest.published_at))
    return printable(
        tr(
            f"{letter}: {results.folder}, published {when}, as of {manifest.as_of}",
            f"{letter}: {results.folder}, публикация {when}, расчёт на {manifest.as_of}",
        )
    )


def _report(comparison: Comparison, limit: int | None) -> Iterator[str]:
    yield _side("A", comparison.before)
    yield _side("B", comparison.after)
    changes = Changes.of(comparison)
    if not changes:
        yield tr(
            "Their verdicts, norms, failures, files and settings are the same.",
            "Оценки, нормы, отказы, файлы и параметры совпадают.",
        )
        return
    yield from changes.result_lines()
    yield from _verdicts(comparison, limit)
    yield from _norms(comparison, limit)
    yield from _changed_rows(comparison, limit)
    yield from _files_and_settings(comparison, limit)


def _verdicts(comparison: Comparison, limit: int | None) -> Iterator[str]:
    headings = tr("period|object|indicator|verdict|actual|norm", "период|объект|показатель|оценка|факт|норма")
    titles = {
        "closed": tr("Verdicts that flipped in closed periods", "Изменившиеся оценки закрытых периодов"),
        "NOT closed": tr("Verdicts that flipped in open periods", "Изменившиеся оценки текущих периодов"),
    }
    for which, title in titles.items():
        # Whole years first: they are what a unit is judged by.
        order = "length(period) > 4, period DESC, object, indicator"
        total, rows = _listed(comparison, f"({_FLIPPED} AND {which})", order, limit)
        cells = [
            [
                row["period"],
                row["object"],
                row["indicator"],
                _moved(_verdict(row["met_before"]), _verdict(row["met_after"])),
                _moved(row["actual_before"], row["actual_after"]),
                _moved(row["norm_before"], row["norm_after"]),
            ]
            for row in rows
        ]
        yield from _section(title, total, headings.split("|"), cells)


def _norms(comparison: Comparison, limit: int | None) -> Iterator[str]:
    total, rows = _listed(comparison, "moved_norms", "norm_year DESC, object, norm", limit)
    cells = [[str(row["norm_year"]), row["object"], row["norm"], _moved(row["before"], row["after"])] for row in rows]
    headings = tr("year|object|norm|value", "год|объект|норма|значение").split("|")
    yield from _section(tr("Norms that moved", "Изменившиеся нормы"), total, headings, cells)


def _changed_rows(comparison: Comparison, limit: int | None) -> Iterator[str]:
    headings = tr("change|object|date|details", "изменение|объект|дата|подробности").split("|")
    sections = [
        ("failures", tr("Failures", "Отказы"), ("category", "duration_h", "loss_h", "sources")),
        ("objects", tr("Register rows", "Строки реестра"), ("unit", "railway", "section", "line_class")),
        ("corrections", tr("Corrections", "Корректировки"), ("action", "reason", "author", "applied")),
    ]
    for table, title, telling in sections:
        total, rows = _listed(comparison, f"changed_{table}", "ALL", limit)
        cells = [
            [
                _change(row["change"]),
                row["object"],
                _shown(row.get("started_at") or row.get("valid_from")),
                _details(row, telling),
            ]
            for row in rows
        ]
        yield from _section(title, total, headings, cells)


def _files_and_settings(comparison: Comparison, limit: int | None) -> Iterator[str]:
    files = comparison.changed_files()
    cells = [[_change(change), file] for change, file in files[:limit]]
    yield from _section(tr("Files", "Файлы"), len(files), tr("change|file", "изменение|файл").split("|"), cells)
    settings = comparison.changed_settings()
    cells = [
        [key, _moved(*(None if value is None else json.dumps(value, ensure_ascii=False) for value in values))]
        for key, *values in settings
    ]
    headings = tr("setting|value", "параметр|значение").split("|")
    yield from _section(tr("Settings", "Параметры"), len(settings), headings, cells)
