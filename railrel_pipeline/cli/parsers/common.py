"""What the commands' parsers share: the common flags, and readers of a flag's value."""

import argparse
import sys
from datetime import date, datetime
from typing import Any, NoReturn

from railrel_pipeline.core.messages import tr

_RUSSIAN_ERRORS = {
    "the following arguments are required": "не указано обязательное",
    "unrecognized arguments": "неизвестные аргументы",
    "invalid choice": "недопустимое значение",
    "choose from": "допустимы",
    "invalid int value": "нужно целое число",
    "expected one argument": "не указано значение",
    "not allowed with argument": "нельзя указывать вместе с",
    "one of the arguments": "нужен один из аргументов",
    " is required": "",
    "argument ": "аргумент ",
}
"""The usual complaints of argparse, which has no Russian of its own."""


class _Formatter(argparse.HelpFormatter):
    def add_usage(self, usage: str | None, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, tr("usage: ", "вызов: ") if prefix is None else prefix)

    def start_section(self, heading: str | None) -> None:
        russian = {"options": "ключи", "positional arguments": "аргументы"}
        super().start_section(heading and tr(heading, russian.get(heading, heading)))


class Parser(argparse.ArgumentParser):
    """A parser that speaks the current language."""

    def error(self, message: str) -> NoReturn:
        russian = message
        for phrase, translation in _RUSSIAN_ERRORS.items():
            russian = russian.replace(phrase, translation)
        self.print_usage(sys.stderr)
        self.exit(2, tr(f"{self.prog}: error: {message}\n", f"{self.prog}: ошибка: {russian}\n"))

    def __init__(self, **options: Any) -> None:
        super().__init__(add_help=False, formatter_class=_Formatter, **options)
        self.add_argument("-h", "--help", action="help", help=tr("show this help", "показать эту справку"))


def add_common_flags(parser: argparse.ArgumentParser, default: str | None) -> None:
    parser.add_argument(
        "--project",
        metavar="DIR",
        default=default,
        help=tr(
            "project folder (default: RAILREL_PROJECT, else the current folder)",
            "папка проекта (по умолчанию RAILREL_PROJECT или текущая папка)",
        ),
    )
    parser.add_argument(
        "--lang",
        choices=("ru", "en"),
        default=default,
        help=tr("language for this call (default: the setting language)", "язык (по умолчанию параметр language)"),
    )


class Commands:
    """The list of commands. `NAME` is carried out by `main` in `cli/commands/NAME.py`."""

    def __init__(self, parser: argparse.ArgumentParser) -> None:
        self._parsers = parser.add_subparsers(
            dest="command", metavar="COMMAND", required=True, title=tr("commands", "команды")
        )

    def add(self, name: str, summary: str) -> argparse.ArgumentParser:
        command = self._parsers.add_parser(name, help=summary, description=summary)
        add_common_flags(command, default=argparse.SUPPRESS)
        return command


def add_edition_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--edition",
        metavar="NAME",
        help=tr("read this edition from archive/, not out/", "читать этот выпуск из archive/, а не out/"),
    )


def day(text: str) -> date:
    for form in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text, form).date()
        except ValueError:
            continue
    raise argparse.ArgumentTypeError(
        tr(f"{text!r} is no date; write 2017-12-31 or 31.12.2017", f"{text!r} — не дата; пример: 31.12.2017")
    )


def positive(text: str) -> float:
    try:
        if 1e-30 < (value := float(text.replace(",", "."))) < 1e30:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(tr(f"{text!r} is no number above 0", f"{text!r} — не число больше 0"))
