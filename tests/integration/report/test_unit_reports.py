"""`railrel report`, the printed sheets and `explain` of a unit, on a synthetic project that is worked out by hand.

ШЧ-1 holds Анино and Бор, and Межа until 30 June 2017. ШЧ-2 holds Дальняя, and Межа from 1 July 2017. Ушедшая went
from ШЧ-1 to ШЧ-2 on 1 January 2018. The data end on 31 March 2018.
"""

import re
import shutil
import subprocess
import zipfile
from dataclasses import replace
from datetime import UTC, date, datetime

import openpyxl
import pytest

from railrel_pipeline.cli import main
from railrel_pipeline.cli.commands.report import file_names
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.report.extract import COMMON_TO_ALL, Extractor
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.marks import Marks
from railrel_pipeline.report.workbook import workbook_reads, write_workbook
from tests.helpers import tiny
from tests.helpers.page_data import unpacked
from tests.helpers.sandbox import Sandbox

OBJECTS = """
    object,line_class,specialisation,regulation_repair_h,train_pairs,railway,unit,section,valid_from
    Анино,1,2,2,48,Северная,ШЧ-1,Узел,
    Бор,1,2,2,48,Северная,ШЧ-1,,
    Межа,1,2,2,48,Северная,ШЧ-1,,
    Межа,1,2,2,48,Северная,ШЧ-2,,2017-07-01
    Ушедшая,1,2,2,48,Северная,ШЧ-1,,
    Ушедшая,1,2,2,48,Северная,ШЧ-2,,2018-01-01
    Дальняя,1,2,2,48,Северная,ШЧ-2,,
    Южнее,1,2,2,48,Южная,ШЧ-2,,
"""
FAILURES = """
    id,object,started_at,duration_h,category,device,description
    1,Анино,2016-01-10 10:00,1,2,стрелка,
    2,Бор,2016-06-10 10:00,1,2,светофор,
    3,Дальняя,2016-12-20 10:00,1,2,кабель чужой,
    4,Анино,2017-02-10 10:00,1,2,стрелка,=нет контроля
    5,Анино,2017-02-20 10:00,1,2,стрелка,
    6,Межа,2017-03-05 10:00,1,2,реле своё,
    7,Межа,2017-09-05 10:00,1,2,реле чужое,
    8,Дальняя,2017-04-01 10:00,2,2,светофор,
    9,Дальняя,2017-05-01 10:00,1,2,кабель чужой,описание чужое
    10,Ушедшая,2018-02-01 10:00,1,2,кабель чужой,
    11,Анино,2018-03-31 10:00,1,2,стрелка,
    12,Чужая опечатка,2017-05-02 10:00,1,2,,
"""
DELAYS = """
    object,started_at,train,delay_h
    Анино,2016-01-10 10:00,101,1
    Бор,2016-06-10 10:00,102,1
    Дальняя,2016-12-20 10:00,103,1
    Анино,2017-02-10 10:00,104,0.5
    Дальняя,2017-08-08 10:00,поезд чужой,0.5
    Анино,2018-03-31 10:00,105,0.5
"""
CORRECTIONS = """
    action,object,started_at,reason,new_object
    amend,Дальняя,2017-04-01 10:30,акт 12,Бор
    exclude,Дальняя,2017-05-01 10:30,акт чужой,
"""


@pytest.fixture(scope="module")
def divided(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("divided"))
    box.settings('[sources.kasant]\nskip = { object = ["Чужой парк*"] }')
    box.put("objects", OBJECTS, "synthetic.csv")
    box.put("kasant", FAILURES, "synthetic.csv")
    box.put("kasant_delays", DELAYS, "synthetic.csv")
    box.write("reference/corrections.csv", CORRECTIONS)
    tiny.run(box, as_of="2018-04-01")
    return box


@pytest.fixture
def call(divided, capsys):
    return lambda *args: (main(["--project", str(divided.root), *map(str, args)]), *capsys.readouterr())


def report(box, folder, *flags):
    assert main(["--project", str(box.root), "report", "--out", str(folder), *flags]) == 0
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def november(divided, tmp_path_factory):
    """The page and the workbook of ШЧ-1, whose name is typed carelessly."""
    return report(divided, tmp_path_factory.mktemp("november"), "--unit", "шч 1", "--period", "11.2017")


def everything_in(page, workbook):
    """All the text of both files, with the page's packed data unpacked."""
    with zipfile.ZipFile(workbook) as archive:
        parts = [archive.read(name) for name in archive.namelist()]
    data = unpacked(page)
    return b"".join([*parts, page.read_bytes()]).decode(errors="replace") + data, data


def rows_by_name(sheet):
    return {row[0].strip(): row[1:] for row in sheet.values if isinstance(row[0], str)}


