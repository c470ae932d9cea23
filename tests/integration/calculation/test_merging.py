"""One set of failures from three systems, and the delays that belong to each (§2.3). Every case is worked by hand."""

import pytest

from tests.helpers.cases import asu, at, delay, kasant, one, pick, project, records, stdm

K, A, S = "kasant", "asu_sh2", "stdm"

# The rows of each case, then its failures as (start, end, category, systems).
MERGES = {
    "twin gives the earliest start and latest end": (
        [kasant("10:00", "11:00", 2), asu("09:50", "10:30", 1)],
        [("09:50", "11:00", 2, K, A)],
    ),
    "kasant gives the category even if milder": (
        [kasant("10:00", "11:00", 3), asu("10:10", "11:30", 1), stdm("10:15", "10:45", 2)],
        [("10:00", "11:30", 3, K, A, S)],
    ),
    "asu outranks stdm": ([asu("10:00", "11:00", 2), stdm("09:30", "10:15", 1)], [("09:30", "11:00", 2, A, S)]),
    "stdm joins kasant directly": ([kasant("10:00", "11:00"), stdm("10:30", "11:30")], [("10:00", "11:30", 1, K, S)]),
    "records that only touch are two": (
        [kasant("10:00", "11:00"), asu("11:00", "12:00", 2), asu("09:00", "10:00", 3)],
        [("09:00", "10:00", 3, A), ("10:00", "11:00", 1, K), ("11:00", "12:00", 2, A)],
    ),
    "one second of overlap is enough": (
        [kasant("10:00", "11:00"), asu("10:59:59", "12:00")],
        [("10:00", "12:00", 1, K, A)],
    ),
    "starting together is overlap at zero length": (
        [kasant("10:00", "10:00"), asu("10:00", "10:30", 2)],
        [("10:00", "10:30", 1, K, A)],
    ),
    "two instants at one time are one": (
        [kasant("10:00", "10:00"), asu("10:00", "10:00")],
        [("10:00", "10:00", 1, K, A)],
    ),
    "an instant inside joins and one at the end does not": (
        [kasant("10:00", "11:00"), asu("10:30", "10:30"), asu("11:00", "11:00", 2)],
        [("10:00", "11:00", 1, K, A), ("11:00", "11:00", 2, A)],
    ),
    "a record joins the failure it overlaps most": (
        [kasant("10:00", "11:00"), kasant("11:30", "13:00", 2), asu("10:50", "12:00")],
        [("10:00", "11:00", 1, K), ("10:50", "13:00", 2, K, A)],
    ),
    "a tie goes to the earliest": (
        [kasant("11:30", "13:00", 2), kasant("10:00", "11:00"), asu("10:45", "11:45")],
        [("10:00", "11:45", 1, K, A), ("11:30", "13:00", 2, K)],
    ),
    "a record over two failures does not fuse them": (
        [asu("10:00", "10:30"), asu("11:00", "12:00", 2), stdm("09:00", "13:00")],
        [("09:00", "13:00", 2, A, S), ("10:00", "10:30", 1, A)],
    ),
    "a stage matches the intervals as they stood": (
        [kasant("10:00", "11:00"), asu("10:30", "12:00"), asu("11:30", "13:00", 2)],
        [("10:00", "12:00", 1, K, A), ("11:30", "13:00", 2, A)],
    ),
    "the second stage sees the result of the first": (
        [kasant("10:00", "11:00"), asu("10:30", "12:00"), stdm("11:30", "12:30")],
        [("10:00", "12:30", 1, K, A, S)],
    ),
    "two records may join one failure": (
        [kasant("10:00", "11:00"), asu("09:30", "10:15"), asu("10:45", "11:30")],
        [("09:30", "11:30", 1, K, A)],
    ),
    "a long failure is found past shorter ones": (
        [kasant("2016-12-01 00:00", "2017-04-01 00:00"), kasant("09:00", "09:30", 2), asu("10:00", "11:00")],
        [("2016-12-01 00:00", "2017-04-01 00:00", 1, K, A), ("09:00", "09:30", 2, K)],
    ),
    "twins across the new year": (
        [kasant("2016-12-31 23:50", "2017-01-01 00:30"), asu("2017-01-01 00:05", "2017-01-01 00:40")],
        [("2016-12-31 23:50", "2017-01-01 00:40", 1, K, A)],
    ),
    "overlapping records of one source are two": (
        [kasant("10:00", "11:00"), kasant("10:30", "11:30"), stdm("14:00", "15:00"), stdm("14:30", "15:30")],
        [("10:00", "11:00", 1, K), ("10:30", "11:30", 1, K), ("14:00", "15:00", 3, S), ("14:30", "15:30", 3, S)],
    ),
    "one start with two ends is two": (
        [asu("10:00", "11:00"), asu("10:00", "10:30")],
        [("10:00", "10:30", 1, A), ("10:00", "11:00", 1, A)],
    ),
    "identical records are one": (
        [*[kasant("10:00", "11:00")] * 2, *[asu("12:00", "13:00")] * 3, *[stdm("14:00", "15:00")] * 2],
        [("10:00", "11:00", 1, K), ("12:00", "13:00", 1, A), ("14:00", "15:00", 3, S)],
    ),
    "identical open records are one": ([asu("10:00", None), asu("10:00", None)], [("10:00", None, 1, A)]),
    "another kind of event takes its twins with it": (
        [kasant("10:00", "11:00", event_kind="other"), asu("10:05", "11:00"), stdm("10:00", "10:30")],
        [],
    ),
    "an external cause takes its twin with it": (
        [kasant("10:00", "11:00", cause="external"), asu("10:05", "11:00")],
        [],
    ),
    "a dropped failure leaves its neighbour": (
        [kasant("10:00", "11:00", cause="external"), asu("11:00", "12:00")],
        [("11:00", "12:00", 1, A)],
    ),
    "a twin of the dropped one does not move to the kept one": (
        [kasant("10:00", "11:00", cause="external"), kasant("10:50", "12:00", 2), asu("10:00", "11:00")],
        [("10:50", "12:00", 2, K)],
    ),
    **{
        f"the cause {cause} counts": (
            [kasant("10:00", "11:00", event_kind="failure", cause=cause)],
            [("10:00", "11:00", 1, K)],
        )
        for cause in ("operational", "manufacturing", "design", "degradation", None)
    },
    "stdm counts when detected or recorded": (
        [
            stdm("10:00", "11:00", status="detected"),
            stdm("12:00", "13:00", status="recorded"),
            stdm("14:00", "15:00", status="false alarm"),
        ],
        [("10:00", "11:00", 3, S), ("12:00", "13:00", 3, S)],
    ),
    "stdm of another status lengthens nothing": (
        [asu("10:00", "11:00"), stdm("09:00", "12:00", status="maintenance")],
        [("10:00", "11:00", 1, A)],
    ),
    "stdm with a card is left out": (
        [asu("10:00", "11:00"), stdm("09:00", "12:00", card="yes"), stdm("14:00", "15:00", card="yes")],
        [("10:00", "11:00", 1, A)],
    ),
    "stdm is category 3 unless it says otherwise": (
        [stdm("10:00", "11:00", card="no"), stdm("12:00", "13:00", 2)],
        [("10:00", "11:00", 3, S), ("12:00", "13:00", 2, S)],
    ),
    "an open failure has no length for matching": (
        [kasant("10:00", None), asu("10:01", "11:00", 2)],
        [("10:00", None, 1, K), ("10:01", "11:00", 2, A)],
    ),
    "an open failure takes the end of its twin": (
        [kasant("10:00", None), asu("10:00", "11:00", 2)],
        [("10:00", "11:00", 1, K, A)],
    ),
    "an open twin leaves the end as it is": (
        [kasant("10:00", "11:00"), asu("10:30", None)],
        [("10:00", "11:00", 1, K, A)],
    ),
    "two open twins stay open": ([kasant("10:00", None), asu("10:00", None)], [("10:00", None, 1, K, A)]),
}

