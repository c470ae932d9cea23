"""The workbook and the hand-over files, read by other programs than those that wrote them."""

import csv
import json
import re
import shutil
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pyarrow as pa
import pytest
from python_calamine import CalamineWorkbook

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import set_language
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Warehouse, connect
from railrel_pipeline.engine.table import Build
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report import handover, workbook
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.pack import pack_table
from railrel_pipeline.report.page import tables_named
from railrel_pipeline.report.page_tables import page_tables
from railrel_pipeline.report.parts import Column, Sheet, all_forms, all_sheets
from railrel_pipeline.report.xlsx import Book
from railrel_pipeline.settings.model import load_settings
from tests.helpers import cases, tiny
from tests.helpers.report_projects import FORMULA, MARKUP, PICTURE, REPORTS
from tests.helpers.sandbox import REPO, Sandbox, graph

PRINTED = ["Contents", "Summary", "Form ЦНОТС-ЦШ"]


def sheet_rows(path, name):
    _, _, headings, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return [{h: None if cell == "" else cell for h, cell in zip(headings, row, strict=True)} for row in rows]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=";"))


def decimal(text):
    assert "." not in text
    return float(text.replace(",", ".")) if text else None


def test_the_workbook_holds_the_verdicts_of_out_tables(real):
    path = real.project.out / "report.xlsx"
    found = {}
    for row in sheet_rows(path, "Objects"):
        for name, indicator in INDICATORS.items():
            symbol = indicator.symbol
            [norm] = [value for heading, value in row.items() if heading.startswith(f"{symbol} norm")]
            found[row["Object"], name] = (norm, row[f"{symbol} actual"], row[f"{symbol}, %"])
    assert found == dict(real.rows("SELECT (object, indicator), (norm, actual, percent) FROM verdicts"))

    network, *units = sheet_rows(path, "Railways and units")
    assert (network["Objects"], network["По actual"]) == (1420, pytest.approx(3714.25))
    assert [unit["Unit"] for unit in units[:2]] == ["ШЧ-1", "ШЧ-3"]
    assert sum(row[f"{i}: objects"] for row in sheet_rows(path, "Risk matrix") for i in "1234") == 1420
    exceeding = dict(real.rows("SELECT indicator, objects_exceeding FROM rollups WHERE scope = 'network'"))
    assert [row["100–110%"] + row["over 110%"] for row in sheet_rows(path, "Shares")] == [
        exceeding[name] for name in INDICATORS
    ]
    [(worst,)] = real.rows("SELECT arg_max(object, percent) FROM verdicts WHERE indicator = 'loss_h'")
    assert sheet_rows(path, "Ratings")[0]["Object"] == worst
    assert [(row["Row"], row["Value"]) for row in sheet_rows(path, "Rejected rows")] == [(1369, "ЧУДОВО- КИРОВ :")]


def test_sheets_have_formats_panes_filters_and_colours_and_names_stay_text(awkward):
    path = awkward.project.built_files / "report.xlsx"
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:7] == [*PRINTED, "Standings", "Year so far", "Where to act", "Failures"]
    links = [cell for cell in book["Contents"]["A"] if cell.hyperlink]
    assert [cell.value for cell in links] == book.sheetnames[1:]
    assert [cell.hyperlink.location.replace("'", "") for cell in links] == [f"{tab}!A1" for tab in book.sheetnames[1:]]
    for sheet in (book[name] for name in book.sheetnames if name not in PRINTED):
        assert sheet.freeze_panes.endswith("4") and sheet.auto_filter.ref == "A3:" + sheet.dimensions.split(":")[1]
        assert "2021 — provisional" in sheet["A2"].value and "SYNTHETIC" not in sheet["A2"].value
        assert not [cell for row in sheet for cell in row if cell.data_type == "f"]
    assert {MARKUP, FORMULA, PICTURE, "12-5", "New_x0041_"} <= {row["Object"] for row in sheet_rows(path, "Objects")}

    column = [cell.value for cell in book["Objects"][3]].index("По actual")
    losses = {row[1].value: row[column] for row in book["Objects"] if row[0].value == "2021"}
    assert (losses[FORMULA].value, losses[FORMULA].number_format) == (25, '#,##0.00" ✗"')
    assert (losses[MARKUP].value, losses[MARKUP].number_format) == (0, "#,##0.00")
    assert losses[FORMULA].fill.fgColor.rgb != losses[MARKUP].fill.fgColor.rgb
    assert [cell.value for cell in book["Failures"][4]][3:6] == [datetime(2021, 3, 14, 8), 0.5, 3]


