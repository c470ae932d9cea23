"""CSV as a Russian Excel reads it: UTF-8 with a mark, semicolons, decimal commas, and 1 or 0 for a flag."""

import codecs
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import NOT_TEXT_TO_EXCEL
from railrel_pipeline.report.text_arrays import joined

_PLAIN_HEADING = r"^[\p{L}_][\p{L}\d_]*$"


def heading_line(names: Iterable[str]) -> bytes:
    texts = pa.array(list(names), pa.string())
    headings = pc.if_else(pc.match_substring_regex(texts, _PLAIN_HEADING), texts, _guarded(texts))
    return codecs.BOM_UTF8 + ";".join(headings.to_pylist()).encode() + b"\r\n"


def coded_cells(values: pa.Array, *, users_text: bool) -> pa.DictionaryArray:
    """One column's fields. A user's text is quoted, and marked where Excel would not keep it as text."""
    if pa.types.is_boolean(values.type):
        values = values.cast(pa.int8())
    elif pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    coded = pc.dictionary_encode(values, null_encoding="encode")
    texts = coded.dictionary.cast(pa.string())
    if pa.types.is_floating(values.type) or pa.types.is_decimal(values.type):
        texts = pc.replace_substring(texts, ".", ",")
    elif users_text:
        texts = _guarded(texts)
    return pa.DictionaryArray.from_arrays(coded.indices, texts.fill_null(""))


class Lines:
    """The lines of these columns. Each distinct field is held once, with the separator after it, and a line is the
    numbers of its fields."""

    def __init__(self, columns: Sequence[pa.DictionaryArray]) -> None:
        ends = [";"] * (len(columns) - 1) + ["\r\n"]
        fields = [joined(column.dictionary, end) for column, end in zip(columns, ends, strict=True)]
        self.fields = pa.concat_arrays(fields)
        firsts = np.cumsum([0, *map(len, fields[:-1])], dtype=np.int32)
        self.numbers = np.array([column.indices.to_numpy() for column in columns]).T + firsts

    def text(self, rows: np.ndarray | slice = slice(None)) -> bytes:
        taken = self.fields.take(self.numbers[rows].ravel())
        _, offsets, characters = taken.buffers()  # Arrow holds its strings end to end
        return characters[: np.frombuffer(offsets, np.int32)[len(taken)]].to_pybytes() if len(taken) else b""


def _guarded(texts: pa.Array) -> pa.Array:
    texts = pc.replace_substring_regex(texts, f"^{NOT_TEXT_TO_EXCEL}", r"'\1")
    return joined('"', pc.replace_substring(texts, '"', '""'), '"')
