"""The years that a summary table covers, as its title or its name gives them."""

import re
from collections.abc import Iterable

from railrel_pipeline.cells.timestamp_forms import month_number
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile

_YEAR = r"(?<!\d)(199\d|20\d\d)(?!\d)"
_TO = r"\s*(?:гг?\.?|года?)?\s*(?:[-–—_…]|\.\.+|по|до|to|\s)\s*"
_DAYS = re.compile(rf"(\d\d?)\.(\d\d?)\.{_YEAR}{_TO}(\d\d?)\.(\d\d?)\.{_YEAR}")
_SHORT_SPAN = re.compile(rf"{_YEAR}[-–—](\d\d)(?![-_.]?\d)")
_ONE_DAY = re.compile(r"(?<!\d)\d\d?[./_-]\d\d?[./_-]\d{4}(?!\d)")
_NOT_A_PERIOD = re.compile(
    r"(?:\bот|\bна|сформирован\w*|выгру\w+|printed|generated)[\s:_]+(?:\d\d?\s+\w+\s+)?\d{4}(?!\s*[-–—]\s*\d{4})"
)
_PART_OF_YEAR = re.compile(r"квартал|полугоди|(?<!12 )месяц|quarter|(?<![a-z])[qh][1-4](?!\d)")


def table_years(source: str, texts: Iterable[str]) -> tuple[int, int]:
    """From the first text that names any."""
    if years := next(filter(None, map(_years, texts)), None):
        return years
    raise BadFile(
        tr(
            "which years does it cover? Put them in the file's name (summary_2014-2016.csv), in a title row, "
            f"or as years = [2014, 2016] under [sources.{source}] in railrel.toml",
            "за какие годы эта таблица? Укажите их в имени файла (summary_2014-2016.csv), в строке над шапкой "
            f"или как years = [2014, 2016] в разделе [sources.{source}] в railrel.toml",
        )
    )


def _years(written: str) -> tuple[int, int] | None:
    text = re.sub(r"(?<!\d)(\d{4})-(\d\d)-(\d\d)(?!\d)", r"\3.\2.\1", written.lower())
    if days := _DAYS.search(text):
        day, month, first, last_day, last_month, last = map(int, days.groups())
        if (last_day, last_month) == (1, 1):
            last_day, last_month, last = 31, 12, last - 1
        if (day, month, last_day, last_month) == (1, 1, 31, 12) and last >= first:
            return first, last
        raise _not_whole(written)
    text = _NOT_A_PERIOD.sub(" ", _ONE_DAY.sub(" ", text))
    if (short := _SHORT_SPAN.search(text)) and int(short[2]) > max(12, int(short[1]) % 100):
        return int(short[1]), int(short[1][:2] + short[2])
    years = [int(year) for year in re.findall(_YEAR, text)]
    if not years:
        return None
    months = [month for word in re.findall(r"[^\W\d_]+", text) if (month := month_number(word))]
    if short or _PART_OF_YEAR.search(text) or months not in ([], [1, 12]):
        raise _not_whole(written)
    if (span := re.search(f"{_YEAR}{_TO}{_YEAR}", text)) and len(years) == 2 and span[1] <= span[2]:
        return years[0], years[1]
    if sorted(set(years)) == list(range(min(years), max(years) + 1)):
        return min(years), max(years)
    raise _not_whole(written)


def _not_whole(text: str) -> BadFile:
    return BadFile(
        tr(
            f"'{text}' does not name a run of whole calendar years; if the table covers one, set years in railrel.toml",
            f"«{text}» — это не целые календарные годы подряд; если таблица охватывает именно их, "
            "задайте years в railrel.toml",
        )
    )
