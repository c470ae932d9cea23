"""The body of the op: turn Dagster's selection into a run of the engine, and the run's outcomes into events."""

from collections.abc import Iterator
from contextlib import closing

import dagster as dg

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher
from railrel_pipeline.monitoring.watch import reporting_failure
from railrel_pipeline.orchestration.events import Events, Result, check_result, log_times
from railrel_pipeline.orchestration.facts import CheckFacts
from railrel_pipeline.orchestration.history import claim
from railrel_pipeline.orchestration.lineage import main_chain
from railrel_pipeline.orchestration.observed import observed_run
from railrel_pipeline.orchestration.options import as_request, given_options
from railrel_pipeline.orchestration.recheck import recheck


class RunLog(Watcher):
    """Puts what a run from the UI says into that run's log."""

    def __init__(self, context: dg.AssetExecutionContext) -> None:
        self.log = context.log

    def say(self, message: str) -> None:
        self.log.info("%s", message)


class Execution:
    """One execution of the op."""

    def __init__(self, context: dg.AssetExecutionContext, graph: Graph, dependencies: dict[str, list[str]]) -> None:
        self.context, self.graph = context, graph
        self.project: Project = context.resources.project.project
        self.events = Events(context, dependencies)

    def results(self) -> Iterator[Result]:
        claim(self.project, self.context.run.run_id)
        try:
            names = self.events.assets | self._first_selection()
            if names:
                yield from self._build(names)
            built = names | self.events.built.keys()  # the engine adds the steps of a selected table
            if unbuilt := {(name, check) for name, check in self.events.checks if name not in built}:
                for name, found in recheck(self.graph, self.project, unbuilt):
                    yield check_result(name, CheckFacts(found.check, found.blocking, found.problems))
        except UserError as error:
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

    def _build(self, names: set[str]) -> Iterator[Result]:
        if names >= main_chain(self.graph):  # "Materialize all" on the opening view, which hides most tables
            names = set(self.graph.tables)
        whole = names >= self.graph.tables.keys()
        with reporting_failure(self.project, official=whole):
            request = as_request(given_options(self.context), self.project, self.graph, names)
        with reporting_failure(self.project, official=whole and not request.out):
            yield from self._run(request)

    def _run(self, request: Request) -> Iterator[Result]:
        tables = []
        with closing(observed_run(self.graph, self.project, request, RunLog(self.context))) as run:
            for table in run:
                tables.append(table)
                if not request.out:  # the assets stand for the official tables, which a what-if leaves as they were
                    yield from self.events.of(table)
        log_times(self.context, tables)
        if request.out:
            self.context.log.info(
                "%s", tr(f"The what-if is in {request.out}.", f"Пробный расчёт записан в {request.out}.")
            )
