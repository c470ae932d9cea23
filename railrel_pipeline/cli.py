"""The `railrel` command line. A command's module is imported only when called, so that `--help` is instant."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from datetime import date, datetime

from railrel_pipeline import __version__
from railrel_pipeline.messages import UserError, tr
from railrel_pipeline.project import Project


def _day(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text, form).date()
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(f"{text!r} is no date; write 2017-12-31 or 31.12.2017")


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
    command("demo", "create the demo project and run it")

    sub = command("run", "build the tables and reports through Dagster and publish them in out/")
    sub.add_argument("--as-of", type=_day, metavar="DATE", help="count events that start before DATE (default: today)")
    sub.add_argument("--select", metavar="ASSETS", help="only these assets: NAME, NAME,NAME or NAME+ with what follows")
    sub.add_argument("--rebuild", action="store_true", help="read every file and compute every table anew")

    sub = command("rank", "make a classifier from experts' rankings, and test whether they agree")
    sub.add_argument("file", metavar="FILE", help="code, name and a column of ranks for each expert")
    sub.add_argument("--out", metavar="CSV", help="where to write the classifier (default: FILE_classifier.csv)")

    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a code page that lacks λ and may lack Cyrillic.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    args = _parser().parse_args(argv)
    try:
        module = importlib.import_module(f"railrel_pipeline.commands.{args.command}")
        return int(module.main(Project.locate(args.project), args))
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
