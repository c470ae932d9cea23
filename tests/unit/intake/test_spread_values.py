"""A record over several rows, a value over several columns, and headings that disagree with what is under them."""

from datetime import date, datetime

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.file_forms import as_csv, as_html, faults, read, values
from tests.helpers.typed_workbooks import TYPED

MERGING = {**TYPED, "html": as_html}
START, WRITTEN = datetime(2017, 4, 13, 9, 35), "13.04.2017 09:35"
HEADER = ["Объект", "Начало", "Продолжительность, мин", "Категория"]


def down(row, *columns):
    return [(row, column, row + 1, column) for column in columns]


def text(*lines):
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("form", MERGING)
def test_a_tall_record_counts_once(tmp_path, form):
    rows = [
        ["Объект", "Начало", "Продолжительность, мин", "Тип ситуации", "Код", "Описание", "Исполнитель"],
        ["МГА", WRITTEN, 90, "предотказ", "1.2", "Ложная", "Иванов"],
        ["", "", "", "", "", "занятость", "Петров"],
        ["ЛУГА", "13.04.2017", 30, "предотказ", "1.3", "", ""],
        ["", "09:35", "", "", "", "", ""],
        ["МГА", WRITTEN, 6, "предотказ", "1.4", "", ""],
        ["", "", "", "", "1.5", "", ""],
    ]
    merges = [*down(1, 0, 1, 2, 3, 4), *down(3, 0, 2, 3, 4), *down(5, 0, 1, 2, 3)]
    result = read(tmp_path, "stdm", MERGING[form](rows, merges))
    assert values(result, "row", "started_at", "duration_h", "code", "description") == [
        (2, START, 1.5, "1.2", "Ложная занятость"),
        (4, START, 0.5, "1.3", None),
        (6, START, 0.1, "1.4", None),
        (7, START, 0.1, "1.5", None),
    ]
    assert result.report.sheets[0].not_data == {"continuation": 2}


@pytest.mark.parametrize(
    ("heading", "upper", "lower", "merged"),
    [
        (["Начало"], ["13.04.2017 23:30"], ["14.04.2017 01:00"], (0, 1, 2)),
        (["Дата", "Время"], ["13.04.2017", "23:30"], ["14.04.2017", "01:00"], (0, 1, 2)),
        (["Дата", "Время"], ["13.04.2017", "23:30"], ["", "01:00"], (0, 1, 2, 3)),
    ],
)
def test_an_end_under_its_start_is_no_second_record(tmp_path, heading, upper, lower, merged):
    """23:30 and 90 minutes make 01:00. With 30 minutes they do not, so there the lower row is a record."""
    rows = [["Объект", "Продолжительность, мин", "Категория", *heading]]
    rows += [["МГА", 90, 1, *upper], ["", "", "", *lower], ["ЛУГА", 30, 1, *upper], ["", "", "", *lower]]
    result = read(tmp_path, "asu_sh2", as_html(rows, [*down(1, *merged), *down(3, *merged)]))
    assert values(result, "row", "duration_h") == [(2, 1.5), (4, 0.5), (5, 0.5)]
    assert values(result, "started_at")[0] == datetime(2017, 4, 13, 23, 30)


@pytest.mark.parametrize(("train", "merged", "notes"), [(19, (0, 1, 3), 1), ("", (0, 1, 2, 3), 0)])
def test_a_delay_merged_over_several_trains_is_pointed_out(tmp_path, train, merged, notes):
    rows = [["Объект", "Начало", "Поезд", "Задержка, мин"], ["МГА", WRITTEN, 17, 30], ["", "", train, ""]]
    result = read(tmp_path, "kasat", as_html(rows, down(1, *merged)))
    assert ["row 2, column D: a delay is merged" in note for note in result.report.notes] == [True] * notes


def test_a_second_row_may_complete_its_record_but_not_contradict_it(tmp_path):
    rows = [[*HEADER[:3], "kind", "code", "status"]]
    for first, second in [("", 90), (30, 30), (6, 12)]:
        rows += [["МГА", WRITTEN, first, "предотказ", "1.2", "выявлен"], ["", "", second, "", "", "выявлен"]]
    rows += [["МГА", WRITTEN, 45, "предотказ", "1.2", "выявлен"], ["", "", 45, "", "", "отменён"]]
    result = read(tmp_path, "stdm", as_html(rows, [one for row in (1, 3, 5, 7) for one in down(row, 0, 1, 3, 4)]))
    assert [tuple(row.values()) for row in result.rows.select(["row", "duration_h"]).to_pylist()] == [
        (2, 1.5),
        (4, 0.5),
        (6, 0.1),
        (7, 0.2),
        (8, 0.75),
    ]
    assert faults(result) == [(9, "(whole row)", None)]


