"""A pull never destroys a row. Every synthetic row has a duration of its own, by which it is followed.

synthetic_pulled_0.2 is what railrel 0.2 pulled from the table ZONED, on a server in Europe/Moscow. Never regenerate it.
Nor synthetic_pulled_0.3, which is those files once 0.3 had mended them, with the rows before 2016 purged.
"""

import json
import os
import random
import shutil
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pyarrow.parquet as pq
import pytest

from railrel_pipeline.pulling import database, swap
from tests.helpers import tiny
from tests.helpers.pulls import QUERY, counted, hours, link, removed
from tests.helpers.sandbox import FIXTURES

FOUR_YEARS = """
    DELETE FROM log;
    INSERT INTO log SELECT 'Бор', timestamp '2014-01-01 10:00' + (n - 1) * interval '5 days', n
    FROM generate_series(1, 292) AS n
"""
ALL = list(range(1, 293))
PURGE = "DELETE FROM log WHERE began < '2017-01-01' AND hours <> 7"


@pytest.fixture
def pulled(server, box, call):
    server.execute(FOUR_YEARS)
    call(box, "pull")
    return server


def refuse_counting(patch):
    def refuse(*_):
        raise database.RefusedQuery("ORDER BY is invalid in subqueries")

    patch.setattr(database.Database, "count_before", refuse)


AFTER_A_PURGE = {
    "nothing": lambda server, box, patch: None,
    "a closing comment": lambda server, box, patch: link(box, QUERY + "; -- it's all"),
    "a new column": lambda server, box, patch: link(box, QUERY.replace(" FROM", ", 'x' AS remark FROM")),
    "new headings": lambda server, box, patch: link(box, QUERY.replace("Начало", "started_at")),
    "starts as text": lambda server, box, patch: link(box, QUERY.replace("began", "began::text")),
    "starts with a zone": lambda server, box, patch: link(box, QUERY.replace("began", "began AT TIME ZONE 'UTC-3'")),
    "a refusal": lambda server, box, patch: refuse_counting(patch),
}


@pytest.mark.parametrize("change", AFTER_A_PURGE)
def test_a_purge_that_spares_a_row_keeps_all_counting(pulled, box, call, monkeypatch, change):
    pulled.execute(PURGE)
    AFTER_A_PURGE[change](pulled, box, monkeypatch)
    status, said, _ = call(box, "pull")
    assert (status, counted(box), "from before 2017-01-05: 219." in said) == (0, ALL, True)
    assert ("ORDER BY is invalid" in said) == (change == "a refusal")
    pulled.execute("DELETE FROM log WHERE hours = 250")
    call(box, "pull")
    assert (counted(box), removed(box)["deleted"]) == ([n for n in ALL if n != 250], [250])


def test_a_database_that_keeps_less_than_the_overlap(pulled, box, call):
    for _ in range(2):
        pulled.execute("""
            INSERT INTO log SELECT place, began + interval '30 days', hours + 6 FROM log ORDER BY began DESC LIMIT 6;
            DELETE FROM log WHERE began <= (SELECT max(began) - interval '30 days' FROM log)
        """)
        assert "fetched from" in call(box, "pull")[1]
    assert (counted(box), removed(box)) == (list(range(1, 305)), {})


def test_the_id_tells_an_edit_of_the_oldest_row_from_a_purge(server, box, call):
    link(box, QUERY.replace(" FROM", ", hours::text AS id FROM"))
    call(box, "pull")
    server.execute("UPDATE log SET place = 'Бор', began = '2015-04-02' WHERE hours = 1.5")
    call(box, "pull")
    assert (counted(box), removed(box)) == ([0.25, 1.5, 2, 3], {"edited": [1.5]})


def test_a_purge_of_a_row_a_night_behind_spared_rows_is_soon_recognised(pulled, box, call):
    for number in (2, 3, 4):
        pulled.execute(f"DELETE FROM log WHERE hours = {number}")
        call(box, "pull")
    assert (removed(box), len(counted(box))) == ({"deleted": [2]}, 291)


@pytest.mark.parametrize("which", ["hours BETWEEN 100 AND 102", "hours % 10 = 0"])
def test_what_may_be_a_purge_or_deletions_stays_and_status_goes_on_saying_so(pulled, box, call, which):
    pulled.execute(f"DELETE FROM log WHERE {which}")
    call(box, "pull")
    assert "fetched from" in call(box, "pull")[1] and counted(box) == ALL
    [warning] = json.loads(call(box, "status", "--format", "json")[1])["warnings"]
    assert "either purged or deleted" in warning and warning in call(box, "status")[1]


def test_what_full_takes_out_can_be_copied_back(pulled, box, call):
    pulled.execute(PURGE)
    assert "moved to removed/asu_sh2: 219" in call(box, "pull", "--full")[1] and len(counted(box)) == 73
    [purged] = (box.project.removed / "asu_sh2").iterdir()
    shutil.copy(purged, box.project.inbox / "asu_sh2")
    call(box, "pull")
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    assert box.build("raw_asu_sh2").rows("SELECT list(duration_h ORDER BY duration_h) FROM raw_asu_sh2") == [(ALL,)]


