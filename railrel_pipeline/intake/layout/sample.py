"""What the first rows of a table show and its header does not: which columns really hold the values."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells.text import BadValue, is_blank, shown, tidy
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile, Sheet, column_letter
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.non_data_rows import NonDataRows
from railrel_pipeline.intake.layout.vocabulary import bare_unit, recognise

NUMBER = re.compile(r"\d[\d ]*([.,]\d+)?")
TIME = re.compile(r"\d\d?:\d\d(:\d\d([.,]\d+)?)?")
_DATE_ALONE = re.compile(r"[^:]{6,}|\d{4}-\d\d-\d\d 00:00:00")


class Sample:
    """The data among the rows that were read with the header. Few files need it, so it is tidied on demand."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet, self.top = sheet, layout.first_row
        self.start = layout.first_row + layout.height

    @cached_property
    def written(self) -> list[list[str]]:
        """Untidied, and with the rows that are not data."""
        return self.sheet.first_rows() if self.sheet.first_rows else self.sheet.head[self.start :]

    @cached_property
    def _rows(self) -> list[list[str]]:
        other = NonDataRows(self.sheet.head[: self.start], None)
        rows = [row for row in self.written if sum(map(bool, row)) > 1]
        return [row for row in rows if not other.kind(row)]

    def cells(self, index: int) -> list[str]:
        """One for each row, empty where the cell says nothing."""
        cells = (tidy(row[index]) if index < len(row) else "" for row in self._rows)
        return ["" if is_blank(cell) else cell for cell in cells]

    def holds(self, index: int, test: Callable[[str], object]) -> bool:
        """Whether a column has cells, and most of them pass the test."""
        written = {row[index] for row in self.written if index < len(row)}
        if not any(test(shown(cell).strip()) for cell in written):
            return False
        cells = [shown(cell) for cell in self.cells(index) if cell]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def merged_to(self, index: int) -> int:
        """The last column of the header's merged cell that begins in this one."""
        ends = (
            right
            for top, left, bottom, right in self.sheet.merges
            if left == index and top < self.start and bottom >= self.top
        )
        return max(ends, default=index)


def joined_twins(source: Source, layout: Layout, sample: Sample) -> Layout:
    """Two columns with one heading are no rivals where one has the date and the other the time, as in SAP."""
    columns, clashes = dict(layout.columns), []
    for name, one, other in layout.clashes:
        field = source.field(name)
        pair = sorted((one, other), key=lambda column: sample.holds(column.index, TIME.fullmatch))
        if field and field.kind == "moment" and _are_date_and_time(name, pair, layout, sample):
            columns[name] = replace(pair[0], others=(pair[1].index,), joined_as="text")
        else:
            clashes.append((name, one, other))
    runners_up = tuple(pair for pair in layout.runners_up if pair[1].index not in columns[pair[0]].indexes)
    return replace(layout, columns=columns, clashes=tuple(clashes), runners_up=runners_up)


def _are_date_and_time(name: str, pair: list[Column], layout: Layout, sample: Sample) -> bool:
    dates, times = pair
    rivals = [column for own, column in layout.runners_up if own == name and column.heading == dates.heading]
    if len(rivals) > 1 or dates.others or times.others:
        return False
    if not any(any(sample.cells(column.index)) for column in pair):
        return dates.heading == times.heading
    return sample.holds(times.index, TIME.fullmatch) and sample.holds(dates.index, _DATE_ALONE.fullmatch)


def fitted_to_rows(source: Source, layout: Layout, sample: Sample) -> Layout:
    columns = dict(layout.columns)
    for name, column in layout.runners_up:
        _prefer_readable(source, columns, name, column, sample)
    taken = {index for column in columns.values() for index in column.indexes}
    for name, column in columns.items():
        if (field := source.field(name)) and not column.others and column.index + 1 not in taken:
            columns[name] = _with_neighbours(field, column, layout, sample)
    return replace(layout, columns=columns)


def _prefer_readable(source: Source, columns: dict[str, Column], name: str, other: Column, sample: Sample) -> None:
    """Of `Вид` and `Вид работ`, either may hold the kind of work: take the one whose cells are such kinds."""
    field, taken = source.field(name), columns[name]
    if not field or not field.parse or taken.mapping:
        return
    readable = _accepted_by(field.parse)
    if sample.holds(other.index, readable) and not sample.holds(taken.index, readable):
        columns[name] = other
        if (meaning := recognise(source, taken.heading, name)) and meaning.field.name not in columns:
            columns[meaning.field.name] = taken


def _accepted_by(parse: Callable[[str], object]) -> Callable[[str], bool]:
    def accepts(cell: str) -> bool:
        try:
            return bool(cell) and parse(cell) is not None
        except BadValue:
            return False

    return accepts


def _with_neighbours(field: Field, column: Column, layout: Layout, sample: Sample) -> Column:
    """The column together with those after it that have no heading, where they hold its values or a part of them."""
    after = column.index + 1
    if field.kind == "duration" and after < layout.width and sample.holds(after, bare_unit):
        return replace(column, others=(after,), joined_as="text")
    unnamed = []
    while after < layout.width and not layout.headings[after]:
        unnamed.append(after)
        after += 1
    filled = {index: cells for index in unnamed if any(cells := sample.cells(index))}
    if not filled:
        return column
    own, merged_to = sample.cells(column.index), sample.merged_to(column.index)
    is_merged = min(filled) <= merged_to
    filled = {index: cells for index, cells in filled.items() if index <= merged_to or index == min(filled)}
    if all(len(set(cells) - {""}) <= 1 for cells in zip(own, *filled.values(), strict=True)):
        numbers = field.kind == "duration" and sample.holds(min(filled), lambda cell: cell[:1].isdigit())
        needed = not any(own) and (field.required or field.kind == "moment")
        return replace(column, others=tuple(filled), joined_as="either") if is_merged or numbers or needed else column
    return _with_parts(field, column, tuple(filled), sample, is_merged=is_merged)


def _with_parts(field: Field, column: Column, others: tuple[int, ...], sample: Sample, *, is_merged: bool) -> Column:
    """Several of the columns under one heading are filled in the same row."""
    own = sample.cells(column.index)
    if field.kind == "moment" and sample.holds(others[-1], TIME.fullmatch) and not any(":" in cell for cell in own):
        return replace(column, others=others, joined_as="text")
    if field.kind == "duration" and is_merged and sample.holds(others[-1], bare_unit):
        return replace(column, others=others, joined_as="text")
    if field.kind in ("duration", "moment") and is_merged and sample.holds(others[-1], NUMBER.fullmatch):
        first, last = column_letter(column.index), column_letter(others[-1])
        raise BadFile(
            tr(
                f"row {sample.top + 1}: the heading '{column.heading}' stands over the columns {first} to {last}, and "
                "more than one of them holds numbers; put the unit of each in a row below it, such as h and min",
                f"строка {sample.top + 1}: заголовок «{column.heading}» стоит над столбцами {first}–{last}, и числа "
                "есть не в одном из них; укажите строкой ниже единицу каждого столбца, например «час» и «мин»",
            )
        )
    return column
