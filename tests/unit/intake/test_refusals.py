"""A file that cannot be read gets a plain message that names it."""

import io
import random
import zipfile

import pytest
import xlsxwriter

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import UserError, set_language
from railrel_pipeline.intake.formats import workbook as workbooks
from tests.helpers.file_forms import HEADER, MERGING, ROWS, as_csv, as_html, as_ods, as_parquet, as_zip, faults, read
from tests.helpers.typed_workbooks import xlsb

TABLE = [HEADER, *ROWS]


def workbook(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(TABLE):
            sheet.write_row(number, 0, row)
        fill(sheet)
    return content.getvalue()


REFUSED = {
    "empty": (b"", "is empty"),
    "only a mark": (b"\xef\xbb\xbf\r\n", "is empty"),
    "cut csv": (as_csv(TABLE)[:-8], "breaks off in row 3"),
    **{
        f"cut {form}": (write(TABLE)[: len(write(TABLE)) * 2 // 3], "damaged or cut short")
        for form, write in MERGING.items()
    },
    "cut parquet": (as_parquet(TABLE)[:-20], "damaged or cut short"),
    "locked xlsx": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage".encode("utf-16-le"), "password"),
    "locked ods": (as_ods({"a": TABLE}, manifest="<manifest:encryption-data/>"), "password"),
    "archive": (as_zip({"a.csv": as_csv(TABLE)}), "unpack it"),
    "pdf": (b"%PDF-1.7\n", "not a table"),
    "noise": (random.Random(1).randbytes(5000), "not a table"),
    "login page": (b"<html><body>Log in</body></html>", "no table"),
    "no header": (as_csv(ROWS), "no header"),
    "delays": (
        "object;started_at;train;delay_min\nМГА;2017-04-13;1;1\n",
        "no column for category, duration_min / duration_h / ended_at.*_min reads minutes",
    ),
    "pre-failures": (
        "object;started_at;duration_h;category;kind;code\nМГА;2017-04-13;1;;prefailure;1.1\n",
        "inbox/stdm",
    ),
    "no unit": (
        as_csv([["Объект", "Начало", "Длительность", "Категория"], *ROWS]),
        r"row 1, column C \(Длительность\).*unit",
    ),
    "two durations": (as_csv([[*HEADER, "Длительность, ч"]]), "columns C .* and E .* may both be duration_h"),
    "second table": (
        as_csv([*TABLE, ["Объект", "Начало", "Длительность, ч", "Категория"], *ROWS]),
        "row 4.*other columns",
    ),
    "long cell": (as_csv([HEADER, ["я" * 40_000, *ROWS[0][1:]]]), "row 2, column A: the cell has more than 32767"),
    "endless line": (as_csv(TABLE) + b"x" * 5 * limits.MB, "longer than 4 MB"),
    "wide text": (b"a;" * 200_000 + b"\n" + b"1;" * 200_000, "row 1 has too many columns"),
    "wide parquet": (as_parquet([list(map(str, range(1001))), [1] * 1001]), "limit is 1000"),
    "word file": (
        as_zip({"_rels/.rels": "<Relationships/>", "word/document.xml": "<document/>"}),
        "document, not a workbook",
    ),
    "other archive": (b"7z\xbc\xaf\x27\x1c", "opens only ZIP"),
    "far cell": (workbook(lambda sheet: sheet.write("XFD1048576", 1)), "stretches over"),
    "wide page": (
        as_html(TABLE).replace(b"</table>", b"<tr><td colspan=99999>" + b"<tr>" * 4000 + b"</table>"),
        "stretches over",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_file_is_refused(tmp_path, case):
    content, message = REFUSED[case]
    with pytest.raises(UserError, match=f"a.csv: .*{message}"):
        read(tmp_path, "asu_sh2", content)


@pytest.mark.parametrize(
    ("limit", "form", "message"),
    [
        ("STREAMED_FILE_BYTES", "html", "larger"),
        ("WHOLE_FILE_BYTES", "xlsx", "larger"),
        ("UNPACKED_BYTES", "ods", "unpacks"),
    ],
)
def test_size_limits(tmp_path, monkeypatch, limit, form, message):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(UserError, match=message):
        read(tmp_path, "asu_sh2", MERGING[form](TABLE))


NOTE = "я" * 5000
NOTED = [[*HEADER, "Примечание"], *[[*ROWS[0], NOTE]] * 100]
"""A million bytes of notes."""
ONCE = [*NOTED[:2], *[[*ROWS[0], ""]] * 99]


def repeated_ods():
    with zipfile.ZipFile(io.BytesIO(as_ods({"a": NOTED[:2]}))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    before, _, last = parts["content.xml"].rpartition(b"<table:table-row>")
    return as_zip(parts | {"content.xml": before + b'<table:table-row table:number-rows-repeated="100">' + last})


REPEATING = {
    "xlsx": lambda: workbook(lambda sheet: [sheet.write_row(n, 0, row) for n, row in enumerate(NOTED)]),
    "xlsb": lambda: xlsb(NOTED, shared=[NOTE]),
    "xls": lambda: MERGING["xls"](NOTED),
    "ods": repeated_ods,
    "merged": lambda: as_html(ONCE, [(1, 4, 100, 4)]),
    "filled down": lambda: as_csv(ONCE),
    "parquet": lambda: as_parquet(NOTED),
}


@pytest.mark.parametrize("form", REPEATING)
def test_a_repeated_text_counts_for_each_cell(tmp_path, monkeypatch, form):
    content = REPEATING[form]()
    settings = {"fill_down": ["device"], "columns": {"device": "Примечание"}} if form == "filled down" else {}
    monkeypatch.setattr(limits, "TEXT_BYTES", 1_050_000)
    assert faults(read(tmp_path, "asu_sh2", content, **settings)) == []
    monkeypatch.setattr(limits, "TEXT_BYTES", 990_000)
    monkeypatch.setattr(workbooks, "CalamineWorkbook", None)  # the refusal must come before it makes the copies
    with pytest.raises(UserError, match=r"a\.csv.*MB of text, which is the limit"):
        read(tmp_path, "asu_sh2", content, **settings)


def test_a_failed_formula_is_not_an_open_failure(tmp_path):
    result = read(tmp_path, "asu_sh2", workbook(lambda sheet: sheet.write_formula("C2", "=1/0", None, "#DIV/0!")))
    assert faults(result) == [(2, "duration_h", "#DIV/0!")]


def test_a_damaged_byte_costs_one_row(tmp_path):
    result = read(tmp_path, "asu_sh2", as_csv(TABLE).replace("МГА".encode(), b"\xd0\x9c\xff\xd0\x90"))
    assert faults(result) == [(3, "object", "М\ufffdА")]


@pytest.mark.parametrize("form", [*MERGING, "csv", "parquet"])
def test_random_damage_never_gives_a_traceback(tmp_path, form):
    whole = {**MERGING, "csv": as_csv, "parquet": as_parquet}[form](TABLE)
    rng = random.Random(7)
    for _ in range(15):
        content = bytearray(whole)
        for _ in range(3):
            content[rng.randrange(len(content))] = rng.randrange(256)
        try:
            result = read(tmp_path, "asu_sh2", bytes(content))
        except UserError as error:
            assert "a.csv" in str(error)
        else:
            assert result.report.rows_read == len(result.rows) + len(result.rejected)


def test_reasons_follow_the_language(tmp_path):
    content = as_csv([HEADER, [*ROWS[0][:3], "4"]])
    assert read(tmp_path, "asu_sh2", content).rejected["reason"].to_pylist() == ["must be at least 1 and at most 3"]
    set_language("ru")
    assert read(tmp_path, "asu_sh2", content).rejected["reason"].to_pylist() == [
        "значение должно быть не меньше 1 и не больше 3"
    ]
