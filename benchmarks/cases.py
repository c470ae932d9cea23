"""The cases of the benchmark. Each yields the lines of a Markdown table as it measures them."""

import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median

from benchmarks.measure import Measured, fingerprints, python, railrel

Line = tuple[str, Measured, str]
"""The case, its measurement, and what it is compared with."""

LOW_MEMORY_MB = 256


@dataclass(frozen=True)
class Round:
    floor: Measured
    baseline: Measured
    cold: Measured
    quiet: Measured
    night: Measured
    new_year: Measured
    one_asset: Measured


@dataclass
class Bench:
    work: Path
    rows: int
    objects: int
    repeat: int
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
    def rounds(self) -> list[Round]:
        """A machine's speed drifts, so runs that are compared are measured in turn, several times over."""
        folder = self.network("utf8", self.rows)
        python("-m", "benchmarks.yardsticks", "floor", folder / "inbox")  # fills the disk cache
        return [self._round(folder, compare=number == 0) for number in range(self.repeat)]

    def _round(self, folder: Path, *, compare: bool) -> Round:
        files = set(folder.rglob("*.csv"))
        floor = python("-m", "benchmarks.yardsticks", "floor", folder / "inbox")
        cold = railrel(folder)
        baseline = python("-m", "benchmarks.yardsticks", "baseline", folder / "inbox")
        if compare:
            self.results = fingerprints(folder)
        quiet = railrel(folder)
        nights = []
        for day, as_of in enumerate(("2024-12-31", "2025-01-01")):
            self.write("write_next_day", folder, f"rows={self.rows}, objects={self.objects}, day={day}")
            nights.append(railrel(folder, as_of=as_of))
        one = railrel(folder, "--select", "functional_norms", as_of=as_of)
        if compare:
            incremental = fingerprints(folder)
            railrel(folder, "--rebuild", as_of=as_of)
            same_results(folder, incremental)
        for name in (".railrel", "out"):
            shutil.rmtree(folder / name)
        for path in set(folder.rglob("*.csv")) - files:
            path.unlink()
        return Round(floor, baseline, cold, quiet, nights[0], nights[1], one)

    @property
    def cold(self) -> Measured:
        return middle([one.cold for one in self.rounds])


def middle(runs: Sequence[Measured]) -> Measured:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def same_results(folder: Path, expected: Mapping[str, tuple], *ignored: str) -> str:
    found = fingerprints(folder)
    if names := sorted(name for name in {*found, *expected} - {*ignored} if found.get(name) != expected.get(name)):
        raise SystemExit(f"{folder}: these tables differ: {', '.join(names)}")
    return "same results"


def times(run: Measured, base: Measured, name: str) -> str:
    return f"{run.seconds / base.seconds:.2f} × {name}"


def main(bench: Bench) -> Iterator[Line]:
    parsed = sum(map(int, re.findall(r"files read: (\d+) of", bench.rounds[0].night.output)))
    for case, name, base, remark in [
        ("floor: DuckDB loads the files as text", "floor", "", ""),
        ("baseline: pandas reads them and parses dates", "baseline", "floor", ""),
        ("cold run, checks and report included", "cold", "floor", ""),
        ("a night with nothing new", "quiet", "cold", ""),
        ("a night with one new day", "night", "cold", f"; {parsed} files parsed"),
        ("the night that ends a year and sets new norms", "new_year", "cold", "; same results as a rebuild"),
        ("re-running `functional_norms`", "one_asset", "", ""),
    ]:
        runs = [getattr(one, name) for one in bench.rounds]
        ratios = sorted(getattr(one, name).seconds / getattr(one, base).seconds for one in bench.rounds if base)
        against = f"{median(ratios):.2f} × {base} ({ratios[0]:.2f}–{ratios[-1]:.2f})" if base else ""
        yield case, middle(runs), against + remark


def cp1251(bench: Bench) -> Iterator[Line]:
    base, folder = bench.cold, bench.network("other", bench.rows, "cp1251")
    run = railrel(folder)
    same = same_results(folder, bench.results, "input_files")
    yield "the same files in cp1251", run, f"{times(run, base, 'cold')}; {same}"


def spill(bench: Bench) -> Iterator[Line]:
    base, folder = bench.cold, bench.network("other", bench.rows, settings=f"memory_limit_mb = {LOW_MEMORY_MB}")
    run = railrel(folder)
    same = same_results(folder, bench.results)
    yield f"`memory_limit_mb = {LOW_MEMORY_MB}`", run, f"{times(run, base, 'cold')}; {same}"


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


def once(bench: Bench) -> Iterator[Line]:
    """For sizes at which the yardsticks and the rounds would take too long."""
    folder = bench.network("other", bench.rows)
    run = railrel(folder)
    sizes = {
        name: sum(path.stat().st_size for path in (folder / name).rglob("*")) for name in ("inbox", ".railrel", "out")
    }
    yield "one cold run", run, ", ".join(f"{name} {size / 1e9:.1f} GB" for name, size in sizes.items())


CASES = {case.__name__: case for case in (main, cp1251, spill, tenth, skew, usage, once)}
