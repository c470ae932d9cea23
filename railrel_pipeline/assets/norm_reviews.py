"""The norms that an object has almost no chance to meet, and the objects that it can be compared with."""

from collections.abc import Iterator
from typing import get_args

import numpy as np
import pandas as pd

from railrel_pipeline.assets.month_counts import Events, as_counts
from railrel_pipeline.engine.sliced_table import sliced_table
from railrel_pipeline.method import attainment, likeness
from railrel_pipeline.method.queue import YEAR_H
from railrel_pipeline.schemas.reviews import COMPARABLE_OBJECTS, HOPELESS_NORMS

ALMOST_NO_CHANCE = 0.1
COMPARABLES = 10
_SHORTEST_OBSERVATION_H = 90 * 24

_TERMS = {
    # events a year; the total and the number of the past amounts; what the year may come to; the yearly mean
    "lambda12": ("failures12_per_year", "NULL", "NULL", "norm", "mean"),
    "lambda_incidents": (
        "failures_per_year + prefailures_per_year + deviations_per_year",
        "NULL",
        "NULL",
        "norm",
        "mean",
    ),
    "loss_h": (
        "failures12_per_year",
        "loss_h",
        "loss_h / nullif(loss_per_failure_h, 0)",
        "norm",
        "mean * total / events",
    ),
    "availability12": (
        *("failures12_per_year", "downtime12_h", "timed_failures12"),
        *(f"{YEAR_H} * (1 - norm)", f"greatest(1 - mean * total / events / {YEAR_H}, 0)"),
    ),
}
# With under two events a year, a year with none is itself likelier than the chance that is sought.
_CANDIDATES = " UNION ALL ".join(
    f"""
    SELECT
        norm_year, object, indicator, norm, exposure_years, ({mean})::DOUBLE AS mean, ({total})::DOUBLE AS total,
        ({events})::DOUBLE AS events, {limit} AS allowed, {usual} AS usual
    FROM norm_reviews JOIN observation_totals USING (norm_year, object)
    WHERE indicator = '{name}' AND years_within = 0 AND norm > 0 AND mean > 2
        AND exposure_h >= {_SHORTEST_OBSERVATION_H} AND {"true" if total == "NULL" else "total > 0 AND events > 0"}
    """
    for name, (mean, total, events, limit, usual) in _TERMS.items()
)

_NORM_YEARS = "(SELECT DISTINCT norm_year FROM observation_totals)"
_MONTHS_BEFORE = f"""
    SELECT norm_year, year AS counted_year, c.* EXCLUDE (year)
    FROM {_NORM_YEARS} JOIN monthly_counts AS c ON year BETWEEN norm_year - 3 AND norm_year - 1
"""
_AMOUNTS_BEFORE = f"""
    SELECT norm_year, loss_h, duration_h
    FROM {_NORM_YEARS} JOIN failures ON year(started_at) BETWEEN norm_year - 3 AND norm_year - 1
    WHERE category < 3
"""
_AMOUNTS = {"loss_h": "loss_h", "availability12": "duration_h"}
_REPEATED = {"lambda_incidents": "lambda12"}
"""Where only failures 1–2 are recorded, λи says the same as λ12."""


def _spread(of_failures: pd.Series) -> float:
    """The squared coefficient of variation of a failure's amount in the network, and at least the exponential law's."""
    amounts = np.sort(of_failures.dropna().to_numpy())
    return max(float(amounts.var() / amounts.mean() ** 2), 1) if amounts.any() else 1


def _with_chances(rows: pd.DataFrame, months: pd.DataFrame, failures: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for year, of_year in rows.groupby("norm_year"):
        before = months[months["norm_year"] == year]
        scatters = {events: as_counts(before, events).scatter_before(year) for events in get_args(Events)}
        for indicator, own in of_year.groupby("indicator"):
            allowed, mean, total, events = (own[name].to_numpy() for name in ("allowed", "mean", "total", "events"))
            scatter = scatters["incidents" if indicator == "lambda_incidents" else "failures12"].at(mean)
            dispersion = attainment.yearly_dispersion(scatter, own["exposure_years"].to_numpy())
            if indicator.startswith("lambda"):
                chance = attainment.count_within(allowed, mean, dispersion)
            else:
                spread = _spread(failures.loc[failures["norm_year"] == year, _AMOUNTS[indicator]])
                chance = attainment.amount_within(allowed, mean, dispersion, total, events, spread)
            yield own.assign(chance=chance)[chance < ALMOST_NO_CHANCE]


@sliced_table(
    HOPELESS_NORMS,
    "outlook",
    reads=["norm_reviews", "observation_totals", "failures", "monthly_counts"],
    rows=_CANDIDATES,
    months=_MONTHS_BEFORE,
    failures=_AMOUNTS_BEFORE,
)
def hopeless_norms(rows: pd.DataFrame, months: pd.DataFrame, failures: pd.DataFrame) -> pd.DataFrame:
    """The norms that an object has under one chance in ten to meet if it works as in the years observed, and that it
    would have met in none of the three years before. The chance rests on its own record, not on its peers'.
    Mean repair times are not assessed, as a slow record foretells little.

    ru: Нормы, которые объект выполнит с вероятностью менее 10%, если будет работать как в годы наблюдения, и в которые
    он не уложился бы ни в одном из трёх предыдущих лет. Вероятность считается по его собственным данным.
    ru row: год норм, объект и почти невыполнимая норма
    part of: report_page, report_workbook
    updated by: norm_year
    """
    if rows.empty:
        return rows
    found = pd.concat(_with_chances(rows, months, failures)).sort_values("indicator", ignore_index=True)
    said = found[["norm_year", "object", "indicator", "norm", "usual"]].replace({"indicator": _REPEATED}).round(9)
    return found[~said.duplicated()]


_TRAITS = f"""
    SELECT
        norm_year, y.object, kind, y.line_class, y.trains_per_day, size::DOUBLE AS size,
        dense_rank() OVER (PARTITION BY norm_year ORDER BY y.railway, y.unit) AS unit,
        exposure_h >= {_SHORTEST_OBSERVATION_H} AS usable
    FROM object_years AS y
    JOIN observation_totals USING (norm_year, object)
    JOIN register_rows AS r ON r.object = y.object AND r.valid_from IS NOT DISTINCT FROM y.valid_from
"""


@sliced_table(COMPARABLE_OBJECTS, "norms", reads=["object_years", "register_rows", "observation_totals"], rows=_TRAITS)
def comparable_objects(rows: pd.DataFrame) -> pd.DataFrame:
    """For each object, the ten of its kind and class of line that are nearest in traffic and, where the register gives
    it, in size. Each was observed for at least 90 days of the years that the norms come from.

    ru: Для каждого объекта — десять объектов того же вида и класса линии, ближайших по размерам движения и, если он
    указан в реестре, по размеру объекта. Каждый из них наблюдался не менее 90 дней.
    ru row: год норм, объект и один из сопоставимых с ним
    part of: object_profiles, report_page
    updated by: norm_year
    """
    found = []
    for (year, *_), alike in rows.groupby(["norm_year", "kind", "line_class"]):
        trains, size, units, usable = (alike[name].to_numpy() for name in ("trains_per_day", "size", "unit", "usable"))
        places, names = likeness.nearest(trains, size, units, usable, COMPARABLES), alike["object"].to_numpy()
        own, turn = np.nonzero(places >= 0)
        pairs = {"object": names[own], "nearness": turn + 1, "comparable": names[places[own, turn]]}
        found += [pd.DataFrame({"norm_year": year, **pairs})] if len(own) else []
    return pd.concat(found) if found else pd.DataFrame()
