"""`make demo` on a Python that the pinned libraries do not support."""

import os
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[2]


@pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make and a shell")
@pytest.mark.parametrize("version", ["3.10", "3.11", "3.14", "3.15"])
def test_make_refuses_in_one_line_what_the_package_refuses(tmp_path, version):
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\necho {version}\n")
    python.chmod(0o755)
    command = ["make", "--dry-run", "demo", f"PYTHON={python}"]
    made = subprocess.run(command, cwd=tmp_path, env={"PATH": os.environ["PATH"]}, capture_output=True, check=False)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    if version in SpecifierSet(project["requires-python"]):
        assert made.returncode == 0
    else:
        [line] = (made.stdout + made.stderr).decode().splitlines()
        assert (made.returncode, "needs Python 3.11 to 3.14" in line) == (2, True)
