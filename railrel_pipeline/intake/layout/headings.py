"""Find the header of a sheet, and the field that each column holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells.durations import UNIT_WORDS, unit_of
from railrel_pipeline.cells.text import name_key, shown, stems, tidy
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.grid import BadFile, column_letter

_FILLERS = stems("в и на по от за с об для the of per a")
_TOPICS = stems(
    "отказ отказов событие инцидент предотказ предотказного состояния отступление замечание норм содержания ЖАТ СЦБ ТС "
    "технических средств ж д жд железнодорожной количество кол во число шт сутки сут МСК failure event day"
)
_UNIT = re.compile(rf"(?<![^\W_])(?<!ж\.)(?<!ж/)({'|'.join(UNIT_WORDS.values())})(?![^\W_])")
_CLOCK = re.compile(r"\[?\b(?:чч?|hh?|час)\]?[:.](?:мм|mm|мин)(?:[:.](?:сс|ss|сек))?\b|\b(?P<short>мм:сс|mm:ss)\b")
_DATE_FORM = re.compile(r"\b(?:дд|мм|гггг|dd|mm|yyyy)([-./])(?:дд|мм|dd|mm)\1(?:гггг|гг|дд|yyyy|yy|dd)\b")
_FOOTNOTE = re.compile(r"[*¹²³⁴⁵†]+|\[\d\]|(?<=[^\W\d])\d\)$")
_GLOSS = re.compile(r"\((?:числовой код|код|регистрации|местное|московское|справочно|при наличии)\)")
_DATA = re.compile(r"[-+\d\s.,:/]*\d[-+\d\s.,:/]*")
_UNITS_ROW = re.compile(
    rf"[(\[]?(?:{'|'.join(UNIT_WORDS.values())}|шт|ед|пар|-|[дмгчсdmyhs.: /-]{{5,}})\.?[)\]]?", re.I
)
_DELAY = stems("задержка задержек опоздание delay delays")
MAPPED, NAMED, USUAL, VAGUE = range(4)


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str = ""
    date_order: str = ""
    sure: bool = True
    """Its heading is not a vague one."""
    twin: int | None = None
    """The other column of a field that takes either of two."""


@dataclass(frozen=True)
class Layout:
    first_row: int
    """Rows before the header."""
    height: int
    width: int
    columns: dict[str, Column]
    headings: tuple[str, ...]
    missing: tuple[str, ...]
    clashes: tuple[tuple[str, Column, Column], ...]
    ends_in_subheader: bool
    """Its last row holds only units, or only headings of columns that are not read."""

    @property
    def unread(self) -> list[str]:
        used = {index for column in self.columns.values() for index in (column.index, column.twin)}
        return [heading for index, heading in enumerate(self.headings) if heading and index not in used]


def resolve_key(source: Source, key: str) -> tuple[Field, str] | None:
    """The field and the unit that a key of the settings names, such as `duration_min`."""
    stem, _, unit = key.rpartition("_")
    for field in source.fields:
        if field.kind == "duration" and unit in UNIT_WORDS and field.name == f"{stem}_h":
            return field, unit
        if key == field.name or (field.kind == "duration" and field.name == f"{key}_h"):
            return field, ""
    return None


def _split_unit(heading: str) -> tuple[str, str]:
    """A heading in lower case without its unit, and the unit."""
    if clock := _CLOCK.search(heading):
        return _CLOCK.sub(" ", heading), "mm:ss" if clock["short"] else "clock"
    # A unit of one letter is also a word, so it counts only at the end.
    found = [
        one
        for one in _UNIT.finditer(heading)
        if len(one[1]) > 1 or not re.search(r"[^\W_]{2}", _UNIT.sub("", heading[one.end() :]))
    ]
    units = {unit_of(one[1]) for one in found}
    for one in reversed(found):
        heading = heading[: one.start()] + heading[one.end() :]
    return heading, units.pop() if len(units) == 1 else ""


@cache
def _vocabulary(source: Source) -> dict[tuple[bool, frozenset[str]], tuple[Field, int]]:
    """Each known heading, under whether it is that of a duration and its words."""
    known: dict[tuple[bool, frozenset[str]], tuple[Field, int]] = {}
    for field in source.fields:
        lasting = field.kind == "duration"
        known[lasting, stems(field.name.removesuffix("_h") if lasting else field.name) - _FILLERS] = field, NAMED
        for heading in filter(None, field.headings.split("|")):
            known.setdefault((lasting, stems(heading) - _FILLERS), (field, VAGUE if heading[0] == "~" else USUAL))
    return known


@lru_cache(maxsize=8192)
def _recognise(source: Source, heading: str) -> tuple[Field, int, str, str] | None:
    """The field that a heading names, how surely, and the unit and order of dates that it states."""
    if len(heading) > 200:
        return None
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _FOOTNOTE.sub("", heading))
    heading = re.sub(r"(?<=[а-я])- (?=[а-я])", "", heading.lower())
    form = _DATE_FORM.search(heading)
    order = {"д": "dmy", "d": "dmy", "м": "mdy", "m": "mdy"}.get(form[0][0], "") if form else ""
    heading = _DATE_FORM.sub(" ", heading)
    bare, unit = _split_unit(heading)
    known = _vocabulary(source)
    attempts = [(False, stems(_CLOCK.sub(" ", heading)) - _FILLERS), (True, stems(bare) - _FILLERS)]
    for lasting, words in attempts:
        if found := known.get((lasting, words)):
            return *found, unit if lasting else "", order
    for lasting, words in attempts:
        # The longest known heading that differs only by words which name the topic.
        fitting = [
            (len(key), -rank, field.name)
            for (kind, key), (field, rank) in known.items()
            if kind == lasting and key <= words and words - key <= _TOPICS and not key <= _TOPICS
        ]
        if fitting and (field := source.field(max(fitting)[2])):
            return field, max(USUAL, -max(fitting)[1]), unit if lasting else "", order
    plain = _GLOSS.sub(" ", heading)
    return _recognise(source, plain) if plain != heading else None


def resembles(source: Source, heading: str) -> set[str]:
    """The fields that have a known heading inside this one."""
    words = stems(heading)
    return {
        field.name for (_, key), (field, rank) in _vocabulary(source).items() if key <= words and not key <= _TOPICS
    }


class HeaderFinder:
    def __init__(self, source: Source, settings: SourceSettings) -> None:
        self.source, self.settings = source, settings
        self.mapped: dict[str, tuple[Field, str]] = {}
        self.dropped = set()
        for key, headings in settings.columns.items():
            if found := resolve_key(source, key):
                for heading in [headings] if isinstance(headings, str) else headings:
                    if heading:
                        self.mapped[name_key(_FOOTNOTE.sub("", tidy(heading)))] = found
                    else:
                        self.dropped.add(found[0].name)
        self.constants = {found[0].name for key in settings.constants if (found := resolve_key(source, key))}
        self._layout = lru_cache(maxsize=256)(self._layout_of)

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

    def _layout_of(self, first: int, rows: tuple[tuple[str, ...], ...]) -> Layout:
        width = max(map(len, rows))
        grid = [[shown(tidy(cell)) for cell in row] + [""] * (width - len(row)) for row in rows]
        claims: dict[str, list[tuple[int, Column]]] = {}
        headings = []
        of_units = len(rows) > 1 and all(_UNITS_ROW.fullmatch(cell) for cell in grid[-1] if cell)
        for index in range(width):
            own = list(dict.fromkeys(row[index] for row in grid if row[index]))
            headings.append(" ".join(own))
            # A merged cell has its text in the first of its columns.
            spread = [next((cell for cell in reversed(row[: index + 1]) if cell), "") for row in grid[:-1]]
            parts = list(dict.fromkeys(filter(None, [*spread, grid[-1][index]]))) if grid[-1][index] else own
            for wording in (parts, own, own[-2:], own[-1:], own[:-1] * of_units):
                if wording and (claim := self._claim(index, " ".join(wording))):
                    # Under "Задержка поездов", a plain "Продолжительность" is not that of the failure.
                    if claim[1] == MAPPED or claim[0] != "duration_h" or not stems(" ".join(parts)) & _DELAY:
                        claims.setdefault(claim[0], []).append(claim[1:])
                    break
        columns, clashes = {}, []
        for name, rivals in claims.items():
            rivals.sort(key=lambda rival: rival[0])
            columns[name] = rivals[0][1]
            if len(rivals) > 1 and rivals[0][0] == rivals[1][0]:
                one, other = rivals[0][1], rivals[1][1]
                field = self.source.field(name)
                if field and field.either and len(rivals) == 2 and stems(one.heading) != stems(other.heading):
                    columns[name] = replace(one, heading=f"{one.heading} / {other.heading}", twin=other.index)
                elif not (field and field.descriptive):
                    clashes.append((name, one, other))
        subheader = of_units or (len(rows) > 1 and not any(grid[-1][column.index] for column in columns.values()))
        missing = self._missing(set(columns))
        return Layout(first, len(rows), width, columns, tuple(headings), missing, tuple(clashes), subheader)

    def _claim(self, index: int, heading: str) -> tuple[str, int, Column] | None:
        if mapped := self.mapped.get(name_key(_FOOTNOTE.sub("", heading))):
            field, unit = mapped
            stated = _split_unit(heading.lower())[1] if field.kind == "duration" else ""
            return field.name, MAPPED, Column(index, heading, unit or stated or field.unit)
        found = _recognise(self.source, heading)
        if not found or found[0].name in self.dropped:
            return None
        field, rank, unit, order = found
        return field.name, rank, Column(index, heading, unit or field.unit, order, rank != VAGUE)

    def _missing(self, found: set[str]) -> tuple[str, ...]:
        found |= self.constants
        found |= {field.part_of for field in self.source.fields if field.name in found}
        groups = [*((field.name,) for field in self.source.fields if field.required), *self.source.one_of]
        return tuple(" / ".join(group) for group in groups if found.isdisjoint(group))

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

    def refuse_clash(self, layout: Layout) -> None:
        for name, one, other in layout.clashes:
            first, second = (f"{column_letter(column.index)} ({column.heading})" for column in (one, other))
            raise BadFile(
                tr(
                    f"row {layout.first_row + 1}: columns {first} and {second} may both be {name}; rename one, "
                    f"or choose under [sources.{self.source.name}.columns] in railrel.toml",
                    f"строка {layout.first_row + 1}: столбцы {first} и {second} оба подходят для {name}; переименуйте "
                    f"один или выберите нужный в [sources.{self.source.name}.columns] в railrel.toml",
                )
            )


def _is_wording(row: Sequence[str], *, strictly: bool) -> bool:
    """Whether a row can be part of a header. One below the first holds no number or date."""
    filled = [shown(cell) for cell in row if cell.strip()]
    return bool(filled) and not (any if strictly else all)(_DATA.fullmatch(cell) for cell in filled)


def _merit(layout: Layout) -> tuple[int, ...]:
    units = sum(bool(column.unit) for column in layout.columns.values())
    return (
        -len(layout.missing),
        len(layout.columns),
        -len(layout.clashes),
        units,
        layout.ends_in_subheader,
        -layout.height,
    )
