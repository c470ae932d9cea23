"""Build one table unless nothing it depends on has changed, then run its checks."""

import time
from dataclasses import dataclass, replace

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.warehouse import Built, Warehouse, quote_name
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Build, Table, Written, digest, package_version
from railrel_pipeline.engine.validate import schema_problems

SCHEMA_CHECK = "matches_schema"


@dataclass(frozen=True)
class Finding:
    check: str
    blocking: bool
    problems: list[str]


@dataclass(frozen=True)
class Outcome:
    built: Built
    reused: bool
    findings: list[Finding]
    seconds: float


def build_table(graph: Graph, warehouse: Warehouse, build: Build, name: str, *, force: bool = False) -> Outcome:
    started = time.perf_counter()
    table = graph.tables[name]
    inputs = {read: _upstream(warehouse, table, read).content for read in table.reads}
    values = [build.setting(setting) for setting in table.settings]
    recipe = digest(package_version(), table.sql, build.settings.language, values, inputs)

    last = warehouse.built.get(name)
    sound = bool(last and last.passed) and not (force or build.rebuild)
    build = replace(build, keys={read: graph.tables[read].key for read in table.reads}, contents=inputs, updating=sound)
    fresh = sound and not table.reads_files and all((build.project.built_files / f).is_file() for f in table.files)
    reusable = last if fresh and last and last.recipe == recipe else None
    broken: list[str] = []
    if reusable:
        content, row_count = reusable.content, reusable.row_count
    else:
        warehouse.forget(name)
        content, row_count, broken = _write(build, table)

    findings = [] if table.files else [Finding(SCHEMA_CHECK, True, broken)]
    if not broken:
        findings += [Finding(c.name, c.blocking, list(c.problems(build))) for c in graph.checks_of(name)]
    built = Built(name, recipe, content, row_count, not any(f.blocking and f.problems for f in findings))
    warehouse.remember(built)
    return Outcome(built, reusable is not None, findings, time.perf_counter() - started)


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


def _write(build: Build, table: Table) -> tuple[str, int, list[str]]:
    """The hash of the new content, the number of rows, and what breaks the schema."""
    for file in table.files:
        (build.project.built_files / file).parent.mkdir(parents=True, exist_ok=True)
    written = table.write(build) or ""
    written = Written(written) if isinstance(written, str) else written
    if table.files:
        return written.content, 0, []
    row_hashes = "0" if written.content else "sum(hash(*COLUMNS(*)))"
    [(row_count, total)] = build.con.execute(f"SELECT count(*), {row_hashes} FROM {quote_name(table.name)}").fetchall()
    content = written.content or digest(build.con.table(table.name).columns, row_count, total)
    return content, row_count, [] if table.validated else schema_problems(build.con, table, written.new_rows)
