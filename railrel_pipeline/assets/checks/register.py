"""Warnings where the register says less about the past than the results need, or has rewritten an approved year."""

from contextlib import suppress
from typing import Any

import duckdb
import pyarrow as pa

from railrel_pipeline.catalog.sources.common import SIGNALLING_REGISTER
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.publishing.published import Published, Row, some
from railrel_pipeline.records.approvals.store import DERIVATION, INPUTS, REGISTER, Approval, approvals_in_force

MOST_NAMED = 20

_COMPARED = {
    "railway": ("railway", "дорога"),
    "unit": ("unit", "дистанция"),
    "section": ("section", "участок"),
    "line_class": ("line class", "класс линии"),
    "specialisation": ("specialisation", "специализация"),
    "regulation_repair_h": ("regulation time in hours", "регламентное время в часах"),
    "trains_per_day": ("trains a day", "поездов в сутки"),
    "first_day": ("in service from", "в эксплуатации с"),
}
Change = tuple[str, Row, Row]
"""An object, with its values when the year was approved and now. A side on which it is not registered is empty."""

# Each row that held in the year when it was approved, beside the row that holds at the same moment today. A row that
# starts later than the approved one did is a dated change, and is left out.
_THEN_AND_NOW = """
    WITH approved AS (
        SELECT
            * REPLACE (valid_from::DATE AS valid_from),
            lead(valid_from::DATE) OVER (PARTITION BY object ORDER BY valid_from::DATE NULLS FIRST) AS valid_until,
            greatest(make_date($year, 1, 1), commissioned::DATE) AS first_day,
            greatest(first_day, valid_from::DATE) AS day
        FROM approved_register
    ),
    today AS (SELECT *, greatest(make_date($year, 1, 1), commissioned) AS first_day FROM register_rows)
    SELECT today.object, {before} AS before, {now} AS now
    FROM approved
    JOIN approved_norms AS names ON names.norm_year = $year AND names.approved_as = approved.object
    JOIN today ON today.object = names.object
    WHERE year(day) = $year AND coalesce(day < approved.valid_until, true) AND coalesce(day < today.valid_until, true)
        AND (today.earliest OR today.valid_from <= approved.valid_from) AND before IS DISTINCT FROM now
    ORDER BY today.object, day
"""
# An object that was commissioned in the year, or whose first row has a date, came with a date.
_ADDED = """
    SELECT object, unit FROM register_rows
    WHERE object NOT IN (SELECT object FROM approved_norms WHERE norm_year = $year AND object IS NOT NULL)
        AND object IN (SELECT object FROM register_rows WHERE valid_from IS NULL)
        AND coalesce(commissioned < make_date($year, 1, 1), true)
        AND coalesce(least(decommissioned, valid_until) > make_date($year, 1, 1), true)
        AND coalesce(year(valid_from) <= $year, true)
    ORDER BY object, valid_from NULLS FIRST
"""
_REMOVED = "SELECT approved_as FROM approved_norms WHERE norm_year = $year AND object IS NULL"


def _register_files(files: list[Row]) -> set[tuple[str, str, str]]:
    return {(file["source"], file["file"], file["sha256"]) for file in files if file["source"] in SIGNALLING_REGISTER}


def _holders_of_format_1(build: Build, approved_files: set[tuple[str, str, str]], still_there: bool) -> list[Row]:
    """Format 1 stores no units. They are read from the files that it names or, if those have changed, from the last
    publication, which shows a move on the first run after it."""
    if still_there:
        source = "objects" if any(file[0] == "objects" for file in approved_files) else "summary"
        query = f"SELECT object, railway, unit FROM raw_{source} WHERE file::VARCHAR IN ? ORDER BY file, sheet, row"
        files = [file for of, file, _ in approved_files if of == source]
        return build.con.sql(query, params=[files]).to_arrow_table().to_pylist()
    with suppress(UserError, duckdb.Error):
        published = Published(build.project)
        rows = "{register_rows} WHERE earliest" if "register_rows" in published.tables else "{objects}"
        return published.rows(f"SELECT object, railway, unit FROM {rows}")
    return []


