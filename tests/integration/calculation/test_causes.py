"""What broke: devices through the merge, their totals, repeats, and the check of categories against delays (§1.3)."""

import pytest

from tests.helpers.cases import asu, at, delay, ek_asui, kasant, one, pick, prefailure, project, records, stdm


def late(minutes, train_type=None, train=101, source="kasant", kind=None, **more):
    return delay(source, "10:00", train, minutes / 60, kind, train_type=train_type, **more)


# The category of each case's failure, its delays, and what is wrong with it.
CATEGORIES = {
    "passenger at 6 minutes": (2, [late(6, "passenger")], "category_too_low"),
    "passenger under 6 minutes": (2, [late(5.9, "passenger")], None),
    "suburban in two waits": (2, [late(3, "пригородный", kind="reception"), late(3)], "category_too_low"),
    "two trains are not added": (2, [late(4, "suburban"), late(4, "suburban", 103)], None),
    "freight at an hour": (2, [late(60, "Грузовой поезд")], "category_too_low"),
    "freight under an hour": (2, [late(59, "freight")], None),
    "freight against category 3": (3, [late(6, "freight")], "category_too_low"),
    "any train at an hour": (2, [late(60)], "category_too_low"),
    "a work train": (2, [late(90, "хозяйственный")], None),
    "a safety violation": (2, [late(1, safety_violation="yes")], "category_too_low"),
    "the type from a lower source": (2, [late(10), late(2, "passenger", source="kasat")], "category_too_low"),
    "a rightful first": (1, [late(6, "passenger")], None),
    "first for its safety violation": (1, [late(1, "freight", safety_violation="yes")], None),
    "first with a short freight delay": (1, [late(59, "freight")], "category_too_high"),
    "first with a train of no type": (1, [late(10)], None),
    "first with a train of a strange type": (1, [late(10, "дрезина")], None),
    "first with a very short delay": (1, [late(5)], "category_too_high"),
    "first with no delay": (1, [], "category_too_high"),
}
CASES = {
    "merged": [
        kasant("10:00", "11:00", 2, id="K7", cause="design", description="Нет контроля"),
        asu("10:10", "11:00", 2, id="31", device="Стрелка 5", description="Обрыв"),
        stdm("10:20", "11:00", device="Привод"),
    ],
    "twice with other words": [
        kasant("10:00", "11:00", 2),
        kasant("10:00", "11:00", 2, device="Реле", description="#ЗНАЧ!"),
    ],
    "totals": [
        *[
            kasant("2017-01-10 10:00", "2017-01-10 12:00", 2, device="Стрелка №1", cause="design"),
            delay("kasant", "2017-01-10 10:00", 1, 0.5),
        ],
        kasant("2017-02-09 10:00", "2017-02-09 11:00", 3, device="стрелка 1", cause="operational"),
        kasant("2017-03-11 10:01", None, 3, device="стрелка 1", cause="design"),
        kasant("2017-03-12 10:00", "2017-03-12 14:00", 3, device="Стрелка 1/3"),
        *[kasant("2017-08-01 10:00", "2017-08-01 18:00", 3), kasant("2017-08-02 10:00", "2017-08-02 18:00", 3)],
        kasant("2017-03-13 10:00", "2017-03-13 11:00", device="Стрелка 1/3", cause="external"),
        *[prefailure("10:00", "1.7.1"), prefailure("11:00", "1.7.1"), prefailure(code="1.2"), ek_asui(code=3)],
    ],
    "another object": [kasant("2017-01-20 10:00", "2017-01-20 11:00", 3, device="стрелка 1")],
    "a year without types": [kasant("2016-05-01 10:00", "2016-05-01 11:00", 1)],
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    cases = {name: [kasant("10:00", "11:00", category), *delays] for name, (category, delays, _) in CATEGORIES.items()}
    box = project(tmp_path_factory.mktemp("causes"), cases | CASES)
    headings = "Объект;Начало;Продолжительность, мин;Категория;Тип устройства;Отказавшее устройство;Описание отказа\n"
    box.put("asu_sh2", headings + "another object;01.06.2017 10:00;5;3;РЦ;РЦ 3СП;Ложная занятость\n", "b.csv")
    return box.build("causes", "repeats", "contradictions")


def test_each_field_comes_from_the_highest_rank_that_has_it(built):
    failure = one(built, "failures", object="merged")
    assert pick(failure, "device", "description", "cause") == ("Стрелка 5", "Нет контроля", "design")
    assert pick(failure, "ids", "source", "file") == ("kasant:K7, asu_sh2:31", "kasant", "a.csv")


def test_words_neither_add_a_failure_nor_reject_one(built):
    assert pick(one(built, "failures", object="twice with other words"), "device", "description") == ("Реле", None)


def test_russian_headings(built):
    assert pick(one(built, "failures", file="b.csv"), "device", "description") == ("РЦ 3СП", "Ложная занятость")


def totals(box, period, grouping):
    rows = records(box, "causes", object="totals", period=period, grouping=grouping)
    return {row["name"]: pick(row, "events", "repair_h", "loss_h") for row in rows}


def test_failures_by_device_and_by_cause(built):
    first_half = {"стрелка 1": (3, 3, 0.5), "Стрелка 1/3": (1, 4, 0)}
    assert totals(built, "2017", "device") == first_half | {None: (2, 16, 0)}
    assert totals(built, "2017-H1", "device") == totals(built, "2017-Q1", "device") == first_half
    assert totals(built, "2017-02", "device") == {"стрелка 1": (1, 1, 0)}
    assert totals(built, "2017", "cause") == {"design": (2, 2, 0.5), "operational": (1, 1, 0), None: (3, 20, 0)}


def test_other_incidents_by_their_entry_in_the_classifier(built):
    rows = records(built, "causes", object="totals", period="2017-03", grouping="code")
    assert [pick(row, "kind", "name", "section", "title", "events") for row in rows] == [
        ("deviation", "3", None, "Неисправность стрелочной рукоятки", 1),
        ("prefailure", "1.7.1", "Рельсовая цепь", "Повышенное напряжение на выходе генератора ТРЦ", 2),
    ]


def test_a_crowded_year_has_its_codes_for_the_whole_year_only(tmp_path):
    box = project(tmp_path, {"А": [kasant("10:00", "11:00")]})
    box.put("ek_asui", "object,started_at,code\n" + "А,2017-03-01,3\n" * 200_001 + "А,2018-03-01,3\n")
    found = box.build("causes").rows("SELECT period, events FROM causes WHERE \"grouping\" = 'code' ORDER BY 1")
    assert found == [("2017", 200_001), ("2018", 1), ("2018-03", 1), ("2018-H1", 1), ("2018-Q1", 1)]


def test_a_repeat_is_the_same_object_and_device_within_30_days(built):
    repeat = pick(one(built, "repeats"), "object", "started_at", "previous_started_at", "days_apart")
    assert repeat == ("totals", at("2017-02-09 10:00"), at("2017-01-10 10:00"), 30)


@pytest.mark.parametrize("case", CATEGORIES)
def test_categories_against_delays(built, case):
    category, _, doubt = CATEGORIES[case]
    kinds = [row["kind"] for row in records(built, "contradictions", object=case) if row["kind"].startswith("category")]
    assert kinds == ([doubt] if doubt else [])
    assert one(built, "failures", object=case)["category"] == category


def test_no_delays_prove_nothing_in_a_year_without_types_of_trains(built):
    assert records(built, "contradictions", object="a year without types") == []


def test_a_strange_type_of_train_is_warned_of(built):
    assert [text for text in built.warnings() if "1 rows have an unknown type of train, such as дрезина" in text]
