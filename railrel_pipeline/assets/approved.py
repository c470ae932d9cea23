"""Approved norms as a table, and warnings where the data or the register have moved on since."""

from contextlib import suppress

import duckdb
import pandas as pd
import pyarrow as pa

from railrel_pipeline.catalog.sources import synthetic_origins
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, name_key
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import Build, check, table
from railrel_pipeline.publishing.published import Published, some
from railrel_pipeline.records.approvals.store import (
    DERIVATION,
    INPUTS,
    LEVELS,
    Approval,
    approvals_in_force,
    latest_versions,
    strays,
)
from railrel_pipeline.records.approvals.upgrade import approved_rows
from railrel_pipeline.schemas.approved import APPROVED_LEVELS, APPROVED_NORMS
from railrel_pipeline.schemas.base import arrow_schema
from railrel_pipeline.schemas.reviews import APPROVED_WORKINGS


def _todays_names(approved: list[str], register: Register) -> dict[str, str]:
    """An object keeps the norms approved under its own name. Otherwise it inherits those of the one former name that
    means it; where several do, as after a merger, it has none."""
    found = {name: register.names[key] for name in approved if (key := name_key(name)) in register.names}
    heirs: dict[str, list[str]] = {}
    for name in approved:
        with suppress(BadValue):
            if name not in found:
                heirs.setdefault(register.find(name), []).append(name)
    taken = set(found.values())
    return found | {former[0]: name for name, former in heirs.items() if len(former) == 1 and name not in taken}


def _is_synthetic(approval: Approval) -> bool:
    if not approval.record["synthetic_inputs"]:
        return False
    origins = synthetic_origins(approval.rows(INPUTS)) - {"none"}
    return any(row["origin"] in origins for row in approval.rows(DERIVATION))


@table(APPROVED_NORMS, "norms", reads=["objects"])
def approved_norms(project: Project, con: Connection, aliases: pd.DataFrame) -> pa.Table:
    """The latest version of each year in approved/, verified against its checksums. A renamed object keeps its norms
    once reference/aliases gives its former name.

    ru: Последняя версия утверждённых норм каждого года из approved/, сверенная с контрольными суммами. Переименованный
    объект сохраняет нормы, если его прежнее название есть в reference/aliases.
    ru row: утверждённый год и объект под тогдашним названием
    """
    approvals = approvals_in_force(project)
    if not approvals:
        return arrow_schema(APPROVED_NORMS).empty_table()
    names = con.sql("SELECT object FROM objects").to_arrow_table()["object"].to_pylist()
    register = Register(names, dict(zip(aliases["alias"], aliases["object"], strict=True)))
    rows = []
    for approval in approvals:
        norms = approved_rows(approval)
        today = _todays_names([row["object"] for row in norms], register)
        whose = {"norm_year": approval.year, "version": approval.version, "checksum": approval.record["checksum"]}
        whose["synthetic"] = _is_synthetic(approval)
        rows += [{**row, **whose, "object": today.get(row["object"]), "approved_as": row["object"]} for row in norms]
    return pa.Table.from_pylist(rows, arrow_schema(APPROVED_NORMS))


@table(APPROVED_LEVELS, "norms", reads=["approved_norms"])
def approved_levels(project: Project) -> pa.Table:
    """The levels of the risk matrix (§3.2.2) that were approved with each year's norms.

    ru: Уровни матрицы рисков (§3.2.2), утверждённые вместе с нормами каждого года. В утверждениях формата 1 их нет.
    ru row: утверждённый год и ячейка матрицы рисков
    part of: risk_matrix
    """
    rows = [
        {**row, "norm_year": approval.year}
        for approval in approvals_in_force(project)
        if approval.has(LEVELS)
        for row in approval.rows(LEVELS)
    ]
    return pa.Table.from_pylist(rows, arrow_schema(APPROVED_LEVELS))


