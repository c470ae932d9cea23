"""Durations in hours, from a number with a unit, a clock reading or words."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from railrel_pipeline.cells.dated_durations import EXCEL_ZERO, as_date, days_since
from railrel_pipeline.cells.text import EXACT, BadValue, Reason, shown
from railrel_pipeline.cells.values import number

SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400}
UNIT_WORDS = {
    "ms": r"мс|мсек|миллисекунд[аы]?|миллисекундах|ms|msecs?|millis|millisecs?|milliseconds?",
    "s": r"с|сек|секунд[аы]?|секундах|s|secs?|seconds?",
    "min": r"м|мин|минут[аы]?|минутах|m|mins?|minutes?",
    "h": r"ч|час|час[аы]|часов|часах|h|hrs?|hours?",
    "d": r"д|дн|день|дн[яи]|дней|днях|сут|сутки|суток|сутках|d|days?",
}
CLOCK_UNITS = ("h:mm", "h.mm", "mm:ss", "mm.ss", "d:hh")
"""A heading may also say how a clock reading is written. With a point, 1.30 is one hour and thirty minutes."""

_SHORT_UNITS = ("min", "s", "mm:ss", "mm.ss")
_CLOCK = re.compile(rf"\+?(?:(\d+) ?(?:(?:{UNIT_WORDS['d']})\.?,? ?|[. ]))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_DOTTED = re.compile(r"(\d+)(?:[.,]([0-5]\d?)0*)?(?:\.([0-5]\d))?")
_PART = re.compile(r"(\d+(?: \d{3})*(?:[.,]\d+)?) ?([^\W\d]+)\.?,? ?")
_INTERVAL = re.compile(r"\+?(\d+) ([01]?\d|2[0-3]):([0-5]?\d):([0-5]?\d[.,]\d+)")
_DAY_CLOCK = re.compile(r"(\d+):(\d\d)(?::([0-5]\d))?")
_ISO = re.compile(r"p(?=.)(\d+d)?(?:t(.+))?")
_MONTHS = re.compile(r"\d ?(?:[mм]\.?,? ?\d+ ?[dhдч]|mo|мес|y\b|yr|year|г\b|год|лет)|^p[^t]*[ym]")
"""A month is told from a minute by standing before days or hours."""
_CAPITAL_M, _SMALL_M = re.compile(r"^(1[01]|\d)[MМ]\b"), re.compile(r"\d[mм]\b")
_FEWEST_SHORT = 0.2
"""At least this share of real times is under an hour. Of minutes that Excel took for hours, hardly any is."""
_LONGEST_TEXT = 60
_LARGEST_AMOUNT = 1e12
"""Far past any duration that a schema allows, and small enough not to overflow."""


class NoUnit(BadValue):
    """A bare number stands where neither the heading nor the settings give a unit."""


def unit_of(word: str) -> str:
    return next((unit for unit, words in UNIT_WORDS.items() if re.fullmatch(words, word)), "")


def hours(cell: str, unit: str, decimal: str = ".,", day_zero: date = EXCEL_ZERO) -> float:
    """`unit` is that of the column: a key of SECONDS, one of CLOCK_UNITS, or empty. `day_zero` is the day from which
    it counts the durations that it writes as dates around 1900."""
    if len(cell) > _LONGEST_TEXT:
        raise _unreadable()
    text = _in_usual_form(shown(cell).lower(), "" if cell.startswith(EXACT) else unit)
    if _MONTHS.search(text):
        raise BadValue(_months())
    if dated := as_date(text):
        return _from_date(*dated, unit, day_zero)
    if found := _CLOCK.fullmatch(text):
        return _from_clock(found, unit, typed=cell.startswith(EXACT))
    if (parts := _PART.findall(text)) and not _PART.sub("", text):
        units = [unit_of(word) for _, word in parts]
        if all(units) and len(set(units)) == len(units):
            return sum(number(amount) * SECONDS[one] for (amount, _), one in zip(parts, units, strict=True)) / 3600
    return _from_dotted(cell, unit) if unit in ("h.mm", "mm.ss") else _from_number(cell, unit, decimal)


def _in_usual_form(text: str, unit: str) -> str:
    """The intervals of ISO 8601, Oracle and PostgreSQL, and a clock that begins with days, as `1 d 6 h 30 min`."""
    if found := _ISO.fullmatch(text):
        return f"{found[1] or ''}{found[2] or ''}"
    if found := _INTERVAL.fullmatch(text) or (_DAY_CLOCK.fullmatch(text) if unit == "d:hh" else None):
        parts = zip(found.groups(), ("d", "h", "min", "s"), strict=False)
        return " ".join(f"{amount} {word}" for amount, word in parts if amount)
    return text.removeprefix("0 years 0 mons ")


def _from_number(cell: str, unit: str, decimal: str) -> float:
    try:
        number(cell)
    except BadValue:
        raise _unreadable() from None
    amount = number(cell, decimal)
    if amount and unit not in SECONDS:
        raise NoUnit(
            Reason(
                "a duration without a unit; add the unit that the numbers are in to the heading, as ', min', ', h' or "
                "'(hh.mm)', or map the column in railrel.toml under a key that ends in _min or _h",
                "у продолжительности нет единицы; допишите в заголовок единицу, в которой даны числа («, мин», "
                "«, ч» или «(чч.мм)»), либо задайте столбец в railrel.toml под ключом с окончанием _min или _h",
            )
        )
    # Through whole microseconds, so that 1.1 h, 66 min and 1:06 are the same number.
    return round(min(max(amount, -_LARGEST_AMOUNT), _LARGEST_AMOUNT) * SECONDS.get(unit, 0), 6) / 3600


def _unreadable() -> BadValue:
    return BadValue(
        Reason(
            "not a duration; write a number, 1:30 or 1 h 30 min",
            "это не продолжительность; укажите число, 1:30 или 1 ч 30 мин",
        )
    )


def dotted_clock(cell: str) -> str | None:
    """1.30 as 1:30. A spreadsheet takes it for a number and drops the last zero, so 1.3 is 1:30 too."""
    text = shown(cell)
    if cell.startswith(EXACT) and re.fullmatch(r"\d+\.\d{9,}", text):
        text = f"{float(text):.8f}"
    if not (found := _DOTTED.fullmatch(text)):
        return None
    return f"{found[1]}:{(found[2] or '').ljust(2, '0')}" + (f":{found[3]}" if found[3] else "")


def _from_dotted(cell: str, unit: str) -> float:
    if not (found := _CLOCK.fullmatch(dotted_clock(cell) or "")):
        raise BadValue(
            Reason(
                "the heading says that the point parts a clock reading, so 00 to 59 must follow it",
                "судя по заголовку, точка разделяет части времени, и после неё должно стоять число от 00 до 59",
            )
        )
    return _from_clock(found, unit, typed=False)


def _from_clock(found: re.Match[str], unit: str, *, typed: bool) -> float:
    days, first, second, third = found.groups()
    if third is None and days is None and not (typed and found[0] == "0:00"):
        if unit in ("mm:ss", "mm.ss"):
            if typed:
                raise BadValue(_time_or_minutes())
            return (int(first) * 60 + int(second)) / 3600
        if unit in ("min", "s") and not typed:
            raise BadValue(
                Reason(
                    "under this heading it may be hours:minutes or minutes:seconds; "
                    "put (hh:mm) or (mm:ss) in the heading",
                    "под таким заголовком это и часы:минуты, и минуты:секунды; укажите в заголовке (чч:мм) или (мм:сс)",
                )
            )
    return (int(days or 0) * 86400 + int(first) * 3600 + int(second) * 60 + number(third or "0")) / 3600


def _from_date(day: date, time: str, unit: str, day_zero: date) -> float:
    if not (clock := _CLOCK.fullmatch(time)):
        raise _unreadable()
    days, rest = days_since(day, day_zero), _from_clock(clock, "", typed=False)
    # Excel shows a plain number in a format of date just so.
    if days and day.year == 1900 and day_zero == EXCEL_ZERO and (unit in _SHORT_UNITS or (unit == "h" and not rest)):
        raise BadValue(_number_or_time())
    return round(days * 86400 + rest * 3600, 6) / 3600


def _months() -> Reason:
    return Reason(
        "months and years have no fixed length; give the duration in days or hours, or give the end",
        "у месяцев и лет нет постоянной длины; укажите продолжительность в сутках или часах либо укажите окончание",
    )


def month_cells(cells: list[str]) -> dict[str, Reason]:
    """Where a column writes minutes as 5m, its 1M is a month. These cells, each with the reason to reject it."""
    capitals = [cell for cell in cells if _CAPITAL_M.search(cell)]
    return dict.fromkeys(capitals, _months()) if capitals and any(map(_SMALL_M.search, cells)) else {}


def _time_or_minutes() -> Reason:
    return Reason(
        "the heading says minutes or seconds, but the cell holds a time in hours, as Excel makes 45 hours of a typed "
        "45:00; type the value as a number, or put (hh:mm) in the heading if hours are meant",
        "в заголовке минуты или секунды, а в ячейке время в часах: набранное 45:00 Excel считает за 45 часов; "
        "введите значение числом, а если это и правда часы, укажите в заголовке (чч:мм)",
    )


def _number_or_time() -> Reason:
    return Reason(
        "the cell's format does not fit its heading and its neighbours, so it may be a plain number or a time; "
        "give the whole column one format, of number or of time",
        "формат ячейки не согласуется с заголовком и соседними ячейками: это может быть и число, и время; "
        "задайте всему столбцу один формат, числовой или формат времени",
    )


@dataclass
class TimeConflicts:
    """What the cells of one column show only together."""

    reasons: dict[str, Reason] = field(default_factory=dict)
    """The cells that cannot be trusted, and why."""
    unproven: bool = False
    """Times under a heading in minutes were read as hours and minutes, which is likely but not certain."""


def time_conflicts(cells: Mapping[str, int], unit: str) -> TimeConflicts | None:
    """Set the cells of a column that hold a time against its heading and its plain numbers.

    `cells` gives the rows of each distinct cell. None where there is nothing to set them against.
    """
    if unit not in (*_SHORT_UNITS, "h"):
        return None
    clocks = {cell: found for cell in cells if ":" in cell and (found := _hours_and_minutes(cell))}
    typed = [cell for cell in clocks if cell.startswith(EXACT)]
    numbers = [cell for cell in cells if typed and re.fullmatch(r"\d+([.,]\d+)?", shown(cell)) and cell != "0"]
    if not clocks or (unit == "h" and not numbers):
        return None
    clock_rows = sum(cells[cell] for cell in clocks)
    if sum(cells[cell] for cell in numbers) >= clock_rows:
        return TimeConflicts(dict.fromkeys(typed, _number_or_time()))
    # A time that has lost its format shows as a long fraction of a day.
    fractions = [cell for cell in numbers if re.fullmatch(rf"{EXACT}\d+\.\d{{4,}}", cell)]
    conflicts = TimeConflicts(dict.fromkeys(fractions, _number_or_time()))
    if unit in _SHORT_UNITS and not any(found[4] not in (None, "00") for found in clocks.values()):
        under_an_hour = sum(cells[cell] for cell, found in clocks.items() if int(found[2]) == 0)
        if under_an_hour < _FEWEST_SHORT * clock_rows and _may_be_typed_minutes(list(clocks.values()), unit):
            conflicts.reasons |= dict.fromkeys(clocks, _time_or_minutes())
        else:
            conflicts.unproven = True
    return conflicts


def _hours_and_minutes(cell: str) -> re.Match[str] | None:
    """A time other than zero that `hours` would read as hours and minutes, though it names no days."""
    found = _CLOCK.fullmatch(shown(cell))
    if not found or found[1] or not shown(cell).strip("0:."):
        return None
    return found if found[4] or cell.startswith(EXACT) else None


def _may_be_typed_minutes(clocks: list[re.Match[str]], unit: str) -> bool:
    """Excel adds seconds to what was typed only from 24:00 on."""
    return unit not in SECONDS or any(int(found[2]) >= 24 or not found[4] for found in clocks)
