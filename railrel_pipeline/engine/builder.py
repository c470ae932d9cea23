"""Build one table unless nothing it depends on has changed, then run its checks."""

import time
from dataclasses import dataclass
from functools import cache

from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Build, Table, digest
from railrel_pipeline.engine.validate import schema_problems
from railrel_pipeline.messages import UserError, tr
from railrel_pipeline.project import PACKAGE
from railrel_pipeline.warehouse import Built, Warehouse, quote_name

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


@cache
def package_version() -> str:
    """Changes with any of railrel's own code, so that an upgrade reuses nothing."""
    files = sorted(path for path in PACKAGE.rglob("*.*") if path.suffix in (".py", ".js", ".css", ".html"))
    return digest(*(path.read_bytes() for path in files))


def build_table(graph: Graph, warehouse: Warehouse, build: Build, name: str, *, force: bool = False) -> Outcome:
    started = time.perf_counter()
    table = graph.tables[name]
    build.keys = {read: graph.tables[read].key for read in table.reads}
    inputs = [_upstream(warehouse, table, read).content for read in table.reads]
    values = [build.setting(setting) for setting in table.settings]
    recipe = digest(package_version(), table.sql, build.settings.language, values, inputs)

    last = warehouse.built.get(name)
    fresh = not (force or build.rebuild or table.reads_files)
    fresh = fresh and all((build.project.built_files / file).is_file() for file in table.files)
    reusable = last if fresh and last and last.passed and last.recipe == recipe else None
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
    content = table.write(build)
    if table.files:
        return str(content), 0, []
    row_hashes = "0" if content else "sum(hash(stored))"
    query = f"SELECT count(*), {row_hashes} FROM {quote_name(table.name)} AS stored"
    [(row_count, total)] = build.con.execute(query).fetchall()
    content = content or digest(build.con.table(table.name).columns, row_count, total)
    return content, row_count, [] if table.validated else schema_problems(build.con, table)
