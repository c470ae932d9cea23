"""Actions on a synthetic railway as steady as a clock, so that the failures to be expected are known.

At every object "Стрелка 1" and "Светофор" each fail once a month, from 2014 to 2017.
"""

from datetime import date

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers import tiny
from tests.helpers.cases import REGISTERED, delay, kasant, put_events, records, table
from tests.helpers.sandbox import FIXTURES, Sandbox

AS_OF = "2018-01-01"
ACTIONS = """
    Объект;Мероприятие;Вид;Устройство;Срок;Дата выполнения;Стоимость, тыс. руб.
    Помогло;замена;Замена;;;31.12.2016;100
    Зря;осмотр;Осмотр;;;31.12.2016;5
    Стрелка;замена;замена;стрелки;;31.12.2016;50,5
    Опечатка;замена;;Стрека;;31.12.2016;
    Давно;осмотр;Осмотр;;;30.06.2015;5
    Вместе;первое;Пара;Стрелка 1;;01.12.2016;
    Вместе;второе;Пара;Светофор;;31.12.2016;
    Подряд;первое;Сначала;;;31.12.2015;
    Подряд;второе;Потом;;;31.12.2016;
    Закрыт;замена;;;;31.12.2016;
    Закрыт;забытое;;;01.06.2018;;
    Передан;замена;;;;31.12.2016;
    Капремонт;замена;;;;31.12.2015;
    Молчит;замена;;;;31.12.2016;
    Рано;замена;;;;31.10.2017;
    Без истории;замена;;;;01.03.2014;
    Планы;вчера;;;31.12.2017;;
    Планы;сегодня;;;01.01.2018;;
    Планы;без срока;;;;;
    Планы;будет выполнено;;;01.12.2017;02.01.2018;
"""
STOPS = {"Помогло": "2017", "Закрыт": "2017-07", "Молчит": "2017-07"}
QUIET_UNIT = ["Молчит", "Молчит тоже", "И этот молчит"]


def _events(name, place):
    for month in (f"{year}-{month:02}" for year in range(2014, 2018) for month in range(1, 13)):
        for device, day in (("Стрелка 1", 1 + place % 14), ("Светофор", 15 + place % 14)):
            mended = device == "Стрелка 1" and month >= {"Стрелка": "2017", "Подряд": "2016"}.get(name, "9")
            if not mended and month < STOPS.get("Молчит" if name in QUIET_UNIT else name, "9"):
                start = f"{month}-{day:02} 10:00"
                yield from (kasant(start, f"{month}-{day:02} 11:00", 2, device=device), delay("kasant", start, 1, 0.5))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("actions"))
    named = [line.split(";")[0].strip() for line in ACTIONS.strip().splitlines()[1:]]
    names = list(dict.fromkeys([*named, *QUIET_UNIT, *(f"Пост {number}" for number in range(20))]))
    own = {"Закрыт": {"decommissioned": "2017-07-01"}, "Капремонт": {"overhauled": "2016-12-31"}}
    own |= {name: {"unit": "ШЧ-3"} for name in QUIET_UNIT}
    rows = [{"object": name, **REGISTERED, "unit": "ШЧ-1", **own.get(name, {})} for name in names]
    box.put("objects", table([*rows, {"object": "Передан", **REGISTERED, "unit": "ШЧ-2", "valid_from": "2017-05-01"}]))
    put_events(box, {name: list(_events(name, place)) for place, name in enumerate(names)})
    box.write("reference/actions.csv", ACTIONS)
    return box.build("action_effects", as_of=AS_OF)


def action(box, name, **where):
    [row] = records(box, "actions", object=name, **where)
    return row


def about(count):
    return pytest.approx(count, rel=0.03)


def test_the_state_is_that_of_the_as_of_date(built):
    rows = built.rows("SELECT state, days_overdue, done_on, finding FROM actions WHERE object = 'Планы' ORDER BY row")
    states = [("overdue", 1), ("planned", None), ("planned", None), ("overdue", 31)]
    assert rows == [(*state, None, None) for state in states]


@pytest.mark.parametrize(
    ("name", "failures", "expected", "finding", "remark"),
    [
        ("Помогло", 0, 24, "helped", None),
        ("Зря", 24, 24, "unproven", None),
        ("Стрелка", 0, 12, "helped", None),
        ("Опечатка", 24, 24, "unproven", None),
        ("Давно", 48, 48, "unproven", None),
        ("Передан", 24, 24, "unproven", None),
        ("Закрыт", 12, 12, "unproven", "closed"),
        ("Капремонт", 24, 24, "unproven", "superseded"),
        ("Рано", 4, 4, "too_early", None),
    ],
)
def test_the_failures_since_and_those_expected(built, name, failures, expected, finding, remark):
    row = action(built, name, state="done")
    assert (row["failures12"], row["expected_failures12"]) == (failures, about(expected))
    assert (row["finding"], row["remark"]) == (finding, remark)


