"""Keep Dagster's history true and bounded: fail the runs whose process has died, and delete the oldest.

Dagster cannot tell that a run on a command line, or one that it launched locally, was killed. So each run holds a
lock of its own for as long as its process lives.
"""

import sqlite3
import time
from contextlib import suppress
from pathlib import Path

import dagster as dg
import sqlalchemy
from filelock import FileLock

from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.home import is_damaged
from railrel_pipeline.orchestration.private import delete_leftovers
from railrel_pipeline.publishing.run_record import is_held

RUNS_KEPT = 60
STARTUP_S = 300
"""How long a run that the UI launched may take to claim its lock."""
UNDER_WAY = [
    dg.DagsterRunStatus.NOT_STARTED,
    dg.DagsterRunStatus.STARTING,
    dg.DagsterRunStatus.STARTED,
    dg.DagsterRunStatus.CANCELING,
]

_claims: dict[Path, FileLock] = {}


def _claim_file(project: Project, run_id: str) -> Path:
    return project.state / "alive" / run_id


def claim(project: Project, run_id: str) -> None:
    """Mark this run as alive until the process ends."""
    path = _claim_file(project, run_id)
    if path in _claims:
        return
    with suppress(OSError):  # the history is never worth a run
        path.parent.mkdir(parents=True, exist_ok=True)
        _claims[path] = FileLock(path, thread_local=False)
        _claims[path].acquire()
        path.with_suffix(".claimed").touch()  # on Windows the lock's own file goes when it is released


def fail_dead_runs(project: Project, instance: dg.DagsterInstance) -> None:
    for record in instance.get_run_records(dg.RunsFilter(statuses=UNDER_WAY)):
        path = _claim_file(project, record.dagster_run.run_id)
        due = path.with_suffix(".claimed").exists() or time.time() - record.update_timestamp.timestamp() > STARTUP_S
        if due and not is_held(path) and (run := instance.get_run_by_id(path.name)) and not run.is_finished:
            instance.report_run_failed(run, "The process of this run has died. The next run recovers by itself.")


def delete_old_runs(project: Project, instance: dg.DagsterInstance) -> None:
    old = [run for run in map(instance.get_run_by_id, instance.get_run_ids()[RUNS_KEPT:]) if run and run.is_finished]
    for run in old:
        instance.delete_run(run.run_id)
    if old:
        delete_leftovers(project.dagster_home, old)
    for path in project.state.glob("alive/*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > STARTUP_S and not is_held(path.with_suffix("")):
                path.unlink()
                path.with_suffix("").unlink(missing_ok=True)


def tidy_history(project: Project, instance: dg.DagsterInstance) -> None:
    with FileLock(project.state / "dagster.lock"):
        fail_dead_runs(project, instance)
        delete_old_runs(project, instance)


def tidy_if_possible(project: Project, instance: dg.DagsterInstance) -> bool:
    """False if the history has proved damaged. A passing fault, such as a full disk, is left to the next try."""
    try:
        tidy_history(project, instance)
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError, OSError):
        with suppress(sqlite3.OperationalError):
            return not is_damaged(project, thorough=True)
    return True
