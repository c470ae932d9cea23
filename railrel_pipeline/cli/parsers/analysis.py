"""The commands that read the published results."""

from railrel_pipeline.cli.parsers.common import Commands, add_edition_flag
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    _add_explain(commands)
    _add_sql(commands)
    _add_report(commands)


def _add_explain(commands: Commands) -> None:
    command = commands.add(
        "explain",
        tr(
            "show how an object or a unit stands, and where its norms and actuals come from",
            "показать состояние объекта или дистанции и откуда взялись нормы и факт",
        ),
    )
    command.add_argument(
        "object",
        metavar="NAME",
        nargs="+",
        help=tr(
            "a station, a span as A : B, a unit, a section, a railway, or an object of track or power supply",
            "станция, перегон в виде A : B, дистанция, участок, дорога либо объект пути или электроснабжения",
        ),
    )
    when = command.add_mutually_exclusive_group()
    when.add_argument(
        "--year",
        type=int,
        metavar="Y",
        help=tr("norm year (default: the latest that has been judged)", "год норм (по умолчанию последний оценённый)"),
    )
    when.add_argument(
        "--period",
        metavar="P",
        help=tr(
            "such as 2017-11 or 2017-Q4, with the year so far", "например 2017-11 или 2017-Q4, с итогом с начала года"
        ),
    )
    command.add_argument(
        "--all",
        action="store_true",
        help=tr("also derive each norm and list every event", "показать также вывод каждой нормы и все события"),
    )
    add_edition_flag(command)


def _add_sql(commands: Commands) -> None:
    command = commands.add(
        "sql", tr("query the published tables, read-only", "выполнить запрос к опубликованным таблицам")
    )
    add = command.add_argument
    add(
        "query",
        metavar="QUERY",
        help=tr(
            "one SELECT, or - to read it from standard input",
            "один SELECT или -, чтобы прочитать его со стандартного ввода",
        ),
    )
    add(
        "--format",
        choices=("table", "csv", "json", "excel-csv", "xlsx"),
        help=tr(
            "excel-csv is CSV for a Russian Excel; default: table, or as the name of --output implies",
            "excel-csv — это CSV для русского Excel; по умолчанию table или по имени файла в --output",
        ),
    )
    add("--output", metavar="FILE", help=tr("write the answer to this file", "записать ответ в этот файл"))
    add_edition_flag(command)


def _add_report(commands: Commands) -> None:
    command = commands.add(
        "report",
        tr(
            "write a page and a workbook for one unit, railway or section, with the forms to sign",
            "подготовить страницу и книгу Excel для одной дистанции, дороги или участка, с формами на подпись",
        ),
    )
    add = command.add_argument
    add("--out", metavar="DIR", required=True, help=tr("folder for the files", "папка для файлов"))
    add("--unit", metavar="U", help=tr("for this unit", "для этой дистанции"))
    add(
        "--railway",
        metavar="R",
        help=tr(
            "for this railway; with another scope, look for it on this railway",
            "для этой дороги; вместе с другим выбором — искать на этой дороге",
        ),
    )
    add("--section", metavar="S", help=tr("for this section", "для этого участка"))
    add("--each-unit", action="store_true", help=tr("for each unit apart", "для каждой дистанции отдельно"))
    add("--network", action="store_true", help=tr("for the whole network", "для всей сети"))
    add(
        "--period",
        metavar="P",
        help=tr(
            "such as 2017, 2017-Q4 or 2017-11 (default: the latest year that has been judged)",
            "например 2017, 2017-Q4 или 2017-11 (по умолчанию последний оценённый год)",
        ),
    )
    add_edition_flag(command)
