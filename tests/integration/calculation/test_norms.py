"""The norms' rules that the real table does not reach: groups, bases, laws, traffic, settings and thin data."""

import math

import pytest
from pytest import approx

from tests.helpers import reference
from tests.helpers.cases import TYPICAL, asu, one, pick, project, put_register, put_summary, records
from tests.helpers.sandbox import Sandbox

RESULTS = ("verdicts", "risks", "rollups", "risk_rollups", "risk_matrix", "loss_bins")


def group(line_class, specialisation, count, **cells):
    line = {"line_class": line_class, "specialisation": specialisation}
    return {f"{line_class} {specialisation} №{n}": {**TYPICAL, **line, **cells} for n in range(count)}


def shaped(line_class, observed):
    """One failure an object, with losses on the midpoints of seven bins from 1 to 8, but for the two extremes."""
    x = [1.5 + place for place, count in enumerate(observed) for _ in range(count)]
    objects = group(line_class, 1, len(x), failures12=1, duration12_min=60)
    return {
        name: cells | {"loss_min": 60 * loss}
        for (name, cells), loss in zip(objects.items(), [1, *x[1:-1], 8], strict=True)
    }


@pytest.fixture(scope="module")
def groups(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("groups"))
    objects = group(1, "В", 10) | group(1, "С", 9, loss_min=360) | group(1, 2, 1)
    for letter in "ПОГТМ":
        objects |= group(1, letter, 1, loss_min=360)
    objects |= group(2, "В", 5, prefailures=30) | group(2, "С", 5) | group(2, "Г", 1) | group(2, "Т", 1)
    objects |= group(2, "П", 10, failures12=0, duration12_min=0, loss_min=0, failures3=0, duration3_min=0)
    objects |= group(2, "О", 1) | group(2, "М", 1, failures12=0, duration12_min=0)
    objects |= shaped(3, [3, 10, 22, 30, 22, 10, 3]) | shaped(4, [20] * 7) | group(5, "В", 2) | group(5, 7, 1)
    put_summary(box, objects)
    return box.build(*RESULTS)


def test_line_groups_and_their_bases(groups):
    found = {row["line_group"]: pick(row, "basis", "basis_objects") for row in records(groups, "loss_distributions")}
    assert found == {
        "1-В": ("group", 10),
        **dict.fromkeys(["1-С", "1-П", "1-О", "1-Г", "1-Т", "1-М", "1-2"], ("class", 25)),
        "2-ВС": ("group", 10),
        **dict.fromkeys(["2-П", "2-О", "2-ГТ", "2-М"], ("class", 24)),
        "3": ("group", 100),
        "4": ("group", 140),
        "5": ("all", 292),
    }


def test_identical_objects_by_hand(groups):
    norms = one(groups, "train_hour_norms", line_group="1-В")
    assert pick(norms, "loss_per_failure_h", "failures12_per_year", "loss_per_year_h") == (0.625, 1, 0.625)
    up = 8760 - 5 / 7
    functional = one(groups, "functional_norms", object="1 В №0")
    found = pick(functional, "repair12_h", "failures12_unrounded", "failures12_allowed", "lambda12", "availability12")
    assert found == approx((5 / 7, 3 / 26301 * up, 1, 1 / up, up / 8760), rel=1e-9)
    structural = one(groups, "structural_norms", object="1 В №0")
    assert pick(structural, "kp", "repair_h", "incidents_allowed", "lambda_incidents") == approx(
        (10, 0.5, 10, 10 / 8759)
    )


def test_prefailures_are_shared_among_the_objects_with_stdm(groups):
    # (60 failures + 240 deviations + 150 pre-failures · 10/5) / 30
    found = [
        pick(one(groups, "structural_norms", object=name), "kp", "incidents_allowed") for name in ("2 В №0", "2 С №0")
    ]
    assert found == [(approx(20), 20), (approx(10), 10)]


