"""The graph of tables as Dagster assets, one a table, with their checks.

As with dbt models, they share one op that can run any subset of them: DuckDB has a single writer, and one step can
hold the project's lock from the first table to the publication.
"""

from collections.abc import Iterator
from datetime import timedelta

import dagster as dg

from railrel_pipeline.catalog.sources import all_sources, system_keys
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.code_versions import code_version, digest
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.publish import settings_used
from railrel_pipeline.engine.table import Table
from railrel_pipeline.orchestration.caller import Caller
from railrel_pipeline.orchestration.descriptions import check_description, table_description
from railrel_pipeline.orchestration.events import Event
from railrel_pipeline.orchestration.execution import Execution
from railrel_pipeline.orchestration.lineage import main_chain
from railrel_pipeline.orchestration.metadata import definition_metadata, tuple_tags
from railrel_pipeline.orchestration.options import OP_NAME, option_fields
from railrel_pipeline.orchestration.publication import publication_checks, publication_spec
from railrel_pipeline.orchestration.pulls import pull_key
from railrel_pipeline.orchestration.start_page import MAIN_CHAIN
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


def _origins(table: Table, settings: Settings) -> list[str]:
    """The pull or the outside systems that feed a raw table."""
    for name, source in settings.sources.items():
        if all_sources()[name].table == table.name and (source.folder or name) in settings.databases():
            return [pull_key(source.folder or name)]
    return [system_keys()[system] for system in table.systems if system in system_keys()]


def _code_versions(graph: Graph, settings: Settings) -> dict[str, str]:
    """Each takes in the table's settings and all that lies upstream. Dagster calls only an asset with a new version
    unsynced, and a changed setting leaves everything after it out of date too."""
    versions: dict[str, str] = {}
    for name, table in graph.tables.items():
        upstream = [versions[read] for read in sorted(table.reads)]
        versions[name] = digest(code_version(table.code), table.sql, settings_used(table, settings), upstream)
    return versions


def _specs(graph: Graph, settings: Settings) -> Iterator[dg.AssetSpec]:
    fresh = dg.FreshnessPolicy.time_window(fail_window=timedelta(minutes=max(1, round(settings.max_age_hours * 60))))
    chain, versions = main_chain(graph), _code_versions(graph, settings)
    for table in graph.tables.values():
        yield dg.AssetSpec(
            table.name,
            deps=[*table.reads, *_origins(table, settings)],
            code_version=versions[table.name],
            group_name=table.stage,
            skippable=True,
            description=table_description(table),
            metadata=definition_metadata(table),
            kinds={"sql" if table.sql else "python"},
            tags=tuple_tags(table) | ({MAIN_CHAIN: ""} if table.name in chain else {}),
            freshness_policy=fresh if table.published else None,
        )
    yield publication_spec(graph, digest(sorted(versions.items())), fresh)


def table_assets(graph: Graph, settings: Settings, caller: Caller | None = None) -> dg.AssetsDefinition:
    checks = [
        dg.AssetCheckSpec(check.name, asset=name, description=check_description(check), blocking=check.blocking)
        for name in graph.tables
        for check in graph.all_checks_of(name)
    ]

    @dg.multi_asset(
        name=OP_NAME,
        specs=list(_specs(graph, settings)),
        check_specs=[*checks, *publication_checks()],
        can_subset=True,
        config_schema=option_fields(settings, what_if=False),
        required_resource_keys={"project"},
    )
    def tables(context: dg.AssetExecutionContext) -> Iterator[Event]:
        yield from Execution(context.op_execution_context, graph, caller or Caller()).assets()

    return tables
