"""How a forecast follows a network that changes: recent months weigh more, and all is scaled to the recent level.

Both act only as far as the counts show a change, so steady rates lose almost nothing. `months` is always a matrix of
counts, an object a row and the oldest month first, with NaN for a month that was not observed.
"""

import numpy as np

from railrel_pipeline.method.dispersion import Scatter
from railrel_pipeline.method.rounding import Reals

LEAST_CARRY_OVER = 0.5
"""A year never weighs less than this part of the next."""
LEVEL_HALF_LIFE_MONTHS = 6
LEAST_MONTHS = 12
"""With fewer, a season would pass for a change of level."""
USUAL_CHANGE = 0.2
"""Of a network's level. A small network, whose counts swing by more than this through chance, is believed less."""
FACTOR_RANGE = (0.5, 2.0)
SILENCE = 7
"""Where this many failures were expected, none at all has a chance under 0.001. An export is then missing."""


def carry_over(scatter: Scatter) -> float:
    """The weight of a year against the next: the share of the yearly scatter that is chance and not a changing rate."""
    return max(scatter.monthly / scatter.yearly, LEAST_CARRY_OVER)


def weighted_history(counts: Reals, years: Reals, months: Reals, scatter: Scatter) -> tuple[Reals, Reals]:
    """Each object's failures and years with recent months weighing more, scaled to what they tell of its rate.

    `counts` and `years` are its whole history. What `months` lacks of it, such as a summary table, weighs as the
    oldest month.
    """
    weights = carry_over(scatter) ** -(np.arange(months.shape[1]) / 12)
    observed = ~np.isnan(months)
    weighted_counts = counts + np.nan_to_num(months) @ (weights - 1)
    weighted_years = years + observed @ (weights - 1) / 12
    squared_years = years + observed @ (weights**2 - 1) / 12
    # Kish's effective size: unequal weights tell less than as many equal ones.
    scale = np.divide(weighted_years, squared_years, out=np.zeros(len(years)), where=years > 0)
    return weighted_counts * scale, weighted_years * scale


def network_factor(months: Reals, rates: Reals, history_count: float, scatter: Scatter) -> float:
    """The network's recent failures over those that `rates` would give, less the change that chance explains.

    `history_count` is the number of failures from which the yearly `rates` were estimated.
    """
    recorded, expected = np.nansum(months, axis=0), rates @ ~np.isnan(months) / 12
    if not recorded.any():
        return 1.0
    silent_from = np.flatnonzero(recorded)[-1] + 1
    if expected[silent_from:].sum() >= SILENCE:
        recorded, expected = recorded[:silent_from], expected[:silent_from]
    if np.count_nonzero(expected) < LEAST_MONTHS:
        return 1.0
    weights = 2 ** (np.arange(len(expected)) / LEVEL_HALF_LIFE_MONTHS)
    change = weights @ recorded / (weights @ expected) - 1
    # The recent months are part of the history, so the variance of the change is the difference of their variances.
    recent_variance = float(weights**2 @ expected / (weights @ expected) ** 2)
    chance_variance = scatter.yearly * max(recent_variance - 1 / history_count, 0)
    if change**2 <= chance_variance:
        return 1.0
    credible = USUAL_CHANGE**2 / (USUAL_CHANGE**2 + chance_variance)
    return float(np.clip(1 + credible * (change - chance_variance / change), *FACTOR_RANGE))
