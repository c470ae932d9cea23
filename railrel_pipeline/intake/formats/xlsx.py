"""The details of an XLSX workbook. Its XML is searched with patterns, which is several times faster than parsing."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

from railrel_pipeline.cells.text import NO_RESULT
from railrel_pipeline.core import limits
from railrel_pipeline.intake.formats.details import BookDetails, Place, SheetDetails
from railrel_pipeline.intake.formats.grid import check_cells
from railrel_pipeline.intake.formats.office_package import OfficePackage
from railrel_pipeline.intake.formats.typed_cells import DAY_ZERO_1904, OTHER_ERROR, TimeForm, serial_text, time_form

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>/]*>')
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row\b([^>]*)>|c\b([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>))", re.S)
_ROW_START = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_PLACE, _STYLE, _TYPE = (re.compile(rb"""\s%s=["']([^"']*)""" % name) for name in (b"r", b"s", b"t"))
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*?)?(?:/>|>([^<]*))")
_SHARED_ITEM, _TAG = re.compile(rb"<(?:\w+:)?si\b[^>]*>"), re.compile(rb"<[^>]*>")
_SHARED_CELL = re.compile(
    rb"""t=["']s["'][^>/]*>\s*"""
    rb"(?:<(?:\w+:)?f\b[^>]*>[^<]*(?:</[^>]*>\s*)?)?"  # a formula may stand before the text's number
    rb"<(?:\w+:)?v\b[^>]*>\s*(\d+)"
)
_TRUE = ("1", "true")


def xlsx_details(package: OfficePackage) -> BookDetails:
    book = ElementTree.fromstring(package.read(package.book))
    details = BookDetails("XLSX")
    if any(one.get("date1904") in _TRUE for one in book.iterfind("{*}workbookPr")):
        details.day_zero = DAY_ZERO_1904
    details.calculated = any(one.get("fullCalcOnLoad") not in _TRUE for one in book.iterfind("{*}calcPr"))
    times = _time_styles(package.read(package.part_of_kind("styles")))
    shared = _shared_sizes(package.read(package.part_of_kind("sharedStrings")))
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
        if part := package.worksheet(link):
            with package.open(part) as xml:
                details.sheets[sheet.get("name", "")] = _SheetSearch(times, shared, details).run(xml)
    return details


def _shared_sizes(content: bytes) -> dict[int, int]:
    """The bytes of each text that cells give by its number."""
    return {number: len(_TAG.sub(b"", item)) for number, item in enumerate(_SHARED_ITEM.split(content)[1:])}


def _time_styles(content: bytes) -> dict[bytes, TimeForm]:
    """The styles that show a time, by the number that cells give them."""
    if not content:
        return {}
    styles = ElementTree.fromstring(content)
    codes = {one.get("numFmtId"): one.get("formatCode") for one in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = [style.get("numFmtId", "0") for style in styles.iterfind("{*}cellXfs/{*}xf")]
    forms = {number: time_form(int(number), codes.get(number)) for number in set(formats)}
    return {b"%d" % index: form for index, number in enumerate(formats) if (form := forms[number])}


class _SheetSearch:
    def __init__(self, times: dict[bytes, TimeForm], shared: dict[int, int], book: BookDetails) -> None:
        self.times, self.shared, self.book, self.day_zero = times, shared, book, book.day_zero
        self.notable = re.compile(b"|".join([rb"""t=["']e["']|[<:]f[\s/>]""", *(b"s=[\"']%s[\"']" % s for s in times)]))
        self.details = SheetDetails()
        self.row = -1

    def run(self, xml: IO[bytes]) -> SheetDetails:
        height = width = 0
        for text in _whole_rows(xml):
            if cells := _FILLED.findall(text):
                height = max(height, int(cells[-1][1]))
                width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                check_cells(height * width)
            uses = Counter(_SHARED_CELL.findall(text)).items()
            self.book.count_text(sum(self.shared.get(int(number), 0) * count for number, count in uses))
            if self.notable.search(text):
                self._visit_cells(text)
            else:
                for attributes in _ROW_START.findall(text):
                    self._enter_row(attributes)
        return self.details

    def _enter_row(self, attributes: bytes) -> None:
        self.row = int(found[1]) - 1 if (found := _PLACE.search(attributes)) else self.row + 1

    def _visit_cells(self, text: bytes) -> None:
        """A row or a cell need not say where it stands; it then follows the one before."""
        last_stated, after = b"", 0
        for found in _ROW_OR_CELL.finditer(text):
            row, attributes, content = found.groups()
            if row is not None:
                self._enter_row(row)
                last_stated, after = b"", 0
                continue
            stated = _PLACE.search(attributes)
            last_stated, after = (stated[1], 0) if stated else (last_stated, after + 1)
            if content and self.notable.search(found[0]):
                column = _column_number(last_stated.rstrip(b"0123456789")) + after - 1
                number = int(stated[1].lstrip(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ")) - 1 if stated else self.row
                self._note_cell((number, column), attributes, content)

    def _note_cell(self, place: Place, attributes: bytes, content: bytes) -> None:
        kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
        stored = _VALUE.search(content)
        value = (stored[1] or b"").strip() if stored else b""
        form = self.times.get(style[1]) if (style := _STYLE.search(attributes)) else None
        if kind == b"e":
            error = value.decode(errors="replace")
            self.details.texts[place] = error if error.endswith(("!", "?", "/A")) else OTHER_ERROR
        elif kind == b"n" and value and form:
            self.details.texts[place] = serial_text(float(value), form, self.day_zero)
        if _FORMULA.search(content) and kind not in (b"e", b"inlineStr"):
            if value:
                self.details.formulas.append(place)
            elif not (stored and kind == b"str"):
                self.details.texts[place] = NO_RESULT


def _whole_rows(xml: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while more := xml.read(8 * limits.MB):
        text = rest + more
        end = text.rfind(b"row>", max(0, len(rest) - 3))
        cut = end + len(b"row>") if end >= 0 else 0
        yield text[:cut]
        rest = text[cut:]
    yield rest


def _column_number(letters: bytes) -> int:
    """A is 1."""
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
