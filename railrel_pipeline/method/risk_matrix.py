"""The 6×4 risk matrix (§3.2.2), and the 6×5 one that ГОСТ Р 54505-2011 also allows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railrel_pipeline.method.rounding import NOISE, Reals, Wholes

ROW_LETTERS = "МКРСВЧ"
"""Frequency rows, rarest first."""
COLUMNS = 4


@dataclass(frozen=True)
class Scales:
    """Rising boundaries on the last axis: five between the rows, and three or four between the columns."""

    frequency: Reals
    damage: Reals
    closed_below: bool = False
    """A value on a boundary falls in the harsher cell, as on the standard's scales: 15 ≤ f < 40. Otherwise it falls in
    the milder one, so that an allowed point is itself allowed."""

    @property
    def columns(self) -> int:
        return int(self.damage.shape[-1]) + 1

    @classmethod
    def around(cls, frequency: ArrayLike, damage: ArrayLike, step: ArrayLike) -> "Scales":
        """The scales through an allowed point, with kf = K^⅓ and kc = K^⅔. Arrays give one matrix each."""
        f, c, k = (np.asarray(value, dtype=float)[..., None] for value in (frequency, damage, step))
        return cls(f * np.cbrt(k) ** np.arange(-3.0, 2), c * np.cbrt(k * k) ** np.arange(-2.0, 1))

    def place(self, frequency: ArrayLike, damage: ArrayLike) -> tuple[Wholes, Wholes]:
        """The row and the column, each counted from 0."""
        return self._passed(frequency, self.frequency), self._passed(damage, self.damage)

    def _passed(self, values: ArrayLike, boundaries: Reals) -> Wholes:
        edges = boundaries * (1 - NOISE if self.closed_below else 1 + NOISE)
        return (np.asarray(values, dtype=float)[..., None] > edges).sum(axis=-1)


def cell_name(row: int, column: int) -> str:
    return f"{ROW_LETTERS[row]}{column + 1}"


def with_fifth_column(levels: Mapping[str, str]) -> dict[str, str]:
    """Extend the levels of a 6×4 matrix. A step of damage is worth two steps of frequency (kc = kf²), so a cell of
    the fifth column has the level of the cell two rows higher in the fourth."""
    rows = range(len(ROW_LETTERS))
    fifth = {cell_name(row, COLUMNS): levels[cell_name(min(row + 2, rows[-1]), COLUMNS - 1)] for row in rows}
    return {**levels, **fifth}
