"""What `dagster dev -w workspace.yaml` and `railrel ui` load: the project in RAILREL_PROJECT, else this folder."""

import dagster as dg

from railrel_pipeline.assets.discovery import project_graph
from railrel_pipeline.core.project import Project
from railrel_pipeline.orchestration.assets import system_specs, table_assets
from railrel_pipeline.orchestration.jobs import all_tables_job, inbox_sensor, nightly_schedule, pull_and_build_job
from railrel_pipeline.orchestration.pulls import pull_assets
from railrel_pipeline.orchestration.resource import ProjectResource, shown_settings


def project_definitions(project: Project) -> dg.Definitions:
    settings = shown_settings(project)
    graph = project_graph(project)
    pulls = pull_assets(settings)
    all_tables = all_tables_job(graph)
    every_night = pull_and_build_job() if pulls else all_tables
    return dg.Definitions(
        assets=[*system_specs(graph), *pulls, table_assets(graph, settings)],
        resources={"project": ProjectResource(folder=str(project.root))},
        jobs=[all_tables, every_night] if pulls else [all_tables],
        schedules=[nightly_schedule(every_night, settings)],
        sensors=[inbox_sensor()],
        executor=dg.in_process_executor,
    )


defs = project_definitions(Project.locate())
