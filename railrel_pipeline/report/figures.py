"""The figures of a report's own scope and main period, for the printed sheets and for `explain`.

The queries read the tables of `views.py`. For a month, a quarter or a half-year an object's figures are those of the
year so far, because a part of a year set against a whole year's allowance would give a false all-clear.
"""

from dataclasses import dataclass

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report.columns import INDICATOR_ORDER, SCOPE_FACTOR
from railrel_pipeline.report.gaps import gaps_of_period
from railrel_pipeline.report.views import MAIN_PERIOD, MONTHS_COMPARED, MONTHS_SO_FAR, held_during, scoped, verdicts_of

READS = (
    "verdicts",
    "progress",
    "rollups",
    "scope_progress",
    "exceedance_tests",
    "year_end_chances",
    "causes",
    "data_span",
    "repeats",
)

_WIDENED = "CASE r.indicator::VARCHAR {} END".format(
    " ".join(f"WHEN '{name}' THEN '{one.widens}'" for name, one in INDICATORS.items() if one.widens)
)


def object_results(periods: str) -> str:
    """A subquery of one row per period, object and indicator: the verdict, or for a part of a year the year so far.

    `newly_exceeded` is empty for a year or a window. `beyond_chance` and `exceed_probability` are computed for years,
    so a part of a year has them only if it ends the year, or ends less than a month before the data do. An object that
    closed or left earlier in the year stands as it did in its last month.
    """
    return f"""(
        WITH chosen AS {periods},
        judged AS (
            SELECT period, object, indicator, actual, norm, percent, met, not_judged, NULL::BOOLEAN AS newly_exceeded
            FROM {verdicts_of("(FROM chosen WHERE last_month IS NULL)")}
            UNION ALL
            SELECT
                p.period, object, indicator, arg_max_null(actual, m.period_id) AS last_actual,
                arg_max_null(norm, m.period_id) AS last_norm, 100 * last_actual / nullif(last_norm, 0),
                arg_max_null(met, m.period_id) AS last_met, arg_max_null(not_judged, m.period_id),
                last_met IS false AND bool_or(newly_exceeded AND p.starts_at <= m.starts_at)
            FROM progress
            JOIN report_periods AS m USING (period, norm_year)
            JOIN chosen AS p ON p.last_month IS NOT NULL
                AND year(m.starts_at) = year(p.starts_at) AND m.ends_at <= p.ends_at
            GROUP BY p.period, object, indicator
        ),
        whole AS (
            SELECT
                period, if(last_month IS NULL, period, left(period, 4)) AS whole_period,
                try_cast(whole_period AS INTEGER) AS year
            FROM chosen
            WHERE last_month IS NULL OR last_month LIKE '%-12'
                OR ends_at + INTERVAL 1 MONTH > (SELECT max(ends_at) FROM data_span)
        )
        SELECT
            judged.*, CASE WHEN NOT met THEN beyond_chance END AS beyond_chance,
            CASE WHEN met THEN exceed_probability END AS exceed_probability
        FROM judged
        LEFT JOIN whole USING (period)
        LEFT JOIN (SELECT period AS whole_period, object, indicator, beyond_chance FROM exceedance_tests)
            USING (whole_period, object, indicator)
        LEFT JOIN (SELECT year, object, indicator, exceed_probability FROM year_end_chances)
            USING (year, object, indicator)
    )"""


_MAIN_RESULTS = f"""
    WITH results AS MATERIALIZED {object_results(MAIN_PERIOD)}
    SELECT r.*, w.object IS NOT NULL AS echo
    FROM results AS r LEFT JOIN results AS w
        ON w.object = r.object AND w.indicator::VARCHAR = {_WIDENED}
        AND w.actual IS NOT DISTINCT FROM r.actual AND w.met IS NOT DISTINCT FROM r.met
"""
"""An `echo` has the actual and the verdict of the indicator that it widens, and so is no second problem."""
_SCOPES = f"""
    SELECT r.* REPLACE (actual * {SCOPE_FACTOR} AS actual, norm * {SCOPE_FACTOR} AS norm)
    FROM {scoped("rollups")} AS r SEMI JOIN {MAIN_PERIOD} USING (period)
    ORDER BY scope_id, {INDICATOR_ORDER}
"""
_RUNNING = f"""
    SELECT starts_at AS month, r.* FROM {scoped("scope_progress")} AS r JOIN {MONTHS_SO_FAR} USING (period)
    WHERE scope_id = 0 ORDER BY month
"""
_WHAT_BROKE = f"""
    SELECT
        "grouping", name, coalesce(sum(events) FILTER (now), 0)::BIGINT AS events,
        CASE WHEN (SELECT bool_or(NOT now) FROM {MONTHS_COMPARED})
            THEN coalesce(sum(causes.events) FILTER (NOT now), 0)::BIGINT END AS events_before
    FROM causes JOIN {MONTHS_COMPARED} USING (period)
    WHERE kind = 'failure'
    GROUP BY "grouping", name HAVING bool_or(now)
    ORDER BY name IS NULL, 3 DESC, name
"""
_USED_UP = """
    SELECT object FROM main_results WHERE indicator = 'lambda12' AND met AND actual >= norm ORDER BY norm DESC, object
"""
_REPEATS = f"""
    SELECT count(*) AS repeats FROM repeats
    SEMI JOIN {MONTHS_SO_FAR} AS m ON m.starts_at <= started_at AND started_at < m.ends_at
"""
_PARTLY_HELD = f"""
    WITH judged AS (
        SELECT
            if(last_month IS NULL, starts_at, date_trunc('year', starts_at)) AS first_moment, ends_at
        FROM {MAIN_PERIOD} WHERE origin = 'events'
    )
    SELECT
        object, min(greatest(since, first_moment)) AS first_day, max(least(until, ends_at)) - INTERVAL 1 DAY AS last_day
    FROM judged JOIN tenures AS t ON {held_during("first_moment", "ends_at")}
    SEMI JOIN main_results USING (object)
    GROUP BY object, first_moment, ends_at
    HAVING min(greatest(since, first_moment)) > first_moment OR max(least(until, ends_at)) < ends_at
    ORDER BY object
"""