def test_the_normal_law_and_the_raise_to_70_percent(groups):
    assert pick(one(groups, "loss_distributions", line_group="3"), "law", "accepted") == ("normal", True)
    found = pick(one(groups, "train_hour_norms", line_group="3"), "loss_by_law_h", "loss_per_failure_h", "raised")
    assert found == approx((4.5 + 0.25 * math.sqrt(178 / 99), 5.5, True))


def test_the_uniform_law(groups):
    assert pick(one(groups, "loss_distributions", line_group="4"), "law", "accepted") == ("uniform", True)
    found = pick(one(groups, "train_hour_norms", line_group="4"), "loss_per_failure_h", "raised")
    assert found == approx((4.5 + 0.4 * math.sqrt(3 * 560 / 139), False))


def test_a_group_with_no_failures_takes_the_norms_of_its_class(groups):
    # Class 2: 11 objects at 0 and 13 at 0.5, on the midpoints 1/28 and 13/28. Raised from 1.25·0.268 to 0.5.
    norms = one(groups, "train_hour_norms", line_group="2-П")
    assert pick(norms, "loss_by_law_h", "loss_per_year_h") == approx((1.25 * 180 / 28 / 24, 0.5))
    assert one(groups, "functional_norms", object="2 П №0")["failures12_allowed"] == 1
    assert {row["met"] for row in records(groups, "verdicts", object="2 П №0")} == {True, None}


def test_losses_without_a_failure_are_warned_of(groups):
    assert any("no failure of categories 1–2: 1 (2 М №0)" in warning for warning in groups.warnings())


def test_the_24_levels(groups):
    initials = {"М": "nntt", "К": "nntu", "Р": "nttu", "С": "ntuu", "В": "ttui", "Ч": "tuui"}
    found = {row["cell"]: row["level"][0] for row in records(groups, "risk_matrix", line_group="1-В")}
    assert found == {f"{row}{n}": level for row, levels in initials.items() for n, level in enumerate(levels, 1)}


def test_the_critical_cell_begins_at_the_norms(groups):
    columns = ("frequency_above", "frequency_up_to", "loss_above_h", "loss_up_to_h")
    found = [pick(one(groups, "risk_matrix", line_group="1-В", cell=cell), *columns) for cell in ("В4", "М1")]
    assert found == [approx((1, 10 ** (1 / 3), 0.625, None)), approx((None, 0.1, None, 0.625 / 10 ** (4 / 3)))]


# What the register says, then N and Tn.
TRAFFIC = {
    "pairs": ({}, 24, 0.1),
    "even : odd": ({"train_pairs": 5, "trains_even": 30, "trains_odd": 20}, 30, 0.1),
    "station": ({"train_pairs": None, "trains_received": 40, "trains_dispatched": 48, "trains_formed": 90}, 48, 0.1),
    "own occupancy": ({"occupancy_h": 0.25}, 24, 0.25),
    "block post": ({"train_pairs": 1}, 1, 0.1),
    "no trains": ({"train_pairs": 0}, 0, 0.1),
    "full day": ({"train_pairs": 240}, 240, 0.1),
}
MODELLED = list(TRAFFIC)[:5]


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    """Every setting of the method off its default. Nine failures in three years: f′ = 4, По = 0.625 · 4."""
    box = Sandbox(tmp_path_factory.mktemp("tuned"))
    box.settings('repair_norm = "regulation"\noccupancy_min = 6\nk1 = 2\nloss_formula = "printed"\nrisk_step = 8')
    put_register(box, {name: cells for name, (cells, _, _) in TRAFFIC.items()})
    often = TYPICAL | {"failures12": 9, "loss_min": 270}
    put_summary(box, dict.fromkeys(TRAFFIC, often))
    levels = "".join(
        f"{row}{n},{'intolerable' if row + str(n) == 'С3' else 'negligible'}\n" for row in "МКРСВЧ" for n in range(1, 5)
    )
    box.write("reference/risk_levels.csv", "cell,level\n" + levels)
    return box.build(*RESULTS)


