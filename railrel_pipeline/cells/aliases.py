"""Aliases that contradict each other or the register. Such a row would be ignored, so it stops the run."""

from collections.abc import Iterable, Sequence

from railrel_pipeline.cells.names import Register, Row
from railrel_pipeline.cells.text import name_key
from railrel_pipeline.core.messages import tr


def place(folder: str, row: Row) -> str:
    """Where a row stands, such as `reference/aliases.csv, row 2`."""
    file, sheet, number = f"{folder}/{row['file']}", row["sheet"], row["row"]
    if sheet:
        return tr(f"{file}, sheet {sheet}, row {number}", f"{file}, лист {sheet}, строка {number}")
    return tr(f"{file}, row {number}", f"{file}, строка {number}")


def contradicting_aliases(aliases: Iterable[Row]) -> list[str]:
    """A line for each row that gives a name another object than an earlier row does for the same day."""
    first_rows: dict[tuple[str, object], Row] = {}
    problems = []
    for row in aliases:
        if not row["object"]:
            continue
        first = first_rows.setdefault((name_key(row["alias"]), row["valid_from"]), row)
        if name_key(first["object"]) != name_key(row["object"]):
            problems.append(
                tr(
                    f"{place('reference', row)}: '{row['alias']}' means '{row['object']}' here, and "
                    f"'{first['object']}' in row {first['row']}. Keep one row, or give the later meaning a valid_from.",
                    f"{place('reference', row)}: здесь «{row['alias']}» означает «{row['object']}», а в строке "
                    f"{first['row']} — «{first['object']}». Оставьте одну строку или укажите для более позднего "
                    "значения дату в столбце «Действует с».",
                )
            )
    return problems


def registered_aliases(
    aliases: Sequence[Row], register_rows: Sequence[Row], elsewhere: Iterable[str] = ()
) -> list[str]:
    """A line for each undated alias that is also the name of another registered object.

    `register_rows` has source, file, sheet, row and object. An alias whose object is only among the names `elsewhere`
    is meant for another register.
    """
    register, other = Register((row["object"] for row in register_rows), aliases), Register(elsewhere)
    row_of = {row["object"]: row for row in register_rows}
    problems = []
    for row in aliases:
        if not row["object"] or name_key(row["alias"]) in register.dated:
            continue
        own, meant = register.registered(row["alias"]), register.registered(row["object"])
        if own is None or own == meant:
            continue
        # The alias 13 does apply beside a registered 1-3, as an exact name beats one that differs by a dash.
        ignored = register.find(row["alias"]) == own if meant else not other.registered(row["object"])
        if ignored:
            problems.append(_still_registered(row, row_of[own]))
    return problems


def _still_registered(alias: Row, registered: Row) -> str:
    here, there = place("reference", alias), place(f"inbox/{registered['source']}", registered)
    return tr(
        f"{here} takes '{alias['alias']}' for '{alias['object']}', but that name is still registered in {there}. "
        "If the object was renamed, keep only its new name in the register. If it was closed or merged, give it a "
        "date under decommissioned, and give the alias that date under valid_from.",
        f"{here}: название «{alias['alias']}» означает «{alias['object']}», но оно ещё есть в реестре: {there}. "
        "Если объект переименован, оставьте в реестре только новое название. Если он закрыт или объединён с другим, "
        "укажите в реестре дату вывода из эксплуатации, а у синонима — ту же дату в столбце «Действует с».",
    )
