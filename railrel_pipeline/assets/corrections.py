"""The analyst's corrections as written, and warnings about those that did not do what was meant."""

import re
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.assets.reference import unread_columns
from railrel_pipeline.catalog.sources.reference import CORRECTIONS
from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.corrections import in_registered_names, with_registered_unit
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, Table, check, store
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.schemas.base import arrow_schema
from railrel_pipeline.schemas.events import CORRECTION_FATES, WRITE_OFFS
from railrel_pipeline.schemas.inputs import RAW_CORRECTIONS


def _write_raw_corrections(build: Build) -> None:
    settings = build.settings.sources.get(CORRECTIONS.name)
    rows = reference_rows(build.project, CORRECTIONS, settings, build.settings.timezone).to_pylist()
    if rows:
        register = Register(
            (row["object"] for row in fetch_rows(build.con, "SELECT object FROM objects")),
            fetch_rows(build.con, "FROM aliases"),
        )
        units = build.con.sql("SELECT DISTINCT railway, unit FROM register_rows").fetchall()
        rows = [with_registered_unit(in_registered_names(row, register), units) for row in rows]
    store(build.con, CORRECTIONS.table, pa.Table.from_pylist(rows, arrow_schema(RAW_CORRECTIONS)), RAW_CORRECTIONS)


raw_corrections = Table(
    CORRECTIONS.table,
    "failures",
    "The rows of reference/corrections.csv, with their objects and units as the register spells them.",
    _write_raw_corrections,
    Path(__file__),
    schema=RAW_CORRECTIONS,
    reads=("objects", "register_rows", "aliases"),
    reads_files=True,
    ru="Строки reference/corrections.csv; объекты названы так, как в реестре.",
    ru_row="строка файла корректировок",
    part_of=("contradictions", "correction_targets", "delays", "failure_fates", "failures"),
)


@check("raw_corrections", blocking=False)
def corrections_are_read_in_full(build: Build) -> list[str]:
    """Every column of the corrections is read, but for one that numbers the rows.

    ru: В файле корректировок прочитаны все столбцы, кроме столбца с номерами строк.
    """
    return unread_columns(build, CORRECTIONS, re.compile("^[^№#]"))


def _advice(row: Row) -> str:
    """A sentence on how to mend a correction, where its fate does not say."""
    if row["fate"] == "no_failure" and row["id"] and row["held_by_a_failure"]:
        return tr(
            f" A failure holds that moment, but its id is not {row['id']}.",
            f" Отказ в этот момент есть, но его идентификатор не {row['id']}.",
        )
    if row["fate"] in ("no_failure", "after_as_of") and row["nearest"]:
        nearest = f"{row['nearest']:%d.%m.%Y %H:%M}"
        return tr(f" Its nearest failure starts at {nearest}.", f" Ближайший его отказ начинается {nearest}.")
    if row["fate"] == "not_counted" and row["action"] == "amend" and row["written_off"]:
        return tr(
            " It is written off: write include in place of amend to count it.",
            " Он списан: чтобы учесть его, напишите «включить» вместо «исправить».",
        )
    if row["fate"] == "several_failures":
        return tr(
            " Give a moment that only one of them holds, or its id.",
            " Укажите момент, который попадает только в один из них, или идентификатор отказа.",
        )
    return ""


_HELD = "coalesce(t.since <= f.started_at, true) AND coalesce(f.started_at < t.until, true)"
_HOLDS_THE_MOMENT = """
    f.object = c.object
    AND c.started_at BETWEEN date_trunc('minute', f.started_at) AND coalesce(f.ended_at, f.started_at + INTERVAL 1 DAY)
"""
_AWAITED = f"""(
    EXISTS (FROM failure_records AS f WHERE {_HOLDS_THE_MOMENT})
    OR EXISTS (FROM failure_records AS f WHERE c.covers_from <= f.started_at AND f.started_at < c.covers_until)
)"""
# A run for an earlier date passes over the corrections of later failures. One that no record awaits may be mistyped.
# An exception to a stretch of time is meant, unless it leaves that row with nothing to act on.
_NOT_APPLIED = f"""
    SELECT
        c.*, written.id,
        c.failure_id IN (SELECT failure_id FROM merged_failures WHERE dropped IN {WRITE_OFFS}) AS written_off,
        EXISTS (FROM merged_failures AS f WHERE {_HOLDS_THE_MOMENT}) AS held_by_a_failure,
        (
            SELECT arg_min(f.started_at, abs(epoch(f.started_at - c.started_at)))
            FROM merged_failures AS f WHERE f.object = c.object
        ) AS nearest
    FROM corrections AS c JOIN raw_corrections AS written USING (sheet, row)
    WHERE NOT applied AND NOT (fate = 'after_as_of' AND {_AWAITED})
        AND NOT (fate = 'overruled' AND EXISTS (FROM corrections WHERE applied AND (sheet, row) = (c.sheet, c.row)))
    ORDER BY sheet, row, c.started_at, c.failure_id
"""


@check("corrections", blocking=False)
def every_correction_is_applied(build: Build) -> list[str]:
    """Each correction names exactly one failure, or with `until` at least one, and can be applied.

    ru: Каждая корректировка указывает ровно на один отказ, а с `until` — хотя бы на один, и применима.
    """
    problems = []
    for row in fetch_rows(build.con, _NOT_APPLIED):
        where = place("reference", row)
        what = f"{row['object'] or row['named_unit']}, {row['started_at']:%d.%m.%Y %H:%M}"
        english, russian = CORRECTION_FATES[row["fate"]]
        problem = tr(
            f"{where}: the correction ({what}) is not applied: {english}.",
            f"{where}: корректировка ({what}) не применена: {russian}.",
        )
        problems.append(problem + _advice(row))
    return problems