@pytest.mark.parametrize("edit", ["place = 'Анино'", "began = began - interval '3 hours'"])
def test_an_edit_of_every_row_is_no_purge(pulled, box, call, edit):
    link(box, more="overlap_days = 36500")
    pulled.execute(f"UPDATE log SET {edit}")
    call(box, "pull")
    assert (counted(box), removed(box)) == (ALL, {"edited": ALL})


def test_purged_rows_that_the_database_gets_back_count_once(pulled, box, call):
    pulled.execute(PURGE)
    link(box, QUERY.replace(" FROM", ", 'x' AS remark FROM"))
    call(box, "pull")
    pulled.execute(FOUR_YEARS)
    call(box, "pull")
    assert counted(box) == ALL and "database-kept-1" not in hours(box)


def test_a_pull_that_is_killed_between_two_files_is_undone_by_the_next(pulled, box, call, monkeypatch):
    pulled.execute(PURGE)
    link(box, QUERY.replace(" FROM", ", 'x' AS remark FROM"))

    def dying(source, target):
        if target.name == "database_2017.parquet":
            raise KeyboardInterrupt
        os.replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(swap, "rename", dying)
        patch.setattr(swap, "undo", lambda folder: None)
        call(box, "pull")
    assert swap.is_unfinished(box.project.inbox / "asu_sh2")
    assert (call(box, "pull")[0], counted(box)) == (0, ALL)


def test_a_damaged_file_is_kept_and_named(pulled, box, call):
    path = box.project.inbox / "asu_sh2/database_2015.parquet"
    path.write_bytes(half := path.read_bytes()[:500])
    assert "database_2015.parquet was damaged" in call(box, "pull")[1] and counted(box) == ALL
    assert [file.read_bytes() for file in (box.project.removed / "asu_sh2").iterdir()] == [half]


def test_a_query_that_loses_a_needed_column_changes_nothing(pulled, box, call):
    link(box, "SELECT hours AS duration_h FROM log")
    assert (call(box, "pull")[0], counted(box)) == (1, ALL)


def test_a_register_follows_its_database(server, box, call):
    link(
        box,
        "SELECT DISTINCT place AS object, 2 AS line_class, 60 AS regulation_repair_min, 9 AS train_pairs FROM log",
        source="objects",
    )
    call(box, "pull")
    server.execute("DELETE FROM log WHERE place = 'Анино'")
    call(box, "pull")
    folders = (box.project.inbox / "objects", box.project.removed / "objects")
    assert [pq.read_table(folder)["object"].to_pylist() for folder in folders] == [["Бор"], ["Анино"]]


class History:
    """A plain model. `live` is the database, and `counting` what the inbox should hold: starts by duration."""

    def __init__(self, seed):
        self.random, self.live, self.counting = random.Random(seed), {}, {}
        self.now, self.last, self.places = datetime(2016, 6, 1), 0, {}
        self.purged_before, self.missing_at = self.now, []
        self.grow(60)

    def add(self, start, place=None):
        self.last += 1
        self.live[self.last] = self.counting[self.last] = start
        self.places[self.last] = place or self.random.choice(["Анино", "Бор"])

    def grow(self, rows=8):
        for _ in range(rows):
            self.now += timedelta(minutes=self.random.randrange(1, 9000))
            self.add(self.now)

    def insert_late(self):
        self.add((self.purged_before + (self.now - self.purged_before) * self.random.random()).replace(microsecond=0))

    def edit(self):
        """Within the overlap, where an edit is noticed."""
        number = self.random.choice(sorted(self.live, key=self.live.get)[-3:])
        del self.counting[number]
        self.add(self.live.pop(number), self.places[number])

    def delete(self):
        """One from among rows that stay, as only that can be told from a purge."""
        among = sorted((n for n in self.live if self.live[n] >= self.purged_before), key=self.live.get)
        for at in self.random.sample(range(6, len(among) - 1), max(len(among) - 7, 0)):
            if not any(self.live[among[at - 3]] <= start <= self.live[among[at + 1]] for start in self.missing_at):
                self.missing_at.append(self.live.pop(among[at]))
                del self.counting[among[at]]
                return

    def purge(self):
        """It may spare one of its first rows."""
        among = sorted((n for n in self.live if self.live[n] >= self.purged_before), key=self.live.get)
        old = among[: self.random.randrange(len(among) - 3)]
        self.purged_before = self.live[among[len(old)]]
        if len(old) > 25 and self.random.random() < 0.5:
            old.pop(self.random.randrange(3))
        for number in old:
            del self.live[number]

    def night(self):
        self.random.choice([self.insert_late, self.edit, self.delete, self.delete, self.purge, self.purge])()
        self.grow()

    def rows(self):
        return [(self.places[number], f"{start:%Y-%m-%d %H:%M:%S}", number) for number, start in self.live.items()]


def write_postgres(server, box, rows):
    server.execute(f"DELETE FROM log; INSERT INTO log VALUES {', '.join(map(str, rows))}")


