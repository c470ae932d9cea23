"""Allowed mean repair time from the triangular law (3.22)–(3.26)."""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.method.rounding import NOISE, Reals, Wholes

BAND_EDGES_H = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4])
"""Table 3.2; a band holds its lower edge."""


@dataclass(frozen=True)
class RepairNorm:
    band: Wholes
    """1 to 8."""
    band_mean_h: Reals
    """M (3.24); NaN where no object at all has a timed failure."""
    band_empty: np.ndarray
    """The band had no timed failure, so M is over all objects."""
    unheld_shortest_h: Reals
    """tn as (3.26) gives it."""
    shortest_h: Reals
    """tn within [0, tk]."""
    norm_h: Reals


def band_of(regulation_h: Reals) -> Wholes:
    """The band of table 3.2, counted from 0."""
    return np.searchsorted(BAND_EDGES_H, regulation_h + NOISE, side="right")


def repair_norm(regulation_h: Reals, counts: Reals, durations_h: Reals) -> RepairNorm:
    """Per object, from its tk and the count and summed duration of its timed failures. With none anywhere, tk."""
    band = band_of(regulation_h)
    band_counts = np.bincount(band, counts)[band]
    overall = durations_h.sum() / counts.sum() if counts.any() else np.nan
    mean = np.where(band_counts > 0, np.bincount(band, durations_h)[band] / np.maximum(band_counts, 1), overall)
    unheld = (3 * mean - 1.25 * regulation_h) / 1.75
    shortest = np.where(np.isnan(unheld), regulation_h, unheld.clip(0, regulation_h))
    return RepairNorm(band + 1, mean, band_counts == 0, unheld, shortest, (regulation_h + 3 * shortest) / 4)
