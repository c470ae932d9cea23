"""Drives that behave worse than a local disk."""

import errno
import os
import time


class _Status:
    def __init__(self, real, file_id):
        self.real, self.st_ino = real, file_id

    def __getattr__(self, name):
        return getattr(self.real, name)


def give_every_file_the_id(patch, file_id=0):
    """As WebDAV and SSHFS do on Windows."""
    real = os.stat
    patch.setattr(os, "stat", lambda *args, **options: _Status(real(*args, **options), file_id))


def scan_every_file(patch):
    """As a virus scanner does on Windows: each rename is refused at first, and works when it is tried again."""
    scanned = set()

    def refusing_once(real):
        def step(source, target):
            if source not in scanned:
                scanned.add(source)
                raise PermissionError(errno.EACCES, "used by another process")
            scanned.remove(source)
            return real(source, target)

        return step

    patch.setattr(time, "sleep", lambda seconds: None)
    for name in ("rename", "replace"):
        patch.setattr(os, name, refusing_once(getattr(os, name)))
