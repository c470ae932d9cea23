"""Work within a limit on the process's address space, such as `ulimit -v` or a batch system sets."""

import ctypes
import os
import sys

_M_ARENA_MAX = -8
"""glibc's number for that option of `mallopt`."""


def respect_address_limit() -> None:
    """Call before Arrow is imported. Its allocator, and the C library's for each thread, reserve gigabytes of
    addresses that they never fill. Under a limit that fails a run which has memory enough, sometimes by an abort."""
    if sys.platform != "linux":
        return
    import resource

    if resource.getrlimit(resource.RLIMIT_AS)[0] == resource.RLIM_INFINITY:
        return
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    libc = ctypes.CDLL(None)
    if hasattr(libc, "mallopt"):
        libc.mallopt(_M_ARENA_MAX, 1)
