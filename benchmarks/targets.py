"""The targets of speed, memory and size. A run's time is set against another's that is measured in turn with it."""

import json
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.cases import Bench
from benchmarks.measure import Measured, command, python, railrel

Runs = dict[str, Measured]
"""One round, by the name of each run."""


@dataclass(frozen=True)
class Target:
    case: str
    run: str
    base: str
    limit: float


NETWORK = (
    Target("cold run ÷ DuckDB's bare load", "cold", "floor", 5),
    Target("a night with one new day ÷ cold run", "night", "cold", 0.33),
    Target("a what-if with another `k1` ÷ cold run", "what_if", "cold", 0.6),
)
DEMO = (Target("`report --each-unit` on the demo ÷ its cold run", "each_unit", "cold", 1),)
PEAK_GB, PAGE_MB, PAGE_S = 1.6, 15, 2


def _forget(folder: Path) -> None:
    for name in (".railrel", "out"):
        shutil.rmtree(folder / name, ignore_errors=True)


def _network_round(bench: Bench, folder: Path) -> Runs:
    """The night follows the what-if, and must still parse only its new files."""
    files = set((folder / "inbox").rglob("*.csv"))
    runs = {"floor": python("-m", "benchmarks.yardsticks", "floor", folder / "inbox"), "cold": railrel(folder)}
    runs["what_if"] = railrel(folder, "--out", str(bench.work / "what-if"), "--set", "k1=2")
    bench.write("write_next_day", folder, f"rows={bench.rows}, objects={bench.objects}")
    added = set((folder / "inbox").rglob("*.csv")) - files
    runs["night"] = railrel(folder, as_of="2024-12-31")
    parsed = sum(map(int, re.findall(r"files read: (\d+) of", runs["night"].output)))
    if parsed != len(added):
        raise SystemExit(f"the night after a what-if parsed {parsed} files, and {len(added)} were new")
    shutil.copy(folder / "out" / "report.html", bench.work)
    _forget(folder)
    shutil.rmtree(bench.work / "what-if")
    for path in added:
        path.unlink()
    return runs


def _demo_round(bench: Bench, folder: Path, as_of: str) -> Runs:
    _forget(folder)
    cold = railrel(folder, as_of=as_of)
    each_unit = command(folder, "report", "--each-unit", "--out", str(bench.work / "units"))
    shutil.rmtree(bench.work / "units")
    return {"cold": cold, "each_unit": each_unit}


def _ratio(rounds: Sequence[Runs], target: Target, time: Callable[[Measured], float]) -> float:
    return median(time(runs[target.run]) / time(runs[target.base]) for runs in rounds)


def _lines(targets: Sequence[Target], rounds: Sequence[Runs]) -> Iterator[str]:
    for target in targets:
        ratio, cpu = (_ratio(rounds, target, time) for time in (lambda run: run.seconds, lambda run: run.cpu_seconds))
        run, base = (median(runs[name].seconds for runs in rounds) for name in (target.run, target.base))
        met = "yes" if ratio <= target.limit else "no"
        yield f"| {target.case} | {target.limit:g} | {ratio:.2f} | {met} | {run:.1f} ÷ {base:.1f} | {cpu:.2f} |"


def _amount(case: str, limit: float, measured: float) -> str:
    return f"| {case} | {limit} | {measured:.2f} | {'yes' if measured <= limit else 'no'} | | |"


def network(bench: Bench) -> Iterator[str]:
    folder = bench.network("utf8", bench.rows)
    rounds = [_network_round(bench, folder) for _ in range(bench.repeat)]
    yield from _lines(NETWORK, rounds)
    yield _amount("peak memory of the cold run, GB", PEAK_GB, median(runs["cold"].peak_gb for runs in rounds))
    page = bench.work / "report.html"
    yield _amount("size of the page, MB", PAGE_MB, page.stat().st_size / 1e6)
    yield _amount("opening the page in Chromium, s", PAGE_S, float(python("-m", "benchmarks.page", page).output))


def demo(bench: Bench) -> Iterator[str]:
    folder = bench.work / "demo"
    command(folder, "demo")
    as_of = json.loads((folder / "out" / "manifest.json").read_bytes())["as_of"]
    yield from _lines(DEMO, [_demo_round(bench, folder, as_of) for _ in range(bench.repeat)])


HEADING = "| case | target | measured | met | s | by CPU time |\n|---|--:|--:|---|--:|--:|"
TARGETS = {group.__name__: group for group in (network, demo)}
