"""The times of events, which a database may hold as dates, or as timestamps with or without a zone. They are compared
here as timestamps without a zone, in UTC where they had one."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.cells.timestamps import NONE, DateColumn
from railrel_pipeline.cells.zones import DAY_US

EARLIEST = datetime(1990, 1, 1)
"""A time before this, or in the future, is a slip of the pen."""


def is_time(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_date(kind))


def moments(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return column.cast(pa.timestamp("us"))


def written_moments(column: pa.ChunkedArray, date_order: str | None) -> pa.Array:
    """Of a column of any type. Text is read as a run reads it, and what cannot be read is NULL."""
    if is_time(column.type):
        return moments(column).combine_chunks()
    texts = column if pa.types.is_binary(column.type) else column.cast(pa.string())
    cells = DateColumn(texts.cast(pa.binary()).fill_null(b"").combine_chunks(), "utf-8")
    order = date_order or ("mdy" if any(second > 12 for _, _, second in cells.pairs()) else "dmy")
    read = cells.read(order, EARLIEST.year)
    microseconds = np.maximum(read.day, 0) * DAY_US + np.maximum(read.time, 0)
    known = (read.day != NONE) & (read.fault == 0)
    for zone, rows in read.zones:
        microseconds[rows & known] = zone.to_utc(microseconds[rows & known])
    return pa.array(microseconds, pa.timestamp("us"), mask=~known)


def from_database(value: date) -> datetime:
    if not isinstance(value, datetime):
        return datetime.combine(value, datetime.min.time())
    return value.astimezone(UTC).replace(tzinfo=None) if value.tzinfo else value


def for_database(moment: datetime, kind: pa.DataType) -> date:
    if pa.types.is_date(kind):
        return moment.date()
    return moment.replace(tzinfo=UTC) if kind.tz else moment


def between(times: pa.ChunkedArray, first: datetime, end: datetime) -> pa.ChunkedArray:
    """False for a row with no time."""
    return pc.and_(pc.greater_equal(times, first), pc.less(times, end)).fill_null(False)


def newest(batches: Iterable[pa.ChunkedArray]) -> datetime | None:
    """The latest time that is no slip: one event dated 2107 must not stop all fetching until then."""
    tomorrow = datetime.now() + timedelta(days=1)
    latest = (pc.max(times.filter(between(times, EARLIEST, tomorrow))).as_py() for times in batches)
    return max(filter(None, latest), default=None)
