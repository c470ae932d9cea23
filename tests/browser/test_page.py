"""The page, read in a browser, against the tables and against hand calculation."""

import json
import re
from collections import Counter

import pytest

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.records.approvals import store
from railrel_pipeline.report import page_tables
from railrel_pipeline.report.page import write_page
from railrel_pipeline.settings.model import Settings
from tests.helpers.browser import number, shown
from tests.helpers.report_projects import AWKWARD_AS_OF, FORMULA, MARKUP, PICTURE, REPORTS, SPAN, put_awkward_project

FORMS = {"overview", "changes", "causes", "failures", "card", "comparison", "ratings", "shares", "matrix", "map"}
FORMS |= {"distributions", "quality"}
LEAKS = re.compile(r"NaN|undefined|\bnull\b|\bfalse\b(?! [a-z])|Infinity|∞|\[object|could not be drawn")


def visit_every_form(reader, **choices):
    assert set(reader.forms()) >= FORMS
    for form in reader.forms():
        text = reader.go(form=form, **choices).text()
        assert not LEAKS.search(text), (form, choices)
        yield form, reader.text(".heading .badges")


def test_every_form_of_the_real_table_says_what_it_rests_on(real, read):
    reader = read(real)
    for language, norms, data in [("en", "provisional", "Recorded data"), ("ru", "предварительные", "Реальные данные")]:
        for form, badges in visit_every_form(reader, lang=language, object="БАБАЕВО"):
            assert form not in FORMS or (norms in badges and data in badges), form
    assert "In-sample" in reader.go(form="overview", lang="en").text(".badges")
    assert "no trend by month" in reader.go(form="changes").text()


def test_the_overview_and_the_form_of_figure_4_2_match_out_tables(real, read):
    reader = read(real)
    counts = "SELECT indicator, (count(*) FILTER (NOT met), count(met)) FROM verdicts GROUP BY ALL"
    exceeding = dict(real.rows(counts))
    tiles = [tuple(map(number, tile.strip("*").split(" of "))) for tile in reader.texts(".tile .value")]
    assert tiles == [exceeding[name] for name in INDICATORS]

    reader.open("comparison").page.select_option("#unit", label="ШЧ-10")
    reader.click("#choose-by-unit")
    [[name, *cells]] = reader.table("functional")
    figures = "(norm, actual, percent, objects, pooled_norm, pooled_percent)"
    stored = dict(real.rows(f"SELECT indicator, {figures} FROM rollups WHERE unit = 'ШЧ-10'"))
    expected = [stored["loss_h"][3]]
    for indicator, scale, digits, percent_digits in [
        ("lambda12", 1e3, 2, 1),
        ("availability12", 1, 4, 3),
        ("repair12_h", 1, 2, 1),
        ("loss_h", 1, 2, 1),
    ]:
        norm, actual, percent, _, pooled_norm, pooled_percent = stored[indicator]
        expected += [shown(norm * scale, digits), shown(actual * scale, digits), shown(percent, percent_digits)]
        if indicator == "availability12":
            [hours] = real.rows("SELECT down_h, down_allowed_h FROM rollups WHERE unit = 'ШЧ-10' AND down_h > 0")
            expected[-1:] = [shown(value, 2) for value in hours]
        if indicator == "lambda12":
            expected += [shown(pooled_norm * scale, digits), shown(pooled_percent, 1)]
    cells = [part for cell in cells for part in cell.replace(" h", "").split(" / ")]
    assert (name, list(map(number, cells))) == ("ШЧ-10", expected)
    assert "Only the norm is met or missed" in reader.text()


def test_the_language_changes_words_and_numbers(real, read):
    reader = read(real).open("comparison")
    assert reader.table("functional")[0][-2] == "3,714.25"
    reader.click("#choose-lang-ru")
    assert reader.table("functional")[0][-2] == "3 714,25"
    assert reader.text("h1").startswith("Таблицы сравнения 2014–2016")
    assert "31.12.2016" in reader.text("footer")


