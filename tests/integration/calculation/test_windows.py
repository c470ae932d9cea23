"""Windows of observation, exposure and declared starts (§2.6, §3.1.3), and the warnings about them."""

import pytest
from pytest import approx

from tests.helpers.cases import asu, delay, ek_asui, kasant, one, pick, prefailure, project, put_summary, records, stdm

SETTINGS = """
    [sources.stdm]
    starts = 2016-01-01
    [sources.kasant_delays]
    starts = 2015-01-01
"""


def hour(day, category=1, loss_h=0):
    start = f"{day} 10:00"
    return [kasant(start, f"{day} 11:00", category), *([delay("kasant", start, 101, loss_h)] if loss_h else [])]


CASES = {
    "old": [
        *[*hour("2013-01-10"), *hour("2014-06-01", loss_h=9), *hour("2015-06-01", 2, loss_h=1)],
        *[*hour("2016-06-01", loss_h=0.5), *hour("2016-07-01", 3), *hour("2017-12-30", loss_h=0.25)],
        *[prefailure(day, "1.1") for day in ("2015-12-31", "2016-02-01", "2016-03-01", "2017-03-01")],
        *[ek_asui(f"{year}-05-01", 3) for year in (2013, 2014, 2016, 2017)],
    ],
    "idle": [],
    "since 2016": [*hour("2015-12-01"), *hour("2016-02-01")],
    "since 2017": [*hour("2017-02-01"), *hour("2017-03-01")],
    "last week": hour("2016-12-28"),
    "planned": [],
    "low priority only": [prefailure("2016-02-01", "1.2")],
    "said to lack stdm": [prefailure("2016-02-01", "1.1")],
    "said to have stdm": [],
    "odd": [kasant("2017-05-01 10:00", None), prefailure("2017-05-01", description="Шум в релейной")],
}
REGISTER = {
    "since 2016": {"commissioned": "2016-01-01"},
    "since 2017": {"commissioned": "2017-01-01"},
    "last week": {"commissioned": "2016-12-25"},
    "planned": {"commissioned": "2019-01-01"},
    "said to lack stdm": {"has_stdm": "no"},
    "said to have stdm": {"has_stdm": "yes"},
}


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    box = project(tmp_path_factory.mktemp("years"), CASES, SETTINGS, REGISTER)
    return box.build("verdicts", "contradictions", "unclassified_wordings", as_of="2018-01-01")


def totals(box, case, year, *columns):
    return pick(one(box, "observation_totals", object=case, norm_year=year), *columns)


def test_a_window_is_three_years_or_as_many_as_there_are(years):
    found = [pick(window, "norm_year", "first_year", "hours") for window in records(years, "norm_windows")]
    assert found == [
        (2014, 2013, 8760),
        (2015, 2013, 17520),
        (2016, 2013, 26280),
        (2017, 2014, 26304),
        (2018, 2015, 26304),
    ]


def test_totals_cover_the_window_alone(years):
    columns = ("failures12", "duration12_h", "failures", "duration_h", "deviations", "failures12_per_year")
    assert totals(years, "old", 2017, *columns) == (3, 3, 4, 4, 2, 1)
    assert totals(years, "old", 2017, "observed_lambda12") == approx((3 / 26301,))
    assert totals(years, "idle", 2017, *columns, "exposure_h") == (0, 0, 0, 0, 0, 0, 26304)


def test_a_source_that_starts_late_is_scaled_to_its_own_exposure(years):
    assert totals(years, "old", 2017, "prefailures", "prefailures_per_year") == (2, 2)
    assert totals(years, "old", 2018, "prefailures", "prefailures_per_year") == (3, 1.5)
    # Delays are recorded from 2015, so the failure of 2014 does not dilute the loss per failure.
    assert totals(years, "old", 2017, "loss_h", "loss_per_failure_h") == (1.5, 0.75)


def test_a_new_object_is_scaled_to_its_own_exposure(years):
    columns = ("exposure_h", "failures12", "failures12_per_year", "observed_lambda12")
    assert totals(years, "since 2016", 2017, *columns) == approx((8784, 1, 1, 1 / 8783), rel=1e-12)
    assert totals(years, "since 2017", 2018, *columns) == approx((8760, 2, 2, 2 / 8758), rel=1e-12)
    assert totals(years, "last week", 2017, *columns) == approx((168, 1, 366 / 7, 1 / 167), rel=1e-12)
    assert one(years, "functional_norms", object="old", norm_year=2018)["failures12_cap"] == 2


