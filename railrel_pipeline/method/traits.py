"""How the peers' rate depends on what the register says of an object, such as its size and age.

`traits` is a matrix with an object a row and a trait a column, and NaN where the register is silent. A trait is used
only if the peers' own failures show its effect, so a register whose traits tell nothing changes nothing.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from railrel_pipeline.method.rounding import Reals

SIGNIFICANCE = 0.01
"""A trait that has no effect is used with about this chance."""
LEAST_OBJECTS = 10
"""A trait that fewer peers have is not tried."""
_STEPS = 25


@dataclass(frozen=True)
class Effects:
    slopes: Reals
    """The logarithm of the rate rises by this much for each unit of a trait; 0 for a trait that is not used."""
    least: Reals
    greatest: Reals
    """No effect is extended beyond the values that the peers have."""

    def factors(self, traits: Reals, peer_traits: Reals) -> Reals:
        """For each object and trait, its rate over the mean of these peers; 1 where either lacks the trait."""
        own, peers = (np.exp(self.slopes * np.clip(x, self.least, self.greatest)) for x in (traits, peer_traits))
        known = np.isfinite(peers).sum(axis=0)
        return np.nan_to_num(own * known / np.where(known, np.nansum(peers, axis=0), np.nan), nan=1)


def _regression(counts: Reals, years: Reals, cells: np.ndarray, traits: Reals) -> tuple[Reals, Reals]:
    """Negative binomial regression with a level for each cell, by reweighted least squares: slopes and Student's t.

    The error is the greater of the model's and the sandwich estimate, which holds whatever the law of the counts.
    """
    fitted = (counts + years * counts.sum() / years.sum()) / 2
    spread = 1.0
    for _ in range(_STEPS):
        weights = fitted / (1 + spread * fitted)
        response = np.log(fitted / years) + counts / fitted - 1
        columns = np.column_stack([traits, response])
        levels = np.column_stack([np.bincount(cells, weights * one) for one in columns.T])
        within = columns - (levels / np.bincount(cells, weights)[:, None])[cells]
        x, y = within[:, :-1], within[:, -1]
        inverse = np.linalg.pinv(x.T @ (weights[:, None] * x))
        slopes = inverse @ x.T @ (weights * y)
        residuals = y - x @ slopes
        fitted = np.clip(years * np.exp(np.minimum(response - residuals, 50)), 1e-9, counts.sum())
        spread = max(((counts - fitted) ** 2 - fitted).sum() / (fitted**2).sum(), 0)
    scores = (weights * residuals)[:, None] * x @ inverse
    sandwich = (scores**2).sum(axis=0) * len(x) / max(len(x) - cells.max() - 1 - len(slopes), 1)
    errors = np.sqrt(np.maximum(np.diag(inverse), sandwich))
    return slopes, np.divide(slopes, errors, out=np.zeros(len(slopes)), where=errors > 0)


def _slopes(counts: Reals, years: Reals, groups: np.ndarray, traits: Reals) -> Reals:
    """The weakest trait is dropped until all that are left are significant. Of those, the part of the slope that chance
    explains is taken off."""
    used = np.isfinite(traits).sum(axis=0) >= LEAST_OBJECTS
    found = np.zeros(len(used))
    while used.any():
        # Objects are compared only with those of their group that have the same traits given.
        known = np.isfinite(traits[:, used])
        cells = np.unique(np.column_stack([groups, known]), axis=0, return_inverse=True)[1]
        telling = (np.bincount(cells, counts)[cells] > 0) & known.any(axis=1)
        if not telling.any():
            break
        cells, known = np.unique(cells[telling], return_inverse=True)[1], known[telling]
        slopes, t = _regression(counts[telling], years[telling], cells, np.nan_to_num(traits[telling][:, used]))
        freedom = known.sum(axis=0) - [len(set(cells[has])) for has in known.T] - len(slopes)
        chances = np.where(freedom > 0, 2 * special.stdtr(np.maximum(freedom, 1), -np.abs(t)), 1)
        if chances.max() <= SIGNIFICANCE:
            found[used] = slopes * (1 - 1 / t**2)
            break
        used[np.flatnonzero(used)[chances.argmax()]] = False
    return found


def effects(counts: Reals, years: Reals, groups: np.ndarray, traits: Reals) -> Effects:
    """From peers that were all observed for some time. `groups` are the numbers of their line groups."""
    least, greatest = (np.nan_to_num(limit.reduce(traits, axis=0)) for limit in (np.fmin, np.fmax))
    return Effects(_slopes(counts, years, groups, traits), least, greatest)
