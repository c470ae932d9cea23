"""Lay out the cells of markup, where a cell that spans rows or columns takes the places of those it covers."""

from dataclasses import dataclass, field

from railrel_pipeline.core import limits


@dataclass
class SpannedRows:
    row: list[str] = field(default_factory=list)
    spans: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, height and width of each cell of the open row that spans others."""
    covered: dict[int, int] = field(default_factory=dict)
    """For a column, the number of rows that a cell covers from the open one on."""

    def put(self, text: str, down: int, across: int, at: int | None = None) -> int:
        """Add a cell at a column, or at the next free one. Returns its column."""
        while len(self.row) in self.covered if at is None else len(self.row) < min(at, limits.COLUMNS):
            self.row.append("")
        column = len(self.row)
        across = max(1, min(across, limits.COLUMNS - column))
        self.row += [text, *[""] * (across - 1)]
        if down > 1 or across > 1:
            self.spans.append((column, down, across))
        if down > 1:
            self.covered |= dict.fromkeys(range(column, column + across), down)
        return column

    def end_row(self) -> tuple[list[str], list[tuple[int, int, int]]]:
        """The cells of the row, and its spans."""
        row = self.row + [""] * (max(self.covered, default=-1) + 1 - len(self.row))
        spans, self.row, self.spans = self.spans, [], []
        self.covered = {column: left - 1 for column, left in self.covered.items() if left > 1}
        return row, spans
