"""Compute only the slices of a table whose inputs have changed: some months, years, periods or objects.

A table says in its header what its slices are, as in `updated by: period` or `updated by: month of started_at`, and
marks the inputs that are cut in the same way. A slice is computed from its own rows of those inputs and from the whole
of everything else, and a hash of just that decides whether it is kept. Its rows must not depend on those of another
slice: where they do, as with a failure that lasts into the next month, the input lists the row under each slice.
Rows that the SQL makes for a slice that was not asked for are dropped.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pyarrow as pa

from railrel_pipeline.core.warehouse import Connection, quote_name, quote_text, shape
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.slicing import Slicing, noted_slices
from railrel_pipeline.engine.table import Build, Written, content_hash

Hashes = dict[str, str]
"""By slice. Each is the number of rows and the sum of their hashes, as `n:sum`, or any text that changes with them."""


@dataclass(frozen=True)
class Input:
    """Rows that are cut into the slices of the table that reads them."""

    select: str
    slicing: Slicing
    """With the column that places a row of this input. A row in which it is empty is in no slice, and is never read."""
    tables: tuple[str, ...]
    """Those that the SELECT reads."""
    plain: bool = False
    """It only takes rows of these tables as they are, so their own hashes will do, if they are cut alike."""

    through: tuple[str, str] | None = None
    """For rows that several slices read: a column of theirs, and a SELECT of each slice with the values `needed`."""

    def narrowed(self, slices: Sequence[str] | None) -> str:
        """The rows that these slices read; that any slice reads for None."""
        condition = self.slicing.condition(slices)
        if not self.through:
            return f"FROM ({self.select}) WHERE {condition}"
        column, needs = self.through
        return f"FROM ({self.select}) WHERE {column} IN (SELECT needed FROM ({needs}) WHERE {condition})"

    @property
    def hashed(self) -> str:
        """Rows with the slice's column that change whenever what it reads does."""
        if not self.through:
            return self.narrowed(None)
        column, needs = self.through
        parts = f"SELECT {column} AS needed, count(*), sum(hash(*COLUMNS(*))) FROM ({self.select}) GROUP BY 1"
        return f"FROM ({needs}) JOIN ({parts}) USING (needed) WHERE {self.slicing.condition(None)}"


def _hashing(rows: str, slicing: Slicing) -> str:
    return f"""
        SELECT {slicing.name("slice")}, n || ':' || total
        FROM (
            SELECT {slicing.value} AS slice, count(*) AS n, sum(hash(*COLUMNS(input.*))) AS total
            FROM ({rows}) AS input GROUP BY 1
        )
    """


def _hashes(build: Build, one: Input) -> Hashes:
    if not one.plain or not all(one.slicing.is_made_of(build.slicings.get(table)) for table in one.tables):
        return dict(build.con.execute(_hashing(one.hashed, one.slicing)).fetchall())
    found = defaultdict[str, str](str)
    for table in one.tables:
        for name, signature in build.once(("slices", table), partial(noted_slices, build.con, table)).items():
            found[one.slicing.holding(name)] += f"{table} {name} {signature} "
    return found


def _shape(build: Build, table: str) -> str:
    return build.once(("shape", table), lambda: digest(shape(build.con, quote_name(table))))


def _in_order(select: str, slicing: Slicing) -> str:
    """A slice's rows are stored together, so that DuckDB can pass over those of the others. They are computed before
    they are sorted, as a small memory limit has no room for both at once."""
    return f"WITH unsorted AS MATERIALIZED ({select}) FROM unsorted ORDER BY {slicing.value}"


def forget_slices(con: Connection, name: str) -> None:
    con.execute(f"DELETE FROM state.slices WHERE name = {quote_text(name)}")


def _remember(con: Connection, name: str, slices: Sequence[str] | None, inputs: Hashes, rows: Hashes) -> None:
    """`slices` are those that were written; None if all were."""
    names = sorted({*inputs, *rows} if slices is None else {*inputs, *rows}.intersection(slices))
    columns = {"slice": names, "inputs": [inputs.get(one) for one in names], "rows": [rows.get(one) for one in names]}
    con.register("signed", pa.table({key: pa.array(values, pa.string()) for key, values in columns.items()}))
    try:
        con.execute(
            f"DELETE FROM state.slices WHERE name = {quote_text(name)} AND {Slicing('slice').condition(slices)}; "
            f"INSERT INTO state.slices (name, slice, inputs, signature) SELECT {quote_text(name)}, * FROM signed"
        )
    finally:
        con.unregister("signed")


def _content(con: Connection, name: str, rows: Mapping[str, str]) -> str:
    """The same as if the whole table had been hashed."""
    counts, totals = zip(*(map(int, signature.split(":")) for signature in ["0:0", *rows.values()]), strict=True)
    return content_hash(con, name, sum(counts), sum(totals))


def write_slices(
    build: Build,
    name: str,
    slicing: Slicing,
    inputs: Sequence[Input],
    rest: object,
    select: Callable[[Sequence[str] | None], str],
) -> Written:
    """`rest` stands for all else that the table depends on. `select` gives the SQL of these slices; of all for None."""
    con, table = build.con, quote_name(name)
    hashes = [build.once(one, partial(_hashes, build, one)) for one in inputs]
    rest = digest(rest, [_shape(build, read) for one in inputs for read in one.tables])
    now = {one: digest(rest, *(found.get(one) for found in hashes)) for one in set[str]().union(*hashes)}
    stored = f"SELECT slice, inputs, signature FROM state.slices WHERE name = {quote_text(name)}"
    last = con.execute(stored).fetchall() if build.updating else []
    before = {one: signature for one, signature, _ in last if signature}
    changed = sorted(one for one in now.keys() | before.keys() if now.get(one) != before.get(one))

    slices = None if now.keys() <= set(changed) else changed
    condition = "true" if slices is None else slicing.condition(slices)
    if slices is None:
        con.execute(f"CREATE OR REPLACE TABLE {table} AS {_in_order(select(None), slicing)}")
    elif slices:
        con.execute(f"DELETE FROM {table} WHERE {condition}")
        con.execute(f"INSERT INTO {table} {_in_order(f'FROM ({select(slices)}) WHERE {condition}', slicing)}")

    written = dict(con.execute(_hashing(f"FROM {table} WHERE {condition}", slicing)).fetchall())
    gone = set(changed)
    kept = {} if slices is None else {one: rows for one, _, rows in last if rows and one not in gone}
    if slices != []:
        _remember(con, name, slices, now, written)
    return Written(_content(con, name, kept | written), condition)
