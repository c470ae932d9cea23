"""The details of an OpenDocument spreadsheet."""

import re
import zipfile
from datetime import datetime, timedelta
from itertools import product
from xml.etree import ElementTree

from railrel_pipeline.cells.text import NO_RESULT
from railrel_pipeline.intake.formats.details import BookDetails, SheetDetails
from railrel_pipeline.intake.formats.grid import check_cells, protected
from railrel_pipeline.intake.formats.typed_cells import OTHER_ERROR, TimeForm, serial_text, time_text

_TABLE, _OFFICE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("table", "office", "text"))
_LENGTH = re.compile(r"(-?)P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPREADSHEET_PROGRAM = re.compile(rb"generator>[^<]*Office")


def ods_details(archive: zipfile.ZipFile) -> BookDetails:
    names = archive.namelist()
    if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise protected()
    book = BookDetails("ODS")
    book.calculated = "meta.xml" in names and bool(_SPREADSHEET_PROGRAM.search(archive.read("meta.xml")))
    sheet, row, width = SheetDetails(), 0, 0
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == f"{_TABLE}null-date" and (day := element.get(f"{_TABLE}date-value")):
                book.day_zero = datetime.fromisoformat(day[:10])
            elif element.tag == f"{_TABLE}table":
                book.sheets[element.get(f"{_TABLE}name", "")] = sheet
                sheet, row, width = SheetDetails(), 0, 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
                width = _visit_row(element, rows, width, sheet, book)
                row = rows.stop
                element.clear()
    return book


def _visit_row(row: ElementTree.Element, rows: range, width: int, sheet: SheetDetails, book: BookDetails) -> int:
    """Note the details of a row, which may stand for several equal ones. Returns the filled width of the sheet."""
    columns = range(0)
    for cell in row:
        columns = range(columns.stop, columns.stop + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if down > 1 or across > 1:
            sheet.merges.append((rows.start, columns.start, rows.start + down - 1, columns.start + across - 1))
        kinds = {value for key, value in cell.items() if key.endswith("}value-type")}
        is_formula = f"{_TABLE}formula" in cell.attrib
        if not (len(cell) or kinds or is_formula):
            continue
        width = max(width, columns.stop)
        check_cells(rows.stop * width)
        book.count_text(_text_bytes(cell) * len(rows) * len(columns))
        if text := _better_text(cell, kinds, book.day_zero):
            sheet.texts.update(dict.fromkeys(product(rows, columns), text))
        if is_formula:
            sheet.formulas += product(rows, columns)
    return width


def _text_bytes(cell: ElementTree.Element) -> int:
    """A run of spaces is stored as its length."""
    spaces = sum(int(run.get(f"{_TEXT}c", 1)) for run in cell.iter(f"{_TEXT}s"))
    return spaces + len((cell.get(f"{_OFFICE}string-value") or "".join(cell.itertext())).encode())


def _better_text(cell: ElementTree.Element, kinds: set[str], day_zero: datetime) -> str | None:
    displayed = "".join(text for line in cell.iterfind(f"{_TEXT}p") for text in line.itertext())
    if "error" in kinds:
        return displayed if displayed.startswith("#") else OTHER_ERROR
    if not kinds and not len(cell):
        return NO_RESULT
    if found := _LENGTH.fullmatch(cell.get(f"{_OFFICE}time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        form = _displayed_form(length, displayed)
        return time_text(-length, form) if found[1] else serial_text(length / timedelta(days=1), form, day_zero)
    if (day := cell.get(f"{_OFFICE}date-value", "")) and "1899" <= day < "1901":
        # A long time in a date format. LibreOffice counts days otherwise than Excel here.
        return serial_text((datetime.fromisoformat(day[:19]) - day_zero) / timedelta(days=1), None, day_zero)
    return None


def _displayed_form(length: timedelta, displayed: str) -> TimeForm:
    found = re.fullmatch(r"(\d+):(\d\d)(?:[.,]\d+)?", displayed)
    if not found:
        return "h:mm:ss"
    minutes, seconds = divmod(int(length.total_seconds()), 60)
    first, second = int(found[1]), int(found[2])
    shows_hours = second == minutes % 60 and first in (minutes // 60, minutes // 60 % 24)
    return "exact" if not shows_hours and second == seconds else "h:mm"
