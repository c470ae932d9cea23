"""The forecast follows the register, and the priorities add up to a plan. The data are those of tests.helpers.plan."""

import pytest

from tests.helpers import plan
from tests.helpers.cases import REGISTERED, table
from tests.helpers.sandbox import Sandbox

TABLES = ("scope_priorities", "year_end_chances", "action_plan")


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return plan.put(Sandbox(tmp_path_factory.mktemp("plan"))).build(*TABLES, as_of=plan.AS_OF)


def by_object(box, name, year=2018):
    return box.frame(f"FROM {name} WHERE year = {year}").set_index("object")


@pytest.mark.parametrize("name", ["Overhauled", "Re-equipped", "Entered late", "New"])
def test_with_no_history_of_its_own_an_object_gets_its_peers_mean_and_no_blame(planned, name):
    row = by_object(planned, "forecasts").loc[name]
    assert row.expected_failures12 == pytest.approx(row.network_factor * row.peer_mean)
    assert row.expected_failures12 > row.failures12_allowed, "or it would not be listed anyway"
    assert name not in by_object(planned, "priorities").index


def test_history_starts_with_the_first_whole_month_after_a_renewal(planned):
    rows = by_object(planned, "forecast_history")
    figures = rows[["exposure_years", "failures12", "set_aside_failures12"]]
    # From 1 July to the end of the data on 1 December; it fails on the 5th and the 20th of every month.
    assert list(figures.loc["Midsummer"]) == pytest.approx([153 / 365, 10, 2 * 30])
    assert list(figures.loc["Worn"]) == pytest.approx([2 + 334 / 365, 2 * 35, 0])
    assert planned.rows("SELECT failures12 FROM trends WHERE object = 'Midsummer'") == [(10,)]
    assert rows.age_years["Worn"] == pytest.approx(37 + 334 / 365)
    assert rows.age_years["Midsummer"] == pytest.approx(174 / 365)


def test_a_renewal_is_no_hindsight_for_a_year_that_is_over(planned):
    expected = by_object(planned, "forecasts", 2016).expected_failures12
    assert expected["Renewed in 2016"] == expected["Worn"] == expected["Overhauled"]


def test_a_year_is_forecast_for_the_time_in_service_and_with_the_equipment_of_that_time(planned):
    rows = by_object(planned, "forecasts")
    for figure in (rows.expected_failures12, rows.expected_loss_h):
        assert figure["Closing"] == pytest.approx(figure["Moving"] * 14 / 365)
        assert figure["Due in spring"] == pytest.approx((90 * figure["Moving"] + 275 * figure["New"]) / 365)
    assert rows.high["Closing"] < rows.low["Moving"]
    assert "Closing" not in by_object(planned, "priorities").index


def test_the_rest_of_the_running_year_goes_by_the_present_equipment(planned):
    rows = planned.frame("FROM year_end_chances WHERE indicator = 'lambda12'").set_index("object").expected_total
    assert rows["Closing"] == rows["Due in spring"] == rows["Moving"] > 22 + 1


def test_a_forecast_belongs_to_one_unit(planned):
    query = "SELECT object, list(unit ORDER BY year) FROM forecast_holders WHERE year >= 2017 GROUP BY object"
    units = dict(planned.rows(query))
    assert units["Moving"] == units["Moving in March"] == ["East", "West"]
    assert units["Moving in November"] == ["East", "East"]


def test_running_totals_are_each_scopes_own(planned):
    rows = planned.frame("FROM priorities ORDER BY rank").set_index("object")
    assert list(rows.cumulative_excess_h) == pytest.approx([sum(rows.excess_loss_h[:n]) for n in rows["rank"]])
    west = planned.frame("FROM scope_priorities WHERE scope = 'unit' AND unit = 'West' ORDER BY place")
    excess = rows.excess_loss_h["Moving"]
    assert list(west.object) == ["Moving", "Moving in March"] and excess > 0
    assert list(west.cumulative_excess_h) == pytest.approx([excess, 2 * excess])
    assert list(west.cumulative_share) == [0.5, 1]


def test_the_costliest_device_is_of_the_objects_own_history(planned):
    rows = by_object(planned, "priorities")[["costliest_device", "device_failures12", "device_loss_h"]]
    assert list(rows.loc["Worn"]) == ["cable", 35, 35 * 3]
    assert list(rows.loc["Midsummer"]) == ["cable", 5, 5 * 3]


