"""The project's DuckDB file, with a record of how each table was built. All of it can be built again."""

import re
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path

import duckdb

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.project import Project

Connection = duckdb.DuckDBPyConnection


_STATE = """
    CREATE SCHEMA IF NOT EXISTS state;
    CREATE TABLE IF NOT EXISTS state.built (
        name VARCHAR, recipe VARCHAR, content VARCHAR, row_count BIGINT, passed BOOLEAN
    );
    CREATE TABLE IF NOT EXISTS state.dates (name VARCHAR, recipe VARCHAR, as_of DATE);
    CREATE TABLE IF NOT EXISTS state.slices (name VARCHAR, slice VARCHAR, signature VARCHAR);
    ALTER TABLE state.slices ADD COLUMN IF NOT EXISTS inputs VARCHAR;
    CREATE TABLE IF NOT EXISTS state.files (
        source VARCHAR, file VARCHAR, recipe VARCHAR, stamp VARCHAR, sha256 VARCHAR,
        rows_read BIGINT, rows_rejected BIGINT, notes VARCHAR[]
    );
    ALTER TABLE state.files ADD COLUMN IF NOT EXISTS rows_filtered BIGINT;
    ALTER TABLE state.files ADD COLUMN IF NOT EXISTS matched VARCHAR[];
    ALTER TABLE state.files ADD COLUMN IF NOT EXISTS stale_on DATE;
    ALTER TABLE state.files ADD COLUMN IF NOT EXISTS months STRUCT(month TIMESTAMP, "rows" BIGINT)[];
    DELETE FROM state.built WHERE name IN (SELECT 'raw_' || source FROM state.files WHERE months IS NULL);
    CREATE VIEW IF NOT EXISTS state.raw_months AS
        SELECT 'raw_' || source AS name, part.month, CAST(sum(part."rows") AS BIGINT) AS "rows",
            md5(string_agg(concat_ws('|', file, sha256, split_part(recipe, ' ', 1), stale_on), '|' ORDER BY file))
                AS signature
        FROM state.files, unnest(months) AS parts(part)
        GROUP BY source, part.month;
    CREATE TABLE IF NOT EXISTS state.rejected (
        source VARCHAR, file VARCHAR, sheet VARCHAR, "row" BIGINT, "column" VARCHAR, value VARCHAR, reason VARCHAR
    );
    ALTER TABLE state.rejected ADD COLUMN IF NOT EXISTS reason_en VARCHAR;
    ALTER TABLE state.rejected ADD COLUMN IF NOT EXISTS reason_ru VARCHAR;
    CREATE TABLE IF NOT EXISTS state.left_out (
        source VARCHAR, file VARCHAR, id VARCHAR, object VARCHAR, started_at TIMESTAMP, duration_h DOUBLE
    )
"""
"""railrel's own records: how each table and slice was built, and the ledger of input files.

`raw_months` has a row for each month of `started_at` in a raw table, with a signature that changes whenever a row of
that month does. A raw table from a release that counted no months is taken as not built.
"""


def quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def quote_text(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def literal_glob(path: Path) -> str:
    """DuckDB takes every path for a glob."""
    return "".join(f"[{sign}]" if sign in "[*?" else sign for sign in str(path))


def parquet_source(path: Path) -> str:
    return f"read_parquet({quote_text(literal_glob(path))}, hive_partitioning = false)"


def shape(con: Connection, query: str) -> list[tuple[str, str]]:
    """The columns of a query with their types. DuckDB hashes a value of an ENUM by its position, so a hash of rows
    tells nothing without these, which list the ENUM's values."""
    return [(name, kind) for name, kind, *_ in con.execute(f"DESCRIBE {query}").fetchall()]


def connect(path: object = ":memory:", *, read_only: bool = False, **config: str) -> Connection:
    """A connection that never downloads an extension, and never takes a Python variable for a table."""
    offline = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
    con = duckdb.connect(str(path), read_only=read_only, config={**offline, **config})
    return plain(con)


def plain(con: Connection) -> Connection:
    """A cursor does not inherit these from its connection."""
    con.execute("SET enable_progress_bar = false; SET python_enable_replacements = false")
    return con


@dataclass(frozen=True)
class Built:
    """The last build of one table."""

    name: str
    recipe: str
    """Hash of its code, settings and inputs."""
    content: str
    """Hash of its rows."""
    row_count: int
    passed: bool
    """Whether its blocking checks passed."""


class Warehouse:
    def __init__(self, con: Connection) -> None:
        self.con = con
        con.execute(_STATE)
        self.built = {row[0]: Built(*row) for row in con.execute("FROM state.built").fetchall()}
        self._saved = dict(self.built)

    def forget(self, name: str) -> None:
        """Called before a table is touched, so that a build cut short is never taken for a finished one."""
        self.built.pop(name, None)
        if self._saved.pop(name, None):
            with self.con.cursor() as con:  # any thread may call
                con.execute(f"DELETE FROM state.built WHERE name = {quote_text(name)}")

    def remember(self, built: Built) -> None:
        """It reaches the file with `save`. Each write waits for the disk, and a run has over a hundred tables."""
        if self._saved.get(built.name) != built:
            self.forget(built.name)
        self.built[built.name] = built

    def save(self) -> None:
        if new := [built for name, built in self.built.items() if name not in self._saved]:
            rows = ", ".join(f"({', '.join(map(quote_text, astuple(built)))})" for built in new)
            self.con.execute(f"INSERT INTO state.built VALUES {rows}")
            self._saved |= {built.name: built for built in new}

    def keep_only(self, tables: Collection[str], reports: Collection[str]) -> None:
        """Drop what the graph no longer has, and forget what someone has dropped."""
        stored = {name for (name,) in self.con.execute("SHOW TABLES").fetchall()}
        for name in self.built.keys() - {*reports} - (stored & {*tables}):
            self.forget(name)
            self.con.execute(f"DROP TABLE IF EXISTS {quote_name(name)}")

    def dates(self) -> dict[str, date]:
        """The as-of date of each table. One that a killed run built has none."""
        query = "SELECT name, as_of FROM state.dates JOIN state.built USING (name, recipe)"
        return dict(self.con.execute(query).fetchall())

    def note_date(self, names: Collection[str], as_of: date) -> None:
        self.save()
        listed = f"name IN ({', '.join(map(quote_text, ['', *names]))})"
        self.con.execute(
            f"BEGIN; DELETE FROM state.dates WHERE {listed}; "
            f"INSERT INTO state.dates SELECT name, recipe, DATE '{as_of}' FROM state.built WHERE {listed}; COMMIT"
        )


def create_empty(con: Connection, name: str, types: dict[str, str]) -> str:
    """Replace a table with an empty one. Returns its columns as SQL."""
    columns = ", ".join(f"{quote_name(column)} {kind}" for column, kind in types.items())
    con.execute(f"CREATE OR REPLACE TABLE {quote_name(name)} ({columns})")
    return columns


def is_damage(error: BaseException | None) -> bool:
    """Whether this error, or one behind it, is DuckDB's complaint about its own file."""
    while error is not None:
        if re.search("Corrupt database|Data Corruption|Serialization Error|Could not read .*warehouse", str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False


def _with_log(path: Path) -> tuple[Path, Path]:
    return path.with_name(path.name + ".wal"), path


def _spare(project: Project) -> Path:
    return project.warehouse_file.with_stem("warehouse_spare")


def _current(project: Project) -> Path:
    """A spare takes the warehouse's place. Where Windows lets nothing replace a held file, it serves until it can."""
    main, spare = project.warehouse_file, _spare(project)
    if not spare.exists():
        return main
    if _with_log(spare)[0].exists():
        return spare
    try:
        _with_log(main)[0].unlink(missing_ok=True)
        rename(spare, main)
    except PermissionError:
        return spare
    return main


def discard_warehouse(project: Project) -> None:
    for path in _with_log(_spare(project)):
        path.unlink(missing_ok=True)
    connect(_spare(project), storage_compatibility_version="latest").close()


def copy_warehouse(project: Project, to: Project) -> None:
    """For the holder of the run lock. Where the file cannot be read, the other project starts with none."""
    source = _spare(project) if _spare(project).exists() else project.warehouse_file
    try:
        for file, copy in zip(_with_log(source), _with_log(to.warehouse_file), strict=True):
            if file.exists():
                shutil.copyfile(file, copy)
    except PermissionError:
        discard_warehouse(to)


def _leave_to_holder(project: Project) -> None:
    """Leave the file to the client that holds it, and go on with a copy."""
    copy = project.warehouse_file.with_suffix(".copy")
    try:
        for source, target in zip(_with_log(_current(project)), _with_log(copy), strict=True):
            if source.exists():
                shutil.copyfile(source, target)
        with connect(copy) as con:
            con.execute("CHECKPOINT")
        _with_log(_spare(project))[0].unlink(missing_ok=True)
        rename(copy, _spare(project))
    finally:
        for path in _with_log(copy):
            path.unlink(missing_ok=True)


def _buffers_mb(memory_limit_mb: int) -> int:
    """DuckDB's own limit covers only its buffers, so a quarter is left for what its queries take besides. A small
    limit is left whole, as the largest joins need it."""
    return max(memory_limit_mb * 3 // 4, min(memory_limit_mb, 512))


def _open(project: Project, memory_limit_mb: int) -> Warehouse:
    config = {"memory_limit": f"{_buffers_mb(memory_limit_mb)}MiB", "preserve_insertion_order": "false"}
    con = connect(_current(project), read_only=False, storage_compatibility_version="latest", **config)
    try:
        # Trying these on every column costs more time than the disk space is worth.
        con.execute("SET GLOBAL disabled_compression_methods = 'zstd,alp,alprd'")
        return Warehouse(con)
    except BaseException:
        con.close()
        raise


def _open_or_mend(project: Project, memory_limit_mb: int) -> Warehouse:
    with suppress(duckdb.Error, UnicodeDecodeError):
        return _open(project, memory_limit_mb)
    with suppress(duckdb.Error, UnicodeDecodeError, OSError):
        _leave_to_holder(project)
        return _open(project, memory_limit_mb)
    discard_warehouse(project)
    return _open(project, memory_limit_mb)


@contextmanager
def open_warehouse(project: Project, memory_limit_mb: int) -> Iterator[Warehouse]:
    """For the holder of the run lock. A file that another program holds is copied; a damaged one is started anew."""
    project.state.mkdir(parents=True, exist_ok=True)
    warehouse = _open_or_mend(project, memory_limit_mb)
    with warehouse.con:
        try:
            yield warehouse
        finally:
            with suppress(duckdb.Error):  # what is not saved is built again
                warehouse.save()
