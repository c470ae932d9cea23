"""The published tables cut down to one scope and period, for a report that leaves the analyst's desk.

Nothing passes by default. A table is cut by its own columns, or is listed here as holding no object's data; any other
table is left empty. So a table that is added later cannot carry one unit's data to another.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, plain, quote_name, quote_text
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.report import views
from railrel_pipeline.report.focus import PATH, Focus
from railrel_pipeline.report.gaps import concerning
from railrel_pipeline.report.views import HELD_IN_PERIOD, held_at, held_during

COMMON_TO_ALL = frozenset(
    {
        *("periods", "norm_windows", "synthetic_origins", "data_span", "observation_starts", "period_gaps"),
        *("risk_levels", "risk_matrix", "loss_distributions", "loss_fits", "loss_bins", "train_hour_norms"),
        *("prefailure_classifier", "deviation_classifier", "compared_months"),
    }
)
"""These describe the calendar, the classifiers and whole line groups."""

_START, _END = "(SELECT starts_at FROM span)", "(SELECT ends_at FROM span)"
_NUMBERS = "SELECT object, (row_number() OVER (ORDER BY railway, unit, object))::INTEGER AS object_number FROM objects"
"""Rows are picked far faster by a number than by a name, and a unit's rows then lie together."""
_HELD = "FROM tenures AS t WHERE t.object = x.object"
_HELD_IN_ITS_PERIOD = "EXISTS (FROM held WHERE held.object = x.object AND held.period = x.period)"
_JUDGED_BY_ITS_NORMS = """EXISTS (
    FROM held JOIN periods AS p USING (period) WHERE held.object = x.object AND p.norm_year = x.norm_year
)"""
"""A window is judged by the norms of the year after it, when the object may have left."""
_ASKED_YEAR = "period::VARCHAR = (SELECT year(year_starts_at)::VARCHAR FROM span)"
_OF_WHOLE_YEAR = ("rate_intervals", "repair_intervals", "exceedance_tests")
"""Computed for years only, so a report for a month takes its year's rows."""
_OF_FORECAST = ("forecasts", "forecast_holders", "forecast_devices", "priorities")
"""A row of these belongs to the scope that `forecast_holders` names."""
_OUTLOOK = (*_OF_FORECAST, "scope_priorities", "year_end_chances")
"""These look ahead from the end of the data, and so suit any report of the data's last year."""
_ON_THE_RUN_DATE = ("actions", "action_plan", "scope_action_effects")
"""So do these. They belong to an object's last holder, and an earlier one sees none of them."""


def is_withheld(table: str) -> bool:
    """Track and power supply have a register of their own, in which an object may bear a station's name."""
    return table.startswith("facilit")


