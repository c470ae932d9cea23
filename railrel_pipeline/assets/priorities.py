"""Where to act: the objects that are expected to cost most above their norms, and why."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import MONTH_TABLES, month_counts
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import uncertainty
from railrel_pipeline.method.rounding import NOISE
from railrel_pipeline.schemas.outlook import PRIORITIES, REASONS_TO_ACT, TRENDS

ENOUGH_FAILURES = 3
"""With fewer, Laplace's U is too far from normal to test."""


def _observed_until(moment: str) -> str:
    """Microseconds from `since`, less the gaps."""
    return f"""({moment} - since - (
        SELECT coalesce(sum(greatest(least(epoch_us(ends_at), {moment}) - greatest(epoch_us(starts_at), since), 0)), 0)
        FROM data_gaps WHERE scope = 'network' AND kind = 'failures'
    ))::BIGINT"""


@table(TRENDS, "outlook", reads=["failures", "forecast_history", *MONTH_TABLES])
def trends(con: Connection, false_discovery_rate: float) -> pd.DataFrame:
    """Laplace's test of whether an object's failures 1–2 grow more frequent. Failures of one week count as one
    burst, and alarms are held to the false-discovery rate across objects.

    ru: Проверка по критерию Лапласа, учащаются ли отказы 1 и 2 категории. Отказы одной недели считаются одной серией;
    доля ложных тревог ограничена по всем объектам.
    ru row: объект с отказами за три года перед последним годом прогноза
    """
    # Ages are in observed time, so that a gap in the exports does not pass for a quiet spell.
    query = f"""
        WITH observed AS (
            SELECT object, year, epoch_us(greatest(starts_at, commissioned, make_date(year - 3, 1, 1))) AS since,
                epoch_us(least(ends_at, decommissioned)) AS until
            FROM objects, data_span, (SELECT max(year) AS year FROM forecast_history)
            WHERE coalesce(decommissioned > make_date(year, 1, 1), true)
        ),
        aged AS (
            SELECT object, year, started_at, {_observed_until("until")} AS length,
                {_observed_until("epoch_us(started_at)")} AS age
            FROM failures JOIN observed USING (object)
            WHERE category < 3 AND epoch_us(started_at) >= since AND epoch_us(started_at) < until
        ),
        weeks AS (
            SELECT object, year, length, count(*) AS burst, sum(age) AS ages FROM aged
            GROUP BY object, year, length, date_trunc('week', started_at)
        )
        SELECT
            object, year, sum(burst)::BIGINT AS failures12, sum(ages) / failures12 / length AS mean_position,
            sum(burst * burst) / failures12 AS dispersion
        FROM weeks GROUP BY object, year, length ORDER BY object
    """
    rows = con.sql(query).to_arrow_table().to_pandas()
    if rows.empty:
        return rows
    counts = rows["failures12"].to_numpy(float)
    pooled = month_counts(con, "failures12").scatter_before(rows["year"].iloc[0]).monthly
    spread = np.maximum(rows["dispersion"].to_numpy(), pooled)
    u, p = uncertainty.laplace_trend(counts, rows["mean_position"].to_numpy(), spread)
    q, tested = np.full(len(rows), np.nan), counts >= ENOUGH_FAILURES
    q[tested] = uncertainty.q_values(p[tested])
    return rows.assign(dispersion=spread, laplace_u=u, p_value=p, q_value=q, worsening=q <= false_discovery_rate)


@table(PRIORITIES, "outlook", reads=["forecasts", "forecast_history", "norms_in_force", "trends", "rate_intervals"])
def priorities(con: Connection) -> pd.DataFrame:
    """The objects of the last forecast year, ranked by expected train-hours above their norm. Those within that norm
    follow if they are getting worse or fail too often: by the forecast, or beyond chance in the last period.

    ru: Объекты последнего года прогноза по убыванию ожидаемых потерь поездо-часов сверх нормы. За ними идут объекты в
    пределах этой нормы, у которых отказы учащаются или слишком часты.
    ru row: объект, требующий мер в последнем году прогноза
    """
    query = f"""
        WITH figures AS (
            SELECT
                f.*, duration12_h / nullif(timed_failures12, 0) AS repair12_h, n.repair12_h AS repair12_norm_h,
                greatest(expected_loss_h - f.loss_per_year_h, 0) AS excess_loss_h,
                coalesce(worsening, false) AS worsening,
                coalesce(expected_loss_h / expected_failures12 > n.loss_per_failure_h, false) AS too_costly,
                (f.object, (year - 1)::VARCHAR) IN (
                    SELECT (object, right(period, 4)) FROM rate_intervals WHERE alarm AND indicator = 'lambda12'
                ) AS alarm
            FROM forecasts AS f
            JOIN forecast_history USING (year, object)
            LEFT JOIN norms_in_force AS n ON n.norm_year = f.norm_year AND n.object = f.object
            LEFT JOIN trends ON trends.object = f.object
            WHERE year = (SELECT max(year) FROM forecasts)
        )
        SELECT
            *, coalesce(repair12_h > repair12_norm_h * (1 + {NOISE}), false) AS too_slow,
            coalesce(expected_failures12 > failures12_allowed, false) OR alarm OR (excess_loss_h > 0 AND NOT too_costly)
                AS too_often
        FROM figures
        WHERE excess_loss_h > 0 OR too_often OR worsening
        ORDER BY excess_loss_h DESC, exceed_probability DESC NULLS LAST, object
    """
    rows = con.sql(query).to_arrow_table().to_pandas()
    words = np.array([tr(*wording) for wording in REASONS_TO_ACT.values()])
    reasons = ["; ".join(words[holds]) for holds in rows[list(REASONS_TO_ACT)].to_numpy()]
    return rows.assign(rank=np.arange(len(rows)) + 1, reason=reasons)
