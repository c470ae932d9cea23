"""The pulled files of one inbox folder: one for each year of events, so that a night's pull changes little.

Each file says which query it came from, and how many of its first rows the database no longer has. The mark, from which
the next pull fetches, is the newest event in these files, so the mark and the rows can never disagree.

Kept rows whose columns are not those of today's query lie apart, in `database-kept-N.parquet`. That name sorts before
the others, so a run prefers the database's own version of an event.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.intake.listing import entries
from railrel_pipeline.pulling.database import BATCH_ROWS
from railrel_pipeline.pulling.moments import EARLIEST, between, moments
from railrel_pipeline.pulling.spool import Spool

FORMAT = 2
"""Format 1 did not count the rows that are gone, and held the server's wall clock where it said UTC."""
_NAME = re.compile(r"database(_\d{4}|-kept-\d+)?\.parquet")
_ORIGIN_KEY, _GONE_KEY = b"railrel_pull", b"railrel_gone"


@dataclass(frozen=True)
class Origin:
    query_hash: str
    time_column: str | None
    """Empty where the rows have no time to fetch by, as in a register."""
    format: int = FORMAT

    def stamped(self, schema: pa.Schema) -> pa.Schema:
        return schema.with_metadata({_ORIGIN_KEY: json.dumps(asdict(self))})


@dataclass(frozen=True, eq=False)
class PulledFile:
    path: Path
    origin: Origin
    schema: pa.Schema
    rows: int
    gone: int
    """Its first rows, which the database no longer has."""

    @property
    def lies_apart(self) -> bool:
        return "-kept-" in self.path.name

    def tables(self, *columns: str) -> Iterator[tuple[int, pa.Table]]:
        """These columns or all, in batches, each with the number of its first row."""
        first = 0
        with pq.ParquetFile(self.path) as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=list(columns) or None):
                yield first, pa.Table.from_batches([batch]).replace_schema_metadata()
                first += len(batch)


def year_name(year: int | None) -> str:
    return f"database_{year:04}.parquet" if year else "database.parquet"


def kept_name(number: int) -> str:
    return f"database-kept-{number}.parquet"


def open_file(path: Path) -> PulledFile | None:
    """None for a damaged file. One that merely cannot be opened now is an error."""
    try:
        with pq.ParquetFile(path) as file:
            schema, rows, notes = file.schema_arrow, file.metadata.num_rows, file.metadata.metadata or {}
    except pa.ArrowInvalid:
        return None
    except OSError as error:
        if error.errno or not path.read_bytes():
            raise
        return None
    if _ORIGIN_KEY not in notes:
        raise UserError(
            tr(
                f"{path} was not written by `railrel pull`, which needs that name. Rename the file.",
                f"файл {path} записан не командой `railrel pull`, а ей нужно это имя. Переименуйте файл.",
            )
        )
    found = json.loads(notes[_ORIGIN_KEY])
    origin = Origin(found["query_hash"], found["time_column"], found.get("format", 1))
    if origin.format > FORMAT:
        raise UserError(
            tr(
                f"{path} was written by a later version of railrel. Pull with that version.",
                f"файл {path} записан более новой версией railrel. Выполните загрузку в ней.",
            )
        )
    return PulledFile(path, origin, schema.remove_metadata(), rows, int(notes.get(_GONE_KEY, 0)))


def is_whole(file: PulledFile) -> bool:
    try:
        return sum(len(table) for _, table in file.tables()) == file.rows
    except (pa.ArrowInvalid, OSError):
        file.path.read_bytes()  # a fault of the disk or the network is no damage, and stops the pull
        return False


def pulled_files(folder: Path) -> tuple[list[PulledFile], list[Path]]:
    """The oldest first; and those that are damaged."""
    opened = {path: open_file(path) for path in map(Path, entries(folder)) if _NAME.fullmatch(path.name)}
    return [file for file in opened.values() if file], [path for path, file in opened.items() if not file]


def _by_year(table: pa.Table, origin: Origin, mark: datetime | None) -> Iterator[tuple[int | None, pa.Table]]:
    """A row with no time, or an absurd one, joins the newest year: alone in a file, it would stop the run."""
    if not (origin.time_column and mark):
        yield None, table
        return
    times = moments(table[origin.time_column])
    years = pc.if_else(between(times, EARLIEST, mark + timedelta(microseconds=1)), pc.year(times), mark.year)
    for year in pc.unique(years).to_pylist():
        yield year, table.filter(pc.equal(years, year))


def write_years(spool: Spool, gone: int, origin: Origin, mark: datetime | None, folder: Path) -> None:
    """The spool's first `gone` rows are those that the database no longer has."""
    schema = origin.stamped(pa.schema(spool.types.items()))
    writers: dict[int | None, pq.ParquetWriter] = {}
    gone_in: Counter[int | None] = Counter()
    with ExitStack() as open_files:
        for table in spool.tables():
            for year, rows in _by_year(table, origin, mark):
                if year not in writers:
                    writer = pq.ParquetWriter(folder / year_name(year), schema, compression="zstd")
                    writers[year] = open_files.enter_context(writer)
                writers[year].write_table(rows)
                gone_in[year] += len(rows) if gone > 0 else 0
            gone -= len(table)
        for year, writer in writers.items():
            writer.add_key_value_metadata({_GONE_KEY: str(gone_in[year])})


def write_gone(spool: Spool, origin: Origin, path: Path) -> None:
    """A file of rows of which the database has none."""
    with pq.ParquetWriter(path, origin.stamped(pa.schema(spool.types.items())), compression="zstd") as writer:
        for table in spool.tables():
            writer.write_table(table)
        writer.add_key_value_metadata({_GONE_KEY: str(spool.rows)})