def listed(sheet):
    _, _, headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_a_units_files_hold_nothing_of_another(november):
    assert [file.name for file in november] == ["ШЧ-1_Северная_2017-11.html", "ШЧ-1_Северная_2017-11.xlsx"]
    text, packed = everything_in(*november)
    assert all(own in packed for own in ("Анино", "Межа", "Ушедшая")) and "реле своё" in text
    assert not re.findall(r"Дальняя|Южнее|Южная|ШЧ-2\b|\w* ?[Чч]уж[оа][йея]\b", packed)
    assert not re.findall(r"Дальняя|Южнее|Южная|ШЧ-2\b|\w+ чуж\w+|Чуж\w+ (?:парк|опечатка)", text)


def test_no_table_lets_another_scopes_rows_through(divided):
    """The neighbour is cut in the same pass."""
    foreign = r"Дальняя|Южнее|Южная|ШЧ-2\b|[Чч]уж"
    for focus, gone in [
        (Focus("unit", "Северная", "ШЧ-1", period="2017"), foreign),
        (Focus("unit", "Северная", "ШЧ-1", period="2018-Q1"), f"{foreign}|Ушедшая|Межа"),
        (Focus("section", "Северная", "ШЧ-1", "Узел", "2017"), f"{foreign}|Ушедшая|Межа|'Бор'"),
    ]:
        published, neighbour = Published(divided.project), replace(focus, unit="ШЧ-2", section=None)
        with Extractor(published, published.tables, [neighbour, focus]).extract(focus) as con:
            for name in published.tables.keys() - {"prefailure_classifier", "deviation_classifier"}:
                assert not re.findall(gone, str(con.execute(f"FROM {name}").fetchall())), (focus, name)
            assert con.execute("SELECT count(*) FROM failures WHERE object = 'Анино'").fetchall() > [(0,)]
    assert published.tables.keys() >= COMMON_TO_ALL


def test_a_month_leads_with_the_year_so_far(november):
    """Анино failed twice in February against one allowed. ШЧ-1's other two: Межа's in March, and one moved to Бор."""
    book = openpyxl.load_workbook(november[1])
    assert book.sheetnames[:4] == ["Contents", "Summary", "Form ЦНОТС-ЦШ", "Norms for 2017"]
    assert len(book["Summary"]._charts) == 2
    summary = rows_by_name(book["Summary"])
    assert "failures 1–2: 2 against 1" in summary["Анино"][1].lower()
    assert any(str(row[2]).startswith("Failures 1–2: 4.") for row in book["Summary"].values)
    form = rows_by_name(book["Form ЦНОТС-ЦШ"])
    assert form["Анино"][:3] == (1, 2, 200) and form["ШЧ-1"][1] == 0
    assert form["Межа"][:3] == (1, 1, 100), "as it stood in June, without its failure of September in ШЧ-2"
    assert any("Межа (01.01.2017–30.06.2017)" in line for line in form)
    assert {"Анино", "Бор", "Межа", "Ушедшая"} <= {row[1] for row in book["Norms for 2017"].values}


def test_failures_repeats_and_corrections_are_listed(november):
    book = openpyxl.load_workbook(november[1])
    assert [
        (row["Object"], row["Device"], row["Numbers in the sources"], row["Row"], row["Corrected, and why"])
        for row in listed(book["Failures"])
    ] == [
        ("Бор", "светофор", "КАСАНТ № 8", 9, "акт 12"),
        ("Межа", "реле своё", "КАСАНТ № 6", 7, None),
        ("Анино", "стрелка", "КАСАНТ № 5", 6, None),
        ("Анино", "стрелка", "КАСАНТ № 4", 5, None),
    ]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [(row["Object"], row["Days between"]) for row in listed(book["Repeats"])] == [("Анино", 10)]
    devices = [row for row in listed(book["What broke"]) if row["Grouped by"] == "device"]
    assert [(row["Name"], row["Number"], row["A year before"], row["Running share"]) for row in devices] == [
        ("стрелка", 2, 1, 0.5),
        ("реле своё", 1, 0, 0.75),
        ("светофор", 1, 1, 1),
    ]
    [correction] = listed(book["Corrections"])
    assert (correction["Object"], correction["Object, after"]) == ("(an object outside this report)", "Бор")


def test_the_runs_workbook_and_handover_put_objects_under_the_unit_that_held_them(divided):
    book = openpyxl.load_workbook(divided.project.out / "report.xlsx", read_only=True)
    units = {(row["Period"], row["Object"]): row["Unit"] for row in listed(book["Objects"])}
    assert [units[period, "Межа"] for period in ("2017-06", "2017-07", "2017")] == ["ШЧ-1", "ШЧ-2", "ШЧ-1 → ШЧ-2"]
    assert [row["Unit"] for row in listed(book["Failures"]) if row["Object"] == "Межа"] == ["ШЧ-2", "ШЧ-1"]
    assert [sheet.title for sheet in book if "Чужой парк*" in str(list(sheet.values))] == ["Contents"]
    book.close()
    lines = (divided.project.out / "handover/functional.csv").read_text(encoding="utf-8")
    assert '2017;"Ушедшая";"Северная";"ШЧ-1"' in lines and '2018;"Ушедшая";"Северная";"ШЧ-2"' in lines


