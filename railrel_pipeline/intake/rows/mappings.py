"""`first_of` and `values`: what the settings read in place of a cell."""

import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import EXACT, first_item, shown, tidy
from railrel_pipeline.core.source_settings import Cell, SourceSettings
from railrel_pipeline.intake.layout.vocabulary import resolve_key
from railrel_pipeline.intake.rows.filters import Matches
from railrel_pipeline.intake.rows.spread_cells import Cells
from railrel_pipeline.intake.rules import Rule


def as_cell(value: Cell) -> str:
    """A value of the settings, as the text of a cell."""
    return f"{EXACT}{value!r}" if isinstance(value, float) else str(value)


class CellMappings:
    def __init__(self, source: Source, settings: SourceSettings) -> None:
        self.separators: dict[str, tuple[str, str]] = {}
        """For a field whose cells hold lists, what parts the items and the name of that rule."""
        self.substitutes: dict[str, dict[str, tuple[str, str]]] = {}
        """For a field and a cell in lower case, the text to read in its place and the name of that rule."""
        for key, separator in settings.first_of.items():
            if found := resolve_key(source, key):
                self.separators[found[0].name] = separator, Rule("first_of", key).name
        for key, pairs in settings.values.items():
            if found := resolve_key(source, key):
                self.substitutes[found[0].name] = {
                    tidy(cell).lower(): (as_cell(to), Rule("values", key, cell).name) for cell, to in pairs.items()
                }

    def apply(self, name: str, cells: Cells, matches: list[Matches]) -> Cells:
        """The cells of a field as they are meant. The rules that they match are added to `matches`."""
        if name not in self.separators and name not in self.substitutes:
            return cells
        coded = cells.texts.dictionary_encode()
        read = [self._meant(name, cell.decode(cells.encoding, "replace")) for cell in coded.dictionary.to_pylist()]
        matches.append(Matches(coded.indices.to_numpy(), {code: own for code, (_, own) in enumerate(read) if own}))
        texts = pa.array([text.encode() for text, _ in read], pa.binary()).dictionary_encode()
        return Cells(
            pa.DictionaryArray.from_arrays(texts.indices.take(coded.indices), texts.dictionary), "utf-8", cells.unit
        )

    def _meant(self, name: str, cell: str) -> tuple[str, list[str]]:
        rules = []
        separator, rule = self.separators.get(name, ("", ""))
        if separator and separator in cell:
            cell, rules = first_item(cell, separator), [rule]
        if pair := self.substitutes.get(name, {}).get(shown(tidy(cell)).lower()):
            return pair[0], [*rules, pair[1]]
        return cell, rules
