"""The command that reviews unknown names."""

from railrel_pipeline.cli.parsers.common import Commands
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    add = commands.add(
        "names",
        tr(
            "list the names in the exports that the register lacks, and propose their objects",
            "показать названия из выгрузок, которых нет в реестре, и предложить для них объекты",
        ),
    ).add_argument
    add(
        "--register",
        action="store_true",
        help=tr("draft a register from those names", "составить из этих названий черновик реестра"),
    )
    add(
        "--format",
        choices=("text", "csv"),
        help=tr("csv prints the table alone", "csv выводит только таблицу"),
    )
    add(
        "--output",
        metavar="FILE",
        help=tr(
            "save the table for review in Excel, as FILE.xlsx or FILE.csv",
            "сохранить таблицу для проверки в Excel: ФАЙЛ.xlsx или ФАЙЛ.csv",
        ),
    )
