"""The formats in which `railrel sql` gives its answer."""

import csv
import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, BinaryIO, TextIO

from duckdb import DuckDBPyRelation as Relation

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.core.warehouse import Connection, quote_name

TABLE_ROWS = 10_000
_ROWS_AT_ONCE = 10_000
_EXCEL_DIGITS = 15
_WIDEST_COLUMN = 60
_WHOLE = {sign + size for sign in ("", "u") for size in ("tinyint", "smallint", "integer", "bigint", "hugeint")}
_REAL = {"float", "double", "decimal"}
_MOMENTS = {"timestamp", "timestamp_s", "timestamp_ms", "timestamp_ns", "timestamp with time zone"}


@dataclass(frozen=True)
class Answer:
    con: Connection
    table: str

    @property
    def relation(self) -> Relation:
        return self.con.sql(f"FROM {self.table}")

    @property
    def columns(self) -> list[str]:
        return self.relation.columns

    def rows(self) -> Iterator[tuple[Any, ...]]:
        result = self.con.execute(f"FROM {self.table}")
        while rows := result.fetchmany(_ROWS_AT_ONCE):
            yield from rows


def write_table(answer: Answer, out: TextIO) -> None:
    rows = answer.relation.limit(TABLE_ROWS + 1).fetchall()
    print("\n".join(text_table(answer.columns, rows[:TABLE_ROWS])), file=out)
    if len(rows) > TABLE_ROWS:
        more = tr(
            f"Only the first {TABLE_ROWS} rows are shown; --format csv gives all.",
            f"Показаны первые {TABLE_ROWS} строк; все даст --format csv.",
        )
        print(more, file=out)


def write_csv(answer: Answer, out: TextIO) -> None:
    def cell(value: object) -> object:
        """Excel must not take a user's text for a formula."""
        return "'" + value if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value

    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(answer.columns)
    writer.writerows(map(cell, row) for row in answer.rows())


def _plain(value: Any) -> Any:
    """A value that JSON can hold."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int | str):
        return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def write_json(answer: Answer, out: TextIO) -> None:
    columns = answer.columns
    out.write("[")
    for number, row in enumerate(answer.rows()):
        record = json.dumps(_plain(dict(zip(columns, row, strict=True))), ensure_ascii=False)
        out.write((",\n" if number else "\n") + record)
    out.write("\n]\n")


def _for_excel(rows: Relation) -> Relation:
    """Only the types that a cell has. What a cell would change becomes text: a list, a number of over 15 digits."""

    def holds(condition: str) -> bool:
        return rows.aggregate(f"coalesce(bool_and({condition}), true)").fetchall() == [(True,)]

    def value(column: str, kind: str) -> str:
        if kind == "boolean":
            return column
        if kind in _REAL:
            return f"CASE WHEN isfinite({column}::DOUBLE) THEN {column}::DOUBLE END"
        if kind in _WHOLE and holds(f"abs({column}::DOUBLE) < 1e{_EXCEL_DIGITS}"):
            return f"{column}::BIGINT"
        # Excel's calendar has a 29 February 1900, and nothing before that year.
        if (kind == "date" or kind in _MOMENTS) and holds(f"{column} BETWEEN '1900-03-01' AND '9999-12-31'"):
            return column if kind == "date" else f"{column}::TIMESTAMP::TIMESTAMP_S"
        return f"{column}::VARCHAR"

    columns = zip(map(quote_name, rows.columns), rows.types, strict=True)
    return rows.select(", ".join(f"{value(column, kind.id)} AS {column}" for column, kind in columns))


def write_excel_csv(answer: Answer, out: BinaryIO) -> None:
    from railrel_pipeline.report import excel_csv

    rows = _for_excel(answer.relation)
    is_text = [kind.id == "varchar" for kind in rows.types]
    out.write(excel_csv.heading_line(rows.columns))
    for batch in rows.to_arrow_reader(_ROWS_AT_ONCE):
        columns = zip(batch.columns, is_text, strict=True)
        cells = [excel_csv.coded_cells(values, users_text=text) for values, text in columns]
        out.write(excel_csv.Lines(cells).text())


def write_xlsx(answer: Answer, out: BinaryIO) -> None:
    from railrel_pipeline.report.parts import Column
    from railrel_pipeline.report.xlsx import MOST_ROWS, Book

    if (count := len(answer.relation)) >= MOST_ROWS:
        raise UserError(
            tr(
                f"The answer has {count} rows, and a sheet holds {MOST_ROWS - 1}. Narrow the query, or use CSV.",
                f"В ответе строк: {count}, а лист вмещает {MOST_ROWS - 1}. Сузьте запрос или выберите CSV.",
            )
        )
    rows = _for_excel(answer.relation)
    formats = {"date": "dd.mm.yyyy", "timestamp_s": "dd.mm.yyyy hh:mm:ss", "varchar": "@"}
    [longest] = rows.aggregate("coalesce(max(length(COLUMNS(*)::VARCHAR)), 0)").fetchall()
    columns = [
        Column(name, (name, name), formats.get(kind.id, "General"), min(max(length, len(name)) + 3, _WIDEST_COLUMN))
        for name, kind, length in zip(rows.columns, rows.types, longest, strict=True)
    ]
    book = Book()
    page = book.workbook.add_worksheet(tr("Answer", "Ответ"))
    page.freeze_panes(1, 0)
    book.add_table(page, rows.to_arrow_table(), columns)
    book.save(out)


TEXT_WRITERS: dict[str, Callable[[Answer, TextIO], None]] = {"table": write_table, "csv": write_csv, "json": write_json}
BINARY_WRITERS: dict[str, Callable[[Answer, BinaryIO], None]] = {"excel-csv": write_excel_csv, "xlsx": write_xlsx}
