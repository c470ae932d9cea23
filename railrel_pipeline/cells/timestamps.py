"""Dates and times of a whole column at once.

Nearly every timestamp differs, but few differ in shape: `00.00.0000 00:00`. Each shape is matched once, and NumPy
reads the digits of all its cells from their places.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.cells.text import EXACT, error_reason, is_blank, is_error, tidy
from railrel_pipeline.core.messages import tr

DAY_US = 86_400_000_000
NONE = np.iinfo(np.int64).min
FIRST_YEAR, LAST_YEAR = 1990, 2099
UNREADABLE, IMPOSSIBLE, TOO_EARLY, TOO_LATE, OTHER_ORDER, ERROR = range(1, 7)

_SERIAL_OF_1970 = 25569
_LONGEST_TEXT = 200
_MOST_DIGITS = 15
"""As many as a real number holds; further digits of a fraction are not read."""
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_MONTHS = (
    *(
        "январ[ьяе]|янв|jan(uary)?",
        "феврал[ьяе]|февр?|feb(ruary)?",
        "март[ае]?|мар|mar(ch)?",
        "апрел[ьяе]|апр|apr(il)?",
    ),
    *("ма[йяе]|may", "июн[ьяе]?|june?", "июл[ьяе]?|july?", "август[ае]?|авг|aug(ust)?"),
    *("сентябр[ьяе]|сент?|sep(t|tember)?", "октябр[ьяе]|окт|oct(ober)?", "ноябр[ьяе]|нояб?|nov(ember)?"),
    "декабр[ьяе]|дек|dec(ember)?",
)
_TIME = (
    r"(?P<H>00?)(?:(?::|\s*ч\.?\s*|[-.](?=00(?!0)))(?P<M>00)(?:\s*мин\.?)?(?:[-:.](?P<S>00)(?:[.,](?P<f>0+))?)?)"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>z|utc|gmt|мск|msk|(?P<sign>[+-])(?P<zH>00)(?::?(?P<zM>00))?)?"
)
_YEAR = r"(?P<Y>0000|00)(?:\s*(?:года|г\.?))?"
_DATES = (
    r"(?P<Y>0000)(?P<mark>[-./])(?P<m>00?)(?P=mark)(?P<d>00?)",
    rf"(?P<a>00?)(?P<mark>[-./])\s?(?P<b>00?)(?P=mark)\s?{_YEAR}",
    rf"[«\"]?(?P<d>00?)[»\"]?[-./\s]*(?P<name>[^\W\d]+)[-./,\s]*{_YEAR}",
    r"(?P<name>[^\W\d]+)\.?\s+(?P<d>00?),?\s+(?P<Y>0000)",
    r"(?P<Y>0000)(?P<m>00)(?P<d>00)",
)
_PADDING = "[\\s\u200b\u200e\u200f\ufeff]*"
_FORMS = [
    re.compile(rf"{_PADDING}(?:'|=\")?(?:{form})\"?{_PADDING}", re.I)
    for form in (
        *(rf"{day}(?:(?:t|,?\s+(?:в\s+)?){_TIME})?" for day in _DATES),
        rf"{_TIME},?\s+{_DATES[1]}",
        r"(?P<Y>0000)(?P<m>00)(?P<d>00)t?(?P<H>00)(?P<M>00)(?P<S>00)",
        rf"{EXACT}?(?=0+\s*[-:ч]|00?\.00\.00$|00\.00$){_TIME}",
        r"(?P<year>0000)(?:\s*(?:год|г\.?))?",
        rf"{EXACT}?(?P<serial>00000(?:00)?)(?:[.,](?P<fraction>0+))?",
        rf"{EXACT}(?P<part>0)\.(?P<fraction>0+)",
        r"(?P<part>0)(?:[.,](?P<fraction>0|000+))?",
    )
]
_OPEN = re.compile(
    r"не устран[её]н[оа]?|не заверш[её]н[оа]?|не закрыт[оа]?|открыт[оа]?|по наст.*|(по )?н\. ?в\.?|бессрочно"
    r"|open|ongoing",
    re.I,
)


def month_number(word: str) -> int:
    return next((n for n, names in enumerate(_MONTHS, 1) if re.fullmatch(names, word, re.I)), 0)


def fault_reason(fault: int) -> str:
    return {
        UNREADABLE: tr(
            "not a date or time; write it like 31.12.2017 14:05", "это не дата и не время; пример: 31.12.2017 14:05"
        ),
        IMPOSSIBLE: tr("there is no such date or time", "такой даты или такого времени не бывает"),
        TOO_EARLY: tr("the date is too early; check the year", "слишком ранняя дата; проверьте год"),
        TOO_LATE: tr("the date is too far ahead; check the year", "слишком поздняя дата; проверьте год"),
        OTHER_ORDER: tr(
            "day and month stand in another order than in the rest of the column (date_order in railrel.toml)",
            "день и месяц стоят не в том порядке, что в остальном столбце (date_order в railrel.toml)",
        ),
        ERROR: error_reason(),
    }[fault]


@dataclass
class DateTimes:
    day: np.ndarray
    """Days since 1970, or NONE."""
    time: np.ndarray
    """Microseconds since midnight, or NONE."""
    fault: np.ndarray
    """0, or why the cell cannot be read."""
    endless: np.ndarray
    """The cell says that there is no end: 31.12.9999."""

    @property
    def is_empty(self) -> np.ndarray:
        return (self.day == NONE) & (self.time == NONE) & ~self.endless


@dataclass(frozen=True)
class _Shape:
    places: dict[str, tuple[int, int]]
    """The bytes that each part takes."""
    words: dict[str, str]


@lru_cache(maxsize=4096)
def _shape(written: bytes, encoding: str) -> _Shape | str:
    """The places of a shape's parts, or `blank`, `open`, `error` or `unreadable`."""
    text = written.decode(encoding, "replace")
    if is_blank(tidy(text)) or tidy(text) in (". .", ". . :", ". . : :"):
        return "blank"
    if _OPEN.fullmatch(tidy(text)):
        return "open"
    if is_error(tidy(text)):
        return "error"
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None) if len(text) < _LONGEST_TEXT else None
    words = {part: word.lower() for part, word in found.groupdict().items() if word} if found else {}
    if not found or ("name" in words and not month_number(words["name"])):
        return "unreadable"
    starts = {part: len(text[: found.start(part)].encode(encoding)) for part in words}
    return _Shape({part: (start, start + len(words[part])) for part, start in starts.items()}, words)


