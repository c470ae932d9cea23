"""Find the registered object that a name means. A name is never matched by guess."""

import difflib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from railrel_pipeline.cells.text import BadValue, is_total, name_key, shown
from railrel_pipeline.core.messages import tr


def own_name(cell: str) -> str:
    """A name that is being registered."""
    if is_total(cell):
        raise BadValue(tr("this is a total, not an object", "это итог, а не объект"))
    if not all(name_key(end) for end in cell.split(":")):
        raise BadValue(
            tr("half a name: a span needs both ends, as in A : B", "половина названия: у перегона два конца, А : Б")
        )
    return shown(cell)


class Register:
    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        """Of several spellings of one name, the last stands."""
        self.names = {name_key(name): name for name in names}
        self.aliases = {name_key(alias): name for alias, name in (aliases or {}).items()}

    def find(self, cell: str) -> str:
        key = name_key(shown(cell))
        if found := self.names.get(key) or self.names.get(_backwards(key)):
            return found
        if meant := self.aliases.get(key) or self.aliases.get(_backwards(key)):
            if found := self.names.get(name_key(meant)) or self.names.get(_backwards(name_key(meant))):
                return found
            raise BadValue(
                tr(
                    f"reference/aliases takes this name for '{meant}', which is not in the register",
                    f"в reference/aliases это название означает «{meant}», но такого объекта нет в реестре",
                )
            )
        own_name(cell)
        near = "; ".join(self._nearest(key))
        raise BadValue(
            tr(
                f"not in the register{near and f' (nearest: {near})'}; "
                "mend the name, register the object, or list the name in reference/aliases.csv",
                f"объекта нет в реестре{near and f' (похожие: {near})'}; "
                "исправьте название, внесите объект в реестр или укажите название в reference/aliases.csv",
            )
        )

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
        return [self.names[name] for name in difflib.get_close_matches(key, likely, 3)]


def _backwards(key: str) -> str:
    return ":".join(reversed(key.split(":")))


def _trigrams(key: str) -> list[str]:
    padded = f"::{key}:"
    return sorted({padded[i : i + 3] for i in range(len(padded) - 2)})
