"""Which actions are judged together, and from when to when, so that no failure is counted twice."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

TOGETHER = timedelta(days=90)
"""The effects of actions that follow each other sooner cannot be told apart."""

Devices = frozenset[str] | None
"""As the failures spell them; None for the whole object."""


def overlap(one: Devices, other: Devices) -> bool:
    return one is None or other is None or bool(one & other)


@dataclass(frozen=True)
class Package:
    """Work at one object that is judged as one."""

    first_day: date
    last_day: date
    devices: Devices
    actions: tuple[int, ...] = ()
    """Their places in the list. An overhaul that only the register tells of has none."""

    def goes_with(self, other: "Package") -> bool:
        apart = max(self.first_day, other.first_day) - min(self.last_day, other.last_day)
        return apart <= TOGETHER and overlap(self.devices, other.devices)

    def joined(self, other: "Package") -> "Package":
        return Package(
            min(self.first_day, other.first_day),
            max(self.last_day, other.last_day),
            None if self.devices is None or other.devices is None else self.devices | other.devices,
            tuple(sorted(self.actions + other.actions)),
        )

    def next_among(self, others: Iterable["Package"]) -> date | None:
        """When the next work on its devices starts."""
        later = (one for one in others if one.first_day > self.last_day and overlap(self.devices, one.devices))
        return min((one.first_day for one in later), default=None)


def packaged(works: Iterable[Package]) -> list[Package]:
    """Of one object."""
    found: list[Package] = []
    for work in works:
        package = work
        while near := next((one for one in found if one.goes_with(package)), None):
            found.remove(near)
            package = package.joined(near)
        found.append(package)
    return found
