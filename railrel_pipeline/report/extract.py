"""The published tables cut down to the scopes of some reports and their period, for reports that leave the desk.

Nothing passes by default. A table is cut by its own columns, or is listed here as holding no object's data; any other
table is left empty. So a table that is added later cannot carry one unit's data to another.

Each table is cut once for all the reports, into the schema `cut`, where the column `report` says whose a row is. In the
queries here, `x` is a row of the table and `s` is the report's row of `cut.spans`.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, plain, quote_name, quote_text
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.report import views
from railrel_pipeline.report.focus import PATH, Focus
from railrel_pipeline.report.views import HELD_IN_PERIOD, held_at, held_during

COMMON_TO_ALL = frozenset(
    {
        *("periods", "norm_windows", "synthetic_origins", "data_span", "observation_starts", "period_gaps"),
        *("risk_levels", "risk_matrix", "loss_distributions", "loss_fits", "loss_bins", "train_hour_norms"),
        *("prefailure_classifier", "deviation_classifier", "compared_months"),
    }
)
"""These describe the calendar, the classifiers and whole line groups."""

_HELD = "FROM cut.tenures AS t WHERE t.report = s.report AND t.object = x.object"
_HELD_IN = "FROM cut.held AS h WHERE h.report = s.report AND h.object = x.object"
_ITS_PERIOD_IS_KEPT = "EXISTS (FROM cut.periods AS p WHERE p.report = s.report AND p.period = x.period)"
_ASKED_YEAR = "x.period::VARCHAR = year(s.year_starts_at)::VARCHAR"
_OF_WHOLE_YEAR = ("rate_intervals", "repair_intervals", "exceedance_tests")
"""Computed for years only, so a report for a month takes its year's rows."""
_OF_FORECAST = ("forecasts", "forecast_devices", "priorities")
"""A row of these belongs to the scope that `forecast_holders` names."""
_OUTLOOK = (*_OF_FORECAST, "forecast_holders", "scope_priorities", "year_end_chances")
"""These look ahead from the end of the data, and so suit any report of the data's last year."""
_ON_THE_RUN_DATE = ("actions", "action_plan", "scope_action_effects")
"""So do these. They belong to an object's last holder, and an earlier one sees none of them."""
_CUT_FIRST = ("periods", "forecast_holders", "tenures")
"""The others are cut by these."""
_NEEDED_PLANNING = (
    *("expression_rewriter", "filter_pushdown", "empty_result_pullup", "unused_columns", "column_lifetime"),
    *("cte_inlining", "deliminator", "join_order", "build_side_probe_side"),
)


def is_withheld(table: str) -> bool:
    """Track and power supply have a register of their own, in which an object may bear a station's name."""
    return table.startswith("facilit")


class Extractor:
    """Reads each table once, and then gives the extracts to any threads. The scopes are of one kind and one period."""

    def __init__(self, published: Published, names: Iterable[str], focuses: Sequence[Focus]) -> None:
        self._con, self._numbers = published.con, {focus: number for number, focus in enumerate(focuses)}
        self._reports: dict[str, set[int]] = {}
        """Those that have rows in each table."""
        others = sorted({*names, *views.READS} - {*_CUT_FIRST})
        published.attach(*_CUT_FIRST, *others)
        cuts = _Cuts(focuses)
        self._con.execute(f"CREATE SCHEMA cut; CREATE TABLE cut.spans AS {cuts.spans()}")
        for name in _CUT_FIRST:
            self._cut(cuts, name)
        self._con.execute(_HOLDINGS)
        for name in others:
            self._cut(cuts, name)
        # From here on the plain name is an empty table, unless an extract has put its own rows in front.
        for table in self._reports:
            self._con.execute(f"DROP VIEW {table}; CREATE TABLE {table} AS {_rows_of(table)} LIMIT 0")

    def _cut(self, cuts: "_Cuts", name: str) -> None:
        table = quote_name(name)
        query = cuts.query(name, self._con.sql(f"FROM {table}").columns)
        rows = f"FROM ({query}) ORDER BY report" if query else f"SELECT 0 AS report, * FROM {table} LIMIT 0"
        self._con.execute(f"CREATE TABLE cut.{table} AS {rows}")
        reports = self._con.execute(f"SELECT DISTINCT report FROM cut.{table}").fetchall()
        self._reports[table] = {number for (number,) in reports}

    @contextmanager
    def extract(self, focus: Focus) -> Iterator[Connection]:
        """A connection on which each table has its usual name, and holds only what this scope may see."""
        number = self._numbers[focus]
        with plain(self._con.cursor()) as con:
            for table in (table for table, reports in self._reports.items() if number in reports):
                con.execute(f"CREATE TEMP TABLE {table} AS {_rows_of(table)} WHERE report = {number}")
            yield con

    def share_cores(self) -> None:
        """For many extracts at a time: their queries are small, and run best on one thread each, without the steps of
        planning that repay their time only on large tables."""
        steps = self._con.execute("SELECT name FROM duckdb_optimizers()").fetchall()
        spared = ",".join(name for (name,) in steps if name not in _NEEDED_PLANNING)
        self._con.execute(f"SET threads = 1; SET disabled_optimizers = '{spared}'")