class Extractor:
    """Reads each table once, and then gives any number of extracts, to any threads."""

    def __init__(self, published: Published, names: Iterable[str]) -> None:
        self._con = published.con
        self._columns: dict[str, list[str]] = {}
        tables = sorted({*names, *views.READS, "forecast_holders"})
        published.attach(*tables)
        self._con.execute(f"CREATE SCHEMA whole; CREATE TABLE whole.numbers AS {_NUMBERS}")
        for name in tables:
            table = quote_name(name)
            self._columns[name] = [column[0] for column in self._con.execute(f"FROM {table} LIMIT 0").description]
            numbered = (
                "LEFT JOIN whole.numbers USING (object) ORDER BY object_number"
                if "object" in self._columns[name]
                else ""
            )
            # From here on the plain name is an empty table, unless an extract has put a part of it in front.
            self._con.execute(f"""
                CREATE TABLE whole.{table} AS FROM {table} {numbered};
                DROP VIEW {table};
                CREATE TABLE {table} AS SELECT {self._listed(name)} FROM whole.{table} LIMIT 0
            """)
        self._empty = {
            name for name in tables if not self._con.execute(f"FROM whole.{quote_name(name)} LIMIT 1").fetchall()
        }

    @contextmanager
    def extract(self, focus: Focus) -> Iterator[Connection]:
        """A connection on which each table has its usual name, and holds only what this scope may see."""
        with plain(self._con.cursor()) as con:
            con.execute(f"""
                CREATE TEMP TABLE span AS {_span(focus)};
                CREATE TEMP TABLE tenures AS SELECT {self._listed("tenures")} FROM ({_tenures(focus)});
                CREATE TEMP TABLE periods AS FROM whole.periods WHERE {_START} <= starts_at AND ends_at <= {_END};
                CREATE TEMP TABLE held AS
                    SELECT DISTINCT period, object FROM periods JOIN tenures AS t ON {HELD_IN_PERIOD}
            """)
            cut = _Cut.of(con, focus)
            for name, columns in self._columns.items():
                if name not in {"periods", "tenures", *self._empty} and (query := cut.query(name, columns)):
                    con.execute(f"CREATE TEMP TABLE {quote_name(name)} AS SELECT {self._listed(name)} FROM ({query})")
            yield con

    def share_cores(self) -> None:
        """For many extracts at a time: their queries are small, and run best on one thread each, without the steps of
        planning that repay their time only on large tables."""
        steps = "compressed_materialization,common_subplan,statistics_propagation,join_filter_pushdown"
        self._con.execute(f"SET threads = 1; SET disabled_optimizers = '{steps}'")

    def _listed(self, name: str) -> str:
        return ", ".join(map(quote_name, self._columns[name]))


def _span(focus: Focus) -> str:
    """The time that the extract covers. It ends with the period, or with a year that has only norms so far.

    An object that left the scope before that year is now another's, and may not be named. The figures of the years in
    which it counted would not add up without it, so the extract starts after them.
    """
    period = quote_text(focus.period or "")
    year = f"try_cast({period} AS INTEGER)"
    return f"""
        WITH asked AS (
            SELECT
                coalesce(date_trunc('year', max(starts_at)), make_date({year}, 1, 1), '0001-01-01') AS year_starts_at,
                coalesce(max(ends_at), make_date({year} + 1, 1, 1), '9999-01-01') AS ends_at,
                coalesce(max(kind) = 'window', false) AS is_window
            FROM whole.periods WHERE period = {period}
        ),
        departures AS (
            SELECT max(until) AS until FROM whole.tenures AS t, asked
            WHERE {focus.condition} AND coalesce(since < ends_at, true)
            GROUP BY object HAVING NOT bool_or({held_during("year_starts_at", "ends_at")})
        )
        SELECT
            *, year_starts_at + INTERVAL 1 YEAR >= (SELECT max(ends_at) FROM whole.periods) AS in_last_year,
            coalesce(
                (SELECT date_trunc('year', max(until) - INTERVAL 1 DAY) + INTERVAL 1 YEAR FROM departures), '0001-01-01'
            ) AS starts_at
        FROM asked
    """


def _own_forecasts(focus: Focus) -> str:
    return f"FROM whole.forecast_holders WHERE {focus.condition} AND {_in_time('forecast_holders', ['year'])}"


def _tenures(focus: Focus) -> str:
    """A window is judged by the norms of the year after it, so it also takes the objects that arrive on 1 January.
    Any report takes the objects that are yet to arrive if their forecast is the scope's."""
    return f"""
        SELECT t.* FROM whole.tenures AS t, span
        WHERE {focus.condition} AND (
            {held_during("starts_at", "ends_at + to_days(is_window::INTEGER)")} OR EXISTS (
                FROM ({_own_forecasts(focus)}) AS f
                WHERE f.object = t.object AND {held_during("make_date(year, 1, 1)", "make_date(year + 1, 1, 1)")}
            )
        )
    """