@check("corrections", blocking=False)
def corrections_give_the_time(build: Build) -> list[str]:
    """A date alone means 00:00. No such correction acts on the night's failure while another starts on that date.

    ru: Дата без времени означает 00:00. Ни одна такая корректировка не действует на ночной отказ, если в тот день
    начался другой.
    """
    query = """
        SELECT c.file, c.sheet, c.row, c.failure_started_at, min(other.started_at) AS other_started_at
        FROM corrections AS c
        JOIN merged_failures AS other ON other.object = c.object AND date_trunc('day', other.started_at) = c.started_at
        WHERE c.applied AND c.failure_started_at < c.started_at
        GROUP BY ALL ORDER BY c.sheet, c.row
    """
    problems = []
    for row in fetch_rows(build.con, query):
        where = place("reference", row)
        chosen, other = (f"{row[name]:%d.%m.%Y %H:%M}" for name in ("failure_started_at", "other_started_at"))
        problems.append(
            tr(
                f"{where}: a date with no time means 00:00, so the correction acts on the failure of {chosen}, and not "
                f"on that of {other}. Write the start of the failure that you mean.",
                f"{where}: дата без времени означает 00:00, поэтому корректировка применена к отказу от {chosen}, а не "
                f"к отказу от {other}. Укажите начало нужного отказа.",
            )
        )
    return problems


@check("corrections", blocking=False)
def stretches_end_where_meant(build: Build) -> list[str]:
    """A row with `until` stops short of no failure that starts at that very minute or, if it is a date alone, that day.

    ru: Строка с `until` не останавливается перед отказом, который начался в ту же минуту, а если указана только дата —
    в тот же день.
    """
    query = f"""
        SELECT c.file, c.sheet, c.row, c.until, count(*) AS failures
        FROM raw_corrections AS c
        JOIN merged_failures AS f ON c.until IN (date_trunc('day', f.started_at), date_trunc('minute', f.started_at))
            AND if(c.action = 'include', f.dropped IN {WRITE_OFFS}, f.dropped IS NULL)
        JOIN tenures AS t ON t.object = f.object AND {_HELD}
        WHERE coalesce(f.object = c.object, t.unit = c.unit AND t.railway IS NOT DISTINCT FROM c.railway)
            AND NOT EXISTS (FROM corrections AS other WHERE other.failure_id = f.failure_id AND other.applied)
        GROUP BY ALL ORDER BY c.sheet, c.row
    """
    return [
        tr(
            "{where}: the row acts on failures that start before {until:%d.%m.%Y %H:%M}. Those that start then or "
            "later that day are not touched: {failures}. To take them in, write a later time; to leave them out with "
            "no warning, write a minute earlier.",
            "{where}: строка действует на отказы, начавшиеся раньше {until:%d.%m.%Y %H:%M}. Не затронуто отказов, "
            "начавшихся тогда или позже в тот же день: {failures}. Чтобы охватить их, укажите более позднее время; "
            "чтобы оставить их без предупреждения — на минуту раньше.",
        ).format(where=place("reference", row), **row)
        for row in fetch_rows(build.con, query)
    ]


@check("corrections", blocking=False)
def objects_are_of_the_units_named(build: Build) -> list[str]:
    """A row that names an object acts on it alone. A unit or railway beside it is the one that held it then.

    ru: Строка с объектом действует только на него. Указанные рядом дистанция и дорога — те, за кем он тогда числился.
    """
    query = f"""
        SELECT f.*, t.railway AS its_railway, t.unit AS its_unit
        FROM raw_corrections AS f JOIN tenures AS t ON t.object = f.object AND {_HELD}
        ORDER BY f.sheet, f.row
    """
    return [
        tr(
            "{0}: {1} did not belong to {2} then. A row that names an object acts on that object, whatever its unit.",
            "{0}: объект {1} тогда не числился за {2}. Строка с объектом действует на него независимо от дистанции.",
        ).format(place("reference", row), row["object"], row[level])
        for row in fetch_rows(build.con, query)
        for level in ("railway", "unit")
        if row[level] and name_key(row[level]) != name_key(row[f"its_{level}"] or "")
    ]


@check("corrections", blocking=False)
def moved_failures_stand_alone(build: Build) -> list[str]:
    """No failure that a correction moves overlaps one that its new object already has.

    ru: Отказ, перенесённый корректировкой, не перекрывается с отказом, который уже есть у нового объекта.
    """
    query = """
        SELECT c.file, c.sheet, c.row, moved.object, min(other.started_at) AS started_at
        FROM corrections AS c
        JOIN failures AS moved USING (failure_id)
        JOIN failures AS other ON other.object = moved.object AND other.failure_id <> moved.failure_id
            AND other.started_at <= coalesce(moved.ended_at, moved.started_at)
            AND moved.started_at <= coalesce(other.ended_at, other.started_at)
        WHERE c.applied AND c.object_before <> c.object_after
        GROUP BY ALL ORDER BY c.sheet, c.row
    """
    return [
        tr(
            f"{place('reference', row)}: the failure moves to {row['object']}, which has one at the same time "
            f"({row['started_at']:%d.%m.%Y %H:%M}). Both count. If they are one failure, exclude it instead.",
            f"{place('reference', row)}: отказ перенесён на объект {row['object']}, где в то же время уже есть отказ "
            f"({row['started_at']:%d.%m.%Y %H:%M}). Учтены оба. Если это один отказ, не переносите, а исключите его.",
        )
        for row in fetch_rows(build.con, query)
    ]