@table(APPROVED_WORKINGS, "norms", reads=["approved_norms"])
def approved_workings(project: Project) -> pa.Table:
    """The values of each approved derivation by which a later move of the norms is explained.

    ru: Величины из утверждённого вывода норм, которыми объясняется их последующее изменение.
    ru row: утверждённый год и объект под тогдашним названием
    part of: norm_moves
    """
    # An early approval keeps the settings apart from the other values.
    rows = [
        {**approval.record["settings"], **row, "norm_year": approval.year, "approved_as": row["object"]}
        for approval in approvals_in_force(project)
        for row in approval.rows(DERIVATION)
    ]
    return pa.Table.from_pylist(rows, arrow_schema(APPROVED_WORKINGS))


@check("approved_norms", blocking=False)
def no_approval_is_lost(build: Build) -> list[str]:
    """No approval has been renamed, and none that the published results use has gone.

    ru: Ни одно утверждение норм не переименовано, и ни одно из использованных в результатах не пропало.
    """
    problems = [
        tr(
            f"{folder} is not in force: an approval's folder lies in approved/ and is named like 2017-v1.",
            f"{folder} не действует: папка утверждённых норм лежит в approved/ и называется по образцу 2017-v1.",
        )
        for folder in strays(build.project)
    ]
    latest, used = latest_versions(build.project), []
    with suppress(UserError, duckdb.Error):
        used = Published(build.project).rows("SELECT DISTINCT norm_year, version FROM {approved_norms} ORDER BY 1")
    return problems + [
        tr(
            "approved/{norm_year}-v{version} was in force and has been removed, so that year's norms have changed.",
            "Действовавшая папка approved/{norm_year}-v{version} удалена, и нормы этого года изменились.",
        ).format_map(row)
        for row in used
        if latest.get(row["norm_year"], 0) < row["version"]
    ]


@check("norm_drift", blocking=False)
def approved_norms_still_fit(build: Build) -> list[str]:
    """Today's data, settings and register would give the norms that were approved, for the same objects.

    ru: Сегодняшние данные, параметры и реестр дают те же нормы для тех же объектов, что были утверждены.
    """
    if not build.con.sql("FROM approved_norms LIMIT 1").fetchall():
        return []
    in_year = "norm_year IN (SELECT norm_year FROM approved_norms)"
    cases = {
        "SELECT DISTINCT norm_year, object FROM norm_drift": tr(
            "objects whose recomputed norms differ from the approved ones, which stay in force (see norm_drift)",
            "объектов, у которых пересчитанные нормы отличаются от действующих утверждённых (см. norm_drift)",
        ),
        "SELECT norm_year, object FROM approved_norms AS a JOIN object_years AS g USING (norm_year, object) "
        "WHERE a.line_group <> g.line_group": tr(
            "objects now in another line group, which keep their approved norms",
            "объектов, перешедших в другую группу линий, с прежними утверждёнными нормами",
        ),
        "SELECT norm_year, approved_as FROM approved_norms WHERE object IS NULL": tr(
            "approved objects that are not in the register (list a former name in reference/aliases.csv)",
            "утверждённых объектов, которых нет в реестре (прежнее название укажите в reference/aliases.csv)",
        ),
        f"SELECT norm_year, object FROM norms_in_force WHERE norm_status = 'provisional' AND {in_year}": tr(
            "objects added since the approval, with provisional norms",
            "объектов, добавленных после утверждения, с предварительными нормами",
        ),
        "SELECT norm_year, object FROM (SELECT DISTINCT norm_year FROM approved_norms) CROSS JOIN objects "
        "ANTI JOIN norms_in_force USING (norm_year, object) WHERE coalesce(year(commissioned), 0) <= norm_year "
        "AND coalesce(decommissioned > make_date(norm_year, 1, 1), true)": tr(
            "objects added since the approval that get no norms, as the inbox no longer covers that year's window",
            "объектов, добавленных после утверждения и оставшихся без норм: в inbox нет данных за период наблюдения",
        ),
    }
    problems = []
    for rows, what in cases.items():
        query = f"SELECT norm_year, list(name ORDER BY name) FROM ({rows}) AS t(norm_year, name) GROUP BY 1 ORDER BY 1"
        problems += [
            f"{year}: {what}: {len(names)} ({some(names)})." for year, names in build.con.sql(query).fetchall()
        ]
    return problems
