"""The publication before the last, kept in `.railrel/previous/` so that the two can be compared."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

import duckdb

from railrel_pipeline.core.files import patiently, rename
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import Project
from railrel_pipeline.publishing.changes import Changes, Counts
from railrel_pipeline.publishing.comparison import Comparison, Results
from railrel_pipeline.publishing.exchange import OutFolder
from railrel_pipeline.publishing.manifest import table_file

_SUMMARY = "changes.json"
_UNREADABLE = (UserError, OSError, duckdb.Error)


def previous_folder(project: Project) -> Path:
    return project.state / "previous"


def _keep(results: Results, folder: Path) -> None:
    """A publication replaces files and never writes into them, so a second link keeps the old content."""
    (folder / "tables").mkdir(parents=True)
    for name, path in results.tables.items():
        try:
            os.link(path, folder / table_file(name))
        except OSError:
            shutil.copy2(path, folder / table_file(name))
    results.manifest.write(folder)


@contextmanager
def keeping_previous(project: Project) -> Iterator[None]:
    """Wrap a publication, under the project's lock. Earlier results that are missing or damaged fail nothing: there
    is then no comparison."""
    previous, draft = previous_folder(project), project.state / "previous.draft"
    shutil.rmtree(draft, ignore_errors=True)
    try:
        _keep(Results.open(project.out), draft)
    except _UNREADABLE:
        shutil.rmtree(draft, ignore_errors=True)
    yield
    with suppress(OSError):
        patiently(lambda: shutil.rmtree(previous))
    with suppress(*_UNREADABLE):
        rename(draft, previous)
        after = Results.open(project.out)
        with closing(Comparison(Results.open(previous), after)) as comparison:
            summary = {"published_at": after.manifest.published_at, "changes": asdict(Changes.of(comparison))}
        (previous / _SUMMARY).write_text(json.dumps(summary, ensure_ascii=False), encoding="utf-8")


def last_changes(project: Project) -> Changes | None:
    """What the last publication changed; none if it was the first, or `.railrel/` has been deleted since."""
    try:
        summary = json.loads((previous_folder(project) / _SUMMARY).read_bytes())
        if summary["published_at"] != OutFolder(project.out).manifest().published_at:
            return None
        found = summary["changes"]
        return Changes(**{**found, "open": Counts(**found["open"]), "closed": Counts(**found["closed"])})
    except (OSError, ValueError, LookupError, TypeError):
        return None
