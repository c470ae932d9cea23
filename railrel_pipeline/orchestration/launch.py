"""Carry out a request of the command line through Dagster, in this process, so that the UI's history shows it."""

import sqlite3
import uuid

import dagster as dg
import sqlalchemy

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher
from railrel_pipeline.orchestration.assets import OP_NAME, table_assets
from railrel_pipeline.orchestration.execution import Caller
from railrel_pipeline.orchestration.history import claim, tidy_history
from railrel_pipeline.orchestration.home import is_damaged, open_instance
from railrel_pipeline.orchestration.jobs import JOB_NAME
from railrel_pipeline.orchestration.options import as_options
from railrel_pipeline.orchestration.resource import ProjectResource
from railrel_pipeline.settings.model import load_settings


def launch(project: Project, graph: Graph, request: Request, console: Watcher) -> None:
    """Raises UserError unless the run has published. A damaged home of Dagster is made anew, and the run repeated."""
    try:
        _execute(project, graph, Caller(request, console), check_home=False)
    except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError) as error:
        cause = getattr(error, "orig", error)
        if isinstance(cause, sqlite3.OperationalError):
            raise UserError(f"{project.dagster_home}: {cause}") from None
        _execute(project, graph, Caller(request, console), check_home=True)


def _execute(project: Project, graph: Graph, caller: Caller, *, check_home: bool) -> None:
    definitions = dg.Definitions(
        assets=[table_assets(graph, load_settings(project), caller)],
        jobs=[dg.define_asset_job(JOB_NAME)],
        resources={"project": ProjectResource(folder=str(project.root))},
        executor=dg.in_process_executor,
    )
    names, run_id = caller.request.names, str(uuid.uuid4())
    config = {
        "ops": {OP_NAME: {"config": as_options(caller.request)}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    with open_instance(project, thorough=check_home) as instance:
        tidy_history(project, instance)
        claim(project, run_id)
        result = definitions.resolve_job_def(JOB_NAME).execute_in_process(
            config,
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in names] if len(names) < len(graph.tables) else None,
            raise_on_error=False,
            run_id=run_id,
        )
    if caller.error:
        kept = tr("The run stopped; out/ is unchanged.", "Расчёт остановлен; папка out/ не изменена.")
        raise UserError(f"{caller.error}\n{kept}") from caller.error
    if not result.success:
        if not check_home and is_damaged(project, thorough=True):
            raise sqlite3.DatabaseError
        errors = (event.step_failure_data.error for event in result.get_step_failure_events())
        raise UserError("\n".join(error.to_string() for error in errors if error) or tr("interrupted", "прервано"))
