"""The lock that makes runs take turns, and the record of how the last one ended."""

import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UsageError, UserError
from railrel_pipeline.core.project import Project


@dataclass(frozen=True)
class RunRecord:
    started_at: str
    state: str
    """running, succeeded, failed or interrupted."""
    selected: list[str]
    """Empty for a run of everything."""
    cause: str = ""


def is_held(path: Path) -> bool:
    """Whether a living process holds this lock. The system frees a lock when its process dies."""
    try:
        with FileLock(path, blocking=False):
            return False
    except Timeout:
        return True


def _lock_file(project: Project) -> Path:
    return project.state / "run.lock"


@contextmanager
def run_lock(project: Project, on_wait: Callable[[], None] = lambda: None) -> Iterator[None]:
    project.state.mkdir(parents=True, exist_ok=True)
    lock = FileLock(_lock_file(project), thread_local=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _path(project: Project, partial: bool) -> Path:
    """An analyst's partial run must not hide that the night's failed."""
    return project.state / ("last_partial_run.json" if partial else "last_run.json")


def _write(project: Project, record: RunRecord) -> None:
    path, text = _path(project, bool(record.selected)), json.dumps(asdict(record), ensure_ascii=False).encode()
    new = path.with_suffix(f".{os.getpid()}")
    try:
        new.write_bytes(text)
        rename(new, path)
    except OSError:  # a full disk still has room in the old file, and Windows lets a file being read be written
        with suppress(OSError):
            new.unlink(missing_ok=True)
            with path.open("r+b") as file:
                file.write(text)
                file.truncate()


@contextmanager
def recorded(project: Project, selected: Sequence[str]) -> Iterator[None]:
    """For the holder of the lock."""
    record = RunRecord(datetime.now(UTC).isoformat(), "running", list(selected))
    _write(project, record)
    try:
        yield
    except Exception as error:
        cause = str(error) if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
        _write(project, replace(record, state="failed", cause=cause))
        raise
    except BaseException:
        _write(project, replace(record, state="interrupted"))
        raise
    _write(project, replace(record, state="succeeded"))


@contextmanager
def recorded_if_failed(project: Project, select: str | None = None) -> Iterator[None]:
    """Record what stops a run before it can record anything itself, such as a mistake in railrel.toml."""
    started_at = datetime.now(UTC).isoformat()
    try:
        yield
    except (UserError, OSError) as error:
        if not isinstance(error, UsageError) and all(run.started_at < started_at for run in _read(project)):
            if project.inbox.is_dir():
                project.state.mkdir(exist_ok=True)
            _write(project, RunRecord(started_at, "failed", [select] if select else [], str(error)))
        raise


def _read(project: Project) -> list[RunRecord]:
    runs: list[RunRecord] = []
    for partial in (False, True):
        with suppress(OSError, ValueError, TypeError):
            run = RunRecord(**json.loads(_path(project, partial).read_bytes()))
            runs += [run] if not runs or run.started_at > runs[0].started_at else []
    return runs


def last_runs(project: Project) -> list[RunRecord]:
    """The last run of everything, and the last partial run if it came later. A killed run counts as interrupted."""
    runs = _read(project)
    if not any(run.state == "running" for run in runs):
        return runs
    alive = True
    with suppress(OSError):  # a reader may have no right to the lock
        alive = is_held(_lock_file(project))
    runs = _read(project)
    return [
        replace(run, state="interrupted") if run.state == "running" and not (alive and run is runs[-1]) else run
        for run in runs
    ]
