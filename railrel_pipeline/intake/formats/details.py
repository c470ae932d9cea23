"""What a workbook says of its cells besides their values: errors, formulas, time formats and merges."""

from dataclasses import dataclass, field
from datetime import datetime

from railrel_pipeline.cells.text import NO_RESULT, shown
from railrel_pipeline.intake.formats.grid import Merge, Sheet, check_cells, check_text, sheet_of
from railrel_pipeline.intake.formats.typed_cells import DAY_ZERO_1900

Place = tuple[int, int]
"""Row and column, from 0."""
_PLACEHOLDERS = frozenset(("", "0", "0:00", "0:00:00", "0:00:00.0"))
_FEWEST_ZEROS = 3
"""A sheet with this many formulas, every one of which gives 0, has not been calculated, whoever saved it."""


@dataclass
class SheetDetails:
    texts: dict[Place, str] = field(default_factory=dict)
    """Cells whose text is known better than the library that reads the values gives it."""
    formulas: list[Place] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


@dataclass
class BookDetails:
    form: str
    day_zero: datetime = DAY_ZERO_1900
    calculated: bool = False
    """A spreadsheet program saved it, so each formula has its result."""
    sheets: dict[str, SheetDetails] = field(default_factory=dict)
    text_bytes: int = 0

    def count_text(self, size: int) -> None:
        """Called before the library that reads the values makes a copy of a text for each of its cells."""
        self.text_bytes += size
        check_text(self.text_bytes)

    def sheet(self, name: str, rows: list[list[str]], *, hidden: bool) -> Sheet:
        details = self.sheets.get(name, SheetDetails())
        for place, text in details.texts.items():
            _put(rows, place, text)
        for place in _placeholders(rows, details.formulas, calculated=self.calculated):
            _put(rows, place, NO_RESULT)
        sheet = sheet_of(name, rows, self.form, details.merges)
        sheet.hidden, sheet.days_ahead = hidden, (self.day_zero - DAY_ZERO_1900).days
        return sheet


def _placeholders(rows: list[list[str]], formulas: list[Place], *, calculated: bool) -> list[Place]:
    """A library that writes formulas without calculating them stores 0 or nothing as the result of each. One real
    result in a column shows that the zeros of that column are real too."""
    results = {
        (row, column): shown(rows[row][column]) if row < len(rows) and column < len(rows[row]) else ""
        for row, column in formulas
    }
    # LibreOffice keeps such zeros when it saves the file again.
    if calculated and (len(results) < _FEWEST_ZEROS or not set(results.values()) <= _PLACEHOLDERS - {""}):
        return []
    real = {column for (_, column), text in results.items() if text not in _PLACEHOLDERS and not text.startswith("#")}
    return [place for place, text in results.items() if text in _PLACEHOLDERS and place[1] not in real]


def _put(rows: list[list[str]], place: Place, text: str) -> None:
    row, column = place
    if row >= len(rows) or column >= len(rows[row]):
        check_cells((row + 1) * (column + 1))
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text
