"""Stretches without records that are too long for chance, and so point to a missing export."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

Days = NDArray[np.bool_]
"""A flag for each day of a calendar."""

PACE_DAYS = 730
"""The pace is taken from so many days on either side of a silence."""
CAUTION = 1.5
"""Failures come in seasons, so the pace may be this many times slower than it is around."""
LONGEST_BURST = 3
"""Other gaps also make the records look bunched, and must not hide this one."""
FEWEST_DAYS = 10
"""Fewer days with records show no pace."""
FALSE_ALARMS = 1e-3


def log_chance_of_silence(silent_days: int, days: int, days_with_records: int) -> float:
    """That a given stretch holds none of the days with records, were those spread at random over all the days."""

    def log_arrangements(free_days: int) -> float:
        return float(gammaln(free_days + 1) - gammaln(free_days - days_with_records + 1))

    return log_arrangements(days - silent_days) - log_arrangements(days)


def stretches(days: Days) -> list[tuple[int, int]]:
    """The first day of each run of set flags, and the day after its last."""
    edges = np.flatnonzero(np.diff(days, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def burst_length(heard: Days) -> float:
    """How many days with records count as one: the silences that chance would leave among them, over those found."""
    by_chance = heard.sum() * (1 - heard.mean())
    return float(np.clip(by_chance / max(len(stretches(~heard)), 1), 1, LONGEST_BURST))


def missing_days(heard: Days, shortest: int, series: int = 1) -> Days:
    """The days of the silences, of at least `shortest` days, that chance does not explain. `heard` flags the days with
    any record, so that a storm counts once. `series` is the number of such calendars that are searched together."""
    missing = np.zeros(len(heard), bool)
    long = [(first, after) for first, after in stretches(~heard) if after - first >= shortest]
    for first, after in sorted(long, key=lambda silence: silence[0] - silence[1]):
        # A longer gap would slow the pace by which the shorter ones are judged.
        before, later = heard[:first][~missing[:first]][-PACE_DAYS:], heard[after:][~missing[after:]][:PACE_DAYS]
        count = int(np.count_nonzero(before) + np.count_nonzero(later))
        if count < FEWEST_DAYS:
            continue
        log_chance = log_chance_of_silence(after - first, len(before) + after - first + len(later), count)
        # A silence in the middle could have followed any record. There is only one at the end.
        tries = series * (1 if after == len(heard) else count)
        limit = np.log(FALSE_ALARMS)
        if log_chance / CAUTION + np.log(tries) < limit:  # seldom, and bursts can only make the silence likelier
            caution = max(CAUTION, burst_length(np.concatenate([before, later])))
            missing[first:after] = log_chance / caution + np.log(tries) < limit
    return missing
