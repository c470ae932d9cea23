"""A workbook's first sheet: a link to each of the others, and the one place for the sources' mappings and filters."""

from collections.abc import Sequence

from xlsxwriter.utility import quote_sheetname

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.printed.paper import FONT_SIZE, PORTRAIT_WIDTH, Cell, Paper
from railrel_pipeline.report.xlsx import NAVY, Book

_TAB_WIDTH = 30
_LINK = {"font_color": "#0B57D0", "underline": 1}
_NO_GRID = {"border": 0, "valign": "top"}
_LONGEST_DETAIL = 2000
"""A row has no room for more."""


class Contents:
    """It takes its place before the other sheets are added, and is filled in after them."""

    def __init__(self, book: Book, marks: Marks) -> None:
        page = book.workbook.add_worksheet(tr("Contents", "Содержание"))
        self.book, self.paper = book, Paper(page, book, (_TAB_WIDTH, PORTRAIT_WIDTH - _TAB_WIDTH), marks)

    def write(self, title: str, note: str, for_reading: int) -> None:
        """So many of the book's first sheets are those that people read."""
        paper, tabs = self.paper, list(self.book.contents)
        paper.title(title)
        paper.note(note)
        self._links(tr("To read", "Для чтения"), tabs[:for_reading], bold=True)
        self._links(tr("For analysts and programs", "Для аналитиков и программ"), tabs[for_reading:], bold=False)
        for tab in tabs[:for_reading]:
            self.book.workbook.get_worksheet_by_name(tab).set_tab_color(NAVY)
        if paper.marks.details:
            paper.subtitle(tr("How the sources are read, as in railrel.toml", "Чтение источников, как в railrel.toml"))
        for key, text in paper.marks.details:
            rest = tr("… The rest is in out/manifest.json.", "… Остальное — в out/manifest.json.")
            shown = text if len(text) <= _LONGEST_DETAIL else text[:_LONGEST_DETAIL] + rest
            paper.cells([Cell(key), Cell(shown)], **_NO_GRID)
        paper.end()

    def _links(self, heading: str, tabs: Sequence[str], *, bold: bool) -> None:
        paper, link = self.paper, self.book.style(**_LINK, font_size=FONT_SIZE, valign="top", bold=bold)
        if tabs:
            paper.subtitle(heading)
        for tab in tabs:
            paper.cells([Cell(), Cell(self.book.contents[tab])], **_NO_GRID)
            paper.page.write_url(paper.row - 1, 0, f"internal:{quote_sheetname(tab)}!A1", link, tab)
