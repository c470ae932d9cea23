"""Readers of one cell that is tidy and not empty. Each returns its value or raises BadValue."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from railrel_pipeline.cells.text import EXACT, BadValue, Reason, fold, shown, stems
from railrel_pipeline.cells.timestamp_forms import month_number

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eе][+-]?\d+)?", re.I | re.A)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?", re.A)
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.A)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_ORDINALS = {"перв": 1, "втор": 2, "трет": 3, "четверт": 4, "пят": 5, "first": 1, "second": 2, "third": 3}
_RANK_WORD = r"(?:категори\w+|кат\.?|класс\w*|кл\.?|уровень|приоритет|category|cat\.?|class|level|priority)"
_RANK = re.compile(
    rf"(?:{_RANK_WORD} ?)?(\d+|[iv]+|[а-я]+|[a-z]+)(?: ?-? ?(?:[аоыиь]?[яйе]|st|nd|rd|th))?(?: ?{_RANK_WORD})?"
)


def text(cell: str) -> str:
    return shown(cell)


def doubtful_mark(cell: str) -> str:
    """The mark in a number such as 1,234, which may part either decimals or thousands."""
    found = _DOUBTFUL.fullmatch(cell)
    return found[1] if found else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that these cells use, beyond doubt, for decimals."""
    marks = set()
    for cell in cells:
        if _DOUBTFUL.fullmatch(cell):
            continue
        if grouped := _GROUPED.fullmatch(cell):
            marks.add(grouped[3] or {".": ",", ",": "."}.get(grouped[2], ""))
        elif _PLAIN.fullmatch(cell):
            marks.update(cell)
    return marks & {".", ","}


