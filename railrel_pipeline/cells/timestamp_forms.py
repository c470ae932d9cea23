"""The ways in which a date or a time is written. Each is matched against a shape: a cell with every digit made 0."""

import re
from dataclasses import dataclass
from functools import lru_cache

from railrel_pipeline.cells.text import EXACT, is_blank, is_error, tidy

_LONGEST_TEXT = 200
_MONTHS = (
    *(
        "январ[ьяе]|янв|jan(uary)?",
        "феврал[ьяе]|февр?|feb(ruary)?",
        "март[ае]?|мар|mar(ch)?",
        "апрел[ьяе]|апр|apr(il)?",
    ),
    *("ма[йяе]|may", "июн[ьяе]?|june?", "июл[ьяе]?|july?", "август[ае]?|авг|aug(ust)?"),
    *("сентябр[ьяе]|сент?|sep(t|tember)?", "октябр[ьяе]|окт|oct(ober)?", "ноябр[ьяе]|нояб?|nov(ember)?"),
    "декабр[ьяе]|дек|dec(ember)?",
)
_WEEKDAY = (
    r"(?:(?:(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?|пн|вт|ср|чт|пт|сб|вс"
    r"|понедельник|вторник|среда|четверг|пятница|суббота|воскресенье)\.?,?\s+)?"
)
_OFFSET = r"[-+−]00(?::?00)?"
# What follows a zone only names it again: +0300 MSK, GMT+0300 (MSK), +03:00[Europe/Moscow].
_ZONE = (
    rf"(?:\(?(?P<zone>(?:utc|gmt|мск|msk)\s?[-+−]00?(?::?00)?|{_OFFSET}|\+0(?::00)?|[a-z]+/[-+\w/]+|мск|z|[a-z]{{3,4}})"
    r"\)?(?:\s*\([^)]*\)|\[[^\]]*\]|\s+[a-z]{3,4})?)?"
)
_TIME = (
    r"(?P<H>00?)(?:(?::|\s*ч\.?\s*|[-.](?=00(?!0)))(?P<M>00)(?:\s*мин\.?)?"
    r"(?:[-:.](?P<S>00)(?:(?:[.,]|:(?=000))(?P<f>0+))?)?)"
    rf"\s*(?P<half>[ap]\.?m\.?|[дп]п)?\s*{_ZONE}"
)
_RUN_TOGETHER = rf"(?P<H>00)(?P<M>00)(?:(?P<S>00)(?:[.,](?P<f>0+))?)?\s*{_ZONE}"
_YEAR = r"(?P<Y>0000|00)(?:\s*(?:года|г\.?))?"
_DATES = (
    r"(?P<Y>0000)(?P<mark>[-./])(?P<m>00?)(?P=mark)(?P<d>00?)",
    rf"(?P<a>00?)(?P<mark>[-./])\s?(?P<b>00?)(?P=mark)\s?{_YEAR}",
    rf"[«\"]?(?P<d>00?)[»\"]?[-./\s]*(?P<name>[^\W\d]+)[-./,\s]*{_YEAR}",
    r"(?P<name>[^\W\d]+)\.?\s+(?P<d>00?),?\s+(?P<Y>0000)",
    r"(?P<Y>0000)(?P<m>00)(?P<d>00)",
)
_PADDING = "[\\s\u200b\u200e\u200f\ufeff]*"
_FORMS = [
    rf"{_PADDING}(?:'|=\")?{_WEEKDAY}(?:{form})\"?{_PADDING}"
    for form in (
        *(rf"{day}(?:(?:[-t:_]|,?\s+(?:(?:в|at)\s+)?){_TIME})?" for day in _DATES),
        rf"{_TIME},?\s+{_DATES[1]}",
        rf"{_DATES[4]}[-t_ ]?{_RUN_TOGETHER}",
        *(rf"{day}(?:t|\s+){_RUN_TOGETHER}" for day in _DATES[:2]),
        rf"(?P<name>[a-z]+)\s+(?P<d>00?)\s+{_TIME}\s+(?P<Y>0000)",
        # Without seconds, 09:00-10:00 is more likely a span of time than a zone.
        rf"{EXACT}?(?=0+\s*[-:ч]|00?\.00\.00(?:[.,]0{{3,}})?$|00\.00$)(?!00?:00\s*-){_TIME}",
        r"(?P<year>0000)(?:\s*(?:год|г\.?))?",
        rf"{EXACT}?(?P<serial>00000(?:00)?)(?:[.,](?P<fraction>0+))?",
        rf"{EXACT}(?P<part>0)\.(?P<fraction>0+)",
        r"(?P<part>0)(?:[.,](?P<fraction>0|000+))?",
        # Seconds since 1970; three, six or nine more digits are a fraction.
        rf"{EXACT}?(?P<epoch>0{{10}})(?:(?:[.,]|(?=(?:000){{1,3}}(?!0)))(?P<f>0+)(?:\.0+)?)?",
        r"/Date\((?P<epoch>0{10})(?P<f>000)(?:[-+]0000)?\)/",
    )
]
_OPEN = re.compile(
    r"(ещ[её] )?не ?(устран[её]н|заверш[её]н|восстановлен|закрыт|реш[её]н|окончен)[оа]?|открыт[оа]?|в работе"
    r"|продолжается|устраняется|активн[оа]|активен|по наст.*|(по )?н\. ?в\.?|бессрочно"
    r"|(still )?open|ongoing|active|in progress|(un|not )(resolved|closed|fixed|finished)",
    re.I,
)
_ENDLESS = re.compile(r"[-+]?(infinity|inf|∞)|-0+|0{15}", re.I)
"""Infinity, and counts since 1970 that are negative or reach the year 9999."""


def month_number(word: str) -> int:
    return next((n for n, names in enumerate(_MONTHS, 1) if re.fullmatch(names, word, re.I)), 0)


def says_open(cell: str) -> bool:
    """Whether a cell says in words that there is no end yet."""
    return bool(_OPEN.fullmatch(cell))


def half_of_day(cell: str) -> str:
    """`am`, `pm`, or nothing."""
    return {"am": "am", "дп": "am", "pm": "pm", "пп": "pm"}.get(cell.lower().replace(".", ""), "")


@dataclass(frozen=True)
class Shape:
    places: dict[str, tuple[int, int]]
    """The bytes that each part takes."""
    words: dict[str, str]


@lru_cache(maxsize=4096)
def shape_of(written: bytes, encoding: str) -> Shape | str:
    """The places of a shape's parts, or `blank`, `open`, `endless`, `error` or `unreadable`."""
    text = written.decode(encoding, "replace")
    if is_blank(tidy(text)) or tidy(text) in (". .", ". . :", ". . : :"):
        return "blank"
    if says_open(tidy(text)):
        return "open"
    if _ENDLESS.fullmatch(tidy(text)):
        return "endless"
    if is_error(tidy(text)):
        return "error"
    # A form is compiled only when a cell gets as far as it.
    matches = (re.fullmatch(form, text, re.I) for form in _FORMS)
    found = next(filter(None, matches), None) if len(text) < _LONGEST_TEXT else None
    words = {part: word.lower() for part, word in found.groupdict().items() if word} if found else {}
    if not found or ("name" in words and not month_number(words["name"])):
        return "unreadable"

    def place(character: int) -> int:
        return len(text[:character].encode(encoding, "replace"))

    return Shape({part: (place(found.start(part)), place(found.end(part))) for part in words}, words)
