"""Each object's expected failures and train-hours, from earlier years only."""

import numpy as np
import pandas as pd

from railrel_pipeline.assets.forecast_peers import losses_per_failure, shrunk_rates, with_peers
from railrel_pipeline.assets.month_counts import PLACES, MonthCounts, as_counts
from railrel_pipeline.engine.sliced_table import sliced_table
from railrel_pipeline.method import forecast, recency, uncertainty
from railrel_pipeline.schemas.outlook import FORECAST_RATES, FORECASTS, MONTH_COLUMNS

YEARS_OF_ERRORS = 3

_HISTORY = f"""
    SELECT year, place, h.* EXCLUDE (year) FROM forecast_history AS h JOIN ({PLACES}) USING (object)
    QUALIFY max(exposure_years + set_aside_years) OVER (PARTITION BY year) > 0
"""
_MONTHS_BEFORE = f"""
    SELECT forecast.year, c.year AS counted_year, object, {", ".join(MONTH_COLUMNS["failures12"])}
    FROM (SELECT DISTINCT year FROM forecast_history) AS forecast
    JOIN monthly_counts AS c ON c.year BETWEEN forecast.year - 3 AND forecast.year - 1
"""
_RATES = """
    SELECT
        r.*, h.line_group, age_years, renewed_on, renews_on, service_years, renewed_years, norm_year, synthetic,
        failures12_allowed, loss_per_year_h
    FROM forecast_rates AS r JOIN forecast_history AS h USING (year, object)
    LEFT JOIN norms_in_force USING (norm_year, object)
"""
_OUTCOMES_BEFORE = f"""
    SELECT
        forecast.year, r.year AS earlier_year, object, ({" + ".join(MONTH_COLUMNS["failures12"])})::DOUBLE AS recorded,
        yearly_failures12, model_dispersion
    FROM forecast_rates AS r JOIN monthly_counts USING (year, object)
    JOIN (SELECT DISTINCT year FROM forecast_rates) AS forecast
        ON r.year BETWEEN forecast.year - {YEARS_OF_ERRORS} AND forecast.year - 1
    WHERE recorded IS NOT NULL
"""


def _expected_failures(rows: pd.DataFrame, year: int, by_month: MonthCounts) -> pd.DataFrame:
    places, renewed = rows["place"].to_numpy(), rows[rows["set_aside_years"] > 0]
    own_months = by_month.without_months_before(renewed["place"].to_numpy(), renewed["events_from"])
    scatter = own_months.scatter_before(year)
    months = own_months.months(rows["events_from_year"].iloc[0], year - 1)[places]
    all_counts, all_years = rows["failures12"].to_numpy(float), rows["exposure_years"].to_numpy()
    counts, years = recency.weighted_history(all_counts, all_years, months, scatter)
    rows = with_peers(rows, counts, years)
    rates, once_renewed = shrunk_rates(rows, counts, years, scatter)
    factor = recency.network_factor(months, rates.mean, counts.sum(), scatter)
    own_loss_h, peer_loss_h = losses_per_failure(rows)
    return rows.assign(
        peer_mean=rates.peer_mean * rows["size_factor"].fillna(1) * rows["age_factor"].fillna(1),
        own_mean=all_counts / np.where(all_years > 0, all_years, np.nan),
        recent_mean=counts / np.where(years > 0, years, np.nan),
        own_weight=rates.own_weight,
        network_factor=factor,
        yearly_failures12=factor * rates.mean,
        model_dispersion=rates.scaled(factor).count_dispersion(scatter),
        renewed_failures12=factor * once_renewed.mean,
        renewed_dispersion=once_renewed.scaled(factor).count_dispersion(scatter),
        bursts=scatter.monthly,
        loss_per_failure_h=own_loss_h,
        renewed_loss_per_failure_h=peer_loss_h,
    )


@sliced_table(
    FORECAST_RATES,
    "outlook",
    reads=["forecast_history", "objects", "monthly_counts"],
    history=_HISTORY,
    months=_MONTHS_BEFORE,
)
def forecast_rates(history: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """The yearly failures 1–2 to expect of each object as it is and once renewed, from the three years before.

    ru: Ожидаемое за год число отказов 1 и 2 категории объекта в нынешнем состоянии и после обновления, по трём
    предыдущим годам.
    ru row: год прогноза и объект
    part of: forecasts
    updated by: year
    published: no
    """
    found = []
    for year, rows in history.groupby("year"):
        by_month = as_counts(months[months["year"] == year], "failures12", rows["place"].max() + 1)
        found.append(_expected_failures(rows, year, by_month))
    return pd.concat(found) if found else history


def _with_chances(rows: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """The year's figures, added up over the time in service before a renewal and after it.

    `earlier` holds the forecasts whose errors set the width of these intervals.
    """
    past = (earlier[name].to_numpy() for name in ("recorded", "yearly_failures12", "model_dispersion"))
    yearly = np.maximum(rows[["model_dispersion", "renewed_dispersion"]].to_numpy() * forecast.error_scale(*past), 1)
    years = np.column_stack([rows["service_years"] - rows["renewed_years"], rows["renewed_years"]])
    counts = years * rows[["yearly_failures12", "renewed_failures12"]].to_numpy()
    expected, allowed = counts.sum(axis=1), rows["failures12_allowed"].to_numpy(float)
    spreads = forecast.part_year_dispersion(yearly, rows[["bursts"]].to_numpy(), years)
    dispersion = np.average(spreads, axis=1, weights=counts / expected[:, None])
    low, high = forecast.count_interval(expected, dispersion)
    chance = uncertainty.chance_of_at_least(allowed + 1, expected, dispersion)
    return rows.assign(
        expected_failures12=expected,
        dispersion=yearly[:, 0],
        low=low,
        high=high,
        exceed_probability=np.where(np.isfinite(allowed), chance, np.nan),
        expected_loss_h=(counts * rows[["loss_per_failure_h", "renewed_loss_per_failure_h"]].to_numpy()).sum(axis=1),
    )


@sliced_table(
    FORECASTS,
    "outlook",
    reads=["forecast_rates", "forecast_history", "norms_in_force", "monthly_counts"],
    rates=_RATES,
    earlier=_OUTCOMES_BEFORE,
)
def forecasts(rates: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """Expected failures 1–2 with a 90% interval for the count, the chance of exceeding the allowance, and expected
    train-hours. The object's own history is shrunk toward its line group's (gamma–Poisson empirical Bayes) and scaled
    to the network's recent level. The intervals are as wide as the errors of earlier forecasts call for. The
    register gives the time in service and the renewals, and size and age where the peers show their effect.

    ru: Ожидаемое число отказов 1 и 2 категории с 90-процентным интервалом, вероятность превысить норму и ожидаемые
    потери поездо-часов. История объекта сглаживается по его группе линий (эмпирический байесовский метод) и приводится
    к недавнему уровню сети. Из реестра берутся время работы в году, обновления, а также размер и возраст, если их
    влияние видно по сходным объектам.
    ru row: год прогноза и объект
    updated by: year
    """
    found = [_with_chances(rows, earlier[earlier["year"] == year]) for year, rows in rates.groupby("year")]
    return pd.concat(found) if found else rates
