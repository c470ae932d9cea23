"""Symbolic links, where the system makes them."""

import os
from contextlib import suppress

import pytest


def link_folder(path, target):
    """Windows may refuse an ordinary account, and Wine reports success but makes nothing."""
    with suppress(*([OSError] if os.name == "nt" else [])):
        path.symlink_to(target, target_is_directory=True)
    if not path.is_symlink():
        pytest.skip("this system makes no symbolic links")
