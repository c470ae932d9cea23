"""Hand the results of a run over to `out/`."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from railrel_pipeline.engine.builder import Outcome
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.table import Build, Table
from railrel_pipeline.warehouse import Connection, quote_name, quote_text

SORTED_UP_TO_ROWS = 500_000


def write_parquet(con: Connection, table: Table, row_count: int, path: Path) -> None:
    """A table that a person might scroll through comes in the order of its key; a larger one is left as stored."""
    order = ", ".join(map(quote_name, table.key)) or "ALL"
    query = f"FROM {quote_name(table.name)}" + (f" ORDER BY {order}" if row_count <= SORTED_UP_TO_ROWS else "")
    con.execute(f"COPY ({query}) TO {quote_text(path)} (FORMAT parquet)")


def publish(graph: Graph, build: Build, outcomes: Sequence[Outcome]) -> None:
    out = build.project.out
    (out / "tables").mkdir(parents=True, exist_ok=True)
    for outcome in outcomes:
        table = graph.tables[outcome.built.name]
        for file in table.files:
            (out / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(build.project.built_files / file, out / file)
        if table.published and not table.files:
            write_parquet(build.con, table, outcome.built.row_count, out / "tables" / f"{table.name}.parquet")
