"""`railrel sql`: its formats, and that it reads the published tables and nothing else."""

import io
import json
import shutil
import subprocess
import sys
from datetime import datetime

import openpyxl
import pytest

from railrel_pipeline.publishing.published import read_published
from tests.helpers.sandbox import REPO
from tests.helpers.tiny import run, snapshot

TOTALS = "SELECT object, count(*) AS n, sum(duration_h) AS h FROM Failures GROUP BY 1 ORDER BY 1; -- by object"


def test_formats(ran, call):
    shutil.rmtree(ran.project.state)
    table = ["object  n    h", "------  -  ---", "Анино   3  5.5", "Бор     1  0.5"]
    assert call(ran, "sql", TOTALS) == (0, "\n".join(table) + "\n", "")
    assert call(ran, "sql", TOTALS, "--format", "csv")[1] == "object,n,h\nАнино,3,5.5\nБор,1,0.5\n"
    odd = "SELECT min(started_at) AS first, 1/0 AS endless, '=1+1' AS text, -1 AS less FROM failures"
    assert json.loads(call(ran, "sql", odd, "--format", "json")[1]) == [
        {"first": "2016-01-10T10:00:00", "endless": None, "text": "=1+1", "less": -1}
    ]
    assert call(ran, "sql", odd, "--format", "csv")[1].endswith(",'=1+1,-1\n")
    assert json.loads(call(ran, "sql", "FROM failures LIMIT 0", "--format", "json")[1]) == []
    assert "verdicts" in call(ran, "sql", "SHOW TABLES")[1]
    pivot = "PIVOT failures ON year(started_at) IN (2016, 2017) USING count(*) GROUP BY category"
    assert call(ran, "sql", pivot, "--format", "csv")[1] == "category,2016,2017\n2,3,1\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251", "cp866"])
def test_standard_input_is_read_whatever_the_console_says(first_run, call, monkeypatch, encoding):
    query = "SELECT count(*) AS n FROM objects WHERE unit = 'ШЧ-1'\r\n".encode(encoding)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(query), encoding="cp1251"))
    status, text, note = call(first_run, "sql", "-", "--format", "csv")
    assert (status, text) == (0, "n\n2\n")
    assert (encoding in note) == encoding.startswith("cp")


def test_letters_lost_in_a_pipe_are_warned_of(first_run, call, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.StringIO("FROM objects WHERE unit = '??-1'"))
    assert "'??-1' looks like letters lost" in call(first_run, "sql", "-")[2]


def test_answers_for_excel(first_run, call, tmp_path):
    query = """
        SELECT object, started_at, duration_h, no_end, '=1+1' AS text, '12-5' AS code, 1234567890123456789 AS long
        FROM failures WHERE object = 'Бор'
    """
    assert call(first_run, "sql", query, "--format", "excel-csv", "--output", tmp_path / "a.csv")[0] == 0
    assert (tmp_path / "a.csv").read_bytes().decode() == (
        "\ufeffobject;started_at;duration_h;no_end;text;code;long\r\n"
        """"Бор";2016-12-20 10:00:00;0,5;0;"'=1+1";"'12-5";"'1234567890123456789"\r\n"""
    )
    assert call(first_run, "sql", query, "--output", tmp_path / "a.xlsx")[0] == 0
    page = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert list(page.values)[1:] == [
        ("Бор", datetime(2016, 12, 20, 10), 0.5, "no", "=1+1", "12-5", "1234567890123456789")
    ]
    assert page["E2"].data_type == "s"
    assert call(first_run, "sql", "FROM failures LIMIT 0", "--output", tmp_path / "a.xlsx")[0] == 0
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active.max_row == 1


def test_an_answer_that_cannot_be_saved_leaves_no_file(first_run, call, tmp_path):
    for status, query, *flags in [
        (2, "SELECT 1", "--format", "xlsx"),
        (2, "SELECT 1", "--format", "csv", "--output", tmp_path / "a.xlsx"),
        (2, "SELECT 1", "--output", tmp_path / "a.dat"),
        (2, "SELECT 1", "--output", first_run.project.inbox / "kasant/answer.csv"),
        (2, "SELECT 1", "--format", "csv", "--output", first_run.project.settings_file),
        (1, "FROM range(1048576)", "--output", tmp_path / "a.xlsx"),
    ]:
        assert call(first_run, "sql", query, *flags)[:2] == (status, "")
    assert not list(tmp_path.iterdir())


def test_a_mistyped_table_gets_a_published_one_suggested(first_run, call):
    assert "Did you mean verdicts" in call(first_run, "sql", "FROM verdict")[2]
    assert "not published" in call(first_run, "sql", "FROM raw_stdm")[2]


def test_it_can_neither_write_nor_read_other_files(ran, call):
    own = str(ran.project.out / "tables/failures.parquet").replace("'", "''")
    root = str(ran.root.parent)
    (ran.root.parent / "private.csv").write_text("secret\n1\n")
    before = snapshot(ran.root.parent)
    for query in [
        "DELETE FROM failures",
        "SELECT 1; DROP VIEW failures",
        f"COPY (SELECT 1) TO '{root}/new.csv'",
        f"WITH w AS (COPY (SELECT 1) TO '{own}' (USE_TMP_FILE false)) SELECT 1",
        f"WITH w AS (COPY (SELECT 1) TO '{own}' (USE_TMP_FILE false)) PIVOT failures ON category",
        f"FROM (WITH w AS (COPY (SELECT 1) TO '{own}' (USE_TMP_FILE false)) PIVOT failures ON category)",
        f"ATTACH '{root}/new.duckdb'",
        "SET enable_external_access = true",
        f"FROM read_csv('{root}/private.csv')",
        f"FROM '{root}/private.csv'",
        f"FROM glob('{root}/*')",
        "SELEC 1",
        "FROM no_such_table",
        "",
    ]:
        status, text, error = call(ran, "sql", query)
        assert (status, text, error[:9]) == (2, "", "railrel: "), query
    assert snapshot(ran.root.parent) == before


@pytest.mark.parametrize("args", [("sql", "SELECT 1"), ("explain", "Бор"), ("approve", "2017")])
def test_before_any_run(box, call, args):
    status, _, error = call(box, *args)
    assert (status, "nothing has been published" in error) == (1, True)


def test_a_damaged_table_is_named_and_spoils_no_other(ran, call):
    (ran.project.out / "tables/risks.parquet").write_bytes(b"junk")
    status, _, error = call(ran, "sql", "FROM risks")
    assert (status, "risks.parquet: missing or damaged" in error) == (1, True)
    assert call(ran, "sql", "FROM failures")[0] == 0


def test_a_reader_overtaken_by_a_publication_reads_again(ran):
    steps = []

    def read(published):
        steps.append(published.rows("SELECT max(risk_step) AS k FROM {computed_norms}")[0]["k"])
        if len(steps) == 1:
            ran.settings("risk_step = 5")
            run(ran, "computed_norms")
        return steps[-1]

    assert (read_published(ran.project, read), steps) == (5, [10, 5])


def test_the_analysts_commands_do_not_import_dagster():
    modules = ", ".join(f"railrel_pipeline.cli.commands.{name}" for name in ("status", "sql", "explain", "approve"))
    code = f"import sys, {modules}; sys.exit('dagster' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=REPO).returncode == 0
