"""Failures that are written off, charged back, or excluded for a stretch of time. Expected values are by hand."""

from functools import partial

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers import cases
from tests.helpers.cases import (
    REGISTERED,
    amend,
    asu,
    at,
    exclude,
    include,
    one,
    pick,
    project,
    put_corrections,
    records,
    table,
)

kasant, delay = partial(cases.kasant, service="Ш"), partial(cases.delay, service="Ш")
WEATHER = [kasant("10:00", "11:00", 2, cause="external"), asu("10:10", "11:30"), delay("kasat", "10:30", 101, 3)]
THEIRS = [kasant("10:00", "11:00", 2, service="П"), delay("kasat", "10:30", 101, 2, service="П")]
THREE = [kasant(f"{hour}:00", f"{hour}:30", 2) for hour in (10, 12, 14)]
ALL_DAY = {"until": at("23:00")}

# The rows of each case, its corrections, their fates by row and start, and the start and losses of what counts.
CASES = {
    "left alone": (WEATHER, [], [], []),
    "with its twin and delay": (WEATHER, [include("11:15")], ["applied"], [("10:00", 3)]),
    "another service's": (THEIRS, [include("10:00")], ["applied"], [("10:00", 2)]),
    "another service's, left alone": (THEIRS, [], [], []),
    "not a failure": ([kasant("10:00", "11:00", event_kind="other")], [include("10:00")], ["applied"], [("10:00", 0)]),
    "with new values": (WEATHER, [include("10:00", loss_h=1)], ["applied"], [("10:00", 1)]),
    "and amended": (WEATHER, [include("10:00"), amend("10:00", loss_h=1)], ["applied"] * 2, [("10:00", 1)]),
    "it counts already": (THREE[:1], [include("10:00")], ["already_counted"], [("10:00", 0)]),
    "beside one that counts": (
        [*WEATHER[:1], kasant("09:00", "12:00")],
        [include("10:30")],
        ["applied"],
        [("09:00", 0), ("10:00", 0)],
    ),
    "both ways": (WEATHER, [include("10:00"), exclude("10:00")], ["conflicting"] * 2, []),
    "closed": (WEATHER, [include("10:00")], ["not_counted"], []),
    "a storm": (THREE, [exclude("10:00", until=at("14:00"))], ["applied"] * 2, [("14:00", 0)]),
    "begun before the storm": (THREE[:2], [exclude("10:10", **ALL_DAY)], ["applied"], [("10:00", 0)]),
    "an exception": (
        THREE,
        [exclude("09:00", **ALL_DAY), include("12:10")],
        ["applied", "overruled", "applied", "applied"],
        [("12:00", 0)],
    ),
    "a storm of nothing new": (WEATHER, [exclude("09:00", **ALL_DAY)], ["none_in_time"], []),
    "no storm after all": (
        [*WEATHER, *THREE[2:]],
        [include("09:00", **ALL_DAY)],
        ["applied"],
        [("10:00", 3), ("14:00", 0)],
    ),
}


@pytest.fixture(scope="module")
def disputed(tmp_path_factory):
    rows = {name: case[0] for name, case in CASES.items()}
    ours = "".join(f'[sources.{name}]\nours.service = "Ш"\n' for name in ("kasant", "kasat"))
    box = project(tmp_path_factory.mktemp("disputed"), rows, ours, {"closed": {"decommissioned": "2017-01-01"}})
    put_corrections(box, {name: case[1] for name, case in CASES.items()})
    return box.build("corrections", "written_off", "row_fates")


@pytest.mark.parametrize("case", CASES)
def test_fates_and_failures(disputed, case):
    *_, fates, failures = CASES[case]
    found = sorted(records(disputed, "corrections", object=case), key=lambda row: pick(row, "row", "started_at"))
    assert [row["fate"] for row in found] == fates
    left = sorted(pick(row, "started_at", "loss_h") for row in records(disputed, "failures", object=case))
    assert left == [(at(start), loss) for start, loss in failures]


