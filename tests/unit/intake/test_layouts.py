"""Containers, headers and the rows around the data."""

import csv
from datetime import date, datetime, time, timedelta

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.intake.formats import delimited
from tests.helpers.file_forms import (
    CONTAINERS,
    HEADER,
    MERGING,
    ROWS,
    WORKBOOKS,
    as_csv,
    as_html,
    as_parquet,
    as_xlsx,
    faults,
    read,
    values,
)
from tests.helpers.sandbox import REAL_TABLE

COLUMNS = ("object", "started_at", "duration_h", "category")
EXPECTED = [("ЛУГА", datetime(2017, 4, 13, 9, 35), 1.5, 1), ("МГА", datetime(2017, 2, 1, 23, 5), 20.575, 3)]
CLEAN = "object;started_at;duration_h;category;note\n"


@pytest.mark.parametrize("form", [*MERGING, "cp866", "comma", "tab", "sep", "parquet"])
def test_the_real_table_reads_alike_in_every_container(tmp_path, form):
    rows = list(csv.reader(REAL_TABLE.read_text(encoding="utf-8").splitlines(), delimiter=";"))
    if form in WORKBOOKS:
        rows = [[float(c.replace(",", ".")) if c.replace(",", "").isdigit() else c for c in row] for row in rows]
    clean = read(tmp_path, "summary", REAL_TABLE.read_bytes(), "2014-2016.csv")
    other = read(tmp_path, "summary", CONTAINERS.get(form, as_parquet)(rows), "2014-2016.xls")
    assert len(other.rows) == 1420
    assert other.rows.drop_columns(["file", "sheet", "row"]) == clean.rows.drop_columns(["file", "sheet", "row"])
    assert faults(other) == [(1369 + (form == "sep"), "object", "ЧУДОВО- КИРОВ :")]


@pytest.mark.parametrize("form", CONTAINERS)
def test_a_printed_report_gives_only_its_data(tmp_path, form):
    title, numbers = ["Отказы технических средств, апрель"], ["1", "2", "3", "4"]
    page = [title, [], HEADER, numbers]
    rows = [*page, ROWS[0], ["Итого по ШЧ-8", "", "90"], [], ["Страница 1 из 2"], *page, ROWS[1]]
    rows += [["", "ВСЕГО:", "1324,5"], [], ["Данные приведены без учета повторных отказов"], ["* по данным ШЧ"]]
    result = read(tmp_path, "asu_sh2", CONTAINERS[form]([["", *row, *[""] * (4 - len(row))] for row in rows]))
    assert values(result, *COLUMNS) == EXPECTED
    assert values(result, "row") == [row + (form == "sep") for row in (5, 13)]


@pytest.mark.parametrize("form", MERGING)
def test_merged_headers_and_cells(tmp_path, form):
    rows = [
        ["Объект", "Начало", "", "Окончание", "", "Категория"],
        ["", "дата", "время", "дата", "время", ""],
        ["ЛУГА", "13.04.2017", "9:35", "13.04.2017", "11:05", "I"],
        ["", "", "23:00", "13.04.2017", "24:00", "2-я"],
    ]
    merges = [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4), (0, 5, 1, 5), (2, 0, 3, 0), (2, 1, 3, 1)]
    expected = [EXPECTED[0], ("ЛУГА", datetime(2017, 4, 13, 23), 1, 2)]
    assert values(read(tmp_path, "asu_sh2", MERGING[form](rows, merges)), *COLUMNS) == expected
    # Saved as CSV, a merged cell cannot be told from a forgotten one unless the settings say so.
    assert faults(read(tmp_path, "asu_sh2", as_csv(rows))) == [(4, "date", "")]
    assert values(read(tmp_path, "asu_sh2", as_csv(rows), fill_down=["object", "date"]), *COLUMNS) == expected


