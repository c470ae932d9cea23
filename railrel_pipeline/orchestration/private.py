"""All that railrel takes from Dagster's private code. Any patch release of Dagster may change that code.

So each use first looks for the names that it needs. If one has gone, Dagster's own way is taken:

    event log over open connections   the stock storage of the same file, which makes each run seconds slower
    quoting of the databases' paths   none; `home.py` then refuses a path with % or ? in it
    origin of a command-line run      none; the UI cannot re-execute it
    versions of unselected inputs     those from before the run, so the UI may call a fresh table unsynced
    start page of the UI              Dagster's own, with the lineage one click away
"""

import importlib
import pkgutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy

# These three are the classes that Dagster documents for dagster.yaml.
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage
from dagster._core.storage.runs import SqliteRunStorage
from dagster._core.storage.schedules import SqliteScheduleStorage

from railrel_pipeline.orchestration.start_page import add_start_page

BUSY_TIMEOUT_S = 60
STORAGES = (SqliteRunStorage, SqliteScheduleStorage, ConsolidatedSqliteEventLogStorage)

_EVENT_LOG = "dagster._core.storage.event_log"
_POLLER = f"{_EVENT_LOG}.polling_event_watcher:SqlPollingEventWatcher"
POOLING_NEEDS = (
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage._connect",
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage.get_db_path",
    f"{_POLLER}.watch_run",
    f"{_POLLER}.unwatch_run",
    f"{_POLLER}.close",
)
QUOTING_NEEDS = tuple(f"{storage.__module__}:create_db_conn_string" for storage in STORAGES)
_ORIGINS = "dagster._core.remote_origin"
ORIGIN_NEEDS = (
    f"{_ORIGINS}:RegisteredCodeLocationOrigin",
    f"{_ORIGINS}:RemoteRepositoryOrigin.get_job_origin",
    "dagster:DagsterInstance.create_run_for_job",
)
VERSION_NEEDS = (
    "dagster:OpExecutionContext.get_step_execution_context",
    "dagster:StepExecutionContext.wipe_input_asset_version_info",
)
START_PAGE_NEEDS = ("dagster_webserver.cli:create_app_from_workspace_process_context",)


def are_present(names: tuple[str, ...]) -> bool:
    try:
        for name in names:
            pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def give_runs_an_origin(instance: dg.DagsterInstance, location: str) -> None:
    """A run that is executed in process names no code location, and the UI needs one to execute it again."""
    if not are_present(ORIGIN_NEEDS):
        return
    origins, create = importlib.import_module(_ORIGINS), instance.create_run_for_job
    repository = origins.RemoteRepositoryOrigin(origins.RegisteredCodeLocationOrigin(location), "__repository__")

    def with_origin(job_def: dg.JobDefinition, asset_selection: Any, **options: Any) -> dg.DagsterRun:
        origin = repository.get_job_origin(job_def.name)
        return create(job_def, asset_selection=asset_selection or None, remote_job_origin=origin, **options)

    vars(instance)["create_run_for_job"] = with_origin


def read_version_again(context: dg.OpExecutionContext, key: dg.AssetKey) -> None:
    """Dagster notes the versions of unselected inputs before the op starts, and so before the op has built them."""
    if are_present(VERSION_NEEDS):
        context.get_step_execution_context().wipe_input_asset_version_info(key)


def storage_config(home: Path) -> dict[str, Any]:
    """The part of dagster.yaml that names the storages. Each is named through this module, so that every process of
    Dagster imports the module before it opens a database."""

    def stored(storage: type, folder: str) -> dict[str, Any]:
        return {"module": __name__, "class": storage.__name__, "config": {"base_dir": str(home / folder)}}

    event_log = PooledEventLog if are_present(POOLING_NEEDS) else ConsolidatedSqliteEventLogStorage
    return {
        "run_storage": stored(SqliteRunStorage, "history"),
        "event_log_storage": stored(event_log, "history"),
        "schedule_storage": stored(SqliteScheduleStorage, "schedules"),
    }


