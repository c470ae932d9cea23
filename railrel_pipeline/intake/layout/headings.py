"""Find the header of a sheet, and the field that each column holds."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells.durations import CLOCK_UNITS, SECONDS, UNIT_WORDS
from railrel_pipeline.cells.text import shown, stems, tidy
from railrel_pipeline.cells.zones import zone_in_heading
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.grid import column_letter
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.vocabulary import (
    MAPPED,
    VAGUE,
    bare_unit,
    heading_key,
    keys_of,
    lettered_index,
    recognise,
    resolve_key,
    stated_order,
    stated_unit,
    unit_for,
)

_DATA = re.compile(r"[-+\d\s.,:/]*\d[-+\d\s.,:/]*")
_UNITS_ROW = re.compile(
    rf"[(\[]?(?:{'|'.join(UNIT_WORDS.values())}|шт|ед|пар|-|[дмгчсdmyhs.: /-]{{5,}})\.?[)\]]?", re.I
)
_CLOCK_OR_DATE = re.compile(r"\d[:./-]\d\d")
_DELAY = stems("задержка задержек опоздание delay delays")
_NEXT_ON_CLOCK = {"": "h", "h": "min", "min": "s"}


@dataclass(frozen=True)
class _Heading:
    """The header's cells over one column."""

    index: int
    own: tuple[str, ...]
    parents: tuple[str, ...]
    """Those above the last row. A merged cell has its text in the first of its columns, and stands over them all."""
    lowest: str

    @property
    def unit(self) -> str:
        return bare_unit(self.own[-1]) if self.own else ""


@dataclass(frozen=True)
class _Claim:
    field: Field
    rank: int
    column: Column


class _Mapping(NamedTuple):
    key: str
    field: Field
    unit: str


