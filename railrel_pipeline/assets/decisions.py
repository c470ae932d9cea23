"""Decisions on norms as written, and warnings about those that are not in force."""

import re
from pathlib import Path

import pyarrow as pa

from railrel_pipeline.assets.reference import unread_columns
from railrel_pipeline.catalog.sources.reference import NORM_DECISIONS
from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.decisions import registered_decisions
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, Table, check, store
from railrel_pipeline.intake.reference import reference_rows
from railrel_pipeline.publishing.published import fetch_rows
from railrel_pipeline.report.decisions import waiting_words
from railrel_pipeline.schemas.base import arrow_schema


def _write_norm_decisions(build: Build) -> None:
    settings, schema = build.settings.sources.get(NORM_DECISIONS.name), NORM_DECISIONS.schema
    rows = reference_rows(build.project, NORM_DECISIONS, settings, build.settings.timezone).to_pylist()
    if rows:
        names = (row["object"] for row in fetch_rows(build.con, "SELECT object FROM objects"))
        rows = registered_decisions(rows, Register(names, fetch_rows(build.con, "FROM aliases")))
    store(build.con, NORM_DECISIONS.table, pa.Table.from_pylist(rows, arrow_schema(schema)), schema)


norm_decisions = Table(
    NORM_DECISIONS.table,
    "norms",
    "The rows of reference/norm_decisions.csv, with their objects as the register spells them.",
    _write_norm_decisions,
    Path(__file__),
    schema=NORM_DECISIONS.schema,
    reads=("objects", "aliases"),
    reads_files=True,
    ru="Строки reference/norm_decisions.csv; объекты названы так, как в реестре.",
    ru_row="строка файла решений о нормах",
    part_of=("proposed_norms",),
)


@check("norm_decisions", blocking=False)
def decisions_are_read_in_full(build: Build) -> list[str]:
    """Every column of the decisions is read, but for one that numbers the rows.

    ru: В файле решений о нормах прочитаны все столбцы, кроме столбца с номерами строк.
    """
    return unread_columns(build, NORM_DECISIONS, re.compile("^[^№#]"))


@check("waiting_decisions", blocking=False)
def every_decision_is_in_force(build: Build) -> list[str]:
    """Each decision is for a year in which its object has norms, and none waits for that year to be approved again.

    ru: Каждое решение относится к году, на который у объекта есть нормы, и ни одно не ждёт нового утверждения.
    """
    query = """
        SELECT d.*, (SELECT list(norm_year ORDER BY norm_year) FROM norms_in_force WHERE object = d.object) AS years
        FROM norm_decisions AS d ANTI JOIN norms_in_force AS n ON n.object = d.object AND n.norm_year = d.year
        ORDER BY sheet, row
    """
    problems = [
        tr(
            "{0}: the decision is not applied, as {object} has no norms for {year}. Years that have them: {1}.",
            "{0}: решение не применено, так как у объекта {object} нет норм на {year} год. Годы с нормами: {1}.",
        ).format(place("reference", row), ", ".join(map(str, row["years"] or "—")), **row)
        for row in fetch_rows(build.con, query)
    ]
    for row in fetch_rows(build.con, "FROM waiting_decisions ORDER BY norm_year, sheet, row, object"):
        where = place("reference", row) if row["file"] else "reference/norm_decisions.csv"
        problems.append(f"{where}: {row['object']}. {waiting_words(row)}")
    return problems
