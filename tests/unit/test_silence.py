"""Which silences are too long for chance."""

import math

import numpy as np
import pytest

from railrel_pipeline.method.silence import log_chance_of_silence, missing_days, stretches


def heard(rng, per_year, days=1461):
    return rng.poisson(per_year / 365, days) > 0


def test_the_chance_of_a_silence_is_that_of_drawing_no_day_with_a_record():
    # Three of ten days have records. Two given days have none: 7/10 · 6/9.
    assert math.exp(log_chance_of_silence(2, 10, 3)) == pytest.approx(7 / 15)


@pytest.mark.parametrize("per_year", [3, 12, 50, 200, 1000])
def test_steady_records_in_seasons_almost_never_have_a_gap(per_year):
    rng = np.random.default_rng(per_year)
    season = 1 + 0.3 * np.cos(2 * np.pi * np.arange(1461) / 365)
    assert sum(missing_days(heard(rng, per_year * season), 7).any() for _ in range(300)) <= 2


@pytest.mark.parametrize(("per_year", "days"), [(50, 270), (100, 120), (400, 30)])
def test_a_missing_export_is_found_in_the_middle_and_at_either_end(per_year, days):
    rng = np.random.default_rng(per_year)
    for first in (0, 600, 1461 - days):
        records = heard(rng, per_year)
        records[first : first + days] = False
        [(since, until)] = stretches(missing_days(records, 7))
        assert since <= first
        assert until >= first + days


def test_a_gap_of_years_does_not_hide_one_of_a_month():
    records = np.ones(3650, bool)
    records[365:3285] = records[3400:3430] = False
    assert stretches(missing_days(records, 7)) == [(365, 3285), (3400, 3430)]


def test_inspections_that_come_once_a_quarter_have_no_gap():
    assert not missing_days(np.arange(1461) % 91 < 10, 14).any()


def test_a_few_long_bursts_are_few_events():
    days = np.arange(730)
    assert not missing_days(np.isin(days // 10, [10, 40, 45, 50, 55]), 7).any()


def test_several_missing_months_do_not_hide_each_other():
    records = heard(np.random.default_rng(1), 800)
    for first in range(100, 1400, 200):
        records[first : first + 30] = False
    assert len(stretches(missing_days(records, 7))) == 7


def test_a_storm_tells_nothing_of_the_pace():
    assert not missing_days(np.arange(365) < 9, 7).any()
