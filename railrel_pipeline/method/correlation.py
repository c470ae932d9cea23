"""Pearson's r and its test, as the queue model is checked in §3.3.3."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from railrel_pipeline.method.rounding import NOISE, Reals

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Correlation:
    objects: int
    r: float | None = None
    """(3.43); none with under three objects, or where either side does not vary."""
    t: float | None = None
    """(3.44); none where r is ±1."""
    t_critical: float | None = None
    """Two-sided."""
    significant: bool | None = None


def correlation(x: Reals, y: Reals) -> Correlation:
    """Over the objects that have both values."""
    both = np.isfinite(x) & np.isfinite(y)
    x, y, n = x[both], y[both], int(both.sum())
    if n < 3 or any(np.ptp(side) <= NOISE * np.abs(side).max() for side in (x, y)):
        return Correlation(n)
    r = float(np.corrcoef(x, y)[0, 1])
    critical = float(special.stdtrit(n - 2, 1 - SIGNIFICANCE / 2))
    if 1 - abs(r) < 1e-12:
        return Correlation(n, r, None, critical, True)
    t = r * ((n - 2) / (1 - r * r)) ** 0.5
    return Correlation(n, r, t, critical, abs(t) > critical)
