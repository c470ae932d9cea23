"""Durations that a program keeps as a date: so many days and hours after its own day zero."""

import re
from collections.abc import Mapping
from datetime import date

from railrel_pipeline.cells.text import shown

ACCESS_ZERO, EXCEL_ZERO, SQL_SERVER_ZERO = date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1)
_ZERO_YEARS = (1, 1900, 1970)
"""1C and .NET count from the year 1, and Unix from 1970."""
_DATED = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})(?:[ t](\d+)(:[\d:.,]+) ?(?:([ap])m|z|\+00(?::?00)?)?)?")
_TELLING_ROWS = 3


def as_date(text: str) -> tuple[date, str] | None:
    """The day and the time of a cell in lower case, if it lies just after a day zero."""
    if not (found := _DATED.fullmatch(text)):
        return None
    first, mark, second, third, hour, rest, half = found.groups()
    year, month, day = map(int, (first, second, third) if len(first) == 4 else (third, second, first))
    if len(first) < 4 and mark == "/":
        if month > 12 or half:
            month, day = day, month
        elif month != day <= 12:
            return None
    if len(first) < 4 and len(third) < 4:
        year = 1899 if year == 99 else 0
    time = f"{int(hour) % 12 + 12 * (half == 'p') if half else hour}{rest}" if hour else "0:00"
    if (year, month, day) == (1900, 1, 0):
        return EXCEL_ZERO, time
    try:
        written = date(year, month, day)
    except ValueError:
        return None
    return (written, time) if year in _ZERO_YEARS or written in (ACCESS_ZERO, EXCEL_ZERO) else None


def days_since(day: date, day_zero: date) -> int:
    if day.year not in (1899, 1900):
        return (day - date(day.year, 1, 1)).days
    # Excel counts a 29 February in 1900.
    return max((day - day_zero).days, 0) + (day_zero == EXCEL_ZERO and day >= date(1900, 3, 1))


def is_near_1900(cell: str) -> bool:
    dated = as_date(shown(cell).lower())
    return bool(dated and dated[0].year in (1899, 1900))


def day_zero_of(cells: Mapping[str, int], unit: str, *, in_workbook: bool) -> tuple[date, bool]:
    """The day from which a column counts, and whether its cells prove it. `cells` gives the rows of each.

    The shortest durations show it. Excel writes those under a day as plain times, and SQL Server as 1 January.
    """
    filled = {cell: as_date(shown(cell).lower()) for cell in cells if cell[:1].isdigit() or shown(cell) != cell}
    dated = [one for one in filled.values() if one]
    first = min((day for day, _ in dated), default=EXCEL_ZERO)
    if first == ACCESS_ZERO:
        return ACCESS_ZERO, True
    has_times = any(time.strip("0:.,") for _, time in dated)
    if first == EXCEL_ZERO or len(dated) < len(filled) or not has_times or unit in ("min", "s"):
        return EXCEL_ZERO, True
    by_excel = in_workbook or not all(cell.startswith("1900-") for cell in filled)
    few = sum(cells[cell] for cell in filled) < _TELLING_ROWS
    return (EXCEL_ZERO if by_excel and (few or first > SQL_SERVER_ZERO) else SQL_SERVER_ZERO), False
