"""`railrel diff`, and the lines of it that a run leaves for `status`.

By hand: the late failure of 2.75 h moves Анино's Tв12 for 2017 from 29/28 to 47/28 h (see test_approval.py). Its one
counted failure of 2017 took 3 h, over both; entered again as 1 h, it is within both.
"""

import csv
import io
import shutil

import pytest

from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.comparison import TABLES
from railrel_pipeline.publishing.manifest import Manifest
from railrel_pipeline.publishing.previous import last_changes
from tests.helpers import tiny
from tests.helpers.cases import TYPICAL, delay, kasant, put_events, put_summary
from tests.helpers.sandbox import Sandbox

FLIPPED = {
    (period, "Анино", indicator)
    for period in ("2017-02", "2017-Q1", "2017-H1", "2017")
    for indicator in ("repair12_h", "repair_h")
}


@pytest.fixture(scope="module")
def changed(first_run, tmp_path_factory):
    """After a second run, in which a failure is shorter, another has come late, and a unit and a setting differ."""
    box = Sandbox(shutil.copytree(first_run.root, tmp_path_factory.mktemp("changed") / "ШЧ [1] o'k"))
    shutil.copytree(box.project.out, box.root / "march")
    box.put("kasant", tiny.FAILURES.replace("2017-02-10 10:00,3", "2017-02-10 10:00,1"), "synthetic.csv")
    box.put("kasant", tiny.LATE, "synthetic_late.csv")
    box.put("objects", tiny.OBJECTS.replace("24,ШЧ-2", "24,ШЧ-1"), "synthetic.csv")
    box.settings("quiet_days = 45\nrisk_step = 20")
    tiny.run(box)
    return box


def test_the_csv_has_a_row_for_each_verdict_that_flipped(changed, call):
    status, text, _ = call(changed, "diff", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    repairs = [row for row in rows if row["indicator"].startswith("repair")]
    assert status == 0
    assert {(row["period"], row["object"], row["indicator"]) for row in repairs} == FLIPPED
    assert {(row["met_before"], row["met_after"], row["actual_before"], row["actual_after"]) for row in repairs} == {
        ("false", "true", "3.0", "1.0")
    }
    assert {row["period"] for row in rows if row["closed"] == "true"} == {"2017-02", "2017-Q1"}
    assert call(changed, "diff", changed.root / "march", "--format", "csv")[1] == text
    backwards = call(changed, "diff", "out", "march", "--format", "csv")[1]
    assert "2017-02,Анино,repair12_h,true,false,1.0,3.0" in backwards


def test_the_text_says_what_moved_and_why(changed, call):
    text = " ".join(call(changed, "diff", "--all")[1].split())
    assert "2017 Анино repair12_h 1.035714 → 1.678571" in text
    assert "added Анино 2016-09-01 10:00 category: 2; duration_h: 2.75" in text
    assert "changed Анино 2017-02-10 10:00 ended_at: 2017-02-10 13:00 → 2017-02-10 11:00; duration_h: 3 → 1" in text
    assert "changed Бор — unit: ШЧ-2 → ШЧ-1" in text
    assert "changed inbox/kasant/synthetic.csv added inbox/kasant/synthetic_late.csv" in text
    assert "risk_step 10.0 → 20.0" in text


def test_status_repeats_the_summary_with_closed_months_apart(changed, call):
    changes = last_changes(changed.project)
    assert (changes.closed.failures_added, changes.closed.failures_changed, changes.open.failures_added) == (1, 1, 0)
    assert (changes.files, changes.register_rows, len(changes.lines())) == (3, 1, 3)
    assert "Closed months (before 2017-04): verdicts flipped: " in call(changed, "status")[1]


def results(box, name):
    """The tables that a comparison reads, as a folder of results as of 10 March 2018."""
    folder = box.root / name
    (folder / "tables").mkdir(parents=True)
    box.build(*TABLES, as_of="2018-03-10")
    for table in TABLES:
        box.warehouse.con.table(table).write_parquet(str(folder / "tables" / f"{table}.parquet"))
    Manifest(as_of="2018-03-10").write(folder)
    return folder


@pytest.mark.slow
def test_a_move_flips_the_verdicts_of_units_in_a_year_that_the_data_start_within(box, call):
    """Each object is allowed 0.625 train-hours a year, so 0.315 from 1 July. А loses 0.5, which is within the norm of
    a unit of two objects, and over that of a unit of one. The track fails once in 100 million t."""
    box.settings('data_start = "2017-07-01"')
    put_events(
        box, {"А": [kasant("2017-08-10 10:00", "2017-08-10 10:30"), delay("kasant", "2017-08-10 10:00", 1, 0.5)]}
    )
    box.put("facilities", "object,kind\nПуть,track\n")
    box.put("facility_work", "object,period,work,work_unit\nПуть,2017-H2,100,mgt\n")
    box.put("facility_failures", "object,started_at,duration_h\nПуть,2017-08-10 10:00,1\n")
    sides = []
    for unit, norm in (("ШЧ-1", 90), ("ШЧ-2", 110)):
        put_summary(box, {"А": TYPICAL, "Б": {**TYPICAL, "unit": unit}})
        box.put("facility_norms", f"indicator,norm,object,year\nX0,{norm},Путь,2017\n")
        sides.append(results(box, unit))
    text = " ".join(call(box, "diff", *sides, "--all")[1].split())
    assert "Closed months (before 2018-03): verdicts flipped: 0 " in text
    assert "Open and new periods: no change." in text
    assert "2017 ШЧ-1 loss_h met → not met 0.5 0.630137 → 0.3150685" in text
    assert "2017 Путь work_per_failure met → not met 100 90 → 110" in text


def test_what_cannot_be_compared_is_named(first_run, changed, call, tmp_path):
    assert last_changes(first_run.project) is None and last_changes(Project(tmp_path)) is None
    assert "no earlier publication" in call(first_run, "diff")[2]
    assert "neither a folder nor an edition" in call(changed, "diff", "april")[2]
    assert "lacks tables/verdicts.parquet" in call(changed, "diff", "inbox")[2]
    assert "are the same" in call(changed, "diff", "out")[1]
