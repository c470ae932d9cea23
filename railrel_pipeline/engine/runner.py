"""One run: build the chosen tables in order under the project's lock, and publish them if all is well."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import duckdb

from railrel_pipeline.engine.builder import Outcome, build_table
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.publish import publish
from railrel_pipeline.engine.table import Build
from railrel_pipeline.messages import UserError, tr
from railrel_pipeline.project import Project
from railrel_pipeline.settings import load_settings
from railrel_pipeline.warehouse import open_warehouse


@dataclass(frozen=True)
class Request:
    names: Collection[str]
    as_of: date | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """Settings that replace those of railrel.toml for this run."""
    rebuild: bool = False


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


def run_tables(graph: Graph, project: Project, request: Request, watcher: Watcher) -> Iterator[Outcome]:
    """Yield each table as it is built. What does not depend on a failure is still built, so that one run shows every
    bad file; then UserError names them all, and nothing is published."""
    settings = load_settings(project, request.overrides)
    waiting = tr("Another run is under way; waiting for it.", "Идёт другой расчёт; ожидание.")
    with open_warehouse(project, settings.memory_limit_mb, lambda: watcher.say(waiting)) as warehouse:
        as_of = request.as_of or settings.today()
        build = Build(project, settings, as_of, warehouse.con, request.rebuild, watcher.say)
        names = [name for name in graph.tables if name in request.names]
        # A table that an analyst picks is computed anew; a whole run reuses what has not changed.
        picked = len(names) < len(graph.tables)
        outcomes: list[Outcome] = []
        blocked: set[str] = set()
        causes: list[str] = []
        for name in names:
            if name in blocked:
                continue
            try:
                outcome = build_table(graph, warehouse, build, name, force=picked)
            except UserError as error:
                problems = [str(error)]
            except (duckdb.OperationalError, duckdb.FatalException, OSError) as error:
                raise UserError(f"{name}: {error}") from error
            else:
                outcomes.append(outcome)
                watcher.built(outcome)
                yield outcome
                problems = [f"{name} [{f.check}]: {p}" for f in outcome.findings if f.blocking for p in f.problems]
            if problems:
                causes += problems
                blocked.update(graph.downstream([name]))
        if causes:
            raise UserError("\n".join(dict.fromkeys(causes)))
        publish(graph, warehouse, build, outcomes)
        watcher.published(build)
