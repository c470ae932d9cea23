"""Next year's plan on the page and in the workbook, against the tables, for the network and in a unit's own report."""

import openpyxl
import pytest

from railrel_pipeline.cli import main
from tests.helpers import plan, tiny
from tests.helpers.browser import Reader, number, shown
from tests.helpers.sandbox import Sandbox
from tests.integration.report.test_files import sheet_rows


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    box = plan.put(Sandbox(tmp_path_factory.mktemp("plan")))
    tiny.run(box, as_of=plan.AS_OF)
    return box


@pytest.fixture
def opened(browser):
    readers = []
    yield lambda path: readers.append(Reader(browser, path)) or readers[-1]
    for reader in readers:
        reader.context.close()
        assert reader.faults == []


@pytest.mark.slow
def test_objects_that_arrive_next_year_are_in_the_units_plan(box, opened, tmp_path):
    assert main(["--project", str(box.root), "report", "--unit", "West", "--out", str(tmp_path)]) == 0
    page, book = sorted(tmp_path.iterdir())
    [(excess,)] = tiny.published(box, "priorities", "SELECT excess_loss_h FROM t WHERE object = 'Moving'")
    expected = [("Moving", shown(excess, 2), "planned"), ("Moving in March", shown(2 * excess, 2), "done")]
    rows = sheet_rows(book, "Where to act")
    assert [(row["Object"], row["Running total of train-hours"], row["Action"]) for row in rows] == expected
    assert len(sheet_rows(book, "Forecast")) == 10 + 2

    own, whole = opened(page), opened(box.project.out / "report.html").go(scope='[null,"West"]')
    for reader in (own, whole):
        assert [row[-1].split(" ", 1)[1] for row in reader.table("fix-first")] == ["action planned", "action done"]
        rows = reader.go(form="outlook").table("priorities")
        assert [(row[1], number(row[5])) for row in rows] == [(f"{o} action {s}", sum_h) for o, sum_h, s in expected]
        assert len(reader.table("forecasts")) == 10 + 2 and not reader.table("action-plan")
    assert "cumulative_excess_h" not in own.evaluate("Data.table('priorities').names")
    assert own.evaluate("Data.table('scope_priorities').length") == 2
    assert not own.evaluate("Model.objects.some(({ name }) => name === 'Moving in November')")
    assert "Moving" not in [row[0] for row in whole.go(scope='[null,"East"]').table("forecasts")]


def test_the_gains_of_actions_are_labelled(box, opened):
    stored = tiny.published(box, "action_plan", "SELECT object, gain_h, basis = 'upper_bound' FROM t ORDER BY rank")
    expected = [(name, shown(gain, 2), bounded) for name, gain, bounded in stored]
    reader = opened(box.project.out / "report.html").go(form="outlook")
    rows = reader.table("action-plan")
    assert [(row[1], number(row[5].lstrip("≤ ")), "≤" in row[5]) for row in rows] == expected
    assert "It is assumed that after an overhaul" in reader.text()
    assert "Age is not used" in reader.text() and "Size is not" not in reader.text()
    rows = sheet_rows(box.project.out / "report.xlsx", "Gain for the cost")
    assert [(row["Object"], row["Gain, train-hours"], row["The gain is"] != "measured") for row in rows] == expected


def test_the_meeting_sheet_tells_of_overdue_actions_and_of_what_helped(box):
    sheet = openpyxl.load_workbook(box.project.out / "report.xlsx")["Summary"]
    rows = [[str(cell) for cell in row[:8] if cell] for row in sheet.values]
    heading = rows.index(["Actions on the as-of date. Overdue: 1; planned: 5; done: 6"])
    assert rows[heading + 1][:2] == ["Worn", "Lay a cable"]
    outcomes = {row[0]: row[1].lower() for row in rows if row and "(done: " in row[0]}
    assert outcomes["new cable (done: 4)"].startswith("helped")
    assert not outcomes["painting (done: 2)"].startswith("helped")
