"""Read experts' rankings: an item a row and an expert a column or, as §2.4 lays them out, the other way round."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.cells.text import BadValue, Reason, is_blank, is_total, name_key, shown, tidy
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.grid import BadFile, cell_place, column_letter
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.non_data_rows import NonDataRows
from railrel_pipeline.intake.layout.opening import SheetTable, UnclearHeader, open_tables
from railrel_pipeline.intake.reference import restore_codes
from railrel_pipeline.schemas.base import schema

_LABELS = Source(
    "rank",
    "(2.17)",
    schema("rank", "item", {}),
    (
        Field("code", "код|шифр|~№|~номер|~№ п/п|~id"),
        Field("section", "раздел|~устройство|~группа"),
        Field("name", "наименование|название|описание|description|~item|~вид|~отступление|~предотказное состояние"),
        Field("expert", "эксперт|номер эксперта|№ эксперта|фио эксперта|~фио"),
    ),
    example={"code": "", "name": "", "expert 1": "", "expert 2": ""},
    one_of=(("code", "name", "expert"),),
)
_NO_MARKS = re.compile(
    r"(№( ?п/?п)?|номер|Σ.*|(сумма|суммарн\w+|средн\w+|итогов\w+|уровень|приоритет|критичность|примечани[ея]"
    r"|комментари[йи]|место|должность|rank[ _]sum|sum|mean|average|level|priority|criticality|notes?|comments?)\b.*)",
    re.I,
)
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Rankings:
    items: list[dict[str, Any]]
    """The code, section and name of each. Where the file gives only a code or a name, it stands for both."""
    experts: list[str]
    marks: np.ndarray
    """An expert a row, an item a column."""
    notes: list[str]


def read_rankings(path: Path) -> Rankings:
    if not path.is_file():
        raise UserError(f"{path}: " + tr("no such file", "нет такого файла"))
    notes: list[str] = []
    try:
        table = _table(path, notes)
        items, experts, marks = _read(table, notes)
        restore_codes(path, items)
        _refuse_repeats(items)
    except BadFile as error:
        raise UserError(f"{path}: {error}") from None
    return Rankings(items, experts, marks, notes)


def _table(path: Path, notes: list[str]) -> SheetTable:
    try:
        tables = open_tables(path, HeaderFinder(_LABELS, SourceSettings()), notes)
    except UnclearHeader:
        raise BadFile(
            tr(
                "expected the headings code, name and a column for each expert; or expert and a column for each item",
                "ожидаются столбцы «код», «наименование» и по столбцу на эксперта либо «эксперт» и по столбцу на пункт",
            )
        ) from None
    if len(tables) > 1:
        names = ", ".join(table.sheet.name for table in tables)
        raise BadFile(tr("put all rankings on one sheet, not on: ", "сведите ранги на один лист, сейчас их: ") + names)
    return tables[0]


def _rows(table: SheetTable) -> Iterator[Row]:
    for block in table.blocks():
        for position, cause in block.broken.items():
            raise BadFile(f"{cell_place('', block.rows[position])}: {cause}")
        columns = [block.cells(index, np.arange(len(block))) for index in range(len(block.columns))]
        for number, *cells in zip(block.rows.tolist(), *columns, strict=True):
            cells = ["" if is_blank(cell) else cell for cell in map(tidy, cells)]
            if any(cells):
                yield number, cells


def _is_derived(label: str) -> bool:
    return is_total(label) or bool(_NO_MARKS.fullmatch(label))


def _read(table: SheetTable, notes: list[str]) -> tuple[list[dict[str, Any]], list[str], np.ndarray]:
    """The items, the experts, and the marks with an expert a row."""
    labels = {name: column.index for name, column in table.layout.columns.items()}
    by_expert = _has_an_expert_a_row(table, labels)
    if not by_expert:
        labels.pop("expert", None)
    headings, rows = _headings_and_rows(table, labels)
    rows = list(_rows_of_ranks(table, rows, labels, notes))
    columns = list(_columns_of_ranks(headings, rows, labels, notes))
    marks = np.array([[_mark(row, index) for index in columns] for row in rows]).reshape(len(rows), len(columns))
    if by_expert:
        items = [_item(table.layout.first_row + 1, table, *_code_and_name(headings[index])) for index in columns]
        return items, [shown(cells[labels["expert"]]) for _, cells in rows], marks
    items = [
        _item(number, table, *(cells[labels[name]] if name in labels else "" for name in ("code", "name", "section")))
        for number, cells in rows
    ]
    return items, [shown(headings[index]) or column_letter(index) for index in columns], marks.T


def _has_an_expert_a_row(table: SheetTable, labels: dict[str, int]) -> bool:
    """Then the experts' column comes first, or just after one that only numbers the rows."""
    if "expert" not in labels or "name" in labels or labels["expert"] > labels.get("code", -1) + 1:
        return False
    return not re.match(r"код|шифр|code", table.layout.headings[labels.get("code", labels["expert"])], re.I)


