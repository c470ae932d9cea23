"""A block of text cells to typed columns that Pandera has passed. Python sees each distinct cell once."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.cells.dated_durations import EXCEL_ZERO, is_near_1900
from railrel_pipeline.cells.durations import NoUnit, hours, month_cells
from railrel_pipeline.cells.names import Register, own_name
from railrel_pipeline.cells.text import (
    BLANKS,
    BadValue,
    Reason,
    error_reason,
    is_blank,
    is_error,
    tidy,
)
from railrel_pipeline.cells.timestamp_forms import says_open
from railrel_pipeline.cells.timestamps import DateTimes
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.vocabulary import resolve_key
from railrel_pipeline.intake.rows.ambiguities import Resolver
from railrel_pipeline.intake.rows.cell_cache import CellCache
from railrel_pipeline.intake.rows.faults import Faults, empty_reason, is_null, schema_reason
from railrel_pipeline.intake.rows.filters import Choice, Matches, RowFilters
from railrel_pipeline.intake.rows.mappings import CellMappings, as_cell
from railrel_pipeline.intake.rows.moment_cells import read_moments, with_halves
from railrel_pipeline.intake.rows.remarks import Remarks
from railrel_pipeline.intake.rows.spread_cells import Cells, joined_cells, summed_parts
from railrel_pipeline.intake.rows.timing import Clocks, Timing
from railrel_pipeline.intake.rules import Rule
from railrel_pipeline.schemas.base import arrow_schema, violations

NOT_COUNTED = "not counted"
"""The rule that leaves out a row which could not count anyway and names no registered object."""
NOT_OURS = "not ours"
"""The rule that leaves out another service's pre-failure."""


@dataclass
class Converted:
    """What became of a block. It is filled in as the block is converted."""

    faults: Faults
    remarks: Remarks = field(default_factory=Remarks)
    accepted: pa.Table = None
    dated: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    """Rows with a sound date: these are data, whatever else is wrong with them."""
    empty: dict[str, np.ndarray] = field(default_factory=dict)
    """For a field with empty cells, their rows."""
    zero: dict[str, np.ndarray] = field(default_factory=dict)
    """For a duration with cells of 0, their rows."""
    matches: list[Matches] = field(default_factory=list)
    choice: Choice = field(default_factory=Choice)


