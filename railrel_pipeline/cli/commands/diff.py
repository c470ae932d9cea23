"""`railrel diff`: what differs between two editions or folders of results, and what made it differ."""

import csv
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path

import duckdb

from railrel_pipeline.cli.diff_text import comparison_text
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.comparison import FLIPPED, Comparison, Results
from railrel_pipeline.publishing.previous import previous_folder
from railrel_pipeline.publishing.published import Published, read_published
from railrel_pipeline.records import editions
from railrel_pipeline.settings.model import load_settings

SHOWN = 20
"""Rows of each list, without --all."""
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
                return list(comparison_text(comparison, None if args.all else SHOWN)), []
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

    result = comparison.con.execute(f"{FLIPPED} ORDER BY period, object, indicator")
    return [[column[0] for column in result.description], *([cell(v) for v in row] for row in result.fetchall())]
