"""The `railrel` command line. A command's module is imported only when called, so that `--help` is instant."""

import argparse
import atexit
import difflib
import gc
import importlib
import io
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from railrel_pipeline.cli.parsers import build_parser
from railrel_pipeline.core.memory import respect_address_limit
from railrel_pipeline.core.messages import UserError, ask_for_language, set_language, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.core.settings_file import language_of

CREATING = ("init", "demo")
"""The commands that may make the project's folder."""


def _load(command: str) -> ModuleType:
    respect_address_limit()
    # The threads of NumPy's and SciPy's linear algebra spin while they wait, on cores that DuckDB needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's allocator would hand each block's memory back to the system, and have it cleared again for the next.
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", "1000")
    # The libraries make many lasting objects, which the garbage collector would spend seconds walking.
    gc.set_threshold(100_000, 20, 100)
    # Where this library for tests is installed, Pandera would import it at its first validation.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    module = importlib.import_module(f"railrel_pipeline.cli.commands.{command}")
    atexit.register(gc.freeze)
    return module


def _choose_language(argv: Sequence[str] | None) -> None:
    """The help is worded before the whole call is parsed, so the two flags that decide its language are read first."""
    flags = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    flags.add_argument("--project", nargs="?")
    flags.add_argument("--lang", nargs="?")
    found, _ = flags.parse_known_args(argv)
    ask_for_language(found.lang if found.lang in ("ru", "en") else None)
    set_language(language_of(Project.locate(found.project)))


def _require_folder(project: Project) -> None:
    if project.root.is_dir():
        return
    message = tr(
        f"{project.root}: no such folder. Check --project, or create the project with `railrel init`.",
        f"{project.root}: такой папки нет. Проверьте --project или создайте проект командой `railrel init`.",
    )
    neighbours = [path.name for path in project.root.parent.glob("*") if path.is_dir()]
    for name in difflib.get_close_matches(project.root.name, neighbours, 1):
        message += tr(f" Did you mean {name}?", f" Возможно, имелась в виду папка {name}?")
    raise UserError(message)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # A redirected stream on Windows has a code page that lacks λ and may lack Cyrillic.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    _choose_language(argv)
    try:
        args = build_parser().parse_args(argv)
        ask_for_language(args.lang)
        project = Project.locate(args.project)
        if args.command not in CREATING:
            _require_folder(project)
        return int(_load(args.command).main(project, args))
    except UserError as error:
        print(f"railrel: {error}", file=sys.stderr)
        return error.exit_status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        print(f"railrel: {error.filename or ''}: {error.strerror or error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(tr("railrel: there is too little free memory", "railrel: не хватает свободной памяти"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(tr("railrel: interrupted", "railrel: прервано"), file=sys.stderr)
        return 130
    finally:
        ask_for_language(None)
