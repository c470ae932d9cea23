"""Which slices a change makes a run compute again. `test_incremental.py` compares the results with a rebuild's."""

from dataclasses import replace

import pytest

from railrel_pipeline.engine import slices, sql_models
from railrel_pipeline.engine.slicing import Slicing
from tests.helpers.sandbox import Sandbox

TABLES = ("verdicts", "progress", "failure_fates", "uncounted_rows", "forecast_history")
FAILURES = "object,started_at,duration_h,category\n"
PREFAILURES = "object,started_at,code,description,status,kind,duration_h\n"
EVERYTHING = None


@pytest.fixture
def railway(tmp_path):
    box = Sandbox(tmp_path)
    box.put("objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nА,3,1,2,10\nБ,3,1,2,10\n")
    years = (2015, 2016, 2017)
    box.put("kasant", FAILURES + "".join(f"{name},{year}-03-01 10:00,1,2\n" for year in years for name in "АБ"))
    box.put("stdm", PREFAILURES + "".join(f"А,{year}-02-01 10:00,,Что-то,учтено,prefailure,1\n" for year in years))
    box.put("ek_asui", "object,started_at,description,duration_h\nБ,2016-02-01 10:00,Что-то,1\n")
    return box.build(*TABLES, as_of="2017-06-15")


@pytest.fixture
def computed(railway, monkeypatch):
    """Runs the railway, and gives the slices that each model computed."""

    def run(as_of):
        asked = {}

        def spy(build, name, slicing, inputs, rest, select):
            def noting(wanted):
                asked[name] = wanted
                return select(wanted)

            return slices.write_slices(build, name, slicing, inputs, rest, noting)

        monkeypatch.setattr(sql_models, "write_slices", spy)
        railway.build(*TABLES, as_of=as_of)
        return asked

    return run


def test_each_change_computes_only_the_slices_that_it_touches(railway, computed):
    running = ["2017", "2017-06", "2017-H1", "2017-Q2"]
    assert computed("2017-06-16") == {
        "actuals": running,
        "verdicts": running,
        "progress": ["2017-06"],
        "forecast_history": ["2018"],
    }

    railway.put("kasant", FAILURES + "Б,2017-06-16 10:00,3,2\n", "b.csv")
    asked = computed("2017-06-17")
    assert [asked[name] for name in ("failure_records", "merged_failures", "failures")] == [["Б"]] * 3
    assert [asked[name] for name in ("incidents", "monthly_totals", "progress")] == [["2017-06"]] * 3
    assert "observation_totals" not in asked

    railway.put("stdm", PREFAILURES + "А,2017-06-16 11:00,,Совсем новые слова,учтено,prefailure,1\n", "b.csv")
    asked = computed("2017-06-17")
    assert (asked["uncounted_months"], asked["uncounted_rows"]) == (["2017-06"], ["2017"])
    assert "failure_records" not in asked

    # The first night of a month leaves the closed ones alone.
    asked = computed("2017-07-02")
    assert asked["verdicts"] == ["2017", "2017-06", "2017-07", "2017-H1", "2017-H2", "2017-Q2", "2017-Q3"]

    # 48 hours from noon on 30 April: 12 of them in April and 36 in May.
    railway.put("kasant", FAILURES + "А,2017-04-30 12:00,48,2\n", "c.csv")
    asked = computed("2017-07-02")
    assert (asked["incidents"], asked["monthly_totals"]) == (["2017-04"], ["2017-04", "2017-05"])
    assert asked["progress"] == ["2017-04", "2017-05", "2017-06", "2017-07"]
    down = "SELECT downtime12_h FROM actuals WHERE object = 'А' AND period IN ('2017-04', '2017-05') ORDER BY period"
    assert railway.rows(down) == [(12,), (36,)]

    railway.settings("overlap_tolerance_min = 5")
    assert computed("2017-07-02")["failure_links"] is EVERYTHING


def test_a_table_is_stored_in_the_order_of_its_slices(railway):
    """Without that, a night would read and rewrite the stored rows of closed years."""
    periods = [period for (period,) in railway.rows("SELECT period::VARCHAR FROM verdicts ORDER BY rowid")]
    assert len(set(periods)) > 6
    assert periods == sorted(periods)


def test_a_header_names_a_column_or_its_month_or_year():
    months = Slicing.parse("month of started_at")
    assert (months.by("day"), Slicing("year").by("year of day")) == (Slicing("day", "month"), Slicing("day", "year"))
    assert replace(months, unit="year").is_made_of(months) and not months.is_made_of(replace(months, unit="year"))
    with pytest.raises(ValueError, match="updated by: week of day"):
        Slicing.parse("week of day")
