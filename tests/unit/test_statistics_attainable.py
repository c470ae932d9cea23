"""The attainable repair norm, against closed forms and a plain bootstrap."""

import numpy as np
import pytest
from pytest import approx

from railrel_pipeline.method import attainable


def singles(hours, ages=0.0):
    hours = np.asarray(hours, float)
    return attainable.durations(np.ones(len(hours)), hours, np.broadcast_to(ages, len(hours)))


def norm(law, expected):
    return attainable.attainable_norms(law, np.array([float(expected)]))[0]


def test_one_exponential_repair():
    law = singles(-2 * np.log(1 - (np.arange(10_000) + 0.5) / 10_000))
    assert norm(law, 0) == approx(-2 * np.log(0.3), rel=0.005)


@pytest.mark.parametrize("expected", [0.5, 4, 30])
@pytest.mark.parametrize("shape", ["lognormal", "half zeros", "one left open for a year"])
def test_it_is_the_point_that_a_bootstrap_gives(shape, expected):
    rng = np.random.default_rng(1)
    hours = rng.lognormal(0, 1, 1000)
    if shape == "half zeros":
        hours[:500] = 0
    if shape == "one left open for a year":
        hours[0] = 8760
    counts = rng.poisson(expected, 20_000)
    counts = counts[counts > 0]
    means = np.add.reduceat(rng.choice(hours, counts.sum()), np.cumsum(counts) - counts) / counts
    assert np.mean(means <= norm(singles(hours), expected)) == approx(0.7, abs=0.02)


def test_weights_halve_each_year():
    assert singles([1, 4], ages=[0, 1]).mean_h == approx((1 + 4 / 2) / 1.5)


def test_totals_alone_give_nearly_the_same_norm():
    hours = np.random.default_rng(2).exponential(2, (500, 6))
    law = attainable.durations(np.full(500, 6.0), hours.sum(axis=1), np.zeros(500))
    assert law.mean_h == approx(hours.mean())
    assert norm(law, 2) == approx(norm(singles(hours.ravel()), 2), rel=0.02)


def test_equal_repairs_meet_their_norm():
    assert 1.5 <= norm(singles([1.5] * 40), 3) < 1.53


@pytest.mark.parametrize("hours", [[0, 0, 0], [0] * 99 + [5]])
def test_the_norm_is_at_least_a_minute(hours):
    assert norm(singles(hours), 1) == 1 / 60
