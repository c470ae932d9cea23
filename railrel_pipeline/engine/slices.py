"""Rebuild only the slices of a large table, such as years or periods, whose inputs have changed.

A model wraps each large input in `{% call per('period') %} SELECT … {% endcall %}`. The expression names the slice
that a row of the input, or of the result, belongs to. A slice's signature is a hash of its rows in those inputs and
of everything else that the model reads, so a model cannot read anything that the signature misses.
"""

import threading
from collections.abc import Callable, Sequence

import pyarrow as pa

from railrel_pipeline.core.warehouse import quote_name, quote_text, shape
from railrel_pipeline.engine.code_versions import digest
from railrel_pipeline.engine.table import Build, Written

_one_at_a_time = threading.Lock()


def _input_hashes(build: Build, by: str, select: str) -> dict[str, tuple[int, int]]:
    """Several models share an input, and a table does not change once a run has built it."""
    query = f"SELECT CAST(slice AS VARCHAR), n, h FROM (SELECT {by} AS slice, count(*) AS n, "
    query += f"sum(hash(*COLUMNS(input.*))) AS h FROM ({select}) AS input GROUP BY 1)"
    with _one_at_a_time:
        if query not in build.memo:
            build.memo[query] = {name: (rows, total) for name, rows, total in build.con.execute(query).fetchall()}
        return build.memo[query]


def write_slices(
    build: Build, name: str, by: str, inputs: Sequence[str], rest: str, select: Callable[[str], str]
) -> Written:
    """`rest` is a hash of all else that the model reads; `select` gives its SQL with a condition on the inputs."""
    con, table = build.con, quote_name(name)
    hashes = [_input_hashes(build, by, query) for query in inputs]
    rest = digest(rest, [shape(con, f"FROM ({query})") for query in inputs])
    now = {key: digest(rest, [found.get(key) for found in hashes]) for key in set[str]().union(*hashes)}
    stored = "SELECT slice, signature FROM state.slices WHERE name = ?"
    before = dict(con.execute(stored, [name]).fetchall()) if build.updating else {}
    changed = sorted(key for key in now.keys() | before.keys() if now.get(key) != before.get(key))

    condition = f"{by} IN ({', '.join(map(quote_text, changed))})" if changed else "false"
    if now.keys() <= set(changed):
        condition = "true"
        con.execute(f"CREATE OR REPLACE TABLE {table} AS {select(condition)}")
    elif changed:
        con.execute(f"DELETE FROM {table} WHERE {condition}")
        con.execute(f"INSERT INTO {table} FROM ({select(condition)}) WHERE {condition}")

    con.execute("DELETE FROM state.slices WHERE name = ?", [name])
    con.register("signed", pa.table([pa.array(v, pa.string()) for v in (list(now), list(now.values()))], ["k", "v"]))
    con.execute("INSERT INTO state.slices SELECT ?, k, v FROM signed", [name])
    con.unregister("signed")
    return Written(digest(rest, sorted(now.items())), condition)
