"""Repair times, the queue model and the allowances (§3.3, §3.4): by hand, and against a simulation."""

import itertools

import numpy as np
import pytest
from pytest import approx

from railrel_pipeline.method import allowance
from railrel_pipeline.method.queue import Queue
from railrel_pipeline.method.repair import repair_norm
from railrel_pipeline.method.rounding import round_up
from tests.helpers import reference


def queue(*values, **options):
    return Queue(*(np.array([value], float) for value in values), **options)


def departures(arrivals, work):
    """When each customer leaves one server that takes them in turn."""
    done = np.cumsum(work)
    return done + np.maximum.accumulate(arrivals - (done - work))


def simulated_yearly_loss(rng, hours, trains_per_h, occupancy_h, rate, repair_h):
    """Run the same trains with and without failures. A train makes progress only while nothing is being repaired."""
    trains, failures = (np.sort(rng.uniform(0, hours, rng.poisson(each * hours))) for each in (trains_per_h, rate))
    passages, repairs = rng.exponential(occupancy_h, len(trains)), rng.exponential(repair_h, len(failures))
    mended = departures(failures, repairs)
    clock = np.concatenate([[0], np.column_stack([mended - repairs, mended]).ravel(), [2 * hours]])
    down = np.repeat(np.concatenate([[0], np.cumsum(repairs)]), 2)
    up = np.maximum.accumulate(clock - down)
    held = np.interp(departures(np.interp(trains, clock, up), passages), up, clock)
    return (held - departures(trains, passages)).sum() / hours * 8760


@pytest.mark.parametrize(
    ("trains_per_day", "occupancy_h", "rate", "repair_h"), [(24, 0.05, 0.1, 0.8), (48, 0.2, 0.4, 0.25)]
)
def test_a_simulation_confirms_the_loss_formula(trains_per_day, occupancy_h, rate, repair_h):
    rng = np.random.default_rng(1)
    simulated = simulated_yearly_loss(rng, 2e6, trains_per_day / 24, occupancy_h, rate, repair_h)
    assert queue(trains_per_day, occupancy_h, repair_h).yearly_loss_h(rate) == approx(simulated, rel=0.02)
    assert queue(trains_per_day, occupancy_h, repair_h, printed=True).yearly_loss_h(rate) < simulated / 2


def test_the_queue_by_hand():
    # λn = 10, ρn = 0.5, ρo = 0.1: T1 = 0.1, T2 = (0.02 + 0.1 + 0.025)/(0.4·0.9)
    delay = 0.145 / 0.36 - 0.1
    assert queue(240, 0.05, 1).delay_h(0.1) == approx(delay)
    assert queue(240, 0.05, 1).yearly_loss_h(0.1) == approx(delay * 10 * 8760)
    assert queue(240, 0.05, 1, k1=0.5).yearly_loss_h(0.1) == approx(delay * 5 * 8760)
    assert queue(240, 0.05, 1, printed=True).yearly_loss_h(0.1) == approx((delay * 10) ** 2 * 8760)
    assert queue(240, 0.05, 1).delay_probability(0.1) == approx(0.1 / 1.1 + 1.01 * 10 / 32.11 - 1 / 3)


def test_without_failures_no_train_is_delayed():
    assert queue(240, 0.05, 1).delay_h(0) == 0
    assert queue(240, 0.05, 1).delay_probability(0) == approx(0)


@pytest.mark.parametrize("printed", [False, True])
def test_the_rate_that_costs_a_given_loss(printed):
    for loss_h, *given in itertools.product([0.5, 1e4], [0.1, 24, 470], [0.01, 0.05], [0.1, 30]):
        expected = reference.rate_for_loss(loss_h, *given, k1=1.5, printed=printed)
        assert queue(*given, k1=1.5, printed=printed).rate_for_loss(loss_h) == approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("trains_per_day", [0, 480, 600])
def test_no_trains_or_a_full_day_have_no_root(trains_per_day):
    assert np.isnan(queue(trains_per_day, 0.05, 1).rate_for_loss(1.0))


def test_bands_hold_their_lower_edge():
    minutes = np.array([29, 30, 59, 60, 90, 120, 150, 179, 180, 239, 240, 6000])
    assert repair_norm(minutes / 60, np.ones(12), np.ones(12)).band.tolist() == [1, 2, 2, 3, 4, 5, 6, 6, 7, 7, 8, 8]


def test_repair_norms_by_hand():
    regulation = np.array([2, 2.4, 1, 4, 3])
    found = repair_norm(regulation, np.array([1, 3, 2, 2, 0]), np.array([3, 1.8, 4, 1.2, 0]))
    assert found.band_mean_h == approx([1.2, 1.2, 2, 0.6, 10 / 8])  # the last band is empty
    assert found.shortest_h == approx([1.1 / 1.75, 0.6 / 1.75, 1, 0, 0])  # held at tk, held at 0, exactly 0
    assert found.norm_h == approx([0.5 + 3.3 / 7, 0.6 + 1.8 / 7, 1, 1, 0.75])


def test_rounding_noise_adds_no_event():
    assert round_up([0.1 * 3 * 10, 3.000001, 2.5]).tolist() == [3, 4, 3]


@pytest.mark.parametrize(("rate", "repair_h", "printed"), [(26.59e-3, 2.72, 0.9326), (20.72e-3, 2.13, 0.9577)])
def test_figure_4_2(rate, repair_h, printed):
    assert round(allowance.availability(rate, repair_h), 4) == printed
