"""Tell Dagster of the tables that a run builds beyond Dagster's own selection.

Dagster plans, tracks and records each selected asset and check, which for all of them takes longer than a small
project's calculation. So a whole run from the command line selects only the reports. Every other table is reported as
a plain event, with the versions from which the UI tells whether it is stale, and only if that tells the UI something.
"""

import time
from collections.abc import Mapping
from datetime import date
from functools import cached_property

import dagster as dg

from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.code_versions import digest

REPORT_AGAIN_AFTER_S = 3600
"""An unchanged table is reported again after this long, so that every night counts for its freshness policy."""
DATA_VERSION = "dagster/data_version"
CODE_VERSION = "dagster/code_version"
_INPUT_VERSION = "dagster/input_data_version/"
_INPUT_EVENT = "dagster/input_event_pointer/"
"""Dagster wants this tag for every input, but reads its value only for partitioned assets."""
_NEVER_MATERIALISED = "INITIAL"
_FINGERPRINT = "railrel/fingerprint"


class Unselected:
    def __init__(self, instance: dg.DagsterInstance, dependencies: Mapping[str, list[str]]) -> None:
        self.instance, self.dependencies = instance, dependencies
        self.versions: dict[str, str] = {}
        """The content of each table that this run has built so far."""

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
        return self.versions.get(name) or self._latest.get(name, (0, {}))[1].get(DATA_VERSION, _NEVER_MATERIALISED)

    def news(self, outcome: Outcome, code_version: str, as_of: date) -> dict[str, str] | None:
        """The tags of the table's materialisation; None if Dagster has just been told the same."""
        name = outcome.built.name
        tags = {
            DATA_VERSION: outcome.built.content,
            CODE_VERSION: code_version,
            **{_INPUT_VERSION + read: self._version(read) for read in self.dependencies[name]},
            **{_INPUT_EVENT + read: "NULL" for read in self.dependencies[name]},
        }
        tags[_FINGERPRINT] = digest(tags, outcome.findings, as_of.isoformat())
        told_at, told = self._latest.get(name, (0, {}))
        is_known = told.get(_FINGERPRINT) == tags[_FINGERPRINT] and time.time() - told_at < REPORT_AGAIN_AFTER_S
        return None if is_known else tags
