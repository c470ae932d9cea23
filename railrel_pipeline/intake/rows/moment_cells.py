"""One column of dates or times, read as its field needs: as times of day, as days, or as ends that may be missing."""

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Field
from railrel_pipeline.cells.durations import dotted_clock
from railrel_pipeline.cells.text import Reason, is_blank, tidy
from railrel_pipeline.cells.timestamp_forms import half_of_day
from railrel_pipeline.cells.timestamps import (
    DIGITS,
    FIRST_YEAR,
    LAST_YEAR,
    NONE,
    SHIFTED,
    TOO_EARLY,
    TOO_LATE,
    DateColumn,
    DateTimes,
    Zones,
    day_number,
)
from railrel_pipeline.cells.zones import DAY_US, zone_named
from railrel_pipeline.intake.rows.ambiguities import Resolver
from railrel_pipeline.intake.rows.faults import Faults
from railrel_pipeline.intake.rows.spread_cells import Cells, rewritten

FIRST_RAILWAY_YEAR = 1830
NEVER = day_number(2999)
_ZERO_DAYS = [
    *(day_number(year) for year in (0, 1, 100, 1000, 1601, 1753, 1800, 1900)),
    *(day_number(1899, 12, day) for day in (30, 31)),
]
"""The least dates of databases and spreadsheets. That of Unix, day 0, may also be a true day of commissioning."""
CUT_ZERO_DAYS = [day_number(1999, 12, 30), day_number(1999, 12, 31), day_number(2000), day_number(2001)]
"""What 30.12.1899, 31.12.9999, 01.01.1900 and 01.01.0001 become when their years are cut to two digits."""
_MOST_SLIPS = 0.1
"""In a column of times written as digits, a larger share of impossible ones shows that they are something else."""
_NOON = DAY_US // 2


def read_moments(one: Field, cells: Cells, order: str | None, resolver: Resolver, *, is_day: bool) -> DateTimes:
    """`is_day` is for the dates of a register, which may be older than any event."""
    column, doubtful = _column(one, cells, resolver)
    resolver.check_converted_dates(one.name, column)
    if column.has_epochs:
        resolver.one_file()
    order = order or resolver.date_order(one.name, column.pairs())
    if is_day:
        read = column.read(order, FIRST_RAILWAY_YEAR, 1950 if one.closes else 1940)
        years = column.is_year & (read.fault == 0)
        read.placeholder = _no_days(one, read) & ~years & ~_is_shifted(read.day)
        if one.last_day and years.any():
            following = read.day[years].astype("datetime64[D]").astype("datetime64[Y]") + 1
            read.day[years] = following.astype("datetime64[D]").astype(np.int64) - 1
    else:
        read = column.read(order, FIRST_YEAR)
        if one.closes:
            read.placeholder = (read.fault == TOO_EARLY) | (read.fault == TOO_LATE)
    if doubtful is not None:
        read.fault[doubtful], read.day[doubtful], read.time[doubtful] = DIGITS, NONE, NONE
    if read.fault.any():
        read.fault[read.placeholder] = 0
        read.fault[_is_shifted(read.day) & (read.fault == TOO_LATE)] = SHIFTED
    return read


def _is_shifted(days: np.ndarray) -> np.ndarray:
    """The dates to which 1C has added 2000 years. The turns of the years 4000 and 4001 are placeholders."""
    turns = [day_number(year) - before for year in (4000, 4001) for before in (0, 1)]
    return (days > day_number(3900)) & (days < day_number(LAST_YEAR + 2001)) & ~np.isin(days, turns)


def _no_days(one: Field, read: DateTimes) -> np.ndarray:
    endless = (read.fault == TOO_LATE) & ((read.day == NONE) | (read.day >= NEVER))
    if one.closes:
        # No register is kept of what closed by 1970.
        cut = read.short_year & np.isin(read.day, CUT_ZERO_DAYS)
        return (read.fault == TOO_LATE) | ((read.day != NONE) & (read.day <= 0)) | cut
    unix_zero = (read.day == 0) & ((read.time > 0) | (one.name != "commissioned"))
    return endless | unix_zero | np.isin(read.day, _ZERO_DAYS)


