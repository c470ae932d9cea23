"""Join Parquet files of the same columns into one without decoding their rows, which no library of ours can do.

A Parquet file is `PAR1`, its groups of rows, a footer, the footer's length and `PAR1` again. Only the footer says where
each group lies. So the groups are copied as they are, and one new footer lists them all at their new places.

The footer is a struct in Thrift's compact encoding. Its fields are numbered by `parquet.thrift` of the Parquet format.
"""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, BinaryIO

_MARK = b"PAR1"
_SCHEMA, _ROW_COUNT, _GROUPS = 2, 3, 4  # in the footer
_CHUNKS, _GROUP_START, _GROUP_NUMBER = 1, 5, 7  # in a group of rows
_CHUNK_START, _PAGES = 2, 3  # in a chunk, which is one column of a group
_PAGE_STARTS = (9, 10, 11, 14)  # in `_PAGES`: of the data, the index, the dictionary and the Bloom filter

_TRUE, _FALSE, _I16, _I32, _I64, _BINARY, _LIST, _STRUCT = 1, 2, 4, 5, 6, 8, 9, 12
_FIXED_SIZES = {_TRUE: 0, _FALSE: 0, 3: 1, 7: 8}
"""A flag is all in its type; 3 is a byte, and 7 a real."""


class UnlikeFilesError(ValueError):
    """Their columns differ."""


class _Struct(dict[int, Any]):
    """The value of each field by its number. A list is a pair: the type of its items, and the items."""

    def __init__(self) -> None:
        self.types: dict[int, int] = {}

    def shift(self, fields: Iterable[int], by: int) -> None:
        self.update({field: self[field] + by for field in fields if self.get(field)})


def join_parquet(files: Iterable[bytes], path: Path) -> int:
    """There must be at least one file. Returns the number of rows."""
    footers = []
    with path.open("wb") as joined:
        joined.write(_MARK)
        for file in files:
            footer_start = len(file) - 8 - int.from_bytes(file[-8:-4], "little")
            footers.append(_read(io.BytesIO(file[footer_start:]), _STRUCT))
            for group in footers[-1][_GROUPS][1]:
                _move(group, joined.tell() - len(_MARK))
            joined.write(memoryview(file)[len(_MARK) : footer_start])
        whole = footers[0]
        if any(footer[_SCHEMA] != whole[_SCHEMA] for footer in footers):
            raise UnlikeFilesError(path)
        whole[_ROW_COUNT] = sum(footer[_ROW_COUNT] for footer in footers)
        whole[_GROUPS] = _STRUCT, [group for footer in footers for group in footer[_GROUPS][1]]
        ending = _encoded(whole, _STRUCT)
        joined.write(ending + len(ending).to_bytes(4, "little") + _MARK)
    return int(whole[_ROW_COUNT])


def _move(group: _Struct, by: int) -> None:
    group.shift([_GROUP_START], by)
    group.pop(_GROUP_NUMBER, None)
    for chunk in group[_CHUNKS][1]:
        chunk.shift([_CHUNK_START], by)
        chunk[_PAGES].shift(_PAGE_STARTS, by)
        for field in chunk.keys() - {_CHUNK_START, _PAGES}:  # optional indexes, which hold places of their own
            del chunk[field]


def _read_count(stream: BinaryIO) -> int:
    """Seven bits a byte, the lowest first. The eighth bit says that more follow."""
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * _read_count(stream)


def _count(count: int) -> bytes:
    return bytes([count]) if count < 128 else bytes([128 + count % 128]) + _count(count // 128)


def _read(stream: BinaryIO, kind: int) -> Any:
    if kind in (_I16, _I32, _I64):  # 0, -1, 1, -2 … are stored as 0, 1, 2, 3 …
        half, negative = divmod(_read_count(stream), 2)
        return -half - 1 if negative else half
    if kind == _BINARY:
        return stream.read(_read_count(stream))
    if kind == _LIST:  # one byte holds the length, unless that is 15 or more, and the type of the items
        length, of = divmod(stream.read(1)[0], 16)
        return of, [_read(stream, of) for _ in range(length if length < 15 else _read_count(stream))]
    if kind == _STRUCT:  # one byte holds the step to a field's number, unless that follows, and its type; 0 ends
        struct, field = _Struct(), 0
        while byte := stream.read(1)[0]:
            step, of = divmod(byte, 16)
            field = field + step if step else _read(stream, _I16)
            struct.types[field], struct[field] = of, _read(stream, of)
        return struct
    return stream.read(_FIXED_SIZES[kind])


def _encoded(value: Any, kind: int) -> bytes:
    if kind in (_I16, _I32, _I64):
        return _count(2 * value if value >= 0 else -2 * value - 1)
    if kind == _BINARY:
        return _count(len(value)) + bytes(value)
    if kind == _LIST:
        of, items = value
        head = bytes([16 * len(items) + of]) if len(items) < 15 else bytes([16 * 15 + of]) + _count(len(items))
        return head + b"".join(_encoded(item, of) for item in items)
    if kind == _STRUCT:
        fields, last = [], 0
        for field, inner in value.items():
            of, step, last = value.types[field], field - last, field
            fields += [bytes([16 * step + of]) if 0 < step < 16 else bytes([of]) + _encoded(field, _I16)]
            fields += [_encoded(inner, of)]
        return b"".join(fields) + b"\0"
    return bytes(value)
