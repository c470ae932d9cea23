"""A synthetic log in a database, and what pulls have made of it."""

import json

import pyarrow.parquet as pq

QUERY = """SELECT place AS "Объект", began AS "Начало", hours AS duration_h, 2 AS category FROM log"""
ROWS = """
    DROP TABLE IF EXISTS log;
    CREATE TABLE log (place text, began timestamp, hours numeric);
    INSERT INTO log VALUES
        ('Анино', '2015-03-01 10:00', 1.5), ('Бор', '2016-05-01 10:00', 2), ('Анино', '2016-12-20 10:00', 0.25),
        ('Бор', '2017-01-15 10:00', 3)
"""


def link(box, query=QUERY, more="", source="asu_sh2"):
    box.settings(f'[sources.{source}.database]\nurl_env = "LOG_URL"\nquery = {json.dumps(query)}\n{more}')


def hours(box):
    """The durations in each pulled file."""
    files = sorted((box.project.inbox / "asu_sh2").iterdir())
    return {path.stem: sorted(map(float, pq.read_table(path)["duration_h"].to_pylist())) for path in files}


def removed(box):
    """The durations in removed/, by the cause of their removal."""
    found = {}
    for path in (box.project.removed / "asu_sh2").glob("*.parquet"):
        found.setdefault(path.stem.split("_")[-1], []).extend(map(float, pq.read_table(path)["duration_h"].to_pylist()))
    return {cause: sorted(values) for cause, values in found.items()}


def counted(box):
    """The durations in the inbox."""
    return sorted(value for values in hours(box).values() for value in values)