def _column(one: Field, cells: Cells, resolver: Resolver) -> tuple[DateColumn, np.ndarray | None]:
    """The cells by shape, and the rows of digits that cannot be trusted to be times of day."""
    texts, encoding, is_time = cells.texts.cast(pa.binary()), cells.encoding, one.name.endswith("time")
    if is_time and cells.unit == "h.mm":
        texts, encoding = rewritten(texts, encoding, lambda cell: dotted_clock(cell) or cell), "utf-8"
    column = DateColumn(texts, encoding, resolver.days_ahead)
    shapes = (tidy(shape.decode(encoding, "replace")) for shape in column.shapes)
    if not is_time or not any(_is_digits(shape) and len(shape) > 1 for shape in shapes):
        return column, None
    written, codes = _distinct(texts, encoding)
    resolver.one_file()
    digits = np.array([len(cell) * _is_digits(cell) for cell in written])[codes]
    with_seconds = resolver.ever(f"{one.name} has seconds", digits == 6)
    with_minutes = resolver.ever(f"{one.name} has minutes", digits > 2) and digits.max() < 5
    clocks = _clocks(list(filter(_is_digits, written)), with_seconds) if with_seconds or with_minutes else {}
    if not clocks:
        # Among moments that are stored as numbers of days, a whole number is midnight.
        if any("serial" in group and "fraction" in group for group in column.groups):
            return column, None
        return column, np.array([_is_digits(cell) and int(cell) > 0 for cell in written])[codes]
    texts = pa.array([clocks.get(cell, cell).encode() for cell in written], pa.binary()).take(codes)
    return DateColumn(texts, "utf-8", resolver.days_ahead), None


def _is_digits(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) <= 6


def _clocks(cells: list[str], with_seconds: bool) -> dict[str, str]:
    """0935 and 093500 as times. As a number loses its leading zeros, the longest cells say which form a column has.

    Nothing, if they look like minutes or seconds since midnight.
    """
    # Four digits that begin with 0 have lost no zeros.
    full = {cell: cell.zfill(6 if with_seconds and not (len(cell) == 4 and cell[0] == "0") else 4) for cell in cells}
    impossible = sum(text[:4] > "2400" or text[2] > "5" or text[4:5] > "5" for text in full.values())
    if impossible > _MOST_SLIPS * len(full) and not any(len(cell) > 3 and cell[0] == "0" for cell in cells):
        return {}
    return {cell: f"{text[:2]}:{text[2:4]}:{text[4:] or '00'}" for cell, text in full.items()}


def _distinct(cells: pa.Array, encoding: str) -> tuple[list[str], np.ndarray]:
    coded = cells.dictionary_encode()
    return [tidy(cell.decode(encoding, "replace")) for cell in coded.dictionary.to_pylist()], coded.indices.to_numpy()


def with_halves(read: DateTimes, cells: pa.Array, encoding: str, name: str, faults: Faults) -> None:
    """Put the times on a clock of 24 hours, by a column of AM and PM."""
    written, codes = _distinct(cells, encoding)
    halves = np.array([half_of_day(cell) for cell in written])[codes]
    timed, past_noon = (read.time != NONE) & ~read.placeholder, read.time >= _NOON + DAY_US // 24
    faults.add(
        timed & np.where(past_noon, halves == "am", (halves == "") & (read.time > 0)),
        name,
        Reason(
            "its AM or PM is missing or does not fit the time", "отметки AM или PM нет, или она не подходит ко времени"
        ),
    )
    read.time = np.where(timed & ~past_noon & (halves != ""), read.time % _NOON + _NOON * (halves == "pm"), read.time)


def zones_of_rows(cells: pa.Array, encoding: str) -> tuple[Zones, np.ndarray]:
    """The zones that a column names, and the rows in which it holds something else."""
    written, codes = _distinct(cells, encoding)
    zones = [zone_named(cell) for cell in written]
    unknown = np.array([not zone and not is_blank(cell) for zone, cell in zip(zones, written, strict=True)])
    return [(zone, codes == code) for code, zone in enumerate(zones) if zone], unknown[codes]
