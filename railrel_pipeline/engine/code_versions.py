"""Hashes of railrel's own code, so that a change of code rebuilds the tables that it can reach, and no others.

The unit is a package: a table depends on every file of each package that its module imports, directly or through
others. Only `assets`, whose modules are the stages, is taken module by module. Imports are found in the text, so one
inside a function counts too.
"""

import hashlib
import importlib.metadata
import os
import re
from functools import cache
from pathlib import Path

from railrel_pipeline.core.project import DATA_DIR, PACKAGE

LIBRARIES = ("duckdb", "numpy", "pandas", "pyarrow", "python-calamine", "scipy", "xlsxwriter")
_DOTTED = re.compile(rb"railrel_pipeline\.(assets(?:\.\w+)*|\w+)")
_LISTED = re.compile(rb"from railrel_pipeline((?:\.assets(?:\.\w+)*)?) import (\([^)]*\)|.*)")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _files(unit: str) -> list[Path]:
    """`unit` is a package such as `intake`, or a module such as `assets.raw`."""
    path = PACKAGE.joinpath(*unit.split("."))
    if unit.split(".")[0] == "assets":
        return [file for file in (path.with_suffix(".py"), path / "__init__.py") if file.is_file()]
    found = []
    for folder, folders, names in os.walk(path):
        folders[:] = [name for name in folders if name not in ("__pycache__", "node_modules")]
        found += [Path(folder, name) for name in names]
    return sorted(found)


def _imports(text: bytes) -> set[str]:
    units = {unit.decode() for unit in _DOTTED.findall(text)}
    for package, names in _LISTED.findall(text):
        units |= {f"{package.decode()}.{name}".lstrip(".") for name in re.findall(r"\w+", names.decode())}
    return units


@cache
def _unit(unit: str) -> tuple[str, frozenset[str]]:
    """Its hash, and the units that it imports."""
    texts = {file: file.read_bytes() for file in _files(unit)}
    hashes = [(file.relative_to(PACKAGE).as_posix(), hashlib.sha256(text).digest()) for file, text in texts.items()]
    imported = [_imports(text) for file, text in texts.items() if file.suffix == ".py"]
    return digest(hashes), frozenset().union(*imported)


def reached(unit: str) -> set[str]:
    """This unit, and all that it imports directly or through others."""
    found: set[str] = set()
    wanted = {unit}
    while wanted:
        found |= wanted
        wanted = {imported for name in wanted for imported in _unit(name)[1]} - found
    return found


@cache
def _surroundings() -> str:
    """The libraries that compute, and the bundled reference tables."""
    data = [hashlib.sha256(path.read_bytes()).digest() for path in sorted(DATA_DIR.glob("*.csv"))]
    return digest([importlib.metadata.version(name) for name in LIBRARIES], data)


@cache
def _version(*units: str) -> str:
    everything = {found for unit in units for found in reached(unit)}
    return digest(_surroundings(), [_unit(name)[0] for name in sorted(everything)])


@cache
def code_version(code: Path) -> str:
    """Of the table that this file defines. The text of a SQL model is hashed apart."""
    if code.suffix != ".py":
        return _version("engine")
    if not code.resolve().is_relative_to(PACKAGE / "assets"):
        return digest(package_version(), code.read_bytes())
    return _version("engine", ".".join(code.resolve().relative_to(PACKAGE).with_suffix("").parts))


@cache
def package_version() -> str:
    """Changes with any code that a table or a report can reach."""
    modules = (path.relative_to(PACKAGE).with_suffix("") for path in sorted((PACKAGE / "assets").rglob("*.py")))
    return _version(*(".".join(module.parts) for module in modules))
