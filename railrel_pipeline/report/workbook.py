"""Write `report.xlsx`.

XlsxWriter lays out the workbook: styles, headings, panes, filters, print settings. It takes about 10 µs a cell, so
each sheet gets only one row of sample cells from it, and that row is then replaced by those of `sheet_rows`.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import product
from pathlib import Path

import pyarrow as pa
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_rowcol_to_cell

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.report.parts import Sheet, all_sheets, fetch
from railrel_pipeline.report.sheet_rows import TONES, rows_xml
from railrel_pipeline.report.views import NORM_YEARS, report_views
from railrel_pipeline.report.words import NORM_STATUSES

HEADING_ROW = 3
"""Counted from 1, under the title and the note."""
_COLOURS: dict[str, dict[str, object]] = {
    "plain": {},
    "true": {"bg_color": "#E3F1E6"},
    "false": {"bg_color": "#F9DAD6", "font_color": "#9C1C12", "bold": True},
    "negligible": {"bg_color": "#E3F1E6"},
    "tolerable": {"bg_color": "#FCF1C4"},
    "undesirable": {"bg_color": "#FBD5AE"},
    "intolerable": {"bg_color": "#F4B6B0", "bold": True},
    "heading": {"bold": True, "font_color": "white", "bg_color": "#17324D", "text_wrap": True, "valign": "top"},
}


@dataclass(frozen=True)
class _Filled:
    sheet: Sheet
    rows: pa.Table
    all_rows: int


def write_workbook(con: Connection, path: Path) -> None:
    filled = []
    with report_views(con):
        standing = _standing(con)
        for sheet in all_sheets():
            rows = fetch(con, sheet.query)
            if len(rows) or not sheet.optional:
                filled.append(_Filled(sheet, rows.slice(0, sheet.most_rows), len(rows)))

    frame = io.BytesIO()
    with Workbook(frame, {"in_memory": True}) as book:
        # A fixed date, so that the same results give the same file.
        book.set_properties({"title": "railrel", "created": datetime(2000, 1, 1)})
        style = cache(lambda number_format, tone: book.add_format({**_aligned(number_format), **_COLOURS[tone]}))
        for one in filled:
            _lay_out(book, one, standing, style)

    by_file = {f"xl/worksheets/sheet{number}.xml": one for number, one in enumerate(filled, 1)}
    with zipfile.ZipFile(frame) as laid_out, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out:
        for name in laid_out.namelist():
            content = laid_out.read(name)
            with out.open(name, "w") as part:
                part.writelines(_with_rows(content.decode(), by_file[name]) if name in by_file else [content])


def _standing(con: Connection) -> str:
    """What every sheet says of the norms and the data."""
    years = con.sql(f"SELECT norm_year, norm_status FROM ({NORM_YEARS}) ORDER BY norm_year").fetchall()
    norms = "; ".join(f"{year} — {tr(*NORM_STATUSES[status])}" for year, status in years) or tr("none", "нет")
    [(synthetic,)] = con.sql(
        "SELECT bool_or(synthetic) FROM (SELECT synthetic FROM input_files UNION SELECT synthetic FROM approved_norms)"
    ).fetchall()
    warning = tr("CONTAINS SYNTHETIC DATA. ", "СОДЕРЖИТ СИНТЕТИЧЕСКИЕ ДАННЫЕ. ") if synthetic else ""
    return warning + tr(f"Norms: {norms}.", f"Нормы: {norms}.")


def _aligned(number_format: str) -> dict[str, object]:
    return {
        "num_format": number_format,
        **({"align": "left", "indent": 1} if number_format == "@" else {"align": "right"}),
    }


def _lay_out(book: Workbook, filled: _Filled, standing: str, style: Callable[[str, str], Format]) -> None:
    sheet, shown, last_column = filled.sheet, len(filled.rows), len(filled.sheet.columns) - 1
    page = book.add_worksheet(tr(*sheet.tab))
    notes = [standing, tr(*sheet.note)]
    if shown < filled.all_rows:
        english = f"Only the first {shown} of {filled.all_rows} rows; all are in out/tables."
        notes.insert(0, tr(english, f"Только первые {shown} строк из {filled.all_rows}; все строки — в out/tables."))
    elif not shown:
        notes.insert(0, tr("There are no rows.", "Строк нет."))
    page.write_string(0, 0, tr(*sheet.title), book.add_format({"bold": True, "font_size": 14}))
    page.write_string(1, 0, " ".join(filter(None, notes)), book.add_format({"font_color": "#55616E"}))

    page.set_row(HEADING_ROW - 1, 62)
    for i, column in enumerate(sheet.columns):
        page.set_column(i, i, column.width + 2)
        page.write_string(HEADING_ROW - 1, i, tr(*column.heading), style(column.format, "heading"))
    for i, (column, tone) in enumerate(product(sheet.columns, TONES)):
        tone = tone if column.tone else "plain"
        mark = '" ✗"' if tone == "false" and column.format != "@" else ""
        page.write_blank(HEADING_ROW, i, None, style(column.format + mark, tone))

    page.freeze_panes(HEADING_ROW, sheet.frozen_columns)
    page.autofilter(HEADING_ROW - 1, 0, HEADING_ROW - 1 + shown, last_column)
    page.ignore_errors({"number_stored_as_text": f"A1:{xl_rowcol_to_cell(HEADING_ROW + shown, last_column)}"})
    page.set_landscape()
    page.set_paper(9)
    page.fit_to_pages(1, 0)
    page.repeat_rows(0, HEADING_ROW - 1)


def _with_rows(xml: str, filled: _Filled) -> Iterator[bytes]:
    columns = filled.sheet.columns
    before, samples, after = re.split(f'<row r="{HEADING_ROW + 1}"[^>]*>(.*?)</row>', xml)
    numbers = re.findall(r' s="(\d+)"', samples)
    styles = [numbers[i : i + len(TONES)] for i in range(0, len(numbers), len(TONES))]
    corner = xl_rowcol_to_cell(HEADING_ROW - 1 + len(filled.rows), len(columns) - 1)
    before = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', before)
    yield re.sub(r'(<row r="\d+") spans="[^"]*"', r"\1", before).encode()
    yield from rows_xml(filled.rows, columns, styles, HEADING_ROW + 1)
    yield after.encode()
