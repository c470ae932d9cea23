"""The tables that `--select` names."""

import difflib
import re
from collections.abc import Iterable
from pathlib import Path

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
    """The tables that were split off these since the first release. They are brought up to date along with them, so
    that a selection written for that release does what it did."""
    first = set(Path(__file__).with_name("first_tables.txt").read_text(encoding="ascii").split())
    found = first.intersection(names)
    for table in reversed(graph.tables.values()):
        if table.name in found:
            found.update(name for name in table.reads if name not in first)
    return found - first


def _named(graph: Graph, name: str) -> list[str]:
    stage = name.removeprefix("group:")
    if names := [name] if name in graph.tables else [t.name for t in graph.tables.values() if t.stage == stage]:
        return names
    near = ", ".join(difflib.get_close_matches(name, graph.tables) or graph.tables)
    raise UsageError(tr(f"--select: no asset {name!r}; try {near}", f"--select: нет {name!r}; есть {near}"))
