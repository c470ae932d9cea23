"""Execute one of the project's jobs for the command line, in this process."""

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

import dagster as dg

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Watcher
from railrel_pipeline.monitoring.log import Log
from railrel_pipeline.orchestration.caller import Caller
from railrel_pipeline.orchestration.definitions import project_definitions
from railrel_pipeline.orchestration.history import tidy_history
from railrel_pipeline.orchestration.home import open_instance
from railrel_pipeline.orchestration.options import OP_NAME
from railrel_pipeline.orchestration.private import give_runs_an_origin
from railrel_pipeline.orchestration.ui_server import LOCATION

_SILENT = {"console": {"config": {"log_level": "CRITICAL"}}}


def launch(
    project: Project, graph: Graph, job_name: str, options: dict[str, Any], watcher: Watcher, names: Collection[str]
) -> None:
    """Raises what stopped the work. A history that cannot be written is only a warning."""
    caller = Caller(watcher)
    with suppress(OSError):
        project.state.mkdir(exist_ok=True)
    definitions = project_definitions(project, graph, caller)
    config = {"ops": {OP_NAME: {"config": options}}, "loggers": _SILENT}
    selection = [dg.AssetKey(name) for name in names] if len(names) < len(graph.tables) else None
    # The UI runs a selection under no job's name, so that it does not pass for the last night.
    job = definitions.resolve_implicit_global_asset_job_def() if selection else definitions.resolve_job_def(job_name)

    def execute(instance: dg.DagsterInstance | None) -> None:
        try:
            job.execute_in_process(config, instance, asset_selection=selection)
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
        except Exception:
            if caller.error is None:
                raise

    trouble = _with_history(project, caller, execute)
    if not caller.finished:
        execute(None)
    if trouble:
        warning = tr(
            f"Warning: the Dagster UI will not show this run in full, as {project.dagster_home} failed: {trouble}",
            f"Внимание: интерфейс Dagster не покажет этот расчёт полностью из-за сбоя в {project.dagster_home}: "
            f"{trouble}",
        )
        Log(project).write(warning)
        watcher.say(warning)
    if caller.error:
        raise caller.error


def _with_history(project: Project, caller: Caller, execute: Callable[[dg.DagsterInstance], None]) -> Exception | None:
    """Returns what kept the run from the history. A damaged home is made anew, for this run if it has not begun."""
    trouble = None
    for mending in (False, True):
        try:
            with open_instance(project, thorough=mending) as instance:
                if caller.finished:
                    break
                tidy_history(project, instance)
                give_runs_an_origin(instance, LOCATION)
                execute(instance)
                return None
        except Exception as error:  # the work's own errors are kept by the caller, so this is the history's
            trouble = getattr(error, "orig", error)
    return trouble
