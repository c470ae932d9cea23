"""What a table or a check says of itself, in its docstring or in the leading comment of its SQL.

The description in English, on any number of lines.
ru: The same in Russian.
ru row: What one row stands for, in Russian. The English is the `grain` of the schema.
part of: the tables of which this one is a step, parted by commas
"""

import re
from typing import Any

_LABEL = re.compile(r"^(ru|ru row|part of):", re.MULTILINE)


def header(text: str) -> dict[str, Any]:
    """As the fields of a `Table` or a `Check`."""
    english, *labelled = _LABEL.split(text)
    fields: dict[str, Any] = {"description": english.strip()}
    for label, value in zip(labelled[::2], labelled[1::2], strict=True):
        is_text = label.startswith("ru")
        fields[label.replace(" ", "_")] = " ".join(value.split()) if is_text else tuple(re.findall(r"[^\s,]+", value))
    return fields
