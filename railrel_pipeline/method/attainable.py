"""A repair norm that keeps the promise of (3.14): the 70% point of an object's mean repair time over a year.

The year's repairs are a Poisson number of draws from the peers' past durations. This is the bootstrap, computed by
convolution and not by random draws, so that every run gives the same figure.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from railrel_pipeline.method.losses import PROMISED_SHARE
from railrel_pipeline.method.rounding import Reals

HALF_LIFE_YEARS = 1.0
"""A repair weighs half as much as one that came this much later."""
ENOUGH_REPAIRS = 30
"""A band of table 3.2 with fewer takes the durations of all objects."""
MOST_EXPECTED = 50
"""A busier object gets the norm of one that expects this many. Beyond it chance no longer decides the mean, while
real differences between objects and years still do."""
LEAST_NORM_H = 1 / 60
"""A minute, for logs in which most durations are 0."""

_STEPS = 1024
"""Of the grid on which the law of a mean is computed."""
_PIECES = 32
"""The durations that stand for a group of repairs of which only the count and the sum are known."""
_DAMPING = 16
"""The transform is circular. Damping by e^−16 over its length keeps long sums from wrapping round to short ones."""


@dataclass(frozen=True)
class Durations:
    """A law of the duration of one repair."""

    hours: Reals
    shares: Reals

    @property
    def mean_h(self) -> float:
        return float(self.hours @ self.shares)


def durations(counts: Reals, totals_h: Reals, ages_years: Reals) -> Durations:
    """From groups of repairs, each with its count, summed duration and age.

    A group of one is a duration. A larger one is split as exponential repairs would split their sum: the part of one
    repair in n follows the law Beta(1, n − 1).
    """
    weights = counts * 0.5 ** (ages_years / HALF_LIFE_YEARS)
    single = counts == 1
    n = counts[~single, None]
    parts = 1 - (1 - (np.arange(_PIECES) + 0.5) / _PIECES) ** (1 / (n - 1))
    split_h = totals_h[~single, None] / n * parts / parts.mean(axis=1, keepdims=True)
    hours = np.concatenate([totals_h[single], split_h.ravel()])
    shares = np.concatenate([weights[single], np.repeat(weights[~single] / _PIECES, _PIECES)])
    distinct, place = np.unique(hours, return_inverse=True)
    return Durations(distinct, np.bincount(place, shares) / shares.sum())


def expected_repairs(counts: Reals, years: Reals) -> Reals:
    """Each object's repairs a year: its own, with one more year at the mean of all the objects given."""
    mean = counts.sum() / years.sum() if years.any() else 0.0
    return (counts + mean) / (years + 1)


def _chance_within(law: Durations, repairs: int, top_h: float) -> Reals:
    """The chance that the mean of so many repairs is at most k·top_h/_STEPS, for k from 0 to _STEPS."""
    position = law.hours / (repairs * top_h) * _STEPS
    short = position <= _STEPS
    below, shares = np.floor(position[short]).astype(int), law.shares[short]
    # A duration is shared between the grid points on either side of it, which keeps the mean.
    upper, length = position[short] - below, 2 * _STEPS
    one = np.bincount(below, shares * (1 - upper), length) + np.bincount(below + 1, shares * upper, length)
    damping = np.exp(-_DAMPING * np.arange(length) / length)
    summed = np.fft.irfft(np.fft.rfft(one * damping) ** repairs) / damping
    return np.asarray(np.cumsum(summed[: _STEPS + 1]))


def _points(law: Durations, count_chances: Reals, top_h: float) -> Reals:
    """The 70% point for each row of chances of 1, 2, 3… repairs. None may exceed `top_h`."""
    within = np.array([_chance_within(law, n + 1, top_h) for n in range(count_chances.shape[1])])
    return np.minimum((count_chances @ within < PROMISED_SHARE).sum(axis=1), _STEPS) * top_h / _STEPS


def attainable_norms(law: Durations, expected: Reals) -> Reals:
    """For objects that expect so many repairs a year. A year with no repair has no mean, and is left out."""
    if law.mean_h == 0:
        return np.full(len(expected), LEAST_NORM_H)
    means, place = np.unique(expected.clip(0.01, MOST_EXPECTED).round(2), return_inverse=True)
    counts = np.arange(1, means[-1] + 5 * np.sqrt(means[-1]) + 3)
    chances = special.softmax(counts * np.log(means[:, None]) - special.gammaln(counts + 1), axis=1)
    # By Markov's inequality no 70% point is above this. One very long repair can make that far too coarse a grid.
    top_h = law.mean_h / (1 - PROMISED_SHARE)
    points = _points(law, chances, top_h)
    while (coarse := points < top_h / 16).any() and top_h > LEAST_NORM_H:
        top_h /= 8
        points[coarse] = _points(law, chances[coarse], top_h)
    return np.maximum(points, LEAST_NORM_H)[place]
