"""List the files of a folder as a run sees them: at any depth, through links, and without litter."""

import hashlib
import os
import stat
from pathlib import Path

from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.intake.formats.archives import InputFile, is_litter


def readable_name(name: str) -> str:
    """A file's name as text, even if an archive from Windows has left it in another encoding."""
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def is_passed_over(entry: os.DirEntry[str]) -> bool:
    """Hidden files, lock files, unfinished downloads, and the folders that come with a saved web page."""
    name = entry.name.lower()
    if is_litter(name):
        return True
    if name.endswith(("_files", ".files")) and entry.is_dir():
        return any(Path(entry.path[:-6] + ending).is_file() for ending in (".htm", ".html"))
    if os.name != "nt":
        return False
    return bool(getattr(entry.stat(follow_symlinks=False), "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN)


def entries(folder: Path) -> list[os.DirEntry[str]]:
    """Empty only for a folder that is empty or was never made. One that is there but cannot be read is an error."""
    try:
        with os.scandir(folder) as found:
            return sorted((entry for entry in found if not is_passed_over(entry)), key=lambda entry: entry.name)
    except FileNotFoundError:
        # The nearest thing that is there must be a real folder, and not a link to a share that is offline.
        nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), None)
        if nearest and nearest.is_dir():
            return []
        raise UserError(
            tr(
                f"{nearest or folder} leads to a folder that is not there. If it is on a share, connect the share.",
                f"{nearest or folder} ведёт в папку, которой нет. Если она на сетевом диске, подключите его.",
            )
        ) from None
    except NotADirectoryError:
        raise UserError(
            tr(f"{folder} must be a folder, but it is a file.", f"{folder} — файл, а должна быть папка.")
        ) from None
    except OSError as error:
        raise UserError(
            tr(
                f"The folder {folder} cannot be read: {error.strerror}.",
                f"Не удаётся прочитать папку {folder}: {error.strerror}.",
            )
        ) from None


def unreadable(path: Path, error: OSError) -> UserError:
    return UserError(
        tr(
            f"{path} cannot be read: {error.strerror}. If another program is writing it, run again when that ends.",
            f"Не удаётся прочитать {path}: {error.strerror}. Если файл записывает другая программа, дождитесь её.",
        )
    )


def not_a_file(path: Path) -> UserError:
    return UserError(f"{path}: " + tr("not a file, or a link to nothing", "это не файл или ссылка в никуда"))


def files_under(folder: Path, outer: tuple[Path, ...] = ()) -> dict[str, Path]:
    """Every file at any depth, by its path inside the folder, in the order of those names."""
    files: dict[str, Path] = {}
    for entry in entries(folder):
        name, path = readable_name(entry.name), Path(entry.path)
        if entry.is_dir():
            if path.resolve() not in (inside := (*outer, folder.resolve())):
                files |= {f"{name}/{below}": file for below, file in files_under(path, inside).items()}
        elif entry.is_file():
            files[name] = path
        else:
            raise not_a_file(path)
    return dict(sorted(files.items()))


def files_at(root: Path, place: str) -> dict[str, Path]:
    """The files of a place in the project, by their paths from `root`.

    A place is a folder, such as `inbox/kasant/`, or a name with any extension, such as `reference/aliases.`.
    """
    folder, _, stem = place.rpartition("/")
    if not stem:
        return {place + name: path for name, path in files_under(root / folder).items()}
    named = [entry for entry in entries(root / folder) if Path(entry.name).stem.lower() == stem.rstrip(".")]
    for entry in named:
        if not entry.is_file() and not entry.is_dir():
            raise not_a_file(Path(entry.path))
    return {f"{folder}/{readable_name(entry.name)}": Path(entry.path) for entry in named if entry.is_file()}


def sha256(path: InputFile) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
