"""The account of one file: how it was read, and what became of each row."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import Reason, shown
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Block, cell_place
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.non_data_rows import NonDataRows
from railrel_pipeline.intake.layout.opening import SheetTable
from railrel_pipeline.intake.rows.ambiguities import DateOrders, SheetResolver
from railrel_pipeline.intake.rows.convert import Converted
from railrel_pipeline.intake.rows.remarks import Remark, Tally, worded
from railrel_pipeline.intake.rules import Rule
from railrel_pipeline.schemas.inputs import WHOLE_ROW

REJECTED = pa.schema(
    [
        ("file", pa.string()),
        ("sheet", pa.string()),
        ("row", pa.int64()),
        ("column", pa.string()),
        ("value", pa.string()),
        *((name, pa.dictionary(pa.int32(), pa.string())) for name in ("reason", "reason_en", "reason_ru")),
    ]
)
SHOWN_CHARACTERS = 300
TELLING_ROWS = 5
"""From this many rows on, it is worth a warning that an optional column is empty, or a duration 0, in all of them."""
MOST_NOTES = 30
"""More lone cells than this below a table are rows that have lost their columns."""
_NO_ROWS = REJECTED.empty_table()


def reason_columns(reason: Reason) -> dict[str, str]:
    return {"reason": str(reason), "reason_en": reason.en, "reason_ru": reason.ru}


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
    warnings: list[str] = field(default_factory=list)
    conflicts: pa.Table = field(default_factory=lambda: _NO_ROWS)
    matches: Counter[str] = field(default_factory=Counter)
    """The rows that each pattern and mapping of the settings matched."""
    not_ours: int = 0
    """The accepted rows that are another service's."""
    unassigned: Counter[str] = field(default_factory=Counter)
    """For a heading of `ours`, those of them whose cell is empty."""
    left_out: list[pa.Table] = field(default_factory=list)
    """The failures that `keep` and `skip` left out, as far as they can be read."""
    stale_on: date | None = None
    """The first day on which it would be read otherwise, because a date in it is no longer ahead."""

    def holds_until(self, day: date | None) -> None:
        self.stale_on = min(filter(None, (day, self.stale_on)), default=None)

    @property
    def rows_read(self) -> int:
        """The rows under the headers, less those that are not data; it owes nothing to the counts of their fates."""
        return sum(sheet.rows_seen - sheet.not_data.total() for sheet in self.sheets)

    @property
    def filtered(self) -> Counter[str]:
        """The rows that each rule left out."""
        return sum((sheet.filtered for sheet in self.sheets), Counter())

    @property
    def rows_filtered(self) -> int:
        return self.filtered.total()

    @property
    def matched(self) -> list[str]:
        return sorted(+self.matches)

    @property
    def rejected(self) -> pa.Table:
        parts = [sheet.rejected for sheet in self.sheets if sheet.failed]
        return pa.concat_tables([*parts, self.conflicts]) if parts else self.conflicts

    @property
    def notes(self) -> list[str]:
        """What the user should know, though it does not stop the run."""
        columns = [note for sheet in self.sheets for note in sheet.notes()]
        return list(dict.fromkeys([*self.warnings, *columns, *map(_unassigned_note, (+self.unassigned).items())]))


def _unassigned_note(rows_of_heading: tuple[str, int]) -> str:
    heading, rows = rows_of_heading
    return tr(
        f"{rows} rows have nothing in the column '{heading}', so they are taken for another service's and do not "
        'count; to count them, add "" to its list under ours in railrel.toml',
        f"строк с пустой ячейкой в столбце «{heading}»: {rows}; они отнесены к другой службе и не учитываются; чтобы "
        'учесть их, добавьте "" в его список в ours в railrel.toml',
    )