def number(cell: str, decimal: str = ".,") -> float:
    """`decimal` holds the marks known to part decimals; with none, 1,234 is refused."""
    exact = cell.startswith(EXACT)
    cell = shown(cell).replace("−", "-")
    if not exact and (mark := doubtful_mark(cell)) and mark not in decimal:
        if not decimal:
            raise BadValue(
                Reason(
                    f"'{mark}' may part decimals or thousands here; set decimal for this source in railrel.toml",
                    f"«{mark}» здесь может отделять и дробную часть, и тысячи; "
                    "задайте decimal для источника в railrel.toml",
                )
            )
        return float(cell.replace(mark, ""))
    if _PLAIN.fullmatch(cell):
        value = float(cell.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(cell):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    else:
        value = math.nan
    if not math.isfinite(value):
        raise BadValue(Reason("not a number", "это не число"))
    return value + 0.0


def whole(cell: str, decimal: str = ".,") -> int:
    value = number(cell, decimal)
    if value != int(value) or abs(value) > 1e15:
        raise BadValue(Reason("not a whole number", "это не целое число"))
    return int(value)


def rank(cell: str) -> int:
    """A category, class or level: 1, 1-я, I, первая, 1 категория."""
    if found := _RANK.fullmatch(cell.lower().replace("ё", "е").replace("і", "i")):
        word = found[1]
        if word in _ROMAN:
            return _ROMAN[word]
        if word.isdecimal() and len(word) < 10:
            return int(word)
        if value := _ORDINALS.get(min(stems(word))):
            return value
    try:
        return whole(cell)
    except BadValue:
        raise BadValue(Reason("write it as a number: 1, 2, 3…", "укажите числом: 1, 2, 3…")) from None


def choice(*, noise: str = "", otherwise: Callable[[str], Any] | None = None, **words: str) -> Callable[[str], Any]:
    """A reader of one of the named values, each given with its other wordings parted by `|`.

    Word order, endings, case and the words of `noise` are no matter. Any other cell goes to `otherwise`, or is refused.
    """
    ignored = stems(noise)
    known = {stems(one): value for value, others in words.items() for one in (value, *others.split("|")) if one}
    bare = {key - ignored: value for key, value in known.items() if key - ignored}

    def read(cell: str) -> Any:
        if value := known.get(stems(cell)) or bare.get(stems(cell) - ignored):
            return value
        if otherwise:
            return otherwise(cell)
        russian = ", ".join(others.split("|")[0] or value for value, others in words.items())
        raise BadValue(
            Reason(
                f"not one of {', '.join(words)}; mend it, or map it under values in railrel.toml",
                f"допустимы значения: {russian}; исправьте ячейку или задайте соответствие в values в railrel.toml",
            )
        )

    return read


_yes_or_no = choice(yes="да|д|y|true|t|истина|1|есть|имеется", no="нет|н|n|false|f|ложь|0|отсутствует")


def flag(cell: str) -> bool:
    return cell in ("+", "✓", "✔") or _yes_or_no(re.sub(r"^([01])[.,]0+$", r"\1", shown(cell))) == "yes"


def card(cell: str) -> bool:
    """Yes or no, or the number of the card, or the time when it was opened."""
    return True if re.fullmatch(r"(№ ?)?\d*[1-9][\d/.: -]*", shown(cell)) else flag(cell)


def record_id(cell: str) -> str | None:
    """Without the zeros that a spreadsheet drops. One that it has rounded, as 1,23457E+11, identifies nothing."""
    if re.fullmatch(r"\d[.,]?\d*e\+\d+", shown(cell), re.I):
        return None
    found = re.fullmatch(r"0*(\d+)([.,]0)?", cell)
    return found[1] if found else shown(cell)


def unit_name(cell: str) -> str:
    """ШЧ- 10, шч 10 and ШЧ10 are all ШЧ-10."""
    found = re.fullmatch(r"([а-яё]{2,4}) ?[-‐‑–—−]? ?№? ?0*(\d+)", cell, re.I)
    return f"{found[1].upper()}-{found[2]}" if found else shown(cell)


_SPECIALISATIONS = choice(
    noise="линия с движением преимущественно",
    otherwise=lambda cell: shown(cell).upper(),
    В="высокоскоростная",
    С="скоростная",
    П="пассажирская",
    О="особо грузонапряженная|особогрузонапряженная",
    Г="грузовая",
    Т="тяжеловесная",
    М="малоинтенсивная|малодеятельная",
)


def specialisation(cell: str) -> str:
    """A letter of table 3.1, in Cyrillic capitals, or a code."""
    if found := re.fullmatch(r"0*(\d+)([.,]0+)?", cell):
        return found[1]
    return fold(cell).upper() if len(cell) <= 2 else str(_SPECIALISATIONS(cell))


def train(cell: str) -> str:
    """№ 0123, 123.0 and 123 are one train."""
    cell = re.sub(r"^(поезд|п\.|train)? ?(№|#|no\.?|n(?= ?\d))?", "", shown(cell).lower()).replace(" ", "")
    cell = re.sub(r"^0+(?=\d)|(?<=\d)[.,]0+$", "", cell)
    if not cell:
        raise BadValue(Reason("no train number", "нет номера поезда"))
    return (fold(cell) if re.fullmatch(r"\d+\D", cell) else cell).upper()


def code(cell: str) -> str:
    """A classifier code. Of one that a spreadsheet took for a number or a date, every reading, joined by `|`."""
    if found := re.fullmatch(rf"(?:{EXACT}(\d+)\.|(\d+),)(\d+)", cell):
        first, second = found[1] or found[2], found[3]
        if not second.strip("0"):
            return first
        return f"{first}.{second}|{first}.{second}0" if len(second) == 1 else f"{first}.{second}"
    if found := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?:[ T]00:00(?::00)?)?", cell):
        return _date_readings(int(found[3]), int(found[2]), int(found[1]))
    if found := re.fullmatch(r"(\d\d?)[./](\d\d?)[./](\d{4})(?: 0?0:00(?::00)?)?", cell):
        return _date_readings(int(found[1]), int(found[2]), int(found[3]))
    if (found := re.fullmatch(r"(\d\d?)[-. ]([^\W\d]+)\.?", cell)) and (month := month_number(found[2])):
        return f"{int(found[1])}.{month}"
    if (found := re.fullmatch(r"([^\W\d]+)[-. ]+(\d\d)", cell)) and (month := month_number(found[1])):
        return f"{month}.{int(found[2])}"
    return re.sub(r"(?<=\d)\.0*$", "", shown(cell).replace(" ", "")) if cell[0].isdigit() else shown(cell)


def _date_readings(day: int, month: int, year: int) -> str:
    """Excel makes 1 October of 1.10, January 2013 of 1.13, and 1 July 2001 of 1.7.1."""
    readings = [f"{day}.{month}.{year % 100}"]
    if year > 2009:
        readings.append(f"{day}.{month}")
    if day == 1 and year % 100 > 12:
        readings.append(f"{month}.{year % 100}")
    return "|".join(sorted(readings))
