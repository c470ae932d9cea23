"""logs/railrel.log: what every run and pull said, with the time of each line."""

import os
import sys
import threading
from contextlib import suppress
from datetime import datetime

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.project import Project

ROTATE_AT_BYTES = 1_000_000
OLD_FILES_KEPT = 5


class Log:
    """The file is opened for each message, since several processes write to it and Windows renames no open file. A
    log that cannot be written stops nothing."""

    def __init__(self, project: Project) -> None:
        self.path = project.logs / "railrel.log"
        self._writing = threading.Lock()
        self._failed = False

    def begin(self, text: str) -> None:
        """The first message of a run or a pull. Only here is the file rotated, so that a run stays in one file."""
        with suppress(OSError):
            if self.path.stat().st_size > ROTATE_AT_BYTES:
                self._rotate()
        self.write(text)

    def _rotate(self) -> None:
        names = [self.path.with_suffix(f".{age}.log") for age in range(OLD_FILES_KEPT + 1)]
        rename(self.path, names[0])  # first, so that a file held open costs none of the older ones
        for age in reversed(range(OLD_FILES_KEPT)):
            if names[age].exists():
                rename(names[age], names[age + 1])

    def write(self, text: str) -> None:
        prefix = f"{datetime.now().astimezone().isoformat(' ', 'seconds')} [{os.getpid()}] "
        lines = "".join(f"{prefix}{line}\n" for line in text.splitlines() if line.strip())
        try:
            with self._writing:
                self.path.parent.mkdir(exist_ok=True)
                with self.path.open("a", encoding="utf-8", errors="backslashreplace") as file:
                    file.write(lines)
        except OSError as error:
            if not self._failed:
                self._failed = True
                warning = tr(
                    f"Warning: the log {self.path} cannot be written: {error.strerror}.",
                    f"Внимание: не удаётся записать журнал {self.path}: {error.strerror}.",
                )
                print(warning, file=sys.stderr)
