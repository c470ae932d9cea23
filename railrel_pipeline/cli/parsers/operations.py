"""The commands that run and watch the nights."""

import argparse

from railrel_pipeline.cli.parsers.common import Commands
from railrel_pipeline.core.messages import tr


def _port(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) < 65536):
        raise argparse.ArgumentTypeError(
            tr(
                f"{text!r} is no port; give a number from 1 to 65535",
                f"{text!r} — не порт; укажите число от 1 до 65535",
            )
        )
    return int(text)


def add_commands(commands: Commands) -> None:
    add = commands.add(
        "ui",
        tr(
            "serve the Dagster UI on 127.0.0.1, and run every night",
            "открыть интерфейс Dagster на 127.0.0.1 и считать каждую ночь",
        ),
    ).add_argument
    add("--port", type=_port, default=3000, metavar="N", help=tr("port (default: 3000)", "порт (по умолчанию 3000)"))

    commands.add(
        "status",
        tr(
            "show the last run, the state of the results and each source's newest event",
            "показать последний расчёт, состояние результатов и последние события источников",
        ),
    )
