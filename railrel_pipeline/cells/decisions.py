"""The objects of the decisions on norms, as the register spells them."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from railrel_pipeline.cells.aliases import place
from railrel_pipeline.cells.names import Register
from railrel_pipeline.cells.text import BadValue
from railrel_pipeline.core.messages import UserError, tr

Row = dict[str, Any]


def registered_decisions(rows: Iterable[Row], register: Register) -> list[Row]:
    """Raises one error that names every row whose object is unknown, or has another row for that year."""
    found: dict[tuple[int, str], Row] = {}
    problems = []
    for row in rows:
        where, year = place("reference", row), row["year"]
        try:
            name = register.registered(row["object"]) or register.find_on(row["object"], date(year, 1, 1))
        except BadValue as error:
            problems.append(f"{where}, object = {row['object']!r}: {error}")
            continue
        if first := found.get((year, name)):
            problems.append(
                tr(
                    f"{where}: row {first['row']} also decides the norms of {name} for {year}. Put both in one row.",
                    f"{where}: нормы объекта {name} на {year} год заданы и в строке {first['row']}. Сведите их в одну.",
                )
            )
        found.setdefault((year, name), row | {"object": name})
    if problems:
        raise UserError("\n".join(problems))
    return list(found.values())