class SheetReport:
    def __init__(self, finder: HeaderFinder, file: FileReport, table: SheetTable) -> None:
        self.finder, self.source, self.file = finder, finder.source, file
        self.name, self.form, self.layout, self.years = table.sheet.name, table.sheet.form, table.layout, table.years
        self.resolver = SheetResolver(table, file.orders, file.warnings.append)
        self.quiet_resolver = SheetResolver(table, file.orders, lambda _: None)
        objects = [one.name for one in self.source.fields if one.kind == "object" and one.name in self.layout.columns]
        self.non_data = NonDataRows(table.above, self.layout.columns[objects[0]].index if objects else None)
        self.rows_seen = self.rows_accepted = self.last_data_row = 0
        self.skipped: Counter[str] = Counter()
        self.failed: list[pa.Table] = []
        self.maybe_notes: dict[int, str] = {}
        """Rows that are notes if no data follows them, each with the rule that left it out, if one did."""
        self.left_out: Counter[str] = Counter()
        self.empty_columns = set(self.layout.columns)
        self.zero_columns = set(self.layout.columns)
        """Those that are empty, or 0, in every row accepted so far."""
        self.tallies: dict[tuple[Remark, str], Tally] = {}
        """For a remark and a field, the accepted rows of which it is true."""
        file.warnings += table.notes
        file.matches.update(rule.name for rule in table.matched)

    @property
    def not_data(self) -> Counter[str]:
        return self.skipped + Counter(note=len(self.trailing_notes))

    @property
    def trailing_notes(self) -> list[int]:
        rows = [row for row in self.maybe_notes if row > self.last_data_row]
        return rows if len(rows) <= MOST_NOTES else []

    @property
    def filtered(self) -> Counter[str]:
        return self.left_out - Counter(self.maybe_notes[row] for row in self.trailing_notes)

    @property
    def rejected(self) -> pa.Table:
        rows = pa.concat_tables(self.failed)
        return rows.filter(pc.invert(pc.is_in(rows["row"], pa.array(self.trailing_notes, pa.int64()))))

    def notes(self) -> list[str]:
        return [*self._column_notes(), *worded(self.tallies, self.source.name)]

    def rows_with(self, remark: Remark) -> int:
        return sum(tally.rows for (own, _), tally in self.tallies.items() if own is remark)

    def _column_notes(self) -> list[str]:
        if not self.rows_accepted or self.source.folder != "inbox":
            return []
        notes = []
        for name, column in self.layout.columns.items():
            one, many = self.source.field(name), self.rows_accepted >= TELLING_ROWS
            # In most registers no object has a date of closing or of change.
            if not one or one.descriptive or (self.source.registers and one.kind == "moment" and not column.mapping):
                continue
            if name in self.empty_columns and (many or column.mapping or self._leaves_no_end(name)):
                notes.append(
                    tr(
                        f"the column '{column.heading}' is read as {name} but is empty in every row; check that the "
                        "values are not in another column",
                        f"столбец «{column.heading}» читается как {name}, но пуст во всех строках; проверьте, не стоят "
                        "ли значения в другом столбце",
                    )
                )
            elif name in self.zero_columns and many:
                notes.append(
                    tr(
                        f"the column '{column.heading}' is 0 in every row; if it holds formulas, open the file in "
                        "Excel, calculate it and save it",
                        f"в столбце «{column.heading}» во всех строках 0; если там формулы, откройте файл в Excel, "
                        "пересчитайте и сохраните его",
                    )
                )
        return notes

    def _leaves_no_end(self, name: str) -> bool:
        ends = {"duration_h", "ended_at", "end_date", "end_time"}
        return name in ends and ends & self.layout.columns.keys() <= self.empty_columns

    def record(self, block: Block, converted: Converted, offset: int) -> None:
        """Account for a block that lies at `offset` among the converted rows."""
        own = slice(offset, offset + len(block))
        self.rows_seen += len(block) + block.continuations
        self.skipped["continuation"] += block.continuations
        causes = converted.faults.of_row[own]
        is_data, unsettled = np.ones(len(block), bool), causes >= 0
        self._note_accepted(converted, own, ~unsettled)
        self._note_remarks(block, converted, own, ~unsettled)
        if unsettled.any():
            rules = converted.faults.rules
            for position, kind in self._non_data(block, np.flatnonzero(unsettled), converted.dated[own]):
                is_data[position] = False
                if kind == "maybe_note":
                    self.maybe_notes[int(block.rows[position])] = rules.get(causes[position], "")
                else:
                    self.skipped[kind] += np.size(position)
                    unsettled[position] = False
            for cause, rule in rules.items():
                self.left_out[rule] += int(np.count_nonzero(unsettled & (causes == cause)))
                unsettled &= causes != cause
            if unsettled.any():
                self._reject(block, np.flatnonzero(unsettled), causes[unsettled], converted.faults.causes)
        self._count_matches(converted, own, is_data)
        if is_data.any():
            self.last_data_row = int(block.rows[is_data][-1])

    def _note_accepted(self, converted: Converted, own: slice, accepted: np.ndarray) -> None:
        if count := int(np.count_nonzero(accepted)):
            self.rows_accepted += count
            if (ours := converted.choice.ours) is not None:
                self.file.not_ours += int(np.count_nonzero(accepted & ~ours[own]))
                for heading, rows in converted.choice.unassigned.items():
                    self.file.unassigned[heading] += int(np.count_nonzero(accepted & rows[own]))
            for names, masks in ((self.empty_columns, converted.empty), (self.zero_columns, converted.zero)):
                names.intersection_update([name for name in names & masks.keys() if masks[name][own][accepted].all()])

    def _note_remarks(self, block: Block, converted: Converted, own: slice, accepted: np.ndarray) -> None:
        for remark, name, rows in converted.remarks.made:
            if not len(positions := np.flatnonzero(rows[own] & accepted)):
                continue
            if (remark, name) not in self.tallies:
                indexes = self._columns_of(name)
                place = cell_place(self.name, int(block.rows[positions[0]]), indexes[0] if indexes else None)
                cell = " ".join(shown(block.cells(index, positions[:1])[0]) for index in indexes).strip()
                self.tallies[remark, name] = Tally(place + (f" ({cell[:SHOWN_CHARACTERS]})" if cell else ""))
            self.tallies[remark, name].rows += len(positions)
            if remark is Remark.SOURCE_ZONE:
                self.file.matches[Rule("timezone").name] += len(positions)
        self.file.holds_until(converted.remarks.stale_on(own))

    def _count_matches(self, converted: Converted, own: slice, is_data: np.ndarray) -> None:
        for matches in converted.matches:
            counts = np.bincount(matches.codes[own][is_data])
            for code in matches.rules.keys() & np.flatnonzero(counts).tolist():
                self.file.matches.update(dict.fromkeys(matches.rules[code], int(counts[code])))

    def _non_data(self, block: Block, failed: np.ndarray, dated: np.ndarray) -> list[tuple[int | np.ndarray, str]]:
        """The positions and kinds of the failed rows that are not data. Only a row without a sound date is examined."""
        filled = sum(pc.binary_length(c.take(failed).cast(pa.binary())).to_numpy() > 0 for c in block.columns)
        is_empty = (filled == 0) & ~np.isin(failed, list(block.broken))
        found: list[tuple[int | np.ndarray, str]] = [(failed[is_empty], "empty")]
        suspects = failed[~is_empty & ~(dated[failed] & (filled > 2))]
        rows = zip(*(block.cells(index, suspects) for index in range(len(block.columns))), strict=True)
        for position, row in zip(suspects.tolist(), rows, strict=True):
            kind = self.non_data.kind(row)
            if kind in ("", "maybe_note") and self.finder.is_another_header(row, self.layout):
                place = cell_place(self.name, int(block.rows[position]), 0)
                raise BadFile(
                    tr(
                        f"{place}: a table with other columns begins here; give it a file or a sheet of its own",
                        f"{place}: здесь начинается таблица с другими столбцами; вынесите её в отдельный файл или лист",
                    )
                )
            if kind and not (kind == "empty" and position in block.broken):
                found.append((position, kind))
        return found

    def _reject(self, block: Block, positions: np.ndarray, causes: np.ndarray, known: list[tuple[str, Reason]]) -> None:
        used, codes = np.unique(causes, return_inverse=True)
        fields = [known[cause][0] for cause in used]
        reasons = pa.Table.from_pylist([reason_columns(known[cause][1]) for cause in used])
        cells = np.full(len(positions), None, object)
        for name in set(fields):
            mine = np.array([one == name for one in fields])[codes]
            if indexes := self._columns_of(name):
                rows = zip(*(block.cells(index, positions[mine]) for index in indexes), strict=True)
                cells[mine] = [" / ".join(map(shown, filter(None, row)))[:SHOWN_CHARACTERS] for row in rows]
        size = len(positions)
        columns = [
            pa.repeat(self.file.name, size),
            pa.repeat(self.name, size),
            block.rows[positions],
            pa.array([name or tr(*WHOLE_ROW) for name in fields]).take(codes),
            pa.array(cells, pa.string()),
            *(texts.dictionary_encode().take(codes) for texts in reasons.columns),
        ]
        self.failed.append(pa.table(columns, schema=REJECTED))

    def _columns_of(self, name: str) -> tuple[int, ...]:
        """Of a field, or of a heading that a filter names."""
        names = [name, *(one.name for one in self.source.fields if name and one.part_of == name)]
        columns = (self.layout.columns[one].indexes for one in names if one in self.layout.columns)
        return next(columns, self.layout.filters.get(name, ()))
