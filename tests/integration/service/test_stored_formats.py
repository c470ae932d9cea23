"""What users stored with a release opens in every later one. Never regenerate these fixtures.

synthetic_project_0.1 has every setting and reference file of railrel 0.1, and in results/ what 0.1 made of them.
synthetic_project_0.2.zip is the tiny project with a move, a dated alias, two corrections, an approval of format 2 and
an edition of format 1. A correction shortens Анино's failure of 2017 to 2.5 h. test_approval.py works out its Tв12.
"""

import json
import shutil
import zipfile

import openpyxl
import pandas as pd
import pytest

from tests.helpers import tiny
from tests.helpers.sandbox import FIXTURES
from tests.helpers.tiny import published

EDITION = "2017-03"
REPAIR_TIME = (
    "SELECT actual, norm, norm_status FROM {} WHERE period = '2017' AND indicator = 'repair12_h' AND actual > 0"
)


@pytest.fixture
def stored(box):
    with zipfile.ZipFile(FIXTURES / "synthetic_project_0.2.zip") as archive:
        archive.extractall(box.root)
    return box


def test_the_settings_and_reference_files_of_the_first_release_give_its_results(box):
    project = FIXTURES / "synthetic_project_0.1"
    shutil.copytree(project, box.root, dirs_exist_ok=True)
    box.build("verdicts", "risks", "functional_norms", as_of=tiny.AS_OF)
    for table, rows in (("verdicts", "period = '2017'"), ("risks", "period = '2017'"), ("functional_norms", "true")):
        expected = pd.read_csv(project / f"results/{table}.csv", dtype={"period": str, "line_group": str})
        found = box.rows(f"SELECT {', '.join(expected)} FROM {table} WHERE {rows} ORDER BY ALL")
        values = expected.astype(object).where(expected.notna(), None)
        assert found == [pytest.approx(row) for row in values.itertuples(index=False, name=None)]


def test_an_approval_of_format_2_and_the_corrections_hold_after_late_data(stored, call):
    assert json.loads((stored.project.approved / "2017-v1/approval.json").read_bytes())["format"] == 2
    stored.put("kasant", tiny.LATE, "synthetic_late.csv")
    tiny.run(stored)
    assert published(stored, "verdicts", REPAIR_TIME.format("t")) == [(2.5, pytest.approx(29 / 28), "approved")]
    assert published(stored, "failures", "SELECT year(started_at) FROM t WHERE object = 'Бор'") == [(2016,)]
    status, said, _ = call(stored, "diff", EDITION)
    assert (status, "synthetic_late.csv" in said) == (0, True)


def test_an_edition_of_format_1_is_queried_explained_and_reported(stored, call, tmp_path):
    assert json.loads((stored.project.archive / EDITION / "edition.json").read_bytes())["format"] == 1
    shutil.rmtree(stored.project.inbox)
    rows = call(stored, "sql", REPAIR_TIME.format("verdicts"), "--format", "csv", "--edition", EDITION)[1]
    [(actual, norm, status)] = [line.split(",") for line in rows.splitlines()[1:]]
    assert (float(actual), float(norm), status) == (2.5, pytest.approx(29 / 28), "approved")

    text = call(stored, "explain", "Анино", "--all", "--edition", EDITION)[1]
    assert "= 1.03571 h" in text and "Synthetic act 1" in text

    folder = tmp_path / "sent"
    status, _, said = call(stored, "report", "--unit", "ШЧ-1", "--edition", EDITION, "--out", folder)
    left_out = said.partition("What it did not compute is left out: ")[2]
    assert status == 0 and "data_gaps" in left_out and "action_plan" in left_out and "priorities" not in left_out
    [page], [workbook] = folder.glob("*.html"), folder.glob("*.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(workbook) for row in sheet.values for cell in row]
    assert page.stat().st_size and "Synthetic act 1" in cells and "Synthetic act 2" not in cells
