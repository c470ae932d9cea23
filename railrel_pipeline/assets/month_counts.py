"""Each object's events month by month, from which the dispersion of counts is measured."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method import dispersion
from railrel_pipeline.method.rounding import Reals

MONTH_TABLES = ["objects", "data_span", "data_gaps", "monthly_totals"]
PLACES = "SELECT object, commissioned, decommissioned, row_number() OVER (ORDER BY object) - 1 AS place FROM objects"
"""`place` is an object's row in `MonthCounts`."""
_COUNTS = {"failures12": "failures12", "incidents": "failures + prefailures + deviations"}
_RECORDS = {"failures12": ["failures"], "incidents": ["failures", "prefailures", "deviations"]}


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

    def year(self, year: int) -> Reals:
        """Each object's count; NaN unless all the year was observed."""
        found = self.years(year, year)
        return found[:, 0] if found.size else np.full(len(found), np.nan)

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


def _month(moment: str) -> str:
    return f"(12 * year({moment}) + month({moment}) - 1)"


def month_counts(con: Connection, events: Literal["failures12", "incidents"]) -> MonthCounts:
    first_whole = _month("greatest(starts_at, commissioned) - INTERVAL 1 MICROSECOND") + " + 1"
    spans = con.sql(
        f"SELECT year(starts_at) AS first_year, {first_whole} AS since, {_month('ends_at')} AS data_until, "
        f"{_month('least(ends_at, decommissioned)')} AS until "
        f"FROM ({PLACES}), data_span ORDER BY place"
    ).fetchnumpy()
    if not len(spans["since"]):
        return MonthCounts(0, np.empty((con.table("objects").shape[0], 0)))
    first_year, until = int(spans["first_year"][0]), int(spans["data_until"][0])
    months = np.arange(12 * first_year, 12 * (until // 12 + 1))
    found = con.sql(
        f"SELECT place, {_month('month')} - {months[0]} AS step, {_COUNTS[events]} AS events "
        f"FROM monthly_totals JOIN ({PLACES}) USING (object) WHERE events > 0 AND step BETWEEN 0 AND {len(months) - 1}"
    ).fetchnumpy()
    counts = np.zeros((len(spans["since"]), len(months)))
    counts[found["place"], found["step"]] = found["events"]
    counts[(months < spans["since"][:, None]) | (months >= spans["until"][:, None])] = np.nan
    gaps = f"""
        SELECT {_month("starts_at")}, {_month("ends_at - INTERVAL 1 DAY")} FROM data_gaps
        WHERE scope = 'network' AND kind IN {_RECORDS[events]}
    """
    for first, last in con.sql(gaps).fetchall():
        counts[:, (months >= first) & (months <= last)] = np.nan
    return MonthCounts(first_year, counts)