class Converter:
    def __init__(self, source: Source, settings: SourceSettings, register: Register | None, clocks: Clocks) -> None:
        self.source, self.settings, self.register, self.clocks = source, settings, register, clocks
        self.types = arrow_schema(source.schema)
        self.filters = RowFilters(settings)
        self.constants: dict[str, tuple[str, str, str]] = {}
        """For a field, the text of its constant, its unit and its key."""
        for key, value in settings.constants.items():
            if found := resolve_key(source, key):
                self.constants[found[0].name] = as_cell(value), found[1], key
        self.mappings = CellMappings(source, settings)
        self._caches: dict[tuple[object, ...], CellCache] = {}

    def convert(self, block: Block, layout: Layout, given: Columns, resolver: Resolver) -> Converted:
        """`given` holds the columns that come from no cell, such as the file's name."""
        size = len(block)
        result = Converted(Faults(size))
        for position, reason in block.broken.items():
            result.faults.add(np.array([position]), "", reason)
        if self.filters.rules:
            result.choice = self.filters.apply(block, layout, result.faults)
            result.matches += result.choice.matches
            block = self._without_filtered_cells(block, layout, result.faults.filtered)
        columns, date_times = self._fields(block, layout, resolver, result)
        columns |= given
        timing = Timing(self.source, self.clocks, block, layout, resolver, result.faults, result.remarks)
        result.dated = timing.fill(date_times, columns)
        if (ours := result.choice.ours) is not None:
            columns["ours"] = pa.array(ours)
            _leave_out_others_prefailures(columns, ours, result.faults, block)
        self._settle_names(columns, result.faults, block)
        for one in self.source.fields:
            if one.name not in columns:
                columns[one.name] = self._repeated(one.name, one.blank if one.kind != "moment" else None, size)
        if self.source.derive:
            self.source.derive(columns)
        table = pa.table({n: columns[n] if n in columns else self._repeated(n, None, size) for n in self.types.names})
        result.accepted = self._validated(table, result.faults)
        return result

    def _without_filtered_cells(self, block: Block, layout: Layout, filtered: np.ndarray) -> Block:
        """Rows that are left out are not read. Their dates are, as these may show whether the day comes first."""
        columns = list(block.columns)
        for one in self.source.fields:
            for index in (
                layout.columns[one.name].indexes if one.name in layout.columns and one.kind != "moment" else ()
            ):
                columns[index] = pc.if_else(filtered, b"", columns[index].cast(pa.binary()))
        return replace(block, columns=columns)

    def _fields(
        self, block: Block, layout: Layout, resolver: Resolver, result: Converted
    ) -> tuple[Columns, dict[str, DateTimes]]:
        columns, date_times = {}, {}
        for one in self.source.fields:
            column = layout.columns.get(one.name)
            if column is None and one.name not in self.constants:
                continue
            if one.kind == "moment":
                cells = self._cells(block, column, one, result)
                is_day = self._type(one.name) == pa.date32()
                read = read_moments(one, cells, self.settings.date_order, resolver, is_day=is_day)
                if column and column.half_at is not None:
                    with_halves(read, block.columns[column.half_at], block.encoding, one.name, result.faults)
                date_times[one.name], result.empty[one.name] = read, read.is_empty
                continue
            typed = self._column(block, column, one, resolver, result)
            if column and typed.null_count and self._fills_empty_cells(one, layout):
                typed = self._with_constant(typed, block, one, resolver, result)
            columns[one.name] = typed
            if typed.null_count:
                result.empty[one.name] = is_null(typed)
            if one.kind == "duration" and one.blank is None:
                result.zero[one.name] = typed.to_numpy(zero_copy_only=False) == 0
        return columns, date_times

    def _fills_empty_cells(self, one: Field, layout: Layout) -> bool:
        """An empty duration says that the event goes on, and a row may give its traffic in other columns."""
        others = {name for group in self.source.one_of if one.name in group for name in group} - {one.name}
        return one.name in self.constants and one.name != "duration_h" and others.isdisjoint(layout.columns)

    def _with_constant(
        self, typed: pa.Array, block: Block, one: Field, resolver: Resolver, result: Converted
    ) -> pa.Array:
        empty, own = is_null(typed), Converted(Faults(len(block)))
        constant = self._column(block, None, one, resolver, own)
        for _, reason in own.faults.causes[:1]:
            result.faults.add(empty, one.name, reason)
        used = empty & (result.faults.of_row < 0)
        result.matches.append(
            Matches(used.astype(np.int32), {1: [Rule("constants", self.constants[one.name][2]).name]})
        )
        kind = self._type(one.name)
        filled = pc.coalesce(typed.cast(kind), constant.cast(kind))
        return filled.dictionary_encode() if kind == pa.string() else filled

    def _column(
        self, block: Block, column: Column | None, one: Field, resolver: Resolver, result: Converted
    ) -> pa.Array:
        if column and column.joined_as == "parts":
            parts = [Column(index, "", unit) for index, unit in zip(column.indexes, column.units, strict=True)]
            read = [self._column(block, part, one, resolver, result) for part in parts]
            return summed_parts(read, column.units, one.name, result.faults)
        cells = self._cells(block, column, one, result)
        if one.kind == "id" and (plain := _plain_ids(cells.texts)) is not None:
            return plain
        return self._values(one, cells, resolver, result.faults)

    def _cells(self, block: Block, column: Column | None, one: Field, result: Converted) -> Cells:
        """The cells of a field after the settings' substitutions, or else its constant."""
        if column is None:
            cell, unit, _ = self.constants[one.name]
            return Cells(pa.DictionaryArray.from_arrays(np.zeros(len(block), np.int32), [cell.encode()]), "utf-8", unit)
        cells = Cells(block.columns[column.index], block.encoding, column.unit)
        if column.others:
            cells = Cells(joined_cells(block, column, one.name, result.faults), "utf-8", column.unit)
        return self.mappings.apply(one.name, cells, result.matches)

    def _settle_names(self, columns: Columns, faults: Faults, block: Block) -> None:
        """Give each name with dated aliases the object that it meant when the event started, and leave out the rows
        that have no object and could not count anyway."""
        if not self.register or "object" not in columns:
            return
        if "started_at" in columns:
            columns["object"], unsettled = self.register.settle(columns["object"], columns["started_at"])
            for positions, reason in unsettled:
                faults.add(positions, "object", reason)
        if columns["object"].null_count:
            unnamed = is_null(columns["object"]) & cannot_count(self.source, columns, len(block))
            unnamed[list(block.broken)] = False
            faults.forgive(unnamed)
            faults.leave_out(unnamed, NOT_COUNTED)

    def _type(self, name: str) -> pa.DataType:
        return self.types.field(name).type if name in self.types.names else pa.string()

    def _repeated(self, name: str, value: object, size: int) -> pa.Array:
        return (
            pa.nulls(size, self._type(name)) if value is None else pa.repeat(pa.scalar(value, self._type(name)), size)
        )

    def _values(self, one: Field, cells: Cells, resolver: Resolver, faults: Faults) -> pa.Array:
        coded, kind = cells.texts.dictionary_encode(), self._type(one.name)
        decimal, day_zero, conflicts = "", EXCEL_ZERO, {}
        if not one.parse and kind in (pa.float64(), pa.int64()):
            distinct = [cell.decode(cells.encoding, "replace").strip() for cell in coded.dictionary.to_pylist()]
            decimal = self.settings.decimal or resolver.decimal(distinct)
            if one.kind == "duration":
                day_zero, reasons = _durations_together(one, distinct, coded, cells.unit, resolver)
                conflicts = {code: BadValue(reasons[cell]) for code, cell in enumerate(distinct) if cell in reasons}
        if (form := (one.name, cells.encoding, cells.unit, decimal, day_zero)) not in self._caches:
            parse = self._parser(one, cells.unit, decimal, day_zero)
            self._caches[form] = CellCache(kind, partial(_read, encoding=cells.encoding, parse=parse, blank=one.blank))
        typed, bad = self._caches[form].of(coded.dictionary)
        if (bad := bad | conflicts) and not one.descriptive:
            if bare := next((value for value in bad.values() if isinstance(value, NoUnit)), None):
                resolver.no_unit(one.name, str(bare), in_any_cell=not any(typed.to_pylist()))
            faults.add_coded(coded.indices.to_numpy(), one.name, {code: value.reason for code, value in bad.items()})
        if kind != pa.string():
            return typed.take(coded.indices)
        typed = typed.dictionary_encode()
        return pa.DictionaryArray.from_arrays(typed.indices.take(coded.indices), typed.dictionary, safe=False)

    def _parser(self, one: Field, unit: str, decimal: str, day_zero: date) -> Callable[[str], Any]:
        if one.parse:
            return one.parse
        if one.kind == "object":
            if not self.register:
                return own_name
            return self.register.find_dated if self.source.field("started_at") else self.register.find
        if one.kind == "duration":
            length = partial(hours, unit=unit, decimal=decimal, day_zero=day_zero)
            may_go_on = one.name == "duration_h" and self.source.field("ended_at")
            return (lambda cell: None if says_open(cell) else length(cell)) if may_go_on else length
        by_type: dict[pa.DataType, Callable[[str], Any]] = {
            pa.float64(): partial(values.number, decimal=decimal),
            pa.int64(): partial(values.whole, decimal=decimal),
            pa.bool_(): values.flag,
        }
        return by_type.get(self._type(one.name), values.text)

    def _validated(self, table: pa.Table, faults: Faults) -> pa.Table:
        for name, column in self.source.schema.columns.items():
            if not column.nullable and table[name].null_count:
                faults.add(is_null(table[name]), name, empty_reason())
        sound = np.flatnonzero(faults.of_row < 0)
        rows = table if len(sound) == len(table) else table.take(sound)
        broken = violations(self.source.schema, rows) if len(rows) else []
        for violation in broken:
            if not len(violation.rows):
                raise TypeError(f"{self.source.table}.{violation.column} breaks '{violation.check}'")
            faults.add(sound[violation.rows], violation.column, schema_reason(self.source, violation))
        return table.filter(faults.of_row < 0) if broken else rows


