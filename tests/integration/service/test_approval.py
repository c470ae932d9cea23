"""Approved norms: they hold against late data and a changing register, and their files cannot change quietly.

Tв12 of Анино, by hand: tk = 2 h and M = (1 + 1.5)/2, so tn = (3.75 − 2.5)/1.75 = 5/7 and Tв12 = (2 + 15/7)/4 = 29/28.
With the late failure of 2.75 h, M = 1.75, tn = 11/7 and Tв12 = 47/28.
"""

import hashlib
import json
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.records.approvals import sheets, store
from railrel_pipeline.report.views import NORM_YEARS_QUERY
from tests.helpers import tiny
from tests.helpers.sandbox import FIXTURES
from tests.helpers.tiny import published, run, snapshot

FORMAT_1 = FIXTURES / "synthetic_approval"
"""Written by railrel 0.1.0 from the tiny project. Never regenerate it: every later release must read it."""
APPROVED, LATE = pytest.approx(29 / 28), pytest.approx(47 / 28)


@pytest.fixture
def approved(box):
    shutil.copytree(FORMAT_1, box.project.approved)
    return tiny.fill(box)


def in_force(box):
    box.build("norm_drift", as_of=tiny.AS_OF)
    rows = box.rows("SELECT object, norm_status, line_group, repair12_h FROM norms_in_force WHERE norm_year = 2017")
    return {name: tuple(rest) for name, *rest in rows}


def test_approving_records_what_made_the_norms_and_keeps_earlier_versions(ran, call):
    assert "Years that have them: 2017" in call(ran, "approve", 2016)[2]
    status, said, _ = call(ran, "approve", 2017)
    assert status == 0 and "Warning" not in said
    first = store.open_approval(ran.project, 2017, 1)
    assert (first.record["as_of"], first.record["settings"]["occupancy_min"]) == (tiny.AS_OF, 3)
    assert {f"{row['source']}/{row['file']}": row["sha256"] for row in first.rows(store.INPUTS)} == {
        file: hashlib.sha256(content).hexdigest() for file, content in snapshot(ran.project.inbox).items()
    }
    stored = [(2017, *row.values()) for row in first.rows(store.NORMS)]
    assert stored == published(ran, "computed_norms", "FROM t ORDER BY object")
    assert "version 1; in force from the next run" in call(ran, "status")[1]

    before = snapshot(first.folder)
    status, _, error = call(ran, "approve", 2017)
    assert (status, "--force" in error) == (1, True)
    ran.write("reference/corrections.csv", "action,object,started_at,reason\nexclude,Бор,2016-12-20 10:00,test\n")
    status, said, _ = call(ran, "approve", 2017, "--force")
    assert status == 0 and "do not take in the changes below" in said
    assert said.endswith("The reference files have changed since the publication (added: reference/corrections.csv).\n")
    assert snapshot(first.folder) == before
    assert [approval.version for approval in store.approvals_in_force(ran.project)] == [2]


def test_norms_approved_from_synthetic_files_stay_marked_when_the_files_go(approved):
    for path in list(approved.project.inbox.glob("*/synthetic.csv")):
        path.rename(path.with_name("export.csv"))
    query = f"SELECT norm_status, synthetic FROM ({NORM_YEARS_QUERY}) WHERE norm_year = 2017"
    assert approved.build("norms_in_force", "synthetic_origins", as_of=tiny.AS_OF).rows(query) == [("approved", True)]
    shutil.rmtree(approved.project.approved)
    assert approved.build("norms_in_force", "synthetic_origins", as_of=tiny.AS_OF).rows(query) == [
        ("provisional", False)
    ]


