"""Simulated railways on which the effect of acting on the worst objects is known.

`python -m tests.helpers.programmes` prints the table of docs/reference/actions.md.
"""

import numpy as np

from railrel_pipeline.method import before_after
from railrel_pipeline.method.effects import Studies, effect

RAILWAYS = {
    "steady rates": {},
    "bursts, a few of them long": {"bursts": True},
    "rates that wander": {"wander": 0.45},
    "both, and one year of history": {"bursts": True, "wander": 0.45, "history": 12},
    "rare failures": {"objects": 500, "a_year": 0.6, "treated": 60},
}
PICKS = {
    "worst": lambda before: before[:, -12:].sum(axis=1),
    "rise": lambda before: before[:, -12:].sum(axis=1) - np.nansum(before[:, -24:-12], axis=1),
}


def _expected(rng, objects, a_year, wander):
    """For 48 months. A rate forgets half of its departure in 18 months, and the whole network has seasons."""
    kept, departure = 0.5 ** (1 / 18), rng.normal(size=(objects, 48))
    for month in range(1, 48):
        departure[:, month] = kept * departure[:, month - 1] + np.sqrt(1 - kept**2) * departure[:, month]
    network = np.exp(0.15 * rng.normal(size=48) + np.repeat(0.2 * rng.normal(size=4), 12))
    return rng.gamma(1.2, a_year / 1.2 / 12, (objects, 1)) * np.exp(wander * departure) * network


def _drawn(rng, expected, bursts):
    starts = rng.poisson(expected)
    if not bursts:
        return starts.astype(float)
    cells = np.repeat(np.arange(starts.size), starts.ravel())
    return np.bincount(cells, np.minimum(rng.zipf(2.6, len(cells)), 30), starts.size).reshape(starts.shape)


def programme(seed, ratio, pick, *, objects=100, a_year=9, wander=0.0, bursts=False, history=36, treated=12):
    """The effect found after a year, and the plain ratio of that year to the one before."""
    rng = np.random.default_rng(seed)
    expected = _expected(rng, objects, a_year, wander)
    before = _drawn(rng, expected[:, :36], bursts)
    before[:, : 36 - history] = np.nan
    acted = np.isin(np.arange(objects), np.argsort(-PICKS[pick](before), kind="stable")[:treated])
    after = _drawn(rng, expected[:, 36:] * np.where(acted, ratio, 1)[:, None], bursts)

    alike, no_earlier_work = np.zeros(objects), np.zeros(before.shape, bool)
    base = before_after.baseline(before, no_earlier_work, np.where(acted[:, None], np.nan, after), alike, alike)
    others = before_after.untreated(base, after.sum(axis=1), 1.0 * ~acted)
    each = np.ones(treated)
    studies = Studies(
        failures12=after[acted].sum(axis=1),
        months_observed=12 * each,
        months_left=12 * each,
        monthly_rate=base.rate[acted] * others.factor / 12,
        bursts=max(base.bursts * others.error_scale, 1) * each,
        doubt=base.doubt[acted] * others.error_scale,
        monthly_evidence=others.evidence / 12 * each,
    )
    return effect(studies), after[acted].sum() / before[acted, -12:].sum()


def summary(runs, ratio, pick, **railway):
    found, plain = zip(*(programme(seed, ratio, pick, **railway) for seed in range(runs)), strict=True)
    return {
        "plain": np.mean(plain),
        "ratio": sum(one.failures12 for one in found) / sum(one.expected_failures12 for one in found),
        "covered": np.mean([one.low <= ratio <= one.high for one in found]),
        "helped": np.mean([one.finding == "helped" for one in found]),
    }


if __name__ == "__main__":
    for name, railway in RAILWAYS.items():
        for pick in PICKS if "history" not in railway else ["worst"]:
            none, half = (summary(200, ratio, pick, **railway) for ratio in (1, 0.5))
            cells = (f"{one['ratio']:.2f} | {one['covered']:.0%} | {one['helped']:.0%}" for one in (none, half))
            print(f"| {name} | {pick} | {none['plain']:.2f} | {' | '.join(cells)} |")
