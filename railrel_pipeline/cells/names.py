"""Find the registered object that a name means. A name is never matched by guess."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from railrel_pipeline.cells.text import BadValue, Reason, is_ruler, is_total, name_key, shown

Row = Mapping[str, Any]
_DEPENDS_ON_DATE = "\x02"
"""Starts what `find_dated` gives for a name whose object depends on the date. No cell holds this character."""
_SPACED_DIGITS = re.compile(r"\d\s+\d")


class UnknownName(BadValue):
    """A name that is neither registered nor an alias."""


def own_name(cell: str) -> str:
    """A name that is being registered."""
    if is_total(cell):
        raise BadValue(Reason("this is a total, not an object", "это итог, а не объект"))
    if is_ruler(cell):
        raise BadValue(Reason("this is a ruler, not an object", "это черта, а не объект"))
    if not all(name_key(end) for end in cell.split(":")):
        raise BadValue(
            Reason("half a name: a span needs both ends, as in A : B", "половина названия: у перегона два конца, А : Б")
        )
    return shown(cell)


@dataclass(frozen=True)
class Alias:
    """What one name means from one day to another, both included."""

    object: str
    first_day: date = date.min
    last_day: date = date.max

    @classmethod
    def of(cls, row: Row) -> "Alias":
        return cls(row["object"], row.get("valid_from") or date.min, row.get("valid_to") or date.max)

    @property
    def is_dated(self) -> bool:
        return (self.first_day, self.last_day) != (date.min, date.max)


class Register:
    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | Iterable[Row] | None = None) -> None:
        """Of several spellings of one name, the last stands. `aliases` holds the rows of reference/aliases, or just
        maps each alias to its object."""
        self.names = {name_key(name): name for name in names}
        if isinstance(aliases, Mapping):
            aliases = [{"alias": alias, "object": name} for alias, name in aliases.items()]
        self.aliases: dict[str, list[Alias]] = {}
        """The meanings of each alias, the earliest first."""
        for row in sorted((row for row in aliases or () if row["object"]), key=lambda row: Alias.of(row).first_day):
            self.aliases.setdefault(name_key(row["alias"]), []).append(Alias.of(row))
        self.dated = {key for key, meanings in self.aliases.items() if any(one.is_dated for one in meanings)}

    def find(self, cell: str) -> str:
        """The object, where there is no date: a registered name means itself, and an alias has its latest meaning."""
        return self._latest(self._key(cell))

    def registered(self, name: str) -> str | None:
        """The object that has this name, whatever the aliases say."""
        key = name_key(name)
        if found := self.names.get(key) or self.names.get(_backwards(key)):
            return found
        alike = [other for other in self._alike(key) if other in self.names]
        return self.names[alike[0]] if len(alike) == 1 else None

    def find_dated(self, cell: str) -> str:
        """As `find`, for a row that has a date. For a name with dated aliases it gives a mark that `settle` reads."""
        key = self._key(cell)
        if self.dated and (key in self.dated or (key in self.names and self._reversed_alias(key) in self.dated)):
            return _DEPENDS_ON_DATE + key
        return self._latest(key)

    def find_on(self, cell: str, day: date) -> str:
        """The object that a name meant on that day."""
        key = self._key(cell)
        meanings = self._dated_meanings(key)
        if holding := [one for one in meanings if one.first_day <= day <= one.last_day]:
            return self._target(holding[-1])
        if meanings and key not in self.names:
            raise BadValue(
                Reason(
                    "not in the register, and no row of reference/aliases for this name holds on this date",
                    "объекта нет в реестре, и ни одна строка reference/aliases для этого названия не действует "
                    "на эту дату",
                )
            )
        return self._latest(key)

    def settle(self, objects: pa.Array, moments: pa.Array) -> tuple[pa.Array, list[tuple[np.ndarray, Reason]]]:
        """A column from `find_dated` with each mark replaced by its object on the row's date; then the positions of
        the rows that have none, with the reason. Python sees each distinct name and day once."""
        if not self.dated:
            return objects, []
        coded = objects.dictionary_encode()
        names = coded.dictionary.to_pylist()
        codes = np.array(coded.indices.fill_null(-1), np.int32)
        days = moments.to_numpy(zero_copy_only=False).astype("datetime64[D]")
        code_of = {name: code for code, name in enumerate(names)}
        unsettled = []
        for mark in [name for name in names if name and name.startswith(_DEPENDS_ON_DATE)]:
            marked = np.flatnonzero(codes == code_of[mark])
            codes[marked] = -1
            for day in np.unique(days[marked][~np.isnat(days[marked])]):
                rows = marked[days[marked] == day]
                try:
                    name = self.find_on(mark.removeprefix(_DEPENDS_ON_DATE), day.item())
                except BadValue as error:
                    unsettled.append((rows, error.reason))
                    continue
                if name not in code_of:
                    code_of[name] = len(names)
                    names.append(name)
                codes[rows] = code_of[name]
        return pa.DictionaryArray.from_arrays(pa.array(codes, mask=codes < 0), pa.array(names, pa.string())), unsettled

    def _latest(self, key: str) -> str:
        return self.names.get(key) or self._target(self.aliases[key][-1])

    def _reversed_alias(self, key: str) -> str | None:
        """An alias for `B : A` serves the registered `A : B` too, unless both are registered."""
        return None if _backwards(key) in self.names else _backwards(key)

    def _dated_meanings(self, key: str) -> list[Alias]:
        dated = next((one for one in (key, self._reversed_alias(key)) if one in self.dated), None)
        return self.aliases[dated] if dated else []

    def _key(self, cell: str) -> str:
        """The key under which a name is registered or is an alias."""
        key = name_key(shown(cell))
        # "1 3" may be a slip for 13 as well as for 1-3.
        doubtful = _SPACED_DIGITS.search(cell) and len([one for one in self._alike(key) if one in self.names]) > 1
        if not doubtful or self.names.get(key) == shown(cell) or key in self.aliases:
            for known in (self.names, self.aliases):
                if key in known:
                    return key
                if _backwards(key) in known:
                    return _backwards(key)
            if len(alike := self._alike(key)) == 1:
                return alike[0]
        own_name(cell)
        near = "; ".join(self._nearest(key))
        nearest, similar = (f" (nearest: {near})", f" (похожие: {near})") if near else ("", "")
        raise UnknownName(
            Reason(
                f"not in the register{nearest}; mend the name, register the object, or list the name in "
                "reference/aliases.csv (`railrel names` drafts the list)",
                f"объекта нет в реестре{similar}; исправьте название, внесите объект в реестр или укажите название в "
                "reference/aliases.csv (его черновик составит `railrel names`)",
            )
        )

    def _target(self, alias: Alias) -> str:
        if found := self.registered(alias.object):
            return found
        raise BadValue(
            Reason(
                f"reference/aliases takes this name for '{alias.object}', which is not in the register",
                f"в reference/aliases это название означает «{alias.object}», но такого объекта нет в реестре",
            )
        )

    def _alike(self, key: str) -> list[str]:
        """The names, or failing those the aliases, that differ from this one only by dashes between digits."""
        for index in self._without_dashes:
            if found := index.get(key.replace("-", "")) or index.get(_backwards(key).replace("-", "")):
                return found
        return []

    @cached_property
    def _without_dashes(self) -> list[dict[str, list[str]]]:
        indexes: list[dict[str, list[str]]] = [{}, {}]
        for index, keys in zip(indexes, (list(self.names), list(self.aliases)), strict=True):
            for key in keys:
                index.setdefault(key.replace("-", ""), []).append(key)
        return indexes

    @cached_property
    def _by_trigram(self) -> dict[str, list[str]]:
        index = defaultdict(list)
        for key in sorted(self.names):
            for trigram in _trigrams(key):
                index[trigram].append(key)
        return index

    def _nearest(self, key: str) -> list[str]:
        """Only names that share its rarest letter triples are compared, as a register has thousands."""
        key = key[:100]
        holders = sorted(filter(None, map(self._by_trigram.get, _trigrams(key))), key=len)[:12]
        shared = Counter(name for names in holders for name in names[:500])
        likely = sorted(shared, key=lambda name: (-shared[name], abs(len(name) - len(key))))[:10]
        return [self.names[name] for name in difflib.get_close_matches(key, likely, 3, cutoff=0.8)]


def _backwards(key: str) -> str:
    return ":".join(reversed(key.split(":")))


def _trigrams(key: str) -> list[str]:
    padded = f"::{key}:"
    return sorted({padded[i : i + 3] for i in range(len(padded) - 2)})
