"""The statistical functions against tables, hand calculation and SciPy's own tests."""

import numpy as np
import pytest
from scipy import stats

from railrel_pipeline.method import dispersion, forecast, uncertainty
from railrel_pipeline.method.correlation import correlation


def reals(*values):
    return np.array(values, float)


def test_the_poisson_interval_is_garwoods():
    low, high = uncertainty.count_interval(reals(0, 1, 10))
    assert low == pytest.approx([0, 0.0513, 5.4254], abs=1e-4)
    assert high == pytest.approx([2.9957, 4.7439, 16.9622], abs=1e-4)


def test_the_chance_of_a_count():
    assert uncertainty.chance_of_at_least([0, 2, 3], 1) == pytest.approx([1, 1 - 2 / np.e, 1 - 2.5 / np.e])
    assert uncertainty.chance_of_at_least(3, 1, 2) == pytest.approx(1 / 8)  # The geometric law.


@pytest.mark.parametrize("share", [0.05, 0.95])
def test_quantiles_are_scipys(share):
    means, spread = reals(0.01, 0.7, 12, 16_000), reals(1.01, 3, 1.5, 40)
    assert (
        uncertainty.count_quantile(share, means, spread) == stats.nbinom.ppf(share, means / (spread - 1), 1 / spread)
    ).all()


def test_the_interval_of_exponential_repairs_is_the_chi_square_one():
    interval = uncertainty.repair_interval(reals(5), reals(2))
    assert np.concatenate(interval) == pytest.approx([20 / 18.307, 20 / 3.9403], rel=1e-4)


def test_q_values_are_scipys():
    p = np.random.default_rng(1).random(50).round(2) ** 3
    assert uncertainty.q_values(p) == pytest.approx(stats.false_discovery_control(p))


def test_a_trend_is_not_taken_for_bursts():
    steady_growth, one_burst, nothing = np.arange(10.0, 22), np.eye(12)[5] * 22, np.zeros(12)
    found = dispersion.own_dispersion(np.array([steady_growth, one_burst, nothing]))
    assert found == pytest.approx([0.5 / 15.5, 24, np.nan], nan_ok=True)


def test_many_peers_give_the_textbook_posterior():
    rng = np.random.default_rng(2)
    peers = rng.poisson(3 * rng.gamma(1.6, 0.4, 200_000)).astype(float)
    found = forecast.shrink(reals(0, 9, 0), reals(3, 3, 0), peers, np.full(len(peers), 3.0))
    assert found.mean == pytest.approx([1.6 / 5.5, 10.6 / 5.5, 0.64], rel=0.02)
    assert found.variance == pytest.approx([1.6 / 5.5**2, 10.6 / 5.5**2, 1.6 / 2.5**2], rel=0.04)


def test_an_object_alone_keeps_its_own_mean_and_uncertainty():
    found = forecast.shrink(reals(12), reals(3), reals(12), reals(3))
    assert (found.mean[0], found.variance[0]) == pytest.approx((4, 12 / 9))


def test_correlation_is_scipys():
    x, y = np.random.default_rng(3).random((2, 12))
    found, reference = correlation(np.append(x, np.nan), np.append(y + x, 1)), stats.linregress(x, y + x)
    assert (found.objects, found.r, found.t) == pytest.approx(
        (12, reference.rvalue, reference.slope / reference.stderr)
    )
    assert found.t_critical == pytest.approx(2.228, abs=1e-3)


def test_correlation_of_a_constant_or_a_line():
    assert correlation(reals(0.1, 0.1, 0.1), reals(1, 2, 3)).r is None
    line = correlation(reals(1, 2, 3), reals(2, 4, 6))
    assert (line.r, line.t, line.significant) == (pytest.approx(1), None, True)
