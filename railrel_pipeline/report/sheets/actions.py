"""Corrective actions, and what each kind of them achieved."""

from railrel_pipeline.report.action_words import (
    ACTION_REMARKS,
    ACTION_STATES,
    ACTION_TERMS,
    FINDINGS,
    listed_actions,
    listed_effects,
)
from railrel_pipeline.report.columns import DAY, HOLDER, HUNDREDTHS, OBJECT, WHOLE
from railrel_pipeline.report.parts import Column, Sheet
from railrel_pipeline.report.words import SCOPES

_TENTHS = "#,##0.0"


def _if_any(name: str, english: str, russian: str, shown_as: str = "@", width: float = 13) -> Column:
    return Column(name, (english, russian), shown_as, width, hidden_if_empty=True)


_COST = _if_any("cost", "Cost", "Стоимость", HUNDREDTHS)
_EFFECT = (
    Column("finding", ("Finding", "Вывод"), width=19, words=FINDINGS, hidden_if_empty=True),
    _if_any("months_observed", "Months observed", "Месяцев наблюдения", _TENTHS),
    _if_any("failures12", "Failures 1–2 since", "Отказов 1–2 категории после", WHOLE),
    _if_any("expected_failures12", "Expected without it", "Ожидалось без мероприятий", _TENTHS, 14),
    _if_any("ratio", "Ratio", "Отношение", HUNDREDTHS),
    _if_any("low", "90% interval, from", "Интервал 90 %, от", HUNDREDTHS),
    _if_any("high", "90% interval, to", "Интервал 90 %, до", HUNDREDTHS),
    _if_any("shown_avoided_failures12", "Failures avoided", "Предотвращено отказов", _TENTHS, 16),
    _if_any("shown_avoided_loss_h", "Train-hours saved", "Сбережено поездо-часов", _TENTHS),
    _if_any(
        "months_to_tell", "Months more to see a fall by half", "Ещё месяцев, чтобы заметить снижение вдвое", WHOLE, 20
    ),
    _if_any(
        "actions_to_tell",
        "Actions it takes to see a fall by half",
        "Нужно мероприятий, чтобы заметить снижение вдвое",
        WHOLE,
        20,
    ),
)

SHEETS = [
    Sheet(
        order=17,
        tab=("Actions", "Мероприятия"),
        title=("Actions on the date of the run", "Мероприятия на дату расчёта"),
        note=ACTION_TERMS["method"],
        reads=("actions",),
        query=listed_actions(),
        columns=[
            OBJECT,
            *HOLDER,
            _if_any("id", "No.", "Номер", width=8),
            Column("description", ("Action", "Мероприятие"), width=50),
            _if_any("kind", "Kind", "Вид", width=24),
            _if_any("device", "Device", "Устройство", width=26),
            _if_any("owner", "Owner", "Ответственный", width=18),
            Column("state", ("State", "Состояние"), width=15, words=ACTION_STATES),
            _if_any("decided_on", "Decided", "Дата решения", DAY),
            _if_any("due_on", "Due", "Срок", DAY),
            _if_any("done_on", "Done", "Дата выполнения", DAY),
            _COST,
            *_EFFECT,
            _if_any("judged_device", "Judged only by failures of", "Только отказы устройства", width=26),
            _if_any("judged_together", "Actions that share these figures", "Мероприятий оценено вместе", WHOLE, 14),
            Column("remark", ("Remark", "Примечание"), width=48, words=ACTION_REMARKS, hidden_if_empty=True),
        ],
        for_reading=True,
        optional=True,
    ),
    Sheet(
        order=79,
        tab=("Effect of actions", "Эффект мероприятий"),
        title=("What the finished actions achieved, by the date of the run", "Эффект мероприятий на дату расчёта"),
        note=ACTION_TERMS["method"],
        reads=("scope_action_effects",),
        query=listed_effects(),
        columns=[
            Column("scope", ("Scope", "Уровень"), words=SCOPES),
            *HOLDER,
            Column("kind", ("Kind; empty for all", "Вид; пусто — все виды"), width=24),
            Column("actions", ("Done", "Выполнено"), WHOLE),
            Column("judged_actions", ("Of them judged", "Из них оценено"), WHOLE),
            _COST,
            *_EFFECT,
        ],
        optional=True,
    ),
]
