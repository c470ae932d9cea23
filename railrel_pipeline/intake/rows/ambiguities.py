"""What a cell cannot say for itself and the rest of its file can: the order of day and month, the decimal mark, the
unit, and whether Excel has changed its meaning."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import Protocol

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.dated_durations import EXCEL_ZERO, SQL_SERVER_ZERO, day_zero_of
from railrel_pipeline.cells.durations import time_conflicts
from railrel_pipeline.cells.text import Reason
from railrel_pipeline.cells.timestamps import DateColumn
from railrel_pipeline.cells.values import decimal_marks, doubtful_mark
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Block, cell_place
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.layout.opening import SheetTable

Pairs = set[tuple[str, int, int]]
"""The mark and the first two numbers of dates that do not themselves say which is the month."""
_CLEAR_MAJORITY = 4
"""One order of day and month wins when it has more than this many dates for each of the other."""


class Resolver(Protocol):
    days_ahead: int

    def date_order(self, field: str, pairs: Pairs) -> str: ...
    def check_converted_dates(self, field: str, column: DateColumn) -> None: ...
    def decimal(self, cells: list[str]) -> str: ...
    def time_conflicts(self, field: str, cells: Counter[str], unit: str) -> dict[str, Reason]: ...
    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None: ...
    def day_zero(self, field: str, cells: Counter[str], unit: str) -> date: ...
    def one_file(self) -> None:
        """Call this before judging a cell by the other cells of its column."""

    def ever(self, trait: str, rows: np.ndarray) -> bool:
        """Whether any row has a trait, in this block of the sheet or in an earlier one."""


class AskEachFile(Exception):
    """The answer may differ between files that are being converted together."""


def _plainly_day_first(pairs: Pairs) -> bool:
    return all(mark == "." and not first <= 12 < second for mark, first, second in pairs)


def _decimal(cells: list[str], commas_doubtful: bool) -> tuple[str, bool]:
    """The marks that part decimals in these cells, and whether fewer of the cells might have said otherwise."""
    doubtful = set(map(doubtful_mark, cells)) - {""}
    if not doubtful:
        return ".,", False
    sure = decimal_marks(cells)
    if doubtful == {","} and commas_doubtful and sure != {"."}:
        return "," if sure == {","} else "", True
    if len(doubtful) == 1 and (sure <= doubtful or len(sure) == 2):
        return ".,", bool(sure - doubtful)
    # Only a column that also holds 1,234.5 proves that its commas part thousands.
    grouped = any("," in cell and "." in cell for cell in cells)
    return ("".join(sure) if len(sure) == 1 and grouped else ""), True


def _unproven_decimal(cells: list[str]) -> str:
    """A number such as 1.830 in a column of whole numbers, if there is one."""
    fractions = [cell for cell in cells if "." in cell or "," in cell]
    return fractions[0] if 0 < len(fractions) < len(cells) and all(map(doubtful_mark, fractions)) else ""


class BatchResolver:
    """For rows of several files: only the answers that each file alone would give."""

    def __init__(self, first: "SheetResolver", sizes: list[int]) -> None:
        self.first_rows = np.cumsum([0, *filter(None, sizes)])[:-1]
        self.layout, self.commas_doubtful, self.days_ahead = first.layout, first.commas_doubtful, first.days_ahead

    def date_order(self, field: str, pairs: Pairs) -> str:
        if field in self.layout.columns and self.layout.columns[field].date_order:
            return self.layout.columns[field].date_order
        if not _plainly_day_first(pairs):
            raise AskEachFile
        return "dmy"

    def check_converted_dates(self, field: str, column: DateColumn) -> None:
        if column.mixes_text_and_stored_dates:
            raise AskEachFile

    def decimal(self, cells: list[str]) -> str:
        marks, debatable = _decimal(cells, self.commas_doubtful)
        if debatable or _unproven_decimal(cells):
            raise AskEachFile
        return marks

    def time_conflicts(self, field: str, cells: Counter[str], unit: str) -> dict[str, Reason]:
        if time_conflicts(cells, unit):
            raise AskEachFile
        return {}

    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None:
        raise AskEachFile

    def day_zero(self, field: str, cells: Counter[str], unit: str) -> date:
        raise AskEachFile

    def one_file(self) -> None:
        raise AskEachFile

    def ever(self, trait: str, rows: np.ndarray) -> bool:
        if (in_each := np.logical_or.reduceat(rows, self.first_rows)).any() and not in_each.all():
            raise AskEachFile
        return bool(in_each.all())


class DateOrders:
    """The order of day and month in each column of one file, decided once.

    Where the first block does not settle it, this looks ahead through the whole file.
    """

    def __init__(self, source: Source, blocks: Callable[[], Iterator[tuple[str, Layout, Block]]]) -> None:
        self.source, self.blocks = source, blocks
        self.decided: dict[str, str] = {}

    def of(self, field: str, pairs: Pairs) -> str:
        if not pairs:
            return "dmy"
        if _plainly_day_first(pairs):
            return self.decided.get(field) or self._assume(field)
        order = self._decide(field)
        if self.decided.setdefault(field, order) != order:
            raise self._ambiguous(field)
        return order

    def _assume(self, field: str) -> str:
        """Dots mean day first, unless another column of the file has proved otherwise."""
        self.decided[field] = self._decide(field) if "mdy" in self.decided.values() else "dmy"
        return self.decided[field]

    def _columns(self) -> Iterator[tuple[str, str, int, Block]]:
        for sheet, layout, block in self.blocks():
            for field in self.source.fields:
                if field.kind == "moment" and field.name in layout.columns:
                    yield from ((field.name, sheet, index, block) for index in layout.columns[field.name].indexes)

    @cached_property
    def _pairs(self) -> dict[str, Pairs]:
        found: dict[str, Pairs] = {}
        for field, _, index, block in self._columns():
            found.setdefault(field, set()).update(_dates(block, index).pairs())
        return found

    def _decide(self, field: str) -> str:
        own = self._pairs.get(field, set())
        dotted = all(mark == "." for mark, _, _ in own)
        for pairs in (own, set().union(*self._pairs.values())):
            day_first = sum(first > 12 >= second for _, first, second in pairs)
            month_first = sum(first <= 12 < second for _, first, second in pairs)
            if dotted and month_first < 2 and (day_first or pairs is not own):
                return "dmy"
            if dotted and month_first == 1:
                continue
            if day_first > _CLEAR_MAJORITY * month_first or month_first > _CLEAR_MAJORITY * day_first:
                return "dmy" if day_first > month_first else "mdy"
            if day_first:
                raise self._ambiguous(field)
        if any(first != second for _, first, second in own):
            raise self._ambiguous(field)
        return "dmy"

    def _ambiguous(self, field: str) -> BadFile:
        place = next(iter(self._doubtful_cells(field)), field)
        table = f"[sources.{self.source.name}]"
        return BadFile(
            tr(
                f"{place}: the column does not show whether the day or the month comes first; "
                f'set date_order = "dmy", "mdy" or "ymd" under {table} in railrel.toml',
                f"{place}: по столбцу не понять, что стоит первым, день или месяц; "
                f'задайте date_order = "dmy", "mdy" или "ymd" в разделе {table} в railrel.toml',
            )
        )

    def _doubtful_cells(self, field: str) -> Iterable[str]:
        for name, sheet, index, block in self._columns():
            for cells in _dates(block, index).groups if name == field else ():
                if "a" in cells:
                    at = np.arange(len(block))[cells.rows][cells["a"] != cells["b"]][:1]
                    for row, cell in zip(block.rows[at], block.cells(index, at), strict=True):
                        yield cell_place(sheet, row, index) + f" ({cell})"


def _dates(block: Block, index: int) -> DateColumn:
    return DateColumn(block.columns[index].cast(pa.binary()), block.encoding)


def _counted_from(heading: str, day_zero: date) -> str:
    hours, system = {SQL_SERVER_ZERO: (0, "SQL Server"), EXCEL_ZERO: (24, "Excel")}[day_zero]
    return tr(
        f"the durations in the column '{heading}' are written as dates, and 1 January 1900 is read as {hours} h, as in "
        f"{system}; other programs differ by a day, so export them as numbers to be sure",
        f"продолжительность в столбце «{heading}» записана датами, и 1 января 1900 года прочитано как {hours} ч, как в "
        f"{system}; в других программах отсчёт отличается на сутки, поэтому надёжнее выгрузить её числом",
    )


class SheetResolver:
    """For one sheet of one file."""

    def __init__(self, table: SheetTable, orders: DateOrders, warn: Callable[[str], None]) -> None:
        self.sheet, self.layout, self.orders, self.warn = table.sheet.name, table.layout, orders, warn
        self.commas_doubtful, self.days_ahead = table.sheet.commas_doubtful, table.sheet.days_ahead
        self._traits: set[str] = set()
        self._day_zeros: dict[str, date] = {}

    def date_order(self, field: str, pairs: Pairs) -> str:
        column = self.layout.columns.get(field)
        return (column.date_order or self.orders.of(field, pairs)) if column else "dmy"

    def check_converted_dates(self, field: str, column: DateColumn) -> None:
        """Excel turns a text of the other order into a date only where it can swap day and month."""
        if not column.is_half_converted():
            return
        heading = self.layout.columns[field].heading
        message = tr(
            f"in the column '{heading}' every date past the 12th is text, while earlier ones are stored dates, so "
            "Excel has probably swapped their day and month; export the file again, and do not save it from Excel",
            f"в столбце «{heading}» все даты после 12-го числа записаны текстом, а более ранние — как даты: "
            "похоже, Excel поменял в них местами день и месяц; выгрузите файл заново и не пересохраняйте его из Excel",
        )
        # No Excel reads 03.04.2017 month first, so here the split may be chance.
        if _plainly_day_first(column.pairs()):
            self.warn(message)
        else:
            raise BadFile(f"{self._heading_place(field)}: {message}")

    def decimal(self, cells: list[str]) -> str:
        marks = _decimal(cells, self.commas_doubtful)[0]
        if marks == ".," and (cell := _unproven_decimal(cells)):
            self.warn(
                tr(
                    f"{cell} is read as a fraction, though its column has only whole numbers otherwise; if the mark "
                    "parts thousands, set decimal for this source in railrel.toml",
                    f"число {cell} прочитано как дробное, хотя остальные числа в столбце целые; если этот знак "
                    "отделяет тысячи, задайте decimal для источника в railrel.toml",
                )
            )
        return marks

    def time_conflicts(self, field: str, cells: Counter[str], unit: str) -> dict[str, Reason]:
        conflicts = time_conflicts(cells, unit)
        if conflicts and conflicts.unproven and (column := self.layout.columns.get(field)):
            self.warn(
                tr(
                    f"the heading '{column.heading}' says minutes or seconds, but its cells hold times, which are read "
                    "as hours and minutes; if that is right, put (hh:mm) in the heading",
                    f"в заголовке «{column.heading}» минуты или секунды, а в ячейках время; оно прочитано как часы "
                    "и минуты, и если это верно, укажите в заголовке (чч:мм)",
                )
            )
        return conflicts.reasons if conflicts else {}

    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None:
        if in_any_cell and (column := self.layout.columns.get(field)):
            raise BadFile(f"{self._heading_place(field)} ({column.heading}): {reason}")

    def day_zero(self, field: str, cells: Counter[str], unit: str) -> date:
        if field not in self._day_zeros:
            self._day_zeros[field], sure = day_zero_of(cells, unit, in_workbook=bool(self.sheet))
            if not sure and field in self.layout.columns:
                self.warn(_counted_from(self.layout.columns[field].heading, self._day_zeros[field]))
        return self._day_zeros[field]

    def one_file(self) -> None:
        pass

    def ever(self, trait: str, rows: np.ndarray) -> bool:
        if rows.any():
            self._traits.add(trait)
        return trait in self._traits

    def _heading_place(self, field: str) -> str:
        return cell_place(self.sheet, self.layout.first_row + self.layout.height, self.layout.columns[field].index)