def _headings_and_rows(table: SheetTable, labels: dict[str, int]) -> tuple[list[str], list[Row]]:
    """All of one width. Under a merged "Experts", a column is headed by its own cell of the second row."""
    rows, headings = list(_rows(table)), list(table.layout.headings)
    headings += [""] * (max((len(cells) for _, cells in rows), default=0) - len(headings))
    rows = [(number, cells + [""] * (len(headings) - len(cells))) for number, cells in rows]
    if rows and not any(rows[0][1][index] for index in labels.values()):
        return [lower or upper for upper, lower in zip(headings, rows[0][1], strict=True)], rows[1:]
    if len(headings) == len(table.above[-1]):
        headings = [tidy(own) or heading for heading, own in zip(headings, table.above[-1], strict=True)]
    return headings, rows


def _rows_of_ranks(table: SheetTable, rows: list[Row], labels: dict[str, int], notes: list[str]) -> Iterator[Row]:
    label = next((labels[name] for name in ("expert", "name", "code") if name in labels), 0)
    non_data = NonDataRows(table.above, label)
    for number, cells in rows:
        kind = non_data.kind(cells)
        has_marks = any(cell for index, cell in enumerate(cells) if index not in labels.values())
        numbers_columns = kind == "numbers" and "name" in labels and shown(cells[label]).isdecimal()
        is_derived = "expert" in labels and _is_derived(shown(cells[label]))
        if numbers_columns or is_derived or kind in ("header", "total") or (kind == "note" and not has_marks):
            notes.append(tr(f"row {number} is not read as ranks", f"строка {number} не считается рангами"))
        else:
            yield number, cells


def _columns_of_ranks(headings: list[str], rows: list[Row], labels: dict[str, int], notes: list[str]) -> Iterator[int]:
    for index, heading in enumerate(map(shown, headings)):
        if index in labels.values() or not (heading or any(cells[index] for _, cells in rows)):
            continue
        if _is_derived(heading):
            notes.append(
                tr(f"the column '{heading}' is not read as ranks", f"столбец «{heading}» не считается рангами")
            )
        else:
            yield index


def _mark(row: Row, index: int) -> float:
    number, cells = row
    try:
        if not cells[index]:
            raise BadValue(Reason("no rank; every expert ranks every item", "нет ранга; каждый эксперт оценивает всё"))
        if (mark := values.number(cells[index])) <= 0:
            raise BadValue(Reason("ranks start at 1, the most important", "ранги начинаются с 1 — самого значимого"))
    except BadValue as error:
        place = cell_place("", number, index)
        value = f" = {shown(cells[index])!r}" if cells[index] else ""
        raise BadFile(f"{place}{value}: {error}") from None
    return mark


def _code_and_name(heading: str) -> tuple[str, str]:
    if found := re.fullmatch(r"(\d+(?:\.\d+)*)\.? +(\D.*)", heading):
        return found[1], found[2]
    return (heading, "") if shown(heading)[:1].isdigit() else ("", heading)


def _item(row: int, table: SheetTable, code: str, name: str, section: str = "") -> dict[str, Any]:
    if not (code or name):
        cause = tr("ranks without a code or a name", "ранги без кода и наименования")
        raise BadFile(f"{cell_place('', row)}: {cause}")
    code = values.code(code) if code else shown(name)
    return {"sheet": table.sheet.name, "row": row, "code": code, "section": shown(section), "name": shown(name)}


def _refuse_repeats(items: list[dict[str, Any]]) -> None:
    seen: dict[str, dict[str, Any]] = {}
    for item in items:
        item["name"] = item["name"] or item["code"]
        if (first := seen.setdefault(name_key(item["code"]), item)) is not item:
            raise BadFile(
                tr(
                    f"row {item['row']}: {item['code']!r} is also in row {first['row']}; give each item its own code",
                    f"строка {item['row']}: «{item['code']}» есть и в строке {first['row']}; коды должны различаться",
                )
            )
