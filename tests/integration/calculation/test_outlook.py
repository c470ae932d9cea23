"""The tables of uncertainty, forecasts, priorities and back-tests, from inbox files."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.helpers.sandbox import Sandbox, graph

OUTLOOK = [name for name, table in graph().tables.items() if table.stage == "outlook"]
START = datetime(2017, 1, 1)


def put_objects(box, names, commissioned=()):
    rows = [f"{name},3,,2,30,{dict(commissioned).get(name, '')}" for name in names]
    heading = "object,line_class,specialisation,regulation_repair_h,train_pairs,commissioned"
    box.put("objects", "\n".join([heading, *rows]))
    box.settings('repair_norm = "regulation"')


def put_failures(box, failures, name="a.csv"):
    """Each is (object, day from 1 January 2017, hours to repair, train-hours)."""
    rows = [(o, f"{START + timedelta(days=day):%Y-%m-%d %H:%M}", hours, loss) for o, day, hours, loss in failures]
    lines = [f"{o},{at},{hours},2" for o, at, hours, _ in rows]
    box.put("kasant", "\n".join(["object,started_at,duration_h,category", *lines]), name)
    lines = [f"{o},{at},101,{loss}" for o, at, _, loss in rows]
    box.put("kasant_delays", "\n".join(["object,started_at,train,delay_h", *lines]), name)


def network():
    """2017–2020: sixty objects that fail once a year, and four that do otherwise."""
    failures = [(f"S{i}", 365 * year + 10 + (37 * i + 91 * year) % 340, 1, 1) for i in range(60) for year in range(4)]
    failures += [("OFTEN", day, 1, 1) for day in range(20, 1460, 60)]
    failures += [("SLOW", day, 9, 12) for day in range(180, 1460, 365)]
    failures += [("WORSE", day, 1, 1) for day in range(1200, 1460, 16)]
    failures += [("UNLUCKY", day, 1, 1) for day in (1150, 1250, 1350)]
    return [*(f"S{i}" for i in range(60)), "OFTEN", "SLOW", "WORSE", "UNLUCKY"], failures


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("events"))
    names, failures = network()
    put_objects(box, names)
    put_failures(box, failures)
    days = [("S1", 1300 + i / 500) for i in range(120)] + [("S2", 1097 + 3 * i) for i in range(120)]
    lines = [f"{o},{START + timedelta(days=day):%Y-%m-%d %H:%M},0.01,prefailure,1.1" for o, day in days]
    box.put("stdm", "\n".join(["object,started_at,duration_h,kind,code", *lines]))
    return box.build(*OUTLOOK, "verdicts")


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("real"))
    box.put_real_table()
    return box.build(*OUTLOOK, "verdicts")


def test_bad_luck_is_told_from_deterioration(events):
    rows = events.frame("FROM rate_intervals WHERE period = '2020' AND indicator = 'lambda12'").set_index("object")
    unlucky = rows.loc["UNLUCKY"]
    assert (unlucky.events, unlucky.expected_at_norm, unlucky.exceeded, unlucky.alarm) == (3, 2, True, False)
    assert unlucky.p_poisson == pytest.approx(1 - 5 * np.exp(-2))
    assert (unlucky.poisson_low, unlucky.poisson_high) == pytest.approx((0.8177 / 8781, 7.7537 / 8781), rel=1e-4)
    assert list(rows.index[rows.alarm]) == ["WORSE"]


@pytest.mark.parametrize("project", ["events", "real"])
def test_exceeded_is_the_official_verdict(project, request):
    query = "SELECT count(*), count(*) FILTER (exceeded = met) FROM rate_intervals "
    query += "JOIN verdicts USING (period, object, indicator)"
    [(compared, differing)] = request.getfixturevalue(project).rows(query)
    assert compared > 100 and differing == 0


def test_repair_intervals_count_the_repairs(events):
    query = "SELECT period, repairs, mean_h FROM repair_intervals WHERE object = 'SLOW' AND indicator = 'repair12_h'"
    assert sorted(events.rows(query + " AND period >= '2018'")) == [
        ("2018", 1, 9),
        ("2018-2020", 3, 9),
        ("2019", 1, 9),
        ("2020", 1, 9),
    ]


def test_priorities_give_each_object_its_reason(events):
    rows = events.frame("FROM priorities ORDER BY rank").set_index("object")
    assert set(rows.index) == {"SLOW", "OFTEN", "WORSE"} and set(rows.year) == {2021}
    assert rows.reason.to_dict() == {
        "SLOW": "repaired too slowly; each failure delays trains too much",
        "OFTEN": "fails too often",
        "WORSE": "fails too often; getting worse",
    }
    assert rows.excess_loss_h.is_monotonic_decreasing
    assert list(rows.excess_loss_h) == pytest.approx(list((rows.expected_loss_h - rows.loss_per_year_h).clip(0)))


def test_laplace_by_hand(events):
    [(count, u, spread)] = events.rows("SELECT failures12, laplace_u, dispersion FROM trends WHERE object = 'WORSE'")
    # Seventeen failures around day 1328; the window is days 365 to 1461.
    assert (count, u * spread**0.5) == (17, pytest.approx((963 / 1096 - 0.5) * (12 * 17) ** 0.5))


def test_the_back_test_of_norms_counts_the_verdicts(events):
    official = "SELECT period::INT, indicator, count(met), count(*) FILTER (met) FROM verdicts WHERE len(period) = 4"
    ours = events.rows("SELECT year, indicator, objects, objects_met FROM norm_backtests ORDER BY ALL")
    assert len(ours) == 18 and ours == events.rows(official + " GROUP BY ALL ORDER BY ALL")
    # Nobody fell by a quarter in 2019; the two that had no failure in either year meet a norm of 0.
    query = "SELECT customary_share FROM norm_backtests WHERE year = 2019 AND indicator = 'lambda12'"
    assert events.rows(query) == [(2 / 64,)]


def test_the_back_test_of_forecasts_by_hand(events):
    rows = events.frame("FROM forecast_backtests WHERE year = 2020").set_index("method")
    assert set(rows.objects) == {64} and set(rows.recorded) == {60 + 6 + 1 + 17 + 3}
    for method in ("last_year", "three_year_mean"):
        assert rows.mean_absolute_error[method] == pytest.approx((17 + 3) / 64)
        assert rows.rms_error[method] == pytest.approx(((17**2 + 3**2) / 64) ** 0.5)
    assert rows.covered_share["forecast"] in (62 / 64, 63 / 64)


def test_a_forecast_knows_nothing_of_its_year_and_a_part_of_a_year_counts_as_such(events, box):
    names, failures = network()
    put_objects(box, names)
    put_failures(box, failures, "synthetic.csv")
    box.build(*OUTLOOK, as_of="2019-07-02")
    query = "SELECT * EXCLUDE (synthetic) FROM forecasts WHERE year <= 2019 ORDER BY year, object"
    assert box.rows(query) == events.rows(query)
    query = "SELECT exposure_years, failures12, norm_year FROM forecast_history WHERE year = 2020 AND object = 'OFTEN'"
    assert box.rows(query) == [(pytest.approx(2 + 182 / 365), 15, 2019)]
    query = (
        "SELECT expected_at_norm FROM rate_intervals WHERE period = '2019' AND object = 'S1' AND indicator = 'lambda12'"
    )
    [(allowed,)] = box.rows("SELECT failures12_allowed FROM norms_in_force WHERE norm_year = 2019 AND object = 'S1'")
    assert box.rows(query) == [(pytest.approx(allowed * 182 / 365),)]
    assert box.rows("SELECT year FROM norm_backtests UNION SELECT year FROM forecast_backtests") == [(2018,)]
    for name in ("forecasts", "priorities", "norm_backtests", "forecast_backtests", "queue_checks"):
        assert box.rows(f"SELECT DISTINCT synthetic FROM {name}") == [(True,)]
        assert events.rows(f"SELECT DISTINCT synthetic FROM {name}") == [(False,)]


def test_a_norm_that_few_meet_is_reported(box, events):
    put_objects(box, [f"S{i}" for i in range(12)], {"S11": "2018-07-01"})
    put_failures(box, [(f"S{i}", day + i, 1, 1) for i in range(11) for day in (100, 400, 450, 500, 550)])
    warnings = [text for text in box.build(*OUTLOOK).warnings() if "70%" in text]
    assert any("λ12" in text and "2018: 0% (0/11)" in text for text in warnings)
    assert not any("Tв" in text for text in warnings)
    assert not any("70%" in text for text in events.warnings())
    query = "SELECT own_mean, own_weight, expected_failures12 FROM forecasts WHERE year = 2018 AND object = 'S11'"
    assert box.rows(query) == [(None, 0, pytest.approx(184 / 365))]


def test_the_back_test_tries_every_repair_rule_and_the_warning_names_the_best(box):
    """Repairs take 6, 7… 10 h against a regulation time of 2 h, so the 70% point is close to 9 h."""
    put_objects(box, [f"S{i}" for i in range(40)])
    box.settings("")
    put_failures(box, [(f"S{i}", 365 * year + 100, 6 + i % 5, 1) for i in range(40) for year in range(2)])
    warnings = box.build("norm_backtests").warnings()
    query = "SELECT met_share, triangular_share, regulation_share, attainable_share FROM norm_backtests"
    [(met, triangular, regulation, attainable)] = box.rows(query + " WHERE indicator = 'repair12_h'")
    assert (met, triangular, regulation) == (0, 0, 0) and attainable in (0.6, 0.8)
    assert box.rows(query + " WHERE indicator = 'lambda12'") == [(1, None, None, None)]
    assert any("Tв12" in text and f'"attainable" in railrel.toml, {attainable:.0%} would' in text for text in warnings)
    assert any("Tв12, Tв sits on a bound of (3.26): it equals tk," in text for text in warnings)


def test_a_summary_table_gives_attainable_norms_that_its_own_objects_meet(real):
    query = """
        SELECT count(*), avg((repair12_h <= attainable12_h)::INT)
        FROM actuals JOIN attainable_repair_norms USING (object) WHERE failures12 BETWEEN 1 AND 3
    """
    [(objects, share)] = real.rows(query)
    assert objects > 500 and 0.65 < share < 0.8
    assert not any("(3.26)" in text for text in real.warnings())


def test_the_running_year_has_a_chance_of_ending_over(events, box):
    names, failures = network()
    put_objects(box, names)
    put_failures(box, failures)
    box.build("year_end_chances", as_of="2020-07-02")
    rows = box.frame("FROM year_end_chances WHERE indicator = 'lambda12'").set_index("object")
    assert set(rows.remaining_years) == {0.5} and set(rows.norm) == {2}
    assert (rows.actual["WORSE"], rows.exceed_probability["WORSE"]) == (5, 1)
    # At one failure a year, two more come in half a year with the chance 1 − 1.5/√e = 9%.
    assert 0.05 < rows[rows.actual == 1].exceed_probability.median() < 0.15
    assert rows[rows.actual == 0].exceed_probability.median() < 0.04
    assert events.rows("FROM year_end_chances") == []


def test_a_storm_of_pre_failures_is_no_alarm_but_a_steady_flood_is(events):
    query = "SELECT object, exceeded, alarm FROM rate_intervals WHERE period = '2020' AND events = 121 ORDER BY 1"
    assert events.rows(query) == [("S1", True, False), ("S2", True, True)]


def test_a_summary_table_alone_is_forecast(real):
    rows = real.frame("FROM forecasts")
    assert len(rows) == 1420 and set(rows.year) == {2017}
    assert rows.expected_failures12.sum() == pytest.approx(2527 / 3, rel=0.01)
    assert rows.expected_loss_h.sum() == pytest.approx(3714.25 / 3, rel=0.05)
    blend = rows.own_weight * rows.own_mean + (1 - rows.own_weight) * rows.peer_mean
    assert list(rows.expected_failures12) == pytest.approx(list(blend))
    assert ((rows.low <= rows.expected_failures12) & (rows.expected_failures12 <= rows.high)).all()


def test_the_queue_model_on_the_real_table(real):
    """A separate calculation gave r of about 0.35, three times the recorded total, and 26 train-hours as printed."""
    rows = real.frame("FROM queue_checks").set_index("loss_formula")
    little = rows.loc["little"]
    assert (little.objects, little.recorded_h) == (1420, pytest.approx(3714.25, abs=0.01))
    assert little.r == pytest.approx(0.35, abs=0.01)
    assert little.predicted_h / little.recorded_h == pytest.approx(3, abs=0.1)
    assert rows.predicted_h["printed"] == pytest.approx(26, abs=0.5)


def test_line_correlations_are_duckdbs(real):
    both = "10 * line_class + 9 - specialisation::INT"
    [expected] = real.rows(
        f"SELECT corr({both}, loss_h), corr({both}, loss_h) FILTER (line_class = 1), "
        f"corr({both}, loss_h) FILTER (line_class <= 2), corr(line_class, loss_h), "
        "corr(9 - specialisation::INT, loss_h) FROM summary_totals JOIN objects USING (object)"
    )
    assert [r for (r,) in real.rows("SELECT r FROM line_correlations ORDER BY factor")] == pytest.approx(expected)


def test_a_summary_table_fills_in_for_years_before_the_events(box):
    box.put_real_table()
    put_failures(box, [("АВТОВО", 20, 1, 1), ("АВТОВО", 50, 1, 1)])
    box.build("forecast_history", as_of="2017-03-15")
    query = "SELECT year, exposure_years, failures12 FROM forecast_history WHERE object = 'АВТОВО' ORDER BY year"
    assert box.rows(query) == [(2017, 3, 1), (2018, pytest.approx(3.2), 3)]


def test_one_object_and_no_norm_year(box):
    put_objects(box, ["A"])
    put_failures(box, [("A", 20, 1, 2), ("A", 50, "", 2)])
    box.build(*OUTLOOK, as_of="2017-03-15")
    query = "SELECT year, expected_failures12, expected_loss_h, exceed_probability FROM forecasts"
    assert box.rows(query) == [(2018, pytest.approx(10), pytest.approx(20), None)]
    assert box.rows("SELECT DISTINCT events, p_value, alarm FROM rate_intervals") == [(2, None, None)]
    assert box.rows("SELECT DISTINCT repairs FROM repair_intervals") == [(1,)]
    assert box.rows("FROM priorities") == []


def test_no_failures_at_all(box):
    put_objects(box, ["A", "B"])
    box.put("ek_asui", "object,started_at,code\nA,2017-02-01 10:00,3\nB,2018-11-01 10:00,3")
    box.build(*OUTLOOK)
    query = "SELECT DISTINCT year, round(expected_failures12 * 2 * (year - 2017), 1) <= 0.5, low, expected_loss_h"
    assert box.rows(query + " FROM forecasts ORDER BY 1") == [(2018, True, 0, None), (2019, True, 0, None)]
    assert box.rows("SELECT DISTINCT r FROM queue_checks") == [(None,)]


def test_a_register_alone_gives_empty_tables(box):
    put_objects(box, ["A"])
    box.build(*OUTLOOK)
    assert {box.outcomes[name].built.row_count for name in OUTLOOK} == {0}
