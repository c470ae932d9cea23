"""Columns that say how another is to be read: AM or PM, the time zone, and the unit of a duration."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from railrel_pipeline.cells.text import shown
from railrel_pipeline.cells.timestamp_forms import half_of_day
from railrel_pipeline.cells.zones import UTC, Zone, zone_in_heading, zone_named
from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.layout.columns import Column, Layout
from railrel_pipeline.intake.layout.headings import HeaderFinder
from railrel_pipeline.intake.layout.sample import NUMBER, Sample
from railrel_pipeline.intake.layout.vocabulary import bare_unit

_START, _END = ("time", "started_at", "date"), ("end_time", "ended_at", "end_date")
"""The fields of a moment; the first that a file has holds its time."""
_OF_ZONE = re.compile(r"time[ _]?zone|(?<![a-z])tz|tzone|часов\w+ (пояс|зон)|^пояс|(utc|gmt)[ _]offset", re.I)
_MAY_BE_OF_ZONE = re.compile(r"zone|offset|utc|gmt|зона|пояс|смещение|^$", re.I)
_PLAIN_ZONE = re.compile(r"utc|gmt|\w+/", re.I)
"""МСК is also a railway, and +3 may be anything."""
_OF_HALF = re.compile(r"am.?pm|дп.?пп|meridi|^$", re.I)
_OF_UNIT = re.compile(r"unit|uom|measure|^ед\b|единиц|^еи$|^$", re.I)
_OF_END = re.compile(r"(?<![a-z])end|finish|оконч|конец|конца|устран", re.I)
_LOCAL = re.compile(r"местн|local", re.I)
_PAST_NOON = re.compile(r"(?<![\d:])(1[3-9]|2[0-3]):\d\d")
_GLANCE_ROWS = 10


def with_qualifiers(finder: HeaderFinder, layout: Layout, sample: Sample, notes: list[str]) -> Layout:
    """Warnings of what cannot be settled go to `notes`."""
    read = layout.read_indexes
    unread = {at: text for at, text in enumerate(layout.headings) if at not in read and not finder.is_unread(text)}
    search = _Search(finder, sample, dict(layout.columns), unread, notes)
    search.assume_utc_of_int96()
    if unread:
        search.add_units()
    if unread and search.moments:
        search.add_halves()
        search.add_zones()
    search.share_zone()
    search.note_zone_in_title(sample.sheet.head[: layout.first_row + layout.height])
    return replace(layout, columns=search.columns)


@dataclass
class _Search:
    finder: HeaderFinder
    sample: Sample
    columns: dict[str, Column]
    unread: dict[int, str]
    notes: list[str]

    @property
    def moments(self) -> list[str]:
        """The fields that hold the time of the start and of the end."""
        firsts = (next((name for name in names if name in self.columns), None) for names in (_START, _END))
        return [name for name in firsts if name] if self.finder.source.field("started_at") else []

    def assume_utc_of_int96(self) -> None:
        for name, column in self.columns.items():
            field = self.finder.source.field(name)
            is_old = column.index in self.sample.sheet.int96 and field and field.kind == "moment"
            if is_old and not column.zone and not self.finder.settings.timezone:
                self.columns[name] = replace(column, zone=UTC)
                self.notes.append(_int96(self.finder.source.name))

    def _headed_zone(self, name: str) -> Zone | None:
        """That which a heading of this field's moment gives."""
        own = (self.columns[one].zone for one in (_START if name in _START else _END) if one in self.columns)
        return next(filter(None, own), None)

    def note_zone_in_title(self, above: Sequence[Sequence[str]]) -> None:
        """A title's zone may be only that of the time at which the report was made, so it is not applied."""
        columns = [self.columns[name] for name in self.moments]
        if not columns or self.finder.settings.timezone or any(one.zone or one.zone_at is not None for one in columns):
            return
        zones = (zone_in_heading(cell) for row in above[:-1] for cell in row if isinstance(cell, str))
        if zone := next((zone for zone in zones if zone and str(zone) != self.finder.project_zone), None):
            self.notes.append(_zone_of_title(zone, self.finder.source.name))

    def share_zone(self) -> None:
        """A zone that only the start's heading names is that of the end too, and the other way round."""
        zone = next(filter(None, map(self._headed_zone, self.moments)), None)
        for name in self.moments if zone else ():
            column = self.columns[name]
            if not self._headed_zone(name) and column.zone_at is None and not _LOCAL.search(column.heading):
                self.columns[name] = replace(column, zone=zone)

    def add_halves(self) -> None:
        halves = [index for index in self._holding(half_of_day) if self._is_of_halves(index)]
        moments = [name for name in self.moments if not self._shows_half(name)] if halves else []
        pairs = self._paired(halves, moments)
        for name, index in pairs.items():
            self.columns[name] = replace(self.columns[name], half_at=index)
        self.notes += [_without_half(self.columns[name].heading) for name in moments if name not in pairs]

    def _shows_half(self, name: str) -> bool:
        """Whether a column needs no other to tell morning from evening."""
        cells = [cell for index in self.columns[name].indexes for cell in self.sample.cells(index)]
        return any(_PAST_NOON.search(cell) or half_of_day(cell[-2:]) for cell in cells)

    def _is_of_halves(self, index: int) -> bool:
        """PM alone also stands for preventive maintenance."""
        seen = {half_of_day(cell) for cell in self.sample.cells(index) if cell}
        follows = any(self.columns[name].indexes[-1] == index - 1 for name in self.moments)
        return bool(_OF_HALF.search(self.unread[index])) or "am" in seen or (follows and seen == {"pm"})

    def add_zones(self) -> None:
        zones = [
            index
            for index in self._holding(zone_named)
            if _OF_ZONE.search(self.unread[index])
            or _MAY_BE_OF_ZONE.search(self.unread[index])
            or self.sample.holds(index, _PLAIN_ZONE.match)
        ]
        pairs = dict.fromkeys(self.moments, zones[0]) if len(zones) == 1 else self._paired(zones, self.moments)
        # A heading that names its own zone leaves the column of zones to describe something else.
        headed = any(map(self._headed_zone, self.moments))
        for name, index in pairs.items():
            if not self._headed_zone(name):
                self.columns[name] = replace(self.columns[name], zone_at=index)
        for index, heading in self.unread.items():
            is_missed = not headed and not self.finder.settings.timezone and index not in pairs.values()
            if is_missed and (index in zones or _OF_ZONE.search(heading)) and any(self.sample.cells(index)):
                self.notes.append(_zones_not_read(heading, self.finder.source.name))

    def add_units(self) -> None:
        kinds = {one.name: one.kind for one in self.finder.source.fields}
        names = [name for name, column in self.columns.items() if kinds[name] == "duration" and not column.others]
        for index in self._holding(bare_unit) if names else ():
            # A lone м or s may as well be metres or south.
            if not any(len(cell) > 1 or bare_unit(cell) == "h" for cell in self.sample.cells(index)):
                continue
            name, heading = self._nearest(index, names), self.unread[index]
            column = self.columns[name]
            of_another = index - 1 in self.unread and self.sample.holds(index - 1, NUMBER.fullmatch)
            if not column.others and not of_another and (_OF_UNIT.search(heading) or not column.unit):
                self.columns[name] = replace(column, others=(index,), joined_as="text")
            elif any(bare_unit(cell) not in ("", column.unit) for cell in self.sample.cells(index)):
                self.notes.append(_units_not_read(heading, column.heading, self.finder.source.name))

    def _holding(self, test: Callable[[str], object]) -> list[int]:
        rows = self.sample.written[:_GLANCE_ROWS]
        likely = (at for at in self.unread if any(test(shown(row[at]).strip()) for row in rows if at < len(row)))
        return [index for index in likely if self.sample.holds(index, test)]

    def _nearest(self, index: int, names: list[str]) -> str:
        """The field that stands last before a column, or else first after it."""
        return min(names, key=lambda name: (self.columns[name].index > index, abs(self.columns[name].index - index)))

    def _paired(self, indexes: list[int], names: list[str]) -> dict[str, int]:
        if len(indexes) == len(names) == 2:
            ends = [index for index in indexes if _OF_END.search(self.unread[index])]
            if len(ends) == 1:
                return dict(zip(names, sorted(indexes, key=ends.__contains__), strict=True))
            return dict(zip(sorted(names, key=lambda name: self.columns[name].index), indexes, strict=True))
        return {self._nearest(index, names): index for index in reversed(indexes)} if names else {}