def test_a_cell_of_the_matrix_leads_to_an_object(real, read):
    reader = read(real).open("matrix")
    assert reader.texts(".matrix .range") == []
    reader.page.select_option("#choose-group", "3")
    of_group = "FROM risks JOIN object_groups USING (object) WHERE line_group = '3'"
    cells = dict(
        zip((text.split()[1] for text in reader.texts(".matrix small")), reader.texts(".matrix b"), strict=True)
    )
    assert len(cells) == 24
    assert {cell: int(n) for cell, n in cells.items() if n != "0"} == dict(
        real.rows(f"SELECT cell, count(*) {of_group} GROUP BY 1")
    )
    [(loss,)] = real.rows("SELECT loss_above_h FROM risk_matrix WHERE line_group = '3' AND cell = 'В4'")
    assert reader.texts(".matrix .range")[3:6] == [f"> {loss:.3g}", "> 2.15", "> 1 … 2.15"]

    reader.click("#cell-В4")
    reader.click(".table-foot button")
    names = [row[0] for row in reader.table("cell")]
    assert set(names) == {name for (name,) in real.rows(f"SELECT object {of_group} AND cell = 'В4'")}
    reader.click('[data-table="cell"] tbody a')
    assert reader.text("h1").startswith(names[0])
    assert "intolerable, В4" in reader.text(".facts")
    stored = dict(
        real.rows(f"SELECT indicator, (norm, actual, percent, met) FROM verdicts WHERE object = '{names[0]}'")
    )
    for indicator, (_, norm, actual, percent) in zip(INDICATORS, reader.table("verdicts"), strict=True):
        digits = 6 if indicator == "availability12" else 2
        assert [number(norm), number(actual)] == [shown(value, digits) for value in stored[indicator][:2]]
        expected = shown(stored[indicator][2], 1)
        if indicator == "availability12":
            expected = shown(8760 * (1 - stored[indicator][1]), 2)
        assert (number(percent.partition(" / ")[0]), percent[-1] == "✓") == (expected, stored[indicator][3])
    reader.page.go_back()
    reader.page.wait_for_selector('#cell-В4[aria-pressed="true"]')


def test_tables_rank_sort_and_search(real, read):
    reader = read(real).open("ratings")
    worst = real.rows("SELECT object, percent FROM verdicts WHERE indicator = 'loss_h' ORDER BY percent DESC LIMIT 5")
    assert [(row[1], number(row[5])) for row in reader.table("rating")[:5]] == [
        (name, shown(p, 1)) for name, p in worst
    ]
    reader.click('[data-table="rating"] th >> text="actual"')
    [(most,)] = real.rows("SELECT arg_max(object, loss_h) FROM actuals")
    assert reader.table("rating")[0][1] == most
    assert [row[1] for row in reader.search("rating", "апатиты:титан")] == ["АПАТИТЫ:ТИТ АН"]
    reader.search("rating", "")

    reader.go(indicator="availability12", rate="unit")
    of_units = "FROM rollups WHERE scope = 'unit' AND indicator = 'availability12'"
    assert [(reader.table("rating")[0][1],)] == real.rows(f"SELECT arg_max(unit, used_percent) {of_units}")


def test_shares_and_distributions_match_out_tables(real, read):
    reader = read(real).open("shares")
    used = real.rows("SELECT indicator, used_percent FROM verdicts WHERE met IS NOT NULL")
    bands = Counter((name, sum(round(p, 6) > edge for edge in (40, 80, 100, 110))) for name, p in used)
    assert [list(map(number, row[2::2])) for row in reader.table("shares")] == [
        [bands[name, i] for i in range(5)] for name in INDICATORS
    ]

    reader.open("distributions").page.select_option("#choose-group", "4")
    fits = real.rows("SELECT chi2, dof FROM loss_fits WHERE line_group = '4' ORDER BY preference")
    assert [(number(row[1]), number(row[2])) for row in reader.table("laws")] == [
        (shown(chi2, 2), dof) for chi2, dof in fits
    ]
    meeting = dict(real.rows("SELECT indicator, 100 * avg(met::INT) FROM verdicts GROUP BY 1"))
    assert list(map(number, reader.table("meeting")[0][2:])) == [shown(meeting[name], 1) for name in INDICATORS]

    assert reader.open("quality").table("sources")[0][3:] == ["1,421", "1,420", "0", "0", "0", "1"]
    assert reader.table("rejected_rows")[0][4] == "ЧУДОВО- КИРОВ :"


def test_a_rejected_rows_reason_follows_the_readers_language(real, read):
    reader = read(real)
    assert reader.go(form="quality").table("rejected_rows")[0][5] == "half a name: a span needs both ends, as in A : B"
    assert reader.go(lang="ru").table("rejected_rows")[0][5] == "половина названия: у перегона два конца, А : Б"


