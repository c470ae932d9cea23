"""The details of an XLSB workbook, from its records as [MS-XLSB] numbers them."""

import struct
from collections.abc import Iterator

from railrel_pipeline.intake.formats.details import BookDetails, SheetDetails
from railrel_pipeline.intake.formats.grid import check_cells
from railrel_pipeline.intake.formats.office_package import OfficePackage
from railrel_pipeline.intake.formats.typed_cells import (
    DAY_ZERO_1904,
    ERRORS,
    OTHER_ERROR,
    TimeForm,
    serial_text,
    time_form,
)

ROW, SHORT_NUMBER, ERROR, NUMBER, FORMULA_TEXT, FORMULA_NUMBER, FORMULA_ERROR = 0, 2, 3, 5, 8, 9, 11
FORMAT, STYLE, PROPERTIES, SHEET, CALCULATION, MERGE, CELL_STYLES_BEGIN = 44, 47, 153, 156, 157, 176, 617
SHARED_TEXT, SHARED_ITEM = 7, 19
_FLAGS_OF_CALCULATION = 24
"""The byte of that record whose lowest bit asks for all formulas to be calculated on opening."""


def xlsb_details(package: OfficePackage) -> BookDetails:
    details, parts = BookDetails("XLSB"), {}
    for kind, data in _records(package.read(package.book)):
        if kind == PROPERTIES and data[0] & 1:
            details.day_zero = DAY_ZERO_1904
        elif kind == CALCULATION:
            details.calculated = len(data) > _FLAGS_OF_CALCULATION and not data[_FLAGS_OF_CALCULATION] & 1
        elif kind == SHEET:
            link, end = _text(data, 8)
            parts[_text(data, end)[0]] = package.worksheet(link)
    times = _time_styles(package.read(package.part_of_kind("styles")))
    texts = package.read(package.part_of_kind("sharedStrings"))
    items = (data for kind, data in _records(texts) if kind == SHARED_ITEM)
    shared = {number: len(_text(data, 1)[0].encode()) for number, data in enumerate(items)}
    details.sheets = {name: _sheet(package.read(part), times, shared, details) for name, part in parts.items() if part}
    return details


def _time_styles(content: bytes) -> dict[int, TimeForm]:
    codes: dict[int, str] = {}
    formats: list[int] = []
    for kind, data in _records(content):
        if kind == FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _text(data, 2)[0]
        elif kind == CELL_STYLES_BEGIN:
            formats = []
        elif kind == STYLE:
            formats.append(struct.unpack_from("<H", data, 2)[0])
    return {index: form for index, number in enumerate(formats) if (form := time_form(number, codes.get(number)))}


def _sheet(content: bytes, times: dict[int, TimeForm], shared: dict[int, int], book: BookDetails) -> SheetDetails:
    details, row, width = SheetDetails(), 0, 0
    for kind, data in _records(content):
        if kind == ROW:
            (row,) = struct.unpack_from("<I", data)
        elif kind == MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            details.merges.append((top, left, bottom, right))
        elif SHORT_NUMBER <= kind <= FORMULA_ERROR:
            column, style = struct.unpack_from("<II", data)
            width = max(width, column + 1)
            check_cells((row + 1) * width)
            if kind in (ERROR, FORMULA_ERROR):
                details.texts[row, column] = ERRORS.get(data[8], OTHER_ERROR)
            elif kind == SHARED_TEXT:
                book.count_text(shared.get(struct.unpack_from("<I", data, 8)[0], 0))
            elif kind in (SHORT_NUMBER, NUMBER, FORMULA_NUMBER) and (form := times.get(style & 0xFFFFFF)):
                details.texts[row, column] = serial_text(_number(kind, data), form, book.day_zero)
            if kind in (FORMULA_TEXT, FORMULA_NUMBER):
                details.formulas.append((row, column))
    return details


def _number(kind: int, data: bytes) -> float:
    """A short number is a 30-bit integer or the upper part of a real; its lowest bit says to divide it by 100."""
    if kind != SHORT_NUMBER:
        return struct.unpack_from("<d", data, 8)[0]
    (packed,) = struct.unpack_from("<i", data, 8)
    value = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<ii", 0, packed & ~3))[0]
    return value / 100 if packed & 1 else value


def _text(data: bytes, start: int) -> tuple[str, int]:
    """A string that follows its length, and where it ends."""
    (length,) = struct.unpack_from("<i", data, start)
    end = start + 4 + 2 * max(length, 0)
    return data[start + 4 : end].decode("utf-16-le", "replace"), end


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varying_integer(content, at)
        size, at = _varying_integer(content, at)
        yield kind, content[at : at + size]
        at += size


def _varying_integer(content: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, the lowest first; the eighth says that another byte follows."""
    value = 0
    for shift in (0, 7, 14, 21):
        value |= (content[at] & 0x7F) << shift
        at += 1
        if content[at - 1] < 0x80:
            break
    return value, at
