"""What railrel is measured against, each as a process of its own: `python -m benchmarks.yardsticks NAME INBOX`."""

import sys
from pathlib import Path


def floor(inbox: Path) -> None:
    """DuckDB loads the files into tables as text, and does nothing else."""
    import duckdb

    with duckdb.connect() as con:
        con.execute("SET enable_progress_bar = false")
        for folder in sorted(inbox.iterdir()):
            con.execute(
                f"CREATE TABLE \"{folder.name}\" AS FROM read_csv(?, delim = ';', header = true, all_varchar = true)",
                [str(folder / "*.csv")],
            )


def baseline(inbox: Path) -> None:
    """pandas reads the files and parses their dates."""
    import pandas as pd

    for path in sorted(inbox.glob("*/*.csv")):
        rows = pd.read_csv(path, sep=";", decimal=",", dtype={"code": str})
        if "started_at" in rows:
            rows["started_at"] = pd.to_datetime(rows["started_at"], dayfirst=True)


if __name__ == "__main__":
    {"floor": floor, "baseline": baseline}[sys.argv[1]](Path(sys.argv[2]))
