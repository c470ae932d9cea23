"""Whoever reads the results of a late export is told what is missing. The data are synthetic."""

import json
import sys

import openpyxl
import pytest

from railrel_pipeline.cli import main
from railrel_pipeline.monitoring.notices import notify_of_publication
from railrel_pipeline.settings.model import load_settings
from tests.helpers import tiny
from tests.helpers.steady import OBJECTS, UNITS, between, steady

ENDED = "There are no records of failures since 01.06.2017. The figures go only up to 31.05.2017."
OF_THE_UNIT = "ШЧ-2: no records of failures from"


@pytest.fixture(scope="module")
def late(tmp_path_factory):
    """The export ends on 31 May 2017, lacks April 2015, and has nothing of ШЧ-2 for February and March 2017."""
    end, april, alone = (
        between("2017-06-01", "2017-12-31"),
        between("2015-04-01", "2015-04-30"),
        between("2017-02-01", "2017-03-31"),
    )
    box = steady(
        tmp_path_factory.mktemp("late"),
        failures=lambda day, name: end(day) or april(day) or (alone(day) and UNITS[name]["unit"] == "ШЧ-2"),
    )
    tiny.run(box, as_of="2018-02-01")
    return box


@pytest.fixture
def said(late, capsys):
    def said(*args, status=0):
        assert main(["--project", str(late.root), *map(str, args)]) == status
        return "".join(capsys.readouterr())

    return said


def texts(sheet):
    return " ".join(cell for row in sheet.values for cell in row if isinstance(cell, str))


def test_the_page(late, read):
    reader = read(late)
    assert ENDED in reader.text(".gaps") and OF_THE_UNIT in reader.text(".gaps")
    assert "Data up to 31 May 2017" in reader.text("footer")
    assert OF_THE_UNIT not in reader.go(scope=json.dumps(["Север", "ШЧ-1"], separators=",:", ensure_ascii=False)).text()
    assert "from 01.04.2015 to 30.04.2015" in reader.go(period="2015-Q3").text(".gaps")
    assert "30.04.2015" not in reader.go(period="2015-Q1").text(".gaps")


def test_a_units_sheets_tell_of_its_own_gaps_alone(late, said, tmp_path):
    assert OF_THE_UNIT in texts(openpyxl.load_workbook(late.project.out / "report.xlsx")["Form ЦНОТС-ЦШ"])
    said("report", "--unit", "ШЧ-1", "--out", tmp_path)
    book = openpyxl.load_workbook(next(tmp_path.glob("*.xlsx")))
    assert ENDED in texts(book["Summary"]) and ENDED in texts(book["Form ЦНОТС-ЦШ"])
    assert "derived without the time from 01.04.2015 to 30.04.2015" in texts(book["Norms for 2017"])
    assert not any("ШЧ-2" in texts(sheet) for sheet in book)


def test_status_explain_and_approve(said):
    assert ENDED in said("status")
    assert [gap["starts_at"][:10] for gap in json.loads(said("status", "--format", "json"))["gaps"]] == [
        "2017-06-01",
        "2015-04-01",
        "2017-01-31",
    ]
    assert ENDED in said("explain", "ШЧ-1")
    assert [OF_THE_UNIT in said("explain", name) for name in OBJECTS[:2]] == [False, True]
    assert ENDED in said("approve", 2018, status=1)
    assert "Warning: The norms are derived without the time from 01.04.2015" in said("approve", 2017)


def test_the_notice_is_sent_once(late):
    keep = [sys.executable, "-c", "import sys; open('notices.txt', 'ab').write(sys.stdin.buffer.read())"]
    late.settings(f'[notify]\non = ["quiet"]\ncommand = {json.dumps(keep)}')
    for _ in range(2):
        notify_of_publication(late.project, load_settings(late.project), print)
    late.settings("")
    assert (late.root / "notices.txt").read_text(encoding="utf-8").count(ENDED) == 1
