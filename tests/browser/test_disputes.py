"""A storm, a charge-back and a decided norm, as each reader sees them. Expected values are by hand."""

import csv
import shutil

import openpyxl
import pytest

from railrel_pipeline.cli import main
from tests.helpers import tiny
from tests.helpers.browser import Reader
from tests.helpers.cases import delay, exclude, include, kasant, project, put_corrections

UNITS = {"Анино": "ШЧ-1", "Бор": "ШЧ-1", "Чужая": "ШЧ-2"}
REASON = "<b>Minutes</b> {4}"


def failure(day, **more):
    return [kasant(f"{day} 10:00", f"{day} 11:00", 2, **more), delay("kasant", f"{day} 10:00", 1, 0.5)]


@pytest.fixture(scope="module")
def disputed(tmp_path_factory):
    """Each object has one failure in 2015, in 2016 and in 2017. Анино and Чужая also write one off in 2017."""
    cases = {name: [*failure("2015-01-10"), *failure("2016-06-10"), *failure("2017-02-10")] for name in UNITS}
    for name in ("Анино", "Чужая"):
        cases[name] += failure("2017-03-10", cause="external")
    register = {name: {"unit": unit} for name, unit in UNITS.items()}
    box = project(tmp_path_factory.mktemp("disputed"), cases, "data_end = 2017-03-31", register)
    storm = exclude("2017-02-10 06:00", until="2017-02-10 18:00", unit="ШЧ-1", reason="hurricane")
    put_corrections(box, {"": [storm], "Анино": [include("10:00")]})
    box.write("reference/norm_decisions.csv", f"year,object,reason,failures12_allowed\n2017,Анино,{REASON},7\n")
    tiny.run(box)
    return box


def said(box, capsys, *args):
    assert main(["--project", str(box.root), *map(str, args)]) == 0
    return capsys.readouterr().out


def test_the_page(disputed, browser):
    reader = Reader(browser, disputed.project.out / "report.html").go(form="failures", period="2017")
    assert [row[:5] for row in reader.table("written-off-shares")[1:]] == [
        ["ШЧ-1", "3", "2", "66.7", "50.0"],
        ["ШЧ-2", "2", "1", "50.0", "66.7"],
    ]
    assert sorted(row[1] for row in reader.table("written-off")) == sorted(UNITS)
    text = reader.go(form="card", object="Анино").text()
    assert "failures 1–2, count: 7 (computed: 1)" in text and f"Reason: “{REASON}”" in text and "charged back" in text
    assert reader.table("verdicts")[1][1] == "✎ 7"
    assert [(row[0], row[3]) for row in reader.table("comparables")[2:]] == [("Бор", "1"), ("Чужая", "1")]
    marked = [row[0].split()[0] for row in reader.go(form="outlook").table("forecasts") if "✎" in row[0]]
    assert marked == ["Анино"]
    assert reader.faults == []
    reader.context.close()


def test_a_units_own_sheet_of_norms(disputed, capsys, tmp_path, browser):
    said(disputed, capsys, "report", "--unit", "ШЧ-1", "--period", 2017, "--out", tmp_path)
    book = openpyxl.load_workbook(next(tmp_path.glob("*.xlsx")))
    rows = list(book["Norms for 2017"].iter_rows())
    [first] = [place for place, row in enumerate(rows) if row[1].value == "Анино"]
    assert [(row[1].value.strip(), row[4].value) for row in rows[first : first + 3]] == [
        ("Анино", 7),
        ("norm for 2016", 1),
        ("actual 2016", 1),
    ]
    assert "✎↑" in rows[first][4].number_format
    assert [row[0] for row in book["Forecast"].values if REASON in row] == ["Анино"]
    texts = [str(cell) for sheet in book for row in sheet.values for cell in row]
    assert "Failures 1–2 (λ12), count: 1 → 7 (+600%). A decision sets it." in texts
    assert not [text for text in texts if "Чужая" in text]
    reader = Reader(browser, next(tmp_path.glob("*.html"))).go(form="card", object="Анино")
    assert "not named in this report: 1" in reader.text() and reader.faults == []
    reader.context.close()


def test_the_commands_and_the_hand_over_files(disputed, capsys, tmp_path):
    text = said(disputed, capsys, "explain", "Анино")
    assert "(λ12), count: 7 (computed: 1)" in text and "Comparable objects: 2 (Бор; Чужая)" in text
    assert "2 of 3 failures, or 67%; elsewhere in the network, 50%" in said(disputed, capsys, "explain", "ШЧ-1")
    with (disputed.project.out / "handover/functional.csv").open(encoding="utf-8-sig") as file:
        marks = {
            row["object"]: row["decided"] for row in csv.DictReader(file, delimiter=";") if row["period"] == "2017"
        }
    assert marks["Анино"] != marks["Бор"] == marks["Чужая"]

    # The same results as a release with no decisions would have published them.
    before = shutil.copytree(disputed.project.out, tmp_path / "before")
    for table in ("norms_in_force", "norm_decisions"):
        (before / f"tables/{table}.parquet").unlink()
    computed = disputed.warehouse.con.read_parquet(str(before / "tables/computed_norms.parquet"))
    computed.write_parquet(str(before / "tables/norms_in_force.parquet"))
    (before / "manifest.json").unlink()
    listed = " ".join(said(disputed, capsys, "diff", before, "out").split())
    assert "2017 Анино failures12_allowed 1 → 7 (decided)" in listed and "Decisions on norms: 1" in listed
