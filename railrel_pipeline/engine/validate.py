"""Check a stored table against its Pandera schema, every row, a batch at a time."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import Connection, quote_name
from railrel_pipeline.engine.table import Check, Table
from railrel_pipeline.schemas.base import Schema, fact, violations

BATCH_ROWS = 250_000
SCHEMA_CHECK = "matches_schema"


def schema_check(table: Table) -> Check:
    return Check(
        table.name,
        SCHEMA_CHECK,
        "Every row matches the table's Pandera schema, and its key is unique.",
        blocking=not table.optional,
        problems=lambda build: schema_problems(build.con, table),
        ru="Каждая строка соответствует схеме Pandera этой таблицы, а ключ не повторяется.",
    )


def schema_problems(con: Connection, table: Table, new_rows: str = "true") -> list[str]:
    if table.schema is None:
        return _not_finite(con, table.name)
    columns = con.table(table.name).columns
    if odd := sorted(set(columns) ^ set(table.schema.columns)):
        return [tr("columns missing, or not in the schema: ", "столбцы отсутствуют или не описаны: ") + ", ".join(odd)]
    parts = fact(table.schema, "parts")
    rest = " AND ".join(f"({condition}) IS NOT TRUE" for condition in parts) or "true"
    problems = []
    for condition, schema in {**parts, rest: table.schema}.items():
        query = f"FROM {quote_name(table.name)} WHERE ({new_rows}) AND {condition}"
        problems += _bad_rows(con.sql(query).to_arrow_reader(BATCH_ROWS), schema)
    return problems + _repeated_keys(con, table, new_rows)


def _bad_rows(batches: Iterable[pa.RecordBatch], schema: Schema) -> list[str]:
    counts: dict[tuple[str, str], int] = {}
    examples: dict[tuple[str, str], object] = {}
    for batch in batches:
        for found in violations(schema, pa.Table.from_batches([batch])):
            what = (found.column, found.check)
            counts[what] = counts.get(what, 0) + (len(found.rows) or len(batch))
            examples.setdefault(what, batch.slice(found.rows[0] if len(found.rows) else 0, 1).to_pylist()[0])
    return [
        tr(
            f"{column}: {count} rows break '{check}', such as {examples[column, check]}",
            f"{column}: строк с нарушением «{check}»: {count}, например {examples[column, check]}",
        )
        for (column, check), count in counts.items()
    ]


def _repeated_keys(con: Connection, table: Table, new_rows: str) -> list[str]:
    """Rows with one key lie in one slice, so new rows need no comparing with old ones."""
    if not table.key:
        return []
    key = ", ".join(map(quote_name, table.key))
    # Distinct hashes prove distinct keys at a fraction of the cost of grouping.
    query = f"SELECT hash({key}) FROM {quote_name(table.name)} WHERE {new_rows}"
    hashes = np.sort(con.sql(query).to_arrow_table()[0].to_numpy())
    if (hashes[1:] != hashes[:-1]).all():
        return []
    rows = con.execute(f"SELECT {key} FROM {quote_name(table.name)} GROUP BY ALL HAVING count(*) > 1 LIMIT 3")
    return [tr(f"the key ({key}) repeats: {row}", f"ключ ({key}) повторяется: {row}") for row in rows.fetchall()]


def _not_finite(con: Connection, name: str) -> list[str]:
    """All that can be asked of a table without a schema."""
    relation = con.table(name)
    reals = [
        column for column, kind in zip(relation.columns, relation.types, strict=True) if kind in ("DOUBLE", "FLOAT")
    ]
    return [
        tr(f"{column} holds NaN or infinity", f"{column} содержит NaN или бесконечность")
        for column in reals
        if relation.filter(f"NOT isfinite({quote_name(column)})").limit(1).fetchall()
    ]