def test_the_workbook_in_russian_marks_synthetic_data_and_gives_last_year(network, tmp_path):
    set_language("ru")
    path = tmp_path / "report.xlsx"
    workbook.write_workbook(network.warehouse.con, path, Marks())
    book = CalamineWorkbook.from_path(path)
    assert all("СИНТЕТИЧЕСКИЕ" in book.get_sheet_by_name(name).to_python(nrows=2)[1][0] for name in book.sheet_names)
    rows = {row["Период"]: row for row in sheet_rows(path, "Дороги и дистанции") if row["Уровень"] == "сеть"}
    [(loss,)] = network.rows("SELECT sum(loss_h) FROM failures WHERE year(started_at) = 2022")
    before = "По годом ранее, если периоды полные"
    assert (rows["2023"][before], rows["2024"][before]) == (pytest.approx(loss), None)


def test_a_sheet_says_what_it_leaves_out_and_takes_any_text(awkward, tmp_path, monkeypatch):
    texts = ["a\x01b", " <&>\n", "x" * 40_000, "left out"]
    rows = pa.table({"t": pa.array(texts, pa.large_string()), "x": [float("nan"), float("inf"), 1e-7, 0]})
    sheet = Sheet(
        1, ("T", "T"), ("T", "T"), lambda con: rows, [Column(name, (name, name)) for name in "tx"], most_rows=3
    )
    monkeypatch.setattr(
        workbook, "all_sheets", lambda: [sheet, replace(sheet, query="SELECT 1 LIMIT 0", optional=True)]
    )
    workbook.write_workbook(awkward.warehouse.con, tmp_path / "a.xlsx", Marks())
    *printed, page = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [sheet.title for sheet in printed] == PRINTED
    assert "first 3 of 4 rows" in page["A2"].value
    assert [cell.value for cell in page["A"][3:]] == ["a\ufffdb", " <&>\n", "x" * 32_000]
    assert [cell.value for cell in page["B"][3:]] == [None, None, 1e-7]


def test_a_miss_that_would_read_like_its_norm_shows_more_digits(tmp_path):
    rows = pa.table({"norm": [0.9504, 0.95, 0.95], "actual": [0.9512, 1.5, 0.9499], "met": [False, False, True]})
    norm = Column("norm", ("norm", "норма"), "0.00")
    book = Book()
    book.add_table(book.add_sheet("T", ""), rows, [norm, replace(norm, name="actual", tone="met", against="norm")])
    book.save(tmp_path / "a.xlsx")
    _, *cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    formats = [[cell.number_format for cell in row] for row in cells]
    assert formats == [["0.000", '0.000" ✗"'], ["0.00", '0.00" ✗"'], ["0.00", "0.00"]]


def test_without_delays_the_workbook_goes_by_failures(tmp_path):
    """Each object failed once in 2020. In 2021 Anna failed three times, and Zoe six."""
    box, counts = Sandbox(tmp_path), {"Anna": 3, "Zoe": 6}
    box.settings("[sources.kasant]\nconstants = { category = 2, duration_h = 1 }")
    box.put("objects", cases.table([{"object": name, **cases.REGISTERED} for name in counts]))
    days = {name: ["2020-01-01", *(f"2021-{13 - n:02}-28" for n in range(1, counts[name] + 1))] for name in counts}
    failures = [{"object": name, "started_at": f"{day} 10:00"} for name in days for day in days[name]]
    box.put("kasant", cases.table(failures))
    path = box.build("report_workbook", as_of="2022-01-01").project.built_files / "report.xlsx"
    book = openpyxl.load_workbook(path)
    lines = [[str(cell) for cell in row[:8] if cell is not None] for row in book["Summary"].values]
    worst = [(line[0], line[1].partition(" against")[0]) for line in lines if line and line[-1].count(" against ") > 1]
    assert worst == [("Zoe", "Failures 1–2: 6"), ("Anna", "Failures 1–2: 3")]
    assert any(line[:3] == ["Zoe", "1 → 6", "+5"] for line in lines)
    for name in ("Failures", "What broke", "Norms", "Objects", "Forecast", "Where to act", "Railways and units"):
        rows = sheet_rows(path, name)
        of_delays = [heading for heading in rows[0] if re.search("rain-h|По [na]|Trains delayed", heading)]
        assert of_delays and {row[heading] for row in rows for heading in of_delays} == {None}, name


