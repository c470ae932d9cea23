"""The dated register, by hand: moves, changes of class, and objects that open and close."""

import shutil
from datetime import datetime

import pytest
from pytest import approx

from railrel_pipeline.cli import main
from railrel_pipeline.core.messages import UserError
from tests.helpers import tiny
from tests.helpers.cases import REGISTERED, delay, kasant, one, pick, put_events, records, table
from tests.helpers.sandbox import FIXTURES, Sandbox, graph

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
    return box.build("tenures", "traffic", "rollups", "risk_rollups", "scope_risks", "progress", as_of="2018-01-01")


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


def rollup(box, period, indicator, scope="unit", **names):
    return one(box, "rollups", period=period, indicator=indicator, scope=scope, **names)


def test_a_longer_period_adds_up_the_months_of_each_holder(dated):
    # The failure of 20 July stays with ШЧ-1, which held the object on 1 July.
    losses = {unit: rollup(dated, "2017", "loss_h", unit=unit) for unit in ("ШЧ-1", "ШЧ-2")}
    assert [row["actual"] for row in losses.values()] == [1 + 4, 8]
    assert [row["objects"] for row in losses.values()] == [2, 5]
    allowed = {row["object"]: row["loss_per_year_h"] for row in records(dated, "norms_in_force", norm_year=2017)}
    assert losses["ШЧ-1"]["norm"] == approx(allowed["stays"] + allowed["moves"] * 212 / 365)
    for unit, year in losses.items():
        months = [rollup(dated, f"2017-{month:02}", "loss_h", unit=unit) for month in range(1, 13)]
        assert (year["actual"], year["norm"]) == approx(tuple(sum(m[c] for m in months) for c in ("actual", "norm")))
    rate = rollup(dated, "2017", "lambda12", unit="ШЧ-1")
    assert pick(rate, "events", "actual") == approx((2, 1 / 8759 + 1 / (212 * 24 - 2) * 212 / 365))
    assert rollup(dated, "2017-Q3", "repair12_h", unit="ШЧ-2")["actual"] == approx(3)


def test_a_move_within_a_railway_changes_nothing_above_the_units(dated):
    for scope in ("railway", "network"):
        rate = rollup(dated, "2017", "lambda12", scope)
        assert pick(rate, "actual", "objects", "objects_exceeding") == approx((1 / 8759 + 2 / 8755, 6, 1))
        assert sum(row["objects"] for row in records(dated, "risk_rollups", period="2017", scope=scope)) == 6


def test_a_moved_object_over_its_norm_counts_in_both_units(dated):
    assert [rollup(dated, "2017", "lambda12", unit=unit)["objects_exceeding"] for unit in ("ШЧ-1", "ШЧ-2")] == [1, 1]
    assert [rollup(dated, "2017-08", "loss_h", unit=unit)["objects_exceeding"] for unit in ("ШЧ-1", "ШЧ-2")] == [0, 1]


def test_a_section_is_a_scope_where_the_register_names_one(dated):
    assert dated.rows("SELECT DISTINCT railway, unit, section FROM rollups WHERE scope = 'section'") == [
        ("Окт", "ШЧ-1", "Север")
    ]
    assert not dated.rows("FROM rollups WHERE scope <> 'section' AND section IS NOT NULL")
    assert rollup(dated, "2017", "loss_h", "section")["actual"] == 5
    assert pick(one(dated, "scope_risks", period="2017", scope="section"), "frequency", "loss_per_failure_h") == (
        2,
        2.5,
    )


def test_a_window_keeps_the_losses_and_the_last_norms_of_a_closed_object(dated):
    network = rollup(dated, "2015-2017", "loss_h", "network")
    norms = "SELECT object, arg_max(loss_per_year_h, norm_year) FROM norms_in_force GROUP BY object"
    hours = dict(dated.rows("SELECT object, hours FROM actuals WHERE period = '2015-2017'"))
    assert network["actual"] == 3 + 12 + 16
    assert network["norm"] == approx(sum(allowed * hours[name] / 8760 for name, allowed in dated.rows(norms)))


