"""The published tables cut down to one scope and period, for a report that leaves the analyst's desk.

Nothing passes by default. A table is cut by its own columns, or is listed here as holding no object's data; any other
table is left empty. So a table that is added later cannot carry one unit's data to another.
"""

from collections.abc import Iterable, Iterator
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
        *("prefailure_classifier", "deviation_classifier"),
    }
)
"""These describe the calendar, the classifiers and whole line groups."""
_OTHER_REGISTER = "facilit"
"""Tables whose names start so are about track and power supply. Their objects are not those of `tenures`."""

_START, _END = "(SELECT starts_at FROM span)", "(SELECT ends_at FROM span)"
_HELD = "FROM tenures AS t WHERE t.object = x.object"


class Extractor:
    """Reads each table once, and then gives any number of extracts, to any threads."""

    def __init__(self, published: Published, names: Iterable[str]) -> None:
        self._con = published.con
        self._columns: dict[str, list[str]] = {}
        self._con.execute("CREATE SCHEMA whole")
        for name in sorted({*names, *views.READS}):
            published.attach(name)
            table = quote_name(name)
            self._con.execute(f"CREATE TABLE whole.{table} AS FROM {table}")
            # From here on the plain name is an empty table, unless an extract has put a part of it in front.
            self._con.execute(f"DROP VIEW {table}; CREATE TABLE {table} AS FROM whole.{table} LIMIT 0")
            self._columns[name] = self._con.table(table).columns

    @contextmanager
    def extract(self, focus: Focus) -> Iterator[Connection]:
        """A connection on which each table has its usual name, and holds only what this scope may see."""
        with plain(self._con.cursor()) as con:
            for name, query in self._queries(focus):
                con.execute(f"CREATE TEMP TABLE {quote_name(name)} AS {query}")
            yield con

    def _queries(self, focus: Focus) -> Iterator[tuple[str, str]]:
        yield "span", _span(focus)
        yield "tenures", _tenures(focus)
        yield "periods", f"FROM whole.periods WHERE {_START} <= starts_at AND ends_at <= {_END}"
        yield "held", f"SELECT DISTINCT period, object FROM periods JOIN tenures AS t ON {HELD_IN_PERIOD}"
        for name, columns in self._columns.items():
            if name not in ("periods", "tenures") and (query := _part(name, columns, focus)):
                yield name, query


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
        SELECT *, coalesce(
            (SELECT date_trunc('year', max(until) - INTERVAL 1 DAY) + INTERVAL 1 YEAR FROM departures), '0001-01-01'
        ) AS starts_at
        FROM asked
    """


def _tenures(focus: Focus) -> str:
    """A window is judged by the norms of the year after it, so it also takes the objects that arrive on 1 January."""
    return f"""
        SELECT t.* FROM whole.tenures AS t, span
        WHERE {focus.condition} AND {held_during("starts_at", "ends_at + to_days(is_window::INTEGER)")}
    """


def _part(name: str, columns: list[str], focus: Focus) -> str | None:
    """The query for what the scope may see of a table; None for nothing."""
    table, in_time = f"whole.{quote_name(name)} AS x", _in_time(name, columns)
    if focus.scope == "network" or name in COMMON_TO_ALL:
        return f"FROM {table} WHERE {in_time}"
    if name in _SPECIAL:
        return _SPECIAL[name]()
    if name.startswith(_OTHER_REGISTER):
        return None
    if "object" in columns:
        return f"SELECT {_masked(columns, focus)} FROM {table} WHERE {in_time} AND {_while_held(columns)}"
    if {"scope", *PATH} <= set(columns):
        return f"FROM {table} WHERE {in_time} AND scope IN {focus.scopes_within} AND {focus.condition}"
    return None


def _year_column(columns: list[str]) -> str | None:
    return next((column for column in ("year", "norm_year") if column in columns), None)


def _in_time(name: str, columns: list[str]) -> str:
    """Nothing outside the span. The norms and forecasts of the year that starts at its end come from it."""
    if "period" in columns:
        return "period IN (SELECT period FROM periods)"
    if "started_at" in columns:
        return f"{_START} <= started_at AND started_at < {_END}"
    if name == "year_end_chances":  # as of the end of the data
        return "year::VARCHAR IN (SELECT period FROM periods)"
    year = _year_column(columns)
    return f"{year} BETWEEN year({_START}) AND year({_END})" if year else "true"


def _while_held(columns: list[str]) -> str:
    if "period" in columns:
        return "EXISTS (FROM held WHERE held.object = x.object AND held.period = x.period)"
    if "started_at" in columns:
        moments = [column for column in ("started_at", "previous_started_at") if column in columns]
        return " AND ".join(f"EXISTS ({_HELD} AND {held_at(f'x.{moment}')})" for moment in moments)
    if year := _year_column(columns):
        return f"EXISTS ({_HELD} AND {held_during(f'make_date(x.{year}, 1, 1)', f'make_date(x.{year} + 1, 1, 1)')})"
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


def _causes() -> str:
    """Longer periods are added up anew, from the months in which the scope held the object."""
    return """
        SELECT
            p.period, x.* EXCLUDE (period, events, repair_h, loss_h),
            sum(events)::BIGINT AS events, sum(repair_h ORDER BY m.starts_at) AS repair_h,
            sum(loss_h ORDER BY m.starts_at) AS loss_h
        FROM whole.causes AS x
        SEMI JOIN held USING (period, object)
        JOIN periods AS m ON m.period = x.period AND m.kind = 'month'
        JOIN periods AS p ON p.kind <> 'window' AND p.starts_at <= m.starts_at AND m.ends_at <= p.ends_at
        GROUP BY ALL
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


_SPECIAL = {"objects": _objects, "causes": _causes, "corrections": _corrections, "input_files": _input_files}
