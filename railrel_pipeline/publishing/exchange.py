"""Change many files of `out/` as one step that a killed process cannot leave half done.

New files are written to `incoming`, and renaming that to `ready` commits them. A mirror of the finished `out/` is then
made of hard links and takes its place, while the real folder is brought up to date and put back. So a reader by path
sees all the old files or all the new, and the folder keeps its identity, its permissions and the files that users put
in it. Whatever is still in `ready` after a kill, or because its old file is held open, goes in with the next run.

These working folders lie beside `out/`. Where they cannot, as `out/` is the root of a share or its parent is read-only,
they lie inside it. Then, and when Windows has something in `out/` open, its files are replaced one by one.
"""

import ctypes
import errno
import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.core.files import RETRY_PAUSES_S, patiently, rename, same_file
from railrel_pipeline.core.messages import UserError, tr
from railrel_pipeline.publishing.manifest import MANIFEST, Manifest

_AT_FDCWD, _SWAP = -100, 2
"""The C libraries' names for "relative to the working folder" and for "exchange the two"."""


def exchange_natively(a: Path, b: Path) -> bool:
    """Swap two folders in one system call: renameat2 on Linux, renamex_np on macOS."""
    if sys.platform == "win32":
        return False
    libc = ctypes.CDLL(None)
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(_AT_FDCWD, bytes(a), _AT_FDCWD, bytes(b), _SWAP) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(bytes(a), bytes(b), _SWAP) == 0


def _files(folder: Path) -> list[str]:
    return sorted(Path(root, name).relative_to(folder).as_posix() for root, _, all in os.walk(folder) for name in all)


def _link(source: str | Path, target: str | Path) -> None:
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _move(source: Path, target: Path) -> None:
    """One attempt: `_update` tries all the held files again together."""
    for folder in reversed([parent for parent in target.parents if not parent.exists()]):
        _make_folder(folder)
    try:
        os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a folder of out/ is a link to another volume
            raise
        copy = target.with_name(f".{target.name}.new")
        copy.unlink(missing_ok=True)  # where all files have one id, shutil takes a leftover for the source
        os.replace(shutil.copyfile(source, copy), target)
        source.unlink()


def _make_folder(folder: Path) -> None:
    """What is created in it belongs to the group of its parent, as on a share that a group of readers uses."""
    folder.mkdir(exist_ok=True)
    if sys.platform != "win32" and folder.stat().st_gid != (group := folder.parent.stat().st_gid):
        with suppress(OSError):  # only a member of the group may do this
            os.chown(folder, -1, group)
            folder.chmod(folder.stat().st_mode | stat.S_ISGID)


def _unwritable(folder: Path, error: OSError) -> UserError:
    return UserError(
        tr(
            f"Results cannot be written in {folder}: {error.strerror}. Check that the folder can be reached, and that "
            "this account may write in it.",
            f"Не удаётся записать результаты в {folder}: {error.strerror}. Проверьте, что папка доступна и что у этой "
            "учётной записи есть право записи в неё.",
        )
    )


def _require_writable(folder: Path) -> None:
    """Only an attempt tells: a share or an access list may refuse what the folder's mode allows."""
    probe = folder / ".probe"
    try:
        probe.mkdir(exist_ok=True)
        probe.rmdir()
    except OSError as error:
        raise _unwritable(folder, error) from None


