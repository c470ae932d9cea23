"""Whom a report is for, and which period it is about."""

from dataclasses import dataclass

from railrel_pipeline.core.messages import tr
from railrel_pipeline.core.warehouse import quote_text

PATH = ("railway", "unit", "section")
"""The scopes under the network, from the widest down. Each is also the name of a column."""


@dataclass(frozen=True)
class Focus:
    scope: str = "network"
    """`network`, or one of `PATH`."""
    railway: str | None = None
    unit: str | None = None
    section: str | None = None
    period: str | None = None
    """Empty for the period that a report opens on by default."""

    @property
    def path(self) -> dict[str, str | None]:
        """The columns that name this scope, with their values. A register may leave any of them empty."""
        depth = 0 if self.scope == "network" else PATH.index(self.scope) + 1
        return {column: getattr(self, column) for column in PATH[:depth]}

    @property
    def scopes_within(self) -> list[str]:
        """This kind of scope and the narrower ones."""
        return ["network", *PATH][len(self.path) :]

    @property
    def condition(self) -> str:
        """SQL that is true of the rows within this scope."""
        terms = [
            f"{column} IS NULL" if name is None else f"{column} = {quote_text(name)}"
            for column, name in self.path.items()
        ]
        return " AND ".join(terms) or "true"

    @property
    def title(self) -> str:
        if self.scope == "network":
            return tr("The whole network", "Вся сеть")
        unnamed = tr("Objects with no unit", "Объекты без дистанции") if getattr(self, self.scope) is None else None
        return ", ".join(filter(None, [unnamed, *reversed(self.path.values())]))


EVERYTHING = Focus()
