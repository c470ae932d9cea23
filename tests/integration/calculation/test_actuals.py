"""Actuals, verdicts, risk levels and roll-ups (§3.5, §4.4), by hand. Every object has the norms of `TYPICAL`."""

import pytest
from pytest import approx

from tests.helpers.cases import TYPICAL, delay, ek_asui, kasant, one, pick, prefailure, put_events, put_summary, records
from tests.helpers.sandbox import Sandbox

FEBRUARY_H, YEAR_H = 28 * 24, 8760
REPAIR12_H, LOSS_H = 5 / 7, 0.625
LAMBDA12, LAMBDA_INCIDENTS = 1 / (YEAR_H - REPAIR12_H), 10 / 8759


def failure(start, end, category=1, loss_h=0):
    start, end = f"2017-{start}", end and f"2017-{end}"
    return [kasant(start, end, category), *([delay("kasant", start, 101, loss_h)] if loss_h else [])]


CASES = {
    "quiet": [],
    "once": failure("02-10 10:00", "02-10 10:30", loss_h=0.25),
    "busy": [
        *failure("02-10 10:00", "02-10 11:00", 1, loss_h=1),
        *failure("02-20 10:00", "02-20 13:00", 2, loss_h=0.5),
        *failure("02-25 10:00", "02-25 12:00", 3),
        prefailure("2017-02-01 00:00", "1.1"),
        *[ek_asui("2017-02-28 23:59", 3), ek_asui("2017-03-01 00:00", 3)],
    ],
    "overnight": failure("01-31 22:00", "02-01 03:00", loss_h=2),
    "long": failure("01-31 00:00", "03-02 00:00"),
    "overlapping": [
        *failure("02-10 10:00", "02-10 14:00"),
        *failure("02-10 11:00", "02-10 12:00"),
        *failure("02-10 13:00", "02-10 15:00"),
        *failure("02-10 14:30", "02-10 17:00", 3),
    ],
    "open": [*failure("02-10 10:00", None), *failure("02-20 10:00", "02-20 12:00")],
    "only open": failure("02-10 10:00", None),
    "harmless": failure("02-10 10:00", "02-10 10:30", 3),
    "on the limit": [
        kasant("2017-02-10 10:00", "2017-02-10 10:30"),
        *[delay("kasant", "2017-02-10 10:00", train, hours) for train, hours in enumerate((0.1, 0.2, 0.025, 0.3), 1)],
        *[ek_asui(f"2017-{month:02}-01", 3) for month in range(1, 10)],
    ],
    "eleven incidents": [ek_asui(f"2017-{month:02}-01", 3) for month in range(1, 12)],
    "last minute": [kasant("2017-12-31 23:30", "2018-01-01 05:30")],
}
UNITS = {"once": "ШЧ-2", "busy": "ШЧ-2", "quiet": "ШЧ-3"}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("year"))
    put_summary(box, {name: {**TYPICAL, "unit": UNITS.get(name, "ШЧ-1")} for name in CASES})
    put_events(box, CASES)
    return box.build("verdicts", "risks", "rollups", "risk_rollups", as_of="2018-01-01")


def actual(box, case, period, *columns):
    return pick(one(box, "actuals", object=case, period=period), *columns)


def verdict(box, case, period, indicator):
    return pick(
        one(box, "verdicts", object=case, period=period, indicator=indicator), "actual", "norm", "percent", "met"
    )


def rollup(box, unit, period, indicator):
    return pick(one(box, "rollups", unit=unit, period=period, indicator=indicator), "actual", "norm", "met")


def test_every_object_has_every_period(year):
    months = [f"2017-{month:02}" for month in range(1, 13)]
    periods = {*months, "2017-Q1", "2017-Q2", "2017-Q3", "2017-Q4", "2017-H1", "2017-H2", "2017"}
    for case in CASES:
        assert {row["period"] for row in records(year, "actuals", object=case)} - {"2014-2016"} == periods


@pytest.mark.parametrize(
    ("period", "hours", "incidents"),
    [("2017-02", 672, 5), ("2017-Q1", 2160, 6), ("2017-H1", 4344, 6), ("2017", 8760, 6)],
)
def test_the_printed_formulas(year, period, hours, incidents):
    assert actual(year, "busy", period, "failures12", "failures", "incidents", "loss_h") == (2, 3, incidents, 1.5)
    found = actual(year, "busy", period, "lambda12", "repair12_h", "availability12", "lambda_incidents", "repair_h")
    assert found == approx((2 / (hours - 4), 2, 1 - 4 / hours, incidents / (hours - 6), 2), rel=1e-12)