def _leave_out_others_prefailures(columns: Columns, ours: np.ndarray, faults: Faults, block: Block) -> None:
    """A pre-failure has no twins, so it need not wait for the merge."""
    if "kind" in columns:
        others = ~ours & (columns["kind"].cast(pa.string()).to_numpy(zero_copy_only=False) == "prefailure")
        others[list(block.broken)] = False
        faults.forgive(others)
        faults.leave_out(others, NOT_OURS)


def cannot_count(source: Source, columns: Columns, size: int) -> np.ndarray:
    """The rows whose own values already say that they will not count."""
    rows = np.zeros(size, bool)
    for name, allowed in source.counts_only.items():
        if name in columns:
            cells = columns[name].cast(arrow_schema(source.schema).field(name).type)
            rows |= ~(is_null(cells) | pc.is_in(cells, pa.array(allowed)).to_numpy(zero_copy_only=False))
    return rows


def _durations_together(
    one: Field, distinct: list[str], coded: pa.DictionaryArray, unit: str, resolver: Resolver
) -> tuple[date, dict[str, Reason]]:
    """What only the whole column shows: the day from which its dates count, and the cells that cannot be trusted."""
    text, day_zero, reasons = " ".join(distinct), EXCEL_ZERO, {}
    if ":" in text:
        reasons = resolver.time_conflicts(one.name, _rows_of_each(distinct, coded), unit)
    if any(mark in text for mark in ("1900", "1899", "/99", ".99 ")) and any(map(is_near_1900, distinct)):
        day_zero = resolver.day_zero(one.name, _rows_of_each(distinct, coded), unit)
    if ("M" in text or "М" in text) and (months := month_cells(distinct)):
        resolver.one_file()
        reasons = reasons | months
    return day_zero, reasons


