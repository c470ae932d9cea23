"""Make each row of a block one record: repeat what is written once for several rows, and fold a record that takes
several rows into its first."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import EXACT, Reason, is_total, shown, tidy
from railrel_pipeline.intake.formats.grid import Block, check_text
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.sample import TIME
from railrel_pipeline.intake.layout.stacked_ends import ends_under_starts, start_indexes

_ATTRIBUTES = ("category", "status", "card", "cause", "event_kind", "safety_violation", "dangerous")
_LENGTHS = ("duration_h", "ended_at", "end_date", "end_time")
"""These describe an event, and unlike its code or its train do not say which event it is."""


def fill_down(block: Block, last: dict[int, bytes]) -> None:
    """Repeat the cell above in each empty cell of these columns, except in rows that are empty throughout."""
    has_cells = np.any([pc.binary_length(column.cast(pa.binary())).to_numpy() > 0 for column in block.columns], axis=0)
    for index in last:
        cells = pa.concat_arrays([pa.array([last[index]]), block.columns[index].cast(pa.binary())])
        coded = cells.dictionary_encode()
        texts = [tidy(cell.decode(block.encoding, "replace")) for cell in coded.dictionary.to_pylist()]
        filled = np.array([bool(text) for text in texts])[coded.indices.to_numpy()]
        lasting = filled & ~np.array([is_total(text) for text in texts])[coded.indices.to_numpy()]
        places = np.arange(len(cells))
        above = np.maximum.accumulate(np.where(lasting, places, 0))
        repeated = has_cells & ~filled[1:]
        taken = np.where(repeated, above[1:], places[1:])
        check_text(int(pc.binary_length(cells).to_numpy()[taken].sum(dtype=np.int64)))
        block.columns[index] = cells.take(taken)
        block.repeated[index] = block.repeated.get(index, False) | (repeated & lasting[above[1:]])
        last[index] = cells[above[-1]].as_py()


def fold_tall_records(block: Block, source: Source, layout: Layout) -> Block:
    """A row that repeats cells of the row above, and has nothing of its own to tell it apart, is no record.

    What it does have, such as more of a description or the time under a date, is added to the record's first row.
    """
    read = layout.read_indexes
    continues = np.any([_repeats(block, index) for index in read], axis=0)
    continues[list(block.broken)] = False
    own = {index: _is_filled(block, index) & ~_repeats(block, index) for index in read} if continues.any() else {}
    if own and (is_end := ends_under_starts(block, layout)).any():
        own |= {index: own[index] & ~is_end for index in start_indexes(layout)}
    addable = _addable(block, source, layout, own) if own else {}
    for index, filled in own.items():
        continues &= ~filled | addable.get(index, False)
    if not continues.any():
        return block
    names = {column.index: name for name, column in layout.columns.items()}
    cells = {index: block.columns[index].cast(pa.binary()).to_pylist() for index in addable}
    first = 0
    for position in range(len(block) if addable else 0):
        if continues[position]:
            extra = [(names[index], cells[index]) for index in addable if own[index][position]]
            continues[position] = _added_to_record(block, first, position, extra)
        if not continues[position]:
            first = position
    for index, column in cells.items():
        block.columns[index] = pa.array(column, pa.binary())
    kept = np.flatnonzero(~continues)
    broken = {int(np.searchsorted(kept, position)): why for position, why in block.broken.items()}
    columns = [column.take(kept) for column in block.columns]
    return Block(block.rows[kept], columns, block.encoding, broken, continuations=int(continues.sum()))


def _added_to_record(block: Block, first: int, position: int, own: list[tuple[str, list[bytes]]]) -> bool:
    """Whether a row could be added to the record above. `own` holds the field and the cells of each column in which
    the row has something of its own."""
    differing = {name for name, cells in own if cells[first].strip() not in (b"", cells[position].strip())}
    if differing.intersection(_LENGTHS) - _joined_times(own, first, position):
        return False
    if differing.intersection(_ATTRIBUTES):
        block.broken[position] = Reason(
            f"merged cells make this row a part of the record in row {block.rows[first]}, but it gives another value "
            "for the same column; keep one value",
            f"из-за объединённых ячеек эта строка входит в запись строки {block.rows[first]}, но значение в том же "
            "столбце у неё другое; оставьте одно значение",
        )
        return False
    for name, cells in own:
        more = cells[position].removeprefix(EXACT.encode())
        cells[first] = cells[first] + b" " + more if name in differing else cells[position]
    return True


def _joined_times(own: list[tuple[str, list[bytes]]], first: int, position: int) -> set[str]:
    """The ends that have their date in the first row and their time in this one."""
    return {
        name
        for name, cells in own
        if name == "ended_at" and TIME.fullmatch(shown(cells[position].decode("latin-1"))) and b":" not in cells[first]
    }


def _repeats(block: Block, index: int) -> np.ndarray:
    return block.repeated.get(index, np.zeros(len(block), bool))


def _is_filled(block: Block, index: int) -> np.ndarray:
    blank = pc.match_substring_regex(block.columns[index].cast(pa.binary()), r"^\s*$")
    return ~blank.to_numpy(zero_copy_only=False)


def _addable(block: Block, source: Source, layout: Layout, own: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """For a column, the rows in which a cell of their own need not make them another record."""

    def merged(*names: str) -> np.ndarray:
        indexes = [index for name in names if name in layout.columns for index in layout.columns[name].indexes]
        rows = [_repeats(block, index) & _is_filled(block, index) for index in indexes]
        return np.any([np.zeros(len(block), bool), *rows], axis=0)

    same_object = merged("object")
    same_event = same_object & merged("started_at", "date", "time")
    filtering = {index for indexes in layout.filters.values() for index in indexes}
    found = {}
    for name, column in layout.columns.items():
        field = source.field(name)
        if not field or column.others or column.index in filtering or not own[column.index].any():
            continue
        if field.descriptive or name in (*_ATTRIBUTES, *_LENGTHS):
            found[column.index] = same_event
        elif name == "description":
            # Without a code, the description is all that tells two findings of one inspection apart.
            found[column.index] = same_event & merged("code", "id")
        elif field.kind == "moment":
            found[column.index] = same_object & _times_under_dates(block, column.index)
    return found


def _times_under_dates(block: Block, index: int) -> np.ndarray:
    cells = [shown(cell).strip() for cell in block.cells(index, np.arange(len(block)))]
    is_time = np.array([bool(TIME.fullmatch(cell)) for cell in cells])
    is_date = np.array([bool(cell) and ":" not in cell for cell in cells])
    return is_time & np.concatenate([[False], is_date[:-1]])
