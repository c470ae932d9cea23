"""The account of one file: how it was read, and what became of each row."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import shown
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Block
from railrel_pipeline.intake.layout.ambiguities import DateOrders, FileDoubts, cell_place
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.non_data_rows import Furniture
from railrel_pipeline.intake.layout.opening import SheetTable
from railrel_pipeline.intake.rows.convert import Converted

REJECTED = pa.schema(
    [
        ("file", pa.string()),
        ("sheet", pa.string()),
        ("row", pa.int64()),
        ("column", pa.string()),
        ("value", pa.string()),
        ("reason", pa.string()),
    ]
)
SHOWN_CHARACTERS = 300
_NO_ROWS = REJECTED.empty_table()


def stops_the_run(judged: int, rejected: int, min_rows: int, max_share: float) -> bool:
    """Whether a file has too many rejected rows. `judged` is the number of its rows that were not filtered."""
    return rejected > 0 and (rejected == judged or (rejected >= min_rows and rejected / judged > max_share))


@dataclass
class FileReport:
    name: str
    label: str
    """How messages name it."""
    orders: DateOrders
    sheets: list["SheetReport"] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    conflicts: pa.Table = field(default_factory=lambda: _NO_ROWS)
    filtered: Counter[str] = field(default_factory=Counter)
    """The rows that each rule left out."""
    matches: Counter[str] = field(default_factory=Counter)
    """The rows that each pattern and mapping of the settings matched."""

    @property
    def rows_filtered(self) -> int:
        return self.filtered.total()

    @property
    def matched(self) -> list[str]:
        return sorted(+self.matches)

    @property
    def rows_read(self) -> int:
        """The rows under the headers, less those that are not data; it owes nothing to the counts of either fate."""
        return sum(sheet.rows_seen - sheet.not_data.total() for sheet in self.sheets)

    @property
    def rejected(self) -> pa.Table:
        parts = [sheet.rejected for sheet in self.sheets if sheet.failed]
        return pa.concat_tables([*parts, self.conflicts]) if parts else self.conflicts


class SheetReport:
    def __init__(self, finder: HeaderFinder, file: FileReport, table: SheetTable) -> None:
        self.finder, self.source, self.file = finder, finder.source, file
        self.name, self.form, self.layout, self.years = table.sheet.name, table.sheet.form, table.layout, table.years
        self.doubts = FileDoubts(self.name, self.layout, table.sheet.commas_doubtful, file.orders)
        named = [
            self.layout.columns[f.name].index
            for f in self.source.fields
            if f.kind == "object" and f.name in self.layout.columns
        ]
        self.furniture = Furniture(table.above, named[0] if named else None)
        self.rows_seen = 0
        self.skipped: Counter[str] = Counter()
        self.failed: list[pa.Table] = []
        self.last_data_row = 0
        self.maybe_notes: list[int] = []

    @property
    def not_data(self) -> Counter[str]:
        return self.skipped + Counter(note=len(self.trailing_notes))

    @property
    def trailing_notes(self) -> list[int]:
        return [row for row in self.maybe_notes if row > self.last_data_row]

    @property
    def rejected(self) -> pa.Table:
        rows = pa.concat_tables(self.failed)
        return rows.filter(pc.invert(pc.is_in(rows["row"], pa.array(self.trailing_notes, pa.int64()))))

    def record(self, block: Block, converted: Converted, offset: int) -> None:
        """Account for a block that lies at `offset` among the converted rows."""
        self.rows_seen += len(block)
        causes = converted.faults.of_row[offset : offset + len(block)]
        is_data, kept = np.ones(len(block), bool), causes >= 0
        if len(failed := np.flatnonzero(kept)):
            filled = sum(pc.binary_length(c.take(failed).cast(pa.binary())).to_numpy() > 0 for c in block.columns)
            empty = failed[(filled == 0) & ~np.isin(failed, list(block.broken))]
            self.skipped["empty"] += len(empty)
            is_data[empty] = kept[empty] = False
            suspects = failed[kept[failed] & ~(converted.dated[offset + failed] & (filled > 2))]
            rows = zip(*(block.cells(index, suspects) for index in range(len(block.columns))), strict=True)
            for position, row in zip(suspects.tolist(), rows, strict=True):
                kind = self.furniture.kind(row)
                if kind in ("", "maybe_note") and self.finder.is_another_header(row, self.layout):
                    place = cell_place(self.name, int(block.rows[position]), 0)
                    raise BadFile(
                        tr(
                            f"{place}: a table with other columns begins here; give it a file or a sheet of its own",
                            f"{place}: здесь начинается таблица с другими столбцами; "
                            "вынесите её в отдельный файл или лист",
                        )
                    )
                if kind == "maybe_note":
                    self.maybe_notes.append(int(block.rows[position]))
                    is_data[position] = False
                elif kind and not (kind == "empty" and position in block.broken):
                    self.skipped[kind] += 1
                    is_data[position] = kept[position] = False
            if kept.any():
                self._reject(block, np.flatnonzero(kept), causes[kept], converted.faults.causes)
        if is_data.any():
            self.last_data_row = int(block.rows[is_data][-1])

    def _reject(self, block: Block, positions: np.ndarray, causes: np.ndarray, known: list[tuple[str, str]]) -> None:
        used, codes = np.unique(causes, return_inverse=True)
        fields = [known[cause][0] for cause in used]
        cells = np.full(len(positions), None, object)
        for name in set(fields):
            mine = np.array([one == name for one in fields])[codes]
            if (index := self._column_of(name)) is not None:
                written = block.cells(index, positions[mine])
                if name in self.layout.columns and (twin := self.layout.columns[name].twin) is not None:
                    pairs = zip(written, block.cells(twin, positions[mine]), strict=True)
                    written = [" / ".join(filter(None, pair)) for pair in pairs]
                cells[mine] = [shown(cell)[:SHOWN_CHARACTERS] for cell in written]
        size = len(positions)
        columns = [
            pa.repeat(self.file.name, size),
            pa.repeat(self.name, size),
            block.rows[positions],
            pa.array([name or tr("(whole row)", "(вся строка)") for name in fields]).take(codes),
            pa.array(cells, pa.string()),
            pa.array([known[cause][1] for cause in used]).take(codes),
        ]
        self.failed.append(pa.table(columns, schema=REJECTED))

    def _column_of(self, name: str) -> int | None:
        names = [name, *(field.name for field in self.source.fields if name and field.part_of == name)]
        return next((self.layout.columns[one].index for one in names if one in self.layout.columns), None)
