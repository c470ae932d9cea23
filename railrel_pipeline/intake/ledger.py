"""Keep a raw table equal to its inbox folder, reading only the files that have changed.

The table, its rejected rows and the ledger of files change in one transaction, so a run that is killed or refused
leaves them as they were.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.warehouse import Connection, create_empty, quote_name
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


def stale_days(con: Connection, source: Source) -> dict[str, date]:
    """For each file with a date that was still ahead when it was read, the day on which it must be read again."""
    query = "SELECT file, stale_on FROM state.files WHERE source = ? AND stale_on IS NOT NULL ORDER BY file"
    return dict(con.execute(query, [source.name]).fetchall())


@dataclass(frozen=True)
class Ledger:
    """The record of one source's files."""

    con: Connection
    source: Source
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
        query = "SELECT file, recipe, stamp, sha256 FROM state.files WHERE source = ?"
        rows = self.con.execute(query, [self.source.name]).fetchall()
        if not rows or any(recipe.partition(" ")[0] != self.recipe for _, recipe, _, _ in rows):
            return {}
        exists = "FROM duckdb_tables() WHERE schema_name = 'main' AND table_name = ?"
        if not self.con.execute(exists, [self.source.table]).fetchall():
            return {}
        current = (self.recipe, self._worded_recipe)
        known = {file: (stored, own) if recipe in current else _UNKNOWN for file, recipe, stored, own in rows}
        return known | {file: _UNKNOWN for file, day in stale_days(self.con, self.source).items() if day <= self.today}

    def refresh(
        self,
        exports: Mapping[str, Export],
        reader: Callable[[], Reader],
        *,
        trust: bool,
        before_commit: Callable[[], None],
    ) -> tuple[dict[str, str], list[str]]:
        """The hash of every file, and the names of those that were read."""
        known = self.known() if trust else {}
        touched = [name for name, export in exports.items() if known.get(name, _UNKNOWN)[0] != export.stored_sha256]
        hashes = {name: known[name][1] for name in exports if name in known}
        hashes |= {name: exports[name].sha256() for name in touched}
        new = [name for name in touched if known.get(name, _UNKNOWN)[1] != hashes[name]]
        outdated = [name for name, (_, own) in known.items() if hashes.get(name) != own]
        if known and not touched and not outdated:
            return hashes, []
        self.con.begin()
        try:
            if known:
                self._forget(outdated)
            else:
                self._start_anew()
            if new:
                self._load({name: exports[name].file for name in new}, hashes, reader())
            if touched:
                self._note_stored({name: exports[name].stored_sha256 for name in touched})
                before_commit()
        except BaseException:
            self.con.rollback()
            raise
        self.con.commit()
        return hashes, new

    def _start_anew(self) -> None:
        # The registers, which have a key, are read by pandas, where an enum would become a categorical.
        types = sql_types(self.source.schema) | ({} if self.source.key else enum_types(self.source.schema))
        create_empty(self.con, self.source.table, types)
        for record in _RECORDS:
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

    def _load(self, files: dict[str, InputFile], hashes: dict[str, str], reader: Reader) -> None:
        months = MonthCounts()
        self._insert(map(months.counted, reader.read(files.items())))
        reports = [reader.reports[name] for name in files]
        rejected = [report.rejected for report in reports]
        if some := [rows for rows in rejected if len(rows)]:
            insert = "INSERT INTO state.rejected BY NAME SELECT ? AS source, * FROM incoming"
            self._execute(pa.concat_tables(some), insert, self.source.name)
        if left_out := [rows for report in reports for rows in report.left_out]:
            insert = "INSERT INTO state.left_out BY NAME SELECT ? AS source, * EXCLUDE (kind) FROM incoming"
            self._execute(pa.concat_tables(left_out), insert, self.source.name)
        texts = pa.list_(pa.string())
        entries = {
            "file": list(files),
            "recipe": [self._worded_recipe if len(one.rejected) or one.notes else self.recipe for one in reports],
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
        self._execute(pa.table(entries), insert, self.source.name)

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
