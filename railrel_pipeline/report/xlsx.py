"""An Excel workbook whose long tables are written quickly.

XlsxWriter lays out the workbook: styles, headings, panes, charts, print settings. It takes about 10 µs a cell, so a
long table gets only one row of sample cells from it, and that row is then replaced by those of `sheet_rows`.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.utility import xl_rowcol_to_cell
from xlsxwriter.worksheet import Worksheet

from railrel_pipeline.report.cell_looks import Look, Looks, looks_of
from railrel_pipeline.report.parts import Column
from railrel_pipeline.report.sheet_rows import Styles, rows_xml

MOST_ROWS = 1_048_576
"""Excel's limit for a sheet."""
NAVY, GREY = "#17324D", "#55616E"
COLOURS: dict[str, dict[str, object]] = {
    "plain": {},
    "true": {"bg_color": "#E3F1E6"},
    "false": {"bg_color": "#F9DAD6", "font_color": "#9C1C12", "bold": True},
    "negligible": {"bg_color": "#E3F1E6"},
    "tolerable": {"bg_color": "#FCF1C4"},
    "undesirable": {"bg_color": "#FBD5AE"},
    "intolerable": {"bg_color": "#F4B6B0", "bold": True},
    "heading": {"bold": True, "font_color": "white", "bg_color": NAVY, "text_wrap": True, "valign": "top"},
}
"""By `cell_looks.TONES`, and for headings."""
NOT_MET = '" ✗"'
"""Ends the number format of a figure that misses its norm, for those who print in black."""


@dataclass(frozen=True)
class _LongTable:
    rows: pa.Table
    columns: Sequence[Column]
    looks: Sequence[Looks]
    first_row: int
    """Counted from 0."""


class Book:
    def __init__(self) -> None:
        self._frame = io.BytesIO()
        font = {"font_name": "Arial", "font_size": 10}
        self.workbook = Workbook(self._frame, {"in_memory": True, "default_format_properties": font})
        # A fixed date, so that the same results give the same file.
        self.workbook.set_properties({"title": "railrel", "created": datetime(2000, 1, 1)})
        self._styles: dict[tuple[object, ...], Format] = {}
        self._tables: dict[str, _LongTable] = {}
        self.contents: dict[str, str] = {}
        """What each sheet holds, by its tab."""

    def add_sheet(self, tab: str, holds: str) -> Worksheet:
        self.contents[tab] = holds
        return self.workbook.add_worksheet(tab)

    def style(self, **properties: object) -> Format:
        key = (*properties, *properties.values())
        return self._styles.get(key) or self._styles.setdefault(key, self.workbook.add_format(properties))

    def add_table(self, page: Worksheet, rows: pa.Table, columns: Sequence[Column], heading_row: int = 0) -> None:
        """Headings with filters, and the rows under them. Nothing else may stand below."""
        for i, column in enumerate(columns):
            page.set_column(i, i, column.width + 2)
            page.write_string(heading_row, i, column.title, self._cell_style(column.format, Look("heading")))
        looks = looks_of(rows, columns)
        samples = [(column.format, look) for column, own in zip(columns, looks, strict=True) for look in own.distinct]
        for i, sample in enumerate(samples):
            page.write_blank(heading_row + 1, i, None, self._cell_style(*sample))
        last_row, last_column = heading_row + len(rows), len(columns) - 1
        page.autofilter(heading_row, 0, last_row, last_column)
        page.ignore_errors({"number_stored_as_text": f"A1:{xl_rowcol_to_cell(last_row + 1, last_column)}"})
        self._tables[f"xl/worksheets/sheet{page.index + 1}.xml"] = _LongTable(rows, columns, looks, heading_row + 1)

    def _cell_style(self, number_format: str, look: Look) -> Format:
        if number_format == "@":
            return self.style(num_format=number_format, align="left", indent=1, **COLOURS[look.tone])
        number_format += number_format[-1] * look.more_digits + (NOT_MET if look.tone == "false" else "")
        return self.style(num_format=number_format, align="right", shrink=look.more_digits > 0, **COLOURS[look.tone])

    def save(self, file: Path | BinaryIO) -> None:
        self.workbook.close()
        with (
            zipfile.ZipFile(self._frame) as laid_out,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
        ):
            for name in laid_out.namelist():
                content, table = laid_out.read(name), self._tables.get(name)
                with out.open(name, "w") as part:
                    part.writelines(_with_rows(content.decode(), table) if table else [content])


def _styles(looks: Looks, numbers: list[str]) -> Styles:
    return numbers[0] if looks.of_rows is None else pa.array(numbers, pa.string()).take(looks.of_rows)


def _with_rows(xml: str, table: _LongTable) -> Iterator[bytes | memoryview]:
    before, samples, after = re.split(f'<row r="{table.first_row + 1}"[^>]*>(.*?)</row>', xml)
    numbers = iter(re.findall(r' s="(\d+)"', samples))
    styles = [_styles(looks, [next(numbers) for _ in looks.distinct]) for looks in table.looks]
    corner = xl_rowcol_to_cell(table.first_row - 1 + len(table.rows), len(table.columns) - 1)
    before = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', before)
    yield re.sub(r'(<row r="\d+") spans="[^"]*"', r"\1", before).encode()
    yield from rows_xml(table.rows, table.columns, styles, table.first_row + 1)
    yield after.encode()
