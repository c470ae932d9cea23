"""Histograms, Pearson's test and the train-hour norms (§3.2): published tables, and cases worked by hand."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from railrel_pipeline.method import losses
from railrel_pipeline.method.fitting import fit, histogram, pearson, pool
from railrel_pipeline.method.risk_matrix import Scales, cell_name
from tests.helpers.sandbox import FIXTURES

PUBLISHED = json.loads((FIXTURES / "expected/published_fits.json").read_text(encoding="utf-8"))


def binned(observed, low, high):
    """The histogram of a sample that lies on the midpoints."""
    return histogram(np.repeat(low + (np.arange(7) + 0.5) * (high - low) / 7, observed), (low, high))


@pytest.mark.parametrize("table", PUBLISHED, ids=lambda table: str(table["chi2"]))
def test_the_published_fits(table):
    test = fit("exponential", binned(table["observed"], *table["range"]), table["pooled_from_bin"]).test
    assert round(test.chi2, 3) == table["chi2"]
    assert test.expected.round(2).tolist() == table["expected"]
    assert round(test.critical, 2) == table["critical"]
    assert test.accepted


@pytest.mark.parametrize(
    ("observed", "high", "pooled_from_bin", "chi2", "accepted"),
    [([183, 47, 17, 8, 2, 0, 0], 3, 4, "3.867", True), ([225, 13, 1, 1, 2, 1, 0], 4, 3, "25.25", False)],
)
def test_the_two_tables_whose_chi2_is_misprinted(observed, high, pooled_from_bin, chi2, accepted):
    test = fit("exponential", binned(observed, 0, high), pooled_from_bin).test
    assert (f"{test.chi2:.4g}", test.accepted) == (chi2, accepted)


def test_bins_are_closed_on_the_right_whatever_the_rounding():
    assert histogram([0, 0.1, 0.1 + 0.2, 0.3001, 0.7]).observed.tolist() == [2, 0, 1, 1, 0, 0, 1]


def test_moments_come_from_the_midpoints():
    bins = histogram([0, 0.2, 7])  # midpoints 0.5, 0.5 and 6.5
    assert (bins.mean, bins.sigma**2) == approx((2.5, (4 + 4 + 16) / 2))


@pytest.mark.parametrize(
    ("expected", "cells"),
    [
        ([20, 10, 5, 3, 1, 0.5, 0.5], [0, 1, 2, 3, 3, 3, 3]),
        ([20, 10, 4, 3, 3, 2, 2], [0, 1, 2, 2, 3, 3, 3]),
        ([1, 2, 9, 9, 9, 4, 1], [0, 0, 0, 1, 2, 3, 3]),
        ([1, 1, 1, 0, 0, 0, 0], [0] * 7),
    ],
)
def test_pooling_from_the_right(expected, cells):
    assert pool(np.array(expected, float)).tolist() == cells


def test_pearson_by_hand():
    test = pearson(np.array([12, 8, 3, 1]), np.array([10.0, 8, 4, 1]), parameters=1)
    assert (test.chi2, test.dof, test.accepted) == (approx(4 / 10 + 0 + 1 / 5), 1, True)
    assert not pearson(np.array([17, 8, 3, 1]), np.array([10.0, 8, 4, 1]), parameters=1).accepted  # 5.1 > 3.84


def test_a_perfect_fit_without_freedom_is_not_accepted():
    test = pearson(np.array([10, 8, 5]), np.array([10.0, 8, 5]), parameters=2)
    assert (test.chi2, test.dof, test.accepted) == (0, 0, False)


def test_the_normal_law_is_truncated_at_zero():
    bins = binned([20, 30, 25, 15, 6, 3, 1], 0, 7)
    law = stats.truncnorm(-bins.mean / bins.sigma, np.inf, bins.mean, bins.sigma)
    assert fit("normal", bins).test.expected == approx(100 * np.diff(law.cdf(range(8))))


def test_the_uniform_law_by_moments():
    half = (3 * 560 / 139) ** 0.5
    test = fit("uniform", binned([20] * 7, 1, 8)).test
    edge, inner = 140 * (half - 2.5) / (2 * half), 140 / (2 * half)
    assert (test.expected.tolist(), test.dof) == (approx([edge, *[inner] * 5, edge]), 4)


@pytest.mark.parametrize(
    ("x", "aside"),
    [
        ([0, 0, 1, 1, 100], []),  # under four non-zero values
        ([0] * 20 + [1, 2, 3, 4, 10], []),  # the fence is 4 + 3·2, and zeros do not lower it
        ([1, 2, 3, 4, 10.01], [10.01]),
        ([1, 1, 1, 2], []),  # 1.25 + 3·0.25
    ],
)
def test_outliers(x, aside):
    x = np.array(x, float)
    assert x[losses.set_aside(x)].tolist() == aside


def test_the_first_law_stands_when_none_is_accepted():
    laws = losses.fit_losses(np.array([1.0] * 50 + [8.0] * 50))
    assert [tried.law for tried in laws.tried] == ["exponential", "normal", "uniform", "exponential_nonzero"]
    assert (laws.chosen.law, laws.chosen.test.accepted) == ("exponential", False)


@pytest.mark.parametrize(("count", "point"), [(1, 1), (3, 3), (10, 7), (11, 8), (20, 14), (90, 63)])
def test_the_point_that_70_percent_do_not_exceed(count, point):
    assert losses.promised_point(np.arange(count, 0, -1.0)) == point


# e^−m·(1 + m) passes 0.7 at m = 1.0973.
@pytest.mark.parametrize(("mean", "allowed"), [(0, 1), (0.2, 1), (1.097, 1), (1.098, 2), (3, 4), (100, 105)])
def test_the_allowed_frequency(mean, allowed):
    assert losses.allowed_frequency(mean) == allowed


def test_the_poisson_fit_by_hand():
    observed = np.array([40, 35, 15, 10])
    expected = 100 / np.e * np.array([1, 1, 1 / 2, 1 / 6])
    test = losses.poisson_test(np.repeat(range(4), observed), np.full(100, 2.0), 0.5)
    assert (test.chi2, test.dof) == (approx(((observed - expected) ** 2 / expected).sum()), 2)


def test_a_value_on_a_boundary_falls_in_the_milder_cell():
    scales = Scales.around(2, 1.6, 8)  # kf = 2, kc = 4

    def cell(frequency, loss):
        return cell_name(*scales.place(frequency, loss))

    rows, columns = [0.25, 0.5, 1, 2, 4], [0.1, 0.4, 1.6]
    assert [cell(frequency, 0) for frequency in rows] == ["М1", "К1", "Р1", "С1", "В1"]
    assert [cell(frequency * 1.000001, 0) for frequency in rows] == ["К1", "Р1", "С1", "В1", "Ч1"]
    assert [cell(0, loss) for loss in columns] == ["М1", "М2", "М3"]
    assert [cell(0, loss * 1.000001) for loss in columns] == ["М2", "М3", "М4"]
