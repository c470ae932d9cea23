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


def _specs(graph: Graph, settings: Settings, pulls: dict[str, str]) -> list[dg.AssetSpec]:
    systems = system_keys()

    def origins(table: Table) -> list[str]:
        return [pulls[table.name]] if table.name in pulls else [systems[one] for one in table.systems if one in systems]

    return [
        dg.AssetSpec(
            table.name,
            deps=[*table.reads, *origins(table)],
            code_version=code_version(table, settings),
            group_name=table.stage,
            skippable=True,
        )
        for table in graph.tables.values()
    ]


def _shown_specs(graph: Graph, settings: Settings) -> list[dg.AssetSpec]:
    """With all that only the UI needs. It shows this from its own definitions, so the command line does without."""
    fresh = dg.FreshnessPolicy.time_window(fail_window=timedelta(minutes=max(1, round(settings.max_age_hours * 60))))
    chain = main_chain(graph)
    return [
        spec.replace_attributes(
            description=table_description(table),
            metadata=definition_metadata(table),
            kinds={"sql" if table.sql else "python"},
            tags={MAIN_CHAIN_TAG: ""} if table.name in chain else {},
            freshness_policy=fresh if table.published else None,
        )
        for spec, table in zip(_specs(graph, settings, pulls_before(settings)), graph.tables.values(), strict=True)
    ]


def _check_specs(graph: Graph) -> Iterator[dg.AssetCheckSpec]:
    text = tr(
        "Every row matches the table's Pandera schema, and its key is unique.",
        "Каждая строка соответствует схеме Pandera этой таблицы, а ключ не повторяется.",
    )
    for table in graph.tables.values():
        if not table.files:
            yield dg.AssetCheckSpec(SCHEMA_CHECK, asset=table.name, description=text, blocking=True)
    for check in graph.checks:
        yield dg.AssetCheckSpec(
            check.name, asset=check.table, description=check_description(check), blocking=check.blocking
        )


def table_assets(graph: Graph, settings: Settings, caller: Caller | None = None) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=OP_NAME,
        specs=_specs(graph, settings, {}) if caller else _shown_specs(graph, settings),
        check_specs=list(_check_specs(graph)),
        can_subset=True,
        config_schema=option_fields(settings),
        required_resource_keys={"project"},
    )
    def tables(context: dg.AssetExecutionContext) -> Iterator[Result]:
        yield from Execution(context, graph, context.resources.project.project, caller).results()

    return tables
