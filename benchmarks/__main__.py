"""Generate a seeded synthetic network, run the cases, and print the figures as Markdown."""

import argparse
import os
import platform
import shutil
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.cases import CASES, Bench
from benchmarks.measure import Measured
from benchmarks.targets import HEADING, TARGETS


def print_stages(run: Measured) -> None:
    from railrel_pipeline.assets.discovery import load_graph

    tables, seconds = load_graph().tables, defaultdict[str, float](float)
    for name, spent in run.table_seconds.items():
        seconds[tables[name].stage] += spent
    print("\nThe cold run by stage. Tables are built side by side, so these add up to more than the run.\n")
    print("| stage | s |\n|---|--:|")
    for stage, spent in seconds.items():
        print(f"| {stage} | {spent:.1f} |")


def print_targets(bench: Bench, names: list[str]) -> None:
    print(HEADING, flush=True)
    for name in names:
        for line in TARGETS[name](bench):
            print(line, flush=True)
    print()


def print_cases(bench: Bench, names: list[str]) -> None:
    print("| case | s | peak GB | against |\n|---|--:|--:|---|", flush=True)
    for name in names:
        for case, run, against in CASES[name](bench):
            print(f"| {case} | {run.seconds:.1f} | {run.peak_gb:.2f} | {against} |", flush=True)
    if "rounds" in vars(bench):
        print_stages(bench.cold)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "cases",
        nargs="*",
        metavar="CASE",
        help=f"targets, which is {', '.join(TARGETS)}; or any of {', '.join(CASES)} (default: all but once)",
    )
    parser.add_argument("--rows", type=int, default=10_000_000, help="event rows (default: %(default)s)")
    parser.add_argument("--objects", type=int, default=11_000, help="stations and spans (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=3, help="of runs that are compared (default: %(default)s)")
    parser.add_argument("--work", type=Path, help="where to make the scratch folder, of 500 bytes a row")
    args = parser.parse_args()
    chosen = set(args.cases) or {"targets", *CASES} - {"once"}
    if unknown := chosen - {"targets", *TARGETS, *CASES}:
        parser.error(f"no such case: {', '.join(unknown)}")

    bench = Bench(Path(tempfile.mkdtemp(prefix="railrel-bench-", dir=args.work)), args.rows, args.objects, args.rounds)
    print(f"Synthetic network: {args.objects:,} objects, {args.rows:,} event rows.")
    print(f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}.\n")
    try:
        if targets := [name for name in TARGETS if {name, "targets"} & chosen]:
            print_targets(bench, targets)
        if cases := [name for name in CASES if name in chosen]:
            print_cases(bench, cases)
    finally:
        shutil.rmtree(bench.work, ignore_errors=True)


if __name__ == "__main__":
    main()
