"""Dagster's home inside the project folder, shared by the command line and the UI."""

from pathlib import Path

from railrel_pipeline.project import Project

CONFIG = """\
telemetry:
  enabled: false
"""


def prepare_home(project: Project) -> Path:
    project.dagster_home.mkdir(parents=True, exist_ok=True)
    (project.dagster_home / "dagster.yaml").write_text(CONFIG, encoding="utf-8")
    return project.dagster_home
