"""How sure each year's and window's actuals are, and which exceeded allowances are more than bad luck."""

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.assets.month_counts import PLACES, Events, MonthCounts, as_counts
from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.engine.sliced_table import sliced_table
from railrel_pipeline.method import dispersion, uncertainty
from railrel_pipeline.method.rounding import NOISE, Reals
from railrel_pipeline.schemas.outlook import RATE_INTERVALS, REPAIR_INTERVALS

ENOUGH_OBJECTS = 30
"""A line group of fewer takes the dispersion between objects from all of them."""

_EVENTS: dict[str, Events] = {"lambda12": "failures12", "lambda_incidents": "incidents"}
_COUNTS = f"""
    WITH long_periods AS (
        SELECT
            period, kind, origin, norm_year, year(starts_at) AS first_year,
            year(ends_at - INTERVAL 1 MICROSECOND) AS last_year,
            24 * (make_date(last_year + 1, 1, 1) - make_date(first_year, 1, 1)) / (last_year + 1 - first_year)
                AS year_h, starts_at, ends_at
        FROM periods WHERE kind IN ('year', 'window')
    ),
    missing AS (  -- the hours of a window have none of its gaps as it is
        SELECT
            period, object,
            sum(greatest(date_diff(
                'hour', greatest(gap.starts_at, p.starts_at, commissioned),
                least(gap.ends_at, p.ends_at, decommissioned)
            ), 0)) AS missing_h
        FROM data_gaps AS gap, long_periods AS p, objects
        WHERE gap.scope = 'network' AND gap.kind = 'failures' AND p.kind = 'year'
        GROUP BY period, object
    ),
    observed AS (
        SELECT actuals.* REPLACE (hours - coalesce(missing_h, 0) AS hours)
        FROM actuals LEFT JOIN missing USING (period, object)
    )
    SELECT
        period, place, object, kind, origin, first_year, last_year, years,
        coalesce(y.line_group, g.line_group) AS line_group,
        hours / year_h AS exposure_years, failures12, incidents, failures12_allowed, incidents_allowed,
        if(hours > downtime12_h, hours - downtime12_h, NULL) AS failures12_up_h,
        if(hours > downtime_h, hours - downtime_h, NULL) AS incidents_up_h, gaps.* EXCLUDE (period)
    FROM observed JOIN long_periods USING (period) JOIN ({PLACES}) USING (object)
    JOIN object_groups AS g USING (object) LEFT JOIN object_years AS y USING (norm_year, object)
    LEFT JOIN period_gaps AS gaps USING (period) LEFT JOIN norms_in_force USING (norm_year, object)
    WHERE hours > 0
"""
_MONTHS = """
    SELECT period, year AS counted_year, c.* EXCLUDE (year)
    FROM periods JOIN monthly_counts AS c
        ON year BETWEEN year(starts_at) - if(kind = 'year', 3, 0) AND year(ends_at - INTERVAL 1 MICROSECOND)
    WHERE kind IN ('year', 'window') AND origin = 'events'
"""
_REPAIRS = """
    WITH timed AS (
        SELECT period, object, sum(timed_failures12) AS timed_failures12, sum(timed_failures) AS timed_failures
        FROM monthly_totals JOIN periods ON kind = 'year' AND year(month) = year(starts_at)
        WHERE timed_failures > 0 GROUP BY period, object
        UNION ALL
        SELECT period, object, timed_failures12, timed_failures
        FROM observation_totals JOIN periods USING (norm_year) WHERE kind = 'window' AND timed_failures > 0
    )
    FROM (
        SELECT
            period, unnest(['repair12_h', 'repair_h']) AS indicator, object,
            unnest([timed_failures12, timed_failures])::BIGINT AS repairs, unnest([repair12_h, repair_h]) AS mean_h
        FROM timed JOIN actuals USING (period, object)
    )
    WHERE mean_h IS NOT NULL
"""


def _between_objects(rows: pd.DataFrame, events: Reals) -> Reals:
    years = rows["exposure_years"].to_numpy()
    found = dispersion.between_objects(events, years)
    for group in rows.groupby("line_group").indices.values():
        if len(group) >= ENOUGH_OBJECTS:
            found[group] = dispersion.between_objects(events[group], years[group])
    return found


