"""A reporting period in one cell: a month, quarter, half-year, year or run of years."""

import calendar
import re
from datetime import date

from railrel_pipeline.cells.text import BadValue, Reason, shown
from railrel_pipeline.cells.timestamp_forms import month_number
from railrel_pipeline.cells.timestamps import LAST_YEAR

_FIRST_YEAR = 1830
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
_YEAR = r"(?P<year>\d{4})"
# Each form, and the months in its `part`. A spreadsheet turns 2017-02 into the first day of that month, or фев.17.
_FORMS = (
    (rf"{_YEAR}(?:[.,]0)?", 12),
    (rf"{_YEAR} ?[-–—] ?(?P<last>\d{{4}})", 12),
    (rf"{_YEAR}[- ]?q(?P<part>\d)", 3),
    (rf"(?P<part>\d|i+|iv)(?:-й)? ?(?:квартал|кв\.?) ?{_YEAR}", 3),
    (rf"{_YEAR}[- ]?h(?P<part>\d)", 6),
    (rf"(?P<part>\d|i+)(?:-е)? ?полугодие {_YEAR}", 6),
    (rf"{_YEAR}-(?P<part>\d\d)(?:-01(?:[ t]00:00(?::00)?)?)?", 1),
    (rf"(?:0?1\.(?=\d\d\.))?(?P<part>\d\d?)[./]{_YEAR}(?: 0?0:00(?::00)?)?", 1),
    (r"(?P<month>[^\W\d]+)[-. ]+(?P<year>\d{4}|\d\d)", 1),
)


def period(cell: str) -> tuple[date, date]:
    """The first and the last day."""
    written = re.sub(r" ?(года?|гг?\.?)$", "", shown(cell).lower())
    for form, months in _FORMS:
        if not (found := re.fullmatch(form, written)):
            continue
        parts = found.groupdict()
        year = int(parts["year"])
        year += 0 if len(parts["year"]) == 4 else 2000 if year < 70 else 1900
        last_year, part = int(parts.get("last", year)), parts.get("part", "1")
        part = str(month_number(parts["month"])) if "month" in parts else _ROMAN.get(part, part)
        last_month = int(part) * months if part.isdecimal() else 0
        if 1 <= last_month <= 12 and _FIRST_YEAR <= year <= last_year <= LAST_YEAR:
            last_day = calendar.monthrange(last_year, last_month)[1]
            return date(year, last_month - months + 1, 1), date(last_year, last_month, last_day)
    raise BadValue(
        Reason(
            "not a period; write 2017-02, 2017-Q1, 2017-H1, 2017 or 2014-2016, or use first_day and last_day",
            "это не период; пример: 2017-02, 2017-Q1, 2017-H1, 2017, 2014-2016; либо задайте first_day и last_day",
        )
    )
