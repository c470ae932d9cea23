"""The commands that work on one file, outside a run."""

import argparse
from pathlib import Path
from typing import Any

from railrel_pipeline.cli.parsers.common import Commands, positive
from railrel_pipeline.core.messages import tr


def _probability(text: str) -> float:
    if (value := positive(text)) >= 1:
        raise argparse.ArgumentTypeError(
            tr(f"{text!r} is not below 1; write 99.9% as 0.999", f"{text!r} не меньше 1; 99,9 % записывается как 0,999")
        )
    return value


class _DamageBounds(argparse.Action):
    """Three or four numbers. argparse hands over FILE as well where it comes straight after them."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option: str | None = None) -> None:
        bounds = list(values)
        if "file" not in namespace and any(map(str.isalpha, bounds[-1].lower().replace("e", ""))):
            namespace.file = bounds.pop()
        if len(bounds) not in (3, 4):
            raise argparse.ArgumentError(self, tr("give three or four bounds", "укажите три или четыре границы"))
        try:
            namespace.damage_bounds = [positive(bound) for bound in bounds]
        except argparse.ArgumentTypeError as error:
            raise argparse.ArgumentError(self, str(error)) from None


def _add_format(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--format",
        choices=("text", "csv"),
        default="text",
        help=tr("csv prints the table alone", "csv выводит только таблицу"),
    )


def _add_rank(commands: Commands) -> None:
    add = commands.add(
        "rank",
        tr(
            "make a classifier from experts' rankings, and test whether they agree",
            "составить классификатор по рангам экспертов и проверить их согласованность",
        ),
    ).add_argument
    add(
        "file",
        metavar="FILE",
        help=tr(
            "code, name and a column of ranks for each expert", "код, наименование и столбец рангов каждого эксперта"
        ),
    )
    add(
        "--out",
        metavar="CSV",
        help=tr(
            "where to write the classifier (default: FILE_classifier.csv)",
            "куда записать классификатор (по умолчанию FILE_classifier.csv)",
        ),
    )


def _add_risk(commands: Commands) -> None:
    command = commands.add(
        "risk",
        tr(
            "place a list of events and their damages on a risk matrix",
            "разместить события и их ущерб на матрице рисков",
        ),
    )
    add = command.add_argument
    add(
        "file",
        nargs="?",
        default=argparse.SUPPRESS,
        metavar="FILE",
        help=tr(
            "a table with the column damage, and optionally event, kind and date",
            "таблица со столбцом «ущерб» и, если есть, «событие», «вид» и «дата»",
        ),
    )
    add(
        "--years",
        type=positive,
        metavar="T",
        help=tr(
            "years observed (default: those of the dates, else 1)",
            "число лет наблюдения (по умолчанию по датам, иначе 1)",
        ),
    )
    add(
        "--frequency-bounds",
        type=positive,
        nargs=5,
        metavar="F",
        help=tr("five rising bounds, in events a year", "пять границ по возрастанию, событий в год"),
    )
    add(
        "--damage-bounds",
        action=_DamageBounds,
        nargs="+",
        metavar="C",
        help=tr(
            "three rising bounds of mean damage, or four for a 6×5 matrix",
            "три границы среднего ущерба по возрастанию или четыре для матрицы 6×5",
        ),
    )
    add(
        "--allowed",
        type=positive,
        nargs=2,
        metavar=("F", "C"),
        help=tr("or build the scales from this allowed point", "или построить шкалы от этой допустимой точки"),
    )
    add(
        "--step",
        type=positive,
        metavar="K",
        help=tr(
            "step of those scales (default: the setting risk_step)", "шаг этих шкал (по умолчанию параметр risk_step)"
        ),
    )
    add("--svg", type=Path, metavar="FILE.svg", help=tr("save a drawing of the matrix", "сохранить рисунок матрицы"))
    _add_format(command)


def _add_allocate(commands: Commands) -> None:
    command = commands.add(
        "allocate",
        tr(
            "share a line's required reliability among its stations and spans",
            "распределить требуемую надёжность линии между станциями и перегонами",
        ),
    )
    add = command.add_argument
    add(
        "file",
        type=Path,
        nargs="?",
        metavar="FILE",
        help=tr(
            "element, and optionally failures, lambda and repair_h",
            "столбец element и, если есть, failures, lambda и repair_h",
        ),
    )
    add(
        "--from",
        dest="start",
        metavar="A",
        help=tr(
            "instead of FILE, the route from this station of the project",
            "вместо FILE: маршрут от этой станции проекта",
        ),
    )
    add("--to", dest="end", metavar="B", help=tr("to this station", "до этой станции"))
    add(
        "--via",
        action="append",
        default=[],
        metavar="C",
        help=tr("through this station; may be repeated", "через эту станцию; можно повторять"),
    )
    add(
        "--reliability",
        type=_probability,
        required=True,
        metavar="P",
        help=tr("probability of no failure in T hours", "вероятность безотказной работы за T часов"),
    )
    add(
        "--hours",
        type=positive,
        required=True,
        metavar="T",
        help=tr("the time that P refers to", "время, к которому относится P"),
    )
    add(
        "--availability",
        type=_probability,
        required=True,
        metavar="K",
        help=tr("required availability of the line", "требуемый коэффициент готовности линии"),
    )
    _add_format(command)


def add_commands(commands: Commands) -> None:
    _add_rank(commands)
    _add_risk(commands)
    _add_allocate(commands)
