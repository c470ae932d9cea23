"""Records two rows tall that have their end in the cell under their start."""

import numpy as np
import pyarrow as pa

from railrel_pipeline.cells.durations import hours
from railrel_pipeline.cells.text import BadValue, is_blank, tidy
from railrel_pipeline.cells.timestamps import FIRST_YEAR, NONE, DateColumn
from railrel_pipeline.cells.zones import DAY_US
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Column, Layout

_START_FIELDS = ("started_at", "date", "time")
_ROUNDING_H = 0.0084
"""Half a minute, and more than a duration in hours with two decimals can be out by."""


def start_indexes(layout: Layout) -> list[int]:
    return [index for name in _START_FIELDS if name in layout.columns for index in layout.columns[name].indexes]


def ends_under_starts(block: Block, layout: Layout) -> np.ndarray:
    """The lower of two rows that share a merged duration, where its moment is that much later than the upper one's."""
    found = np.zeros(len(block), bool)
    column = layout.columns.get("duration_h")
    if column is None or column.joined_as not in ("", "parts") or column.index not in block.repeated:
        return found
    merged = np.concatenate([[False], block.repeated[column.index], [False]])
    lower = np.flatnonzero(merged[1:-1] & ~merged[:-2] & ~merged[2:])
    lower = lower[lower > 0]
    if not len(lower):
        return found
    length_h = _lengths(block, column, lower)
    dates = layout.columns.get("date")
    same_day = block.repeated[dates.index][lower] if dates and dates.index in block.repeated else False
    for order in ("dmy", "mdy"):
        between_h = (_moments(block, layout, lower, order) - _moments(block, layout, lower - 1, order)) / DAY_US * 24
        # Under a merged date, an end after midnight looks earlier than its start.
        missed_h = np.abs((between_h - length_h + 12) % 24 - 12)
        fits = np.where(same_day, missed_h, np.abs(between_h - length_h)) <= _ROUNDING_H
        found[lower] |= fits & (length_h > 0)
    return found


def _lengths(block: Block, column: Column, rows: np.ndarray) -> np.ndarray:
    """In hours; NaN where a cell is no duration."""

    def length(cell: str, unit: str) -> float:
        try:
            return 0.0 if is_blank(cell) else hours(cell, unit)
        except BadValue:
            return np.nan

    parts = zip(column.indexes, column.units or (column.unit,), strict=True)
    return np.sum([[length(tidy(cell), unit) for cell in block.cells(index, rows)] for index, unit in parts], axis=0)


def _moments(block: Block, layout: Layout, rows: np.ndarray, order: str) -> np.ndarray:
    """In microseconds; NaN where there is no date."""
    day, time = np.full(len(rows), np.nan), np.full(len(rows), np.nan)
    for index in start_indexes(layout):
        cells = block.columns[index].take(rows).cast(pa.binary())
        read = DateColumn(cells, block.encoding).read(order, FIRST_YEAR)
        day = np.where((read.day == NONE) | (read.fault > 0), day, read.day)
        time = np.where(read.time == NONE, time, read.time)
    return day * DAY_US + np.nan_to_num(time)
