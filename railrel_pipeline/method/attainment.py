"""The chance that an object meets a norm in a year like those observed."""

import numpy as np
from scipy import special

from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.method.uncertainty import chance_of_at_least, count_quantile

_SHARES = (np.arange(100) + 0.5) / 100
"""A year's count is taken at these points of its law, so a chance that depends on it is good to 0.005."""


def yearly_dispersion(scatter: Reals, years: Reals) -> Reals:
    """Of next year's count about the mean of so many years, which is itself uncertain."""
    return scatter * (1 + 1 / years)


def count_within(allowed: Reals, mean: Reals, dispersion: Reals) -> Reals:
    return 1 - chance_of_at_least(allowed + 1, mean, dispersion)


def amount_within(limit: Reals, mean: Reals, dispersion: Reals, total: Reals, events: Reals, spread: float) -> Reals:
    """That the losses or hours of a year's events add up to no more than the limit.

    So many past `events` came to `total`, and `spread` is an amount's squared coefficient of variation. With gamma
    amounts, the sum of k new ones over itself plus that total is Beta(k/spread, events/spread), whatever their true
    mean. A year with no event exceeds nothing.
    """
    counts = np.array([count_quantile(share, mean, dispersion) for share in _SHARES])
    within = special.betainc(np.maximum(counts, 1) / spread, events / spread, limit / (limit + total))
    return np.asarray(np.where(counts > 0, within, 1).mean(axis=0))
