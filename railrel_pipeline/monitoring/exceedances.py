"""Which objects are over a yearly norm, and which of them nobody has been told of.

The publication before the last cannot tell: it may have been that of a few tables, which sends no notice.
"""

import json
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.outbox import write_state
from railrel_pipeline.publishing.previous import last_changes
from railrel_pipeline.publishing.published import Published, Row

_OVER = """
    SELECT period, object, indicator, actual, norm, norm_year
    FROM {verdicts}
    JOIN (
        SELECT
            period, object, max(actual) FILTER (indicator = 'loss_h') AS lost,
            max(actual) FILTER (indicator = 'lambda12') AS failed
        FROM {verdicts} WHERE length(period) = 4 GROUP BY ALL
    ) USING (period, object)
    WHERE NOT met AND length(period) = 4
    ORDER BY period DESC, lost DESC NULLS LAST, failed DESC NULLS LAST, object, indicator
"""
"""A notice has room only for the first: the objects that lost most train-hours or, failing that, failed most."""


def _key(verdict: Row) -> str:
    return f"{verdict['period']} {verdict['indicator']} {verdict['object']}"


def with_decided(published: Published, verdicts: list[Row]) -> list[Row]:
    """Each of these verdicts, with whether a decision sets its norm."""
    flags = ", ".join(f"{indicator.decided} AS {name}" for name, indicator in INDICATORS.items())
    rows = published.rows(f"SELECT norm_year, object, {flags} FROM {{norms_in_force}} AS n WHERE decided")
    decisions = {(row["norm_year"], row["object"]): row for row in rows}
    return [
        verdict | {"decided": decisions.get((verdict["norm_year"], verdict["object"]), {}).get(verdict["indicator"])}
        for verdict in verdicts
    ]


def reported_file(project: Project) -> Path:
    return project.state / "reported_over.json"


class Exceedances:
    def __init__(self, project: Project, published: Published) -> None:
        self.project, self.file = project, reported_file(project)
        self.judged = "verdicts" in published.tables
        self.over = {_key(verdict): verdict for verdict in published.rows(_OVER)} if self.judged else {}

    def unreported(self) -> list[Row]:
        """Where there is no record yet, it begins with those that the last publication did not bring."""
        if not self.judged:
            return []
        known = self._reported()
        if known is None:
            changes = last_changes(self.project)
            known = self.over.keys() - set(map(_key, changes.newly_over if changes else []))
            write_state(self.file, sorted(known))
        return [verdict for key, verdict in self.over.items() if key not in known]

    def mark_reported(self) -> None:
        if self.judged:
            write_state(self.file, list(self.over))

    def _reported(self) -> set[str] | None:
        with suppress(OSError, ValueError, TypeError):
            return set(json.loads(self.file.read_bytes()))
        return None
