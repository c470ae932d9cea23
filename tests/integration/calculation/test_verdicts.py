"""The year so far, pooled norms, the place of a unit on the matrix, and what cannot be judged.

Every object has the norms of `TYPICAL`: 1 failure 1–2, 10 incidents, По = 0.625 and Tв12 = 5/7.
"""

import pytest
from pytest import approx
from scipy.stats import poisson

from tests.helpers.cases import (
    TYPICAL,
    amend,
    delay,
    ek_asui,
    exclude,
    kasant,
    one,
    pick,
    project,
    put_corrections,
    put_events,
    put_summary,
    records,
)
from tests.helpers.sandbox import Sandbox

UNROUNDED = 3 / 26301 * (8760 - 5 / 7)
"""The yearly failures that an object is allowed before rounding."""


def failure(day, minutes=30, loss_h=0.125):
    start = f"{day} 10:00"
    end = f"{day} {10 + minutes // 60}:{minutes % 60:02}"
    return [kasant(start, end), *([delay("kasant", start, 101, loss_h)] if loss_h else [])]


CASES = {
    "creeping": [*failure("2017-02-10"), *failure("2017-05-10"), *failure("2017-11-10"), *failure("2018-01-10")],
    "mending": [*failure("2017-01-10", 60), *failure("2017-03-10", 10), *failure("2017-06-10", 120)],
    "once": [*failure("2017-03-01"), ek_asui("2017-03-01", 3), ek_asui("2018-01-05", 3)],
    **{f"quiet {i}": [] for i in range(7)},
}
UNITS = {"creeping": "ШЧ-1", "quiet 0": "ШЧ-1", "mending": "ШЧ-2"}


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("year"))
    put_summary(box, {name: {**TYPICAL, "unit": UNITS.get(name, "ШЧ-3")} for name in CASES})
    put_events(box, CASES)
    return box.build("progress", "rollups", "scope_risks", as_of="2018-02-15")


def so_far(box, name, indicator, column, year=2017):
    return [row[column] for row in records(box, "progress", object=name, indicator=indicator, norm_year=year)]


def test_the_year_so_far_goes_over_where_no_month_does(year):
    assert all(row["met"] for row in records(year, "verdicts", indicator="lambda12", period="2017-11"))
    assert so_far(year, "creeping", "lambda12", "actual") == [0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, 3]
    assert so_far(year, "creeping", "lambda12", "met") == [True] * 4 + [False] * 8
    assert so_far(year, "creeping", "lambda12", "newly_exceeded") == [month == 5 for month in range(1, 13)]
    assert so_far(year, "creeping", "lambda12", "actual", 2018) == [1, 1]


def test_a_mean_can_go_over_twice(year):
    assert so_far(year, "mending", "repair12_h", "actual")[:6] == approx([1, 1, 7 / 12, 7 / 12, 7 / 12, 19 / 18])
    assert so_far(year, "mending", "repair12_h", "newly_exceeded") == [month in (1, 6) for month in range(1, 13)]
    assert so_far(year, "once", "repair12_h", "not_judged")[:3] == ["no_failures", "no_failures", None]


def test_the_last_month_of_a_year_is_its_verdict(year):
    columns = "object::TEXT, indicator::TEXT, actual, norm, met FROM"
    for month, whole in (("2017-12", "2017"), ("2018-02", "2018")):
        verdicts = year.rows(f"SELECT {columns} verdicts WHERE period = '{whole}' ORDER BY ALL")
        assert len(verdicts) == 6 * len(CASES)
        assert year.rows(f"SELECT {columns} progress WHERE period = '{month}' ORDER BY ALL") == verdicts


@pytest.mark.parametrize(("unit", "objects"), [("ШЧ-1", 2), ("ШЧ-2", 1), ("ШЧ-3", 7)])
@pytest.mark.parametrize("period", ["2017-02", "2014-2016"])
def test_a_pooled_norm_is_rounded_once(year, unit, objects, period):
    for indicator, mean in (("lambda12", UNROUNDED), ("lambda_incidents", 10 * 3 / 26301 * 8759)):
        row = one(year, "rollups", unit=unit, period=period, indicator=indicator)
        assert row["pooled_mean"] == approx(objects * mean)
        assert row["pooled_norm"] == approx(poisson.ppf(0.7, objects * mean) / 8760)
        assert row["pooled_percent"] == approx(100 * row["actual"] / row["pooled_norm"])
    assert one(year, "rollups", unit=unit, period=period, indicator="loss_h")["pooled_norm"] is None


def test_exactly_the_pooled_allowance_meets_it(year):
    def verdict(unit):
        return pick(one(year, "rollups", unit=unit, period="2017", indicator="lambda12"), "events", "pooled_met")

    assert poisson.ppf(0.7, [2 * UNROUNDED, UNROUNDED]).tolist() == [3, 1]
    assert (verdict("ШЧ-1"), verdict("ШЧ-2")) == ((3, True), (3, False))


