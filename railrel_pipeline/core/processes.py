"""Start another Python as this one was started."""

import os
import sys


def child_environment() -> dict[str, str]:
    """The offline archive's launchers shut out the machine's own Python settings and packages. They do it by flags,
    which a child does not inherit."""
    ignored = ("PYTHON",) if sys.flags.ignore_environment else ()
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(ignored)}
    return kept | ({"PYTHONNOUSERSITE": "1"} if sys.flags.no_user_site else {})


def isolating_flags() -> list[str]:
    """The same for a command that the system's scheduler will start."""
    flags = {"-E": sys.flags.ignore_environment, "-s": sys.flags.no_user_site, "-P": sys.flags.safe_path}
    return [flag for flag, given in flags.items() if given]
