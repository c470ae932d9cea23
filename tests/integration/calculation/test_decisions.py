"""Norms set by a decision, and what is shown before norms are approved. Expected values are by hand."""

import shutil

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.report.norm_moves import cause_of_move
from tests.helpers import tiny
from tests.helpers.cases import TYPICAL, delay, kasant, one, pick, project, put_summary, records, table
from tests.helpers.sandbox import FIXTURES, Sandbox

DECIDED = FIXTURES / "synthetic_approval_decided"
"""Written by railrel 0.3.0 from the tiny project and DECISION. Never regenerate it."""
DECISION = "year,object,reason,failures12_allowed,author,decided_on\n2017,Анино,=Synthetic act 3,5,ШЧГ,2017-01-15\n"


def decide(box, *rows):
    box.write("reference/norm_decisions.csv", table([{"year": 2017, "reason": "act 4", **row} for row in rows]))


@pytest.fixture(scope="module")
def typical(tmp_path_factory):
    """`TYPICAL` has the computed norms: one failure of 5/7 h, ten incidents, and two failures a year of 0.5 h."""
    box = Sandbox(tmp_path_factory.mktemp("typical"))
    put_summary(box, {f"С{number}": TYPICAL for number in range(10)})
    rows = "Год;Объект;Основание;Допустимо отказов;Потери в год, поездо-ч;Время устранения отказов 1–2 кат., мин;"
    rows += "Допустимо инцидентов;Время до восстановления, ч\n"
    rows += "2017;с0;Акт 4;6;;;;\n2017;С1;Акт 5;;2,5;180;;\n2017;С2;Акт 6;;;;30;4\n2019;С3;Акт 7;2;;;;\n"
    box.write("reference/norm_decisions.csv", rows.encode("cp1251"))
    return box.build("rollups", "risks", "waiting_decisions")


def test_the_rates_and_the_availability_follow_and_nothing_else_does(typical):
    names = ("failures12_allowed", "lambda12", "availability12", "loss_per_year_h", "incidents_allowed")
    found = {row["object"]: pick(row, *names, "lambda_incidents") for row in records(typical, "norms_in_force")}
    rate, slow = 6 / (8760 - 5 / 7), 1 / 8757
    assert found["С0"] == pytest.approx((6, rate, 1 / (1 + rate * 5 / 7), 0.625, 10, 10 / 8759), rel=1e-12)
    assert found["С1"] == pytest.approx((1, slow, 1 / (1 + slow * 3), 2.5, 10, 10 / 8759), rel=1e-12)
    assert found["С2"] == pytest.approx((*found["С9"][:4], 30, 30 / 8752), rel=1e-12)
    assert {row["failures12_allowed"] for row in records(typical, "computed_norms")} == {1}
    assert len({row["cell"] for row in records(typical, "risks")}) == 1
    total = one(typical, "rollups", scope="network", indicator="loss_h")["norm"]
    assert total == pytest.approx((9 * 0.625 + 2.5) * 26304 / 8760)


def test_what_is_decided_is_marked_and_a_year_without_norms_is_warned_of(typical):
    assert typical.rows(
        "SELECT object, list(indicator::TEXT ORDER BY indicator) FROM verdicts WHERE decided GROUP BY 1 ORDER BY 1"
    ) == [
        ("С0", ["availability12", "lambda12"]),
        ("С1", ["availability12", "loss_h", "repair12_h"]),
        ("С2", ["lambda_incidents", "repair_h"]),
    ]
    row = one(typical, "norms_in_force", object="С0")
    assert pick(row, "decided", "decision_reason", "computed_failures12_allowed") == (True, "Акт 4", 1)
    [warning] = [text for text in typical.warnings() if "norm_decisions" in text]
    assert warning.startswith("reference/norm_decisions.csv, row 5: the decision is not applied")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"reason": "", "failures12_allowed": 2}, "reason"),
        ({}, "sets no norm"),
        ({"failures12_allowed": 0}, "failures12_allowed"),
        ({"failures12_allowed": 2.5}, "failures12_allowed"),
        ({"loss_per_year_h": 0}, "loss_per_year"),
        ({"repair12_h": -1}, "repair12"),
        ({"year": 17, "repair_h": 1}, "year"),
        ({"object": "НЕТ ТАКОГО", "repair_h": 1}, "not in the register"),
        ({"object": "а", "repair_h": 1}, "row 2 also decides"),
    ],
)
def test_a_bad_row_stops_the_run(tmp_path, cells, cause):
    box = project(tmp_path, {"А": [], "Б": []})
    decide(box, {"object": "А", "failures12_allowed": 2}, {"object": "Б", **cells})
    with pytest.raises(UserError, match=f"(?s)norm_decisions.csv.*row 3.*{cause}"):
        box.build("norm_decisions")


