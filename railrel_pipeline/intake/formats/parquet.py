"""Parquet, read a batch at a time. Its column names count as row 1, as they would in a CSV file."""

from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from railrel_pipeline.core import limits
from railrel_pipeline.core.warehouse import connect, parquet_source, quote_name
from railrel_pipeline.intake.formats.grid import HEAD_ROWS, Block, Sheet, check_columns, check_text, damaged
from railrel_pipeline.intake.formats.typed_cells import cell_text

BATCH_ROWS = 250_000
_DUCKDB_NEEDS_BYTES = 100 * limits.MB
_SIZE = {"varchar": "strlen({})", "blob": "octet_length({})"}
_SIZE |= dict.fromkeys(("list", "array", "struct", "map"), "strlen({}::VARCHAR)")


def parquet_sheet(path: Path) -> Sheet:
    @cache
    def check_size() -> None:
        if _most_text(pq.read_metadata(path)) > limits.TEXT_BYTES:
            check_text(_text_of_largest_batch(path))

    def blocks(skip: int, width: int, coded: Collection[int]) -> Iterator[Block]:
        row = 2
        try:
            with _opened(path) as file:
                check_size()
                for batch in filter(len, file.iter_batches(BATCH_ROWS)):
                    columns = [_text(column, index in coded) for index, column in enumerate(batch.columns)]
                    yield Block(np.arange(row, row + len(batch)), columns)
                    row += len(batch)
        except MemoryError:
            raise
        except (pa.ArrowException, OSError, OverflowError):
            raise damaged() from None

    def first_rows() -> list[list[str]]:
        try:
            with _opened(path) as file:
                check_size()
                columns: list[pa.Array] = next((batch.columns for batch in file.iter_batches(HEAD_ROWS)), [])
                texts = [_text(column, False).to_pylist() for column in columns]
        except (pa.ArrowException, OSError, OverflowError):
            raise damaged() from None
        return [[cell.decode("utf-8", "replace") for cell in row] for row in zip(*texts, strict=True)]

    try:
        with _opened(path) as file:
            names = file.schema_arrow.names
            old = {column.path for column in file.schema if column.physical_type == "INT96"}
    except (pa.ArrowException, OSError):
        raise damaged() from None
    check_columns([names])
    int96 = [index for index, name in enumerate(names) if name in old]
    return Sheet("", [names], blocks, "Parquet", first_rows=first_rows, int96=int96)


def _opened(path: Path) -> pq.ParquetFile:
    # In nanoseconds, the years 1 and 9999 would wrap round to dates that look real.
    return pq.ParquetFile(path, coerce_int96_timestamp_unit="us")


def _most_text(metadata: pq.FileMetaData) -> int:
    """No value is longer than the whole of its column's chunk."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    chunks = (group.column(index) for group in groups for index in range(group.num_columns))
    return sum(chunk.num_values * chunk.total_uncompressed_size for chunk in chunks)


def _text_of_largest_batch(path: Path) -> int:
    """DuckDB measures a repeated text without making copies of it, which Arrow cannot."""
    with connect(memory_limit=f"{limits.TEXT_BYTES + _DUCKDB_NEEDS_BYTES}B", temp_directory="") as con:
        try:
            rows = con.sql(f"FROM {parquet_source(path)}")
            columns = zip(map(quote_name, rows.columns), rows.types, strict=True)
            sizes = [f"coalesce({_SIZE[kind.id].format(name)}, 0)" for name, kind in columns if kind.id in _SIZE]
            batches = con.execute(
                f"SELECT sum(size) FROM (SELECT {' + '.join(['0', *sizes])} AS size, "
                f"(row_number() OVER () - 1) // {BATCH_ROWS} AS batch FROM {parquet_source(path)}) GROUP BY batch"
            ).fetchall()
        except duckdb.OutOfMemoryException:
            return limits.TEXT_BYTES + 1
        except duckdb.Error:
            return 0  # Arrow judges whether the file is sound
    return max((size for (size,) in batches), default=0)


def _text(column: pa.Array, coded: bool) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_null(kind) or isinstance(kind, pa.BaseExtensionType):
        return pa.array(map(cell_text, column.to_pylist()), pa.string()).cast(pa.binary())
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind) or pa.types.is_duration(kind):
        # Through its shortest text, a 32-bit 1.1 stays 1.1.
        exact = column.cast(pa.string()).cast(pa.float64()) if kind == pa.float32() else column
        distinct = exact.dictionary_encode()
        column = pa.array(map(cell_text, distinct.dictionary.to_pylist()), pa.string()).take(distinct.indices)
    if not (pa.types.is_binary(kind) or pa.types.is_large_binary(kind) or pa.types.is_fixed_size_binary(kind)):
        column = column.cast(pa.string())
    column = column.cast(pa.binary()).fill_null(b"")
    return column.dictionary_encode() if coded else column
