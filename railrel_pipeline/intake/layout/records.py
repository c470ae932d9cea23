"""Make each row of a block one record: repeat what is written once for several rows, and fold a record that takes
several rows into its first."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import is_total, shown, tidy
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.sample import TIME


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
        block.columns[index] = cells.take(np.where(repeated, above[1:], places[1:]))
        block.repeated[index] = block.repeated.get(index, False) | (repeated & lasting[above[1:]])
        last[index] = cells[above[-1]].as_py()


def fold_tall_records(block: Block, source: Source, layout: Layout) -> Block:
    """A row that repeats cells of the row above and has nothing of its own to tell it apart is no record.

    Its own text can only be more of a description, or the time under a date. That is added to the row above.
    """
    read = layout.read_indexes
    repeats = [mask for index, mask in block.repeated.items() if index in read]
    if not np.any(repeats):
        return block
    continues = np.any(repeats, axis=0)
    continues[list(block.broken)] = False
    own = {index: _is_filled(block, index) & ~_repeats(block, index) for index in read}
    appendable = _appendable(block, source, layout, own)
    for index, filled in own.items():
        continues &= ~filled | appendable.get(index, False)
    if not continues.any():
        return block
    for index in appendable:
        _append_to_first_rows(block, index, own[index] & continues, continues)
    kept = np.flatnonzero(~continues)
    broken = {int(np.searchsorted(kept, position)): why for position, why in block.broken.items()}
    columns = [column.take(kept) for column in block.columns]
    return Block(block.rows[kept], columns, block.encoding, broken, continuations=int(continues.sum()))


def _repeats(block: Block, index: int) -> np.ndarray:
    return block.repeated.get(index, np.zeros(len(block), bool))


def _is_filled(block: Block, index: int) -> np.ndarray:
    blank = pc.match_substring_regex(block.columns[index].cast(pa.binary()), r"^\s*$")
    return ~blank.to_numpy(zero_copy_only=False)


def _appendable(block: Block, source: Source, layout: Layout, own: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """For a column, the rows in which a cell of their own does not make them another record."""

    def merged(*names: str) -> np.ndarray:
        indexes = [layout.columns[name].index for name in names if name in layout.columns]
        return np.any([_repeats(block, index) & _is_filled(block, index) for index in indexes], axis=0)

    same_event = np.broadcast_to(merged("started_at", "date", "time"), len(block))
    found = {}
    for name, column in layout.columns.items():
        field = source.field(name)
        if not field or column.others or any(column.index in indexes for indexes in layout.filters.values()):
            continue
        if field.descriptive:
            found[column.index] = same_event
        elif name == "description":
            # Without a code, the description is all that tells two findings of one inspection apart.
            found[column.index] = same_event & merged("code", "id")
        elif field.kind == "moment" and own[column.index].any():
            found[column.index] = _times_under_dates(block, column.index) & merged("object")
    return found


def _times_under_dates(block: Block, index: int) -> np.ndarray:
    cells = [shown(cell).strip() for cell in block.cells(index, np.arange(len(block)))]
    is_time = np.array([bool(TIME.fullmatch(cell)) for cell in cells])
    is_date = np.array([bool(cell) and ":" not in cell for cell in cells])
    return is_time & np.concatenate([[False], is_date[:-1]])


def _append_to_first_rows(block: Block, index: int, appended: np.ndarray, continues: np.ndarray) -> None:
    if not appended.any():
        return
    cells = block.columns[index].cast(pa.binary()).to_pylist()
    first_rows = np.maximum.accumulate(np.where(continues, 0, np.arange(len(block))))
    for position in np.flatnonzero(appended):
        cells[first_rows[position]] += b" " + shown(cells[position].decode("latin-1")).encode("latin-1")
    block.columns[index] = pa.array(cells, pa.binary())
