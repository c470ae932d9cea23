"""Dagster's definitions for one project."""

import dagster as dg

from railrel_pipeline.engine.dagster_assets import system_specs, table_assets
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.project import Project

JOB_NAME = "all_tables"


def project_definitions(graph: Graph, project: Project, watcher: Watcher) -> dg.Definitions:
    job = dg.define_asset_job(JOB_NAME, description="Build every table and report, and publish them in out/.")
    return dg.Definitions(
        assets=[*system_specs(graph), table_assets(graph, project, watcher)],
        jobs=[job],
        executor=dg.in_process_executor,
    )
