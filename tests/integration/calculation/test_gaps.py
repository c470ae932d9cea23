"""Missing exports are not taken for time without failures. The data are synthetic."""

from datetime import date, datetime, timedelta

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.settings.model import load_settings
from tests.helpers.cases import asu, kasant, pick, project, records
from tests.helpers.steady import FIRST, OBJECTS, UNITS, between, steady

LATE = {"failures": between("2017-06-01", "2017-12-31"), "doubled": between("2017-01-01", "2017-05-31")}
JUDGED = ("verdicts", "progress", "rollups", "scope_risks", "forecasts", "trends", "year_end_chances", "periods")
NETWORK = "FROM rollups WHERE scope = 'network'"


def gaps(box):
    return box.rows("""
        SELECT kind, coalesce(source, unit, railway, scope), starts_at::DATE::VARCHAR, ends_at::DATE::VARCHAR
        FROM data_gaps ORDER BY ALL
    """)


def network_verdict(box, period, indicator):
    [row] = box.rows(f"SELECT met, not_judged {NETWORK} AND period = '{period}' AND indicator = '{indicator}'")
    return row


def test_a_late_export_gives_the_figures_of_a_run_as_of_its_end(tmp_path):
    """The pre-failures go on to the end of the year, as they do where another system sends them."""
    box = steady(tmp_path, **LATE).build(*JUDGED, "row_fates", as_of="2018-03-01")
    assert gaps(box) == [("failures", "network", "2017-06-01", "2018-01-01")]
    assert "no records of failures since 01.06.2017. The figures go only up to 31.05.2017." in " ".join(box.warnings())
    assert box.rows("SELECT max(norm_year) FROM norms_in_force") == [(2017,)]
    # Two failures on each of 151 days, where 365 in a year are usual.
    assert box.rows(f"SELECT events, met {NETWORK} AND period = '2017' AND indicator = 'lambda12'") == [(302, False)]
    assert box.rows("SELECT source, rows FROM row_fates WHERE reason = 'in_gap'") == [("stdm", 214)]

    late = {name: box.rows(f"FROM {name} ORDER BY ALL") for name in JUDGED}
    box.build(*JUDGED, as_of="2017-06-01")
    assert gaps(box) == []
    assert {name: box.rows(f"FROM {name} ORDER BY ALL") for name in JUDGED} == late


@pytest.mark.slow
def test_data_end_says_that_the_railway_was_truly_quiet(tmp_path):
    box = steady(tmp_path, "data_end = 2017-12-31", **LATE).build("rollups", as_of="2018-03-01")
    assert gaps(box) == []
    assert box.rows("SELECT complete FROM periods WHERE period = '2017'") == [(True,)]
    assert network_verdict(box, "2017", "lambda12") == network_verdict(box, "2017-09", "lambda12") == (True, None)

    box.settings("data_end = 2017-02-10")
    box.build("rollups", "row_fates", as_of="2018-03-01")
    assert box.rows(f"SELECT events {NETWORK} AND period = '2017-02' AND indicator = 'lambda12'") == [(20,)]
    assert box.rows("SELECT rows FROM row_fates WHERE source = 'kasant' AND reason = 'after_data_end'") == [(220,)]
    assert any("go on to 2017-12-31, but with data_end = 2017-02-10" in warning for warning in box.warnings())


@pytest.fixture(scope="module")
def holed(tmp_path_factory):
    """Failures are missing from spring 2016, delays from autumn 2015, and pre-failures from August 2016 and from the
    end of 2017."""
    autumn, august = between("2017-10-01", "2017-12-31"), between("2016-08-01", "2016-08-31")
    box = steady(
        tmp_path_factory.mktemp("holed"),
        failures=between("2016-03-01", "2016-05-15"),
        delays=between("2015-09-01", "2015-11-30"),
        prefailures=lambda day: autumn(day) or august(day),
    )
    return box.build(*JUDGED, "norm_backtests", "rate_intervals", "scope_changes", "scope_progress", as_of="2018-01-01")


def test_each_kind_of_record_has_gaps_of_its_own(holed):
    assert gaps(holed) == [
        ("delays", "network", "2015-09-01", "2015-12-01"),
        ("failures", "network", "2016-03-01", "2016-05-16"),
        ("prefailures", "network", "2016-08-01", "2016-09-01"),
        ("prefailures", "network", "2017-10-01", "2018-01-01"),
    ]
    assert holed.rows("SELECT ends_at FROM data_span") == [(datetime(2018, 1, 1),)]


@pytest.mark.parametrize(
    ("period", "indicator", "why"),
    [
        ("2016-02", "lambda12", None),
        ("2016-04", "lambda12", "no_failure_records"),
        ("2016-05", "lambda12", "no_failure_records"),
        ("2016-06", "lambda12", None),
        ("2016", "lambda12", "no_failure_records"),
        ("2016-H2", "lambda12", None),
        ("2015-10", "loss_h", "no_delays"),
        ("2015", "loss_h", "no_delays"),
        ("2015-10", "lambda12", None),
        ("2015-12", "loss_h", None),
        ("2017-11", "lambda_incidents", "no_incident_records"),
        ("2017-09", "lambda_incidents", None),
    ],
)
def test_only_what_a_gap_touches_is_not_judged(holed, period, indicator, why):
    met, not_judged = network_verdict(holed, period, indicator)
    assert (met is None, not_judged) == (why is not None, why)


