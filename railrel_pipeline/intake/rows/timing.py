"""The start, end and duration of a row, from whichever of their columns a file has."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from railrel_pipeline.catalog.spec import Columns, Field, Source
from railrel_pipeline.cells.text import Reason
from railrel_pipeline.cells.timestamps import NO_ZONE, NONE, TOO_EARLY, DateTimes, Zones, day_number, fault_reason
from railrel_pipeline.cells.zones import DAY_US, Zone, zone_named
from railrel_pipeline.intake.formats.grid import Block
from railrel_pipeline.intake.layout.columns import Layout
from railrel_pipeline.intake.rows.ambiguities import Resolver
from railrel_pipeline.intake.rows.faults import Faults, empty_reason, is_null
from railrel_pipeline.intake.rows.lengths import Lengths
from railrel_pipeline.intake.rows.moment import Moment
from railrel_pipeline.intake.rows.moment_cells import CUT_ZERO_DAYS, NEVER, zones_of_rows
from railrel_pipeline.intake.rows.remarks import Remark, Remarks
from railrel_pipeline.schemas.base import sql_types


@dataclass(frozen=True)
class Clocks:
    home: Zone
    """The project's zone."""
    source: Zone | None
    """That of the source's times, where they carry none."""
    today: int

    @classmethod
    def of(cls, project: str, source: str | None, today: date | None) -> "Clocks":
        today = today or datetime.now(ZoneInfo(project)).date()
        return cls(Zone(project), zone_named(source or ""), day_number(today.year, today.month, today.day))


