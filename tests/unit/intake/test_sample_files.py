"""Synthetic exports that hold the same five rows in awkward ways. Each gives those rows, or says why not."""

from datetime import datetime

import pytest

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.intake.reader import read_file
from tests.helpers.file_forms import faults, values
from tests.helpers.sandbox import FIXTURES

FOLDER = FIXTURES / "synthetic_exports"
ROWS = [
    ("ОЛЬХОВКА", datetime(2017, 4, 3, 9, 35), 0.75, 2),
    ("ОЛЬХОВКА", datetime(2017, 4, 13, 23, 30), 1.5, 1),
    ("ЯСЕНЕВО", datetime(2017, 4, 21), 30.5, 3),
    ("ОЛЬХОВКА : ЯСЕНЕВО", datetime(2017, 5, 6, 14, 5), 0.2, 2),
    ("ИВНЯКИ", datetime(2017, 5, 28, 7, 50), 2.5, 2),
]
COLUMNS = ("object", "started_at", "duration_h", "category")
REJECTED = {
    "error_cell.xls": ([3], "spreadsheet error"),
    "formula_zero.xlsx": ([2, 3, 4, 5, 6], "formula whose result was not saved"),
    "formula_no_value.xls": ([2, 3, 4, 5, 6], "formula whose result was not saved"),
    "mmss_typed.xlsx": ([2, 3, 4, 5, 6], "holds a time in hours"),
    "minutes_in_time_format.xlsx": ([2], "format does not fit"),
}
REFUSED = {"half_swapped_dates.xlsx": "column B: .*swapped their day and month", "password.xls": "password"}
WHOLE = {path.name for path in FOLDER.iterdir()} - {*REJECTED, *REFUSED, "objects.csv", "stdm_two_rows_tall.xlsx"}


def read(name, source="kasant"):
    names = read_file(all_sources()["objects"], FOLDER / "objects.csv").rows["object"].to_pylist()
    return read_file(all_sources()[source], FOLDER / name, None, Register(names), strict=False)


@pytest.mark.parametrize("name", sorted(WHOLE))
def test_it_gives_the_five_rows(name):
    result = read(name)
    assert values(result, *COLUMNS) == ROWS
    assert result.report.notes == []


def test_prefailures_two_rows_tall_count_once():
    result = read("stdm_two_rows_tall.xlsx", "stdm")
    assert values(result, *COLUMNS[:3], "code") == [(*row[:3], "1.1") for row in ROWS]


@pytest.mark.parametrize("name", REJECTED)
def test_doubtful_rows_are_rejected_and_the_others_are_right(name):
    rows, reason = REJECTED[name]
    result = read(name)
    assert [(row, column) for row, column, _ in faults(result)] == [(row, "duration_h") for row in rows]
    assert all(reason in text for text in result.rejected["reason"].to_pylist())
    accepted = [tuple(row.values()) for row in result.rows.select(COLUMNS).to_pylist()]
    assert accepted == [row for number, row in enumerate(ROWS, 2) if number not in rows]


@pytest.mark.parametrize("name", REFUSED)
def test_the_file_is_refused_with_its_cause(name):
    with pytest.raises(UserError, match=f"{name}: .*{REFUSED[name]}"):
        read(name)
