"""Read files by a source's declaration. A large file goes a block at a time; small ones are converted together."""

import os
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import PLACE_COLUMNS, Source
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import Reason, name_key
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.file_report import REJECTED, FileReport, SheetReport, reason_columns
from railrel_pipeline.intake.formats.archives import InputFile, on_disk
from railrel_pipeline.intake.formats.grid import BadFile, Block, cell_place
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.opening import open_tables
from railrel_pipeline.intake.rows.ambiguities import AskEachFile, BatchResolver, DateOrders, Resolver
from railrel_pipeline.intake.rows.convert import Converter
from railrel_pipeline.intake.rows.left_out import LeftOutReader
from railrel_pipeline.intake.rows.timing import Clocks
from railrel_pipeline.schemas.base import arrow_schema

BATCH_ROWS = 200_000
SMALL_FILE_BYTES = 1 << 20
Part = tuple[SheetReport, Block]
Item = TypeVar("Item")


class Reader:
    def __init__(
        self,
        source: Source,
        settings: SourceSettings | None = None,
        register: Register | None = None,
        timezone: str = "Europe/Moscow",
        today: date | None = None,
        *,
        note_left_out: bool = False,
    ) -> None:
        """Without a register, the names of objects are taken as written. `note_left_out` is for a source of failures,
        and fills in `FileReport.left_out`."""
        self.source = source
        self.finder = HeaderFinder(source, settings or SourceSettings(), timezone)
        clocks = Clocks.of(timezone, self.finder.settings.timezone, today)
        self.converter = Converter(source, self.finder.settings, register, clocks)
        self.left_out = LeftOutReader(source, self.finder.settings, register, clocks) if note_left_out else None
        self.reports: dict[str, FileReport] = {}
        """Complete once `read` is exhausted."""

    def read(self, files: Iterable[tuple[str, InputFile]]) -> Iterator[pa.Table]:
        """The accepted rows of files, given by name and path, in no set order. Text may be dictionary-encoded."""
        if not self.source.key:
            yield from self._stream(files)
            return
        for name, path in files:
            yield self._without_conflicts(self.whole(self._stream([(name, path)])), self.reports[name])

    def whole(self, batches: Iterable[pa.Table]) -> pa.Table:
        types = arrow_schema(self.source.schema)
        return pa.concat_tables([types.empty_table(), *(batch.cast(types) for batch in batches)])

    def _stream(self, files: Iterable[tuple[str, InputFile]]) -> Iterator[pa.Table]:
        """One thread splits a block into cells while another converts the last and the caller stores a third."""
        return _ahead((rows for parts in _ahead(self._batches(files), 2) for rows in self._convert(parts)), 3)

    def _batches(self, files: Iterable[tuple[str, InputFile]]) -> Iterator[list[Part]]:
        waiting: dict[object, list[Part]] = defaultdict(list)
        rows = 0
        for name, path in files:
            parts = self._parts(name, path)
            first = list(islice(parts, 2))
            if len(first) == 1:
                sheet, block = first.pop()
                waiting[_likeness(sheet, block)].append((sheet, block))
                rows += len(block)
            # The blocks and sheets of one file share its decisions, so they are not mixed with other files'.
            while first:
                yield [first.pop(0)]
            for part in parts:
                yield [part]
            if rows >= BATCH_ROWS:
                yield from waiting.values()
                waiting, rows = defaultdict(list), 0
        yield from waiting.values()

    def _parts(self, name: str, file: InputFile) -> Iterator[Part]:
        def again() -> Iterator[tuple[str, Layout, Block]]:
            with on_disk(file) as path:
                for table in open_tables(path, self.finder, [], name):
                    yield from ((table.sheet.name, table.layout, block) for block in table.blocks())

        report = self.reports[name] = FileReport(name, str(file), DateOrders(self.source, again))
        with _naming(report), on_disk(file) as path:
            small = path.stat().st_size < SMALL_FILE_BYTES
            repeating = [field.name for field in self.source.fields if field.kind not in ("moment", "id") and not small]
            for table in open_tables(path, self.finder, report.warnings, name):
                sheet = SheetReport(self.finder, report, table)
                report.sheets.append(sheet)
                coded = frozenset(table.layout.columns[one].index for one in repeating if one in table.layout.columns)
                yield from ((sheet, block) for block in table.blocks(coded))

    def _convert(self, parts: list[Part]) -> Iterator[pa.Table]:
        first = parts[0][0]
        sizes = [len(block) for _, block in parts]
        resolver: Resolver = first.resolver if len(parts) == 1 else BatchResolver(first.resolver, sizes)
        block = _joined([block for _, block in parts])
        owners = np.repeat(np.arange(len(parts), dtype=np.int32), sizes)
        given = {
            "file": pa.DictionaryArray.from_arrays(owners, [sheet.file.name for sheet, _ in parts]),
            "sheet": pa.DictionaryArray.from_arrays(owners, [sheet.name for sheet, _ in parts]),
            "row": pa.array(block.rows, pa.int64()),
        }
        if self.source.dated_by_title:
            years = np.array([sheet.years for sheet, _ in parts], np.int64)[owners]
            given |= {"first_year": pa.array(years[:, 0]), "last_year": pa.array(years[:, 1])}
        try:
            with _naming(first.file):
                converted = self.converter.convert(block, first.layout, given, resolver)
        except AskEachFile:
            for part in parts:
                yield from self._convert([part])
            return
        for (sheet, own), offset in zip(parts, np.cumsum([0, *sizes]).tolist(), strict=False):
            with _naming(sheet.file):
                sheet.record(own, converted, offset)
            if self.left_out:
                self.left_out.note(sheet, own, converted.choice.left_out[offset : offset + len(own)])
        yield converted.accepted

    def _without_conflicts(self, rows: pa.Table, report: FileReport) -> pa.Table:
        """Of rows that describe one thing differently, none can be trusted."""
        groups = defaultdict(list)
        for position, key in enumerate(zip(*(rows[name].to_pylist() for name in self.source.key), strict=True)):
            groups[tuple(name_key(str(part)) for part in key)].append(position)
        repeated = [group for group in groups.values() if len(group) > 1]
        records = rows.to_pylist() if repeated else []
        compared = [name for name in rows.column_names if name not in (*PLACE_COLUMNS, *self.source.key)]
        kept, conflicts = np.ones(len(rows), bool), []
        for group in repeated:
            if len({tuple(records[position][name] for name in compared) for position in group}) > 1:
                kept[group] = False
                numbers = ", ".join(str(records[position].get("row", "?")) for position in group[:10])
                reason = Reason(
                    f"rows {numbers} give different values for the same entry; keep one",
                    f"в строках {numbers} для одной записи даны разные значения; оставьте одну",
                )
                column = self.source.key[0]
                why = reason_columns(reason)
                conflicts += [
                    {**records[at], "column": column, "value": str(records[at][column]), **why} for at in group
                ]
        report.conflicts = pa.Table.from_pylist(conflicts, REJECTED)
        return rows.filter(kept)


