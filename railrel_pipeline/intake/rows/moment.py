"""A start, an end or a date of every row of a block, put together from its columns."""

from dataclasses import dataclass

import numpy as np

from railrel_pipeline.cells.timestamps import NONE, Zones
from railrel_pipeline.cells.zones import DAY_US, Zone


@dataclass
class Moment:
    day: np.ndarray
    time: np.ndarray
    """Both as written, or NONE."""
    home: Zone
    """The project's zone, and that of the rows which have no other."""
    zones: Zones
    is_open: np.ndarray
    placeholder: np.ndarray

    @property
    def known(self) -> np.ndarray:
        return self.day != NONE

    @property
    def written(self) -> np.ndarray:
        """In microseconds since 1970. A row with no day has that of another, which is harmless to convert."""
        known = self.known
        day = self.day if known.all() else np.where(known, self.day, self.day.max() if known.any() else 0)
        return day * DAY_US + np.maximum(self.time, 0)

    def instants(self, *, later: bool = False) -> np.ndarray:
        """In UTC. See `Zone.to_utc`."""
        written = self.written
        instants = self.home.to_utc(written, later=later)
        for zone, rows in self.zones:
            instants[rows] = zone.to_utc(written[rows], later=later)
        return instants

    def at_home(self) -> np.ndarray:
        """On the project's clock."""
        written = self.written
        clock = written.copy() if self.zones else written
        for zone, rows in self.zones:
            clock[rows] = written[rows] if zone == self.home else self.home.from_utc(zone.to_utc(written[rows]))
        return clock
