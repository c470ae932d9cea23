"""Each object's events month by month, from which the dispersion of counts is measured."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method import dispersion
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.schemas.outlook import MONTH_COLUMNS

Events = Literal["failures12", "incidents"]

PLACES = "SELECT object, commissioned, decommissioned, row_number() OVER (ORDER BY object) - 1 AS place FROM objects"
"""`place` is an object's row in `MonthCounts`."""


@dataclass(frozen=True)
class MonthCounts:
    first_year: int
    counts: Reals
    """An object a row, in whole years of months; NaN for a month that was not observed throughout."""

    def months(self, first_year: int, last_year: int) -> Reals:
        since, until = (max(12 * (year - self.first_year), 0) for year in (first_year, last_year + 1))
        return self.counts[:, since:until]

    def years(self, first_year: int, last_year: int) -> Reals:
        months = self.months(first_year, last_year)
        return months.reshape(len(months), months.shape[1] // 12, 12).sum(axis=2)

    def last_months(self, count: int) -> Reals:
        """Of the months in which any object was observed."""
        return self.counts[:, np.isfinite(self.counts).any(axis=0)][:, -count:]

    def without_months_before(self, places: np.ndarray, firsts: pd.Series) -> "MonthCounts":
        """As if each of these objects had been observed only from the month of its moment in `firsts`."""
        steps = (12 * (firsts.dt.year - self.first_year) + firsts.dt.month - 1).to_numpy()
        counts = self.counts.copy()
        counts[places] = np.where(np.arange(counts.shape[1]) < steps[:, None], np.nan, counts[places])
        return MonthCounts(self.first_year, counts)

    def scatter_before(self, year: int) -> dispersion.Scatter:
        return dispersion.scatter(self.months(year - 3, year - 1), self.years(year - 3, year - 1))


def as_counts(rows: pd.DataFrame, events: Events, objects: int = 0) -> MonthCounts:
    """From the rows of `monthly_counts` for some years running, in the order of year and object and with the year
    named `counted_year`. Where there are no such years, it has so many `objects` and no months."""
    if rows.empty:
        return MonthCounts(0, np.empty((objects, 0)))
    first_year, last_year = rows["counted_year"].iloc[[0, -1]]
    by_year = rows[MONTH_COLUMNS[events]].to_numpy(float).reshape(last_year + 1 - first_year, -1, 12)
    return MonthCounts(first_year, np.ascontiguousarray(np.hstack(by_year)))


def month_counts(con: Connection, events: Events) -> MonthCounts:
    """Of all the years. It reads `monthly_counts` and `objects`."""
    columns = ", ".join(MONTH_COLUMNS[events])
    query = f"SELECT year AS counted_year, {columns} FROM monthly_counts ORDER BY year, object"
    return as_counts(con.sql(query).to_arrow_table().to_pandas(), events, con.table("objects").shape[0])
