"""The tables that `--select` names."""

import difflib
import re
from collections.abc import Iterable

from railrel_pipeline.core.messages import UsageError, tr
from railrel_pipeline.engine.graph import Graph


def selected(graph: Graph, select: str) -> list[str]:
    """NAME, NAME+ or NAME* with all that follows, +NAME or *NAME with all it needs; a stage stands for its tables."""
    found: set[str] = set()
    for item in re.findall(r"[^\s,]+", select) or [""]:
        names = list(graph.tables) if item == "*" else _named(graph, item.strip("+*"))
        found.update(graph.upstream(names) if item[0] in "+*" else names)
        found.update(graph.downstream(names) if item[-1] in "+*" else names)
    found |= steps_of(graph, found)
    return [name for name in graph.tables if name in found]


def steps_of(graph: Graph, names: Iterable[str]) -> set[str]:
    """The helpers that are declared as part of these tables, or of those helpers. One that is named has no steps."""
    wholes = {name for name in names if not graph.tables[name].part_of}
    found = set(wholes)
    for table in reversed(graph.tables.values()):
        if found.intersection(table.part_of):
            found.add(table.name)
    return found - wholes


def _named(graph: Graph, name: str) -> list[str]:
    stage = name.removeprefix("group:")
    if names := [name] if name in graph.tables else [t.name for t in graph.tables.values() if t.stage == stage]:
        return names
    near = ", ".join(difflib.get_close_matches(name, graph.tables) or graph.tables)
    raise UsageError(tr(f"--select: no asset {name!r}; try {near}", f"--select: нет {name!r}; есть {near}"))
