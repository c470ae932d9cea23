"""Which objects are over a yearly norm, and which of them nobody has been told of.

The publication before the last cannot tell: it may have been that of a few tables, which sends no notice.
"""

import json
from contextlib import suppress

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.outbox import write_state
from railrel_pipeline.publishing.previous import last_changes
from railrel_pipeline.publishing.published import Published, Row

_OVER = """
    SELECT period, object, indicator, actual, norm, norm_year
    FROM {verdicts}
    WHERE length(period) = 4
    WINDOW of_object AS (PARTITION BY period, object)
    QUALIFY NOT met
    ORDER BY
        period DESC, max(actual) FILTER (indicator = 'loss_h') OVER of_object DESC NULLS LAST,
        max(actual) FILTER (indicator = 'lambda12') OVER of_object DESC NULLS LAST, object, indicator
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


class Exceedances:
    def __init__(self, project: Project) -> None:
        self.project, self.file = project, project.state / "reported_over.json"

    def unreported(self, published: Published) -> list[Row]:
        """Where there is no record yet, it begins with those that the last publication did not bring."""
        if "verdicts" not in published.tables:
            return []
        over, known = published.rows(_OVER), self._reported()
        if known is None:
            changes = last_changes(self.project)
            known = set(map(_key, over)) - set(map(_key, changes.newly_over if changes else []))
            write_state(self.file, sorted(known))
        return [verdict for verdict in over if _key(verdict) not in known]

    def mark_reported(self, published: Published) -> None:
        if "verdicts" in published.tables:
            write_state(self.file, list(map(_key, published.rows(_OVER))))

    def _reported(self) -> set[str] | None:
        with suppress(OSError, ValueError, TypeError):
            return set(json.loads(self.file.read_bytes()))
        return None