HOUR = kasant("10:00", "11:00")
# The rows of each case, then the losses of each failure on reception, departure and passage.
DELAYS = {
    "losses are summed by kind": (
        [
            HOUR,
            delay(K, "10:00", 101, 0.5, "reception"),
            delay(K, "10:00", 103, 0.25, "reception"),
            delay(K, "10:00", 105, 1, "departure"),
            delay(K, "10:00", 107, 2, "passage"),
            delay(K, "10:00", 109, 4),
        ],
        [(0.75, 1, 6)],
    ),
    "a failure without delays loses nothing": ([HOUR], [(0, 0, 0)]),
    "the highest source supplies each train": (
        [
            HOUR,
            asu("10:05", "11:00"),
            *[delay(K, "10:00", 101, 1), delay(A, "10:05", 101, 2), delay("kasat", "10:00", 101, 4)],
            *[delay(A, "10:05", 103, 8), delay("kasat", "10:00", 103, 16)],
            delay("kasat", "10:00", 105, 32),
        ],
        [(0, 0, 1 + 8 + 32)],
    ),
    "all rows of the highest source stay": (
        [
            HOUR,
            delay(K, "10:00", 101, 1, "reception"),
            delay(K, "10:00", 101, 2, "departure"),
            delay("kasat", "10:00", 101, 4, "passage"),
        ],
        [(1, 2, 0)],
    ),
    "one train may be delayed by two failures": (
        [HOUR, kasant("12:00", "13:00"), delay(K, "10:00", 101, 1), delay("kasat", "12:00", 101, 2)],
        [(0, 0, 1), (0, 0, 2)],
    ),
    "its own record comes before any interval": (
        [kasant("09:00", "12:00"), kasant("10:00", "10:30"), delay(K, "10:00", 101, 1)],
        [(0, 0, 0), (0, 0, 1)],
    ),
    "a delay follows its record into the merged failure": (
        [HOUR, kasant("11:30", "13:00"), asu("10:50", "12:00"), delay(A, "10:50", 101, 1)],
        [(0, 0, 0), (0, 0, 1)],
    ),
    "else the merged interval holds it": (
        [HOUR, asu("10:30", "12:00"), delay(K, "11:30", 101, 1), delay("kasat", "10:20", 103, 2)],
        [(0, 0, 3)],
    ),
    "an open failure takes a delay at its start": (
        [kasant("10:00", None), delay(K, "10:00", 101, 1), delay("kasat", "10:00", 103, 2)],
        [(0, 0, 3)],
    ),
    "a delay outside every failure is unattached": (
        [HOUR, delay(K, "09:59", 101, 1), delay("kasat", "11:01", 103, 2)],
        [(0, 0, 0)],
    ),
    "category 3 has no losses": (
        [kasant("10:00", "11:00", 3), asu("10:00", "11:00"), delay(A, "10:00", 101, 1)],
        [(0, 0, 0)],
    ),
    "the delays of a dropped failure go with it": (
        [kasant("09:00", "12:00"), kasant("10:00", "10:30", cause="external"), delay(K, "10:00", 101, 1)],
        [(0, 0, 0)],
    ),
    "a delay prefers the failure that can have losses": (
        [kasant("10:00", "11:00", 3), kasant("10:00", "11:30", 2), delay(K, "10:00", 101, 1)],
        [(0, 0, 0), (0, 0, 1)],
    ),
    "identical failures do not double a delay": ([HOUR, HOUR, delay(K, "10:00", 101, 1)], [(0, 0, 1)]),
}

