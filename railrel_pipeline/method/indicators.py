"""The indicators of ГОСТ 33886-2016 and ГОСТ Р 55444-2013, from totals. Formula numbers are those of annex А.

Every function takes arrays with one element per object or kind. A ratio to work takes only the events of the periods
whose work is known (`*_in_work`); a ratio to time takes them all.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

CONFIDENCE = 0.95
"""Of the one-sided bounds of the safety indicators."""

Totals = Mapping[str, NDArray]
Gap = tuple[ArrayLike, str]
"""Where an indicator cannot be given, and why."""


@dataclass(frozen=True)
class Estimate:
    value: NDArray
    """NaN exactly where there is a reason."""
    reason: NDArray
    basis: ArrayLike = "observed"
    bound: ArrayLike = np.nan
    """Of a safety indicator: the one-sided bound on its unfavourable side, whatever the number of failures."""

    @property
    def gap(self) -> tuple[NDArray, NDArray]:
        """For an indicator that is built on this one."""
        return self.reason != "", self.reason


def estimate(value: ArrayLike, *gaps: Gap | tuple[NDArray, NDArray]) -> Estimate:
    """The first gap that applies gives the reason."""
    values = np.asarray(value, dtype=float)
    reason = np.full(values.shape, "", dtype=object)
    for where, why in reversed(gaps):
        reason = np.where(where, why, reason)
    return Estimate(np.where(reason == "", values, np.nan), reason)


def _observed(t: Totals, log: str) -> list[Gap]:
    return [(t["hours"] == 0, "not_observed"), (~t[f"has_{log}_log"], f"no_{log}_log")]


def _no_work(t: Totals) -> Gap:
    return t["work"] == 0, "no_work"


def _never_up(t: Totals) -> Gap:
    return t["up_h"] == 0, "never_up"


def _no_ends(t: Totals) -> Gap:
    return (t["failures"] > 0) & (t["timed_failures"] == 0), "no_end"


@np.errstate(all="ignore")
def mission(t: Totals, hours: float, work: ArrayLike) -> Estimate:
    """The x of P(x) and the Δx of Kо.г: `work`, or where that is NaN, the work of `hours` at the observed pace."""
    unset = np.isnan(work)
    return estimate(np.where(unset, t["work"] / t["work_h"] * hours, work), (unset & (t["work"] == 0), "no_work"))


@np.errstate(all="ignore")
def reliability(t: Totals, x: Estimate) -> dict[str, Estimate]:
    """Rows 1.1–1.6 of table 1. The flow of failures is taken as Poisson, as in (А.5)."""
    logged, alarms = _observed(t, "failure"), _observed(t, "prefailure")
    between = estimate(
        t["work"] / t["failures_in_work"],
        *logged,
        _no_work(t),
        (t["failures"] == 0, "no_failures"),
        (t["failures_in_work"] == 0, "outside_work"),
    )
    found = {
        "mission_work": x,
        "work_per_failure": between,
        "reliability": estimate(np.exp(-x.value / between.value), between.gap),
        "unreliability": estimate(-np.expm1(-x.value / between.value), between.gap),
        "prefailures_per_work": estimate(t["prefailures_in_work"] / t["work"], *alarms, _no_work(t)),
        "prefailures_per_h": estimate(t["prefailures"] / t["up_h"], *alarms, _never_up(t)),
    }
    for phase in ("new", "modernised"):
        p = {name: t[f"{phase}_{name}"] for name in ("hours", "up_h", "work", "failures", "failures_in_work")}
        gaps = [*logged, (p["hours"] == 0, f"never_{phase}")]
        found[f"{phase}_flow_per_work"] = estimate(p["failures_in_work"] / p["work"], *gaps, _no_work(p))
        found[f"{phase}_flow_per_h"] = estimate(p["failures"] / p["up_h"], *gaps, _never_up(p))
    return found


@np.errstate(all="ignore")
def restoration(t: Totals) -> dict[str, Estimate]:
    """Rows 2.1 and 2.2 of table 1, and the time of the functional check."""
    logged = _observed(t, "failure")
    timed = [*logged, (t["failures"] == 0, "no_failures"), _no_ends(t)]
    stops = t["timed_failures"] + t["maintenance_count"] + t["planned_repair_count"]
    stopped_h = t["failure_h"] + t["maintenance_h"] + t["planned_repair_h"]
    return {
        "mean_downtime_h": estimate(
            stopped_h / stops, *logged, *_observed(t, "maintenance"), _no_ends(t), (stops == 0, "no_stops")
        ),
        "restoration_h": estimate(t["failure_h"] / t["timed_failures"], *timed),
        "active_restoration_h": estimate((t["failure_h"] - t["waiting_h"]) / t["timed_failures"], *timed),
        "functional_check_h": estimate(t["check_h"] / t["checks"], logged[0], (t["checks"] == 0, "no_checks")),
    }


@np.errstate(all="ignore")
def planned_work(t: Totals, name: str) -> dict[str, Estimate]:
    """Rows 2.3–2.16 of table 1 for `maintenance` or `planned_repair`. A kind's totals are those of its mean object."""
    count, in_work, costed = (t[f"{name}_{part}"] for part in ("count", "count_in_work", "costed"))
    logged = _observed(t, "maintenance")
    none, uncosted = (count == 0, "no_planned_work"), (costed < count, "no_labour")
    return {
        f"work_per_{name}": estimate(t["work"] / in_work, *logged, _no_work(t), none, (in_work == 0, "outside_work")),
        f"{name}_h": estimate(t[f"{name}_h"] / count, *logged, none),
        f"{name}_total_h": estimate(t[f"{name}_h"] / t["objects"], *logged),
        f"{name}_h_per_work": estimate(t[f"{name}_h_in_work"] / t["work"], *logged, _no_work(t)),
        f"{name}_labour_h": estimate(t[f"{name}_labour_h"] / costed, *logged, none, (costed == 0, "no_labour")),
        f"{name}_labour_total_h": estimate(t[f"{name}_labour_h"] / t["objects"], *logged, uncosted),
        f"{name}_labour_h_per_work": estimate(
            t[f"{name}_labour_h_in_work"] / t["work"], *logged, _no_work(t), uncosted
        ),
    }


