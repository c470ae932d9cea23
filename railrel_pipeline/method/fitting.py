"""Histograms and Pearson's test (3.4)–(3.11)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from railrel_pipeline.method.rounding import Reals, Wholes, round_up

BINS = 7
SIGNIFICANCE = 0.05
SMALLEST_EXPECTED = 5


@dataclass(frozen=True)
class Histogram:
    edges: Reals
    observed: Wholes

    @property
    def midpoints(self) -> Reals:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def mean(self) -> float:
        """(3.6)"""
        return float(np.average(self.midpoints, weights=self.observed))

    @property
    def sigma(self) -> float:
        """(3.8)"""
        squares = (self.observed * (self.midpoints - self.mean) ** 2).sum()
        return float(np.sqrt(squares / max(self.observed.sum() - 1, 1)))


@dataclass(frozen=True)
class PearsonTest:
    expected: Reals
    cell: Wholes
    """For each bin, the number of the cell that it is pooled into."""
    chi2: float | None
    dof: int

    @property
    def critical(self) -> float | None:
        return float(special.chdtri(self.dof, SIGNIFICANCE)) if self.dof > 0 else None

    @property
    def accepted(self) -> bool:
        """A law with no degree of freedom left is untested, and so not accepted."""
        return self.chi2 is not None and self.critical is not None and self.chi2 <= self.critical


@dataclass(frozen=True)
class Fit:
    law: str
    histogram: Histogram
    test: PearsonTest


def histogram(values: ArrayLike, span: tuple[float, float] | None = None) -> Histogram:
    """Seven equal bins, closed on the right, over `span` or else from the least value to the greatest (3.4)."""
    x = np.asarray(values, dtype=float)
    low, high = span or (x.min(), x.max())
    if x.min() < low or x.max() > high:
        raise ValueError("the range must hold every value")
    place = round_up((x - low) / (high - low) * BINS) - 1 if high > low else np.zeros(len(x), np.int64)
    return Histogram(np.linspace(low, high, BINS + 1), np.bincount(place.clip(0, BINS - 1), minlength=BINS))


def pool(expected: Reals) -> Wholes:
    """Join bins from the right until each cell expects at least five. A remainder joins its neighbour."""
    from_right = np.zeros(len(expected), np.int64)
    full, gathered = 0, 0.0
    for i in reversed(range(len(expected))):
        from_right[i] = full
        gathered += expected[i]
        if gathered >= SMALLEST_EXPECTED:
            full, gathered = full + 1, 0.0
    last = max(full - 1, 0)
    return last - from_right.clip(max=last)


def pearson(observed: Wholes, expected: Reals, parameters: int, pooled_from_bin: int | None = None) -> PearsonTest:
    """(3.11). With `pooled_from_bin`, counted from 1, that bin and those after it make the only pooled cell."""
    cell = pool(expected) if pooled_from_bin is None else np.arange(len(expected)).clip(max=pooled_from_bin - 1)
    seen, due = np.bincount(cell, observed), np.bincount(cell, expected)
    chi2 = float(((seen - due) ** 2 / due).sum()) if due.min() > 1e-100 else None
    return PearsonTest(expected, cell, chi2, max(len(due) - 1 - parameters, 0))


def uniform_range(mean: float, sigma: float) -> tuple[float, float]:
    """The uniform law with these moments."""
    return mean - 3**0.5 * sigma, mean + 3**0.5 * sigma


def _cumulative(law: str, bins: Histogram) -> Reals:
    if law.startswith("exponential"):
        return 1 - np.exp(-bins.edges / bins.mean)
    if law == "normal":
        return special.ndtr((bins.edges - bins.mean) / bins.sigma) / special.ndtr(bins.mean / bins.sigma)
    low, high = uniform_range(bins.mean, bins.sigma)
    return ((bins.edges - low) / (high - low)).clip(0, 1)


def fit(law: str, bins: Histogram, pooled_from_bin: int | None = None) -> Fit:
    """Test a law: `exponential`, `exponential_nonzero`, `normal` (truncated at 0) or `uniform`. No tail is added."""
    spread = np.count_nonzero(bins.observed) > 1
    expected = bins.observed.sum() * np.diff(_cumulative(law, bins)) if spread else np.zeros(len(bins.observed))
    return Fit(law, bins, pearson(bins.observed, expected, 1 if law.startswith("exponential") else 2, pooled_from_bin))