def test_the_year_so_far_is_judged_until_the_gap(holed):
    query = (
        "SELECT period FROM progress WHERE indicator = 'lambda12' AND norm_year = 2016 AND met GROUP BY 1 ORDER BY 1"
    )
    assert holed.rows(query) == [("2016-01",), ("2016-02",)]
    assert holed.rows("SELECT DISTINCT year FROM norm_backtests ORDER BY 1") == [(2015,), (2017,)]


def test_norms_and_forecasts_come_from_the_time_observed(holed):
    totals = records(holed, "observation_totals", norm_year=2017)
    assert {row["exposure_h"] for row in totals} == {24 * (1096 - 76)}
    for column in ("failures12_per_year", "prefailures_per_year"):
        assert sum(row[column] for row in totals) == pytest.approx(365.3, abs=0.1)
    assert [row["loss_per_failure_h"] for row in totals] == pytest.approx([0.5] * 10)
    for (expected,) in holed.rows("SELECT sum(expected_failures12) FROM forecasts WHERE year >= 2017 GROUP BY year"):
        assert expected == pytest.approx(365.3, abs=2)
    assert [row["mean_position"] for row in records(holed, "trends")] == pytest.approx([0.5] * 10, abs=0.01)


def test_a_year_with_a_gap_is_compared_and_rated_over_its_other_months(holed):
    changes = {row["indicator"]: row for row in records(holed, "scope_changes", scope="network", period="2017")}
    # Without March to May there are 273 days in 2017, and in 2016 the 29th of February too. A failure costs 0.5.
    assert pick(changes["loss_h"], "months", "actual", "actual_before", "worse") == (9, 136.5, 137, False)
    assert changes["lambda12"]["change_percent"] == pytest.approx(0, abs=0.01)
    assert pick(changes["availability12"], "actual", "worse") == (None, None)
    rates = [row["rate"] for row in records(holed, "rate_intervals", period="2016", indicator="lambda12")]
    assert sum(rates) == pytest.approx(1 / 24, rel=0.01)
    so_far = records(holed, "scope_progress", scope="network", indicator="lambda12")
    assert [pick(row, "actual", "not_judged") for row in so_far if row["period"] in ("2016-02", "2016-06")] == [
        (60, None),
        (None, "no_failure_records"),
    ]


def test_a_source_or_a_unit_that_is_silent_alone_is_told_of(tmp_path):
    summer = between("2017-06-01", "2017-09-30")
    every_other_day = [FIRST + timedelta(days) for days in range(0, 1096, 2)]
    box = steady(
        tmp_path,
        failures=lambda day, name: summer(day) and UNITS[name]["unit"] == "ШЧ-2",
        more=[asu(f"{day} 20:00", f"{day} 21:00", 3) for day in every_other_day],
    ).build("data_gaps", as_of="2018-01-01")
    # ШЧ-2 has the odd days since 1 January 2014. Of those, 1 June 2017 is day 1247 and 29 September is day 1367.
    assert gaps(box) == [
        ("failures", "asu_sh2", "2016-12-31", "2018-01-01"),
        ("failures", "ШЧ-2", "2017-05-31", "2017-10-01"),
    ]
    assert any(warning.startswith("ШЧ-2: no records of failures from 31.05.2017 to") for warning in box.warnings())


def test_closed_objects_and_the_last_days_of_a_year_may_be_quiet(tmp_path):
    """Failures stop on 28 December, and the pre-failures go on into the new year."""
    closed = between("2015-01-01", "2017-12-31")
    box = steady(
        tmp_path,
        failures=lambda day, name: day > date(2016, 12, 28) or (closed(day) and UNITS[name]["unit"] == "ШЧ-2"),
    )
    register = "object,unit,line_class,specialisation,regulation_repair_h,train_pairs,decommissioned\n"
    rows = [f"{name},{held['unit']},3,1,2,24,{'2015-01-01' * (held['unit'] == 'ШЧ-2')}" for name, held in UNITS.items()]
    box.put("objects", register + "\n".join(rows))
    box.build("norm_windows", as_of="2017-04-01")
    assert gaps(box) == [("failures", "network", "2017-01-01", "2017-04-01")]
    assert box.rows("SELECT max(norm_year) FROM norm_windows") == [(2017,)]


def test_a_small_quiet_line_keeps_its_good_months(tmp_path):
    months = [f"{year}-{month:02}-10" for year in range(2014, 2018) for month in range(1, 13)][:-7]
    box = project(tmp_path, {OBJECTS[0]: [kasant(f"{day} 10:00", f"{day} 11:00") for day in months]})
    box.build("data_span", as_of="2018-01-01")
    assert (gaps(box), box.rows("SELECT ends_at FROM data_span")) == ([], [(datetime(2018, 1, 1),)])


def test_years_that_are_nearly_all_missing_set_no_norms(tmp_path):
    box = steady(tmp_path, failures=between("2014-01-01", "2014-09-30")).build("norm_windows", as_of="2018-01-01")
    assert box.rows("SELECT min(norm_year) FROM norm_windows") == [(2016,)]


def test_dates_that_are_still_to_come(tmp_path):
    box = project(tmp_path, {OBJECTS[0]: [kasant("10:00", "11:00")]})
    box.build("data_span", as_of="2999-01-01")
    assert any("The as-of date 2999-01-01 is in the future" in warning for warning in box.warnings())
    for settings, cause in [
        ("data_end = 2999-01-01", "still to come"),
        ("data_start = 2017-01-01\ndata_end = 2016-01-01", "before data_start"),
    ]:
        box.settings(settings)
        with pytest.raises(UserError, match=f"data_end.*{cause}"):
            load_settings(box.project)
