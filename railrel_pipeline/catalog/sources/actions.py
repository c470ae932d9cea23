"""The list of corrective actions, which users keep in reference/."""

from dataclasses import replace

from railrel_pipeline.catalog.sources.common import OBJECT
from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells import values
from railrel_pipeline.schemas.actions import ACTION_FIELDS
from railrel_pipeline.schemas.base import rule, schema

_MONEY = ("", "руб", "р", "рублей", "тыс руб", "тыс р", "тыс рублей", "млн руб", "млн рублей", "rub", "eur", "usd")
_COST = "|".join(f"{word} {money}" for word in ("стоимость", "затраты", "~сумма", "cost") for money in _MONEY)
"""Costs are only compared with each other, so their unit is no matter."""

ACTIONS = Source(
    "actions",
    "",
    schema(
        "raw_actions",
        "row of a reference file",
        ACTION_FIELDS,
        rules=[rule("done after it is decided", "done_on", lambda t: t.done_on >= t.decided_on)],
    ),
    (
        Field("id", "номер|номер мероприятия|№ мероприятия|идентификатор|~№|~№ п/п|~шифр", parse=values.text),
        replace(OBJECT, kind="value", parse=values.text),
        Field(
            "description",
            "мероприятие|наименование мероприятия|содержание мероприятия|описание мероприятия|описание|что сделать"
            "|~наименование работ|~содержание работ|~содержание|~наименование|~работа|~action",
            required=True,
        ),
        Field("kind", "вид|вид мероприятия|тип мероприятия|вид работ|~тип|~type"),
        Field("device", "устройство|наименование устройства|~оборудование|~техническое средство|~equipment"),
        Field("owner", "ответственный|ответственный исполнитель|~исполнитель|responsible"),
        Field("decided_on", "дата решения|решено|дата принятия решения|decided", "moment"),
        Field(
            "due_on",
            "срок|срок выполнения|срок исполнения|плановый срок|плановая дата|плановая дата выполнения|~план"
            "|due|due date|deadline",
            "moment",
            last_day=True,
        ),
        Field(
            "done_on",
            "дата выполнения|дата исполнения|выполнено|исполнено|фактическая дата|фактический срок"
            "|фактическая дата выполнения|~факт|~отметка о выполнении|done|completed on",
            "moment",
            last_day=True,
        ),
        Field("cost", _COST),
    ),
    example={
        "id": "1",
        "object": "ЛУГА",
        "description": "Заменить электропривод стрелки 12",
        "kind": "Замена электропривода",
        "device": "Стрелка 12",
        "owner": "ШЧУ",
        "decided_on": "10.02.2017",
        "due_on": "30.06.2017",
        "done_on": "",
        "cost": "450000",
    },
    folder="reference",
    reasons={
        "done after it is decided": ("done_on is before decided_on", "дата выполнения раньше даты решения"),
    },
    title=("Actions", "Мероприятия"),
)
