"""Tables as Parquet files, drafted while the run goes on so that publishing has little left to write.

A large table that is updated by periods of time is joined from parts: one for each year, and one for the periods that
are still running. The parts are kept, and the next run writes only those whose rows have changed.
"""

import re
import shutil
from collections import defaultdict
from collections.abc import Collection
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from railrel_pipeline.core.warehouse import Connection, plain, quote_name, quote_text
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.kept import PartedFile, slice_signatures
from railrel_pipeline.engine.parquet_join import UnlikeFilesError, join_parquet
from railrel_pipeline.engine.table import Build, Table

SORTED_UP_TO_ROWS = 100_000
_OF_TIME = re.compile(r"(?:\d{4}-)?(\d{4})(?:-[HQ\d]\d)?")
"""The name of a year, a month, a quarter, a half-year or a window of years. The group is its last year."""


def write_parquet(con: Connection, table: Table, row_count: int, path: Path) -> None:
    """A table that a person might scroll through comes in the order of its key; a larger one is left as stored."""
    order = ", ".join(map(quote_name, table.key)) or "ALL"
    _copy(
        con, f"FROM {quote_name(table.name)}" + (f" ORDER BY {order}" if row_count <= SORTED_UP_TO_ROWS else ""), path
    )


def _copy(con: Connection, query: str, path: Path) -> None:
    con.execute(f"COPY ({query}) TO {quote_text(path)} (FORMAT parquet, WRITE_BLOOM_FILTER false)")


def _as_bytes(con: Connection, query: str, scratch: Path) -> bytes:
    _copy(con, query, scratch)
    return scratch.read_bytes()


def _parts(con: Connection, table: Table, as_of: date) -> dict[str, str]:
    """The query of each part of a table, by its signature. There are none unless its slices are periods of time."""
    if not table.updated_by:
        return {}
    slices = slice_signatures(con, table.name, table.updated_by.column)
    day = as_of - timedelta(days=1)
    running = {f"{day:%Y}", f"{day:%Y}-H{(day.month + 5) // 6}", f"{day:%Y}-Q{(day.month + 2) // 3}", f"{day:%Y-%m}"}
    years = {name: int(found[1]) for name in sorted(slices) if (found := _OF_TIME.fullmatch(name))}
    if not years or len(years) < len(slices):
        return {}
    parts = defaultdict(list)
    for name, year in years.items():
        parts[year, name in running].append(name)
    # Where DuckDB knows that a column has no empty cell, it writes it as one that can have none, and then the parts
    # might not fit each other. It does not know that of what `try` gives.
    rows = f"SELECT try(COLUMNS(*)) FROM {quote_name(table.name)} WHERE"
    return {
        digest([(name, slices[name]) for name in names]): f"{rows} {table.updated_by.condition(names)}"
        for _, names in sorted(parts.items())
    }


class Drafts:
    """`anew` are the tables of whose files nothing may be kept."""

    def __init__(self, build: Build, anew: Collection[str]) -> None:
        self.build, self.anew = build, anew
        self.folder, self.kept = build.project.state / "drafts", build.project.state / "parquet"
        self.pool = ThreadPoolExecutor(1)
        self.begun: dict[str, Future[None]] = {}
        self.folder.mkdir(exist_ok=True)

    def _write(self, table: Table, row_count: int, path: Path) -> None:
        kept = PartedFile(self.kept / table.name, trusted=table.name not in self.anew)
        with plain(self.build.con.cursor()) as con:
            if row_count > SORTED_UP_TO_ROWS and (parts := _parts(con, table, self.build.as_of)):
                kept.write({signature: partial(_as_bytes, con, query, path) for signature, query in parts.items()})
                with suppress(UnlikeFilesError):
                    if join_parquet(map(kept.read, parts), path) == row_count:
                        return
            kept.remove()
            write_parquet(con, table, row_count, path)

    def begin(self, table: Table, row_count: int) -> None:
        self.begun[table.name] = self.pool.submit(self._write, table, row_count, self.folder / table.name)

    def deliver(self, table: Table, row_count: int, path: Path) -> None:
        """Put the table's file at `path`: its draft, if work on one has started."""
        draft = self.begun.get(table.name)
        if draft is None or draft.cancel():
            self._write(table, row_count, path)
        else:
            draft.result()
            # A copy takes the group and the access list of its new folder; a moved file would keep its own.
            shutil.copyfile(self.folder / table.name, path)

    def keep_only(self, tables: Collection[str]) -> None:
        for path in self.kept.glob("*"):
            if path.name.partition(".")[0] not in tables:
                path.unlink()

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
        shutil.rmtree(self.folder, ignore_errors=True)