class _Cells:
    """The cells of one shape."""

    def __init__(
        self, shape: _Shape, rows: np.ndarray | slice, data: np.ndarray, starts: np.ndarray, width: int
    ) -> None:
        self.shape, self.rows = shape, rows
        if starts[-1] - starts[0] == width * (len(starts) - 1):
            self.bytes = data[starts[0] : starts[-1] + width].reshape(-1, width)
        else:
            self.bytes = np.lib.stride_tricks.sliding_window_view(data, width)[starts]

    def __contains__(self, part: str) -> bool:
        return part in self.shape.words

    def __getitem__(self, part: str) -> np.ndarray:
        first, last = self.shape.places.get(part, (0, 0))
        value: np.ndarray = np.zeros(len(self.bytes), np.int32 if last - first < 9 else np.int64)
        for place in range(first, min(last, first + _MOST_DIGITS)):
            value *= 10
            value += self.bytes[:, place] & 0x0F  # the digit of an ASCII code
        return value

    def fraction(self, part: str) -> np.ndarray:
        return self[part] / 10.0 ** min(len(self.shape.words.get(part, "")), _MOST_DIGITS)


class DateColumn:
    """A column of cells, sorted by shape."""

    def __init__(self, cells: pa.Array, encoding: str, days_ahead: int = 0) -> None:
        """`days_ahead` is added to serial numbers, which a workbook may count from 1904."""
        self.size, self.days_ahead = len(cells), days_ahead
        self.groups: list[_Cells] = []
        self.others: list[tuple[str, np.ndarray | slice]] = []
        _, offsets, content = cells.buffers()
        data = content.to_pybytes() if content else b""
        starts = np.frombuffer(offsets, np.int32)[cells.offset : cells.offset + self.size]
        zeroed = pa.Array.from_buffers(
            pa.binary(), self.size, [None, offsets, pa.py_buffer(data.translate(_ZEROS))], 0, cells.offset
        )
        shapes = zeroed.dictionary_encode()
        members: Sequence[np.ndarray | slice] = [slice(None)]
        if len(shapes.dictionary) != 1:
            codes = shapes.indices.to_numpy().astype(np.min_scalar_type(len(shapes.dictionary)))
            members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        for written, rows in zip(shapes.dictionary.to_pylist(), members, strict=False):
            shape = _shape(written, encoding)
            if isinstance(shape, str):
                self.others.append((shape, rows))
            else:
                self.groups.append(_Cells(shape, rows, np.frombuffer(data, np.uint8), starts[rows], len(written)))

    def pairs(self) -> set[tuple[str, int, int]]:
        """The mark and the first two numbers of every date that does not itself say which is the month."""
        found = set()
        for cells in self.groups:
            if "a" in cells and cells.shape.words["mark"] == "-" and len(cells.shape.words["Y"]) == 2:
                # 24-04-13 may also begin with the year, so it proves nothing.
                found.add(("-", 1, 2))
            elif "a" in cells:
                seen = np.flatnonzero(np.bincount(cells["a"] * 100 + cells["b"])).tolist()
                found |= {(cells.shape.words["mark"], *divmod(pair, 100)) for pair in seen}
        return found

    @property
    def mixes_text_and_stored_dates(self) -> bool:
        return any("a" in cells for cells in self.groups) and any(map(_is_stored, self.groups))

    def is_half_converted(self) -> bool:
        """Whether the day of every stored date could be a month, while the texts are month first or are just the
        dates whose day could not."""
        if not self.mixes_text_and_stored_dates:
            return False
        pairs = [(first, second) for _, first, second in self.pairs()]
        month_first = any(first <= 12 < second for first, second in pairs) and all(first <= 12 for first, _ in pairs)
        if not month_first and any(max(pair) <= 12 for pair in pairs):
            return False
        stored = [
            self._days(cells, "dmy", np.zeros(len(cells.bytes), np.int8), FIRST_YEAR)
            for cells in filter(_is_stored, self.groups)
        ]
        days = pd.DatetimeIndex(np.concatenate([one for one in stored if one is not None]).astype("datetime64[D]"))
        return bool((days.day <= 12).all() and (days.day != days.month).any())

    def _days(self, cells: _Cells, order: str, fault: np.ndarray, first_year: int) -> np.ndarray | None:
        if "serial" in cells:
            return cells["serial"].astype(np.int64) - _SERIAL_OF_1970 + self.days_ahead
        return _written_days(cells, order, fault, first_year)

    @property
    def is_year(self) -> np.ndarray:
        """The cells that hold a year alone."""
        rows = np.zeros(self.size, bool)
        for cells in self.groups:
            rows[cells.rows] = "year" in cells
        return rows

    def read(self, order: str, timezone: str, first_year: int) -> DateTimes:
        read = DateTimes(
            np.full(self.size, NONE), np.full(self.size, NONE), np.zeros(self.size, np.int8), np.zeros(self.size, bool)
        )
        for kind, rows in self.others:
            read.endless[rows] = kind == "open"
            read.fault[rows] = {"unreadable": UNREADABLE, "error": ERROR}.get(kind, 0)
        earliest, latest, never = (
            np.datetime64(f"{y}-01-01").astype(np.int64) for y in (first_year, LAST_YEAR + 1, 2999)
        )
        for cells in self.groups:
            fault = np.zeros(len(cells.bytes), np.int8)
            day, time = self._days(cells, order, fault, first_year), _times(cells, fault)
            if day is not None:
                if time is not None and cells.shape.words.get("zone", "мск") not in ("мск", "msk"):
                    day, time = _local(cells, day, time, timezone, (fault == 0) & (day >= earliest) & (day < latest))
                endless = (fault == 0) & (day >= never)
                fault[(fault == 0) & (day < earliest)] = TOO_EARLY
                fault[(fault == 0) & (day >= latest) & ~endless] = TOO_LATE
                read.endless[cells.rows] = endless
                read.day[cells.rows] = np.where((fault == 0) & ~endless, day, NONE)
            if time is not None:
                read.time[cells.rows] = time
            read.fault[cells.rows] = fault
        return read


