"""Checks that no alias leaves a registered object that no event can reach, whose norms would raise its unit's."""

from datetime import date

from railrel_pipeline.cells.aliases import place, registered_aliases
from railrel_pipeline.cells.names import Alias, Register
from railrel_pipeline.cells.text import BadValue
from railrel_pipeline.core.messages import tr
from railrel_pipeline.engine.table import Build, check
from railrel_pipeline.publishing.published import fetch_rows


@check("objects", blocking=True)
def no_alias_is_still_registered(build: Build) -> list[str]:
    """No undated alias is also the name of another registered object.

    ru: Ни один синоним без даты не совпадает с названием другого объекта реестра.
    """
    if not (aliases := fetch_rows(build.con, "FROM aliases ORDER BY sheet, row")):
        return []
    signalling = fetch_rows(build.con, "SELECT source, file, sheet, row, object FROM objects")
    facilities = fetch_rows(
        build.con, "SELECT 'facilities' AS source, file, sheet, row, object FROM raw_facilities ORDER BY ALL"
    )
    return [
        *registered_aliases(aliases, signalling, elsewhere=(row["object"] for row in facilities)),
        *registered_aliases(aliases, facilities, elsewhere=(row["object"] for row in signalling)),
    ]


def _means(register: Register, name: str, day: date) -> str | None:
    try:
        return register.find_on(name, day)
    except BadValue:
        return None


@check("objects", blocking=False)
def dated_aliases_fit_the_register(build: Build) -> list[str]:
    """An object whose name means another for some time is not in service during that time.

    ru: Пока название объекта означает другой объект, сам он не числится в эксплуатации.
    """
    if not fetch_rows(build.con, "FROM aliases WHERE valid_from IS NOT NULL OR valid_to IS NOT NULL LIMIT 1"):
        return []
    aliases = fetch_rows(build.con, "FROM aliases ORDER BY sheet, row")
    objects = {row["object"]: row for row in fetch_rows(build.con, "FROM objects")}
    register = Register(objects, aliases)
    problems = []
    for row in aliases:
        if (own := register.registered(row["alias"])) is None:
            continue
        alias, registered = Alias.of(row), objects[own]
        first_day = max(alias.first_day, registered["commissioned"] or date.min)
        in_service = first_day <= alias.last_day and first_day < (registered["decommissioned"] or date.max)
        if in_service and all(_means(register, other["alias"], first_day) != own for other in aliases):
            here, there = place("reference", row), place(f"inbox/{registered['source']}", registered)
            problems.append(
                tr(
                    f"{here} gives the events of {own} to {alias.object}, but by {there} it is in service at that "
                    "time. It would be judged with no events, and its norms would raise its unit's. Give it a date "
                    "under decommissioned or commissioned.",
                    f"{here}: события объекта {own} относятся к объекту {alias.object}, но по реестру ({there}) он в "
                    "это время эксплуатируется. Он будет оценён без событий, а его нормы завысят норму подразделения. "
                    "Укажите дату его вывода из эксплуатации или ввода в неё.",
                )
            )
    return problems
