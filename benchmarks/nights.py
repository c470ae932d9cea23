"""A year of nights on a small project, with a year's end in the middle.

The nights follow each other at once, and still leave what a real year would. Dagster's history is cut to a number of
runs and the log to a size, not to an age. Only the empty files of `.railrel/alive/` go by the clock. Each night is the
real command, called in this process: loading the libraries 365 times would double the wait and show nothing.
"""

import io
import time
from collections.abc import Iterator
from contextlib import redirect_stdout
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

from benchmarks.bench import NEW_YEAR, Bench, Trial
from benchmarks.lines import line
from benchmarks.measure import Measured, megabytes

SIZE = {"rows": 20_000, "objects": 100}


def nights(bench: Bench) -> Iterator[str]:
    """A line for each month: its median night, and the sizes after its last."""
    first = date.fromisoformat(NEW_YEAR) - timedelta(days=(bench.nights + 1) // 2)
    days = [first + timedelta(days=number) for number in range(bench.nights)]
    exports = bench.generate("write_days", **SIZE, since=str(first), days=bench.nights) / "inbox"
    with bench.trial_of("write_network", **SIZE, until=str(first)) as trial:
        yield line(f"{SIZE['objects']} objects: cold run", trial.run(as_of=str(first)), _sizes(trial.folder))
        for month, own in groupby(days, lambda day: f"{day:%Y-%m}"):
            runs = [_night(trial, exports / str(day), as_of=str(day + timedelta(days=1))) for day in own]
            longest = f"longest {max(run.seconds for run in runs):.1f} s"
            yield line(f"{month}: {len(runs)} nights", runs, f"{longest}; {_sizes(trial.folder)}")
        as_of = str(days[-1] + timedelta(days=1))
        same = trial.same_as_a_rebuild(as_of)
        yield line("then a night with nothing new", trial.run(as_of=as_of), same)


def _night(trial: Trial, inputs: Path, as_of: str) -> Measured:
    from railrel_pipeline.cli import main
    from railrel_pipeline.engine import input_files

    input_files.QUIET_S = 0  # the files are whole, so there is no writer to wait for
    added, output = trial.add(inputs), io.StringIO()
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
