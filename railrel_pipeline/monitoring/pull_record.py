"""How each source's last pull ended."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.project import Project
from railrel_pipeline.settings.model import Settings


@dataclass(frozen=True)
class PullRecord:
    source: str
    started_at: str
    state: str
    """succeeded or failed."""
    cause: str = ""
    warnings: list[str] = field(default_factory=list)


def _path(project: Project, source: str) -> Path:
    return project.state / f"last_pull_{source}.json"


def record_pull(project: Project, record: PullRecord) -> None:
    path = _path(project, record.source)
    draft = path.with_suffix(f".{os.getpid()}")
    with suppress(OSError):  # a full disk has already failed the pull, and that error is the one to show
        draft.write_text(json.dumps(asdict(record)), encoding="ascii")
        rename(draft, path)


def last_pulls(project: Project, settings: Settings) -> list[PullRecord]:
    records = []
    for name, source in settings.sources.items():
        with suppress(OSError, ValueError, TypeError):
            if source.database:
                records.append(PullRecord(**json.loads(_path(project, name).read_bytes())))
    return records
