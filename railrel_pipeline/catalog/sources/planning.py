"""The files named on the command line of `risk` and `allocate`. They have no inbox folder."""

from railrel_pipeline.catalog.spec import Field, Source
from railrel_pipeline.cells.text import BadValue, Reason, is_total, shown
from railrel_pipeline.schemas import planning


def _name(cell: str) -> str:
    if is_total(cell):
        raise BadValue(Reason("this is a total", "это итог"))
    return shown(cell)


_MONEY = ("", "руб", "рублей", "тыс руб", "тыс рублей", "тыс р", "млн руб", "млн рублей", "rub")
DAMAGES = Source(
    "risk",
    "",
    planning.DAMAGES,
    (
        Field("event", "событие|наименование события|~наименование|~описание|~name|~description", parse=_name),
        Field("kind", "вид события|тип события|event type|event kind|~вид|~тип|~type", parse=_name),
        Field("date", "дата|дата и время|started_at", "moment"),
        Field("year", "год"),
        Field(
            "damage",
            "|".join(
                f"{word} {unit}"
                for word in ("ущерб", "размер ущерба", "сумма ущерба", "величина ущерба", "damage", "damages")
                for unit in _MONEY
            )
            + "|~размер последствий|~последствия|~потери|~loss|~cost",
            required=True,
        ),
    ),
    example={"event": "Сход вагона", "kind": "сход", "date": "13.04.2017", "damage": "58,56"},
    folder="command",
)
LINE_ELEMENTS = Source(
    "allocate",
    "",
    planning.LINE_ELEMENTS,
    (
        Field("element", "элемент|~объект|~наименование|~станция/перегон|~object|~name", parse=_name, required=True),
        Field("failures", "отказы|число отказов|количество отказов"),
        Field("lambda", "λ|λ, 1/ч|lambda, 1/h|лямбда|интенсивность|интенсивность, 1/ч|failure rate"),
        Field("repair_h", "время восстановления|среднее время восстановления|Тв|repair time", "duration"),
    ),
    example={"element": "ЛУГА", "failures": "3", "lambda": "0,00002", "repair_h": "1,5"},
    folder="command",
)
