"""The object and the device that an action names, as the register and the failures spell them."""

import re
from typing import Any

from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, name_key, stems
from railrel_pipeline.core.messages import UserError

_DESIGNATION = re.compile(r"(?<![\w/-])(?:[^\W\d_]{1,3}-?)?\d\S*|[№#]")
"""12, №12, 3-5СП or Ч2."""


def registered_object(row: dict[str, Any], register: Register) -> str:
    """A dated alias has the meaning that it had when the action was done, else when it is due or was decided."""
    day = row["done_on"] or row["due_on"] or row["decided_on"]
    try:
        return register.find_on(row["object"], day) if day else register.find(row["object"])
    except BadValue as error:
        raise UserError(f"{place('reference', row)}, object = {row['object']!r}: {error}") from None


def device_keys(device: str) -> tuple[object, object]:
    """What tells a device from all others, and what it shares with those of its type: "Стрелка 12" is a "стрелка", and
    is not "Стрелка 120". An action's device covers a failure's if its first key is either of the other's."""
    words = stems(_DESIGNATION.sub(" ", device))
    designation = name_key(" ".join(_DESIGNATION.findall(device)).replace("№", "").replace("#", ""))
    return (words, designation), (words, "")
