"""The actions as written, and warnings about rows that will not do what was meant."""

import re
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.assets.reference import unread_columns
from railrel_pipeline.catalog.sources.actions import ACTIONS
from railrel_pipeline.cells.actions import registered_object
from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, Table, check, store
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.publishing.published import fetch_rows
from railrel_pipeline.schemas.actions import RAW_ACTIONS
from railrel_pipeline.schemas.base import arrow_schema

STAGE = "outlook"


def _write_raw_actions(build: Build) -> None:
    settings = build.settings.sources.get(ACTIONS.name)
    rows = reference_rows(build.project, ACTIONS, settings, build.settings.timezone).to_pylist()
    if rows:
        names = (row["object"] for row in fetch_rows(build.con, "SELECT object FROM objects"))
        register = Register(names, fetch_rows(build.con, "FROM aliases"))
        first_spellings: dict[str, str] = {}
        for row in rows:
            row["object"] = registered_object(row, register)
            row["kind"] = row["kind"] and first_spellings.setdefault(name_key(row["kind"]), row["kind"])
    store(build.con, ACTIONS.table, pa.Table.from_pylist(rows, arrow_schema(RAW_ACTIONS)), RAW_ACTIONS)


raw_actions = Table(
    ACTIONS.table,
    STAGE,
    "The rows of reference/actions.csv, with their objects as the register spells them.",
    _write_raw_actions,
    Path(__file__),
    schema=RAW_ACTIONS,
    reads=("objects", "aliases"),
    reads_files=True,
    ru="Строки reference/actions.csv; объекты названы так, как в реестре.",
    ru_row="строка файла мероприятий",
    part_of=("action_studies", "actions"),
)


@check("raw_actions", blocking=False)
def actions_are_read_in_full(build: Build) -> list[str]:
    """Every column of the actions is read, but for one that numbers the rows.

    ru: В файле мероприятий прочитаны все столбцы, кроме столбца с номерами строк.
    """
    return unread_columns(build, ACTIONS, re.compile("^[^№#]"))


@check("raw_actions", blocking=False)
def actions_are_listed_once(build: Build) -> list[str]:
    """No action repeats another's number at the same object, or its wording and dates.

    ru: Ни одно мероприятие не повторяет номер другого на том же объекте или его текст и даты.
    """
    query = """
        SELECT file, sheet, row, least(
            min(row) OVER (PARTITION BY object, description, device, due_on, done_on),
            min(row) FILTER (id IS NOT NULL) OVER (PARTITION BY object, id)
        ) AS earlier
        FROM raw_actions QUALIFY earlier < row ORDER BY sheet, row
    """
    return [
        tr(
            f"{place('reference', row)}: this action repeats that of row {row['earlier']}, and both count. Delete one, "
            "or give it a number and a wording of its own.",
            f"{place('reference', row)}: мероприятие повторяет строку {row['earlier']}, учтены оба. Удалите одно или "
            "дайте ему свои номер и формулировку.",
        )
        for row in fetch_rows(build.con, query)
    ]


@check("actions", blocking=False)
def actions_are_done_by_the_date(build: Build) -> list[str]:
    """No action is marked as done later than the as-of date.

    ru: Ни одно мероприятие не отмечено выполненным позже даты расчёта.
    """
    query = """
        SELECT a.*, count(*) OVER () AS later FROM raw_actions AS a JOIN actions USING (sheet, row)
        WHERE a.done_on IS NOT NULL AND state <> 'done' ORDER BY a.done_on DESC, sheet, row LIMIT 1
    """
    return [
        tr(
            f"Actions marked as done after the as-of date count as not done yet: {row['later']}. The latest is of "
            f"{row['done_on']:%d.%m.%Y} ({place('reference', row)}).",
            f"Мероприятия с датой выполнения позже даты расчёта считаются невыполненными: {row['later']}. Самая "
            f"поздняя дата — {row['done_on']:%d.%m.%Y} ({place('reference', row)}).",
        )
        for row in fetch_rows(build.con, query)
    ]


@check("actions", blocking=False)
def actions_are_at_objects_in_service(build: Build) -> list[str]:
    """No action is still open, or was done, at an object that had closed.

    ru: На закрытом объекте нет невыполненных мероприятий и выполненных после закрытия.
    """
    query = f"""
        SELECT a.*, decommissioned FROM actions AS a JOIN objects USING (object)
        WHERE decommissioned < coalesce(done_on, DATE '{build.as_of}') ORDER BY a.sheet, a.row
    """
    return [
        tr(
            f"{place('reference', row)}: {row['object']} is out of service from {row['decommissioned']:%d.%m.%Y}, and "
            "this action was not done by then. Delete it, or name the object that took its place.",
            f"{place('reference', row)}: объект {row['object']} выведен из эксплуатации с "
            f"{row['decommissioned']:%d.%m.%Y}, и мероприятие не было выполнено к этому дню. Удалите его или укажите "
            "объект, который пришёл на смену.",
        )
        for row in fetch_rows(build.con, query)
    ]
