"""How much more an object's counts scatter than the Poisson law allows.

Dispersion is variance over mean, 1 for Poisson counts. Events that come in bursts raise it whatever the length of the
period; a rate that wanders from year to year raises it the more, the more events there are.
"""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.method.rounding import Reals

OUTLIER = 10
"""In a pooled estimate, no object counts for more than this many times the median one."""
CAUTION = 2
"""The standard errors that are added to an estimate before a test or an interval rests on it."""


@dataclass(frozen=True)
class Scatter:
    monthly: float = 1.0
    """Dispersion from one month to the next: bursts."""
    yearly: float = 1.0
    """Dispersion from one year to the next."""
    wander: float = 0.0
    """Squared coefficient of variation of an object's yearly rate."""

    def at(self, yearly_count: Reals | float) -> Reals:
        """The dispersion of an object that has this many events a year."""
        return np.maximum(self.yearly, self.monthly + self.wander * np.asarray(yearly_count))


def _moments(counts: Reals) -> tuple[Reals, Reals, Reals]:
    """The dispersion, mean and total of each row."""
    observed = ~np.isnan(counts)
    total = counts.sum(axis=1, where=observed)
    mean = total / np.maximum(observed.sum(axis=1), 1)
    both = observed[:, 1:] & observed[:, :-1]
    squares, scale = np.square(np.diff(counts)).sum(axis=1, where=both), 2 * both.sum(axis=1) * mean
    return np.divide(squares, scale, out=np.full(len(counts), np.nan), where=scale > 0), mean, total


def own_dispersion(counts: Reals) -> Reals:
    """Of each row of counts in equal periods, NaN marking those not observed; NaN where there is nothing to go by.

    The variance comes from successive differences, so that a trend or a season is not taken for scatter.
    """
    return _moments(counts)[0]


def _pooled(counts: Reals, errors: float) -> tuple[float, float]:
    """The dispersion of all rows together, and the mean count at which it holds."""
    own, mean, total = _moments(counts)
    known = np.isfinite(own)
    if not known.any():
        return 1.0, 1.0
    own, mean, total = own[known], mean[known], total[known]
    weights = np.minimum(total, OUTLIER * np.median(total))
    held = np.minimum(own, OUTLIER * max(np.median(own), 1))
    typical = np.minimum(mean, OUTLIER * np.median(mean))
    pooled = np.average(held, weights=weights)
    error = np.linalg.norm(weights * (held - pooled)) / weights.sum()
    return max(float(pooled + errors * error), 1.0), float(np.average(typical, weights=weights))


def scatter(months: Reals, years: Reals, errors: float = 0) -> Scatter:
    """From the same objects' counts by month and by year, an object a row."""
    monthly, _ = _pooled(months, errors)
    yearly, typical = _pooled(years, errors)
    return Scatter(monthly, max(yearly, monthly), max(yearly - monthly, 0) / typical)


def between_objects(counts: Reals, years: Reals) -> Reals:
    """For each object, Pearson's dispersion among the others, so that a bad one does not excuse itself.

    It takes their real differences for chance too, and so bounds the dispersion of one object from above; totals
    alone allow no better.
    """
    dof = len(counts) - 2
    if dof < 1:
        return np.ones(len(counts))
    squares = counts**2 / years
    others, others_years, others_squares = (values.sum() - values for values in (counts, years, squares))
    chi2 = others_squares * others_years / np.maximum(others, 1) - others
    # Counts that come in bursts have about twice the normal law's standard error.
    return np.maximum(chi2 / dof * (1 + CAUTION * 2 * np.sqrt(2 / dof)), 1)
