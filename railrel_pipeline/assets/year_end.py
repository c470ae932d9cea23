"""The chance that an object ends the running year over its allowance of failures or of incidents."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import PLACES, month_counts
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import dispersion, forecast
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.schemas.outlook import YEAR_END_CHANCES

# The latest forecast is for the year after the data end, so it knows the running year too.
_SO_FAR = f"""
    WITH running AS (
        SELECT period, synthetic, year(starts_at) AS year, ends_at, make_date(year + 1, 1, 1) AS new_year
        FROM periods WHERE kind = 'year' AND ends_at < new_year
    ),
    latest AS (
        SELECT object, yearly_failures12, dispersion FROM forecasts
        QUALIFY year = max(year) OVER (PARTITION BY object)
    )
    SELECT
        year, object, place, indicator, actual, norm, synthetic, yearly_failures12, dispersion,
        greatest(date_diff('day', ends_at, least(new_year, decommissioned)), 0) / dayofyear(new_year - 1)
            AS remaining_years
    FROM verdicts JOIN running USING (period) JOIN ({PLACES}) USING (object) JOIN latest USING (object)
    WHERE length(period) = 4 AND indicator IN ('lambda12', 'lambda_incidents') AND met IS NOT NULL
    ORDER BY indicator, object
"""


def _failures(con: Connection, rows: pd.DataFrame, year: int) -> tuple[Reals, Reals]:
    """The yearly rate, and the dispersion of the count in the rest of the year."""
    bursts = month_counts(con, "failures12").scatter_before(year + 1).monthly
    spread = forecast.part_year_dispersion(rows["dispersion"].to_numpy(), bursts, rows["remaining_years"].to_numpy())
    return rows["yearly_failures12"].to_numpy(), spread


def _incidents(con: Connection, rows: pd.DataFrame, year: int) -> tuple[Reals, Reals]:
    """As `_failures`. Incidents are many and their sources come and go, so only the last twelve months are used."""
    by_month = month_counts(con, "incidents")
    months = by_month.last_months(12)[rows["place"].to_numpy()]
    counts, years = np.nansum(months, axis=1), np.isfinite(months).sum(axis=1) / 12
    if not years.any():
        return np.full(len(rows), np.nan), np.ones(len(rows))
    scatter = by_month.scatter_before(year + 1)
    rates = forecast.shrink(counts, years, counts[years > 0], years[years > 0], scatter.monthly)
    bursts = np.fmax(dispersion.own_dispersion(months), scatter.monthly)
    yearly = rates.count_dispersion(scatter) + bursts - scatter.monthly
    return rates.mean, forecast.part_year_dispersion(yearly, bursts, rows["remaining_years"].to_numpy())


@table(YEAR_END_CHANCES, "outlook", reads=["verdicts", "periods", "forecasts", "objects", "monthly_counts"])
def year_end_chances(con: Connection) -> pd.DataFrame:
    """For the year that is still running: the count so far, the count to expect by 31 December, and the chance that
    it will then be over the allowance. Given for λ12 and λи.

    ru: Для текущего года: число событий на сегодня, ожидаемое число к 31 декабря и вероятность того, что норма тогда
    будет превышена. Даётся для λ12 и λи.
    ru row: объект и интенсивность в текущем году
    part of: report_page, report_workbook
    """
    so_far, parts = con.sql(_SO_FAR).to_arrow_table().to_pandas(), []
    for (year, indicator), rows in so_far.groupby(["year", "indicator"]):
        rate, spread = (_failures if indicator == "lambda12" else _incidents)(con, rows, year)
        to_come = rate * rows["remaining_years"].to_numpy()
        chance = forecast.chance_of_ending_over(rows["actual"].to_numpy(), rows["norm"].to_numpy(), to_come, spread)
        parts.append(rows.assign(expected_total=rows["actual"] + to_come, exceed_probability=chance))
    return pd.concat(parts).dropna(subset="expected_total") if parts else so_far