_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _is_stored(cells: _Cells) -> bool:
    """A date that its file stores as such reaches here year first, or as its serial number."""
    return "serial" in cells or ("m" in cells and cells.shape.words.get("mark") == "-")


def _written_days(cells: _Cells, order: str, fault: np.ndarray, first_year: int) -> np.ndarray | None:
    if "year" in cells:
        # A register may give only the year of commissioning; an event needs its day.
        fault[:] = UNREADABLE if first_year == FIRST_YEAR else 0
        return _MONTH_STARTS[cells["year"] * 12]
    if "Y" not in cells:
        return None
    year = cells["Y"]
    if "a" in cells:
        day, month = (cells["b"], cells["a"]) if order == "mdy" else (cells["a"], cells["b"])
        if order == "ymd" and len(cells.shape.words["Y"]) == 2:
            year, day = day, year
        fault[(month > 12) & (month <= 31) & (day <= 12)] = OTHER_ORDER
    else:
        day = cells["d"]
        month = np.full_like(day, month_number(cells.shape.words["name"])) if "name" in cells else cells["m"]
    if len(cells.shape.words["Y"]) == 2:
        # A register may name a day of 1955, while no event is that old.
        year = year + np.where(year < (50 if first_year < FIRST_YEAR else 70), 2000, 1900)
    months = year * 12 + np.clip(month, 1, 12) - 1
    days = _MONTH_STARTS[months] + day - 1
    fault[(fault == 0) & ((month < 1) | (month > 12) | (day < 1) | (days >= _MONTH_STARTS[months + 1]))] = IMPOSSIBLE
    return days


