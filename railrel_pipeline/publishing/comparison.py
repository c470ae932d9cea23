"""What differs between two folders of results. It reads their stable columns, so any two releases compare."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Connection, connect, parquet_source, quote_name, quote_text
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import Manifest, table_file
from railrel_pipeline.publishing.provenance import flat_settings
from railrel_pipeline.publishing.published import Row, fetch_rows

TABLES = (
    *("verdicts", "rollups", "facility_verdicts", "periods", "norms_in_force", "failures"),
    *("objects", "register_rows", "corrections", "norm_decisions", "raw_actions", "input_files"),
)
"""All that a comparison reads."""
NORMS = (
    "loss_per_failure_h",
    "loss_per_year_h",
    "failures12_allowed",
    "lambda12",
    "repair12_h",
    "availability12",
    "incidents_allowed",
    "lambda_incidents",
    "repair_h",
)
FLIPPED = "SELECT * EXCLUDE (change) FROM changed_verdicts WHERE change = 'flipped'"
_IGNORED = ("source", "file", "sheet", "row", "failure_id", "valid_until", "earliest", "changes")
"""Where a row was read, and what follows from other rows. A row that has only moved within the files is no change."""

# A period ends with its calendar months, wherever the data start or stop within it.
_CLOSED_PERIODS = """
    CREATE TABLE closed_periods AS
    SELECT period FROM before_periods
    WHERE $closed_before >= CASE kind
        WHEN 'window' THEN ends_at
        WHEN 'year' THEN date_trunc('year', starts_at) + INTERVAL 1 YEAR
        WHEN 'half' THEN date_trunc('year', starts_at) + to_months(if(month(starts_at) > 6, 12, 6))
        WHEN 'quarter' THEN date_trunc('quarter', starts_at) + INTERVAL 3 MONTH
        ELSE date_trunc('month', starts_at) + INTERVAL 1 MONTH
    END
"""
# Most periods are untouched by a night's news, so a checksum of each finds the few that are worth a join.
_CHANGED_VERDICTS = """
    CREATE TABLE changed_verdicts AS
    WITH sums_before AS (SELECT period, sum(hash(object, indicator, met)) AS total FROM {before} GROUP BY 1),
    sums_after AS (SELECT period, sum(hash(object, indicator, met)) AS total FROM {after} GROUP BY 1),
    touched AS (
        SELECT period FROM sums_before AS b FULL JOIN sums_after AS a USING (period)
        WHERE b.total IS DISTINCT FROM a.total
    ),
    b AS (FROM {before} SEMI JOIN touched USING (period)),
    a AS (FROM {after} SEMI JOIN touched USING (period))
    SELECT
        period, object, indicator, b.met AS met_before, a.met AS met_after,
        b.actual AS actual_before, a.actual AS actual_after, b.norm AS norm_before, a.norm AS norm_after,
        CASE WHEN b.period IS NULL THEN 'added' WHEN a.period IS NULL THEN 'removed' ELSE 'flipped' END AS change,
        period IN (FROM closed_periods) AS closed
    FROM b FULL JOIN a USING (period, object, indicator)
    WHERE b.met IS DISTINCT FROM a.met
"""
_NO_VERDICTS = """
    CREATE TABLE changed_verdicts (
        period TEXT, object TEXT, indicator TEXT, met_before BOOLEAN, met_after BOOLEAN, actual_before DOUBLE,
        actual_after DOUBLE, norm_before DOUBLE, norm_after DOUBLE, change TEXT, closed BOOLEAN
    )
"""
# The verdicts that are not those of a station or span. Each query gives the columns of _OTHER_COLUMNS for one side.
_OTHER_COLUMNS = "period, scope, name, indicator, variant, met, actual, norm, closed"
_OF_SCOPES = """
    SELECT
        period::TEXT, scope::TEXT, concat_ws(', ', {names}), indicator::TEXT, '{variant}', {prefix}met, actual,
        {prefix}norm, period IN (FROM closed_periods)
    FROM {rows}