def test_availability_equals_3_61_for_separate_failures(year):
    rate, repair, availability = actual(year, "busy", "2017-02", "lambda12", "repair12_h", "availability12")
    assert availability == approx(1 / (1 + rate * repair), rel=1e-12)


def test_a_failure_belongs_to_the_month_of_its_start_but_lowers_both(year):
    columns = ("failures12", "loss_h", "repair12_h", "availability12", "lambda12")
    assert actual(year, "overnight", "2017-01", *columns) == approx((1, 2, 5, 1 - 2 / 744, 1 / 742))
    assert actual(year, "overnight", "2017-02", *columns) == approx((0, 0, None, 1 - 3 / FEBRUARY_H, 0))
    assert actual(year, "overnight", "2017-Q1", "downtime12_h") == (5,)


def test_downtime_stops_at_the_end_of_the_year(year):
    assert actual(year, "last minute", "2017", "repair12_h", "downtime12_h") == (6, 0.5)


def test_a_month_wholly_down_has_no_rate(year):
    assert actual(year, "long", "2017-02", "availability12", "lambda12", "lambda_incidents") == (0, None, None)
    assert actual(year, "long", "2017-03", "downtime12_h") == (24,)


def test_overlapping_failures_are_down_once_but_repaired_each(year):
    columns = ("downtime12_h", "downtime_h", "repair12_h", "repair_h", "lambda12", "lambda_incidents")
    assert actual(year, "overlapping", "2017-02", *columns) == approx((5, 7, 7 / 3, 9.5 / 4, 3 / 667, 4 / 665))


def test_an_open_failure_counts_but_is_not_timed(year):
    columns = ("failures12", "repair12_h", "repair_h", "downtime12_h")
    assert actual(year, "open", "2017", *columns) == (2, 2, 2, 2)
    assert actual(year, "only open", "2017", *columns) == (1, None, None, 0)


def test_a_mean_of_nothing_is_empty(year):
    columns = ("lambda12", "repair12_h", "availability12", "lambda_incidents", "repair_h")
    assert actual(year, "quiet", "2017", *columns) == (0, None, 1, 0, None)
    assert actual(year, "harmless", "2017", *columns) == approx((0, None, 1, 1 / 8759.5, 0.5))
    assert verdict(year, "quiet", "2017", "repair12_h") == approx((None, REPAIR12_H, None, None))


@pytest.mark.parametrize("period", ["2017-02", "2017-Q1", "2017-H1", "2017"])
def test_any_period_up_to_a_year_has_the_whole_yearly_allowance(year, period):
    assert verdict(year, "once", period, "lambda12") == (1, 1, 100, True)
    assert verdict(year, "once", period, "lambda_incidents") == (1, 10, 10, True)
    assert verdict(year, "once", period, "loss_h") == approx((0.25, LOSS_H, 40, True))
    assert verdict(year, "once", period, "repair12_h") == approx((0.5, REPAIR12_H, 70, True))
    # Half an hour down, of the 5/7 h that a year allows.
    availability = one(year, "verdicts", object="once", period=period, indicator="availability12")
    assert pick(availability, "norm", "used_percent", "met") == approx((1 - REPAIR12_H / YEAR_H, 70, True), rel=1e-9)


def test_exceeded_norms(year):
    assert verdict(year, "busy", "2017", "lambda12") == (2, 1, 200, False)
    assert verdict(year, "busy", "2017", "loss_h") == approx((1.5, LOSS_H, 240, False))
    assert verdict(year, "busy", "2017", "repair12_h") == approx((2, REPAIR12_H, 280, False))
    assert verdict(year, "busy", "2017", "repair_h") == approx((2, 0.5, 400, False))
    assert verdict(year, "eleven incidents", "2017", "lambda_incidents") == approx((11, 10, 110, False))


def test_higher_availability_is_better(year):
    norm = 1 - REPAIR12_H / YEAR_H
    assert verdict(year, "quiet", "2017", "availability12") == approx((1, norm, 100 / norm, True), rel=1e-9)
    low = 1 - 4 / YEAR_H
    assert verdict(year, "busy", "2017", "availability12") == approx((low, norm, 100 * low / norm, False), rel=1e-9)


