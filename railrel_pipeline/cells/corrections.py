"""The objects that a correction names, as the register spells them."""

from typing import Any

from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue
from railrel_pipeline.core.messages import UserError


def in_registered_names(row: dict[str, Any], register: Register) -> dict[str, Any]:
    """Names are matched as those of the exports are. An unknown `object` only leaves the correction unapplied."""
    day = row["started_at"].date()
    try:
        new_object = row["new_object"] and (
            register.registered(row["new_object"]) or register.find_on(row["new_object"], day)
        )
    except BadValue as error:
        raise UserError(f"{place('reference', row)}, new_object = {row['new_object']!r}: {error}") from None
    try:
        return row | {"object": register.find_on(row["object"], day), "new_object": new_object, "registered": True}
    except BadValue:
        return row | {"new_object": new_object, "registered": False}
