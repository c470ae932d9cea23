"""Run the checks of tables as they stand in the warehouse. No file is parsed, and nothing is built or published."""

from collections.abc import Collection

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Warehouse, open_warehouse
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Build, Finding
from railrel_pipeline.publishing.exchange import OutFolder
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
    as_of = warehouse.dates().get(name) or settings.today()
    build = Build(project, settings, as_of, warehouse.con, previous=OutFolder(project.out).manifest())
    try:
        [declared] = [one for one in graph.all_checks_of(name) if one.name == check]
        return declared.finding(build)
    except duckdb.Error as error:
        raise UserError(
            tr(
                f"{name} cannot be checked until it is materialised again: {error}",
                f"Таблицу {name} нельзя проверить, пока она не построена заново: {error}",
            )
        ) from None
