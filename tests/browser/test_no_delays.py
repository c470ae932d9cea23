"""With no records of delays every form goes by failures, and unknown train-hours are never 0."""

import re

import pytest

from railrel_pipeline.cli.explanation.norms import derivation_lines
from railrel_pipeline.publishing.published import fetch_rows
from tests.helpers.sandbox import Sandbox


@pytest.fixture(scope="module")
def undelayed(tmp_path_factory):
    """Each object is allowed one failure. In 2017 А has one, Я has three and М has none."""
    box = Sandbox(tmp_path_factory.mktemp("undelayed"))
    box.put("objects", "object,line_class,regulation_repair_h,train_pairs\nА,3,2,24\nМ,3,2,24\nЯ,3,2,24\n")
    rows = [
        "А,2016-01-01",
        "М,2016-02-01",
        "Я,2016-04-01",
        "А,2017-01-05",
        "Я,2017-01-06",
        "Я,2017-02-07",
        "Я,2017-02-08",
    ]
    box.put(
        "kasant", "object,started_at,duration_h,category,device\n" + "".join(f"{row} 10:00,1,2,Relay\n" for row in rows)
    )
    return box.build("report_page", as_of="2017-03-01")


def test_lists_and_charts_go_by_failures(undelayed, read):
    reader = read(undelayed).go(form="changes")
    assert [row[:2] for row in reader.table("worst")] == [["Я", "3"], ["А", "1"]]
    assert [reader.page.input_value(f"#choose-{name}") for name in ("indicator", "running")] == ["lambda12"] * 2
    assert [row[:2] for row in reader.go(form="failures").table("failed-objects")] == [["Я", "3"], ["А", "1"]]
    assert "train-hours are unknown" in reader.text(".warning")
    assert reader.go(form="map").texts(".map-legend > span") == [
        *("▲ failures 1–2 over the norm 1", "■ within the norm 1", "● no such failures 1")
    ]
    reader.go(form="matrix").click("main p a")
    assert [row[1] for row in reader.table("rating")] == ["Я", "А", "М"]


def test_no_form_shows_zero_train_hours_or_an_empty_chart(undelayed, read):
    drawn = """charts => charts.map(node => echarts.getInstanceByDom(node).getOption().series.some(
        ({ data }) => data.some(point => [point?.value ?? point].flat().every(value => value > 0))))"""
    reader = read(undelayed)
    insisting = {"indicator": "loss_h", "running": "loss_h", "weigh": "loss_h", "by": "object", "measure": "actual"}
    for chosen in ({}, insisting, {"period": "2016"}):
        for form in reader.forms():
            reader.go(form=form, object="Я", **chosen)
            assert all(reader.page.eval_on_selector_all(".chart", drawn)), form
            headings = " ".join(reader.texts("main th"))
            assert form in ("comparison", "distributions") or not re.search("[Tt]rain.h", headings), form
            assert form in ("outlook", "safety") or not re.search(r"(?<![\d.,])0\.000?\b(?! /)", reader.text()), form
    assert "no norm of train-hours can be derived" in reader.go(form="card", period="2017").table("derivation")[0][-1]
    assert "deviations: 0." in reader.text() and "Train-hours lost:" not in reader.text()
    assert reader.table("verdicts")[0][1:] == ["—", "—", "not judged"]


def test_explain_derives_no_norm_of_zero_train_hours(undelayed):
    con = undelayed.warehouse.con
    [values] = fetch_rows(con, "FROM norm_derivations JOIN computed_norms USING (norm_year, object) WHERE object = 'Я'")
    text = "\n".join(
        derivation_lines(con, values | {"repair_norm": "triangular", "k1": 1, "loss_formula": "little"}, [])
    )
    assert "no norm of them can be derived" in text and "f′ = 1" in text
    assert "По = " not in text and "Train-hours lost:" not in text
