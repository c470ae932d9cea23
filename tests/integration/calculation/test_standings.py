"""The three statements of a unit, and why its losses changed, on a made-up network that can be counted by hand.

Each of six units has two objects, and each object fails on the 5th and the 20th of every month, at one train-hour.
In 2017, whose data end on 9 November:
  ШЧ-1  А1 fails on the 10th, 12th and 14th too, at a signal
  ШЧ-2  the failures of А2 cost 4 train-hours, and that of 5 March 30
  ШЧ-3  has always failed on eight more days a month at А3, and hands Б3 to ШЧ-4 on 1 July
  ШЧ-5  Б5 closes on 1 March, and Новая opens on 1 September
  ШЧ-6  fails in even months only, and on the 5th only
"""

from datetime import date

import pytest
from pytest import approx

from tests.helpers.cases import REGISTERED, delay, kasant, put_events, records, table
from tests.helpers.sandbox import Sandbox
from tests.helpers.steady import between, steady

TABLES = ("standings", "loss_changes", "scope_loss_changes")
END = date(2017, 11, 10)


def events(name):
    rows = []
    for year, month in [(year, month) for year in (2015, 2016, 2017) for month in range(1, 13)]:
        days = [5, 20, *{("А1", 2017): (10, 12, 14)}.get((name, year), ()), *(range(21, 29) if name == "А3" else ())]
        for day in [5][month % 2 :] if name[1] == "6" and year == 2017 else days:
            when = date(year, month, day)
            if when >= (date(2017, 3, 1) if name == "Б5" else END) or (name == "Новая" and when < date(2017, 9, 1)):
                continue
            cost = (30 if (month, day) == (3, 5) else 4) if (name, year) == ("А2", 2017) else 1
            rows.append(kasant(f"{when} 10:00", f"{when} 11:00", 2, device="signal" if 9 < day < 15 else "points"))
            rows.append(delay("kasant", f"{when} 10:00", 100, cost))
    return rows


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("standings"))
    register = {f"{letter}{unit}": {"unit": f"ШЧ-{unit}"} for unit in range(1, 7) for letter in "АБ"}
    register["Б5"]["decommissioned"] = "2017-03-01"
    register["Новая"] = {"unit": "ШЧ-5", "commissioned": "2017-09-01"}
    rows = [*register.items(), ("Б3", {"unit": "ШЧ-4", "valid_from": "2017-07-01"})]
    box.put("objects", table([{"object": name, "railway": "Север", **REGISTERED, **cells} for name, cells in rows]))
    put_events(box, {name: events(name) for name in register})
    return box.build(*TABLES, "scope_changes", as_of=str(END))


def standing(box, unit, period, *columns):
    [row] = records(box, "standings", scope="unit", unit=unit, period=period)
    return tuple(row[column] for column in columns)


def change(box, period, **scope):
    rows = records(box, "scope_loss_changes", period=period, **scope)
    return {(row["part"], row["name"]): row["change_h"] for row in rows if row["part"] != "event"}


def test_there_is_a_standing_for_each_row_of_rollups_and_a_years_agrees_with_it(box):
    key = "period::VARCHAR, scope::VARCHAR, railway, unit, section"
    assert set(box.rows(f"SELECT {key} FROM standings")) == set(box.rows(f"SELECT {key} FROM rollups"))
    years = f"SELECT {key}, met, actual FROM {{}} WHERE length(period) = 4 AND indicator = 'loss_h'"
    assert set(box.rows(years.format("standings"))) == set(box.rows(years.format("rollups")))


@pytest.mark.parametrize(
    ("unit", "failures", "expected", "past"),
    [
        ("ШЧ-1", 70, 40, "worse"),
        ("ШЧ-2", 40, 40, "usual"),
        ("ШЧ-3", 112, 112, "usual"),  # always bad, and without Б3 since July
        ("ШЧ-4", 48, 48, "usual"),  # Б3 brings its past along
        ("ШЧ-5", 28, 28, "usual"),  # the 4 of Новая stand on both sides
        ("ШЧ-6", 10, 40, "better"),
    ],
)
def test_the_year_so_far_against_the_same_months_of_its_objects_past(box, unit, failures, expected, past):
    columns = "failures12", "expected_failures12", "against_past"
    assert standing(box, unit, "2017-10", *columns) == (failures, approx(expected), past)


def test_a_part_of_a_year_is_the_year_so_far_and_a_part_of_a_month_is_pro_rated(box):
    for period in ("2017-06", "2017-Q2", "2017-H1"):
        assert standing(box, "ШЧ-2", period, "indicator", "actual", "failures12") == ("loss_h", 12 + 11 * 4 + 30, 24)
    for period in ("2017-11", "2017-Q4", "2017"):
        assert standing(box, "ШЧ-2", period, "failures12", "expected_failures12") == (42, approx(40 + 4 * 9 / 30))
    assert standing(box, "ШЧ-5", "2017-10", "not_compared") == (4,)


