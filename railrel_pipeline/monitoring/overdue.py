"""Which actions are overdue, and which of them nobody has been told of."""

import json
from contextlib import suppress

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.monitoring.outbox import write_state
from railrel_pipeline.publishing.published import Published, Row

LISTED = 50
_OVERDUE = "FROM {actions} WHERE state = 'overdue' ORDER BY due_on, object, sheet, row"


def _key(action: Row) -> str:
    """Not its row or number, which change when the list is sorted. One that misses a new date is news again."""
    return json.dumps([action["object"], action["description"], action["device"], str(action["due_on"])])


class OverdueActions:
    def __init__(self, project: Project, published: Published) -> None:
        self._file = project.state / "reported_overdue.json"
        self._overdue = published.rows(_OVERDUE) if "actions" in published.tables else []

    def news(self) -> str:
        known = self._reported()
        actions = [action for action in self._overdue if _key(action) not in known]
        if not actions:
            return ""
        lines = [tr(f"Actions newly overdue: {len(actions)}.", f"Новых просроченных мероприятий: {len(actions)}.")]
        for action in actions[:LISTED]:
            whose = ", ".join(filter(None, [action["object"], action["unit"], action["owner"]]))
            due = tr(f"due {action['due_on']}", f"срок {action['due_on']}")
            lines.append(f"  {whose}: {action['description']} ({due})")
        if (rest := len(actions) - LISTED) > 0:
            lines.append(tr(f"  …and {rest} more; see the report.", f"  …и ещё {rest}; подробности в отчёте."))
        return "\n".join(lines)

    def mark_reported(self) -> None:
        write_state(self._file, list(map(_key, self._overdue)))

    def _reported(self) -> set[str]:
        with suppress(OSError, ValueError, TypeError):
            return set(json.loads(self._file.read_bytes()))
        return set()