@np.errstate(all="ignore")
def availability(t: Totals, no_failure: Estimate) -> dict[str, Estimate]:
    """Rows 4.1–4.4 of table 1; `no_failure` is P(Δx).

    Kг (А.2) is X0 / (X0 + Tв), both multiplied by the number of failures, so that it holds for none too. Planned
    stops and waiting are in neither term. Kнг (А.3) is 1 − Kг. Kо.г is (А.5), to which (А.4) reduces with 1 as its
    numerator.
    """
    gaps = [*_observed(t, "failure"), _no_ends(t)]
    active_h = np.where(t["failures"] > 0, t["failures"] * (t["failure_h"] - t["waiting_h"]) / t["timed_failures"], 0)
    plain = estimate(t["up_h"] / (t["up_h"] + active_h), *gaps, (t["up_h"] + active_h == 0, "never_up"))
    return {
        "availability": plain,
        "unavailability": estimate(active_h / (t["up_h"] + active_h), plain.gap),
        "operational_availability": estimate(plain.value * no_failure.value, plain.gap, no_failure.gap),
        "technical_availability": estimate(t["up_h"] / t["hours"], *gaps, *_observed(t, "maintenance")),
        "downtime_coefficient": estimate(t["failure_downtime_h"] / t["hours"], *gaps),
    }


@np.errstate(all="ignore")
def dangerous_rate(count: NDArray, exposure: NDArray, *gaps: Gap) -> Estimate:
    """λоп (А.10); with no dangerous failure, the rate at which none has the chance 1 − CONFIDENCE."""
    bound = estimate(special.gammaincinv(count + 1, CONFIDENCE) / exposure, *gaps).value
    rate = estimate(np.where(count > 0, count, -math.log1p(-CONFIDENCE)) / exposure, *gaps)
    return replace(rate, basis=np.where(count > 0, "observed", "upper_bound"), bound=bound)


@np.errstate(all="ignore")
def safety(rate: Estimate, x: ArrayLike, t: Totals, *gaps: Gap) -> dict[str, Estimate]:
    """Rows 1, 3, 4 and 5 of table 2: (А.11), (А.8), (А.9) and (А.12), for a rate and an x in the same unit."""
    inverse = np.where(np.equal(rate.basis, "observed"), "observed", "lower_bound")
    worst = np.asarray(rate.bound)
    return {
        "work_to_dangerous_failure": Estimate(1 / rate.value, rate.reason, inverse, 1 / worst),
        "safe_probability": Estimate(np.exp(-rate.value * x), rate.reason, inverse, np.exp(-worst * x)),
        "dangerous_probability": Estimate(-np.expm1(-rate.value * x), rate.reason, rate.basis, -np.expm1(-worst * x)),
        "return_to_safe_h": estimate(
            t["dangerous_h"] / t["timed_dangerous"],
            *gaps,
            (t["dangerous"] == 0, "no_dangerous_failures"),
            (t["timed_dangerous"] == 0, "no_end"),
        ),
    }


def facility_indicators(t: Totals, x: Estimate) -> dict[str, Estimate]:
    """All of tables 1 and 2 but durability, which takes each object's age and not a total."""
    found = reliability(t, x)
    flagged = [*_observed(t, "failure"), (t["unflagged"] > 0, "no_flag")]
    # A bound says that there was no dangerous failure, so it is withheld where one merely lacks its period's work.
    unseen = ((t["dangerous"] > 0) & (t["dangerous_in_work"] == 0), "outside_work")
    per_work = dangerous_rate(t["dangerous_in_work"], t["work"], *flagged, _no_work(t), unseen)
    return {
        **found,
        **restoration(t),
        **planned_work(t, "maintenance"),
        **planned_work(t, "planned_repair"),
        **availability(t, found["reliability"]),
        "dangerous_per_work": per_work,
        "dangerous_per_h": dangerous_rate(t["dangerous"], t["up_h"], *flagged, _never_up(t)),
        **safety(per_work, x.value, t, *flagged),
    }


def signalling_safety(t: Totals, hours: float) -> dict[str, Estimate]:
    """Table 2 for signalling, whose work is its hours of operation; `hours` is the x of Pб(x)."""
    flagged = (t["hours"] == 0, "no_flag")
    rate = dangerous_rate(t["dangerous"], t["up_h"], flagged, _never_up(t))
    return {"dangerous_per_h": rate, **safety(rate, hours, t, flagged)}
