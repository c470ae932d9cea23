"""All that railrel takes from Dagster's private code. Any patch release of Dagster may change that code.

So each use first looks for the names that it needs. If one has gone, Dagster's own way is taken:

    event log over open connections   the stock storage of the same file, which makes each run seconds slower
    quoting of the databases' paths   none; `home.py` then refuses a path with % or ? in it
    origin of a command-line run      none; the UI cannot re-execute it
    versions of unselected inputs     those from before the run, so the UI may call a fresh table unsynced
    what a check was run on           nothing, so the UI says that the latest materialisation is not checked
    an op's assets, listed once       listed for each of them, which makes each run half a second slower
    start page of the UI              Dagster's own, with the lineage one click away
"""

import importlib
import pkgutil
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from functools import cache, cached_property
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
_KINDS = dg.DagsterEventType
_OF_ASSETS = (_KINDS.ASSET_MATERIALIZATION_PLANNED, _KINDS.ASSET_MATERIALIZATION)
_OF_CHECKS = (_KINDS.ASSET_CHECK_EVALUATION_PLANNED, _KINDS.ASSET_CHECK_EVALUATION)

_EVENT_LOG = "dagster._core.storage.event_log"
_POLLER = f"{_EVENT_LOG}.polling_event_watcher:SqlPollingEventWatcher"
POOLING_NEEDS = (
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage._connect",
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage._event_to_row",
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage._get_asset_entry_values",
    f"{_EVENT_LOG}:ConsolidatedSqliteEventLogStorage._store_asset_event_tags",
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
_TARGET = "dagster._core.definitions.asset_checks.asset_check_evaluation:AssetCheckEvaluationTargetMaterializationData"
TARGET_NEEDS = (_TARGET, "dagster:DagsterInstance.get_asset_records")
LISTING_NEEDS = (
    "dagster:OpExecutionContext.get_step_execution_context",
    "dagster:StepExecutionContext.get_output_asset_keys",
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


def check_targets(instance: dg.DagsterInstance, names: Iterable[str]) -> dict[str, Any]:
    """The latest materialisation of each of these assets, as the evaluation of a check names it."""
    if not are_present(TARGET_NEEDS):
        return {}
    target = pkgutil.resolve_name(_TARGET)
    entries = [record.asset_entry for record in instance.get_asset_records([dg.AssetKey(name) for name in names])]
    return {
        entry.asset_key.path[-1]: target(storage_id=last.storage_id, run_id=last.run_id, timestamp=last.timestamp)
        for entry in entries
        if (last := entry.last_materialization_record)
    }


def list_assets_once(context: dg.OpExecutionContext) -> None:
    """Dagster lists all the assets of an op anew for each one that the op yields."""
    if are_present(LISTING_NEEDS):
        step = context.get_step_execution_context()
        vars(step)["get_output_asset_keys"] = cache(step.get_output_asset_keys)


def delete_leftovers(home: Path, deleted: Iterable[dg.DagsterRun]) -> None:
    """Dagster keeps for ever the snapshots of these deleted runs' jobs, and the checks that were made between runs."""
    snapshots = {one for run in deleted for one in (run.job_snapshot_id, run.execution_plan_snapshot_id)}
    with closing(sqlite3.connect(home / "history/runs.db", timeout=BUSY_TIMEOUT_S)) as runs, runs:
        runs.executemany(
            "DELETE FROM snapshots WHERE snapshot_id = ? AND NOT EXISTS (SELECT 1 FROM runs WHERE instr(run_body, ?))",
            [(one, one) for one in snapshots],
        )
    with closing(sqlite3.connect(home / "history/event_log.db", timeout=BUSY_TIMEOUT_S)) as events, events:
        [(oldest,)] = events.execute("SELECT min(id) FROM event_logs WHERE dagster_event_type = 'PIPELINE_START'")
        checks = "run_id = '' AND dagster_event_type = 'ASSET_CHECK_EVALUATION'"
        if events.execute(f"DELETE FROM event_logs WHERE {checks} AND id < ?", [oldest]).rowcount:
            events.execute(
                "DELETE FROM asset_check_executions WHERE run_id = '' AND evaluation_event_storage_id < ?", [oldest]
            )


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
        """The parent inspects the database anew for every asset that is looked up."""
        return column_name in self._asset_columns

    def store_event(self, event: dg.EventLogEntry) -> None:
        """Nearly all of a run's events are about an asset or a check. They get the rows that the parent would write."""
        kind = event.dagster_event_type
        if kind == _KINDS.STEP_OUTPUT:  # no other op reads an output
            return
        if kind not in (*_OF_ASSETS, *_OF_CHECKS) or not event.run_id:
            super().store_event(event)
            return
        row = self._event_to_row(event)
        with self._connect() as connection:
            event_id = _insert(connection, "event_logs", row)
            if kind in _OF_ASSETS:
                self._store_asset_event_tags(connection, [event], [event_id])
                latest = self._get_asset_entry_values(event, event_id, True)
                _update_or_insert(connection, "asset_keys", {"asset_key": row["asset_key"]}, latest)
            else:
                _store_check(connection, event.get_dagster_event().event_specific_data, row, event_id)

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


def _store_check(connection: sqlalchemy.Connection, check: Any, row: dict[str, Any], event_id: int) -> None:
    """`check` is the plan of a check or its evaluation, which takes the plan's row."""
    status, target = "PLANNED", None
    if isinstance(check, dg.AssetCheckEvaluation):
        status, target = "SUCCEEDED" if check.passed else "FAILED", check.target_materialization_data
    key = {"asset_key": check.asset_key.to_string(), "check_name": check.check_name, "run_id": row["run_id"]}
    values = {
        "execution_status": status,
        "evaluation_event": row["event"],
        "evaluation_event_timestamp": row["timestamp"],
        "evaluation_event_storage_id": event_id,
        "materialization_event_storage_id": target and target.storage_id,
    }
    _update_or_insert(connection, "asset_check_executions", key, values)


def _stored(values: Iterable[object]) -> tuple[object, ...]:
    return tuple(f"{value:%Y-%m-%d %H:%M:%S.%f}" if isinstance(value, datetime) else value for value in values)


def _insert(connection: sqlalchemy.Connection, table: str, row: dict[str, Any]) -> int:
    statement = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
    return connection.exec_driver_sql(statement, _stored(row.values())).lastrowid


def _update_or_insert(connection: sqlalchemy.Connection, table: str, key: dict[str, Any], new: dict[str, Any]) -> None:
    changes, where = ", ".join(f"{name} = ?" for name in new), " AND ".join(f"{name} = ?" for name in key)
    values = _stored([*new.values(), *key.values()])
    if not connection.exec_driver_sql(f"UPDATE {table} SET {changes} WHERE {where}", values).rowcount:
        _insert(connection, table, key | new)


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
