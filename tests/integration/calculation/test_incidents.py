"""Which pre-failures and deviations count (§2.4, §2.5). Levels are those of tables П.2.1 and П.2.2."""

from collections import Counter

import pytest

from tests.helpers.cases import as_kmo, at, ek_asui, kasant, one, pick, prefailure, project, put_register, records, stdm

SUPPLY = "Отклонение напряжения на питающем конце РЦ"  # 1.9: priority 1 when high, 2 when low
BARRIER = "Включение заграждения"  # priority 1 in the section Переезд АБТЦ-М, and 2 in three others
HANDLE = "Неисправность стрелочной рукоятки"  # deviation 3, criticality 1

# The row of each case, and whether it counts.
PREFAILURES = {
    "priority 1": (prefailure(code="1.1"), True),
    "priority 2": (prefailure(code="1.2"), False),
    "priority 3": (prefailure(code="1.3"), False),
    "code of three parts": (prefailure(code="1.7.1"), True),
    "a child has its own priority": (prefailure(code="1.7.3"), False),
    "a trailing zero belongs to the code": (prefailure(code="1.10"), True),
    "the code overrules a name that counts": (
        prefailure(code="1.2", description="Логическая ложная свободность РЦ"),
        False,
    ),
    "the code overrules a name that does not": (
        prefailure(code="1.1", description="Кратковременная занятость РЦ"),
        True,
    ),
    "an unknown code falls back on the name": (
        prefailure(code="99.99", description="Логическая ложная свободность РЦ"),
        True,
    ),
    "section and name of priority 1": (prefailure(section="Переезд АБТЦ-М", description=BARRIER), True),
    "section and name of priority 2": (prefailure(section="Переезд", description=BARRIER), False),
    "a name alone": (prefailure(description="Подпитка повторителя путевого реле"), True),
    "a name in other case and spacing": (prefailure(description="ПОДПИТКА  повторителя путевого реле"), True),
    "a name under an unknown section": (prefailure(section="Прочее", description="Неисправность САУТ"), True),
    "a name whose entries disagree": (prefailure(description=BARRIER), False),
    "a name that continues its parent": (prefailure(description="Повышенное напряжение на путевом реле"), True),
    "the same ending under another parent": (prefailure(description="Пониженное напряжение на путевом реле"), False),
    "high by its column": (prefailure(code="1.9", direction="high"), True),
    "low by its column": (prefailure(code="1.9", direction="low"), False),
    "high by its wording": (prefailure(code="1.9", description="Завышение напряжения"), True),
    "low by its wording": (prefailure(code="1.9", description="Занижение напряжения"), False),
    "the column overrules the wording": (prefailure(code="1.9", direction="low", description="Завышение"), False),
    "name with a direction column": (prefailure(description=SUPPLY, direction="high"), True),
    "name with the direction appended": (prefailure(description=f"{SUPPLY} (завышение)"), True),
    "name with a low reading appended": (prefailure(description=f"{SUPPLY} (занижение)"), False),
    "no direction": (prefailure(code="1.9"), False),
    "low by the name in the classifier": (prefailure(code="17.19"), False),  # Занижение тока…, ↑ 1/↓ 3
    "a priority for low readings only": (prefailure(code="9.1", direction="low"), True),
    "direction is no matter elsewhere": (prefailure(code="1.1", direction="low"), True),
    "a damaged code whose readings all count": (prefailure(code="1,1"), True),  # 1.1 or 1.10
    "a damaged code with its name": (prefailure(code="1,1", description="Логическая ложная свободность РЦ"), True),
    "a section under the heading of a device": (prefailure(device="Переезд АБТЦ-М", description=BARRIER), True),
    "unknown wording": (prefailure(description="Шум в релейной"), False),
    "detected": (prefailure(code="1.1", status="detected"), True),
    "recorded": (prefailure(code="1.1", status="recorded"), True),
    "another status": (prefailure(code="1.1", status="false alarm"), False),
    "a card leaves out failures only": (prefailure(code="1.1", card="yes"), True),
}

