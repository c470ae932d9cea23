"""A seventh indicator is one declaration, and is then counted and shown everywhere."""

import csv
import os
import subprocess
import sys

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from tests.helpers import tiny
from tests.helpers.browser import Reader, launched
from tests.helpers.sandbox import REPO, Sandbox

pytestmark = pytest.mark.slow

# The declaration, made before the rest of railrel is imported, as it would be in the catalog.
RUN_WITH_A_SEVENTH = """
import sys
from pathlib import Path
from types import SimpleNamespace

from railrel_pipeline.catalog.indicators import HOURS, INDICATORS, Indicator, RollUp

INDICATORS["downtime_h"] = Indicator(
    "downtime_h", "Tпр", "hours down", "время простоя", "structural", HOURS,
    actual="a.downtime_h / a.years",
    norm="2 * n.failures12_allowed",
    uneventful=0,
    roll_up=RollUp(
        actual="down",
        norm="down_norm",
        actual_terms={"down": "a.downtime_h"},
        norm_terms={"down_norm": "2 * n.failures12_allowed * a.hours / 8760"},
    ),
)

from railrel_pipeline.core.project import Project
from tests.helpers import tiny

tiny.run(SimpleNamespace(project=Project(Path(sys.argv[1]))))
"""


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    """In 2017 Анино is down for 3 hours, in February. Бор is allowed two failures, the others one."""
    box = tiny.fill(Sandbox(tmp_path_factory.mktemp("seventh")))
    program = box.write("program.py", RUN_WITH_A_SEVENTH)
    subprocess.run([sys.executable, program, box.root], check=True, env={**os.environ, "PYTHONPATH": str(REPO)})
    return box


def test_it_is_judged_and_rolled_up(box):
    def rows(table, columns, where):
        return tiny.published(box, table, f"SELECT {columns} FROM t WHERE indicator = 'downtime_h' AND {where}")

    assert sorted(rows("verdicts", "object, actual, norm, met", "period = '2017'")) == [
        ("Анино", 3, 2, False),
        ("Анино : Бор", 0, 2, True),
        ("Бор", 0, 4, True),
    ]
    assert rows("progress", "period, object", "newly_exceeded") == [("2017-02", "Анино")]
    [unit] = rows("rollups", "actual, norm, objects_exceeding", "period = '2017' AND unit = 'ШЧ-1'")
    assert unit == approx((3, 4 * 90 / 365, 1))


def test_it_is_handed_over(box):
    with (box.project.out / "handover/structural.csv").open(encoding="utf-8-sig", newline="") as file:
        [row] = [r for r in csv.DictReader(file, delimiter=";") if (r["period"], r["object"]) == ("2017", "Анино")]
    assert [row["downtime_h" + part] for part in ("", "_norm", "_percent", "_met")] == ["3", "2", "150", "0"]


def test_it_is_in_the_workbook(box):
    book = CalamineWorkbook.from_path(box.project.out / "report.xlsx")
    rows = book.get_sheet_by_name("Objects").to_python()
    [column] = [row.index("Tпр actual") for row in rows if "Tпр actual" in row]
    assert [row[column] for row in rows if "Анино" in row and "2017" in row] == [3]


def test_the_page_gives_each_object_its_own_value(box):
    with launched() as browser:
        reader = Reader(browser, box.project.out / "report.html")
        year = "Model.periods.find((p) => p.period === '2017')"
        verdicts = f"Model.objects.map((o) => verdictOf({year}, o, 'downtime_h'))"
        found = [(one["actual"], one["norm"], one["met"]) for one in reader.evaluate(verdicts)]
        assert found == [(3, 2, False), (0, 2, True), (0, 4, True)]
        assert "Tпр" in reader.text()
        for form in reader.forms():
            reader.open(form)
        assert reader.faults == []