def test_an_object_is_marked_by_its_most_pressing_action(planned):
    states = by_object(planned, "priorities").action_state.fillna("none")
    names = ["Worn", "Moving", "Moving in March", "Moving in November"]
    assert list(states[names]) == ["overdue", "planned", "done", "none"]


def test_planned_actions_are_ranked_by_gain_for_the_cost(planned):
    rows = planned.frame("FROM action_plan ORDER BY rank").set_index("description")
    kinds = planned.frame("FROM action_effects").set_index("kind")
    assert list(kinds.finding[["new cable", "painting"]]) == ["helped", "unproven"]
    losses = by_object(planned, "forecasts").expected_loss_h
    gains = {
        "Lay a cable": losses["Worn"] * (1 - kinds.ratio["new cable"]),
        "Change the relay": losses["Worn"] / 4,
        "Paint the hut": losses["Worn"] * (1 - kinds.low["painting"]),
        "Rebuild it": losses["Closing"],
        "Mend the fence": losses["Midsummer"] * (1 - kinds.ratio["new cable"]),  # No failure names a fence.
        "Look into it": losses["Moving"],
    }
    assert rows.gain_h.to_dict() == pytest.approx(gains)
    assert list(rows.index[rows.basis == "measured"]) == ["Lay a cable"] == list(rows.index[:1])
    assert list(rows.index[3:]) == ["Rebuild it", "Mend the fence", "Look into it"]
    assert rows.cost_per_gain["Change the relay"] == pytest.approx(4000 / losses["Worn"])


def test_without_delays_the_order_is_by_failures(box):
    plan.put(box, delays=False).build(*TABLES, as_of=plan.AS_OF)
    rows = box.frame("FROM priorities ORDER BY rank")
    assert set(rows.ranked_by) == {"failures12"} and rows[["excess_loss_h", "cumulative_excess_h"]].isna().all(
        axis=None
    )
    assert list(rows.excess_failures12) == list((rows.expected_failures12 - rows.failures12_allowed).clip(0))
    assert rows.excess_failures12.is_monotonic_decreasing and rows.excess_failures12.nunique() > 2
    relay = box.frame("FROM action_plan WHERE device = 'Relay'").iloc[0]
    assert relay.cost_per_gain == pytest.approx(2000 / by_object(box, "forecasts").expected_failures12["Worn"])


def summary(box, objects):
    """Each is its failures in 2014–2016, and its columns of the register."""
    totals = dict.fromkeys(("duration12_min", "loss_min", "prefailures", "deviations", "failures3", "duration3_min"), 9)
    rows = [{"object": name, **REGISTERED, "failures12": count, **totals} for name, (count, _) in objects.items()]
    box.put("summary", table(rows), "synthetic_2014-2016.csv")
    box.put("objects", table([{"object": name, **REGISTERED, **given} for name, (_, given) in objects.items()]))
    return by_object(box.build("forecasts"), "forecasts", 2017)


def test_where_all_are_renewed_their_old_histories_stand_for_the_peers(box):
    rows = summary(box, {"A": (30, {"overhauled": "2016-12-20"}), "B": (6, {"overhauled": "2015-06-01"})})
    assert list(rows.expected_failures12) == pytest.approx([36 / 6] * 2) and list(rows.own_weight) == [0, 0]
    assert list(rows.expected_loss_h) == pytest.approx([2 * 9 / 60 / 6] * 2)


def test_a_renewed_station_is_like_the_peers_of_its_size(box):
    """A switch fails once a year, whatever its age."""
    objects = {f"S{i}": (3 * i, {"size": i, "overhauled": f"{1980 + 7 * i % 30}-01-01"}) for i in range(1, 31)}
    objects |= {name: (500, {"size": size, "overhauled": "2016-12-20"}) for name, size in [("5", 5), ("25", 25)]}
    rows = summary(box, objects | {"unknown": (0, {"size": "", "overhauled": "2016-12-20"})})
    assert list(rows.expected_failures12[["5", "25", "unknown"]]) == pytest.approx([5, 25, 15.5], rel=0.02)
    assert rows.age_factor.isna().all() and list(rows.index[rows.size_factor.isna()]) == ["unknown"]
    blend = rows.own_weight * rows.recent_mean.fillna(0) + (1 - rows.own_weight) * rows.peer_mean
    assert list(rows.expected_failures12) == pytest.approx(list(blend))
