"""The declared inputs. A `Source` in any module here, alone or in a list, is found by its presence."""

import importlib
import itertools
import pkgutil
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from railrel_pipeline.catalog.event_source import EVENT_KINDS, EventSource
from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import UserError, tr

_LEDGERS = ("input_files", "rejected_rows")
"""These list every file that was read, and count none of its rows."""


@cache
def all_sources() -> dict[str, Source]:
    found: dict[str, Source] = {}
    for module in pkgutil.iter_modules(__path__):
        for value in vars(importlib.import_module(f"{__name__}.{module.name}")).values():
            found.update((v.name, v) for v in (value if isinstance(value, list) else [value]) if isinstance(v, Source))
    return found


def sources_in(folder: str) -> list[Source]:
    """Those that register objects come first."""
    found = (source for source in all_sources().values() if source.folder == folder)
    return sorted(found, key=lambda source: (not source.registers, len(source.register) if source.registers else 0))


def event_sources(*kinds: str) -> list[EventSource]:
    """The sources of these kinds, the highest rank first; with no kind named, all of them in the order declared.

    SQL models call this as `sources(...)`.
    """
    if unknown := set(kinds) - set(EVENT_KINDS):
        raise TypeError(f"sources(): {', '.join(sorted(unknown))} is not one of {', '.join(EVENT_KINDS)}")
    found = [source for source in all_sources().values() if isinstance(source, EventSource)]
    if not kinds:
        return found
    ranked = sorted((source for source in found if source.kind in kinds), key=lambda source: source.rank)
    for higher, lower in itertools.pairwise(ranked):
        if higher.rank == lower.rank:
            raise UserError(
                tr(
                    f"The sources {higher.name} and {lower.name} are both declared with rank {lower.rank}.",
                    f"У источников {higher.name} и {lower.name} объявлен один и тот же ранг {lower.rank}.",
                )
            )
    return ranked


def system_keys() -> dict[str, str]:
    """Each outside system that records events, with the name of its first source."""
    keys: dict[str, str] = {}
    for source in event_sources():
        keys.setdefault(source.system, source.name)
    return keys


def is_large(source: Source) -> bool:
    """Whether its rows run to millions. Those stay in the warehouse and are not published."""
    return isinstance(source, EventSource) and source.kind in ("monitoring", "deviations")


def synthetic_origins(files: Iterable[Mapping[str, Any]]) -> set[str]:
    """The values of `origin` whose figures rest on generated data, given the rows of `input_files`.

    A generated register or summary table marks everything. Generated events mark all but a real summary table.
    """
    generated = {file["source"] for file in files if file["synthetic"]}
    if generated.intersection(SIGNALLING_REGISTER):
        return {"summary", "events", "none"}
    return {"events", "none"} if any(source.name in generated for source in event_sources()) else set()


def refuse_unconsumed(reads: Mapping[str, Sequence[str]]) -> None:
    """Stop if a source would be read and then count nowhere. `reads` gives the tables that each table reads."""
    raw = {source.table for source in sources_in("inbox")}
    consumed = {read for table, own in reads.items() if table not in raw and table not in _LEDGERS for read in own}
    for source in sources_in("inbox"):
        if source.table not in consumed:
            raise UserError(
                tr(
                    f"The source {source.name} is declared, but no stage reads {source.table}, so its rows would "
                    "never be counted. Declare it as an EventSource of an existing kind, or add a model that reads it.",
                    f"Источник {source.name} объявлен, но ни один этап не читает {source.table}, и его строки не были "
                    "бы учтены. Объявите его как EventSource известного вида или добавьте модель, которая его читает.",
                )
            )
