"""The commands that read the published results."""

from railrel_pipeline.cli.parsers.common import Commands, add_edition_flag
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    _add_explain(commands)
    _add_sql(commands)


def _add_explain(commands: Commands) -> None:
    command = commands.add(
        "explain",
        tr(
            "derive an object's norms step by step, and list the events behind its actuals",
            "показать вывод норм объекта и события, из которых сложился факт",
        ),
    )
    add = command.add_argument
    add(
        "object",
        metavar="OBJECT",
        nargs="+",
        help=tr("a station, or a span as A : B", "станция или перегон в виде A : B"),
    )
    add(
        "--year",
        type=int,
        metavar="Y",
        help=tr("norm year (default: the latest that has been judged)", "год норм (по умолчанию последний оценённый)"),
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
