"""What `dagster dev -w workspace.yaml` and `railrel ui` load: the project in RAILREL_PROJECT, else this folder."""

from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.definitions import project_definitions

defs = project_definitions(Project.locate())
