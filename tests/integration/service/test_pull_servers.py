"""`railrel pull` and the ways of each server: its settings, its types and its driver. All rows are synthetic."""

import os
import sys
from datetime import datetime

import psycopg
import pytest
from sqlalchemy.dialects import mssql, oracle

from railrel_pipeline.core.source_settings import DatabaseSettings
from railrel_pipeline.pulling.database import Database, bare
from tests.helpers import mariadb, tiny
from tests.helpers.pulls import QUERY, ROWS, counted, link, removed
from tests.helpers.sandbox import FIXTURES

EXTRACTS = FIXTURES / "synthetic_extracts"
REGISTER = (FIXTURES / "synthetic_exports/objects.csv").read_bytes()
THE_FIVE = [
    (datetime(2017, 4, 3, 9, 35), 0.75),
    (datetime(2017, 4, 13, 23, 30), 1.5),
    (datetime(2017, 4, 21), 30.5),
    (datetime(2017, 5, 6, 14, 5), 0.2),
    (datetime(2017, 5, 28, 7, 50), 2.5),
]


def read(box, register=tiny.OBJECTS):
    box.put("objects", register, "synthetic.csv")
    return box.build("raw_asu_sh2").rows("SELECT started_at, duration_h FROM raw_asu_sh2 ORDER BY 1")


@pytest.mark.parametrize(
    "setting", ["timezone = 'Asia/Yekaterinburg'", "DateStyle = 'German, DMY'", "IntervalStyle = iso_8601"]
)
def test_the_server_s_settings_change_nothing(server, box, call, setting):
    server.execute(f"ALTER DATABASE postgres SET {setting}")
    link(box, QUERY.replace("began", "began AT TIME ZONE 'Europe/Moscow'").replace("hours", "hours * interval '1 h'"))
    assert call(box, "pull")[0] == 0
    assert call(box, "pull")[1] == "asu_sh2: rows fetched from 2016-11-16 on: 2; now in the inbox: 4.\n"
    assert read(box)[0] == (datetime(2015, 3, 1, 10), 1.5)


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("pull_dst", [(datetime(2014, 10, 26, 0, 30), 3.5)]),
        ("pull_timetz", []),
        ("pull_infinity", [(datetime(2017, 6, 20, 10), None)]),
    ],
)
def test_times_that_python_or_arrow_would_spoil(server, box, call, name, more):
    table, query = (EXTRACTS / f"{name}.sql").read_text("utf-8").split("-- query")
    server.execute(f"ALTER DATABASE postgres SET timezone = 'UTC'; DROP TABLE IF EXISTS f; {table}")
    link(box, query.partition(": ")[2])
    assert call(box, "pull")[0] == 0
    assert read(box, REGISTER) == sorted([*THE_FIVE, *more])


def test_infinity_in_old_rows_does_not_make_every_pull_a_whole_one(server, box, call):
    server.execute("INSERT INTO log VALUES ('Бор', '-infinity', 8), ('Бор', 'infinity', 9)")
    link(box, QUERY.replace(" FROM", ", CASE WHEN hours = 2 THEN 'infinity' ELSE began END AS ended_at FROM"))
    call(box, "pull")
    assert call(box, "pull")[1] == "asu_sh2: rows fetched from 2016-11-16 on: 4; now in the inbox: 6.\n"


def test_a_year_that_python_cannot_hold_costs_one_row(server, box, call):
    server.execute("INSERT INTO log VALUES ('Бор', '20177-01-01', 8)")
    assert (call(box, "pull")[0], call(box, "pull")[0], len(counted(box)), len(read(box))) == (0, 0, 5, 4)


@pytest.mark.parametrize("encoding", ["UTF8", "WIN1251"])
def test_a_database_that_states_no_encoding(server, box, call, monkeypatch, encoding):
    server.execute(f"CREATE DATABASE {encoding} ENCODING 'SQL_ASCII' TEMPLATE template0")
    url = server.url.removesuffix("postgres") + encoding.lower()
    with psycopg.connect(url, client_encoding=encoding) as connection:
        connection.execute(ROWS)
    monkeypatch.setenv("LOG_URL", url)
    status, said, _ = call(box, "pull")
    assert (status, "read as Windows-1251" in said, len(read(box))) == (0, encoding == "WIN1251", 4)