class PooledEventLog(ConsolidatedSqliteEventLogStorage):
    """The stock storage builds an engine, compiles its SQL and syncs the disk anew for each of a run's several hundred
    events, which takes longer than computing the norms."""

    @cached_property
    def _engine(self) -> sqlalchemy.Engine:
        def connect() -> sqlite3.Connection:
            connection = sqlite3.connect(self.get_db_path(), timeout=BUSY_TIMEOUT_S, check_same_thread=False)
            # In WAL mode a power cut may then lose the last events, but cannot damage the file.
            connection.execute("PRAGMA synchronous = NORMAL")
            return connection

        return sqlalchemy.create_engine("sqlite://", creator=connect, poolclass=sqlalchemy.QueuePool, max_overflow=-1)

    @cached_property
    def _poller(self) -> Any:
        """The parent watches the main file for changes, and an open connection writes to the WAL instead."""
        return pkgutil.resolve_name(_POLLER)(self)

    @contextmanager
    def _connect(self) -> Iterator[sqlalchemy.Connection]:
        with self._engine.begin() as connection:
            yield connection

    @cached_property
    def _tables_seen(self) -> set[str]:
        return set()

    def has_table(self, table_name: str) -> bool:
        """Asked for every event. A table may appear, but none goes."""
        if table_name not in self._tables_seen:
            self._tables_seen.update(sqlalchemy.inspect(self._engine).get_table_names())
        return table_name in self._tables_seen

    @cached_property
    def _asset_columns(self) -> set[str]:
        return {column["name"] for column in sqlalchemy.inspect(self._engine).get_columns("asset_keys")}

    def _has_asset_key_col_on_connection(self, conn: sqlalchemy.Connection, column_name: str) -> bool:
        """The parent inspects the database anew for every event."""
        return column_name in self._asset_columns

    def store_event(self, event: dg.EventLogEntry) -> None:
        """A third of the events say that the op yielded an output, which no other op reads."""
        if event.dagster_event_type != dg.DagsterEventType.STEP_OUTPUT:
            super().store_event(event)

    def delete_events_for_run(self, conn: sqlalchemy.Connection, run_id: str) -> None:
        """The parent leaves the results of the run's checks behind."""
        super().delete_events_for_run(conn, run_id)
        if self.has_table("asset_check_executions"):
            conn.execute(sqlalchemy.text("DELETE FROM asset_check_executions WHERE run_id = :run"), {"run": run_id})

    def forget_plan(self, run_id: str) -> None:
        """As if this run, which has built nothing yet, had never planned any asset or check."""
        statements = (
            "DELETE FROM asset_check_executions WHERE run_id = :run",
            "DELETE FROM event_logs WHERE run_id = :run AND dagster_event_type LIKE 'ASSET%PLANNED'",
            """UPDATE asset_keys SET last_run_id = (
                SELECT run_id FROM event_logs WHERE asset_key = asset_keys.asset_key ORDER BY id DESC LIMIT 1
            ) WHERE last_run_id = :run""",
        )
        with self._connect() as connection:
            for statement in statements:
                connection.execute(sqlalchemy.text(statement), {"run": run_id})

    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self._poller.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self._poller.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self._poller.close()
        self._engine.dispose()


def _database_url(base_dir: str, db_name: str) -> str:
    """Dagster pastes the path into a URL as it is, so `%20` in it becomes a space, and `?` ends it."""
    return sqlalchemy.URL.create("sqlite", database=str(Path(base_dir, f"{db_name}.db"))).render_as_string()


def _quote_paths() -> None:
    for storage in STORAGES:
        vars(importlib.import_module(storage.__module__))["create_db_conn_string"] = _database_url


def _serve_start_page() -> None:
    names = vars(importlib.import_module("dagster_webserver.cli"))
    create_app = names["create_app_from_workspace_process_context"]
    names["create_app_from_workspace_process_context"] = lambda *args, **options: add_start_page(
        create_app(*args, **options)
    )


if are_present(QUOTING_NEEDS):
    _quote_paths()
# The webserver imports this module when it opens the storages, which is before it makes its application.
if "dagster_webserver.cli" in sys.modules and are_present(START_PAGE_NEEDS):
    _serve_start_page()
