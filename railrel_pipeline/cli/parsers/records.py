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