def test_a_unit_whose_records_stop_has_not_been_helped(built):
    row = action(built, "Молчит")
    assert row["failures12"] == 12
    assert row["ratio"] == pytest.approx(1, abs=0.1)


def test_an_action_with_no_history_is_counted_and_not_judged(built):
    row = action(built, "Без истории")
    assert (row["finding"], row["remark"], row["expected_failures12"]) == ("unproven", "no_history", None)
    assert built.rows("SELECT actions, judged_actions FROM action_effects WHERE kind IS NULL") == [(15, 14)]


def test_actions_close_in_time_on_different_devices_are_judged_apart(built):
    rows = built.rows("SELECT judged_together, judged_device FROM actions WHERE object = 'Вместе' ORDER BY row")
    assert rows == [(1, "Стрелка 1"), (1, "Светофор")]


def test_a_later_action_gets_no_credit_for_an_earlier_one(built):
    first, second = (action(built, "Подряд", description=which) for which in ("первое", "второе"))
    assert (first["failures12"], first["expected_failures12"], first["remark"]) == (12, about(24), "superseded")
    assert (second["failures12"], second["expected_failures12"]) == (12, pytest.approx(12, rel=0.12))


def test_kinds_are_pooled_however_they_are_typed(built):
    [row] = records(built, "action_effects", kind="Замена")
    assert (row["actions"], row["cost"], row["failures12"], row["finding"]) == (2, 150.5, 0, "helped")
    assert (row["avoided_failures12"], row["avoided_loss_h"]) == (about(36), about(18))


def test_an_action_goes_with_its_object(built):
    assert action(built, "Передан")["unit"] == "ШЧ-2"
    assert built.rows("SELECT actions, failures12 FROM scope_action_effects WHERE unit = 'ШЧ-2'") == [(1, 24)]


@pytest.mark.parametrize(
    "warning",
    [
        "row 5: no failure names the device 'Стрека'",
        "row 12: Закрыт is out of service from 01.07.2017",
        "count as not done yet: 1. The latest is of 02.01.2018",
    ],
)
def test_what_will_not_do_as_meant_is_warned_of(built, warning):
    assert [one for one in built.warnings() if warning in one]


def test_actions_that_cannot_be_told_apart_count_their_failures_once(box):
    tiny.fill(box).write(
        "reference/actions.csv",
        """
        object,description,kind,done_on
        Анино,cable,renewal,2016-11-01
        Анино,cable,renewal,2016-11-01
        Анино,lesson,training,2017-01-15
        """,
    )
    box.build("action_effects", as_of=tiny.AS_OF)
    assert box.rows("SELECT DISTINCT judged_together, failures12 FROM actions") == [(3, 1)]
    pooled = box.rows("SELECT kind, actions, failures12 FROM action_effects ORDER BY kind")
    assert pooled == [("renewal", 2, 1), ("training", 1, 1), (None, 3, 1)]
    assert [one for one in box.warnings() if "row 3: this action repeats that of row 2" in one]


def test_a_summary_table_alone_judges_no_action(box):
    box.put_real_table()
    box.write("reference/actions.csv", "object,description,done_on\nЛИГОВО,cable,2015-06-01\n")
    box.build("action_effects")
    assert box.rows("SELECT state, finding, remark FROM actions") == [("done", "unproven", "no_history")]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Онино,cable,,,", "row 2.*Онино.*not in the register"),
        ("Анино,,2017-02-01,,", "row 2.*description"),
        ("Анино,cable,2017-02-01,2017-01-01,", "row 2.*done_on is before decided_on"),
        ("Анино,cable,,yes,", "row 2.*done_on"),
        ("Анино,cable,,,-5", "row 2.*cost"),
    ],
)
def test_a_bad_row_stops_the_run(box, row, cause):
    tiny.fill(box).write("reference/actions.csv", f"object,description,decided_on,done_on,cost\n{row}\n")
    with pytest.raises(UserError, match=f"(?s)actions.csv.*{cause}"):
        box.build("raw_actions")


def test_the_list_as_it_was_first_kept_is_read_whole(box):
    tiny.fill(box).write("reference/actions.csv", (FIXTURES / "synthetic_actions_0.3/actions.csv").read_bytes())
    [row] = box.build("raw_actions").rows("SELECT * EXCLUDE (file, sheet, row) FROM raw_actions")
    assert row[:6] == ("1", "Анино", "Заменить привод", "Замена", "Стрелка 12", "ШЧУ")
    assert row[6:] == (date(2017, 1, 10), date(2017, 2, 28), date(2017, 3, 1), 1200.5)
