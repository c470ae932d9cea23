"""One table of cells, driven through every kind of workbook."""

import io
import re
import zipfile
from datetime import datetime

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.file_forms import as_csv, as_html, as_zip, faults, read, values
from tests.helpers.typed_workbooks import DATE, ERROR_NUMBERS, TYPED, Days, Error, Formula, minutes, xlsx

START = datetime(2017, 4, 13, 9, 35)
REJECTED = "rejected"
BROKEN = [text for text in ERROR_NUMBERS if text != "#N/A"]
# The end of the heading, the cells of the column, and the minutes that each must give.
DURATIONS = {
    "errors": (", мин", [45, *map(Error, BROKEN)], [45, *[REJECTED] * len(BROKEN)]),
    "not available": (", мин", [45, Error("#N/A"), ""], [45, None, None]),
    "formulas never calculated": (", мин", [45, Formula(None), Formula(0)], [45, REJECTED, REJECTED]),
    "calculated formulas": (", мин", [Formula(45), Formula(0)], [45, 0]),
    "times": ("", [minutes(45, "h:mm"), minutes(1830, "h:mm"), minutes(1830), minutes(1440)], [45, 1830, 1830, 1440]),
    "very long times": ("", [minutes(100_000, "h:mm"), minutes(100_000, "[h]:mm:ss")], [100_000] * 2),
    "a long time in a date format": ("", [Days(1830 / 1440, DATE)], [1830]),
    "times under hours": (", ч", [minutes(45), minutes(1830)], [45, 1830]),
    "typed 45:00 under mm:ss": (" (мм:сс)", [minutes(45 * 60), minutes(12 * 60, "h:mm")], [REJECTED] * 2),
    "45:00 widened by Excel": (" (мм:сс)", [minutes(n * 60, "[h]:mm:ss") for n in (45, 12)], [REJECTED] * 2),
    "real minutes and seconds": (" (мм:сс)", [minutes(45, "[mm]:ss"), minutes(90.5, "[mm]:ss")], [45, 90.5]),
    "typed 45:00 under minutes": (", мин", [minutes(45 * 60), minutes(12 * 60, "h:mm")], [REJECTED] * 2),
    "widened under minutes": (", мин", [minutes(n * 60, "[h]:mm:ss") for n in (45, 12)], [REJECTED] * 2),
    "real times under minutes": (", мин", [minutes(45), minutes(1830)], [45, 1830]),
    "minutes in a time format": (", мин", [Days(45, "h:mm"), Days(0.5, "h:mm"), 90, 12], [REJECTED] * 2 + [90, 12]),
    "minutes in a date format": (", мин", [Days(45, DATE), 90], [REJECTED, 90]),
    "hours in a time format": (", ч", [Days(0.75, "h:mm"), 1.5, 2], [REJECTED, 90, 120]),
    "a time that lost its format": (", ч", [minutes(45), minutes(90), 50 / 1440], [45, 90, REJECTED]),
    "hours and minutes with a point": (
        " (чч.мм)",
        [0.45, 1.3, 2, "30.30", "1,05", 1.75],
        [45, 90, 120, 1830, 65, REJECTED],
    ),
}


def outcomes(result, column, convert=lambda value: value):
    found = dict.fromkeys(result.rejected["row"].to_pylist(), REJECTED)
    found |= {row["row"]: row[column] and convert(row[column]) for row in result.rows.to_pylist()}
    return [found[row] for row in sorted(found)]


def table(heading, cells):
    return [["Объект", "Начало", "Категория", f"Продолжительность{heading}"], *(["МГА", START, 1, c] for c in cells)]


@pytest.mark.parametrize("case", DURATIONS)
def test_every_workbook_reads_a_duration_alike(tmp_path, case):
    heading, cells, expected = DURATIONS[case]
    for form, write in TYPED.items():
        result = read(tmp_path, "asu_sh2", write(table(heading, cells)))
        assert outcomes(result, "duration_h", lambda hours: round(hours * 60, 6)) == expected, form
        assert ("hold times" in "".join(result.report.notes)) == (case == "real times under minutes"), form


@pytest.mark.parametrize("form", TYPED)
def test_a_workbook_that_counts_from_1904(tmp_path, form):
    rows = table("", [minutes(1830, "h:mm"), minutes(1830), Days(1830 / 1440, DATE), minutes(1830)])
    rows[-1][1] = 41376 + 575 / 1440
    assert (
        values(read(tmp_path, "asu_sh2", TYPED[form](rows, from_1904=True)), "started_at", "duration_h")
        == [(START, 30.5)] * 4
    )


