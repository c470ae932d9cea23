"""The two lists of `railrel names`: aliases to review, and a draft of the register."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.name_proposals import REASONS, Proposer
from railrel_pipeline.cells.names import Register, own_name
from railrel_pipeline.cells.text import BadValue, is_total, name_key, shown
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.survey import Survey

Row = dict[str, Any]

TO_FILL_IN = ("unit", "line_class", "specialisation", "regulation_repair_min", "train_pairs")


@dataclass
class Unknown:
    """One name that the register lacks. Spellings that differ only in case, spaces or a span's direction are one."""

    source: Source
    first_file: str
    spellings: Counter[str] = field(default_factory=Counter)
    sources: set[str] = field(default_factory=set)

    @property
    def name(self) -> str:
        return min(self.spellings, key=lambda spelling: (-self.spellings[spelling], spelling))

    @property
    def rows(self) -> int:
        return self.spellings.total()


class Names:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self.register = cache(survey.register)
        self.unknown = self._unknown()
        """The most frequent first."""

    def _unknown(self) -> list[Unknown]:
        found: dict[tuple[str, ...], Unknown] = {}
        for source_name, file, counts in self._survey.spellings():
            source = all_sources()[source_name]
            register = self.register(source)
            if source.registers and register is None:
                continue  # A summary table is then the register itself.
            for cell, rows in counts.items():
                if cell and not is_total(cell) and not _is_known(register, cell):
                    key = (source.register[0], *sorted(name_key(shown(cell)).split(":")))
                    one = found.setdefault(key, Unknown(source, f"{source_name}/{file}"))
                    one.spellings[shown(cell)] += rows
                    one.sources.add(source_name)
        return sorted(found.values(), key=lambda one: (-one.rows, one.name))

    def proposals(self) -> Iterator[Row]:
        """For the names of each source that has a register."""
        proposers: dict[tuple[str, ...], Proposer] = {}
        for one in self.unknown:
            if (register := self.register(one.source)) is None:
                continue
            if one.source.register not in proposers:
                proposers[one.source.register] = Proposer(register.names.values())
            proposal = proposers[one.source.register].propose(one.name)
            yield {
                "alias": one.name,
                "object": proposal.object,
                "rows": one.rows,
                "why": tr(*REASONS[proposal.why]),
                "candidates": " | ".join(proposal.candidates) or None,
                "sources": ", ".join(sorted(one.sources)),
                "first_file": one.first_file,
            }

    def decided(self) -> Iterator[Row]:
        """The aliases in force, so that saving the list over the old file loses none."""
        why = tr("already in reference/aliases", "уже есть в reference/aliases")
        for row in self._survey.aliases():
            if row["object"]:
                dates = {name: row[name] for name in ("valid_from", "valid_to")}
                yield {"alias": row["alias"], "object": row["object"], "rows": 0, "why": why, **dates}

    def draft(self) -> Iterator[Row]:
        """Every unregistered name of signalling. A name that looks like a slip for a more frequent one says so."""
        found = [one for one in self.unknown if one.source.register[0] in SIGNALLING_REGISTER and _is_name(one.name)]
        register = self.register(found[0].source) if found else None
        registered = list(register.names.values()) if register else []

        @cache
        def among(least_rows: int) -> Proposer:
            return Proposer([*registered, *(one.name for one in found if one.rows >= least_rows)])

        for one in found:
            # Rounding up to a power of two keeps the number of indexes small.
            same = among(2 ** one.rows.bit_length()).propose(one.name).object
            yield {"object": one.name, **dict.fromkeys(TO_FILL_IN), "rows": one.rows, "looks_like": same}


def _is_known(register: Register | None, cell: str) -> bool:
    """An alias of an unregistered object counts as known: it is in the list already, and `check` reports it."""
    if register is None:
        return False
    try:
        register.find(cell)
    except BadValue:
        return name_key(shown(cell)) in register.aliases
    return True


def _is_name(cell: str) -> bool:
    try:
        own_name(cell)
    except BadValue:
        return False
    return True
