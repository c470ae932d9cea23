"""The declared inputs. A `Source` in any module here, alone or in a list, is found by its presence."""

import importlib
import pkgutil
from functools import cache

from railrel_pipeline.catalog.spec import Source


@cache
def all_sources() -> dict[str, Source]:
    found: dict[str, Source] = {}
    for module in pkgutil.iter_modules(__path__):
        for value in vars(importlib.import_module(f"{__name__}.{module.name}")).values():
            found.update((v.name, v) for v in (value if isinstance(value, list) else [value]) if isinstance(v, Source))
    return found


def sources_in(folder: str) -> list[Source]:
    """Those that register objects come first."""
    found = (source for source in all_sources().values() if source.folder == folder)
    return sorted(found, key=lambda source: (not source.registers, len(source.register) if source.registers else 0))
