"""Which files of a project folder are inputs."""

from collections.abc import Mapping
from pathlib import Path

from railrel_pipeline.catalog.sources import sources_in
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.files import same_file
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import DATA_DIR, Project
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.formats.archives import InputFile, with_members
from railrel_pipeline.intake.listing import entries, files_at, files_under, readable_name


def inbox_folder(source: Source, settings: SourceSettings | None = None) -> str:
    """The name of the folder of inbox/ that a source reads."""
    return settings.folder if settings and settings.folder else source.name


def inbox_files(project: Project, source: Source, settings: SourceSettings | None = None) -> dict[str, InputFile]:
    """By their paths inside the folder, where a ZIP archive counts as a folder."""
    return with_members(files_under(project.inbox / inbox_folder(source, settings)))


def own_reference_file(project: Project, source: Source) -> Path | None:
    found = list(files_at(project.root, f"reference/{source.name}.").values())
    if len(found) > 1:
        names = ", ".join(path.name for path in found)
        raise UserError(f"{project.reference}: " + tr(f"keep only one of {names}", f"оставьте один файл из {names}"))
    return found[0] if found else None


def bundled_file(source: Source) -> Path | None:
    path = DATA_DIR / f"{source.name}.csv"
    return path if path.is_file() else None


def misplaced(project: Project, sources: Mapping[str, SourceSettings] | None = None) -> list[str]:
    """A line for each thing in inbox/ or reference/ that is not read."""
    redirected = [
        tr(
            f'inbox/{name} is not read, as folder = "{own.folder}" is set under [sources.{name}] in railrel.toml',
            f'inbox/{name} не читается, так как в [sources.{name}] в railrel.toml задано folder = "{own.folder}"',
        )
        for name, own in (sources or {}).items()
        if own.folder and own.folder != name and entries(project.inbox / name)
    ]
    return _misplaced_exports(project) + redirected + _misplaced_references(project)


def _misplaced_exports(project: Project) -> list[str]:
    folders = [source.name for source in sources_in("inbox")]
    read = [project.inbox / name for name in folders if (project.inbox / name).is_dir()]
    listed = ", ".join(folders)
    lines = []
    for entry in entries(project.inbox):
        # Windows does not tell `Kasant` from `kasant`.
        known = entry.is_dir() and (entry.name in folders or any(same_file(folder, Path(entry)) for folder in read))
        if not known and not (entry.is_dir() and _is_empty(Path(entry.path))):
            name = readable_name(entry.name)
            lines.append(
                tr(
                    f"inbox/{name} is not read; exports go in the folders {listed}",
                    f"inbox/{name} не читается; выгрузки кладут в папки {listed}",
                )
            )
    return lines


def _is_empty(folder: Path) -> bool:
    try:
        return not entries(folder)
    except UserError:
        return False


def _misplaced_references(project: Project) -> list[str]:
    tables = [source.name for source in sources_in("reference")]
    listed = ", ".join(tables)
    return [
        tr(
            f"reference/{readable_name(entry.name)} is not read; a reference file is named one of {listed}",
            f"reference/{readable_name(entry.name)} не читается; допустимые имена справочников: {listed}",
        )
        for entry in entries(project.reference)
        if not (entry.is_file() and Path(entry.name).stem.lower() in tables)
    ]
