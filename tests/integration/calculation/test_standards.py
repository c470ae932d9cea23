"""Track and power supply, from files to indicators. Every expected value is worked by hand."""

import math
import re

import openpyxl
import pytest
from pytest import approx

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cells.periods import period
from railrel_pipeline.cells.text import BadValue
from railrel_pipeline.cli import main
from railrel_pipeline.cli.commands.init import template
from railrel_pipeline.schemas.standards import FACILITY_SOURCES, INDICATORS, REASONS
from railrel_pipeline.synthetic.standards import write_facilities
from tests.helpers import tiny
from tests.helpers.sandbox import REPO, Blocked, Sandbox, graph

RESULTS = ("facility_indicators", "facility_row_fates")
BREAKDOWN = ("facility_breakdown", "facility_verdicts")
WORK = "object,period,work,work_unit\n"
FAILURES = "object,started_at,duration_h,waiting_h,dangerous,check_h\n"
UPKEEP = "object,started_at,kind,work_type,duration_h,labour_h\n"


def values(box, subject, work_type=None):
    """Each indicator of an object or a kind: its value, or the reason why it has none."""
    rows = box.warehouse.con.execute(
        "SELECT indicator, value, reason FROM facility_values "
        "WHERE coalesce(object, kind) = ? AND work_type IS NOT DISTINCT FROM ?",
        [subject, work_type],
    )
    return {name: reason or value for name, value, reason in rows.fetchall()}


def fates(box, source):
    query = f"SELECT coalesce(reason, fate), sum(rows) FROM facility_row_fates WHERE source = '{source}' GROUP BY 1"
    return dict(box.rows(query))


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    """2021–2022, or 17,520 h. T1 passes 100 million t; it is down for 20 h by failures and 140 h by plan."""
    box = Sandbox(tmp_path_factory.mktemp("worked"))
    box.settings("mission_mgt = 5")
    box.put(
        "facilities",
        """
        object,kind,commissioned,modernised,retired,prior_work,work_unit,unit,length_km
        T1,track,2010-01-01,2022-01-01,,,,ПЧ-1,10
        T2,track,2022-01-01,,,,,ПЧ-2,4
        P1,traction_substation,2000-01-01,,,,,,
        S1,switch,2000-01-01,,2008-01-01,100,mgt,,
        S2,switch,2004-01-01,,2012-01-01,100,mgt,,
        S3,switch,2008-01-01,,2016-01-01,100,mgt,,
        S4,switch,2005-03-01,,,202.9487,mgt,,
        """,
    )
    box.put(
        "facility_norms",
        """
        Показатель;Норма;Вид объекта;Подразделение;Объект;Год;На 1 км;Условие
        Средняя наработка на отказ;30;участок пути;;;;;
        X0;55;участок пути;ПЧ-2;;;;
        work_per_failure;10;;;T1;2021;;
        X0;250;track;;;;да;
        X0;100;switch;;;;;
        restoration_h;3;switch;;;;;
        dangerous_per_work;0,001;;;T2;;;
        mean_life_years;5;switch;;;;;
        work_per_maintenance;20;;;T1;2022;;не более
        Кг;0,9;power_line;;;;;
        """,
    )
    box.put(
        "facility_work",
        WORK + "T1,2021,40,mgt\nT1,2022,60,mgt\nT2,2022,50,mgt\nP1,2021-2022,0.08,bn_kwh\nS4,2021-2022,20,mgt",
    )
    box.put(
        "facility_failures",
        FAILURES
        + "T1,2021-03-01 00:00,4,1,no,0.5\nT1,2021-06-01 00:00,2,,,\nT1,2021-09-01 00:00,6,2,yes,\n"
        + "T1,2022-05-01 00:00,8,1,no,1.5\nT2,2022-05-01 00:00,10,0,no,\nP1,2021-02-01 00:00,3,0,no,0.25",
    )
    box.put("facility_prefailures", "object,started_at\n" + "T1,2021-04-01\n" * 3 + "T1,2022-04-01\n" * 2)
    box.put(
        "facility_maintenance",
        UPKEEP
        + "T1,2021-01-10,maintenance,ТО-1,2,4\nT1,2021-07-10,maintenance,то-1,4,8\n"
        + "T1,2022-01-10,maintenance,ТО-2,9,30\nT1,2022-07-10,maintenance,ТО-2,5,18\n"
        + "T1,2021-12-01,repair,major,80,1500\nT1,2022-10-01,repair,medium,40,500",
    )
    return box.build(*RESULTS, *BREAKDOWN, as_of="2023-01-01")


