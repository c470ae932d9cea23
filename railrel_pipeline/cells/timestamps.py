"""Dates and times of a whole column at once.

Nearly every timestamp differs, but few differ in shape: `00.00.0000 00:00`. Each shape is matched once, and NumPy
reads the digits of all its cells from their places.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa

from railrel_pipeline.cells.text import Reason, error_reason
from railrel_pipeline.cells.timestamp_forms import Shape, month_number, shape_of
from railrel_pipeline.cells.zones import UTC, Zone, zone_named

NONE = np.iinfo(np.int64).min
FIRST_YEAR, LAST_YEAR = 1990, 2099
UNREADABLE, IMPOSSIBLE, TOO_EARLY, TOO_LATE, OTHER_ORDER, ERROR, NO_ZONE, SHIFTED, DIGITS = range(1, 10)
Zones = list[tuple[Zone, np.ndarray]]
"""Each zone with the mask of its rows. Where they overlap, the later one holds."""

_SERIAL_OF_1970 = 25569
_MOST_DIGITS = 15
"""As many as a real number holds; further digits of a fraction are not read."""
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)


def day_number(year: int, month: int = 1, day: int = 1) -> int:
    """Days since 1970."""
    return int(_MONTH_STARTS[year * 12 + month - 1]) + day - 1


def fault_reason(fault: int) -> Reason:
    return {
        UNREADABLE: Reason(
            "not a date or time; write it like 31.12.2017 14:05", "это не дата и не время; пример: 31.12.2017 14:05"
        ),
        IMPOSSIBLE: Reason("there is no such date or time", "такой даты или такого времени не бывает"),
        TOO_EARLY: Reason("the date is too early; check the year", "слишком ранняя дата; проверьте год"),
        TOO_LATE: Reason("the date is too far ahead; check the year", "слишком поздняя дата; проверьте год"),
        OTHER_ORDER: Reason(
            "day and month stand in another order than in the rest of the column (date_order in railrel.toml)",
            "день и месяц стоят не в том порядке, что в остальном столбце (date_order в railrel.toml)",
        ),
        ERROR: error_reason(),
        NO_ZONE: Reason(
            "the time zone is not known; write it like +03:00, UTC or Europe/Moscow",
            "часовой пояс не распознан; примеры: +03:00, UTC, Europe/Moscow",
        ),
        SHIFTED: Reason(
            "the year is 2000 years ahead, as 1C stores it in SQL Server; subtract them in the export",
            "год больше настоящего на 2000, как его хранит 1С в SQL Server; вычтите их при выгрузке",
        ),
        DIGITS: Reason(
            "the digits of this column can be read as a time in more than one way; write it like 14:05",
            "цифры в этом столбце можно прочитать как время по-разному; запишите его в виде 14:05",
        ),
    }[fault]


@dataclass
class DateTimes:
    day: np.ndarray
    """Days since 1970, or NONE. A day that is too early or too late is kept, with its fault."""
    time: np.ndarray
    """Microseconds since midnight, or NONE."""
    fault: np.ndarray
    """0, or why the cell cannot be read."""
    is_open: np.ndarray
    """The cell says in words that there is no end yet."""
    placeholder: np.ndarray
    """The cell holds what a database writes for no date."""
    short_year: np.ndarray
    """The year has two digits."""
    zones: Zones = field(default_factory=list)
    """Those that the cells name. Days and times are as written."""

    @property
    def is_empty(self) -> np.ndarray:
        return (self.day == NONE) & (self.time == NONE) & ~self.is_open & ~self.placeholder


class _Cells:
    """The cells of one shape."""

    def __init__(
        self, shape: Shape, rows: np.ndarray | slice, data: np.ndarray, starts: np.ndarray, width: int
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

    def texts(self, part: str) -> Iterator[tuple[bytes, np.ndarray | bool]]:
        """Each text that this part has, with the cells that have it."""
        written = self.bytes[:, slice(*self.shape.places[part])]
        if "0" not in self.shape.words[part] or (written == written[0]).all():
            yield written[0].tobytes(), True
            return
        distinct, codes = np.unique(np.ascontiguousarray(written).view(f"S{written.shape[1]}"), return_inverse=True)
        yield from ((text, codes.ravel() == code) for code, text in enumerate(distinct.tolist()))


class DateColumn:
    """A column of cells, sorted by shape."""

    def __init__(self, cells: pa.Array, encoding: str, days_ahead: int = 0) -> None:
        """`days_ahead` is added to serial numbers, which a workbook may count from 1904."""
        self.size, self.encoding, self.days_ahead = len(cells), encoding, days_ahead
        self.groups: list[_Cells] = []
        self.others: list[tuple[str, np.ndarray | slice]] = []
        _, offsets, content = cells.buffers()
        data = content.to_pybytes() if content else b""
        starts = np.frombuffer(offsets, np.int32)[cells.offset : cells.offset + self.size]
        zeroed = pa.Array.from_buffers(
            pa.binary(), self.size, [None, offsets, pa.py_buffer(data.translate(_ZEROS))], 0, cells.offset
        )
        shapes = zeroed.dictionary_encode()
        self.shapes: list[bytes] = shapes.dictionary.to_pylist()
        members: Sequence[np.ndarray | slice] = [slice(None)]
        if len(shapes.dictionary) != 1:
            codes = shapes.indices.to_numpy().astype(np.min_scalar_type(len(shapes.dictionary)))
            members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        for written, rows in zip(self.shapes, members, strict=False):
            shape = shape_of(written, encoding)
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
            self._days(cells, "dmy", np.zeros(len(cells.bytes), np.int8), FIRST_YEAR, 1970)
            for cells in filter(_is_stored, self.groups)
        ]
        days = pd.DatetimeIndex(np.concatenate([one for one in stored if one is not None]).astype("datetime64[D]"))
        return bool((days.day <= 12).all() and (days.day != days.month).any())

    def _days(self, cells: _Cells, order: str, fault: np.ndarray, first_year: int, century: int) -> np.ndarray | None:
        if "serial" in cells:
            return cells["serial"].astype(np.int64) - _SERIAL_OF_1970 + self.days_ahead
        if "epoch" in cells:
            fault[:] = DIGITS if _may_be_calendar(cells) else 0
            return cells["epoch"] // 86400
        if "year" in cells:
            # A register may give only the year of commissioning; an event needs its day.
            fault[:] = UNREADABLE if first_year == FIRST_YEAR else 0
            return _MONTH_STARTS[cells["year"] * 12]
        return _written_days(cells, order, fault, century) if "Y" in cells else None

    @property
    def has_epochs(self) -> bool:
        return any("epoch" in cells for cells in self.groups)

    @property
    def is_year(self) -> np.ndarray:
        """The cells that hold a year alone."""
        rows = np.zeros(self.size, bool)
        for cells in self.groups:
            rows[cells.rows] = "year" in cells
        return rows

    def read(self, order: str, first_year: int, century: int = 1970) -> DateTimes:
        """`century` is the first of the hundred years that two digits may stand for."""
        days, times, faults = np.full(self.size, NONE), np.full(self.size, NONE), np.zeros(self.size, np.int8)
        read = DateTimes(days, times, faults, *np.zeros((3, self.size), bool))
        for kind, rows in self.others:
            read.is_open[rows] = kind == "open"
            read.fault[rows] = {"unreadable": UNREADABLE, "error": ERROR, "endless": TOO_LATE}.get(kind, 0)
        zones: dict[Zone, np.ndarray] = {}
        for cells in self.groups:
            fault = np.zeros(len(cells.bytes), np.int8)
            day, time = self._days(cells, order, fault, first_year, century), _times(cells, fault)
            for zone, own in self._zones(cells):
                if zone is None:
                    fault[(fault == 0) & own] = NO_ZONE
                else:
                    zones.setdefault(zone, np.zeros(self.size, bool))[cells.rows] |= own
            if day is not None:
                read.day[cells.rows] = np.where(fault == 0, day, NONE)
                read.short_year[cells.rows] = len(cells.shape.words.get("Y", "")) == 2
                fault[(fault == 0) & (day < day_number(first_year))] = TOO_EARLY
                fault[((fault == 0) | (fault == IMPOSSIBLE)) & (day >= day_number(LAST_YEAR + 1))] = TOO_LATE
            if time is not None:
                read.time[cells.rows] = time
            read.fault[cells.rows] = fault
        read.zones = list(zones.items())
        return read

    def _zones(self, cells: _Cells) -> list[tuple[Zone | None, np.ndarray | bool]]:
        if "zone" in cells:
            return [(zone_named(text.decode(self.encoding, "replace")), own) for text, own in cells.texts("zone")]
        return [(UTC, True)] if "epoch" in cells else []


def _may_be_calendar(cells: _Cells) -> bool:
    """Whether every one of these counts of seconds is also a moment written as YYMMDDhhmm, or as YYYYMMDDhh."""
    if "f" in cells:
        return False
    texts = pd.Series(cells["epoch"][:100]).astype(str)
    return any(pd.to_datetime(texts, format=form, errors="coerce").notna().all() for form in ("%y%m%d%H%M", "%Y%m%d%H"))


def _is_stored(cells: _Cells) -> bool:
    """A date that its file stores as such reaches here year first, or as its serial number."""
    return "serial" in cells or ("m" in cells and cells.shape.words.get("mark") == "-")


def _written_days(cells: _Cells, order: str, fault: np.ndarray, century: int) -> np.ndarray:
    year = cells["Y"]
    if "a" in cells:
        day, month = (cells["b"], cells["a"]) if order == "mdy" else (cells["a"], cells["b"])
        if order == "ymd" and len(cells.shape.words["Y"]) == 2:
            year, day = day, year
        fault[(month > 12) & (month <= 31) & (day <= 12)] = OTHER_ORDER
    else:
        day = cells["d"]
        month = np.full_like(day, month_number(cells.shape.words["name"])) if "name" in cells else cells["m"]
    # 00.00.0000, Excel's 00.01.1900 and 99.99.9999 are no slips, but the least and the most that a date can be.
    if (extreme := ((day == 0) & (((month == 0) & (year == 0)) | (year == 1900))) | (year == 9999)).any():
        day, month = np.where(extreme, 1, day), np.where(extreme, 1, month)
    if len(cells.shape.words["Y"]) == 2:
        year = np.where(extreme, 0, century + (year - century) % 100)
    months = year * 12 + np.clip(month, 1, 12) - 1
    days = _MONTH_STARTS[months] + day - 1
    fault[(fault == 0) & ((month < 1) | (month > 12) | (day < 1) | (days >= _MONTH_STARTS[months + 1]))] = IMPOSSIBLE
    return days


def _times(cells: _Cells, fault: np.ndarray) -> np.ndarray | None:
    if "part" in cells:
        fault[cells["part"] > 0] = UNREADABLE
    if "fraction" in cells or "part" in cells:
        return np.round(cells.fraction("fraction") * 86400).astype(np.int64) * 1_000_000
    if "H" not in cells and "epoch" not in cells:
        return None
    hour, minute, second = cells["H"], cells["M"], cells["S"]
    if "half" in cells:
        fault[hour > 12] = IMPOSSIBLE
        hour = hour % 12 + (12 if cells.shape.words["half"].startswith(("p", "п")) else 0)
    seconds = cells["epoch"] % 86400 if "epoch" in cells else hour * 3600 + minute * 60 + second
    fault[(minute > 59) | (second > 59) | (seconds > 86400)] = IMPOSSIBLE
    time = seconds.astype(np.int64) * 1_000_000
    return time + np.round(cells.fraction("f") * 1e6).astype(np.int64) if "f" in cells else time