"""
_OF_FACILITIES = """
    SELECT
        coalesce(year::TEXT, ''), scope::TEXT, coalesce(object::TEXT, concat_ws(', ', unit, kind)), indicator::TEXT,
        if(per_km, 'per_km', ''), met, actual, norm, coalesce(year < {open_year}, false)
    FROM {rows}
"""
_OTHER_FLIPS = f"""
    INSERT INTO other_flips
    SELECT period, scope, name, indicator, variant, b.met, a.met, b.actual, a.actual, b.norm, a.norm, b.closed
    FROM ({{before}}) AS b({_OTHER_COLUMNS})
    JOIN ({{after}}) AS a({_OTHER_COLUMNS}) USING (period, scope, name, indicator, variant)
    WHERE b.met IS DISTINCT FROM a.met
"""
_NO_OTHER_FLIPS = """
    CREATE TABLE other_flips (
        period TEXT, scope TEXT, name TEXT, indicator TEXT, variant TEXT, met_before BOOLEAN, met_after BOOLEAN,
        actual_before DOUBLE, actual_after DOUBLE, norm_before DOUBLE, norm_after DOUBLE, closed BOOLEAN
    )
"""
# The last digits of a real may differ between machines; a norm has moved only past that noise.
_MOVED_NORMS = """
    WITH b AS (UNPIVOT (SELECT norm_year, object, {norms} FROM before_norms_in_force)
               ON COLUMNS(* EXCLUDE (norm_year, object)) INTO NAME norm VALUE value),
    a AS (UNPIVOT (SELECT norm_year, object, {norms} FROM after_norms_in_force)
          ON COLUMNS(* EXCLUDE (norm_year, object)) INTO NAME norm VALUE value)
    SELECT
        norm_year, object, norm, b.value AS before, a.value AS after,
        (norm_year, object, norm) IN ({decided[before]}) AS decided_before,
        (norm_year, object, norm) IN ({decided[after]}) AS decided_after
    FROM b JOIN a USING (norm_year, object, norm)
    WHERE abs(a.value - b.value) > 1e-11 * greatest(abs(a.value), abs(b.value))
"""
# Rows that are on one side only, paired by their key. Where a key repeats, its rows are paired in order.
# Checksums first set aside the many rows that both sides have equally often.
_CHANGED_ROWS = """
    WITH counted AS (
        SELECT hash(r) AS checksum, 1 AS n FROM {before} AS r UNION ALL SELECT hash(r), -1 FROM {after} AS r
    ),
    unequal AS (SELECT checksum FROM counted GROUP BY 1 HAVING sum(n) <> 0),
    earlier AS (FROM {before} AS r WHERE hash(r) IN (FROM unequal)),
    later AS (FROM {after} AS r WHERE hash(r) IN (FROM unequal)),
    b AS (FROM earlier EXCEPT ALL FROM later),
    a AS (FROM later EXCEPT ALL FROM earlier),
    gone AS (SELECT {key}, row_number() OVER (PARTITION BY {key} ORDER BY b) AS turn, b AS before FROM b),
    come AS (SELECT {key}, row_number() OVER (PARTITION BY {key} ORDER BY a) AS turn, a AS after FROM a)
    SELECT
        CASE WHEN gone.turn IS NULL THEN 'added' WHEN come.turn IS NULL THEN 'removed' ELSE 'changed' END AS change,
        {coalesced}, before, after
    FROM gone FULL JOIN come ON gone.turn = come.turn AND {same_key}