def test_the_schematic_joins_the_real_spans(real, read):
    reader = read(real).open("map")
    assert "largest part: 428" in reader.text()
    ends = reader.evaluate("Data.table('map_ends').rows()")
    spans = [row for row in ends if row["start"] != row["end"]]
    # Of the 748 spans, one joins ВОЛХОВСТРОЙ to itself.
    assert (len(spans), sum(max(row.values()) < 1420 for row in spans)) == (747, 603)


def test_the_printed_page_keeps_the_form_and_drops_the_controls(real, read):
    reader = read(real)
    reader.page.set_viewport_size({"width": 1900, "height": 900})
    reader.open("ratings").page.emulate_media(media="print")
    reader.page.set_viewport_size({"width": 1040, "height": 700})
    assert not reader.page.is_visible("nav") and not reader.page.is_visible("header")
    assert reader.page.is_visible(".badge") and reader.page.is_visible(".chart svg")
    assert reader.page.evaluate("document.documentElement.scrollWidth") <= 1040


def in_page(reader, rows):
    """`rows` is a script that gives pairs of a key and figures for the period `p`."""
    found = reader.evaluate(f"JSON.stringify(Model.periods.flatMap(p => {rows}))")
    return {tuple(key): figures for key, figures in json.loads(found)}


def stored(box, query):
    rows = {tuple(key): list(values) for key, values in box.rows(query)}
    assert len(rows) > 500
    return rows


def assert_equal_figures(found, expected):
    assert found.keys() == expected.keys()
    for key, row in expected.items():
        # The last digit of a per cent depends on the order of multiplication.
        assert found[key] == row or found[key] == [*row[:3], pytest.approx(row[3]), pytest.approx(row[4]), *row[5:]]


def test_the_page_holds_every_verdict_risk_and_rollup_exactly(network, read):
    reader = read(network)
    figures, judged = "v.actual, v.norm, v.met, v.percent, v.used", "actual, norm, met, percent, used_percent"
    verdicts = in_page(
        reader,
        "Model.objects.flatMap(o => INDICATORS.map(i => [[p.period, o.name, i], verdictOf(p, o, i)]))"
        f".filter(([, v]) => v.norm !== null).map(([key, v]) => [key, [{figures}, v.why]])",
    )
    query = f"SELECT [period, object, indicator], ({judged}, not_judged) FROM verdicts"
    assert_equal_figures(verdicts, stored(network, query))
    rollups = in_page(
        reader,
        "Model.scopes.flatMap(s => INDICATORS.map(i => [[p.period, s.key, i], rollupOf(p, s, i)]))"
        f".map(([key, v]) => [key, [{figures}, v.objects, v.exceeding, v.pooled.norm]])",
    )
    key = "if(scope = 'network', '', to_json(list_filter([railway, unit, section], lambda x: x IS NOT NULL))::VARCHAR)"
    more = "objects, objects_exceeding, pooled_norm"
    assert_equal_figures(
        rollups, stored(network, f"SELECT [period, {key}, indicator], ({judged}, {more}) FROM rollups")
    )
    risks = in_page(
        reader,
        "Model.objects.map(o => [[p.period, o.name], riskOf(p, o)]).filter(([, r]) => r)"
        ".map(([key, r]) => [key, [r.cell, r.level, r.frequency, r.loss_per_failure_h]])",
    )
    assert risks == stored(network, "SELECT [period, object], (cell, level, frequency, loss_per_failure_h) FROM risks")

    so_far = in_page(
        reader,
        "p.kind !== 'month' ? [] : Model.objects"
        ".flatMap(o => INDICATORS.map(i => [[p.period, o.name, i], verdictOf(yearSoFar(p), o, i)]))"
        ".filter(([, v]) => v.norm !== null).map(([key, v]) => [key, [v.actual, v.norm, v.met]])",
    )
    assert so_far == stored(network, "SELECT [period, object, indicator], (actual, norm, met) FROM progress")
    # The page places the year so far on the matrix itself. At the end of June that is the first half-year.
    by_june = in_page(
        reader,
        "!/-(06|12)$/.test(p.period) ? [] : Model.objects.map(o => [o.name, riskOf(yearSoFar(p), o)])"
        ".filter(([, r]) => r).map(([name, r]) => [[p.period.replace('06', 'H1').replace('-12', ''), name], [r.cell]])",
    )
    query = "SELECT [period, object], [cell] FROM risks WHERE regexp_full_match(period, '\\d{4}(-H1)?')"
    assert by_june == stored(network, query)


