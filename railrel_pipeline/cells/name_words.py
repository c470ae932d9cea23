"""A name as its distinctive words, and how far one list of words is from another."""

import re
from collections.abc import Iterator
from enum import IntEnum
from functools import cache, lru_cache

from rapidfuzz.distance import OSA

from railrel_pipeline.cells.text import fold

Words = tuple[str, ...]

_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6", "vii": "7", "viii": "8"}
_SPELLED_OUT = {
    fold(short): tuple(fold(full).split())
    for short, full in {
        "бп": "блок пост",
        "блокпост": "блок пост",
        "рзд": "разъезд",
        "оп": "остановочный пункт",
        "спб": "санкт петербург",
        "saint": "st",
    }.items()
}
_STATION = fold("station")
_IDLE = frozenset(
    fold("ст станция станции перегон перегоне км station stn km to approaching entering leaving exiting").split()
)
"""Words that tell no object from another."""
_VOWELS = frozenset(fold("аеиоуыэюяaeiou"))

SHORTEST_CUT = 6
"""Letters that a cut-off or mistyped word must keep to identify a name alone. КЛИН is not the start of КЛИНЦЫ."""
LONG_WORD = 12
"""From this length a word may hold two slips."""


class Change(IntEnum):
    """How a written word differs from a registered one, the mildest first."""

    NONE = 0
    SHORTENED = 1
    MISTYPED = 2


def words(name: str) -> Words:
    """In lower case, with numerals as digits, the usual abbreviations spelled out, and idle words left out."""
    plain = re.sub(r"['’`]|(?<=\d)-?(?:й|я|ой|ый|ий|ая)\b", "", name.lower())
    plain = re.sub(r"\b(?:б[./-] ?п|о[./] ?п)\b", lambda found: found[0][0] + "п", plain)
    plain = re.sub(r"^\s*(?:пер\.|п-н\b)", "", plain)
    found: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", plain):
        numeral = _ROMAN.get(word.replace("і", "i")) or ((word.lstrip("0") or "0") if word.isdigit() else None)
        found += [numeral] if numeral else _SPELLED_OUT.get(fold(word), [fold(word)])
    if len(found) > 1 and _is_station(found[-1]):
        found.pop()
    return tuple(word for word in found if word not in _IDLE)


def _is_station(word: str) -> bool:
    """The word STATION, cut off or mistyped."""
    return (len(word) > 1 and _STATION.startswith(word)) or OSA.distance(word, _STATION) <= 2 < len(word) - 3


def numerals(of: Words) -> Words:
    return tuple(word for word in of if word.isdigit())


def _is_short_for(short: str, full: str) -> bool:
    """Its start, as ПАСС, or its first letter and some consonants, as CTR."""
    if full.startswith(short):
        return True
    rest = iter(full[1:])
    consonants = len(short) <= 4 and len(short) < len(full) - 1 and not _VOWELS.intersection(short[1:])
    return consonants and short[0] == full[0] and all(letter in rest for letter in short[1:])


def _is_mistyped(written: str, registered: str) -> bool:
    slips = 2 if min(len(written), len(registered)) >= LONG_WORD else 1
    return len(registered) > 4 and OSA.distance(written, registered) <= slips


@lru_cache(maxsize=200_000)
def _word_change(written: Words, registered: Words) -> tuple[Change, bool] | None:
    """The change, and whether the word is still telling. Either side may be a word that a stray space split in two."""
    one, other = "".join(written), "".join(registered)
    if any(word.isdigit() for word in (*written, *registered)):
        return (Change.NONE, False) if written == registered else None
    if one == other:
        return Change.NONE, len(one) >= 3
    if len(written) > 1 and len(registered) == 1 and other.startswith(one):
        return Change.SHORTENED, len(one) >= SHORTEST_CUT
    if len(written) > 1 or (len(registered) > 1 and (one == registered[0] or len(registered[-1]) > 2)):
        return None  # The second piece may be a word of its own, as in SPADINA BD.
    if other.startswith(one) or (len(registered) == 1 and _is_short_for(one, other)):
        return Change.SHORTENED, len(one) >= SHORTEST_CUT
    if len(registered) == 1 and len(other) > 2 and _is_short_for(other, one):
        return Change.SHORTENED, False
    return (Change.MISTYPED, len(one) >= SHORTEST_CUT) if _is_mistyped(one, other) else None


def change(written: Words, registered: Words, names: frozenset[str]) -> Change | None:
    """The mildest way in which every written word is, in order, a registered one; None if there is no such way.

    At least one word must be telling. `names` are the words that name an object alone: none is a slip for another.
    """

    @cache
    def rest(i: int, j: int, telling: bool) -> Change | None:
        if i == len(written) or j == len(registered):
            return Change.NONE if telling and i == len(written) and j == len(registered) else None
        return min(ways(i, j, telling), default=None)

    def ways(i: int, j: int, telling: bool) -> Iterator[Change]:
        for take, of in ((1, 1), (1, 2), (2, 1), (2, 2)):
            one, other = written[i : i + take], registered[j : j + of]
            found = _word_change(one, other) if (len(one), len(other)) == (take, of) else None
            if found is None or (found[0] and {"".join(one), "".join(other)} <= names):
                continue
            if (after := rest(i + take, j + of, telling or found[1])) is not None:
                yield max(found[0], after)

    return Change.NONE if written == registered else rest(0, 0, False)
