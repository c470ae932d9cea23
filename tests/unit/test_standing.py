"""The usual ranges on simulated networks, whose true rates are known."""

import numpy as np
import pytest

from railrel_pipeline.method import standing

UNITS, RISING = 24, 4


def against_past(rng, years, *, burst=1.0, season=0.0, networks=100):
    """The share of steady units that are usual in their last year, and of those that rise from 40 to 60 that are
    worse. Failures come `burst` at a time on average."""
    usual, worse = [], []
    for _ in range(networks):
        rates = np.r_[[40] * RISING, 40 * rng.lognormal(0, 0.6, UNITS - RISING)]
        means = np.outer(rates / 12, np.tile(1 + season * np.cos(np.arange(12) * np.pi / 6), years + 1))
        means[:RISING, -12:] *= 1.5
        bursts = rng.poisson(means / burst)
        months = 1.0 * bursts + (bursts > 0) * rng.negative_binomial(np.maximum(bursts, 1), 1 / burst)
        law = standing.by_past(months[:, :-12].sum(axis=1) / years, years, standing.clustering(months))
        low, high = standing.usual_range(*law, standing.PAST_TAIL)
        counts = months[:, -12:].sum(axis=1)
        usual += list(((low <= counts) & (counts <= high))[RISING:])
        worse += list((counts > high)[:RISING])
    return np.mean(usual), np.mean(worse)


@pytest.mark.parametrize(("years", "season"), [(3, 0), (3, 0.5), (5, 0)])
def test_steady_units_are_usual_and_a_rise_by_half_is_found(years, season):
    usual, worse = against_past(np.random.default_rng(1), years, season=season)
    assert 0.87 < usual < 0.95 and worse > 0.72


@pytest.mark.parametrize(("years", "burst"), [(1, 1), (1, 2), (3, 2), (3, 3)])
def test_a_short_past_and_bursts_do_not_pass_for_a_change(years, burst):
    assert 0.85 < against_past(np.random.default_rng(2), years, burst=burst, networks=60)[0] < 0.95


@pytest.mark.parametrize(("units", "spread"), [(6, 0), (20, 0), (20, 0.2), (60, 0.2)])
def test_the_spread_among_peers_is_usual_and_three_times_their_rate_is_not(units, spread):
    rng, usual, worse = np.random.default_rng(3), [], []
    for _ in range(60):
        pooled = 40 * rng.lognormal(0, 0.5, units)
        counts = 1.0 * rng.poisson(0.7 * pooled * np.r_[3, rng.lognormal(0, spread, units - 1)])
        low, high = standing.usual_range(*standing.by_peers(counts, pooled, np.ones(units)), standing.PEERS_TAIL)
        usual += list(((low <= counts) & (counts <= high))[1:])
        worse.append(counts[0] > high[0])
    assert np.mean(usual) > 0.92 and np.mean(worse) > 0.9


def test_four_units_are_too_few_to_be_peers():
    assert np.isnan(standing.by_peers(np.array([9.0, 1, 1, 1, 1]), np.array([1.0, 1, 1, 1, 0]), np.ones(5))).all()


def test_a_wander_of_the_rates_is_measured_and_chance_is_not_taken_for_one():
    rng, expected = np.random.default_rng(4), np.full(400, 50.0)
    assert standing.wander(rng.poisson(expected), expected, np.ones(400)) == 0
    wandering = rng.poisson(expected * rng.gamma(25, 1 / 25, 400))
    assert standing.wander(wandering, expected, np.ones(400)) == pytest.approx(1 / 25, rel=0.3)
