"""The first thing wrong with each row of a block, worded for whoever must mend the file."""

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import Reason
from railrel_pipeline.schemas.base import Column, Violation, fact


class Faults:
    def __init__(self, size: int) -> None:
        self.of_row = np.full(size, -1, np.int32)
        """Index into `causes`, or -1."""
        self.causes: list[tuple[str, Reason]] = []
        """Field and reason."""
        self.rules: dict[int, str] = {}
        """The causes that are no faults: the rules by which rows were filtered."""

    @property
    def filtered(self) -> np.ndarray:
        return np.isin(self.of_row, list(self.rules))

    def leave_out(self, rows: np.ndarray, rule: str) -> None:
        if rows.any():
            self.rules[len(self.causes)] = rule
            self.add(rows, "", Reason(rule, rule))

    def forgive(self, rows: np.ndarray) -> None:
        """Take back the faults of these rows."""
        self.of_row[rows & ~self.filtered] = -1

    def add(self, rows: np.ndarray, field: str, reason: Reason) -> None:
        """`rows` is a mask or positions."""
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        if len(rows):
            self.of_row[rows[self.of_row[rows] < 0]] = len(self.causes)
            self.causes.append((field, reason))

    def add_coded(self, codes: np.ndarray, field: str, reasons: dict[int, Reason]) -> None:
        """Blame the rows whose code has a reason."""
        lookup = np.full(max(int(codes.max()), *reasons) + 1, -1, np.int32)
        lookup[list(reasons)] = np.arange(len(reasons)) + len(self.causes)
        self.causes += [(field, reason) for reason in reasons.values()]
        self.of_row = np.where(self.of_row < 0, lookup[codes], self.of_row)


def is_null(values: pa.Array) -> np.ndarray:
    return values.is_null().to_numpy(zero_copy_only=False)


def empty_reason() -> Reason:
    return Reason("the cell is empty; fill it in", "ячейка пуста; заполните её")


def schema_reason(source: Source, violation: Violation) -> Reason:
    if violation.check in source.reasons:
        return Reason(*source.reasons[violation.check])
    if violation.check == "not_nullable":
        return empty_reason()
    column = source.schema.columns.get(violation.column)
    if column is not None and violation.check.startswith("finite"):
        return _within_bounds(column)
    return Reason(f"breaks the rule '{violation.check}'", f"нарушено правило «{violation.check}»")


def _within_bounds(column: Column) -> Reason:
    bounds = {name: fact(column, name) for name in ("ge", "gt", "le") if fact(column, name) is not None}

    def listed(joined_by: str, hours: str, **words: str) -> str:
        unit = hours if fact(column, "unit") == "h" else ""
        return joined_by.join(f"{words[name]} {bound:g}{unit}" for name, bound in bounds.items())

    english = listed(" and ", " h", ge="at least", gt="above", le="at most") or "finite"
    russian = listed(" и ", " ч", ge="не меньше", gt="больше", le="не больше") or "конечным"
    return Reason(f"must be {english}", f"значение должно быть {russian}")
