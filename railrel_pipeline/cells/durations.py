"""Durations in hours, from a number with a unit, a clock reading or words."""

import re
from datetime import date

from railrel_pipeline.cells.text import BadValue
from railrel_pipeline.cells.values import number
from railrel_pipeline.core.messages import tr

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86400}
UNIT_WORDS = {
    "s": r"с|сек|секунд[аы]?|секундах|s|secs?|seconds?",
    "min": r"м|мин|минут[аы]?|минутах|m|mins?|minutes?",
    "h": r"ч|час|час[аы]|часов|часах|h|hrs?|hours?",
    "d": r"д|дн|день|дн[яи]|дней|днях|сут|сутки|суток|сутках|d|days?",
}
_CLOCK = re.compile(rf"(?:(\d+) ?(?:(?:{UNIT_WORDS['d']})\.?,? ?|[. ]))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_PART = re.compile(r"(\d+(?: \d{3})*(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?")
_ISO = re.compile(r"p(\d+d)?t(.+)")
_AS_DATE = re.compile(r"(?:1900-(\d\d)-(\d\d)|(\d\d)\.(\d\d)\.1900|1899-12-3[01])(?:[ t](.+))?")


class NoUnit(BadValue):
    """A bare number stands where neither the heading nor the settings give a unit."""


def unit_of(word: str) -> str:
    return next((unit for unit, words in UNIT_WORDS.items() if re.fullmatch(words, word)), "")


def hours(cell: str, unit: str, decimal: str = ".,") -> float:
    """`unit` is that of the column: a key of SECONDS, `mm:ss`, or empty."""
    if len(cell) > 60:
        raise _unreadable()
    lowered = cell.lower()
    if found := _ISO.fullmatch(lowered):
        lowered = f"{found[1] or ''}{found[2]}"
    if found := _AS_DATE.fullmatch(lowered):
        return _from_date(found)
    if found := _CLOCK.fullmatch(lowered):
        return _from_clock(found, unit)
    if (parts := _PART.findall(lowered)) and not _PART.sub("", lowered):
        units = [unit_of(word) for _, word in parts]
        if all(units) and len(set(units)) == len(units):
            return sum(number(amount) * SECONDS[one] for (amount, _), one in zip(parts, units, strict=True)) / 3600
    try:
        number(cell)
    except BadValue:
        raise _unreadable() from None
    amount = number(cell, decimal)
    if amount and unit not in SECONDS:
        raise NoUnit(
            tr(
                "a duration without a unit; add ', min' or ', h' to the heading, or map the column in railrel.toml",
                "у продолжительности нет единицы; допишите в заголовок «, мин» или «, "
                "ч» либо задайте столбец в railrel.toml",
            )
        )
    # Through whole microseconds, so that 1.1 h, 66 min and 1:06 are the same number.
    return round(min(max(amount, -1e12), 1e12) * SECONDS.get(unit, 0), 6) / 3600


def _unreadable() -> BadValue:
    return BadValue(
        tr(
            "not a duration; write a number, 1:30 or 1 h 30 min",
            "это не продолжительность; укажите число, 1:30 или 1 ч 30 мин",
        )
    )


def _from_clock(found: re.Match[str], unit: str) -> float:
    days, first, second, third = found.groups()
    if third is None and days is None:
        if unit == "mm:ss":
            return (int(first) * 60 + int(second)) / 3600
        if unit in ("min", "s"):
            raise BadValue(
                tr(
                    "under this heading it may be hours:minutes or minutes:seconds; "
                    "put (hh:mm) or (mm:ss) in the heading",
                    "под таким заголовком это и часы:минуты, и минуты:секунды; укажите в заголовке (чч:мм) или (мм:сс)",
                )
            )
    return (int(days or 0) * 86400 + int(first) * 3600 + int(second) * 60 + number(third or "0")) / 3600


def _from_date(found: re.Match[str]) -> float:
    """Excel shows a day or more as a date of January 1900, unless the cell's format is [h]:mm."""
    month, day = int(found[1] or found[4] or 1), int(found[2] or found[3] or 0)
    clock = _CLOCK.fullmatch(found[5] or "0:00")
    if not clock or not 1 <= month <= 12:
        raise _unreadable()
    # Excel counts a 29 February in 1900, so its days run as in a leap year.
    days = (date(1904, month, 1) - date(1904, 1, 1)).days + day
    return round(days * 86400 + _from_clock(clock, "") * 3600, 6) / 3600
