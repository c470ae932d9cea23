"""One run: build the chosen tables in order under the project's lock, and publish them if all is well."""

from collections.abc import Collection, Generator, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection, Warehouse, discard_warehouse, is_damage, open_warehouse
from railrel_pipeline.engine.as_of import choose_date
from railrel_pipeline.engine.builder import Outcome, build_table
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.parquet import Drafts
from railrel_pipeline.engine.publish import publish
from railrel_pipeline.engine.table import Build
from railrel_pipeline.engine.workers import build_side_by_side, table_workers
from railrel_pipeline.publishing.exchange import Handover
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.publishing.run_record import recorded, run_lock
from railrel_pipeline.settings.model import Settings, load_settings


@dataclass(frozen=True)
class Request:
    names: Collection[str]
    as_of: date | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """Settings that replace those of railrel.toml for this run."""
    rebuild: bool = False
    out: Path | None = None
    """The folder of a what-if, which leaves out/ as it is."""
    accept_loss: bool = False
    """Publish although a source that had rows now has none."""


class Watcher:
    """Hears how a run goes. The command line prints it; a run from the UI has Dagster's own log."""

    def say(self, message: str) -> None:
        pass

    def built(self, outcome: Outcome) -> None:
        pass

    def published(self, build: Build) -> None:
        """Called while the warehouse is still open."""

    def stopped(self, error: UserError) -> None:
        pass


def run_tables(
    graph: Graph, project: Project, request: Request, watcher: Watcher
) -> Generator[tuple[Build, Outcome], None, None]:
    """Yield each table as it is built, once. If the warehouse proves damaged on the way, start again without it."""
    names = [name for name in graph.tables if name in request.names]
    waiting = tr("Another run is under way; waiting for it.", "Идёт другой расчёт; ожидание.")
    with (
        run_lock(project, lambda: watcher.say(waiting)),
        recorded(project, names if len(names) < len(graph.tables) else []),
    ):
        settings = load_settings(project, request.overrides)
        Handover(project.out).recover()
        seen: set[str] = set()
        for last_try in (False, True):
            try:
                with (
                    open_warehouse(project, settings.memory_limit_mb) as warehouse,
                    closing(Drafts(warehouse.con, project.state / "drafts")) as drafts,
                ):
                    for build, outcome in _run(graph, project, request, watcher, settings, warehouse, drafts):
                        if outcome.built.name not in seen:
                            seen.add(outcome.built.name)
                            watcher.built(outcome)
                            yield build, outcome
                return
            except Exception as error:
                if last_try or not is_damage(error):
                    if isinstance(error, duckdb.OperationalError | duckdb.FatalException | OSError):
                        raise UserError(str(error)) from error
                    raise
            watcher.say(tr("The warehouse is damaged; starting it anew.", "Хранилище повреждено и создаётся заново."))
            discard_warehouse(project)


def _run(  # noqa: C901
    graph: Graph,
    project: Project,
    request: Request,
    watcher: Watcher,
    settings: Settings,
    warehouse: Warehouse,
    drafts: Drafts,
) -> Iterator[tuple[Build, Outcome]]:
    """What does not depend on a failure is still built, so that one run shows every bad file; then UserError names
    them all, and nothing is published."""
    reports = {name for name, table in graph.tables.items() if table.files}
    warehouse.keep_only(graph.tables.keys() - reports, reports)
    names = [name for name in graph.tables if name in request.names]
    # A table that an analyst picks is computed anew; a whole run reuses what has not changed.
    picked = len(names) < len(graph.tables)
    as_of = choose_date(graph, project, warehouse, names, request.as_of, watcher.say) if picked else request.as_of
    build = Build(project, settings, as_of or settings.today(), warehouse.con, request.rebuild, watcher.say)
    outcomes: list[Outcome] = []
    causes: dict[str, list[str]] = {}

    def build_one(name: str, con: Connection) -> Outcome:
        return build_table(graph, warehouse, replace(build, con=con), name, force=picked)

    before = {name: built.content for name, built in warehouse.built.items()}
    workers = table_workers(settings.memory_limit_mb)
    with closing(build_side_by_side(graph, names, warehouse.con, build_one, workers)) as results:
        for name, result in results:
            try:
                outcome = result.result()
            except UserError as error:
                if is_damage(error):
                    raise
                causes[name] = [str(error)]
            except (duckdb.OperationalError, duckdb.FatalException, OSError) as error:
                raise UserError(f"{name}: {error}") from error
            else:
                outcomes.append(outcome)
                table, changed = graph.tables[name], outcome.built.content != before.get(name)
                if workers > 1 and changed and table.published and not table.files:
                    drafts.begin(table, outcome.built.row_count)
                yield build, outcome
                causes[name] = [f"{name} [{f.check}]: {p}" for f in outcome.findings if f.blocking for p in f.problems]
    outcomes.sort(key=lambda outcome: names.index(outcome.built.name))
    warehouse.note_date([outcome.built.name for outcome in outcomes], build.as_of)
    if problems := dict.fromkeys(problem for name in names for problem in causes.get(name, [])):
        raise UserError("\n".join(problems))
    publish(graph, warehouse, build, outcomes, drafts)
    if picked or request.overrides:
        with suppress(UserError):  # railrel.toml may have been spoilt meanwhile
            for doubt in Published(project).doubts(load_settings(project)):
                watcher.say(f"{tr('Warning', 'Внимание')}: {doubt}")
    watcher.published(build)
