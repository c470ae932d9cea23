"""`railrel demo`: a project with the real table and generated exports, and its first run."""

import filecmp
from argparse import Namespace
from datetime import date

from railrel_pipeline.cli.commands.init import create_project
from railrel_pipeline.cli.runs import run
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import DATA_DIR, Project
from railrel_pipeline.settings.model import load_settings
from railrel_pipeline.synthetic.demo import write_demo_inbox
from railrel_pipeline.synthetic.standards import write_facilities

REAL_TABLE = "oktyabrskaya_2014-2016.csv"
AS_OF = date(2018, 1, 1)


def main(project: Project, args: Namespace) -> int:
    load_settings(project)
    _refuse_real_data(project)
    create_project(project)
    print(
        tr(
            f"Demo project in {project.root}\nThe norms for 2017 come from the real table of the Oktyabrskaya railway; "
            "all events are synthetic.\nThe sections, one move, one split, two corrections and the actions are "
            "invented too.",
            f"Демонстрационный проект: {project.root}\nНормы на 2017 год — по реальной таблице Октябрьской дороги; "
            "все события синтетические.\nУчастки, одна передача объекта, одно разделение, две корректировки и "
            "мероприятия тоже вымышлены.",
        ),
        flush=True,
    )
    (project.inbox / "summary" / REAL_TABLE).write_bytes((DATA_DIR / REAL_TABLE).read_bytes())
    write_demo_inbox(project.inbox, reference=project.reference)
    write_facilities(project.inbox)
    return run(project, AS_OF)


def _refuse_real_data(project: Project) -> None:
    """Generated events must never mix with a railway's own, nor replace a file of the same name."""
    files = [path for path in project.inbox.glob("*/**/*") if path.is_file() and not path.name.startswith((".", "~$"))]
    is_demo = any("synthetic" in path.name for path in files)
    if not is_demo:
        files += [
            path for name in ("aliases", "actions", "corrections") for path in project.reference.glob(f"{name}.*")
        ]
    for path in files:
        ours = "synthetic" in path.name or (is_demo and path.name == "oktyabrskaya.csv")
        if not ours and not (path.name == REAL_TABLE and filecmp.cmp(path, DATA_DIR / REAL_TABLE, shallow=False)):
            raise UserError(
                tr(
                    f"{path} is not the demo's. Give the demo a folder of its own: railrel demo --project DIR",
                    f"{path} — не файл демонстрации. Укажите для неё отдельную папку: railrel demo --project ПАПКА",
                )
            )
