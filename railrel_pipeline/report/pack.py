"""Tables -> one compressed block of text for the page, without loss. `web/data.js` reads it.

The block is base64 of zlib of: the length of a JSON header (4 bytes), the header, and typed arrays, each starting at a
multiple of 8 bytes. Users' text travels inside it, so none of it is ever part of the page's markup.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.report.parts import is_number


def pack(tables: Iterable[tuple[str, pa.Table]], facts: Mapping[str, Any]) -> bytes:
    arrays = _Arrays()
    described: dict[str, Any] = {}
    for name, table in tables:
        if name in described:
            raise ValueError(f"two forms define the table {name}")
        if "slot" in table.column_names and (np.diff(table["slot"].to_numpy()) < 0).any():
            raise ValueError(f"the table {name} is not sorted by slot, so the page would look up wrong rows in it")
        columns = {column: _column(table[column].combine_chunks(), arrays) for column in table.column_names}
        described[name] = {"length": len(table), "columns": columns}
    header = json.dumps({"tables": described, "facts": facts}, ensure_ascii=False, separators=(",", ":")).encode()
    start = _padded(len(header).to_bytes(4, "little") + header)
    squeeze = zlib.compressobj(4)
    return base64.b64encode(b"".join([*map(squeeze.compress, [start, *arrays.chunks]), squeeze.flush()]))


def _padded(content: bytes) -> bytes:
    return content + bytes(-len(content) % 8)


class _Arrays:
    def __init__(self) -> None:
        self.chunks: list[bytes] = []
        self.size = 0

    def add(self, values: np.ndarray) -> list[Any]:
        """Its type, offset and length."""
        self.chunks.append(_padded(values.tobytes()))
        place = [values.dtype.name, self.size, len(values)]
        self.size += len(self.chunks[-1])
        return place

    def add_whole(self, values: np.ndarray) -> list[Any]:
        return self.add(values.astype(np.min_scalar_type(int(values.max(initial=0)))))


def _column(values: pa.Array, arrays: _Arrays) -> dict[str, Any]:
    """Text as codes into a list; rising whole numbers as steps; reals as codes where they repeat. Empty is NaN."""
    if pa.types.is_dictionary(values.type):
        # An enum lists every value that it could hold, such as the objects of other units.
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_temporal(kind):
        values = values.cast(pa.timestamp("ms"), safe=False).cast(pa.int64())
    elif not is_number(kind):
        coded = pc.dictionary_encode(values, null_encoding="encode")
        return {"codes": arrays.add_whole(coded.indices.to_numpy()), "words": coded.dictionary.to_pylist()}
    if pa.types.is_integer(values.type) and not values.null_count:
        whole = values.to_numpy().astype(np.int64)
        if whole.min(initial=0) >= 0 and whole.max(initial=0) < 2**32:
            steps = np.diff(whole, prepend=0)
            return {"steps": arrays.add_whole(steps)} if (steps >= 0).all() else {"values": arrays.add_whole(whole)}
    reals = values.cast(pa.float64(), safe=False).fill_null(np.nan)
    coded = pc.dictionary_encode(reals)
    if len(coded.dictionary) * 2 > len(reals):
        return {"values": arrays.add(reals.to_numpy())}
    return {"codes": arrays.add_whole(coded.indices.to_numpy()), "reals": arrays.add(coded.dictionary.to_numpy())}