class HeaderFinder:
    def __init__(self, source: Source, settings: SourceSettings, project_zone: str = "") -> None:
        self.project_zone = project_zone
        self.source, self.settings = source, settings
        self.mapped: dict[str, list[_Mapping]] = {}
        """What the settings map each heading to. One column may hold several fields."""
        self.lettered: dict[str, int] = {}
        """The columns of those headings that are letters."""
        self.dropped = set()
        for key, headings in settings.columns.items():
            if found := resolve_key(source, key):
                for heading in [headings] if isinstance(headings, str) else headings:
                    if heading:
                        self._map(heading, _Mapping(key, *found))
                    else:
                        self.dropped.add(found[0].name)
        self.unread = {*map(heading_key, settings.unread), *map(lettered_index, settings.unread)} - {None}
        self.constants = {found[0].name for key in settings.constants if (found := resolve_key(source, key))}
        self._layout = lru_cache(maxsize=256)(self._layout_of)

    def _map(self, heading: str, mapping: _Mapping) -> None:
        others = [one for one in self.mapped.get(heading_key(heading), ()) if one.field is not mapping.field]
        self.mapped[heading_key(heading)] = [mapping, *others]
        if (index := lettered_index(heading)) is not None:
            self.lettered[heading_key(heading)] = index

    def find(self, head: Sequence[Sequence[str]]) -> Layout | None:
        """The first header that has all the columns needed; failing that, the nearest to one."""
        best: Layout | None = None
        for first in range(len(head)):
            found = best is not None and not best.missing
            if best and found and first >= best.first_row + best.height + 1:
                break
            for height in (1, 2, 3):
                rows = head[first : first + height]
                if len(rows) < height or not _is_wording(rows[-1], strictly=found or height > 1):
                    break
                layout = self._layout(first, tuple(map(tuple, rows)))
                if layout.columns and (best is None or _merit(layout) > _merit(best)):
                    best = layout
        return best

    def is_unread(self, heading: str, index: int = -1) -> bool:
        """Whether the settings say that the column is not needed."""
        return bool(self.unread) and not self.unread.isdisjoint((heading_key(heading), index))

    def is_another_header(self, row: Sequence[str], layout: Layout) -> bool:
        """Whether a row among the data heads a table whose columns or units differ."""
        if not _is_wording(row, strictly=True) or sum(map(bool, row)) < 2:
            return False
        other = self._layout(0, (tuple(row),))
        same = all(
            name in layout.columns and (c.index, c.unit) == (layout.columns[name].index, layout.columns[name].unit)
            for name, c in other.columns.items()
        )
        return not other.missing and not same

    def _layout_of(self, first: int, rows: tuple[tuple[str, ...], ...]) -> Layout:
        width = max(map(len, rows))
        grid = [[shown(tidy(cell)) for cell in row] + [""] * (width - len(row)) for row in rows]
        headings = list(_headings(grid))
        of_units = len(rows) > 1 and all(_UNITS_ROW.fullmatch(cell) for cell in grid[-1] if cell)
        by_field: dict[str, list[_Claim]] = {}
        for claim in sorted(self._claims(headings, of_units=of_units), key=lambda claim: claim.rank):
            by_field.setdefault(claim.field.name, []).append(claim)
        columns, clashes, runners_up = {}, [], []
        for name, claims in by_field.items():
            columns[name], rival = _choose(claims)
            clashes += [(name, columns[name], rival)] if rival else []
            runners_up += [(name, one.column) for one in claims if one.column.index not in columns[name].indexes]
        subheader = of_units or (len(rows) > 1 and not any(grid[-1][column.index] for column in columns.values()))
        texts = tuple(" ".join(heading.own) for heading in headings)
        missing = self._missing(set(columns))
        return Layout(first, len(rows), width, columns, texts, missing, tuple(clashes), subheader, tuple(runners_up))

    def _claims(self, headings: list[_Heading], *, of_units: bool) -> list[_Claim]:
        claims: list[_Claim] = []
        further: list[_Claim] = []
        by_letter = self._by_letter(headings)
        for heading in headings:
            text, mappings = " ".join(heading.own), by_letter.get(heading.index)
            if not mappings and (not text or self.is_unread(text, heading.index)):
                continue
            if mappings:
                claim: _Claim | None = _mapped(mappings[0], heading.index, text or f"@{column_letter(heading.index)}")
            else:
                claim = self._claim(heading, of_units=of_units)
            if claim and claim.rank == MAPPED:
                mappings = mappings or self.mapped[heading_key(claim.column.heading)]
                further += [_mapped(one, heading.index, claim.column.heading) for one in mappings[1:]]
            beside = claims[-1] if claims and claims[-1].column.indexes[-1] == heading.index - 1 else None
            mapped_apart = claim and beside and claim.rank == MAPPED and claim.field is not beside.field
            if beside and not mapped_apart and (longer := _continued(beside, headings[heading.index - 1], heading)):
                claims[-1] = replace(beside, column=longer, rank=min(beside.rank, claim.rank if claim else VAGUE))
            elif claim:
                claims.append(claim)
        return claims + further

    def _by_letter(self, headings: list[_Heading]) -> dict[int, list[_Mapping]]:
        """Any row has a column B, so letters hold only in rows that look like a header: neither a title nor data."""
        if not self.lettered:
            return {}
        written = {heading_key(cell) for heading in headings for cell in heading.own}
        letters = {key: index for key, index in self.lettered.items() if index < len(headings) and key not in written}
        cells = [cell for index in letters.values() for cell in headings[index].own]
        headed = sum(bool(heading.own) for heading in headings)
        if headed < 2 or 2 * headed <= len(self.lettered):
            return {}
        if any(_DATA.fullmatch(cell) or _CLOCK_OR_DATE.search(cell) for cell in cells):
            return {}
        found: dict[int, list[_Mapping]] = {}
        for key, index in letters.items():
            found.setdefault(index, []).extend(self.mapped[key])
        return found

    def _claim(self, heading: _Heading, *, of_units: bool) -> _Claim | None:
        own = heading.own
        whole = tuple(dict.fromkeys((*heading.parents, heading.lowest))) if heading.lowest else own
        wordings = [" ".join(cells) for cells in (whole, own, own[-2:], own[-1:])]
        if of_units or heading.unit:
            wordings.append(" ".join(own[:-1]))
        claims = (self._named(heading.index, text) for text in dict.fromkeys(wordings) if text)
        if not (claim := next(filter(None, claims), None)):
            return None
        # Under "Задержка поездов", a plain "Продолжительность" is not that of the failure.
        if claim.rank != MAPPED and claim.field.name == "duration_h" and stems(" ".join(whole)) & _DELAY:
            return None
        if claim.field.kind == "duration" and (len(own) > 1 or heading.parents):
            below = stated_unit(own[-1])
            if unit := heading.unit or (below if below in CLOCK_UNITS else ""):
                return replace(claim, column=replace(claim.column, unit=unit))
        if claim.field.kind == "moment" and (zone := zone_in_heading(" ".join((*whole, *own)))):
            return replace(claim, column=replace(claim.column, zone=zone))
        return claim

    def _named(self, index: int, heading: str) -> _Claim | None:
        if mapped := self.mapped.get(heading_key(heading)):
            return _mapped(mapped[0], index, heading)
        found = recognise(self.source, heading)
        if not found or found.field.name in self.dropped:
            return None
        column = Column(index, heading, found.unit or found.field.unit, found.date_order, found.rank != VAGUE)
        return _Claim(found.field, found.rank, column)

    def _missing(self, found: set[str]) -> tuple[str, ...]:
        found |= self.constants
        found |= {field.part_of for field in self.source.fields if field.name in found}
        groups = [*((field.name,) for field in self.source.fields if field.required), *self.source.one_of]
        return tuple(
            " / ".join(keys_of(self.source, name) for name in group) for group in groups if found.isdisjoint(group)
        )


