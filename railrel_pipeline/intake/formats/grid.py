"""What every container is turned into: sheets of text cells, handed over a block of rows at a time."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, zip_longest

import numpy as np
import pyarrow as pa

from railrel_pipeline.cells.text import Reason
from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr

HEAD_ROWS = 100
"""The header must lie within this many rows."""
BLOCK_ROWS = 100_000
_MOST_BYTES_OF_CHARACTER = 4
CODED = pa.dictionary(pa.int32(), pa.binary())
Merge = tuple[int, int, int, int]
"""The top row, left column, bottom row and right column of a merged cell, from 0."""


class BadFile(Exception):
    """A whole file cannot be read; the message tells the user why, and the reader adds the file's name."""


class OtherForm(BadFile):
    """The file holds its data in a form that no source reads."""


@dataclass
class Block:
    rows: np.ndarray
    """The number of each row, as Excel shows it."""
    columns: list[pa.Array]
    """Undecoded text without nulls, plain or dictionary-encoded."""
    encoding: str = "utf-8"
    broken: dict[int, Reason] = field(default_factory=dict)
    """Why a row, by its position, cannot be trusted to have its cells in their columns."""
    repeated: dict[int, np.ndarray] = field(default_factory=dict)
    """For a column, the rows whose cell only repeats the one above, being merged with it."""
    continuations: int = 0
    """The rows that were taken out because they only continue the record above."""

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
    merges: Sequence[Merge] = ()
    days_ahead: int = 0
    """What to add to a date stored as a bare number, in a workbook that counts from 1904."""
    first_rows: Callable[[], list[list[str]]] | None = None
    """Fetches the first rows of data, where `head` holds only the header."""
    int96: Collection[int] = ()
    """The columns of Parquet's old timestamps, which do not say whether they are in UTC."""


def block_of(rows: Sequence[Sequence[str]], numbers: np.ndarray, width: int) -> Block:
    columns = list(zip_longest(*(row if len(row) <= width else row[:width] for row in rows), fillvalue=""))
    columns += [("",) * len(rows)] * (width - len(columns))
    return Block(numbers, [pa.array(column, pa.string()).cast(pa.binary()) for column in columns])


def sheet_of(name: str, rows: list[list[str]], form: str, merges: Sequence[Merge] = ()) -> Sheet:
    """A sheet that is already in memory. One with a name is a workbook's, where numbers are seldom text."""
    check_columns(rows[:HEAD_ROWS])
    repeated = _repeat_merged_cells(rows, merges)
    check_text_of(rows)

    def blocks(skip: int, width: int, coded: Collection[int]) -> Iterator[Block]:
        for first in range(skip, len(rows), BLOCK_ROWS):
            part = rows[first : first + BLOCK_ROWS]
            block = block_of(part, np.arange(len(part)) + first + 1, max(width, *map(len, part)))
            block.repeated = {column: mask[first : first + BLOCK_ROWS] for column, mask in repeated.items()}
            yield block

    return Sheet(name, rows[:HEAD_ROWS], blocks, form, commas_doubtful=bool(name), merges=merges)


def _repeat_merged_cells(rows: list[list[str]], merges: Sequence[Merge]) -> dict[int, np.ndarray]:
    """Write a cell that is merged down into each of its rows, and tell where that was done."""
    repeated: dict[int, np.ndarray] = {}
    for top, left, bottom, _ in merges:
        if bottom > top and top < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                below += [""] * (left + 1 - len(below))
                below[left] = rows[top][left]
            if left not in repeated:
                repeated[left] = np.zeros(len(rows), bool)
            repeated[left][top + 1 : bottom + 1] = True
    return repeated


def column_letter(index: int) -> str:
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def cell_place(sheet: str, row: int, index: int | None = None) -> str:
    """Where a cell stands, or without an `index`, a row."""
    parts = [tr(f"sheet {sheet}", f"лист {sheet}")] if sheet else []
    parts.append(tr(f"row {row}", f"строка {row}"))
    if index is not None:
        parts.append(tr(f"column {column_letter(index)}", f"столбец {column_letter(index)}"))
    return ", ".join(parts)


def damaged() -> BadFile:
    return BadFile(
        tr(
            "the file is damaged or cut short; save or copy it again",
            "файл повреждён или записан не до конца; сохраните или скопируйте его заново",
        )
    )


def other_form(english: str, russian: str) -> OtherForm:
    return OtherForm(
        tr(
            f"this is {english}, which railrel does not read; export the data as CSV or XLSX, with one row of headings "
            "and a row for each record",
            f"это {russian}; такие файлы railrel не читает. Выгрузите данные в CSV или XLSX: строка заголовков и по "
            "строке на каждую запись",
        )
    )


def protected() -> BadFile:
    return BadFile(
        tr("it is protected by a password; save a copy without one", "файл защищён паролем; сохраните копию без пароля")
    )


def check_columns(rows: Iterable[Sequence[str]]) -> None:
    for number, row in enumerate(rows, 1):
        if len(row) <= limits.FILLED_COLUMNS:
            continue
        if len(row) > limits.COLUMNS or len(row) - row.count("") > limits.FILLED_COLUMNS:
            raise BadFile(
                tr(
                    f"row {number} has too many columns, {len(row)}; the limit is {limits.FILLED_COLUMNS} filled ones "
                    f"and {limits.COLUMNS} in all. Remove those that are not needed",
                    f"в строке {number} слишком много столбцов: {len(row)}; предел — {limits.FILLED_COLUMNS} "
                    f"заполненных и {limits.COLUMNS} всего. Удалите лишние",
                )
            )


def check_text(size: int) -> None:
    """Formats store a text once for any number of cells, so a small file can fill the memory when it is read."""
    if size > limits.TEXT_BYTES:
        most = limits.TEXT_BYTES // limits.MB
        raise BadFile(
            tr(
                f"its cells hold more than {most} MB of text, which is the limit; remove the column with long "
                "texts, or split the file",
                f"в ячейках больше {most} МБ текста, а это предел; удалите столбец с длинными текстами или "
                "разделите файл",
            )
        )


def check_text_of(rows: Sequence[Sequence[str]]) -> None:
    if sum(map(len, chain.from_iterable(rows))) * _MOST_BYTES_OF_CHARACTER > limits.TEXT_BYTES:
        uses = Counter(chain.from_iterable(rows))
        check_text(sum(len(text.encode(errors="replace")) * count for text, count in uses.items()))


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
