"""Excel 2003 XML workbooks, which are often named .xls."""

import re
from datetime import datetime, timedelta
from xml.etree import ElementTree

from railrel_pipeline.cells.text import NO_RESULT
from railrel_pipeline.intake.formats.details import BookDetails, SheetDetails
from railrel_pipeline.intake.formats.grid import Sheet, check_cells, damaged
from railrel_pipeline.intake.formats.spans import SpannedRows
from railrel_pipeline.intake.formats.typed_cells import (
    DAY_ZERO_1904,
    OTHER_ERROR,
    TimeForm,
    cell_text,
    serial_text,
    time_form,
)

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NAMED_FORMATS = {"Short Time": "h:mm", "Medium Time": "h:mm", "Long Time": "h:mm:ss"}
_OTHER_NAME = re.compile(r"General.*|.* Date|.*Currency|Fixed|Standard|Percent|Scientific|Yes/No|True/False|On/Off")


def xml_sheets(text: str) -> list[Sheet]:
    try:
        book = ElementTree.fromstring(re.sub(r"^\s*<\?xml .*?\?>", "", text))
        details = BookDetails("Excel 2003 XML", calculated=book.find("{*}ExcelWorkbook") is not None)
        if book.find("{*}ExcelWorkbook/{*}Date1904") is not None:
            details.day_zero = DAY_ZERO_1904
        times = {style.get(f"{_SS}ID"): _time_form(style) for style in book.iter(f"{_SS}Style")}
        return [_sheet(sheet, details, times) for sheet in book.iter(f"{_SS}Worksheet")]
    except (ElementTree.ParseError, ValueError, OverflowError):
        raise damaged() from None


def _time_form(style: ElementTree.Element) -> TimeForm | None:
    code = next((one.get(f"{_SS}Format", "") for one in style.iter(f"{_SS}NumberFormat")), "")
    return None if _OTHER_NAME.fullmatch(code) else time_form(None, _NAMED_FORMATS.get(code, code))


def _sheet(sheet: ElementTree.Element, book: BookDetails, times: dict[str | None, TimeForm | None]) -> Sheet:
    name = sheet.get(f"{_SS}Name", "")
    details = book.sheets[name] = SheetDetails()
    rows: list[list[str]] = []
    grid, width = SpannedRows(), 1
    for row in sheet.iter(f"{_SS}Row"):
        number = int(row.get(f"{_SS}Index", len(rows) + 1))
        check_cells(number * width)
        rows += [grid.end_row()[0] for _ in range(number - 1 - len(rows))]
        for cell in row.iter(f"{_SS}Cell"):
            text = _text(cell, times.get(cell.get(f"{_SS}StyleID", "")), book.day_zero)
            down, across = (int(cell.get(f"{_SS}Merge{way}", 0)) + 1 for way in ("Down", "Across"))
            index = cell.get(f"{_SS}Index")
            column = grid.put(text, down, across, int(index) - 1 if index else None)
            if cell.get(f"{_SS}Formula"):
                details.formulas.append((len(rows), column))
        cells, spans = grid.end_row()
        details.merges += [(len(rows), left, len(rows) + down - 1, left + across - 1) for left, down, across in spans]
        rows.append(cells)
        width = max(width, len(cells))
    return book.sheet(name, rows, hidden="Hidden" in sheet.findtext(".//{*}Visible", ""))


def _text(cell: ElementTree.Element, form: TimeForm | None, day_zero: datetime) -> str:
    data = cell.find(f"{_SS}Data")
    text, kind = ("", "") if data is None else ("".join(data.itertext()), data.get(f"{_SS}Type"))
    if kind == "Error":
        return text if text.startswith("#") else OTHER_ERROR
    if not text:
        return NO_RESULT if cell.get(f"{_SS}Formula") and kind != "String" else ""
    if kind == "Number":
        return serial_text(float(text), form, day_zero) if form else cell_text(float(text))
    if kind == "DateTime" and text[:4] in ("1899", "1900", str(day_zero.year)):
        return serial_text(_days(datetime.fromisoformat(text), day_zero), form, day_zero)
    return text.removesuffix(".000") if kind == "DateTime" else text


def _days(value: datetime, day_zero: datetime) -> float:
    """A time or a duration is stored as a date. Excel counts from 31 December 1899, and has a 29 February 1900."""
    if value.year <= 1900:
        day_zero = datetime(1899, 12, 31 if datetime(1899, 12, 31) <= value < datetime(1900, 3, 1) else 30)
    return (value - day_zero) / timedelta(days=1)
