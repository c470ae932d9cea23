"""One cell at a time: the value that it must give, or that it is refused."""

from datetime import date, datetime

import pytest

from railrel_pipeline.cells import values as cells
from railrel_pipeline.cells.durations import hours
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import EXACT, BadValue, tidy
from railrel_pipeline.core.messages import UserError
from tests.helpers.file_forms import as_csv, faults, read, values


@pytest.mark.parametrize(
    ("parse", "expected"),
    [
        (
            cells.number,
            {
                "1 234,5": 1234.5,
                "1\u00a0234,5": 1234.5,
                "1\u202f234": 1234,
                "1,234.5": 1234.5,
                ",5": 0.5,
                "1.234,5": 1234.5,
                "1,5E+02": 150,
                "−2": -2,
                "1,234": 1.234,
            },
        ),
        (cells.rank, {"1-я": 1, "I": 1, "1 категория": 1, "II кат.": 2, "третья": 3, "2,0": 2, "IV": 4, "3я": 3}),
        (cells.flag, {"да": True, "НЕТ": False, "1": True, "0": False, "ИСТИНА": True, "false": False, "+": True}),
        (cells.card, {"13.04.2017 10:15": True, "№ 512": True, "нет": False, "0": False}),
        (cells.unit_name, {"ШЧ- 10": "ШЧ-10", "шч 8": "ШЧ-8", "ШЧ–08": "ШЧ-8", "Noord": "Noord"}),
        (cells.train, {"№ 0123": "123", "123.0": "123", "2 104": "2104", "016a": "16А", "16 А": "16А", "0": "0"}),
        (cells.specialisation, {"b": "В", "C": "С", "п": "П", "грузовая": "Г", "2,0": "2", "скоростная": "С"}),
        (cells.record_id, {"007": "7", "7.0": "7", "A-007": "A-007", "1,23457E+11": None}),
        (
            cells.code,
            {
                "1.10": "1.10",
                "1.1": "1.1",
                "1.7.1": "1.7.1",
                "38": "38",
                "1.2.": "1.2",
                f"{EXACT}1.1": "1.1|1.10",
                "1,1": "1.1|1.10",
                f"{EXACT}15.25": "15.25",
                "01.окт": "1.10",
                "янв.13": "1.13",
                "01.07.2001": "1.7.1",
                "2024-10-07": "7.10|7.10.24",
            },
        ),
    ],
)
def test_a_cell_gives_its_value(parse, expected):
    assert {cell: parse(tidy(cell)) for cell in expected} == expected


@pytest.mark.parametrize(
    ("parse", "written"),
    [
        (cells.number, ["1 2", "12 34", "1,2,3", "inf", "1e999", "1_000", "около 5", "5%"]),
        (cells.whole, ["1,5", "1e30"]),
        (cells.rank, ["1,5", "1 и 2", "высшая", "1-2"]),
        (cells.flag, ["может быть", "2"]),
        (lambda cell: hours(cell, "h"), ["1:75", "1 ч 2 ч", "полчаса", "1 ч 30", "-1:30", "13.04.2017", "5 месяцев"]),
        (lambda cell: hours(cell, "min"), ["1:30"]),
        (lambda cell: hours(cell, ""), ["45"]),
    ],
)
def test_a_doubtful_cell_is_refused(parse, written):
    for cell in written:
        with pytest.raises(BadValue):
            parse(cell)


@pytest.mark.parametrize(
    ("cell", "unit", "seconds"),
    [
        *[("1:30", "", 5400), ("255:10:10", "min", 918610), ("1 ч 30 мин", "", 5400), ("1ч.30м.", "min", 5400)],
        *[("90", "min", 5400), ("1,1", "h", 3960), ("90 мин", "h", 5400), ("2 сут 3 ч", "", 183600), ("0", "", 0)],
        *[("1:30", "mm:ss", 90), ("1 day, 2:00:00", "", 93600), ("01.01.1900 2:30", "", 95400), ("45", "s", 45)],
    ],
)
def test_durations(cell, unit, seconds):
    assert hours(cell, unit) == seconds / 3600


def starts(folder, written, **settings):
    rows = [["object", "started_at", "duration_h", "category"], *(["МГА", cell, 1, 1] for cell in written)]
    return read(folder, "asu_sh2", as_csv(rows), **settings)


