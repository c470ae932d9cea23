"""The body of the op: turn Dagster's selection into a run of the engine, and the run's outcomes into events."""

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import dagster as dg
import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.builder import Finding, Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Build
from railrel_pipeline.monitoring.watch import LoggedWatcher, reporting_failure
from railrel_pipeline.orchestration.history import claim
from railrel_pipeline.orchestration.lineage import main_chain
from railrel_pipeline.orchestration.metadata import code_version, run_metadata, stored_metadata
from railrel_pipeline.orchestration.options import as_request, given_options
from railrel_pipeline.orchestration.recheck import recheck
from railrel_pipeline.orchestration.unselected import CODE_VERSION, Unselected

Result = dg.MaterializeResult | dg.AssetCheckResult | dg.AssetMaterialization | dg.AssetCheckEvaluation
Step = tuple[Build, Outcome]


@dataclass
class Caller:
    """The command line, when it is what started the run."""

    request: Request
    console: Watcher
    error: UserError | None = None
    """What stopped the run. Dagster itself keeps only the text of an error."""


class RunLog(Watcher):
    """Puts what a run from the UI says into that run's log."""

    def __init__(self, context: dg.AssetExecutionContext) -> None:
        self.log = context.log

    def say(self, message: str) -> None:
        self.log.info("%s", message)


class Execution:
    """One execution of the op."""

    def __init__(
        self,
        context: dg.AssetExecutionContext,
        graph: Graph,
        dependencies: dict[str, list[str]],
        caller: Caller | None,
    ) -> None:
        project: Project = context.resources.project.project
        self.context, self.graph, self.project, self.caller = context, graph, project, caller
        self.watcher = caller.console if caller else RunLog(context)
        self.assets = {key.path[-1] for key in context.selected_asset_keys}
        self.checks = {(key.asset_key.path[-1], key.name) for key in context.selected_asset_check_keys}
        self.unselected = Unselected(context.instance, dependencies)
        self.damage: duckdb.Error | None = None

    def results(self) -> Iterator[Result]:
        claim(self.project, self.context.run.run_id)
        try:
            names = self.assets | self._first_selection()
            if names:
                yield from (self._build(self.caller.request) if self.caller else self._build_for_ui(names))
            built = names | self.unselected.versions.keys()  # the engine adds the steps of a selected table
            if unbuilt := {(name, check) for name, check in self.checks if name not in built}:
                for name, finding in recheck(self.graph, self.project, unbuilt):
                    yield dg.AssetCheckResult(**_evaluated(name, finding))
        except UserError as error:
            self.watcher.stopped(error)
            if self.caller:
                self.caller.error = error
            raise dg.Failure(str(error), allow_retries=False) from None

    def _first_selection(self) -> set[str]:
        """To re-execute from a failure, Dagster selects only the assets that the failed run did not reach. But that
        run published nothing, so all the tables that it was asked for must be published now."""
        first_id = self.context.run.root_run_id or self.context.run.get_root_run_id()  # a field, or a tag
        if not first_id:
            return set()
        first = self.context.instance.get_run_by_id(first_id)
        if first is None or (first.asset_selection is None and not first.asset_check_selection):
            return set(self.graph.tables)
        return {key.path[-1] for key in first.asset_selection or ()} & self.graph.tables.keys()

    def _build_for_ui(self, names: set[str]) -> Iterator[Result]:
        """The command line reports a failure itself, as much may fail there before Dagster starts."""
        if names >= main_chain(self.graph):  # "Materialize all" on the opening view, which hides most tables
            names = set(self.graph.tables)
        whole = names >= self.graph.tables.keys()
        with reporting_failure(self.project, official=whole):
            request = as_request(given_options(self.context), self.project, self.graph, names)
        with reporting_failure(self.project, official=whole and not request.out):
            yield from self._build(request)

    def _build(self, request: Request) -> Iterator[Result]:
        outcomes = []
        watcher = LoggedWatcher(self.project, self.watcher, request, whole=len(request.names) == len(self.graph.tables))
        with closing(run_tables(self.graph, self.project, request, watcher)) as run:
            step = next(run, None)
            while step:
                build, outcome = step
                outcomes.append(outcome)
                self.damage = None
                if not request.out:  # the assets stand for the official tables, which a what-if leaves as they were
                    yield from self._table_results(build, outcome)
                step = _resume(run, self.damage)
        self.context.log.info("%s", _times(outcomes))
        if request.out:
            self.context.log.info(
                "%s", tr(f"The what-if is in {request.out}.", f"Пробный расчёт записан в {request.out}.")
            )

    def _metadata(self, build: Build, outcome: Outcome) -> dict[str, Any]:
        table = self.graph.tables[outcome.built.name]
        try:
            return {**run_metadata(table, build, outcome), **stored_metadata(table, build.con)}
        except duckdb.Error as error:
            self.damage = error
            return run_metadata(table, build, outcome)

    def _table_results(self, build: Build, outcome: Outcome) -> Iterator[Result]:
        name, content = outcome.built.name, outcome.built.content
        # That of the settings really used, which may have changed since the definitions were loaded.
        code = code_version(self.graph.tables[name], build.settings)
        self.unselected.versions[name] = content
        news = None if name in self.assets else self.unselected.news(outcome, code, build.as_of)
        if name in self.assets:
            metadata, version = self._metadata(build, outcome), dg.DataVersion(content)
            yield dg.MaterializeResult(
                asset_key=name, metadata=metadata, data_version=version, tags={CODE_VERSION: code}
            )
        elif news:
            yield dg.AssetMaterialization(name, metadata=self._metadata(build, outcome), tags=news)
        for finding in outcome.findings:
            if (name, finding.check) in self.checks:
                yield dg.AssetCheckResult(**_evaluated(name, finding))
            elif news:
                yield dg.AssetCheckEvaluation(**_evaluated(name, finding), blocking=finding.blocking)


def _resume(run: Generator[Step, None, None], damage: duckdb.Error | None) -> Step | None:
    """A preview may be the first thing to read a damaged block of the warehouse. Its error is handed to the run, which
    recovers as it does from an error of its own."""
    try:
        return run.throw(damage) if damage else next(run)
    except StopIteration:
        return None


def _evaluated(name: str, finding: Finding) -> dict[str, Any]:
    return {
        "passed": not finding.problems,
        "asset_key": dg.AssetKey(name),
        "check_name": finding.check,
        "severity": dg.AssetCheckSeverity.ERROR if finding.blocking else dg.AssetCheckSeverity.WARN,
        "description": "\n".join(finding.problems) or None,
    }


def _times(outcomes: list[Outcome]) -> str:
    """The run's page draws the op as one bar, so the time of each table goes into the log."""
    unchanged = tr(" (unchanged)", " (без изменений)")
    lines = [
        f"{outcome.seconds:7.2f}  {outcome.built.name}{unchanged if outcome.reused else ''}"
        for outcome in sorted(outcomes, key=lambda outcome: -outcome.seconds)
    ]
    heading = tr("Seconds for each table, the slowest first:", "Время каждой таблицы в секундах, по убыванию:")
    return "\n".join([heading, *lines])
