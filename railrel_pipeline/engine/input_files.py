"""The project's files as a run meets them: waited for while they change, hashed, and checked again at the end."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.table import Build
from railrel_pipeline.intake.ledger import Entry, entries
from railrel_pipeline.intake.listing import files_at
from railrel_pipeline.publishing.inputs import age_ns, file_status, hash_file, reachable_files
from railrel_pipeline.publishing.manifest import FileRead

QUIET_S = 2.0
"""A file that has not changed for this long is taken to be finished."""
PATIENCE_S = 10.0
_POLL_S = 0.1


def _youngest_s(paths: Iterable[Path]) -> float:
    ages = [QUIET_S]
    for path in paths:
        with suppress(OSError):
            ages.append(age_ns(path) / 1e9)
    return min(ages)


def wait_for_writers(project: Project, places: list[str], say: Callable[[str], None]) -> None:
    """Return once no file has changed for `QUIET_S`. Files that go on changing for `PATIENCE_S` stop the run."""
    files = reachable_files(project, places)
    seen = {name: file_status(path) for name, path in files.items()}
    started = time.monotonic()
    quiet_at, told = started + QUIET_S - _youngest_s(files.values()), False
    while time.monotonic() < quiet_at:
        time.sleep(_POLL_S)
        now = {name: file_status(path) for name, path in reachable_files(project, places).items()}
        if not (changing := [name for name in now if now[name] != seen.get(name)]):
            continue
        if time.monotonic() - started > PATIENCE_S:
            raise still_written(changing[0])
        if not told:
            say(tr(f"{changing[0]} is being written; waiting.", f"Файл {changing[0]} ещё записывается; ожидание."))
        seen, quiet_at, told = now, time.monotonic() + QUIET_S, True


def still_written(name: object) -> UserError:
    return UserError(
        tr(
            f"{name} is still being written: it changed during the run. Run again when the file is complete.",
            f"Файл {name} ещё записывается: он изменился во время расчёта. Повторите расчёт, когда запись закончится.",
        )
    )


def hash_places(project: Project, places: Iterable[str], known: Mapping[str, FileRead]) -> dict[str, FileRead]:
    """Every file of these places. One that is as it was when `known` was noted is not read again."""
    files = {name: path for place in places for name, path in files_at(project.root, place).items()}
    return {name: hash_file(path, known.get(name)) for name, path in files.items()}


def files_of(build: Build, source: str, *, anew: bool = False) -> list[Entry]:
    """A source's files in the ledger, by name. A run fetches them once, and `anew` when it has changed them."""
    key = f"ledger {source}"
    if anew or key not in build.memo:
        build.memo[key] = entries(build.con, source)
    return build.memo[key]


def require_unchanged(project: Project, places: Iterable[str], read: Mapping[str, FileRead]) -> None:
    """A writer that paused for longer than `QUIET_S` shows itself here."""
    files = {name: path for place in places for name, path in files_at(project.root, place).items()}
    for name, was in read.items():
        if name not in files or (
            file_status(files[name]) != was.status and hash_file(files[name]).sha256 != was.sha256
        ):
            raise still_written(name)
