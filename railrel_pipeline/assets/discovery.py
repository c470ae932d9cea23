"""Find every table and check: those that the modules of this package declare, and the SQL models."""

from dataclasses import replace
from pathlib import Path

from railrel_pipeline import assets, schemas
from railrel_pipeline.catalog.sources import refuse_unconsumed, sources_in
from railrel_pipeline.core.modules import declared
from railrel_pipeline.core.project import SQL_DIR, Project
from railrel_pipeline.engine.graph import Graph, in_build_order
from railrel_pipeline.engine.sql_models import load_sql_models
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.engine.user_models import load_user_models
from railrel_pipeline.schemas.base import Schema


def load_graph(sql_dir: Path = SQL_DIR) -> Graph:
    named_schemas = {str(schema.name): schema for schema in declared(schemas, Schema)}
    tables = [*map(_with_places, declared(assets, Table)), *load_sql_models(sql_dir, named_schemas)]
    refuse_unconsumed({table.name: table.reads for table in tables})
    return _with_idle_standards(Graph(in_build_order(tables), declared(assets, Check)))


def _with_idle_standards(graph: Graph) -> Graph:
    """Most projects have no track or power facilities, and should not pay for planning those tables."""
    raw = tuple(source.table for source in sources_in("inbox") if "facilities" in (source.name, *source.register))
    fed = set(raw)
    for table in graph.tables.values():
        if table.stage == "standards" and fed.intersection(table.reads):
            fed.add(table.name)
    fed.difference_update(raw)
    tables = {name: replace(table, empty_without=raw) if name in fed else table for name, table in graph.tables.items()}
    return Graph(tables, graph.checks)


def project_graph(project: Project) -> Graph:
    """railrel's own tables, and those of the project's models/."""
    graph = load_graph()
    models, problems = load_user_models(project, graph)
    checks = [*graph.checks]
    if problems:
        description = "Every file in models/ has a name under which it can become a table."
        russian = "Каждый файл в папке models/ назван так, что может стать таблицей."
        checks.append(Check("input_files", "models_are_loaded", description, False, lambda build: problems, russian))
    return Graph(in_build_order([*graph.tables.values(), *models]), checks)


def _with_places(table: Table) -> Table:
    """Say where a table that reads the project's files looks for them. A raw table says so itself."""
    if not table.reads_files or table.systems:
        return table
    places = {source.table: f"reference/{source.name}." for source in sources_in("reference")}
    place = "approved/" if table.name.startswith("approved_") else places.get(table.name)
    return replace(table, places=lambda settings: (place,)) if place else replace(table, volatile=True)
