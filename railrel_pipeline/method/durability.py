"""Mean and γ-per-cent life or resource, from objects that are retired and objects that are still in service."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

LEAST_RETIRED = 3
# Ages this close differ by leap days at most: the objects were retired by the calendar, which no law of wear fits.
_SAME_AGE = 1e-3


@dataclass(frozen=True)
class Durability:
    """Both figures, or the reason why there are none."""

    mean: float = math.nan
    gamma: float = math.nan
    reason: str = ""


def durability(ages: ArrayLike, retired: ArrayLike, gamma_percent: float) -> Durability:
    """Fit Weibull's law by maximum likelihood; an object in service is known only to outlast its age.

    An age is in years or in work. `gamma` is the age that `gamma_percent` of objects outlast.
    """
    age = np.asarray(ages, dtype=float)
    age, ended = age[age > 0], np.asarray(retired, dtype=bool)[age > 0]
    if ended.sum() < LEAST_RETIRED:
        return Durability(reason="few_retired")
    oldest = age.max()
    if age[ended].min() > oldest * (1 - _SAME_AGE):
        return Durability(reason="same_age")

    order = np.lexsort((ended, age))
    shape, scale = _weibull(age[order] / oldest, ended[order])
    mean, gamma = special.gamma(1 + 1 / shape), (-math.log(gamma_percent / 100)) ** (1 / shape)
    return Durability(float(mean * scale * oldest), float(gamma * scale * oldest))


@np.errstate(all="ignore")
def _weibull(age: NDArray, ended: NDArray) -> tuple[float, float]:
    """The most likely shape and scale, for ages of at most 1."""
    from scipy import optimize  # Slow to import, and most projects fit nothing.

    def minus_log_likelihood(parameters: NDArray) -> float:
        shape, scale = parameters
        if shape <= 0 or scale <= 0:
            return math.inf
        scaled = age / scale
        return float((scaled**shape).sum() - (np.log(shape / scale) + (shape - 1) * np.log(scaled[ended])).sum())

    shape, scale = optimize.fmin(minus_log_likelihood, [2, 1], disp=False)
    return float(shape), float(scale)
