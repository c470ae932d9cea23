"""An object as an M/M/1 queue in which failures pre-empt trains (§3.3.3)."""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.method.rounding import Reals

YEAR_H = 8760


@dataclass(frozen=True)
class Queue:
    """Each array has one value an object. Results are NaN where the queue has no steady state."""

    trains_per_day: Reals
    occupancy_h: Reals
    repair_h: Reals
    k1: float = 1.0
    printed: bool = False
    """Use (3.38)–(3.40) as printed, in place of Little's law."""

    @property
    def train_rate(self) -> Reals:
        """λn (3.33)"""
        return self.trains_per_day / 24

    @property
    def train_load(self) -> Reals:
        """ρn (3.32)"""
        return self.train_rate * self.occupancy_h

    def delay_h(self, rate: Reals) -> Reals:
        """Mean delay of a train, k1·(T2 − T1) (3.37), over a common denominator so that nothing cancels.

        A train's time in the queue is T1 (3.35) with no failures, and T2 (3.36) with them:

            T1 = Tn / (1 − ρn)
            T2 = (Tn·(1 − ρn − ρo) + λ·Tв12² + λn·Tn²) / ((1 − ρn − ρo)·(1 − ρo))

        These are the results for M/M/1, which has λ/μ² where the thesis prints λ/(2μ²).
        """
        free, load = 1 - self.train_load, rate * self.repair_h
        with np.errstate(divide="ignore", invalid="ignore"):
            extra = load * (self.repair_h + self.occupancy_h * (1 - load) / free) / ((free - load) * (1 - load))
        return np.where(load < free, self.k1 * extra, np.nan)

    def yearly_loss_h(self, rate: Reals) -> Reals:
        """(3.38)–(3.40)"""
        waiting = self.delay_h(rate) * self.train_rate
        return (waiting**2 if self.printed else waiting) * YEAR_H

    def rate_for_loss(self, loss_h: Reals | float) -> Reals:
        """λ′ (3.48), the failure rate that costs `loss_h` a year. NaN with no trains, ρn ≥ 1 or no loss.

        Setting `delay_h` to a given value leaves a quadratic in ρo whose smaller root always lies in (0, 1 − ρn).
        """
        free = 1 - self.train_load
        waiting = np.sqrt(loss_h / YEAR_H) if self.printed else loss_h / YEAR_H
        with np.errstate(divide="ignore", invalid="ignore"):
            extra = waiting / self.train_rate / self.k1
            stay = self.occupancy_h / free + extra
            b = extra * (1 + free) + self.occupancy_h / free + self.repair_h
            load = 2 * free * extra / (b + np.sqrt(b * b - 4 * stay * free * extra))
        return np.where((self.train_rate > 0) & (free > 0) & (waiting > 0), load / self.repair_h, np.nan)

    def delay_probability(self, rate: Reals) -> Reals:
        """(3.41)–(3.42); NaN with no trains."""
        trains, passing, mending = self.train_rate, 1 / self.occupancy_h, 1 / self.repair_h
        in_use = trains * mending / ((rate + passing) * (rate + mending) + trains * mending)
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = rate / (rate + mending) + (rate / trains + 1) * in_use - trains / (passing + trains)
        return np.where(trains > 0, chance, np.nan)
