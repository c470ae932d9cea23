"""One run: build the chosen tables in order under the project's lock, and publish them if all is well."""

from collections.abc import Collection, Generator, Iterator, Mapping
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import duckdb

from railrel_pipeline.core.messages import UsageError, UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection, Warehouse, discard_warehouse, is_damage, open_warehouse
from railrel_pipeline.engine.as_of import choose_date
from railrel_pipeline.engine.builder import Outcome, build_table
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.input_files import require_unchanged, wait_for_writers
from railrel_pipeline.engine.parquet import Drafts
from railrel_pipeline.engine.publish import Publication, heading
from railrel_pipeline.engine.selection import steps_of
from railrel_pipeline.engine.table import Build
from railrel_pipeline.engine.what_if import overridden_settings, override_keys, what_if_project
from railrel_pipeline.engine.workers import build_side_by_side, table_workers
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import Manifest
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.publishing.run_record import recorded, run_lock
from railrel_pipeline.settings.model import Settings

_ENVIRONMENT_ERRORS = (duckdb.OperationalError, duckdb.FatalException, OSError, MemoryError)
"""A full disk, a missing right, too little memory: the machine's faults, which are no bugs of railrel."""


@dataclass(frozen=True)
class Request:
    names: Collection[str]
    as_of: date | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """Settings, by their dotted keys, that replace those of railrel.toml in a what-if."""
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


def run_tables(
    graph: Graph, project: Project, request: Request, watcher: Watcher
) -> Generator[tuple[Build, Outcome], None, None]:
    """Yield each table as it is built, once. If the warehouse proves damaged on the way, start again without it."""
    if request.overrides and not request.out:
        raise UsageError(
            tr(
                "Settings can be overridden only in a what-if. Name its folder with --out.",
                "Параметры можно переопределить только в пробном расчёте. Укажите его папку в --out.",
            )
        )
    steps = steps_of(graph, request.names)
    names = [name for name in graph.tables if request.out or name in steps or name in request.names]
    waiting = tr("Another run is under way; waiting for it.", "Идёт другой расчёт; ожидание.")
    with run_lock(project, lambda: watcher.say(waiting)), ExitStack() as stack:
        if not request.out:
            chosen = [name for name in names if name not in steps] if len(names) < len(graph.tables) else []
            stack.enter_context(recorded(project, chosen))
        try:
            settings = overridden_settings(project, request.overrides)
            target = stack.enter_context(what_if_project(project, request.out)) if request.out else project
            OutFolder(target.out).recover()
            run = _Run(graph, project, target, request, names, settings, watcher)
            yield from run.mending_damage()
        except _ENVIRONMENT_ERRORS as error:
            raise UserError(_explained(error)) from error
        except RuntimeError as error:
            if "can't start new thread" not in str(error):
                raise
            raise UserError(_explained(MemoryError())) from error


def _explained(error: BaseException) -> str:
    if not isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return str(error)
    return tr(
        "There is not enough memory. Close other programs, or lower memory_limit_mb in railrel.toml so that more of "
        "the work goes to disk; if the machine has memory to spare, raise it instead.",
        "Не хватает памяти. Закройте другие программы или уменьшите memory_limit_mb в railrel.toml, чтобы больше "
        "работы шло через диск; если же свободная память есть, увеличьте этот параметр.",
    )