UP_H = 17520 - 20 - 140
T1 = {
    "work_per_failure": 25,
    "new_flow_per_work": 3 / 40,
    "new_flow_per_h": 3 / (8760 - 12 - 86),
    "modernised_flow_per_work": 1 / 60,
    "modernised_flow_per_h": 1 / (8760 - 8 - 54),
    "mission_work": 5,
    "reliability": math.exp(-0.2),
    "unreliability": 1 - math.exp(-0.2),
    "prefailures_per_work": 0.05,
    "prefailures_per_h": 5 / UP_H,
    "mean_downtime_h": 160 / 10,
    "restoration_h": 5,
    "active_restoration_h": 4,
    "work_per_maintenance": 25,
    "work_per_planned_repair": 50,
    "maintenance_h": 5,
    "planned_repair_h": 60,
    "maintenance_total_h": 20,
    "planned_repair_total_h": 120,
    "maintenance_h_per_work": 0.2,
    "planned_repair_h_per_work": 1.2,
    "maintenance_labour_h": 15,
    "planned_repair_labour_h": 1000,
    "maintenance_labour_total_h": 60,
    "planned_repair_labour_total_h": 2000,
    "maintenance_labour_h_per_work": 0.6,
    "planned_repair_labour_h_per_work": 20,
    "functional_check_h": 1,
    "mean_life_years": "few_retired",
    "gamma_life_years": "few_retired",
    "mean_resource": "few_retired_with_work",
    "gamma_resource": "few_retired_with_work",
    "availability": 4340 / (4340 + 4),
    "unavailability": 4 / (4340 + 4),
    "operational_availability": 4340 / 4344 * math.exp(-0.2),
    "technical_availability": UP_H / 17520,
    "downtime_coefficient": 20 / 17520,
    "work_to_dangerous_failure": 100,
    "dangerous_per_work": 0.01,
    "dangerous_per_h": 1 / UP_H,
    "safe_probability": math.exp(-0.05),
    "dangerous_probability": 1 - math.exp(-0.05),
    "return_to_safe_h": 6,
}


def holds(found, rel=1e-9, **expected):
    assert {name: found[name] for name in expected} == {
        name: approx(value, rel=rel) if isinstance(value, float) else value for name, value in expected.items()
    }


@pytest.mark.parametrize("name", INDICATORS)
def test_each_indicator_of_an_object(worked, name):
    holds(values(worked, "T1"), **{name: T1[name]})
    [(column,)] = worked.rows(f"SELECT {name} FROM facility_indicators WHERE object = 'T1'")
    assert column == (None if isinstance(T1[name], str) else approx(T1[name]))


def test_a_kind_pools_its_objects(worked):
    up_h = UP_H + 8750
    holds(
        values(worked, "track"),
        work_per_failure=150 / 5,
        new_flow_per_work=4 / 90,
        restoration_h=6,
        maintenance_total_h=10,
        maintenance_h_per_work=20 / 150,
        availability=up_h / (up_h + 26),
        downtime_coefficient=30 / 26280,
        work_to_dangerous_failure=150,
    )


def figures(box, where):
    [row] = box.frame(f"FROM facility_breakdown WHERE {where}").to_dict("records")
    return row


def test_figures_by_year_and_unit(worked):
    first = figures(worked, "object = 'T1' AND year = 2021 AND NOT per_km")
    holds(first, failures=3, work_per_failure=40 / 3, restoration_h=4.0, unavailability=9 / (8760 - 98 + 9))
    holds(figures(worked, "scope = 'kind' AND kind = 'track' AND year = 2022 AND NOT per_km"), work_per_failure=55.0)
    holds(figures(worked, "scope = 'unit' AND unit = 'ПЧ-2' AND year IS NULL AND NOT per_km"), work_per_failure=50.0)
    whole = figures(worked, "object = 'T1' AND year IS NULL AND NOT per_km")
    holds(whole, **{name: float(value) for name, value in T1.items() if not isinstance(value, str)})


def test_figures_for_one_kilometre(worked):
    """T1 is 10 km long and T2 is 4, so the track passed 10·100 + 4·50 million tonne-kilometres with five failures."""
    holds(
        figures(worked, "object = 'T1' AND year IS NULL AND per_km"),
        work_per_failure=250.0,
        reliability=math.exp(-5 / 250),
        restoration_h=5.0,
        maintenance_total_h=2.0,
        unavailability=16 / (175_200 - 160 + 16),
    )
    holds(figures(worked, "scope = 'kind' AND year IS NULL AND per_km"), length_km=14, work_per_failure=1200 / 5)


@pytest.mark.parametrize(
    ("where", "verdict"),
    [
        ("object = 'T1' AND year IS NULL AND NOT per_km", (25, 30, False, None)),
        ("object = 'T1' AND year = 2021 AND NOT per_km", (40 / 3, 10, True, None)),
        ("object = 'T1' AND year IS NULL AND per_km", (250, 250, True, None)),
        ("object = 'T2' AND year = 2022 AND indicator = 'work_per_failure' AND NOT per_km", (50, 55, False, None)),
        ("scope = 'kind' AND kind = 'track' AND year = 2022 AND NOT per_km", (55, 30, True, None)),
        ("object = 'S4' AND year IS NULL AND indicator = 'work_per_failure'", (None, 100, True, "no_failures")),
        ("object = 'S4' AND year IS NULL AND indicator = 'restoration_h'", (None, 3, None, "no_failures")),
        ("year IS NULL AND indicator = 'dangerous_per_work'", (None, 0.001, True, "no_dangerous_failures")),
        ("indicator = 'work_per_maintenance'", (30, 20, False, None)),
    ],
)
def test_verdicts_take_the_norm_that_names_most(worked, where, verdict):
    assert worked.rows(f"SELECT actual, norm, met, reason FROM facility_verdicts WHERE {where}") == [approx(verdict)]


def test_life_is_judged_for_the_kind_and_an_idle_norm_is_warned_of(worked):
    assert worked.rows("SELECT scope, met FROM facility_verdicts WHERE indicator = 'mean_life_years'") == [
        ("kind", True)
    ]
    assert [text[:24] for text in worked.warnings() if "judges nothing" in text] == ["facility_norms/a.csv:11:"]


def test_the_safety_bound_is_better_with_no_dangerous_failure_than_with_one(worked):
    """The upper 95% limits of a Poisson mean are 2.996 for no event and 4.744 for one."""
    query = "SELECT object, bound FROM facility_values WHERE indicator = 'dangerous_per_work' AND object LIKE 'T_'"
    assert dict(worked.rows(query)) == approx({"T1": 4.744 / 100, "T2": 2.996 / 50}, rel=1e-3)


def test_a_column_headed_unit_may_still_hold_the_unit_of_work(box):
    box.put("facilities", 'object,kind,prior_work,unit,"Длина, м"\nT1,track,5,mgt,900\nT2,track,,ПЧ-1,800')
    norms = "availability,99.9,track\nspeed,1,track\navailability,0.9,\n" + "availability,0.9,track\n" * 9
    box.put("facility_norms", "indicator,norm,kind\n" + norms)
    box.build("facilities", "rejected_rows")
    assert box.rows("SELECT unit, length_km FROM facilities ORDER BY object") == [(None, None), ("ПЧ-1", None)]
    assert box.rows('SELECT row, "column" FROM rejected_rows ORDER BY 1') == [
        (2, "norm"),
        (3, "indicator"),
        (4, "kind"),
    ]


def test_each_type_of_planned_work(worked):
    assert values(worked, "T1", "ТО-1") == {"work_per_maintenance": 50, "maintenance_h": 3, "maintenance_labour_h": 6}
    holds(values(worked, "track", "major"), work_per_planned_repair=150, planned_repair_labour_h=1500)


