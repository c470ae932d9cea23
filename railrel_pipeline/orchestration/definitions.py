"""A project's assets, jobs, schedule and sensor. The UI and the command line both execute these."""

import dagster as dg

from railrel_pipeline.assets.discovery import project_graph
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.orchestration import jobs
from railrel_pipeline.orchestration.assets import system_specs, table_assets
from railrel_pipeline.orchestration.caller import Caller
from railrel_pipeline.orchestration.pulls import pull_assets
from railrel_pipeline.orchestration.resource import ProjectResource, shown_settings


def project_definitions(project: Project, graph: Graph | None = None, caller: Caller | None = None) -> dg.Definitions:
    settings = shown_settings(project)
    graph, caller = graph or project_graph(project), caller or Caller()
    pulls = pull_assets(settings, caller)
    builds = [jobs.all_tables_job(graph), *([jobs.pull_and_build_job()] if pulls else [])]
    return dg.Definitions(
        assets=[*system_specs(graph), *pulls, table_assets(graph, settings, caller)],
        resources={"project": ProjectResource(folder=str(project.root))},
        jobs=[*builds, jobs.main_chain_job(), jobs.what_if_job(graph, settings, caller)],
        schedules=[jobs.nightly_schedule(builds[-1], settings)],
        sensors=[jobs.inbox_sensor()],
        executor=dg.in_process_executor,
    )
