"""Where a table stands on its sheet, and which columns hold each field."""

from dataclasses import dataclass, field
from typing import Literal

from railrel_pipeline.cells.zones import Zone


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str = ""
    date_order: str = ""
    sure: bool = True
    """Its heading is not a vague one."""
    others: tuple[int, ...] = ()
    """Further columns that hold the same field."""
    joined_as: Literal["", "either", "text", "clock", "parts"] = ""
    """How the cells of its columns make one value.

    either  each row fills one of them
    text    they are read as one text: a date and a time, or a number and its unit
    clock   they are hours, minutes and seconds of the day, perhaps after a date
    parts   they are the days, hours or minutes of one duration
    """
    units: tuple[str, ...] = ()
    """For `clock` and `parts`, the unit of each of its columns."""
    mapping: str = ""
    """The key under `columns` in the settings that chose it."""
    zone: Zone | None = None
    """That of its times, as the header or the container gives it."""
    zone_at: int | None = None
    """The column that gives the zone of each row."""
    half_at: int | None = None
    """The column that says AM or PM."""

    @property
    def indexes(self) -> tuple[int, ...]:
        return self.index, *self.others

    @property
    def qualifiers(self) -> tuple[int, ...]:
        return tuple(index for index in (self.half_at, self.zone_at) if index is not None)


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Rows before the header."""
    height: int
    width: int
    columns: dict[str, Column]
    headings: tuple[str, ...]
    """For each column, the cells of all the header's rows together."""
    missing: tuple[str, ...]
    clashes: tuple[tuple[str, Column, Column], ...]
    ends_in_subheader: bool
    """Its last row holds only units, or only headings of columns that are not read."""
    runners_up: tuple[tuple[str, Column], ...] = ()
    """Columns that fit a field, but less well than the one that was taken."""
    filters: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """The columns of each heading that a filter names."""

    @property
    def read_indexes(self) -> set[int]:
        columns = [*(column.indexes + column.qualifiers for column in self.columns.values()), *self.filters.values()]
        return {index for indexes in columns for index in indexes}

    @property
    def unread(self) -> list[str]:
        read = self.read_indexes
        return [heading for index, heading in enumerate(self.headings) if heading and index not in read]
