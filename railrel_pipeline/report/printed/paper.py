"""A sheet that is written from the top down, to be printed on A4."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.xlsx import COLOURS, GREY, NAVY, NOT_MET, Book

FONT_SIZE = 9
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 94, 137
"""In Excel's characters. So wide a sheet prints at over 8 pt even where Arial is replaced by a wider font."""
_EXCELS_PADDING = 5 / 7
"""Excel adds this to the width that a column is given. All widths here include it."""
_A4 = 9
_MARGIN_INCHES = 0.35
_PORTRAIT_HEIGHT, _LANDSCAPE_HEIGHT, _ROW_HEIGHT = 758, 512, 12.75
"""In points: A4 between its margins, and one line of a table."""
_TALLEST_ROW = 409
_ROWS_WITH_SIGNATURES = 3
_LONGEST_HEADER = 200
"""Excel allows 255 characters, its own codes included."""
_LETTER_WIDTHS = {
    letter: width
    for letters, width in {" .,:;": 0.5, "()-": 0.6, "ОФOQGжмфшщыюmw": 1.4, "ЖМШЩЫЮMW—": 1.65}.items()
    for letter in letters
}
"""Of Arial, against a digit. Other capitals are about 1.25, and other letters 1."""
_WRAP_MARGIN = 1.06
"""Excel rounds a digit down to 7 pixels when it measures a column. A row that is too low cuts a name off."""
_GRID = {"border": 1, "border_color": "#9AA5B1", "valign": "vcenter", "font_size": FONT_SIZE}


def set_up_page(page: Worksheet, marks: Marks, *, landscape: bool) -> None:
    page.set_paper(_A4)
    if landscape:
        page.set_landscape()
    page.set_margins(_MARGIN_INCHES, _MARGIN_INCHES, 0.55, 0.55)
    synthetic = tr("Contains synthetic data.", "Содержит синтетические данные.") if marks.synthetic else ""
    if warning := f"{marks.what_if} {synthetic}".strip():
        page.set_header(f"&L&10&B {_margin_text(warning)}", {"margin": 0.25})
    _set_footer(page, marks.built)


def _set_footer(page: Worksheet, text: str) -> None:
    number = tr("Page &P of &N", "Стр. &P из &N")
    page.set_footer(f"&L&{FONT_SIZE} {_margin_text(text)}&R&{FONT_SIZE} {number}", {"margin": 0.2})


def _margin_text(text: str) -> str:
    escaped = text.replace("&", "&&")
    return escaped if len(escaped) <= _LONGEST_HEADER else escaped[: _LONGEST_HEADER - 1].rstrip("&") + "…"


class Cell(NamedTuple):
    value: str | float | None = None
    format: str = "@"
    tone: object = None
    """A verdict, or a level of risk."""
    marked: bool = False
    """A norm not met gets ✗."""
    span: int = 1
    bold: bool = False


class _Style(NamedTuple):
    format: Format
    size: float
    bold: bool