@dataclass(frozen=True)
class _Cut:
    focus: Focus
    numbers: list[int]
    """Of the objects that the scope held."""
    held_throughout: bool
    """None of them came or went, so no row of theirs need be tested against `tenures`."""

    @classmethod
    def of(cls, con: Connection, focus: Focus) -> "_Cut":
        query = "SELECT object_number, since IS NULL AND until IS NULL FROM tenures JOIN whole.numbers USING (object)"
        rows = con.execute(query).fetchall()
        return cls(focus, sorted({number for number, _ in rows}), all(throughout for _, throughout in rows))

    def query(self, name: str, columns: list[str]) -> str | None:
        """What the scope may see of a table; None for nothing."""
        focus, table, in_time = self.focus, f"whole.{quote_name(name)}", _in_time(name, columns)
        if name == "data_gaps":
            before_the_end = f"(starts_at < {_END} OR ends_the_data AND starts_at = {_END})"
            return f"FROM {table} WHERE {before_the_end} AND {concerning(focus)}"
        if is_withheld(name):  # their figures over all years would not agree with a part of those years
            return f"FROM {table}" if focus.scope == "network" else None
        if name in _ON_THE_RUN_DATE:
            own = f"scope IN {focus.scopes_within}" if "scope" in columns else "object IN (SELECT object FROM tenures)"
            return f"FROM {table} WHERE (SELECT in_last_year FROM span) AND {own} AND {focus.condition}"
        if name == "object_actions":
            held = "SELECT object FROM tenures WHERE until IS NULL OR until >= (SELECT max(ends_at) FROM whole.periods)"
            return f"FROM {table} WHERE (SELECT in_last_year FROM span) AND object IN ({held})"
        if focus.scope == "network" or name in COMMON_TO_ALL:
            return f"FROM {table} WHERE {in_time}"
        if name in _SPECIAL:
            return _SPECIAL[name]()
        if {"scope", *PATH} <= set(columns):
            return f"FROM {table} WHERE {in_time} AND scope IN {focus.scopes_within} AND {focus.condition}"
        if name in _OF_FORECAST:
            return f"FROM {table} SEMI JOIN ({_own_forecasts(focus)}) USING (year, object)"
        if name == "loss_changes":  # its rows are by unit, and a report reads those of `scope_loss_changes`
            return None
        return self._among_objects(name, columns) if "object" in columns else None

    def _among_objects(self, name: str, columns: list[str]) -> str:
        """Comparable objects of other scopes stand only in the means of `object_profiles`."""
        own = self._of_objects(name, columns)
        if "comparable" not in columns:
            return own
        return f"FROM ({own}) WHERE (norm_year, comparable) IN (SELECT norm_year, object FROM ({own}))"

    def _of_objects(self, name: str, columns: list[str]) -> str:
        numbers = ", ".join(map(str, self.numbers)) or "NULL"
        own = f"(FROM whole.{quote_name(name)} WHERE object_number IN ({numbers})) AS x"
        if self.held_throughout:
            return f"SELECT {_masked(columns, self.focus)} FROM {own} WHERE {_in_time(name, columns)}"
        if name == "causes":
            return _causes(own)
        conditions = f"{_in_time(name, columns)} AND {_while_held(name, columns)}"
        return f"SELECT {_masked(columns, self.focus)} FROM {own} WHERE {conditions}"


def _year_column(columns: list[str]) -> str | None:
    return next((column for column in ("year", "norm_year") if column in columns), None)


def _in_time(name: str, columns: list[str]) -> str:
    """Nothing outside the span. The norms and forecasts of the year that starts at its end come from it."""
    if name in _OF_WHOLE_YEAR:
        return f"(period IN (SELECT period FROM periods) OR {_ASKED_YEAR})"
    if "period" in columns:
        return "period IN (SELECT period FROM periods)"
    if "started_at" in columns:
        return f"{_START} <= started_at AND started_at < {_END}"
    if name in _OUTLOOK:
        return f"year >= year({_START}) AND (year <= year({_END}) OR (SELECT in_last_year FROM span))"
    year = _year_column(columns)
    return f"{year} BETWEEN year({_START}) AND year({_END})" if year else "true"