def test_life_and_resource_count_the_survivor(worked):
    # Three switches retire at 8 years and 100 million t; the fourth has lasted 2.2295 times as long, in both. That
    # makes Weibull's shape 2 (see test_standards_method), and its scale 1.62999 times the age at retirement.
    mean, gamma = 1.62999 * math.sqrt(math.pi) / 2, 1.62999 * math.sqrt(-math.log(0.9))
    for subject in ("switch", "S4"):
        found = values(worked, subject)
        holds(found, 1e-3, mean_life_years=8 * mean, gamma_life_years=8 * gamma)
        holds(found, 1e-3, mean_resource=100 * mean, gamma_resource=100 * gamma)
    assert worked.rows("SELECT basis FROM facility_values WHERE object = 'S4' AND indicator = 'mean_resource'") == [
        ("of_kind",)
    ]


def test_no_dangerous_failure_gives_bounds_in_the_unit_of_the_kind(worked):
    # χ²(0.95; 2) / 2 = 2.995732. A year's work, the default x, is half of the 0.08 billion kWh.
    rows = worked.rows("SELECT indicator, (value, unit, basis) FROM facility_values WHERE object = 'P1'")
    holds(
        dict(rows),
        mission_work=(0.04, "bn_kwh", "observed"),
        dangerous_per_work=(approx(2.995732 / 0.08), "1/bn_kwh", "upper_bound"),
        dangerous_per_h=(approx(2.995732 / 17517), "1/h", "upper_bound"),
        work_to_dangerous_failure=(approx(0.08 / 2.995732), "bn_kwh", "lower_bound"),
        safe_probability=(approx(0.05**0.5), None, "lower_bound"),
        dangerous_probability=(approx(1 - 0.05**0.5), None, "upper_bound"),
        return_to_safe_h=(None, "h", None),
    )
    assert worked.rows(
        "SELECT work_unit, safety_is_bound FROM facility_indicators WHERE object IN ('P1', 'T1') ORDER BY 1"
    ) == [
        ("bn_kwh", True),
        ("mgt", False),
    ]


def test_what_the_data_cannot_support_has_its_reason(worked):
    holds(values(worked, "T2"), modernised_flow_per_work="never_modernised", maintenance_h="no_planned_work")
    holds(values(worked, "S1"), availability="not_observed", dangerous_per_h="not_observed")
    holds(values(worked, "S4"), work_per_failure="no_failures", reliability="no_failures", availability=1)
    assert any("facility_prefailures has no records of power supply in 2021, 2022" in w for w in worked.warnings())


def track(box, work="T,2021,40,mgt", failures=None, dates=",,"):
    box.put("facilities", f"object,kind,commissioned,modernised,retired\nT,track,{dates}")
    if work:
        box.put("facility_work", WORK + work)
    if failures is not None:
        box.put("facility_failures", FAILURES + failures)
    return box


def test_an_absent_export_is_not_an_absence_of_events(box):
    found = values(track(box).build(*RESULTS), "T")
    holds(found, availability="no_failure_log", dangerous_per_work="no_failure_log")
    holds(found, prefailures_per_work="no_prefailure_log", maintenance_total_h="no_maintenance_log")


def test_without_work_or_flags_only_time_is_left(box):
    found = values(track(box, work="", failures="T,2021-03-01,4,,,").build(*RESULTS), "T")
    holds(found, work_per_failure="no_work", new_flow_per_h=1 / 8756, dangerous_per_h="no_flag")
    holds(found, availability=8756 / 8760, technical_availability="no_maintenance_log")


def test_as_of_leaves_out_later_events_and_unfinished_periods(box):
    failures = "T,2021-03-01,4,,no,\nT,2022-02-01,2,,yes,\nT,2022-07-01,2,,no,"
    track(box, "T,2021,40,mgt\nT,2022,60,mgt", failures).build(*RESULTS, as_of="2022-07-01")
    up_h = (365 + 181) * 24 - 6
    holds(values(box, "T"), work_per_failure=40, new_flow_per_h=2 / up_h, dangerous_per_work="outside_work")
    assert fates(box, "facility_work") == {"counted": 1, "after_as_of": 1}
    assert fates(box, "facility_failures") == {"counted": 2, "after_as_of": 1}
    assert any("periods with no reported work: 1" in warning for warning in box.warnings())


