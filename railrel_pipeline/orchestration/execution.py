"""The body of the op: turn Dagster's selection into a run of the engine, and the run's outcomes into events.

The engine finishes before the first event is written, so a history that fails costs no results.
"""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import dagster as dg
from filelock import FileLock

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Build
from railrel_pipeline.monitoring.watch import LoggedWatcher
from railrel_pipeline.orchestration.caller import Caller, failure
from railrel_pipeline.orchestration.events import Event, Events, table_metadata, times
from railrel_pipeline.orchestration.history import claim
from railrel_pipeline.orchestration.options import official_request, overrides_of, what_if_request
from railrel_pipeline.orchestration.private import PooledEventLog
from railrel_pipeline.orchestration.publication import PUBLICATION, run_tags, status_findings
from railrel_pipeline.orchestration.recheck import recheck
from railrel_pipeline.publishing.published import some

WHAT_IF_TAG = "what-if"


class Execution(Watcher):
    """One execution of the op."""

    def __init__(self, context: dg.OpExecutionContext, graph: Graph, caller: Caller) -> None:
        self.context, self.graph, self.caller = context, graph, caller
        self.project: Project = context.resources.project.project
        self.options: dict[str, Any] = context.op_config
        self.tables: dict[str, tuple[Outcome, dict[str, Any]]] = {}
        claim(self.project, context.run.run_id)

    def say(self, message: str) -> None:
        self.caller.say(self.context, message)

    def built(self, outcome: Outcome) -> None:
        self.caller.watcher.built(outcome)

    def published(self, build: Build) -> None:
        self.caller.watcher.published(build)

    def assets(self) -> Iterator[Event]:
        if self._is_what_if():
            if isinstance(storage := self.context.instance.event_log_storage, PooledEventLog):
                storage.forget_plan(self.context.run.run_id)  # the assets stand for the official tables
            self._refuse_stored_settings()
            self.what_if()
            return
        events = Events(self.context)
        names = self._names(events.assets)
        whole, error = len(names) == len(self.graph.tables), None
        if names:
            with self.caller.working(self.project, official=whole):
                self._run(official_request(self.options, names))
            error = self.caller.error
        with FileLock(self.project.state / "events.lock"):  # runs tell of their tables in the order of building them
            yield from self._told(events, published=whole and not error)
        if error:
            raise failure(error)
        unbuilt = {pair for pair in events.checks if pair[0] in self.graph.tables and pair[0] not in self.tables}
        try:
            if unbuilt:
                yield from events.of_checks(recheck(self.graph, self.project, unbuilt))
        except UserError as problem:
            raise failure(problem) from None

    def what_if(self) -> None:
        self.context.instance.add_run_tags(self.context.run.run_id, {WHAT_IF_TAG: "true"})
        with self.caller.working(self.project, official=False):
            request = what_if_request(self.options, self.graph.tables, self.project)
            self._run(request)
        if self.caller.error:
            raise failure(self.caller.error)
        self.context.log.info("%s", tr(f"The what-if is in {request.out}.", f"Пробный расчёт записан в {request.out}."))

    def _is_what_if(self) -> bool:
        """A changed setting never reaches the official results."""
        try:
            return bool(self.options.get("out") or overrides_of(self.options, self.project))
        except UserError:  # settings were given, and there is no sound railrel.toml to compare them with
            return True

    def _refuse_stored_settings(self) -> None:
        """An official run may have been given the settings' values of its day. Its repetition is no what-if."""
        run = self.context.run
        parent_id = run.parent_run_id or run.get_parent_run_id()  # a field, or a tag
        parent = self.context.instance.get_run_by_id(parent_id) if parent_id else None
        if not parent or WHAT_IF_TAG in parent.tags or self.options.get("out"):
            return
        if parent.run_config.get("ops") == run.run_config.get("ops") and not self.options.get("other_settings"):
            keys = ", ".join(overrides_of(self.options, self.project))
            message = tr(
                f"The run that is repeated had other values than railrel.toml has now: {keys}. Nothing was built. "
                "Launch the job all_tables for the official results, or what_if to try those values.",
                f"У повторяемого расчёта были не те значения, что сейчас в railrel.toml: {keys}. Ничего не построено. "
                "Запустите all_tables для официальных результатов или what_if для пробного расчёта.",
            )
            raise failure(UserError(message))

    def _names(self, selected: set[str]) -> list[str]:
        """To re-execute from a failure, Dagster selects only the assets that the failed run did not reach. But that
        run published nothing, so all the tables that it was asked for must be published now."""
        run, names = self.context.run, set(selected)
        if first_id := run.root_run_id or run.get_root_run_id():
            first = self.context.instance.get_run_by_id(first_id)
            if first is None or not (first.asset_selection or first.asset_check_selection):
                names.add(PUBLICATION)
            else:
                names |= {key.path[-1] for key in first.asset_selection or ()}
        return [name for name in self.graph.tables if name in names or PUBLICATION in names]

    def _run(self, request: Request) -> None:
        watcher = LoggedWatcher(self.project, self, request, whole=len(request.names) == len(self.graph.tables))
        with closing(run_tables(self.graph, self.project, request, watcher)) as run:
            for build, outcome in run:
                if not request.out:
                    table = self.graph.tables[outcome.built.name]
                    self.tables[table.name] = outcome, table_metadata(table, build, outcome)

    def _told(self, events: Events, *, published: bool) -> Iterator[Event]:
        log = self.context.log
        if added := some(name for name in self.tables if name not in events.assets):
            log.info("%s", tr(f"The selection also needed these: {added}.", f"Для выбранного нужны также: {added}."))
        in_order = [name for name in self.graph.tables if name in self.tables]
        for name in in_order:
            yield from events.of_table(*self.tables[name])
        if published and PUBLICATION in events.assets:
            yield dg.MaterializeResult(asset_key=PUBLICATION, metadata={"folder": str(self.project.out)})
        findings = status_findings(self.project)
        of_tables = [(name, found) for name in in_order for found in self.tables[name][0].findings]
        yield from events.of_checks([*of_tables, *((PUBLICATION, found) for found in findings)])
        if self.tables:
            log.info("%s", times([outcome for outcome, _ in self.tables.values()]))
        if warnings := [problem for found in findings for problem in found.problems]:
            log.warning("%s", "\n".join(warnings))
        self.context.instance.add_run_tags(self.context.run.run_id, run_tags(findings, self.context.run.tags))
