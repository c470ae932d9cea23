"""archive/<name>/: one publication kept for good, with what it was computed from, and edition.json to vouch for it.

This is a stored format. A release may add a format, but must go on reading every earlier one.
"""

import hashlib
import json
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.manifest import Stamp
from railrel_pipeline.records.seals import record_checksum, sealed, text_checksum

FORMAT = 1
RECORD = "edition.json"
INPUTS = "inputs.csv"
_NAME = re.compile(r"\w([\w .,()№+-]{0,78}[\w)])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_TEXT_FILES = (".csv", ".json", ".toml", ".html", ".sql", ".txt")


def file_checksum(path: Path) -> str:
    if path.suffix.lower() in _TEXT_FILES:
        return text_checksum(path.read_bytes())
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def edition_names(project: Project) -> list[str]:
    return sorted(path.name for path in project.archive.glob("*") if path.is_dir() and not path.name.startswith("."))


def _spoilt(path: Path) -> UserError:
    return UserError(
        tr(
            f"{path} is missing, or has been changed since the edition was kept. Restore it from a backup.",
            f"Файл {path} отсутствует или изменён после сохранения выпуска. Восстановите его из резервной копии.",
        )
    )


def verify(folder: Path) -> dict[str, Any]:
    """The edition's record, once every file that it lists has proved unchanged."""
    try:
        record: dict[str, Any] = json.loads((folder / RECORD).read_bytes())
        newer, sound = record["format"] > FORMAT, record["checksum"] == record_checksum(record)
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        raise _spoilt(folder / RECORD) from None
    if newer:
        raise UserError(
            tr(
                f"{folder} was written by a later railrel; upgrade to open it.",
                f"Выпуск {folder} записан более новой версией railrel; обновите программу.",
            )
        )
    if not sound:
        raise _spoilt(folder / RECORD)
    for file, checksum in record["files"].items():
        if not (folder / file).is_file() or file_checksum(folder / file) != checksum:
            raise _spoilt(folder / file)
    return record


def open_edition(project: Project, name: str | None) -> Project:
    """The verified edition as a project to read; with no name, the project itself."""
    if name is None:
        return project
    names = edition_names(project)
    if name not in names:
        listed = ", ".join(names) or "—"
        raise UserError(
            tr(
                f"{project.archive} has no edition {name!r}. It has: {listed}.",
                f"В {project.archive} нет выпуска {name!r}. Есть: {listed}.",
            )
        )
    folder = project.archive / name
    verify(folder)
    return Project(folder, results=folder, is_edition=True)


def require_new_name(project: Project, name: str) -> None:
    """A name must be a folder's name on Windows too, where case does not count."""
    if not _NAME.fullmatch(name) or _WINDOWS_DEVICE.fullmatch(name):
        raise UsageError(
            tr(
                f"{name!r} cannot name an edition. Use up to 80 letters, digits, spaces and hyphens, as in 2018-03.",
                f"{name!r} не годится для имени выпуска. Допустимо до 80 букв, цифр, пробелов и дефисов: 2018-03.",
            )
        )
    for path in project.archive.glob("*"):
        if path.name.casefold() == name.casefold():
            raise UserError(
                tr(
                    f"{path} already exists, and an edition is never overwritten. Choose another name.",
                    f"Выпуск {path} уже есть, а выпуски не перезаписываются. Выберите другое имя.",
                )
            )


@contextmanager
def new_edition(project: Project, name: str, origin: Mapping[str, Any]) -> Iterator[Path]:
    """A folder to fill. It is sealed and takes its name on leaving, so the edition appears whole or not at all."""
    project.state.mkdir(exist_ok=True)
    with FileLock(project.state / "archive.lock"):
        require_new_name(project, name)
        draft = project.archive / ".draft"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        try:
            yield draft
            _seal(draft, {"format": FORMAT, "name": name, **origin})
            rename(draft, project.archive / name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _seal(folder: Path, record: Mapping[str, Any]) -> None:
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    files = {path.relative_to(folder).as_posix(): file_checksum(path) for path in paths}
    (folder / RECORD).write_bytes(sealed({**record, "files": files}))
    for path in (*paths, folder / RECORD):
        Stamp.seal(path)
