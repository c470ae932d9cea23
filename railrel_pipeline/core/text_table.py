"""Rows as aligned columns of plain text, safe to print on a terminal."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def printable(text: object) -> str:
    return _CONTROLS.sub(" ", str(text))


def text_table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, indent: str = "") -> list[str]:
    """Numbers stand to the right, and an empty value is an empty cell."""
    values = list(rows)
    right = [any(isinstance(row[i], int | float | Decimal) for row in values) for i in range(len(headings))]
    cells = [["" if value is None else printable(value) for value in row] for row in [headings, *values]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return [
        (
            indent + "  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in zip(row, widths, right, strict=True))
        ).rstrip()
        for row in cells
    ]
