"""The summary's part on corrective actions: those that are overdue or due, and what the finished ones achieved."""

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.publishing.published import Row, fetch_rows
from railrel_pipeline.report import phrases
from railrel_pipeline.report.action_words import ACTION_STATES, ACTION_TERMS, listed_actions, listed_effects, outcome
from railrel_pipeline.report.focus import Focus
from railrel_pipeline.report.printed.paper import Cell, Paper

READS = ("actions", "scope_action_effects")
MOST_OPEN, MOST_KINDS = 5, 3
_LONGEST_NAME, _LONGEST_TASK = 30, 42


def add_actions(paper: Paper, con: Connection, focus: Focus) -> None:
    """As of the run's date, whatever the period. Nothing where the scope has no actions."""
    actions = fetch_rows(con, listed_actions())
    if not actions:
        return
    overdue, planned, done = (
        [row for row in actions if row["state"] == state] for state in ("overdue", "planned", "done")
    )
    paper.subtitle(
        tr(
            "Actions on the as-of date. Overdue: {}; planned: {}; done: {}",
            "Мероприятия на дату расчёта. Просрочено: {}; запланировано: {}; выполнено: {}",
        ).format(*map(len, (overdue, planned, done)))
    )
    for row in [*overdue, *planned][:MOST_OPEN]:
        task = phrases.shortened(row["description"], _LONGEST_TASK if not row["owner"] else _LONGEST_TASK - 12)
        owner = f" ({phrases.shortened(row['owner'], 12)})" if row["owner"] else ""
        name = phrases.shortened(row["object"], _LONGEST_NAME)
        paper.cells([Cell(name, span=2), Cell(task + owner, span=4), _due(row)])
    effects = fetch_rows(con, listed_effects(f"scope = '{focus.scope}'"))
    kinds = sorted((row for row in effects if row["kind"]), key=lambda row: -row["actions"])
    whole = [row for row in effects if not row["kind"] and [row["actions"]] != [kind["actions"] for kind in kinds]]
    for row in [*kinds[:MOST_KINDS], *whole]:
        name = phrases.shortened(row["kind"] or tr(*ACTION_TERMS["all_kinds"]), _LONGEST_NAME)
        tone = {"helped": True, "worse": False}.get(row["finding"])
        finished = f"{name} ({tr(*ACTION_STATES['done'])}: {row['actions']})"
        paper.cells([Cell(finished, tone=tone, span=2), Cell(phrases.capital(outcome(row)), span=6)])
    if len(overdue) + len(planned) > MOST_OPEN or len(kinds) > MOST_KINDS:
        paper.note(tr("The others are on the sheets that follow.", "Остальные — на других листах."))


def _due(row: Row) -> Cell:
    if not row["due_on"]:
        return Cell(tr("no date", "без срока"), span=2)
    day = f"{row['due_on']:%d.%m.%Y}"
    if row["state"] == "overdue":
        return Cell(tr(f"overdue: {day}", f"просрочено: {day}"), tone=False, span=2)
    return Cell(tr(f"due {day}", f"срок {day}"), span=2)