def _mapped(mapping: _Mapping, index: int, heading: str) -> _Claim:
    key, field, unit = mapping
    stated = unit_for(field, stated_unit(heading))
    if stated in CLOCK_UNITS and (stated, unit) != ("h:mm", "h"):
        unit = stated
    column = Column(index, heading, unit or stated or field.unit, stated_order(heading), mapping=key)
    return _Claim(field, MAPPED, column)


def _headings(grid: list[list[str]]) -> Iterator[_Heading]:
    def cell_or_last(last: str, cell: str) -> str:
        return cell or last

    spread = [list(accumulate(row, cell_or_last)) for row in grid[:-1]]
    for index, cells in enumerate(zip(*grid, strict=True)):
        own = tuple(dict.fromkeys(filter(None, cells)))
        yield _Heading(index, own, tuple(row[index] for row in spread if row[index]), cells[-1])


def _continued(claim: _Claim, last: _Heading, heading: _Heading) -> Column | None:
    """The claimed column together with the next, if that is headed by nothing but a smaller unit: `час | мин`."""
    column, unit = claim.column, heading.unit
    stands_alone = heading.parents[-1:] == heading.own and claim.field.kind == "duration"
    if not unit or (heading.parents != last.parents and not stands_alone):
        return None
    longer = replace(column, heading=f"{column.heading} + {heading.own[-1]}", others=(*column.others, heading.index))
    if claim.field.kind == "duration":
        units = column.units or (column.unit,)
        if SECONDS[unit] < SECONDS.get(units[-1], 0):
            return replace(longer, joined_as="parts", units=(*units, unit))
    elif claim.field.kind == "moment" and (heading.parents or last.unit):
        units = column.units or (last.unit,)
        if unit == _NEXT_ON_CLOCK.get(units[-1]):
            return replace(longer, joined_as="clock", units=(*units, unit))
    return None


def _choose(claims: list[_Claim]) -> tuple[Column, Column | None]:
    """The column of a field, given its claims with the surest first; and a rival that cannot be told from it."""
    field, best = claims[0].field, [claim.column for claim in claims if claim.rank == claims[0].rank]
    if field.kind == "duration" and (parts := _as_parts([claim.column for claim in claims], claims[0].rank, len(best))):
        return parts, None
    if len(best) == 1 or field.descriptive:
        return best[0], None
    one, other = best[:2]
    if field.either and len(claims) == 2 and stems(one.heading) != stems(other.heading):
        return replace(one, heading=f"{one.heading} / {other.heading}", others=(other.index,), joined_as="either"), None
    return one, other


def _as_parts(columns: list[Column], rank: int, equals: int) -> Column | None:
    """Columns of one duration in different units, which stand side by side or are all mapped by the settings."""
    columns = columns[:equals]
    units = {column.unit for column in columns}
    if len(columns) < 2 or len(units) < len(columns) or not units <= SECONDS.keys() or any(c.others for c in columns):
        return None
    if rank != MAPPED and columns[-1].index - columns[0].index >= len(columns):
        return None
    columns.sort(key=lambda column: -SECONDS[column.unit])
    return replace(
        columns[0],
        heading=" + ".join(column.heading for column in columns),
        others=tuple(column.index for column in columns[1:]),
        joined_as="parts",
        units=tuple(column.unit for column in columns),
    )


def _is_wording(row: Sequence[str], *, strictly: bool) -> bool:
    """Whether a row can be part of a header. One below the first holds no number or date."""
    filled = [shown(cell) for cell in row if cell.strip()]
    return bool(filled) and not (any if strictly else all)(_DATA.fullmatch(cell) for cell in filled)


def _merit(layout: Layout) -> tuple[int, ...]:
    units = sum(len(column.units) or bool(column.unit) for column in layout.columns.values())
    return (
        -len(layout.missing),
        len(layout.columns),
        -len(layout.clashes),
        units,
        layout.ends_in_subheader,
        -layout.height,
    )
