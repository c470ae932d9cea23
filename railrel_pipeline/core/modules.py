"""Find what the modules of a package declare."""

import importlib
import pkgutil
from types import ModuleType
from typing import TypeVar

T = TypeVar("T")


def declared(package: ModuleType, kind: type[T]) -> list[T]:
    """Every `kind` that a module of the package holds, alone or in a list."""
    found: dict[int, T] = {}
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            found.update((id(v), v) for v in (value if isinstance(value, list) else [value]) if isinstance(v, kind))
    return list(found.values())
