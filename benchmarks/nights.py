"""A year of nights on a small project, with a year's end in the middle.

The nights follow each other at once, and still leave what a real year would. Dagster's history is cut to a number of
runs and the log to a size, not to an age. Only the empty files of `.railrel/alive/` go by the clock. Each night is the
real command, called in this process: loading the libraries 365 times would double the wait and show nothing.

The machine's speed drifts more within the hour than a night's cost does. So at the end the project takes turns with
one that has had no nights yet, each night in a process of its own.
"""

import io
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from statistics import median

from benchmarks.bench import NEW_YEAR, Bench, Trial
from benchmarks.lines import line
from benchmarks.measure import Measured, megabytes

SIZE = {"rows": 20_000, "objects": 100}


def nights(bench: Bench) -> Iterator[str]:
    first = date.fromisoformat(NEW_YEAR) - timedelta(days=(bench.nights + 1) // 2)
    days = [first + timedelta(days=number) for number in range(bench.nights + bench.rounds)]
    exports = bench.generate("write_days", **SIZE, since=str(first), days=len(days)) / "inbox"
    history = bench.generate("write_network", **SIZE, until=str(first))
    with bench.trial(history) as aged, bench.trial(history) as young:
        yield line(f"{SIZE['objects']} objects: cold run", aged.run(as_of=str(first)), _sizes(aged.folder))
        for month, own in groupby(days[: bench.nights], lambda day: f"{day:%Y-%m}"):
            runs = [_night(aged, exports, day) for day in own]
            longest = f"longest {max(run.seconds for run in runs):.1f} s"
            yield line(f"{month}: {len(runs)} nights", runs, f"{longest}; {_sizes(aged.folder)}")

        young.run(as_of=str(first))
        turns = [
            (_whole_night(young, exports, early), _whole_night(aged, exports, late))
            for early, late in zip(days, days[bench.nights :], strict=False)
        ]
        yield line("the first nights", [early for early, _ in turns], f"median of {len(turns)}")
        ratio = median(late.seconds / early.seconds for early, late in turns)
        same = aged.same_as_a_rebuild(_after(days[-1]))
        yield line(f"{bench.nights} nights later", [late for _, late in turns], f"{ratio:.2f} × the first; {same}")


def _after(day: date) -> str:
    return str(day + timedelta(days=1))


def _whole_night(trial: Trial, exports: Path, day: date) -> Measured:
    """A child's peak memory starts from that of this process, which has run the nights, so it is left out."""
    return replace(trial.night(exports / str(day), _after(day)), peak_gb=float("nan"))


def _night(trial: Trial, exports: Path, day: date) -> Measured:
    from railrel_pipeline.cli import main
    from railrel_pipeline.engine import input_files

    input_files.QUIET_S = 0  # the files are whole, so there is no writer to wait for
    added, as_of, output = trial.add(exports / str(day)), _after(day), io.StringIO()
    started, cpu = time.perf_counter(), time.process_time()
    with redirect_stdout(output):
        status = main(["--project", str(trial.folder), "run", "--as-of", as_of])
    run = Measured(time.perf_counter() - started, time.process_time() - cpu, float("nan"), output.getvalue())
    if status or run.files_parsed != added or "the Dagster UI will not show" in run.output:
        raise SystemExit(f"the night of {as_of}, with {added} new files, went wrong:\n{run.output}")
    return run


def _sizes(project: Path) -> str:
    state = project / ".railrel"
    parts = f"warehouse {megabytes(state, 'warehouse*'):.1f}, Dagster {megabytes(state / 'dagster'):.1f}"
    others = ", ".join(f"`{name}/` {megabytes(project / name):.2f}" for name in ("logs", "out", "inbox"))
    return f"MB: `.railrel/` {megabytes(state):.1f} ({parts}), {others}"
