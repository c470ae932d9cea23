"""What a table or a check says of itself, in its docstring or in the leading comment of its SQL.

The description in English, on any number of lines.
ru: The same in Russian.
ru row: What one row stands for, in Russian. The English is the `grain` of the schema.
part of: the tables of which this one is a step, parted by commas
updated by: its slices, if only those that changed are computed again (see `slices`)
published: no, if it is a step that only the warehouse holds
"""

import re
from collections.abc import Callable
from typing import Any

from railrel_pipeline.engine.slicing import Slicing

_READERS: dict[str, Callable[[str], Any]] = {
    "ru": str,
    "ru row": str,
    "part of": lambda text: tuple(re.findall(r"[^\s,]+", text)),
    "updated by": Slicing.parse,
    "published": {"no": False}.__getitem__,
}
_LABEL = re.compile(rf"^({'|'.join(_READERS)}):", re.MULTILINE)


def header(text: str) -> dict[str, Any]:
    """As the fields of a `Table` or a `Check`."""
    english, *labelled = _LABEL.split(text)
    fields: dict[str, Any] = {"description": english.strip()}
    for label, value in zip(labelled[::2], labelled[1::2], strict=True):
        fields[label.replace(" ", "_")] = _READERS[label](" ".join(value.split()))
    return fields
