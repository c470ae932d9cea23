"""How a table is cut into slices: by the values of a column, or by the month or the year of a moment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from railrel_pipeline.core.warehouse import Connection, quote_text

_NAMES = {"month": "%Y-%m", "year": "%Y"}


@dataclass(frozen=True)
class Slicing:
    column: str
    unit: str = ""
    """`month` or `year`, if the column holds moments."""

    @classmethod
    def parse(cls, text: str) -> "Slicing":
        """`period`, `month of started_at` or `year of started_at`."""
        found = re.fullmatch(r"(?:(month|year) of )?(\w+)", text.strip())
        if not found:
            raise ValueError(f"updated by: {text.strip()}: expected a column, `month of` one, or `year of` one")
        return cls(found[2], found[1] or "")

    def __str__(self) -> str:
        return f"{self.unit} of {self.column}" if self.unit else self.column

    def by(self, text: str) -> "Slicing":
        """The same slices in another table: by its own column, or as in `year of started_at` for `year`."""
        other = self.parse(text) if text else self
        return other if other.unit else replace(other, unit=self.unit)

    @property
    def value(self) -> str:
        """What the rows of one slice have in common, as SQL."""
        return f"date_trunc('{self.unit}', {self.column})" if self.unit else self.column

    def name(self, value: str) -> str:
        """The SQL of a slice's name, such as 2024-12."""
        return f"strftime({value}, '{_NAMES[self.unit]}')" if self.unit else f"CAST({value} AS VARCHAR)"

    def is_made_of(self, other: "Slicing | None") -> bool:
        """Whether each of the other's slices lies within one of these."""
        return other == self or (self.unit == "year" and other == Slicing(self.column, "month"))

    def holding(self, smaller: str) -> str:
        return smaller[:4] if self.unit == "year" else smaller

    def condition(self, slices: Sequence[str] | None) -> str:
        """What the rows of these slices, given in order, meet; of any slice for None."""
        if slices is None:
            return f"{self.column} IS NOT NULL"
        if not slices:
            return "false"
        if not self.unit:
            return f"{self.column} IN ({', '.join(map(quote_text, slices))})"
        starts = [f"strptime('{name}', '{_NAMES[self.unit]}')" for name in slices]
        # DuckDB skips the stored rows outside a plain range without reading them.
        within = f"{self.column} >= {starts[0]} AND {self.column} < {starts[-1]} + INTERVAL 1 {self.unit}"
        return f"{within} AND {self.value} IN ({', '.join(starts)})" if len(slices) > 1 else within


def noted_slices(con: Connection, table: str) -> dict[str, str]:
    """The hash of each slice of a table, as noted when it was written. The ledger has those of a raw table."""
    query = "SELECT slice, signature FROM state.slices WHERE name = $1 AND signature IS NOT NULL UNION ALL "
    query += "SELECT strftime(month, '%Y-%m'), signature FROM state.raw_months WHERE name = $1"
    return dict(sorted(con.execute(query, [table]).fetchall()))