def _approved_register(build: Build, approval: Approval, todays_files: set[tuple[str, str, str]]) -> list[Row]:
    """The register as it was approved, as far as that is known; no rows where its files have not changed."""
    files = _register_files(list(approval.rows(INPUTS)))
    if files == todays_files:
        return []
    if approval.has(REGISTER):
        return list(approval.rows(REGISTER))
    holders = {row["object"]: row for row in _holders_of_format_1(build, files, files <= todays_files)}
    kept = ("object", "line_class", "regulation_repair_h", "trains_per_day")
    return [
        {**{name: row[name] for name in kept}, **holders.get(row["object"], {}), "valid_from": None}
        for row in approval.rows(DERIVATION)
    ]


def _undated_changes(build: Build, year: int, register: list[Row]) -> list[Change]:
    """Each object whose row was changed in place, with the values before and now."""
    known = [name for name in _COMPARED if ("commissioned" if name == "first_day" else name) in register[0]]
    before, now = (f"struct_pack({', '.join(f'{side}.{name}' for name in known)})" for side in ("approved", "today"))
    build.con.register("approved_register", pa.Table.from_pylist([{"commissioned": None, **row} for row in register]))
    try:
        return build.con.execute(_THEN_AND_NOW.format(before=before, now=now), {"year": year}).fetchall()
    finally:
        build.con.unregister("approved_register")


def _added_and_removed(build: Build, year: int, register: list[Row]) -> list[Change]:
    """Each object that has joined the year's register with no date, or whose rows have been deleted from it."""
    added = build.con.execute(_ADDED, {"year": year}).fetchall()
    removed = {name for (name,) in build.con.execute(_REMOVED, {"year": year}).fetchall()}
    changes: list[Change] = [(name, {}, {"unit": unit}) for name, unit in added]
    return changes + [(row["object"], {"unit": row.get("unit")}, {}) for row in register if row["object"] in removed]


def _shown(value: Any) -> str:
    return "—" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def _differences(before: Row, now: Row) -> str:
    """To name a section where there was none moves nothing."""
    if not before:
        return tr("added", "добавлен")
    if not now:
        return tr("removed", "удалён")
    return ", ".join(
        f"{tr(*_COMPARED[name])} {_shown(value)} → {_shown(now[name])}"
        for name, value in before.items()
        if value != now[name] and not (name == "section" and value is None)
    )


def _warning(year: int, changes: list[Change]) -> str:
    described = list(dict.fromkeys(f"{name} ({_differences(before, now)})" for name, before, now in changes))
    objects = "; ".join(described[:MOST_NAMED]) + (
        f"; … (+{len(described) - MOST_NAMED})" if described[MOST_NAMED:] else ""
    )
    units = ", ".join(sorted({row["unit"] for _, *rows in changes for row in rows if row.get("unit")})) or "—"
    return tr(
        f"{year} is approved, and an undated change of the register rewrites it. Objects: {objects}. Units: {units}. "
        "If things changed on a certain day, restore the old row and add a new one with `valid_from`; give a new "
        "object its `commissioned`, and a closed one its `decommissioned`. If the old register "
        f"was mistaken, approve the year again: `railrel approve {year} --force`.",
        f"Нормы {year} года утверждены, а изменение реестра без даты меняет этот год задним числом. "
        f"Объекты: {objects}. Дистанции: {units}. Если изменение произошло в определённый день, верните прежнюю "
        "строку и добавьте новую с датой в столбце «Действует с»; новому объекту укажите дату ввода в эксплуатацию, "
        "а закрытому — дату вывода. Если прежний реестр был ошибочным, утвердите год "
        f"заново: `railrel approve {year} --force`.",
    )


@check("periods", blocking=False)
def approved_years_keep_their_register(build: Build) -> list[str]:
    """No row of the register that held in an approved year has been changed, added or deleted without a date.

    ru: Ни одна строка реестра, действовавшая в утверждённом году, не изменена без указания даты.
    """
    if not build.con.sql("FROM approved_norms LIMIT 1").fetchall():
        return []
    todays_files = _register_files(build.con.sql("FROM input_files").to_arrow_table().to_pylist())
    problems = []
    for approval in approvals_in_force(build.project):
        register = _approved_register(build, approval, todays_files)
        if not register:
            continue
        changes = _undated_changes(build, approval.year, register) + _added_and_removed(build, approval.year, register)
        if changes := [change for change in changes if _differences(*change[1:])]:
            problems.append(_warning(approval.year, changes))
    return problems


