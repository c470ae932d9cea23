"""Dagster's home inside the project folder, shared by the command line and the UI. It holds only history, so one
that is damaged or half made is simply made anew."""

import glob
import json
import re
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import dagster as dg
from filelock import FileLock

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration import private

DATABASES = ("history/runs.db", "history/event_log.db", "schedules/schedules.db")
TICKS_KEPT_DAYS = 30
_SERIES = ".".join(dg.__version__.split(".")[:2])
"""Another series of Dagster may need other tables."""


def _config(home: Path) -> dict[str, object]:
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "python_logs": {"python_log_level": "INFO"},  # keeps a run's hundreds of events off the terminal
        **private.storage_config(home),
        # A run says everything through the event log, and capturing its streams would start processes of its own.
        "compute_logs": {"module": "dagster._core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"},
        "retention": {"schedule": {"purge_after_days": TICKS_KEPT_DAYS}, "sensor": {"purge_after_days": 2}},
    }


def _require_usable_path(home: Path) -> None:
    if re.search(r"\?|%[0-9A-Fa-f]{2}", str(home)) and not private.are_present(private.QUOTING_NEEDS):
        raise UserError(
            tr(
                f"Dagster {dg.__version__} cannot keep its history in {home}. Take % and ? out of the folders' names.",
                f"Dagster {dg.__version__} не может хранить историю в {home}. Уберите % и ? из имён папок.",
            )
        )


@contextmanager
def findable_home(project: Project) -> Iterator[Path]:
    """A folder to give to Dagster's commands as DAGSTER_HOME. They look for dagster.yaml by a glob, so under a folder
    named with brackets they find none, and quietly take their defaults. There a copy is put in a temporary folder; it
    names the databases of the real home."""
    home = project.dagster_home
    if glob.escape(str(home)) == str(home):
        yield home
        return
    with tempfile.TemporaryDirectory(prefix="railrel-", ignore_cleanup_errors=True) as folder:
        shutil.copy(home / "dagster.yaml", folder)
        yield Path(folder)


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
    _require_usable_path(home)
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
        # Despite its name, this neither makes nor deletes the folder. It takes the configuration as it is given.
        instance = dg.DagsterInstance.local_temp(str(home), overrides=_config(home))
        if new:
            (home / "identity").write_text(f"{_SERIES} {uuid.uuid4()}", encoding="ascii")
    with instance:
        yield instance
