"""ZIP archives of exports. Each file inside is an input of its own, as if the archive were a folder."""

import lzma
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from railrel_pipeline.core import limits
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.intake.formats.grid import BadFile, damaged, protected

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, KeyError, UnicodeDecodeError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
_LITTER = ("thumbs.db", "desktop.ini", "__macosx")
_UNFINISHED = (".tmp", ".part", ".crdownload", "~")


@dataclass(frozen=True)
class Member:
    """A file in an archive, with as much of the manners of a Path as reading and hashing need."""

    archive: Path
    entry: str
    """Its name as zipfile knows it."""
    name: str
    """Its path inside the archive, as the user wrote it."""

    def __str__(self) -> str:
        return f"{self.archive}/{self.name}"

    def stat(self) -> os.stat_result:
        """That of the archive: a member changes only when its archive does."""
        return self.archive.stat()

    @contextmanager
    def open(self, mode: str = "rb") -> Iterator[IO[bytes]]:
        try:
            with zipfile.ZipFile(self.archive) as archive, archive.open(self.entry) as content:
                yield content
        except _DAMAGE:
            raise UserError(f"{self}: {damaged()}") from None


InputFile = Path | Member


def is_litter(name: str) -> bool:
    """Hidden files, lock files and unfinished downloads."""
    name = name.lower()
    return name.startswith((".", "~$")) or name in _LITTER or name.endswith(_UNFINISHED)


def with_members(files: dict[str, Path]) -> dict[str, InputFile]:
    """The same files in the order of their names, each `.zip` replaced by the files inside it."""
    found: dict[str, InputFile] = {}
    for name, path in files.items():
        try:
            members = _members(path) if name.lower().endswith(".zip") else None
        except BadFile as error:
            raise UserError(f"{path}: {error}") from None
        if members is None:
            found[name] = path
        else:
            found |= {f"{name}/{member.name}": member for member in members}
    return dict(sorted(found.items()))


@contextmanager
def on_disk(file: InputFile) -> Iterator[Path]:
    """A path to read the file by. A member is unpacked for that long, and never under a folder that it names."""
    if isinstance(file, Path):
        yield file
        return
    with tempfile.TemporaryDirectory(prefix="railrel-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "member")
        with file.open() as packed, path.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked, limits.MB)
        yield path


def _members(path: Path) -> list[Member] | None:
    """None for a file that is no archive, whatever its name says."""
    try:
        with path.open("rb") as file:
            if file.read(2) != b"PK":
                return None
            entries = zipfile.ZipFile(file).infolist()
    except (*_DAMAGE, NotImplementedError):
        raise damaged() from None
    except OSError:
        # The reader words this error.
        return None
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        return None
    named = [(entry, _name(entry)) for entry in entries]
    named = [(entry, name) for entry, name in named if not name.endswith("/") and not _is_passed_over(name)]
    _check([entry for entry, _ in named], [name for _, name in named])
    return [Member(path, entry.filename, name) for entry, name in named]


def _is_passed_over(name: str) -> bool:
    return any(is_litter(part) for part in name.split("/") if part not in (".", ".."))


def _name(entry: zipfile.ZipInfo) -> str:
    """Russian Windows writes names in cp866, and other programs in UTF-8 without saying so."""
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME:
        written = entry.orig_filename.encode("cp437")
        try:
            name = written.decode()
        except UnicodeDecodeError:
            name = written.decode("cp866")
    return name.replace("\\", "/").lstrip("/")


def _check(entries: list[zipfile.ZipInfo], names: list[str]) -> None:
    most, size = limits.ARCHIVE_FILES, limits.ARCHIVE_BYTES // limits.MB
    if not entries:
        raise BadFile(tr("the archive is empty; remove it", "архив пуст; удалите его"))
    if any(entry.flag_bits & _ENCRYPTED for entry in entries):
        raise protected()
    if len(entries) > most or sum(entry.file_size for entry in entries) > limits.ARCHIVE_BYTES:
        raise BadFile(
            tr(
                f"the archive holds more than {most} files or unpacks to more than {size} MB; split or unpack it",
                f"в архиве больше {most} файлов или больше {size} МБ данных; разделите или распакуйте его",
            )
        )
    if any(entry.compress_type not in _METHODS for entry in entries):
        raise BadFile(
            tr(
                "the archive is packed by a method that railrel does not know; unpack it",
                "архив сжат способом, который railrel не знает; распакуйте его",
            )
        )
    if len(set(names)) < len(names):
        raise BadFile(
            tr(
                "the archive holds two files of one name; unpack it and keep one",
                "в архиве два файла с одним именем; распакуйте его и оставьте один",
            )
        )
