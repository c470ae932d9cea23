"""The allowance for rounding noise that every ceiling and boundary of the method shares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

NOISE = 1e-9
SHARE_NOISE = 1e-13
"""For an availability, which is so near 1 that `NOISE` would hide real downtime."""

Reals = NDArray[np.float64]
Wholes = NDArray[np.int64]


def round_up(values: ArrayLike) -> Wholes:
    """⌈x⌉, such that rounding noise adds no event."""
    return np.ceil(np.asarray(values, dtype=float) - NOISE).astype(np.int64)
