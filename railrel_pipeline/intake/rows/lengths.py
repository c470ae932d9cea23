"""How long an event lasted: from its start and its end, from its stated duration, or from the better of the two."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Source
from railrel_pipeline.cells.text import Reason
from railrel_pipeline.cells.timestamps import NONE
from railrel_pipeline.cells.zones import DAY_US
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.rows.ambiguities import Resolver
from railrel_pipeline.intake.rows.faults import Faults
from railrel_pipeline.intake.rows.moment import Moment
from railrel_pipeline.intake.rows.remarks import Remark, Remarks
from railrel_pipeline.schemas.inputs import LONGEST_H

_HOUR_US, _MINUTE_US = DAY_US // 24, DAY_US // 1440
_SLACK_H, _SLACK_WITHOUT_TIME_H, _SLACK_SHARE = 1.1, 25, 0.02
"""A duration may exceed its end by a change of clocks and by rounding; a date without a time may be a day out."""
_UNIT_FACTORS = (24, 60, 1000, 1440, 3600, 60_000, 86_400, 3_600_000)
_ROUNDED_CLOCK_H = 2 / 60
_EXACT_H = 1e-7
_ABSURD_DAYS = 5 * 365
"""An end further before its start than this is a placeholder, and no slip of the pen."""
_PLANNED_DAYS = 92
"""Work that must have a duration may end this far ahead, as planned."""
_TELLING_ROWS = 5
_END_FIELDS = ("ended_at", "end_date", "end_time")


@dataclass
class Lengths:
    """The work on one block."""

    source: Source
    layout: Layout
    today: int
    resolver: Resolver
    faults: Faults
    remarks: Remarks

    def of(self, start: Moment, end: Moment | None, stated: pa.Array | None) -> pa.Array:
        """In hours; empty where the event has no end, or its length is not known."""
        given = np.full(len(start.day), np.nan) if stated is None else stated.to_numpy(zero_copy_only=False)
        if end is None:
            hours = self._unless_ahead(start, given, given <= LONGEST_H)
            self._note_open(np.isnan(hours), "duration_h")
            return pa.array(hours, from_pandas=True)
        has_end = self._has_end(start, end)
        if not has_end.all():
            given = self._without_end(start, end, given, ~has_end)
            self._note_open(~has_end & np.isnan(given), "ended_at")
        between = np.where(has_end & start.known, _elapsed(start, end), np.nan)
        timed = (start.time != NONE) & (end.time != NONE)
        if (unstated := np.isnan(given) & ~np.isnan(between)).any():
            between[self._timeless(start, end, unstated)] = np.nan
        if stated is not None:
            self.remarks.add(has_end & ~np.isnan(given), "duration_h", Remark.END_AND_DURATION)
        slack = np.where(timed, _SLACK_H, _SLACK_WITHOUT_TIME_H)
        self.faults.add(
            (between < 0) & (np.isnan(given) | (between < -slack)),
            "ended_at",
            Reason("it ends before it starts", "окончание раньше начала"),
        )
        if (np.abs(between - given) > _EXACT_H).any():
            # Among times of day, a date alone is midnight.
            if not timed.all() and self._has_times(start, "started_at") and self._has_times(end, "ended_at"):
                timed = timed | (((start.time > 0) | (end.time > 0)) & (between >= 0))
            exact = np.where(timed & (between >= 0), between, np.nan)
            given = np.where(self._is_coarse(start, end, exact, given), between, given)
            self._compare(between, given, slack, timed)
        return pa.array(np.where(np.isnan(given), between, given), from_pandas=True)

    @property
    def _may_be_open(self) -> bool:
        return bool(self.source.schema.columns["duration_h"].nullable)

    def _has_end(self, start: Moment, end: Moment) -> np.ndarray:
        last = end.at_home() // DAY_US if end.zones else end.day
        absurd = end.known & start.known & (end.day + _ABSURD_DAYS < start.day)
        absurd |= self._lies_ahead(start, last, end.known)
        self.remarks.add(absurd | (end.placeholder & ~end.known), "ended_at", Remark.NO_END)
        return end.known & ~absurd

    def _note_open(self, rows: np.ndarray, name: str) -> None:
        if self._may_be_open:
            self.remarks.add(rows, name, Remark.OPEN)
        else:
            self.faults.add(rows, name, _must_end())

    def _lies_ahead(self, start: Moment, last: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Those of the rows that have begun, and whose last day is still to come."""
        if not self._may_be_open:
            last = last - _PLANNED_DAYS
        ahead = rows & start.known & (last > self.today)
        if not ahead.any():
            return ahead
        first = start.at_home() // DAY_US
        self.remarks.hold_until(ahead, np.where(first > self.today, first, last))
        return ahead & (first <= self.today)

    def _unless_ahead(self, start: Moment, given: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The stated durations, but for those of the rows that would end after today."""
        if not rows.any() or start.day.max() + np.nanmax(given) / 24 + 2 < self.today:
            return given
        last = (start.at_home() / DAY_US + np.where(rows, given, 0) / 24).astype(np.int64)
        ahead = self._lies_ahead(start, last, rows)
        self.remarks.add(ahead, "duration_h", Remark.NOT_OVER)
        return np.where(ahead, np.nan, given)

    def _without_end(self, start: Moment, end: Moment, given: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Beside no end, a system writes 0 or -1, the time to its placeholder, or the time so far."""
        placeholder = rows & (end.placeholder | end.known)
        said_open = rows & end.is_open & ~np.isnan(given)
        unreal = said_open | (rows & (given <= 0)) | (placeholder & (given > LONGEST_H))
        self.remarks.add(unreal & ~placeholder, "duration_h", Remark.NOT_OVER)
        given = np.where(unreal, np.nan, given)
        given = self._unless_ahead(start, given, rows & (given <= LONGEST_H))
        self.remarks.add(rows & (given > 0), "duration_h", Remark.ONLY_DURATION)
        return given

    def _has_times(self, moment: Moment, name: str) -> bool:
        return self.resolver.ever(f"{name} has times", moment.known & (moment.time != NONE))

    def _timeless(self, start: Moment, end: Moment, rows: np.ndarray) -> np.ndarray:
        """Those of the rows whose start and end say only on which days they fell."""
        time = self.source.field("time")
        # Deviations and planned work are commonly recorded by the day.
        if (time and time.blank is not None) or not (rows & ((start.time <= 0) | (end.time <= 0))).any():
            return np.zeros(len(rows), bool)
        in_order = rows & (end.day >= start.day)
        same_day = rows & (end.day == start.day)
        found = (end.time == NONE) & ((start.time == NONE) | same_day)
        at_midnight = {
            name: moment
            for name, moment in (("started_at", start), ("ended_at", end))
            if not self.resolver.ever(f"{name} is past midnight", moment.known & (moment.time > 0))
        }
        if at_midnight:
            self.resolver.one_file()
        # A written 00:00 may be true, until it puts an end at or before its start.
        is_untrue = "ended_at" in at_midnight and same_day.any() and rows.sum() > 1
        if is_untrue or not all(self._has_times(moment, name) for name, moment in at_midnight.items()):
            found = rows
        elif rows.sum() >= _TELLING_ROWS:
            for name in at_midnight:
                self.remarks.add(rows, name, Remark.ALL_AT_MIDNIGHT)
        self.remarks.add(found & in_order, "ended_at", Remark.NO_TIME)
        return found & in_order

    def _is_coarse(self, start: Moment, end: Moment, between: np.ndarray, given: np.ndarray) -> np.ndarray:
        """The durations that are only the time between start and end, worked out less exactly."""
        column = self.layout.columns.get("duration_h")
        unit = column.unit if column and not column.others else ""
        gap = np.abs(between - given)
        has_seconds = (start.written % _MINUTE_US > 0) | (end.written % _MINUTE_US > 0)
        slight = np.where(has_seconds, gap < 1 / 60, (gap <= 0.005 + _EXACT_H) & (unit in ("h", "d")))
        off = (gap > _EXACT_H) & ~slight
        if not (off & (gap > 1 / 60 + _EXACT_H)).any() and not (off.any() and unit in ("h", "d")):
            return slight & (gap > _EXACT_H)
        self.resolver.one_file()
        coarse = off & (gap < _step(given[~np.isnan(gap)], unit) - _EXACT_H)
        # 1 h 30 min written as 1.30.
        dotted = off & (np.abs(given // 1 + given % 1 * 100 / 60 - between) < 1 / 60) & (unit == "h")
        if 2 * dotted.sum() > off.sum():
            coarse |= dotted
        # The difference of two clock readings, where the clock was changed between them.
        by_clock = off & (np.abs((end.at_home() - start.at_home()) / _HOUR_US - given) < 1 / 60)
        if by_clock.any():
            coarse |= by_clock & _is_certain(start) & _is_certain(end)
        self.remarks.add(coarse & (gap > _ROUNDED_CLOCK_H), "duration_h", Remark.COARSE)
        return coarse | (slight & (gap > _EXACT_H))

    def _compare(self, between: np.ndarray, given: np.ndarray, slack: np.ndarray, timed: np.ndarray) -> None:
        """A duration may be shorter than the event, as the net time of repair is. Whole days short is a slip."""
        gap = between - given
        far = np.abs(gap) > slack + _SLACK_SHARE * given
        whole_days = np.abs((gap + 12) % 24 - 12) <= _ROUNDED_CLOCK_H
        self.faults.add((timed | far) & _in_other_unit(between, given), "duration_h", _other_unit_reason())
        self.faults.add(far & ((gap < 0) | whole_days | (given == 0)), "duration_h", self._disagreement())
        self.remarks.add(np.where(timed, np.abs(gap) > _ROUNDED_CLOCK_H, far), "duration_h", Remark.DIFFERS)

    def _disagreement(self) -> Reason:
        keys = ", ".join(f'{name} = ""' for name in _END_FIELDS if name in self.layout.columns)
        return Reason(
            "the duration does not agree with the start and the end; mend one, "
            f"or set {keys} under columns in railrel.toml",
            "продолжительность не сходится с началом и окончанием; "
            f"исправьте их или задайте {keys} в columns в railrel.toml",
        )


def _elapsed(start: Moment, end: Moment) -> np.ndarray:
    """In hours, whatever the clocks did meanwhile."""
    first = start.instants()
    micros = end.instants() - first
    if (micros < 0).any():
        # When the clocks go back, an end may lie in the second pass of the hour.
        micros = np.where(micros < 0, end.instants(later=True) - first, micros)
    return micros / 1e6 / 3600


def _is_certain(moment: Moment) -> np.ndarray:
    return moment.instants() == moment.instants(later=True)


def _step(given: np.ndarray, unit: str) -> float:
    """To how many hours a column has been rounded, or 0. In smaller units, a few whole hours prove nothing."""
    steps = {"d": (24, 2.4, 0.24), "h": (1, 0.1, 0.01)}.get(unit, (1,) if len(given) >= _TELLING_ROWS else ())
    return next((step for step in steps if np.allclose(given / step, np.round(given / step), rtol=0)), 0)


def _in_other_unit(between: np.ndarray, given: np.ndarray) -> np.ndarray:
    """The durations that differ from their ends just as one unit does from another."""
    rows = np.abs(between - given) > _ROUNDED_CLOCK_H
    longer, shorter = np.maximum(between[rows], given[rows]), np.minimum(between[rows], given[rows])
    rows[rows] = np.any([np.isclose(shorter * factor, longer, rtol=0.03) for factor in _UNIT_FACTORS], axis=0)
    return rows


def _must_end() -> Reason:
    return Reason(
        "the row has no duration, and no end that has come; fill one in",
        "в строке нет ни продолжительности, ни уже наступившего окончания; укажите одно из них",
    )


def _other_unit_reason() -> Reason:
    return Reason(
        "the duration does not agree with the start and the end, as if it were in another unit; check the heading",
        "продолжительность не сходится с началом и окончанием, как будто дана в другой единице; проверьте заголовок",
    )
