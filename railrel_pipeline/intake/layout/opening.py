"""Open a file for a source: find the sheets that hold its table, and their headers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.durations import SECONDS
from railrel_pipeline.cells.text import name_key, shown, tidy
from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.containers import readings
from railrel_pipeline.intake.formats.grid import HEAD_ROWS, BadFile, Block, Sheet, cell_place, column_letter
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.filter_columns import with_filters
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.misplaced_files import misplaced_file_notes
from railrel_pipeline.intake.layout.printouts import printout, refuse_headings_in_each_row
from railrel_pipeline.intake.layout.qualifiers import with_qualifiers
from railrel_pipeline.intake.layout.records import fill_down, fold_tall_records
from railrel_pipeline.intake.layout.sample import Sample, fitted_to_rows, joined_twins
from railrel_pipeline.intake.layout.unread_columns import unread_column_notes
from railrel_pipeline.intake.layout.vocabulary import heading_key, lettered_index, resolve_key, stated_unit
from railrel_pipeline.intake.layout.years import table_years
from railrel_pipeline.intake.rules import Rule


class UnclearHeader(BadFile):
    """No sheet has all the columns that the source needs, or two columns fit one field."""


@dataclass
class SheetTable:
    source: Source
    sheet: Sheet
    layout: Layout
    years: tuple[int, int] | None = None
    filled_down: list[int] = field(default_factory=list)
    matched: list[Rule] = field(default_factory=list)
    """The rules of the settings that shaped it."""
    notes: list[str] = field(default_factory=list)
    """Warnings about its columns."""

    @property
    def above(self) -> list[list[str]]:
        return self.sheet.head[: self.layout.first_row + self.layout.height]

    def blocks(self, coded: frozenset[int] = frozenset()) -> Iterator[Block]:
        last = dict.fromkeys(self.filled_down, b"")
        for block in self.sheet.blocks(len(self.above), self.layout.width, coded):
            self._refuse_long_cells(block)
            if last:
                fill_down(block, last)
            yield fold_tall_records(block, self.source, self.layout) if block.repeated else block

    def _refuse_long_cells(self, block: Block) -> None:
        most = limits.CELL_CHARACTERS
        for index, column in enumerate(block.columns):
            distinct = column.dictionary if pa.types.is_dictionary(column.type) else column
            if distinct.get_total_buffer_size() <= most or (pc.max(pc.binary_length(distinct)).as_py() or 0) <= most:
                continue
            long = np.flatnonzero(pc.binary_length(column.cast(pa.binary())).to_numpy() > most)
            for row, cell in zip(block.rows[long], block.cells(index, long), strict=True):
                if len(cell) > most:
                    cause = tr(f"the cell has more than {most} characters", f"в ячейке больше {most} знаков")
                    raise BadFile(f"{cell_place(self.sheet.name, row, index)}: {cause}")


def open_tables(path: Path, finder: HeaderFinder, notes: list[str], name: str = "") -> list[SheetTable]:
    """Warnings of sheets that are not read go to `notes`. `name` stands for that of the path."""
    nearest: tuple[Sheet, Layout] | None = None
    texts: list[Sheet] = []
    for sheets in readings(path, finder.settings):
        texts += [sheet for sheet in sheets if not sheet.name]
        found = [(sheet, finder.find(sheet.head)) for sheet in _wanted(sheets, finder.settings.sheets)]
        tables = [
            _table(sheet, layout, finder, Path(name or path).stem)
            for sheet, layout in found
            if layout and not layout.missing and (finder.settings.sheets or not sheet.hidden)
        ]
        if tables:
            read = {table.sheet.name for table in tables}
            notes += [_skipped(*pair) for pair in found if pair[0].name not in read and _has_table(*pair)]
            return tables
        for sheet, layout in found:
            if layout and (nearest is None or len(layout.columns) > len(nearest[1].columns)):
                nearest = sheet, layout
    raise (printout(texts[0], finder) if texts else None) or _no_header(finder.source, nearest)


def _wanted(sheets: list[Sheet], names: list[str]) -> list[Sheet]:
    if not names or not any(sheet.name for sheet in sheets):
        return sheets
    if wanted := [sheet for sheet in sheets if name_key(sheet.name) in map(name_key, names)]:
        return wanted
    found = ", ".join(sheet.name for sheet in sheets)
    raise BadFile(
        tr(
            f"it has none of the sheets named in railrel.toml, only: {found}",
            f"нет листов, названных в railrel.toml; есть: {found}",
        )
    )


def _table(sheet: Sheet, layout: Layout, finder: HeaderFinder, file_name: str) -> SheetTable:
    source, settings = finder.source, finder.settings
    refuse_headings_in_each_row(sheet, layout)
    sample = Sample(sheet, layout)
    layout = joined_twins(source, layout, sample)
    for name, one, other in layout.clashes:
        raise _clash(source, layout, name, one, other)
    for column in layout.columns.values():
        _refuse_other_unit(source, layout, column)
    # A source with no columns of its own reads those without a heading too.
    table = SheetTable(source, sheet, fitted_to_rows(source, layout, sample) if source.schema.columns else layout)
    table.layout = with_qualifiers(finder, table.layout, sample, table.notes)
    layout = table.layout = with_filters(table.layout, table.above, finder, table.notes)
    if not (settings.columns or settings.filters or settings.shares_files):
        table.notes += misplaced_file_notes(source, layout.headings, tuple(layout.unread))
    table.notes += unread_column_notes(finder, layout, sample)
    table.notes += _shared_delay_notes(sheet, layout)
    table.matched = list(_matched_rules(table, finder))
    filled = [found[0].name for key in settings.fill_down if (found := resolve_key(source, key))]
    table.filled_down = [layout.columns[name].index for name in filled if name in layout.columns]
    if source.dated_by_title:
        titles = [" ".join(shown(tidy(cell)) for cell in row).strip() for row in sheet.head[: layout.first_row]]
        table.years = settings.years or table_years(source.name, [*titles, sheet.name, file_name])
    return table


def _shared_delay_notes(sheet: Sheet, layout: Layout) -> Iterator[str]:
    """A delay that is merged over the rows of several trains may be that of each, or their total."""
    delays, trains = layout.columns.get("delay_h"), layout.columns.get("train")
    if not delays or not trains:
        return
    one_train = {(top, bottom) for top, left, bottom, _ in sheet.merges if left == trains.index}
    shared = [
        top
        for top, left, bottom, _ in sheet.merges
        if left == delays.index and bottom > top >= layout.first_row + layout.height and (top, bottom) not in one_train
    ]
    if shared:
        place = cell_place(sheet.name, min(shared) + 1, delays.index)
        yield tr(
            f"{place}: a delay is merged over several rows of trains, and is counted for each of these trains; if it "
            "is their total, give each train its own delay",
            f"{place}: ячейка с задержкой объединена на несколько строк с поездами, и задержка учтена для каждого из "
            "них; если это сумма, укажите задержку каждого поезда отдельно",
        )


def _matched_rules(table: SheetTable, finder: HeaderFinder) -> Iterator[Rule]:
    settings, layout = finder.settings, table.layout
    rows = [layout.headings, *table.above[layout.first_row :]] if settings.columns else []
    headings = {heading_key(cell) for row in rows for cell in row}
    whole = set(map(heading_key, layout.headings)) if settings.unread else set()
    yield from (Rule("columns", column.mapping) for column in layout.columns.values() if column.mapping)
    yield from (Rule("columns", one.key) for heading in headings for one in finder.mapped.get(heading, ()))
    for heading in settings.unread:
        if heading_key(heading) in whole or lettered_index(heading) in range(layout.width):
            yield Rule("unread", item=heading)
    yield from (Rule("sheets", item=name) for name in settings.sheets if name_key(name) == name_key(table.sheet.name))
    for key in (*settings.constants, *settings.fill_down):
        if found := resolve_key(table.source, key):
            yield Rule("fill_down", item=key) if found[0].name in layout.columns else Rule("constants", key)


def _clash(source: Source, layout: Layout, name: str, one: Column, other: Column) -> BadFile:
    first, second = (f"{column_letter(column.index)} ({column.heading})" for column in (one, other))
    key = one.mapping or (name.removesuffix("_h") if one.unit else name)
    choice = f'{key} = "@{column_letter(one.index)}"'
    return UnclearHeader(
        tr(
            f"row {layout.first_row + 1}: columns {first} and {second} may both be {name}; rename one, "
            f"or choose by its letter under [sources.{source.name}.columns] in railrel.toml, such as {choice}",
            f"строка {layout.first_row + 1}: столбцы {first} и {second} оба подходят для {name}; переименуйте "
            f"один или укажите букву нужного в [sources.{source.name}.columns] в railrel.toml, например {choice}",
        )
    )


def _refuse_other_unit(source: Source, layout: Layout, column: Column) -> None:
    """The key of a mapping and the heading that it names must not give different units."""
    found = resolve_key(source, column.mapping) if column.mapping and column.joined_as != "parts" else None
    if not found or not found[1]:
        return
    stated = stated_unit(layout.headings[column.index])
    if stated in SECONDS and stated != found[1]:
        key = f"{found[0].name.removesuffix('_h')}_{stated}"
        place, heading = cell_place("", layout.first_row + 1, column.index), layout.headings[column.index]
        raise BadFile(
            tr(
                f"{place}: the heading '{heading}' gives the unit {stated}, but railrel.toml maps it as "
                f"{column.mapping}, whose ending gives the unit {found[1]}; write {key} in its place, or mend the "
                "heading",
                f"{place}: в заголовке «{heading}» стоит единица {stated}, а в railrel.toml он задан ключом "
                f"{column.mapping}, окончание которого означает единицу {found[1]}; замените ключ на {key} или "
                "исправьте заголовок",
            )
        )


def _has_table(sheet: Sheet, layout: Layout | None) -> bool:
    """A cover sheet has a few cells, and is passed over in silence."""
    return bool(layout and len(layout.columns) > 2) or any(sum(map(bool, row)) > 3 for row in sheet.head)


def _skipped(sheet: Sheet, layout: Layout | None) -> str:
    name = sheet.name
    if sheet.hidden:
        return tr(f"the sheet '{name}' is not read: it is hidden", f"лист «{name}» не прочитан: он скрыт")
    if layout and len(layout.columns) > 1:
        missing = ", ".join(layout.missing)
        return tr(
            f"the sheet '{name}' is not read: it lacks {missing}",
            f"лист «{name}» не прочитан: в нём нет столбцов {missing}",
        )
    return tr(f"the sheet '{name}' is not read: it has no header", f"лист «{name}» не прочитан: в нём нет шапки")


def _no_header(source: Source, nearest: tuple[Sheet, Layout] | None) -> BadFile:
    advice = tr(
        f"Is this a file of {source.name}? If so, rename the headings or map them under "
        f"[sources.{source.name}.columns] in railrel.toml",
        f"Это точно файл для {source.name}? Если да, переименуйте столбцы или укажите их в "
        f"[sources.{source.name}.columns] в railrel.toml",
    )
    if nearest is None:
        needed = ", ".join(source.example)
        return UnclearHeader(
            tr(
                f"no header in the first {HEAD_ROWS} rows; expected headings such as {needed}. {advice}",
                f"в первых {HEAD_ROWS} строках нет шапки; ожидаются столбцы вроде {needed}. {advice}",
            )
        )
    sheet, layout = nearest
    if not layout.missing:
        return BadFile(_skipped(sheet, layout))
    missing, unread = ", ".join(layout.missing), "; ".join(heading[:60] for heading in layout.unread[:20]) or "—"
    if "_min / " in missing:
        advice += tr(
            ". A key that ends in _min reads minutes, and one that ends in _h reads hours",
            ". Ключ с окончанием _min читает минуты, а с окончанием _h — часы",
        )
    if len(set(headed := list(filter(None, layout.headings)))) < len(headed):
        advice += tr(
            '. Where headings repeat, name a column by its letter, such as "@B"',
            '. Если заголовки повторяются, укажите букву столбца, например "@B"',
        )
    place = cell_place(sheet.name, layout.first_row + 1)
    return UnclearHeader(
        tr(
            f"{place}: no column for {missing} (headings not recognised: {unread}). {advice}",
            f"{place}: нет столбца для {missing} (не распознаны заголовки: {unread}). {advice}",
        )
    )
