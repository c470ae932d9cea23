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
    for add_command in (_add_pull, _add_ui, _add_schedule, _add_status):
        add_command(commands)


def _add_pull(commands: Commands) -> None:
    add = commands.add(
        "pull",
        tr("fetch new rows from the sources' databases", "загрузить новые строки из баз данных источников"),
    ).add_argument
    add("--source", metavar="NAME", help=tr("only this source", "только этот источник"))
    add(
        "--full",
        action="store_true",
        help=tr(
            "fetch all rows again, and move those that the database no longer has to removed/",
            "загрузить все строки заново, а те, которых в базе уже нет, перенести в removed/",
        ),
    )
    add(
        "--then-run",
        action="store_true",
        help=tr("if every pull succeeds, run everything", "если всё загружено, выполнить полный расчёт"),
    )


def _add_ui(commands: Commands) -> None:
    add = commands.add(
        "ui",
        tr(
            "serve the Dagster UI on 127.0.0.1, and run every night",
            "открыть интерфейс Dagster на 127.0.0.1 и считать каждую ночь",
        ),
    ).add_argument
    add("--port", type=_port, default=3000, metavar="N", help=tr("port (default: 3000)", "порт (по умолчанию 3000)"))


def _add_schedule(commands: Commands) -> None:
    add = commands.add(
        "schedule",
        tr(
            "print the nightly run as a Windows task, a cron line or systemd units",
            "вывести ночной расчёт как задачу Windows, строку cron или юниты systemd",
        ),
    ).add_argument
    add(
        "--format",
        choices=("task-xml", "task", "cron", "systemd"),
        help=tr("default: task-xml on Windows, else cron", "по умолчанию task-xml в Windows, иначе cron"),
    )
    add(
        "--account",
        metavar="NAME",
        help=tr("the account that runs it (default: yours)", "от чьего имени запускать (по умолчанию от вашего)"),
    )


def _add_status(commands: Commands) -> None:
    add = commands.add(
        "status",
        tr(
            "show the last run, the state of the results and each source's newest event",
            "показать последний расчёт, состояние результатов и последние события источников",
        ),
    ).add_argument
    add(
        "--format",
        choices=("text", "json"),
        default="text",
        help=tr("json is for monitoring", "json — для мониторинга"),
    )
    add(
        "--check",
        action="store_true",
        help=tr(
            "exit with 1 if the last run or pull failed, or the results are stale or older than max_age_hours",
            "вернуть код 1, если расчёт или загрузка не удались, результаты устарели или старше max_age_hours",
        ),
    )