@dataclass
class _Run:
    graph: Graph
    official: Project
    target: Project
    """The project itself or, for a what-if, the same inputs with another warehouse and folder of results."""
    request: Request
    names: list[str]
    settings: Settings
    watcher: Watcher

    @property
    def picked(self) -> bool:
        return len(self.names) < len(self.graph.tables)

    @cached_property
    def forced(self) -> set[str]:
        """A table that an analyst picks is computed and written anew. A whole run reuses what has not changed."""
        return set(self.names) - steps_of(self.graph, self.names) if self.picked else set()

    def mending_damage(self) -> Iterator[tuple[Build, Outcome]]:
        places = [place for name in self.names for place in self.graph.tables[name].places(self.settings)]
        wait_for_writers(self.target, sorted(set(places)), self.watcher.say)
        seen: set[str] = set()
        try:
            yield from self._attempt(seen)
        except Exception as error:
            if not is_damage(error):
                raise
            self.watcher.say(
                tr("The warehouse is damaged; starting it anew.", "Хранилище повреждено и создаётся заново.")
            )
        else:
            return
        discard_warehouse(self.target)
        yield from self._attempt(seen)

    def _attempt(self, seen: set[str]) -> Iterator[tuple[Build, Outcome]]:
        with open_warehouse(self.target, self.settings.memory_limit_mb) as warehouse, ExitStack() as stack:
            build, head = self._prepare(warehouse)
            drafts = stack.enter_context(closing(Drafts(build, self.names if build.rebuild else self.forced)))
            outcomes: list[Outcome] = []
            with closing(self._build(warehouse, build, drafts)) as built:
                for outcome in built:
                    outcomes.append(outcome)
                    if outcome.built.name not in seen:
                        seen.add(outcome.built.name)
                        self.watcher.built(outcome)
                        yield build, outcome
            for outcome in outcomes:
                if not self.graph.tables[outcome.built.name].optional:
                    require_unchanged(self.target, outcome.places, outcome.files_read)
            Publication(self.graph, warehouse, build, drafts, self.official, self.forced).make(head, outcomes)
            if self.picked:
                self._warn_of_stale_tables()
            self.watcher.published(build)

    def _prepare(self, warehouse: Warehouse) -> tuple[Build, Manifest]:
        graph, request, say = self.graph, self.request, self.watcher.say
        reports = {name for name, table in graph.tables.items() if table.files}
        warehouse.keep_only(graph.tables.keys() - reports, reports)
        as_of = request.as_of
        if self.picked:
            as_of = choose_date(graph, self.target, warehouse, self.names, as_of, say)
        as_of = as_of or self.settings.today()
        previous = OutFolder(self.official.out).manifest()
        kept = [entry for name, entry in previous.tables.items() if self.picked and name not in self.names]
        head = heading(self.settings, as_of, kept, override_keys(request.overrides), what_if=bool(request.out))
        build = Build(self.target, self.settings, as_of, warehouse.con, request.rebuild, say)
        return replace(build, previous=previous, accept_loss=request.accept_loss, origin=Provenance.of(head)), head

    def _build(self, warehouse: Warehouse, build: Build, drafts: Drafts) -> Generator[Outcome, None, None]:
        """What does not depend on a failure is still built, so that one run shows every bad file; then UserError
        names them all."""

        def build_one(name: str, con: Connection) -> Outcome:
            return build_table(self.graph, warehouse, replace(build, con=con), name, force=name in self.forced)

        before = {name: built.content for name, built in warehouse.built.items()}
        workers = table_workers(self.settings.memory_limit_mb)
        finished: list[str] = []
        causes: dict[str, list[str]] = {}
        with closing(build_side_by_side(self.graph, self.names, warehouse.con, build_one, workers)) as results:
            for name, result in results:
                outcome, causes[name] = _outcome_and_causes(name, result)
                if outcome is None:
                    continue
                finished.append(name)
                if outcome.broken and all(self.graph.tables[one].optional for one in self.names):
                    causes[name] = [problem for finding in outcome.findings for problem in finding.problems]
                table = self.graph.tables[name]
                if workers > 1 and table.published and not table.files and outcome.built.content != before.get(name):
                    drafts.begin(table, outcome.built.row_count)
                yield outcome
        warehouse.note_date(finished, build.as_of)
        if problems := dict.fromkeys(problem for name in self.names for problem in causes.get(name, [])):
            raise UserError("\n".join(problems))

    def _warn_of_stale_tables(self) -> None:
        with suppress(UserError):
            for doubt in Published(self.target).doubts(self.settings):
                self.watcher.say(f"{tr('Warning', 'Внимание')}: {doubt}")


def _outcome_and_causes(name: str, result: Future[Outcome]) -> tuple[Outcome | None, list[str]]:
    """A finished build, if there is one, and what in it stops the run."""
    try:
        outcome = result.result()
    except UserError as error:
        if is_damage(error):
            raise
        return None, [str(error)]
    except _ENVIRONMENT_ERRORS as error:
        raise UserError(f"{name}: {_explained(error)}") from error
    blocking = [finding for finding in outcome.findings if finding.blocking]
    return outcome, [f"{name} [{finding.check}]: {problem}" for finding in blocking for problem in finding.problems]
