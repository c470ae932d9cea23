"""`keep`, `skip` and `ours`: choose rows by their cells as the file has them, before any is read as a value."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from railrel_pipeline.cells.text import EXACT, error_reason, fold, is_blank, is_error, shown, tidy
from railrel_pipeline.core.source_settings import Cell, SourceSettings
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.rows.faults import Faults
from railrel_pipeline.intake.rules import Rule

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_STORED_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)( \d\d:\d\d)?(:\d\d)?")
_STORED_FLAGS = {"True": "ИСТИНА", "False": "ЛОЖЬ"}


@dataclass
class Matches:
    """The rules that the cells of one column matched."""

    codes: np.ndarray
    """For each row, which of the distinct cells it has."""
    rules: dict[int, list[str]]


@dataclass
class Choice:
    """What the filters say of a block."""

    left_out: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    matches: list[Matches] = field(default_factory=list)
    ours: np.ndarray | None = None
    """The rows that `ours` takes, if it is set."""
    unassigned: dict[str, np.ndarray] = field(default_factory=dict)
    """For a heading of `ours`, the rows that it does not take as their cell is empty."""


class _Pattern:
    def __init__(self, rule: Rule, written: Cell) -> None:
        """`*` stands for any text and `?` for one character. A number also matches its other spellings."""
        self.name = rule.name
        self.number = float(written) if isinstance(written, int | float) and not isinstance(written, bool) else None
        first, *rest = (re.escape(part).replace(r"\?", ".") for part in fold(tidy(str(written))).split("*"))
        # Each part between two stars takes its first place for good, so no pattern makes the search slow.
        middle = "".join(f"(?>.*?{part})" for part in rest[:-1])
        self.form = re.compile(f"{first}{middle}.*{rest[-1]}" if rest else first)

    def matches(self, text: str) -> bool:
        if self.number is not None and _NUMBER.fullmatch(text):
            return float(text.replace(",", ".")) == self.number
        return bool(self.form.fullmatch(fold(text)) or (is_blank(text) and self.form.fullmatch("")))


def _spellings(cell: str) -> list[str]:
    """A cell's text and, for a stored date, fraction or flag, what a Russian Excel shows and would save as CSV."""
    text = shown(cell)
    if found := _STORED_DATE.fullmatch(text):
        year, month, day, time, seconds = found.groups("")
        return [text, *(f"{day}.{month}.{year}{time}{end}" for end in {"", seconds})]
    if cell.startswith(EXACT):
        return [text, text.replace(".", ",")]
    return [text, _STORED_FLAGS[text]] if text in _STORED_FLAGS else [text]


class RowFilters:
    def __init__(self, settings: SourceSettings) -> None:
        self.rules = [
            (Rule(part, heading), [_Pattern(Rule(part, heading, str(one)), one) for one in patterns])
            for part, by_heading in settings.filters.items()
            for heading, patterns in by_heading.items()
        ]

    def apply(self, block: Block, layout: Layout, faults: Faults) -> Choice:
        """Mark the rows that are left out. Each is counted for the first rule that leaves it out."""
        choice, unknown = Choice(), []
        for rule, patterns in self.rules:
            if rule.column not in layout.filters:
                continue
            texts, codes = _distinct(block, layout.filters[rule.column])
            names = [[one.name for one in patterns if any(map(one.matches, own))] for own in map(_spellings, texts)]
            matched = np.array(list(map(bool, names)), bool)[codes]
            # An error says nothing of what its cell should hold, so it cannot decide the fate of a row.
            in_error = np.array(list(map(is_error, texts)), bool)[codes] & ~matched
            if rule.part == "ours":
                choice.ours = (matched | in_error) & (True if choice.ours is None else choice.ours)
                choice.unassigned[rule.column] = np.array(list(map(is_blank, texts)), bool)[codes] & ~matched
            else:
                faults.leave_out((matched if rule.part == "skip" else ~matched) & ~in_error, rule.name)
            unknown.append((in_error, rule.column))
            choice.matches.append(Matches(codes, {code: own for code, own in enumerate(names) if own}))
        for in_error, heading in unknown:
            faults.add(in_error, heading, error_reason())
        choice.left_out = faults.filtered
        return choice


def _distinct(block: Block, indexes: Iterable[int]) -> tuple[list[str], np.ndarray]:
    """The distinct texts, and the one of each row. Of several columns, a row's first filled cell is taken."""
    texts: list[str] = []
    codes = np.full(len(block), -1)
    for index in indexes:
        coded = block.columns[index].dictionary_encode()
        own = coded.dictionary.cast(pa.binary()).to_pylist()
        is_empty = np.array([*map(is_blank, texts), True])[codes]
        codes = np.where(is_empty, coded.indices.to_numpy() + len(texts), codes)
        texts += [tidy(cell.decode(block.encoding, "replace")) for cell in own]
    return texts, codes
