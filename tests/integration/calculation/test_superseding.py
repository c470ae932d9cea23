"""Overlapping and corrected exports, the as-of date, and the fate of every row."""

import pytest

from tests.helpers.cases import asu, at, delay, ek_asui, kasant, one, pick, prefailure, project, records, stdm

LATER = {"file": "b.csv"}

# The rows of each case, then its failures as (start, end, category, train-hours).
FAILURES = {
    "a later file corrects the end and category": (
        [kasant("10:00", None, 2), kasant("10:00", "11:00", 1, **LATER)],
        [("10:00", "11:00", 1, 0)],
    ),
    "the name decides and not the length": (
        [asu("10:00", "10:30", file="c.csv"), asu("10:00", "12:00", **LATER), asu("10:00", "11:00")],
        [("10:00", "10:30", 1, 0)],
    ),
    "a later file gives an external cause": (
        [kasant("10:00", "11:00"), kasant("10:00", "11:00", cause="external", **LATER)],
        [],
    ),
    "a later file withdraws the external cause": (
        [kasant("10:00", "11:00", cause="external"), kasant("10:00", "11:00", cause="design", **LATER)],
        [("10:00", "11:00", 1, 0)],
    ),
    "a later file changes the status": ([stdm("10:00", "11:00"), stdm("10:00", "11:00", status="false", **LATER)], []),
    "what a later file lacks stays": (
        [asu("10:00", "11:00"), asu("12:00", "13:00", **LATER)],
        [("10:00", "11:00", 1, 0), ("12:00", "13:00", 1, 0)],
    ),
    "an id lets the start be corrected": (
        [kasant("10:00", "11:00", id=1), kasant("09:00", "11:00", id=1, **LATER)],
        [("09:00", "11:00", 1, 0)],
    ),
    "two ids at one start are two events": (
        [kasant("10:00", "11:00", id=2), kasant("10:00", "12:00", id=3, **LATER)],
        [("10:00", "11:00", 1, 0), ("10:00", "12:00", 1, 0)],
    ),
    "an id that only the later file has": (
        [kasant("10:00", "11:00"), kasant("10:00", "12:00", id=4, **LATER)],
        [("10:00", "12:00", 1, 0)],
    ),
    "an id that only the earlier file has": (
        [kasant("10:00", "11:00", id=5), kasant("10:00", "12:00", **LATER)],
        [("10:00", "12:00", 1, 0)],
    ),
    "moved from here": ([kasant("10:00", "11:00", id=6)], []),
    "moved to here": ([kasant("10:00", "11:00", id=6, **LATER)], [("10:00", "11:00", 1, 0)]),
    "an id means nothing in another source": (
        [kasant("10:00", "11:00", id=7), asu("12:00", "13:00", id=7, **LATER)],
        [("10:00", "11:00", 1, 0), ("12:00", "13:00", 1, 0)],
    ),
    "the later file supplies all rows of a start": (
        [asu("10:00", "11:00"), asu("10:00", "10:15", **LATER), asu("10:00", "10:45", **LATER)],
        [("10:00", "10:15", 1, 0), ("10:00", "10:45", 1, 0)],
    ),
    "delays are corrected train by train": (
        [
            kasant("10:00", "11:00"),
            *[delay("kasant", "10:00", 101, 1), delay("kasant", "10:00", 103, 2)],
            delay("kasant", "10:00", 101, 4, "reception", **LATER),
        ],
        [("10:00", "11:00", 1, 6)],
    ),
    "trains that share their failure's id are corrected one by one": (
        [
            kasant("10:00", "11:00"),
            *[delay("kasant", "10:00", 101, 1, id=70), delay("kasant", "10:00", 103, 2, id=70)],
            delay("kasant", "10:00", 101, 4, id=70, **LATER),
        ],
        [("10:00", "11:00", 1, 2 + 4)],
    ),
    "another description is the same failure": (
        [kasant("10:00", "11:00", description="Обрыв"), kasant("10:00", "12:00", description="Пробой", **LATER)],
        [("10:00", "12:00", 1, 0)],
    ),
    "a corrected start does not double the trains listed again": (
        [
            *[kasant("10:00", "11:00", id=9), kasant("09:50", "11:00", id=9, **LATER)],
            *[delay("kasant", "10:00", 101, 1), delay("kasant", "10:00", 103, 2), delay("kasat", "10:00", 105, 4)],
            *[delay("kasant", "09:50", 101, 8, **LATER), delay("kasat", "09:50", 105, 16, **LATER)],
        ],
        [("09:50", "11:00", 1, 2 + 8 + 16)],
    ),
    "a prefailure does not replace a failure": (
        [stdm("10:00", "11:00"), prefailure("10:00", "1.1", **LATER)],
        [("10:00", "11:00", 3, 0)],
    ),
    "starts just before the date": (
        [kasant("2017-05-31 23:59", "2017-06-01 02:00"), delay("kasant", "2017-05-31 23:59", 101, 1)],
        [("2017-05-31 23:59", "2017-06-01 02:00", 1, 1)],
    ),
    "starts on the date": ([kasant("2017-06-01 00:00", "2017-06-01 02:00")], []),
    "corrected to after the date": (
        [kasant("10:00", "11:00", id=8), kasant("2017-07-01 10:00", "2017-07-01 11:00", id=8, **LATER)],
        [],
    ),
}

