"""What the head of a unit does with the page, on a project whose figures are worked out by hand."""

import re
import subprocess
from datetime import UTC, date, datetime
from shutil import which

import openpyxl
import pytest

from railrel_pipeline.cli import main
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report.forms import causes
from railrel_pipeline.report.page import page_reads, write_page
from railrel_pipeline.settings.model import Settings
from tests.helpers.browser import Reader, number
from tests.helpers.sandbox import Sandbox

NORTH, SOUTH = '["Line","North"]', '["Line","South"]'
ODD_DEVICE = "=1+1 <b>_x0041_"


def put_project(box):
    """In 2020 each object fails once. In 2021 Anna fails three times by February, Moved goes from North to South on
    1 March, Closed ends on that day, and two failures of Березняки are corrected."""
    box.put(
        "objects",
        """
        object,railway,unit,section,line_class,specialisation,regulation_repair_h,train_pairs,valid_from,decommissioned
        Anna,Line,North,Upper,3,1,2,20,,
        Березняки,Line,North,Lower,3,1,2,20,,
        Moved,Line,North,Lower,3,1,2,20,,
        Moved,Line,South,,3,1,2,20,2021-03-01,
        Closed,Line,South,,3,1,2,20,,2021-03-01
        """,
    )
    box.put(
        "kasant",
        f"""
        object,started_at,duration_h,category,safety_violation,device,description,id
        Anna,2020-01-10 10:00,1,2,no,Relay,,
        Березняки,2020-02-10 10:00,1,2,no,Signal,,
        Moved,2020-06-10 10:00,1,2,no,Relay,,
        Closed,2020-12-10 10:00,1,2,no,Relay,,
        Anna,2021-01-10 10:00,1,2,yes,Relay,Burnt contact,417
        Anna,2021-02-01 10:00,2,2,no,Relay,12-5,
        Anna,2021-02-20 10:00,1,2,no,{ODD_DEVICE},,
        Moved,2021-02-11 10:00,1,3,no,Signal,,
        Moved,2021-04-11 10:00,1,3,no,Relay,,
        Березняки,2021-03-05 10:00,25,2,no,Relay,,
        Березняки,2021-04-29 10:00,1,2,no,Signal,,
        Closed,2021-01-15 10:00,5,2,no,Cable,,
        """,
    )
    box.put("asu_sh2", "object,started_at,duration_h,category\nClosed,2021-01-15 10:30,2,3\n")
    box.put(
        "kasant_delays",
        """
        object,started_at,train,delay_h
        Anna,2020-01-10 10:00,1,1
        Березняки,2020-02-10 10:00,2,1
        Moved,2020-06-10 10:00,3,1
        Closed,2020-12-10 10:00,4,1
        Anna,2021-02-01 10:00,5,0.5
        Closed,2021-01-15 10:00,6,9
        """,
    )
    box.put(
        "stdm",
        """
        object,started_at,duration_h,code,kind
        Anna,2020-03-01 08:00,1,1.1,prefailure
        Anna,2021-03-02 08:00,1,1.1,prefailure
        """,
    )
    box.write(
        "reference/corrections.csv",
        """
        action,object,started_at,reason,duration_h
        amend,Березняки,2021-03-05 11:00,Closed a day late,1
        exclude,Березняки,2021-04-29 10:30,A <i>test</i> of the signal,
        """,
    )
    box.put(
        "facilities", "object,kind,commissioned,unit,length_km\nT1,track,2020-01-01,P1,10\nT2,track,2020-01-01,P2,30\n"
    )
    box.put("facility_work", "object,period,work,work_unit\nT1,2020,50,mgt\nT2,2020,50,mgt\n")
    box.put("facility_failures", "object,started_at,duration_h\nT1,2020-03-01 10:00,1\nT1,2020-05-01 10:00,7\n")
    box.put("facility_norms", "kind,indicator,norm\ntrack,restoration_h,3\n")
    box.settings('data_start = 2020-01-01\n[sources.kasant]\nskip = { object = "Nowhere" }')
    return box


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Published by the real command. Its queries read `out/tables`, and `page.html` is marked as a what-if."""
    box = put_project(Sandbox(tmp_path_factory.mktemp("monday")))
    assert main(["--project", str(box.root), "run", "--as-of", "2021-05-01"]) == 0
    for name in page_reads():
        box.warehouse.con.read_parquet(str(box.project.out / "tables" / f"{name}.parquet")).create_view(name)
    stamp = Provenance(
        built_at=datetime(2021, 5, 3, 7, 30, tzinfo=UTC),
        as_of=date(2021, 5, 1),
        settings={"data_start": '"2020-01-01"', "k1": "2.0", "risk_step": "10.0"},
        overrides=("k1", "risk_step"),
        at_default=("risk_step",),
        what_if=True,
    )
    write_page(box.warehouse.con, box.root / "page.html", Settings().model_dump(mode="json"), stamp=stamp)
    return box


@pytest.fixture(scope="module")
def opened(project, browser):
    reader = Reader(browser, project.root / "page.html")
    yield reader
    reader.context.close()


@pytest.fixture
def reader(opened):
    """One open page serves all tests, each from a fresh address."""
    opened.page.set_viewport_size({"width": 1366, "height": 768})
    opened.page.evaluate("location.hash = 'fresh'; dispatchEvent(new Event('hashchange'))")
    yield opened.go(lang="en")
    assert opened.faults == []


def column(rows, i):
    return [row[i] for row in rows]


def test_a_quiet_month_leads_with_the_year_so_far(reader, project):
    [(allowed,)] = project.rows("SELECT failures12_allowed FROM norms_in_force WHERE object = 'Anna'")
    assert allowed < 3
    reader.go(period="2021-04", scope=NORTH)
    assert reader.text("h1") == "Overview January – April 2021 · Line · North"
    assert reader.texts(".tile .value")[1] == "1 of 3"
    reader.click("#choose-span-alone")
    assert reader.texts(".tile .value")[1] == "0 of 2"

    reader.go(period="2021-02", span=None)
    went_over = reader.table("went-over")[0]
    assert went_over == ["Anna", f"Failures 1–2: 3, with {allowed} allowed"]
    assert reader.page.locator(".tiles").bounding_box()["y"] < 600


def test_the_worst_objects_start_with_the_largest_loss_even_of_a_closed_object(reader):
    assert reader.go(form="changes", period="2021-04").table("worst")[0][:2] == ["Closed South", "9.00"]
    assert "Closed" not in column(reader.go(form="card", span="alone").table("choose"), 0)
    assert "Closed from 01 Mar 2021" in reader.go(object="Closed").text(".facts")


def test_an_object_and_its_failures_stand_under_the_unit_that_held_it(reader):
    def starts(scope):
        return [row[0] for row in reader.go(form="failures", scope=scope).table("failures") if row[1] == "Moved"]

    assert (starts(NORTH), starts(SOUTH)) == (["11 Feb 2021 10:00"], ["11 Apr 2021 10:00"])
    assert column(reader.go(form="card", period="2021-02", span="alone").table("choose"), 0) == ["Closed"]
    assert ["Moved", "North → South"] in [row[::2] for row in reader.go(period="2021", scope=None).table("choose")]

    reader.page.select_option("#section", label="Upper")
    assert column(reader.table("choose"), 0) == ["Anna"]
    assert reader.page.locator("#unit option:checked").inner_text() == "North"
    assert "North → South from 01 Mar 2021" in reader.go(object="Moved").text(".facts")


def test_a_tile_a_bar_and_a_row_open_down_to_the_file_and_row(reader):
    reader.click(".tile:nth-child(2)")
    assert column(reader.table("rating"), 1) == ["Anna"]
    reader.click('[data-table="rating"] tbody a')
    assert reader.table("failures")[-1][1::5] == ["Relay: Burnt contact", "КАСАНТ № 417 kasant/a.csv, row 6"]
    assert reader.table("incidents")[0][:3] + reader.table("incidents")[0][-3:] == [
        *("02 Mar 2021 08:00", "pre-failure", "1.1"),
        *("СТДМ", "a.csv", "3"),
    ]

    # The thirteenth month of the data is January 2021.
    reader.go(form="changes", indicator="loss_h", only=None).click_bar("Month by month", 12, 4)
    assert reader.text("h1").startswith("Ratings January 2021")
    assert reader.table("rating")[0][1] == "Closed"

    reader.go(form="comparison", period="2021", rate=None).click('[data-table="functional"] >> text="South"')
    assert column(reader.table("objects"), 0) == ["Closed", "Moved"]


def test_the_pareto_compares_with_last_year_and_agrees_with_causes(reader, project):
    rows = reader.open("causes").table("pareto")
    # January to April: seven failures in 2021, against a relay and a signal in 2020.
    assert rows[0] == ["Relay", "4", "1", "57.1"] and rows[1] == ["Signal", "1", "1", "71.4"]
    counted = "SELECT name, sum(events) FROM causes WHERE period = '2021' AND \"grouping\" = 'device' GROUP BY name"
    assert {name: number(count) for name, count, *_ in rows} == dict(project.rows(counted))
    assert [row[:5] for row in reader.table("repeats")] == [["Anna", "North", "Relay", "1", "22.0"]]

    reader.click('[data-table="pareto"] >> text="Relay"')
    assert column(reader.table("failures"), 1) == ["Moved", "Березняки", "Anna", "Anna"]
    assert reader.go(scope=SOUTH, weigh="loss_h").table("pareto")[0] == ["Cable", "9.00", "0.00", "100.0"]
    assert reader.go(scope=NORTH, grouping="section").table("pareto") == [["Рельсовая цепь", "1", "1", "100.0"]]


def test_the_card_shows_each_correction_beside_the_figures(reader):
    reader.go(form="card", object="Березняки")
    assert reader.texts(".corrections li")[:2] == [
        "05 Mar 2021 10:00: duration, h: 25.00 → 1.00. Reason: “Closed a day late” (corrections.csv, row 2).",
        "29 Apr 2021 10:00: the failure is excluded (category: 2; duration, h: 1.00; train-h: 0.00). "
        "Reason: “A <i>test</i> of the signal” (corrections.csv, row 3).",
    ]
    assert column(reader.table("failures"), 3) == ["1.00 ✎ was 25.00"]


def test_units_stand_on_the_matrix(reader):
    # North: the three failures 1–2 of Anna and one of Березняки, which lost 0.5 train-hours in all.
    rows = reader.go(form="matrix", placed="unit").table("cell")
    assert [[row[0], *row[2:4]] for row in rows] == [["South", "1.00", "9.00"], ["North", "4.00", "0.13"]]


def test_a_saved_table_keeps_text_as_text(reader, tmp_path):
    reader.go(form="card", object="Anna")
    with reader.page.expect_download() as download:
        reader.click('[data-table="failures"] .save')
    download.value.save_as(tmp_path / "saved.xlsx")
    title, stamp, headings, *rows = openpyxl.load_workbook(tmp_path / "saved.xlsx").active.rows
    assert "What-if" in title[0].value and "k1 = 2.0" in stamp[0].value
    newest, middle, _ = ({name.value: cell for name, cell in zip(headings, row, strict=True)} for row in rows)
    # openpyxl leaves a workbook's escape of "_" as it is; Excel reads _x005F_ as the underscore.
    assert (newest["Device"].value.replace("_x005F_", "_"), newest["Device"].data_type) == (ODD_DEVICE, "s")
    assert [middle[name].value for name in ("Start", "Description", "Lasted, h", "File", "Row")] == [
        *(datetime(2021, 2, 1, 10), "12-5", 2, "a.csv", 7)
    ]


@pytest.mark.parametrize("typed", ["березнаки", "беерзняки", ",thtpyzrb", "БЕРЕЗ"])
def test_the_search_forgives_a_slip(reader, typed):
    reader.page.fill("#object", typed)
    reader.page.keyboard.press("Enter")
    assert reader.text("h1") == "Березняки 2021"


def test_the_search_shows_an_object_on_the_map_and_invents_none(reader):
    reader.page.fill("#object", "Xyzzy")
    assert reader.text("#suggestions") == "No such object"
    reader.page.fill("#object", "Mowed")
    reader.click('#suggestions >> text="on the map"')
    assert reader.page.eval_on_selector(".map", "({ view }) => view.marked.name") == "Moved"


def test_on_a_phone_the_content_starts_in_the_first_screen(reader):
    reader.page.set_viewport_size({"width": 390, "height": 740})
    reader.go(lang="ru")
    assert reader.page.locator("h1").bounding_box()["y"] < 220
    for form in reader.forms():
        reader.go(form=form, object="Anna")
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= 390, form
    assert not reader.page.is_visible('nav a[data-form="map"]')
    reader.click("#menu")
    reader.click('nav >> text="Кто отстаёт?"')
    reader.click('nav a[data-form="map"]')
    assert reader.text("h1").startswith("Карта рисков")


def test_a_what_if_says_so_on_the_screen_and_on_every_printed_page(reader, tmp_path):
    mark = "What-if, not the official report: k1 = 2.0; risk_step = 10.0"
    assert reader.text(".heading .what-if") == mark
    stamp = "Built 03 May 2021 07:30 UTC, as of 01 May 2021. Settings that are not the default: data_start = 2020-01-01"
    assert stamp in reader.text("footer") and "risk_step" not in reader.text("footer")
    assert "official verdict" not in reader.go(form="chance").text()
    if not which("pdftotext"):
        pytest.skip("pdftotext is needed to read the printed pages")
    reader.go(form="card", object="Anna").page.pdf(path=tmp_path / "card.pdf", prefer_css_page_size=True)
    printed = subprocess.run(["pdftotext", tmp_path / "card.pdf", "-"], capture_output=True, check=True).stdout
    pages = printed.decode().split("\f")[:-1]
    assert len(pages) > 1 and all(mark in page and "as of 01 May 2021" in page for page in pages)


def test_incidents_that_do_not_fit_are_counted_by_year(project, browser, monkeypatch):
    monkeypatch.setattr(causes, "MOST_INCIDENTS", 0)
    write_page(project.warehouse.con, project.root / "cut.html", Settings().model_dump(mode="json"))
    reader = Reader(browser, project.root / "cut.html").go(form="causes", grouping="section", period="2021-02")
    assert reader.table("pareto") == [["Рельсовая цепь", "1", "1", "100.0"]]
    assert "counts of whole years" in reader.text(".warning")
    assert "only the events from 01 Apr 2021" in reader.go(form="card", object="Anna").text()
    reader.context.close()
    assert reader.faults == []


def test_the_card_gives_the_chance_of_ending_the_running_year_over(reader, project):
    query = "SELECT exceed_probability FROM year_end_chances WHERE object = 'Moved' AND indicator = 'lambda12'"
    [(chance,)] = project.rows(query)
    name = reader.go(form="card", object="Moved").table("verdicts")[1][0]
    assert name.endswith(f"chance to end the year over: {chance:.0%}")
    assert "chance to end" not in reader.go(period="2021-02").text()


def test_the_safety_bound_is_worse_with_a_dangerous_failure_than_without(reader):
    rows = {name: cells for name, *cells in reader.go(form="safety").table("safety")}
    # The 95% points of the Poisson mean are 4.744 after one event and 2.996 after none.
    for name, dangerous, factor in [("Anna", "1", 4.744), ("Moved", "0", 2.996)]:
        count, hours, _, bound, *_ = rows[name]
        assert (count, number(bound.lstrip("≥"))) == (dangerous, pytest.approx(number(hours) / factor, rel=1e-3))
    assert rows["Moved"][2] == "—"


def test_track_has_figures_by_unit_and_kilometre_and_verdicts(reader):
    reader.go(form="standards", facility_year=2020)
    missed = [row[:6:5] + row[2:3] for row in reader.table("facility-verdicts") if row[0] == "T1"]
    assert missed == [["T1", "not met✗", "4"]]
    # T1 carried 50 million tonnes and failed twice. Each of its 10 km fails a tenth as often.
    assert reader.table("facility-units")[0][:4] == ["P1", "10.0", "2", "25"]
    assert reader.go(per="km").table("facility-units")[0][3] == "250"


def test_a_units_page_for_a_month_has_only_its_own_objects_and_says_what_to_fix(project, browser, tmp_path):
    call = ["report", "--unit", "North", "--period", "2021-02", "--out", str(tmp_path)]
    assert main(["--project", str(project.root), *call]) == 0
    reader = Reader(browser, next(tmp_path.glob("*.html")))
    assert reader.text("h1") == "Overview January – February 2021 · Line · North"
    assert "Anna" in column(reader.table("fix-first"), 0)
    assert "own rules: КАСАНТ (see “Data quality” in the full report)" in reader.text("footer")
    embedded = reader.evaluate("JSON.stringify([Data.facts, Object.values(Data.tables).map(table => table.rows())])")
    assert "Anna" in embedded and not {"South", "Closed", "Cable", "T1", "Nowhere"} & set(re.findall(r"\w+", embedded))
    for form in reader.forms():
        assert "could not be drawn" not in reader.go(form=form, object="Moved").text()
    reader.context.close()
    assert reader.faults == []


def test_last_years_bar_opens_last_years_events(reader):
    node = reader.open("causes").page.locator(".chart")
    middle = """node => {
        const bar = echarts.getInstanceByDom(node).getModel().getSeriesByIndex(1).getData().getItemLayout(0);
        return { x: bar.x + bar.width / 2, y: bar.y + bar.height / 2 };
    }"""
    node.click(position=node.evaluate(middle))
    assert [row[:2] for row in reader.table("failures")] == [["10 Jan 2020 10:00", "Anna"]]
    assert "Relay, 01 Jan 2020 – 30 Apr 2020: failures" in reader.texts(".revealed h2")
    reader.click('[data-table="pareto"] >> text="Relay"')
    assert len(reader.table("failures")) == 4


def test_a_form_of_whole_years_is_headed_by_the_year(reader):
    assert reader.go(form="chance", period="2021-03").text("h1") == "Chance or not 2021 · Line"
    assert reader.go(form="matrix", placed="unit").text("h1") == "Risk matrix 2021 · Line"


def test_the_choices_of_track_act_on_every_table(reader):
    reader.go(form="standards", facility_kind="track", facility_unit="P2", facility_year=2020, per="object")
    assert column(reader.table("facilities"), 0) == ["T2"] and "T1" not in column(reader.table("facility-verdicts"), 0)
    assert [row[2] for row in reader.table("facility-years")] == ["0", "0"]


def test_track_shows_no_figures_of_the_whole_kind_under_a_unit_or_a_year(reader):
    assert reader.go(form="standards").texts(".tile .value")[0] == "2"
    for choices in ({"facility_unit": "P1"}, {"facility_unit": None, "facility_year": 2020}):
        assert reader.go(**choices).texts(".tile") == reader.table("standard-availability") == []
    reader.click('text="Show them"')
    assert reader.table("standard-availability")


def test_the_card_gives_each_merged_record(reader):
    [[*_, records]] = reader.go(form="card", object="Closed").table("failures")
    assert records == (
        "КАСАНТ; АСУ-Ш-2 КАСАНТ: 15 Jan 2021 10:00 – 15:00, cat. 2 (kasant/a.csv, row 13) "
        "АСУ-Ш-2: 15 Jan 2021 10:30 – 12:30, cat. 3 (asu_sh2/a.csv, row 2)"
    )


def test_a_missed_norm_has_the_digits_that_show_it(reader):
    texts = """import("railrel/web/format.js").then(({ fmt }) => [[0.9512, false], [0.9496, true]].map(
        ([actual, met]) => Object.values(fmt.ofVerdict("repair12_h", { actual, norm: 0.9504, met }))))"""
    assert reader.evaluate(texts) == [["0.951", "0.950"], ["0.95", "0.95"]]


def test_the_card_says_whose_each_failure_of_a_moved_object_is(reader):
    rows = reader.go(form="card", object="Moved").table("failures")
    assert [row[:2] for row in rows] == [["11 Apr 2021 10:00", "South"], ["11 Feb 2021 10:00", "North"]]
    assert ["Moved", "North → South"] in [row[:3:2] for row in reader.go(object=None, scope=NORTH).table("choose")]
