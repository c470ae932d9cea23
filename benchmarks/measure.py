"""Time and peak memory of a whole process."""

import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb

REPO = Path(__file__).parents[1]


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_gb: float
    """This and the CPU time are NaN on a system that does not report them."""
    output: str
    other: "Measured | None" = None
    """The same run by the revision of `--against`."""

    @property
    def table_seconds(self) -> dict[str, float]:
        lines = re.findall(r"^\[ *\d+/\d+\] (\w+) .* ([\d.]+) s$", self.output, re.MULTILINE)
        return {name: float(seconds) for name, seconds in lines}

    @property
    def files_parsed(self) -> int:
        return sum(map(int, re.findall(r"files read: (\d+) of", self.output)))


def python(*args: object, code: Path = REPO) -> Measured:
    """`code` is the folder that it runs in, and so the revision of railrel that it imports."""
    if sys.platform != "win32":
        os.sync()  # or its first commit would wait for all that the run before it has written
    started = time.perf_counter()
    command, env = [sys.executable, *map(str, args)], {**os.environ, "PYTHONPATH": str(code)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", cwd=code, env=env) as process:
        output = "".join(process.stdout or ())
        cpu = peak = float("nan")
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu = usage.ru_utime + usage.ru_stime
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    if process.returncode or "the Dagster UI will not show" in output:
        raise SystemExit(f"{' '.join(command)} failed in {code}:\n{output}")
    return Measured(time.perf_counter() - started, cpu, peak, output)


def fingerprints(project: Path) -> dict[str, tuple]:
    """The number of rows and a hash of every value of each published table, whatever the order of its rows."""
    with duckdb.connect(config={"memory_limit": "200MB"}) as con:
        return {
            path.stem: con.execute("SELECT count(*), sum(hash(t)) FROM read_parquet(?) AS t", [str(path)]).fetchall()[0]
            for path in (project / "out" / "tables").glob("*.parquet")
        }


def megabytes(folder: Path, pattern: str = "*") -> float:
    return sum(path.stat().st_size for path in folder.rglob(pattern) if path.is_file()) / 1e6