# The rows of each case, and how many incidents count.
INCIDENTS = {
    "a prefailure in two files": ([prefailure(code="1.1"), prefailure(code="1.1", **LATER)], 1),
    "two codes at one time": ([prefailure(code="1.1"), prefailure(code="1.6", **LATER)], 2),
    "two wordings at one time": (
        [prefailure(description="Неисправность САУТ"), prefailure(description="Повышенное напряжение", **LATER)],
        2,
    ),
    "a deviation closed in the later file": ([ek_asui(code=3), ek_asui(code=3, duration_h=30, **LATER)], 1),
    "twice in each of two files": ([*[ek_asui(code=3)] * 2, *[ek_asui(code=3, **LATER)] * 2], 2),
    "an id lets the code be corrected": ([ek_asui(code=3, id=1), ek_asui(code=2, id=1, **LATER)], 0),
    "incidents around the date": (
        [
            make(time, code)
            for make, code in ((prefailure, "1.1"), (ek_asui, 3))
            for time in ("2017-05-31 23:59", "2017-06-01")
        ],
        2,
    ),
}


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    cases = {name: rows for name, (rows, _) in (FAILURES | INCIDENTS).items()}
    return project(tmp_path_factory.mktemp("corrected"), cases).build("incidents", "row_fates", as_of="2017-06-01")


@pytest.mark.parametrize("case", FAILURES)
def test_failures(corrected, case):
    found = [
        pick(f, "started_at", "ended_at", "category", "loss_h") for f in records(corrected, "failures", object=case)
    ]
    assert sorted(found) == [(at(start), at(end), *rest) for start, end, *rest in FAILURES[case][1]]


@pytest.mark.parametrize("case", INCIDENTS)
def test_incidents(corrected, case):
    assert len(records(corrected, "incidents", object=case)) == INCIDENTS[case][1]


def test_an_id_that_may_have_been_reused_is_warned_of(corrected):
    # Of all the corrections by id, only "corrected to after the date" moves its event far.
    [warning] = [warning for warning in corrected.warnings() if "same id" in warning]
    assert warning.startswith("kasant: 1 rows")
    assert "id 8 in a.csv and b.csv" in warning


def test_every_row_has_one_fate(tmp_path):
    rows = [
        kasant("10:00", "10:30"),  # superseded
        kasant("10:00", "11:00", **LATER),  # counted
        kasant("12:00", "13:00", cause="external"),  # filtered
        kasant("14:00", "15:00", category=7),  # rejected
        kasant("2031-01-01 10:00", None),  # filtered
        asu("10:10", "11:00"),  # merged
        asu("16:00", "17:00"),  # counted
        asu("16:00", "17:00"),  # merged
        delay("kasant", "10:00", 101, 1),  # counted
        delay("kasat", "10:00", 101, 1),  # merged
        delay("kasat", "20:00", 101, 1),  # filtered
        prefailure(code="1.1"),  # counted
        prefailure(code="1.2"),  # filtered
    ]
    box = project(tmp_path, {"А": rows}).build("row_fates")
    fates = dict(box.rows("SELECT fate, sum(rows) FROM row_fates WHERE source <> 'objects' GROUP BY fate"))
    assert fates == {"counted": 4, "merged": 3, "superseded": 1, "filtered": 4, "rejected": 1}
    assert pick(one(box, "superseded_rows"), "file", "row", "superseded_by") == ("a.csv", 2, "b.csv")


def test_rows_that_a_filter_leaves_out_are_accounted_for(tmp_path):
    rows = [kasant("10:00", "11:00", line="main"), kasant("12:00", "13:00", line="yard")]
    box = project(tmp_path, {"А": rows}, '[sources.kasant]\nskip = { line = ["y*"] }')
    box.put(
        "kasant", "object,started_at,duration_h,category,cause,line\nБ,2017-03-01 10:00,1,1,external,main\n", "b.csv"
    )
    found = box.build("row_fates").rows(
        "SELECT file, fate, reason, rows FROM row_fates WHERE source = 'kasant' ORDER BY ALL"
    )
    assert found == [
        ("a.csv", "counted", None, 1),
        ("a.csv", "filtered", "row_filter", 1),
        ("b.csv", "filtered", "row_filter", 1),
    ]


def test_a_code_and_its_name_are_one_event(box):
    box.put("objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nА,3,1,2,10\n")
    start = "А;2015-03-01 10:00;1"
    box.put("ek_asui", f"object;started_at;duration_h;code\n{start};18\n")
    name = "Неисправность междроссельной перемычки"
    box.put("ek_asui", f"object;started_at;duration_h;description\n{start};{name}\n", "b.csv")
    heading = "object;started_at;duration_h;kind;code;description\n"
    box.put("stdm", f"{heading}{start};prefailure;1.1;\n{start};prefailure;1.2;\n")
    box.put("stdm", f"{heading}{start};prefailure;;Логическая ложная свободность РЦ\n", "b.csv")
    found = box.build("superseded_rows").rows("SELECT source, file, row FROM superseded_rows ORDER BY 1")
    assert found == [("ek_asui", "a.csv", 2), ("stdm", "a.csv", 2)]