def test_rows_that_share_merged_cells_stay_apart_by_their_own(tmp_path):
    findings = [["Объект", "Дата", "Описание"], ["МГА", "13.04.2017", "Износ"], ["", "", "Излом"]]
    assert values(read(tmp_path, "as_kmo", as_html(findings, down(1, 0, 1))), "description") == ["Износ", "Излом"]
    both = [[*HEADER, "Поезд", "Задержка, мин"], ["МГА", WRITTEN, 90, 1, 17, 6], ["", "", "", "", 19, 12]]
    page = as_html(both, down(1, 0, 1, 2, 3))
    assert values(read(tmp_path, "kasat", page, folder="asu_sh2"), "train", "delay_h") == [("17", 0.1), ("19", 0.2)]
    assert values(read(tmp_path, "asu_sh2", page, columns={"object": "Объект"}), "duration_h") == [1.5]


def test_filling_down_makes_no_record_of_a_second_line(tmp_path):
    content = as_csv([[*HEADER, "ФИО"], ["МГА", WRITTEN, 90, 1, "Иванов"], ["", "", "", "", "Петров"]])
    filled = ["object", "started_at", "duration", "category"]
    assert values(read(tmp_path, "asu_sh2", content, fill_down=filled), "row") == [2]


@pytest.mark.parametrize(
    ("header", "cells", "settings"),
    [
        (["Продолжительность;", "час;мин"], ["1;30", ";45", "30;"], {}),
        (["Продолжительность;", "чч;мм"], ["1;30", ";45", "30;"], {}),
        (["Продолжительность, мин;", "ч;мин."], ["1;30", "0;45", "30;0"], {}),
        (["Продолжительность;Продолжительность", "часы;минуты"], ["1;30", "-;45", "30;0"], {}),
        (["Продолжительность;;", "сут;час;мин"], ["0;1;30", ";;45", "1;6;0"], {}),
        (["Продолжительность;", "мин;сек"], ["90;0", "45;0", "1800;"], {}),
        (["Продолжительность, ч;мин;ФИО", ";;исполнителя"], ["1;30;", "0;45;", "30;0;"], {}),
        (["Продолжительность, ч;мин"], ["1;30", "0;45", "30;0"], {}),
        (["Продолжительность, ч;Продолжительность, мин"], ["1;30", "0;45", "30;0"], {}),
        (["Продолжительность, мин;Продолжительность, ч"], ["90;1,5", "45;0,8", "1800;30"], {}),
        (["Часы;Минуты"], ["1;30", "0;45", "30;0"], {"columns": {"duration_h": "Часы"}}),
        (["Uren;Minuten"], ["1;30", "0;45", "30;0"], {"columns": {"duration_h": "Uren", "duration_min": "Minuten"}}),
        (["Простой;", "час;мин"], ["1;30", "0;45", "30;0"], {"columns": {"duration_h": "Простой"}}),
        (["Продолжительность;Ед. изм."], ["1,5;ч", "45;мин", "1,25;сут"], {}),
        (["Продолжительность, мин;"], [";90", ";45", ";1800"], {}),
        (["Продолжительность, мин;"], ["90;", ";45", "1800;"], {}),
        (["Продолжительность"], ["+00 01:30:00.000000", "0 years 0 mons 0 days 0 hours 45 mins", "P1DT6H"], {}),
        (["Продолжительность"], ["0 1:30:0.0", "0 0:45:0.0", "1 6:0:0.0"], {}),
        (["Продолжительность (дд:чч:мм)"], ["00:01:30", "0:00:45", "1:06"], {}),
        (["Продолжительность, мин/сек"], ["90:00", "45:00", "1800:00"], {}),
        (["Простой", "мм:сс"], ["90:00", "45:00", "1800:00"], {"columns": {"duration_h": "Простой"}}),
        (["Простой (мм:сс)"], ["90:00", "45:00", "1800:00"], {"columns": {"duration_h": "Простой (мм:сс)"}}),
    ],
)
def test_a_duration_in_several_columns(tmp_path, header, cells, settings):
    lines = [f"Объект;Начало;Категория;{header[0]}", *(f";;;{line}" for line in header[1:])]
    result = read(tmp_path, "asu_sh2", text(*lines, *(f"МГА;{WRITTEN};1;{cell}" for cell in cells)), **settings)
    assert values(result, "duration_h") == [1.5, 0.75, 30]
    assert result.report.notes == []


