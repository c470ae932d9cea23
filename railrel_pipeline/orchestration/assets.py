"""The graph of tables as Dagster assets, one a table, with their checks.

As with dbt models, they share one op that can run any subset of them: DuckDB has a single writer, and one step can
hold the project's lock from the first table to the publication.
"""

from collections.abc import Iterator, Mapping
from datetime import timedelta

import dagster as dg

from railrel_pipeline.catalog.sources import system_keys
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.builder import SCHEMA_CHECK
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.orchestration.descriptions import check_description, table_description
from railrel_pipeline.orchestration.events import Result
from railrel_pipeline.orchestration.execution import Execution
from railrel_pipeline.orchestration.facts import OP_NAME
from railrel_pipeline.orchestration.lineage import main_chain
from railrel_pipeline.orchestration.metadata import definition_metadata
from railrel_pipeline.orchestration.observed import code_version, dependencies
from railrel_pipeline.orchestration.options import option_fields
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN_TAG
from railrel_pipeline.settings.model import Settings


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


def _specs(graph: Graph, settings: Settings, reads: Mapping[str, list[str]]) -> Iterator[dg.AssetSpec]:
    fresh = dg.FreshnessPolicy.time_window(fail_window=timedelta(minutes=max(1, round(settings.max_age_hours * 60))))
    chain = main_chain(graph)
    for table in graph.tables.values():
        yield dg.AssetSpec(
            table.name,
            deps=reads[table.name],
            code_version=code_version(table, settings),
            group_name=table.stage,
            skippable=True,
            description=table_description(table),
            metadata=definition_metadata(table),
            kinds={"sql" if table.sql else "python"},
            tags={MAIN_CHAIN_TAG: ""} if table.name in chain else {},
            freshness_policy=fresh if table.published else None,
        )


def _check_specs(graph: Graph) -> Iterator[dg.AssetCheckSpec]:
    text = tr(
        "Every row matches the table's Pandera schema, and its key is unique.",
        "Каждая строка соответствует схеме Pandera этой таблицы, а ключ не повторяется.",
    )
    for table in graph.tables.values():
        if not table.files:
            yield dg.AssetCheckSpec(SCHEMA_CHECK, asset=table.name, description=text, blocking=True)
        for check in graph.checks_of(table.name):
            description = check_description(check)
            yield dg.AssetCheckSpec(check.name, asset=table.name, description=description, blocking=check.blocking)


def table_assets(graph: Graph, settings: Settings) -> dg.AssetsDefinition:
    reads = dependencies(graph, settings)

    @dg.multi_asset(
        name=OP_NAME,
        specs=list(_specs(graph, settings, reads)),
        check_specs=list(_check_specs(graph)),
        can_subset=True,
        config_schema=option_fields(settings),
        required_resource_keys={"project"},
    )
    def tables(context: dg.AssetExecutionContext) -> Iterator[Result]:
        yield from Execution(context, graph, reads).results()

    return tables
