"""Seeded random exports, crowded around a new year: the SQL against the naive reference, and what must not matter."""

import random
import shutil
from datetime import datetime, timedelta

import pytest
from pandas.testing import assert_frame_equal

from tests.helpers import reference
from tests.helpers.cases import as_kmo, asu, delay, ek_asui, kasant, pick, prefailure, project, records, stdm

OBJECTS = 300
FIRST = datetime(2016, 12, 31, 18)
NEW_YEAR = datetime(2017, 1, 1)
QUARTER = timedelta(minutes=15)
RESULTS = ("failures", "incidents", "computed_norms", "actuals", "verdicts", "risks", "rollups")


def draw_object(rng):
    def time():
        return FIRST + rng.randrange(48) * QUARTER

    def intervals(most):
        """No two alike, as the method does not say which of two equal failures a twin joins."""
        drawn = [(time(), rng.choice([None, 0, 1, 2, 3, 4, 8, 12, 200])) for _ in range(rng.randint(0, most))]
        distinct = {(start, length or 0): (start, length) for start, length in drawn}.values()
        return [(str(start), None if length is None else str(start + length * QUARTER)) for start, length in distinct]

    causes, statuses = [None, "design", "operational", "external"], ["detected", "recorded", "detected", "false"]
    rows = [
        kasant(*span, rng.randint(1, 3), cause=rng.choice(causes), event_kind=rng.choice(["failure"] * 5 + ["other"]))
        for span in intervals(4)
    ]
    rows += [asu(*span, rng.randint(1, 3)) for span in intervals(5)]
    rows += [
        stdm(*span, rng.choice([None, 2]), status=rng.choice(statuses), card=rng.choice(["no"] * 4 + ["yes"]))
        for span in intervals(5)
    ]
    starts = [row.cells["started_at"] for row in rows]
    failures = reference.merge(rows)
    for _ in range(8):
        row = delay(
            rng.choice(["kasant", "asu_sh2", "kasat"]),
            str(rng.choice([*starts, time()])),
            rng.choice([101, 103]),
            rng.randint(1, 16) / 8,
            rng.choice([None, "reception", "departure"]),
        )
        if len(reference.owners(failures, row)) < 2:
            rows.append(row)
    rows += [prefailure(str(time()), rng.choice(["1.1", "1.2"])) for _ in range(rng.randint(0, 3))]
    rows += [rng.choice([ek_asui, as_kmo])(str(FIRST), rng.choice([2, 3])) for _ in range(rng.randint(0, 4))]
    return rows + rng.sample(rows, min(len(rows), 2))


@pytest.fixture(scope="module")
def cases():
    rng = random.Random(2018)
    return {f"ПОСТ {number}": draw_object(rng) for number in range(OBJECTS)}


def build(box):
    return box.build(*RESULTS, "row_fates", as_of="2017-02-01")


@pytest.fixture(scope="module")
def plain(tmp_path_factory, cases):
    return build(project(tmp_path_factory.mktemp("plain"), cases))


def results(box):
    """Each table without the columns that say where a row stood."""
    place = "'file', 'sheet', 'row', 'failure_id'"
    return {
        name: box.frame(f"SELECT COLUMNS(lambda c: c NOT IN ({place})) FROM {name} ORDER BY ALL") for name in RESULTS
    }


def assert_same(found, expected):
    for name in RESULTS:
        assert len(expected[name])
        assert_frame_equal(found[name], expected[name], check_exact=True, obj=name)


def test_the_sql_merge_equals_the_reference(plain, cases):
    expected = []
    for name, rows in cases.items():
        failures = reference.merge(rows)
        for failure in filter(lambda failure: failure.counts, failures):
            sources = ",".join(dict.fromkeys(row.source for row in failure.rows))
            losses = map(float, reference.losses(failures, failure, rows))
            expected.append((name, failure.start, failure.end, failure.category, sources, *losses))
    columns = ("object", "started_at", "ended_at", "category", "sources")
    found = [
        pick(f, *columns, "loss_reception_h", "loss_departure_h", "loss_passage_h") for f in records(plain, "failures")
    ]
    assert sorted(found, key=repr) == sorted(expected, key=repr)
    assert sum(failure[4] == "kasant,asu_sh2,stdm" for failure in expected) > 20
    assert sum(sum(failure[5:]) > 0 for failure in expected) > 100


@pytest.mark.parametrize(
    ("period", "since", "until"), [("2016-12", FIRST, NEW_YEAR), ("2017-01", NEW_YEAR, datetime(2017, 2, 1))]
)
def test_downtime_equals_a_walk_through_the_month(plain, cases, period, since, until):
    expected = {}
    for name, rows in cases.items():
        counted = [failure for failure in reference.merge(rows) if failure.counts]
        delaying = [failure for failure in counted if failure.category < 3]
        expected[name] = (reference.downtime_h(delaying, since, until), reference.downtime_h(counted, since, until))
    found = {a["object"]: pick(a, "downtime12_h", "downtime_h") for a in records(plain, "actuals", period=period)}
    assert found == expected


def test_the_order_of_rows_and_files_and_a_repeated_file_change_nothing(plain, cases, tmp_path):
    rng = random.Random(1)
    shuffled = {}
    for name in rng.sample(list(cases), len(cases)):
        # Rows of one object and start share a file, or the later file would rightly supersede the earlier.
        files = {row.cells["started_at"]: f"{rng.randrange(3)}.csv" for row in cases[name]}
        rows = rng.sample(cases[name], len(cases[name]))
        shuffled[name] = [row._replace(file=files[row.cells["started_at"]]) for row in rows]
    box = project(tmp_path, shuffled)
    for folder in box.project.inbox.iterdir():
        first = min(folder.iterdir())
        shutil.copy(first, folder / rng.choice(["! copy.csv", "z copy.csv"]))
    assert_same(results(build(box)), results(plain))
    assert box.rows("SELECT count(DISTINCT source) FROM row_fates WHERE fate = 'superseded'") == [(9,)]


def test_a_second_run_changes_nothing(plain):
    first = results(plain)
    assert_same(results(build(plain)), first)
    assert all(plain.outcomes[name].reused for name in RESULTS)
