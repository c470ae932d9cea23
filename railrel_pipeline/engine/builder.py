"""Build one table unless nothing it depends on has changed, then run its checks."""

import time
from dataclasses import dataclass, field, replace

import duckdb

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Built, Warehouse, create_empty, is_damage, quote_name
from railrel_pipeline.engine.code_versions import code_version, digest
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.input_files import hash_places
from railrel_pipeline.engine.slices import forget_slices
from railrel_pipeline.engine.table import NO_FILES, Build, Finding, Table, Written, content_hash, report_files
from railrel_pipeline.engine.validate import SCHEMA_CHECK, schema_problems
from railrel_pipeline.engine.vanished import rows_by_period, vanishing_checks
from railrel_pipeline.publishing.manifest import FileRead
from railrel_pipeline.publishing.provenance import stored_settings
from railrel_pipeline.schemas.base import sql_types

BROKEN = "broken"
"""Stands for the content of an optional table that could not be built."""


@dataclass(frozen=True)
class Outcome:
    built: Built
    reused: bool
    findings: list[Finding]
    seconds: float
    places: tuple[str, ...] = ()
    files_read: dict[str, FileRead] = field(default_factory=dict)
    rows_by_period: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def broken(self) -> bool:
        return self.built.content == BROKEN


def build_table(graph: Graph, warehouse: Warehouse, build: Build, name: str, *, force: bool = False) -> Outcome:
    started = time.perf_counter()
    table, last = graph.tables[name], warehouse.built.get(name)
    places = table.places(build.settings)
    published = None if build.rebuild else build.previous.tables.get(name)
    build = replace(
        build,
        keys={read: graph.tables[read].key for read in table.reads},
        contents={read: _upstream(warehouse, table, read).content for read in table.reads},
        slicings={read: graph.tables[read].updated_by for read in table.reads},
        updating=bool(last and last.passed) and not (force or build.rebuild),
        places=places,
        notes=[],
        files_read=hash_places(build.project, places, published.files_read if published else {}),
    )
    recipe = _recipe(build, table)
    broken: list[str] = []
    reused = bool(last and build.updating and last.recipe == recipe and _is_intact(build, table, last))
    if last and reused:
        content, row_count = last.content, last.row_count
        table.on_reuse(build)
    elif table.schema and _has_no_input(warehouse, table):
        warehouse.forget(name)
        if table.updated_by:
            forget_slices(build.con, name)
        content, row_count = digest(create_empty(build.con, name, sql_types(table.schema))), 0
    else:
        warehouse.forget(name)
        content, row_count, broken = _write_optional(build, table) if table.optional else _write(build, table)
        if broken and table.optional:
            recipe = ""  # never reused, so that every run warns

    findings = [] if table.files else [Finding(SCHEMA_CHECK, not table.optional, broken)]
    built, periods = Built(name, recipe, content, row_count, passed=True), {}
    if not broken:
        findings += [check.finding(build) for check in graph.checks_of(name)]
        periods = rows_by_period(build, table, built)
    if row_count or not _blocks(findings):  # a source whose rows were all rejected has not vanished
        findings += [check.finding(build) for check in vanishing_checks(table)]
    built = replace(built, passed=not _blocks(findings))
    warehouse.remember(built)
    seconds = time.perf_counter() - started
    return Outcome(built, reused, findings, seconds, places, build.files_read, periods, build.notes)


def _blocks(findings: list[Finding]) -> bool:
    return any(finding.blocking and finding.problems for finding in findings)


def _recipe(build: Build, table: Table) -> str:
    """A hash of everything that the table's rows can depend on."""
    settings = [build.setting(name) for name in table.settings]
    if table.reads_files:
        settings += [stored_settings(build.settings)["sources"], build.settings.timezone]
    if not table.sql:
        settings.append(build.settings.language)
    if table.stamped:
        # All but the time: a report that is kept goes on stating when it was built.
        settings.append({**vars(build.stamp), "built_at": None})
    files = {path: read.sha256 for path, read in build.files_read.items()}
    return digest(code_version(table.code), table.sql, settings, build.contents, files)


def _is_intact(build: Build, table: Table, last: Built) -> bool:
    if table.files:
        return _files_version(build, table) == last.content
    return not table.volatile and not table.is_stale(build)


def _files_version(build: Build, table: Table) -> str:
    """Of a report's files, which only railrel writes."""
    folder = build.project.built_files
    statuses = {file: (folder / file).stat() for file in report_files(table, folder)}
    return digest({file: (status.st_size, status.st_mtime_ns) for file, status in statuses.items()})


def _upstream(warehouse: Warehouse, table: Table, name: str) -> Built:
    built = warehouse.built.get(name)
    if built is None:
        raise UserError(
            tr(
                f"{table.name} needs the table {name}, which has not been built. Run `railrel run` first.",
                f"Для {table.name} нужна таблица {name}, а она не построена. Сначала выполните `railrel run`.",
            )
        )
    if not built.passed:
        raise UserError(
            tr(
                f"{table.name} needs the table {name}, which failed a blocking check. Mend that and build it again.",
                f"Для {table.name} нужна таблица {name}, а она не прошла проверку. Исправьте и постройте её заново.",
            )
        )
    return built


def _has_no_input(warehouse: Warehouse, table: Table) -> bool:
    raw = [warehouse.built.get(name) for name in table.empty_without]
    return bool(raw) and all(built and built.content.startswith(NO_FILES) for built in raw)


def _write_optional(build: Build, table: Table) -> tuple[str, int, list[str]]:
    """A table that fails is replaced by one that holds the cause, which the UI then shows as its preview."""
    file = table.code.relative_to(build.project.root).as_posix()
    try:
        if failed := [name for name, content in build.contents.items() if content == BROKEN]:
            cause = tr(f"it reads {failed[0]}, which has failed", f"она читает таблицу {failed[0]}, а та не построена")
            raise UserError(f"{file}: {cause}")
        content, row_count, problems = _write(build, table)
    except (UserError, duckdb.Error) as error:
        if is_damage(error) or isinstance(error, duckdb.InterruptException | duckdb.FatalException):
            raise
        build.con.execute(f"CREATE OR REPLACE TABLE {quote_name(table.name)} AS SELECT ? AS error", [str(error)])
        left_out = tr(f"The table {table.name} is not published.", f"Таблица {table.name} не опубликована.")
        return BROKEN, 0, [f"{left_out} {error}"]
    return content, row_count, [f"{file}: {problem}" for problem in problems]


def _write(build: Build, table: Table) -> tuple[str, int, list[str]]:
    """The hash of the new content, the number of rows, and what breaks the schema."""
    for file in table.files:
        (build.project.built_files / file).parent.mkdir(parents=True, exist_ok=True)
    written = table.write(build) or ""
    written = Written(written) if isinstance(written, str) else written
    if table.files:
        return _files_version(build, table), 0, []
    row_hashes = "0" if written.content else "sum(hash(*COLUMNS(*)))"
    [(row_count, total)] = build.con.execute(f"SELECT count(*), {row_hashes} FROM {quote_name(table.name)}").fetchall()
    content = written.content or content_hash(build.con, table.name, row_count, total)
    return content, row_count, [] if table.validated else schema_problems(build.con, table, written.new_rows)