def test_a_unit_is_placed_around_the_sum_of_its_norms(year):
    columns = ("frequency", "loss_per_failure_h", "allowed_frequency", "allowed_loss_per_failure_h", "cell", "level")

    def place(unit, period="2017"):
        return pick(one(year, "scope_risks", unit=unit, period=period), *columns)

    # Rows part at 0.1, 0.215, 0.464, 1 and 2.154 of Σf′; columns at 0.029, 0.135 and 0.625 train-hours a failure.
    assert place("ШЧ-1") == approx((3, 0.125, 2, 0.625, "В2", "tolerable"))
    assert place("ШЧ-3") == approx((1, 0.125, 7, 0.625, "К2", "negligible"))
    assert place("ШЧ-3", "2014-2016") == approx((7, 0.5, 7, 0.625, "С3", "undesirable"))


def not_judged(box, period, name="А"):
    """Each empty verdict's reason, but for means of nothing."""
    rows = records(box, "verdicts", period=period, object=name)
    return {row["indicator"]: row["not_judged"] for row in rows if row["not_judged"] not in (None, "no_failures")}


def test_without_delays_losses_and_risk_are_not_judged(tmp_path):
    cases = {"А": [*failure("2016-02-10", loss_h=0), *failure("2017-02-10", loss_h=0)], "Б": []}
    box = project(tmp_path, cases).build("progress", "rollups", "risk_rollups", "scope_risks", as_of="2018-01-01")
    assert not_judged(box, "2017") == {"loss_h": "no_delays"}
    for name in ("verdicts", "progress", "rollups"):
        found = box.rows(f"SELECT DISTINCT actual, met, not_judged FROM {name} WHERE indicator = 'loss_h'")
        assert found == [(None, None, "no_delays")], name
    for name in ("risks", "scope_risks"):
        assert box.rows(f"SELECT DISTINCT cell, level, not_judged FROM {name}") == [(None, None, "no_delays")], name
    assert not box.rows("FROM risk_rollups")
    # Each object is allowed f′ = 1, which is the mean of 0.5 rounded up.
    assert one(box, "rollups", scope="network", period="2017", indicator="lambda12")["pooled_mean"] == 1


def test_records_that_are_missing_from_one_year(tmp_path):
    cases = {
        "А": [
            *(row for month in range(1, 7) for row in failure(f"2014-{month:02}-10", loss_h=0)),
            *(row for month in range(1, 7) for row in failure(f"2015-{month:02}-10")),
            *(kasant(f"2017-{month:02}-10 10:00", None) for month in range(1, 7)),
        ]
    }
    box = project(tmp_path, cases).build("verdicts", "risks", as_of="2018-01-01")
    assert not_judged(box, "2015") == {"loss_h": "no_norm"}
    assert one(box, "risks", period="2015")["not_judged"] == "no_norm"
    assert list(not_judged(box, "2016").values()) == ["no_failure_records"] * 6
    timed = dict.fromkeys(("repair12_h", "availability12", "repair_h"), "no_durations")
    assert not_judged(box, "2017") == {"loss_h": "no_delays", **timed}


def test_a_correction_neither_fills_a_gap_in_the_records_nor_makes_one(tmp_path):
    box = Sandbox(tmp_path)
    put_summary(box, dict.fromkeys("АБ", TYPICAL))
    unmeasured = [kasant("2017-02-10 10:00", None), kasant("2019-02-10 10:00", None)]
    put_events(
        box,
        {
            "А": [*unmeasured, *failure("2018-02-10", loss_h=0)],
            "Б": [kasant("2017-03-10 10:00", None), *failure("2018-03-10")],
        },
    )
    measured = {"loss_h": 5, "duration_h": 0.5}
    corrections = {
        "А": [amend("2019-02-10 10:00", **measured)],
        "Б": [amend("2017-03-10 10:00", **measured), exclude("2018-03-10 10:00")],
    }
    put_corrections(box, corrections)
    box.build("verdicts", as_of="2020-01-01")
    gaps = box.rows("SELECT period, no_delays, no_durations FROM period_gaps WHERE length(period) = 4 ORDER BY 1")
    assert gaps == [("2017", True, True), ("2018", False, False), ("2019", False, False)]
    losses = records(box, "verdicts", period="2017", indicator="loss_h")
    assert [pick(row, "object", "actual", "met") for row in losses] == [("А", None, None), ("Б", 5, False)]


def test_an_excess_stands_although_records_are_missing(tmp_path):
    box = Sandbox(tmp_path)
    box.settings('[sources.kasant_delays]\nstarts = "2017-07-01"')
    put_summary(box, dict.fromkeys("АБ", TYPICAL))
    put_events(box, {"А": failure("2017-08-10"), "Б": failure("2017-08-10", loss_h=5)})
    box.build("verdicts", as_of="2018-01-01")
    # The norm allows for eight deviations a year, and none is recorded.
    incidents = {"lambda_incidents": "no_incident_records"}
    assert not_judged(box, "2017-H1") == not_judged(box, "2017") == {"loss_h": "no_delays", **incidents}
    assert not_judged(box, "2017-H2") == incidents
    assert pick(one(box, "verdicts", period="2017", object="Б", indicator="loss_h"), "actual", "met") == (5, False)
    assert not_judged(box, "2014-2016") == {}
