"""Saved files say what they hold, searches find what was typed, and clicks open what was clicked."""

import base64
import subprocess
from shutil import which

import openpyxl
import pytest

from tests.helpers.browser import Reader
from tests.helpers.report_projects import FORMULA


@pytest.fixture(scope="module")
def opened(real, browser):
    reader = Reader(browser, real.project.out / "report.html")
    yield reader
    reader.context.close()


@pytest.fixture
def reader(opened):
    """The page of the real table, from a fresh address."""
    opened.page.evaluate("location.hash = 'fresh'; dispatchEvent(new Event('hashchange'))")
    yield opened.go(lang="en")
    assert opened.faults == []


def saved(reader, table, folder):
    return list(openpyxl.load_workbook(reader.save(f'[data-table="{table}"] .save', folder / "t.xlsx")).active.rows)


def test_a_saved_table_names_a_choice_of_another_panel_its_search_and_its_order(reader, tmp_path):
    unit = reader.go(form="matrix", group="3", cell="intolerable").table("cell")[0][1]
    reader.search("cell", unit)
    reader.click('[data-table="cell"] th >> text="Object"')
    subject, _, _, *rows = saved(reader, "cell", tmp_path)
    for part in ("Risk matrix 2014–2016", "Line group: 3", "intolerable", f"for “{unit}”", "Sorted by: Object ↑"):
        assert part in subject[0].value
    assert {row[1].value for row in rows} == {unit}
    assert [cell.number_format for cell in rows[0][3:5]] == ["0.00", "0.00"]


def test_a_saved_table_has_the_forms_warnings(reader, tmp_path):
    subject, cautions, *_ = saved(reader.go(form="chance", tested="lambda_incidents", lang="ru"), "chance", tmp_path)
    assert (
        "Показатель: Интенсивность инцидентов (λи)" in subject[0].value
        and "По итогам нельзя отличить" in cautions[0].value
    )


def test_text_that_excel_cannot_hold_is_guarded(reader, tmp_path):
    reader.page.evaluate("""async () => {
        const { dataTable } = await import("railrel/web/table.js");
        const rows = ["a\\x01b\\uffff\\tc", "я".repeat(40000)];
        document.querySelector("main").append(dataTable("odd", rows, [{ title: "Text", value: row => row }]));
    }""")
    *_, odd, long = saved(reader, "odd", tmp_path)
    assert (odd[0].value, long[0].value) == ("a\ufffdb\ufffd\tc", "я" * 32_000)


@pytest.mark.parametrize(("form", "colour"), [("ratings", (192, 52, 43)), ("map", (125, 181, 144))])
def test_a_chart_is_saved_as_a_picture(reader, tmp_path, form, colour):
    picture = reader.go(form=form).save(".picture", tmp_path / "p.png").read_bytes()
    count = """async ([encoded, colour]) => {
        const image = Object.assign(new Image(), { src: `data:image/png;base64,${encoded}` });
        await image.decode();
        const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
        pen.drawImage(image, 0, 0);
        const pixels = new Uint32Array(pen.getImageData(0, 0, image.width, image.height).data.buffer);
        return pixels.filter(pixel => pixel === colour).length;
    }"""
    opaque = int.from_bytes([*colour, 255], "little")
    assert reader.page.evaluate(count, [base64.b64encode(picture).decode(), opaque]) > 3000


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("Волховстрой 2", "ВОЛХОВСТРОЙ II"),
        ("ст. Мга", "МГА"),
        ("Назия : Мга", "МГА:НАЗИЯ"),
        ("Назия - Мга", "МГА:НАЗИЯ"),
    ],
)
def test_an_object_is_found_as_people_name_it(reader, typed, found):
    reader.page.fill("#object", typed)
    assert reader.texts("#suggestions li")[0].replace(" ", "").startswith(found.replace(" ", "") + "ШЧ")


def test_a_near_name_is_called_so_and_another_number_is_not_near(reader):
    reader.page.fill("#object", "Бабаива")
    assert reader.texts("#suggestions li") == ["No such object"]
    reader.page.fill("#object", "Бабаиво")
    assert reader.texts("#suggestions li")[0] == "No such object. Similar names:"
    reader.page.fill("#object", "Волховстрой 7")
    assert reader.texts("#suggestions li") == ["No such object"]


