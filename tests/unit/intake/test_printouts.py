"""What the clients of databases print, and columns that only their letters tell apart."""

from datetime import datetime

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.rules import idle_rules
from tests.helpers.file_forms import CONTAINERS, as_csv, faults, read, values

START = datetime(2017, 4, 13, 9, 35)
HEAD, ROW = "object|started_at|duration_min|category|device", "МГА|2017-04-13 09:35|90|2|"
SPACED = "object  started_at        duration_min  category\n{}МГА     2017-04-13 09:35  90,5          2\n"


@pytest.mark.parametrize(
    "text",
    [
        f"+---+---+\n|{HEAD}|\n+---+---+\n|{ROW}|\n|{ROW}|\n+---+---+\n2 rows in set (0.00 sec)\n",
        f"|{HEAD}|\n|:---|---:|:---:|---|---|\n|{ROW}|\n|{ROW}|",
        f"{HEAD}\n----+----\n{ROW}\n(1 строка)\n\n{HEAD}\n{ROW}\n(1 row)\n",
        f"SQL> select 1;\n{HEAD}\n---|---|---|---|---\n{ROW}\n\f\nSat Jul 01   page  2\n"
        f"{ROW}\n2 ROWS SELECTED.\nSQL> exit\n",
        f"01.07.2017  Список  9\n|{HEAD}|\n|------|\n|{ROW}|\n\f02.07.2017  Список 10\n|{HEAD}|\n|{ROW}|\n|------|",
        f"{HEAD}\n════════\n{ROW}\n- 2 -\n{ROW}\n(затронуто строк: 2)\n",
    ],
)
def test_rulers_and_page_lines_are_not_rows(tmp_path, text):
    assert values(read(tmp_path, "kasant", text), "object", "started_at", "duration_h") == [("МГА", START, 1.5)] * 2


def test_a_ruler_is_not_registered_where_constants_fill_its_row(tmp_path):
    constants = {"line_class": 3, "regulation_repair_h": 2, "train_pairs": 9}
    assert values(read(tmp_path, "objects", "object|x\n----+--\nМГА|1\n", constants=constants), "object") == ["МГА"]


@pytest.mark.parametrize(
    ("text", "form"),
    [
        (SPACED.format(""), "fixed width"),
        ("A    B\n---- ---\nМГА  1\n", "fixed width"),
        (SPACED.format("").replace("  ", "│"), "fixed width"),
        ('[{"object": "МГА", "category": 2}' + ', {"object": "МГА", "category": 2}' * 600 + "]", "JSON"),
        ('\ufeff{\n  "result": []\n}', "JSON"),
        ('{"object": "МГА"}\n{"object": "МГА"}\n', "JSON"),
        ('<?xml version="1.0"?><NewDataSet><Table><object>МГА</object></Table></NewDataSet>', "XML"),
        ('<row object="МГА"/>', "XML"),
        ("".join(f"object,date,time,duration_min,category,МГА,13.04.2017,9:35,{n},2\n" for n in (5, 6)), "repeats"),
        ("-[ RECORD 1 ]---\nobject | МГА\n", "line of its own"),
        ("-- dump\nINSERT INTO failures (object, category) VALUES ('МГА', 2);\n", "SQL"),
        ("Журнал,object,started_at,duration_min,category,МГА,13.04.2017 09:35,90,2\n", "repeats its headings"),
    ],
    ids=lambda value: value[:12],
)
def test_another_form_is_named_with_what_to_export(tmp_path, text, form):
    with pytest.raises(UserError, match=f"a.csv: this is .*{form}.*export the data as CSV or XLSX"):
        read(tmp_path, "kasant", text)


TWINS = [
    ["Отказы", "апрель", "", "", "", "", "", ""],
    ["Место", "Дата", "Время", "Дата", "Время", "Код", "Код", ""],
    ["МГА", "13.04.2017", "09:35", "13.04.2017", "11:05", "Ш", "П", "2"],
    ["ЛУГА", "13.04.2017", "09:35", "13.04.2017", "11:05", "П", "Ш", "1"],
]
LETTERS = {"object": "@A", "date": "@B", "time": "@С", "end_date": "@d", "end_time": "@E", "category": "@H"}