def write_sqlite(server, box, rows):
    with closing(sqlite3.connect(box.root / "log.db")) as con, con:
        con.executescript("DROP TABLE IF EXISTS log; CREATE TABLE log (place, began, hours)")
        con.executemany("INSERT INTO log VALUES (?, ?, ?)", rows)


@pytest.mark.parametrize("seed", range(int(os.environ.get("RAILREL_PULL_HISTORIES", "3"))))
def test_random_histories_agree_with_a_plain_model(server, box, call, monkeypatch, seed):
    history, query, seen, write = History(seed), QUERY, set(), write_postgres
    if seed % 3 == 2:
        write = write_sqlite
        monkeypatch.setenv("LOG_URL", f"sqlite:///{box.root / 'log.db'}")
    for night in range(6):
        write(server, box, history.rows())
        trouble = history.random.choice(["none", "none", "refusal", "failure", "new column"])
        if trouble == "new column":
            query = query.replace(" FROM", f", 1 AS remark_{night} FROM")
        if trouble == "failure":
            link(box, query + " WHERE no_such_column")
            before = tiny.snapshot(box.project.inbox)
            assert (call(box, "pull")[0], tiny.snapshot(box.project.inbox)) == (1, before)
        link(box, query)
        with monkeypatch.context() as patch:
            if trouble == "refusal":
                refuse_counting(patch)
            assert call(box, "pull")[0] == 0
        seen |= set(history.live)
        assert counted(box) == sorted(history.counting), night
        assert {*counted(box), *(n for values in removed(box).values() for n in values)} == seen
        history.night()
    call(box, "pull", "--full")
    assert {*counted(box), *(n for values in removed(box).values() for n in values)} == seen


ZONED = """
    ALTER DATABASE postgres SET timezone = '{zone}';
    DROP TABLE log; CREATE TABLE log (place text, began timestamptz, ended timestamptz);
    INSERT INTO log VALUES
        ('Анино', '2014-06-01 10:00+04', '2014-06-01 11:00+04'), ('Бор', '2015-03-01 10:00+03', '2015-03-01 12:00+03'),
        ('Анино', '2016-12-31 22:30+03', '2016-12-31 23:00+03'), ('Бор', '2017-06-15 10:00+03', NULL);
    DELETE FROM log WHERE began < '{purged_before}'
"""
IN_MOSCOW = [(2014, 6, 1, 10), (2015, 3, 1, 10), (2016, 12, 31, 22, 30), (2017, 6, 15, 10)]


@pytest.mark.parametrize("purged_before", ["2000-01-01", "2016-01-01"])
def test_the_shifted_times_of_release_0_2_are_mended(server, box, call, purged_before):
    shutil.copytree(FIXTURES / "synthetic_pulled_0.2", box.root, dirs_exist_ok=True)
    server.execute(ZONED.format(zone="Europe/Moscow", purged_before=purged_before))
    assert "asu_sh2: railrel 0.2 stored times shifted" in call(box, "pull")[1]
    assert "Warning" not in call(box, "pull")[1]
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    box.build("raw_asu_sh2", "raw_kasant")
    expected = [(datetime(*start), length) for start, length in zip(IN_MOSCOW, [1, 2, 0.5, None], strict=True)]
    for table in ("raw_asu_sh2", "raw_kasant"):
        assert box.rows(f"SELECT started_at, duration_h FROM {table} ORDER BY 1") == expected
    assert [path.name for path in box.project.removed.iterdir()] == ["asu_sh2"]
    assert pq.read_table(box.project.removed / "asu_sh2").num_rows == 4


def test_purged_rows_of_release_0_2_are_not_moved_by_a_zone_that_is_not_proven(server, box, call):
    shutil.copytree(FIXTURES / "synthetic_pulled_0.2", box.root, dirs_exist_ok=True)
    server.execute(ZONED.format(zone="Asia/Omsk", purged_before="2015-01-01"))
    for _ in range(2):
        assert "database-kept-1.parquet may be shifted" in call(box, "pull", "--source", "asu_sh2")[1]
    starts = sorted(pq.read_table(box.project.inbox / "asu_sh2")["started_at"].to_pylist())
    assert (len(starts), starts[0]) == (4, datetime(2014, 6, 1, 10, tzinfo=UTC))
    assert starts[2] == datetime(2016, 12, 31, 19, 30, tzinfo=UTC)


def test_pulled_files_of_format_2_are_read_and_pulled_onto(server, box, call):
    shutil.copytree(FIXTURES / "synthetic_pulled_0.3", box.root, dirs_exist_ok=True)
    server.execute(ZONED.format(zone="Europe/Moscow", purged_before="2016-01-01"))
    server.execute("INSERT INTO log VALUES ('Бор', '2017-07-01 10:00+03', NULL)")
    assert "Warning" not in call(box, "pull")[1]
    box.put("objects", tiny.OBJECTS, "synthetic.csv")
    box.build("raw_asu_sh2", "raw_kasant")
    for table in ("raw_asu_sh2", "raw_kasant"):
        starts = [start for (start,) in box.rows(f"SELECT started_at FROM {table} ORDER BY 1")]
        assert starts == [datetime(*start) for start in [*IN_MOSCOW, (2017, 7, 1, 10)]]
