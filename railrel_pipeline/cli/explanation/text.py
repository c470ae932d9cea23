"""Small pieces of text that the explanations share."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from textwrap import wrap

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.text_table import text_table
from railrel_pipeline.method.rounding import NOISE
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.digits import digits_apart, significant
from railrel_pipeline.report.marks import Marks

_WIDTH = 116
LISTED = 3
"""Items of each list in a summary."""


class Figure(float):
    """Prints to six significant digits or, just under 1, to five of what it lacks."""

    digits = 6

    def __str__(self) -> str:
        digits = 5 - math.floor(math.log10(1 - self) + 1) if 0.9 < self < 1 - NOISE else 6
        return format(float(self), f".{max(digits, self.digits)}g")


def figures(row: Row) -> Row:
    return {name: Figure(value) if isinstance(value, float) else value for name, value in row.items()}


def compared(row: Row, *names: str) -> Row:
    """As `figures`, with more digits in the values that are named if they differ and would else read alike."""
    shown, digits = figures(row), digits_apart((row[name] for name in names), Figure.digits, significant)
    for name in names:
        if isinstance(shown[name], Figure):
            shown[name].digits = digits
    return shown


def place(row: Row) -> str:
    if row["row"] is None:  # in a very large year, the rows left out for one reason are published as one
        return tr("{rows} rows of {source}", "строк в {source}: {rows}").format_map(row)
    sheet = f" [{row['sheet']}]" if row["sheet"] else ""
    return f"{row['source']}/{row['file']}{sheet}, " + tr("row", "строка") + f" {row['row']}"


def moment(when: datetime) -> str:
    return f"{when:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    return text_table(headings, rows, indent="  ") if rows else []


def paragraph(text: str) -> list[str]:
    return wrap(text, _WIDTH, initial_indent="  ", subsequent_indent="  ")


def provenance(marks: Marks) -> Iterator[str]:
    yield from filter(None, [marks.what_if, marks.provenance])


def first(lines: Sequence[str], *, whole: bool) -> Iterator[str]:
    """All of the lines, or the first few and how many follow."""
    shown = lines if whole else lines[:LISTED]
    yield from shown
    if more := len(lines) - len(shown):
        yield tr(f"  … and {more} more", f"  … и ещё {more}")
