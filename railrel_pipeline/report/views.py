"""Three small tables that every query of a report may read.

`report_periods`: the columns of `periods`, and
    period_id    0, 1, … in order of time
    priority     1 for the period that a report opens on, 2 for the latest whole month, then years, then the newest
    rows_so_far  rows of objects in this period and in all of a higher priority; see `within`
    norm_status  approved, provisional, mixed or none
    generated    its actuals or its norms rest on synthetic data
`report_objects`: the columns of `objects`, its `line_group`, and `object_id`, 0, 1, … in order of name.
`report_scopes`: `scope`, `railway` and `unit` as in `rollups`, and `scope_id`, each railway followed by its units.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.catalog.sources import event_sources
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.report.focus import EVERYTHING, Focus

READS = ("periods", "objects", "object_groups", "norms_in_force", "approved_norms", "norm_windows", "input_files")

_EVENT_SOURCES = [source.name for source in event_sources()]
_SHORTEST_MONTH_H = 28 * 24

NORM_YEARS = f"""
    SELECT
        norm_year, origin, first_year, last_year, if(lowest = highest, lowest, 'mixed') AS norm_status,
        norm_year IN (SELECT norm_year FROM approved_norms WHERE synthetic) OR highest = 'provisional' AND EXISTS (
            FROM input_files
            WHERE synthetic AND (source IN ('objects', 'summary') OR (origin = 'events' AND source IN {_EVENT_SOURCES}))
        ) AS synthetic
    FROM (SELECT norm_year, min(norm_status) AS lowest, max(norm_status) AS highest FROM norms_in_force GROUP BY ALL)
    LEFT JOIN norm_windows USING (norm_year)
"""


def _periods(focus: Focus) -> str:
    return f"""
        WITH ranked AS (
            SELECT
                p.*, coalesce(y.norm_status, 'none') AS norm_status,
                p.synthetic OR coalesce(y.synthetic, false) AS generated,
                row_number() OVER (ORDER BY starts_at, ends_at, period) - 1 AS period_id,
                row_number() OVER (
                    ORDER BY period = {quote_text(focus.period or "")} DESC, kind IN ('year', 'window') DESC,
                        norm_year IS NULL, hours < {_SHORTEST_MONTH_H}, in_sample, ends_at DESC, period
                ) = 1 AS headline,
                row_number() OVER (ORDER BY kind = 'month' DESC, complete DESC, ends_at DESC, period) = 1 AS latest
            FROM periods AS p LEFT JOIN ({NORM_YEARS}) AS y USING (norm_year)
        )
        SELECT
            * EXCLUDE (headline, latest),
            row_number() OVER (
                ORDER BY headline DESC, latest DESC, kind IN ('year', 'window') DESC, ends_at DESC, hours, period
            ) AS priority,
            priority * (SELECT count(*) FROM objects) AS rows_so_far
        FROM ranked
    """


_OBJECTS = """
    SELECT objects.*, line_group, row_number() OVER (ORDER BY object) - 1 AS object_id
    FROM objects LEFT JOIN object_groups USING (object)
"""


def _scopes(focus: Focus) -> str:
    """Numbers in names are sorted as numbers, so that ШЧ-2 stands before ШЧ-10."""
    return rf"""
        SELECT *, row_number() OVER (
            ORDER BY scope <> 'network', railway NULLS LAST, scope = 'unit',
                regexp_replace(unit, '\d+', '') NULLS LAST, try_cast(regexp_extract(unit, '\d+') AS BIGINT), unit
        ) - 1 AS scope_id
        FROM (
            SELECT 'network' AS scope, NULL::VARCHAR AS railway, NULL::VARCHAR AS unit
            UNION SELECT 'railway', railway, NULL FROM objects
            UNION SELECT 'unit', railway, unit FROM objects
        )
        WHERE scope IN {focus.scopes_within}
    """


def scoped(table: str) -> str:
    """`rollups` or `risk_rollups` with the `scope_id` of each row, as a subquery."""
    return f"""(
        SELECT r.*, scope_id
        FROM {table} AS r JOIN report_scopes AS s
            ON r.scope = s.scope AND r.railway IS NOT DISTINCT FROM s.railway AND r.unit IS NOT DISTINCT FROM s.unit
    )"""


def within(rows: int, at_least: int = 2) -> str:
    """The periods whose objects fit into so many rows, as a subquery. The first few by priority always do."""
    return f"(FROM report_periods WHERE rows_so_far <= {rows} OR priority <= {at_least})"


def verdicts_side_by_side(periods: str, *fields: str) -> str:
    """A subquery of one row per period and object, with a column `<indicator>_<field>` for each of `verdicts`' fields.

    Joins take far less time and memory than a filtered aggregate for each column.
    """
    columns = {name: ", ".join(f"{field} AS {name}_{field}" for field in fields) for name in INDICATORS}
    first, *others = (
        f"(SELECT period, object, {c} FROM kept WHERE indicator = '{name}')" for name, c in columns.items()
    )
    return f"""(
        WITH kept AS MATERIALIZED (FROM verdicts SEMI JOIN {periods} USING (period))
        FROM {first} {" ".join(f"JOIN {other} USING (period, object)" for other in others)}
    )"""


@contextmanager
def report_views(con: Connection, focus: Focus = EVERYTHING) -> Iterator[None]:
    views = {"report_periods": _periods(focus), "report_objects": _OBJECTS, "report_scopes": _scopes(focus)}
    try:
        for name, query in views.items():
            con.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {query}")
        yield
    finally:
        for name in views:
            con.execute(f"DROP TABLE IF EXISTS temp.{name}")
