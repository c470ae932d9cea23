"""The demo, from a wheel and outside the checkout, and what keeps its events apart from real ones."""

import os
import subprocess
import sys
import zipfile
from argparse import Namespace

import duckdb
import pytest
from hatchling.builders.wheel import WheelBuilder

from railrel_pipeline.cli.commands import demo
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.synthetic.programme import INSPECTION, REPLACEMENT, TRUE_RATIOS
from tests.helpers.sandbox import REPO

# Any use of the network fails the run.
OFFLINE = """
import sys
def offline(event, args):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.sendto"):
        raise SystemExit(f"network: {event} {args}")
sys.addaudithook(offline)
import railrel_pipeline.cli
assert "unpacked" in railrel_pipeline.cli.__file__
sys.exit(railrel_pipeline.cli.main(["demo"]))
"""


@pytest.mark.slow
def test_the_wheel_runs_the_demo_offline(tmp_path):
    [wheel] = WheelBuilder(str(REPO)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "unpacked")
    project = tmp_path / "проект с пробелом"
    project.mkdir()
    env = {**os.environ, "PYTHONPATH": str(tmp_path / "unpacked"), "RAILREL_PROJECT": ""}
    done = subprocess.run([sys.executable, "-c", OFFLINE], cwd=project, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    assert "синтетические" in done.stdout
    for name in ("report.html", "report.xlsx"):
        assert str(project / "out" / name) in done.stdout

    def rows(query, table):
        return duckdb.execute(
            query.format("read_parquet(?)"), [str(project / f"out/tables/{table}.parquet")]
        ).fetchall()

    assert rows("SELECT count(*) FROM {} WHERE norm_year = 2017", "functional_norms") == [(1420,)]
    marks = rows("SELECT period, synthetic FROM {} WHERE period IN ('2014-2016', '2017') ORDER BY 1", "periods")
    assert marks == [("2014-2016", False), ("2017", True)]

    # The story: both corrections undo their slips, the names are mended, and one span moves and another is split.
    assert rows("SELECT action, applied FROM {} ORDER BY 1", "corrections") == [("amend", True), ("exclude", True)]
    assert rows("SELECT round(duration_before_h - duration_after_h) FROM {} ORDER BY action", "corrections")[0] == (24,)
    slips = "SELECT object FROM {} WHERE object IN ('РЬБАЦКОЕ', 'РЫБАЦКОЕ', 'ПРЕДПОРТОВА Я', 'ПРЕДПОРТОВАЯ') ORDER BY 1"
    assert rows(slips, "objects") == [("ПРЕДПОРТОВАЯ",), ("РЫБАЦКОЕ",)]
    assert rows("SELECT count(*) FROM {}", "summary_totals") == [(1420,)]
    assert rows("SELECT count(*) FROM {} WHERE norm_year = 2018", "functional_norms") == [(1422,)]
    moves = "SELECT unit FROM {} WHERE object = 'ПОРОГИ : ТЕРЕБОЧЕВО' ORDER BY 1"
    assert rows(moves, "register_rows") == [("ШЧ-10",), ("ШЧ-12",)]

    # The programme: each kind's interval holds the effect that it was given.
    effects = rows("SELECT kind, finding, low, high FROM {} WHERE kind IS NOT NULL", "action_effects")
    assert {kind: finding for kind, finding, *_ in effects} == {REPLACEMENT: "helped", INSPECTION: "unproven"}
    assert all(low < TRUE_RATIOS[kind] < high for kind, _, low, high in effects)


@pytest.mark.parametrize(
    ("source", "name"), [("kasant", "май.csv"), ("objects", "oktyabrskaya.csv"), ("summary", demo.REAL_TABLE)]
)
def test_the_demo_leaves_a_real_project_alone(box, source, name):
    path = box.put(source, "mine", name)
    with pytest.raises(UserError, match="folder of its own"):
        demo.main(box.project, Namespace())
    assert [found for found in box.project.inbox.rglob("*") if found.is_file()] == [path]
    assert path.read_text() == "mine"


def test_generated_exports_beside_real_ones_are_a_warning(box):
    box.put("objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nА,3,1,2,10\n")
    heading = "object,started_at,duration_h,category\n"
    box.put("kasant", heading + "А,2015-03-01 10:00,1,2\n", "synthetic_2015.csv")
    assert not [text for text in box.build("periods").warnings() if "Synthetic" in text]
    box.put("asu_sh2", heading + "А,2015-04-01 10:00,1,2\n")
    assert [text for text in box.build("periods").warnings() if "inbox/kasant/synthetic_2015.csv" in text]