def _likeness(sheet: SheetReport, block: Block) -> tuple[object, ...]:
    """Blocks that share this can be converted as one."""
    layout, resolver = sheet.layout, sheet.resolver
    form = block.encoding, resolver.commas_doubtful, resolver.days_ahead
    return *layout.columns.items(), *layout.filters.items(), *(column.type for column in block.columns), form


def _ahead(items: Iterator[Item], by: int) -> Iterator[Item]:
    """The same items, made by another thread up to `by` in advance."""
    pool = ThreadPoolExecutor(1)
    try:
        coming = deque(pool.submit(next, items, None) for _ in range(by))
        while (item := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, items, None))
            yield item
    finally:
        pool.shutdown(cancel_futures=True)


def _joined(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    offsets = np.cumsum([0, *map(len, blocks)]).tolist()
    return Block(
        np.concatenate([block.rows for block in blocks]),
        [pa.concat_arrays(columns) for columns in zip(*(block.columns for block in blocks), strict=True)],
        blocks[0].encoding,
        {offset + at: why for block, offset in zip(blocks, offsets, strict=False) for at, why in block.broken.items()},
    )


@contextmanager
def _naming(report: FileReport) -> Iterator[None]:
    try:
        yield
    except BadFile as error:
        raise UserError(f"{report.label}: {error}") from None
    except OSError as error:
        cause = tr("cannot be read; is it open in another program?", "не читается; не открыт ли он в другой программе?")
        raise UserError(f"{report.label}: {cause} ({error.strerror or error})") from None


@dataclass
class FileRows:
    rows: pa.Table
    """In the order of the file, with the columns of the source's schema."""
    rejected: pa.Table
    report: FileReport


def read_file(
    source: Source,
    path: Path,
    settings: SourceSettings | None = None,
    register: Register | None = None,
    *,
    strict: bool = True,
    timezone: str = "Europe/Moscow",
) -> FileRows:
    """Read any one file. With `strict`, a rejected row is a UserError that lists the first few."""
    if not path.is_file():
        raise UserError(f"{path}: " + tr("no such file", "нет такого файла"))
    reader = Reader(source, settings, register, timezone)
    name = printable(path.name)
    rows = reader.whole(reader.read([(name, path)]))
    report = reader.reports[name]
    if strict and len(rejected := report.rejected):
        lines = [f"  {describe(row)}" for row in rejected.slice(0, 10).to_pylist()]
        raise UserError("\n".join([f"{path}: " + tr("bad rows: ", "строк с ошибками: ") + str(len(rejected)), *lines]))
    return FileRows(rows, report.rejected, report)


def describe(rejected: dict[str, Any]) -> str:
    """One rejected row, in a line."""
    place = cell_place(rejected["sheet"], rejected["row"])
    value = f" = {rejected['value']!r}" if rejected["value"] else ""
    return f"{place}, {rejected['column']}{value}: {rejected['reason']}"


def printable(name: str) -> str:
    """A file's name as text, even if an archive from Windows has left it in another encoding."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")
