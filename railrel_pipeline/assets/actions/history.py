"""Each object's failures 1–2 and observed time, by device and for any run of days."""

from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

from railrel_pipeline.assets.actions.packages import Devices
from railrel_pipeline.assets.month_counts import PLACES
from railrel_pipeline.cells.actions import device_keys
from railrel_pipeline.core.warehouse import Connection
from railrel_pipeline.method.rounding import Reals

HISTORY_TABLES = ["objects", "object_groups", "tenures", "data_span", "data_gaps", "failures"]
_EPOCH = date(1970, 1, 1)


def _day(moment: str) -> str:
    return f"({moment}::DATE - DATE '{_EPOCH}')"


# A silent unit or railway changes no verdict, but nothing may be said to have helped for lack of its records.
_UNOBSERVED = f"""
    WITH stretches AS (
        SELECT object, starts_at, ends_at FROM objects, data_gaps AS g WHERE g.kind = 'failures' AND scope = 'network'
        UNION ALL
        SELECT object, greatest(starts_at, since), least(ends_at, until) FROM tenures AS t, data_gaps AS g
        WHERE kind = 'failures' AND scope IN ('railway', 'unit') AND g.railway IS NOT DISTINCT FROM t.railway
            AND (scope = 'railway' OR g.unit IS NOT DISTINCT FROM t.unit)
        UNION ALL
        SELECT object, starts_at, commissioned FROM objects, data_span WHERE commissioned IS NOT NULL
        UNION ALL
        SELECT object, decommissioned, ends_at FROM objects, data_span WHERE decommissioned IS NOT NULL
    ),
    listed AS (
        SELECT object, list([{_day("starts_at")}, {_day("ends_at")}] ORDER BY starts_at, ends_at) AS stretches
        FROM stretches WHERE starts_at < ends_at GROUP BY object
    )
    SELECT coalesce(stretches, []), list(place) FROM ({PLACES}) LEFT JOIN listed USING (object) GROUP BY ALL
"""


def day_number(day: date) -> int:
    return (day - _EPOCH).days


def month_of(day: int) -> int:
    return int(np.datetime64(day, "D").astype("datetime64[M]").astype(int))


def month_starts(first: int, count: int) -> np.ndarray:
    """The days that bound so many months."""
    return np.arange(first, first + count + 1).astype("datetime64[M]").astype("datetime64[D]").astype(int)


class History:
    """Days and months are numbered from 1970. An object is a row, in the order of `PLACES`."""

    def __init__(self, con: Connection) -> None:
        self.objects: pd.DataFrame = con.sql(
            f"SELECT p.*, dense_rank() OVER (ORDER BY line_group) AS line_group, line_class "
            f"FROM ({PLACES}) AS p JOIN object_groups USING (object) ORDER BY place"
        ).df()
        span = con.sql(f"SELECT {_day('starts_at')}, {_day('ends_at')} FROM data_span").fetchall()
        self.start, self.end = span[0] if span else (0, 0)

        calendars = con.sql(_UNOBSERVED).fetchall()
        observed = np.ones((len(calendars), self.end - self.start), bool)
        self._calendar = np.zeros(len(self.objects), int)
        for number, (stretches, places) in enumerate(calendars):
            self._calendar[places] = number
            for since, until in stretches:
                observed[number, max(since - self.start, 0) : max(until - self.start, 0)] = False
        self._days_so_far = np.pad(observed.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0)))

        failures = con.sql(
            f"SELECT place, {_day('started_at')} AS day, device FROM failures JOIN ({PLACES}) USING (object) "
            f"WHERE category < 3 AND day >= {self.start} AND day < {self.end}"
        ).df()
        seen = observed[self._calendar[failures["place"]], failures["day"] - self.start]
        self._failures = failures[seen].astype({"device": "category"})
        self._named = frozenset(self._failures["device"].cat.categories)
        self._places_and_days = lru_cache(maxsize=64)(self._find_places_and_days)

    def named(self) -> Devices:
        return self._named

    def _find_places_and_days(self, devices: Devices) -> tuple[np.ndarray, np.ndarray]:
        rows = self._failures if devices is None else self._failures[self._failures["device"].isin(devices)]
        return rows["place"].to_numpy(), rows["day"].to_numpy()

    def counts(self, devices: Devices, bounds: np.ndarray) -> Reals:
        """A column for each run of days from one bound up to the next."""
        places, days = self._places_and_days(devices)
        run = np.searchsorted(bounds, days, side="right")
        cells = np.bincount(places * (len(bounds) + 1) + run, minlength=len(self.objects) * (len(bounds) + 1))
        return cells.reshape(len(self.objects), -1)[:, 1:-1].astype(float)

    def days(self, bounds: np.ndarray) -> np.ndarray:
        """Those of each run that were observed."""
        return np.diff(self._days_so_far[:, np.clip(bounds, self.start, self.end) - self.start])[self._calendar]

    def whole_months(self, devices: Devices, first: int, count: int) -> Reals:
        """NaN for a month that was not observed throughout."""
        bounds = month_starts(first, count)
        return np.where(self.days(bounds) == np.diff(bounds), self.counts(devices, bounds), np.nan)


def recorded_devices(con: Connection) -> dict[object, frozenset[str]]:
    """The failures' devices that each first key of `device_keys` covers."""
    covered: dict[object, set[str]] = {}
    for (device,) in con.sql("SELECT DISTINCT device FROM failures WHERE device IS NOT NULL").fetchall():
        for key in device_keys(device):
            covered.setdefault(key, set()).add(device)
    return {key: frozenset(devices) for key, devices in covered.items()}
