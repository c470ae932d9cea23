"""A block of text cells -> typed columns that Pandera has passed. Python sees each distinct cell once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.cells.durations import NoUnit, hours
from railrel_pipeline.cells.names import Register, own_name
from railrel_pipeline.cells.text import BLANKS, EXACT, BadValue, is_blank, tidy
from railrel_pipeline.cells.timestamps import FIRST_YEAR, DateColumn, Moments, fault_reason
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import Cell, SourceSettings
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.headings import Layout, resolve_key
from railrel_pipeline.intake.rows.cell_cache import Readings
from railrel_pipeline.intake.rows.faults import Faults, empty_reason, is_null, schema_reason
from railrel_pipeline.intake.rows.timing import join_moments
from railrel_pipeline.schemas.base import arrow_schema, violations

FIRST_RAILWAY_YEAR = 1830


class Doubts(Protocol):
    """Settles what one cell cannot say for itself, from the rest of its file."""

    def date_order(self, field: str, pairs: set[tuple[str, int, int]]) -> str: ...
    def decimal(self, cells: list[str]) -> str: ...
    def no_unit(self, field: str, reason: str, *, in_any_cell: bool) -> None: ...


@dataclass
class Converted:
    accepted: pa.Table
    faults: Faults
    dated: np.ndarray
    """Rows with a sound date: these are data, whatever else is wrong with them."""


class Converter:
    def __init__(self, source: Source, settings: SourceSettings, register: Register | None, timezone: str) -> None:
        self.source, self.settings, self.register, self.timezone = source, settings, register, timezone
        self.types = arrow_schema(source.schema)
        self.constants: dict[str, tuple[str, str]] = {}
        self.substitutes: dict[str, dict[str, str]] = {}
        for key, value in settings.constants.items():
            if found := resolve_key(source, key):
                self.constants[found[0].name] = _written(value), found[1]
        for key, pairs in settings.values.items():
            if found := resolve_key(source, key):
                self.substitutes[found[0].name] = {tidy(cell).lower(): _written(to) for cell, to in pairs.items()}
        self._readings: dict[tuple[str, ...], Readings] = {}

    def convert(self, block: Block, layout: Layout, given: Columns, doubts: Doubts) -> Converted:
        """`given` holds the columns that come from no cell, such as the file's name."""
        size = len(block)
        faults = Faults(size)
        for position, reason in block.broken.items():
            faults.add(np.array([position]), "", reason)
        columns, moments = dict(given), {}
        for field in self.source.fields:
            cells, encoding, unit = self._cells(block, layout, field.name, faults)
            if cells is None:
                continue
            if field.kind == "moment":
                moments[field.name] = self._moments(field, cells, encoding, doubts, faults)
            elif field.kind == "id" and (plain := _plain_ids(cells)) is not None:
                columns[field.name] = plain
            else:
                columns[field.name] = self._values(field, cells, encoding, unit, doubts, faults)
        dated = join_moments(self.source, moments, layout, columns, faults)
        self._settle_names(columns, faults)
        for field in self.source.fields:
            if field.name not in columns:
                columns[field.name] = self._repeated(field.name, field.blank if field.kind != "moment" else None, size)
        if self.source.derive:
            self.source.derive(columns)
        table = pa.table({n: columns[n] if n in columns else self._repeated(n, None, size) for n in self.types.names})
        return Converted(self._validated(table, faults), faults, dated)

    def _settle_names(self, columns: Columns, faults: Faults) -> None:
        """Give each name with dated aliases the object that it meant when the event started."""
        if self.register and "object" in columns and "started_at" in columns:
            columns["object"], unsettled = self.register.settle(columns["object"], columns["started_at"])
            for positions, reason in unsettled:
                faults.add(positions, "object", reason)

    def _cells(self, block: Block, layout: Layout, name: str, faults: Faults) -> tuple[pa.Array | None, str, str]:
        """The cells of a field after the settings' substitutions, their encoding, and their unit."""
        if name not in layout.columns:
            if name not in self.constants:
                return None, "", ""
            cell, unit = self.constants[name]
            return pa.DictionaryArray.from_arrays(np.zeros(len(block), np.int32), [cell.encode()]), "utf-8", unit
        cells, unit = block.columns[layout.columns[name].index], layout.columns[name].unit
        if (twin := layout.columns[name].twin) is not None:
            cells = _either(cells, block.columns[twin], block.encoding, name, faults)
        if substitutes := self.substitutes.get(name):
            cells = cells.dictionary_encode()
            written = [tidy(cell.decode(block.encoding, "replace")) for cell in cells.dictionary.to_pylist()]
            meant = [substitutes.get(cell.lower().removeprefix(EXACT), cell).encode() for cell in written]
            return pa.DictionaryArray.from_arrays(cells.indices, pa.array(meant, pa.binary())), "utf-8", unit
        return cells, block.encoding, unit

    def _type(self, name: str) -> pa.DataType:
        return self.types.field(name).type if name in self.types.names else pa.string()

    def _repeated(self, name: str, value: object, size: int) -> pa.Array:
        return (
            pa.nulls(size, self._type(name)) if value is None else pa.repeat(pa.scalar(value, self._type(name)), size)
        )

    def _values(
        self, field: Field, cells: pa.Array, encoding: str, unit: str, doubts: Doubts, faults: Faults
    ) -> pa.Array:
        cells = cells.dictionary_encode()
        kind, decimal = self._type(field.name), ""
        if not field.parse and kind in (pa.float64(), pa.int64()):
            decimal = self.settings.decimal or doubts.decimal(
                [cell.decode(encoding, "replace").strip() for cell in cells.dictionary.to_pylist()]
            )
        if (form := (field.name, encoding, unit, decimal)) not in self._readings:
            read = partial(_read, encoding=encoding, parse=self._parser(field, unit, decimal), blank=field.blank)
            self._readings[form] = Readings(kind, read)
        typed, bad = self._readings[form].of(cells.dictionary)
        if bad and not field.descriptive:
            if bare := next((value for value in bad.values() if isinstance(value, NoUnit)), None):
                doubts.no_unit(field.name, str(bare), in_any_cell=not any(typed.to_pylist()))
            faults.add_coded(cells.indices.to_numpy(), field.name, {code: str(value) for code, value in bad.items()})
        if kind != pa.string():
            return typed.take(cells.indices)
        typed = typed.dictionary_encode()
        return pa.DictionaryArray.from_arrays(typed.indices.take(cells.indices), typed.dictionary, safe=False)

    def _parser(self, field: Field, unit: str, decimal: str) -> Callable[[str], Any]:
        if field.parse:
            return field.parse
        if field.kind == "object":
            if not self.register:
                return own_name
            return self.register.find_dated if self.source.field("started_at") else self.register.find
        if field.kind == "duration":
            return partial(hours, unit=unit, decimal=decimal)
        by_type: dict[pa.DataType, Callable[[str], Any]] = {
            pa.float64(): partial(values.number, decimal=decimal),
            pa.int64(): partial(values.whole, decimal=decimal),
            pa.bool_(): values.flag,
        }
        return by_type.get(self._type(field.name), values.text)

    def _moments(self, field: Field, cells: pa.Array, encoding: str, doubts: Doubts, faults: Faults) -> Moments:
        column = DateColumn(cells.cast(pa.binary()), encoding)
        order = self.settings.date_order or doubts.date_order(field.name, column.pairs())
        read = column.read(
            order, self.timezone, FIRST_RAILWAY_YEAR if self._type(field.name) == pa.date32() else FIRST_YEAR
        )
        if read.fault.any():
            faults.add_coded(read.fault, field.name, {int(f): fault_reason(f) for f in np.unique(read.fault) if f})
        return read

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


