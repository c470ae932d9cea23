"""What every container is turned into: sheets of text cells, handed over a block of rows at a time."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pyarrow as pa

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr

HEAD_ROWS = 100
"""The header must lie within this many rows."""
CODED = pa.dictionary(pa.int32(), pa.binary())


class BadFile(Exception):
    """A whole file cannot be read; the message tells the user why, and the reader adds the file's name."""


@dataclass
class Block:
    rows: np.ndarray
    """The number of each row, as Excel shows it."""
    columns: list[pa.Array]
    """Undecoded text without nulls, plain or dictionary-encoded."""
    encoding: str = "utf-8"
    broken: dict[int, str] = field(default_factory=dict)
    """Why a row, by its position, cannot be trusted to have its cells in their columns."""

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: int, positions: np.ndarray) -> list[str]:
        return [cell.decode(self.encoding, "replace") for cell in self.columns[column].take(positions).to_pylist()]


@dataclass
class Sheet:
    name: str
    head: list[list[str]]
    """Its first HEAD_ROWS rows."""
    blocks: Callable[[int, int, Collection[int]], Iterator[Block]]
    """Given the number of rows to skip, the width of the table and the columns worth dictionary-encoding."""
    form: str
    """The kind of file, for `railrel check`."""
    commas_doubtful: bool = False
    """Nothing in its form suggests a decimal comma, so the comma of a lone 1,234 may part thousands."""
    hidden: bool = False


def block_of(rows: Sequence[Sequence[str]], numbers: np.ndarray, width: int) -> Block:
    columns = list(zip_longest(*rows, fillvalue=""))[:width]
    columns += [("",) * len(rows)] * (width - len(columns))
    return Block(numbers, [pa.array(column, pa.string()).cast(pa.binary()) for column in columns])


def sheet_of(name: str, rows: list[list[str]], form: str, *, hidden: bool = False) -> Sheet:
    """A sheet that is already in memory. One with a name is a workbook's, where numbers are seldom text."""

    def blocks(skip: int, width: int, coded: Collection[int]) -> Iterator[Block]:
        for first in range(skip, len(rows), 100_000):
            part = rows[first : first + 100_000]
            yield block_of(part, np.arange(len(part)) + first + 1, max(width, *map(len, part)))

    return Sheet(name, rows[:HEAD_ROWS], blocks, form, commas_doubtful=bool(name), hidden=hidden)


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def damaged() -> BadFile:
    return BadFile(
        tr(
            "the file is damaged or cut short; save or copy it again",
            "файл повреждён или записан не до конца; сохраните или скопируйте его заново",
        )
    )


def protected() -> BadFile:
    return BadFile(
        tr("it is protected by a password; save a copy without one", "файл защищён паролем; сохраните копию без пароля")
    )


def check_cells(cells: int) -> None:
    if cells > limits.SHEET_CELLS:
        raise BadFile(
            tr(
                f"a sheet stretches over more than {limits.SHEET_CELLS} cells; delete stray far cells, "
                "or save it as CSV",
                f"лист занимает больше {limits.SHEET_CELLS} ячеек; "
                "удалите случайные дальние ячейки или сохраните как CSV",
            )
        )