_FIRST_ROWS = """
    SELECT object FROM register_rows AS r WHERE earliest AND valid_from > (SELECT min(starts_at) FROM periods)
"""
_OLDER_THAN_ITS_ROWS = f"{_FIRST_ROWS} AND valid_from > commissioned"
_LOSES_FAILURES = """
    SELECT object FROM register_rows
    WHERE earliest AND valid_from = commissioned
        AND object IN (SELECT object::VARCHAR FROM merged_failures WHERE dropped = 'before_commissioning')
"""
# An object that opens on the day when another closes comes from a split or a merger.
_NEW_UNAWARES = f"""
    {_FIRST_ROWS} AND valid_from = commissioned
        AND EXISTS (FROM raw_objects WHERE file = r.file AND sheet = r.sheet AND row = r.row AND commissioned IS NULL)
        AND NOT EXISTS (FROM register_rows WHERE decommissioned = r.valid_from AND object <> r.object)
    EXCEPT {_LOSES_FAILURES}
"""
_EMPTIED = """
    SELECT DISTINCT later.object
    FROM register_rows AS later JOIN register_rows AS r ON r.object = later.object AND r.valid_until = later.valid_from
    WHERE later.railway IS NULL AND r.railway IS NOT NULL
        OR later.unit IS NULL AND r.unit IS NOT NULL
        OR later.has_stdm IS NULL AND r.has_stdm IS NOT NULL
        OR later.occupancy_h IS NULL AND r.occupancy_h IS NOT NULL
        OR later.size IS NULL AND r.size IS NOT NULL
        OR later.specialisation IS NULL AND r.specialisation IS NOT NULL AND later.line_class <= 2
"""


@check("periods", blocking=False)
def dated_rows_are_whole(build: Build) -> list[str]:
    """No object's first row starts too late for its past, and no later row drops a value that the results use.

    ru: Первая строка каждого объекта охватывает его прошлое, и ни в одной следующей не пропало значение, нужное для
    расчёта.
    """
    if not build.con.sql("FROM register_rows WHERE valid_from IS NOT NULL LIMIT 1").fetchall():
        return []
    cases = {
        _OLDER_THAN_ITS_ROWS: tr(
            "These objects were in service before their first row of the register starts, so that row is used for the "
            "earlier time too: {}. Add their earlier rows, or leave `valid_from` of the first row empty.",
            "Эти объекты работали и до начала действия их первой строки реестра, поэтому она применена и к более "
            "раннему времени: {}. Добавьте прежние строки или оставьте в первой строке «Действует с» пустым.",
        ),
        _LOSES_FAILURES: tr(
            "These objects exist only from the first day of their first row of the register, so their earlier failures "
            "do not count: {}. If they are older, add their earlier rows, or leave `valid_from` empty.",
            "Эти объекты существуют только с первого дня их первой строки реестра, поэтому более ранние отказы не "
            "учтены: {}. Если объекты старше, добавьте прежние строки или оставьте «Действует с» пустым.",
        ),
        _NEW_UNAWARES: tr(
            "These names have a dated row in the register and no earlier one, so they are taken for new objects: {}. "
            "To change an existing object, spell its name as in its earlier row. For a new one, give `commissioned`.",
            "У этих названий в реестре есть строка с датой, но нет более ранней, поэтому они приняты за новые объекты: "
            "{}. Чтобы изменить существующий объект, напишите название как в его прежней строке. Для нового объекта "
            "укажите дату ввода в эксплуатацию.",
        ),
        _EMPTIED: tr(
            "A dated row of the register leaves empty the railway, unit, specialisation, СТДМ, size or occupancy time "
            "that the row before it gave: {}. An empty cell does not repeat the old value, so fill it in.",
            "В строке реестра с датой не заполнены дорога, дистанция, специализация, СТДМ, размер или время "
            "занятия, указанные в предыдущей строке: {}. Пустая ячейка не повторяет прежнее значение, поэтому "
            "заполните её.",
        ),
    }
    found = {text: sorted(name for (name,) in build.con.sql(query).fetchall()) for query, text in cases.items()}
    return [text.format(some(names)) for text, names in found.items() if names]