def test_each_unit_of_a_railway(divided, tmp_path):
    files = report(divided, tmp_path, "--each-unit", "--railway", "Южная")
    assert [file.name for file in files] == ["ШЧ-2_Южная_2018.html", "ШЧ-2_Южная_2018.xlsx"]
    assert "Анино" not in everything_in(*files)[0]


def test_wrong_calls_write_nothing(call, divided, tmp_path):
    for flags, said in [
        ((), "say whom"),
        (("--unit", "ШЧ-9"), "There are: ШЧ-"),
        (("--unit", "ШЧ-2"), "«ШЧ-2, Северная», «ШЧ-2, Южная»"),
        (("--unit", "ШЧ-1", "--period", "2030"), "Years: 2016, 2017, "),
        (("--unit", "ШЧ-1", "--each-unit"), "--railway alone"),
        (("--unit", "ШЧ-1", "--out", divided.project.out / "mine"), "which is railrel's own"),
    ]:
        status, _, error = call("report", "--out", tmp_path / "new", *flags)
        assert status == 2 and said in error, error
    assert not list(tmp_path.iterdir())


def test_file_names_suit_windows_and_differ():
    units = [Focus("unit", None, name, period="2017") for name in ("../a:b", "ШЧ-1", "шч-1")]
    assert file_names(units) == ["_a_b_2017", "ШЧ-1_2017", "шч-1_2017 (3)"]


def test_a_what_if_is_marked_on_every_sheet_and_page(divided, tmp_path):
    stamp = Provenance(datetime(2018, 4, 2, 3, 4, tzinfo=UTC), date(2018, 4, 1), {"k1": "2.0"}, ("k1",), True)
    assert not Marks.of(replace(stamp, overrides=(), what_if=False)).what_if
    focus = Focus("railway", "Северная", period="2017")
    with Extractor(Published(divided.project), workbook_reads(), [focus]).extract(focus) as con:
        write_workbook(con, tmp_path / "a.xlsx", Marks.of(stamp), focus)
    for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx"):
        assert sheet["A1"].value.startswith("WHAT-IF") and "k1 = 2.0" in sheet.oddHeader.left.text
        assert "Built 02.04.2018 03:04, as of 01.04.2018. Settings that are not the default: k1" in sheet["A2"].value


def test_explain_of_a_unit_and_of_a_moved_or_corrected_object(call):
    text = call("explain", "ШЧ-1", "--period", "2017-11")[1]
    assert "The year so far, to 30.11.2017: objects over a yearly norm" in text
    assert (
        "failures 1–2: 2 against 1" in text and "стрелка: 2 (a year before: 1)" in text and "Межа: handed over" in text
    )
    assert call("explain", "ШЧ-2")[0] == 2 and call("explain", "ШЧ-2, Южная")[0] == 0
    assert "Межа, ШЧ-1, Северная → ШЧ-2, Северная (" in call("explain", "Межа", "--year", 2017)[1]
    text = call("explain", "Бор", "--year", 2017, "--all")[1]
    assert text.count("object Дальняя → Бор. Reason: акт 12 (reference/corrections.csv, row 2)") == 2
    assert "kasant/synthetic.csv, row 9: № 8" in text
    text = call("explain", "Дальняя", "--year", 2017, "--all")[1]
    assert "a correction moved its failure to another object" in text and "excluded (it had category 2, hours 1" in text
    assert re.search(r"\(λ12\) +count +2 +1 +200 +EXCEEDED; new", call("explain", "Анино", "--period", "2017-02")[1])


@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and Poppler")
def test_the_three_sheets_print_on_a_page_each_at_8_points(november, tmp_path):
    first_pages = 'pdf:calc_pdf_Export:{"PageRange":{"type":"string","value":"2-4"}}'
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", first_pages, "--outdir", tmp_path, november[1]]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    [pdf] = tmp_path.glob("*.pdf")
    text = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8").stdout
    summary, form, norms, _ = text.split("\f")
    assert "Train-hours since 1 January" in summary and "###" not in text
    assert all("signature" in page and "Анино" in page and "Page " in page for page in (form, norms))
    described = subprocess.run(["pdftohtml", "-xml", "-zoom", "3", "-stdout", "-i", pdf], capture_output=True).stdout
    assert min(map(int, re.findall(rb'fontspec id="\d+" size="(\d+)"', described))) >= 3 * 8
