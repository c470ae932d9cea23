"""The places that railrel keeps, and where no file that a user names may be written."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.core.files import same_file
from railrel_pipeline.core.project import Project

_LOG = re.compile(r"railrel(\.\d+)?\.log", re.IGNORECASE)


def own_place(project: Project, given: Path) -> Path | None:
    """The file or folder of this project, or of another around the path, that writing there would change."""
    paths = {Path(os.path.abspath(given)), given.resolve()}
    lineage = {place for path in paths for place in (path, *path.parents)}
    others = [Project(folder) for folder in lineage if _is_project(folder) and folder != project.root]
    for one in (project, *others):
        for place in _places(one):
            # A drive may ignore the case of letters, and a share may have two names.
            if place.resolve() in lineage or any(_same(place, other) for other in lineage):
                return place
        if any(_LOG.fullmatch(path.name) and path.parent.resolve() == one.logs.resolve() for path in paths):
            return one.logs
    return None


def _is_project(folder: Path) -> bool:
    return os.path.isfile(Project(folder).settings_file) or os.path.isdir(Project(folder).state)


def _same(a: Path, b: Path) -> bool:
    with suppress(OSError):
        return a.name.lower() == b.name.lower() and same_file(a, b)
    return False


def _places(project: Project) -> Iterator[Path]:
    read = (project.inbox, project.reference, project.models)
    yield from (project.settings_file, *read, project.removed, project.approved, project.archive)
    yield from (project.out, project.state)
    # A run reads through links, so what they lead to is an input too.
    for folder in read:
        for parent, folders, files in os.walk(folder):
            yield from (Path(parent, name) for name in folders)
            yield from (path for name in files if (path := Path(parent, name)).is_symlink())