def test_period_and_scope_choose_the_figures_and_synthetic_data_say_so(network, read):
    reader = read(network).open("comparison")
    assert "Part of the period: 01 Jan 2024 – 29 Dec 2024" in reader.text(".badges")
    [(railway, unit)] = network.rows("SELECT railway, unit FROM objects ORDER BY ALL DESC LIMIT 1")
    reader.page.select_option("#period", "2023-Q2")
    reader.page.select_option("#railway", label=railway)
    losses = f"SELECT sum(loss_h) FROM actuals JOIN objects USING (object) WHERE railway = '{railway}' AND period = "
    before, now = (network.rows(losses + period)[0][0] for period in ("'2022-Q2'", "'2023-Q2'"))
    total, *units = reader.table("functional")
    assert (total[0], number(total[-3]), number(total[-2])) == (railway, shown(before, 2), shown(now, 2))
    assert unit in [row[0] for row in units]
    for form, badges in visit_every_form(reader):
        assert form not in FORMS or "Synthetic data" in badges, form


def test_a_period_without_objects_says_where_they_are(network, read, box, monkeypatch):
    monkeypatch.setattr(page_tables, "MOST_OBJECT_ROWS", 110 * 8)
    box.project.out.mkdir()
    write_page(network.warehouse.con, box.project.out / "report.html", Settings().model_dump(mode="json"))
    reader = read(box)
    assert "out/tables" not in reader.go(form="shares", period="2022").text()
    assert "Those of sections and objects are in out/tables" in reader.go(period="2022-03").text()
    [(name,)] = network.rows("SELECT min(object) FROM objects")
    list(visit_every_form(reader, object=name))
    assert len(reader.go(form="comparison").table("functional")) == 3


def test_names_stay_text(awkward, read):
    reader = read(awkward)
    for name in (MARKUP, FORMULA, PICTURE, SPAN):
        reader.page.fill("#object", name)
        reader.page.keyboard.press("Enter")
        assert reader.text("h1") == f"{name} 2021"
    list(visit_every_form(reader, object=MARKUP))
    assert reader.go(form="ratings").table("rating")[0][1] == FORMULA
    labels = reader.page.locator(".chart text").all_text_contents()
    assert {MARKUP, FORMULA} <= set(labels) and any(label.startswith("<img src=x") for label in labels)
    assert reader.go(form="quality").table("rejected_rows")[0][4] == "=cmd|x"
    assert reader.page.locator("body img").count() == 0


def test_a_card_by_hand(awkward, read):
    reader = read(awkward).go(form="card", object=FORMULA)
    assert [row[2] for row in reader.table("verdicts")] == ["25.00", "3", "2.00", "0.999543", "3", "2.00"]
    assert [[row[0], *row[2:]] for row in reader.table("failures")] == [
        ["05 Mar 2021 08:00", "2", "no end", "1", "20.00", "КАСАНТ kasant/a.csv, row 7"],
        ["05 Feb 2021 08:00", "2", "1.00", "0", "0.00", "КАСАНТ kasant/a.csv, row 6"],
        ["05 Jan 2021 23:30", "1", "3.00", "1", "5.00", "КАСАНТ kasant/a.csv, row 5"],
    ]
    # M = 1 and tk = 2, so tn = 0.5/1.75 and Tв12 = (2 + 3·tn)/4.
    steps = reader.table("derivation")[2]
    assert steps[1] == "0.714" and "M = 1 h" in steps[2] and "(3 · 1 − 1.25 · 2)/1.75 = 0.285714" in steps[2]
    assert "(3 · 1 − 1,25 · 2)/1,75 = 0,285714 (3.26)" in reader.go(lang="ru").table("derivation")[2][2]
    reader.go(lang="en")
    assert "not in service" in reader.go(object="New_x0041_", period="2021-01").text()


def test_a_part_year_is_compared_over_the_same_months(awkward, read):
    # January and February: 2 + 2 train-hours in 2020 and 5 in 2021. March 2021, with its 20, is not over.
    assert read(awkward).go(form="changes").table("change")[0][1:] == ["4.00", "5.00", "+25.0%"]


def test_a_year_without_norms_shows_its_actuals(awkward, read):
    reader = read(awkward)
    for form, badges in visit_every_form(reader, period="2020", object=MARKUP):
        assert form not in FORMS - {"quality"} or "No norms" in badges, form
    assert reader.go(form="card").table("verdicts")[0][1:] == ["—", "6.00", "not judged"]


