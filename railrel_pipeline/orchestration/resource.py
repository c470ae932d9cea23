"""The project as a Dagster resource."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import dagster as dg

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import UserError, ask_for_language
from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.ui_server import LANGUAGE_VARIABLE
from railrel_pipeline.settings.model import Settings, load_settings


class ProjectResource(dg.ConfigurableResource):
    """The project's folder, with railrel.toml, inbox/ and out/."""

    folder: str

    @property
    def project(self) -> Project:
        return Project(Path(self.folder))


def shown_settings(project: Project) -> Settings:
    """The settings that the definitions are made from, which also select their language. With a mistake in
    railrel.toml these are the last sound ones: the schedule keeps its time, and each run reports the mistake."""
    if language := os.environ.get(LANGUAGE_VARIABLE):
        ask_for_language(language)
    kept = Project(project.state / "sound-settings")
    try:
        settings = load_settings(project)
    except (UserError, OSError):
        with suppress(UserError, OSError):
            if kept.settings_file.is_file():
                return load_settings(kept)
        return Settings.model_validate({})
    with suppress(OSError):
        kept.root.mkdir(exist_ok=True)  # fails in a folder that no run and no UI has used, which is left as it is
        if not project.settings_file.is_file():
            kept.settings_file.unlink()
        elif not kept.settings_file.is_file() or kept.settings_file.read_bytes() != project.settings_file.read_bytes():
            rename(Path(shutil.copy(project.settings_file, kept.root / str(os.getpid()))), kept.settings_file)
    return settings