def test_overlapping_exports_count_once(box):
    track(box, "T,2021-Q1,1,mgt\nT,2021-04,1,mgt\nT,2022,9,mgt", "T,2021-03-01,4,,no,\nT,2021-05-01,2,,no,")
    box.put("facilities", "object,kind\nt,switch", "b.csv")
    box.put("facility_work", WORK + "T,2021,40,mgt\nT,2022-H1,25,mgt\nT,2022-H2,35,mgt", "b.csv")
    box.put("facility_failures", FAILURES + "T,2021-03-01,6,,no,\n" * 2 + "X,2021-03-01,6,,no,", "b.csv")
    box.put("facility_prefailures", "id,object,started_at\n1,T,2012-03-01\n2,T,2021-03-01\n2,T,2021-03-01")
    box.put("facility_prefailures", "id,object,started_at\n1,T,2021-03-01", "b.csv")
    holds(values(box.build(*RESULTS), "switch"), work_per_failure=50, restoration_h=4, prefailures_per_h=2 / 17512)
    assert fates(box, "facilities") == {"counted": 1, "superseded": 1}
    assert fates(box, "facility_work") == {"counted": 3, "superseded": 3}
    assert fates(box, "facility_failures") == {"counted": 2, "superseded": 1, "identical": 1, "rejected": 1}


def test_stops_that_overlap_or_outlast_the_span_and_a_failure_with_no_end(box):
    track(
        box,
        failures="T,2021-03-01 00:00,4,,no,\nT,2021-03-01 02:00,4,,no,\nT,2021-12-31 23:00,7,,no,\nT,2021-08-01,,,no,",
    )
    box.put("facility_maintenance", UPKEEP + "T,2021-03-01 05:00,maintenance,,3,\nT,2021-04-01,maintenance,,1,6")
    found = values(box.build(*RESULTS), "T")
    holds(found, downtime_coefficient=7 / 8760, technical_availability=1 - 10 / 8760, restoration_h=5)
    holds(found, work_per_failure=10, maintenance_labour_h=6, maintenance_labour_total_h="no_labour")
    assert any("with no end: 1" in warning for warning in box.warnings())


def test_modernisation_splits_a_period_and_retirement_ends_it(box):
    failures = "T,2021-01-05,0,,no,\nT,2021-01-31 10:00,0,,no,\nT,2021-02-01,0,,no,"
    track(box, "T,2021,30,mgt", failures, "2020-01-01,2021-01-11,2021-01-31").build(*RESULTS)
    holds(values(box, "T"), new_flow_per_work=1 / 10, modernised_flow_per_work=1 / 20, modernised_flow_per_h=1 / 480)
    assert fates(box, "facility_failures") == {"counted": 2, "out_of_service": 1}


def test_work_before_the_declared_start_counts_for_resource_alone(box):
    box.settings("[sources.facility_failures]\nstarts = 2021-01-01")
    track(box, "T,2011-2020,500,mgt\nT,2021,40,mgt", "T,2020-03-01,1,,no,\nT,2021-03-01,1,,no,", "2011-01-01,,")
    holds(values(box.build(*RESULTS), "T"), work_per_failure=40, downtime_coefficient=1 / 8760)
    assert box.rows("SELECT lifetime_work FROM facility_ages") == [(540,)]


def test_lifetime_work_needs_every_period(box):
    register = [f"{name},track,2020-01-01,2023-01-01" for name in ("Whole", "Gap", "Late", "Short")]
    box.put("facilities", "\n".join(["object,kind,commissioned,retired", *register]))
    periods = ["Whole,2020-2022", "Gap,2020", "Gap,2022", "Late,2021-2022", "Short,2020-2021"]
    box.put("facility_work", WORK + "\n".join(f"{one},9,mgt" for one in periods))
    query = "SELECT object, resource_spent FROM facility_ages WHERE lifetime_work IS NOT NULL ORDER BY 1"
    assert box.build("facility_ages").rows(query) == [("Short", False), ("Whole", True)]
    assert box.build("facility_ages", as_of="2022-01-01").rows("SELECT bool_or(life_ended) FROM facility_ages") == [
        (False,)
    ]


