"""A cell that its file stores as a number, date, time or error, written as the text that means exactly that.

Every container goes through these functions, so that all of them give the same text for the same cell.
"""

import math
import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Literal

from railrel_pipeline.cells.text import EXACT

TimeForm = Literal["h:mm", "h:mm:ss", "exact"]
"""How a time is shown. Excel takes a typed 45:00 for hours, so only `exact` proves that minutes were not meant."""

ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""By their numbers in XLS and XLSB."""
OTHER_ERROR = "#ERROR!"
DAY_ZERO_1900, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
"""The day from which a workbook counts its dates."""
LONGEST_TIME_DAYS = 10_000
"""A larger number in a time format is a whole date, of which the format shows only the time."""

_BUILT_IN_FORMATS = {18: "h:mm", 19: "h:mm:ss", 20: "h:mm", 21: "h:mm:ss", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss"}
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm|a/p|general')
_ROUNDING_SECONDS = 0.005


def time_form(number: int | None, code: str | None) -> TimeForm | None:
    """Of a cell format, given by its built-in number or its code; None unless it shows a time and no date."""
    shown = _DECORATION.sub("", (code or _BUILT_IN_FORMATS.get(number or 0, "")).lower()).split(";")[0]
    if re.search("[dye0#]", shown.replace(".0", "").rstrip("0")):
        return None
    if "h" in shown:
        return "h:mm:ss" if "s" in shown else "h:mm"
    return "exact" if "s" in shown or "[m" in shown else None


def time_text(length: timedelta, form: TimeForm) -> str:
    whole = _snapped(abs(length))
    minutes, seconds = divmod(whole.days * 86400 + whole.seconds, 60)
    text = f"{EXACT}{'-' if length < timedelta() else ''}{minutes // 60}:{minutes % 60:02}"
    if whole.microseconds:
        return f"{text}:{seconds:02}.{whole.microseconds:06}"
    if form == "exact":
        return f"{text}:{seconds:02}.0"
    return f"{text}:{seconds:02}" if seconds or form == "h:mm:ss" else text


def serial_text(days: float, form: TimeForm | None, day_zero: datetime) -> str:
    """A number of days in a format of time, or with no `form`, of date."""
    if form and abs(days) < LONGEST_TIME_DAYS:
        return time_text(timedelta(days=days), form)
    if 0 <= days < 1:
        return time_text(timedelta(days=days), "h:mm:ss")
    if 1 <= days < 61:
        # Excel counts a 29 February in 1900, so it shows its first days one later than they lie from day zero.
        return cell_text(datetime(1899, 12, 31) + timedelta(days=days))
    try:
        return cell_text(day_zero + timedelta(days=days), day_zero)
    except (OverflowError, ValueError):
        return cell_text(days)


def cell_text(value: object, day_zero: datetime = DAY_ZERO_1900) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float | Decimal):
        real = float(value)
        if math.isnan(real):
            return ""
        return str(int(value)) if real.is_integer() and abs(real) < 1e20 else f"{EXACT}{Decimal(repr(real)):f}"
    if isinstance(value, date):
        return _date_text(value if isinstance(value, datetime) else datetime.combine(value, time()), day_zero)
    if isinstance(value, time):
        return time_text(datetime.combine(date.min, value) - datetime.min, "h:mm:ss")
    if isinstance(value, timedelta):
        return time_text(value, "exact")
    return "" if value is None else str(value)


def _date_text(value: datetime, day_zero: datetime) -> str:
    if day_zero == DAY_ZERO_1904 and value.year == day_zero.year:
        # A long time in a date format, written as a workbook of 1900 shows it.
        value = datetime(1899, 12, 31) + (value - day_zero)
    if value.year < 9999:
        midnight = datetime.combine(value.date(), time(), value.tzinfo)
        value = midnight + _snapped(value - midnight)
    return str(value).removesuffix(" 00:00:00")


def _snapped(length: timedelta) -> timedelta:
    """A spreadsheet keeps time as a fraction of a day, which may miss the whole second by a hair."""
    seconds = length.total_seconds()
    return timedelta(seconds=round(seconds)) if abs(seconds - round(seconds)) < _ROUNDING_SECONDS else length
