"""Where to act: the objects that are expected to cost most above their norms, and why."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import month_counts
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import uncertainty
from railrel_pipeline.method.rounding import NOISE
from railrel_pipeline.schemas.outlook import REASONS_TO_ACT, TRENDS
from railrel_pipeline.schemas.plan import PRIORITIES

ENOUGH_FAILURES = 3
"""With fewer, Laplace's U is too far from normal to test."""


def _observed_until(moment: str) -> str:
    """Microseconds from `since`, less the gaps."""
    return f"""({moment} - since - (
        SELECT coalesce(sum(greatest(least(epoch_us(ends_at), {moment}) - greatest(epoch_us(starts_at), since), 0)), 0)
        FROM data_gaps WHERE scope = 'network' AND kind = 'failures'
    ))::BIGINT"""


@table(TRENDS, "outlook", reads=["failures", "forecast_history", "objects", "data_span", "data_gaps", "monthly_counts"])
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
            SELECT
                object, year, epoch_us(least(ends_at, decommissioned)) AS until,
                epoch_us(greatest(
                    starts_at, commissioned, make_date(year - 3, 1, 1), if(set_aside_years > 0, events_from, NULL)
                )) AS since
            FROM forecast_history JOIN objects USING (object), data_span
            WHERE year = (SELECT max(year) FROM forecast_history)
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


def _above(expected: str, norm: str) -> str:
    """Not `greatest`, which takes what is unknown for 0."""
    return f"if({expected} < {norm}, 0, {expected} - {norm})"


_FIGURES = f"""
    WITH figures AS (
        SELECT
            f.*, duration12_h / nullif(timed_failures12, 0) AS repair12_h, n.repair12_h AS repair12_norm_h,
            {_above("expected_loss_h", "f.loss_per_year_h")} AS excess_loss_h,
            {_above("expected_failures12", "f.failures12_allowed")} AS excess_failures12,
            if(count(excess_loss_h) OVER () > 0, 'loss_h', 'failures12') AS ranked_by,
            h.failures12 > 0 AND renewed_years < f.service_years AS has_own_failures,
            coalesce(worsening, false) AS worsening,
            coalesce(expected_loss_h / expected_failures12 > n.loss_per_failure_h, false) AS too_costly,
            EXISTS (
                FROM rate_intervals AS r
                WHERE r.object = f.object AND r.alarm AND indicator = 'lambda12'
                    AND right(period, 4) = (f.year - 1)::VARCHAR
                    AND coalesce(f.renewed_on <= make_date(left(period, 4)::INTEGER, 1, 1), true)
            ) AS alarm,
            action_state, device AS costliest_device, d.failures12 AS device_failures12,
            if(expected_loss_h IS NULL, NULL, d.loss_h) AS device_loss_h
        FROM forecasts AS f
        JOIN forecast_history AS h USING (year, object)
        LEFT JOIN norms_in_force AS n ON n.norm_year = f.norm_year AND n.object = f.object
        LEFT JOIN object_actions ON object_actions.object = f.object
        LEFT JOIN trends ON trends.object = f.object
        LEFT JOIN forecast_devices AS d ON d.object = f.object AND d.place = 1
        WHERE year = (SELECT max(year) FROM forecasts)
    )
    SELECT
        *, coalesce(repair12_h > repair12_norm_h * (1 + {NOISE}), false) AS too_slow,
        coalesce(excess_failures12 > 0 OR alarm OR (excess_loss_h > 0 AND NOT too_costly), false) AS too_often
    FROM figures
    WHERE has_own_failures
        AND (excess_loss_h > 0 OR excess_failures12 > 0 OR (alarm OR worsening) AND service_years = 1)
    ORDER BY
        coalesce(if(ranked_by = 'loss_h', excess_loss_h, excess_failures12), 0) DESC,
        exceed_probability DESC NULLS LAST, object
"""


@table(
    PRIORITIES,
    "outlook",
    reads=[
        *("forecasts", "forecast_history", "forecast_devices", "norms_in_force"),
        *("trends", "rate_intervals", "object_actions"),
    ],
)
def priorities(con: Connection) -> pd.DataFrame:
    """The objects of the last forecast year, ranked by expected train-hours above their norm, or by failures above it
    where no delays are recorded. Those within that norm follow if they are getting worse or fail too often: by the
    forecast, or beyond chance in the last period. An object whose present equipment has not failed is not listed.

    ru: Объекты последнего года прогноза по убыванию ожидаемых потерь поездо-часов сверх нормы, а без данных о задержках
    — отказов сверх нормы. За ними идут объекты в пределах этой нормы, у которых отказы учащаются или слишком часты.
    Объект, нынешнее оборудование которого не отказывало, в список не входит.
    ru row: объект, требующий мер в последнем году прогноза
    """
    rows = con.sql(_FIGURES).to_arrow_table().to_pandas()
    words = np.array([tr(*wording) for wording in REASONS_TO_ACT.values()])
    return rows.assign(
        rank=np.arange(len(rows)) + 1,
        reason=["; ".join(words[holds]) for holds in rows[list(REASONS_TO_ACT)].to_numpy()],
        cumulative_excess_h=rows["excess_loss_h"].cumsum().ffill(),
        cumulative_excess_failures12=rows["excess_failures12"].cumsum().ffill(),
    )