def test_a_week_of_one_object_does_not_set_the_norms_of_the_rest(years):
    # Seven objects were observed for a year or more, and two of them had one failure a year.
    assert one(years, "train_hour_norms", norm_year=2017)["mean_failures12"] == approx(2 / 7)
    for case in ("old", "last week", "since 2017"):
        norms = one(years, "functional_norms", object=case, norm_year=2017)
        assert pick(norms, "failures12_allowed", "failures12_cap") == (1, 1)


def test_an_object_has_nothing_before_it_is_commissioned(years):
    assert not records(years, "actuals", object="planned") + records(years, "computed_norms", object="planned")
    assert not records(years, "actuals", object="last week", period="2016-11")
    assert one(years, "actuals", object="last week", period="2016")["hours"] == 168
    assert one(years, "contradictions", object="since 2016")["kind"] == "failure_before_commissioning"


def test_stdm_is_as_the_register_says_else_by_any_prefailure(years):
    watched = {row["object"] for row in records(years, "observation_totals", norm_year=2017, has_stdm=True)}
    assert watched == {"old", "low priority only", "said to have stdm"}


def test_each_year_is_judged_by_its_own_norms(years):
    query = "SELECT DISTINCT period, norm_year FROM verdicts WHERE length(period) = 4 ORDER BY 1"
    assert years.rows(query) == [(str(year), year) for year in range(2014, 2018)]
    assert pick(one(years, "actuals", object="old", period="2013"), "failures12", "hours") == (1, 8760)
    assert one(years, "actuals", object="old", period="2016-02")["hours"] == 29 * 24


def warned(box, *words):
    return [warning for warning in box.warnings() if all(word in warning for word in words)]


@pytest.mark.parametrize(
    "words",
    [
        ("ek_asui is silent in 2015,",),
        ("2017", "under a year", "last week"),
        ("2017", "no data in the window", "since 2017"),
        ("2016: sources that start in this year", "(stdm)"),
        ("2014", "no train-hours recorded"),
        ("stdm", "could not be classified"),
        ("failure without an end: 1", "failure before commissioning: 1"),
    ],
)
def test_warnings(years, words):
    assert len(warned(years, *words)) == 1


def test_a_source_is_not_silent_before_it_starts(years):
    assert len(warned(years, "silent")) == 1


def test_a_summary_takes_precedence_for_the_year_after_its_last(tmp_path):
    box = project(tmp_path, {"А": [*hour("2015-06-01"), *hour("2016-06-01"), *hour("2017-06-01")]})
    put_summary(box, {"А": {"failures12": 12, "duration12_min": 60}})
    box.build("observation_totals", as_of="2018-01-01")
    found = [pick(row, "norm_year", "origin", "failures12") for row in records(box, "observation_totals")]
    assert found == [(2016, "events", 1), (2017, "summary", 12), (2018, "events", 3)]


def test_yearly_summaries_are_not_added_up_and_a_warning_says_so(box):
    for year in (2015, 2016):
        put_summary(box, {"А": {}}, f"summary_{year}.csv")
    windows = records(box.build("norm_windows"), "norm_windows")
    assert [pick(window, "norm_year", "years") for window in windows] == [(2016, 1), (2017, 1)]
    [warning] = warned(box, "summary tables of under three years")
    assert warning.startswith("2017") and "(2016)" in warning


def test_data_that_start_in_mid_year_and_end_at_the_as_of_date(tmp_path):
    rows = [*hour("2015-06-30"), *hour("2015-07-02"), kasant("2017-02-10 20:00", "2017-02-11 06:00")]
    box = project(tmp_path, {"А": rows}, "data_start = 2015-07-01").build("actuals", as_of="2017-02-11")
    # Half a year gives no norms for 2016.
    assert [pick(row, "norm_year", "exposure_h", "failures12") for row in records(box, "observation_totals")] == [
        (2017, 184 * 24 + 8784, 1)
    ]
    february = one(box, "actuals", period="2017-02")
    assert pick(february, "hours", "downtime12_h", "repair12_h") == (240, 4, 10)
    assert [row["period"] for row in records(box, "periods", complete=False, kind="year")] == ["2015", "2017"]
    assert not records(box, "periods", period="2015-06") + records(box, "periods", period="2017-03")


def test_exports_that_do_not_fill_their_years_are_warned_of(tmp_path):
    rows = [asu(f"2016-06-{day:02} 10:00", f"2016-06-{day:02} 11:00") for day in (1, 10, 20, 30) for _ in range(8)]
    box = project(tmp_path, {"А": [*rows, stdm("2016-06-05", None), ek_asui("2012-01-01", 3)]}).build("data_span")
    for words in ("first event is of 2016-06-01", "last event is of 2016-06-30", "1 records precede 2016-01-01"):
        assert warned(box, words)
