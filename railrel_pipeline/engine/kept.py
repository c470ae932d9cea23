"""Files that are put together from parts, such as years, of which a run makes only those that have changed.

A part is known by its signature: a hash of all that it is made from. An index beside the file says where each part
lies in it, so the file itself is the only copy, and nothing piles up.
"""

import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from railrel_pipeline.core.files import rename
from railrel_pipeline.core.messages import get_language
from railrel_pipeline.core.warehouse import Connection, quote_name, shape
from railrel_pipeline.engine.code_versions import digest, package_version
from railrel_pipeline.engine.slicing import Slicing, noted_slices


class PartedFile:
    """Only the holder of the run lock may use one. The parts of other code, or of another language, do not count."""

    def __init__(self, path: Path, *, trusted: bool) -> None:
        self.path, self.index = path, path.with_name(f"{path.name}.parts")
        self.places: dict[str, tuple[int, int]] = self._indexed() if trusted else {}
        """The start and the length of each part, in order."""

    def _version(self) -> str:
        status = self.path.stat()
        return digest(status.st_size, status.st_mtime_ns, package_version(), get_language())

    def _indexed(self) -> dict[str, tuple[int, int]]:
        try:
            version, places = json.loads(self.index.read_bytes())
            return dict(places) if version == self._version() else {}
        except (OSError, ValueError, TypeError):
            return {}

    def __contains__(self, signature: str) -> bool:
        return signature in self.places

    def read(self, signature: str) -> bytes:
        start, length = self.places[signature]
        with self.path.open("rb") as file:
            file.seek(start)
            return file.read(length)

    def write(self, parts: Mapping[str, Callable[[], bytes]]) -> None:
        """Let the file consist of these parts, making only those that it lacks. A file that is right is not touched."""
        if parts and list(parts) == list(self.places):
            return
        new, places = self.path.with_name(f"{self.path.name}.new"), {}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with new.open("wb") as file:
            for signature, make in parts.items():
                part = self.read(signature) if signature in self else make()
                places[signature] = file.tell(), len(part)
                file.write(part)
            file.flush()
            os.fsync(file.fileno())  # or after a power cut the index might vouch for what never reached the disk
        self.index.unlink(missing_ok=True)
        rename(new, self.path)
        self.index.write_text(json.dumps([self._version(), places]), encoding="ascii")
        self.places = places

    def remove(self) -> None:
        for path in (self.index, self.path):
            path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Kept:
    """What a report may keep of its last build."""

    trusted: bool = False
    """False when it is rebuilt or selected, and after a build that was cut short."""
    contents: Mapping[str, str] = field(default_factory=dict)
    """The hash of each table that the report reads."""
    slicings: Mapping[str, Slicing | None] = field(default_factory=dict)

    def file(self, path: Path) -> PartedFile:
        return PartedFile(path, trusted=self.trusted)

    def periods(self, con: Connection, table: str) -> dict[str, str]:
        """The signature of each period that has rows in this table."""
        if self.slicings[table] != Slicing("period"):
            raise ValueError(f"{table} is not updated by period")
        return slice_signatures(con, table, "period")


def slice_signatures(con: Connection, table: str, column: str) -> dict[str, str]:
    """For each slice of a table that is updated by this column, a hash that changes whenever its rows do."""
    # A new period extends the enum of periods, which changes no row of another period.
    types = digest([(name, kind) for name, kind in shape(con, quote_name(table)) if name != column])
    return {name: digest(types, signature) for name, signature in noted_slices(con, table).items()}
