"""Track and power supply by year, by unit and per kilometre, and against the user's norms."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.standards import STAGE, estimates
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method.indicators import Estimate
from railrel_pipeline.method.rounding import SHARE_NOISE
from railrel_pipeline.schemas import standards as schemas
from railrel_pipeline.schemas.standards import DURABILITY, HIGHER_IS_BETTER, INDICATORS, SUMMED_OVER_TIME, WORK_UNITS


@table(schemas.FACILITY_BREAKDOWN, STAGE)
def facility_breakdown(
    facility_breakdown_totals: pd.DataFrame, mission_h: float, mission_mgt: float | None, mission_bn_kwh: float | None
) -> pd.DataFrame:
    """The indicators of each object, unit and kind, for each year and for all the time observed, and the same for
    1 km. Life and resource belong to a whole kind, and are in facility_indicators.

    ru: Показатели каждого объекта, подразделения и вида по годам и за всё время наблюдения, а также на 1 км. Срок
    службы и ресурс относятся к виду в целом и приведены в facility_indicators.
    ru row: объект, подразделение или вид; год или все годы; целиком или на 1 км
    part of: report_page, report_workbook
    """
    totals = facility_breakdown_totals
    if totals.empty:
        return totals
    found = estimates(totals, mission_h, mission_mgt, mission_bn_kwh)
    return totals.drop(columns=list(found), errors="ignore").assign(
        work_unit=totals["kind"].map(WORK_UNITS),
        failures=totals["failures"].where(totals["has_failure_log"]),
        dangerous=totals["dangerous"].where(totals["has_failure_log"] & (totals["unflagged"] == 0)),
        safety_is_bound=(found["dangerous_per_h"].reason == "") & (totals["dangerous"] == 0),
        **{name: estimate.value for name, estimate in found.items()},
    )


# Of the norms that fit a figure, the one that names most applies. `subject` is a position in `subjects`.
_NORMS_THAT_APPLY = f"""
    SELECT subject, indicator, norm, condition, file, sheet, row
    FROM subjects AS s
    JOIN facility_norms AS n ON n.per_km = s.per_km
        AND coalesce(n.kind, s.kind) = s.kind
        AND (n.object IS NULL OR n.object = s.object)
        AND (n.unit IS NULL OR upper(n.unit) = upper(s.unit))
        AND (n.year IS NULL OR n.year = s.year)
    WHERE (indicator NOT IN {SUMMED_OVER_TIME} OR s.year IS NOT NULL)
        AND (indicator NOT IN {DURABILITY} OR (scope = 'kind' AND s.year IS NULL AND NOT s.per_km))
    QUALIFY row_number() OVER (
        PARTITION BY subject, indicator ORDER BY n.object IS NULL, n.unit IS NULL, n.year IS NULL, file DESC, sheet, row
    ) = 1
    ORDER BY subject, indicator
"""
_BEST_WITHOUT_FAILURES = ("work_per_failure", "reliability", "unreliability", "operational_availability")


def _judged(rows: pd.DataFrame, name: str, found: Estimate) -> pd.DataFrame:
    """An object that had no failure to measure meets a norm that limits failures."""
    at = rows["subject"].to_numpy()
    value, reason = found.value[at], found.reason[at]
    basis, bound = (np.broadcast_to(values, found.value.shape)[at] for values in (found.basis, found.bound))
    no_danger = (reason == "") & (basis != "observed")
    usual = "at_least" if name in HIGHER_IS_BETTER else "at_most"
    condition, norm = rows["condition"].fillna(usual).to_numpy(), rows["norm"].to_numpy()
    unfailing = (no_danger | ((reason == "no_failures") & (name in _BEST_WITHOUT_FAILURES))) & (condition == usual)
    actual = np.where(no_danger, np.nan, value)
    within = np.where(condition == "at_least", actual >= norm * (1 - SHARE_NOISE), actual <= norm * (1 + SHARE_NOISE))
    unit = INDICATORS[name].unit
    return rows.assign(
        actual=actual,
        bound=bound,
        condition=condition,
        value_unit=[unit.replace("work", WORK_UNITS[kind]) or None for kind in rows["kind"]],
        met=pd.Series(within | unfailing, rows.index, "boolean").where(np.isfinite(actual) | unfailing),
        reason=np.where(no_danger, "no_dangerous_failures", np.where(reason == "", np.array(None), reason)),
    )


def _of_kinds(con: Connection, kinds: pd.Series, name: str) -> Estimate:
    query = """
        SELECT kind, value, coalesce(reason::VARCHAR, '') AS reason
        FROM facility_values WHERE scope = 'kind' AND indicator = ?
    """
    rows = con.execute(query, [name]).df().set_index("kind").loc[kinds]
    return Estimate(rows["value"].to_numpy(float), rows["reason"].to_numpy(object))


@table(schemas.FACILITY_VERDICTS, STAGE, reads=["facility_values"])
def facility_verdicts(
    con: Connection,
    facility_norms: pd.DataFrame,
    facility_breakdown_totals: pd.DataFrame,
    mission_h: float,
    mission_mgt: float | None,
    mission_bn_kwh: float | None,
) -> pd.DataFrame:
    """Each figure of track and power supply against the norm that the user gives for it in facility_norms.

    ru: Сравнение каждого показателя пути и электроснабжения с нормой, которую пользователь задал в facility_norms.
    ru row: строка facility_breakdown и показатель, имеющий норму
    part of: report_page, report_workbook
    """
    totals = facility_breakdown_totals
    if facility_norms.empty or totals.empty:
        return pd.DataFrame()
    subjects = totals[list(schemas.BREAKDOWN_KEY)].assign(subject=np.arange(len(totals)))
    con.register("subjects", subjects.astype({"unit": "string", "object": "string", "year": "Int64"}))
    try:
        norms = con.sql(_NORMS_THAT_APPLY).to_arrow_table().to_pandas().merge(subjects, on="subject")
    finally:
        con.unregister("subjects")
    found = estimates(totals, mission_h, mission_mgt, mission_bn_kwh)
    found |= {name: _of_kinds(con, totals["kind"], name) for name in DURABILITY}
    parts = [_judged(rows, name, found[name]) for name, rows in norms.groupby("indicator")]
    return pd.concat(parts) if parts else norms
