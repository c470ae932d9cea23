"""out/manifest.json: what each published table was built from, and how to tell that its file is untouched."""

import hashlib
import json
import os
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from railrel_pipeline.core.project import SQL_DIR

MANIFEST = "manifest.json"
FORMAT = 1


def table_file(name: str) -> str:
    return f"tables/{name}.parquet"


def sql_version(file: str) -> str:
    """Hash of a file of the SQL folder, with the macros if it uses any; empty if it is gone."""
    if not (SQL_DIR / file).is_file():
        return ""
    text = (SQL_DIR / file).read_bytes()
    macros = sorted(SQL_DIR.glob("_macros/*.sql")) if b"_macros/" in text else []
    return hashlib.sha256(b"".join([text, *map(Path.read_bytes, macros)])).hexdigest()[:20]


def _crc(file: BinaryIO) -> int:
    crc = 0
    while chunk := file.read(1 << 20):
        crc = zlib.crc32(chunk, crc)
    return crc


@dataclass(frozen=True)
class Stamp:
    size: int
    mtime_ns: int
    crc32: int

    @classmethod
    def seal(cls, path: Path) -> "Stamp":
        """Force a new file to the disk, and note what it holds."""
        with path.open("r+b") as file:
            os.fsync(file.fileno())
            crc = _crc(file)
        stat = path.stat()
        return cls(stat.st_size, stat.st_mtime_ns, crc)

    def fits(self, path: Path, *, thorough: bool = False) -> bool:
        """A file is read only if its time has changed, as it does when a project is copied."""
        try:
            stat = path.stat()
            if stat.st_size != self.size or (stat.st_mtime_ns == self.mtime_ns and not thorough):
                return stat.st_size == self.size
            with path.open("rb") as file:
                return _crc(file) == self.crc32
        except OSError:
            return False


@dataclass(frozen=True)
class FileRead:
    """A file of the project that results came from."""

    sha256: str
    size: int
    status: str = ""
    """Its size, times and identity when it was hashed."""
    settled: bool = False
    """It was old enough then for any later change to show in `status`."""


@dataclass(frozen=True)
class Entry:
    """One asset, as of the last run that published it."""

    content: str
    row_count: int
    as_of: str | None
    """Empty for a table that no date bears on."""
    inputs: dict[str, str]
    """The content of each table that it read."""
    settings: dict[str, Any]
    package: str
    sql: dict[str, str]
    """The files of the SQL folder that it is made from, and their versions."""
    warnings: list[str]
    files: dict[str, Stamp]
    places: list[str] = field(default_factory=list)
    """Where in the project it looks for files."""
    files_read: dict[str, FileRead] = field(default_factory=dict)
    """What it found there, by paths from the project's folder."""
    rows_by_period: dict[str, int] = field(default_factory=dict)
    """For a raw table, its rows in each month."""
    periods: dict[str, str] = field(default_factory=dict)
    """For a table that publications are compared by, a hash of each period's rows, if it is updated by period."""


@dataclass(frozen=True)
class Manifest:
    published_at: str = ""
    as_of: str = ""
    """That of the last run of everything."""
    tables: dict[str, Entry] = field(default_factory=dict)
    obsolete: dict[str, Stamp] = field(default_factory=dict)
    """Files of tables that no longer exist."""
    settings: dict[str, Any] = field(default_factory=dict)
    """All that were in effect, as JSON values."""
    overrides: list[str] = field(default_factory=list)
    """The dotted keys of those that were given for this run alone."""
    what_if: bool = False

    @property
    def files_read(self) -> dict[str, FileRead]:
        return {path: read for entry in self.tables.values() for path, read in entry.files_read.items()}

    @property
    def files(self) -> dict[str, Stamp]:
        return {file: stamp for entry in self.tables.values() for file, stamp in entry.files.items()}

    def upstream(self, names: Iterable[str]) -> set[str]:
        found: set[str] = set()
        wanted = set(names)
        while wanted:
            found |= wanted
            wanted = {read for name in wanted & self.tables.keys() for read in self.tables[name].inputs} - found
        return found

    def write(self, folder: Path) -> None:
        text = json.dumps({"format": FORMAT, **vars(self)}, ensure_ascii=False, default=vars)
        (folder / MANIFEST).write_text(text, encoding="utf-8")
        Stamp.seal(folder / MANIFEST)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        """Empty where it is missing, damaged or of another format: the next run then writes every file anew."""

        def stamps(files: dict[str, dict[str, int]]) -> dict[str, Stamp]:
            return {file: Stamp(**stamp) for file, stamp in files.items()}

        def entry(stored: dict[str, Any]) -> Entry:
            read = {path: FileRead(**file) for path, file in stored.get("files_read", {}).items()}
            return Entry(**{**stored, "files": stamps(stored["files"]), "files_read": read})

        try:
            found = json.loads((folder / MANIFEST).read_bytes())
            if found["format"] != FORMAT:
                return cls()
            tables = {name: entry(stored) for name, stored in found["tables"].items()}
            added_later = {key: found[key] for key in ("settings", "overrides", "what_if") if key in found}
            return cls(found["published_at"], found["as_of"], tables, stamps(found["obsolete"]), **added_later)
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return cls()
