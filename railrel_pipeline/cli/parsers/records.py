"""The commands that keep and compare results."""

from railrel_pipeline.cli.parsers.common import Commands
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    add = commands.add(
        "approve", tr("freeze a year's published norms in approved/", "утвердить нормы года и сохранить их в approved/")
    ).add_argument
    add("year", type=int, metavar="YEAR", help=tr("the norm year", "год норм"))
    add(
        "--force",
        action="store_true",
        help=tr(
            "approve the year again; the earlier version is kept", "утвердить год повторно; прежняя версия сохраняется"
        ),
    )

    add = commands.add(
        "archive",
        tr(
            "keep the published results for good, as an edition in archive/",
            "сохранить опубликованные результаты навсегда как выпуск в archive/",
        ),
    ).add_argument
    add("name", metavar="NAME", help=tr("the edition's name, such as 2018-03", "имя выпуска, например 2018-03"))

    add = commands.add(
        "diff",
        tr(
            "show which verdicts, norms and failures differ between two results, and why",
            "показать, какие оценки, нормы и отказы различаются в двух расчётах и почему",
        ),
    ).add_argument
    add(
        "before",
        nargs="?",
        metavar="A",
        help=tr(
            "an edition or a folder (default: the publication before the last)",
            "выпуск или папка (по умолчанию предыдущая публикация)",
        ),
    )
    add(
        "after",
        nargs="?",
        metavar="B",
        help=tr("an edition or a folder (default: out/)", "выпуск или папка (по умолчанию out/)"),
    )
    add(
        "--all", action="store_true", help=tr("list every row, not the first 20", "показать все строки, а не первые 20")
    )
    add(
        "--format",
        choices=("text", "csv"),
        default="text",
        help=tr("csv gives a row for each verdict that flipped", "csv выводит по строке на каждую изменившуюся оценку"),
    )