# With clocks allowed to differ by five minutes.
TOLERANT = {
    "a gap of four minutes after": ([HOUR, asu("11:04", "12:00")], [("10:00", "12:00", 1, K, A)]),
    "a gap of four minutes before": ([HOUR, stdm("09:26", "09:56")], [("09:26", "11:00", 1, K, S)]),
    "a gap of six minutes": ([HOUR, asu("11:06", "12:00")], [("10:00", "11:00", 1, K), ("11:06", "12:00", 1, A)]),
    "one source is never joined": (
        [HOUR, kasant("11:02", "12:00")],
        [("10:00", "11:00", 1, K), ("11:02", "12:00", 1, K)],
    ),
    "a true overlap beats a near miss": (
        [HOUR, kasant("11:30", "12:00", 2), asu("11:01", "11:31")],
        [("10:00", "11:00", 1, K), ("11:01", "12:00", 2, K, A)],
    ),
    "an open failure meets a twin that starts later": (
        [kasant("10:00", None), asu("10:03", "11:00")],
        [("10:00", "11:00", 1, K, A)],
    ),
}


def built(root, cases, settings=""):
    return project(root, {name: rows for name, (rows, _) in cases.items()}, settings).build(
        "failures", "contradictions"
    )


@pytest.fixture(scope="module")
def merged(tmp_path_factory):
    return built(tmp_path_factory.mktemp("merged"), MERGES | DELAYS)


@pytest.fixture(scope="module")
def tolerant(tmp_path_factory):
    return built(tmp_path_factory.mktemp("tolerant"), TOLERANT, "overlap_tolerance_min = 5")


def failures_of(box, case):
    found = records(box, "failures", object=case)
    return sorted(found, key=lambda f: (f["started_at"], f["ended_at"] or f["started_at"]))


def assert_failures(box, case, expected):
    found = [pick(f, "started_at", "ended_at", "category", "sources") for f in failures_of(box, case)]
    assert found == [(at(start), at(end), category, ",".join(systems)) for start, end, category, *systems in expected]


@pytest.mark.parametrize("case", MERGES)
def test_merging(merged, case):
    assert_failures(merged, case, MERGES[case][1])


@pytest.mark.parametrize("case", TOLERANT)
def test_the_tolerance_widens_overlap(tolerant, case):
    assert_failures(tolerant, case, TOLERANT[case][1])


@pytest.mark.parametrize("case", DELAYS)
def test_delays(merged, case):
    found = [pick(f, "loss_reception_h", "loss_departure_h", "loss_passage_h") for f in failures_of(merged, case)]
    assert found == DELAYS[case][1]


def test_the_duration_is_that_of_the_merged_interval(merged):
    failure = one(merged, "failures", object="twin gives the earliest start and latest end")
    assert pick(failure, "duration_h", "no_end") == (pytest.approx(70 / 60), False)


def test_an_open_failure_is_flagged(merged):
    case = "two open twins stay open"
    assert pick(one(merged, "failures", object=case), "duration_h", "no_end") == (None, True)
    assert [row["kind"] for row in records(merged, "contradictions", object=case)] == ["failure_without_end"]


def test_an_unattached_delay_is_reported(merged):
    found = records(merged, "contradictions", object="a delay outside every failure is unattached")
    assert [pick(row, "kind", "train", "delay_h") for row in found] == [
        ("unattached_delay", "101", 1),
        ("unattached_delay", "103", 2),
    ]


def test_a_delay_against_category_3_is_a_contradiction(merged):
    found = one(merged, "contradictions", object="category 3 has no losses", kind="delay_on_category_3")
    assert pick(found, "source", "train", "delay_h") == ("asu_sh2_delays", "101", 1)
