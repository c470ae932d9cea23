"""Tables -> one block of text for the page, without loss. `web/data.js` reads it.

The block is JSON. A table sorted by `slot` is cut into parts, and any other is one part. Each column of a part is
base64 of its own zlib stream, so the page unpacks only the columns and the periods that a form reads. Users' text
travels inside those streams, so none of it is ever part of the page's markup.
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

PART_ROWS = 32_768


def pack_table(name: str, table: pa.Table) -> str:
    """Its entry in the block, which depends on nothing else."""
    if "slot" in table.column_names and (np.diff(table["slot"].to_numpy()) < 0).any():
        raise ValueError(f"the table {name} is not sorted by slot, so the page would look up wrong rows in it")
    size = PART_ROWS if "slot" in table.column_names else len(table) + 1
    return _json([_part(table.slice(start, size)) for start in range(0, len(table) or 1, size)])


def join_tables(packed: Iterable[tuple[str, str]], facts: Mapping[str, Any]) -> str:
    """The block, from each table's name and what `pack_table` made of it."""
    entries: dict[str, str] = {}
    for name, text in packed:
        if name in entries:
            raise ValueError(f"two forms define the table {name}")
        entries[name] = f'"{name}":{text}'
    return f'{{"facts":"{_squeezed(_json(facts).encode())}","tables":{{{",".join(entries.values())}}}}}'


def _part(rows: pa.Table) -> dict[str, Any]:
    columns = {name: _column(rows[name].combine_chunks()) for name in rows.column_names}
    last_slot = rows["slot"][-1].as_py() if "slot" in columns and len(rows) else None
    return {"length": len(rows), "last_slot": last_slot, "columns": columns}


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _squeezed(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content, 4)).decode()


def _real_array(values: np.ndarray) -> list[Any]:
    """Its type, its length and its bytes."""
    return [values.dtype.name, len(values), _squeezed(values.tobytes())]


def _whole_array(values: np.ndarray) -> list[Any]:
    """The lowest bytes of all the numbers come first, then the next: like bytes then lie together, and pack smaller."""
    narrow = values.astype(np.min_scalar_type(int(values.max(initial=0))))
    planes = narrow.view(np.uint8).reshape(-1, narrow.itemsize).T
    return [narrow.dtype.name, len(narrow), _squeezed(planes.tobytes())]


def _column(values: pa.Array) -> dict[str, Any]:
    """Text as codes into a list; rising whole numbers as steps; reals as codes where they repeat. Empty is NaN."""
    if pa.types.is_dictionary(values.type):
        # An enum lists every value that it could hold, such as the objects of other units.
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_temporal(kind):
        values = values.cast(pa.timestamp("ms"), safe=False).cast(pa.int64())
    elif not is_number(kind):
        coded = pc.dictionary_encode(values, null_encoding="encode")
        words = _squeezed(_json(coded.dictionary.to_pylist()).encode())
        return {"codes": _whole_array(coded.indices.to_numpy()), "words": words}
    if pa.types.is_integer(values.type) and not values.null_count:
        whole = values.to_numpy().astype(np.int64)
        if whole.min(initial=0) >= 0 and whole.max(initial=0) < 2**32:
            steps = np.diff(whole, prepend=0)
            return {"steps": _whole_array(steps)} if (steps >= 0).all() else {"values": _whole_array(whole)}
    reals = values.cast(pa.float64(), safe=False).fill_null(np.nan)
    coded = pc.dictionary_encode(reals)
    if len(coded.dictionary) * 2 > len(reals):
        return {"values": _real_array(reals.to_numpy())}
    return {"codes": _whole_array(coded.indices.to_numpy()), "reals": _real_array(coded.dictionary.to_numpy())}
