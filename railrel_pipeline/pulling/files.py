"""The pulled files of one inbox folder: one for each year of events, so that a night's pull changes little.

Each file says which query it came from. The mark, from which the next pull fetches, is the newest event in these files,
so the mark and the rows can never disagree.
"""

import filecmp
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, suppress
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

_NAME = re.compile(r"database(_\d{4})?\.parquet")
_ORIGIN_KEY = b"railrel_pull"


@dataclass(frozen=True)
class Origin:
    query_hash: str
    time_column: str | None
    """Empty where the rows have no time to fetch by, as in a register."""


def file_name(year: int | None) -> str:
    return f"database_{year:04}.parquet" if year else "database.parquet"


def pulled_files(folder: Path) -> list[Path]:
    """The oldest first."""
    return [Path(entry.path) for entry in entries(folder) if _NAME.fullmatch(entry.name)]


def origin_of(path: Path) -> Origin | None:
    """None for a damaged file, which a pull then replaces."""
    try:
        metadata = pq.read_schema(path).metadata or {}
    except pa.ArrowException:
        return None
    if _ORIGIN_KEY not in metadata:
        raise UserError(
            tr(
                f"{path} was not written by `railrel pull`, which needs that name. Rename the file.",
                f"файл {path} записан не командой `railrel pull`, а ей нужно это имя. Переименуйте файл.",
            )
        )
    found = json.loads(metadata[_ORIGIN_KEY])
    return Origin(found["query_hash"], found["time_column"])


def read_tables(paths: list[Path], *columns: str) -> Iterator[pa.Table]:
    for path in paths:
        with pq.ParquetFile(path) as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=list(columns) or None):
                yield pa.Table.from_batches([batch])


def _by_year(table: pa.Table, origin: Origin, mark: datetime | None) -> Iterator[tuple[int | None, pa.Table]]:
    """A row with no time, or an absurd one, joins the newest year: alone in a file, it would stop the run."""
    if not (origin.time_column and mark):
        yield None, table
        return
    times = moments(table[origin.time_column])
    years = pc.if_else(between(times, EARLIEST, mark + timedelta(microseconds=1)), pc.year(times), mark.year)
    for year in pc.unique(years).to_pylist():
        yield year, table.filter(pc.equal(years, year))


def write_drafts(spool: Spool, origin: Origin, mark: datetime | None, folder: Path) -> list[Path]:
    folder.mkdir()
    schema = pa.schema(spool.types.items(), {_ORIGIN_KEY: json.dumps(asdict(origin))})
    writers: dict[int | None, pq.ParquetWriter] = {}
    with ExitStack() as open_files:
        for table in spool.tables():
            for year, rows in _by_year(table, origin, mark):
                if year not in writers:
                    writer = pq.ParquetWriter(folder / file_name(year), schema, compression="zstd")
                    writers[year] = open_files.enter_context(writer)
                writers[year].write_table(rows)
    return sorted(folder.iterdir())


def _same_content(draft: Path, present: Path) -> bool:
    return present.is_file() and filecmp.cmp(draft, present, shallow=False)


def replace_files(folder: Path, drafts: list[Path], outdated: list[Path]) -> None:
    """Put the drafts in place and remove the other outdated files; after an error, all is as it was.

    Each file is replaced in one step, the newest last. So if the process is killed, every file is whole and the mark
    has not moved, and the next pull does the rest.
    """
    changed = [draft.name for draft in drafts if not _same_content(draft, folder / draft.name)]
    gone = sorted({path.name for path in outdated} - {draft.name for draft in drafts})
    hidden = folder / ".pulling"
    shutil.rmtree(hidden, ignore_errors=True)
    try:
        _stage(folder, hidden, [draft for draft in drafts if draft.name in changed], [*changed, *gone])
        _swap(folder, hidden, changed, gone)
    finally:
        shutil.rmtree(hidden, ignore_errors=True)


def _stage(folder: Path, hidden: Path, drafts: list[Path], touched: list[str]) -> None:
    """The inbox may be on another disk, and a file can be renamed only within one."""
    hidden.mkdir(parents=True)
    for draft in drafts:
        with shutil.copyfile(draft, hidden / f"new_{draft.name}").open("r+b") as file:
            os.fsync(file.fileno())
    for name in touched:
        if (folder / name).exists():
            try:
                os.link(folder / name, hidden / f"old_{name}")
            except OSError:
                shutil.copy2(folder / name, hidden / f"old_{name}")


def _swap(folder: Path, hidden: Path, changed: list[str], gone: list[str]) -> None:
    done = []
    try:
        for name in changed:
            os.replace(hidden / f"new_{name}", folder / name)
            done.append(name)
        for name in gone:
            os.unlink(folder / name)
            done.append(name)
    except BaseException:
        for name in reversed(done):
            with suppress(OSError):
                if (hidden / f"old_{name}").exists():
                    os.replace(hidden / f"old_{name}", folder / name)
                else:
                    os.unlink(folder / name)
        raise