@pytest.mark.parametrize(
    ("work", "message"),
    [
        ("T,2021,40,mgt\nT,2022,0.04,млрд кВт·ч", "a.csv:3: the work of T is in billion kWh"),
        ("T,2021,40,mgt\nT,2021-03,4,mgt", "a.csv:3: this period of T overlaps that at a.csv:2"),
        ("T,2021,40,mgt\nT,2021,40,mgt", "overlaps"),
    ],
)
def test_mixed_units_and_overlapping_periods_stop_the_run(box, work, message):
    with pytest.raises(Blocked, match=re.escape(message)):
        track(box, work).build("facility_work")


def test_prior_work_in_the_wrong_unit_stops_the_run(box):
    box.put("facilities", "object,kind,prior_work,work_unit\nP,power_line,3,mgt")
    with pytest.raises(Blocked, match=r"facilities/a.csv:2: the work of P is in million gross t"):
        box.build("facility_work")


def test_two_switches_are_not_taken_for_one(box):
    box.put("facilities", "object,kind\nSwitch 1-3,switch\nSwitch 13,switch")
    assert box.build("facilities").rows("SELECT count(*) FROM facilities") == [(2,)]
    box.put("facilities", "object,kind\nSwitch 1 3,switch\nSwitch 13,switch")
    with pytest.raises(Blocked, match="cannot be told from"):
        box.build("facilities")


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (
            ["2016-02", "02.2016", "фев.16", "Февраль 2016 г.", "01.02.2016", "2016-02-01 00:00:00"],
            "2016-02-01 2016-02-29",
        ),
        (["2017-Q4", "IV квартал 2017", "4 кв. 2017 г."], "2017-10-01 2017-12-31"),
        (["2017-H1", "1-е полугодие 2017 года"], "2017-01-01 2017-06-30"),
        (["2014-2016", "2014 – 2016 гг."], "2014-01-01 2016-12-31"),
    ],
)
def test_periods(cells, days):
    assert {"{} {}".format(*period(cell)) for cell in cells} == {days}


@pytest.mark.parametrize("cell", ["2017-Q5", "2016-2014", "15.02.2017", "7", "зима 2017", "iiii кв 2017", "0000"])
def test_what_is_no_period(cell):
    with pytest.raises(BadValue):
        period(cell)


def test_bad_rows_are_rejected(box):
    good_work = "".join(f"\nT,{year},1,mgt" for year in range(2000, 2020))
    good_failures = "".join(f"\nT,{year}-03-01,1,,no," for year in range(2000, 2020))
    bad_work = "T,2021,40,тыс. т\nT,2021-13,4,mgt\nT,2022,-1,mgt\nT,2023,4,"
    track(box, bad_work + good_work, "T,2021-03-01,1,2,no," + good_failures)
    rows = box.build("rejected_rows").rows('SELECT "column" FROM rejected_rows ORDER BY source, row')
    assert [column for (column,) in rows] == ["waiting_h", "work_unit", "period", "work", "work_unit"]


def test_a_filtered_row_is_accounted_for(box):
    box.settings('[sources.facility_failures]\nskip = { object = ["YARD*"] }')
    box.put("facilities", "object,kind\nT1,track")
    box.put("facility_failures", FAILURES + "T1,2021-03-01 00:00,4,,,\nYARD 1,2021-03-01 00:00,4,,,")
    assert fates(box.build("facility_row_fates"), "facility_failures") == {"counted": 1, "row_filter": 1}