def _rows_of(table: str) -> str:
    return f"SELECT * EXCLUDE (report) FROM cut.{table}"


_HOLDINGS = f"""
    CREATE TABLE cut.held AS
        SELECT DISTINCT t.report, period, norm_year, object
        FROM cut.periods AS p JOIN cut.tenures AS t ON t.report = p.report AND {HELD_IN_PERIOD};
    CREATE TABLE cut.holdings AS
        SELECT s.*, object, unchanged
        FROM (
            SELECT DISTINCT
                report, object, bool_and(since IS NULL AND until IS NULL) OVER (PARTITION BY report) AS unchanged
            FROM cut.tenures
        )
        JOIN cut.spans AS s USING (report)
"""
"""`held` has the objects that a scope held in each period. `holdings` has a report's span once for each of its objects;
the scope is `unchanged` if none of them came or went."""


class _Cuts:
    def __init__(self, focuses: Sequence[Focus]) -> None:
        [(self.scope, self.period)] = {(focus.scope, focus.period) for focus in focuses}
        self.focuses, self.path, self.scopes_within = focuses, list(focuses[0].path), focuses[0].scopes_within

    def _within(self, row: str = "x") -> str:
        """The condition that a row lies within the report's scope."""
        return " AND ".join(f"{row}.{column} IS NOT DISTINCT FROM s.own_{column}" for column in self.path) or "true"

    def spans(self) -> str:
        """Each report's scope, and the time that it covers. That ends with the period, or with a year that has only
        norms so far.

        An object that left the scope before that year is now another's, and may not be named. The figures of the years
        in which it counted would not add up without it, so the extract starts after them.
        """
        period = quote_text(self.period or "")
        year = f"try_cast({period} AS INTEGER)"
        scopes = ", ".join(f"({number}, {_path_of(focus)})" for number, focus in enumerate(self.focuses))
        return f"""
            WITH scopes (report, {", ".join(f"own_{column}" for column in PATH)}) AS (VALUES {scopes}),
            asked AS (
                SELECT
                    coalesce(date_trunc('year', max(starts_at)), make_date({year}, 1, 1), '0001-01-01')
                        AS year_starts_at,
                    coalesce(max(ends_at), make_date({year} + 1, 1, 1), '9999-01-01') AS ends_at,
                    coalesce(max(kind) = 'window', false) AS is_window
                FROM periods WHERE period = {period}
            ),
            departures AS (
                SELECT report, max(until) AS until FROM scopes AS s JOIN tenures AS t ON {self._within("t")}, asked
                WHERE coalesce(since < ends_at, true)
                GROUP BY report, object HAVING NOT bool_or({held_during("year_starts_at", "ends_at")})
            )
            SELECT
                s.*, asked.*, year_starts_at + INTERVAL 1 YEAR >= (SELECT max(ends_at) FROM periods) AS in_last_year,
                coalesce(date_trunc('year', until - INTERVAL 1 DAY) + INTERVAL 1 YEAR, '0001-01-01') AS starts_at
            FROM scopes AS s LEFT JOIN (SELECT report, max(until) AS until FROM departures GROUP BY ALL) USING (report)
            CROSS JOIN asked
        """

    def query(self, name: str, columns: list[str]) -> str | None:
        """The column `report`, and what that report may see of a table; None for nothing."""
        if name == "tenures":
            return self._tenures()
        if is_withheld(name) and self.scope != "network":
            return None
        if condition := self._by_its_own_columns(name, columns):
            return f"SELECT s.report, x.* FROM {quote_name(name)} AS x, cut.spans AS s WHERE {condition}"
        if name in _SPECIAL:
            return _SPECIAL[name]()
        if name in _OF_FORECAST:
            return f"SELECT f.report, x.* FROM {name} AS x JOIN cut.forecast_holders AS f USING (year, object)"
        if name == "loss_changes":  # its rows are by unit, and a report reads those of `scope_loss_changes`
            return None
        return self._among_objects(name, columns) if "object" in columns else None

    def _by_its_own_columns(self, name: str, columns: list[str]) -> str | None:
        """The condition on the rows of a table that is common to all, or that says whose each row is."""
        within, in_time = self._within(), _in_time(name, columns)
        if name == "periods":
            return "s.starts_at <= x.starts_at AND x.ends_at <= s.ends_at"
        if name == "data_gaps":
            before_the_end = "(x.starts_at < s.ends_at OR ends_the_data AND x.starts_at = s.ends_at)"
            concerning = (f"coalesce(x.{column} = coalesce(s.own_{column}, ''), true)" for column in self.path[:2])
            return " AND ".join([before_the_end, *concerning])
        if is_withheld(name):  # their figures over all years would not agree with a part of those years
            return "true"
        if name in _ON_THE_RUN_DATE:
            own = f"x.scope IN {self.scopes_within}" if "scope" in columns else f"EXISTS ({_HELD})"
            return f"in_last_year AND {own} AND {within}"
        if name == "object_actions":
            to_the_end = "(t.until IS NULL OR t.until >= (SELECT max(ends_at) FROM periods))"
            return f"in_last_year AND EXISTS ({_HELD} AND {to_the_end})"
        if self.scope == "network" or name in COMMON_TO_ALL:
            return in_time
        if {"scope", *PATH} <= set(columns):
            return f"{in_time} AND x.scope IN {self.scopes_within} AND {within}"
        return f"{in_time} AND {within}" if name == "forecast_holders" else None

    def _tenures(self) -> str:
        """A window is judged by the norms of the year after it, so it also takes the objects that arrive on 1 January.
        Any report takes the objects that are yet to arrive if their forecast is the scope's."""
        in_forecast_year = held_during("make_date(f.year, 1, 1)", "make_date(f.year + 1, 1, 1)")
        return f"""
            SELECT s.report, t.* FROM tenures AS t JOIN cut.spans AS s ON {self._within("t")}
            WHERE {held_during("s.starts_at", "s.ends_at + to_days(is_window::INTEGER)")} OR EXISTS (
                FROM cut.forecast_holders AS f WHERE f.report = s.report AND f.object = t.object AND {in_forecast_year}
            )
        """

    def _among_objects(self, name: str, columns: list[str]) -> str:
        """Comparable objects of other scopes stand only in the means of `object_profiles`."""
        own = self._of_objects(name, columns)
        if "comparable" not in columns:
            return own
        return f"""
            WITH own AS ({own})
            FROM own SEMI JOIN (SELECT report, norm_year, object AS comparable FROM own)
                USING (report, norm_year, comparable)
        """

    def _of_objects(self, name: str, columns: list[str]) -> str:
        rows = f"SELECT s.report, {self._masked(columns)} FROM {quote_name(name)} AS x"
        if "period" in columns and name not in _OF_WHOLE_YEAR:
            return f"{rows} JOIN cut.held USING (period, object) JOIN cut.spans AS s USING (report)"
        held = f"{_in_time(name, columns)} AND {_while_held(name, columns)}"
        return f"{rows} JOIN cut.holdings AS s USING (object) WHERE {held}"

    def _masked(self, columns: list[str]) -> str:
        """A row of the register may name the object's earlier or later holder."""
        if not set(PATH) <= set(columns):
            return "x.*"
        return f"x.* REPLACE ({', '.join(f'if({self._within()}, x.{column}, NULL) AS {column}' for column in PATH)})"


