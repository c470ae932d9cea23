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


def print_stages(run: Measured) -> None:
    from railrel_pipeline.assets.discovery import load_graph

    tables, seconds = load_graph().tables, defaultdict[str, float](float)
    for name, spent in run.table_seconds.items():
        seconds[tables[name].stage] += spent
    print("\nThe cold run by stage. Tables are built side by side, so these add up to more than the run.\n")
    print("| stage | s |\n|---|--:|")
    for stage, spent in seconds.items():
        print(f"| {stage} | {spent:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)} (default: all but once)")
    parser.add_argument("--rows", type=int, default=10_000_000, help="event rows (default: %(default)s)")
    parser.add_argument("--objects", type=int, default=11_000, help="stations and spans (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=5, help="of the main case (default: %(default)s)")
    parser.add_argument("--work", type=Path, help="where to make the scratch folder, of 500 bytes a row")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(unknown)}")

    bench = Bench(Path(tempfile.mkdtemp(prefix="railrel-bench-", dir=args.work)), args.rows, args.objects, args.rounds)
    print(f"Synthetic network: {args.objects:,} objects, {args.rows:,} event rows.")
    print(f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}.\n")
    print("| case | s | peak GB | against |\n|---|--:|--:|---|", flush=True)
    try:
        for name in filter(lambda name: name in (args.cases or CASES.keys() - {"once"}), CASES):
            for case, run, against in CASES[name](bench):
                print(f"| {case} | {run.seconds:.1f} | {run.peak_gb:.2f} | {against} |", flush=True)
        if "rounds" in vars(bench):
            print_stages(bench.cold)
    finally:
        shutil.rmtree(bench.work, ignore_errors=True)


if __name__ == "__main__":
    main()