class Paper:
    def __init__(self, page: Worksheet, book: Book, widths: Sequence[float], marks: Marks) -> None:
        self.page, self.book, self.widths, self.marks = page, book, widths, marks
        self.landscape = sum(widths) > PORTRAIT_WIDTH + 1
        self._heights: list[float] = []
        self._repeated = range(0)
        self._ends: dict[int, int] = {}
        self._cell_styles: dict[tuple[object, ...], _Style] = {}
        for i, width in enumerate(widths):
            self.page.set_column(i, i, width - _EXCELS_PADDING)
        self.page.hide_gridlines(2)
        self.page.center_horizontally()
        self.page.fit_to_pages(1, 0)
        set_up_page(self.page, marks, landscape=self.landscape)

    @property
    def row(self) -> int:
        """The next to be written."""
        return len(self._heights)

    @property
    def height(self) -> float:
        """Of the rows written, in points."""
        return sum(self._heights)

    def title(self, text: str) -> None:
        """It also stands in the footer, so that a loose page can be told from another form's."""
        _set_footer(self.page, f"{text}\n{self.marks.built}")
        colour = COLOURS["false"]["font_color"] if self.marks.what_if else NAVY
        self._line(self.marks.titled(text), 13, bold=True, font_color=colour)

    def subtitle(self, text: str) -> None:
        self.gap()
        self._line(text, 10, bold=True, font_color=NAVY)

    def text(self, text: str) -> None:
        self._line(text, FONT_SIZE)

    def warning(self, text: str) -> None:
        self._line(text, FONT_SIZE, bold=True)

    def note(self, text: str) -> None:
        self._line(text, FONT_SIZE, font_color=GREY)

    def gap(self, points: float = 5) -> None:
        self._end_row(points)

    def headings(self, cells: Sequence[Cell | str]) -> None:
        style = self._style({**_GRID, "bg_color": "#E8EDF2", "align": "center", "text_wrap": True})
        self._cells([(cell if isinstance(cell, Cell) else Cell(cell), style) for cell in cells])

    def cells(self, cells: Sequence[Cell], **style: object) -> None:
        self._cells([(cell, self._cell_style(cell, style)) for cell in cells])

    def _cell_style(self, cell: Cell, extra: dict[str, object]) -> _Style:
        """A form has thousands of cells, and a few dozen styles."""
        key = (isinstance(cell.value, str), cell.format, cell.tone, cell.marked, cell.bold, *extra.items())
        if key not in self._cell_styles:
            self._cell_styles[key] = self._style({**_properties(cell), **extra})
        return self._cell_styles[key]

    def _style(self, properties: dict) -> _Style:
        return _Style(self.book.style(**properties), properties["font_size"], bool(properties.get("bold")))

    def signatures(self, *roles: str) -> None:
        """They end the sheet, and never stand on a page without the table's last rows."""
        blanks = tr(
            "position ________________  name ________________  signature __________  date __________",
            "должность ________________  Ф. И. О. ________________  подпись __________  дата __________",
        )
        together_from = max(self.row - _ROWS_WITH_SIGNATURES, 0)
        for role in roles:
            text = f"{role}:  {blanks}" if self.landscape else f"{role}:\n\n{blanks}"
            self._line(text, FONT_SIZE, extra_points=14 if self.landscape else 8, valign="bottom")
        self._break_pages(together_from)
        self.end()

    def repeat_headings(self, rows: int) -> None:
        """The next rows stand at the top of each later page, in place of any that were named before."""
        self._repeated = range(self.row, self.row + rows)
        self.page.repeat_rows(self._repeated[0], self._repeated[-1])

    def keep_together(self, first_row: int) -> None:
        """No page ends between this row and the last one written."""
        self._ends[first_row] = self.row

    def _break_pages(self, together_from: int) -> None:
        room = _LANDSCAPE_HEIGHT if self.landscape else _PORTRAIT_HEIGHT
        headings = sum(self._heights[row] for row in self._repeated)
        breaks, used, row = [], 0.0, 0
        while row < self.row:
            end = self._ends.get(row, row + 1)
            end = self.row if end > together_from else end
            height = sum(self._heights[row:end])
            if used + height > room:
                breaks.append(row)
                used = headings if row > self._repeated[-1] else 0
            used, row = used + height, end
        self.page.set_h_pagebreaks(breaks)

    def end(self) -> None:
        self.page.print_area(0, 0, self.row - 1, len(self.widths) - 1)

    def _line(self, text: str, size: int, extra_points: int = 0, **style: object) -> None:
        if text:
            properties = {"font_size": size, "text_wrap": True, "valign": "top", **style}
            self._cells([(Cell(text, span=len(self.widths)), self._style(properties))], extra_points)

    def _cells(self, cells: Sequence[tuple[Cell, _Style]], extra_points: int = 0) -> None:
        row, column, height = self.row, 0, 0.0
        for cell, (style, size, bold) in cells:
            last = column + cell.span - 1
            if cell.span > 1:
                self.page.merge_range(row, column, row, last, "", style)
            if isinstance(cell.value, str):
                self.page.write_string(row, column, cell.value, style)
                height = max(height, text_height(cell.value, sum(self.widths[column : last + 1]), size, bold=bold))
            elif cell.value is None or not math.isfinite(cell.value):
                self.page.write_blank(row, column, None, style)
            else:
                self.page.write_number(row, column, cell.value, style)
            column = last + 1
        # Excel does not fit a row to a merged cell by itself.
        self._end_row(max(height, _ROW_HEIGHT) + extra_points)

    def _end_row(self, points: float) -> None:
        self.page.set_row(self.row, points)
        self._heights.append(points)


def _properties(cell: Cell) -> dict[str, object]:
    tone = {**COLOURS.get(str(cell.tone).lower(), {}), "bold": cell.bold}
    if isinstance(cell.value, str):
        aligned = {"align": "left", "num_format": "@"} if cell.format == "@" else {"align": "right"}
        return {**_GRID, **tone, **aligned, "text_wrap": True}
    mark = NOT_MET if cell.marked and cell.tone is False else ""
    return {**_GRID, **tone, "num_format": cell.format + mark, "align": "right", "shrink": True}


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = FONT_SIZE) -> float:
    """An estimate, in Excel's characters: the width of a digit at 10 pt."""
    return sum(_LETTER_WIDTHS.get(letter, 1.25 if letter.isupper() else 1) for letter in text) * size / 10


def unbroken_width(text: str) -> float:
    """Of a column in which the text wraps only at spaces and hyphens."""
    return max(map(text_width, text.replace("-", "- ").split())) * _WRAP_MARGIN + _EXCELS_PADDING + 0.1


@lru_cache(maxsize=4096)
def text_height(text: str, width: float, size: float = FONT_SIZE, *, bold: bool = False) -> float:
    """In points, when wrapped at spaces and hyphens."""
    room, lines = (width - _EXCELS_PADDING) / _WRAP_MARGIN / (1.12 if bold else 1), 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, 0.0
        for word in paragraph.replace("-", "- ").split():
            length = text_width(word, size)
            if used and used + length > room:
                lines, used = lines + 1, 0.0
            lines += int(length // (room + 1))
            used += length % (room + 1) + text_width(" ", size)
    return min(lines * size * 1.25 + 1.5, _TALLEST_ROW)