def _path_of(focus: Focus) -> str:
    names = (getattr(focus, column) for column in PATH)
    return ", ".join("NULL::VARCHAR" if name is None else quote_text(name) for name in names)


def _year_column(columns: list[str]) -> str | None:
    return next((column for column in ("year", "norm_year") if column in columns), None)


def _in_time(name: str, columns: list[str]) -> str:
    """Nothing outside the span. The norms and forecasts of the year that starts at its end come from it."""
    if name in _OF_WHOLE_YEAR:
        return f"({_ITS_PERIOD_IS_KEPT} OR {_ASKED_YEAR})"
    if "period" in columns:
        return _ITS_PERIOD_IS_KEPT
    if "started_at" in columns:
        return "s.starts_at <= x.started_at AND x.started_at < s.ends_at"
    if name in _OUTLOOK:
        return "x.year >= year(s.starts_at) AND (x.year <= year(s.ends_at) OR in_last_year)"
    year = _year_column(columns)
    return f"x.{year} BETWEEN year(s.starts_at) AND year(s.ends_at)" if year else "true"


def _while_held(name: str, columns: list[str]) -> str:
    if name in _OF_WHOLE_YEAR:
        to_the_end = f"EXISTS ({_HELD} AND coalesce(t.until >= date_trunc('year', s.ends_at) + INTERVAL 1 YEAR, true))"
        return f"(EXISTS ({_HELD_IN} AND h.period = x.period) OR {_ASKED_YEAR} AND {to_the_end})"
    if "started_at" in columns:
        moments = [column for column in ("started_at", "previous_started_at") if column in columns]
        return " AND ".join(f"EXISTS ({_HELD} AND {held_at(f'x.{moment}')})" for moment in moments)
    if year := _year_column(columns):
        held = f"EXISTS ({_HELD} AND {held_during(f'make_date(x.{year}, 1, 1)', f'make_date(x.{year} + 1, 1, 1)')})"
        # A window is judged by the norms of the year after it, when the object may have left.
        return f"({held} OR EXISTS ({_HELD_IN} AND h.norm_year = x.norm_year))" if year == "norm_year" else held
    return "true"


