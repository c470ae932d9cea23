"""Decide whether it is enough to fetch the newer rows, and from when."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from railrel_pipeline.core.messages import tr
from railrel_pipeline.pulling.database import Database, Earlier
from railrel_pipeline.pulling.files import FORMAT, Origin, PulledFile
from railrel_pipeline.pulling.moments import between, for_database, from_database, is_time, moments, newest
from railrel_pipeline.pulling.roles import Reading

MOST_TIMES_COMPARED = 200_000
"""Up to this many old rows are compared by their starts as well as by their number."""


@dataclass(frozen=True)
class Window:
    """The rows from `start` on are fetched. The database has none before `first`, and those between are unchanged."""

    column: str
    kind: pa.DataType
    first: datetime
    start: datetime

    @property
    def asked_from(self) -> date:
        return for_database(self.start, self.kind)


def find_window(
    database: Database, stored: list[PulledFile], query_hash: str, reading: Reading, say: Callable[[str], None]
) -> Window | None:
    """None where all must be fetched: at first, for rows with no time, and after a change of the query, of its columns
    or of the old rows. Raises RefusedQuery if the database will not select from the query."""
    years = [file for file in stored if not file.lies_apart]
    column = years[-1].origin.time_column if years else None
    if not column or {file.origin for file in years} != {Origin(query_hash, column, FORMAT)}:
        return None
    schema = years[-1].schema
    mark = newest(moments(table[column]) for _, table in years[-1].tables(column))
    if not mark or any(file.schema.names != schema.names for file in years) or database.headings() != schema.names:
        return None
    start = datetime.combine(mark - timedelta(days=database.settings.overlap_days), time())
    kind = schema.field(column).type
    # An event's end, or its cause, may be entered months after it began.
    late = [name for name in dict.fromkeys(reading.roles(schema.names).figures) if name != column]
    dates = {field.name for file in years for field in file.schema if is_time(field.type)}
    earlier = database.count_before(column, for_database(start, kind), late, dates)
    if not isinstance(earlier.first, date | None):
        return None
    window = Window(column, kind, from_database(earlier.first or start), start)
    if cause := _difference(database, years, window, earlier):
        say(cause)
        return None
    return window


def _old_rows(years: list[PulledFile], window: Window, *columns: str) -> Iterator[pa.Table]:
    """The stored rows before the window that the database should still have."""
    for file in years:
        for first, table in file.tables(window.column, *columns):
            live = table.slice(max(file.gone - first, 0))
            yield live.filter(between(moments(live[window.column]), window.first, window.start))


def _difference(database: Database, years: list[PulledFile], window: Window, earlier: Earlier) -> str | None:
    have, filled, day = 0, dict.fromkeys(earlier.filled, 0), window.start.date()
    for table in _old_rows(years, window, *filled):
        have += len(table)
        for name in filled:
            filled[name] += len(table) - table[name].null_count
    if have != earlier.count:
        return tr(
            f"before {day} the database has {earlier.count} rows and the inbox {have}, so they are fetched again.",
            f"до {day} в базе данных строк {earlier.count}, а в inbox — {have}, поэтому они запрашиваются заново.",
        )
    if changed := ", ".join(name for name in filled if filled[name] != earlier.filled[name]):
        return tr(
            f"rows from before {day} have had cells filled in or cleared ({changed}), so they are fetched again.",
            f"в строках до {day} заполнены или очищены ячейки ({changed}), поэтому они запрашиваются заново.",
        )
    if 0 < have <= MOST_TIMES_COMPARED and not _same_starts(database, years, window):
        return tr(
            f"the events before {day} no longer start when those in the inbox do, so they are fetched again.",
            f"начало событий до {day} уже не такое, как в inbox, поэтому они запрашиваются заново.",
        )
    return None


def _same_starts(database: Database, years: list[PulledFile], window: Window) -> bool:
    """One event entered and another deleted leave the number as it was."""
    with closing(database.times_before(window.column, window.asked_from)) as answer:
        theirs = Counter(from_database(row[0]) for rows in answer for row in rows.values if isinstance(row[0], date))
    starts = (pc.cast(table[window.column], pa.timestamp("us")) for table in _old_rows(years, window))
    return theirs == Counter(moment for column in starts for moment in column.to_pylist())
