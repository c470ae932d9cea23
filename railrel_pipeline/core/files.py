"""Renaming and comparing files in a way that holds on Windows and on network drives."""

import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

RETRY_PAUSES_S = (0.1, 0.3, 0.6, 1.0)
"""A virus scanner or a query holds a file for a moment only."""


def patiently(step: Callable[[], object]) -> None:
    """Try a step again while Windows refuses it because another program has a file open."""
    for pause in RETRY_PAUSES_S:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


def rename(source: Path, target: Path) -> None:
    """Give a file or a folder a new name, patiently. A file of that name is replaced."""
    patiently(lambda: os.replace(source, target))


def same_file(a: Path, b: Path) -> bool:
    """Whether two paths lead to one file or folder that exists. Some network drives give every file the id 0, so
    `Path.samefile` is true of any two; there only the paths can tell. Others repeat an id that is not 0."""
    try:
        first, second = a.stat(), b.stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    if first.st_ino and second.st_ino:
        return os.path.samestat(first, second) and _looks(first) == _looks(second)
    return a.resolve() == b.resolve()


def _looks(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns
