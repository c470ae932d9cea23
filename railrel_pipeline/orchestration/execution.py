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

Result = dg.MaterializeResult | dg.AssetCheckResult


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

    def __init__(self, context: dg.AssetExecutionContext, graph: Graph, project: Project, caller: Caller | None):
        self.context, self.graph, self.project, self.caller = context, graph, project, caller
        self.watcher = caller.console if caller else RunLog(context)
        self.assets = {key.path[-1] for key in context.selected_asset_keys}
        self.checks = {(key.asset_key.path[-1], key.name) for key in context.selected_asset_check_keys}

    def results(self) -> Iterator[Result]:
        claim(self.project, self.context.run.run_id)
        try:
            names = self.assets | self._first_selection()
            if names:
                yield from (
                    self._build(self.caller.request)
                    if self.caller and self.caller.request
                    else self._build_for_ui(names)
                )
            if unbuilt := {(name, check) for name, check in self.checks if name not in names}:
                for name, finding in recheck(self.graph, self.project, unbuilt):
                    yield _check_result(name, finding)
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
            for build, outcome, stored in self._with_previews(run):
                outcomes.append(outcome)
                # The assets stand for the official tables, which a what-if leaves as they were.
                if not request.out:
                    yield from self._table_results(build, outcome, stored)
        self.context.log.info("%s", _times(outcomes))
        if request.out:
            self.context.log.info(
                "%s", tr(f"The what-if is in {request.out}.", f"Пробный расчёт записан в {request.out}.")
            )

    def _with_previews(
        self, run: Generator[tuple[Build, Outcome], None, None]
    ) -> Iterator[tuple[Build, Outcome, dict[str, Any]]]:
        """A preview may be the first thing to read a damaged block of the warehouse. Its error is handed to the run,
        which recovers as it does from an error of its own."""
        step = next(run, None)
        while step:
            build, outcome = step
            try:
                stored = stored_metadata(self.graph.tables[outcome.built.name], build.con)
            except duckdb.Error as error:
                yield build, outcome, {}
                try:
                    step = run.throw(error)
                except StopIteration:
                    return
            else:
                yield build, outcome, stored
                step = next(run, None)

    def _table_results(self, build: Build, outcome: Outcome, stored: dict[str, Any]) -> Iterator[Result]:
        name = outcome.built.name
        table = self.graph.tables[name]
        metadata = {**run_metadata(table, build, outcome), **stored}
        # That of the settings really used, which may have changed since the definitions were loaded.
        tags = {"dagster/code_version": code_version(table, build.settings)}
        if name in self.assets:
            version = dg.DataVersion(outcome.built.content)
            yield dg.MaterializeResult(asset_key=name, metadata=metadata, data_version=version, tags=tags)
        elif not outcome.reused:
            tags["dagster/data_version"] = outcome.built.content
            self.context.log_event(dg.AssetMaterialization(name, metadata=metadata, tags=tags))
        for finding in outcome.findings:
            if (name, finding.check) in self.checks:
                yield _check_result(name, finding)


def _check_result(name: str, finding: Finding) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=not finding.problems,
        asset_key=name,
        check_name=finding.check,
        severity=dg.AssetCheckSeverity.ERROR if finding.blocking else dg.AssetCheckSeverity.WARN,
        description="\n".join(finding.problems) or None,
    )


def _times(outcomes: list[Outcome]) -> str:
    """The run's page draws the op as one bar, so the time of each table goes into the log."""
    unchanged = tr(" (unchanged)", " (без изменений)")
    lines = [
        f"{outcome.seconds:7.2f}  {outcome.built.name}{unchanged if outcome.reused else ''}"
        for outcome in sorted(outcomes, key=lambda outcome: -outcome.seconds)
    ]
    heading = tr("Seconds for each table, the slowest first:", "Время каждой таблицы в секундах, по убыванию:")
    return "\n".join([heading, *lines])
