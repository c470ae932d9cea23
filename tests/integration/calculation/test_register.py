"""The dated register, by hand: moves, changes of class, and objects that open and close."""

from datetime import datetime

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.cases import REGISTERED, delay, kasant, one, pick, put_events, records, table
from tests.helpers.sandbox import Sandbox

FIRST = {"railway": "Окт", "unit": "ШЧ-1", "section": "Север"}
SECOND = {"railway": "Окт", "unit": "ШЧ-2"}
ROWS = [
    ("stays", FIRST),
    ("moves", FIRST),
    ("moves", {**SECOND, "valid_from": "2017-07-15"}),
    ("reclassed", SECOND),
    ("reclassed", {**SECOND, "valid_from": "2016-01-02", "line_class": 4, "regulation_repair_h": 3, "train_pairs": 6}),
    ("visits", SECOND),
    ("visits", {**FIRST, "valid_from": "2017-03-02"}),
    ("visits", {**SECOND, "valid_from": "2017-03-20"}),
    ("closes", {**SECOND, "decommissioned": "2016-04-11"}),
    ("opens", {**SECOND, "valid_from": "2016-04-11", "line_class": 5}),
    ("renewed", SECOND),
    ("renewed", {**SECOND, "valid_from": "2017-05-01", "commissioned": "2017-05-01"}),
]


def failure(day, hours, loss_h):
    start = f"{day} 10:00"
    return [kasant(start, f"{day} {10 + hours}:00"), delay("kasant", start, 101, loss_h)]


EVENTS = {
    "stays": [*failure("2015-05-05", 1, 1), *failure("2016-05-05", 1, 1), *failure("2017-05-05", 1, 1)],
    "moves": [*failure("2017-07-20", 2, 4), *failure("2017-08-01", 3, 8)],
    "closes": [kasant("2016-04-10 22:00", "2016-04-11 05:00"), *failure("2015-02-02", 1, 16)],
}


def put_rows(box, rows, name="a.csv"):
    box.put("objects", table([{"object": label, **REGISTERED, **cells} for label, cells in rows]), name)


@pytest.fixture(scope="module")
def dated(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("dated"))
    put_rows(box, ROWS)
    put_events(box, EVENTS)
    return box.build("tenures", "traffic", "rollups", "risk_rollups", as_of="2018-01-01")


def test_a_month_belongs_to_the_holder_of_its_first_day(dated):
    august = datetime(2017, 8, 1)
    moves = [pick(row, "unit", "since", "until") for row in records(dated, "tenures", object="moves")]
    assert moves == [("ШЧ-1", None, august), ("ШЧ-2", august, None)]
    for name in ("visits", "reclassed", "opens"):
        assert pick(one(dated, "tenures", object=name), "unit", "since", "until") == ("ШЧ-2", None, None)


def test_objects_and_traffic_are_as_of_the_day(dated):
    assert one(dated, "objects", object="moves")["unit"] == "ШЧ-2"
    assert one(dated, "traffic", object="reclassed")["trains_per_day"] == 6


def test_norms_use_the_row_of_1_january_or_of_commissioning(dated):
    def inputs(name, year):
        rate = one(dated, "functional_norms", object=name, norm_year=year)
        repair = one(dated, "repair12_norms", object=name, norm_year=year)
        return rate["line_group"], rate["trains_per_day"], repair["regulation_repair_h"]

    assert inputs("reclassed", 2016) == ("3", 24, 2)
    assert inputs("reclassed", 2017) == ("4", 6, 3)
    assert inputs("opens", 2016) == ("5", 24, 2)


def test_a_closed_object_is_judged_while_it_lived(dated):
    periods = {row["period"] for row in records(dated, "verdicts", object="closes")}
    assert periods == {"2016-01", "2016-02", "2016-03", "2016-04", "2016-Q1", "2016-Q2", "2016-H1", "2016"}
    assert [row["norm_year"] for row in records(dated, "norms_in_force", object="closes")] == [2016]
    april = one(dated, "actuals", object="closes", period="2016-04")
    assert pick(april, "hours", "failures12", "downtime12_h", "repair12_h") == (240, 1, 2, 7)
    window = one(dated, "actuals", object="closes", period="2015-2017")
    assert pick(window, "hours", "failures12", "loss_h") == (8760 + 101 * 24, 2, 16)


def test_an_object_exists_from_its_first_row_and_new_equipment_keeps_its_past(dated):
    assert one(dated, "actuals", object="opens", period="2016-04")["hours"] == 20 * 24
    assert not records(dated, "actuals", object="opens", period="2016-03")
    assert one(dated, "actuals", object="renewed", period="2015")["hours"] == 8760


def test_russian_headings_and_a_later_file(tmp_path):
    box = Sandbox(tmp_path)
    heading = "Объект;ШЧ;Участок;Класс линии;Регламентное время, ч;Пар поездов;Действует с;Выведен из эксплуатации\n"
    box.put("objects", heading + "Мга;ШЧ-6;Южный;3;2;24;;\nМга;ШЧ-5;Южный;3;2;24;01.03.2018;\n", "1.csv")
    box.put("objects", heading + "МГА;ШЧ-4;Западный;3;2;24;01.03.2018;01.01.2020\n", "2.csv")
    box.build("objects", as_of="2018-02-01")
    rows = box.rows("SELECT object, unit, section, year(decommissioned), file FROM register_rows ORDER BY file")
    assert rows == [("МГА", "ШЧ-6", "Южный", 2020, "1.csv"), ("МГА", "ШЧ-4", "Западный", 2020, "2.csv")]
    assert box.rows("SELECT object, unit FROM objects") == [("МГА", "ШЧ-6")]


def test_impossible_dates_are_rejected_with_their_row(tmp_path):
    box = Sandbox(tmp_path)
    bad = [
        ("backwards", {"commissioned": "2017-01-01", "decommissioned": "2016-01-01"}),
        ("late", {"valid_from": "2017-01-01", "decommissioned": "2016-01-01"}),
        ("twice", {"valid_from": "2017-01-01", "unit": "ШЧ-1"}),
        ("twice", {"valid_from": "2017-01-01", "unit": "ШЧ-2"}),
    ]
    put_rows(box, [*bad, *((f"good {i}", {}) for i in range(100))])
    box.build("rejected_rows")
    reasons = dict(box.rows("SELECT row, reason FROM rejected_rows"))
    assert set(reasons) == {2, 3, 4, 5}
    assert "must come after the day of commissioning" in reasons[2]
    assert "after the object was decommissioned" in reasons[3]


def test_a_row_that_outlives_an_earlier_decommissioning_stops_the_run(tmp_path):
    box = Sandbox(tmp_path)
    put_rows(box, [("Мга", {"decommissioned": "2017-06-30"}), ("Мга", {"valid_from": "2017-07-01"})])
    with pytest.raises(UserError, match=r"a\.csv, row 3: Мга has a row from 2017-07-01.*on 2017-06-30"):
        box.build("objects")
