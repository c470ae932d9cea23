"""The project as a Dagster resource."""

import os
from pathlib import Path

import dagster as dg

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
    railrel.toml these are the defaults: the UI still opens, and each run reports the mistake."""
    if language := os.environ.get(LANGUAGE_VARIABLE):
        ask_for_language(language)
    try:
        return load_settings(project)
    except UserError:
        return Settings.model_validate({})
