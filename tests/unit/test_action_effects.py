"""The before-and-after study on simulated railways, its interval against known laws, and the matching of devices."""

import numpy as np
import pytest
from scipy import stats

from railrel_pipeline.cells.actions import device_keys
from railrel_pipeline.method import effects
from railrel_pipeline.method.effects import Studies, effect
from tests.helpers.programmes import summary

ROUGH = {"bursts": True, "wander": 0.3}


@pytest.mark.parametrize("pick", ["worst", "rise"])
def test_acting_on_the_worst_objects_to_no_effect_is_seldom_taken_for_help(pick):
    found = summary(80, 1, pick, **ROUGH)
    assert found["plain"] < 0.88
    assert 0.92 < found["ratio"] < 1.08
    assert found["helped"] <= 0.1
    assert 0.85 <= found["covered"] < 1


def test_a_halving_is_found_and_covered():
    found = summary(80, 0.5, "worst", **ROUGH)
    assert found["ratio"] == pytest.approx(0.5, abs=0.04)
    assert found["helped"] >= 0.85
    assert found["covered"] >= 0.85


@pytest.fixture
def known_rate(monkeypatch):
    """The effect of one action where nothing is in doubt but chance, so that the count is Poisson."""
    monkeypatch.setattr(effects, "METHOD_ERROR", 0)
    return lambda failures, a_month, months: effect(
        Studies(*(np.array([float(value)]) for value in (failures, months, 24 - months, a_month, 1, 0, 1e12)))
    )


def test_with_a_known_rate_the_interval_is_garwoods(known_rate):
    found = known_rate(10, 2, 12)
    assert (found.low, found.high) == pytest.approx((5.425 / 24, 16.962 / 24), rel=1e-3)
    assert found.finding == "helped"
    assert known_rate(40, 2, 12).finding == "worse"


def test_nothing_is_concluded_in_the_first_half_year(known_rate):
    found = known_rate(0, 20, 4)
    assert (found.finding, found.months_to_tell, found.high < 1) == ("too_early", 2, True)


def test_the_time_to_tell_is_when_half_the_expected_failures_would_be_beyond_chance(known_rate):
    months = next(n for n in range(7, 25) if stats.poisson.cdf(n // 2, n) < 0.05)
    found = known_rate(7, 1, 7)
    assert (found.finding, found.months_to_tell) == ("too_early", months - 7)
    found = known_rate(24, 2, 12)
    assert (found.finding, found.months_to_tell) == ("unproven", 0)


def test_where_waiting_cannot_tell_it_says_how_many_actions_would(known_rate):
    actions = next(n for n in range(1, 99) if stats.poisson.cdf(int(1.2 * n), 2.4 * n) < 0.05)
    found = known_rate(1, 0.1, 12)
    assert (found.finding, found.actions_to_tell) == ("unproven", actions)
    assert np.isnan(found.months_to_tell)


@pytest.mark.parametrize(
    ("action", "failure", "covers"),
    [
        ("стрелка №12", "Стрелка 12", True),
        ("Стрелки", "Стрелка 12", True),
        ("Рельсовая цепь", "рельсовая цепь 3-5СП", True),
        ("Светофор", "Светофор Ч2", True),
        ("Стрелка 12", "Стрелка 120", False),
        ("Стрелка 12", "Стрелка", False),
        ("Стрелка 1/3", "Стрелка 13", False),
        ("Светофор Н", "Светофор Ч", False),
        ("signal failure", "signal and points failure", False),
    ],
)
def test_a_device_without_a_number_covers_all_of_its_type(action, failure, covers):
    assert (device_keys(action)[0] in device_keys(failure)) == covers