def _dispersions(rows: pd.DataFrame, counts: MonthCounts, events: Reals, at_norm: Reals, own: bool) -> list[Reals]:
    """Of one period's objects as they ran, and had they run at their norms."""
    period, years = rows.iloc[0], rows["years"].to_numpy()
    if period["origin"] == "summary":
        return [_between_objects(rows, events)] * 2
    first, last = period["first_year"], period["last_year"]
    # A year is measured by the years before it, so that its own deterioration does not pass for scatter.
    since, until = (first, last) if period["kind"] == "window" else (first - 3, last - 1)
    scatter = dispersion.scatter(counts.months(since, last), counts.years(since, until), dispersion.CAUTION)
    least = dispersion.own_dispersion(counts.months(first, last))[rows["place"].to_numpy()] if own else 1
    return [np.fmax(scatter.at(count / years), least) for count in (events, at_norm)]


def _rates(rows: pd.DataFrame, indicator: str, kind: str, counts: MonthCounts, rate: float) -> pa.Table:
    events, up, allowed = (rows[name].to_numpy(float) for name in (kind, f"{kind}_up_h", f"{kind}_allowed"))
    at_norm, normed = allowed * rows["exposure_years"].to_numpy(), np.isfinite(allowed)
    spread, spread_at_norm = _dispersions(rows, counts, events, at_norm, own=kind == "incidents")
    p_poisson, p_value, q_value = np.full((3, len(rows)), np.nan)
    p_poisson[normed] = uncertainty.chance_of_at_least(events[normed], at_norm[normed])
    p_value[normed] = uncertainty.chance_of_at_least(events[normed], at_norm[normed], spread_at_norm[normed])
    q_value[normed] = uncertainty.q_values(p_value[normed])
    exceeded = events / rows["years"].to_numpy() > allowed * (1 + NOISE)
    unmeasured = rows[list(INDICATORS[indicator].spoilt_by)].any(axis=1).to_numpy()
    judged = normed & (exceeded | ~unmeasured)
    exact, wide = uncertainty.count_interval(events), uncertainty.count_interval(events, spread)
    columns = {
        "period": rows["period"],
        "object": rows["object"],
        "indicator": pa.repeat(indicator, len(rows)),
        "events": events,
        "rate": events / up,
        "poisson_low": exact[0] / up,
        "poisson_high": exact[1] / up,
        "dispersion": spread,
        "low": wide[0] / up,
        "high": wide[1] / up,
        "expected_at_norm": at_norm,
        "dispersion_at_norm": np.where(normed, spread_at_norm, np.nan),
        "exceeded": pa.array(exceeded, mask=~judged),
        "p_poisson": p_poisson,
        "p_value": p_value,
        "q_value": q_value,
        "alarm": pa.array(exceeded & (q_value <= rate), mask=~judged),
    }
    return pa.table({name: pa.array(values, from_pandas=True) for name, values in columns.items()})


@sliced_table(
    RATE_INTERVALS,
    "outlook",
    reads=[
        *("actuals", "periods", "norms_in_force", "object_groups", "object_years", "period_gaps"),
        *("objects", "data_gaps", "monthly_counts"),
    ],
    counts=_COUNTS,
    months=_MONTHS,
)
def rate_intervals(counts: pd.DataFrame, months: pd.DataFrame, false_discovery_rate: float) -> pa.Table:
    """90% intervals for λ12 and λи, and the chance of so many events had the object run at its allowance. Both allow
    for bursts and over-dispersion. Alarms are held to the false-discovery rate across the objects of a period.

    ru: 90-процентные интервалы для λ12 и λи и вероятность такого числа событий при работе на уровне нормы. Учтены серии
    событий и избыточный разброс. Доля ложных тревог ограничена по всем объектам периода.
    ru row: год или период наблюдения, объект и интенсивность
    updated by: period
    """
    parts = []
    for period, rows in counts.groupby("period"):
        own_months = months[months["period"] == period]
        for indicator, events in _EVENTS.items():
            parts.append(_rates(rows, indicator, events, as_counts(own_months, events), false_discovery_rate))
    return pa.concat_tables(parts) if parts else pa.table({})


@sliced_table(
    REPAIR_INTERVALS, "outlook", reads=["actuals", "periods", "monthly_totals", "observation_totals"], rows=_REPAIRS
)
def repair_intervals(rows: pd.DataFrame) -> pd.DataFrame:
    """90% intervals for the mean repair times Tв12 and Tв.

    ru: 90-процентные доверительные интервалы для средних времён Tв12 и Tв.
    ru row: год или период наблюдения, объект и показатель
    updated by: period
    """
    counts, means = rows["repairs"].to_numpy(float), rows["mean_h"].to_numpy()
    low, high = np.empty((2, len(rows)))
    for part in rows.groupby(["period", "indicator"]).indices.values():
        variation = uncertainty.repair_variation(counts[part], means[part])
        low[part], high[part] = uncertainty.repair_interval(counts[part], means[part], variation)
    return rows.assign(low_h=low, high_h=high)
