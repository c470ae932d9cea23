"""The two kinds of run that the command line makes: an official one, and a what-if."""

from collections.abc import Sequence
from contextlib import closing
from datetime import date
from pathlib import Path

from railrel_pipeline.assets.discovery import project_graph
from railrel_pipeline.cli.console import Console
from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.runner import Request, run_tables
from railrel_pipeline.engine.selection import selected
from railrel_pipeline.engine.what_if import overridden_settings, parse_override, require_free
from railrel_pipeline.intake.listing import entries
from railrel_pipeline.monitoring.log import Log
from railrel_pipeline.monitoring.watch import LoggedWatcher, reporting_failure
from railrel_pipeline.orchestration.launch import Recorder
from railrel_pipeline.orchestration.observed import observed_run, plan_of
from railrel_pipeline.publishing.run_record import recorded_if_failed
from railrel_pipeline.settings.model import load_settings


def official(
    project: Project, recorder: Recorder, select: str | None, as_of: date | None, *, rebuild: bool, accept_loss: bool
) -> int:
    with reporting_failure(project, official=select is None), recorded_if_failed(project, select):
        settings, graph = load_settings(project), project_graph(project)
        names = list(graph.tables) if select is None else selected(graph, select)
        _require_inbox(project)
        request = Request(names, as_of, rebuild=rebuild, accept_loss=accept_loss)
        with closing(Console(names)) as console, closing(observed_run(graph, project, request, console)) as run:
            try:
                warning = recorder.record(plan_of(graph, settings, request), run)
            except UserError as error:
                kept = tr("The run stopped; out/ is unchanged.", "Расчёт остановлен; папка out/ не изменена.")
                raise UserError(f"{error}\n{kept}") from error
            if warning:
                Log(project).write(warning)
                console.say(warning)
    return 0


def what_if(
    project: Project, out: Path, sets: Sequence[str], as_of: date | None, *, rebuild: bool, accept_loss: bool
) -> int:
    """It is not recorded in Dagster, whose assets stand for the official tables."""
    with reporting_failure(project, official=False):
        overrides = dict(map(parse_override, sets))
        if len(overrides) < len(sets):
            raise UsageError(tr("--set names one setting twice.", "В --set один параметр задан дважды."))
        overridden_settings(project, overrides)
        require_free(project, out)
        _require_inbox(project)
        graph = project_graph(project)
        request = Request(list(graph.tables), as_of, overrides, rebuild, out, accept_loss)
        with closing(Console(list(graph.tables))) as console:
            for _ in run_tables(graph, project, request, LoggedWatcher(project, console, request, whole=True)):
                pass
    return 0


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
