"""The notices that have yet to reach someone, each in a file of `.railrel/outbox/`."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from uuid import uuid4

from railrel_pipeline.core.files import patiently, rename
from railrel_pipeline.core.project import Project


@dataclass
class Notice:
    subject: str
    body: str
    made_at: str = field(default_factory=lambda: datetime.now(UTC).isoformat())
    name: str = field(default_factory=lambda: uuid4().hex)
    delivered: list[str] = field(default_factory=list)
    """Those who have it. It is owed to whoever else the settings name, so a mended address gets it too."""
    causes: dict[str, str] = field(default_factory=dict)
    """Why the last attempt failed, by address or program."""


def write_state(path: Path, value: object) -> None:
    """As JSON, and never half written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    try:
        draft.write_text(json.dumps(value), encoding="ascii")
        rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)


class Outbox:
    def __init__(self, project: Project) -> None:
        self.folder = project.state / "outbox"

    def waiting(self) -> list[Notice]:
        """The oldest first."""
        notices = []
        for path in self.folder.glob("*.json"):
            with suppress(OSError, ValueError, TypeError):
                notices.append(Notice(**json.loads(path.read_bytes())))
        return sorted(notices, key=lambda notice: notice.made_at)

    def keep(self, notice: Notice) -> bool:
        """False if it cannot be written. A notice of a full disk must still go out."""
        try:
            write_state(self.folder / f"{notice.name}.json", asdict(notice))
        except OSError:
            return False
        return True

    def remove(self, notice: Notice) -> None:
        with suppress(OSError):
            patiently((self.folder / f"{notice.name}.json").unlink)