def _objects() -> str:
    """Each stands where this scope last held it."""
    return f"""
        SELECT t.report, x.* REPLACE ({", ".join(f"t.{column} AS {column}" for column in PATH)})
        FROM objects AS x JOIN cut.tenures AS t USING (object)
        QUALIFY row_number() OVER (PARTITION BY t.report, object ORDER BY since DESC NULLS LAST) = 1
    """


def _causes() -> str:
    """Where objects came or went, longer periods are added up anew, from the months in which the scope held each."""
    return """
        WITH own AS NOT MATERIALIZED (SELECT h.report, x.* FROM causes AS x JOIN cut.held AS h USING (period, object)),
        changed AS (SELECT report FROM cut.holdings WHERE NOT unchanged)
        FROM own
        WHERE report NOT IN (FROM changed) OR "grouping" = 'code' AND year NOT IN (
            -- a very large year has no codes by month
            SELECT year FROM causes WHERE "grouping" = 'code' AND period::VARCHAR <> year::VARCHAR
        )
        UNION ALL BY NAME
        SELECT
            p.period, x.* EXCLUDE (period, events, repair_h, loss_h),
            sum(events)::BIGINT AS events, sum(repair_h ORDER BY m.starts_at) AS repair_h,
            sum(loss_h ORDER BY m.starts_at) AS loss_h
        FROM (FROM own SEMI JOIN changed USING (report)) AS x
        JOIN periods AS m ON m.period = x.period AND m.kind = 'month'
        JOIN cut.periods AS p
            ON p.report = x.report AND p.kind <> 'window' AND p.starts_at <= m.starts_at AND m.ends_at <= p.ends_at
        GROUP BY ALL
    """


def _corrections() -> str:
    """Where a failure was moved between units, each of them sees the correction without the other's object."""
    moment = "coalesce(x.failure_started_at, x.started_at)"
    elsewhere = quote_text(tr("(an object outside this report)", "(объект вне этого отчёта)"))
    names = ("object", "object_before", "object_after")
    held = {
        name: f"EXISTS (FROM cut.tenures AS t WHERE t.report = s.report AND t.object = x.{name} AND {held_at(moment)})"
        for name in names
    }
    shown = ", ".join(f"if(x.{name} IS NULL OR {held[name]}, x.{name}, {elsewhere}) AS {name}" for name in names)
    return f"""
        SELECT s.report, x.* REPLACE ({shown}) FROM corrections AS x, cut.spans AS s
        WHERE s.starts_at <= {moment} AND {moment} < s.ends_at AND ({" OR ".join(held.values())})
    """


def _input_files() -> str:
    """Only which sources are synthetic. A file may be named after another unit, and its counts are of all units."""
    return """
        SELECT 0 AS report, * FROM input_files WHERE false
        UNION ALL BY NAME SELECT DISTINCT report, source, synthetic FROM input_files, cut.spans
    """


_SPECIAL = {"objects": _objects, "causes": _causes, "corrections": _corrections, "input_files": _input_files}
