"""Run the engine, and gather the facts that Dagster shows of each table. This module does not import Dagster."""

import re
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import duckdb

from railrel_pipeline.catalog.sources import all_sources, system_keys
from railrel_pipeline.core.messages import get_language
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.warehouse import Connection, quote_name
from railrel_pipeline.engine import code_versions
from railrel_pipeline.engine.builder import SCHEMA_CHECK, Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.publish import settings_used
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Build, Table
from railrel_pipeline.monitoring.watch import LoggedWatcher
from railrel_pipeline.orchestration.facts import CheckFacts, Declared, Plan, TableFacts
from railrel_pipeline.settings.model import Settings

PREVIEW_ROWS = 5
PREVIEW_WIDTH = 60

Step = tuple[Build, Outcome]


def code_version(table: Table, settings: Settings) -> str:
    """Takes in the settings, so that the UI marks a table as unsynced when one of them changes."""
    return code_versions.digest(code_versions.code_version(table.code), table.sql, settings_used(table, settings))


def pull_key(source: str) -> str:
    return f"pull_{source}"


def dependencies(graph: Graph, settings: Settings) -> dict[str, list[str]]:
    """For each table, the tables that it reads, and the pull or the outside systems that feed it."""
    folders = {name: source.folder or name for name, source in settings.sources.items()}
    pulled = settings.databases()
    pulls = {all_sources()[name].table: pull_key(folder) for name, folder in folders.items() if folder in pulled}
    systems = system_keys()

    def origins(table: Table) -> list[str]:
        return [pulls[table.name]] if table.name in pulls else [systems[one] for one in table.systems if one in systems]

    return {name: [*table.reads, *origins(table)] for name, table in graph.tables.items()}


def plan_of(graph: Graph, settings: Settings, request: Request) -> Plan:
    """A whole run selects only the reports: see `events.py`."""
    asked = [table for name, table in graph.tables.items() if name in request.names]
    whole, selected = len(asked) == len(graph.tables), []
    for table in [table for table in asked if table.files] if whole else asked:
        checks = {} if table.files else {SCHEMA_CHECK: True}
        checks |= {check.name: check.blocking for check in graph.checks_of(table.name)}
        selected.append(Declared(table.name, table.stage, code_version(table, settings), checks))
    as_of = request.as_of.isoformat() if request.as_of else None
    options = {"as_of": as_of, "rebuild": request.rebuild, "accept_loss": request.accept_loss}
    return Plan(get_language(), options, whole, selected, dependencies(graph, settings))


def observed_run(
    graph: Graph, project: Project, request: Request, watcher: Watcher
) -> Generator[TableFacts, None, None]:
    watcher = LoggedWatcher(project, watcher, request, whole=len(request.names) == len(graph.tables))
    with closing(run_tables(graph, project, request, watcher)) as run:
        step = next(run, None)
        while step:
            build, outcome = step
            table, damage = graph.tables[outcome.built.name], None
            facts = _facts(table, build, outcome)
            try:
                facts = with_stored(facts, table, build.con)
            except duckdb.Error as error:
                damage = error
            yield facts
            step = _resume(run, damage)


def _resume(run: Generator[Step, None, None], damage: duckdb.Error | None) -> Step | None:
    """A preview may be the first thing to read a damaged block of the warehouse. Its error is handed to the run, which
    recovers as it does from an error of its own."""
    try:
        return run.throw(damage) if damage else next(run)
    except StopIteration:
        return None


def _facts(table: Table, build: Build, outcome: Outcome) -> TableFacts:
    return TableFacts(
        name=table.name,
        content=outcome.built.content,
        # That of the settings really used, which may have changed since the definitions were loaded.
        code_version=code_version(table, build.settings),
        as_of=build.as_of,
        seconds=outcome.seconds,
        reused=outcome.reused,
        settings={name: str(build.setting(name)) for name in table.settings if name != "sources"},
        checks=[CheckFacts(found.check, found.blocking, found.problems) for found in outcome.findings],
        row_count=None if table.files else outcome.built.row_count,
    )


def with_stored(facts: TableFacts, table: Table, con: Connection) -> TableFacts:
    """Add what has to be read from the warehouse."""
    if table.files:
        return facts
    if not table.schema:
        stored = con.table(table.name)
        facts = replace(facts, column_types=dict(zip(stored.columns, map(str, stored.types), strict=True)))
    return replace(facts, preview=preview(con, table.name))


def preview(con: Connection, name: str) -> str:
    """The first rows as a Markdown table in which no text is markup."""

    def cell(value: object) -> str:
        text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else " ".join(str(value).split())
        text = text if len(text) <= PREVIEW_WIDTH else text[:PREVIEW_WIDTH] + "…"
        return re.sub(r"([\\`*_\[\]<>|&~!])", r"\\\1", text)

    result = con.execute(f"FROM {quote_name(name)} LIMIT {PREVIEW_ROWS}")
    columns = [column[0] for column in result.description]
    rows = [map(cell, columns), ["---"] * len(columns), *(map(cell, row) for row in result.fetchall())]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
