"""Write one sheet of typed cells, errors and formulas in each kind of workbook, as that kind stores them."""

import html
import io
import struct
from dataclasses import dataclass
from datetime import datetime, timedelta

import xlsxwriter
import xlwt

from tests.helpers.file_forms import as_zip

ERROR_NUMBERS = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36, "#N/A": 42}
DATE = "dd.mm.yyyy hh:mm"
FORMATS = ["General", DATE, "h:mm", "[h]:mm", "[h]:mm:ss", "[mm]:ss"]


@dataclass(frozen=True)
class Error:
    text: str


@dataclass(frozen=True)
class Formula:
    result: float | None
    """None for one whose result was not stored."""


@dataclass(frozen=True)
class Days:
    """A number in a format of date or time."""

    number: float
    format: str


def minutes(count, format="[h]:mm"):
    return Days(count / 1440, format)


def day_zero(from_1904):
    return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)


def _cells(rows, from_1904):
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if isinstance(cell, datetime):
                cell = Days((cell - day_zero(from_1904)) / timedelta(days=1), DATE)
            if cell != "":
                yield r, c, cell


def xlsx(rows, merges=(), from_1904=False):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "date_1904": from_1904}) as book:
        sheet, formats = book.add_worksheet(), {code: book.add_format({"num_format": code}) for code in FORMATS}
        for merge in merges:
            sheet.merge_range(*merge, "")
        for r, c, cell in _cells(rows, from_1904):
            if isinstance(cell, Error):
                sheet.write_formula(r, c, "=1/0", None, cell.text)
            elif isinstance(cell, Formula):
                sheet.write_formula(r, c, "=1*1", None, "" if cell.result is None else cell.result)
            elif isinstance(cell, Days):
                sheet.write_number(r, c, cell.number, formats[cell.format])
            else:
                sheet.write(r, c, cell)
    return content.getvalue()


@dataclass
class _CalculatedCell:
    """xlwt cannot store the result of a formula."""

    rowx: int
    colx: int
    result: float

    def get_biff_data(self):
        record = struct.pack("<3HdHIHBH", self.rowx, self.colx, 15, self.result, 0, 0, 3, 0x1E, 1)
        return struct.pack("<2H", 6, len(record)) + record


def xls(rows, merges=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Лист1", cell_overwrite_ok=True)
    styles = {code: xlwt.easyxf(num_format_str=code) for code in FORMATS}
    for top, left, bottom, right in merges:
        sheet.merge(top, bottom, left, right)
    for r, c, cell in _cells(rows, from_1904):
        if isinstance(cell, Error):
            sheet.row(r).set_cell_error(c, ERROR_NUMBERS[cell.text])
        elif isinstance(cell, Formula):
            sheet.write(r, c, xlwt.Formula("1*1"))
            if cell.result is not None:
                sheet.row(r).insert_cell(c, _CalculatedCell(r, c, cell.result))
        elif isinstance(cell, Days):
            sheet.write(r, c, cell.number, styles[cell.format])
        else:
            sheet.write(r, c, cell)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _record(kind, data=b""):
    def varying(number):
        return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varying(number >> 7)

    return varying(kind) + varying(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, cell, shared):
    start = struct.pack("<II", column, FORMATS.index(cell.format) if isinstance(cell, Days) else 0)
    formula = struct.pack("<HIBHI", 0, 3, 0x1E, 1, 0)
    if isinstance(cell, Error):
        return _record(3, start + bytes([ERROR_NUMBERS[cell.text]]))
    if isinstance(cell, Formula):
        kind, result = (8, _wide("")) if cell.result is None else (9, struct.pack("<d", cell.result))
        return _record(kind, start + result + formula)
    if isinstance(cell, str) and cell in shared:
        return _record(7, start + struct.pack("<I", shared.index(cell)))
    if isinstance(cell, str):
        return _record(6, start + _wide(cell))
    return _record(5, start + struct.pack("<d", cell.number if isinstance(cell, Days) else cell))


def xlsb(rows, merges=(), from_1904=False, shared=()):
    body, last_row = b"", None
    for r, c, cell in _cells(rows, from_1904):
        body += (_record(0, struct.pack("<I13x", r)) if r != last_row else b"") + _xlsb_cell(c, cell, shared)
        last_row = r
    size = struct.pack("<4I", 0, len(rows) - 1, 0, max(map(len, rows)) - 1)
    merged = b"".join(_record(176, struct.pack("<4I", top, bottom, left, right)) for top, left, bottom, right in merges)
    sheet = _record(129) + _record(148, size) + _record(145) + body + _record(146) + merged + _record(130)
    listed = _record(143) + _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("Лист1")) + _record(144)
    calculate_on_opening = _record(157, bytes(24) + b"\x01\x00")
    book = _record(131) + _record(153, struct.pack("<I8x", from_1904)) + listed + calculate_on_opening + _record(132)
    count = struct.pack("<I", len(FORMATS))
    codes = b"".join(_record(44, struct.pack("<H", 164 + n) + _wide(code)) for n, code in enumerate(FORMATS))
    styles = b"".join(_record(47, struct.pack("<HH12x", 0, 164 + n)) for n in range(len(FORMATS)))
    texts = b"".join(_record(19, b"\0" + _wide(text)) for text in shared)
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="rId1" Type="{}/{}" Target="{}"/></Relationships>'.format
    return as_zip(
        {
            "_rels/.rels": link(kinds, "officeDocument", "xl/workbook.bin"),
            "xl/_rels/workbook.bin.rels": link(kinds, "worksheet", "worksheets/sheet1.bin"),
            "xl/workbook.bin": book,
            "xl/styles.bin": _record(615, count) + codes + _record(616) + _record(617, count) + styles + _record(618),
            "xl/sharedStrings.bin": _record(159, struct.pack("<II", len(shared), len(shared))) + texts + _record(160),
            "xl/worksheets/sheet1.bin": sheet,
        }
    )


