"""`python -m benchmarks.pull`: pull ten million synthetic rows from a throwaway PostgreSQL, within 1 GB of memory."""

import argparse
import os
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.measure import Measured, python
from tests.helpers import postgres

LIMIT_GB = 1.0
# Four years of pre-failures at 1,420 objects, in no order of time: the worst case for a file a year.
TABLE = """
    CREATE UNLOGGED TABLE events AS
    SELECT
        n AS id,
        'СИНТЕТИЧЕСКАЯ-' || n % 1420 AS object,
        timestamp '2021-01-01' + (n::bigint * 104729 % (1460 * 86400)) * interval '1 second' AS started_at,
        'предотказ' AS kind,
        (n % 97 / 10.0)::float8 AS duration_h,
        'Синтетическое описание предотказного состояния ' || n % 366 AS description
    FROM generate_series(1, {rows}) AS n
"""
NEW_DAY = "INSERT INTO events SELECT -id, object, '2024-12-31 12:00', kind, 1, description FROM events LIMIT 7000"
SETTINGS = """
language = "en"
[sources.stdm.database]
url_env = "BENCHMARK_URL"
query = "SELECT * FROM events"
"""


def _pull(cluster: postgres.Cluster, project: Path, case: str) -> Measured:
    measured = python("-m", "railrel_pipeline", "--project", project, "pull")
    pulled = sum(pq.read_metadata(path).num_rows for path in (project / "inbox/stdm").glob("*.parquet"))
    [(expected,)] = cluster.execute("SELECT count(*) FROM events")
    if pulled != expected:
        raise SystemExit(f"{case}: the inbox has {pulled} rows, and the database {expected}")
    print(f"{case:<28}{measured.seconds:6.1f} s {measured.peak_gb:5.2f} GB   {measured.output.strip()}", flush=True)
    return measured


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    rows = parser.parse_args().rows
    if not postgres.programs():
        raise SystemExit("PostgreSQL's server is not installed")
    with postgres.throwaway_cluster() as cluster, tempfile.TemporaryDirectory() as folder:
        project = Path(folder)
        (project / "railrel.toml").write_text(SETTINGS, encoding="utf-8")
        os.environ["BENCHMARK_URL"] = cluster.url
        cluster.execute(TABLE.format(rows=rows))
        first = _pull(cluster, project, "the first pull")
        cluster.execute(NEW_DAY)
        night = _pull(cluster, project, "a pull with one new day")
    if max(first.peak_gb, night.peak_gb) > LIMIT_GB:
        raise SystemExit(f"over the limit of {LIMIT_GB} GB")


if __name__ == "__main__":
    main()