def test_the_year_so_far_ends_with_the_object(dated):
    rows = records(dated, "progress", object="closes", indicator="lambda12")
    assert [pick(row, "period", "actual") for row in rows][2:] == [("2016-03", 0), ("2016-04", 1)]


def test_a_whole_dated_register_raises_no_doubt(dated):
    assert [text for text in dated.warnings() if "row" in text and "register" in text] == []


def test_dated_rows_that_may_be_slips_are_warned_of(tmp_path):
    box = Sandbox(tmp_path)
    late = {"valid_from": "2017-01-01"}
    rows = [
        ("stays", {**late, "commissioned": "1998-01-01"}),
        ("closes", late),
        ("moves", FIRST),
        ("moves", {**late, "unit": "ШЧ-2"}),
        ("mvoes", {**late, **SECOND}),
        ("new", {**late, "commissioned": "2017-01-01"}),
    ]
    put_rows(box, rows)
    put_events(box, EVENTS)
    said = " ".join(box.build("periods").warnings())
    assert "used for the earlier time too: stays." in said
    assert "earlier failures do not count: closes." in said
    assert "taken for new objects: mvoes." in said
    assert "that the row before it gave: moves." in said


MOVED = tiny.OBJECTS.replace("Бор,3,2,1,24,ШЧ-2", "Бор,4,2,1,24,ШЧ-1")
DATED = """
    object,line_class,specialisation,regulation_repair_h,train_pairs,unit,valid_from
    Бор,4,2,1,24,ШЧ-1,2017-01-01
"""


def rewritten(box):
    return [text for text in box.build("periods", as_of=tiny.AS_OF).warnings() if "undated change" in text]


@pytest.mark.slow
def test_an_undated_change_of_an_approved_year_names_objects_and_units(tmp_path):
    box = tiny.fill(Sandbox(tmp_path))
    tiny.run(box, *graph().upstream(["risk_matrix", "input_files"]), as_of=tiny.AS_OF)
    assert main(["--project", str(box.root), "approve", "2017"]) == 0
    box.put("objects", DATED, "later.csv")
    assert rewritten(box) == []
    box.put("objects", MOVED, "synthetic.csv")
    (box.root / "inbox/objects/later.csv").unlink()
    [warning] = rewritten(box)
    assert "2017 is approved" in warning
    assert "Objects: Бор (unit ШЧ-2 → ШЧ-1, line class 3 → 4). Units: ШЧ-1, ШЧ-2." in warning

    box.put("objects", tiny.OBJECTS.replace("Анино : Бор,1,2,2,48,ШЧ-1", "Юг,1,2,2,48,ШЧ-3"), "synthetic.csv")
    box.put("objects", DATED.replace("Бор,4,2,1,24,ШЧ-1", "Север,4,2,1,24,ШЧ-4"), "later.csv")
    [warning] = rewritten(box)
    assert "Objects: Юг (added); Анино : Бор (removed). Units: ШЧ-1, ШЧ-3." in warning


@pytest.mark.parametrize(
    ("file", "found"),
    [("synthetic_2.csv", "Бор (unit ШЧ-2 → ШЧ-1, line class 3 → 4)"), ("synthetic.csv", "Бор (line class 3 → 4)")],
    ids=["the approved file is still there", "it is gone, and nothing is published"],
)
def test_an_approval_of_format_1_warns_as_far_as_it_can(tmp_path, file, found):
    box = tiny.fill(Sandbox(tmp_path))
    shutil.copytree(FIXTURES / "synthetic_approval/2017-v1", box.project.approved / "2017-v1")
    assert rewritten(box) == []
    box.put("objects", MOVED, file)
    [warning] = rewritten(box)
    assert f"Objects: {found}." in warning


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
