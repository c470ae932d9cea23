"""approved/<year>-v<version>/: sheets of norms, and approval.json with their origin and checksums.

This is a stored format. A release may add a format, but must go on reading every earlier one.
"""

import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.manifest import Stamp
from railrel_pipeline.records.approvals.sheets import column_kinds, read_sheet, write_sheet
from railrel_pipeline.records.seals import record_checksum, sealed, text_checksum

FORMAT = 2
RECORD = "approval.json"
NORMS, DERIVATION, FITS, INPUTS = "norms.csv", "derivation.csv", "fits.csv", "inputs.csv"
LEVELS, REGISTER = "levels.csv", "register.csv"
"""Since format 2."""
_FOLDER = re.compile(r"([0-9]{4})-v([1-9][0-9]*)")


def _spoilt(path: Path) -> UserError:
    return UserError(
        tr(
            f"{path} is missing, or has been changed since it was approved. Restore it from a backup; or move its "
            "folder out of approved/, run, and approve the year anew.",
            f"Файл {path} отсутствует или изменён после утверждения. Восстановите его из резервной копии либо "
            "уберите его папку из approved/, выполните расчёт и утвердите год заново.",
        )
    )


@dataclass(frozen=True)
class Approval:
    year: int
    version: int
    folder: Path
    record: dict[str, Any]

    def has(self, file: str) -> bool:
        return file in self.record["files"]

    def content(self, file: str) -> bytes:
        path = self.folder / file
        content = path.read_bytes() if path.is_file() else b""
        if text_checksum(content) != self.record["files"][file]["sha256"]:
            raise _spoilt(path)
        return content

    def rows(self, file: str) -> Iterator[dict[str, Any]]:
        return read_sheet(self.content(file), self.record["files"][file]["columns"])


def folder_of(project: Project, year: int, version: int) -> Path:
    return project.approved / f"{year}-v{version}"


def latest_versions(project: Project) -> dict[int, int]:
    names = filter(None, (_FOLDER.fullmatch(path.name) for path in project.approved.glob("*")))
    return dict(sorted((int(name[1]), int(name[2])) for name in names))


def strays(project: Project) -> list[Path]:
    """Approvals that have been moved or renamed, and so are not in force."""
    folders = sorted(path.parent for path in project.approved.rglob(RECORD))
    placed = [folder for folder in folders if folder.parent == project.approved and _FOLDER.fullmatch(folder.name)]
    return [folder for folder in folders if folder not in placed and not folder.name.startswith(".")]


def open_approval(project: Project, year: int, version: int) -> Approval:
    """Every one of its files is verified."""
    folder = folder_of(project, year, version)
    try:
        record = json.loads((folder / RECORD).read_bytes())
        newer = record["format"] > FORMAT
        sound = record["checksum"] == record_checksum(record) and (record["year"], record["version"]) == (year, version)
    except (FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        raise _spoilt(folder / RECORD) from None
    if newer:
        cause = tr("written by a later railrel; upgrade", "записан более новой версией railrel; обновите программу")
        raise UserError(f"{folder / RECORD}: {cause}")
    if not sound:
        raise _spoilt(folder / RECORD)
    approval = Approval(year, version, folder, record)
    for file in record["files"]:
        approval.content(file)
    return approval


def approvals_in_force(project: Project) -> list[Approval]:
    return [open_approval(project, year, version) for year, version in latest_versions(project).items()]


def save_approval(
    project: Project, year: int, version: int, origin: Mapping[str, Any], sheets: Mapping[str, Sequence[dict[str, Any]]]
) -> Path:
    """The folder appears whole or not at all. The caller keeps other approvers out."""
    contents = {file: write_sheet(rows) for file, rows in sheets.items()}
    files = {file: {"sha256": text_checksum(contents[file]), "columns": column_kinds(sheets[file])} for file in sheets}
    record = {"format": FORMAT, "year": year, "version": version, **origin, "files": files}
    contents[RECORD] = sealed(record)
    draft, folder = project.approved / ".draft", folder_of(project, year, version)
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(parents=True)
    try:
        for file, content in contents.items():
            (draft / file).write_bytes(content)
            Stamp.seal(draft / file)
        rename(draft, folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder
