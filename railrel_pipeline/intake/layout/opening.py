"""Open a file for a source: find the sheets that hold its table, and their headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.text import is_total, name_key, shown, tidy
from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.containers import readings
from railrel_pipeline.intake.formats.grid import HEAD_ROWS, BadFile, Block, Sheet
from railrel_pipeline.intake.layout.ambiguities import cell_place
from railrel_pipeline.intake.layout.headings import HeaderFinder, Layout, resembles, resolve_key
from railrel_pipeline.intake.layout.misplaced_files import stranger_notes
from railrel_pipeline.intake.layout.years import years_in


@dataclass
class SheetTable:
    sheet: Sheet
    layout: Layout
    years: tuple[int, int] | None = None
    filled_down: list[int] = field(default_factory=list)

    @property
    def above(self) -> list[list[str]]:
        return self.sheet.head[: self.layout.first_row + self.layout.height]

    def blocks(self, coded: frozenset[int] = frozenset()) -> Iterator[Block]:
        last = dict.fromkeys(self.filled_down, b"")
        for block in self.sheet.blocks(len(self.above), self.layout.width, coded):
            self._refuse_long_cells(block)
            if last:
                _fill_down(block, last)
            yield block

    def _refuse_long_cells(self, block: Block) -> None:
        for index, column in enumerate(block.columns):
            distinct = column.dictionary if pa.types.is_dictionary(column.type) else column
            if distinct.get_total_buffer_size() <= limits.CELL_CHARACTERS:
                continue
            if (pc.max(pc.binary_length(distinct)).as_py() or 0) > limits.CELL_CHARACTERS:
                long = np.flatnonzero(pc.binary_length(column.cast(pa.binary())).to_numpy() > limits.CELL_CHARACTERS)
                for row, cell in zip(block.rows[long], block.cells(index, long), strict=True):
                    if len(cell) > limits.CELL_CHARACTERS:
                        raise BadFile(
                            f"{cell_place(self.sheet.name, row, index)}: "
                            + tr("the cell has more than {} characters", "в ячейке больше {} знаков").format(
                                limits.CELL_CHARACTERS
                            )
                        )


def _fill_down(block: Block, last: dict[int, bytes]) -> None:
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
        block.columns[index] = cells.take(np.where(has_cells & ~filled[1:], above[1:], places[1:]))
        last[index] = cells[above[-1]].as_py()


def open_tables(path: Path, finder: HeaderFinder, notes: list[str], name: str = "") -> list[SheetTable]:
    """What the user should know of parts that are not read goes to `notes`. `name` stands for that of the path."""
    nearest: tuple[Sheet, Layout] | None = None
    wanted = set(map(name_key, finder.settings.sheets))
    for sheets in readings(path, finder.settings):
        if wanted and any(sheet.name for sheet in sheets):
            names = ", ".join(sheet.name for sheet in sheets)
            if not (sheets := [sheet for sheet in sheets if name_key(sheet.name) in wanted]):
                raise BadFile(
                    tr(
                        "it has none of the sheets named in railrel.toml, only: ",
                        "нет листов, названных в railrel.toml; есть: ",
                    )
                    + names
                )
        found = [(sheet, finder.find(sheet.head)) for sheet in sheets]
        tables = [
            SheetTable(s, layout) for s, layout in found if layout and not layout.missing and (wanted or not s.hidden)
        ]
        if tables:
            read = {table.sheet.name for table in tables}
            notes += [
                _skipped(sheet, layout)
                for sheet, layout in found
                if sheet.name not in read and _has_table(sheet, layout)
            ]
            for table in tables:
                _prepare(table, Path(name or path), finder, notes)
            return tables
        for sheet, layout in found:
            if layout and (nearest is None or len(layout.columns) > len(nearest[1].columns)):
                nearest = sheet, layout
    raise _no_header(finder, nearest)


def _prepare(table: SheetTable, path: Path, finder: HeaderFinder, notes: list[str]) -> None:
    source, settings, layout = finder.source, finder.settings, table.layout
    finder.refuse_clash(layout)
    if not settings.columns:
        notes += [note for note in stranger_notes(source, layout.headings, tuple(layout.unread)) if note not in notes]
    filled = [found[0].name for key in settings.fill_down if (found := resolve_key(source, key))]
    table.filled_down = [layout.columns[name].index for name in filled if name in layout.columns]
    settled = {*layout.columns, *finder.constants, *finder.dropped}
    settled |= {one.name for one in source.fields if one.descriptive}
    settled |= {
        name
        for one in source.fields
        if one.part_of and settled & {one.name, one.part_of}
        for name in (one.name, one.part_of)
    }
    below = table.sheet.head[len(table.above) :][:5]
    for heading in layout.unread:
        likely, index = resembles(source, heading), layout.headings.index(heading)
        if "date" in layout.columns and any(
            re.fullmatch(r"\d\d?:\d\d(:\d\d)?", "".join(row[index : index + 1])) for row in below
        ):
            likely.add("time")
        for name in sorted(likely - settled):
            note = tr(
                f"the column '{heading}' is not read; if it is {name}, say so under [sources.{source.name}.columns] "
                f'in railrel.toml, and if not, write {name} = "" there',
                f"столбец «{heading}» не прочитан; если это {name}, укажите его в [sources.{source.name}.columns] "
                f'в railrel.toml, а если нет, напишите там {name} = ""',
            )
            notes += [note] * (note not in notes)
    if source.dated_by_title:
        titles = [" ".join(shown(tidy(cell)) for cell in row).strip() for row in table.sheet.head[: layout.first_row]]
        table.years = settings.years or years_in([*titles, table.sheet.name, path.stem])
        if not table.years:
            raise BadFile(
                tr(
                    "which years does it cover? Put them in the file's name (summary_2014-2016.csv), in a title row, "
                    f"or as years = [2014, 2016] under [sources.{source.name}] in railrel.toml",
                    "за какие годы эта таблица? Укажите их в имени файла (summary_2014-2016.csv), в строке над шапкой "
                    f"или как years = [2014, 2016] в разделе [sources.{source.name}] в railrel.toml",
                )
            )


def _has_table(sheet: Sheet, layout: Layout | None) -> bool:
    """A cover sheet has a few cells, and is passed over in silence."""
    return bool(layout and len(layout.columns) > 2) or any(sum(map(bool, row)) > 3 for row in sheet.head)


def _skipped(sheet: Sheet, layout: Layout | None) -> str:
    if sheet.hidden:
        cause = tr("it is hidden", "он скрыт")
    elif layout and len(layout.columns) > 1:
        cause = tr("it lacks ", "в нём нет столбцов ") + ", ".join(layout.missing)
    else:
        cause = tr("it has no header", "в нём нет шапки")
    return tr(f"the sheet '{sheet.name}' is not read: {cause}", f"лист «{sheet.name}» не прочитан: {cause}")


def _no_header(finder: HeaderFinder, nearest: tuple[Sheet, Layout] | None) -> BadFile:
    source = finder.source
    advice = tr(
        f"Is this a file of {source.name}? If so, rename the headings or map them under "
        f"[sources.{source.name}.columns] in railrel.toml",
        f"Это точно файл для {source.name}? Если да, переименуйте столбцы или укажите их в "
        f"[sources.{source.name}.columns] в railrel.toml",
    )
    if nearest is None:
        needed = ", ".join(source.example)
        return BadFile(
            tr(
                f"no header in the first {HEAD_ROWS} rows; expected headings such as {needed}. {advice}",
                f"в первых {HEAD_ROWS} строках нет шапки; ожидаются столбцы вроде {needed}. {advice}",
            )
        )
    sheet, layout = nearest
    if not layout.missing:
        return BadFile(_skipped(sheet, layout))
    on = tr(f"sheet {sheet.name}, ", f"лист {sheet.name}, ") if sheet.name else ""
    missing, unread = ", ".join(layout.missing), "; ".join(heading[:60] for heading in layout.unread[:20]) or "—"
    return BadFile(
        tr(
            f"{on}row {layout.first_row + 1}: no column for {missing} (headings not recognised: {unread}). {advice}",
            f"{on}строка {layout.first_row + 1}: нет столбца для {missing} (не распознаны заголовки: {unread}). "
            f"{advice}",
        )
    )