def _times(cells: _Cells, fault: np.ndarray) -> np.ndarray | None:
    if "part" in cells:
        fault[cells["part"] > 0] = UNREADABLE
    if "fraction" in cells or "part" in cells:
        return np.round(cells.fraction("fraction") * 86400).astype(np.int64) * 1_000_000
    if "H" not in cells:
        return None
    hour, minute, second = cells["H"], cells["M"], cells["S"]
    if "half" in cells:
        fault[hour > 12] = IMPOSSIBLE
        hour = hour % 12 + (12 if cells.shape.words["half"].startswith("p") else 0)
    seconds = hour * 3600 + minute * 60 + second
    fault[(minute > 59) | (second > 59) | (seconds > 86400)] = IMPOSSIBLE
    time = seconds.astype(np.int64) * 1_000_000
    return time + np.round(cells.fraction("f") * 1e6).astype(np.int64) if "f" in cells else time


def _local(
    cells: _Cells, day: np.ndarray, time: np.ndarray, timezone: str, sound: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A time with an offset, on the clock of the project's zone."""
    offset = (cells["zH"] * 60 + cells["zM"]).astype(np.int64) * (
        -60_000_000 if cells.shape.words.get("sign") == "-" else 60_000_000
    )
    universal = pd.DatetimeIndex(np.where(sound, day * DAY_US + time - offset, 0).astype("datetime64[us]"), tz="UTC")
    local_day, local_time = np.divmod(
        universal.tz_convert(timezone).tz_localize(None).to_numpy().astype(np.int64), DAY_US
    )
    return np.where(sound, local_day, day), local_time
