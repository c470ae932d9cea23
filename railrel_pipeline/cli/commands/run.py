"""`railrel run`: materialise through Dagster, in this process."""

import difflib
import re
import sqlite3
import uuid
from argparse import Namespace
from datetime import date

import dagster as dg
import sqlalchemy

from railrel_pipeline.assets.discovery import project_graph
from railrel_pipeline.cli.console import Console
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.orchestration.assets import OP_NAME
from railrel_pipeline.orchestration.history import claim, tidy_history
from railrel_pipeline.orchestration.home import is_damaged, open_instance
from railrel_pipeline.orchestration.jobs import JOB_NAME, project_definitions
from railrel_pipeline.publishing.run_record import recorded_if_failed
from railrel_pipeline.settings.model import load_settings


def main(project: Project, args: Namespace) -> int:
    return run(project, args.as_of, args.select, args.rebuild)


def run(project: Project, as_of: date | None = None, select: str | None = None, rebuild: bool = False) -> int:
    with recorded_if_failed(project, select):
        load_settings(project)
        graph = project_graph(project)
        names = list(graph.tables) if select is None else selected(graph, select)
        _require_inbox(project)
        options = {"as_of": as_of and as_of.isoformat(), "rebuild": rebuild}
        try:
            _materialise(project, graph, names, options, check_home=False)
        except (sqlalchemy.exc.DatabaseError, sqlite3.DatabaseError) as error:
            cause = getattr(error, "orig", error)
            if isinstance(cause, sqlite3.OperationalError):
                raise UserError(f"{project.dagster_home}: {cause}") from None
            _materialise(project, graph, names, options, check_home=True)
    return 0


def _require_inbox(project: Project) -> None:
    if not project.inbox.is_dir():
        raise UserError(
            tr(
                f"{project.root} has no inbox folder. Create it with `railrel init`, then put a summary table in "
                "inbox/summary, or a register in inbox/objects and exports in inbox/kasant and the folders beside it.",
                f"В {project.root} нет папки inbox. Создайте её командой `railrel init` и положите сводную таблицу в "
                "inbox/summary либо реестр в inbox/objects, а выгрузки — в inbox/kasant и соседние папки.",
            )
        )


def _materialise(project: Project, graph: Graph, names: list[str], options: object, *, check_home: bool) -> None:
    console, run_id = Console(names), str(uuid.uuid4())
    job = project_definitions(graph, project, console).resolve_job_def(JOB_NAME)
    with open_instance(project, thorough=check_home) as instance:
        tidy_history(project, instance)
        claim(project, run_id)
        result = job.execute_in_process(
            {"ops": {OP_NAME: {"config": options}}, "loggers": {"console": {"config": {"log_level": "CRITICAL"}}}},
            instance=instance,
            asset_selection=[dg.AssetKey(name) for name in names] if len(names) < len(graph.tables) else None,
            raise_on_error=False,
            run_id=run_id,
        )
    if console.error:
        kept = tr("The run stopped; out/ is unchanged.", "Расчёт остановлен; папка out/ не изменена.")
        raise UserError(f"{console.error}\n{kept}")
    if not result.success:
        if not check_home and is_damaged(project, thorough=True):
            raise sqlite3.DatabaseError
        errors = (event.step_failure_data.error for event in result.get_step_failure_events())
        raise UserError("\n".join(error.to_string() for error in errors if error) or tr("interrupted", "прервано"))


def selected(graph: Graph, select: str) -> list[str]:
    """NAME, NAME+ or NAME* with all that follows, +NAME or *NAME with all it needs; a stage stands for its tables."""
    found: set[str] = set()
    for item in re.findall(r"[^\s,]+", select) or [""]:
        name = item.strip("+*")
        stage = name.removeprefix("group:")
        names = [name] if name in graph.tables else [t.name for t in graph.tables.values() if t.stage == stage]
        if item == "*":
            names = list(graph.tables)
        if not names:
            near = ", ".join(difflib.get_close_matches(name, graph.tables) or graph.tables)
            raise UsageError(tr(f"--select: no asset {name!r}; try {near}", f"--select: нет {name!r}; есть {near}"))
        found.update(graph.upstream(names) if item[0] in "+*" else names)
        found.update(graph.downstream(names) if item[-1] in "+*" else names)
    return [name for name in graph.tables if name in found]
