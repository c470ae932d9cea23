"""Write a table of cells in each container, and read one file back without the warehouse."""

import csv
import html
import io
import zipfile
from datetime import date, datetime, time, timedelta

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
import xlwt

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.reader import read_file

NAMES = ["ЛУГА", "МГА", "ОРЁЛ-1", "ЛУГА : ТОЛМАЧЕВО"]
HEADER = ["Объект", "Начало", "Продолжительность, мин", "Категория"]
ROWS = [["ЛУГА", "13.04.2017 09:35", "90", "1"], ["МГА", "01.02.2017 23:05", "1 234,5", "3"]]
REGISTER = "object;line_class;regulation_repair_h;train_pairs\nЛУГА;1;2;30\nМГА;2;1;10\n"
FAILURES = "object;started_at;duration_h;category\n"
NUMBER_FORMATS = {datetime: "dd.mm.yyyy hh:mm", date: "dd.mm.yyyy", time: "h:mm", timedelta: "[h]:mm:ss"}


def read(folder, source, content, /, name="a.csv", **settings):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    spec = all_sources()[source]
    register = None if spec.registers else Register(NAMES)
    return read_file(spec, path, SourceSettings(**settings), register, strict=False)


def values(result, *columns):
    """The accepted rows, of a file that had no others."""
    assert not len(result.rejected), result.rejected.to_pylist()
    assert result.report.rows_read == len(result.rows)
    rows = result.rows.select(columns) if columns else result.rows.drop_columns(["file", "sheet", "row"])
    return [tuple(row.values()) if len(row) > 1 else row[columns[0]] for row in rows.to_pylist()]


def faults(result):
    return [(row["row"], row["column"], row["value"]) for row in result.rejected.to_pylist()]


def as_csv(rows, delimiter=";", encoding="utf-8", newline="\r\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline, quoting=quoting).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets, merges=(), hidden=()):
    """`merges` holds (top, left, bottom, right) for the last sheet."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        formats = {kind: book.add_format({"num_format": form}) for kind, form in NUMBER_FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            for merge in merges if name == list(sheets)[-1] else ():
                sheet.merge_range(*merge, "")
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, formats.get(type(cell)))
    return content.getvalue()


def as_xls(sheets, merges=()):
    book = xlwt.Workbook()
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in NUMBER_FORMATS.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
                sheet.write(r, c, value, styles.get(type(cell), xlwt.Style.default_style))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _spanned(rows, merges, write, covered):
    for r, row in enumerate(rows):
        cells = []
        for c, cell in enumerate(row):
            top, left, bottom, right = next(
                (m for m in merges if m[0] <= r <= m[2] and m[1] <= c <= m[3]), (r, c, r, c)
            )
            cells.append(write(cell, bottom - top + 1, right - left + 1, c) if (r, c) == (top, left) else covered)
        yield "".join(cells)


def _ods_cell(cell, down, across, _):
    text = ""
    if isinstance(cell, date):
        kind = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    elif isinstance(cell, time | timedelta):
        seconds = (
            cell.hour * 3600 + cell.minute * 60 + cell.second if isinstance(cell, time) else round(cell.total_seconds())
        )
        clock = f"PT{seconds // 3600:02}H{seconds // 60 % 60:02}M{seconds % 60:02}S"
        kind = f'office:value-type="time" office:time-value="{clock}"'
    elif isinstance(cell, str):
        kind, text = ('office:value-type="string"', f"<text:p>{html.escape(cell)}</text:p>") if cell else ("", "")
    else:
        kind = f'office:value-type="float" office:value="{cell}"'
    spans = f'table:number-rows-spanned="{down}" table:number-columns-spanned="{across}"'
    return f"<table:table-cell {kind} {spans}>{text}</table:table-cell>"


def as_ods(sheets, merges=(), manifest=""):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{row}</table:table-row>"
            for row in _spanned(rows, merges, _ods_cell, "<table:covered-table-cell/>")
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return as_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest>{manifest}</manifest>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def as_zip(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
        for name, part in parts.items():
            package.writestr(name, part)
    return content.getvalue()


def as_html(rows, merges=(), encoding="windows-1251"):
    def cell(text, down, across, _):
        return f"<td rowspan={down} colspan={across}>{html.escape(str(text)) or '&nbsp;'}</td>"

    body = "".join(f"<tr>{row}</tr>\n" for row in _spanned(rows, merges, cell, ""))
    page = (
        f'<html><head><meta charset="{encoding}"><style>td {{}}</style></head><body><table>{body}</table></body></html>'
    )
    return page.encode(encoding, "xmlcharrefreplace")


def as_xml(rows, merges=()):
    def cell(value, down, across, column):
        kind = "Number" if isinstance(value, int | float) else "String"
        data = f'<Data ss:Type="{kind}">{html.escape(str(value))}</Data>'
        return f'<Cell ss:Index="{column + 1}" ss:MergeDown="{down - 1}" ss:MergeAcross="{across - 1}">{data}</Cell>'

    body = "".join(f"<Row>{row}</Row>" for row in _spanned(rows, merges, cell, ""))
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    sheet = f'<Worksheet ss:Name="Лист1"><Table>{body}</Table></Worksheet>'
    return f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">{sheet}</Workbook>'.encode()


def as_parquet(rows):
    columns = [[None if cell == "" else cell for cell in column] for column in zip(*rows[1:], strict=True)]
    content = io.BytesIO()
    pq.write_table(pa.table(columns, names=rows[0]), content)
    return content.getvalue()


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
MERGING = {
    **{name: lambda rows, merges=(), write=write: write({"Лист1": rows}, merges) for name, write in WORKBOOKS.items()},
    "html": as_html,
    "xml": as_xml,
}
CONTAINERS = {
    **MERGING,
    **{
        name: lambda rows, name=name: as_csv(rows, encoding=name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251", "cp866", "koi8-r")
    },
    "comma": lambda rows: as_csv(rows, ",", newline="\n"),
    "tab": lambda rows: as_csv(rows, "\t", "utf-16"),
    "cr": lambda rows: as_csv(rows, newline="\r"),
    "crcrlf": lambda rows: as_csv(rows, newline="\r\r\n"),
    "quoted": lambda rows: as_csv(rows, quoting=csv.QUOTE_ALL),
    "sep": lambda rows: b"sep=|\r\n" + as_csv(rows, "|", "cp1251"),
}
