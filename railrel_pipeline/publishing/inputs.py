"""The files that results come from: their hashes, and how the project's files differ from them now."""

import hashlib
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.intake.listing import files_at, sha256, unreadable
from railrel_pipeline.publishing.manifest import FileRead, Manifest

SETTLED_NS = 2_000_000_000
"""Some file systems keep times to two seconds, so a younger file may be written again without its time changing."""
LISTED = 4


def file_status(path: Path) -> str:
    """Changes whenever the file is written or replaced. Empty if the file cannot be reached."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"


def age_ns(path: Path) -> int:
    """The time since the file was written or, with its old time kept, copied here."""
    status, now = path.stat(), time.time_ns()
    return min(abs(now - status.st_mtime_ns), abs(now - status.st_ctime_ns))


def hash_file(path: Path, known: FileRead | None = None) -> FileRead:
    """The file is read only if it may have changed since `known`."""
    status = file_status(path)
    if known and known.settled and known.status == status:
        return known
    try:
        settled = age_ns(path) >= SETTLED_NS
        return FileRead(sha256(path), path.stat().st_size, status, settled)
    except OSError as error:
        raise unreadable(path, error) from None


def _listed(paths: list[str]) -> str:
    return ", ".join(paths[:LISTED]) + (f", … (+{len(paths) - LISTED})" if len(paths) > LISTED else "")


@dataclass(frozen=True)
class InputChanges:
    """Files by their paths from the project's folder."""

    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unreadable: list[str] = field(default_factory=list)
    """A message for each folder or file that cannot be read now."""

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.unreadable)

    def lines(self) -> list[str]:
        headings = {
            "inbox/": tr("The inbox has changed since the publication", "Папка inbox изменилась после публикации"),
            "reference/": tr(
                "The reference files have changed since the publication", "Справочники изменились после публикации"
            ),
            "approved/": tr(
                "The approvals have changed since the publication", "Утверждённые нормы изменились после публикации"
            ),
            "models/": tr("The models have changed since the publication", "Папка models изменилась после публикации"),
        }
        kinds = {
            tr("added", "добавлено"): self.added,
            tr("changed", "изменено"): self.changed,
            tr("removed", "удалено"): self.removed,
        }
        lines = []
        for folder, heading in headings.items():
            inside = {kind: [path for path in paths if path.startswith(folder)] for kind, paths in kinds.items()}
            if parts := [f"{kind}: {_listed(paths)}" for kind, paths in inside.items() if paths]:
                lines.append(f"{heading} ({'; '.join(parts)}).")
        return lines + self.unreadable


def _differs(path: Path, read: FileRead) -> bool:
    return path.stat().st_size != read.size or hash_file(path, read).sha256 != read.sha256


def input_changes(project: Project, manifest: Manifest, tables: Iterable[str] | None = None) -> InputChanges:
    """How the project's files differ from those that the published tables, or these of them, were read from."""
    added, removed, changed, problems = set[str](), set[str](), set[str](), set[str]()
    for name in manifest.tables if tables is None else tables:
        entry = manifest.tables[name]
        try:
            now = {path: file for place in entry.places for path, file in files_at(project.root, place).items()}
            added |= now.keys() - entry.files_read.keys()
            removed |= entry.files_read.keys() - now.keys()
            changed |= {path for path, read in entry.files_read.items() if path in now and _differs(now[path], read)}
        except (UserError, OSError) as error:
            problems.add(str(error))
    return InputChanges(*map(sorted, (added, removed, changed, problems)))


def reachable_files(project: Project, places: Iterable[str]) -> dict[str, Path]:
    """The files of those places that can be listed."""
    files: dict[str, Path] = {}
    for place in places:
        with suppress(UserError, OSError):
            files |= files_at(project.root, place)
    return files


def inputs_state(project: Project) -> str:
    """Changes when an input comes, goes or grows, but not when someone opens one in Excel."""
    places = [f"inbox/{folder.name}/" for folder in project.inbox.glob("*")] + ["reference/", "models/"]
    files = reachable_files(project, sorted(places))
    size_and_time = {name: file_status(path).split()[:2] for name, path in files.items()}
    return hashlib.sha256(repr(size_and_time).encode()).hexdigest()[:20]
