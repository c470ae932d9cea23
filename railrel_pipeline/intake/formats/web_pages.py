"""Tables on a web page, or in a page saved as one MHTML file. Both are often named .xls."""

import email
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html.parser import HTMLParser

from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, check_cells, damaged, sheet_of
from railrel_pipeline.intake.formats.spans import SpannedRows

Attributes = list[tuple[str, str | None]]
_BREAKS = frozenset(("br", "p", "div", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"))
_NEVER_TEXT = frozenset(("script", "style", "title", "xml", "sup", "sub", "template"))
_STRUCK_OUT = frozenset(("del", "s", "strike"))
_NO_END_TAG = frozenset(("br", "img", "input", "hr", "meta", "link", "col", "wbr"))
_STRUCTURE = frozenset(("table", "tr", "td", "th"))
_HIDING = re.compile(
    r"display\s*:\s*none|visibility\s*:\s*hidden|mso-hide\s*:\s*all|(?:font-size|opacity)\s*:\s*0(?![.\d]*[1-9])", re.I
)
_CLASS_IN_ANY_CELL = re.compile(r"\s*(?:(?:table|tbody|tr|td)\b\S*[\s>]+)*\w*\.([\w-]+)\s*")
_HIDING_CLASSES = ("hidden", "hide", "d-none", "sr-only", "visually-hidden", "sortkey")
"""Known by their names, since the style sheet that defines them is seldom saved with the page."""
_BY_EXCEL = re.compile(r"<meta[^>]+content=\"?(?:Microsoft Excel|Excel\.Sheet)", re.I)


@dataclass
class _OpenTable:
    place: int
    """Where its open row stands on the page: before those of any table inside it."""
    grid: SpannedRows = field(default_factory=SpannedRows)
    in_row: bool = False
    cell: list[str] | None = None
    span: tuple[int, int] = (1, 1)


class _Page(HTMLParser):
    """The page as Excel opens it: one sheet, in which text outside the tables takes a row a paragraph."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.rows: list[tuple[list[str], list[tuple[int, int, int]]]] = []
        self.tables: list[_OpenTable] = []
        self.loose: list[str] = []
        self.unseen: list[str] = []
        """The tag that hides the text, once for each time that it is open."""
        self.has_table, self.width = False, 0
        self.hiding_classes = {*_HIDING_CLASSES, *_classes_that_hide(text)}
        self.by_excel = bool(_BY_EXCEL.search(text[:5000]))

    def handle_starttag(self, tag: str, attrs: Attributes) -> None:
        if tag in _STRUCTURE:
            self._start_structure(tag, attrs)
        elif self.unseen:
            if tag == self.unseen[0]:
                self.unseen.append(tag)
        elif tag in _NEVER_TEXT or (tag not in _NO_END_TAG and self._hides(attrs)):
            self.unseen = [tag]
        elif tag in _BREAKS:
            self._break()
        elif tag in _STRUCK_OUT:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self.unseen = []
        if self.unseen and tag == self.unseen[0]:
            self.unseen.pop()
        elif tag in _BREAKS or tag == "body":
            self._break()
        elif tag in _STRUCK_OUT:
            self.handle_data(" ")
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

    def _hides(self, attrs: Attributes) -> bool:
        """Only a part of a cell can be hidden; hidden rows and columns are read, as they are in a workbook."""
        cell = self.tables[-1].cell if self.tables else None
        # Excel hides the end of a text that its column is too narrow to show.
        if cell is None or (self.by_excel and "".join(cell).strip()):
            return False
        given = {name: value or "" for name, value in attrs}
        classes = given.get("class", "").split()
        return "hidden" in given or bool(_HIDING.search(given.get("style", "")) or self.hiding_classes & set(classes))

    def _start_structure(self, tag: str, attrs: Attributes) -> None:
        if self.unseen and self.unseen[0] not in _NEVER_TEXT:
            self.unseen = []
        if tag == "table":
            self._break()
            self.tables.append(_OpenTable(len(self.rows)))
            self.has_table = True
        elif self.tables and tag == "tr":
            self._end_row()
            self.tables[-1].in_row, self.tables[-1].place = True, len(self.rows)
        elif self.tables:
            self._end_cell()
            given = {name: int(value) for name, value in attrs if value and re.fullmatch(r"[1-9]\d{0,6}", value)}
            self.tables[-1].cell, self.tables[-1].span = [], (given.get("rowspan", 1), given.get("colspan", 1))

    def _break(self) -> None:
        self.handle_data(" ")
        if text := " ".join("".join(self.loose).split()):
            self.rows.append(([text], []))
        self.loose = []

    def _end_cell(self) -> None:
        table = self.tables[-1]
        if table.cell is not None:
            table.grid.put(" ".join("".join(table.cell).split()), *table.span)
            table.in_row = True
        table.cell = None

    def _end_row(self) -> None:
        self._end_cell()
        table = self.tables[-1]
        if table.in_row:
            cells, spans = table.grid.end_row()
            self.rows.insert(table.place, (cells, spans))
            table.in_row, table.place = False, len(self.rows)
            self.width = max(self.width, len(cells))
            check_cells(len(self.rows) * self.width)


def _classes_that_hide(text: str) -> Iterator[str]:
    for sheet in re.findall(r"<style[^>]*>([^<]*(?:<!--[^<]*)?)", text, re.I):
        # What is hidden only in print, or on a narrow screen, is still the page's text.
        for rule in re.sub(r"/\*.*?\*/|@media[^{]*\{(?:[^{}]*\{[^{}]*\})*", "", sheet, flags=re.S).split("}"):
            selectors, _, styles = rule.rpartition("{")
            if _HIDING.search(styles):
                found = map(_CLASS_IN_ANY_CELL.fullmatch, selectors.replace("<!--", "").split(","))
                yield from (one[1] for one in found if one)


def _page_sheet(text: str, name: str, form: str) -> Sheet | None:
    page = _Page(text)
    page.feed(text)
    page.close()
    if page.tables:
        raise damaged()
    merges = [
        (top, left, top + down - 1, left + across - 1)
        for top, (_, spans) in enumerate(page.rows)
        for left, down, across in spans
    ]
    return sheet_of(name, [cells for cells, _ in page.rows], form, merges) if page.has_table else None


def html_sheets(pages: list[str], form: str) -> list[Sheet]:
    """A sheet for each page that has a table. Several are named by their numbers."""
    names = [str(number) for number in range(1, len(pages) + 1)] if len(pages) > 1 else [""] * len(pages)
    if sheets := [sheet for text, name in zip(pages, names, strict=True) if (sheet := _page_sheet(text, name, form))]:
        return sheets
    raise BadFile(
        tr(
            "this page has no table; save the data as XLSX or CSV",
            "на этой странице нет таблицы; сохраните данные как XLSX или CSV",
        )
    )


def mhtml_pages(content: bytes) -> list[bytes]:
    message = email.message_from_bytes(content)
    if any(part.defects for part in message.walk()):
        raise damaged()
    pages = (part.get_payload(decode=True) for part in message.walk() if part.get_content_type() == "text/html")
    return [page for page in pages if isinstance(page, bytes)]
