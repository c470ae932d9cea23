"""Norms set by a decision, in the words that the run, the page, the workbook and `explain` share."""

from railrel_pipeline.catalog.indicators import INDICATORS
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import quote_text
from railrel_pipeline.publishing.published import Row
from railrel_pipeline.report.phrases import label_of_norm, number
from railrel_pipeline.schemas.decisions import DECIDABLE

MARK = "✎"
LEGEND = (f"{MARK}: a norm set by a decision.", f"{MARK} — норма, заданная решением.")
DECIDED_SYMBOLS = "nullif(concat_ws(', ', {}), '')".format(
    ", ".join(f"if({one.decided}, {quote_text(one.symbol)}, NULL)" for one in INDICATORS.values())
)
"""SQL over `n`, a row of `norms_in_force`: the symbols of the norms that its decision sets."""
DECISIONS = """(
    SELECT norm_year, object, decision_reason, decision_author, decided_on, {}
    FROM norms_in_force AS n WHERE decided
)""".format(
    ", ".join(
        f"({one.norm})::DOUBLE AS {name}, if({one.decided}, {one.computed_norm}, NULL)::DOUBLE AS {name}_computed"
        for name, one in INDICATORS.items()
    )
)
"""A subquery of the decisions in force, with each indicator's norm and, if the decision sets it, the computed one."""

_APPROVE_AGAIN = (
    " The approved norms stay in force until `railrel approve {norm_year} --force` and the next run.",
    " Утверждённые нормы действуют до `railrel approve {norm_year} --force` и следующего расчёта.",
)
WAITING = {
    change: (en + _APPROVE_AGAIN[0], ru + _APPROVE_AGAIN[1])
    for change, (en, ru) in {
        "added": (
            "A decision on its norms waits for a new approval, as {norm_year} is already approved: “{reason}”.",
            "Решение о его нормах ждёт нового утверждения, так как {norm_year} год уже утверждён: «{reason}».",
        ),
        "changed": (
            "The decision on its norms for {norm_year} has changed, and waits for a new approval: “{reason}”.",
            "Решение о его нормах на {norm_year} год изменено и ждёт нового утверждения: «{reason}».",
        ),
        "removed": (
            "The decision on its norms for {norm_year} is withdrawn, which waits for a new approval: “{reason}”.",
            "Решение о его нормах на {norm_year} год отозвано, и это ждёт нового утверждения: «{reason}».",
        ),
    }.items()
}
"""By `waiting_decisions.change`."""


def waiting_words(row: Row) -> str:
    """Of a row of `waiting_decisions`, with the values that a new approval would freeze."""
    values = "; ".join(f"{name} = {number(row[name], 0)}" for name in DECIDABLE if row[name] is not None)
    to_come = tr(f" The decision sets {values}.", f" Решение задаёт {values}.") if values else ""
    return tr(*WAITING[row["change"]]).format_map(row) + to_come


def decision_words(row: Row) -> str:
    """Of a row of `DECISIONS`."""
    norms = [
        "{}: {} ({} {})".format(
            label_of_norm(one),
            number(row[name], one.measure.object_digits),
            tr("computed:", "по расчёту"),
            number(row[f"{name}_computed"], one.measure.object_digits),
        )
        for name, one in INDICATORS.items()
        if row[f"{name}_computed"] is not None
    ]
    who = ", ".join(filter(None, [row["decision_author"], row["decided_on"] and f"{row['decided_on']:%d.%m.%Y}"]))
    reason = tr("Reason: “{}”", "Основание: «{}»").format(row["decision_reason"])
    return f"{'; '.join(norms)}. {reason}{f' ({who})' if who else ''}."