def test_tabs_fit_excel():
    for names in zip(*(sheet.tab for sheet in all_sheets()), strict=True):
        assert len({name.lower() for name in names}) == len(names)
        assert all(re.fullmatch(r"[^\[\]:*?/\\]{1,31}", name) for name in names)


def test_the_handover_files_hold_the_results_of_out_tables(real):
    functional, structural = (csv_rows(real.project.out / file) for file in handover.COLUMNS)
    columns = (
        "loss_h",
        "lambda12",
        "lambda12_norm",
        "repair12_h",
        "availability12_norm",
        "lambda12_percent",
        "lambda12_met",
    )
    assert {row["object"]: (*(decimal(row[name]) for name in columns), row["risk_cell"]) for row in functional} == dict(
        real.rows(
            """
            SELECT object, (loss_h, a.lambda12, n.lambda12, a.repair12_h, n.availability12, percent, met::INT, cell)
            FROM actuals AS a JOIN functional_norms AS n USING (object)
            JOIN verdicts USING (object) JOIN risks USING (object)
            WHERE indicator = 'lambda12'
            """
        )
    )
    assert sum(int(row["prefailures"]) for row in structural) == 33_390
    norms = {
        row["object"]: (decimal(row["lambda_incidents_norm"]), decimal(row["repair_h_norm"])) for row in structural
    }
    assert norms == dict(real.rows("SELECT object, (lambda_incidents, repair_h) FROM structural_norms"))


def test_excel_takes_no_name_in_the_handover_files_for_a_formula_or_a_date(awkward):
    for file in handover.COLUMNS:
        path = awkward.project.built_files / file
        assert path.read_bytes().startswith(b"\xef\xbb\xbfperiod;object;") and path.read_bytes().endswith(b"\r\n")
        rows = csv_rows(path)
        assert {MARKUP, "'=1+1", PICTURE, "'12-5"} <= {row["object"] for row in rows}
        assert {row["unit"] for row in rows} == {"'@unit", "ШЧ-1", ""}
        assert {row["norm_status"] for row in rows if row["period"] == "2020"} == {""}


def test_the_files_by_year_are_whole_and_follow_the_tables(box, monkeypatch):
    monkeypatch.setattr(handover, "MOST_ROWS", 20)
    folder = box.project.built_files / "handover"
    box.write(folder / "years/functional_1999.csv", b"")
    tiny.fill(box).build("handover_files", as_of=tiny.AS_OF)
    files = json.loads((folder / "contents.json").read_bytes())["files"]
    assert (files["functional.csv"]["whole"], files["years/functional_2016.csv"]["whole"]) == (False, True)
    assert all(len(csv_rows(folder / name)) == file["rows"] for name, file in files.items())
    for side in ("functional", "structural"):
        rows = [(row["period"], row["object"]) for file in folder.glob(f"years/{side}_*.csv") for row in csv_rows(file)]
        assert sorted(rows) == sorted(box.rows("SELECT period, object FROM actuals"))
    written = {file.name: file.stat().st_mtime_ns for file in folder.glob("years/*.csv")}
    assert sorted(written) == [f"{side}_{year}.csv" for side in ("functional", "structural") for year in (2016, 2017)]

    asked, rows_of = [], handover._rows
    monkeypatch.setattr(handover, "_rows", lambda periods: asked.extend(periods) or rows_of(periods))
    box.put("kasant_delays", "object,started_at,train,delay_h\nАнино,2017-02-10 10:00,105,77\n", "late.csv")
    box.build("handover_files", as_of=tiny.AS_OF)
    assert sorted(asked) == ["2017", "2017-02", "2017-H1", "2017-Q1"]
    assert (folder / "years/functional_2016.csv").stat().st_mtime_ns == written["functional_2016.csv"]
    february = [row for row in csv_rows(folder / "years/functional_2017.csv") if row["period"] == "2017-02"]
    assert [row["loss_h"] for row in february] == ["77,25", "0", "0"]

    updated = {file: file.read_bytes() for file in folder.rglob("*.csv")}
    shutil.rmtree(folder)
    box.build("handover_files", as_of=tiny.AS_OF)
    assert {file: file.read_bytes() for file in folder.rglob("*.csv")} == updated


