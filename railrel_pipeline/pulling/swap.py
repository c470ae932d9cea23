"""Replace several files of an inbox folder, all or none.

The files to be replaced are first linked into a hidden folder, with a list of the new names. While that list is there
the swap is unfinished, and `undo` puts everything back: at once after an error, or at the next pull after a kill.
"""

import filecmp
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.core.files import patiently, rename

_HIDDEN, _ADDED = ".pulling", "added.json"


def same_content(one: Path, other: Path) -> bool:
    filecmp.clear_cache()
    return other.is_file() and filecmp.cmp(one, other, shallow=False)


def copy_to_disk(source: Path, target: Path) -> None:
    with shutil.copyfile(source, target).open("r+b") as file:
        os.fsync(file.fileno())


def is_unfinished(folder: Path) -> bool:
    return (folder / _HIDDEN / _ADDED).is_file()


def undo(folder: Path) -> None:
    hidden = folder / _HIDDEN
    if is_unfinished(folder):
        for old in hidden.iterdir():
            if old.name.startswith("old_") and not same_content(old, present := folder / old.name[4:]):
                rename(old, present)
        for name in json.loads((hidden / _ADDED).read_bytes()):
            if (folder / name).exists():
                patiently((folder / name).unlink)
        patiently((hidden / _ADDED).unlink)
    shutil.rmtree(hidden, ignore_errors=True)


def swap(folder: Path, drafts: list[Path], outdated: list[Path]) -> None:
    """Put the drafts in place, and take the other outdated files away."""
    changed = [draft for draft in drafts if not same_content(draft, folder / draft.name)]
    leaving = sorted({path.name for path in outdated} - {draft.name for draft in drafts})
    hidden = folder / _HIDDEN
    undo(folder)
    try:
        _stage(folder, changed, leaving)
        for draft in changed:
            rename(hidden / f"new_{draft.name}", folder / draft.name)
        for name in leaving:
            patiently((folder / name).unlink)
        patiently((hidden / _ADDED).unlink)
    finally:
        with suppress(OSError):  # the next pull tries again
            undo(folder)


def _stage(folder: Path, drafts: list[Path], leaving: list[str]) -> None:
    """The inbox may be on another disk, and a file can be renamed only within one."""
    hidden = folder / _HIDDEN
    hidden.mkdir(parents=True)
    for draft in drafts:
        copy_to_disk(draft, hidden / f"new_{draft.name}")
    added = [draft.name for draft in drafts if not (folder / draft.name).exists()]
    for name in {*(draft.name for draft in drafts), *leaving} - set(added):
        try:
            os.link(folder / name, hidden / f"old_{name}")
        except OSError:
            copy_to_disk(folder / name, hidden / f"old_{name}")
    with (hidden / "list").open("w", encoding="ascii") as file:
        json.dump(added, file)
        file.flush()
        os.fsync(file.fileno())
    rename(hidden / "list", hidden / _ADDED)
