"""Dagster's event log in one SQLite file, over connections that stay open.

The stock storage builds an engine, compiles its SQL and syncs the disk anew for each of a run's several hundred
events, which takes longer than computing the norms.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import sqlalchemy
from dagster import DagsterEventType, EventLogEntry
from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage
from dagster._core.storage.event_log.polling_event_watcher import SqlPollingEventWatcher
from dagster._core.storage.event_log.schema import AssetCheckExecutionsTable

BUSY_TIMEOUT_S = 60


class PooledEventLog(ConsolidatedSqliteEventLogStorage):
    @cached_property
    def _engine(self) -> sqlalchemy.Engine:
        def connect() -> sqlite3.Connection:
            connection = sqlite3.connect(self.get_db_path(), timeout=BUSY_TIMEOUT_S, check_same_thread=False)
            # In WAL mode a power cut may then lose the last events, but cannot damage the file.
            connection.execute("PRAGMA synchronous = NORMAL")
            return connection

        return sqlalchemy.create_engine("sqlite://", creator=connect, poolclass=sqlalchemy.QueuePool, max_overflow=-1)

    @cached_property
    def _poller(self) -> SqlPollingEventWatcher:
        """The parent watches the main file for changes, and an open connection writes to the WAL instead."""
        return SqlPollingEventWatcher(self)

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

    def store_event(self, event: EventLogEntry) -> None:
        """A third of the events say that the op yielded an output, which no other op reads."""
        if event.dagster_event_type != DagsterEventType.STEP_OUTPUT:
            super().store_event(event)

    def delete_events_for_run(self, conn: sqlalchemy.Connection, run_id: str) -> None:
        """The parent leaves the results of the run's checks behind."""
        super().delete_events_for_run(conn, run_id)
        conn.execute(AssetCheckExecutionsTable.delete().where(AssetCheckExecutionsTable.c.run_id == run_id))

    def watch(self, run_id: str, cursor: str | None, callback: Any) -> None:
        self._poller.watch_run(run_id, cursor, callback)

    def end_watch(self, run_id: str, handler: Any) -> None:
        self._poller.unwatch_run(run_id, handler)

    def dispose(self) -> None:
        self._poller.close()
        self._engine.dispose()
