"""Generate a seeded synthetic network, run the cases, and print the figures as Markdown."""

import argparse
import os
import platform
import shutil
import tempfile
from pathlib import Path

from benchmarks.bench import Bench, revision
from benchmarks.cases import CASES, ON_REQUEST
from benchmarks.lines import heading
from benchmarks.measure import REPO
from benchmarks.targets import TARGETS


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "cases",
        nargs="*",
        metavar="CASE",
        help=f"targets, which is {' and '.join(TARGETS)}; or any of {', '.join(CASES)} "
        f"(default: all but {' and '.join(ON_REQUEST)})",
    )
    parser.add_argument("--rows", type=int, default=10_000_000, help="event rows (default: %(default)s)")
    parser.add_argument("--objects", type=int, default=11_000, help="stations and spans (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=3, help="of the targets' runs (default: %(default)s)")
    parser.add_argument("--nights", type=int, default=365, help="in the case nights (default: %(default)s)")
    parser.add_argument("--against", metavar="REV", help="a git revision or a folder: it makes each run too, in turn")
    parser.add_argument("--work", type=Path, help="where to make the scratch folder, of up to 1,000 bytes a row")
    args = parser.parse_args()
    args.cases = set(args.cases) or {*TARGETS, *CASES} - {*ON_REQUEST}
    if "targets" in args.cases:
        args.cases |= {*TARGETS}
    if unknown := args.cases - {"targets", *TARGETS, *CASES}:
        parser.error(f"no such case: {', '.join(unknown)}")
    if min(args.rounds, args.nights) < 1:
        parser.error("--rounds and --nights are at least 1")
    return args


def main() -> None:
    args = _arguments()
    work = Path(tempfile.mkdtemp(prefix="railrel-bench-", dir=args.work)).resolve()
    print(f"Synthetic network: {args.objects:,} objects, {args.rows:,} event rows.")
    print(f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}.")
    try:
        revisions = [REPO, revision(args.against, work)] if args.against else [REPO]
        bench = Bench(work, args.rows, args.objects, args.rounds, args.nights, revisions)
        bench.warm_up()
        # Each group of targets ends with a table of its own. The other cases share one.
        tables = [[group] for name, group in TARGETS.items() if name in args.cases]
        tables.append([case for name, case in CASES.items() if name in args.cases])
        for cases in filter(None, tables):
            print(heading(args.against), flush=True)
            for case in cases:
                for text in case(bench):
                    print(text, flush=True)
    finally:
        shutil.rmtree(work, ignore_errors=True)


if __name__ == "__main__":
    main()
