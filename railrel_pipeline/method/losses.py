"""A line group's allowed loss per failure П′ and yearly failures f′ (§3.2.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from railrel_pipeline.method.fitting import Fit, PearsonTest, fit, histogram, pearson, uniform_range
from railrel_pipeline.method.rounding import NOISE, Reals, Wholes, round_up

PROMISED_SHARE = 0.7
"""The share of objects that must be able to meet a norm (3.14)."""


def outlier_fence(x: Reals) -> float | None:
    """Q3 + 3·IQR of the non-zero values, where there are at least four."""
    positive = x[x > 0]
    if len(positive) < 4:
        return None
    q1, q3 = np.quantile(positive, [0.25, 0.75])
    return float(q3 + 3 * (q3 - q1))


def set_aside(x: Reals) -> NDArray[np.bool_]:
    fence = outlier_fence(x)
    return np.zeros(len(x), bool) if fence is None else x > fence * (1 + NOISE)


@dataclass(frozen=True)
class LossLaws:
    tried: list[Fit]
    """In order of preference."""

    @property
    def chosen(self) -> Fit:
        return next((tried for tried in self.tried if tried.test.accepted), self.tried[0])


def fit_losses(x: Reals) -> LossLaws:
    """Try each law on the losses per failure of a basis, less its outliers."""
    kept = x[~set_aside(x)]
    bins = histogram(kept)
    tried = [fit(law, bins) for law in ("exponential", "normal", "uniform")]
    if kept.any():
        tried.append(fit("exponential_nonzero", histogram(kept[kept > 0])))
    return LossLaws(tried)


def loss_by_law(law: str, mean: float, sigma: float) -> float:
    """П′ before it is raised: (3.15), (3.16), or the 70% point of the uniform law."""
    if law == "normal":
        return mean + 0.25 * sigma
    if law == "uniform":
        low, high = uniform_range(mean, sigma)
        return low + PROMISED_SHARE * (high - low)
    return 1.25 * mean


def promised_point(x: Reals) -> float:
    """The smallest value that 70% do not exceed."""
    return float(np.sort(x)[round_up(PROMISED_SHARE * len(x)) - 1])


def allowed_frequency(yearly_mean: float) -> int:
    """f′: the 70% quantile of the Poisson law, and at least 1."""
    counts = np.arange(int(yearly_mean + 2 * yearly_mean**0.5) + 3)
    return max(int(np.argmax(special.pdtr(counts, yearly_mean) >= PROMISED_SHARE)), 1)


def poisson_test(counts: Wholes, years: Reals, yearly_mean: float) -> PearsonTest:
    """Do the objects' counts, each over its own years, follow one Poisson law?"""
    k = np.arange(counts.max() + 1)
    expected = np.zeros(len(k))
    for span, objects in zip(*np.unique(years, return_counts=True), strict=True):
        expected += objects * np.diff(special.pdtr(k, yearly_mean * span), prepend=0)
    return pearson(np.bincount(counts), expected, 1)
