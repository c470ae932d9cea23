"""The two kinds of run that the command line makes: an official one, and a what-if."""

import json
from collections.abc import Sequence
from contextlib import closing
from datetime import date
from pathlib import Path
from typing import Any

from railrel_pipeline.assets.discovery import project_graph
from railrel_pipeline.cli.console import Console
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.selection import selected
from railrel_pipeline.engine.what_if import overridden_settings, parse_override, require_free
from railrel_pipeline.intake.listing import entries
from railrel_pipeline.monitoring.watch import reporting_failure
from railrel_pipeline.orchestration.jobs import JOB_NAME, PULL_JOB, WHAT_IF_JOB
from railrel_pipeline.orchestration.launch import launch
from railrel_pipeline.publishing.run_record import recorded_if_failed
from railrel_pipeline.settings.model import load_settings


def run(
    project: Project,
    as_of: date | None = None,
    select: str | None = None,
    rebuild: bool = False,
    accept_loss: bool = False,
    *,
    pull: bool = False,
) -> int:
    with reporting_failure(project, official=select is None), recorded_if_failed(project, select):
        if select is not None or not project.inbox.is_dir():
            load_settings(project)  # a mistake that stops a night is met in the job, so that the UI shows it
        graph = project_graph(project)
        names = list(graph.tables) if select is None else selected(graph, select)
        if not pull:
            _require_inbox(project)
    with closing(Console(names)) as console:
        try:
            job = PULL_JOB if pull else JOB_NAME
            launch(project, graph, job, _options(as_of, rebuild, accept_loss), console, names)
        except UserError as error:
            kept = tr("The run stopped; out/ is unchanged.", "Расчёт остановлен; папка out/ не изменена.")
            raise UserError(f"{error}\n{kept}") from error
    return 0


def what_if(
    project: Project, out: Path, sets: Sequence[str], as_of: date | None, *, rebuild: bool, accept_loss: bool
) -> int:
    with reporting_failure(project, official=False):
        overrides = dict(map(parse_override, sets))
        if len(overrides) < len(sets):
            raise UsageError(tr("--set names one setting twice.", "В --set один параметр задан дважды."))
        overridden_settings(project, overrides)
        require_free(project, out)
        _require_inbox(project)
        graph = project_graph(project)
    plain = json.loads(json.dumps(overrides, default=str))  # Dagster stores a date as text
    options = {**_options(as_of, rebuild, accept_loss), "out": str(out), "other_settings": plain}
    with closing(Console(list(graph.tables))) as console:
        launch(project, graph, WHAT_IF_JOB, options, console, list(graph.tables))
    return 0


def _options(as_of: date | None, rebuild: bool, accept_loss: bool) -> dict[str, Any]:
    return {"as_of": as_of.isoformat() if as_of else "", "rebuild": rebuild, "accept_loss": accept_loss}


def _require_inbox(project: Project) -> None:
    if not entries(project.inbox) and not project.inbox.is_dir():
        raise UserError(
            tr(
                f"{project.root} has no inbox folder. Create it with `railrel init`, then put a summary table in "
                "inbox/summary, or a register in inbox/objects and exports in inbox/kasant and the folders beside it.",
                f"В {project.root} нет папки inbox. Создайте её командой `railrel init` и положите сводную таблицу в "
                "inbox/summary либо реестр в inbox/objects, а выгрузки — в inbox/kasant и соседние папки.",
            )
        )
