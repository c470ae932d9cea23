"""Which files of a project folder are inputs."""

import os
import stat
from pathlib import Path

from railrel_pipeline.catalog.sources import sources_in
from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.core.project import DATA_DIR, Project
from railrel_pipeline.intake.reader import printable

_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_UNFINISHED = (".tmp", ".part", ".crdownload", "~")


def is_passed_over(entry: os.DirEntry[str]) -> bool:
    """Hidden files, lock files, unfinished downloads, and the folders that come with a saved web page."""
    name = entry.name.lower()
    if name.startswith((".", "~$")) or name in _LITTER or name.endswith(_UNFINISHED):
        return True
    if name.endswith(("_files", ".files")) and entry.is_dir():
        return any(Path(entry.path[:-6] + ending).is_file() for ending in (".htm", ".html"))
    return bool(getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)


def entries(folder: Path) -> list[os.DirEntry[str]]:
    if not folder.is_dir():
        return []
    with os.scandir(folder) as found:
        return sorted((entry for entry in found if not is_passed_over(entry)), key=lambda entry: entry.name)


def files_under(folder: Path, outer: tuple[Path, ...] = ()) -> dict[str, Path]:
    """Every file at any depth, by its path inside the folder, in the order of those names."""
    files: dict[str, Path] = {}
    for entry in entries(folder):
        name, path = printable(entry.name), Path(entry.path)
        if entry.is_dir():
            if path.resolve() not in (inside := (*outer, folder.resolve())):
                files |= {f"{name}/{below}": file for below, file in files_under(path, inside).items()}
        elif entry.is_file():
            files[name] = path
        else:
            raise UserError(f"{path}: " + tr("not a file, or a link to nothing", "это не файл или ссылка в никуда"))
    return dict(sorted(files.items()))


def inbox_files(project: Project, source: Source) -> dict[str, Path]:
    return files_under(project.inbox / source.name)


def own_reference_file(project: Project, source: Source) -> Path | None:
    found = [
        Path(e.path) for e in entries(project.reference) if e.is_file() and Path(e.name).stem.lower() == source.name
    ]
    if len(found) > 1:
        names = ", ".join(path.name for path in found)
        raise UserError(f"{project.reference}: " + tr(f"keep only one of {names}", f"оставьте один файл из {names}"))
    return found[0] if found else None


def bundled_file(source: Source) -> Path | None:
    path = DATA_DIR / f"{source.name}.csv"
    return path if path.is_file() else None


def misplaced(project: Project) -> list[str]:
    """A line for each thing in inbox/ or reference/ that is not read because of its name."""
    folders, tables = ([source.name for source in sources_in(folder)] for folder in ("inbox", "reference"))
    lines = []
    for entry in entries(project.inbox):
        known = any(
            (project.inbox / name).is_dir() and (project.inbox / name).samefile(entry.path)
            for name in folders
            if entry.is_dir()
        )
        if not known and not (entry.is_dir() and not entries(Path(entry.path))):
            cause = tr("is not read; exports go in the folders", "не читается; выгрузки кладут в папки")
            lines.append(f"inbox/{printable(entry.name)} {cause} {', '.join(folders)}")
    for entry in entries(project.reference):
        if not (entry.is_file() and Path(entry.name).stem.lower() in tables):
            cause = tr("is not read; a reference file is named one of", "не читается; допустимые имена справочников:")
            lines.append(f"reference/{printable(entry.name)} {cause} {', '.join(tables)}")
    return lines
