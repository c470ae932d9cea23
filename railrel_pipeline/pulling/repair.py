"""Mend the files of format 1, which hold the server's wall clock in every column that is marked as UTC.

A row that the database still has is simply replaced. One that it has purged is moved by the server's zone, but only if
the replaced rows prove that the files were pulled in that zone.
"""

from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

import pyarrow as pa

from railrel_pipeline.pulling.files import PulledFile
from railrel_pipeline.pulling.pairing import Shift


def _is_zoned(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) and kind.tz)


def is_shifted(file: PulledFile) -> bool:
    return file.origin.format == 1 and any(map(_is_zoned, file.schema.types))


def proven_zone(zone: tzinfo | None, shifts: list[Shift]) -> tzinfo | None:
    """A bare offset does not tell what it was in another season."""
    if not shifts or not (isinstance(zone, ZoneInfo) or zone == UTC):
        return None
    return zone if shifts[0].undoes(zone) else None


def repaired(table: pa.Table, zone: tzinfo) -> pa.Table:
    for index, field in enumerate(table.schema):
        if _is_zoned(field.type):
            clocks = table[index].cast(pa.timestamp("us")).to_pylist()
            in_utc = [clock - zone.utcoffset(clock) if clock and 1 < clock.year < 9999 else clock for clock in clocks]
            table = table.set_column(index, field, pa.array(in_utc, pa.timestamp("us")).cast(field.type))
    return table
