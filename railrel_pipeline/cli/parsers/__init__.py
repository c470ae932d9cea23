"""The commands and their flags. Nothing here imports a heavy library, so that `--help` is instant."""

import argparse

from railrel_pipeline import __version__
from railrel_pipeline.cli.parsers import analysis, inputs, names, operations, planning, records, runs
from railrel_pipeline.cli.parsers.common import Commands, Parser, add_common_flags
from railrel_pipeline.core.messages import tr


def build_parser() -> argparse.ArgumentParser:
    """The whole command line, worded in the current language."""
    parser = Parser(
        prog="railrel",
        description=tr(
            "Reliability norms and verdicts for railway signalling.",
            "Нормы надёжности железнодорожной автоматики и оценка их выполнения.",
        ),
    )
    parser.add_argument(
        "--version", action="version", version=f"railrel {__version__}", help=tr("show the version", "показать версию")
    )
    add_common_flags(parser, default=None)
    commands = Commands(parser)
    for group in (inputs, names, runs, analysis, records, operations, planning):
        group.add_commands(commands)
    return parser
