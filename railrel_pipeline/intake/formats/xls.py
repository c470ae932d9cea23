"""Binary workbooks from Excel 2 to Excel 2003. xlrd reads the cells; formulas are found among the records."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import datetime

import xlrd
from xlrd import compdoc

from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.details import BookDetails, Place, SheetDetails
from railrel_pipeline.intake.formats.encodings import code_page
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, check_text_of, damaged, protected
from railrel_pipeline.intake.formats.typed_cells import (
    DAY_ZERO_1904,
    ERRORS,
    OTHER_ERROR,
    TimeForm,
    cell_text,
    serial_text,
    time_form,
)

# Record numbers of [MS-XLS] and of its forerunners.
BEGIN, FORMULA = (0x0009, 0x0209, 0x0409, 0x0809), (0x0006, 0x0206, 0x0406)
END, SHEET, CALCULATED_BY = 0x000A, 0x0085, 0x01C1
EXCEL_95, EXCEL_97 = 50, 80
"""As xlrd numbers the versions. From Excel 97 on, text is Unicode."""
_SECTOR_BYTES = 512
_ENCODING_SAMPLE_BYTES = 3000


def xls_sheets(content: bytes, encoding: str | None) -> list[Sheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise protected()
    try:
        return _sheets(_record_stream(content), encoding)
    except (BadFile, MemoryError):
        raise
    except Exception as error:
        # On damaged bytes xlrd raises errors of every class.
        raise (protected() if "encrypted" in str(error) else damaged()) from None


def _record_stream(content: bytes) -> bytes:
    if not content.startswith(compdoc.SIGNATURE):
        return content
    # 1C writes sectors that two streams share. Excel opens such files, and the records in them are whole.
    document = compdoc.CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for name in ("Workbook", "Book"):
        memory, start, length = document.locate_named_stream(name)
        if memory:
            return bytes(memory[start : start + length])
    if len(content) % _SECTOR_BYTES:
        raise damaged()
    raise BadFile(
        tr(
            "this is a document, not a workbook; save the table from Excel as XLSX",
            "это документ, а не книга; сохраните таблицу из Excel как XLSX",
        )
    )


def _sheets(stream: bytes, encoding: str | None) -> list[Sheet]:
    book = _opened(stream, "latin-1")
    details = BookDetails("XLS")
    if book.biff_version < EXCEL_97:
        encoding = encoding or _code_page(book)
        book, details.form = _opened(stream, encoding), f"XLS, {encoding}"
    if book.datemode:
        details.day_zero = DAY_ZERO_1904
    details.calculated = any(kind == CALCULATED_BY for kind, _ in _records(stream, 0))
    times = {}
    for index, style in enumerate(book.xf_list):
        code = getattr(book.format_map.get(style.format_key), "format_str", None)
        times[index] = time_form(style.format_key, code)
    sheets = []
    for sheet, start in zip(book.sheets(), _sheet_starts(stream, book), strict=False):
        merges = [(top, left, below - 1, beside - 1) for top, below, left, beside in sheet.merged_cells]
        details.sheets[sheet.name] = SheetDetails(formulas=_formulas(stream, start), merges=merges)
        rows = [
            [_text(cell, times.get(cell.xf_index), details.day_zero) for cell in sheet.row(number)]
            for number in range(sheet.nrows)
        ]
        check_text_of(rows)
        width = max(map(len, rows), default=0)
        rows = _recoded([row + [""] * (width - len(row)) for row in rows], encoding, book.biff_version)
        sheets.append(details.sheet(sheet.name, rows, hidden=bool(sheet.visibility)))
    return sheets


def _opened(stream: bytes, encoding: str) -> xlrd.Book:
    return xlrd.open_workbook_xls(
        file_contents=stream, encoding_override=encoding, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )


def _code_page(book: xlrd.Book) -> str:
    """Of a book opened as Latin-1. Programs such as 1C state no code page, or a Western one, and write Russian."""
    sample = b""
    for row in (sheet.row_values(number) for sheet in book.sheets() for number in range(sheet.nrows)):
        texts = [cell for cell in row if isinstance(cell, str) and not cell.isascii()]
        sample += "".join(f" {text}" for text in texts).encode("latin-1", "replace")
        if len(sample) > _ENCODING_SAMPLE_BYTES:
            break
    if book.codepage == 1251 or not sample:
        return "cp1251"
    found = code_page(sample)
    return f"cp{book.codepage}" if found == "cp1252" and book.codepage in range(1250, 1259) else found


def _recoded(rows: list[list[str]], encoding: str | None, version: int) -> list[list[str]]:
    """Some programs put the bytes of a code page where Excel 97 expects Unicode, so that ЛУГА shows as ËÓÃÀ."""
    text = " ".join(cell for row in rows for cell in row if not cell.isascii()) if version >= EXCEL_97 else ""
    if not re.search("[À-ÿ]{4}", text) or re.search("[^\0-ÿ]", text):
        return rows
    encoding = encoding or code_page(text[:_ENCODING_SAMPLE_BYTES].encode("latin-1"))
    return [[cell.encode("latin-1").decode(encoding, "replace") for cell in row] for row in rows]


def _text(cell: xlrd.sheet.Cell, form: TimeForm | None, day_zero: datetime) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ERRORS.get(cell.value, OTHER_ERROR)
    if cell.ctype == xlrd.XL_CELL_DATE or (form and cell.ctype == xlrd.XL_CELL_NUMBER):
        return serial_text(cell.value, form, day_zero)
    return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)


def _sheet_starts(stream: bytes, book: xlrd.Book) -> list[int]:
    """Where the records of each worksheet begin; the list of sheets also has charts and macros."""
    if book.biff_version < EXCEL_95:
        return [0] * book.nsheets
    listed = [struct.unpack_from("<iBB", data) for kind, data in _records(stream, 0) if kind == SHEET]
    return [start for start, _, kind in listed if kind == 0] or [0]


def _formulas(stream: bytes, start: int) -> list[Place]:
    return [struct.unpack_from("<HH", data) for kind, data in _records(stream, start) if kind in FORMULA]


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins here. A chart inside a sheet is a part within a part."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind in BEGIN) - (kind == END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