def test_a_tables_search_forgives_nothing_and_stays_with_its_table(reader):
    worst = reader.go(form="ratings").table("rating")[0]
    assert reader.search("rating", "Бабаиво") == []
    assert len(reader.search("rating", "Бабаево")) == len(reader.go(lang="ru").table("rating")) < 5
    reader.go(lang="en").click('[data-table="rating"] th >> text="Object"')
    best = reader.go(order="best").table("rating")
    assert len(best) == 30 and best[0][5].endswith("✓")
    assert reader.go(order=None).table("rating")[0] == worst


def test_dates_are_searched_in_any_spelling(awkward, read):
    reader = read(awkward).go(form="card", object=FORMULA)
    reader.page.evaluate("""async () => {
        const { failuresTable } = await import("railrel/web/event_tables.js");
        const { failuresIn } = await import("railrel/web/events.js");
        const { Model, periodNamed } = await import("railrel/web/model.js");
        const view = { period: periodNamed("2021"), scope: Model.whole };
        const rows = failuresIn(view);
        document.querySelector("main").replaceChildren(failuresTable(view, Array(26).fill(rows).flat()));
    }""")
    for typed in ("05.02.2021", "2021-02-05", "05 Feb 2021 08:00"):
        assert {row[0] for row in reader.search("failures", typed)} == {"05 Feb 2021 08:00"}


def test_the_riskiest_spans_answer_a_click_and_back_keeps_the_zoom(reader):
    page = reader.go(form="map").page
    page.wait_for_function("() => document.querySelector('.map').view.scale")
    hits = """({ view }) => view.layers.at(-1).lines.map(line =>
        view.itemAt(view.pixel({ x: (line.from.x + line.to.x) / 2, y: (line.from.y + line.to.y) / 2 })) === line)"""
    answers = page.eval_on_selector(".map", hits)
    assert len(answers) > 20 and sum(answers) > 0.9 * len(answers)

    page.click('.map button[title="Zoom in"]')
    sight = "({ view }) => [view.scale, ...view.shift]"
    zoomed = page.eval_on_selector(".map", sight)
    reader.go(form="card", object="БАБАЕВО").page.go_back()
    page.wait_for_function("() => document.querySelector('.map')?.view.scale")
    assert page.eval_on_selector(".map", sight) == pytest.approx(zoomed)


def test_paper_has_all_of_a_units_objects_under_the_heading(real, reader):
    [(objects,)] = real.rows("SELECT count(*) FROM objects WHERE unit = 'ШЧ-10'")
    reader.go(form="comparison").page.select_option("#unit", label="ШЧ-10")
    assert len(reader.table("objects")) == 30 < objects
    reader.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert len(reader.table("objects")) == objects
    reader.page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert len(reader.table("objects")) == 30
    assert "ШЧ-10 · Norms for 2017: provisional" in reader.page.text_content(".running-head")


@pytest.mark.skipif(not which("pdftotext"), reason="pdftotext is needed to read the printed pages")
def test_a_long_list_beside_the_matrix_leaves_no_first_page_empty(reader, tmp_path):
    reader.go(form="matrix").page.pdf(path=tmp_path / "m.pdf", prefer_css_page_size=True, page_ranges="1")
    printed = subprocess.run(["pdftotext", tmp_path / "m.pdf", "-"], capture_output=True, check=True).stdout
    assert b"Improbable" in printed


def test_on_a_phone_a_rows_name_stays_in_sight(reader):
    reader.page.set_viewport_size({"width": 390, "height": 740})
    scrolled = """frame => {
        frame.scrollLeft = frame.scrollWidth;
        return [frame.scrollLeft, frame.querySelector("tbody a").getBoundingClientRect().left];
    }"""
    by, left = reader.go(form="ratings").page.eval_on_selector('[data-table="rating"] .scroll', scrolled)
    reader.page.set_viewport_size({"width": 1280, "height": 720})
    assert by > 100 and 0 < left < 60


def test_a_summary_period_takes_no_events_from_the_exports(awkward, read):
    counts = """(async () => {
        const { failuresIn } = await import("railrel/web/events.js");
        const year = Model.periods.find(({ period }) => period === "2021");
        return [year, { ...year, origin: "summary" }].map(period => failuresIn({ period, scope: Model.whole }).length);
    })()"""
    of_events, of_summary = read(awkward).evaluate(counts)
    assert of_events > 0 and of_summary == 0
