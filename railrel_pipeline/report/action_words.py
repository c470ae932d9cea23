"""How the page, the workbook and `explain` word and order corrective actions."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.phrases import number

ACTION_STATES = {
    "planned": ("planned", "запланировано"),
    "overdue": ("overdue", "просрочено"),
    "done": ("done", "выполнено"),
}
FINDINGS = {
    "helped": ("helped", "помогло"),
    "unproven": ("unproven", "эффект не доказан"),
    "worse": ("worse", "стало хуже"),
    "too_early": ("too early to tell", "судить рано"),
}
TO_TELL = {
    "no_history": ("too few records before it to judge by", "слишком мало данных за время до выполнения"),
    "months": (
        "months more to see a fall by half: about {n}",
        "чтобы заметить снижение вдвое, нужно ещё около {n} мес.",
    ),
    "enough": ("a fall by half would have shown by now", "снижение вдвое было бы уже заметно"),
    "actions": (
        "to see a fall by half takes about {n} such actions",
        "чтобы заметить снижение вдвое, таких мероприятий нужно около {n}",
    ),
    "never": ("too few failures or months to tell", "для вывода слишком мало отказов или месяцев"),
}
ACTION_REMARKS = {
    "closed": ("judged only up to the object's closing", "оценивается только до закрытия объекта"),
    "superseded": ("judged only up to the next work there", "оценивается только до следующих работ на объекте"),
    "together": ("judged together with other actions there", "оценивается вместе с другими мероприятиями объекта"),
}
ACTION_TERMS = {
    "title": ("Actions and their effect", "Мероприятия и их эффект"),
    "achieved": ("What the finished actions achieved:", "Эффект выполненных мероприятий:"),
    "all_kinds": ("All kinds", "Все виды"),
    "only": ("only failures of:", "только отказы устройства:"),
    "method": (
        "Failures 1–2 in up to 24 months after an action are set against those expected without it. The worst objects "
        "improve by themselves, and that is allowed for. An action helped if the whole 90% interval of the ratio is "
        "below 1. Unproven does not mean useless.",
        "Отказы 1–2 категории за время до 24 месяцев после мероприятия сравниваются с ожидаемыми без него. Учтено, что "
        "худшие объекты улучшаются и сами. Мероприятие помогло, если весь 90-процентный интервал отношения меньше 1. "
        "«Эффект не доказан» не значит «бесполезно».",
    ),
}
ACTION_VOCABULARIES = {
    "action_state": ACTION_STATES,
    "finding": FINDINGS,
    "to_tell": TO_TELL,
    "action_remark": ACTION_REMARKS,
    "action_term": ACTION_TERMS,
}

_TOLD = """
    CASE
        WHEN finding IS NULL OR finding IN ('helped', 'worse') THEN NULL WHEN failures12 IS NULL THEN 'no_history'
        WHEN months_to_tell > 0 THEN 'months' WHEN months_to_tell = 0 THEN 'enough'
        WHEN actions_to_tell IS NOT NULL THEN 'actions' ELSE 'never'
    END AS to_tell,
    coalesce(months_to_tell, actions_to_tell) AS to_tell_number,
    CASE WHEN finding = 'helped' THEN avoided_failures12 END AS shown_avoided_failures12,
    CASE WHEN finding = 'helped' THEN avoided_loss_h END AS shown_avoided_loss_h
"""
"""A gain is shown only where it is beyond chance."""


def listed_actions(table: str = "actions") -> str:
    """The overdue first, then those due soonest, then those done last."""
    return f"""
        SELECT * REPLACE (nullif(remark, 'no_history') AS remark), {_TOLD} FROM {table}
        ORDER BY list_position(['overdue', 'planned', 'done'], state::VARCHAR), done_on DESC, due_on, sheet, row
    """


def listed_effects(scopes: str = "true") -> str:
    """Each scope's kinds, then all of them together."""
    return f"""
        SELECT *, {_TOLD} FROM scope_action_effects WHERE {scopes}
        ORDER BY railway NULLS FIRST, unit NULLS FIRST, section NULLS FIRST, scope, kind NULLS LAST
    """


def outcome(row: Row) -> str:
    """Of a row of `listed_effects`, or a finished one of `listed_actions`."""
    parts = [tr(*FINDINGS[row["finding"]])]
    if row["ratio"] is not None:
        found, expected, ratio = row["failures12"], number(row["expected_failures12"], 1), number(row["ratio"], 2)
        limits = "–".join("∞" if row[end] is None else number(row[end], 2) for end in ("low", "high"))
        parts.append(
            tr(
                f"failures 1–2: {found} against {expected} expected, ratio {ratio} ({limits})",
                f"отказов 1–2 категории: {found} при ожидаемых {expected}, отношение {ratio} ({limits})",
            )
        )
    if row["shown_avoided_failures12"] is not None:
        avoided = number(row["shown_avoided_failures12"], 1)
        parts.append(tr(f"failures avoided: {avoided}", f"предотвращено отказов: {avoided}"))
    if row["shown_avoided_loss_h"] is not None:
        hours = number(row["shown_avoided_loss_h"], 1)
        parts.append(tr(f"train-hours saved: {hours}", f"сбережено поездо-часов: {hours}"))
    if row["to_tell"]:
        parts.append(tr(*TO_TELL[row["to_tell"]]).format(n=row["to_tell_number"]))
    return "; ".join(parts)