def _rows_of_each(distinct: list[str], coded: pa.DictionaryArray) -> Counter[str]:
    rows: Counter[str] = Counter()
    for cell, count in zip(distinct, np.bincount(coded.indices.to_numpy()).tolist(), strict=False):
        rows[cell] += count
    return +rows


def _read(cell: bytes, encoding: str, parse: Callable[[str], Any], blank: object) -> Any:
    text = tidy(cell.decode(encoding, "replace"))
    if "\ufffd" in text:
        return BadValue(
            Reason(
                f"the text is damaged or is not {encoding}; save the file again, or set encoding in railrel.toml",
                f"текст повреждён или записан не в {encoding}; "
                "сохраните файл заново или задайте encoding в railrel.toml",
            )
        )
    if is_error(text):
        return BadValue(error_reason())
    try:
        return blank if is_blank(text) else parse(text)
    except BadValue as error:
        # A fresh one, so that the cache does not hold the traceback.
        return type(error)(error.reason)


def _plain_ids(cells: pa.Array) -> pa.Array | None:
    """The column as it stands, if no cell needs tidying."""
    cells = cells.cast(pa.binary())
    if pc.any(pc.match_substring_regex(cells, r"[^0-9A-Za-z/_-]|^0\d+$")).as_py():
        return None
    text = cells.cast(pa.string())
    return pc.if_else(pc.is_in(pc.ascii_lower(text), pa.array(sorted(BLANKS))), None, text)
