"""A new source of an existing kind is one declaration, and a source that nothing would count fails at load."""

import os
import subprocess
import sys
import zipfile

import duckdb
import pytest

from railrel_pipeline.assets.discovery import load_graph
from railrel_pipeline.catalog import sources
from railrel_pipeline.catalog.event_kinds import failure_log
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import UserError
from tests.helpers.cases import asu, at, ek_asui, kasant, project
from tests.helpers.page_data import unpacked
from tests.helpers.sandbox import REPO

DECLARATIONS = """
from railrel_pipeline.catalog.event_kinds import delay_log, deviation_log, failure_log, monitoring_log

SOURCES = [
    failure_log("journal", "Журнал ДУ-46", rank=4),
    delay_log("journal_delays", "Журнал ДУ-46", rank=4, failures_in="journal"),
    monitoring_log("apk", "АПК-ДК", rank=5),
    deviation_log("audit", "Ревизия", rank=3),
]
"""
# As if the module in the first argument lay in catalog/sources/.
WITH_DECLARATIONS = """
import sys
from railrel_pipeline.schemas.remarks import REMARKS, Remark
REMARKS["repaired_by"] = Remark(("Repaired by", "Кто устранил"), "Who made the repair", "кто устранил|исполнитель")
from railrel_pipeline.catalog import sources
sources.__path__.append(sys.argv[1])
from railrel_pipeline.cli import main
sys.exit(main(["--project", sys.argv[2], "run", "--as-of", "2018-01-01"]))
"""


@pytest.mark.slow
def test_a_source_of_each_kind_and_a_column_are_counted_and_shown(tmp_path):
    (tmp_path / "more.py").write_text(DECLARATIONS, encoding="utf-8")
    box = project(
        tmp_path / "project", {"А": [kasant("10:00", "11:00", 2), asu("2016-03-01 10:00", None), ek_asui(code=3)]}
    )
    box.put(
        "journal",
        "object,started_at,duration_h,category,Исполнитель\n"
        "А,2017-03-10 10:30,1,3,бригада 7\nА,2017-04-01 10:00,2,2,\n",
    )
    box.put("journal_delays", "object,started_at,train,delay_h\nА,2017-04-01 10:00,101,0.5\n")
    box.put(
        "apk", "object,started_at,duration_h,kind,code\nА,2017-04-01 11:00,2,failure,\nА,2017-05-01,1,prefailure,1.1\n"
    )
    box.put("audit", "object,started_at,code\nА,2017-03-10 10:00,3\nА,2017-03-10 10:00,3\n")
    command = [sys.executable, "-c", WITH_DECLARATIONS, str(tmp_path), str(box.root)]
    done = subprocess.run(command, env={**os.environ, "PYTHONPATH": str(REPO)}, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr

    def rows(query, table):
        return duckdb.execute(
            query.format("read_parquet(?)"), [str(box.root / f"out/tables/{table}.parquet")]
        ).fetchall()

    assert rows("SELECT started_at, duration_h, loss_h, sources FROM {} ORDER BY 1", "failures")[1:] == [
        (at("10:00"), 1.5, 0, "kasant,journal"),
        (at("2017-04-01 10:00"), 3, 0.5, "journal,apk"),
    ]
    assert rows("SELECT repaired_by FROM {} ORDER BY started_at", "failures") == [(None,), ("бригада 7",), (None,)]
    # One of the two rows of the audit copies ЕК АСУИ.
    assert rows("SELECT failures, prefailures, deviations FROM {} WHERE period = '2017'", "actuals") == [(2, 1, 2)]
    fates = dict(rows("SELECT source, sum(rows) FROM {} GROUP BY source", "row_fates"))
    assert [fates[name] for name in ("journal", "journal_delays", "apk", "audit")] == [2, 1, 2, 2]
    with zipfile.ZipFile(box.root / "out/report.xlsx") as workbook:
        cells = "".join(workbook.read(name).decode() for name in workbook.namelist() if name.endswith(".xml"))
    page = unpacked(box.root / "out/report.html")
    for title in ("Журнал ДУ-46 delays", "АПК-ДК", "Ревизия", "Repaired by", "бригада 7"):
        assert title in cells
        assert title in page


def declare(monkeypatch, source):
    monkeypatch.setitem(sources.all_sources(), source.name, source)


def test_a_source_that_no_stage_reads_fails_at_load(monkeypatch):
    like = failure_log("extra", "Extra", rank=9)
    declare(monkeypatch, Source(like.name, like.system, like.schema, like.fields))
    with pytest.raises(UserError, match=r"raw_extra"):
        load_graph()


def test_two_sources_may_not_share_a_rank(monkeypatch):
    declare(monkeypatch, failure_log("extra", "Extra", rank=3))
    with pytest.raises(UserError, match=r"stdm .* extra"):
        load_graph()
