"""The repair norms of `repair_norm = "attainable"`. They are computed under every rule, for the back-test."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from railrel_pipeline.engine.sliced_table import sliced_table
from railrel_pipeline.method import attainable
from railrel_pipeline.method.repair import band_of
from railrel_pipeline.schemas.outlook import ATTAINABLE_REPAIR_NORMS

_OBJECTS = """
    SELECT norm_year, object, regulation_repair_h, exposure_years, timed_failures12, timed_failures
    FROM observation_totals JOIN object_years USING (norm_year, object)
"""
# Events give each repair apart. A summary table gives an object's repairs together, dated the middle of its years.
_REPAIRS = """
    SELECT
        norm_year, regulation_repair_h, (category < 3)::INT AS count12, if(category < 3, f.duration_h, 0) AS total12_h,
        1 AS count, f.duration_h AS total_h, date_diff('day', started_at, w.ends_at) / 365.25 AS age_years
    FROM failures AS f
    JOIN norm_windows AS w ON started_at >= w.starts_at AND started_at < w.ends_at
    JOIN observation_totals AS t USING (norm_year, object)
    JOIN object_years USING (norm_year, object)
    WHERE t.origin = 'events' AND f.duration_h IS NOT NULL
    UNION ALL
    SELECT norm_year, regulation_repair_h, timed_failures12, duration12_h, timed_failures, duration_h, years / 2
    FROM observation_totals AS t JOIN norm_windows USING (norm_year) JOIN object_years USING (norm_year, object)
    WHERE t.origin = 'summary' AND timed_failures > 0
"""


def _peer_groups(
    objects: pd.DataFrame, repairs: pd.DataFrame, count: str
) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """The name of each set of peers, with masks of the objects that it serves and of its repairs."""
    bands, repair_bands = (band_of(rows["regulation_repair_h"].to_numpy()) for rows in (objects, repairs))
    in_band = np.bincount(repair_bands, repairs[count], bands.max() + 1)
    enough = in_band[bands] >= attainable.ENOUGH_REPAIRS
    for band in np.unique(bands[enough]):
        yield "band", bands == band, repair_bands == band
    if not enough.all():
        yield "all", ~enough, np.ones(len(repairs), bool)


def _norms(objects: pd.DataFrame, repairs: pd.DataFrame, of: str) -> Iterator[pd.DataFrame]:
    """Of one year. `of` is "12" for failures 1–2, and "" for all failures."""
    count, total = f"count{of}", f"total{of}_h"
    repairs = repairs[repairs[count] > 0]
    own, years = objects[f"timed_failures{of}"].to_numpy(float), objects["exposure_years"].to_numpy()
    expected = attainable.expected_repairs(own, years)
    for name, served, among in _peer_groups(objects, repairs, count):
        sample = repairs[among]
        norm_h, mean_h = objects["regulation_repair_h"].to_numpy()[served], np.nan
        if len(sample):
            law = attainable.durations(*(sample[column].to_numpy(float) for column in (count, total, "age_years")))
            norm_h, mean_h = attainable.attainable_norms(law, expected[served]), law.mean_h
        columns = {
            f"expected_repairs{of}": expected[served],
            f"peers{of}": name,
            f"peer_repairs{of}": sample[count].sum(),
            f"peer_mean{of}_h": mean_h,
            f"attainable{of}_h": norm_h,
        }
        yield pd.DataFrame(columns, index=objects.index[served])


@sliced_table(
    ATTAINABLE_REPAIR_NORMS,
    "functional_norms",
    reads=["observation_totals", "norm_windows", "object_years", "failures"],
    objects=_OBJECTS,
    repairs=_REPAIRS,
)
def attainable_repair_norms(objects: pd.DataFrame, repairs: pd.DataFrame) -> pd.DataFrame:
    """Tв12 and Tв that 70% of objects can meet (3.14): the 70% point of an object's yearly mean repair time, given
    the failures that it can expect and its peers' recent durations. They apply if repair_norm = "attainable".

    ru: Tв12 и Tв, выполнимые для 70% объектов (3.14): 70-процентный квантиль среднего за год времени устранения при
    ожидаемом числе отказов и недавних длительностях у сходных объектов. Действуют при repair_norm = "attainable".
    ru row: год норм и объект
    part of: norm_backtests, norm_derivations, repair12_norms, repair_norms
    updated by: norm_year
    """
    years = []
    for year, rows in objects.groupby("norm_year"):
        window = repairs[repairs["norm_year"] == year]
        years.append(rows.join([pd.concat(_norms(rows, window, of)) for of in ("12", "")]))
    return pd.concat(years) if years else objects
