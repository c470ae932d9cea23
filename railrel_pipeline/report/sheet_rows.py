"""The data rows of a sheet, as SpreadsheetML. Text is always an inline string, so it never becomes a formula."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name

from railrel_pipeline.core.messages import tr
from railrel_pipeline.report.parts import Column, Words, is_number
from railrel_pipeline.report.text_arrays import as_bytes, joined
from railrel_pipeline.schemas.inputs import RISK_LEVELS

TONES = ("plain", "true", "false", *RISK_LEVELS)
_ROWS_AT_ONCE = 5000
_LONGEST_TEXT = 32_000
_DAYS_BEFORE_1970 = 25_569
_ESCAPES = (
    ("&", "&amp;"),
    ("<", "&lt;"),
    (">", "&gt;"),
    ("_(x[0-9A-Fa-f]{4}_)", r"_x005F_\1"),
    (r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]", "\ufffd"),
)
_ANY_ESCAPE = "|".join(pattern for pattern, _ in _ESCAPES)


def rows_xml(
    rows: pa.Table, columns: Sequence[Column], styles: Sequence[Sequence[str]], first_row: int
) -> Iterator[bytes]:
    """`styles` holds each column's style number for each of `TONES`."""
    for batch in rows.combine_chunks().to_batches(_ROWS_AT_ONCE):
        numbers = pa.array(np.arange(first_row, first_row + len(batch))).cast(pa.string())
        first_row += len(batch)
        cells = [
            _cells(batch, column, xl_col_to_name(i), numbers, styles[i]).fill_null("")
            for i, column in enumerate(columns)
        ]
        yield as_bytes(joined('<row r="', numbers, '">', *cells, "</row>"))


def _cells(batch: pa.RecordBatch, column: Column, letter: str, numbers: pa.Array, styles: Sequence[str]) -> pa.Array:
    style: pa.Array | str = styles[0]
    if column.tone:
        tones = pc.index_in(batch[column.tone].cast(pa.string()), pa.array(TONES)).fill_null(0)
        style = pa.array(styles).take(tones)
    start = (f'<c r="{letter}', numbers, '" s="', style)
    values = batch[column.name]
    if pa.types.is_boolean(values.type):
        values = _worded(values.cast(pa.string()), column.words or {"true": ("yes", "да"), "false": ("no", "нет")})
    elif column.words:
        values = _worded(values.cast(pa.string()), column.words)
    if pa.types.is_temporal(values.type):
        microseconds = values.cast(pa.timestamp("us")).cast(pa.int64()).cast(pa.float64(), safe=False)
        values = pc.add(pc.divide(microseconds, 86_400e6), _DAYS_BEFORE_1970)
    if pa.types.is_floating(values.type):
        values = pc.if_else(pc.is_finite(values), values, None)
    texts = values.cast(pa.string())
    if is_number(values.type):
        return joined(*start, '"><v>', texts, "</v></c>")
    return joined(*start, '" t="inlineStr"><is><t xml:space="preserve">', _escaped(texts), "</t></is></c>")


def _worded(values: pa.Array, words: Mapping[str, Words]) -> pa.Array:
    found = pa.array([tr(*pair) for pair in words.values()]).take(pc.index_in(values, pa.array(list(words))))
    return pc.coalesce(found, values)


def _escaped(values: pa.Array) -> pa.Array:
    coded = pc.dictionary_encode(values)
    texts = pc.utf8_slice_codeunits(coded.dictionary, 0, _LONGEST_TEXT)
    if pc.any(pc.match_substring_regex(texts, _ANY_ESCAPE)).as_py():
        for pattern, replacement in _ESCAPES:
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts.take(coded.indices)
