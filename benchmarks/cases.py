"""The cases that have no target. Each yields the lines of the table of runs as it measures them."""

from collections import defaultdict
from collections.abc import Iterator

from benchmarks.bench import NEW_YEAR, NEXT_DAY, Bench
from benchmarks.lines import line, times
from benchmarks.measure import Measured, megabytes, python
from benchmarks.nights import nights

LOW_MEMORY_MB = 256
YEARS = 4
"""Of the network."""


def main(bench: Bench) -> Iterator[str]:
    """The night follows the what-if, and must still parse only its new files."""
    with bench.trial(bench.network) as trial:
        cold = bench.cold_run(trial)

        def against_cold(case: str, run: Measured, *remarks: str) -> str:
            return line(case, run, "; ".join([times(run, cold, "cold"), *remarks]))

        yield line("cold run", cold, f"longest stages, s: {_longest_stages(cold)}")
        yield against_cold("a night with nothing new", trial.run())
        yield against_cold("a what-if with another `k1`", trial.run("--out", "{project}-what-if", "--set", "k1=2"))
        yield against_cold("a night with one new day", trial.night(bench.next_day, NEXT_DAY))
        last_day = bench.generate("write_next_day", rows=bench.rows, objects=bench.objects, day=1)
        new_year = trial.night(last_day, NEW_YEAR)
        selected = trial.run("--select", "functional_norms", as_of=NEW_YEAR)
        yield against_cold("the night that ends a year and sets new norms", new_year, trial.same_as_a_rebuild(NEW_YEAR))
        yield against_cold("`run --select functional_norms`", selected)


def _longest_stages(run: Measured) -> str:
    """Tables are built side by side, so the stages add up to more than the run."""
    code = "from railrel_pipeline.assets.discovery import load_graph\n"
    code += "for table in load_graph().tables.values(): print(table.name, table.stage)"
    stages, seconds = dict(map(str.split, python("-c", code).output.splitlines())), defaultdict[str, float](float)
    for name, spent in run.table_seconds.items():
        seconds[stages[name]] += spent
    return ", ".join(f"{stage} {seconds[stage]:.1f}" for stage in sorted(seconds, key=lambda one: -seconds[one])[:6])


def cp1251(bench: Bench) -> Iterator[str]:
    base = bench.base
    with bench.trial_of("write_network", rows=bench.rows, objects=bench.objects, encoding="cp1251") as trial:
        run, same = trial.run(), trial.same_results(base.results, "input_files")
    yield line("the same files in cp1251", run, f"{times(run, base.run, 'cold')}; {same}")


def spill(bench: Bench) -> Iterator[str]:
    base, setting = bench.base, f"memory_limit_mb = {LOW_MEMORY_MB}"
    with bench.trial(bench.network, setting) as trial:
        run, same = trial.run(), trial.same_results(base.results)
    yield line(f"`{setting}`", run, f"{times(run, base.run, 'cold')}; {same}")


def tenth(bench: Bench) -> Iterator[str]:
    with bench.trial_of("write_network", rows=bench.rows // 10, objects=bench.objects) as trial:
        run = trial.run()
    yield line("a tenth of the rows", run, times(run, bench.base.run, "cold"))


def skew(bench: Bench) -> Iterator[str]:
    """Work that is quadratic in the skew would take a hundred times as long at ten times the size."""
    for case, size, name in [
        ("prefailures", 1_000_000, "pre-failures at one object"),
        ("failures", 50_000, "failures at one object"),
        ("files", 5_000, "daily files"),
    ]:
        runs = []
        for part in (size // 10, size):
            with bench.trial_of("write_skewed", case=case, size=part) as trial:
                runs.append(trial.run())
        yield line(f"{size:,} {name}", runs[1], times(runs[1], runs[0], "a tenth as many"))


def history(bench: Bench) -> Iterator[str]:
    """The same rows a year, and the same new day, after three years and after ten."""
    after_three: dict[str, Measured] = {}
    for years in (3, 10):
        size = {"rows": bench.rows * years // YEARS, "objects": bench.objects}
        with bench.trial_of("write_network", **size, since=f"{2025 - years}-01-01") as trial:
            runs = {"cold run": trial.run(), "a night": trial.night(bench.next_day, NEXT_DAY)}
        for case, run in runs.items():
            remark = times(run, after_three[case], "3 years") if after_three else ""
            yield line(f"{years} years of history: {case}", run, remark)
        after_three = runs


def usage(bench: Bench) -> Iterator[str]:
    with bench.trial(bench.scratch()) as trial:
        yield line("`railrel --help`", [trial.command("--help") for _ in range(bench.rounds)])


def once(bench: Bench) -> Iterator[str]:
    """For sizes at which anything more would take too long."""
    with bench.trial(bench.network) as trial:
        run = trial.run()
        sizes = [f"{name} {megabytes(trial.folder / name) / 1000:.1f} GB" for name in ("inbox", ".railrel", "out")]
    yield line("one cold run", run, ", ".join(sizes))


def baseline(bench: Bench) -> Iterator[str]:
    run = python("-m", "benchmarks.yardsticks", "baseline", bench.network / "inbox")
    yield line("pandas reads the files and parses their dates", run, times(run, bench.base.run, "cold"))


CASES = {case.__name__: case for case in (main, cp1251, spill, tenth, skew, history, baseline, usage, nights, once)}
ON_REQUEST = ("nights", "once")