def _written(value: Cell) -> str:
    return f"{EXACT}{value!r}" if isinstance(value, float) else str(value)


def _read(cell: bytes, encoding: str, parse: Callable[[str], Any], blank: object) -> Any:
    text = tidy(cell.decode(encoding, "replace"))
    if "\ufffd" in text:
        return BadValue(
            tr(
                f"the text is damaged or is not {encoding}; save the file again, or set encoding in railrel.toml",
                f"текст повреждён или записан не в {encoding}; "
                "сохраните файл заново или задайте encoding в railrel.toml",
            )
        )
    if text.startswith("#") and (text.endswith(("!", "?")) or not text.strip("#")):
        return BadValue(tr("a spreadsheet error stands in place of the value", "вместо значения стоит ошибка Excel"))
    try:
        return blank if is_blank(text) else parse(text)
    except BadValue as error:
        return type(error)(str(error))


def _either(one: pa.Array, other: pa.Array, encoding: str, name: str, faults: Faults) -> pa.Array:
    def filled(cells: pa.Array) -> np.ndarray:
        coded = cells.dictionary_encode()
        distinct = [not is_blank(tidy(cell.decode(encoding, "replace"))) for cell in coded.dictionary.to_pylist()]
        return np.array(distinct)[coded.indices.to_numpy()]

    first = filled(one)
    faults.add(
        first & filled(other),
        name,
        tr(
            "both of its columns are filled; clear one, or choose one under columns in railrel.toml",
            "заполнены оба столбца; очистите один или выберите нужный в columns в railrel.toml",
        ),
    )
    return pc.if_else(first, one.cast(pa.binary()), other.cast(pa.binary()))


def _plain_ids(cells: pa.Array) -> pa.Array | None:
    """The column as it stands, if no cell needs tidying."""
    cells = cells.cast(pa.binary())
    if pc.any(pc.match_substring_regex(cells, r"[^0-9A-Za-z/_-]|^0\d+$")).as_py():
        return None
    text = cells.cast(pa.string())
    return pc.if_else(pc.is_in(pc.ascii_lower(text), pa.array(sorted(BLANKS))), None, text)
