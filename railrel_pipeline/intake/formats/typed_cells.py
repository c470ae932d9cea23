"""A cell that its file stores as a number, date or duration, written as the text that means exactly that."""

import math
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from railrel_pipeline.cells.text import EXACT


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float | Decimal):
        real = float(value)
        if math.isnan(real):
            return ""
        return str(int(value)) if real.is_integer() and abs(real) < 1e20 else f"{EXACT}{Decimal(repr(real)):f}"
    if isinstance(value, datetime):
        midnight = datetime.combine(value.date(), time())
        return str(midnight + _snapped(value - midnight) if value.year < 9999 else value)
    if isinstance(value, time):
        return _clock(datetime.combine(date.min, value) - datetime.min)
    if isinstance(value, timedelta):
        return _clock(value)
    return "" if value is None else str(value)


def _snapped(length: timedelta) -> timedelta:
    """A spreadsheet keeps time as a fraction of a day, which may miss the whole second by a hair."""
    seconds = length.total_seconds()
    return timedelta(seconds=round(seconds)) if abs(seconds - round(seconds)) < 0.005 else length


def _clock(length: timedelta) -> str:
    whole = _snapped(abs(length))
    minutes, seconds = divmod(whole.days * 86400 + whole.seconds, 60)
    fraction = f".{whole.microseconds:06}" if whole.microseconds else ""
    return f"{'-' * (length < timedelta())}{minutes // 60}:{minutes % 60:02}:{seconds:02}{fraction}"
