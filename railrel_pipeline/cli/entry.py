"""The `railrel` command line. A command's module is imported only when called, so that `--help` is instant."""

import atexit
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from railrel_pipeline.cli.parsers import build_parser
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project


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
    args = build_parser().parse_args(argv)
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