def test_format_1_holds_after_late_data_and_explain_defends_it(ran, call):
    shutil.copytree(FORMAT_1, ran.project.approved)
    ran.put("kasant", tiny.LATE, "synthetic_late.csv")
    ran.settings("risk_step = 1000")
    run(ran)
    mine = "FROM t WHERE object = 'Анино'"
    assert published(ran, "computed_norms", f"SELECT repair12_h {mine}") == [(LATE,)]
    judged = f"SELECT norm, norm_status {mine} AND period = '2017' AND indicator = 'repair12_h'"
    assert published(ran, "verdicts", judged) == [(APPROVED, "approved")]
    # One failure costing 0.25, with П′ = 1.4: column 2 at K = 10 (1.4/4.64² < 0.25 < 1.4/4.64), but 3 at 1000.
    assert published(ran, "risks", f"SELECT cell, norm_status {mine} AND period = '2017'") == [("С2", "approved")]
    drift = f"SELECT approved, recomputed {mine} AND norm = 'repair12_h'"
    assert published(ran, "norm_drift", drift) == [(APPROVED, LATE)]
    assert "recomputed norms differ from the approved ones" in call(ran, "status")[1]

    text = call(ran, "explain", "Анино", "--all")[1]
    assert "approved/2017-v1" in text
    assert "Tв12 = (tk + 3·tn)/4 = (2 + 3 · 0.714286)/4 = 1.03571 h" in text
    assert "repair12_h 1.03571 1.67857" in " ".join(text.split())

    assert call(ran, "approve", 2017, "--force")[0] == 0
    assert "approved/2017-v2 comes into force with the next" in call(ran, "explain", "Анино", "--all")[1]
    assert next(store.open_approval(ran.project, 2017, 2).rows(store.NORMS))["repair12_h"] == LATE

    shutil.rmtree(ran.project.approved)
    assert "is no longer in approved/" in call(ran, "status")[1]
    run(ran, "approved_norms")
    assert "approved/2017-v1 was in force and has been removed" in call(ran, "status")[1]


@pytest.mark.slow
def test_objects_that_are_renamed_regrouped_removed_or_added(approved):
    register = "Анино-Новое,3,2,4,48\nЮг,3,2,1,24\nСевер : Юг,3,2,1,24\n"
    approved.put(
        "objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\n" + register, "synthetic.csv"
    )
    approved.write("reference/aliases.csv", "alias,object\nАнино,Анино-Новое\nБор,Юг\n")
    found = in_force(approved)
    assert found["Анино-Новое"] == ("approved", "1-2", APPROVED)
    assert {name: row[0] for name, row in found.items()} == {
        "Анино-Новое": "approved",
        "Юг": "approved",
        "Север : Юг": "provisional",
    }
    warnings = "\n".join(approved.warnings())
    assert "keep their approved norms: 1 (Анино-Новое)" in warnings
    assert "reference/aliases.csv): 1 (Анино : Бор)" in warnings
    assert "with provisional norms: 1 (Север : Юг)" in warnings

    # Two objects merged into one: neither's norms are those of the new object.
    approved.write("reference/aliases.csv", "alias,object\nАнино,Юг\nБор,Юг\nАнино : Бор,Север : Юг\n")
    assert {name: row[0] for name, row in in_force(approved).items()}["Юг"] == "provisional"


def test_an_approved_year_is_judged_without_the_exports_of_its_window(approved):
    shutil.rmtree(approved.project.inbox / "kasant_delays")
    approved.put("kasant", "object,started_at,duration_h,category\nАнино,2017-02-10 10:00,3,2\n", "synthetic.csv")
    approved.put(
        "objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nЮг,3,2,1,24\n", "new.csv"
    )
    approved.build("verdicts", "norm_drift", as_of=tiny.AS_OF)
    assert approved.rows("FROM computed_norms") == []
    query = "SELECT actual, norm, met FROM verdicts WHERE (period, object, indicator) = ('2017', 'Анино', 'repair12_h')"
    assert approved.rows(query) == [(3, APPROVED, False)]
    assert any("get no norms" in warning and "Юг" in warning for warning in approved.warnings())


