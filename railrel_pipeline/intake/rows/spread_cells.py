"""One value that a file spreads over several columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.durations import SECONDS
from railrel_pipeline.cells.text import EXACT, Reason, is_blank, shown, tidy
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Column
from railrel_pipeline.intake.rows.faults import Faults

_ROUNDING_H = 0.051
"""The same duration in hours with one decimal and in minutes differs by no more than this."""


@dataclass(frozen=True)
class Cells:
    """The text of one field."""

    texts: pa.Array
    encoding: str
    unit: str


def rewritten(cells: pa.Array, encoding: str, rewrite: Callable[[str], str]) -> pa.Array:
    """Each distinct cell tidied and passed through a function, as UTF-8."""
    coded = cells.dictionary_encode()
    texts = [rewrite(tidy(cell.decode(encoding, "replace"))).encode() for cell in coded.dictionary.to_pylist()]
    return pa.array(texts, pa.binary()).take(coded.indices)


def joined_cells(block: Block, column: Column, name: str, faults: Faults) -> pa.Array:
    """The cells of a field that is joined as `either`, `text` or `clock`, as one column of UTF-8."""
    parts = [rewritten(block.columns[index], block.encoding, _unless_blank) for index in column.indexes]
    if column.joined_as == "either":
        return _either(parts, name, faults)
    texts = [pc.utf8_ltrim(part.cast(pa.string()), EXACT) for part in parts]
    if column.joined_as == "clock":
        texts = [_clock(texts)] if column.units[0] else [texts[0], _clock(texts[1:])]
    whole = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*texts, " "))
    # A lone cell keeps its mark of a stored number or time, and a unit without a number says nothing.
    alone = pc.equal(whole, texts[0]) if column.joined_as == "text" else False
    if name.endswith("_h"):
        whole = pc.if_else(pc.match_substring_regex(whole, r"[\d#]"), whole, "")
    return pc.if_else(alone, parts[0], whole.cast(pa.binary()))


def _unless_blank(cell: str) -> str:
    return "" if is_blank(shown(cell)) else cell


def _either(parts: list[pa.Array], name: str, faults: Faults) -> pa.Array:
    cells = parts[0]
    for part in parts[1:]:
        is_empty = pc.equal(cells, b"")
        differs = pc.and_(pc.not_equal(part, b""), pc.not_equal(part, cells))
        faults.add(
            pc.and_not(differs, is_empty).to_numpy(zero_copy_only=False),
            name,
            Reason(
                "both of its columns are filled; clear one, or choose one under columns in railrel.toml",
                "заполнены оба столбца; очистите один или выберите нужный в columns в railrel.toml",
            ),
        )
        cells = pc.if_else(is_empty, part, cells)
    return cells


def _clock(parts: list[pa.Array]) -> pa.Array:
    """9 and 5 as 9:05. Minutes without an hour give a text that is no time."""
    rest = [pc.utf8_lpad(part, 2, "0") for part in parts[1:]] or ["00"]
    is_empty = pc.equal(pc.binary_join_element_wise(*parts, ""), "")
    return pc.if_else(is_empty, "", pc.binary_join_element_wise(parts[0], *rest, ":"))


def summed_parts(parts: list[pa.Array], units: tuple[str, ...], name: str, faults: Faults) -> pa.Array:
    """One duration from its parts in hours, the largest unit first.

    Such columns may also give the whole duration twice, as 1.5 h and 90 min. Parts are told by being a whole number
    of the larger unit and less than one of it.
    """
    total = parts[-1].to_numpy(zero_copy_only=False)
    for part, unit in zip(reversed(parts[:-1]), reversed(units[:-1]), strict=True):
        larger, step = part.to_numpy(zero_copy_only=False), SECONDS[unit] / 3600
        only_one = (np.nan_to_num(larger) == 0) | (np.nan_to_num(total) == 0)
        adds_up = only_one | (np.isclose(larger / step, np.round(larger / step)) & (total < step) & (total > 0))
        faults.add(
            ~adds_up & ~(np.abs(larger - total) <= _ROUNDING_H * step),
            name,
            Reason(
                "its columns hold neither the parts of one duration nor the same duration in two units",
                "в столбцах продолжительности стоят не части одного значения и не одно значение в двух единицах",
            ),
        )
        both = np.where(np.isnan(larger), total, larger + np.nan_to_num(total))
        total = np.where(adds_up, np.round(both * 3600, 6) / 3600, total)
    return pa.array(total, from_pandas=True)
