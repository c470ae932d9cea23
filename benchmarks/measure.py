"""Time and peak memory of a whole process."""

import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb

AS_OF = "2024-12-30"


@dataclass(frozen=True)
class Measured:
    seconds: float
    cpu_seconds: float
    peak_gb: float
    """This and the CPU time are NaN on a system that does not report them."""
    output: str

    @property
    def table_seconds(self) -> dict[str, float]:
        lines = re.findall(r"^\[ *\d+/\d+\] (\w+) .* ([\d.]+) s$", self.output, re.MULTILINE)
        return {name: float(seconds) for name, seconds in lines}


def python(*args: object) -> Measured:
    started = time.perf_counter()
    command = [sys.executable, *map(str, args)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        output = "".join(process.stdout or ())
        cpu = peak = float("nan")
        if sys.platform != "win32":
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu = usage.ru_utime + usage.ru_stime
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    if process.returncode or "the Dagster UI will not show" in output:
        raise SystemExit(f"{' '.join(command)} failed:\n{output}")
    return Measured(time.perf_counter() - started, cpu, peak, output)


def command(project: Path, *args: str) -> Measured:
    return python("-m", "railrel_pipeline", "--project", project, *args)


def railrel(project: Path, *args: str, as_of: str = AS_OF) -> Measured:
    return command(project, "run", "--as-of", as_of, *args)


def fingerprints(project: Path) -> dict[str, tuple]:
    """The number of rows and a hash of every value of each published table, whatever the order of its rows."""
    with duckdb.connect(config={"memory_limit": "200MB"}) as con:
        return {
            path.stem: con.execute("SELECT count(*), sum(hash(t)) FROM read_parquet(?) AS t", [str(path)]).fetchall()[0]
            for path in (project / "out" / "tables").glob("*.parquet")
        }
