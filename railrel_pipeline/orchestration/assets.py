"""The graph of tables as Dagster assets, one a table, with their checks.

As with dbt models, they share one op that can run any subset of them: DuckDB has a single writer, and one step can
hold the project's lock from the first table to the publication.
"""

from collections.abc import Iterator
from contextlib import closing, suppress
from datetime import date, datetime
from typing import Any

import dagster as dg
from pydantic import Field

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.builder import SCHEMA_CHECK, Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Build, Table
from railrel_pipeline.orchestration.history import claim
from railrel_pipeline.orchestration.metadata import code_version, definition_metadata, description, run_metadata
from railrel_pipeline.settings.model import Settings

OP_NAME = "railrel"
SYSTEM_KEYS = {
    "КАСАНТ": "kasant",
    "АСУ-Ш-2": "asu_sh2",
    "КАСАТ": "kasat",
    "СТДМ": "stdm",
    "ЕК АСУИ": "ek_asui",
    "АС КМО": "as_kmo",
}


def _override(name: str) -> Any:
    return Field(None, description=f"{Settings.model_fields[name].description} Unset: as in railrel.toml.")


class RunOptions(dg.Config):
    """What the launchpad offers. A setting given here holds for this run alone."""

    as_of: str | None = Field(
        None,
        description="Count events that start before this day, such as 2018-01-01. Unset: today or, for part of "
        "the graph, the date of the tables it reads.",
    )
    rebuild: bool = Field(False, description="Read every file and compute every table anew.")
    overlap_tolerance_min: float | None = _override("overlap_tolerance_min")
    repair_norm: str | None = _override("repair_norm")
    occupancy_min: float | None = _override("occupancy_min")
    k1: float | None = _override("k1")
    loss_formula: str | None = _override("loss_formula")
    risk_step: float | None = _override("risk_step")
    false_discovery_rate: float | None = _override("false_discovery_rate")
    gamma_percent: float | None = _override("gamma_percent")
    mission_h: float | None = _override("mission_h")
    mission_mgt: float | None = _override("mission_mgt")
    mission_bn_kwh: float | None = _override("mission_bn_kwh")

    def day(self) -> date | None:
        if not self.as_of:
            return None
        for form in ("%Y-%m-%d", "%d.%m.%Y"):
            with suppress(ValueError):
                return datetime.strptime(self.as_of, form).date()
        raise UserError(f"as_of: {self.as_of!r}: " + tr("write a date like 2017-12-31", "нужна дата вида 2017-12-31"))


class RunLog(Watcher):
    """Puts what a run from the UI says into that run's log."""

    def __init__(self, context: dg.AssetExecutionContext) -> None:
        self.log = context.log

    def say(self, message: str) -> None:
        self.log.info("%s", message)


def system_specs(graph: Graph) -> list[dg.AssetSpec]:
    """The outside systems, as the roots of the lineage."""
    names = dict.fromkeys(name for table in graph.tables.values() for name in table.systems if name in SYSTEM_KEYS)
    return [
        dg.AssetSpec(SYSTEM_KEYS[name], group_name="source_systems", description=f"{name}, by its exports in inbox/.")
        for name in names
    ]


def _spec(table: Table, settings: Settings, *, shown: bool) -> dg.AssetSpec:
    return dg.AssetSpec(
        table.name,
        deps=[*table.reads, *(SYSTEM_KEYS[name] for name in table.systems if name in SYSTEM_KEYS)],
        description=description(table) if shown else None,
        metadata=definition_metadata(table) if shown else None,
        kinds={"sql" if table.sql else "python"} if shown else None,
        code_version=code_version(table, settings),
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
    context: dg.AssetExecutionContext, table: Table, build: Build, outcome: Outcome
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    key = dg.AssetKey(table.name)
    if key in context.selected_asset_keys:
        yield dg.MaterializeResult(
            asset_key=key,
            metadata=run_metadata(table, build, outcome),
            data_version=dg.DataVersion(outcome.built.content),
            # That of the settings really used, so that a table built with overrides shows as unsynced.
            tags={"dagster/code_version": code_version(table, build.settings)},
        )
    for finding in outcome.findings:
        if dg.AssetCheckKey(key, finding.check) in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                passed=not finding.problems,
                asset_key=key,
                check_name=finding.check,
                severity=dg.AssetCheckSeverity.ERROR if finding.blocking else dg.AssetCheckSeverity.WARN,
                description="\n".join(finding.problems) or None,
            )


def table_assets(graph: Graph, project: Project, settings: Settings, console: Watcher | None) -> dg.AssetsDefinition:
    """A run with a `console` does without the descriptions: only the UI shows them, from its own definitions."""

    @dg.multi_asset(
        name=OP_NAME,
        specs=[_spec(table, settings, shown=console is None) for table in graph.tables.values()],
        check_specs=list(_check_specs(graph)),
        can_subset=True,
    )
    def tables(
        context: dg.AssetExecutionContext, config: RunOptions
    ) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
        claim(project, context.run.run_id)
        watcher = console or RunLog(context)
        keys = {*context.selected_asset_keys, *(check.asset_key for check in context.selected_asset_check_keys)}
        overrides = {name: value for name, value in config if name in Settings.model_fields and value is not None}
        try:
            request = Request({key.path[-1] for key in keys}, config.day(), overrides, config.rebuild)
            with closing(run_tables(graph, project, request, watcher)) as built:
                for build, outcome in built:
                    yield from _results(context, graph.tables[outcome.built.name], build, outcome)
        except UserError as error:
            watcher.stopped(error)
            raise dg.Failure(str(error), allow_retries=False) from None

    return tables