def test_columns_that_are_neither_parts_nor_the_same(tmp_path):
    content = text("object;started_at;category;duration_h;duration_min", f"МГА;{WRITTEN};1;2;95")
    assert faults(read(tmp_path, "asu_sh2", content)) == [(2, "duration_h", "2 / 95")]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        (["Начало;"], "13.04.2017;9:35"),
        (["Начало;"], f";{WRITTEN}"),
        (["Начало;;", "дата;час;мин"], "13.04.2017;9;35"),
        (["Дата;Время начала;", ";ч;мин"], "13.04.2017;9;35"),
        (["Дата;Время (чч.мм)"], "13.04.2017;9,35"),
    ],
)
def test_a_start_in_several_columns(tmp_path, header, cells):
    lines = [f"Объект;duration_h;Категория;{header[0]}", *(f";;;{line}" for line in header[1:])]
    assert values(read(tmp_path, "asu_sh2", text(*lines, f"МГА;1;1;{cells}")), "started_at") == [START]


@pytest.mark.parametrize("form", MERGING)
def test_a_merged_heading(tmp_path, form):
    header, merges = ["Объект", "", *HEADER[1:3], "", "Категория"], [(0, 0, 0, 1), (0, 3, 0, 4)]
    rows = [["", "МГА", WRITTEN, "", 90, 1], ["ЛУГА", "", WRITTEN, 45, "", 1]]
    result = read(tmp_path, "asu_sh2", MERGING[form]([header, *rows], merges))
    assert values(result, "object", "duration_h") == [("МГА", 1.5), ("ЛУГА", 0.75)]
    with pytest.raises(UserError, match="columns D to E, and more than one of them holds numbers"):
        read(tmp_path, "asu_sh2", MERGING[form]([header, ["МГА", "", WRITTEN, 1, 30, 1]], merges))


@pytest.mark.parametrize(
    ("header", "cells", "settings", "note"),
    [
        ("Продолжительность, ч;Остаток", "1;30", {}, "'Остаток' holds numbers beside"),
        ("Продолжительность, ч;", "1;30", {}, "'@E' holds numbers beside"),
        ("Часы;Минуты", "1;30", {"columns": {"duration_min": "Минуты"}}, "'Часы' holds numbers beside"),
        ("Продолжительность, ч;ФИО;Простой", ";Иванов;2", {}, "is read as duration_h but is empty"),
        ("Продолжительность, ч;ФИО;мин", "1;Иванов;30", {}, "'мин' holds numbers beside"),
        ("Окончание;Час", "14.04.2017;10:00", {}, "if it is end_time"),
        ("Окончание", "", {}, "is read as ended_at but is empty"),
        ("Длительность, ч;ФИО;Длительность отказа, ч", "1;Иванов;2", {}, "only the first is read"),
        ("Продолжительность, ч;Остаток", "1;30", {"unread": ["Остаток"]}, None),
        ("Продолжительность, ч;№ поезда", "1;30", {}, None),
    ],
)
def test_a_column_that_may_hold_the_duration_is_pointed_out(tmp_path, header, cells, settings, note):
    content = text(f"Объект;Начало;Категория;{header}", f"МГА;{WRITTEN};1;{cells}")
    notes = read(tmp_path, "asu_sh2", content, **settings).report.notes
    notes = [one for one in notes if "has no time of day" not in one]
    assert [note in one for one in notes] == [True] if note else notes == []


@pytest.mark.parametrize(
    ("key", "heading", "advice", "hours"),
    [("duration_h", "Min Delay", "duration_min", 0.1), ("duration_min", "DownHours", "duration_h", 6)],
)
def test_a_key_and_its_heading_must_agree_on_the_unit(tmp_path, key, heading, advice, hours):
    content = text(f"Объект;Начало;Категория;{heading}", f"МГА;{WRITTEN};1;6")
    with pytest.raises(UserError, match=f"column D: the heading '{heading}' gives the unit .* write {advice} in its"):
        read(tmp_path, "asu_sh2", content, columns={key: heading})
    for key in (advice, "duration"):
        assert values(read(tmp_path, "asu_sh2", content, columns={key: heading}), "duration_h") == [hours]


def test_a_mark_that_may_part_thousands_is_pointed_out(tmp_path):
    content = text(";".join(HEADER), *(f"МГА;{WRITTEN};{cell};1" for cell in ("45", "1.830")))
    assert "1.830 is read as a fraction" in read(tmp_path, "asu_sh2", content).report.notes[0]
    result = read(tmp_path, "asu_sh2", content, decimal=",")
    assert (values(result, "duration_h"), result.report.notes) == ([0.75, 30.5], [])


