"""Dagster's home inside the project folder, shared by the command line and the UI. It holds only history, so one
that is damaged or half made is simply made anew."""

import json
import shutil
import sqlite3
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import dagster as dg
from dagster._core.instance import InstanceRef
from filelock import FileLock

from railrel_pipeline.core.project import Project

DATABASES = ("history/runs.db", "history/event_log.db", "schedules/schedules.db")
TICKS_KEPT_DAYS = 30
_SERIES = ".".join(dg.__version__.split(".")[:2])
"""Another series of Dagster may need other tables."""


def _config(home: Path) -> dict[str, object]:
    ticks = {"purge_after_days": TICKS_KEPT_DAYS}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "python_logs": {"python_log_level": "INFO"},  # keeps a run's hundreds of events off the terminal
        "event_log_storage": {
            "module": "railrel_pipeline.orchestration.event_log",
            "class": "PooledEventLog",
            "config": {"base_dir": str(home / "history")},
        },
        # A run says everything through the event log, and capturing its streams would start processes of its own.
        "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"},
        "retention": {"schedule": ticks, "sensor": {"purge_after_days": 2}},
    }


def _instance(home: Path) -> dg.DagsterInstance:
    """Dagster looks for dagster.yaml by a glob. Under a folder named with brackets it finds none, and quietly takes
    its defaults, telemetry included. So the configuration is handed to it."""
    return dg.DagsterInstance.from_ref(InstanceRef.from_dir(str(home), overrides=_config(home)))


def dagster_cli() -> None:
    """The `dagster` command, on the home of the project in RAILREL_PROJECT."""
    from dagster._cli import main

    dg.DagsterInstance.get = lambda: _instance(Project.locate().dagster_home)  # type: ignore[method-assign]
    main()


def home_identity(project: Project) -> str:
    """Written last, and different each time the home is made; empty where there is no finished home."""
    try:
        identity = (project.dagster_home / "identity").read_text(encoding="ascii", errors="replace")
    except OSError:
        return ""
    return identity if identity.startswith(f"{_SERIES} ") else ""


def is_damaged(project: Project, *, thorough: bool) -> bool:
    for name in DATABASES:
        path = project.dagster_home / name
        if not path.is_file():
            return True
        try:
            with closing(sqlite3.connect(path, timeout=60)) as con:
                if not con.execute("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'").fetchall():
                    return True
                if thorough and con.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]:
                    return True
        except sqlite3.OperationalError:  # a full disk or a missing right, which a new home would not mend
            raise
        except sqlite3.DatabaseError:
            return True
    return False


@contextmanager
def open_instance(project: Project, *, thorough: bool = False) -> Iterator[dg.DagsterInstance]:
    """Create the home where there is no sound one. Two processes must not create its databases at once."""
    home = project.dagster_home
    project.state.mkdir(parents=True, exist_ok=True)
    with FileLock(project.state / "dagster.lock"):
        new = not home_identity(project) or is_damaged(project, thorough=thorough)
        if new and home.exists():
            (home / "identity").unlink(missing_ok=True)
            shutil.rmtree(home)
        home.mkdir(exist_ok=True)
        path, text = home / "dagster.yaml", json.dumps(_config(home), indent=2).encode()  # JSON is YAML
        if not path.is_file() or path.read_bytes() != text:
            path.write_bytes(text)
        instance = _instance(home)
        if new:
            (home / "identity").write_text(f"{_SERIES} {uuid.uuid4()}", encoding="ascii")
    with instance:
        yield instance
