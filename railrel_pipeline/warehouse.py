"""The project's DuckDB file: one writer at a time, and a record of how each table was built."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass

import duckdb
from filelock import FileLock, Timeout

from railrel_pipeline.project import Project

Connection = duckdb.DuckDBPyConnection


def quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def quote_text(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def connect(path: object = ":memory:", *, read_only: bool = False, **config: str) -> Connection:
    """A connection that never downloads an extension, and never takes a Python variable for a table."""
    offline = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
    con = duckdb.connect(str(path), read_only=read_only, config={**offline, **config})
    con.execute("SET enable_progress_bar = false; SET python_enable_replacements = false")
    return con


@dataclass(frozen=True)
class Built:
    """The last build of one table."""

    name: str
    recipe: str
    """Hash of its code, settings and inputs."""
    content: str
    """Hash of its rows."""
    row_count: int
    passed: bool
    """Whether its blocking checks passed."""


class Warehouse:
    def __init__(self, con: Connection) -> None:
        self.con = con
        con.execute(
            "CREATE SCHEMA IF NOT EXISTS state; CREATE TABLE IF NOT EXISTS state.built "
            "(name VARCHAR, recipe VARCHAR, content VARCHAR, row_count BIGINT, passed BOOLEAN)"
        )
        self.built = {row[0]: Built(*row) for row in con.execute("FROM state.built").fetchall()}

    def forget(self, name: str) -> None:
        """Called before a table is touched, so that a build cut short is never taken for a finished one."""
        if self.built.pop(name, None):
            self.con.execute("DELETE FROM state.built WHERE name = ?", [name])

    def remember(self, built: Built) -> None:
        if self.built.get(built.name) != built:
            self.forget(built.name)
            self.con.execute("INSERT INTO state.built VALUES (?, ?, ?, ?, ?)", astuple(built))
            self.built[built.name] = built


@contextmanager
def open_warehouse(
    project: Project, memory_limit_mb: int, on_wait: Callable[[], None] = lambda: None
) -> Iterator[Warehouse]:
    """Wait for any other run, then open. The system frees the lock when a process dies."""
    project.state.mkdir(parents=True, exist_ok=True)
    lock = FileLock(project.state / "run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        on_wait()
        lock.acquire()
    try:
        config = {"memory_limit": f"{memory_limit_mb}MiB", "preserve_insertion_order": "false"}
        with connect(project.warehouse_file, read_only=False, storage_compatibility_version="latest", **config) as con:
            yield Warehouse(con)
    finally:
        lock.release()
