"""What the distinct cells of a column have been read as, so that Python parses each once in all of its blocks."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import BadValue

MOST_CELLS = 100_000


class CellCache:
    def __init__(self, kind: pa.DataType, read: Callable[[bytes], object]) -> None:
        """`read` returns a value of this kind, None, or a BadValue."""
        self.kind, self.read = kind, read
        self._forget()

    def _forget(self) -> None:
        self.cells, self.values = pa.array([], pa.binary()), pa.array([], self.kind)
        self.bad: dict[int, BadValue] = {}

    def of(self, distinct: pa.Array) -> tuple[pa.Array, dict[int, BadValue]]:
        """The value of each cell, empty for a bad one, and the bad ones by position."""
        if len(self.cells) > MOST_CELLS:
            self._forget()
        known = pc.index_in(distinct, self.cells)
        places = np.array(known.fill_null(-1))
        if known.null_count:
            places[places < 0] = len(self.cells) + np.arange(known.null_count)
            self._learn(distinct.filter(known.is_null()))
        at_fault = np.flatnonzero(np.isin(places, list(self.bad))).tolist() if self.bad else []
        return self.values.take(places), {position: self.bad[places[position]] for position in at_fault}

    def _learn(self, cells: pa.Array) -> None:
        read = list(map(self.read, cells.to_pylist()))
        self.bad |= {at: value for at, value in enumerate(read, len(self.cells)) if isinstance(value, BadValue)}
        values = pa.array([None if isinstance(value, BadValue) else value for value in read], self.kind)
        self.cells, self.values = pa.concat_arrays([self.cells, cells]), pa.concat_arrays([self.values, values])