@pytest.mark.parametrize("form", ["cp1251", "xlsx", "html"])
def test_columns_and_filters_take_letters(tmp_path, form):
    settings = {"columns": LETTERS, "keep": {"@G": "П"}, "unread": ["@F"]}
    result = read(tmp_path, "kasant", CONTAINERS[form](TWINS), **settings)
    assert result.rows.select(["object", "started_at", "duration_h", "category"]).to_pylist() == [
        {"object": "МГА", "started_at": START, "duration_h": 1.5, "category": 2}
    ]
    assert (faults(result), result.report.rows_filtered, result.report.notes) == ([], 1, [])
    assert idle_rules("kasant", SourceSettings(**settings), result.report.matched) == []


def test_letters_never_take_a_row_of_data_for_the_header(tmp_path):
    with pytest.raises(UserError, match="no header"):
        read(tmp_path, "kasant", as_csv(TWINS[2:]), columns=LETTERS)


def test_a_letter_past_the_table_is_named(tmp_path):
    with pytest.raises(UserError, match="no column for category"):
        read(tmp_path, "kasant", as_csv(TWINS), columns=LETTERS | {"category": "@AA"})
    with pytest.raises(UserError, match="no column is headed '@Z'"):
        read(tmp_path, "kasant", as_csv(TWINS), columns=LETTERS, ours={"@Z": "Ш"})


@pytest.mark.parametrize("mapping", [{}, {"started_at": ["@B", "@C"]}])
def test_a_date_and_a_time_under_one_heading_are_one_moment(tmp_path, mapping):
    text = "Объект;Начало;Начало;Конец;Конец;Категория\nМГА;09:35;13.04.2017;13.04.2017;11:05;2\n"
    assert values(read(tmp_path, "kasant", text, columns=mapping), "started_at", "duration_h") == [(START, 1.5)]


def test_one_column_of_codes_gives_the_device_and_the_cause(tmp_path):
    text = "object;started_at;duration_h;category;Code\n" + "МГА;13.04.2017 09:35;1;2;PUSSW\n"
    names = {"device": {"PUSSW": "Points"}, "cause": {"PUSSW": "degradation"}}
    result = read(tmp_path, "kasant", text, columns={"device": "Code", "cause": "Code"}, values=names)
    assert values(result, "device", "cause") == [("Points", "degradation")]


def test_the_first_of_a_list_is_read_and_then_mapped(tmp_path):
    cells = ["ЛУГА, МГА", " , МГА", "Mga, Luga", "ЛУГА : ТОЛМАЧЕВО"]
    rows = [HEAD.split("|")[:4], *([cell, START, 5, 2] for cell in cells)]
    result = read(tmp_path, "kasant", as_csv(rows), first_of={"object": ","}, values={"object": {"Mga": "МГА"}})
    assert values(result, "object") == ["ЛУГА", "МГА", "МГА", "ЛУГА : ТОЛМАЧЕВО"]


def test_constants_fill_empty_cells_but_end_no_failure(tmp_path):
    text = "object;line_class;regulation_repair_min;train_pairs\nЛУГА;1;30;5\nМГА;;;\nОРЁЛ;x;;\n"
    result = read(tmp_path, "objects", text, constants={"line_class": 3, "regulation_repair_h": 2, "train_pairs": 9})
    read_back = result.rows.select(["line_class", "regulation_repair_h", "train_pairs"]).to_pylist()
    assert [tuple(row.values()) for row in read_back] == [(1, 0.5, 5), (3, 2, 9)]
    assert faults(result) == [(4, "line_class", "x")]
    result = read(tmp_path, "kasant", f"{HEAD}\nМГА|{START}|||\n", constants={"duration_h": 1, "category": 3})
    assert values(result, "duration_h", "category") == [(None, 3)]
