"""Turn the facts of a run's tables into Dagster's events.

Dagster plans, tracks and records each selected asset and check, which for all of them takes longer than a small
project's calculation. So a whole run from the command line selects only the reports. Every other table is reported as
a plain event, with the versions from which the UI tells whether it is stale, and only if that tells the UI something.
"""

import hashlib
import time
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import tr
from railrel_pipeline.orchestration.facts import CheckFacts, TableFacts

Result = dg.MaterializeResult | dg.AssetCheckResult | dg.AssetMaterialization | dg.AssetCheckEvaluation

REPORT_AGAIN_AFTER_S = 3600
"""An unchanged table is reported again after this long, so that every night counts for its freshness policy."""
_DATA_VERSION = "dagster/data_version"
_CODE_VERSION = "dagster/code_version"
_INPUT_VERSION = "dagster/input_data_version/"
_INPUT_EVENT = "dagster/input_event_pointer/"
"""Dagster wants this tag for every input, but reads its value only for partitioned assets."""
_NEVER_MATERIALISED = "INITIAL"
_FINGERPRINT = "railrel/fingerprint"


class Events:
    def __init__(self, context: dg.AssetExecutionContext, dependencies: Mapping[str, list[str]]) -> None:
        self.instance, self.dependencies = context.instance, dependencies
        self.assets = {key.path[-1] for key in context.selected_asset_keys}
        self.checks = {(key.asset_key.path[-1], key.name) for key in context.selected_asset_check_keys}
        self.built: dict[str, TableFacts] = {}

    def of(self, table: TableFacts) -> Iterator[Result]:
        self.built[table.name] = table
        news = None if table.name in self.assets else self._news(table)
        if table.name in self.assets:
            # Dagster notes the versions of unselected inputs before the op starts, and so before they are built.
            reads = (self.built[read] for read in self.dependencies[table.name] if read in self.built)
            tags = {_CODE_VERSION: table.code_version, **{_INPUT_VERSION + read.name: read.content for read in reads}}
            version = dg.DataVersion(table.content)
            yield dg.MaterializeResult(asset_key=table.name, metadata=_metadata(table), data_version=version, tags=tags)
        elif news:
            yield dg.AssetMaterialization(table.name, metadata=_metadata(table), tags=news)
        for found in table.checks:
            if (table.name, found.check) in self.checks:
                yield check_result(table.name, found)
            elif news:
                yield dg.AssetCheckEvaluation(**_evaluated(table.name, found), blocking=found.blocking)

    @cached_property
    def _latest(self) -> dict[str, tuple[float, Mapping[str, str]]]:
        """The time and the tags of each asset's last materialisation before this run."""
        names = {*self.dependencies, *(name for names in self.dependencies.values() for name in names)}
        entries = self.instance.get_latest_materialization_events([dg.AssetKey(name) for name in names])
        return {
            key.path[-1]: (entry.timestamp, entry.asset_materialization.tags or {})
            for key, entry in entries.items()
            if entry and entry.asset_materialization
        }

    def _version(self, name: str) -> str:
        if name in self.built:
            return self.built[name].content
        return self._latest.get(name, (0, {}))[1].get(_DATA_VERSION, _NEVER_MATERIALISED)

    def _news(self, table: TableFacts) -> dict[str, str] | None:
        """The tags of the table's materialisation; None if Dagster has just been told the same."""
        tags = {
            _DATA_VERSION: table.content,
            _CODE_VERSION: table.code_version,
            **{_INPUT_VERSION + read: self._version(read) for read in self.dependencies[table.name]},
            **{_INPUT_EVENT + read: "NULL" for read in self.dependencies[table.name]},
        }
        tags[_FINGERPRINT] = hashlib.sha256(repr([tags, table.checks, table.as_of]).encode()).hexdigest()[:32]
        told_at, told = self._latest.get(table.name, (0, {}))
        is_known = told.get(_FINGERPRINT) == tags[_FINGERPRINT] and time.time() - told_at < REPORT_AGAIN_AFTER_S
        return None if is_known else tags


def check_result(name: str, found: CheckFacts) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(**_evaluated(name, found))


def _evaluated(name: str, found: CheckFacts) -> dict[str, Any]:
    return {
        "passed": not found.problems,
        "asset_key": dg.AssetKey(name),
        "check_name": found.check,
        "severity": dg.AssetCheckSeverity.ERROR if found.blocking else dg.AssetCheckSeverity.WARN,
        "description": "\n".join(found.problems) or None,
    }


def _metadata(table: TableFacts) -> dict[str, Any]:
    metadata: dict[str, Any] = {"seconds": round(table.seconds, 3), "reused": table.reused, **table.settings}
    if table.row_count is not None:
        metadata["dagster/row_count"] = table.row_count
    if table.preview:
        metadata["preview"] = dg.MetadataValue.md(table.preview)
    if table.column_types:
        metadata["dagster/column_schema"] = dg.TableSchema.from_name_type_dict(table.column_types)
    return metadata


def log_times(context: dg.AssetExecutionContext, tables: list[TableFacts]) -> None:
    """The run's page draws the op as one bar, so the time of each table goes into the log."""
    unchanged = tr(" (unchanged)", " (без изменений)")
    lines = [
        f"{table.seconds:7.2f}  {table.name}{unchanged if table.reused else ''}"
        for table in sorted(tables, key=lambda table: -table.seconds)
    ]
    heading = tr("Seconds for each table, the slowest first:", "Время каждой таблицы в секундах, по убыванию:")
    context.log.info("%s", "\n".join([heading, *lines]))
