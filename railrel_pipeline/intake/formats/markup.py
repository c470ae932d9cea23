"""Files named .xls that are really text: a web page with tables, or an Excel 2003 XML workbook."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from xml.etree import ElementTree

from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, check_cells, damaged, sheet_of
from railrel_pipeline.intake.formats.typed_cells import cell_text

_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_BREAKS = frozenset(("br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"))
_UNSEEN = frozenset(("script", "style", "title", "xml", "sup"))
WIDEST = 16_384


@dataclass
class _Grid:
    """Lays out cells that span rows and columns. One that spans rows is repeated in each."""

    hanging: dict[int, tuple[str, int]] = field(default_factory=dict)
    """For a column, the text that hangs over it from above, and for how many more rows."""
    row: list[str] | None = None
    cell: list[str] | None = None
    spans: tuple[int, int] = (1, 1)
    place: int = 0
    """Where the open row stands on the page: before those of any table inside it."""

    def put(self, text: str, down: int, across: int, at: int | None = None) -> None:
        row = self.row = self.row or []
        while len(row) in self.hanging if at is None else len(row) < min(at, WIDEST):
            row.append(self.hanging.get(len(row), ("", 0))[0])
        for cell in [text, *[""] * (min(across, WIDEST - len(row)) - 1)]:
            self.hanging[len(row)] = cell, down
            row.append(cell)

    def end_row(self) -> list[str]:
        row = self.row or []
        row += [self.hanging.get(column, ("", 0))[0] for column in range(len(row), max(self.hanging, default=-1) + 1)]
        self.hanging = {column: (text, left - 1) for column, (text, left) in self.hanging.items() if left > 1}
        self.row = None
        return row


class _Page(HTMLParser):
    """The page as Excel opens it: one sheet, in which text outside the tables takes a row a paragraph."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.tables: list[_Grid] = []
        self.loose: list[str] = []
        self.unseen, self.has_table, self.width = "", False, 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self.unseen = self.unseen or tag
        elif tag == "table":
            self._break()
            self.tables.append(_Grid(place=len(self.rows)))
            self.has_table = True
        elif tag in _BREAKS:
            self._break()
        elif self.tables and tag == "tr":
            self._end_row()
            self.tables[-1].row, self.tables[-1].place = [], len(self.rows)
        elif self.tables and tag in ("td", "th"):
            self._end_cell()
            given = {name: int(value) for name, value in attrs if value and re.fullmatch(r"[1-9]\d{0,6}", value)}
            self.tables[-1].cell, self.tables[-1].spans = [], (given.get("rowspan", 1), given.get("colspan", 1))

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen or tag in ("td", "th"):
            self.unseen = ""
        if tag in _BREAKS or tag == "body":
            self._break()
        elif self.tables and tag in ("td", "th"):
            self._end_cell()
        elif self.tables and tag in ("tr", "table"):
            self._end_row()
            if tag == "table":
                self.tables.pop()

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            cell = self.tables[-1].cell if self.tables else None
            (self.loose if cell is None else cell).append(data)

    def _break(self) -> None:
        self.handle_data(" ")
        if text := " ".join("".join(self.loose).split()):
            self.rows.append([text])
        self.loose = []

    def _end_cell(self) -> None:
        grid = self.tables[-1]
        if grid.cell is not None:
            grid.put(" ".join("".join(grid.cell).split()), *grid.spans)
        grid.cell = None

    def _end_row(self) -> None:
        self._end_cell()
        if self.tables[-1].row is not None:
            row = self.tables[-1].end_row()
            self.rows.insert(self.tables[-1].place, row)
            self.tables[-1].place = len(self.rows)
            self.width = max(self.width, len(row))
            check_cells(len(self.rows) * self.width)


def html_sheets(text: str, encoding: str) -> list[Sheet]:
    page = _Page()
    page.feed(text)
    page.close()
    if page.tables:
        raise damaged()
    if not page.has_table:
        raise BadFile(
            tr(
                "this page has no table; save the data as XLSX or CSV",
                "на этой странице нет таблицы; сохраните данные как XLSX или CSV",
            )
        )
    return [sheet_of("", page.rows, f"HTML, {encoding}")]


def xml_sheets(text: str) -> list[Sheet]:
    try:
        book = ElementTree.fromstring(re.sub(r"^\s*<\?xml .*?\?>", "", text))
        return [
            sheet_of(
                sheet.get(f"{_SS}Name", ""),
                _xml_rows(sheet),
                "Excel 2003 XML",
                hidden="Hidden" in sheet.findtext(".//{*}Visible", ""),
            )
            for sheet in book.iter(f"{_SS}Worksheet")
        ]
    except (ElementTree.ParseError, ValueError):
        raise damaged() from None


def _xml_rows(sheet: ElementTree.Element) -> list[list[str]]:
    rows: list[list[str]] = []
    grid, width = _Grid(), 1
    for row in sheet.iter(f"{_SS}Row"):
        number = int(row.get(f"{_SS}Index", len(rows) + 1))
        check_cells(number * width)
        rows += [grid.end_row() for _ in range(number - 1 - len(rows))]
        for cell in row.iter(f"{_SS}Cell"):
            data = cell.find(f"{_SS}Data")
            text, kind = ("", "") if data is None else ("".join(data.itertext()), data.get(f"{_SS}Type"))
            if text and kind == "Number":
                text = cell_text(float(text))
            elif kind == "DateTime":
                text = text.removeprefix("1899-12-31T").removesuffix(".000")
            down, across = (int(cell.get(f"{_SS}Merge{way}", 0)) + 1 for way in ("Down", "Across"))
            index = cell.get(f"{_SS}Index")
            grid.put(text, down, across, int(index) - 1 if index else None)
        rows.append(grid.end_row())
        width = max(width, len(rows[-1]))
    return rows
