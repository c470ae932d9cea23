"""Corrections: which failure each one names, what it changes, and what is said when it cannot be applied."""

import pytest

from railrel_pipeline.cli.explanation.corrections import told
from railrel_pipeline.core.messages import UserError
from tests.helpers.cases import (
    amend,
    asu,
    at,
    delay,
    exclude,
    kasant,
    one,
    pick,
    project,
    put_corrections,
    put_events,
    records,
    stdm,
)

ONE = [kasant("10:00", "11:00", 2)]
OVERLAPPING = [kasant("10:00", "12:00", 2, id="A1"), kasant("11:00", "13:00", 2, id="A11")]
BOTH = [("10:00", 2, 2, 0), ("11:00", 2, 2, 0)]
DELAYED = [*ONE, delay("kasant", "10:00", 101, 1, "reception"), delay("kasat", "10:30", 103, 3)]
UNCHANGED = [("10:00", 1, 2, 0)]

# The rows of each case, its corrections, their fates, and the failures left as (start, hours, category, train-hours).
CASES = {
    "excluded with its twins and delays": (
        [*DELAYED, asu("10:10", "11:30"), stdm("10:20", "10:40")],
        [exclude("11:15")],
        ["applied"],
        [],
    ),
    "moved": (DELAYED, [amend("10:00", new_object="новый  объект")], ["applied"], []),
    "a shorter duration": (
        [*ONE, asu("10:10", "15:00")],
        [amend("14:00", duration_h=0.5)],
        ["applied"],
        [("10:00", 0.5, 2, 0)],
    ),
    "an end for an open failure": ([kasant("10:00", None, 2)], [amend("10:30", duration_h=1)], ["applied"], UNCHANGED),
    "raised from category 3": (
        [kasant("10:00", "11:00", 3), delay("kasant", "10:00", 101, 2)],
        [amend("10:00", category=1)],
        ["applied"],
        [("10:00", 1, 1, 2)],
    ),
    "lowered to category 3": (DELAYED, [amend("10:00", category=3)], ["applied"], [("10:00", 1, 3, 0)]),
    "other losses": (DELAYED, [amend("10:00", loss_h=2)], ["applied"], [("10:00", 1, 2, 2)]),
    "no losses": (DELAYED, [amend("10:00", loss_h=0)], ["applied"], UNCHANGED),
    "losses without delays": (ONE, [amend("11:00", loss_h=1.5)], ["applied"], [("10:00", 1, 2, 1.5)]),
    "two amendments add up": (
        [kasant("10:00", "11:00", 3)],
        [amend("10:00", loss_h=1), amend("10:30", category=2)],
        ["applied", "applied"],
        [("10:00", 1, 2, 1)],
    ),
    "a start typed without its seconds": ([kasant("10:00:40", "11:00")], [exclude("10:00")], ["applied"], []),
    "one ends as the next starts": ([*ONE, kasant("11:00", "12:00")], [exclude("11:00")], ["applied"], UNCHANGED),
    "beside one that does not count": (
        [*ONE, kasant("09:00", "12:00", cause="external")],
        [exclude("10:30")],
        ["applied"],
        [],
    ),
    "told apart by id": (OVERLAPPING, [exclude("11:30", id="A1")], ["applied"], BOTH[1:]),
    "its delays do not pass to another": (
        [*OVERLAPPING, delay("kasat", "11:30", 101, 5)],
        [exclude("10:30")],
        ["applied"],
        BOTH[1:],
    ),
    "several": (OVERLAPPING, [exclude("11:30")], ["several_failures"], BOTH),
    "too late": (ONE, [exclude("11:01")], ["no_failure"], UNCHANGED),
    "long after an open failure": (
        [kasant("10:00", None, 2)],
        [exclude("2017-03-12 10:00")],
        ["no_failure"],
        [("10:00", None, 2, 0)],
    ),
    "not yet": (ONE, [exclude("2031-01-01 10:00")], ["after_as_of"], UNCHANGED),
    "external": ([kasant("10:00", "11:00", cause="external")], [amend("10:00", category=2)], ["not_counted"], []),
    "disagreeing": (ONE, [amend("10:00", category=1), amend("10:30", category=3)], ["conflicting"] * 2, UNCHANGED),
    "amended and excluded": (
        ONE,
        [amend("10:00", category=1), exclude("10:00")],
        ["excluded_by_another", "applied"],
        [],
    ),
    "losses for category 3": (
        [kasant("10:00", "11:00", 3)],
        [amend("10:00", loss_h=1)],
        ["category_3"],
        [("10:00", 1, 3, 0)],
    ),
    "moved to a closed object": (ONE, [amend("10:00", new_object="closed")], ["not_in_service"], UNCHANGED),
    "closed": (ONE, [amend("10:00", new_object="busy")], ["applied"], []),
}
OTHERS = {"НОВЫЙ ОБЪЕКТ": [], "busy": [asu("10:30", "11:30")]}


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    rows = {name: case[0] for name, case in CASES.items()} | OTHERS
    box = project(tmp_path_factory.mktemp("corrected"), rows, register={"closed": {"decommissioned": "2017-01-01"}})
    put_corrections(box, {name: case[1] for name, case in CASES.items()} | {"nowhere": [exclude("10:00")]})
    return box.build("corrections", "row_fates", "contradictions")


