"""Change many files of `out/` as one step that a killed process cannot leave half done.

New files are written to `incoming`, and renaming that to `ready` commits them. A mirror of the finished `out/` is then
made of hard links and takes its place, while the real folder is brought up to date and put back. So a reader by path
sees all the old files or all the new, and the folder keeps its identity, its permissions and the files that users put
in it. Where the folder cannot be moved, because Windows has something in it open, its files are replaced one by one.
Whatever is still in `ready` after a kill, or because its old file is held open, goes in with the next run.
"""

import ctypes
import errno
import os
import shutil
import sys
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from railrel_pipeline.publishing.manifest import MANIFEST, Manifest

RETRY_PAUSES_S = (0.1, 0.3, 0.6)
"""A virus scanner or a query holds a file for a moment only."""


def exchange_natively(a: Path, b: Path) -> bool:
    """Swap two folders in one system call: renameat2 on Linux, renamex_np on macOS."""
    if sys.platform == "win32":
        return False
    libc, here, swap = ctypes.CDLL(None), -100, 2
    if hasattr(libc, "renameat2"):
        return bool(libc.renameat2(here, bytes(a), here, bytes(b), swap) == 0)
    return hasattr(libc, "renamex_np") and libc.renamex_np(bytes(a), bytes(b), swap) == 0


def _files(folder: Path) -> list[str]:
    return sorted(Path(root, name).relative_to(folder).as_posix() for root, _, all in os.walk(folder) for name in all)


def _link(source: str | Path, target: str | Path) -> None:
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.replace(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # out/ is a volume of its own
            raise
        os.replace(shutil.copy2(source, target.with_name(f".{target.name}.new")), target)
        source.unlink()


def _patiently(step: Callable[[], object]) -> None:
    for pause in RETRY_PAUSES_S:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


class Handover:
    """Only the holder of the project's lock may call the methods that write."""

    def __init__(self, out: Path) -> None:
        self.out = out.resolve()
        self.work = self.out.with_name(f".{self.out.name}.publishing")
        self.incoming, self.ready = self.work / "incoming", self.work / "ready"
        self.mirror, self.parked = self.work / "mirror", self.work / "parked"

    def locate(self, file: str) -> Path:
        """Where the newest committed version of a file lies."""
        if (self.ready / file).exists():
            return self.ready / file
        return (self.parked if self.parked.exists() and not self.out.exists() else self.out) / file

    def manifest(self) -> Manifest:
        return Manifest.read(self.locate(MANIFEST).parent)

    def waiting(self) -> list[str]:
        """Files that are committed but not yet in `out/`."""
        return _files(self.ready)

    def recover(self) -> None:
        """Finish what a killed run committed, and clear away what it did not."""
        if self.parked.exists() and not self.out.exists():
            os.rename(self.parked, self.out)
        self._tidy()
        if self.waiting():
            self._deliver()

    def publish(self, write: Callable[[Path], Manifest]) -> list[str]:
        """`write` puts the changed files in the folder that it is given. Returns those that are held open."""
        self.incoming.mkdir(parents=True)
        try:
            manifest = write(self.incoming)
            manifest.write(self.incoming)
            for file in {*self.waiting()} & {*manifest.files} - {*_files(self.incoming)}:
                _link(self.ready / file, self.incoming / file)
            if self.ready.exists():
                _patiently(lambda: shutil.rmtree(self.ready))
            _patiently(lambda: os.rename(self.incoming, self.ready))
        finally:
            self._tidy()
        self._deliver()
        return self.waiting()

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

        if any(path.parent.is_symlink() for path in left_out):
            raise OSError("a linked folder cannot be mirrored")
        shutil.copytree(self.out, self.mirror, symlinks=True, ignore=ignore, copy_function=_link)
        for file in new:
            _link(self.ready / file, self.mirror / file)

    def _exchange(self) -> None:
        if exchange_natively(self.mirror, self.out):
            return
        os.rename(self.out, self.parked)
        try:
            _patiently(lambda: os.rename(self.mirror, self.out))
        except OSError:
            _patiently(lambda: os.rename(self.parked, self.out))
            raise
        _patiently(lambda: os.rename(self.parked, self.mirror))

    def _update(self, folder: Path, obsolete: Collection[str]) -> None:
        for file in obsolete:
            with suppress(PermissionError):
                (folder / file).unlink(missing_ok=True)
        for pause in (0, *RETRY_PAUSES_S):
            if files := sorted(self.waiting(), key=MANIFEST.__eq__):
                time.sleep(pause)
            for file in files:
                with suppress(PermissionError):
                    # Renaming one link of a file onto another does nothing.
                    if (folder / file).exists() and (folder / file).samefile(self.ready / file):
                        (self.ready / file).unlink()
                    else:
                        _move(self.ready / file, folder / file)

    def _tidy(self) -> None:
        spent = [self.incoming, self.mirror]
        spent += [self.parked] if self.out.exists() else []
        spent += [] if self.waiting() else [self.ready]
        for folder in spent:
            shutil.rmtree(folder, ignore_errors=True)
        with suppress(OSError):
            self.work.rmdir()