@pytest.mark.parametrize("file", sorted(path.name for path in (FORMAT_1 / "2017-v1").iterdir()))
@pytest.mark.parametrize("fault", ["edited", "cut", "deleted"])
def test_a_changed_file_is_an_error_that_names_it(approved, file, fault):
    path = approved.project.approved / "2017-v1" / file
    content = path.read_bytes()
    path.write_bytes(content.replace(b"3", b"4", 1) if fault == "edited" else content[:100])
    if fault == "deleted":
        path.unlink()
    with pytest.raises(UserError, match=f"{file} is missing, or has been changed"):
        store.approvals_in_force(approved.project)


def test_a_changed_file_stops_the_run(approved):
    path = approved.project.approved / "2017-v1/norms.csv"
    path.write_bytes(path.read_bytes().replace(b"1,4;1;", b"1,4;9;"))
    with pytest.raises(UserError, match=r"norms\.csv"):
        approved.build("approved_norms")


def test_line_ends_may_change_but_not_the_year_and_a_later_format_is_refused(approved):
    folder = approved.project.approved / "2017-v1"
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert next(store.open_approval(approved.project, 2017, 1).rows(store.NORMS))["repair12_h"] == APPROVED
    copy = shutil.copytree(folder, folder.with_name("2018-v1"))
    with pytest.raises(UserError, match="2018-v1"):
        store.approvals_in_force(approved.project)
    assert store.strays(approved.project) == []
    moved = copy.rename(copy.with_name("2017-v1 - копия"))
    assert store.strays(approved.project) == [moved]
    (folder / store.RECORD).write_text(json.dumps({**json.loads((folder / store.RECORD).read_bytes()), "format": 99}))
    with pytest.raises(UserError, match="written by a later railrel"):
        store.approvals_in_force(approved.project)


def test_sheets_are_written_for_a_russian_excel():
    written = sheets.write_sheet([{"object": "=Бор", "line_group": "1-2", "h": 1.5, "n": 2, "none": None}])
    assert written.decode() == '\ufeffobject;line_group;h;n;none\r\n"=""=Бор""";"=""1-2""";1,5;2;\r\n'


@given(
    st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0")),
    st.floats(allow_nan=False),
    st.booleans(),
)
def test_sheets_read_back_exactly(text, number, flag):
    rows = [
        {"text": text, "number": number, "flag": flag, "whole": 7},
        dict.fromkeys(["text", "number", "flag", "whole"]),
    ]
    assert list(sheets.read_sheet(sheets.write_sheet(rows), sheets.column_kinds(rows))) == rows


def test_an_approval_freezes_the_levels_of_risk_and_one_of_format_1_does_not(ran, call):
    level = "SELECT cell, level FROM t WHERE period = '2017' AND object = 'Анино'"
    [(cell, approved_level)] = published(ran, "risks", level)
    assert approved_level != "negligible"
    assert call(ran, "approve", 2017)[0] == 0
    cells = [row[0] for row in published(ran, "risk_levels", "SELECT cell FROM t")]
    ran.write("reference/risk_levels.csv", "cell,level\n" + "".join(f"{name},negligible\n" for name in cells))
    assert ran.build("risks", as_of=tiny.AS_OF).rows(level.replace("FROM t", "FROM risks")) == [(cell, approved_level)]

    shutil.rmtree(ran.project.approved)
    shutil.copytree(FORMAT_1, ran.project.approved)
    assert ran.build("risks", as_of=tiny.AS_OF).rows(level.replace("FROM t", "FROM risks")) == [(cell, "negligible")]


def test_format_1_gives_the_pooled_norms_that_the_same_data_give_now(approved):
    approved.build("norms_in_force", as_of=tiny.AS_OF)
    columns = "SELECT failures12_unrounded_capped, incidents_unrounded_capped"
    stored, computed = (
        approved.rows(f"{columns} FROM {table} WHERE norm_year = 2017 ORDER BY object")
        for table in ("approved_norms", "computed_norms")
    )
    assert len(stored) == 3 and stored == [pytest.approx(row) for row in computed]