def test_the_end_shows_a_short_duration_in_the_wrong_unit(tmp_path):
    lines = (f"МГА;{WRITTEN};1;13.04.2017 10:20;{cell}" for cell in ("0,75", "45", "40"))
    result = read(tmp_path, "asu_sh2", text("object;started_at;category;ended_at;duration_min", *lines))
    assert faults(result) == [(2, "duration_h", "0,75")]


@pytest.mark.parametrize(("cells", "work"), [("ТО;выправка", "выправка"), ("выправка;ТО", None)])
def test_the_cells_choose_between_two_headings_of_a_kind(tmp_path, cells, work):
    content = text("Объект;Начало;duration_h;Вид;Вид работ", f"МГА;{WRITTEN};1;{cells}")
    assert values(read(tmp_path, "facility_maintenance", content), "kind", "work_type") == [("maintenance", work)]


def test_until_is_not_from(tmp_path):
    result = read(tmp_path, "aliases", text("Синоним;Объект;Действует по", "М;МГА;13.04.2017"))
    assert values(result, "valid_from", "valid_to") == [(None, START.date())]


@pytest.mark.parametrize(
    "cell",
    [
        '<span style="DISPLAY: none"><span>00</span>45</span>45',
        '45<i class="key">045</i>',
        "<span hidden>9</span>45",
        '4<b style="font-size:0.9em">5</b>',
    ],
)
def test_hidden_text_of_a_page_is_not_read(tmp_path, cell):
    page = as_html([HEADER, ["МГА", WRITTEN, "?", 1]]).replace(b"td {}", b".key { display:none }")
    assert values(read(tmp_path, "asu_sh2", page.replace(b"?", cell.encode())), "duration_h") == [0.75]


def test_text_that_excel_clipped_is_whole(tmp_path):
    page = as_html([HEADER, ["ЛУГА?", WRITTEN, 45, 1]], encoding="utf-8").decode()
    page = page.replace("?", "<span style='display:none'> : ТОЛМАЧЕВО</span>")
    page = page.replace("<head>", '<head><meta name=Generator content="Microsoft Excel 15">')
    assert values(read(tmp_path, "asu_sh2", page), "object") == ["ЛУГА : ТОЛМАЧЕВО"]


def test_subtotals_of_any_function_and_column(tmp_path):
    totals = ["МГА Итог;;90;", "МГА Количество;;1;", ";13.04.2017 Итог;90;", ";;90;1 Среднее", "МГА Total;;90;"]
    result = read(tmp_path, "asu_sh2", text(";".join(HEADER), f"МГА;{WRITTEN};90;1", *totals, "Общее среднее;;90;"))
    assert values(result, "row") == [2]
    undated = text(";".join(HEADER), "МГА;вчера;45 Min;1")
    assert faults(read(tmp_path, "asu_sh2", undated)) == [(2, "started_at", "вчера")]


@pytest.mark.parametrize("until", ["Действует по", "Действует до"])
def test_a_period_of_two_columns(tmp_path, until):
    result = read(tmp_path, "aliases", text(f"Синоним;Объект;Действует с;{until}", "М;МГА;13.04.2016;13.04.2017"))
    assert values(result, "valid_from", "valid_to") == [(START.date().replace(year=2016), START.date())]
    register = text(f"object;line_class;regulation_repair_h;train_pairs;{until}", "МГА;1;2;30;13.04.2017")
    assert values(read(tmp_path, "objects", register), "valid_from") == [None]


@pytest.mark.parametrize(("cell", "day"), [("2016", date(2016, 12, 31)), ("по н.в.", None), ("бессрочно", None)])
def test_the_last_day_of_an_alias(tmp_path, cell, day):
    result = read(tmp_path, "aliases", text("alias;object;valid_from;valid_to", f"М;МГА;2016;{cell}"))
    assert values(result, "valid_from", "valid_to") == [(date(2016, 1, 1), day)]


@pytest.mark.parametrize(
    ("heading", "notes"),
    [("Дата ликвидации", 1), ("Дата изменения", 1), ("Действует по", 1), ("valid_to", 1), ("Дата осмотра", 0)],
)
def test_a_register_s_unread_dates_of_change_are_pointed_out(tmp_path, heading, notes):
    lines = [f"object;line_class;regulation_repair_h;train_pairs;{heading}", "ЛУГА;1;2;30;", "МГА;1;2;30;13.04.2017"]
    found = read(tmp_path, "objects", text(*lines)).report.notes
    assert [f"the dates in the column '{heading}' are not read" in note for note in found] == [True] * notes
    assert read(tmp_path, "objects", text(*lines), unread=[heading]).report.notes == []
