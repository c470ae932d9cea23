"""Random valid rows, written in random forms, come back equal."""

import random
from datetime import datetime, timedelta

import pytest

from tests.helpers.file_forms import CONTAINERS, NAMES, WORKBOOKS, read, values

MONTHS = [
    "января",
    "февраля",
    "марта",
    "апреля",
    "мая",
    "июня",
    "июля",
    "августа",
    "сентября",
    "октября",
    "ноября",
    "декабря",
]
CLOCK = "{0.hour}:{0:%M:%S}"
STARTS = [
    {"started_at": lambda t: t.isoformat()},
    {"Дата и время начала": lambda t: f"{t:%d.%m.%Y} " + CLOCK.format(t)},
    {"Начало*": lambda t: f"{t.day} {MONTHS[t.month - 1]} {t.year} г. {t:%H:%M:%S}"},
    {"НАЧАЛО": lambda t: str((t - datetime(1899, 12, 30)) / timedelta(days=1)).replace(".", ",")},
    {"Дата": lambda t: f"{t:%d.%m.%y}", "Время": CLOCK.format},
]
TYPED_STARTS = [{"Начало": lambda t: t}, {"date": datetime.date, "time": datetime.time}]
LENGTHS = [
    ("{0}_min", str),
    ("{1}, мин", lambda m: f"{m:,},0".replace(",", " ", f"{m:,}".count(","))),
    ("{1} (ч)", lambda m: f"{m / 60:.12f}".replace(".", ",")),
    ("{1}", lambda m: f"{m // 60}:{m % 60:02}"),
    ("{1}", lambda m: f"{m // 60} ч {m % 60} мин"),
]
TYPED_LENGTHS = [("{1}", lambda m: timedelta(minutes=m)), ("{0}_h", lambda m: m / 60)]
RANKS = {1: ["1", "I", "1-я"], 2: ["2", "II", "2 категория"], 3: ["3", "III", "третья"]}
YES_NO = {True: ["да", "1", "Yes"], False: ["нет", "0", "ЛОЖЬ"], None: ["", "-", "#Н/Д", "Нет данных"]}
CODES = {code: [code] for code in ("1.1", "1.10", "1.7.1", "38")}
WORDINGS = {'Реле "А"; нет тока, <обрыв>': ['Реле "А"; нет тока, <обрыв>'], "Износ тяги": [" Износ  тяги "], None: [""]}
OWN_COLUMNS = {
    "kasant": {
        "category": ("Категория отказа", RANKS),
        "cause": (
            "Характер причины",
            {"design": ["конструктивный отказ"], "external": ["Внешняя", "external"], None: ["-"]},
        ),
    },
    "asu_sh2": {"category": ("Категория", RANKS)},
    "kasat": {
        "train": ("Номер поезда", {"17": ["0017", "17"], "2104": ["2104"]}),
        "delay_kind": ("Вид задержки", {"reception": ["по приему"], "departure": ["Отправление"], None: [""]}),
        "safety_violation": ("Нарушение безопасности", YES_NO),
    },
    "stdm": {
        "kind": ("Тип ситуации", {"failure": ["отказы устройств СЦБ"], "prefailure": ["Предотказ"]}),
        "code": ("Код", CODES),
        "description": ("Описание", WORDINGS),
        "card": ("Карточка учета", YES_NO),
    },
    "ek_asui": {"code": ("Код", CODES), "description": ("Описание характера замечаний", WORDINGS)},
}


def spelt(rng, name):
    name = name.replace("Ё", rng.choice("ЁЕ"))
    return rng.choice([name, name.title(), name.replace("А", "A"), ":".join(name.split(" : ")[::-1]), f" {name} "])


@pytest.mark.parametrize("seed", range(80))
def test_rows_come_back_equal(tmp_path, seed):
    rng = random.Random(seed)
    source, form = rng.choice(list(OWN_COLUMNS)), rng.choice(list(CONTAINERS))
    length, russian = ("delay", "Время задержки") if source == "kasat" else ("duration", "Продолжительность")
    size = rng.randint(1, 12)
    names = rng.choices(NAMES, k=size)
    starts = [datetime(2014, 1, 1) + timedelta(seconds=rng.randrange(300_000_000)) for _ in names]
    minutes = [rng.randrange(rng.choice([100, 20_000])) for _ in names]

    expected = {"object": names, "started_at": starts, f"{length}_h": [m / 60 for m in minutes]}
    written = {rng.choice(["Объект", "object", "Станция/перегон"]): [spelt(rng, name) for name in names]}
    for heading, write in rng.choice(STARTS + TYPED_STARTS * 2 * (form in WORKBOOKS)).items():
        written[heading] = list(map(write, starts))
    heading, write = rng.choice(LENGTHS + TYPED_LENGTHS * 2 * (form in WORKBOOKS))
    written[heading.format(length, russian)] = list(map(write, minutes))
    for name, (heading, spellings) in OWN_COLUMNS[source].items():
        expected[name] = rng.choices(list(spellings), k=size)
        written[rng.choice([name, heading, heading.upper()])] = [rng.choice(spellings[v]) for v in expected[name]]
    written |= rng.choice([{}, {"Исполнитель": ["Иванов, ШН"] * size}, {"": [""] * size}])

    header = rng.sample(list(written), len(written))
    rows = [[written[heading][n] for heading in header] for n in range(size)]
    for extra in ([], header, ["Итого", "5"]):
        if rng.random() < 0.3:
            rows.insert(rng.randint(0, len(rows)), extra)
    above = rng.choice([[], [["Выгрузка за 2017 год"], []]])
    numbers = rng.choice([[], [[str(n + 1) for n in range(len(header))]]])
    table = [*above, header, *numbers, *rows, *rng.choice([[], [[], ["Данные предварительные, уточняются"]]])]
    if rng.random() < 0.7:
        table = [[*row, *[""] * (len(header) - len(row))] for row in table]

    result = read(tmp_path, source, CONTAINERS[form](table), rng.choice(["a.csv", "a.xls", "a.txt"]))
    assert values(result, *expected) == list(zip(*expected.values(), strict=True))
