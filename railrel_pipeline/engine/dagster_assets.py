"""The graph of tables as Dagster assets, one a table, with their checks.

As with dbt models, they share one op that can run any subset of them: DuckDB has a single writer, and one step can
hold the project's lock from the first table to the publication.
"""

from collections.abc import Iterator
from datetime import date

import dagster as dg

from railrel_pipeline.engine.builder import SCHEMA_CHECK, Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Table
from railrel_pipeline.messages import UserError
from railrel_pipeline.project import Project

OP_NAME = "railrel"
SYSTEM_KEYS = {
    "КАСАНТ": "kasant",
    "АСУ-Ш-2": "asu_sh2",
    "КАСАТ": "kasat",
    "СТДМ": "stdm",
    "ЕК АСУИ": "ek_asui",
    "АС КМО": "as_kmo",
}


class RunOptions(dg.Config):
    as_of: str | None = None
    rebuild: bool = False


def system_specs(graph: Graph) -> list[dg.AssetSpec]:
    """The outside systems, as the roots of the lineage."""
    names = dict.fromkeys(name for table in graph.tables.values() for name in table.systems if name in SYSTEM_KEYS)
    return [
        dg.AssetSpec(SYSTEM_KEYS[name], group_name="source_systems", description=f"{name}, by its exports in inbox/.")
        for name in names
    ]


def _spec(table: Table) -> dg.AssetSpec:
    return dg.AssetSpec(
        table.name,
        deps=[*table.reads, *(SYSTEM_KEYS[name] for name in table.systems if name in SYSTEM_KEYS)],
        description=table.description,
        group_name=table.stage,
        skippable=True,
    )


def _check_specs(graph: Graph) -> Iterator[dg.AssetCheckSpec]:
    for table in graph.tables.values():
        if not table.files:
            text = "Every row matches the table's Pandera schema, and its key is unique."
            yield dg.AssetCheckSpec(SCHEMA_CHECK, asset=table.name, description=text, blocking=True)
    for check in graph.checks:
        yield dg.AssetCheckSpec(check.name, asset=check.table, description=check.description, blocking=check.blocking)


def _results(
    context: dg.AssetExecutionContext, outcome: Outcome
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    key = dg.AssetKey(outcome.built.name)
    if key in context.selected_asset_keys:
        facts = {"dagster/row_count": outcome.built.row_count, "reused": outcome.reused, "seconds": outcome.seconds}
        yield dg.MaterializeResult(asset_key=key, metadata=facts, data_version=dg.DataVersion(outcome.built.content))
    for finding in outcome.findings:
        if dg.AssetCheckKey(key, finding.check) in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                passed=not finding.problems,
                asset_key=key,
                check_name=finding.check,
                severity=dg.AssetCheckSeverity.ERROR if finding.blocking else dg.AssetCheckSeverity.WARN,
                description="\n".join(finding.problems) or None,
            )


def table_assets(graph: Graph, project: Project, watcher: Watcher) -> dg.AssetsDefinition:
    @dg.multi_asset(
        name=OP_NAME,
        specs=[_spec(table) for table in graph.tables.values()],
        check_specs=list(_check_specs(graph)),
        can_subset=True,
    )
    def tables(
        context: dg.AssetExecutionContext, config: RunOptions
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        keys = {*context.selected_asset_keys, *(check.asset_key for check in context.selected_asset_check_keys)}
        as_of = date.fromisoformat(config.as_of) if config.as_of else None
        request = Request({key.path[-1] for key in keys}, as_of, rebuild=config.rebuild)
        try:
            for outcome in run_tables(graph, project, request, watcher):
                yield from _results(context, outcome)
        except UserError as error:
            watcher.stopped(error)
            raise dg.Failure(str(error), allow_retries=False) from None

    return tables