def model_rate(case):
    return reference.rate_for_loss(2.5, *TRAFFIC[case][1:], repair_h=2, k1=2, printed=True)


@pytest.mark.parametrize("case", MODELLED)
def test_traffic_and_settings_reach_the_model(tuned, case):
    found = pick(one(tuned, "functional_norms", object=case), "trains_per_day", "occupancy_h", "model_rate")
    assert found == approx((*TRAFFIC[case][1:], model_rate(case)), rel=1e-8)


def test_the_regulation_time_as_the_norm(tuned):
    assert tuned.rows("SELECT DISTINCT repair12_h, repair_h FROM computed_norms") == [(2, 2)]


def test_k12_leaves_out_objects_without_a_root_and_they_get_f(tuned):
    k12 = 5 * 9 / 26301 / sum(map(model_rate, MODELLED))
    for case in ("no trains", "full day"):
        found = pick(one(tuned, "functional_norms", object=case), "k12", "model_rate", "no_root", "failures12_allowed")
        assert found == approx((k12, None, True, 4))
    assert any("ρn ≥ 1" in warning and "1 (full day)" in warning for warning in tuned.warnings())


def test_the_allowance_is_capped_at_the_worst_of_the_basis(tuned):
    found = {row["object"]: pick(row, "failures12_allowed", "capped") for row in records(tuned, "functional_norms")}
    assert (found["block post"], found["station"]) == ((3, True), (1, False))


def test_the_step_and_the_levels_of_the_matrix_are_the_users(tuned):
    cell = one(tuned, "risk_matrix", cell="С3")
    assert pick(cell, "frequency_above", "frequency_up_to", "loss_above_h", "loss_up_to_h") == approx(
        (2, 4, 0.625 / 4, 0.625)
    )
    assert tuned.rows("SELECT DISTINCT cell, level FROM risks") == [("С3", "intolerable")]


def test_a_single_object(box):
    put_summary(box, {"А": TYPICAL})
    norms = one(box.build(*RESULTS), "computed_norms")
    assert pick(norms, "loss_per_year_h", "failures12_allowed", "incidents_allowed") == (0.625, 1, 10)
    assert pick(one(box, "loss_distributions"), "accepted", "chi2", "dof") == (False, None, 0)


def test_no_failures_at_all(box):
    put_summary(box, {"А": {"deviations": 12}, "Б": {}})
    norms = one(box.build(*RESULTS), "computed_norms", object="А")
    columns = ("loss_per_year_h", "failures12_allowed", "repair12_h", "repair_h", "incidents_allowed")
    assert pick(norms, *columns) == (0, 1, 2, 2, 2)
    assert pick(one(box, "verdicts", object="А", indicator="loss_h"), "percent", "met") == (None, None)
    assert box.rows("SELECT DISTINCT cell FROM risks") == [(None,)], "with no delay data, no risk is judged"


def test_one_source_and_no_delays(tmp_path):
    box = project(tmp_path, {"А": [asu(f"{year}-03-01 10:00", f"{year}-03-01 11:00") for year in (2016, 2017)]})
    norms = one(box.build(*RESULTS), "functional_norms", norm_year=2017)
    assert pick(norms, "loss_per_year_h", "no_root", "failures12_allowed", "repair12_h") == approx((0, True, 1, 5 / 7))
    assert pick(one(box, "verdicts", period="2017", indicator="lambda12"), "percent", "met") == (100, True)


@pytest.mark.slow
def test_a_register_alone(tmp_path):
    box = project(tmp_path, {"А": []}).build()
    assert [records(box, name) for name in ("computed_norms", "actuals", "verdicts")] == [[], [], []]
    assert any(warning.startswith("No norms") for warning in box.warnings())
