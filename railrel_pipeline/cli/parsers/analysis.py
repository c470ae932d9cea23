"""The commands that read the published results."""

from railrel_pipeline.cli.parsers.common import Commands
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    add = commands.add(
        "explain",
        tr(
            "derive an object's norms step by step, and list the events behind its actuals",
            "показать вывод норм объекта и события, из которых сложился факт",
        ),
    ).add_argument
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

    add = commands.add(
        "sql", tr("query the published tables, read-only", "выполнить запрос к опубликованным таблицам")
    ).add_argument
    add(
        "query",
        metavar="QUERY",
        help=tr(
            "one SELECT, or - to read it from standard input",
            "один SELECT или -, чтобы прочитать его со стандартного ввода",
        ),
    )
    add("--format", choices=("table", "csv", "json"), default="table", help=tr("default: table", "по умолчанию table"))
