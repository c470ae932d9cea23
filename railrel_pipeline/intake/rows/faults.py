"""The first thing wrong with each row of a block, worded for whoever must mend the file."""

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.core.messages import tr
from railrel_pipeline.schemas.base import Violation, fact


class Faults:
    def __init__(self, size: int) -> None:
        self.of_row = np.full(size, -1, np.int32)
        """Index into `causes`, or -1."""
        self.causes: list[tuple[str, str]] = []
        """Field and reason."""
        self.rules: dict[int, str] = {}
        """The causes that are no faults: the rules by which rows were filtered."""

    @property
    def filtered(self) -> np.ndarray:
        return np.isin(self.of_row, list(self.rules))

    def leave_out(self, rows: np.ndarray, rule: str) -> None:
        if rows.any():
            self.rules[len(self.causes)] = rule
            self.add(rows, "", rule)

    def forgive(self, rows: np.ndarray) -> None:
        """Take back the faults of these rows."""
        self.of_row[rows & ~self.filtered] = -1

    def add(self, rows: np.ndarray, field: str, reason: str) -> None:
        """`rows` is a mask or positions."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        if len(rows):
            self.of_row[rows[self.of_row[rows] < 0]] = len(self.causes)
            self.causes.append((field, reason))

    def add_coded(self, codes: np.ndarray, field: str, reasons: dict[int, str]) -> None:
        """Blame the rows whose code has a reason."""
        lookup = np.full(max(int(codes.max()), *reasons) + 1, -1, np.int32)
        lookup[list(reasons)] = np.arange(len(reasons)) + len(self.causes)
        self.causes += [(field, reason) for reason in reasons.values()]
        self.of_row = np.where(self.of_row < 0, lookup[codes], self.of_row)


def is_null(values: pa.Array) -> np.ndarray:
    return values.is_null().to_numpy(zero_copy_only=False)


def empty_reason() -> str:
    return tr("the cell is empty; fill it in", "ячейка пуста; заполните её")


def schema_reason(source: Source, violation: Violation) -> str:
    if violation.check in source.reasons:
        return tr(*source.reasons[violation.check])
    if violation.check == "not_nullable":
        return empty_reason()
    column = source.schema.columns.get(violation.column)
    if column is not None and violation.check.startswith("finite"):
        unit = tr(" h", " ч") if fact(column, "unit") == "h" else ""
        words = {"ge": tr("at least", "не меньше"), "gt": tr("above", "больше"), "le": tr("at most", "не больше")}
        bounds = [
            f"{word} {fact(column, name):g}{unit}" for name, word in words.items() if fact(column, name) is not None
        ]
        return tr("must be ", "значение должно быть ") + tr(" and ", " и ").join(bounds or [tr("finite", "конечным")])
    return tr(f"breaks the rule '{violation.check}'", f"нарушено правило «{violation.check}»")
