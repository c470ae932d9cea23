"""Run the checks of tables as they stand in the warehouse. Nothing is read from the inbox, built or published."""

from collections.abc import Collection

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Warehouse, open_warehouse
from railrel_pipeline.engine.builder import SCHEMA_CHECK, Finding
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Build
from railrel_pipeline.engine.validate import schema_problems
from railrel_pipeline.publishing.run_record import run_lock
from railrel_pipeline.settings.model import Settings, load_settings


def recheck(graph: Graph, project: Project, wanted: Collection[tuple[str, str]]) -> list[tuple[str, Finding]]:
    """The finding of each wanted pair of a table and a check."""
    settings = load_settings(project)
    with run_lock(project), open_warehouse(project, settings.memory_limit_mb) as warehouse:
        return [(name, _finding(graph, project, settings, warehouse, name, check)) for name, check in sorted(wanted)]


def _finding(
    graph: Graph, project: Project, settings: Settings, warehouse: Warehouse, name: str, check: str
) -> Finding:
    if name not in warehouse.built:
        raise UserError(
            tr(
                f"{name} has not been built, so it cannot be checked. Materialise it first.",
                f"Таблица {name} не построена, поэтому её нельзя проверить. Сначала постройте её.",
            )
        )
    build = Build(project, settings, warehouse.dates().get(name) or settings.today(), warehouse.con)
    try:
        if check == SCHEMA_CHECK:
            return Finding(check, True, schema_problems(warehouse.con, graph.tables[name]))
        [declared] = [one for one in graph.checks_of(name) if one.name == check]
        return Finding(check, declared.blocking, list(declared.problems(build)))
    except duckdb.Error as error:
        raise UserError(
            tr(
                f"{name} cannot be checked until it is materialised again: {error}",
                f"Таблицу {name} нельзя проверить, пока она не построена заново: {error}",
            )
        ) from None
