"""The data rows of a sheet, as SpreadsheetML. Text is always an inline string, so it never becomes a formula.

Each distinct value of a column is spelt once. A cell has no address, as it follows the one before it: the text is then
shorter, and repeats so well that it packs in half the time.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from html import escape
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report.parts import Column, Words, is_number

Styles: TypeAlias = str | pa.Array
"""The number of a column's style, or of each of its cells'."""

_ROWS_AT_ONCE = 12_000
_LONGEST_TEXT = 32_000
_DAYS_BEFORE_1970 = 25_569
_FLAGS: Mapping[str, Words] = {"true": ("yes", "да"), "false": ("no", "нет")}
_NOT_IN_XML = "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff"
_ILLEGAL = re.compile(f"[{_NOT_IN_XML}]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NEEDS_CARE = re.compile(f"[&<>_{_NOT_IN_XML}]")
_text = cache(pa.scalar)
"""Arrow takes longer to convert a Python string than to join a short column with it."""


def rows_xml(
    rows: pa.Table, columns: Sequence[Column], styles: Sequence[Styles], first_row: int
) -> Iterator[memoryview]:
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        batch = rows[part]
        cells = [
            _cells(batch[column.name].combine_chunks(), column, style if isinstance(style, str) else style[part])
            for column, style in zip(columns, styles, strict=True)
        ]
        numbers = pa.array(np.arange(len(batch)) + first_row + start).cast(pa.string())
        lines = _joined('<row r="', numbers, '">', *cells, "</row>", empty="<c/>")
        _, ends, end_to_end = lines.buffers()  # as Arrow holds them, which saves a copy
        yield memoryview(end_to_end)[: np.frombuffer(ends, np.int32)[len(lines)]]


def _joined(*parts: pa.Array | str, empty: str | None = None) -> pa.Array:
    """Row by row. A part that is empty is written as `empty` or, without that, makes the whole empty."""
    options = pc.JoinOptions("replace", empty) if empty else None
    arguments = [_text(part) if isinstance(part, str) else part for part in (*parts, "")]
    return pc.call_function("binary_join_element_wise", arguments, options)


def _cells(values: pa.Array, column: Column, style: Styles) -> pa.Array:
    if values.null_count == len(values):
        return pa.nulls(len(values), pa.string())
    coded = values.dictionary_encode()
    distinct = coded.dictionary
    if len(distinct) > len(values):  # an enum lists every value that it could hold
        return _cells(coded.dictionary_decode(), column, style)
    if pa.types.is_temporal(distinct.type) or (is_number(distinct.type) and not column.words):
        content = ('"><v>', _numbers(distinct, column), "</v></c>")
    else:
        texts = _texts(distinct, column)
        spaced = ' xml:space="preserve"' if any(text != text.strip() or "\n" in text for text in texts) else ""
        content = (f'" t="inlineStr"><is><t{spaced}>', pa.array(texts, pa.string()), "</t></is></c>")
    if isinstance(style, str):
        return _joined('<c s="', style, *content).take(coded.indices)
    return _joined('<c s="', style, _joined(*content).take(coded.indices))


def _numbers(values: pa.Array, column: Column) -> pa.Array:
    if pa.types.is_temporal(values.type):
        microseconds = values.cast(pa.timestamp("us")).cast(pa.int64()).to_numpy()
        values = pa.array(microseconds / 86_400e6 + _DAYS_BEFORE_1970)
    elif pa.types.is_floating(values.type):
        reals = values.to_numpy()
        if (empty := ~np.isfinite(reals) | (column.empty_if_zero and reals == 0)).any():
            values = pa.array(reals, mask=empty)
    return values.cast(pa.string())


def _texts(values: pa.Array, column: Column) -> list[str]:
    words = column.words or (_FLAGS if pa.types.is_boolean(values.type) else {})
    texts: list[str] = (values if pa.types.is_string(values.type) else values.cast(pa.string())).to_pylist()
    if words:
        texts = [tr(*words[text]) if text in words else text for text in texts]
    if column.spelt:
        texts = list(map(column.spelt, texts))
    if max(map(len, texts)) > _LONGEST_TEXT or _NEEDS_CARE.search("".join(texts)):
        texts = list(map(_escaped, texts))
    return texts


def _escaped(text: str) -> str:
    return escape(_LIKE_AN_ESCAPE.sub("_x005F_", _ILLEGAL.sub("\ufffd", text[:_LONGEST_TEXT])), quote=False)
