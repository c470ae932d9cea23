"""Batches of rows that wait on disk. A column's type is known only when the last batch has come: the first may hold
only NULLs, and SQLite lets a column mix numbers with text."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, tzinfo
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.intake.formats.typed_cells import cell_text
from railrel_pipeline.pulling.database import Rows


def _has_zone(value: object) -> bool:
    return isinstance(value, datetime | time) and value.tzinfo is not None


def _text(value: object) -> str | None:
    if _has_zone(value):
        return str(value)
    return None if value is None else cell_text(value)


def _as_text(values: Sequence[Any]) -> pa.Array:
    return pa.array(list(map(_text, values)), pa.string())


def _column(values: Sequence[Any]) -> pa.Array:
    """Arrow must never see a zone: once Pandera is imported, it takes the time on the wall clock for UTC."""
    first = next((value for value in values if value is not None), None)
    if isinstance(first, date | time) and len(set(map(type, values)) - {type(None)}) > 1:
        return _as_text(values)
    try:
        if _has_zone(first):
            if isinstance(first, time):
                return _as_text(values)
            in_utc = [value and value.astimezone(UTC).replace(tzinfo=None) for value in values]
            return pa.array(in_utc, pa.timestamp("us")).cast(pa.timestamp("us", "UTC"))
        column = pa.array(values)
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return _as_text(values)
    if pa.types.is_nested(column.type) or isinstance(column.type, pa.BaseExtensionType):
        return _as_text(values)
    return column


def zone_of(rows: Rows) -> tzinfo | None:
    """The zone in which the server writes its times, if the last of these rows show one."""
    stamps = (value for row in rows.values[-100:] for value in row if isinstance(value, datetime))
    return next((stamp.tzinfo for stamp in stamps if stamp.tzinfo), None)


def as_table(rows: Rows) -> pa.Table:
    if twice := sorted({heading for heading in rows.headings if rows.headings.count(heading) > 1}):
        raise UserError(
            tr(
                f"the query gives several columns the name {twice[0]}. Rename them with AS.",
                f"в запросе несколько столбцов с именем {twice[0]}. Переименуйте их с помощью AS.",
            )
        )
    return pa.table([_column(values) for values in zip(*rows.values, strict=True)], names=rows.headings)


def common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    schemas = [pa.schema([("value", kind)]) for kind in (one, other)]
    try:
        return pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    except pa.ArrowException:
        return pa.string()


def _converted(column: pa.ChunkedArray, kind: pa.DataType) -> pa.Array | pa.ChunkedArray:
    if column.type != kind and pa.types.is_string(kind):
        return _as_text(column.to_pylist())
    return column.cast(kind)


class Spool:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.folder = folder
        self.types: dict[str, pa.DataType] = {}
        self.rows = 0
        self._files: list[Path] = []

    def add(self, table: pa.Table) -> None:
        if not len(table):
            return
        for field in table.schema:
            self.types[field.name] = common_type(self.types.get(field.name, field.type), field.type)
        self._files.append(self.folder / f"{len(self._files)}.parquet")
        pq.write_table(table, self._files[-1])
        self.rows += len(table)

    def extend(self, other: "Spool") -> None:
        """Its rows follow those that are here, and its columns' order holds."""
        ours = self.types
        self.types = {name: common_type(ours.get(name, kind), kind) for name, kind in other.types.items()} or ours
        self._files += other._files
        self.rows += other.rows

    def tables(self, *names: str) -> Iterator[pa.Table]:
        """These columns or all, batch by batch, each column in the one type that holds all its values."""
        wanted = list(names or self.types)
        for path in self._files:
            with pq.ParquetFile(path) as file:
                table = file.read(wanted)
            yield pa.table([_converted(table[name], self.types[name]) for name in wanted], names=wanted)
