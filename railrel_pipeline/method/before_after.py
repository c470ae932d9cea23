"""The failures to be expected had nothing been done: the empirical Bayes before-and-after study (Hauer, 2002).

People act on objects that have just had a bad spell, and those improve by themselves. So an object's history is drawn
toward its peers', as in the forecast, and scaled by how the untreated objects then fared against the same estimate.
"""

from dataclasses import dataclass, replace

import numpy as np

from railrel_pipeline.method import dispersion, forecast, recency
from railrel_pipeline.method.peers import peer_groups
from railrel_pipeline.method.rounding import Reals

HISTORY_MONTHS = 36
LEAST_HISTORY_MONTHS = 6
EARLIER_EFFECT, EARLIER_EFFECT_DOUBT = 0.75, 1 / 3
"""What is supposed of an earlier action until the months since show otherwise: the mean and the squared coefficient of
variation of its ratio. Nine tenths of that law lie between 0.2 and 1.6."""
USUAL_WANDER = 0.1
"""The squared coefficient of variation of an object's yearly rate, while there are no two whole years to show it."""
NETWORK_CHANGE = 0.3
"""The coefficient of variation of the network's level, where no untreated object shows it."""


@dataclass(frozen=True)
class Baseline:
    """What each object's history says of its future."""

    rate: Reals
    """Failures a year."""
    doubt: Reals
    """The squared coefficient of variation of its true rate in the months to come."""
    bursts: float
    """The dispersion of a count, given that rate."""

    def evidence(self, years: Reals, factor: float = 1.0) -> float:
        """The number of independent failures that the objects are worth, if each is observed for so long."""
        expected = factor * self.rate * years
        return float(expected.sum() ** 2 / (expected @ (self.bursts + self.doubt * expected))) if years.any() else 0


def _rates(months: Reals, scatter: dispersion.Scatter, groups: np.ndarray, classes: np.ndarray) -> tuple[Reals, Reals]:
    """The mean and variance of each object's yearly rate."""
    seen_years = np.isfinite(months).sum(axis=1) / 12
    counts, years = recency.weighted_history(np.nansum(months, axis=1), seen_years, months, scatter)
    mean, variance = np.empty((2, len(months)))
    for own, _, peers in peer_groups(groups, classes, years > 0):
        spread = float(scatter.at(counts[peers].sum() / years[peers].sum()))
        rates = forecast.shrink(counts[own], years[own], counts[peers], years[peers], spread)
        mean[own], variance[own] = rates.mean, rates.variance
    return mean, variance


def _scatter(months: Reals) -> dispersion.Scatter:
    years = months.reshape(len(months), -1, 12).sum(axis=2)
    found = dispersion.scatter(months, years)
    if np.isfinite(np.diff(years)).any():
        return found
    return replace(found, yearly=found.monthly + USUAL_WANDER * 12 * np.nanmean(months), wander=USUAL_WANDER)


def baseline(
    months: Reals, since_action: np.ndarray, untreated_year: Reals, groups: np.ndarray, classes: np.ndarray
) -> Baseline | None:
    """`months` has an object a row and whole years of months, with NaN for one that was not observed. `since_action`
    marks those after an object's last earlier action, whose effect must not be credited to the next one.
    `untreated_year` holds the next 12 months of the untreated objects, and serves only to measure the scatter.

    None if the history has no failure at all.
    """
    before, since = np.where(since_action, np.nan, months), np.where(since_action, months, np.nan)
    if not np.nansum(before):
        return None
    scatter = _scatter(np.hstack([before, untreated_year]))
    mean, variance = _rates(before, scatter, groups, classes)

    spread = scatter.at(mean)
    prior_shape = 1 / ((1 + variance / mean**2) * (1 + EARLIER_EFFECT_DOUBT) - 1)
    shape = prior_shape + np.nansum(since, axis=1) / spread
    years = prior_shape / (EARLIER_EFFECT * mean) + np.isfinite(since).sum(axis=1) / 12 / spread
    changed = since_action.any(axis=1)
    rate, doubt = np.where(changed, shape / years, mean), np.where(changed, 1 / shape, variance / mean**2)
    return Baseline(rate, doubt + (scatter.at(rate) - scatter.monthly) / rate, scatter.monthly)


@dataclass(frozen=True)
class Untreated:
    """How the untreated objects fared against their baselines."""

    factor: float
    """Their failures over those expected."""
    evidence: float
    """The number of independent failures that this comparison is worth."""
    error_scale: float
    """The variance of their errors over the variance that the baseline gave them."""


def network_doubt(evidence: Reals | float) -> Reals:
    """The squared coefficient of variation of `Untreated.factor`."""
    return 1 / (NETWORK_CHANGE**-2 + np.asarray(evidence))


def untreated(base: Baseline, counts: Reals, years: Reals, supposed_factor: float = 1.0) -> Untreated:
    """From each object's failures and observed years while it was untreated, in the months that are judged."""
    seen = years > 0
    if not seen.any():
        return Untreated(supposed_factor, 0, 1)
    counts, expected, doubt = counts[seen], (base.rate * years)[seen], base.doubt[seen]
    evidence = base.evidence(years, supposed_factor)
    shown = evidence * float(network_doubt(evidence))
    factor = shown * counts.sum() / expected.sum() + (1 - shown) * supposed_factor
    expected = factor * expected
    return Untreated(factor, evidence, forecast.error_scale(counts, expected, base.bursts + doubt * expected))
