"""CSV that a Russian Excel opens by a double click, and that reads back to the very same values."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

_KEPT_AS_TEXT = re.compile(r"[^\W\d]")
"""Excel takes other text for a number, a date (the line group 1-2) or a formula, unless it is written ="so"."""
_READERS: dict[str, Callable[[str], Any]] = {
    "text": lambda cell: cell[2:-1].replace('""', '"') if cell.startswith('="') else cell,
    "whole": int,
    "number": lambda cell: float(cell.replace(",", ".")),
    "flag": lambda cell: cell == "1",
}


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value if _KEPT_AS_TEXT.match(value) else '="' + value.replace('"', '""') + '"'
    return str(int(value)) if isinstance(value, int) else repr(value).replace(".", ",")


def column_kinds(rows: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    kinds = {str: "text", int: "whole", float: "number", bool: "flag"}
    return {name: next((kinds[type(r[name])] for r in rows if r[name] is not None), "number") for name in rows[0]}


def write_sheet(rows: Sequence[Mapping[str, Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows([list(rows[0]), *(map(_cell, row.values()) for row in rows)])
    return text.getvalue().encode("utf-8-sig")


def read_sheet(content: bytes, kinds: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=";")
    readers = [(name, _READERS[kinds[name]]) for name in next(rows)]
    for row in rows:
        yield {name: read(cell) if cell else None for (name, read), cell in zip(readers, row, strict=True)}
