"""Random draws over runs of rows that belong together, such as the failures of one object."""

from collections.abc import Mapping

import numpy as np


def owners(counts: np.ndarray) -> np.ndarray:
    """For runs of these lengths, the run that each row belongs to: [2, 0, 1] gives [0, 0, 2]."""
    return np.repeat(np.arange(len(counts)), counts)


def running_total(values: np.ndarray, owner: np.ndarray) -> np.ndarray:
    """The cumulative sum of `values`, begun anew for each run of the sorted `owner`."""
    total = np.cumsum(values)
    return total - (total - values)[np.searchsorted(owner, owner)]


def split(rng: np.random.Generator, totals: np.ndarray, counts: np.ndarray, least: int) -> np.ndarray:
    """Each whole total as `counts` random whole parts, none under `least`, that add up to it exactly."""
    spare = totals - least * counts
    if (spare < 0).any() or (totals[counts == 0] > 0).any():
        raise ValueError("a total cannot be split into that many parts")
    owner = owners(counts)
    weights = 1 + (1000 * rng.gamma(1.5, size=len(owner))).astype(np.int64)
    whole = np.bincount(owner, weights).astype(np.int64)[owner]
    reached = running_total(weights, owner)
    return least + spare[owner] * reached // whole - spare[owner] * (reached - weights) // whole


def pick(rng: np.random.Generator, shares: Mapping[str, float], size: int) -> np.ndarray:
    """Words drawn in proportion to their shares."""
    weights = np.array(list(shares.values()))
    return rng.choice(list(shares), size, p=weights / weights.sum())


def chance(rng: np.random.Generator, probability: float, size: int) -> np.ndarray:
    return rng.random(size) < probability
