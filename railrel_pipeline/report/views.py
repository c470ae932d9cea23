"""Four small tables that every query of a report may read, and the subqueries that several reports share.

`report_periods`: the columns of `periods`, and
    period_id    0, 1, … in order of time
    priority     1 for the period that a report opens on, 2 for the latest whole month, then years, then the newest
    asked        the report is about this period alone
    last_month   of a month, quarter or half-year: the month whose row of `progress` is its year so far
    rows_so_far  rows of objects in this period and in all of a higher priority; see `within`
    norm_status  approved, provisional, mixed or none
    decisions    objects with a norm set by a decision, among those that judge it
    has_gap      the records of failures are missing for a part of it
    generated    its actuals or its norms rest on synthetic data
`report_norm_years`: each year that has norms, with their window, their `norm_status` and whether they are `synthetic`.
`report_objects`: the columns of `objects`, its `line_group`, and `object_id`, 0, 1, … in order of name. Its unit is
    today's; for the unit of an event or a period see `with_holder` and `holders`.
`report_scopes`: `scope`, `railway`, `unit` and `section` as in `rollups`, and `scope_id`. The report's own scope is 0,
    and each scope is followed by its parts.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.report.focus import EVERYTHING, PATH, Focus

READS = (
    *("periods", "period_gaps", "data_gaps", "objects", "object_groups", "tenures"),
    *("norms_in_force", "approved_norms", "norm_windows", "input_files", "synthetic_origins"),
)

_SHORTEST_MONTH_H = 28 * 24
LAST_MOMENT = "(ends_at - INTERVAL 1 MICROSECOND)"
"""Of a period."""

NORM_YEARS = "FROM report_norm_years"
NORM_YEARS_QUERY = """
    SELECT
        norm_year, origin, first_year, last_year, if(lowest = highest, lowest, 'mixed') AS norm_status, decisions,
        norm_year IN (SELECT norm_year FROM approved_norms WHERE synthetic) OR highest = 'provisional'
            AND coalesce(origin, 'summary') IN (FROM synthetic_origins) AS synthetic
    FROM (
        SELECT
            norm_year, min(norm_status) AS lowest, max(norm_status) AS highest,
            count(*) FILTER (decided) AS decisions
        FROM norms_in_force GROUP BY ALL
    )
    LEFT JOIN norm_windows USING (norm_year)
