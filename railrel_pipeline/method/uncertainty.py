"""Intervals for counts and repair times, the chance of a count, and false-discovery control."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from railrel_pipeline.method.rounding import NOISE, Reals

LEVEL = 0.9
"""Of every interval."""
TAIL = (1 - LEVEL) / 2


def _per_distinct(function: Callable[[Reals], Reals], values: Reals) -> Reals:
    distinct, place = np.unique(values, return_inverse=True)
    return function(distinct)[place]


def count_interval(count: Reals, dispersion: Reals | float = 1.0) -> tuple[Reals, Reals]:
    """For the mean of a count: Garwood's exact Poisson interval, on events taken `dispersion` at a time."""
    bursts = count / dispersion
    low = _per_distinct(lambda n: np.where(n > 0, special.gammaincinv(n, TAIL), 0), bursts)
    high = _per_distinct(lambda n: special.gammaincinv(n + 1, 1 - TAIL), bursts)
    return low * dispersion, high * dispersion


def chance_of_at_least(count: ArrayLike, mean: ArrayLike, dispersion: ArrayLike = 1.0) -> Reals:
    """By the Poisson law, or by the negative binomial one where the dispersion is above 1."""
    n, mu, phi = np.broadcast_arrays(*(np.asarray(values, float) for values in (count, mean, dispersion)))
    chance = np.ones(n.shape)
    wide = (n > 0) & (phi > 1 + NOISE)
    plain = (n > 0) & ~wide
    chance[plain] = special.gammainc(n[plain], mu[plain])
    chance[wide] = special.betainc(n[wide], mu[wide] / (phi[wide] - 1), 1 - 1 / phi[wide])
    return chance


def count_quantile(share: float, mean: Reals, dispersion: Reals) -> Reals:
    """The smallest count that is not exceeded with probability `share`."""
    distinct, place = np.unique(mean + 1j * dispersion, return_inverse=True)
    mu, phi = distinct.real, distinct.imag
    # Cantelli's inequality gives a count that is surely enough.
    short, enough = np.full(len(mu), -1.0), np.ceil(mu + np.sqrt(mu * phi * share / (1 - share)))
    while (enough - short > 1).any():
        middle = np.ceil((short + enough) / 2)
        suffices = chance_of_at_least(middle + 1, mu, phi) <= 1 - share
        short, enough = np.where(suffices, short, middle), np.where(suffices, middle, enough)
    return enough[place]


def repair_variation(counts: Reals, means_h: Reals) -> float:
    """The squared coefficient of variation of one repair, from objects' means; at least the exponential law's 1."""
    counts, means_h = counts[counts > 0], means_h[counts > 0]
    if len(counts) < 2 or not means_h.any():
        return 1.0
    relative = means_h / np.average(means_h, weights=counts)
    return max(float((counts * (relative - 1) ** 2).sum() / (len(counts) - 1)), 1.0)


def repair_interval(counts: Reals, means_h: Reals, variation: float = 1.0) -> tuple[Reals, Reals]:
    """For a mean repair time: the exact χ² interval of the exponential law, widened to that of a log-normal mean
    where repairs vary more than that law allows. Every count is at least 1."""
    low = counts / _per_distinct(lambda n: special.gammaincinv(n, 1 - TAIL), counts)
    high = counts / _per_distinct(lambda n: special.gammaincinv(n, TAIL), counts)
    if variation > 1:
        sigma, z = np.sqrt(np.log1p(variation / counts)), special.ndtri(1 - TAIL)
        low = np.minimum(low, np.exp(sigma**2 / 2 - z * sigma))
        high = np.maximum(high, np.exp(sigma**2 / 2 + z * sigma))
    return means_h * low, means_h * high


def q_values(p: Reals) -> Reals:
    """Benjamini–Hochberg: the least false-discovery rate at which each test raises an alarm."""
    order = np.argsort(p)
    scaled = p[order] * len(p) / np.arange(1, len(p) + 1)
    q = np.empty(len(p))
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(q, 1)


def laplace_trend(count: Reals, mean_position: Reals, dispersion: Reals) -> tuple[Reals, Reals]:
    """Laplace's U, and the chance of one so high at a steady rate. A position runs from 0 at the start of
    observation to 1 at its end."""
    u = (mean_position - 0.5) * np.sqrt(12 * count / dispersion)
    return u, special.ndtr(-u)
