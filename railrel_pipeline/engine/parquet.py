"""Tables as Parquet files, drafted while the run goes on so that publishing has little left to write."""

import shutil
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from railrel_pipeline.core.warehouse import Connection, plain, quote_name, quote_text
from railrel_pipeline.engine.table import Table

SORTED_UP_TO_ROWS = 100_000


def write_parquet(con: Connection, table: Table, row_count: int, path: Path) -> None:
    """A table that a person might scroll through comes in the order of its key; a larger one is left as stored."""
    order = ", ".join(map(quote_name, table.key)) or "ALL"
    query = f"FROM {quote_name(table.name)}" + (f" ORDER BY {order}" if row_count <= SORTED_UP_TO_ROWS else "")
    con.execute(f"COPY ({query}) TO {quote_text(path)} (FORMAT parquet, WRITE_BLOOM_FILTER false)")


class Drafts:
    def __init__(self, con: Connection, folder: Path) -> None:
        self.con, self.folder = con, folder
        self.pool = ThreadPoolExecutor(1)
        self.begun: dict[str, Future[None]] = {}
        folder.mkdir(exist_ok=True)

    def _write(self, table: Table, row_count: int, path: Path) -> None:
        with self.con.cursor() as cursor:
            write_parquet(plain(cursor), table, row_count, path)

    def begin(self, table: Table, row_count: int) -> None:
        self.begun[table.name] = self.pool.submit(self._write, table, row_count, self.folder / table.name)

    def deliver(self, table: Table, row_count: int, path: Path) -> None:
        """Put the table's file at `path`: its draft, if work on one has started."""
        draft = self.begun.get(table.name)
        if draft is None or draft.cancel():
            self._write(table, row_count, path)
        else:
            draft.result()
            # A copy takes the group and the access list of its new folder; a moved file would keep its own.
            shutil.copyfile(self.folder / table.name, path)

    def close(self) -> None:
        self.pool.shutdown(cancel_futures=True)
        shutil.rmtree(self.folder, ignore_errors=True)