@pytest.mark.parametrize("form", [*WORKBOOKS, "parquet"])
def test_typed_cells(tmp_path, form):
    rows = [
        ["object", "date", "time", "duration", "code", "kind"],
        ["ЛУГА", date(2017, 4, 13), time(9, 35), timedelta(hours=255, minutes=10, seconds=10), 1.1, "предотказ"],
        ["МГА", date(2017, 2, 1), time(0, 0), timedelta(minutes=90), 15.25, "отказ"],
    ]
    content = as_parquet(rows) if form == "parquet" else WORKBOOKS[form]({"Лист1": rows})
    assert values(read(tmp_path, "stdm", content), "started_at", "duration_h", "code") == [
        (datetime(2017, 4, 13, 9, 35), 918610 / 3600, "1.1|1.10"),
        (datetime(2017, 2, 1), 1.5, "15.25"),
    ]


def test_a_sheet_per_month_with_a_cover(tmp_path):
    sheets = {
        "Титул": [["Отчёт"], ["ШЧ-8", "2017"]],
        "Апрель": [HEADER, ROWS[0]],
        "Февраль": [HEADER[::-1], ROWS[1][::-1]],
    }
    sheets |= {"Март": [HEADER[:3], ROWS[0][:3]], "Черновик": [HEADER, ROWS[0]]}
    result = read(tmp_path, "asu_sh2", as_xlsx(sheets, hidden=["Черновик"]))
    assert values(result, *COLUMNS) == EXPECTED
    assert result.report.notes == [
        "the sheet 'Март' is not read: it lacks category",
        "the sheet 'Черновик' is not read: it is hidden",
    ]
    assert values(read(tmp_path, "asu_sh2", as_xlsx(sheets), sheets=["февраль"]), *COLUMNS) == EXPECTED[1:]


@pytest.mark.parametrize(
    "header",
    [
        [["OBJECT", " Started At ", "Duration (min)", "category*"]],
        [
            [
                "Станция / перегон",
                "Дата и время возникновения отказа",
                "Длительность отказа в минутах**",
                "Категория отказа¹",
            ]
        ],
        [["Oбъект ЖАТ", "Время начала", "Продолжи-\nтельность,\nмин.", "Кат."]],
        [["Объект", "Дата", "Продолжительность", "Категория"], ["", "", "мин", ""]],
        [["object", "started_at", "duration_min", "category"], ["", "дд.мм.гггг чч:мм", "min", "шт"]],
        [["Сведения об отказе", "", "", ""], HEADER],
        [["Объект", "Начало", "Время устранения, мин", "Категория"]],
    ],
)
def test_headings(tmp_path, header):
    assert values(read(tmp_path, "asu_sh2", as_csv([*header, *ROWS])), *COLUMNS) == EXPECTED


def test_stations_and_spans_in_columns_of_their_own(tmp_path):
    places = [["МГА", ""], ["-", "ЛУГА:ТОЛМАЧЕВО"], ["МГА", "ЛУГА:ТОЛМАЧЕВО"]]
    result = read(
        tmp_path, "asu_sh2", as_csv([["Станция", "Перегон", *HEADER[1:]], *(p + ROWS[0][1:] for p in places)])
    )
    assert result.rows["object"].to_pylist() == ["МГА", "ЛУГА : ТОЛМАЧЕВО"]
    assert faults(result) == [(4, "object", "МГА / ЛУГА:ТОЛМАЧЕВО")]


def test_the_length_of_a_delay_is_not_that_of_the_failure(tmp_path):
    text = "Объект;Начало;Окончание;Задержка поездов;;Категория\n;;;количество;продолжительность, мин;\n"
    assert values(read(tmp_path, "kasant", text + "МГА;2017-01-02 10:00;2017-01-02 11:00;1;10;1\n"), "duration_h") == [
        1
    ]


def test_the_headings_of_the_thesis(tmp_path):
    text = "Объект;Дата возникновения (регистрации) отступления;Время возникновения (регистрации);"
    text += "Продолжительность устранения, ч;Описание характера замечаний (код)\nМГА;13.04.17;09.35;15;Износ\n"
    assert values(read(tmp_path, "ek_asui", text), "started_at", "duration_h", "description") == [
        (EXPECTED[0][1], 15, "Износ")
    ]