def test_dates_in_every_form(tmp_path):
    morning, midnight = datetime(2024, 4, 13, 9, 5), datetime(2024, 4, 13)
    expected = {
        **dict.fromkeys(["13.04.24 9:05", "13.4.2024, 09:05:00", "2024-04-13T09:05", "13/04/2024 9:05 AM"], morning),
        **dict.fromkeys(["13 апреля 2024 г. 09:05", "13-апр-24 9-05", "09:05 13.04.2024", "45395,378472"], morning),
        **dict.fromkeys(["2024-04-13T06:05:00Z", "2024-04-13 11:05+05:00", " 13.04.2024\u00a009.05 "], morning),
        **dict.fromkeys(["13.04.24", "13 апреля 2024 г.", "12.04.2024 24:00", "45395", "April 13, 2024"], midnight),
        "29.02.2024 12:30 AM": datetime(2024, 2, 29, 0, 30),
        "2024-04-13 09:05:07.25": datetime(2024, 4, 13, 9, 5, 7, 250_000),
    }
    assert values(starts(tmp_path, expected), "started_at") == list(expected.values())


def test_impossible_dates_are_rejected(tmp_path):
    written = ["29.02.2023", "31.04.2024", "13.04.2024 24:01", "13.04.2024 9:60", "13.04.1989", "13.04.2204"]
    written += ["09:05", "вчера", "13.04", "2024", "31.12.9999", "00.00.0000", "13 мартобря 2024", "04.13.2024"]
    result = starts(tmp_path, [*written, "13.04.2024"])
    assert faults(result) == [(row, "started_at", cell) for row, cell in enumerate(written, 2)]


@pytest.mark.parametrize(
    ("written", "settings", "day"),
    [
        (["01.02.2024"], {}, date(2024, 2, 1)),
        (["01/02/2024", "13/02/2024"], {}, date(2024, 2, 1)),
        (["01/02/2024", "02/13/2024"], {}, date(2024, 1, 2)),
        (["01.02.2024", "02.13.2024", "02.14.2024"], {}, date(2024, 1, 2)),
        (["01/02/2024"], {"date_order": "mdy"}, date(2024, 1, 2)),
        (["24-04-13"], {"date_order": "ymd"}, date(2024, 4, 13)),
    ],
)
def test_the_column_decides_day_or_month_first(tmp_path, written, settings, day):
    assert values(starts(tmp_path, written, **settings), "started_at")[0].date() == day


@pytest.mark.parametrize("written", [["01/02/2024"], ["01/02/2024", "13/02/2024", "02/14/2024"], ["24-04-13"]])
def test_an_undecidable_order_names_the_cell_and_the_setting(tmp_path, written):
    with pytest.raises(UserError, match=rf"a.csv: row 2, column B \({written[0]}\).*date_order"):
        starts(tmp_path, written)


def test_a_comma_that_may_part_thousands(tmp_path):
    def minutes(written, delimiter, **settings):
        rows = [["object", "date", "duration_min", "category"], *(["МГА", "2024-04-13", c, 1] for c in written)]
        result = read(tmp_path, "asu_sh2", as_csv(rows, delimiter), **settings)
        return [round(h * 60, 6) for h in result.rows["duration_h"].to_pylist()], [
            cell for _, _, cell in faults(result)
        ]

    assert minutes(["1,200", "5"], ";") == ([1.2, 5], [])
    assert minutes(["1,200", "5"], ",") == ([5], ["1,200"])
    assert minutes(["1,200", "0,5"], ",") == ([1.2, 0.5], [])
    assert minutes(["1,200", "0.5"], ";") == ([0.5], ["1,200"])
    assert minutes(["1,200", "2,400.5"], ",") == ([1200, 2400.5], [])
    assert minutes(["1,200", "5"], ",", decimal=".") == ([1200, 5], [])


def test_names_match_by_rule_and_never_by_guess():
    register = Register(
        ["ОРЁЛ-1", "ЛУГА : МГА", "А : Б", "Б : А", "ТОСНО"], {"Орел-Главный": "орел 1", "Х": "НЕТ ТАКОГО"}
    )
    found = {"орел 1": "ОРЁЛ-1", "OPEЛ–1": "ОРЁЛ-1", "мга:луга": "ЛУГА : МГА", "б:а": "Б : А", "ОРЕЛ ГЛАВНЫЙ": "ОРЁЛ-1"}
    assert {cell: register.find(cell) for cell in found} == found
    with pytest.raises(BadValue, match="nearest: ТОСНО"):
        register.find("ТОСНА")
    with pytest.raises(BadValue, match="aliases takes this name for 'НЕТ ТАКОГО'"):
        register.find("Х")
