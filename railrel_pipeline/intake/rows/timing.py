"""The start, end and duration of a row, from whichever of their columns a file has."""

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells.timestamps import DAY_US, NONE, DateTimes
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.rows.faults import Faults, empty_reason, is_null
from railrel_pipeline.schemas.base import sql_types

_SLACK_H, _SLACK_WITHOUT_TIME_H, _SLACK_SHARE = 1.1, 25, 0.02
"""A duration may miss its end by a change of clocks and by rounding; a date without a time may be a day out."""
_UNIT_FACTORS = (24, 60, 1440, 3600)
_ROUNDED_CLOCK_H = 2 / 60


def join_dates_and_times(
    source: Source, date_times: dict[str, DateTimes], layout: Layout, columns: Columns, faults: Faults
) -> np.ndarray:
    """Put dates and times together, and take the duration from the end where it is not given.

    Returns the rows that have a sound start.
    """
    types = sql_types(source.schema)
    size = len(faults.of_row)
    joined: dict[str, tuple[np.ndarray, np.ndarray]] = {}
    for field in source.fields:
        parts = [f for f in source.fields if field.name in (f.name, f.part_of) and f.name in date_times]
        if field.part_of or not parts:
            continue
        day, time = _join(parts, date_times, faults)
        undated = (day == NONE) & (time != NONE)
        if field.name == "ended_at":
            undated &= ~np.any([date_times[part.name].endless for part in parts], axis=0)
            undated &= is_null(columns["duration_h"]) if "duration_h" in columns else True
        if [part.name for part in parts] != ["end_time"] or "started_at" not in joined:
            faults.add(undated & (time > 0), parts[0].name, tr("a time without a date", "указано время без даты"))
        elif "end_time" in layout.columns and not layout.columns["end_time"].sure:
            faults.add(undated, "end_time", _end_or_length())
        else:
            day = np.where(undated, joined["started_at"][0], day)
        joined[field.name] = day, time
        if types.get(field.name) == "DATE":
            columns[field.name] = pa.array(day.astype(np.int32), pa.date32(), mask=day == NONE)
        else:
            columns[field.name] = pa.array(day * DAY_US + np.maximum(time, 0), pa.timestamp("us"), mask=day == NONE)
    if "started_at" in joined and "ended_at" in joined and "duration_h" in types:
        columns["duration_h"] = _duration(joined["started_at"], joined["ended_at"], columns.get("duration_h"), faults)
    return joined["started_at"][0] != NONE if "started_at" in joined else np.zeros(size, bool)


def _end_or_length() -> str:
    return tr(
        "this may be a time of day or a duration; map the column to end_time or duration in railrel.toml",
        "это может быть и время суток, и продолжительность; задайте столбец как end_time или duration в railrel.toml",
    )


def _join(parts: list[Field], date_times: dict[str, DateTimes], faults: Faults) -> tuple[np.ndarray, np.ndarray]:
    """The day from the first part that has one; the time from the column of times, unless a whole moment has it."""
    day, time = date_times[parts[0].name].day, date_times[parts[0].name].time
    whole = (day != NONE) & (time > 0) & (not parts[0].part_of) if len(parts) > 1 else False
    for part in parts[1:]:
        read = date_times[part.name]
        if part.name.endswith("time"):
            if part.blank is None:
                faults.add(
                    (day != NONE) & (time == NONE) & (read.time == NONE) & (read.day == NONE), part.name, empty_reason()
                )
            day = np.where((read.day != NONE) & ~whole, read.day, day)
            time = np.where((read.time != NONE) & ~whole, read.time, time)
        else:
            time = np.where((day == NONE) & (time == NONE), read.time, time)
        day = np.where(day == NONE, read.day, day)
    return day, time


def _duration(
    start: tuple[np.ndarray, np.ndarray], end: tuple[np.ndarray, np.ndarray], stated: pa.Array | None, faults: Faults
) -> pa.Array:
    known = (start[0] != NONE) & (end[0] != NONE)
    micros = (end[0] - start[0]) * DAY_US + np.maximum(end[1], 0) - np.maximum(start[1], 0)
    between = np.where(known, micros / 1e6 / 3600, np.nan)
    given = stated.to_numpy(zero_copy_only=False) if stated is not None else np.full(len(known), np.nan)
    timed = (start[1] != NONE) & (end[1] != NONE)
    slack = np.where(timed, _SLACK_H, _SLACK_WITHOUT_TIME_H)
    faults.add(
        (between < 0) & (np.isnan(given) | (between < -slack)),
        "ended_at",
        tr("it ends before it starts", "окончание раньше начала"),
    )
    faults.add(
        np.abs(between - given) > slack + _SLACK_SHARE * given,
        "duration_h",
        tr(
            "the duration does not agree with the start and the end; mend one, "
            'or set ended_at = "" under columns in railrel.toml',
            "продолжительность не сходится с началом и окончанием; "
            'исправьте их или задайте ended_at = "" в columns в railrel.toml',
        ),
    )
    if stated is not None:
        faults.add(timed & _in_other_unit(between, given), "duration_h", _other_unit_reason())
    return pa.array(np.where(np.isnan(given), between, given), from_pandas=True)


def _in_other_unit(between: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Short events that lie within the slack, yet differ from their ends just as one unit does from another."""
    rows = np.abs(between - given) > _ROUNDED_CLOCK_H
    longer, shorter = np.maximum(between[rows], given[rows]), np.minimum(between[rows], given[rows])
    rows[rows] = np.any([np.isclose(shorter * factor, longer, rtol=0.03) for factor in _UNIT_FACTORS], axis=0)
    return rows


def _other_unit_reason() -> str:
    return tr(
        "the duration does not agree with the start and the end, as if it were in another unit; check the heading",
        "продолжительность не сходится с началом и окончанием, как будто дана в другой единице; проверьте заголовок",
    )
