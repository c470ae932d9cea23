"""Indicators of track and power supply, and the safety indicators of signalling."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.assets.register import latest
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import indicators
from railrel_pipeline.method.durability import durability
from railrel_pipeline.method.indicators import Estimate
from railrel_pipeline.schemas import standards as schemas
from railrel_pipeline.schemas.standards import INDICATORS, PLANNED, WORK_UNITS

STAGE = "standards"


@table(schemas.FACILITIES, STAGE)
def facilities(raw_facilities: pd.DataFrame) -> pd.DataFrame:
    """The register of track and power supply. Where several files list an object, the last by name supplies it.

    ru: Реестр объектов пути и электроснабжения. Если объект есть в нескольких файлах, берётся файл, имя которого
    последнее по алфавиту.
    ru row: объект пути или электроснабжения
    """
    rows = latest(raw_facilities)
    length_km = rows["length_km"].where((rows["length_km"] > 0) & rows["kind"].isin(schemas.LINEAR_KINDS))
    standard = np.where(rows["kind"].isin(["track", "switch"]), "track", "power")
    return rows.assign(standard=standard, work_unit=rows["kind"].map(WORK_UNITS), length_km=length_km)


@table(schemas.FACILITY_START, STAGE)
def facility_start(data_start: date | None, sources: dict[str, SourceSettings]) -> pd.DataFrame:
    """The day from which failures, pre-failures and planned work are all declared to be recorded.

    ru: День, с которого для пути и электроснабжения заявлен учёт отказов, предотказов и плановых работ.
    ru row: проект
    """
    starts = [sources[name].starts for name in schemas.FACILITY_LOGS if name in sources]
    declared = max(filter(None, starts), default=None)
    not_before = max(filter(None, (declared, data_start)), default=None)
    return pd.DataFrame({"declared": pd.to_datetime([declared]), "not_before": pd.to_datetime([not_before])})


@table(schemas.FACILITY_VALUES, STAGE)
def facility_values(
    facility_totals: pd.DataFrame,
    work_type_totals: pd.DataFrame,
    facility_ages: pd.DataFrame,
    gamma_percent: float,
    mission_h: float,
    mission_mgt: float | None,
    mission_bn_kwh: float | None,
) -> pd.DataFrame:
    """Every row of tables 1 and 2 of both standards, with its unit, or with the reason why it is empty.

    ru: Все показатели таблиц 1 и 2 обоих стандартов с единицей измерения либо с причиной, по которой значения нет.
    ru row: объект или вид, показатель и вид плановых работ
    """
    if facility_totals.empty:
        return facility_totals
    found = estimates(facility_totals, mission_h, mission_mgt, mission_bn_kwh)
    found |= _durability(facility_totals, facility_ages, gamma_percent)
    parts = [*_listed(facility_totals.assign(work_type=None), found, facility_totals["kind"].map(WORK_UNITS))]

    shared = facility_totals.drop(columns=work_type_totals.columns.difference(["object", "kind", "work_type"]))
    by_type = work_type_totals.merge(shared, on=["object", "kind"])
    for name in PLANNED:
        done = by_type[by_type[f"{name}_count"] > 0]
        found = indicators.planned_work(_arrays(done), name)
        wanted = {key: found[key] for key in (f"work_per_{name}", f"{name}_h", f"{name}_labour_h")}
        parts += _listed(done, wanted, done["kind"].map(WORK_UNITS))
    return pd.concat(parts)


@table(schemas.SIGNALLING_SAFETY, STAGE)
def signalling_safety(signalling_danger_totals: pd.DataFrame, mission_h: float) -> pd.DataFrame:
    """The five safety indicators of each station and span, from the safety-violation flag, per hour of operation.

    ru: Пять показателей безопасности каждой станции и перегона на час работы, по признаку нарушения безопасности
    движения.
    ru row: объект ЖАТ или вид объектов и показатель безопасности
    """
    totals = signalling_danger_totals
    if totals.empty:
        return totals
    found = indicators.signalling_safety(_arrays(totals), mission_h)
    return pd.concat(_listed(totals, found, pd.Series("h", index=totals.index)))


def estimates(
    totals: pd.DataFrame, mission_h: float, mission_mgt: float | None, mission_bn_kwh: float | None
) -> dict[str, Estimate]:
    """Every indicator but life and resource, for each row of totals."""
    arrays = _arrays(totals)
    if "per_km" in arrays:
        arrays["objects"] = np.where(arrays["per_km"], totals["length_km"], arrays["objects"])
    given = totals["kind"].map(WORK_UNITS).map({"mgt": mission_mgt, "bn_kwh": mission_bn_kwh}).to_numpy(dtype=float)
    return indicators.facility_indicators(arrays, indicators.mission(arrays, mission_h, given))


def _arrays(totals: pd.DataFrame) -> dict[str, np.ndarray]:
    return {name: totals[name].to_numpy() for name in totals.select_dtypes(["number", "bool"])}


def _durability(subjects: pd.DataFrame, ages: pd.DataFrame, gamma_percent: float) -> dict[str, Estimate]:
    """Life and resource belong to a population, so an object is given those of its kind."""
    found = {}
    basis = np.where(subjects["scope"] == "kind", "observed", "of_kind")
    for name, age, ended in (
        ("life_years", "age_years", "life_ended"),
        ("resource", "lifetime_work", "resource_spent"),
    ):
        of_kind = {kind: ages[ages["kind"] == kind] for kind in subjects["kind"].unique()}
        fits = {kind: durability(rows[age], rows[ended], gamma_percent) for kind, rows in of_kind.items()}
        rows = pd.DataFrame(list(fits.values()), index=list(fits)).loc[subjects["kind"]]
        reason = rows["reason"].replace({"few_retired": "few_retired_with_work"} if name == "resource" else {})
        for figure in ("mean", "gamma"):
            found[f"{figure}_{name}"] = Estimate(rows[figure].to_numpy(), reason.to_numpy(), basis)
    return found


def _listed(subjects: pd.DataFrame, found: Mapping[str, Estimate], work_units: pd.Series) -> Iterator[pd.DataFrame]:
    named = subjects.filter(["scope", "object", "kind", "work_type"])
    for name, estimate in found.items():
        unit, missing = INDICATORS[name].unit, estimate.reason != ""
        yield named.assign(
            indicator=name,
            value=estimate.value,
            bound=estimate.bound,
            unit=work_units.map({work: unit.replace("work", work) or None for work in work_units.unique()}),
            basis=np.where(missing, np.array(None), estimate.basis),
            reason=np.where(missing, estimate.reason, np.array(None)),
        )


@table(schemas.FACILITY_INDICATORS, STAGE, reads=["facility_values"])
def facility_indicators(con: Connection) -> pa.Table:
    """The values of facility_values, an indicator a column, without reasons and types of planned work.

    ru: Значения из facility_values, по столбцу на показатель, без причин и видов плановых работ.
    ru row: объект или вид объектов
    """
    columns = ", ".join(f"max(value) FILTER (indicator = '{name}') AS {name}" for name in INDICATORS)
    return con.sql(
        f"""
        SELECT
            scope, object, kind, max(unit) FILTER (indicator = 'mission_work') AS work_unit, {columns},
            count(*) FILTER (basis IN ('lower_bound', 'upper_bound')) > 0 AS safety_is_bound
        FROM facility_values WHERE work_type IS NULL GROUP BY scope, object, kind
        """
    ).to_arrow_table()