@dataclass(frozen=True)
class Figures:
    period: Row
    """The main period's row of `report_periods`."""
    gaps: list[str]
    """What is missing from the exports."""
    scopes: list[Row]
    """Rows of `rollups` in the units in which they are shown. The report's own scope has `scope_id` 0."""
    counts: dict[str, Row]
    """By indicator: how many objects are `judged`, `over`, `newly` over, over `beyond_chance`, and `not_judged`."""
    worst: list[list[Row]]
    """The norms that each object misses, from the object that lost most train-hours or, failing that, failed most."""
    running: list[Row]
    """By month and indicator, the scope's losses and counts since 1 January, and its norms for those months."""
    used_up: list[str]
    """The objects that have had exactly the failures 1–2 that they are allowed."""
    grouping: str
    """`device`, or `cause` where no device is named."""
    what_broke: list[Row]
    """Failures since 1 January by `grouping`; `events_before` is empty unless last year has the same whole months."""
    repeats: int
    objects_judged: int
    partly_held: list[Row]
    """The objects that the scope took over or handed over meanwhile, with its `first_day` and `last_day` of each."""

    @property
    def own(self) -> dict[str, Row]:
        return {row["indicator"]: row for row in self.scopes if row["scope_id"] == 0}

    @property
    def echoes(self) -> list[str]:
        """The indicators that only repeat another, in each object and in the scope as a whole."""
        met = {name: row["met"] for name, row in self.own.items()}
        return [
            name
            for name, one in INDICATORS.items()
            if one.widens and name in self.counts and self.counts[name]["echo"] and met.get(name) == met.get(one.widens)
        ]

    @property
    def so_far(self) -> dict[str, Row]:
        """Empty for a year or a window."""
        return {row["indicator"]: row for row in self.running} if self.period["last_month"] else {}


def read_figures(con: Connection) -> Figures | None:
    """None where there is no period. It leaves the temporary table `main_results`; see `object_results`."""
    if not (periods := fetch_rows(con, f"FROM {MAIN_PERIOD}")):
        return None
    con.execute(f"CREATE OR REPLACE TEMP TABLE main_results AS {_MAIN_RESULTS}")
    counts = """
        SELECT
            indicator, count(met) AS judged, count(*) FILTER (NOT met) AS "over", count(*) - count(met) AS not_judged,
            bool_and(echo) AS echo, count(*) FILTER (newly_exceeded) AS newly,
            list_sort(list(DISTINCT not_judged::VARCHAR) FILTER (not_judged IS NOT NULL)) AS reasons,
            CASE WHEN count(beyond_chance) > 0 THEN count(*) FILTER (beyond_chance) END AS beyond_chance
        FROM main_results GROUP BY indicator
    """
    causes = fetch_rows(con, _WHAT_BROKE)
    grouping = "device" if any(row["grouping"] == "device" and row["name"] for row in causes) else "cause"
    [(judged,)] = con.execute("SELECT count(DISTINCT object) FROM main_results WHERE met IS NOT NULL").fetchall()
    return Figures(
        period=periods[0],
        gaps=gaps_of_period(con, periods[0]),
        scopes=fetch_rows(con, _SCOPES),
        counts={row["indicator"]: row for row in fetch_rows(con, counts)},
        worst=_worst(con),
        running=fetch_rows(con, _RUNNING),
        used_up=[row["object"] for row in fetch_rows(con, _USED_UP)],
        grouping=grouping,
        what_broke=[row for row in causes if row["grouping"] == grouping],
        repeats=fetch_rows(con, _REPEATS)[0]["repeats"],
        objects_judged=judged,
        partly_held=fetch_rows(con, _PARTLY_HELD),
    )


def _worst(con: Connection) -> list[list[Row]]:
    query = f"""
        SELECT object::VARCHAR AS object, indicator, actual, norm, percent, met, newly_exceeded, beyond_chance
        FROM main_results JOIN (
            SELECT
                object, max(actual) FILTER (indicator = 'loss_h') AS loss_h,
                max(actual) FILTER (indicator = 'lambda12') AS failures12,
                count(*) FILTER (NOT met AND NOT echo) AS missed
            FROM main_results GROUP BY object
        ) USING (object)
        WHERE NOT met AND NOT echo
        ORDER BY loss_h DESC NULLS LAST, failures12 DESC NULLS LAST, missed DESC, object, {INDICATOR_ORDER}
    """
    by_object: dict[str, list[Row]] = {}
    for row in fetch_rows(con, query):
        by_object.setdefault(row["object"], []).append(row)
    return list(by_object.values())