def _laid_out(rows, merges, from_1904):
    """For each row, the column, value, height and width of each cell; the value of a covered cell is None."""
    values = {(r, c): cell for r, c, cell in _cells(rows, from_1904)}
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merges}
    covered = {(r, c) for a, b, y, z in merges for r in range(a, y + 1) for c in range(b, z + 1)} - spans.keys()
    for r, row in enumerate(rows):
        yield [
            (c, None if (r, c) in covered else values.get((r, c), ""), *spans.get((r, c), (1, 1)))
            for c in range(len(row))
        ]


def _displayed(cell):
    whole_minutes, seconds = divmod(round(cell.number * 86400), 60)
    hours, rest = divmod(whole_minutes, 60)
    return {
        "h:mm": f"{hours % 24}:{rest:02}",
        "[h]:mm": f"{hours}:{rest:02}",
        "[h]:mm:ss": f"{hours}:{rest:02}:{seconds:02}",
        "[mm]:ss": f"{whole_minutes:02}:{seconds:02}",
    }[cell.format]


def _ods_value(cell, from_1904):
    if isinstance(cell, Error):
        return (
            'table:formula="of:=1/0" office:value-type="string" office:string-value="" x:value-type="error"',
            cell.text,
        )
    if isinstance(cell, Formula):
        stored = "" if cell.result is None else _ods_value(cell.result, from_1904)[0]
        return f'table:formula="of:=1*1" {stored}', ""
    if isinstance(cell, Days) and cell.format == DATE:
        day = day_zero(from_1904) + timedelta(seconds=round(cell.number * 86400))
        return f'office:value-type="date" office:date-value="{day.isoformat()}"', ""
    if isinstance(cell, Days):
        clock = _displayed(Days(cell.number, "[h]:mm:ss")).split(":")
        return 'office:value-type="time" office:time-value="PT{}H{}M{}S"'.format(*clock), _displayed(cell)
    if isinstance(cell, str):
        return 'office:value-type="string"' if cell else "", cell
    return f'office:value-type="float" office:value="{cell}"', ""


def ods(rows, merges=(), from_1904=False):
    def written(_, cell, down, across):
        if cell is None:
            return "<table:covered-table-cell/>"
        value, text = _ods_value(cell, from_1904)
        spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
        return (
            f"<table:table-cell {value} {spans}>{text and f'<text:p>{html.escape(text)}</text:p>'}</table:table-cell>"
        )

    lines = ("".join(written(*cell) for cell in row) for row in _laid_out(rows, merges, from_1904))
    body = f'<table:null-date table:date-value="{day_zero(from_1904):%Y-%m-%d}"/><table:table table:name="Лист1">'
    body += "".join(f"<table:table-row>{line}</table:table-row>" for line in lines) + "</table:table>"
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f'<office:document-content {spaces} xmlns:x="calcext"><office:body><office:spreadsheet>'
            f"{body}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def _xml_value(cell, from_1904):
    if isinstance(cell, Error):
        return 'ss:Formula="=1/0"', f'<Data ss:Type="Error">{cell.text}</Data>'
    if isinstance(cell, Formula):
        return 'ss:Formula="=1*1"', "" if cell.result is None else _xml_value(cell.result, from_1904)[1]
    if isinstance(cell, Days):
        first = datetime(1899, 12, 31) if cell.number < 60 and not from_1904 else day_zero(from_1904)
        day = first + timedelta(seconds=round(cell.number * 86400))
        return f'ss:StyleID="s{FORMATS.index(cell.format)}"', f'<Data ss:Type="DateTime">{day.isoformat()}.000</Data>'
    return "", f'<Data ss:Type="{"String" if isinstance(cell, str) else "Number"}">{html.escape(str(cell))}</Data>'


def xml(rows, merges=(), from_1904=False):
    def written(column, cell, down, across):
        attributes, data = _xml_value(cell, from_1904)
        place = f'ss:Index="{column + 1}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}"'
        return f"<Cell {place} {attributes}>{data}</Cell>"

    lines = ("".join(written(*c) for c in row if c[1] is not None) for row in _laid_out(rows, merges, from_1904))
    styles = "".join(f'<Style ss:ID="s{n}"><NumberFormat ss:Format="{one}"/></Style>' for n, one in enumerate(FORMATS))
    about = '<ExcelWorkbook xmlns="urn:schemas-microsoft-com:office:excel"><Date1904/></ExcelWorkbook>'
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">{about if from_1904 else ""}'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Лист1"><Table>'
        + "".join(f"<Row>{line}</Row>" for line in lines)
        + "</Table></Worksheet></Workbook>"
    ).encode()


TYPED = {"xlsx": xlsx, "xls": xls, "xlsb": xlsb, "ods": ods, "xml": xml}
