"""Each object's expected failures and train-hours, from earlier years only."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import MONTH_TABLES, PLACES, MonthCounts, month_counts
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import forecast, recency, uncertainty
from railrel_pipeline.method.peers import peer_groups
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.schemas.outlook import FORECASTS

YEARS_OF_ERRORS = 3


def _peer_groups(rows: pd.DataFrame) -> Iterator[tuple[np.ndarray, str, np.ndarray]]:
    return peer_groups(
        rows["line_group"].to_numpy(), rows["line_class"].to_numpy(), rows["exposure_years"].to_numpy() > 0
    )


def _expected_failures(rows: pd.DataFrame, year: int, by_month: MonthCounts) -> pd.DataFrame:
    scatter = by_month.scatter_before(year)
    months = by_month.months(rows["events_from_year"].iloc[0], year - 1)[rows["place"].to_numpy()]
    all_counts, all_years = rows["failures12"].to_numpy(float), rows["exposure_years"].to_numpy()
    counts, years = recency.weighted_history(all_counts, all_years, months, scatter)
    found, names = np.empty((4, len(rows))), np.empty(len(rows), object)
    for own, name, peers in _peer_groups(rows):
        spread = float(scatter.at(counts[peers].sum() / years[peers].sum()))
        shrunk = forecast.shrink(counts[own], years[own], counts[peers], years[peers], spread)
        found[:, own] = shrunk.mean, shrunk.variance, shrunk.own_weight, shrunk.peer_mean
        names[own] = name
    rates = forecast.Rates(*found)
    factor = recency.network_factor(months, rates.mean, counts.sum(), scatter)
    return rows.assign(
        peers=names,
        peer_mean=rates.peer_mean,
        own_mean=all_counts / np.where(all_years > 0, all_years, np.nan),
        recent_mean=counts / np.where(years > 0, years, np.nan),
        own_weight=rates.own_weight,
        network_factor=factor,
        expected_failures12=factor * rates.mean,
        model_dispersion=rates.scaled(factor).count_dispersion(scatter),
        recorded=by_month.year(year)[rows["place"].to_numpy()],
    )


def _loss_per_failure(rows: pd.DataFrame) -> Reals:
    costed, losses = rows["costed_failures12"].to_numpy(float), rows["loss_h"].to_numpy()
    found = np.full(len(rows), np.nan)
    if not losses.any():
        return found  # No delays were recorded, which is not to say that there were none.
    for own, _, peers in _peer_groups(rows):
        among = peers if costed[peers].any() else slice(None)
        if costed[among].any():
            found[own] = forecast.loss_per_failure(costed[own], losses[own], losses[among].sum() / costed[among].sum())
    return found


def _with_chances(rows: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """`earlier` holds the forecasts whose errors set the width of these intervals."""
    past = (earlier[name].to_numpy() for name in ("recorded", "expected_failures12", "model_dispersion"))
    dispersion = np.maximum(rows["model_dispersion"].to_numpy() * forecast.error_scale(*past), 1)
    expected, allowed = rows["expected_failures12"].to_numpy(), rows["failures12_allowed"].to_numpy(float)
    low, high = forecast.count_interval(expected, dispersion)
    chance = uncertainty.chance_of_at_least(allowed + 1, expected, dispersion)
    return rows.assign(
        dispersion=dispersion,
        low=low,
        high=high,
        exceed_probability=np.where(np.isfinite(allowed), chance, np.nan),
        expected_loss_h=expected * _loss_per_failure(rows),
    )


@table(FORECASTS, "outlook", reads=["forecast_history", "norms_in_force", *MONTH_TABLES])
def forecasts(con: Connection) -> pd.DataFrame:
    """Expected failures 1–2 with a 90% interval for the count, the chance of exceeding the allowance, and expected
    train-hours. The object's own history is shrunk toward its line group's (gamma–Poisson empirical Bayes) and scaled
    to the network's recent level. The intervals are as wide as the errors of earlier forecasts call for.

    ru: Ожидаемое число отказов 1 и 2 категории с 90-процентным интервалом, вероятность превысить норму и ожидаемые
    потери поездо-часов. История объекта сглаживается по его группе линий (эмпирический байесовский метод) и приводится
    к недавнему уровню сети.
    ru row: год прогноза и объект
    """
    query = f"""
        SELECT h.*, place, failures12_allowed, loss_per_year_h
        FROM forecast_history AS h JOIN ({PLACES}) USING (object) LEFT JOIN norms_in_force USING (norm_year, object)
        QUALIFY max(exposure_years) OVER (PARTITION BY year) > 0
        ORDER BY year, object
    """
    history = con.sql(query).to_arrow_table().to_pandas()
    if history.empty:
        return history
    by_month = month_counts(con, "failures12")
    rows = pd.concat(_expected_failures(own, year, by_month) for year, own in history.groupby("year"))
    return pd.concat(
        _with_chances(own, rows[rows["year"].between(year - YEARS_OF_ERRORS, year - 1)])
        for year, own in rows.groupby("year")
    )