def test_an_unread_column_of_times_is_pointed_out(tmp_path):
    result = read(tmp_path, "kasant", "object;date;Час;duration_h;category\nМГА;02.01.2017;10:00;1;1\n")
    assert "'Час' is not read; if it is time" in result.report.notes[0]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8-r"])
def test_one_name_is_enough_to_tell_the_code_page(tmp_path, encoding):
    assert values(read(tmp_path, "kasant", f"{CLEAN}ЛУГА;2017-01-02;1;1;".encode(encoding)), "object") == ["ЛУГА"]


@pytest.mark.parametrize("last", ["Износ тяги;13.04.2017;", ";;Пост 42 км", ";;Луга : Толмачево", "Износ;;Луга вторая"])
def test_an_unfinished_last_row_is_not_taken_for_a_note(tmp_path, last):
    result = read(tmp_path, "ek_asui", f"description;date;object\nИзнос;13.04.2017;МГА\n{last}\n")
    assert [row for row, _, _ in faults(result)] == [3]


@pytest.mark.parametrize("lines", [["Мга,13.04.2017 09:35,45,2"], ["Мга 13.04.2017 09:35 45 2"] * 31])
def test_rows_that_were_not_split_are_not_taken_for_notes(tmp_path, lines):
    result = read(tmp_path, "asu_sh2", "\n".join([";".join(HEADER), *lines, ""]), delimiter=";")
    assert len(result.rejected) == result.report.rows_read == len(lines)


def test_a_serial_number_is_no_id(tmp_path):
    rows = [["№ п/п", "№", *HEADER], *([n, n, *row] for n, row in enumerate(ROWS, 1))]
    assert values(read(tmp_path, "asu_sh2", as_csv(rows)), "id") == [None, None]


def test_a_column_that_may_matter_is_not_dropped_in_silence(tmp_path):
    content = as_csv([[*HEADER, "Характер причины по итогам разбора"], [*ROWS[0], "внешний"]])
    assert "if it is cause" in read(tmp_path, "kasant", content).report.notes[0]
    assert read(tmp_path, "kasant", content, columns={"cause": ""}).report.notes == []


def test_ends_and_durations(tmp_path):
    lines = [
        ";13.04.2017 11:05",
        ";31.12.9999",
        "-;",
        "90;13.04.2017 11:05",
        ";13.04.2017 09:00",
        "90;17.04.2017 03:35",
    ]
    text = "object;started_at;category;duration_min;ended_at\n" + "".join(
        f"МГА;13.04.2017 09:35;1;{x}\n" for x in lines
    )
    result = read(tmp_path, "asu_sh2", text)
    assert result.rows["duration_h"].to_pylist() == [1.5, None, None, 1.5]
    assert faults(result) == [(6, "ended_at", "13.04.2017 09:00"), (7, "duration_h", "90")]


def test_a_time_that_may_be_an_end_or_a_length(tmp_path):
    text = "Объект;Начало;Категория;{}\nМГА;13.04.2017 00:30;1;1:30\n"
    assert values(read(tmp_path, "asu_sh2", text.format("Время окончания")), "duration_h") == [1]
    vague = text.format("Время устранения")
    assert faults(read(tmp_path, "asu_sh2", vague)) == [(2, "end_time", "1:30")]
    assert values(read(tmp_path, "asu_sh2", vague, columns={"duration": "Время устранения"}), "duration_h") == [1.5]


def test_only_a_deviation_may_lack_its_time(tmp_path):
    text = "object;date;time;duration_h;category;code\nМГА;13.04.2017;;1;1;4\n"
    assert values(read(tmp_path, "as_kmo", text), "started_at") == [datetime(2017, 4, 13)]
    assert faults(read(tmp_path, "asu_sh2", text)) == [(2, "time", "")]


