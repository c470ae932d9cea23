"""Each object's expected failures and train-hours, from earlier years only."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import MONTH_TABLES, month_counts
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.engine.table import table
from railrel_pipeline.method import forecast, uncertainty
from railrel_pipeline.method.dispersion import Scatter
from railrel_pipeline.schemas.outlook import FORECASTS

ENOUGH_PEERS = 10


def _peer_groups(rows: pd.DataFrame) -> Iterator[tuple[np.ndarray, str, np.ndarray]]:
    """The positions of each line group's objects, and the name and positions of their peers."""
    observed, classes = rows["exposure_years"].to_numpy() > 0, rows["line_class"].to_numpy()
    for own in rows.groupby("line_group").indices.values():
        wider = {
            "group": own[observed[own]],
            "class": np.flatnonzero(observed & np.isin(classes, classes[own])),
            "all": np.flatnonzero(observed),
        }
        name = next((name for name, peers in wider.items() if len(peers) >= ENOUGH_PEERS), "all")
        yield own, name, wider[name]


def _year(rows: pd.DataFrame, scatter: Scatter) -> pd.DataFrame:
    counts, years, costed, losses, allowed = (
        rows[name].to_numpy(float)
        for name in ("failures12", "exposure_years", "costed_failures12", "loss_h", "failures12_allowed")
    )
    found, loss_per_failure = np.empty((4, len(rows))), np.full(len(rows), np.nan)
    names = np.empty(len(rows), object)
    for own, name, peers in _peer_groups(rows):
        spread = float(scatter.at(counts[peers].sum() / years[peers].sum()))
        found[:, own] = [*vars(forecast.shrink(counts[own], years[own], counts[peers], years[peers], spread)).values()]
        names[own] = name
        among = peers if costed[peers].any() else slice(None)
        if costed[among].any():
            peer_loss = losses[among].sum() / costed[among].sum()
            loss_per_failure[own] = forecast.loss_per_failure(costed[own], losses[own], peer_loss)
    rates = forecast.Rates(*found)
    low, high = rates.count_interval(scatter)
    chance = uncertainty.chance_of_at_least(allowed + 1, rates.mean, rates.count_dispersion(scatter))
    return rows.assign(
        peers=names,
        peer_mean=rates.peer_mean,
        own_mean=counts / np.where(years > 0, years, np.nan),
        own_weight=rates.own_weight,
        expected_failures12=rates.mean,
        low=low,
        high=high,
        exceed_probability=np.where(np.isfinite(allowed), chance, np.nan),
        expected_loss_h=rates.mean * loss_per_failure,
    )


@table(FORECASTS, "outlook", reads=["forecast_history", "norms_in_force", *MONTH_TABLES])
def forecasts(con: Connection) -> pd.DataFrame:
    """Expected failures 1–2 with a 90% interval for the count, the chance of exceeding the allowance, and expected
    train-hours. The object's own history is shrunk toward its line group's (gamma–Poisson empirical Bayes)."""
    query = """
        SELECT h.*, failures12_allowed, loss_per_year_h
        FROM forecast_history AS h LEFT JOIN norms_in_force USING (norm_year, object)
        QUALIFY max(exposure_years) OVER (PARTITION BY year) > 0
        ORDER BY year, object
    """
    rows, counts = con.sql(query).to_arrow_table().to_pandas(), month_counts(con, "failures12")
    years = [_year(history, counts.scatter_before(year)) for year, history in rows.groupby("year")]
    return pd.concat(years) if years else rows
