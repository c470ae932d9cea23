"""The usual range of a unit's count of failures: by its own past, and among its peers."""

import numpy as np
from scipy import special

from railrel_pipeline.method.dispersion import CAUTION
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.method.uncertainty import count_quantile

PAST_TAIL = 0.06
"""The most chance of a count above the usual range, and of one below. Counts are whole, so about 9 in 10 lie in it."""
PEERS_TAIL = 0.025
"""The inner limits of a funnel plot."""
FEWEST_PEERS = 5
"""Units, itself included. Of fewer, the spread cannot be told from one that stands out."""
FEWEST_YEARS = 10
"""Earlier unit-years from which a wander of the yearly rates is measured."""
POOLED_MONTHS = 60
"""In a unit's dispersion, that of all units weighs as much as this many months of its own."""
WINSORISED = 0.1
"""The share at each end that is drawn in, so that those who stand out do not set the yardstick."""


def clustering(months: Reals) -> Reals:
    """The dispersion of each unit's count, from a row of its monthly counts; NaN marks a month not observed.

    It comes from successive differences, so that a change of level is not taken for clustering. Given two years,
    each calendar month's mean is taken off first, so that a season is not either.
    """
    padded = np.pad(months, ((0, 0), (-months.shape[1] % 12, 0)), constant_values=np.nan)
    by_year = padded.reshape(len(months), -1, 12)
    years = np.isfinite(by_year).sum(axis=1, keepdims=True)
    usual = np.nansum(by_year, axis=1, keepdims=True) / np.maximum(years, 1)
    seasonal = (years >= 2).all(axis=2, keepdims=True)
    residuals = np.where(seasonal, (by_year - usual) * np.sqrt(years / np.maximum(years - 1, 1)), by_year)
    means = np.broadcast_to(usual, by_year.shape).reshape(padded.shape)

    steps = np.diff(residuals.reshape(padded.shape))
    known = np.isfinite(steps)
    squares, scale = np.square(steps).sum(axis=1, where=known), (means[:, 1:] + means[:, :-1]).sum(axis=1, where=known)
    weight = np.where(scale > 0, known.sum(axis=1), 0)
    if not weight.any():
        return np.ones(len(months))
    own = squares / np.where(scale > 0, scale, 1)
    pooled = np.average(own, weights=weight)
    return np.maximum((weight * own + POOLED_MONTHS * pooled) / (weight + POOLED_MONTHS), 1)


def _winsorised(values: Reals) -> Reals:
    ordered, drawn_in = np.sort(values), max(int(WINSORISED * len(values)), 1)
    return np.clip(values, ordered[drawn_in], ordered[-1 - drawn_in])


def spread(counts: Reals, expected: Reals, dispersion: Reals, errors: float = 0) -> float:
    """The squared coefficient of variation of true rates about the expected ones, beyond chance: the additive model
    of over-dispersion (Spiegelhalter, 2005), on square roots. It is 0 unless it exceeds so many standard errors."""
    units = len(counts)
    scores = 2 * (np.sqrt(counts + 3 / 8) - np.sqrt(expected + 1 / 8)) / np.sqrt(dispersion)
    normal = special.ndtri((np.arange(units) + 5 / 8) / (units + 1 / 4))
    excess = _winsorised(scores).var() / _winsorised(normal).var() - 1
    if excess <= errors * np.sqrt(3 / units):
        return 0.0
    return float(excess / _winsorised(expected / dispersion).mean())


def wander(counts: Reals, expected: Reals, dispersion: Reals) -> float:
    """How far the yearly rates of units strayed from their past in earlier years, if they clearly did."""
    return spread(counts, expected, dispersion, CAUTION) if len(counts) >= FEWEST_YEARS else 0.0


def usual_range(mean: Reals, dispersion: Reals, tail: float) -> tuple[Reals, Reals]:
    """The fewest and the most failures that are usual; NaN where the mean is."""
    ends, known = np.full((2, *mean.shape), np.nan), np.isfinite(mean)
    ends[:, known] = [count_quantile(share, mean[known], dispersion[known]) for share in (tail, 1 - tail)]
    return ends[0], ends[1]


def by_past(expected: Reals, years: Reals, dispersion: Reals, wandering: Reals | float = 0.0) -> tuple[Reals, Reals]:
    """The mean and the dispersion of a count, where `expected` is its mean in so many earlier years.

    That mean is itself uncertain. Half a burst is added to the past, so that one without failures allows some.
    """
    mean = expected + dispersion / (2 * years)
    return mean, dispersion * (1 + 1 / years) + wandering * mean


def by_peers(counts: Reals, pooled: Reals, dispersion: Reals) -> tuple[Reals, Reals]:
    """The mean and the dispersion of each unit's count at the share of its pooled allowance that is typical of them
    all. NaN for a unit that has no allowance, and for all if too few have one."""
    law, allowed = np.full((2, len(counts)), np.nan), pooled > 0
    if allowed.sum() >= FEWEST_PEERS:
        counts, pooled, dispersion = counts[allowed], pooled[allowed], dispersion[allowed]
        mean = pooled * max(np.average(_winsorised(counts / pooled), weights=pooled), 0.5 / pooled.sum())
        law[:, allowed] = mean, dispersion * (1 + pooled / pooled.sum()) + spread(counts, mean, dispersion) * mean
    return law[0], law[1]
