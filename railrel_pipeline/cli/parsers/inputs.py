"""The commands that prepare a project and look at its inputs."""

from railrel_pipeline.cli.parsers.common import Commands
from railrel_pipeline.core.messages import tr


def add_commands(commands: Commands) -> None:
    commands.add(
        "init",
        tr(
            "create a project folder: settings, inbox folders and templates",
            "создать папку проекта: настройки, папки для выгрузок и образцы",
        ),
    )
    commands.add("demo", tr("create the demo project and run it", "создать демонстрационный проект и рассчитать его"))

    add = commands.add(
        "check",
        tr(
            "show how input files are read and what would be rejected, without running",
            "показать без расчёта, как читаются файлы и какие строки будут отклонены",
        ),
    ).add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help=tr(
            "one file (default: all of inbox/ and reference/)", "один файл (по умолчанию всё в inbox/ и reference/)"
        ),
    )
    add(
        "--source",
        metavar="NAME",
        help=tr(
            "read it as this source (default: by its folder or headings)",
            "читать как этот источник (по умолчанию по папке или заголовкам)",
        ),
    )
