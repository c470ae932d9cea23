"""The objects and the unit that a correction names, as the register spells them."""

from collections.abc import Iterable
from typing import Any

from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue, name_key
from railrel_pipeline.core.messages import UserError, tr


def in_registered_names(row: dict[str, Any], register: Register) -> dict[str, Any]:
    """Names are matched as those of the exports are. An unknown `object` only leaves the correction unapplied."""
    day = row["started_at"].date()
    try:
        new_object = row["new_object"] and (
            register.registered(row["new_object"]) or register.find_on(row["new_object"], day)
        )
    except BadValue as error:
        raise UserError(f"{place('reference', row)}, new_object = {row['new_object']!r}: {error}") from None
    if row["object"] is None:
        return row | {"new_object": new_object, "registered": False}
    try:
        return row | {"object": register.find_on(row["object"], day), "new_object": new_object, "registered": True}
    except BadValue:
        return row | {"new_object": new_object, "registered": False}


def with_registered_unit(row: dict[str, Any], units: Iterable[tuple[str | None, str | None]]) -> dict[str, Any]:
    """`units` are the railway and the unit of each row of the register. Only a row with no object must name one."""
    if row["unit"] is None:
        return row
    known = {(railway, unit) for railway, unit in units if unit and name_key(unit) == name_key(row["unit"])}
    found = [pair for pair in known if not row["railway"] or name_key(pair[0] or "") == name_key(row["railway"])]
    if len(found) == 1:
        [(railway, unit)] = found
        return row | {"railway": railway, "unit": unit, "registered": row["registered"] or row["object"] is None}
    if row["object"]:
        return row
    railways = ", ".join(sorted(railway or "—" for railway, _ in known))
    if known:
        cause = tr(
            f"name its railway in the column railway, as one of: {railways}",
            f"укажите в столбце «Дорога» одну из дорог, где есть такая дистанция: {railways}",
        )
    else:
        cause = tr("the register has no such unit", "такой дистанции нет в реестре")
    raise UserError(f"{place('reference', row)}, unit = {row['unit']!r}: {cause}")