@pytest.mark.parametrize("case", CASES)
def test_fates_and_failures(corrected, case):
    *_, fates, failures = CASES[case]
    found = sorted(records(corrected, "corrections", object=case), key=lambda row: row["row"])
    assert [pick(row, "fate", "applied") for row in found] == [(fate, fate == "applied") for fate in fates]
    left = [
        pick(f, "started_at", "duration_h", "category", "loss_h") for f in records(corrected, "failures", object=case)
    ]
    assert left == [(at(start), *rest) for start, *rest in failures]


def test_a_moved_failure_takes_its_delays_along(corrected):
    assert pick(one(corrected, "failures", object="НОВЫЙ ОБЪЕКТ"), "loss_h", "corrected") == (4, True)
    assert one(corrected, "incidents", object="НОВЫЙ ОБЪЕКТ")["started_at"] == at("10:00")


def test_each_of_two_amendments_has_only_its_own_change(corrected):
    rows = sorted(records(corrected, "corrections", object="two amendments add up"), key=lambda row: row["row"])
    assert [told(row).partition(". Reason")[0] for row in rows] == ["train-hours 0 → 1", "category 3 → 2"]


def test_new_losses_keep_the_shares_of_the_delays(corrected):
    kinds = ("loss_reception_h", "loss_departure_h", "loss_passage_h")
    assert pick(one(corrected, "failures", object="other losses"), *kinds) == (0.5, 0, 1.5)
    assert pick(one(corrected, "failures", object="losses without delays"), *kinds) == (0, 0, 1.5)


@pytest.mark.parametrize(
    ("case", "before", "after"),
    [
        ("excluded with its twins and delays", (2, 1.5, 4), (None, None, None)),
        ("raised from category 3", (3, 1, 0), (1, 1, 2)),
        ("lowered to category 3", (2, 1, 4), (3, 1, 0)),
        ("other losses", (2, 1, 4), (2, 1, 2)),
        ("a shorter duration", (2, 5, 0), (2, 0.5, 0)),
        ("too late", (None, None, None), (None, None, None)),
    ],
)
def test_values_before_and_after(corrected, case, before, after):
    row = one(corrected, "corrections", object=case)
    assert pick(row, "category_before", "duration_before_h", "loss_before_h") == before
    assert pick(row, "category_after", "duration_after_h", "loss_after_h") == after


def test_the_rows_of_an_excluded_failure_are_accounted_for(corrected):
    case = "excluded with its twins and delays"
    fates = {pick(row, "source", "fate", "reason") for row in records(corrected, "failure_fates", object=case)}
    assert fates == {("kasant", "filtered", "excluded"), ("asu_sh2", "merged", "twin"), ("stdm", "merged", "twin")}
    assert [row["reason"] for row in records(corrected, "delays", object=case)] == ["failure_dropped"] * 2


def test_what_a_correction_settles_is_no_contradiction(corrected):
    for case in ("an end for an open failure", "lowered to category 3", "closed"):
        assert records(corrected, "contradictions", object=case) == []


def test_each_unapplied_correction_is_warned_of_with_its_row(corrected):
    warnings = [text for text in corrected.warnings() if "is not applied" in text]
    unapplied = corrected.rows("SELECT row FROM corrections WHERE NOT applied ORDER BY row")
    assert [text.split(":")[0] for text in warnings] == [f"reference/corrections.csv, row {n}" for (n,) in unapplied]
    assert [text for text in warnings if "(too late," in text and "nearest failure starts at 10.03.2017 10:00" in text]
    assert [text for text in warnings if "(nowhere," in text and "not in the register" in text]


def test_a_move_onto_another_failure_is_warned_of(corrected):
    [warning] = [text for text in corrected.warnings() if "Both count" in text]
    assert "moves to busy" in warning