@pytest.mark.slow
def test_the_page_packs_anew_only_the_tables_whose_rows_may_have_changed(box, monkeypatch):
    def data():
        return re.search(rb',"tables":(.*?)</script>', (box.project.built_files / "report.html").read_bytes())[1]

    tiny.fill(box).build("report_page", as_of=tiny.AS_OF)
    before, packed = data(), set()
    monkeypatch.setattr(
        "railrel_pipeline.report.page.pack_table", lambda name, rows: packed.add(name) or pack_table(name, rows)
    )
    box.put("kasant", "object,started_at,duration_h,category\nБор,2017-03-01 10:00,30,2\n", "synthetic_new.csv")
    box.build("report_page", as_of=tiny.AS_OF)
    assert {"verdicts", "failures"} <= packed and not {"objects", "norms", "derivations"} & packed
    updated = data()
    shutil.rmtree(box.project.built_files)
    box.build("report_page", as_of=tiny.AS_OF)
    assert data() == updated != before


def test_the_page_sees_every_table_that_its_queries_read():
    """Else it would keep stale rows. If this fails, name the table right after FROM or JOIN, without quotes."""
    con = connect()
    for tables in (page_tables(), *(form.tables for form in all_forms().values())):
        for query in (query for query in tables.values() if isinstance(query, str)):
            [(tree,)] = con.execute("SELECT json_serialize_sql(?::VARCHAR)", [query]).fetchall()
            assert not json.loads(tree)["error"]
            assert set(re.findall(r'"table_name":"(\w+)"', tree)) <= set(tables_named(query))


def test_the_handover_columns_are_documented():
    documented = set(re.findall(r"`(\w+)`", (REPO / "docs/reference/workbook.md").read_text(encoding="utf-8")))
    columns = {re.sub(r"_(norm|percent|met)$", "", name) for names in handover.COLUMNS.values() for name in names}
    assert columns <= documented


@pytest.mark.parametrize("name", REPORTS)
def test_a_report_reads_only_what_it_declares_and_is_the_same_every_time(awkward, tmp_path, name):
    """Else a changed table would leave a stale report."""
    report, backwards = graph().tables[name], Warehouse(connect()).con
    contents = {table: awkward.warehouse.built[table].content for table in report.reads}
    slicings = {table: graph().tables[table].updated_by for table in report.reads}
    for table in report.reads:
        rows = awkward.warehouse.con.table(table).to_arrow_table()
        backwards.from_arrow(rows.take(pa.array(range(len(rows) - 1, -1, -1), pa.int64()))).create(table)
    stamp, written = Provenance(datetime(2030, 1, 1), date(2030, 1, 1)), []
    for con in (awkward.warehouse.con, backwards):
        project = Project(tmp_path / str(len(written)))
        (project.built_files / "handover").mkdir(parents=True)
        build = Build(project, load_settings(awkward.project), stamp.as_of, con, origin=stamp)
        report.write(replace(build, contents=contents, slicings=slicings))
        written.append([file.read_bytes() for glob in report.files for file in sorted(project.built_files.glob(glob))])
    assert written[0] and written[0] == written[1]
