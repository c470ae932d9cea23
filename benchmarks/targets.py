"""The targets of speed, memory and size. A run's time is set against another's that is measured in turn with it."""

import csv
import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import duckdb

from benchmarks.bench import NEXT_DAY, Bench
from benchmarks.lines import line
from benchmarks.measure import Measured, python

Round = dict[str, Measured]
"""By the name of each run."""

FLOOR, COLD, NIGHT = "DuckDB's bare load", "cold run", "a night with one new day"
DEMO_COLD, CORRECTION, EACH_UNIT = "the demo's cold run", "a run after one correction", "`report --each-unit`"
HEADING = "\n| target | must reach | aim | measured | reached | range | by CPU time |\n|---|--:|--:|--:|---|--:|--:|"


@dataclass(frozen=True)
class Target:
    must: float
    aim: float | None = None

    def line(self, case: str, values: Sequence[float], by_cpu: str = "") -> str:
        measured, aim = median(values), f"{self.aim:g}" if self.aim else ""
        reached = "no" if measured > self.must else "the aim" if self.aim and measured <= self.aim else "yes"
        spread = f"{min(values):.2f}–{max(values):.2f}" if len(values) > 1 else ""
        return f"| {case} | {self.must:g} | {aim} | {measured:.2f} | {reached} | {spread} | {by_cpu} |"

    def ratio(self, rounds: Sequence[Round], run: str, base: str) -> str:
        by_cpu = median(one[run].cpu_seconds / one[base].cpu_seconds for one in rounds)
        return self.line(f"{run} ÷ {base}", [one[run].seconds / one[base].seconds for one in rounds], f"{by_cpu:.2f}")


def _lines(rounds: Sequence[Round], of: int) -> Iterator[str]:
    """Those of the latest round and, after the last of several, the medians."""
    for name, run in rounds[-1].items():
        yield line(name, run, f"round {len(rounds)}")
    if len(rounds) == of > 1:
        for name in rounds[0]:
            yield line(name, [one[name] for one in rounds], f"median of {of}")


def network(bench: Bench) -> Iterator[str]:
    rounds: list[Round] = []
    page = bench.work / "report.html"
    for _ in range(bench.rounds):
        with bench.trial(bench.network) as trial:
            floor = python("-m", "benchmarks.yardsticks", "floor", trial.folder / "inbox")
            rounds.append({FLOOR: floor, COLD: bench.cold_run(trial), NIGHT: trial.night(bench.next_day, NEXT_DAY)})
            shutil.copy(trial.folder / "out" / page.name, page)
        yield from _lines(rounds, bench.rounds)
    yield HEADING
    yield Target(0.3, 0.15).ratio(rounds, NIGHT, COLD)
    yield Target(5, 3).ratio(rounds, COLD, FLOOR)
    yield Target(1.6, 1.2).line("peak memory of the cold run, GB", [one[COLD].peak_gb for one in rounds])
    yield Target(15).line("size of the page, MB", [page.stat().st_size / 1e6])
    yield Target(2).line("opening the page in Chromium, s", [float(python("-m", "benchmarks.page", page).output)])


def demo(bench: Bench) -> Iterator[str]:
    made, inputs = bench.scratch() / "demo", bench.scratch()
    python("-m", "railrel_pipeline", "--project", made, "demo")
    as_of = json.loads((made / "out" / "manifest.json").read_bytes())["as_of"]
    corrected = _with_one_more_correction(made, bench.scratch())
    for name in ("inbox", "reference", "railrel.toml"):
        (made / name).rename(inputs / name)
    rounds: list[Round] = []
    for _ in range(bench.rounds):
        with bench.trial(inputs) as trial:
            runs = {DEMO_COLD: trial.run(as_of=as_of)}
            applied = _corrections_applied(trial.folder)
            trial.add(corrected)
            runs[CORRECTION] = trial.run(as_of=as_of)
            if _corrections_applied(trial.folder) != applied + 1:
                raise SystemExit("the correction was not applied")
            runs[EACH_UNIT] = trial.command("report", "--each-unit", "--out", "{project}-units")
        rounds.append(runs)
        yield from _lines(rounds, bench.rounds)
    yield HEADING
    yield Target(0.6, 0.35).ratio(rounds, CORRECTION, DEMO_COLD)
    yield Target(0.6, 0.3).ratio(rounds, EACH_UNIT, DEMO_COLD)


def _query(project: Path, table: str, query: str) -> list[tuple]:
    with duckdb.connect() as con:
        return con.read_parquet(str(project / "out" / "tables" / f"{table}.parquet")).query(table, query).fetchall()


def _corrections_applied(project: Path) -> int:
    return len(_query(project, "corrections", "FROM corrections WHERE applied"))


def _with_one_more_correction(project: Path, folder: Path) -> Path:
    """It leaves out the first failure with losses of the last June, and so changes counts, times, losses and risks."""
    [(name, started_at)] = _query(
        project,
        "failures",
        "SELECT object, started_at FROM failures WHERE loss_h > 0 AND month(started_at) = 6 "
        "ORDER BY year(started_at) DESC, started_at, object LIMIT 1",
    )
    (folder / "reference").mkdir()
    path = shutil.copy(project / "reference" / "corrections.csv", folder / "reference")
    with Path(path).open("r+", encoding="utf-8-sig", newline="") as file:
        headings = file.readlines()[0].strip().split(";")
        row = {"action": "exclude", "object": name, "started_at": f"{started_at:%d.%m.%Y %H:%M}", "reason": "benchmark"}
        csv.DictWriter(file, headings, delimiter=";", lineterminator="\n").writerow(row)
    return folder


TARGETS = {group.__name__: group for group in (network, demo)}
