"""Time zones as exports name them, and the way between a zone's clock and UTC. Times are microseconds since 1970."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

DAY_US = 86_400_000_000
_MINUTE_US = 60_000_000
_MOSCOW = "Europe/Moscow"
_SHORT_NAMES = {
    **dict.fromkeys(("z", "ut", "utc", "gmt"), "UTC"),
    **dict.fromkeys(("msk", "msd", "мск"), _MOSCOW),
    **{"samt": "Europe/Samara", "yekt": "Asia/Yekaterinburg", "omst": "Asia/Omsk", "novt": "Asia/Novosibirsk"},
    **{"krat": "Asia/Krasnoyarsk", "irkt": "Asia/Irkutsk", "yakt": "Asia/Yakutsk", "vlat": "Asia/Vladivostok"},
    **{"sakt": "Asia/Sakhalin", "magt": "Asia/Magadan", "pett": "Asia/Kamchatka"},
}
_HOURS_EAST = {"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "pdt": -7}
"""Names such as CST and IST stand for several zones, and are not read."""
_SHIFTED = re.compile(r"(utc|gmt|мск|msk)? ?([-+−]) ?(\d\d?)(?::?(00|30|45))?(?::00)?")
_IN_BRACKETS = re.compile(r"\(((?:utc|gmt)[^)]*)\).*")
_FOREIGN_CLOCKS = {
    **dict.fromkeys(("cet", "cest"), "Europe/Berlin"),
    **dict.fromkeys(("eet", "eest"), "Europe/Athens"),
    **dict.fromkeys(("edt", "est/edt"), "America/New_York"),
}
"""A heading holds for summer and winter alike. `(est)` alone may mean "estimated"."""
_LONGER_NAMES = "|".join(name for name in _SHORT_NAMES if len(name) > 2)
IN_HEADING = re.compile(
    rf"(?<![^\W_])(?:(?:по )?(?:(?P<short>(?:{_LONGER_NAMES})(?: ?[-+−] ?\d\d?(?::?\d\d)?)?)"
    r"|(?P<moscow>московск(?:ое|ому)(?: врем(?:я|ени))?|москве|moscow time))"
    r"|(?P<region>(?:europe|asia|america)/[a-z_]+)"
    rf"|(?<=[(\[])(?P<foreign>{'|'.join(_FOREIGN_CLOCKS)})(?:/[ce]est)?(?=[)\]]))(?![^\W_])"
)


@dataclass(frozen=True)
class Zone:
    name: str
    """In the IANA database."""
    ahead_min: int = 0
    """By how much its clock is ahead of that zone's, as in МСК+2."""

    def __str__(self) -> str:
        hours, minutes = divmod(abs(self.ahead_min), 60)
        return self.name + (f"{'-' if self.ahead_min < 0 else '+'}{hours:02}:{minutes:02}" if self.ahead_min else "")

    def to_utc(self, clock: np.ndarray, *, later: bool = False) -> np.ndarray:
        """Of a time that the clock shows twice, the first or the `later`. One that it skips is on the old clock."""
        clock = clock - self.ahead_min * _MINUTE_US
        if (offset := self._steady_offset(clock)) is not None:
            return clock - offset
        first = np.full(len(clock), not later)
        return _micros(_index(clock).tz_localize(self.name, first, pd.Timedelta(hours=1)).tz_convert("UTC"))

    def from_utc(self, instants: np.ndarray) -> np.ndarray:
        offset = self._steady_offset(instants)
        clock = self._shown(instants) if offset is None else instants + offset
        return clock + self.ahead_min * _MINUTE_US

    def _shown(self, instants: np.ndarray) -> np.ndarray:
        return _micros(_index(instants).tz_localize("UTC").tz_convert(self.name))

    def _steady_offset(self, times: np.ndarray) -> int | None:
        """The offset from UTC, if the clocks do not change between the first of these times and the last."""
        if self.name == "UTC" or not len(times):
            return 0
        days = np.arange(times.min() - DAY_US, times.max() + 2 * DAY_US, DAY_US)
        if len(days) > 2 * len(times):
            return None
        offsets = self._shown(days) - days
        return int(offsets[0]) if (offsets == offsets[0]).all() else None


UTC = Zone("UTC")


def _index(times: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.astype("datetime64[us]"))


def _micros(index: pd.DatetimeIndex) -> np.ndarray:
    return index.tz_localize(None).as_unit("us").to_numpy().astype(np.int64)


@cache
def _regions() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones() if "/" in name}


@lru_cache(maxsize=1024)
def zone_named(text: str) -> Zone | None:
    """UTC, +05:00, GMT+3, МСК+2, YEKT, or Asia/Omsk in any case."""
    text = text.strip().lower()
    if found := _IN_BRACKETS.fullmatch(text):
        text = found[1]
    if text in _SHORT_NAMES:
        return Zone(_SHORT_NAMES[text])
    if text in _HOURS_EAST:
        return Zone("UTC", _HOURS_EAST[text] * 60)
    if (found := _SHIFTED.fullmatch(text)) and int(found[3]) <= 14:
        minutes = int(found[3]) * 60 + int(found[4] or 0)
        return Zone(_SHORT_NAMES[found[1] or "utc"], minutes if found[2] == "+" else -minutes)
    return Zone(_regions()[text]) if "/" in text and text in _regions() else None


def zone_in_heading(heading: str) -> Zone | None:
    """Of `Start (UTC)`, `startUtc` or `Начало, по московскому времени`."""
    found = IN_HEADING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower())
    if not found:
        return None
    if found["foreign"]:
        return Zone(_FOREIGN_CLOCKS[found["foreign"]])
    return Zone(_MOSCOW) if found["moscow"] else zone_named(found["short"] or found["region"])