"""


def _periods(focus: Focus) -> str:
    return f"""
        WITH ranked AS (
            SELECT
                p.*, coalesce(y.norm_status, 'none') AS norm_status, coalesce(y.decisions, 0) AS decisions,
                p.synthetic OR coalesce(y.synthetic, false) AS generated,
                p.origin = 'events' AND EXISTS (
                    FROM data_gaps AS gap
                    WHERE gap.scope = 'network' AND gap.kind = 'failures'
                        AND gap.starts_at < p.ends_at AND gap.ends_at > p.starts_at
                ) AS has_gap,
                period = {quote_text(focus.period or "")} AS asked,
                CASE WHEN kind NOT IN ('year', 'window') THEN strftime({LAST_MOMENT}, '%Y-%m') END AS last_month,
                row_number() OVER (ORDER BY starts_at, ends_at, period) - 1 AS period_id,
                row_number() OVER (
                    ORDER BY asked DESC, kind IN ('year', 'window') DESC,
                        norm_year IS NULL, hours < {_SHORTEST_MONTH_H}, in_sample, ends_at DESC, period
                ) = 1 AS headline,
                row_number() OVER (ORDER BY kind = 'month' DESC, complete DESC, ends_at DESC, period) = 1 AS latest
            FROM periods AS p LEFT JOIN report_norm_years AS y USING (norm_year)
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


def in_natural_order(column: str) -> str:
    """Terms of ORDER BY that sort a number in a name as a number, so that ШЧ-2 stands before ШЧ-10."""
    number = rf"try_cast(regexp_extract({column}, '\d+') AS BIGINT)"
    return rf"regexp_replace({column}, '\d+', '') NULLS LAST, {number}, {column}"


def _scopes(focus: Focus) -> str:
    return f"""
        SELECT *, row_number() OVER (
            ORDER BY scope <> 'network', railway NULLS LAST, scope <> 'railway', {in_natural_order("unit")},
                scope = 'section', {in_natural_order("section")}
        ) - 1 AS scope_id
        FROM (
            SELECT 'network' AS scope, NULL::VARCHAR AS railway, NULL::VARCHAR AS unit, NULL::VARCHAR AS section
            UNION SELECT 'railway', railway, NULL, NULL FROM tenures
            UNION SELECT 'unit', railway, unit, NULL FROM tenures
            UNION SELECT 'section', railway, unit, section FROM tenures WHERE section IS NOT NULL
        )
        WHERE scope IN {focus.scopes_within}
    """


def scoped(table: str) -> str:
    """`rollups`, `risk_rollups` or `scope_risks` with the `scope_id` of each row, as a subquery."""
    same = " AND ".join(f"r.{column} IS NOT DISTINCT FROM s.{column}" for column in PATH)
    return f"(SELECT r.*, scope_id FROM {table} AS r JOIN report_scopes AS s ON r.scope = s.scope AND {same})"


def held_at(moment: str) -> str:
    """The condition that the row `t` of `tenures` covers this moment."""
    return f"coalesce(t.since <= {moment}, true) AND coalesce({moment} < t.until, true)"


def held_during(start: str, end: str) -> str:
    """The condition that the row `t` of `tenures` covers some of this time."""
    return f"coalesce(t.since < {end}, true) AND coalesce({start} < t.until, true)"


HELD_IN_PERIOD = held_during(f"if(origin = 'summary', {LAST_MOMENT}, starts_at)", "ends_at")
"""A summary table has no months, so all of it belongs to the last holder."""


MAIN_PERIOD = "(FROM report_periods WHERE priority = 1)"
MONTHS_SO_FAR = f"""(
    SELECT m.* FROM report_periods AS m JOIN {MAIN_PERIOD} AS main ON main.kind <> 'window' AND m.kind = 'month'
        AND year(m.starts_at) = year(main.starts_at) AND m.ends_at <= main.ends_at
)"""
"""From January to the end of the main period."""
MONTHS_COMPARED = f"""(
    WITH paired AS (
        SELECT m.period, earlier.period AS earlier
        FROM {MONTHS_SO_FAR} AS m LEFT JOIN report_periods AS earlier
            ON earlier.kind = 'month' AND earlier.starts_at = m.starts_at - INTERVAL 1 YEAR
            AND earlier.complete AND m.complete
    )
    SELECT period, true AS now FROM paired
    UNION ALL
    SELECT earlier, false FROM paired WHERE NOT EXISTS (FROM paired WHERE earlier IS NULL)
)"""
"""Those months, and the same months of the year before if all are whole in both years."""


def measured_loss(column: str = "loss_h", period: str = "strftime(started_at, '%Y-%m')") -> str:
    """Train-hours, but empty where they are 0 in a period that lacks records of delays. It reads `period_gaps`."""
    return f"if({column} = 0 AND {period} IN (SELECT period::VARCHAR FROM period_gaps WHERE no_delays), NULL, {column})"


def with_measured_loss(table: str) -> str:
    """A subquery: a table of failures with `measured_loss` in place of its train-hours."""
    return f"(SELECT * REPLACE ({measured_loss()} AS loss_h) FROM {table})"


def with_holder(table: str, moment: str = "started_at") -> str:
    """A subquery: the table's rows with the railway, unit and section that held their object at the moment."""
    return f"""(
        SELECT x.*, t.railway, t.unit, t.section
        FROM {table} AS x LEFT JOIN tenures AS t ON t.object = x.object AND {held_at(moment)}
    )"""


def holders(spans: str, key: str = "period", held: str = HELD_IN_PERIOD) -> str:
    """A subquery of one row per key and object, with all who held the object then, as in "ШЧ-6 → ШЧ-4"."""
    # Putting names in order is slow, so only those of an object that ever moved are.
    in_turn = "' → ' ORDER BY since NULLS FIRST) FILTER (since IS NOT NULL OR until IS NOT NULL)"
    named = ", ".join(
        f"if(min({column}) = max({column}), min({column}), string_agg({column}, {in_turn}) AS {column}"
        for column in PATH
    )
    return f"(SELECT {key}, object, {named} FROM {spans} JOIN tenures AS t ON {held} GROUP BY {key}, object)"


def holders_by_year(years: str, key: str) -> str:
    """`holders` in the years that are in the column `key` of a table."""
    held = held_during(f"make_date({key}, 1, 1)", f"make_date({key} + 1, 1, 1)")
    return holders(f"(SELECT DISTINCT {key} FROM {years})", key, held)


def within(rows: int, at_least: int = 2) -> str:
    """The periods whose objects fit into so many rows, as a subquery. The first few by priority always do."""
    return f"(FROM report_periods WHERE rows_so_far <= {rows} OR priority <= {at_least})"


def verdicts_of(periods: str) -> str:
    """A subquery. The table's periods are an enum, and only if these are cast to it are its other rows passed over."""
    return f"""(
        FROM verdicts WHERE period IN (
            SELECT try(cast_to_type(p.period, typed.period))
            FROM {periods} AS p LEFT JOIN (SELECT period FROM verdicts LIMIT 0) AS typed ON true
        )
    )"""


def verdicts_side_by_side(periods: str, *fields: str) -> str:
    """A subquery of one row per period and object, with a column `<indicator>_<field>` for each of `verdicts`' fields.

    Joins take far less time and memory than a filtered aggregate for each column.
    """
    columns = {name: ", ".join(f"{field} AS {name}_{field}" for field in fields) for name in INDICATORS}
    first, *others = (
        f"(SELECT period, object, {c} FROM kept WHERE indicator = '{name}')" for name, c in columns.items()
    )
    return f"""(
        WITH kept AS MATERIALIZED {verdicts_of(periods)}
        FROM {first} {" ".join(f"JOIN {other} USING (period, object)" for other in others)}
    )"""


_open: set[tuple[int, Focus]] = set()


@contextmanager
def report_views(con: Connection, focus: Focus = EVERYTHING) -> Iterator[None]:
    """It may be entered again with the same focus, so that a page and a workbook share the tables."""
    if (id(con), focus) in _open:
        yield
        return
    views = {
        "report_norm_years": NORM_YEARS_QUERY,
        "report_periods": _periods(focus),
        "report_objects": _OBJECTS,
        "report_scopes": _scopes(focus),
    }
    try:
        _open.add((id(con), focus))
        for name, query in views.items():
            con.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {query}")
        yield
    finally:
        _open.remove((id(con), focus))
        for name in views:
            con.execute(f"DROP TABLE IF EXISTS temp.{name}")
