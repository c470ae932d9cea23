"""The main chain of the lineage: the few assets that the UI shows first, out of more than a hundred."""

from itertools import pairwise

from railrel_pipeline.engine.graph import Graph

_ROUTES = (
    "raw_kasant failures incidents loss_distributions train_hour_norms functional_norms structural_norms verdicts",
    "incidents actuals verdicts report_page",
)


def main_chain(graph: Graph) -> set[str]:
    """The exports, where a night most often breaks; the main results; and the tables that join each to the next, as
    Dagster draws only direct dependencies."""
    exports = {name for name, table in graph.tables.items() if table.systems}
    legs = [leg for route in _ROUTES for leg in pairwise(route.split())]
    return exports | {name for first, last in legs for name in _shortest_path(graph, first, last)}


def _shortest_path(graph: Graph, first: str, last: str) -> list[str]:
    paths = {first: [first]}
    for name, table in graph.tables.items():  # in build order
        if ways := [paths[read] for read in table.reads if read in paths]:
            paths[name] = [*min(ways, key=len), name]
    return paths.get(last, [])
