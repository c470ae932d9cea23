"""The 6×4 risk matrix (§3.2.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railrel_pipeline.method.rounding import NOISE, Reals, Wholes

ROW_LETTERS = "МКРСВЧ"
"""Frequency rows, rarest first."""
COLUMNS = 4


@dataclass(frozen=True)
class Scales:
    """Rising boundaries on the last axis: five between the rows and three between the columns."""

    frequency: Reals
    damage: Reals

    @classmethod
    def around(cls, frequency: ArrayLike, damage: ArrayLike, step: ArrayLike) -> "Scales":
        """The scales through an allowed point, with kf = K^⅓ and kc = K^⅔. Arrays give one matrix each."""
        f, c, k = (np.asarray(value, dtype=float)[..., None] for value in (frequency, damage, step))
        return cls(f * np.cbrt(k) ** np.arange(-3.0, 2), c * np.cbrt(k * k) ** np.arange(-2.0, 1))

    def place(self, frequency: ArrayLike, damage: ArrayLike) -> tuple[Wholes, Wholes]:
        """Row 0–5 and column 0–3. A value on a boundary falls in the milder cell."""
        return _passed(frequency, self.frequency), _passed(damage, self.damage)


def _passed(values: ArrayLike, boundaries: Reals) -> Wholes:
    return (np.asarray(values, dtype=float)[..., None] > boundaries * (1 + NOISE)).sum(axis=-1)


def cell_name(row: int, column: int) -> str:
    return f"{ROW_LETTERS[row]}{column + 1}"