@pytest.mark.parametrize("indicator", ["loss_h", "lambda12", "lambda_incidents", "repair_h"])
def test_a_value_on_the_norm_meets_it(year, indicator):
    assert verdict(year, "on the limit", "2017", indicator)[2:] == (approx(100), True)


@pytest.mark.parametrize(
    ("case", "cell", "level"),
    # Rows part at 0.1, 0.215, 0.464, 1 and 2.154 failures; columns at 0.029, 0.135 and 0.625 train-hours a failure.
    [
        ("quiet", "М1", "negligible"),
        ("once", "С3", "undesirable"),
        ("on the limit", "С3", "undesirable"),
        ("busy", "В4", "intolerable"),
        ("overlapping", "Ч1", "tolerable"),
    ],
)
def test_risk_levels(year, case, cell, level):
    for period in ("2017-02", "2017"):
        assert pick(one(year, "risks", object=case, period=period), "cell", "level") == (cell, level)


def test_a_summary_is_judged_in_sample_by_its_yearly_means(year):
    columns = ("failures12", "incidents", "loss_h", "lambda12", "availability12", "lambda_incidents", "repair_h")
    expected = (3, 30, 1.5, 3 / 26301, 1 - 3 / 26304, 30 / 26299.5, 0.75)
    assert actual(year, "quiet", "2014-2016", *columns) == approx(expected, rel=1e-12)
    assert verdict(year, "quiet", "2014-2016", "lambda12") == (1, 1, 100, True)
    assert verdict(year, "quiet", "2014-2016", "lambda_incidents") == (10, 10, 100, True)
    assert verdict(year, "quiet", "2014-2016", "loss_h") == approx((0.5, LOSS_H, 80, True))
    assert verdict(year, "quiet", "2014-2016", "availability12")[3] is False
    assert one(year, "risks", object="quiet", period="2014-2016")["frequency"] == 1
    assert dict(year.rows("SELECT DISTINCT period = '2014-2016', in_sample FROM verdicts")) == {
        True: True,
        False: False,
    }


def test_a_unit_sums_and_prorates(year):
    rates = (1 / 671.5, 2 / 668)
    repair_h = (rates[0] * 0.5 + rates[1] * 2) / sum(rates)
    incident_rates = (1 / 671.5, 5 / 666)
    expected = {
        "loss_h": (1.75, 2 * LOSS_H * FEBRUARY_H / YEAR_H),
        "lambda12": (sum(rates), 2 * LAMBDA12),
        "repair12_h": (repair_h, REPAIR12_H),
        "availability12": (1 / (1 + sum(rates) * repair_h), 1 / (1 + 2 * LAMBDA12 * REPAIR12_H)),
        "lambda_incidents": (sum(incident_rates), 2 * LAMBDA_INCIDENTS),
    }
    for indicator, values in expected.items():
        assert rollup(year, "ШЧ-2", "2017-02", indicator) == approx((*values, False), rel=1e-9), indicator
    # Tв is a mean over failures, so it is weighted by the rate of failures of all categories.
    weighted = (0.5 / 671.5 + 2 * 3 / 666) / (1 / 671.5 + 3 / 666)
    assert rollup(year, "ШЧ-2", "2017-02", "repair_h") == approx((weighted, 0.5, False))


def test_a_unit_without_failures(year):
    assert rollup(year, "ШЧ-3", "2017", "repair12_h") == approx((None, REPAIR12_H, None))
    assert rollup(year, "ШЧ-3", "2017", "availability12") == approx((1, 1 - REPAIR12_H / YEAR_H, True))


def test_the_network_holds_every_object(year):
    for scope in ("railway", "network"):
        losses = one(year, "rollups", scope=scope, period="2017", indicator="loss_h")
        found = pick(losses, "actual", "norm", "objects", "objects_exceeding")
        assert found == approx((0.25 + 1.5 + 2 + 0.625, 12 * LOSS_H, 12, 2))
    levels = records(year, "risk_rollups", unit="ШЧ-2", period="2017")
    assert {row["level"]: row["objects"] for row in levels if row["objects"]} == {"undesirable": 1, "intolerable": 1}