def _while_held(name: str, columns: list[str]) -> str:
    if name in _OF_WHOLE_YEAR:
        to_the_end = f"EXISTS ({_HELD} AND coalesce(t.until >= date_trunc('year', {_END}) + INTERVAL 1 YEAR, true))"
        return f"({_HELD_IN_ITS_PERIOD} OR {_ASKED_YEAR} AND {to_the_end})"
    if "period" in columns:
        return _HELD_IN_ITS_PERIOD
    if "started_at" in columns:
        moments = [column for column in ("started_at", "previous_started_at") if column in columns]
        return " AND ".join(f"EXISTS ({_HELD} AND {held_at(f'x.{moment}')})" for moment in moments)
    if year := _year_column(columns):
        held = f"EXISTS ({_HELD} AND {held_during(f'make_date(x.{year}, 1, 1)', f'make_date(x.{year} + 1, 1, 1)')})"
        return f"({held} OR {_JUDGED_BY_ITS_NORMS})" if year == "norm_year" else held
    return f"EXISTS ({_HELD})"


def _masked(columns: list[str], focus: Focus) -> str:
    """A row of the register may name the object's earlier or later holder."""
    if not set(PATH) <= set(columns):
        return "*"
    return f"* REPLACE ({', '.join(f'CASE WHEN {focus.condition} THEN {column} END AS {column}' for column in PATH)})"


def _objects() -> str:
    """Each stands where this scope last held it."""
    return f"""
        SELECT x.* REPLACE ({", ".join(f"t.{column} AS {column}" for column in PATH)})
        FROM whole.objects AS x JOIN tenures AS t USING (object)
        QUALIFY row_number() OVER (PARTITION BY object ORDER BY since DESC NULLS LAST) = 1
    """


def _causes(own: str) -> str:
    """Longer periods are added up anew, from the months in which the scope held the object."""
    return f"""
        SELECT
            p.period, x.* EXCLUDE (period, events, repair_h, loss_h),
            sum(events)::BIGINT AS events, sum(repair_h ORDER BY m.starts_at) AS repair_h,
            sum(loss_h ORDER BY m.starts_at) AS loss_h
        FROM {own}
        SEMI JOIN held USING (period, object)
        JOIN periods AS m ON m.period = x.period AND m.kind = 'month'
        JOIN periods AS p ON p.kind <> 'window' AND p.starts_at <= m.starts_at AND m.ends_at <= p.ends_at
        GROUP BY ALL
        UNION ALL BY NAME
        SELECT x.* FROM {own} SEMI JOIN held USING (period, object)
        WHERE "grouping" = 'code' AND year NOT IN (  -- a very large year has no codes by month
            SELECT year FROM whole.causes WHERE "grouping" = 'code' AND period::VARCHAR <> year::VARCHAR
        )
    """


def _corrections() -> str:
    """Where a failure was moved between units, each of them sees the correction without the other's object."""
    moment = "coalesce(failure_started_at, started_at)"
    elsewhere = quote_text(tr("(an object outside this report)", "(объект вне этого отчёта)"))
    names = ("object", "object_before", "object_after")
    held = {name: f"EXISTS (FROM tenures AS t WHERE t.object = x.{name} AND {held_at(moment)})" for name in names}
    shown = ", ".join(f"if({name} IS NULL OR {held[name]}, {name}, {elsewhere}) AS {name}" for name in names)
    return f"""
        SELECT * REPLACE ({shown}) FROM whole.corrections AS x
        WHERE {_START} <= {moment} AND {moment} < {_END} AND ({" OR ".join(held.values())})
    """


def _input_files() -> str:
    """Only which sources are synthetic. A file may be named after another unit, and its counts are of all units."""
    return (
        "FROM whole.input_files WHERE false UNION ALL BY NAME SELECT DISTINCT source, synthetic FROM whole.input_files"
    )


_SPECIAL = {"objects": _objects, "corrections": _corrections, "input_files": _input_files}