def test_an_approved_decision_holds_until_the_year_is_approved_again(box):
    def state():
        box.build("waiting_decisions", "norm_drift", as_of=tiny.AS_OF)
        assert records(box, "norm_drift") == []
        in_force = box.rows("SELECT object, failures12_allowed, decision_reason FROM norms_in_force WHERE decided")
        assert in_force == [("Анино", 5, "=Synthetic act 3")]
        waiting = box.rows("SELECT object, change FROM waiting_decisions ORDER BY object")
        assert len([text for text in box.warnings() if "waits for a new approval" in text]) == len(waiting)
        return waiting

    shutil.copytree(DECIDED, tiny.fill(box).project.approved)
    assert state() == [("Анино", "removed")]
    box.write("reference/norm_decisions.csv", DECISION)
    assert state() == []
    decide(box, {"object": "Анино", "failures12_allowed": 6}, {"object": "Бор", "repair_h": 6})
    assert state() == [("Анино", "changed"), ("Бор", "added")]
    assert [text for text in box.warnings() if "row 3: Бор" in text and text.endswith("sets repair_h = 6.")]


def failures(year, count):
    starts = [f"{year}-{1 + number * 11 // max(count - 1, 1):02}-{1 + number:02} 10:00" for number in range(count)]
    return [row for at in starts for row in (kasant(at, at.replace(" 10", " 11"), 2), delay("kasant", at, 1, 0.5))]


@pytest.fixture(scope="module")
def reviewed(tmp_path_factory):
    """Twelve stations. Узел has 9 failures in each year. The others have 3 in all in 2015, and 11 in 2016."""
    cases = {f"С{number:02}": failures(2015, number < 3) + failures(2016, 1) for number in range(11)}
    cases["Узел"] = failures(2015, 9) + failures(2016, 9)
    register = {name: {"train_pairs": 10 + place, "size": 10} for place, name in enumerate(cases)}
    register |= {"С00": {"train_pairs": 10, "size": 90}, "Узел": {"train_pairs": 21, "size": 100}}
    register |= {"С01": {"train_pairs": 21, "size": ""}}
    settings = "data_start = 2015-01-01\ndata_end = 2016-12-31"
    box = project(tmp_path_factory.mktemp("reviewed"), cases, settings, register)
    return box.build("norm_moves", "hopeless_norms", "object_profiles", as_of="2017-01-01")


def test_a_large_move_has_the_old_norm_the_actuals_and_its_cause(reviewed):
    # The mean goes from 12/12 to 32/24. Poisson(1.33) gives 0.615 at 1, so the 70% quantile becomes 2.
    row = one(reviewed, "norm_reviews", norm_year=2017, object="Узел", indicator="loss_h")
    assert pick(row, "actual_3", "actual_2", "actual_1", "large_move", "years_within") == (None, 4.5, 4.5, True, 0)
    assert row["previous_norm"] == one(reviewed, "train_hour_norms", norm_year=2016)["loss_per_year_h"]
    cause = cause_of_move(row | one(reviewed, "norm_moves", object="Узел"))
    assert cause.startswith("The group's mean went from 1.00 to 1.33 failures a year, so f′ stepped from 1 to 2")


def test_only_the_object_that_always_fails_has_hopeless_norms(reviewed):
    rows = records(reviewed, "hopeless_norms", norm_year=2017)
    assert {row["object"] for row in rows} == {"Узел"}
    assert [row["usual"] for row in rows if row["indicator"] == "lambda12"] == [9]


def test_comparable_objects_are_nearest_in_size_and_traffic(reviewed):
    rows = records(reviewed, "comparable_objects", norm_year=2017, object="Узел")
    assert [row["comparable"] for row in rows] == ["С00", *(f"С{number:02}" for number in range(10, 1, -1))]
    assert one(reviewed, "comparable_objects", norm_year=2017, object="С01", nearness=1)["comparable"] == "Узел"
    profile = one(reviewed, "object_profiles", norm_year=2017, object="Узел")
    assert pick(profile, "failures12_per_year", "their_failures12_per_year", "their_size") == (9, 0.6, 18)