def test_the_three_statements_answer_different_questions(box):
    columns = "met", "against_past", "against_peers"
    assert standing(box, "ШЧ-2", "2017", *columns) == (False, "usual", "usual")
    assert standing(box, "ШЧ-3", "2016", *columns) == (False, "usual", "worse")
    assert standing(box, "ШЧ-4", "2016", *columns) == (True, "usual", "usual")
    assert standing(box, "ШЧ-4", "2015", *columns) == (None, None, None)


def test_an_objects_change_is_split_into_count_and_cost(box):
    def split(name, period="2017-Q1", **more):
        [row] = records(box, "loss_changes", object=name, period=period, **more)
        return [
            row[name] for name in ("failures12_before", "failures12", "by_count_h", "by_severity_h", "came_or_left")
        ]

    assert split("А1") == [6, 15, 9, 0, None]
    assert split("А2") == [6, 6, 0, 5 * 3 + 29, None]
    assert split("Б5") == [6, 4, -2, 0, "left"]
    assert split("Б3", "2017-Q3", unit="ШЧ-3") == [6, 0, -6, 0, "left"]
    assert split("Б3", "2017-Q3", unit="ШЧ-4") == [0, 6, 6, 0, "came"]
    assert split("Б1", "2017") == [21, 21, 0, 0, None], "up to 9 November of both years"


def test_a_scopes_change_shows_what_came_and_left_apart(box):
    parts = change(box, "2017-Q3", scope="unit", unit="ШЧ-5")
    assert [parts[part, None] for part in ("total", "stayed", "came", "left")] == [-4, 0, 2, -6]
    parts = change(box, "2017-Q3", scope="railway")  # Б3 has only moved within it
    assert [parts[part, None] for part in ("total", "came", "left")] == [9 + 18 - 10 + 2 - 6, 2, -6]
    assert [parts["object", "А2"], parts["device", "signal"], parts["device", "points"]] == [18, 9, 8]
    [event] = records(box, "scope_loss_changes", period="2017", scope="network", part="event", place=1)
    assert (event["name"], str(event["started_at"]), event["change_h"]) == ("А2", "2017-03-05 10:00:00", 30)


@pytest.mark.parametrize("parts", [("count", "severity"), ("object", "other_objects"), ("device", "other_devices")])
def test_the_parts_add_up_to_the_change_of_rollups(box, parts):
    summed = f"""
        SELECT period, scope, unit, sum(change_h) FROM scope_loss_changes JOIN periods USING (period)
        WHERE complete AND part IN {(*parts, "came", "left")} GROUP BY ALL ORDER BY ALL
    """
    whole = """
        SELECT period, scope, unit, actual - actual_before FROM scope_changes JOIN periods USING (period)
        WHERE complete AND indicator = 'loss_h' ORDER BY period::VARCHAR, scope::VARCHAR, unit
    """
    assert box.rows(summed) == [(*key, approx(value, abs=1e-9)) for *key, value in box.rows(whole)]


def test_missing_exports_make_nothing_better(tmp_path):
    def silent(day, name):
        return between("2016-03-01", "2016-05-31")(day) or (day >= date(2017, 7, 1) and name[-1] in "АВДЖИ")

    box = steady(tmp_path, failures=silent, delays=between("2015-01-01", "2015-12-31")).build(
        *TABLES, as_of="2018-01-01"
    )
    assert standing(box, "ШЧ-2", "2016", "met", "against_past") == (None, "usual")
    assert standing(box, "ШЧ-2", "2017", "against_past") == ("usual",)
    assert standing(box, "ШЧ-1", "2017-09", "against_past") == ("usual",)
    assert standing(box, "ШЧ-1", "2015", "indicator") == ("lambda12",)
    assert not box.rows("FROM standings WHERE 'better' IN (against_past, against_peers)")
    assert not records(box, "loss_changes", period="2017-04")
    assert box.rows("SELECT sum(failures12_before), count(loss_h) FROM loss_changes WHERE period = '2015'") == [
        (365, 0)
    ]


def test_a_summary_table_is_the_past_of_the_first_year_of_events(tmp_path):
    """The real table has 2,527 failures 1–2 in three years."""
    box = Sandbox(tmp_path)
    box.put_real_table()
    box.settings("data_start = 2017-01-01\ndata_end = 2017-12-31")
    put_events(box, {"АБРОСОВО": [kasant("10:00", "11:00")]})
    box.build("standings", as_of="2018-01-01")
    [row] = records(box, "standings", period="2017", scope="network")
    assert (row["expected_failures12"], row["against_past"]) == (approx(2527 / 3, rel=0.001), "better")
    assert standing(box, "ШЧ-10", "2014-2016", "against_past", "against_peers") == (None, "usual")