def test_the_map_uses_coordinates_zooms_and_opens_an_object(awkward, read):
    def pixel(name):
        find = "({ view }, name) => view.pixel(view.points.find(point => point.name === name))"
        x, y = page.eval_on_selector(".map", find, name)
        frame = page.locator(".map canvas").first.bounding_box()
        return frame["x"] + x, frame["y"] + y

    reader = read(awkward).open("map")
    page = reader.page
    page.wait_for_function("() => document.querySelector('.map').view.scale")
    assert reader.texts(".panel h2") == ["By the register's coordinates", "Schematic, from the names of spans"]
    west, middle, east = map(pixel, (MARKUP, FORMULA, "East"))
    assert west[0] < east[0] and middle == pytest.approx(((west[0] + east[0]) / 2, west[1]), abs=1)
    # Three failures that cost 25 train-hours: the dark red of an intolerable risk.
    colour = """({ view: { canvas, width } }, at) =>
        [...canvas.getContext("2d").getImageData(...at.map(x => x * canvas.width / width), 1, 1).data]"""
    frame = page.locator(".map canvas").first.bounding_box()
    assert page.eval_on_selector(".map", colour, [middle[0] - frame["x"], middle[1] - frame["y"]]) == [184, 31, 40, 255]

    page.mouse.move(*west)
    assert reader.text(".map .tip").startswith(f"{MARKUP} @unit risk: negligible")
    page.mouse.down()
    page.mouse.move(west[0] + 30, west[1])
    page.mouse.up()
    assert pixel(FORMULA)[0] == pytest.approx(middle[0] + 30, abs=1)
    page.click('.map button[title="Zoom out"]')
    west_now, east_now = pixel(MARKUP), pixel("East")
    assert (east[0] - west[0]) / (east_now[0] - west_now[0]) == pytest.approx(1.6)
    page.mouse.click(0.75 * west_now[0] + 0.25 * east_now[0], west_now[1])
    assert reader.text("h1") == f"{SPAN} 2021"


@pytest.mark.slow
def test_approved_norms_set_the_matrix_and_the_card_says_that_they_differ(awkward, box, read):
    put_awkward_project(box)
    norms = awkward.warehouse.con.table("computed_norms").to_arrow_table().to_pylist()
    inputs = awkward.warehouse.con.table("input_files").to_arrow_table().to_pylist()
    store.save_approval(box.project, 2021, 1, {"synthetic_inputs": False}, {store.NORMS: norms, store.INPUTS: inputs})
    box.settings('repair_norm = "regulation"\nrisk_step = 1000')
    reader = read(box.build("report_page", as_of=AWKWARD_AS_OF)).go(form="card", object=FORMULA)
    assert "Norms for 2021: approved" in reader.text(".badges")
    assert "approved norms differ" in reader.text(".warning")
    assert reader.table("derivation")[2][1:3] == ["0.714", "2.000 ≠"]
    # f′·K^⅓ with the approved K = 10; today's K would give 10.
    assert reader.go(form="matrix", group="3").texts(".matrix .range")[4] == "> 2.15"


REGISTER = "object,line_class,specialisation,regulation_repair_h,train_pairs\nA,3,1,2,10\nA : B,3,1,2,10\n"


@pytest.mark.slow
def test_a_project_without_records_of_failures_is_not_judged(box, read):
    box.put("objects", REGISTER)
    box.put("ek_asui", "object,started_at,code\nA,2020-01-05,1\nA,2021-12-30,1\n")
    box.settings("data_start = 2020-01-01")
    reader = read(box.build(*REPORTS, as_of="2022-01-01"))
    assert reader.texts(".tile .value")[:2] == ["—", "—"]
    assert "Not judged: train-hours lost, failures 1–2" in reader.text(
        ".warning"
    ) and "no records of failures" in reader.text(".warning")
    assert reader.text(".risk-strip") == "Objects by risk not judged"
    assert "Risk is not judged" in reader.go(form="matrix").text()
    list(visit_every_form(reader, object="A"))
    assert "There were no failures" in reader.go(form="card").text()
    assert reader.table("verdicts")[0][2:] == ["—", "not judged"]
    assert "Not judged" in reader.go(form="ratings", indicator="lambda12").text()


@pytest.mark.slow
def test_a_register_alone(box, read):
    box.put("objects", REGISTER)
    reader = read(box.build(*REPORTS))
    assert "no period to report on" in reader.text()
    list(visit_every_form(reader))
