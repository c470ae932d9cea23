"""How each cell of a list looks: its colour, and the decimal places that it takes beyond its column's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from railrel_pipeline.report.digits import digits_apart
from railrel_pipeline.report.parts import Column
from railrel_pipeline.schemas.inputs import RISK_LEVELS

TONES = ("plain", "true", "false", *RISK_LEVELS)
_TONES = pa.array(TONES)


class Look(NamedTuple):
    tone: str = "plain"
    more_digits: int = 0


class Looks(NamedTuple):
    """Of one column."""

    distinct: list[Look]
    of_rows: NDArray[np.intp] | None = None
    """Each row's place in that list, if they are not all alike."""


def looks_of(rows: pa.Table, columns: Sequence[Column]) -> list[Looks]:
    tones = {name: _tones(rows[name]) for name in {column.tone for column in columns} if name}
    more_digits: dict[object, NDArray[np.intp]] = {}
    for column in columns:
        if column.tone and column.against is not None:
            missed = tones[column.tone] == TONES.index("false")
            more_digits[column.name] = more_digits[column.against] = _more_digits(rows, column, missed)
    return [
        _looks(tones.get(column.tone or "", 0) + len(TONES) * more_digits.get(column.name, 0)) for column in columns
    ]


def _tones(values: pa.ChunkedArray) -> NDArray[np.intp]:
    places = pc.index_in(values.cast(pa.string()), _TONES).to_numpy()
    return np.nan_to_num(places).astype(np.intp)


def _more_digits(rows: pa.Table, column: Column, missed: NDArray[np.bool_]) -> NDArray[np.intp]:
    more = np.zeros(len(rows), np.intp)
    if missed.any():
        digits, values, against = len(column.format.partition(".")[2]), rows[column.name].to_numpy(), column.against
        limits = rows[against].to_numpy() if isinstance(against, str) else np.full(len(rows), against)
        for row in np.flatnonzero(missed & (abs(values - limits) < 10.0**-digits)):
            more[row] = digits_apart((values[row], limits[row]), digits) - digits
    return more


def _looks(codes: NDArray[np.intp] | int) -> Looks:
    if isinstance(codes, int) or not codes.any():
        return Looks([Look()])
    distinct, of_rows = np.unique(codes, return_inverse=True)
    return Looks([Look(TONES[code % len(TONES)], code // len(TONES)) for code in distinct.tolist()], of_rows)