def _int96(source: str) -> str:
    return tr(
        "its times are stored as INT96, which does not give their zone, and are read as UTC, as Spark and Hive write "
        f"them; set timezone under [sources.{source}] in railrel.toml to confirm or change this",
        "время хранится в формате INT96, где пояс не указан, и прочитано как UTC, как его пишут Spark и Hive; чтобы "
        f"подтвердить или изменить это, задайте timezone в разделе [sources.{source}] в railrel.toml",
    )


def _without_half(heading: str) -> str:
    return tr(
        f"the file has a column of AM and PM, but none for '{heading}', whose times are read on a clock of 24 hours",
        f"в файле есть столбец с AM и PM, но не для столбца «{heading}»: его время прочитано по 24-часовой шкале",
    )


def _zone_of_title(zone: Zone, source: str) -> str:
    return tr(
        f"its title names the time zone {zone}, but its times are read on the project's clock; set timezone under "
        f"[sources.{source}] in railrel.toml to confirm or change this",
        f"в заголовке отчёта указан часовой пояс {zone}, а время прочитано по часам проекта; чтобы подтвердить или "
        f"изменить это, задайте timezone в разделе [sources.{source}] в railrel.toml",
    )


def _zones_not_read(heading: str, source: str) -> str:
    return tr(
        f"the time zones in the column '{heading}' are not read; write them like UTC+5 or Asia/Omsk, or set timezone "
        f"under [sources.{source}] in railrel.toml",
        f"часовые пояса в столбце «{heading}» не прочитаны; запишите их в виде UTC+5 или Asia/Omsk либо задайте "
        f"timezone в разделе [sources.{source}] в railrel.toml",
    )


def _units_not_read(heading: str, duration: str, source: str) -> str:
    return tr(
        f"the units in the column '{heading}' are not read; if they belong to '{duration}', put them in the next "
        f"column, and if not, list their heading under unread in [sources.{source}] in railrel.toml",
        f"единицы в столбце «{heading}» не прочитаны; если они относятся к столбцу «{duration}», поставьте их сразу за "
        f"ним, а если нет, укажите их заголовок в unread в разделе [sources.{source}] в railrel.toml",
    )
