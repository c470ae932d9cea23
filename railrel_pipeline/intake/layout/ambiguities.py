"""What a cell cannot say for itself: the order of day and month, the decimal mark, the unit."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.timestamps import DateColumn
from railrel_pipeline.cells.values import decimal_marks, doubtful_mark
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Block, column_letter
from railrel_pipeline.intake.layout.headings import Layout

Pairs = set[tuple[str, int, int]]


class InDoubt(Exception):
    """Files that are being converted together must each be asked."""


def _plainly_day_first(pairs: Pairs) -> bool:
    return all(mark == "." and not first <= 12 < second for mark, first, second in pairs)


def _decimal(cells: list[str], commas_doubtful: bool) -> tuple[str, bool]:
    """The marks that part decimals in these cells, and whether fewer of the cells might have said otherwise."""
    doubtful = set(map(doubtful_mark, cells)) - {""}
    if not doubtful:
        return ".,", False
    sure = decimal_marks(cells)
    if doubtful == {","} and commas_doubtful and sure != {"."}:
        return "," * (sure == {","}), True
    if len(doubtful) == 1 and (sure <= doubtful or len(sure) == 2):
        return ".,", bool(sure - doubtful)
    # Only a column that also holds 1,234.5 proves that its commas part thousands.
    grouped = any("," in cell and "." in cell for cell in cells)
    return ("".join(sure) if len(sure) == 1 and grouped else ""), True


class SharedDoubts:
    """For rows of several files: only the answers that each file alone would give."""

    def __init__(self, layout: Layout, commas_doubtful: bool) -> None:
        self.layout, self.commas_doubtful = layout, commas_doubtful

    def date_order(self, field: str, pairs: Pairs) -> str:
        if field in self.layout.columns and self.layout.columns[field].date_order:
            return self.layout.columns[field].date_order
        if not _plainly_day_first(pairs):
            raise InDoubt
        return "dmy"

    def decimal(self, cells: list[str]) -> str:
        marks, debatable = _decimal(cells, self.commas_doubtful)
        if debatable:
            raise InDoubt
        return marks

    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None:
        raise InDoubt


class DateOrders:
    """The order of day and month in each column of one file, decided once."""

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
                    yield field.name, sheet, layout.columns[field.name].index, block

    @cached_property
    def _pairs(self) -> dict[str, Pairs]:
        found: dict[str, Pairs] = {}
        for field, _, index, block in self._columns():
            found.setdefault(field, set()).update(
                DateColumn(block.columns[index].cast(pa.binary()), block.encoding).pairs()
            )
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
            if day_first > 4 * month_first or month_first > 4 * day_first:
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
            for cells in (
                DateColumn(block.columns[index].cast(pa.binary()), block.encoding).groups if name == field else ()
            ):
                if "a" in cells:
                    at = np.arange(len(block))[cells.rows][cells["a"] != cells["b"]][:1]
                    for row, cell in zip(block.rows[at], block.cells(index, at), strict=True):
                        yield cell_place(sheet, row, index) + f" ({cell})"


class FileDoubts:
    """For one sheet of one file."""

    def __init__(self, sheet: str, layout: Layout, commas_doubtful: bool, orders: DateOrders) -> None:
        self.sheet, self.layout, self.commas_doubtful, self.orders = sheet, layout, commas_doubtful, orders

    def date_order(self, field: str, pairs: Pairs) -> str:
        column = self.layout.columns.get(field)
        return (column.date_order or self.orders.of(field, pairs)) if column else "dmy"

    def decimal(self, cells: list[str]) -> str:
        return _decimal(cells, self.commas_doubtful)[0]

    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None:
        if in_any_cell and (column := self.layout.columns.get(field)):
            place = cell_place(self.sheet, self.layout.first_row + self.layout.height, column.index)
            raise BadFile(f"{place} ({column.heading}): {reason}")


def cell_place(sheet: str, row: int, index: int) -> str:
    on = tr(f"sheet {sheet}, ", f"лист {sheet}, ") if sheet else ""
    return on + tr(f"row {row}, column {column_letter(index)}", f"строка {row}, столбец {column_letter(index)}")
