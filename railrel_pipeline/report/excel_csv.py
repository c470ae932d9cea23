"""CSV as a Russian Excel reads it: UTF-8 with a mark, semicolons, decimal commas, and 1 or 0 for a flag."""

import codecs
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import NOT_TEXT_TO_EXCEL
from railrel_pipeline.report.text_arrays import as_bytes, joined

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


def lines(columns: Iterable[pa.DictionaryArray]) -> bytes:
    *others, last = (column.dictionary_decode() for column in columns)
    return as_bytes(joined(*others, joined(last, "\r\n"), separator=";"))


def _guarded(texts: pa.Array) -> pa.Array:
    texts = pc.replace_substring_regex(texts, f"^{NOT_TEXT_TO_EXCEL}", r"'\1")
    return joined('"', pc.replace_substring(texts, '"', '""'), '"')
