"""Parquet, read a batch at a time. Its column names count as row 1, as they would in a CSV file."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from railrel_pipeline.intake.formats.grid import Block, Sheet, check_columns, damaged
from railrel_pipeline.intake.formats.typed_cells import cell_text

BATCH_ROWS = 250_000


def parquet_sheet(path: Path) -> Sheet:
    def blocks(skip: int, width: int, coded: Collection[int]) -> Iterator[Block]:
        row = 2
        try:
            with pq.ParquetFile(path) as file:
                for batch in filter(len, file.iter_batches(BATCH_ROWS)):
                    columns = [_text(column, index in coded) for index, column in enumerate(batch.columns)]
                    yield Block(np.arange(row, row + len(batch)), columns)
                    row += len(batch)
        except (pa.ArrowException, OSError, OverflowError):
            raise damaged() from None

    try:
        names = pq.read_schema(path).names
    except (pa.ArrowException, OSError):
        raise damaged() from None
    check_columns([names])
    return Sheet("", [names], blocks, "Parquet")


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
