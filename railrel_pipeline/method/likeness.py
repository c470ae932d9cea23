"""The objects most like each other in traffic and size."""

from collections.abc import Iterator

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
    their_traffic, their_extent = traffic[others], extent[others]
    found = np.full((len(trains), min(most, len(others))), -1)
    for own in _alike(traffic, extent):
        apart = abs(traffic[own[0]] - their_traffic)
        if np.isfinite(extent[own[0]]):
            apart += np.fmin(abs(extent[own[0]] - their_extent), _UNKNOWN_SIZE)
        apart = apart.round(6)
        # One more than is wanted, as an object is not compared with itself.
        near = apart <= (np.partition(apart, most)[most] if len(others) > most else np.inf)
        candidates = others[near]
        distance = apart[near] + _TIE * (units[own, None] != units[candidates])
        distance[own[:, None] == candidates] = np.inf
        order = np.argsort(distance, kind="stable")[:, :most]
        found[own] = np.where(np.isinf(np.take_along_axis(distance, order, 1)), -1, candidates[order])
    return found


def _alike(traffic: Reals, extent: Reals) -> Iterator[np.ndarray]:
    """The positions of the objects that have the same traffic and size, and so the same distances to all others."""
    _, group = np.unique(np.column_stack([traffic, np.nan_to_num(extent, nan=-1)]), axis=0, return_inverse=True)
    order = np.argsort(group)
    for alike in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        for first in range(0, len(alike), _ROWS_AT_ONCE):
            yield alike[first : first + _ROWS_AT_ONCE]
