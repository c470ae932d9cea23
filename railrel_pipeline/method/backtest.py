"""When a norm has broken the promise of (3.14)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from railrel_pipeline.method.losses import PROMISED_SHARE

FAR_BELOW = 0.6
SIGNIFICANCE = 0.05


def far_below_promise(objects_met: ArrayLike, objects: ArrayLike) -> NDArray[np.bool_]:
    """Under 60% met the norm, and a true share of 70% would seldom give so few."""
    met, judged = np.asarray(objects_met), np.asarray(objects)
    return (met < FAR_BELOW * judged) & (special.bdtr(met, judged, PROMISED_SHARE) < SIGNIFICANCE)
