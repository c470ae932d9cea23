"""What `risk` and `allocate` share: reading their file, and printing a table with notes."""

import csv
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.intake.reader import read_file
from railrel_pipeline.settings.model import Settings

Row = dict[str, Any]


def read_rows(source: Source, path: Path, settings: Settings) -> list[Row]:
    """Whatever in the file is passed over is said on standard error."""
    read = read_file(source, path, settings.sources.get(source.name), timezone=settings.timezone)
    for sheet in read.report.sheets:
        if sheet.trailing_notes:
            reason = tr(
                "mend this row or, if it is a note, remove it", "исправьте строку, а если это примечание, удалите"
            )
            raise bad_row(path, {"sheet": sheet.name, "row": sheet.trailing_notes[0]}, reason)
    for note in read.report.notes:
        print(f"{tr('Warning', 'Внимание')}: {path}: {note}", file=sys.stderr)
    if not len(read.rows):
        raise UserError(f"{path}: " + tr("it has no rows", "в файле нет строк"))
    return list(read.rows.to_pylist())


def bad_row(path: Path, row: Row, reason: str) -> UserError:
    sheet = f"{tr('sheet', 'лист')} {row['sheet']}, " if row["sheet"] else ""
    return UserError(f"{path}: {sheet}{tr('row', 'строка')} {row['row']}: {reason}")


def figure(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def show(rows: Sequence[Mapping[str, Any]], notes: Iterable[str], form: str) -> None:
    """As CSV, numbers keep every digit and the notes go to standard error."""
    if form == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([list(rows[0]), *([_for_csv(value) for value in row.values()] for row in rows)])
        print("\n".join(notes), file=sys.stderr)
        return
    lines = [list(rows[0]), *([_for_reading(value) for value in row.values()] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *cells in lines:
        print("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip())
    print("\n".join(["", *notes]))


def _for_csv(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such a name as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value


def _for_reading(value: object) -> str:
    if isinstance(value, bool):
        return tr("yes", "да") if value else tr("NO", "НЕТ")
    return figure(value) if isinstance(value, float) else "" if value is None else str(value)
