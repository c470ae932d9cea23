"""Each message that advises a setting: the case gives the message, and the setting mends the case."""

from dataclasses import dataclass, field
from datetime import datetime

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.file_forms import read

HEAD = "Объект;Категория;Начало;Продолжительность, мин"
ROW = "МГА;2;03.04.2017 09:35;90"
FAILURE = {"object": "МГА", "started_at": datetime(2017, 4, 3, 9, 35), "duration_h": 1.5}
REGISTER = "object;line_class;regulation_repair_h;train_pairs"


@dataclass
class Advice:
    said: str
    content: str | bytes
    followed: dict
    before: dict = field(default_factory=dict)
    source: str = "kasant"
    row: dict = field(default_factory=lambda: FAILURE)


def beside(heading, cell):
    return f"{HEAD};{heading}\n{ROW};{cell}\n"


ADVICE = [
    Advice('ended_at = ""', beside("Окончание", "03.04.2017 09:40"), {"columns": {"ended_at": ""}}),
    Advice('end_time = ""', beside("end_time", "03.04.2017 09:40"), {"columns": {"end_time": ""}}),
    Advice(
        'end_date = "", end_time = ""',
        beside("Дата окончания;Время окончания", "03.04.2017;09:40"),
        {"columns": {"end_date": "", "end_time": ""}},
    ),
    *(
        Advice(
            "map the column to end_time or duration",
            f"Объект;Категория;Начало;Время устранения\nМГА;2;03.04.2017 09:35;{cell}\n",
            {"columns": {key: "Время устранения"}},
        )
        for key, cell in (("end_time", "11:05"), ("duration", "1:30"))
    ),
    Advice('such as started_at = "@C"', beside("Начало", "05.04.2017 10:00"), {"columns": {"started_at": "@C"}}),
    Advice('such as duration = "@D"', beside("Продолжительность, мин", "7"), {"columns": {"duration": "@D"}}),
    Advice(
        'such as duration_min = "@D"',
        "Объект;Категория;Начало;Простой;Простой\nМГА;2;03.04.2017 09:35;90;7\n",
        {"columns": {"duration_min": "@D"}, "unread": ["@E"]},
        before={"columns": {"duration_min": "Простой"}},
    ),
    Advice(
        'its letter in place of the heading, such as "@F"',
        beside("Код;Код", "А;Б"),
        {"keep": {"@F": "Б"}},
        before={"keep": {"Код": "Б"}},
    ),
    Advice("both fit category", beside("category", "2"), {"columns": {"category": "Категория"}}),
    Advice(
        "choose one under columns",
        f"Станция;Перегон{HEAD[6:]}\nМГА;ЛУГА{ROW[3:]}\n",
        {"columns": {"object": "Станция"}},
    ),
    Advice("no column for object", f"Пункт{HEAD[6:]}\n{ROW}\n", {"columns": {"object": "Пункт"}}),
    Advice("ends in _min", f"{HEAD[:-5]}\n{ROW}\n", {"columns": {"duration_min": "Продолжительность"}}),
    Advice(
        "write duration_min in its place",
        f"{HEAD}\n{ROW}\n",
        {"columns": {"duration_min": "Продолжительность, мин"}},
        before={"columns": {"duration_h": "Продолжительность, мин"}},
    ),
    Advice('write cause = ""', beside("Причина по акту", "износ"), {"columns": {"cause": ""}}),
    Advice("'Интервал' holds numbers", beside("Интервал", "7"), {"unread": ["Интервал"]}),
    Advice("'@E' holds numbers", beside(";Автор", "7;Иванов"), {"unread": ["@E"]}),
    Advice("map it under values", beside("cause", "износ"), {"values": {"cause": {"износ": "degradation"}}}),
    Advice("set date_order", f"{HEAD}\nМГА;2;04/03/2017 09:35;90\n", {"date_order": "mdy"}),
    Advice(
        "set decimal",
        'object,category,started_at,duration_h\nМГА,2,2017-04-03 09:35,"1,500"\n',
        {"decimal": ","},
    ),
    Advice(
        'add "" to its list under ours',
        beside("Служба", ""),
        {"ours": {"Служба": ["Ш", ""]}},
        before={"ours": {"Служба": "Ш"}},
        row={"ours": True},
    ),
    Advice(
        "name any of its columns",
        beside("Поезд;Вид задержки;Задержка, мин", "2104;пропуск;5"),
        {"columns": {"object": "Объект"}},
    ),
    Advice(
        "list its heading under unread",
        f"{REGISTER};Дата изменения\nМГА;1;2;30;01.02.2017\n",
        {"unread": ["Дата изменения"]},
        source="objects",
        row={"object": "МГА", "valid_from": None},
    ),
]


def outcome(folder, advice, settings):
    """The accepted rows, and all that is said of the file."""
    try:
        result = read(folder, advice.source, advice.content, **settings)
    except UserError as error:
        return [], [str(error)]
    return result.rows.select(list(advice.row)).to_pylist(), result.rejected["reason"].to_pylist() + result.report.notes


@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice.said)
def test_the_advice_mends_its_case(tmp_path, advice):
    assert advice.said in " ".join(outcome(tmp_path, advice, advice.before)[1])
    assert outcome(tmp_path, advice, advice.followed) == ([advice.row], [])