class OutFolder:
    """Only the holder of the project's lock may call the methods that write."""

    def __init__(self, out: Path) -> None:
        self.out, self.linked = out.resolve(), out.is_symlink()
        self.inside = self.out / ".publishing"
        self.beside = self.out.with_name(f".{self.out.name}.publishing") if self.out.name else self.inside
        self._work_in(self.inside if os.path.exists(self.inside / "ready") else self.beside)

    def _work_in(self, work: Path) -> None:
        self.work = work
        self.incoming, self.ready = work / "incoming", work / "ready"
        self.mirror, self.parked = work / "mirror", work / "parked"

    def locate(self, file: str) -> Path:
        """Where the newest committed version of a file lies."""
        if os.path.exists(self.ready / file):
            return self.ready / file
        return (self.parked if self._is_parked() else self.out) / file

    def _is_parked(self) -> bool:
        return os.path.exists(self.parked) and not self.out.exists()

    def manifest(self) -> Manifest:
        return Manifest.read(self.locate(MANIFEST).parent)

    def waiting(self) -> list[str]:
        """Files that are committed but not yet in `out/`."""
        return _files(self.ready)

    def recover(self) -> None:
        """Finish what a killed run committed, and clear away what it did not."""
        if self._is_parked():
            rename(self.parked, self.out)
        self._tidy()
        if self.out.exists():
            _require_writable(self.out)
        if self.waiting():
            self._deliver()

    def publish(self, write: Callable[[Path], Manifest]) -> list[str]:
        """`write` puts the changed files in the folder that it is given. Returns those that are held open."""
        try:
            self._make_incoming()
            manifest = write(self.incoming)
            manifest.write(self.incoming)
            for file in {*self.waiting()} & {*manifest.files} - {*_files(self.incoming)}:
                _link(self.ready / file, self.incoming / file)
            for folder in {(self.out / file).parent for file in _files(self.incoming)}:
                _require_writable(next(path for path in (folder, *folder.parents) if os.path.lexists(path)))
            if self.ready.exists():
                patiently(lambda: shutil.rmtree(self.ready))
            rename(self.incoming, self.ready)
        finally:
            self._tidy()
        committed = self.waiting()
        self._deliver()
        if len(committed) > 1 and self.waiting() == committed:  # no program holds every file open
            raise _unwritable(self.out, PermissionError(errno.EACCES, os.strerror(errno.EACCES)))
        return self.waiting()

    def _born_inside(self, name: str) -> Path:
        """A folder made in `out/` inherits its group and access list, keeps them when it is moved, and hands them
        down to the files that are created in it."""
        for folder in (self.inside, self.inside / name):
            _make_folder(folder)
        return self.inside / name

    def _make_incoming(self) -> None:
        try:
            self.out.mkdir(parents=not self.linked, exist_ok=True)  # a link may lead to a share that is offline
            incoming = self._born_inside("incoming")
        except OSError as error:
            raise _unwritable(self.out, error) from None
        if self.work != self.inside:
            try:
                self.work.mkdir(exist_ok=True)
                rename(incoming, self.incoming)
            except OSError:
                self._carry_waiting_inside()

    def _carry_waiting_inside(self) -> None:
        for file in self.waiting():
            _link(self.ready / file, self.inside / "ready" / file)
        shutil.rmtree(self.work, ignore_errors=True)
        self._work_in(self.inside)

    def _deliver(self) -> None:
        self.out.mkdir(exist_ok=True)
        obsolete = [file for file, stamp in self.manifest().obsolete.items() if stamp.fits(self.out / file)]
        try:
            self._make_mirror(obsolete)
            known = set(_files(self.mirror))
            self._exchange()
        except OSError:
            if not self.out.exists():
                raise
            self._update(self.out, obsolete)
        else:
            self._update(self.mirror, obsolete)
            with suppress(OSError):  # the mirror is as good, if someone has just opened a file in it
                self._exchange()
                for file in set(_files(self.mirror)) - known:  # saved there during the exchange
                    _move(self.mirror / file, self.out / file)
        self._tidy()

    def _make_mirror(self, obsolete: Collection[str]) -> None:
        new = self.waiting()
        left_out = {self.out / file for file in (*new, *obsolete)}

        def ignore(folder: str, names: list[str]) -> list[str]:
            return [name for name in names if Path(folder, name) in left_out]

        if self.work == self.inside or any(path.parent.is_symlink() for path in left_out):
            raise OSError("the folder cannot be mirrored")
        rename(self._born_inside("mirror"), self.mirror)
        self.inside.rmdir()
        shutil.copytree(self.out, self.mirror, symlinks=True, ignore=ignore, copy_function=_link, dirs_exist_ok=True)
        for file in new:
            _link(self.ready / file, self.mirror / file)

    def _exchange(self) -> None:
        if exchange_natively(self.mirror, self.out):
            return
        rename(self.out, self.parked)
        try:
            rename(self.mirror, self.out)
        except OSError:
            rename(self.parked, self.out)
            raise
        rename(self.parked, self.mirror)

    def _update(self, folder: Path, obsolete: Collection[str]) -> None:
        for file in obsolete:
            with suppress(PermissionError):
                (folder / file).unlink(missing_ok=True)
        for pause in (0, *RETRY_PAUSES_S):
            if files := sorted(self.waiting(), key=MANIFEST.__eq__):
                time.sleep(pause)
            for file in files:
                with suppress(PermissionError):
                    if not same_file(folder / file, self.ready / file):
                        _move(self.ready / file, folder / file)
                    (self.ready / file).unlink(missing_ok=True)  # renaming one link of a file onto another does nothing

    def _tidy(self) -> None:
        spent = [self.incoming, self.mirror, self.inside / "incoming", self.inside / "mirror"]
        spent += [self.parked] if self.out.exists() else []
        spent += [] if self.waiting() else [self.ready]
        for folder in spent:
            shutil.rmtree(folder, ignore_errors=True)
        for folder in (self.beside, self.inside):
            with suppress(OSError):
                folder.rmdir()
