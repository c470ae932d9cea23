"""Whether actions helped: the failures after them over those expected, with its interval, and what it takes to tell."""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.method.before_after import network_doubt
from railrel_pipeline.method.rounding import NOISE, Reals
from railrel_pipeline.method.uncertainty import TAIL, chance_of_at_least

FOLLOW_UP_MONTHS = 24
LEAST_MONTHS = 6
"""Nothing is concluded sooner: new equipment has early faults, and every monthly look is another chance to err."""
METHOD_ERROR = 0.1
"""How far the expected failures may be off for all treated objects alike, as a coefficient of variation. No number of
actions averages this out."""
WORTHWHILE = 0.5
"""The ratio for which the time to tell is given."""
_RATIOS = (1e-4, 1e4)
_MOST_ACTIONS = 1000


@dataclass(frozen=True)
class Studies:
    """An element for each object and stretch of time that is judged. No failure lies in two of them."""

    failures12: Reals
    months_observed: Reals
    months_left: Reals
    monthly_rate: Reals
    """Of failures, had nothing been done."""
    bursts: Reals
    """The dispersion of the count, given the object's true rate."""
    doubt: Reals
    """The squared coefficient of variation of that rate."""
    monthly_evidence: Reals
    """Of the untreated objects; see `Untreated.evidence`."""


@dataclass(frozen=True)
class _Expected:
    """The law of the studies' summed failures, had nothing been done; an element for each length of follow-up."""

    count: Reals
    bursts: Reals
    own_doubt: Reals
    shared_doubt: Reals
    """The part that more objects do not lessen."""

    @classmethod
    def after(cls, studies: Studies, more_months: Reals) -> "_Expected":
        months = studies.months_observed + np.minimum(more_months[:, None], studies.months_left)
        each = months * studies.monthly_rate
        count = each.sum(axis=1)
        shares = each / np.maximum(count, NOISE)[:, None]
        network = (shares * np.sqrt(network_doubt(months * studies.monthly_evidence))).sum(axis=1) ** 2
        return cls(count, shares @ studies.bursts, shares**2 @ studies.doubt, network + METHOD_ERROR**2)

    def chance_of_at_least(self, failures: Reals, ratio: Reals | float = 1, copies: Reals | float = 1) -> Reals:
        mean = ratio * copies * self.count
        return chance_of_at_least(failures, mean, self.bursts + mean * (self.own_doubt / copies + self.shared_doubt))

    def would_show(self, copies: Reals | float = 1) -> np.ndarray:
        """Whether a worthwhile fall, if it were seen, would be beyond chance."""
        seen = np.floor(WORTHWHILE * copies * self.count)
        return self.chance_of_at_least(seen + 1, copies=copies) > 1 - TAIL

    def interval(self, failures: float) -> tuple[float, float]:
        """The ratios at which so many failures, and so few, are just not beyond chance. NaN is no upper limit."""
        counts, chances = np.array([failures, failures + 1]), np.array([TAIL, 1 - TAIL])
        low, high = (np.full(2, limit) for limit in _RATIOS)
        for _ in range(24):
            middle = np.sqrt(low * high)
            too_low = self.chance_of_at_least(counts, middle) < chances
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        return low[0] if low[0] > _RATIOS[0] else 0, high[1] if high[1] < _RATIOS[1] else np.nan


@dataclass(frozen=True)
class Effect:
    finding: str
    months_observed: float = np.nan
    failures12: float = np.nan
    expected_failures12: float = np.nan
    ratio: float = np.nan
    low: float = np.nan
    high: float = np.nan
    months_to_tell: float = np.nan
    actions_to_tell: float = np.nan


def _first(values: Reals, holds: np.ndarray) -> float:
    return float(values[holds][0]) if holds.any() else np.nan


def effect(studies: Studies) -> Effect:
    """It is too early while waiting can still change what may be said; after that, what is not shown is unproven."""
    if not len(studies.failures12):
        return Effect("unproven")
    now = _Expected.after(studies, np.zeros(1))
    failures, expected, months = studies.failures12.sum(), now.count[0], studies.months_observed.max()
    ratio, low, high = (failures / expected, *now.interval(failures)) if expected else (np.nan,) * 3
    figures = (months, failures, expected, ratio, low, high)

    more = np.arange(FOLLOW_UP_MONTHS + 1.0)
    longest = (studies.months_observed + np.minimum(more[:, None], studies.months_left)).max(axis=1)
    long_enough = np.round(longest, 0) >= LEAST_MONTHS
    if long_enough[0] and (high < 1 or low > 1):
        return Effect("helped" if high < 1 else "worse", *figures)

    wait = _first(more, long_enough & _Expected.after(studies, more).would_show())
    if not np.isnan(wait):
        return Effect("too_early" if wait else "unproven", *figures, months_to_tell=wait)
    numbers = np.arange(len(studies.failures12) + 1.0, _MOST_ACTIONS)
    enough = _Expected.after(studies, more[-1:]).would_show(numbers / len(studies.failures12))
    finding = "too_early" if long_enough[-1] and not long_enough[0] else "unproven"
    return Effect(finding, *figures, actions_to_tell=_first(numbers, enough & long_enough[-1]))
