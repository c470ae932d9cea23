"""Keep a raw table equal to its inbox folder, reading only the files that have changed.

The table, its rejected rows and the ledger of files change in one transaction, so a run that is killed or refused
leaves them as they were.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.warehouse import Connection, create_empty, quote_name, quote_text
from railrel_pipeline.intake.formats.archives import InputFile
from railrel_pipeline.intake.listing import sha256
from railrel_pipeline.intake.months import MonthCounts
from railrel_pipeline.intake.reader import Reader
from railrel_pipeline.schemas.base import arrow_schema, enum_types, sql_types

_RECORDS = ("state.files", "state.rejected", "state.left_out")
_UNKNOWN = ("", "")


@dataclass(frozen=True)
class Export:
    file: InputFile
    stored_sha256: str
    """The hash of the file in the inbox: its own, or that of the archive that holds it."""

    def sha256(self) -> str:
        return self.stored_sha256 if isinstance(self.file, Path) else sha256(self.file)


class Entry(NamedTuple):
    """What the ledger says of one file."""

    file: str
    recipe: str
    stamp: str
    """The hash of the file in the inbox, as in `Export`."""
    sha256: str
    stale_on: date | None
    """The day on which it must be read again, if it has a date that was still ahead."""
    rows_read: int
    rows_rejected: int
    rows_filtered: int
    notes: list[str]
    months: list[dict[str, Any]]
    """Each `month` in which it has accepted rows, with the number of those `rows`."""


def entries(con: Connection, source: str) -> list[Entry]:
    query = f"SELECT {', '.join(Entry._fields)} FROM state.files WHERE source = {quote_text(source)}"
    return sorted(map(Entry._make, con.execute(query).fetchall()))


@dataclass(frozen=True)
class Ledger:
    """The record of one source's files."""

    con: Connection
    source: Source
    entries: list[Entry]
    """As they were before this refresh."""
    recipe: str
    """A hash of everything but the files that shapes the rows."""
    language: str
    """That of the reasons and notes. Only a file that has some is read again when it changes."""
    today: date

    @property
    def _worded_recipe(self) -> str:
        return f"{self.recipe} {self.language}"

    def known(self) -> dict[str, tuple[str, str]]:
        """The two hashes of each file that was read by this recipe. Empty if the table must be made anew."""
        if not self.entries or any(one.recipe.partition(" ")[0] != self.recipe for one in self.entries):
            return {}
        try:
            self.con.execute(f"FROM {quote_name(self.source.table)} LIMIT 0").fetchall()
        except duckdb.CatalogException:
            return {}
        return {one.file: (one.stamp, one.sha256) if self._holds(one) else _UNKNOWN for one in self.entries}

    def _holds(self, entry: Entry) -> bool:
        return entry.recipe in (self.recipe, self._worded_recipe) and (entry.stale_on or date.max) > self.today

    def refresh(
        self,
        exports: Mapping[str, Export],
        reader: Callable[[], Reader],
        *,
        trust: bool,
        before_commit: Callable[[], None],
    ) -> list[str]:
        """The names of the files that were read."""
        known = self.known() if trust else {}
        touched = [name for name, export in exports.items() if known.get(name, _UNKNOWN)[0] != export.stored_sha256]
        hashes = {name: known[name][1] for name in exports if name in known}
        hashes |= {name: exports[name].sha256() for name in touched}
        new = [name for name in touched if known.get(name, _UNKNOWN)[1] != hashes[name]]
        outdated = [name for name, (_, own) in known.items() if hashes.get(name) != own]
        if known and not touched and not outdated:
            return []
        self.con.begin()
        try:
            if known:
                self._forget(outdated)
            else:
                self._start_anew()
            if new:
                self._load({name: exports[name] for name in new}, hashes, reader())
            if repacked := set(touched).difference(new):
                self._note_stored({name: exports[name].stored_sha256 for name in repacked})
            if touched:
                before_commit()
        except BaseException:
            self.con.rollback()
            raise
        self.con.commit()
        return new

    def _start_anew(self) -> None:
        # The registers, which have a key, are read by pandas, where an enum would become a categorical.
        types = sql_types(self.source.schema) | ({} if self.source.key else enum_types(self.source.schema))
        create_empty(self.con, self.source.table, types)
        for record in _RECORDS if self.entries else ():
            self.con.execute(f"DELETE FROM {record} WHERE source = ?", [self.source.name])

    def _forget(self, files: list[str]) -> None:
        """Remove what came from these files."""
        if not files:
            return
        names = pa.table({"file": files})
        self._execute(names, f"DELETE FROM {quote_name(self.source.table)} WHERE file IN (FROM incoming)")
        for record in _RECORDS:
            self._execute(names, f"DELETE FROM {record} WHERE file IN (FROM incoming) AND source = ?", self.source.name)

    def _note_stored(self, hashes: dict[str, str]) -> None:
        update = "UPDATE state.files AS f SET stamp = i.stamp FROM incoming AS i WHERE f.file = i.file AND source = ?"
        self._execute(pa.table({"file": list(hashes), "stamp": list(hashes.values())}), update, self.source.name)

    def _load(self, files: dict[str, Export], hashes: dict[str, str], reader: Reader) -> None:
        months = MonthCounts()
        self._insert(map(months.counted, reader.read((name, export.file) for name, export in files.items())))
        reports = [reader.reports[name] for name in files]
        rejected = [report.rejected for report in reports]
        if some := [rows for rows in rejected if len(rows)]:
            insert = "INSERT INTO state.rejected BY NAME SELECT ? AS source, * FROM incoming"
            self._execute(pa.concat_tables(some), insert, self.source.name)
        if left_out := [rows for report in reports for rows in report.left_out]:
            insert = "INSERT INTO state.left_out BY NAME SELECT ? AS source, * EXCLUDE (kind) FROM incoming"
            self._execute(pa.concat_tables(left_out), insert, self.source.name)
        texts = pa.list_(pa.string())
        columns = {
            "file": list(files),
            "recipe": [self._worded_recipe if len(one.rejected) or one.notes else self.recipe for one in reports],
            "stamp": [export.stored_sha256 for export in files.values()],
            "sha256": [hashes[name] for name in files],
            "rows_read": [report.rows_read for report in reports],
            "rows_rejected": list(map(len, rejected)),
            "rows_filtered": [report.rows_filtered for report in reports],
            "notes": pa.array([report.notes for report in reports], texts),
            "matched": pa.array([sorted(report.matched) for report in reports], texts),
            "stale_on": pa.array([report.stale_on for report in reports], pa.date32()),
            "months": months.of_files(files),
        }
        insert = "INSERT INTO state.files BY NAME SELECT ? AS source, * FROM incoming"
        self._execute(pa.table(columns), insert, self.source.name)

    def _insert(self, tables: Iterator[pa.Table]) -> None:
        """In one statement: one for each batch leaves part-filled row groups, which DuckDB then writes again."""
        coded = pa.dictionary(pa.int32(), pa.string())
        types = pa.schema(
            column.with_type(coded) if column.type == pa.string() and column.name != "id" else column
            for column in arrow_schema(self.source.schema)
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
        self._execute(stream, f"INSERT INTO {quote_name(self.source.table)} BY NAME FROM incoming")
        pa.default_memory_pool().release_unused()
        if failures:
            raise failures[0]

    def _execute(self, incoming: object, statement: str, *parameters: object) -> None:
        """Run a statement that reads these rows as the table `incoming`."""
        self.con.register("incoming", incoming)
        self.con.execute(statement, parameters)
        self.con.unregister("incoming")
