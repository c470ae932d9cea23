"""The command that builds the results."""

from railrel_pipeline.cli.parsers.common import Commands, day
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    add = commands.add(
        "run",
        tr(
            "build the tables and reports, and publish them in out/",
            "рассчитать таблицы и отчёты и опубликовать их в out/",
        ),
    ).add_argument
    add(
        "--as-of",
        type=day,
        metavar="DATE",
        help=tr(
            "count events that start before DATE (default: today)",
            "учитывать события, начавшиеся до DATE (по умолчанию до сегодняшнего дня)",
        ),
    )
    add(
        "--select",
        metavar="ASSETS",
        help=tr(
            "only these assets: NAME, NAME,NAME or NAME+ with what follows",
            "только эти таблицы: NAME, NAME,NAME или NAME+ вместе с зависящими от неё",
        ),
    )
    add(
        "--rebuild",
        action="store_true",
        help=tr("read every file and compute every table anew", "заново прочитать все файлы и рассчитать все таблицы"),
    )
    add(
        "--accept-loss",
        action="store_true",
        help=tr(
            "publish although a source that had rows now has none",
            "опубликовать, даже если источник, в котором были строки, опустел",
        ),
    )
    add(
        "--out",
        metavar="DIR",
        help=tr(
            "a what-if: build the whole result in DIR, and leave out/ as it is",
            "пробный расчёт: построить все результаты в DIR, не трогая out/",
        ),
    )
    add(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help=tr(
            "with --out: use this setting in place of that in railrel.toml; may be repeated",
            "вместе с --out: взять этот параметр вместо заданного в railrel.toml; можно повторять",
        ),
    )