@pytest.mark.parametrize("form", TYPED)
def test_times_of_day_and_ends(tmp_path, form):
    day = datetime(2017, 4, 13)
    cells = [(minutes(1440, "h:mm"), ""), (minutes(1440), ""), (minutes(575, "[h]:mm:ss"), "")]
    cells += [(minutes(1500, "h:mm"), ""), (Error("#REF!"), ""), ("9:35", Error("#VALUE!")), ("9:35", Formula(None))]
    rows = [["object", "category", "date", "time", "ended_at"], *(["МГА", 1, day, *pair] for pair in cells)]
    midnight = datetime(2017, 4, 14)
    result = read(tmp_path, "asu_sh2", TYPED[form](rows))
    assert outcomes(result, "started_at") == [midnight, midnight, START, *[REJECTED] * 4]


@pytest.mark.parametrize("write", [as_csv, as_html])
def test_errors_and_widened_times_saved_as_text(tmp_path, write):
    errors = ["#ДЕЛ/0!", "#ИМЯ?", "#####", "Err:502", "45:00:00", "12:00:00", "14.02.1900 0:00"]
    assert outcomes(read(tmp_path, "asu_sh2", write(table(", мин", [30, *errors]))), "duration_h") == [
        0.5,
        *[REJECTED] * len(errors),
    ]


def test_a_code_page_in_place_of_unicode(tmp_path):
    rows = [
        [c.encode("cp1251").decode("latin-1") if isinstance(c, str) else c for c in row] for row in table(", ч", [1])
    ]
    assert values(read(tmp_path, "asu_sh2", TYPED["xls"](rows)), "object", "duration_h") == [("МГА", 1)]


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        return as_zip(dict(change(name, package.read(name)) for name in package.namelist()))


def _as_calculated(name, part):
    return name, part.replace(b' fullCalcOnLoad="1"', b"")


def test_a_zero_that_excel_has_calculated_is_real(tmp_path):
    saved = repacked(xlsx(table(", мин", [Formula(0)])), _as_calculated)
    assert values(read(tmp_path, "asu_sh2", saved), "duration_h") == [0]
    resaved = repacked(xlsx(table(", мин", [Formula(0)] * 3)), _as_calculated)
    assert len(read(tmp_path, "asu_sh2", resaved).rejected) == 3
    assert "0 in every row" in read(tmp_path, "asu_sh2", as_csv(table(", мин", [0] * 5))).report.notes[0]


def _renamed(old, new):
    return lambda name, part: (name.replace(old, new), part.replace(old.encode(), new.encode()))


def _prefixed(name, part):
    if "worksheets/" in name:
        part = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", part).replace(b'xmlns="', b'xmlns:x="')
    return name, part


@pytest.mark.parametrize(
    "change",
    [
        lambda name, part: (name.replace("/", "\\"), part),
        lambda name, part: (name.replace("sharedStrings", "SharedStrings"), part),
        _renamed("workbook.xml", "workbook2.xml"),
        _renamed("styles.xml", "styles1.xml"),
        _renamed("worksheets/sheet1", "sheet"),
        _renamed("xl/", "book/"),
        lambda name, part: (name, re.sub(rb' r="[A-Z]*\d+"', b"", part)),
        _prefixed,
    ],
)
def test_other_writers_of_xlsx(tmp_path, change):
    content = repacked(xlsx(table("", [minutes(1830, "h:mm"), Error("#REF!")])), change)
    result = read(tmp_path, "asu_sh2", content)
    assert result.rows.select(["object", "started_at", "duration_h"]).to_pylist() == [
        {"object": "МГА", "started_at": START, "duration_h": 30.5}
    ]
    assert faults(result) == [(3, "duration_h", "#REF!")]


@pytest.mark.parametrize("form", TYPED)
@pytest.mark.parametrize("text", ["04/13/2017 23:30", "13/04/2017 23:30"])
def test_dates_that_excel_half_converted(tmp_path, form, text):
    rows = table(", мин", [1, 1, 1])
    rows[1][1], rows[2][1], rows[3][1] = datetime(2017, 3, 4), text, datetime(2017, 6, 5)
    with pytest.raises(UserError, match="swapped their day and month"):
        read(tmp_path, "asu_sh2", TYPED[form](rows), date_order="mdy")
    # A stored date past the 12th shows that they were entered as dates.
    rows[3][1] = START
    starts = [datetime(2017, 3, 4), datetime(2017, 4, 13, 23, 30), START]
    assert values(read(tmp_path, "asu_sh2", TYPED[form](rows)), "started_at") == starts
