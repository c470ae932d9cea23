"""Read a reference table, the user's or the bundled one. Unlike an export, it may have no bad row."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from railrel_pipeline.catalog.sources.reference import MATRIX_ROWS, PREFAILURE_CLASSIFIER, RISK_LEVELS
from railrel_pipeline.catalog.spec import PLACE_COLUMNS, Source
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.folders import bundled_file, own_reference_file
from railrel_pipeline.intake.reader import describe, read_file
from railrel_pipeline.schemas.base import arrow_schema


def reference_rows(
    project: Project, source: Source, settings: SourceSettings | None, timezone: str = "Europe/Moscow"
) -> pa.Table:
    """`timezone` is the project's, and matters only to a table with times."""
    if own := own_reference_file(project, source):
        return read_reference(source, own, settings, timezone)
    if bundled := bundled_file(source):
        return read_reference(source, bundled, None)
    return arrow_schema(source.schema).empty_table()


def read_reference(
    source: Source, path: Path, settings: SourceSettings | None, timezone: str = "Europe/Moscow"
) -> pa.Table:
    rows = read_file(source, path, settings, timezone=timezone).rows
    records = rows.to_pylist()
    if not records and bundled_file(source):
        raise UserError(f"{path}: " + tr("it has no rows", "в файле нет строк"))
    if source is PREFAILURE_CLASSIFIER:
        restore_codes(path, records)
    if source is RISK_LEVELS:
        cells = {record["cell"] for record in records}
        if absent := [f"{row}{column}" for row in MATRIX_ROWS for column in "1234" if f"{row}{column}" not in cells]:
            raise UserError(f"{path}: " + tr("no level for the cells ", "нет уровня для ячеек ") + ", ".join(absent))
    if not source.key and source is not PREFAILURE_CLASSIFIER:
        return rows
    distinct: dict[tuple[str, ...], dict[str, Any]] = {}
    for record in records:
        first = distinct.setdefault(tuple(name_key(str(record[name])) for name in source.key or ("code",)), record)
        if not source.key and any(first[name] != record[name] for name in record if name not in PLACE_COLUMNS):
            raise _bad_code(
                path, record, tr(f"row {first['row']} has this code too", f"этот код есть и в строке {first['row']}")
            )
    return pa.Table.from_pylist(list(distinct.values()), rows.schema)


def restore_codes(path: Path, records: list[dict[str, Any]]) -> None:
    """Undo a spreadsheet's damage: the bundled classifier knows a code by its name, and 1.10 follows 1.9."""
    if not any("|" in record["code"] for record in records):
        return
    bundled = bundled_file(PREFAILURE_CLASSIFIER)
    entries = read_file(PREFAILURE_CLASSIFIER, bundled).rows.to_pylist() if bundled else []
    printed = {(entry["code"], name_key(entry["name"])) for entry in entries}
    previous = ""
    for record in records:
        readings = record["code"].split("|")
        if len(readings) > 1:
            named = [code for code in readings if (code, name_key(record["name"])) in printed]
            following = [code for code in readings if code in _successors(previous)]
            readings = named if len(named) == 1 else following
            if len(readings) != 1:
                raise _bad_code(
                    path,
                    record,
                    tr(
                        "a spreadsheet took this code for a number or a date; "
                        "format the column as text and type it again",
                        "Excel принял этот код за число или дату; "
                        "задайте столбцу текстовый формат и введите код заново",
                    ),
                )
        previous = record["code"] = readings[0]


def _successors(code: str) -> list[str]:
    if not code:
        return ["1.1"]
    if not all(part.isdecimal() for part in code.split(".")):
        return []
    parts = [int(part) for part in code.split(".")]
    following = [
        [*parts, 1],
        [parts[0] + 1, 1],
        *([*parts[:depth], parts[depth] + 1] for depth in range(1, len(parts))),
    ]
    return [".".join(map(str, one)) for one in following]


def _bad_code(path: Path, record: dict[str, Any], reason: str) -> UserError:
    return UserError(f"{path}: " + describe({**record, "column": "code", "value": record["code"], "reason": reason}))
