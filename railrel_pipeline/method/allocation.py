"""Share a line's required reliability and availability among its elements in series (N. Georgiev's method)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

PADDING = 0.5


@dataclass(frozen=True)
class Allocation:
    line_rate: float
    """λ = −ln P / T, per hour."""
    shares: NDArray
    lambda_allowed: NDArray
    repair_allowed_h: NDArray
    padded: bool
    """Some element had no failures and would be allowed none, so PADDING was added to every count."""


def allocate(failures: ArrayLike, reliability: float, hours: float, availability: float) -> Allocation:
    """Rates in proportion to `failures`, and repair times that give every element the same unavailability."""
    counts = np.asarray(failures, dtype=float)
    padded = bool((counts == 0).any())
    counts = counts + PADDING if padded else counts
    shares = counts / counts.sum()
    line_rate = -math.log(reliability) / hours
    rates = shares * line_rate
    return Allocation(line_rate, shares, rates, (1 - availability) / (availability * len(rates) * rates), padded)


def line_reliability(rates: ArrayLike, hours: float) -> float:
    """P = exp(−T·Σλi)."""
    return math.exp(-hours * float(np.sum(rates)))


def line_availability(rates: ArrayLike, repair_h: ArrayLike) -> float:
    """K = 1 / (1 + Σλi·Tвi)."""
    return 1 / (1 + float(np.sum(np.multiply(rates, repair_h))))
