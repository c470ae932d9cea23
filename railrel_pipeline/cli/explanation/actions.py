"""Corrective actions as they stand on the date of the run, and what the finished ones achieved."""

from collections.abc import Iterator, Sequence

from railrel_pipeline.cli.explanation.text import LISTED, figures, paragraph, place
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, quote_text
from railrel_pipeline.publishing.published import Published, Row, fetch_rows
from railrel_pipeline.report.action_words import (
    ACTION_REMARKS,
    ACTION_STATES,
    ACTION_TERMS,
    listed_actions,
    listed_effects,
    outcome,
)

OF_OBJECTS, OF_SCOPES = ("actions", "action_studies"), ("actions", "scope_action_effects")


def of_object(published: Published, name: str, *, whole: bool) -> Iterator[str]:
    own = "(FROM {actions} WHERE object = $object)"
    rows = published.rows(listed_actions(own), object=name)
    if whole and rows:
        studies = published.rows(f"FROM {{action_studies}} SEMI JOIN {own} USING (sheet, row)", object=name)
        by_place = {(study["sheet"], study["row"]): study for study in studies}
        rows = [row | {"study": by_place.get((row["sheet"], row["row"]))} for row in rows]
    yield from _listed(rows, published.manifest.as_of, whole=whole)


def of_scope(con: Connection, scope: str, as_of: str, *, whole: bool) -> Iterator[str]:
    """`con` holds the scope's extract."""
    yield from _listed(fetch_rows(con, listed_actions()), as_of, whole=whole, named=True)
    if effects := fetch_rows(con, listed_effects(f"scope = {quote_text(scope)}")):
        yield tr(*ACTION_TERMS["achieved"])
    for row in effects:
        yield from paragraph(f"{row['kind'] or tr(*ACTION_TERMS['all_kinds'])} ({row['actions']}): {outcome(row)}.")


def _listed(rows: Sequence[Row], as_of: str, *, whole: bool, named: bool = False) -> Iterator[str]:
    if not rows:
        return
    counts = ", ".join(
        f"{tr(*ACTION_STATES[state])}: {sum(row['state'] == state for row in rows)}"
        for state in ("overdue", "planned", "done")
    )
    yield from ("", tr(f"Actions as of {as_of} — {counts}", f"Мероприятия на {as_of} — {counts}"))
    for row in rows if whole else rows[:LISTED]:
        yield f"  {_state(row)}  {row['object'] + ': ' if named else ''}{_what(row)}"
        for text in filter(None, [row["finding"] and _found(row), row.get("study") and _working(row["study"])]):
            yield from (f"  {line}" for line in paragraph(text))
    if not whole and len(rows) > LISTED:
        yield tr(f"  … and {len(rows) - LISTED} more", f"  … и ещё {len(rows) - LISTED}")


def _state(row: Row) -> str:
    state = tr(*ACTION_STATES[row["state"]])
    if row["done_on"]:
        return f"{state} {row['done_on']}"
    return state + (tr(f", due {row['due_on']}", f", срок {row['due_on']}") if row["due_on"] else "")


def _what(row: Row) -> str:
    details = filter(None, [row["device"], row["owner"], place({**row, "source": "reference"})])
    return (f"{row['id']}. " if row["id"] else "") + f"{row['description']} ({', '.join(details)})"


def _found(row: Row) -> str:
    remarks = filter(None, [row["judged_together"] > 1 and "together", row["remark"]])
    device = [f"{tr(*ACTION_TERMS['only'])} {row['judged_device']}"] if row["judged_device"] else []
    return "; ".join([outcome(row), *device, *(tr(*ACTION_REMARKS[remark]) for remark in remarks)]) + "."


def _working(study: Row) -> str:
    if study["monthly_rate"] is None:
        return ""
    return tr(
        "Before it: failures {failures12_before}, months {months_before}. Drawn toward its peers, and allowing for any "
        "earlier work, that is {baseline_rate} a year. Expected = {baseline_rate} × {network_factor} (how untreated "
        "objects fared) × {months_observed} months / 12.",
        "До него: отказов {failures12_before}, месяцев {months_before}. После сглаживания по похожим объектам и с "
        "учётом прежних работ это {baseline_rate} в год. Ожидалось = {baseline_rate} × {network_factor} (как работали "
        "объекты без мероприятий) × {months_observed} мес. / 12.",
    ).format_map(figures(study))
