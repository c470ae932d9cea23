"""The objects most like each other in traffic and size."""

import numpy as np

from railrel_pipeline.method.rounding import Reals

_UNKNOWN_SIZE = 100.0
"""Farther than any two known values are."""
_TIE = 1e-9
_ROWS_AT_ONCE = 500


def nearest(trains: Reals, size: Reals, units: np.ndarray, usable: np.ndarray, most: int) -> np.ndarray:
    """For each object, the positions of up to `most` usable others, the nearest first; -1 where there are no more.

    The distance is the sum of the logarithms of the ratios of traffic and of size, so twice the traffic is as far as
    twice the size. An object that has a size takes others that have one first. Ties go to its own unit, then by order.
    """
    others = np.flatnonzero(usable)
    traffic, extent = np.log1p(trains), np.log1p(size)
    found = np.full((len(trains), min(most, len(others))), -1)
    for first in range(0, len(trains), _ROWS_AT_ONCE):
        own = np.arange(first, min(first + _ROWS_AT_ONCE, len(trains)))[:, None]
        by_size = np.nan_to_num(abs(extent[own] - extent[others]), nan=_UNKNOWN_SIZE) * np.isfinite(extent[own])
        distance = (abs(traffic[own] - traffic[others]) + by_size).round(6) + _TIE * (units[own] != units[others])
        distance[own == others] = np.inf
        order = np.argsort(distance, kind="stable")[:, :most]
        found[own[:, 0]] = np.where(np.isinf(np.take_along_axis(distance, order, 1)), -1, others[order])
    return found
