"""The times of events, which a database may hold as dates, or as timestamps with or without a zone. They are compared
here as timestamps without a zone, in UTC where they had one."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

EARLIEST = datetime(1990, 1, 1)
"""A time before this, or in the future, is a slip of the pen."""


def is_time(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) or pa.types.is_date(kind))


def moments(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return column.cast(pa.timestamp("us"))


def from_database(value: date) -> datetime:
    return moments(pa.chunked_array([[value]]))[0].as_py()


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