def test_a_moment_or_an_id_that_may_be_a_slip_is_warned_of(tmp_path):
    night = [kasant("2017-03-09 22:00", "03:00")]
    cases = {
        "a date alone": ([*night, kasant("15:00", "16:00")], exclude("00:00")),
        "one failure at midnight": (night, exclude("00:00")),
        "a mistyped year": (ONE, exclude("2071-03-10 10:00")),
        "a later failure": ([kasant("2017-05-10 10:00", "2017-05-10 11:00")], exclude("2017-05-10 10:30")),
        "another id": (OVERLAPPING, exclude("11:30", id="A2")),
        "an id with its system": (OVERLAPPING, exclude("11:30", id="kasant:A1")),
    }
    box = project(tmp_path, {name: rows for name, (rows, _) in cases.items()})
    put_corrections(box, {name: [correction] for name, (_, correction) in cases.items()})
    box.build("corrections", as_of="2017-04-01")
    assert one(box, "failures", object="an id with its system")["ids"] == "kasant:A11"
    said = dict(
        text.removeprefix("reference/corrections.csv, ").split(": ", 1)
        for text in box.warnings()
        if "corrections.csv" in text
    )
    assert sorted(said) == ["row 2", "row 4", "row 6"]
    assert "acts on the failure of 09.03.2017 22:00, and not on that of 10.03.2017 15:00" in said["row 2"]
    assert "Its nearest failure starts at 10.03.2017 10:00" in said["row 4"]
    assert "its id is not A2" in said["row 6"]


def test_a_correction_in_russian_survives_a_new_export(tmp_path):
    box = project(tmp_path, {"ЛУГА": [kasant("10:00", "11:00", 2, id=5)]})
    box.write("reference/aliases.csv", "alias;object\nЛУГА-1;ЛУГА\n")
    headings = "Действие;Объект;Начало;Причина;Категория;Продолжительность, мин;Потери, поездо-ч;Автор;Дата решения\n"
    row = "Исправить;Луга-1;10.03.2017 10:30;Акт № 4;1;45;1,25;ШЧГ;20.03.2017\n"
    box.write("reference/corrections.csv", (headings + row).encode("cp1251"))
    put_events(box, {"ЛУГА": [kasant("09:50", "11:20", 2, id=5, file="b.csv"), asu("10:00", "12:00")]})
    failure = one(box.build("corrections"), "failures")
    assert pick(failure, "started_at", "duration_h", "category", "loss_h") == (at("09:50"), 0.75, 1, 1.25)
    assert pick(one(box, "corrections"), "object", "reason", "author") == ("ЛУГА", "Акт № 4", "ШЧГ")


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        (exclude("10:00", reason=""), "reason"),
        (exclude("10:00", action="delete"), "not one of exclude, amend"),
        (exclude("10:00", category=1), "takes no new values"),
        (amend("10:00"), "nothing to amend"),
        (amend("10:00", category=4), "category"),
        (amend("10:00", duration_h=-1), "duration"),
        (amend("10:00", category=3, loss_h=1), "has no losses"),
        (amend("10:00", new_object="НЕТ ТАКОГО"), "new_object = 'НЕТ ТАКОГО': not in the register"),
    ],
)
def test_a_bad_row_stops_the_run(tmp_path, correction, cause):
    box = project(tmp_path, {"А": []})
    put_corrections(box, {"А": [exclude("09:00"), correction]})
    with pytest.raises(UserError, match=f"(?s)corrections.csv.*row 3.*{cause}"):
        box.build("raw_corrections")


def test_a_column_that_has_no_effect_is_warned_of(tmp_path):
    box = project(tmp_path, {"А": []})
    put_corrections(box, {"А": [amend("10:00", category=1, ended_at=at("12:00"), **{"№ п/п": 1})]})
    box.write("reference/aliases.csv", "alias;object;rows;Дата\nА1;А;5;01.07.2017\n")
    unread = [text.split(" is not read")[0] for text in box.build("raw_corrections").warnings() if "no effect" in text]
    assert unread == ["reference/aliases.csv: the column 'Дата'", "reference/corrections.csv: the column 'ended_at'"]


def test_a_correction_follows_a_change_of_the_aliases(tmp_path):
    box = project(tmp_path, {"А": [kasant("10:00", "11:00")]})
    put_corrections(box, {"А1": [exclude("10:00")]})
    assert one(box.build("corrections"), "corrections")["fate"] == "unknown_object"
    box.write("reference/aliases.csv", "alias;object\nА1;А\n")
    assert records(box.build("corrections"), "failures") == []
