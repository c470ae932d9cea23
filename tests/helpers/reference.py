"""The method's rules written out naively, one row or one object at a time. Nothing here comes from the product."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta

from scipy.optimize import brentq

OWN_CAUSES = (None, "operational", "manufacturing", "design", "degradation")
DELAY_RANKS = {"kasant_delays": 1, "asu_sh2_delays": 2, "kasat": 3}


def yearly_loss(rate, trains_per_day, occupancy_h, repair_h, k1=1, printed=False):
    trains = trains_per_day / 24
    rho_n, rho_o = trains * occupancy_h, rate * repair_h
    t1 = occupancy_h / (1 - rho_n)
    t2 = (occupancy_h * (1 - rho_n - rho_o) + rate * repair_h**2 + trains * occupancy_h**2) / (
        (1 - rho_n - rho_o) * (1 - rho_o)
    )
    waiting = k1 * (t2 - t1) * trains
    return waiting * 8760 * (waiting if printed else 1)


def rate_for_loss(loss_h, trains_per_day, occupancy_h, repair_h, **options):
    def excess(rate):
        return yearly_loss(rate, trains_per_day, occupancy_h, repair_h, **options) - loss_h

    limit = (1 - trains_per_day / 24 * occupancy_h) / repair_h
    return brentq(excess, 0, limit * (1 - 1e-12), xtol=1e-300, rtol=1e-13, maxiter=500)


@dataclass
class Failure:
    rows: list
    """Its records, the highest-ranked first."""

    @property
    def start(self) -> datetime:
        return min(row.cells["started_at"] for row in self.rows)

    @property
    def until(self) -> datetime:
        return max(row.cells["ended_at"] or row.cells["started_at"] for row in self.rows)

    @property
    def end(self):
        return self.until if any(row.cells["ended_at"] for row in self.rows) else None

    @property
    def category(self):
        return self.rows[0].cells["category"] or 3

    @property
    def counts(self):
        lead = self.rows[0].cells
        return lead.get("event_kind") != "other" and lead.get("cause") in OWN_CAUSES

    @property
    def bears_losses(self):
        return self.counts and self.category < 3


def _distinct(rows, source):
    found = []
    for row in rows:
        if row.source == source and row not in found:
            found.append(row)
    return found


def _stage(failures, rows):
    before = [(failure.start, failure.until, failure) for failure in failures]
    for row in rows:
        record = Failure([row])
        overlapping = [
            (max(start, record.start) - min(until, record.until), start, until, failure)
            for start, until, failure in before
            if (record.start < until and start < record.until) or start == record.start
        ]
        if overlapping:
            min(overlapping, key=lambda found: found[:3])[3].rows.append(row)
        else:
            failures.append(record)


def merge(rows):
    """The failures of one object, before filtering."""
    failures = [Failure([row]) for row in _distinct(rows, "kasant")]
    _stage(failures, _distinct(rows, "asu_sh2"))
    valid = [
        row
        for row in _distinct(rows, "stdm")
        if row.cells["kind"] == "failure"
        and row.cells["status"] in ("detected", "recorded")
        and row.cells["card"] != "yes"
    ]
    _stage(failures, valid)
    return failures


def owners(failures, delay):
    """The failures that a delay may belong to. The method does not say which, where there are several."""
    time, source = delay.cells["started_at"], delay.source.removesuffix("_delays")
    own = [f for f in failures if any((row.source, row.cells["started_at"]) == (source, time) for row in f.rows)]
    return own or [f for f in failures if f.start <= time <= f.until]


def losses(failures, failure, rows):
    """Train-hours on reception, departure and passage."""
    by_train = defaultdict(list)
    for source in DELAY_RANKS:
        for row in _distinct(rows, source):
            if failure.bears_losses and any(owner is failure for owner in owners(failures, row)):
                by_train[row.cells["train"]].append(row)
    sums = {"reception": 0, "departure": 0, "passage": 0}
    for listed in by_train.values():
        for row in listed:
            if row.source == listed[0].source:
                sums[row.cells["delay_kind"] or "passage"] += row.cells["delay_h"]
    return tuple(sums.values())


def downtime_h(failures, since, until, step=timedelta(minutes=15)):
    """Walk through the period; every start and end must lie on the grid of `step`."""
    down = set()
    for failure in failures:
        time = max(failure.start, since)
        while failure.end and time < min(failure.end, until):
            down.add(time)
            time += step
    return len(down) * step / timedelta(hours=1)
