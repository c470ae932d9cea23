"""Keep a raw table equal to its inbox folder, reading only the files that have changed.

The table, its rejected rows and the ledger of files change in one transaction, so a run that is killed or refused
leaves them as they were.
"""

import hashlib
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Connection, creating, quote_name
from railrel_pipeline.intake.reader import Reader
from railrel_pipeline.schemas.base import arrow_schema, enum_types, sql_types

SETTLED_NS = 3_000_000_000
"""A file written more recently than this may be written again without its time changing."""


def create_ledger(con: Connection) -> None:
    con.execute(
        """
        CREATE SCHEMA IF NOT EXISTS state;
        CREATE TABLE IF NOT EXISTS state.files (
            source VARCHAR, file VARCHAR, recipe VARCHAR, stamp VARCHAR, sha256 VARCHAR,
            rows_read BIGINT, rows_rejected BIGINT, notes VARCHAR[]
        );
        CREATE TABLE IF NOT EXISTS state.rejected (
            source VARCHAR, file VARCHAR, sheet VARCHAR, "row" BIGINT, "column" VARCHAR, value VARCHAR, reason VARCHAR
        )
        """
    )


def _stamp(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def _is_settled(stamp: str, now_ns: int) -> bool:
    return max(map(int, stamp.split()[1:3])) < now_ns - SETTLED_NS


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refresh(
    con: Connection, source: Source, files: dict[str, Path], recipe: str, reader: Callable[[], Reader], *, trust: bool
) -> tuple[dict[str, str], list[str]]:
    """The hash of every file, and the names of those that were read. `recipe` covers all else that shapes the rows."""
    with creating:
        create_ledger(con)
    query = "SELECT file, recipe, stamp, sha256 FROM state.files WHERE source = ?"
    ledger = con.execute(query, [source.name]).fetchall()
    exists = con.execute(
        "FROM duckdb_tables() WHERE schema_name = 'main' AND table_name = ?", [source.table]
    ).fetchall()
    trust = trust and bool(exists) and bool(ledger) and all(row[1] == recipe for row in ledger)
    known = {file: (stamp, sha256) for file, _, stamp, sha256 in ledger if trust}

    now = time.time_ns()
    stamps = {name: _stamp(path) for name, path in files.items()}
    touched = [name for name in files if known.get(name, ("", ""))[0] != stamps[name]]
    hashes = {name: known[name][1] for name in files if name in known}
    hashes |= {name: _sha256(files[name]) for name in touched if name in known}
    changed = [name for name in touched if name not in known or known[name][1] != hashes[name]]
    stale = [name for name in known if name not in files or known[name][1] != hashes[name]]
    if trust and not touched and not stale:
        return hashes, []

    con.begin()
    try:
        _forget(con, source, stale if trust else None)
        if changed:
            hashes |= _load(con, source, {name: files[name] for name in changed}, recipe, reader())
        for name in touched:
            if _stamp(files[name]) != stamps[name]:
                cause = tr("it changed while being read; run again", "файл изменился во время чтения; повторите запуск")
                raise UserError(f"{files[name]}: {cause}")
        if settled := [name for name in touched if _is_settled(stamps[name], now)]:
            rows = pa.table({"file": settled, "stamp": [stamps[name] for name in settled]})
            update = (
                "UPDATE state.files AS f SET stamp = i.stamp FROM incoming AS i WHERE f.file = i.file AND source = ?"
            )
            _with_rows(con, rows, update, source.name)
    except BaseException:
        con.rollback()
        raise
    con.commit()
    return hashes, changed


def _forget(con: Connection, source: Source, files: list[str] | None) -> None:
    """Remove what came from these files, or from any."""
    table = quote_name(source.table)
    if files is None:
        # The registers, which have a key, are read by pandas, where an enum would become a categorical.
        types = sql_types(source.schema) | ({} if source.key else enum_types(source.schema))
        columns = ", ".join(f"{quote_name(name)} {kind}" for name, kind in types.items())
        con.execute(f"CREATE OR REPLACE TABLE {table} ({columns})")
        for record in ("state.files", "state.rejected"):
            con.execute(f"DELETE FROM {record} WHERE source = ?", [source.name])
    elif files:
        names = pa.table({"file": files})
        _with_rows(con, names, f"DELETE FROM {table} WHERE file IN (FROM incoming)")
        for record in ("state.files", "state.rejected"):
            _with_rows(con, names, f"DELETE FROM {record} WHERE file IN (FROM incoming) AND source = ?", source.name)


def _load(con: Connection, source: Source, files: dict[str, Path], recipe: str, reader: Reader) -> dict[str, str]:
    with ThreadPoolExecutor(1) as pool:
        hashing = pool.map(_sha256, files.values())
        try:
            _insert(con, source, reader.read(files.items()))
            hashes = dict(zip(files, hashing, strict=True))
        finally:
            pool.shutdown(cancel_futures=True)
    reports = [reader.reports[name] for name in files]
    rejected = [report.rejected for report in reports]
    if some := [rows for rows in rejected if len(rows)]:
        _with_rows(
            con,
            pa.concat_tables(some),
            "INSERT INTO state.rejected BY NAME SELECT ? AS source, * FROM incoming",
            source.name,
        )
    entries = {
        "file": list(files),
        "sha256": list(hashes.values()),
        "rows_read": [report.rows_read for report in reports],
        "rows_rejected": list(map(len, rejected)),
        "notes": pa.array([report.notes for report in reports], pa.list_(pa.string())),
    }
    insert = "INSERT INTO state.files BY NAME SELECT ? AS source, ? AS recipe, '' AS stamp, * FROM incoming"
    _with_rows(con, pa.table(entries), insert, source.name, recipe)
    return hashes


def _insert(con: Connection, source: Source, tables: Iterator[pa.Table]) -> None:
    """In one statement: a statement for each batch leaves part-filled row groups, which DuckDB then writes again."""
    coded = pa.dictionary(pa.int32(), pa.string())
    types = pa.schema(
        column.with_type(coded) if column.type == pa.string() and column.name != "id" else column
        for column in arrow_schema(source.schema)
    )
    failures: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        # An error would cross DuckDB only as text.
        try:
            for table in tables:
                yield from table.cast(types).to_batches()
        except (Exception, KeyboardInterrupt) as error:
            failures.append(error)

    # As a bare stream, it is read only as fast as it is stored.
    stream = pa.RecordBatchReader.from_batches(types, batches()).__arrow_c_stream__()
    _with_rows(con, stream, f"INSERT INTO {quote_name(source.table)} BY NAME FROM incoming")
    pa.default_memory_pool().release_unused()
    if failures:
        raise failures[0]


def _with_rows(con: Connection, rows: object, statement: str, *parameters: object) -> None:
    con.register("incoming", rows)
    con.execute(statement, parameters)
    con.unregister("incoming")
