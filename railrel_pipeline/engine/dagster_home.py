"""Dagster's home inside the project folder, shared by the command line and the UI."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
from filelock import FileLock

from railrel_pipeline.project import Project


def _config(home: Path) -> dict[str, object]:
    return {
        "telemetry": {"enabled": False},
        "event_log_storage": {
            "module": "railrel_pipeline.engine.event_log",
            "class": "PooledEventLog",
            "config": {"base_dir": str(home / "history")},
        },
    }


@contextmanager
def open_instance(project: Project) -> Iterator[dg.DagsterInstance]:
    """Create the home where there is none. Two processes must not create its databases at once."""
    home = project.dagster_home
    home.mkdir(parents=True, exist_ok=True)
    with FileLock(home / "setup.lock"):
        path, text = home / "dagster.yaml", json.dumps(_config(home), indent=2)  # JSON is YAML
        if not path.is_file() or path.read_text(encoding="utf-8") != text:
            path.write_text(text, encoding="utf-8")
        instance = dg.DagsterInstance.from_config(str(home))
    with instance:
        yield instance