@dataclass
class Timing:
    """The work on one block."""

    source: Source
    clocks: Clocks
    block: Block
    layout: Layout
    resolver: Resolver
    faults: Faults
    remarks: Remarks

    def fill(self, date_times: dict[str, DateTimes], columns: Columns) -> np.ndarray:
        """Add the moments and the duration to `columns`. Returns the rows that have a sound start."""
        types = sql_types(self.source.schema)
        moments: dict[str, Moment] = {}
        for field in self.source.fields:
            own = [one for one in self.source.fields if field.name in (one.name, one.part_of)]
            parts = [(one, date_times[one.name]) for one in own if one.name in date_times]
            if field.part_of or not parts:
                continue
            moment = moments[field.name] = self._joined(parts, moments.get("started_at"), columns)
            is_day = types.get(field.name) == "DATE"
            self._add_zones(moment, [one.name for one, _ in parts], is_day=is_day)
            if is_day:
                self._remark_on_days(field, parts[0][1])
                days = (moment.at_home() // DAY_US if moment.zones else moment.day).astype(np.int32)
                columns[field.name] = pa.array(days, pa.date32(), mask=~moment.known)
            elif field.name in types:
                columns[field.name] = pa.array(moment.at_home(), pa.timestamp("us"), mask=~moment.known)
        if "started_at" not in moments:
            return np.zeros(len(self.block), bool)
        if self.source.field("ended_at") and ("ended_at" in moments or "duration_h" in columns):
            lengths = Lengths(self.source, self.layout, self.clocks.today, self.resolver, self.faults, self.remarks)
            columns["duration_h"] = lengths.of(
                moments["started_at"], moments.get("ended_at"), columns.get("duration_h")
            )
        return moments["started_at"].known

    def _joined(self, parts: list[tuple[Field, DateTimes]], start: Moment | None, columns: Columns) -> Moment:
        """The day from the first part that has one; the time from the column of times, unless a whole moment has it."""
        first = parts[0][0]
        only_end_time = first.name == "end_time" and start is not None
        moment = self._sound(*parts[0], start.day if start and only_end_time else None)
        whole = moment.known & (moment.time > 0) & (not first.part_of) if len(parts) > 1 else moment.known
        for one, read in parts[1:]:
            is_time = one.name.endswith("time")
            part = self._sound(one, read, moment.day if is_time else None)
            if is_time:
                if one.blank is None:
                    self.faults.add(moment.known & (moment.time == NONE) & read.is_empty, one.name, empty_reason())
                takes_time = (part.time != NONE) & ~whole
                takes_day = part.known & ~whole
                self.remarks.add(takes_day & moment.known & (part.day != moment.day), one.name, Remark.TWO_DATES)
                if moment.zones:
                    # A date may be written as the instant of its local midnight.
                    moved = takes_time & moment.known & (moment.time > 0)
                    moment.day = np.where(moved, moment.at_home() // DAY_US, moment.day)
            else:
                takes_day = ~moment.known
                takes_time = takes_day & (moment.time == NONE)
            moment.day = np.where(takes_day, part.day, moment.day)
            moment.time = np.where(takes_time, part.time, moment.time)
            kept = [(zone, rows & ~takes_time) for zone, rows in moment.zones]
            moment.zones = kept + [(zone, rows & takes_time) for zone, rows in part.zones]
            moment.is_open, moment.placeholder = moment.is_open | part.is_open, moment.placeholder | part.placeholder
        undated = ~moment.known & (moment.time != NONE) & ~moment.is_open & ~moment.placeholder
        if first.closes and "duration_h" in columns:
            undated &= is_null(columns["duration_h"])
        if not start or not only_end_time:
            self.faults.add(
                undated & (moment.time > 0), first.name, Reason("a time without a date", "указано время без даты")
            )
        elif "end_time" in self.layout.columns and not self.layout.columns["end_time"].sure:
            self.faults.add(undated, "end_time", _end_or_length())
        else:
            moment.day = np.where(undated, start.day, moment.day)
        return moment

    def _sound(self, one: Field, read: DateTimes, days: np.ndarray | None) -> Moment:
        """One column without what is at fault in it. `days` are those to which a column of times belongs."""
        day, time, fault, placeholder = read.day, read.time, read.fault, read.placeholder
        if days is not None and (day != NONE).any():
            filler = self._fillers(read, days)
            day, time = np.where(filler, NONE, day), np.where(filler, np.maximum(time, 0), time)
            fault = np.where(filler, 0, fault)
            # With no column of dates, the zero date at midnight is all that says that there is no end.
            is_alone = one.closes and not {"end_date", "ended_at"} & self.layout.columns.keys()
            placeholder = np.where(filler, is_alone & (time == 0), placeholder)
        if fault.any() and not one.descriptive:
            self.faults.add_coded(fault, one.name, {int(code): fault_reason(code) for code in np.unique(fault) if code})
        if fault.any() or placeholder.any():
            day = np.where((fault > 0) | placeholder, NONE, day)
        return Moment(day, time, self.clocks.home, read.zones, read.is_open, placeholder)

    def _fillers(self, read: DateTimes, days: np.ndarray) -> np.ndarray:
        """The times whose date means nothing: a program's day zero, or the day of the export."""
        dated = read.day != NONE
        filler = dated & ((read.fault == TOO_EARLY) | (read.day <= max(CUT_ZERO_DAYS))) & (read.day != days)
        both = dated & ~filler & (days != NONE) & (read.fault == 0) & ~read.placeholder
        if (both & (read.day != days)).any():
            self.resolver.one_file()
            if np.ptp(read.day[both]) == 0 < np.ptp(days[both]):
                return filler | (read.day == read.day[both][0])
            filler[both] = np.abs(read.day[both] - days[both]) > 366
        return filler

    def _add_zones(self, moment: Moment, names: list[str], *, is_day: bool) -> None:
        """A cell's own zone holds; then that of its row, its heading and its source."""
        columns = [self.layout.columns[name] for name in reversed(names) if name in self.layout.columns]
        heading = next((column.zone for column in columns if column.zone), None)
        zone_at = next((column.zone_at for column in columns if column.zone_at is not None), None)
        if not heading and not self.clocks.source and zone_at is None:
            return
        timed = moment.known & (moment.time > 0 if is_day else moment.time != NONE)
        # A date alone is a day, in any zone; but among times it is midnight, as Excel and Access write that.
        if not is_day and (moment.known & ~timed).any() and self.resolver.ever(f"{names[0]} has times", timed):
            timed = moment.known
        zones: Zones = []
        if zone_at is not None:
            zones, unknown = zones_of_rows(self.block.columns[zone_at], self.block.encoding)
            self.faults.add(unknown & timed, names[0], fault_reason(NO_ZONE))
        moment.zones = [(zone, rows & timed) for zone, rows in zones] + moment.zones
        if zone := heading or self.clocks.source:
            rest = timed & ~np.any([rows for _, rows in moment.zones], axis=0)
            moment.zones.append((zone, rest))
            if not heading:
                self.remarks.add(rest, names[0], Remark.SOURCE_ZONE)

    def _remark_on_days(self, one: Field, read: DateTimes) -> None:
        # 31.12.9999 can mislead nobody.
        self.remarks.add(read.placeholder & (read.day != NONE) & (read.day < NEVER), one.name, Remark.NO_DATE)
        if not one.closes:
            ahead = read.short_year & (read.day > self.clocks.today)
            self.remarks.add(ahead, one.name, Remark.CENTURY)
            self.remarks.hold_until(ahead, read.day)


def _end_or_length() -> Reason:
    return Reason(
        "this may be a time of day or a duration; map the column to end_time or duration in railrel.toml",
        "это может быть и время суток, и продолжительность; задайте столбец как end_time или duration в railrel.toml",
    )
