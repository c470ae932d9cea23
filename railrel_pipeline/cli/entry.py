"""The `railrel` command line. A command's module is imported only when called, so that `--help` is instant."""

import argparse
import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from types import ModuleType

from railrel_pipeline import __version__
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project


def _day(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text, form).date()
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(f"{text!r} is no date; write 2017-12-31 or 31.12.2017")


def _positive(text: str) -> float:
    try:
        if 1e-30 < (value := float(text.replace(",", "."))) < 1e30:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is no number above 0")


def _probability(text: str) -> float:
    if (value := _positive(text)) >= 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not below 1; write 99.9% as 0.999")
    return value


def _risk_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    add("file", type=Path, metavar="FILE", help="a table with the column damage, and optionally event, kind and date")
    add("--years", type=_positive, metavar="T", help="years observed (default: those of the dates, else 1)")
    add("--frequency-bounds", type=_positive, nargs=5, metavar="F", help="five rising bounds, in events a year")
    add("--damage-bounds", type=_positive, nargs=3, metavar="C", help="three rising bounds of mean damage")
    add("--allowed", type=_positive, nargs=2, metavar=("F", "C"), help="or build the scales from this allowed point")
    add("--step", type=_positive, metavar="K", help="step of those scales (default: the setting risk_step)")
    add("--svg", type=Path, metavar="FILE.svg", help="save a drawing of the matrix")
    add("--format", choices=("text", "csv"), default="text", help="csv prints the table alone")


def _allocate_arguments(sub: argparse.ArgumentParser) -> None:
    add = sub.add_argument
    add("file", type=Path, nargs="?", metavar="FILE", help="element, and optionally failures, lambda and repair_h")
    add("--from", dest="start", metavar="A", help="instead of FILE, the route from this station of the project")
    add("--to", dest="end", metavar="B", help="to this station")
    add("--via", action="append", default=[], metavar="C", help="through this station; may be repeated")
    add("--reliability", type=_probability, required=True, metavar="P", help="probability of no failure in T hours")
    add("--hours", type=_positive, required=True, metavar="T", help="the time that P refers to")
    add("--availability", type=_probability, required=True, metavar="K", help="required availability of the line")
    add("--format", choices=("text", "csv"), default="text", help="csv prints the table alone")


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is no port; give a number from 1 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    project_help = "project folder (default: RAILREL_PROJECT, else the current folder)"
    parser = argparse.ArgumentParser(prog="railrel", description="Reliability norms and verdicts for signalling.")
    parser.add_argument("--version", action="version", version=f"railrel {__version__}")
    parser.add_argument("--project", metavar="DIR", help=project_help)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=text, description=text)
        sub.add_argument("--project", metavar="DIR", default=argparse.SUPPRESS, help=project_help)
        return sub

    command("init", "create a project folder: settings, inbox folders and templates")
    sub = command("check", "show how input files are read and what would be rejected, without running")
    sub.add_argument("file", nargs="?", metavar="FILE", help="one file (default: all of inbox/ and reference/)")
    sub.add_argument("--source", metavar="NAME", help="read it as this source (default: by its folder or headings)")

    command("demo", "create the demo project and run it")

    sub = command("run", "build the tables and reports through Dagster and publish them in out/")
    sub.add_argument("--as-of", type=_day, metavar="DATE", help="count events that start before DATE (default: today)")
    sub.add_argument("--select", metavar="ASSETS", help="only these assets: NAME, NAME,NAME or NAME+ with what follows")
    sub.add_argument("--rebuild", action="store_true", help="read every file and compute every table anew")

    sub = command("rank", "make a classifier from experts' rankings, and test whether they agree")
    sub.add_argument("file", metavar="FILE", help="code, name and a column of ranks for each expert")
    sub.add_argument("--out", metavar="CSV", help="where to write the classifier (default: FILE_classifier.csv)")

    _risk_arguments(command("risk", "place a list of events and their damages on a risk matrix"))
    _allocate_arguments(command("allocate", "share a line's required reliability among its stations and spans"))

    sub = command("ui", "serve the Dagster UI on 127.0.0.1, and run every night")
    sub.add_argument("--port", type=_port, default=3000, metavar="N", help="port (default: 3000)")

    command("status", "show the last run, the state of the published results and each source's newest event")

    sub = command("explain", "derive an object's norms step by step, and list the events behind its actuals")
    sub.add_argument("object", metavar="OBJECT", nargs="+", help="a station, or a span as A : B")
    sub.add_argument("--year", type=int, metavar="Y", help="norm year (default: the latest that has been judged)")

    sub = command("sql", "query the published tables, read-only")
    sub.add_argument("query", metavar="QUERY", help="one SELECT, or - to read it from standard input")
    sub.add_argument("--format", choices=("table", "csv", "json"), default="table", help="default: table")

    sub = command("approve", "freeze a year's published norms in approved/")
    sub.add_argument("year", type=int, metavar="YEAR")
    sub.add_argument("--force", action="store_true", help="approve the year again; the earlier version is kept")

    return parser


def _load(command: str) -> ModuleType:
    # The threads of NumPy's and SciPy's linear algebra spin while they wait, on cores that DuckDB needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make many lasting objects, which the garbage collector would spend seconds walking.
    gc.set_threshold(100_000, 20, 100)
    module = importlib.import_module(f"railrel_pipeline.cli.commands.{command}")
    atexit.register(gc.freeze)
    return module


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a code page that lacks λ and may lack Cyrillic.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    args = _parser().parse_args(argv)
    try:
        return int(_load(args.command).main(Project.locate(args.project), args))
    except UserError as error:
        print(f"railrel: {error}", file=sys.stderr)
        return error.exit_status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"railrel: {error.filename or ''}: {error.strerror or error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(tr("railrel: interrupted", "railrel: прервано"), file=sys.stderr)
        return 130