def test_ragged_rows_and_stray_quotes_cost_only_themselves(tmp_path):
    lines = ['1;1;"two\nlines"', "1;5;1;x", '1;1;"Луч" не работает', '1;1;"open', "1;1;", "1;2", '1;1;shut"', "1;1;"]
    result = read(tmp_path, "asu_sh2", CLEAN + "".join(f"МГА;2017-04-13;{line}\n" for line in lines))
    assert [row for row, _, _ in faults(result)] == [3, 5, 7]
    assert result.rows["row"].to_pylist() == [2, 4, 6, 8, 9]
    assert result.report.rows_read == 8


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1251", "utf-16"])
def test_blocks_join_without_a_seam(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 100_000)
    rows = [["МГА", "13.04.2017", n, 1, "две\nстроки" * (n % 3 == 0)] for n in range(12_000)]
    rows[7_000][1] = "31.04.2017"
    result = read(tmp_path, "asu_sh2", as_csv([["Отказы"], CLEAN.strip().split(";"), *rows], encoding=encoding))
    assert faults(result) == [(7_003, "started_at", "31.04.2017")]
    assert result.rows["duration_h"].to_pylist() == [n for n in range(12_000) if n != 7_000]
    assert result.rows["row"].to_pylist() == [n + 3 for n in range(12_000) if n != 7_000]


def test_a_page_with_nested_tables_and_unclosed_cells(tmp_path):
    cells = "".join("<tr>" + "".join(f"<td><b>{cell}</b>" for cell in row) for row in [HEADER, *ROWS])
    page = f"<!DOCTYPE html><h1>Отказы</h1><table><tr><td>меню<td><table>{cells}</table></table><p>Конец отчёта."
    assert values(read(tmp_path, "asu_sh2", page), *COLUMNS) == EXPECTED


def test_a_foreign_export_loads_by_settings_alone(tmp_path):
    text = "nr,lijn,oorzaak,begin,minuten\n7,Luga,storm,04/03/2017 09:35,90\n8,МГА,sein,04/05/2017 10:00,\n"
    result = read(
        tmp_path,
        "kasant",
        text,
        date_order="mdy",
        columns={
            "id": "nr",
            "object": ["traject", "Lijn"],
            "cause": "oorzaak",
            "started_at": "begin",
            "duration_min": "minuten",
        },
        values={"cause": {"Storm": "external", "sein": "operational"}, "object": {"Luga": "ЛУГА"}},
        constants={"category": 2},
    )
    assert values(result, "id", *COLUMNS, "cause") == [
        ("7", "ЛУГА", datetime(2017, 4, 3, 9, 35), 1.5, 2, "external"),
        ("8", "МГА", datetime(2017, 4, 5, 10), None, 2, "operational"),
    ]


SUMMARY = REAL_TABLE.read_text(encoding="utf-8").splitlines()[:3]


@pytest.mark.parametrize(
    ("name", "title", "settings", "years"),
    [
        ("свод_2014_2016.csv", "", {}, (2014, 2016)),
        ("свод 2014-16 от 15.03.2017.csv", "", {}, (2014, 2016)),
        ("2017.csv", "Сводка за 2014–2016 гг., сформирована 15.03.2017", {}, (2014, 2016)),
        ("a.csv", "с 01.01.2015 по 31.12.2016", {}, (2015, 2016)),
        ("a.csv", "Отчёт за 2016 год", {}, (2016, 2016)),
        ("2014-2016.csv", "за 2010 год", {"years": [2011, 2013]}, (2011, 2013)),
        ("a.csv", "", {}, None),
        ("выгрузка 2017-03-15.csv", "", {}, None),
        ("a.csv", "с 01.01.2016 по 30.06.2016", {}, None),
        ("a.csv", "за 1 квартал 2016 года", {}, None),
        ("2016-03.csv", "", {}, None),
    ],
)
def test_the_years_of_a_summary(tmp_path, name, title, settings, years):
    text = "\n".join([title, *SUMMARY])
    if years:
        assert values(read(tmp_path, "summary", text, name, **settings), "first_year", "last_year") == [years] * 2
    else:
        with pytest.raises(UserError, match="years"):
            read(tmp_path, "summary", text, name)


def test_a_heading_above_a_web_table_gives_the_years(tmp_path):
    page = as_html([line.split(";") for line in SUMMARY]).replace(b"<table>", b"<h2>2014-2016</h2><table>")
    assert values(read(tmp_path, "summary", page), "last_year", "duration12_h") == [(2016, 0), (2016, 1)]
