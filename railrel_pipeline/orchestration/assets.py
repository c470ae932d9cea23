"""The graph of tables as Dagster assets, one a table, with their checks.

As with dbt models, they share one op that can run any subset of them: DuckDB has a single writer, and one step can
hold the project's lock from the first table to the publication.
"""

from collections.abc import Iterator
from datetime import timedelta

import dagster as dg

from railrel_pipeline.catalog.sources import system_keys
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.builder import SCHEMA_CHECK
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Table
from railrel_pipeline.orchestration.descriptions import check_description, table_description
from railrel_pipeline.orchestration.execution import Caller, Execution, Result
from railrel_pipeline.orchestration.lineage import MAIN_CHAIN_TAG, main_chain
from railrel_pipeline.orchestration.metadata import code_version, definition_metadata
from railrel_pipeline.orchestration.options import option_fields
from railrel_pipeline.orchestration.pulls import pulls_before
from railrel_pipeline.settings.model import Settings

OP_NAME = "railrel"


def system_specs(graph: Graph) -> list[dg.AssetSpec]:
    """The outside systems, as the roots of the lineage."""
    names = dict.fromkeys(name for table in graph.tables.values() for name in table.systems if name in system_keys())
    return [
        dg.AssetSpec(
            system_keys()[name],
            group_name="source_systems",
            description=tr(f"{name}, by its exports in inbox/.", f"{name}: выгрузки в папке inbox/."),
        )
        for name in names
    ]


def _dependencies(graph: Graph, settings: Settings) -> dict[str, list[str]]:
    """For each table, the tables that it reads, and the pull or the outside systems that feed it."""
    systems, pulls = system_keys(), pulls_before(settings)

    def origins(table: Table) -> list[str]:
        return [pulls[table.name]] if table.name in pulls else [systems[one] for one in table.systems if one in systems]

    return {name: [*table.reads, *origins(table)] for name, table in graph.tables.items()}


def _shown(specs: list[dg.AssetSpec], graph: Graph, settings: Settings) -> Iterator[dg.AssetSpec]:
    """Add all that only the UI needs. It shows this from its own definitions, so the command line does without."""
    fresh = dg.FreshnessPolicy.time_window(fail_window=timedelta(minutes=max(1, round(settings.max_age_hours * 60))))
    chain = main_chain(graph)
    for spec in specs:
        table = graph.tables[spec.key.path[-1]]
        yield spec.replace_attributes(
            description=table_description(table),
            metadata=definition_metadata(table),
            kinds={"sql" if table.sql else "python"},
            tags={MAIN_CHAIN_TAG: ""} if table.name in chain else {},
            freshness_policy=fresh if table.published else None,
        )


def _check_specs(graph: Graph, tables: list[Table]) -> Iterator[dg.AssetCheckSpec]:
    text = tr(
        "Every row matches the table's Pandera schema, and its key is unique.",
        "Каждая строка соответствует схеме Pandera этой таблицы, а ключ не повторяется.",
    )
    for table in tables:
        if not table.files:
            yield dg.AssetCheckSpec(SCHEMA_CHECK, asset=table.name, description=text, blocking=True)
        for check in graph.checks_of(table.name):
            description = check_description(check)
            yield dg.AssetCheckSpec(check.name, asset=table.name, description=description, blocking=check.blocking)


def _declared_tables(graph: Graph, caller: Caller | None) -> list[Table]:
    """The command line declares only what it selects, and for a whole run only the reports: see `unselected.py`."""
    if not caller:
        return list(graph.tables.values())
    asked = [table for name, table in graph.tables.items() if name in caller.request.names]
    return [table for table in asked if table.files] if len(asked) == len(graph.tables) else asked


def table_assets(graph: Graph, settings: Settings, caller: Caller | None = None) -> dg.AssetsDefinition:
    declared, dependencies = _declared_tables(graph, caller), _dependencies(graph, settings)
    specs = [
        dg.AssetSpec(
            table.name,
            deps=dependencies[table.name],
            code_version=code_version(table, settings),
            group_name=table.stage,
            skippable=True,
        )
        for table in declared
    ]

    @dg.multi_asset(
        name=OP_NAME,
        specs=specs if caller else list(_shown(specs, graph, settings)),
        check_specs=list(_check_specs(graph, declared)),
        can_subset=True,
        config_schema=option_fields(settings),
        required_resource_keys={"project"},
    )
    def tables(context: dg.AssetExecutionContext) -> Iterator[Result]:
        yield from Execution(context, graph, dependencies, caller).results()

    return tables
