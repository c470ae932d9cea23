"""What one heading says: the field that it names, the unit of a duration, and the order of a date."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells.durations import UNIT_WORDS, unit_of
from railrel_pipeline.cells.text import name_key, stems, tidy
from railrel_pipeline.cells.zones import IN_HEADING

MAPPED, NAMED, USUAL, LOOSE, VAGUE = range(5)
"""How surely a heading names a field, the surest first: by the settings, by the field's own name, by one of its
headings, by such a heading with more words, or by a heading that is declared vague."""

_FILLERS = stems("в и на по от за с об для the of per a")
_TOPICS = stems(
    "отказ отказов событие инцидент предотказ предотказного состояния отступление замечание норм содержания ЖАТ СЦБ ТС "
    "технических средств ж д жд железнодорожной количество кол во число шт сутки сут МСК failure event day"
)
_UNTIL = re.compile(r"\bпо(?=\W*$|\s+дату\b)")
_UNIT = re.compile(rf"(?<![^\W_])(?<!ж\.)(?<!ж/)({'|'.join(UNIT_WORDS.values())})(?![^\W_])")
_CLOCK = re.compile(
    r"\[?\b(?:чч?|hh?|час)\]?[:.,](?:мм|mm|мин)(?:[:.](?:сс|ss|сек))?\b"
    r"|\[?\b(?:мм?|mm?|мин|min)\]?(?P<short_mark>[:.,])(?:сс|ss|сек|sec)\b"
    r"|\b(?P<days>дд?|dd?|сут):(?:чч|hh|час)(?::(?:мм|mm|мин))?\b"
)
_CLOCK_PARTS = {"чч": "h", "hh": "h", "мм": "min", "mm": "min", "сс": "s", "ss": "s"}
_DATE_FORM = re.compile(r"\b(?:дд|мм|гггг|dd|mm|yyyy)([-./])(?:дд|мм|dd|mm)\1(?:гггг|гг|дд|yyyy|yy|dd)\b")
_FOOTNOTE = re.compile(r"[*¹²³⁴⁵†]+|\[\d\]|(?<=[^\W\d])\d\)$")
_GLOSS = re.compile(r"\((?:числовой код|код|регистрации|местное|московское|справочно|при наличии)\)")
_LETTER = re.compile(r"@([A-Z]{1,3})")
_TYPED_IN_RUSSIAN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX")
_LONGEST_HEADING = 200


@dataclass(frozen=True)
class Meaning:
    field: Field
    rank: int
    unit: str
    date_order: str


def resolve_key(source: Source, key: str) -> tuple[Field, str] | None:
    """The field and the unit that a key of the settings names, such as `duration_min`."""
    stem, _, unit = key.rpartition("_")
    for field in source.fields:
        if field.kind == "duration" and unit in UNIT_WORDS and field.name == f"{stem}_h":
            return field, unit
        if key == field.name or (field.kind == "duration" and field.name == f"{key}_h"):
            return field, ""
    return None


def keys_of(source: Source, name: str) -> str:
    """How a message names a field that is to be mapped. The key of a duration must say what unit the file uses."""
    field = source.field(name)
    return f"{name.removesuffix('_h')}_min / {name}" if field and field.kind == "duration" else name


def heading_key(heading: str) -> str:
    """Under which a heading of the settings and a heading of a file are the same."""
    return name_key(_FOOTNOTE.sub("", tidy(heading)))


def lettered_index(heading: str) -> int | None:
    """The column, from 0, that the settings name by its letter, as in `@B`."""
    if not (found := _LETTER.fullmatch(heading.strip().upper().translate(_TYPED_IN_RUSSIAN))):
        return None
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(found[1]))) - 1


@lru_cache(maxsize=4096)
def bare_unit(cell: str) -> str:
    """The unit, if the cell holds nothing else."""
    word = cell.lower().strip("()[]., ").removeprefix("в ")
    return (_CLOCK_PARTS.get(word) or unit_of(word)) if len(cell) < 16 else ""


def stated_unit(heading: str) -> str:
    return _split_unit(_DATE_FORM.sub(" ", _lowered(heading)))[1]


def stated_order(heading: str) -> str:
    form = _DATE_FORM.search(heading.lower())
    return {"д": "dmy", "d": "dmy", "м": "mdy", "m": "mdy"}.get(form[0][0], "") if form else ""


def _lowered(heading: str) -> str:
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _FOOTNOTE.sub("", heading))
    return re.sub(r"(?<=[а-я])- (?=[а-я])", "", heading.lower())


def _words(heading: str) -> frozenset[str]:
    """Prepositions do not count, except the «по» that ends a period."""
    return stems(_UNTIL.sub("до", heading.lower())) - _FILLERS


def _split_unit(heading: str) -> tuple[str, str]:
    """A heading in lower case without its unit, and the unit."""
    if clock := _CLOCK.search(heading):
        mark = ":" if ":" in clock[0] else "."
        form = "d:hh" if clock["days"] else f"mm{mark}ss" if clock["short_mark"] else f"h{mark}mm"
        return _CLOCK.sub(" ", heading), form
    # A unit of one letter is also a word, so it counts only at the end.
    found = [
        one
        for one in _UNIT.finditer(heading)
        if len(one[1]) > 1 or not re.search(r"[^\W_]{2}", _UNIT.sub("", heading[one.end() :]))
    ]
    units = {unit_of(one[1]) for one in found}
    for one in reversed(found):
        heading = heading[: one.start()] + heading[one.end() :]
    if units == {"min", "s"}:
        return heading, "mm:ss"
    return heading, units.pop() if len(units) == 1 else ""


@cache
def _known_headings(source: Source, without: str = "") -> dict[tuple[bool, frozenset[str]], tuple[Field, int]]:
    """Each known heading, under whether it is that of a duration and its words."""
    known: dict[tuple[bool, frozenset[str]], tuple[Field, int]] = {}
    for field in (one for one in source.fields if one.name != without):
        is_duration = field.kind == "duration"
        known[is_duration, _words(field.name.removesuffix("_h") if is_duration else field.name)] = field, NAMED
        for heading in filter(None, field.headings.split("|")):
            known.setdefault((is_duration, _words(heading)), (field, VAGUE if heading[0] == "~" else USUAL))
    return known


@lru_cache(maxsize=8192)
def recognise(source: Source, heading: str, without: str = "") -> Meaning | None:
    """`without` names a field that the heading is known not to hold."""
    if len(heading) > _LONGEST_HEADING:
        return None
    heading = _lowered(heading)
    order = stated_order(heading)
    undated = _DATE_FORM.sub(" ", heading)
    bare, unit = _split_unit(undated)
    known = _known_headings(source, without)
    attempts = [(False, _words(_CLOCK.sub(" ", undated))), (True, _words(bare))]
    for attempt in attempts:
        if found := known.get(attempt):
            return Meaning(*found, unit_for(found[0], unit), order)
    for is_duration, words in attempts:
        # The longest known heading that differs only by words which name the topic.
        fitting = [
            (len(key), -rank, field.name)
            for (kind, key), (field, rank) in known.items()
            if kind == is_duration and key <= words and words - key <= _TOPICS and not key <= _TOPICS
        ]
        if fitting and (field := source.field(max(fitting)[2])):
            return Meaning(field, max(LOOSE, -max(fitting)[1]), unit_for(field, unit), order)
    plain = _GLOSS.sub(" ", heading)
    if plain != heading:
        return recognise(source, plain, without)
    zoneless = IN_HEADING.sub(" ", heading)
    meaning = recognise(source, zoneless, without) if zoneless != heading else None
    return replace(meaning, rank=max(LOOSE, meaning.rank)) if meaning and meaning.field.kind == "moment" else None


def unit_for(field: Field, stated: str) -> str:
    """A stated unit matters to a duration; to a time of day, only the point of 9.35 does."""
    return stated if field.kind == "duration" or (field.kind == "moment" and stated == "h.mm") else ""


def resembles(source: Source, heading: str) -> set[str]:
    """The fields that have a known heading inside this one."""
    words = stems(heading)
    return {
        field.name for (_, key), (field, _) in _known_headings(source).items() if key <= words and not key <= _TOPICS
    }
