"""`railrel archive`: keep the present publication for good, if it is what the project's inputs and settings give."""

import shutil
from argparse import Namespace
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from railrel_pipeline import __version__
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.inputs import input_changes
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.publishing.run_record import run_lock
from railrel_pipeline.records import editions
from railrel_pipeline.records.approvals import derivation, store
from railrel_pipeline.records.approvals.sheets import write_sheet
from railrel_pipeline.settings.model import Settings, load_settings


def main(project: Project, args: Namespace) -> int:
    settings, name = load_settings(project), args.name
    editions.require_new_name(project, name)
    Published(project).require_any()
    waiting = tr("A run is under way; waiting for it.", "Идёт расчёт; ожидание.")
    with run_lock(project, lambda: print(waiting, flush=True)):
        published = Published(project)
        _require_fresh(published, settings)
        files = sorted(published.manifest.files_read.items())
        inputs = [{"file": file, "sha256": read.sha256, "bytes": read.size} for file, read in files]
        origin = {
            "archived_at": datetime.now(ZoneInfo(settings.timezone)).isoformat(timespec="seconds"),
            "railrel": __version__,
            "published_at": published.manifest.published_at,
            "as_of": published.manifest.as_of,
            "synthetic_inputs": any(row["synthetic"] for row in derivation.inputs(published)),
            "settings": published.manifest.settings,
        }
        with editions.new_edition(project, name, origin) as draft:
            _copy_results(published, draft)
            _copy_project_files(project, draft)
            (draft / editions.INPUTS).write_bytes(write_sheet(inputs))
            # Someone may have saved a file while it was being copied.
            _require_fresh(published, load_settings(project))
    folder, as_of = project.archive / name, published.manifest.as_of
    print(
        tr(
            f"Kept the results as of {as_of} in {folder}\n"
            f'Open its report.html or report.xlsx, or use --edition "{name}" with explain, sql and report.',
            f"Результаты на {as_of} сохранены в {folder}\n"
            f'Откройте там report.html или report.xlsx либо укажите --edition "{name}" в explain, sql и report.',
        )
    )
    return 0


def _require_fresh(published: Published, settings: Settings) -> None:
    doubts = published.doubts(settings, thorough=True)
    doubts += input_changes(published.project, published.manifest).lines()
    if not published.manifest.files_read:
        doubts.append(tr("They were built by an earlier railrel.", "Они построены прежней версией railrel."))
    if "verdicts" not in published.tables:
        doubts.append(tr("Only some of the tables have been built.", "Рассчитана только часть таблиц."))
    if doubts:
        refusal = tr(
            "The published results are stale, and cannot be kept. Run `railrel run`, then archive.",
            "Опубликованные результаты устарели, и сохранить их нельзя. Выполните `railrel run` и повторите.",
        )
        raise UserError("\n  ".join([refusal, *doubts]))


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def _copy_results(published: Published, draft: Path) -> None:
    """The working tables go too, as `explain` and `report` read them."""
    for file in published.manifest.files:
        _copy(published.out_folder.locate(file), draft / file)
    published.manifest.write(draft)


def _copy_project_files(project: Project, draft: Path) -> None:
    folders = [project.reference, project.models, *(one.folder for one in store.approvals_in_force(project))]
    paths = [project.settings_file, *(path for folder in folders for path in folder.rglob("*"))]
    for path in paths:
        if path.is_file() and not path.name.startswith(("~$", ".")):  # Excel's and LibreOffice's locks
            _copy(path, draft / path.relative_to(project.root))