"""


@dataclass(frozen=True)
class Results:
    """A folder of results: `out/`, a what-if, an edition or a copy of one."""

    folder: Path
    manifest: Manifest
    tables: dict[str, Path]

    @classmethod
    def open(cls, folder: Path) -> "Results":
        out_folder = OutFolder(folder)
        paths = {name: out_folder.locate(table_file(name)) for name in TABLES}
        tables = {name: path for name, path in paths.items() if path.is_file()}
        if missing := [name for name in ("verdicts", "periods", "norms_in_force", "failures") if name not in tables]:
            raise UserError(
                tr(
                    f"{folder} holds no results to compare: it lacks {table_file(missing[0])}.",
                    f"В {folder} нет результатов для сравнения: отсутствует {table_file(missing[0])}.",
                )
            )
        return cls(folder, out_folder.manifest(), tables)

    def settings(self) -> dict[str, Any]:
        """A manifest of railrel 0.1 has only those that its tables used."""
        entries = self.manifest.tables.values()
        return self.manifest.settings or {key: value for entry in entries for key, value in entry.settings.items()}

    def content(self, table: str) -> str | None:
        entry = self.manifest.tables.get(table)
        return entry.content if entry else None

    def periods(self, table: str) -> dict[str, str]:
        entry = self.manifest.tables.get(table)
        return entry.periods if entry else {}


class Comparison:
    """The differences as tables to query: changed_verdicts, other_flips, moved_norms, changed_failures,
    changed_objects, changed_corrections, changed_decisions and changed_actions. `change` is added, removed, and
    flipped or changed."""

    def __init__(self, before: Results, after: Results) -> None:
        self.before, self.after = before, after
        as_of = before.manifest.as_of
        self.closed_before = date.fromisoformat(as_of).replace(day=1) if as_of else date.max
        """The months before this day had ended when the earlier results were computed."""
        self.con: Connection = connect(temp_directory="")
        for side, results in (("before", before), ("after", after)):
            for name, path in results.tables.items():
                self.con.execute(f"CREATE VIEW {side}_{name} AS FROM {parquet_source(path)}")
        self.con.execute(_CLOSED_PERIODS, {"closed_before": self.closed_before})
        self._compare_verdicts()
        self._compare_other_verdicts()
        self._compare_norms()
        self._compare_rows("changed_failures", "failures", ("object", "started_at"))
        self._compare_rows("changed_corrections", "corrections", ("object", "started_at", "action"))
        self._compare_rows("changed_decisions", "norm_decisions", ("object", "year"))
        self._compare_rows("changed_actions", "raw_actions", ("object", "description"))
        is_dated = "register_rows" in before.tables and "register_rows" in after.tables
        self._compare_rows("changed_objects", "register_rows" if is_dated else "objects", ("object", "valid_from"))

    def close(self) -> None:
        self.con.close()

    def rows(self, query: str) -> list[Row]:
        return fetch_rows(self.con, query)

    def count(self, rows: str) -> int:
        return int(self.con.execute(f"SELECT count(*) FROM {rows}").fetchall()[0][0])

    def changed_settings(self) -> list[tuple[str, str | None, str | None]]:
        """Each key with its two values, as railrel.toml would write them."""
        stored = self.before.settings(), self.after.settings()
        known = stored[0].keys() & stored[1].keys()
        before, after = (flat_settings({key: settings[key] for key in known}) for settings in stored)
        keys = sorted({*before, *after} - {"language"})
        return [(key, before.get(key), after.get(key)) for key in keys if before.get(key) != after.get(key)]

    def changed_files(self) -> list[tuple[str, str]]:
        """Each file that differs, after the word for how."""
        before, after = self._files("before", self.before), self._files("after", self.after)
        return [
            ("added" if file not in before else "removed" if file not in after else "changed", file)
            for file in sorted({*before, *after})
            if before.get(file) != after.get(file)
        ]

    def _files(self, side: str, results: Results) -> dict[str, str]:
        if self.before.manifest.files_read and self.after.manifest.files_read:
            return {file: read.sha256 for file, read in results.manifest.files_read.items()}
        if "input_files" not in results.tables:
            return {}
        return dict(
            self.con.execute(f"SELECT 'inbox/' || source || '/' || file, sha256 FROM {side}_input_files").fetchall()
        )

    def _is_same(self, table: str) -> bool:
        content = self.before.content(table)
        return content is not None and content == self.after.content(table)

    def _unequal_periods(self, table: str) -> dict[str, str]:
        """The table's rows on each side, less the periods that the two manifests show to be the same."""
        before, after = self.before.periods(table), self.after.periods(table)
        unequal = sorted(period for period in {*before, *after} if before.get(period) != after.get(period))
        kept = f"period IN ({', '.join(map(quote_text, unequal))})" if before and after and unequal else "true"
        return {side: f"(FROM {side}_{table} WHERE {kept})" for side in ("before", "after")}

    def _compare_verdicts(self) -> None:
        if self._is_same("verdicts"):
            self.con.execute(_NO_VERDICTS)
        else:
            self.con.execute(_CHANGED_VERDICTS.format_map(self._unequal_periods("verdicts")))

    def _compare_other_verdicts(self) -> None:
        """Those of sections, units, railways and the network, and of track and power supply. A move in the register
        can flip a unit's verdict and no object's."""
        self.con.execute(_NO_OTHER_FLIPS)
        queries: list[tuple[str, str, dict[str, object]]] = []
        if shared := self._columns_to_compare("rollups"):
            names = ", ".join(name for name in ("section", "unit", "railway") if name in shared)
            # Beside results that know no sections, the rows of sections find no pair, as their scope differs.
            queries.append(("rollups", _OF_SCOPES, {"names": names, "variant": "", "prefix": ""}))
            if "pooled_met" in shared:
                queries.append(("rollups", _OF_SCOPES, {"names": names, "variant": "pooled", "prefix": "pooled_"}))
        if self._columns_to_compare("facility_verdicts"):
            queries.append(("facility_verdicts", _OF_FACILITIES, {"open_year": self.closed_before.year}))
        for table, query, parts in queries:
            sides = {side: query.format(rows=rows, **parts) for side, rows in self._unequal_periods(table).items()}
            self.con.execute(_OTHER_FLIPS.format_map(sides))

    def _columns_to_compare(self, table: str) -> set[str]:
        """Those that both sides have; none if the table is known to be the same."""
        if self._is_same(table):
            return set()
        return set(self._columns("before", self.before, table)) & set(self._columns("after", self.after, table))

    def _compare_norms(self) -> None:
        decided = {"before": self._decided("before", self.before), "after": self._decided("after", self.after)}
        query = _MOVED_NORMS.format(norms=", ".join(f"{name}::DOUBLE AS {name}" for name in NORMS), decided=decided)
        self.con.execute(f"CREATE TABLE moved_norms AS {query} {'LIMIT 0' if self._is_same('norms_in_force') else ''}")

    def _decided(self, side: str, results: Results) -> str:
        """The year, object and name of each norm that a decision sets. An earlier release has no such columns."""
        columns = self._columns(side, results, "norms_in_force")
        return " UNION ALL ".join(
            f"SELECT norm_year, object, '{name}' FROM {side}_norms_in_force WHERE "
            + (f"computed_{name} IS NOT NULL" if f"computed_{name}" in columns else "false")
            for name in NORMS
        )

    def _columns(self, side: str, results: Results, table: str) -> list[str]:
        return list(self.con.sql(f"FROM {side}_{table}").columns) if table in results.tables else []

    def _compare_rows(self, result: str, table: str, key: tuple[str, ...]) -> None:
        """By the columns that both sides have. A side that lacks the table has no rows."""
        before, after = self._columns("before", self.before, table), self._columns("after", self.after, table)
        if not before and not after:
            self.con.execute(f"CREATE TABLE {result} (change TEXT, object TEXT)")
            return
        shared = [name for name in after or before if name in (before or after)]
        columns = ", ".join(quote_name(name) for name in shared if name not in _IGNORED)
        limit = "LIMIT 0" if self._is_same(table) else ""
        key = tuple(name for name in key if name in shared)
        query = _CHANGED_ROWS.format(
            before=f"(SELECT {columns} FROM " + (f"before_{table} {limit})" if before else f"after_{table} LIMIT 0)"),
            after=f"(SELECT {columns} FROM " + (f"after_{table} {limit})" if after else f"before_{table} LIMIT 0)"),
            key=", ".join(key),
            coalesced=", ".join(f"coalesce(gone.{name}, come.{name}) AS {name}" for name in key),
            same_key=" AND ".join(f"gone.{name} IS NOT DISTINCT FROM come.{name}" for name in key),
        )
        self.con.execute(f"CREATE TABLE {result} AS {query}")
