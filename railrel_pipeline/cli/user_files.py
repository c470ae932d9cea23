"""Files that a command writes where the user asks."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project

_OWN_FOLDERS = ("inbox", "reference", "approved", "archive", "models", "out", ".railrel")


def outside_project_folders(project: Project, given: str | Path) -> Path:
    """A run would read a file in these folders as an input, or would take it for damage."""
    path = Path(given).expanduser().resolve()
    for name in _OWN_FOLDERS:
        if path.is_relative_to((project.root / name).resolve()):
            raise UsageError(
                tr(
                    f"{given} lies in the project's own folder {name}/; choose another place",
                    f"{given} находится в служебной папке проекта {name}/; выберите другое место",
                )
            )
    return path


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
