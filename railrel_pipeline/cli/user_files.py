"""Files that a command writes where the user asks."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.own_places import own_place
from railrel_pipeline.core.project import Project


def outside_project_folders(project: Project, given: str | Path) -> Path:
    """A file in the project's own places would replace what it keeps, be read as an input, or be taken for damage."""
    path = Path(given).expanduser()
    if place := own_place(project, path):
        raise UsageError(
            tr(
                f"writing {given} would change {place}, which is railrel's own; choose another place",
                f"запись в {given} затронула бы служебные файлы проекта ({place}); выберите другое место",
            )
        )
    return path.resolve()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write, which then takes the place of `path`. So the file is never seen half written."""
    if path.is_dir():
        raise UsageError(tr(f"{path} is a folder; name a file", f"{path} — это папка; укажите файл"))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield draft
        rename(draft, path)
    except PermissionError:
        raise UserError(
            tr(
                f"{path} cannot be written: it is open in another program, or you may not write there",
                f"не удаётся записать {path}: файл открыт в другой программе или нет прав на запись",
            )
        ) from None
    finally:
        if draft.exists():
            draft.unlink()
