"""Propose the registered object that an unknown spelling may mean. A proposal is for the user to review."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations

from rapidfuzz import fuzz, process

from railrel_pipeline.cells.name_words import Change, Words, change, numerals, words

REASONS = {
    "same_words": ("the same words", "те же слова"),
    "shortened": ("cut off or abbreviated", "обрезано или сокращено"),
    "mistyped": ("a slip in the spelling", "опечатка"),
    "remark": ("the same name with a remark", "то же название с примечанием"),
    "part": ("a part of this object", "часть этого объекта"),
    "first_place": ("the first of two places", "первое из двух мест"),
    "several": ("several objects fit", "подходят несколько объектов"),
    "none": ("no object fits", "ни один объект не подходит"),
}
"""Why there is a proposal, or none."""
_OF_CHANGE = {Change.NONE: "same_words", Change.SHORTENED: "shortened", Change.MISTYPED: "mistyped"}

MOST_CANDIDATES = 3
MOST_WORDS = 12
"""More is a sentence, and not a name."""
ALIKE = 70
"""The least likeness, in per cent, at which a name is worth showing as a candidate."""

_BETWEEN_ENDS = re.compile(r":|\s[-–—]\s|[–—]")
_BRACKETS = re.compile(r"\(([^)]*)\)?")
_PART_OF_YARD = re.compile(r"\s(?:hostler|wye|car ?house|depot|shops?)\b\D*$", re.IGNORECASE)
_PART_OF_STATION = re.compile(r"\s(?:pocket|platform|crossover|(?:cent(?:re|er)|tail) tr\w*)\b\D*$", re.IGNORECASE)


@dataclass(frozen=True)
class Proposal:
    object: str | None
    """Set only where one registered name fits."""
    candidates: tuple[str, ...]
    """Otherwise, names that the user may want to look at."""
    why: str
    """A key of REASONS."""


@dataclass(frozen=True)
class _Form:
    """One way in which a registered name may be written."""

    object: str
    words: Words
    is_span: bool


def _forms(name: str) -> Iterator[_Form]:
    """A span may be written from either end. Words in brackets may be left out, or be a station's other name."""
    for text in dict.fromkeys([name, _BRACKETS.sub("", name)]):
        ends = [words(end) for end in _BETWEEN_ENDS.split(text)]
        for order in (ends, ends[::-1]):
            yield _Form(name, sum(order, ()), len(ends) > 1)
    if not _BETWEEN_ENDS.search(name):
        yield from (_Form(name, words(other), False) for other in _BRACKETS.findall(name) if len(words(other)) > 1)


def _orders(written: Words, form: _Form) -> Iterable[Words]:
    """The words of a short name may come in any order. Those of a span may not, or they would change ends."""
    if form.is_span or len(written) > 3:
        return [written]
    return (order for order in permutations(written) if numerals(order) == numerals(written))


class Proposer:
    def __init__(self, registered: Iterable[str]) -> None:
        self._forms = list(dict.fromkeys(form for name in sorted(registered) for form in _forms(name) if form.words))
        self._texts = [" ".join(form.words) for form in self._forms]
        self._names = frozenset("".join(form.words) for form in self._forms if not form.is_span)
        self._has_spans = any(form.is_span for form in self._forms)
        self._by_start: dict[str, list[_Form]] = defaultdict(list)
        for form in self._forms:
            for start in {word[:3] for word in form.words}:
                self._by_start[start].append(form)

    def propose(self, spelling: str) -> Proposal:
        """Every word must be accounted for and numerals must agree: ЛУГА-1 is never ЛУГА-2, nor KING EAST KING."""
        if not 0 < len(words(spelling)) <= MOST_WORDS:
            return Proposal(None, (), "none")
        readings: dict[str, str] = {}
        for text, why in self._readings(spelling):
            readings.setdefault(text, why)
        for text, why in readings.items():
            fitting = self._fitting(words(text), only_spans=":" in text)
            exact = [name for name, found in fitting.items() if found is Change.NONE]
            best = exact or sorted(fitting, key=lambda name: (fitting[name], name))
            if len(best) == 1:
                return Proposal(best[0], (), why or _OF_CHANGE[fitting[best[0]]])
            if best:
                return Proposal(None, tuple(best[:MOST_CANDIDATES]), "several")
        return Proposal(None, self._candidates(words(spelling)), "none")

    def _readings(self, spelling: str) -> Iterator[tuple[str, str]]:
        """The whole spelling, and then the parts of it that may be the name, each with the reason."""
        yield spelling, ""
        if not any(numerals(words(remark)) for remark in _BRACKETS.findall(spelling)):
            yield _BRACKETS.sub("", spelling), "remark"
        yield _PART_OF_YARD.sub(" yard", spelling), "part"
        yield _PART_OF_STATION.sub("", spelling), "part"
        if self._has_spans:
            return  # What follows a station's name may be the other end of a span.
        if found := re.match(r"(.+?)\sto\b", spelling, re.IGNORECASE):
            yield found[1], "first_place"
        elif (found := re.match(r"(.+?\sstation)\b(.*)", spelling, re.IGNORECASE)) and not numerals(words(found[2])):
            yield found[1], "remark"

    def _fitting(self, written: Words, only_spans: bool) -> dict[str, Change]:
        """Each object that the words fit, with the mildest change that it takes."""
        # A slip in the first letters hides a name from the index, so the most alike are tried as well.
        alike = process.extract(" ".join(written), self._texts, scorer=fuzz.ratio, limit=5, score_cutoff=ALIKE)
        likely = {form for word in written for form in self._by_start.get(word[:3], ())}
        likely.update(self._forms[index] for _, _, index in alike)
        fitting: dict[str, Change] = {}
        own_numerals = numerals(written)
        for form in likely:
            if numerals(form.words) != own_numerals or (only_spans and not form.is_span):
                continue
            for order in _orders(written, form):
                if (found := change(order, form.words, self._names)) is not None:
                    fitting[form.object] = min(found, fitting.get(form.object, found))
        return fitting

    def _candidates(self, written: Words) -> tuple[str, ...]:
        """Names that are alike or hold the same words, unless both have numerals and these differ."""
        text = " ".join(written)
        found = process.extract(text, self._texts, scorer=fuzz.token_set_ratio, limit=30, score_cutoff=ALIKE)
        found.sort(key=lambda match: (-match[1], -fuzz.ratio(text, match[0]), match[2]))
        forms = (self._forms[index] for _, _, index in found)
        names = (form.object for form in forms if len({numerals(form.words), numerals(written)} - {()}) < 2)
        return tuple(dict.fromkeys(names))[:MOST_CANDIDATES]