def test_what_is_written_off_has_the_losses_that_it_would_bring(disputed):
    def listed(case):
        return [pick(row, "duration_h", "loss_h", "reason") for row in records(disputed, "written_off", object=case)]

    assert listed("left alone") == [(1.5, 3, "external_cause")]
    assert listed("another service's, left alone") == [(1, 2, "other_service")]
    assert listed("a storm") == [(0.5, 0, "excluded")] * 2
    assert listed("with its twin and delay") == listed("closed") == []
    charged = one(disputed, "corrections", object="with its twin and delay")
    assert pick(charged, "loss_before_h", "loss_after_h", "duration_after_h") == (0, 3, 1.5)


def test_an_exception_is_not_warned_of_but_a_failure_at_the_very_end_is(disputed):
    said = [text for text in disputed.warnings() if "corrections.csv" in text]
    assert not [text for text in said if "(an exception," in text]
    assert [text for text in said if "(a storm of nothing new," in text]
    [edge] = [text for text in said if "not touched: 1" in text]
    assert "before 10.03.2017 14:00" in edge


@pytest.fixture
def two_railways(tmp_path):
    """Б leaves ШЧ-1 of Северная before the storm of 10 March. В is of another railway's ШЧ-1."""
    box = project(tmp_path, dict.fromkeys("АБВГ", THREE[:2]))
    held = [("А", "Северная", 1, ""), ("Б", "Северная", 1, ""), ("Б", "Северная", 2, "2017-03-01")]
    held += [("В", "Южная", 1, ""), ("Г", "Северная", 1, "")]
    rows = [{"object": o, "railway": r, "unit": f"ШЧ-{n}", "valid_from": day, **REGISTERED} for o, r, n, day in held]
    box.put("objects", table(rows))
    return box


def test_a_storm_takes_the_failures_that_its_unit_is_charged_with(two_railways):
    rows = "Действие;Объект;Дистанция;Дорога;Начало;До;Основание;Новый объект\n"
    rows += "исключить;;шч 1;северная;10.03.2017 09:00;10.03.2017 13:00;Ураган;\n"
    rows += "перенести;Г;ШЧ-2;;10.03.2017 12:00;;Акт 1;В\nвключить;А;ШЧ-1;;10.03.2017 12:00;;Акт 2;\n"
    two_railways.write("reference/corrections.csv", rows.encode("cp1251"))
    box = two_railways.build("corrections", "written_off_shares", as_of="2017-04-01")
    touched = box.rows("SELECT object, started_at, applied FROM corrections WHERE row = 2 ORDER BY ALL")
    assert touched == [("А", at("10:00"), True), ("А", at("12:00"), False), ("Г", at("10:00"), True)]
    columns = "railway, unit, recorded, by_correction, share, others_share"
    shares = box.rows(f"SELECT {columns} FROM written_off_shares WHERE period = '2017' AND scope = 'unit' ORDER BY ALL")
    assert shares == [
        ("Северная", "ШЧ-1", 3, 2, 2 / 3, 0),
        ("Северная", "ШЧ-2", 2, 0, 0, 2 / 6),
        ("Южная", "ШЧ-1", 3, 0, 0, 2 / 5),
    ]
    [misplaced] = [text for text in box.warnings() if "did not belong" in text]
    assert misplaced.startswith("reference/corrections.csv, row 3: Г did not belong to ШЧ-2")


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"unit": "ШЧ-1", **ALL_DAY}, "name its railway .* Северная, Южная"),
        ({"unit": "ШЧ-9", **ALL_DAY}, "no such unit"),
        ({"unit": "ШЧ-2"}, "needs until"),
        (ALL_DAY, "name an object"),
        ({"object": "А", "until": at("09:00")}, "must be later"),
        ({"object": "А", "until": "soon"}, "soon"),
        ({"object": "А", "id": 5, **ALL_DAY}, "clear one of them"),
    ],
)
def test_a_bad_row_stops_the_run(two_railways, cells, cause):
    put_corrections(two_railways, {"А": [exclude("09:00")], "": [exclude("09:00", **cells)]})
    with pytest.raises(UserError, match=f"(?s)corrections.csv.*row 3.*{cause}"):
        two_railways.build("raw_corrections")
