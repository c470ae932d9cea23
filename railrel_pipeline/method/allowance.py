"""From a rate to a whole number of allowed events a year (3.50)–(3.56)."""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.method.queue import YEAR_H
from railrel_pipeline.method.rounding import Reals


def correction(observed_rate: Reals, model_rate: Reals) -> float:
    """k12 (3.50), over the objects that have both rates; NaN where none has."""
    both = np.isfinite(observed_rate) & np.isfinite(model_rate)
    return float(observed_rate[both].sum() / model_rate[both].sum()) if both.any() else np.nan


def uptime_h(failures_per_year: Reals, repair_h: Reals) -> Reals:
    """The hours of a year that an object is up; NaN where its repairs would fill the year."""
    up = YEAR_H - failures_per_year * repair_h
    return np.where(up > 0, up, np.nan)


def availability(rate: Reals, repair_h: Reals) -> Reals:
    """(3.52)"""
    return 1 / (1 + rate * repair_h)


@dataclass(frozen=True)
class IncidentsPerObject:
    """A basis's mean yearly incidents of one object. Divided by its mean failures 1–2, they are kp (3.55)."""

    without_stdm: float
    with_stdm: float


def incidents_per_object(failures: Reals, deviations: Reals, prefailures: Reals, watched: int) -> IncidentsPerObject:
    """`watched` objects have СТДМ, and the pre-failures are shared among those alone."""
    without = float((failures + deviations).mean())
    return IncidentsPerObject(without, without + (float(prefailures.sum()) / watched if watched else 0))
