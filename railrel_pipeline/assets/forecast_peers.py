"""What its peers tell of each object, from the rows of `forecast_history` of one year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from railrel_pipeline.method import forecast, traits
from railrel_pipeline.method.dispersion import Scatter
from railrel_pipeline.method.peers import peer_groups
from railrel_pipeline.method.rounding import Reals


def _as_peers(rows: pd.DataFrame) -> pd.DataFrame:
    """A renewed object is a peer again after a year. Where that leaves none, the histories set aside have to serve."""
    years, set_aside = rows["exposure_years"], rows["set_aside_years"]
    settled = (years > 0) & ((set_aside == 0) | (years >= 1))
    return rows.assign(is_peer=settled if settled.any() else years + set_aside > 0, lends_old_history=not settled.any())


def _peer_groups(rows: pd.DataFrame) -> Iterator[tuple[np.ndarray, str, np.ndarray]]:
    return peer_groups(*(rows[name].to_numpy() for name in ("line_group", "line_class", "is_peer")))


def _traits(rows: pd.DataFrame) -> Reals:
    """The logarithm of a station's switches, that of a span's block sections, and the age."""
    size = np.log(np.maximum(rows["size"].to_numpy(float), 1))
    sizes = [np.where(rows["kind"] == kind, size, np.nan) for kind in ("station", "span")]
    return np.column_stack([*sizes, rows["age_years"].to_numpy(float)])


def with_peers(rows: pd.DataFrame, counts: Reals, years: Reals) -> pd.DataFrame:
    """Adds the columns that the other functions here need. `counts` and `years` are the weighted history."""
    rows, names = _as_peers(rows), np.empty(len(rows), object)
    for own, name, _ in _peer_groups(rows):
        names[own] = name
    return _trait_factors(rows, counts, years).assign(peers=names)


def _trait_factors(rows: pd.DataFrame, counts: Reals, years: Reals) -> pd.DataFrame:
    """What size, age and an age of 0 make of the peers' mean. The factor of a trait that is not used is NaN."""
    given, is_peer = _traits(rows), rows["is_peer"].to_numpy() & ~rows["lends_old_history"].to_numpy()
    factors, when_new = np.full(given.shape, np.nan), np.ones(len(rows))
    if is_peer.any():
        groups = pd.factorize(rows["line_group"])[0]
        effects = traits.effects(counts[is_peer], years[is_peer], groups[is_peer], given[is_peer])
        for own, _, peers in _peer_groups(rows):
            factors[own] = effects.factors(given[own], given[peers])
            when_new[own] = effects.factors(np.zeros((1, 3)), given[peers])[0, 2]
        factors[np.isnan(given) | (effects.slopes == 0)] = np.nan
    return rows.assign(size_factor=np.fmax(*factors.T[:2]), age_factor=factors[:, 2], new_factor=when_new)


def shrunk_rates(
    rows: pd.DataFrame, counts: Reals, years: Reals, scatter: Scatter
) -> tuple[forecast.Rates, forecast.Rates]:
    """Of each object as it is, and as it would be once renewed."""
    size, age, new = (rows[f"{name}_factor"].fillna(1).to_numpy() for name in ("size", "age", "new"))
    peer_counts, peer_years = counts, years
    if rows["lends_old_history"].any():
        peer_counts = (rows["failures12"] + rows["set_aside_failures12"]).to_numpy(float)
        peer_years = (rows["exposure_years"] + rows["set_aside_years"]).to_numpy()
    found = np.empty((2, 4, len(rows)))
    for own, _, peers in _peer_groups(rows):
        spread = float(scatter.at(peer_counts[peers].sum() / peer_years[peers].sum()))
        among = peer_counts[peers], (peer_years * size * age)[peers], spread
        # A factor on the rate acts as one on the years observed. The last object stands for one with no history.
        shrunk = forecast.shrink(np.append(counts[own], 0), np.append((years * size * age)[own], 0), *among)
        figures = np.array([shrunk.mean, shrunk.variance, shrunk.own_weight, shrunk.peer_mean])
        found[0][:, own], found[1][:, own] = figures[:, :-1], figures[:, -1:]
    return forecast.Rates(*found[0]).scaled(size * age), forecast.Rates(*found[1]).scaled(size * new)


def losses_per_failure(rows: pd.DataFrame) -> tuple[Reals, Reals]:
    """Of each object as it is, and of its peers. If only the histories set aside have delays, they serve the peers."""
    own_costed, own_losses = rows["costed_failures12"].to_numpy(float), rows["loss_h"].to_numpy()
    costed, losses, of_peers = own_costed, own_losses, np.full(len(rows), np.nan)
    if not losses.any():
        costed, losses = costed + rows["set_aside_costed_failures12"].to_numpy(), rows["set_aside_loss_h"].to_numpy()
    if losses.any():  # If no delays were recorded, that is not to say that there were none.
        for own, _, peers in _peer_groups(rows):
            among = peers if costed[peers].any() else slice(None)
            if costed[among].any():
                of_peers[own] = losses[among].sum() / costed[among].sum()
    return forecast.loss_per_failure(own_costed, own_losses, of_peers), of_peers
