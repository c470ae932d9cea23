"""The cases of the benchmark. Each yields the lines of a Markdown table as it measures them."""

import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from benchmarks.measure import Measured, fingerprints, python, railrel

Line = tuple[str, Measured, str]
"""The case, its measurement, and what it is compared with."""

LOW_MEMORY_MB = 256


@dataclass
class Bench:
    work: Path
    rows: int
    objects: int
    results: dict[str, tuple] = field(default_factory=dict)
    """The fingerprints of the main network's tables."""

    def project(self, name: str, settings: str = "") -> Path:
        folder = self.work / name
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        (folder / "railrel.toml").write_text(f'language = "en"\n{settings}', encoding="utf-8")
        return folder

    def network(self, name: str, rows: int, encoding: str = "utf-8", settings: str = "") -> Path:
        folder = self.project(name, settings)
        self.write("write_network", folder, f"rows={rows}, objects={self.objects}, encoding={encoding!r}")
        return folder

    def write(self, function: str, folder: Path, arguments: str) -> None:
        """In a process of its own, as a child's peak memory starts from that of its parent."""
        call = f"network.{function}(Path(sys.argv[1]), {arguments})"
        python("-c", f"import sys; from pathlib import Path; from benchmarks import network; {call}", folder / "inbox")

    @cached_property
    def main(self) -> Path:
        return self.network("utf8", self.rows)

    @cached_property
    def floor(self) -> Measured:
        """The best of three, the first of which also fills the disk cache."""
        runs = [python("-m", "benchmarks.yardsticks", "floor", self.main / "inbox") for _ in range(3)]
        return min(runs, key=lambda run: run.seconds)

    @cached_property
    def cold(self) -> Measured:
        run = railrel(self.main)
        self.results = fingerprints(self.main)
        return run

    def differing(self, folder: Path, *ignored: str) -> str:
        found = fingerprints(folder)
        names = sorted(
            name for name in {*found, *self.results} - {*ignored} if found.get(name) != self.results.get(name)
        )
        if names:
            raise SystemExit(f"{folder}: these tables differ: {', '.join(names)}")
        return "same results"


def times(run: Measured, base: Measured, name: str) -> str:
    return f"{run.seconds / base.seconds:.2f} × {name}"


def cold(bench: Bench) -> Iterator[Line]:
    yield "floor: DuckDB loads the files as text", bench.floor, ""
    baseline = python("-m", "benchmarks.yardsticks", "baseline", bench.main / "inbox")
    yield "baseline: pandas reads them and parses dates", baseline, times(baseline, bench.floor, "floor")
    yield "cold run, checks and report included", bench.cold, times(bench.cold, bench.floor, "floor")


def night(bench: Bench) -> Iterator[Line]:
    """Adds a day to the main network, so it comes after the cases that compare their results with the cold run's."""
    base = bench.cold
    run = railrel(bench.main)
    yield "a night with nothing new", run, times(run, base, "cold")
    bench.write("write_next_day", bench.main, f"rows={bench.rows}, objects={bench.objects}")
    run = railrel(bench.main)
    read = sum(map(int, re.findall(r"files read: (\d+) of", run.output)))
    bench.results = fingerprints(bench.main)
    yield "re-running `functional_norms`", railrel(bench.main, "--select", "functional_norms"), ""
    railrel(bench.main, "--rebuild")
    same = bench.differing(bench.main)
    yield "a night with one new day", run, f"{times(run, base, 'cold')}; {read} files parsed; {same} as a rebuild"


def cp1251(bench: Bench) -> Iterator[Line]:
    base, folder = bench.cold, bench.network("other", bench.rows, "cp1251")
    run = railrel(folder)
    yield "the same files in cp1251", run, f"{times(run, base, 'cold')}; {bench.differing(folder, 'input_files')}"


def spill(bench: Bench) -> Iterator[Line]:
    base, folder = bench.cold, bench.network("other", bench.rows, settings=f"memory_limit_mb = {LOW_MEMORY_MB}")
    run = railrel(folder)
    yield f"`memory_limit_mb = {LOW_MEMORY_MB}`", run, f"{times(run, base, 'cold')}; {bench.differing(folder)}"


def tenth(bench: Bench) -> Iterator[Line]:
    run = railrel(bench.network("other", bench.rows // 10))
    yield "a tenth of the rows", run, f"the cold run takes {times(bench.cold, run, 'this')}"


def skew(bench: Bench) -> Iterator[Line]:
    """Work that is quadratic in the skew would take a hundred times as long at ten times the size."""
    for case, size, name in [
        ("prefailures", 1_000_000, "pre-failures at one object"),
        ("failures", 50_000, "failures at one object"),
        ("files", 5_000, "daily files"),
    ]:
        runs = []
        for part in (size // 10, size):
            folder = bench.project("other")
            bench.write("write_skewed", folder, f"{case!r}, {part}")
            runs.append(railrel(folder))
        yield f"{size:,} {name}", runs[1], times(runs[1], runs[0], "a tenth as many")


def usage(bench: Bench) -> Iterator[Line]:
    yield "`railrel --help`", python("-m", "railrel_pipeline", "--help"), ""


CASES = {case.__name__: case for case in (cold, cp1251, spill, tenth, night, skew, usage)}
