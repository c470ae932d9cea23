"""Turn what the engine has built and found into Dagster's events."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any

import dagster as dg
import duckdb

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, quote_name
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.table import Build, Finding, Table
from railrel_pipeline.orchestration.private import check_targets, list_assets_once, read_version_again

Event = dg.MaterializeResult | dg.AssetMaterialization | dg.AssetCheckEvaluation

PREVIEW_ROWS = 5
PREVIEW_WIDTH = 60
_MARKUP = re.compile(r"[\\<*]|\](?=[(\[])")
"""The UI reads a check's complaints as Markdown, and they quote the user's cells."""


class Events:
    """Dagster takes results only for what the run has selected. Whatever else was built is told as plain events."""

    def __init__(self, context: dg.OpExecutionContext) -> None:
        self.context = context
        self.assets = {key.path[-1] for key in context.selected_asset_keys}
        self.checks = {(key.asset_key.path[-1], key.name) for key in context.selected_asset_check_keys}
        list_assets_once(context)

    def of_table(self, outcome: Outcome, metadata: dict[str, Any]) -> Iterator[Event]:
        """A table that a check has blocked is not materialised, so the lineage shows where the run broke."""
        name, content = outcome.built.name, outcome.built.content
        if outcome.built.passed and name in self.assets:
            yield dg.MaterializeResult(asset_key=name, metadata=metadata, data_version=dg.DataVersion(content))
        elif outcome.built.passed:
            yield dg.AssetMaterialization(name, metadata=metadata, tags={"dagster/data_version": content})
            read_version_again(self.context, dg.AssetKey(name))

    def of_checks(self, findings: Collection[tuple[str, Finding]]) -> Iterator[Event]:
        """They follow the assets that they name. As plain events they take Dagster half the time that results do."""
        targets = check_targets(self.context.instance, {name for name, _ in findings})
        return (evaluation(name, found, targets.get(name)) for name, found in findings)


def evaluation(name: str, found: Finding, target: Any = None) -> dg.AssetCheckEvaluation:
    return dg.AssetCheckEvaluation(
        asset_key=dg.AssetKey(name),
        check_name=found.check,
        passed=not found.problems,
        target_materialization_data=target,
        severity=dg.AssetCheckSeverity.ERROR if found.blocking else dg.AssetCheckSeverity.WARN,
        description="\n\n".join(_MARKUP.sub(r"\\\g<0>", problem) for problem in found.problems) or None,
        blocking=found.blocking,
    )


def table_metadata(table: Table, build: Build, outcome: Outcome) -> dict[str, Any]:
    """Call it while the warehouse is open."""
    metadata: dict[str, Any] = {"seconds": round(outcome.seconds, 3), "reused": outcome.reused}
    metadata |= {name: str(build.setting(name)) for name in table.settings if name != "sources"}
    if table.files:
        return metadata
    metadata["dagster/row_count"] = outcome.built.row_count
    with suppress(duckdb.Error):  # a damaged block is mended by the run that needs it
        metadata["preview"] = dg.MetadataValue.md(preview(build.con, table.name))
        if not table.schema:
            stored = build.con.table(table.name)
            types = dict(zip(stored.columns, map(str, stored.types), strict=True))
            metadata["dagster/column_schema"] = dg.TableSchema.from_name_type_dict(types)
    return metadata


def preview(con: Connection, name: str) -> str:
    """The first rows as a Markdown table in which no text is markup."""

    def cell(value: object) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else " ".join(str(value).split())
        text = text if len(text) <= PREVIEW_WIDTH else text[:PREVIEW_WIDTH] + "…"
        return re.sub(r"([\\`*_\[\]<>|&~!])", r"\\\1", text)

    result = con.execute(f"FROM {quote_name(name)} LIMIT {PREVIEW_ROWS}")
    columns = [column[0] for column in result.description]
    rows = [map(cell, columns), ["---"] * len(columns), *(map(cell, row) for row in result.fetchall())]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def times(outcomes: list[Outcome]) -> str:
    """The run's page draws the op as one bar, so the time of each table goes into the log."""
    unchanged = tr(" (unchanged)", " (без изменений)")
    lines = [
        f"{outcome.seconds:7.2f}  {outcome.built.name}{unchanged if outcome.reused else ''}"
        for outcome in sorted(outcomes, key=lambda outcome: -outcome.seconds)
    ]
    heading = tr("Seconds for each table, the slowest first:", "Время каждой таблицы в секундах, по убыванию:")
    return "\n".join([heading, *lines])