def test_explain_works_an_object_out(worked, capsys):
    tiny.run(worked, *graph().upstream([*BREAKDOWN, "objects", "tenures", "periods", "aliases"]), as_of="2023-01-01")
    assert main(["--project", str(worked.root), "explain", "t1"]) == 0
    said = capsys.readouterr().out
    assert "X0 = X/r = 100/4 = 25 million gross t" in said and "17360/(17360 + 4 · 4)" in said
    assert "Mean work between failures: 250 million gross t" in said
    assert re.search(r"25 +at least 30 +NOT MET +facility_norms/a.csv:2", said)
    assert main(["--project", str(worked.root), "explain", "T1", "--year", "2021"]) == 0
    assert "X/r = 40/3" in capsys.readouterr().out
    assert main(["--project", str(worked.root), "explain", "T1", "--year", "2019"]) == 2
    assert "Years observed: 2021, 2022" in capsys.readouterr().err


def test_the_group_is_empty_without_its_inputs(box):
    box.build(*RESULTS)
    assert box.warnings() == []
    for name in (*RESULTS, "facility_values"):
        assert box.rows(f"FROM {name}") == []


def test_signalling_safety_counts_the_years_that_have_the_flag(box):
    box.put("objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nA,3,,2,10\nB,3,,2,10")
    head = "object,started_at,duration_h,category"
    box.put("kasant", f"{head}\nA,2020-03-01 10:00,1,2", "2020.csv")

    def safety(name):
        query = f"SELECT indicator, value, reason FROM signalling_safety WHERE coalesce(object, kind) = '{name}'"
        return {indicator: reason or value for indicator, value, reason in box.build("signalling_safety").rows(query)}

    assert set(safety("A").values()) == {"no_flag"}
    rows = "A,2021-03-01 10:00,3,1,yes\nA,2021-04-01 10:00,7,2,no"
    box.put("kasant", f"{head},safety_violation\n{rows}", "2021.csv")
    assert safety("A") == approx(
        {
            "work_to_dangerous_failure": 8750,
            "dangerous_per_h": 1 / 8750,
            "safe_probability": math.exp(-8760 / 8750),
            "dangerous_probability": 1 - math.exp(-8760 / 8750),
            "return_to_safe_h": 3,
        }
    )
    holds(safety("B"), safe_probability=0.05, return_to_safe_h="no_dangerous_failures")
    holds(safety("station"), work_to_dangerous_failure=17510)


@pytest.mark.slow
def test_the_templates_alone_make_a_project_that_runs(box):
    for name in FACILITY_SOURCES:
        box.put(name, template(all_sources()[name]))
    box.build()
    assert box.rows("SELECT fate, sum(rows) FROM facility_row_fates GROUP BY 1") == [("counted", 6)]
    assert box.warnings() == []
    sheet = openpyxl.load_workbook(box.project.built_files / "report.xlsx")["Track and power supply"]
    rows = {row[4]: row[6:10] for row in sheet.values if row[1] is None}
    assert rows["Mean work between failures"] == (approx(11.4), "million gross t", "estimate", None)
    assert rows["Failure flow when new"] == (None, "1/million gross t", None, "not observed before modernisation")


def test_the_demo_set_is_clean_marked_and_gives_every_indicator(box):
    write_facilities(box.project.inbox)
    box.build(*RESULTS, as_of="2018-01-01")
    assert box.rows("SELECT DISTINCT fate FROM facility_row_fates") == [("counted",)]
    assert box.rows("SELECT count(*) FROM input_files WHERE synthetic") == [(6,)]
    assert box.warnings() == []
    given = box.rows("SELECT DISTINCT indicator FROM facility_values WHERE scope = 'kind' AND value IS NOT NULL")
    assert {name for (name,) in given} == set(INDICATORS)


def test_every_row_of_both_standards_has_a_documented_column():
    page = (REPO / "docs/reference/standards.md").read_text(encoding="utf-8")
    for row_of, upkeep_rows in (("track_row", 16), ("power_row", 9)):
        sizes = {1: 6, 2: upkeep_rows, 3: 4, 4: 4}
        rows = {f"1: {part}.{n + 1}" for part, size in sizes.items() for n in range(size)}
        assert {getattr(one, row_of) for one in INDICATORS.values()} - {""} == rows | {f"2: {n + 1}" for n in range(5)}
    for one in INDICATORS.values():
        assert f"| {one.track_row} | {one.power_row} | `{one.name}` |" in page
    assert all(f"`{reason}`" in page for reason in REASONS)
