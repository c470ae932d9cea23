"""Mean and γ-per-cent life or resource, from objects that are retired and objects that are still in service."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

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

    from scipy import stats

    order = np.lexsort((ended, age))
    sample = stats.CensoredData.right_censored(age[order] / oldest, ~ended[order])
    with np.errstate(all="ignore"):
        law = stats.weibull_min(*stats.weibull_min.fit(sample, 2, floc=0, scale=1))
    return Durability(float(law.mean() * oldest), float(law.isf(gamma_percent / 100) * oldest))