# The rows of each case, and how many deviations count.
DEVIATIONS = {
    "criticality 1": ([ek_asui(code=3), as_kmo(code=4)], 2),
    "criticality 2 and 3": ([ek_asui(code=2), as_kmo(code=1)], 0),
    "deviation by name": ([ek_asui(description=HANDLE)], 1),
    "deviation by code before name": ([ek_asui(code=2, description=HANDLE)], 0),
    "unknown deviation": (
        [ek_asui(description="Не покрашен шкаф"), ek_asui("11:00", description="Не покрашен шкаф")],
        0,
    ),
    "a copy": ([ek_asui(code=3, duration_h=5), as_kmo(code=3, duration_h=5)], 1),
    "a copy with no end": ([ek_asui(code=3), as_kmo(code=3)], 1),
    "a copy by name": ([ek_asui(code=3), as_kmo(description=HANDLE)], 1),
    "another code is no copy": ([ek_asui(code=3), as_kmo(code=4)], 2),
    "another start is no copy": ([ek_asui(code=3), as_kmo("10:01", code=3)], 2),
    "another end is no copy": ([ek_asui(code=3, duration_h=5), as_kmo(code=3, duration_h=6)], 2),
    "an end on one side is no copy": ([ek_asui(code=3, duration_h=5), as_kmo(code=3)], 2),
    "one original takes one copy": ([ek_asui(code=3), *[as_kmo(code=3)] * 3], 3),
    "two originals and one copy": ([*[ek_asui(code=3)] * 2, as_kmo(code=3)], 2),
    "two originals and two copies": ([*[ek_asui(code=3)] * 2, *[as_kmo(code=3)] * 2], 2),
    "a missing time is midnight": ([ek_asui("00:00", code=3), as_kmo(code=3, started_at="10.03.2017")], 1),
    "a missing time is not any time": ([ek_asui("10:00", code=3), as_kmo(code=3, started_at="10.03.2017")], 2),
}
MIXED = [
    *[kasant("08:00", "08:30", 1), kasant("09:00", "09:30", 2), stdm("12:00", "12:30")],
    kasant("14:00", "15:00", cause="external"),
    *[prefailure(code="1.1"), prefailure("11:00", code="1.1"), prefailure(code="1.2")],
    *[ek_asui(code=3), ek_asui(code=2)],
]


@pytest.fixture(scope="module")
def classified(tmp_path_factory):
    cases = {name: [row] for name, (row, _) in PREFAILURES.items()}
    cases |= {name: rows for name, (rows, _) in DEVIATIONS.items()}
    box = project(tmp_path_factory.mktemp("classified"), cases | {"mixed": MIXED})
    return box.build("incidents", "unclassified_wordings")


def kinds(box, case):
    return Counter(row["kind"] for row in records(box, "incidents", object=case))


@pytest.mark.parametrize("case", PREFAILURES)
def test_prefailures(classified, case):
    assert kinds(classified, case) == Counter(prefailure=int(PREFAILURES[case][1]))


@pytest.mark.parametrize("case", DEVIATIONS)
def test_deviations(classified, case):
    assert kinds(classified, case) == Counter(deviation=DEVIATIONS[case][1])


def test_incidents_are_all_failures_and_the_first_level_of_the_rest(classified):
    assert kinds(classified, "mixed") == {"failure": 3, "prefailure": 2, "deviation": 1}


def test_what_cannot_be_classified_is_listed_by_wording(classified):
    listed = {
        pick(row, "code", "description", "reason", "rows") for row in records(classified, "unclassified_wordings")
    }
    assert listed == {
        (None, BARRIER, "ambiguous_name", 1),
        ("1.9", None, "no_direction", 1),
        ("1.1|1.10", None, "ambiguous_code", 1),
        (None, "Шум в релейной", "unknown_wording", 1),
        (None, "Не покрашен шкаф", "unknown_wording", 2),
    }


def test_a_counted_row_with_a_damaged_code_is_warned_of(classified):
    assert [text for text in classified.warnings() if "stdm: 1 rows" in text and "1.1|1.10. They count" in text]


def test_the_uncounted_rows_of_a_crowded_year_are_folded(box):
    put_register(box, {"А": {}, "Б": {}})
    row = "{},{}-03-{:02} 10:00,{}\n".format
    crowded = row("А", 2016, 9, 2) * 199_996 + row("А", 2016, 5, 2) + row("Б", 2016, 7, 2) * 2
    crowded += row("Б", 2016, 8, 999) + row("Б", 2016, 1, 3)  # an unknown code, and one that counts: 200,001 in all
    box.put("ek_asui", "object,started_at,code\n" + crowded + row("А", 2017, 1, 2) * 2)
    box.build("uncounted_incidents")
    assert box.rows("SELECT object, started_at, reason, row, rows FROM uncounted_incidents ORDER BY ALL") == [
        ("А", at("2016-03-05 10:00"), "low_priority", None, 199_997),
        ("А", at("2017-03-01 10:00"), "low_priority", 200_003, 1),
        ("А", at("2017-03-01 10:00"), "low_priority", 200_004, 1),
        ("Б", at("2016-03-07 10:00"), "low_priority", None, 2),
        ("Б", at("2016-03-08 10:00"), "unknown_wording", None, 1),
    ]


def test_users_replace_either_classifier(tmp_path):
    rows = [prefailure(code="1.1"), prefailure(code="1.2"), ek_asui(code=3), ek_asui(code=2)]
    box = project(tmp_path, {"А": rows})
    box.write("reference/prefailure_classifier.csv", "code,section,name,priority\n1.1,РЦ,Один,2\n1.2,РЦ,Два,1\n")
    box.write("reference/deviation_classifier.csv", "code,name,criticality\n2,Два,1\n3,Три,3\n")
    box.build("incidents")
    assert one(box, "incidents", kind="prefailure")["code"] == "1.2"
    assert one(box, "incidents", kind="deviation")["code"] == "2"