def test_a_slow_answer_is_not_silence(server, box, call):
    """The rows take longer than the limit together, and a fifteenth of it each."""
    server.execute("INSERT INTO log SELECT 'Бор', '2017-01-16', 1 FROM generate_series(1, 21)")
    link(box, QUERY + " WHERE pg_sleep(0.1 + 0 * hours) IS NOT NULL", "timeout_s = 1.5")
    assert call(box, "pull")[:2] == (0, "asu_sh2: all rows fetched: 25.\n")


@pytest.mark.parametrize(
    ("written", "asked"),
    [
        ("SELECT 1; -- it's all\n /* ; */ ;", "SELECT 1"),
        ("SELECT '; -- a'", "SELECT '; -- a'"),
        ("SELECT 1 -- one\n, $$; --$$;", "SELECT 1 -- one\n, $$; --$$"),
    ],
)
def test_what_ends_a_query_is_cut_off(written, asked):
    assert bare(written) == asked


@pytest.mark.parametrize(("dialect", "column"), [(oracle, '"started_at"'), (mssql, "[started_at]")])
def test_a_lower_case_alias_keeps_its_quotes(monkeypatch, dialect, column):
    monkeypatch.setenv("LOG_URL", "sqlite://")
    source = Database(DatabaseSettings(url_env="LOG_URL", query='SELECT 1 AS "started_at"'))
    assert source.headings() == ["started_at"]
    monkeypatch.setattr(source, "_stream", lambda statement: str(statement.compile(dialect=dialect.dialect())))
    assert f"WHERE {column} >=" in source.since("started_at", datetime(2017, 1, 1))


def test_a_missing_library_is_not_called_a_missing_driver(box, call, monkeypatch):
    box.write("site/pyodbc.py", "raise ImportError('libodbc.so.2: cannot open shared object file', name='pyodbc')")
    monkeypatch.syspath_prepend(box.root / "site")
    monkeypatch.delitem(sys.modules, "pyodbc", raising=False)
    monkeypatch.setenv("LOG_URL", "mssql+pyodbc://reader@127.0.0.1/asu")
    link(box)
    assert "Install the package unixodbc" in call(box, "pull")[2]


def test_mariadb(box, call, monkeypatch):
    if not mariadb.program():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("MariaDB's server or PyMySQL is not installed")
    with mariadb.throwaway_server() as server:
        monkeypatch.setenv("LOG_URL", server.url)
        server.execute(
            "USE asu",
            "SET sql_mode = ''",
            "CREATE TABLE log (place text, day date, clock time, hours decimal(5, 2), ended datetime)",
            """INSERT INTO log VALUES
                ('Анино', '2015-03-01', '10:00', 1.5, '0000-00-00'), ('Бор', '2016-05-01', '00:45', 2, '0000-00-00'),
                ('Бор', '2016-06-01', '10:00', 3, '2016-06-01 13:00'), ('Бор', '2016-07-01', '10:00', 4, NULL),
                ('Бор', '2016-08-01', '10:00', 5, NULL), ('Анино', '2017-01-15', '23:30', 6, NULL)""",
        )
        columns = "place AS `Объект`, day AS date, clock AS time, hours AS duration_h, ended AS ended_at, 2 AS category"
        link(box, f"SELECT {columns} FROM log WHERE place NOT LIKE '%:x' ORDER BY day; -- all")
        call(box, "pull")
        assert call(box, "pull")[1] == "asu_sh2: rows fetched from 2016-11-16 on: 1; now in the inbox: 6.\n"
        server.execute("DELETE FROM asu.log WHERE hours IN (1.5, 5)")
        call(box, "pull")
        assert (counted(box), removed(box)) == ([1.5, 2, 3, 4, 6], {"deleted": [5]})
        link(box, "DELETE FROM log")
        assert "READ ONLY" in call(box, "pull")[2]
    assert read(box)[:2] == [(datetime(2015, 3, 1, 10), 1.5), (datetime(2016, 5, 1, 0, 45), 2)]
