"""Times as databases export them: forms, zones, clock changes, ends that are none, and durations beside ends."""

from datetime import date, datetime

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.reader import Reader
from tests.helpers.file_forms import as_parquet, values

START = datetime(2017, 4, 13, 9, 35)
TODAY = date(2020, 6, 1)


class Read:
    """Files of the given columns, to which an object and a category are added."""

    def __init__(self, folder, header, *files, zone="Europe/Moscow", source="asu_sh2", parquet=False, **settings):
        more = ("object;category;", "МГА;1;")
        if source == "objects":
            more = ("object;line_class;regulation_repair_h;train_pairs;", "МГА;1;2;30;")
        paths = {f"{number}.csv": folder / f"{number}.csv" for number in range(len(files))}
        for path, lines in zip(paths.values(), files, strict=True):
            rows = [more[0] + header, *(more[1] + line for line in ([lines] if isinstance(lines, str) else lines))]
            path.write_bytes(as_parquet([row.split(";") for row in rows]) if parquet else "\n".join(rows).encode())
        reader = Reader(all_sources()[source], SourceSettings(**settings), None, zone, TODAY)
        self.rows = reader.whole(reader.read(paths.items())).sort_by([("file", "ascending"), ("row", "ascending")])
        self.report = reader.reports["0.csv"]
        self.rejected = self.report.rejected
        self.said = " | ".join([*self.report.notes, *self.rejected["reason"].to_pylist()])

    @property
    def minutes(self):
        return [hours and round(hours * 60, 6) for hours in self.rows["duration_h"].to_pylist()]

    def says(self, text):
        return text in self.said if text else not self.said


FORMS = [
    *("1492065300", "1492065300000", "1492065300000000", "1492065300000000000", "1492065300.0"),
    *("/Date(1492065300000)/", "2017-04-13-09.35.00.000000", "2017-04-13-09.35.00", "13APR2017:09:35:00"),
    *("Thu Apr 13 09:35:00 MSK 2017", "Thu Apr 13 11:35:00 YEKT 2017", "Thu Apr 13 09:35:00 2017"),
    *("Thu Apr 13 10:35:00 GMT+04:00 2017", "Thu, 13 Apr 2017 06:35:00 GMT", "13/Apr/2017:09:35:00 +0300"),
    *("Thu Apr 13 2017 11:35:00 GMT+0500 (Екатеринбург, стандартное время)", "2017-04-13 09:35:00 +0300 MSK"),
    *("Apr 13, 2017, 9:35:00\u202fAM", "Apr 13 2017  9:35:00:000AM", "Thursday, April 13, 2017 9:35 AM"),
    *("2017-04-13T12:35+06:00[Asia/Omsk]", "13-APR-17 12.35.00.000000 PM ASIA/OMSK", "13.04.2017 9:35 ДП"),
    *("13.04.2017 09:35 GMT+3", "13.04.2017 12:05 UTC+5:30", "13.04.2017 11:35 МСК+2", "13.04.2017 09:35 (МСК)"),
    *("13.04.2017 03:35 GMT-3", "13.04.2017 09:35 Etc/GMT-3", "13.04.2017 08:35 CEST", "2017-04-13 07:35+01"),
    *("20170413 093500", "20170413T063500Z", "201704130935", "20170413093500", "13.04.2017 0935"),
]


def test_timestamps_of_databases_and_languages(tmp_path):
    read = Read(tmp_path, "started_at;duration_h", [f"{cell};1" for cell in FORMS])
    assert dict(zip(FORMS, values(read, "started_at"), strict=True)) == dict.fromkeys(FORMS, START)


@pytest.mark.parametrize(
    ("header", "line", "settings"),
    [
        ("started_at", "13.04.2017 06:35", {"timezone": "UTC"}),
        ("started_at", "13.04.2017 11:35", {"timezone": "Asia/Yekaterinburg"}),
        ("started_at", "13.04.2017 09:35+03", {"timezone": "UTC"}),
        ("started_at", "13.04.2017 07:35 МСК", {"zone": "Asia/Yekaterinburg"}),
        ("Начало (МСК)", "13.04.2017 07:35", {"zone": "Asia/Yekaterinburg", "timezone": "UTC"}),
        ("Дата;Время начала (московское)", "13.04.2017;02:35", {"zone": "Asia/Vladivostok"}),
        ("Начало по московскому времени", "13.04.2017 02:35", {"zone": "Asia/Vladivostok"}),
        ("Start (YEKT)", "13.04.2017 11:35", {}),
        ("date;time", "13.04.2017;00.01.1900 9:35", {}),
        ("start_utc", "13.04.2017 06:35", {}),
        ("Start (UTC+5)", "13.04.2017 11:35", {}),
        ("Start;Start (UTC)", "13.04.2017 09:35;13.04.2017 06:35", {"unread": ["Start (UTC)"]}),
        ("date;time", "12.04.2017;23:35:00-07", {}),
        ("date;time", "2017-04-12T21:00:00Z;09:35", {}),
        ("date;time;Часовой пояс", "13.04.2017;11:35;МСК+2", {}),
        ("tz;started_at", "(UTC+05:00) Екатеринбург;13.04.2017 11:35", {"parquet": True}),
        ("started_at;offset", "13.04.2017 11:35;+05:00", {"timezone": "UTC"}),
        ("started_at;Дорога", "13.04.2017 09:35;МСК", {"zone": "Asia/Omsk"}),
        ("date;time;x;AM/PM", "13.04.2017;9:35;x;a.m.", {"parquet": True}),
        ("date;time;AM/PM;tz", "12.04.2017;11:35;PM;-07:00", {}),
        ("date;time;x;Work type", "13.04.2017;9:35;x;PM", {}),
        ("date;time", "13.04.2017;12/30/1899 9:35:00 AM", {}),
        ("date;time", "13.04.2017;1970-01-01T06:35:00Z", {}),
        ("date;time", "13.04.2017;01.06.2020 09:35", {}),
        ("date;time", "13.04.2017;093500", {}),
        ("date;time", "13.04.2017;935", {}),
    ],
)
def test_a_start_with_its_zone_and_its_half_of_the_day(tmp_path, header, line, settings):
    read = Read(tmp_path, f"duration_h;{header}", f"1;{line}", **settings)
    assert (values(read, "started_at"), read.said) == ([START], "")


@pytest.mark.parametrize(
    ("header", "lines", "cause"),
    [
        ("started_at", ["13.04.2017 09:35 CST"], "zone is not known"),
        ("started_at", ["13.04.2017 09:35 Asia/Nowhere"], "zone is not known"),
        ("started_at", ["1704130935"], "more than one way"),
        ("started_at", ["31.12.9999"], "too far ahead"),
        ("date;time", ["13.04.2017;09:00-10:00"], "not a date"),
        ("date;time", ["13.04.2017;34500", "13.04.2017;84600"], "more than one way"),
        ("date;time", ["13.04.2017;575", "13.04.2017;1410"], "more than one way"),
        ("date;time", ["13.04.2017;9", "13.04.2017;23"], "more than one way"),
        ("date;time", [";12/30/99 09:35:00"], "without a date"),
    ],
)
def test_a_doubtful_start_is_rejected(tmp_path, header, lines, cause):
    read = Read(tmp_path, f"duration_h;{header}", [f"1;{line}" for line in lines])
    assert not len(read.rows) and read.says(cause)


@pytest.mark.parametrize(
    ("header", "line", "warning"),
    [
        ("started_at;duration_h;Часовой пояс", "13.04.2017 09:35;1;2", "zones in the column 'Часовой пояс' are not"),
        ("started_at;duration_h;Затраты;Ед.", "13.04.2017 09:35;1;5;мин", "units in the column 'Ед.' are not"),
        ("date;time;AM/PM;end_time", "13.04.2017;9:35;AM;10:35", "none for 'end_time'"),
        ("date;time;duration_h", "14.04.2017;13.04.2017 09:35;1", "a date of its own"),
    ],
)
def test_what_cannot_be_settled_is_said(tmp_path, header, line, warning):
    read = Read(tmp_path, header, line)
    assert values(read, "started_at", "duration_h") == [(START, 1)] and read.says(warning)


def test_the_day_of_the_export_in_a_column_of_times(tmp_path):
    read = Read(tmp_path, "date;time;duration_h", ["13.04.2017;01.05.2017 09:35;1", "20.04.2017;01.05.2017 10:00;1"])
    assert (values(read, "started_at"), read.said) == ([START, datetime(2017, 4, 20, 10)], "")


def test_a_date_alone_is_moved_only_among_times(tmp_path):
    read = Read(tmp_path, "started_at;duration_h", ["13.04.2017;1", "13.04.2017 06:35;1"], "13.04.2017;1", timezone="Z")
    assert read.rows["started_at"].to_pylist() == [datetime(2017, 4, 13, 3), START, datetime(2017, 4, 13)]


def test_old_timestamps_of_parquet_take_the_zone_of_their_source(tmp_path):
    table = pa.table({"object": ["МГА"], "category": [1], "started_at": [START], "ended_at": [datetime(9999, 12, 31)]})
    pq.write_table(table, tmp_path / "a.parquet", use_deprecated_int96_timestamps=True)
    reader = Reader(all_sources()["asu_sh2"], SourceSettings(timezone="МСК"))
    [row] = reader.whole(reader.read([("a", tmp_path / "a.parquet")])).to_pylist()
    assert (row["started_at"], row["duration_h"]) == (START, None)
    assert "INT96" not in str(reader.reports["a"].notes)


@pytest.mark.parametrize(
    ("line", "minutes", "said"),
    [
        ("26.03.2017 01:45;26.03.2017 03:15;", 30, ""),
        ("26.03.2017 01:45;26.03.2017 03:15;30", 30, ""),
        ("26.03.2017 01:45;26.03.2017 03:15;90", 30, "less exact"),
        ("29.10.2017 01:30;29.10.2017 03:30;", 180, ""),
        ("29.10.2017 02:50;29.10.2017 02:10;", 20, ""),
        ("29.10.2017 02:30;29.10.2017 03:30;60", 60, "differs"),
        ("2017-10-29 02:50+02;2017-10-29 02:10+01;20", 20, ""),
    ],
)
def test_a_change_of_clocks(tmp_path, line, minutes, said):
    read = Read(tmp_path, "started_at;ended_at;duration_min", line, zone="Europe/Amsterdam")
    assert read.minutes == [minutes] and read.says(said)


@pytest.mark.parametrize(
    ("header", "line", "minutes", "said"),
    [
        *[
            ("ended_at", end, None, "read as no end")
            for end in (
                *("01.01.00", "30.12.99 0:00", "01.01.01", "00.00.00", "00000000", "99991231", "99.99.9999", "-1"),
                *("-infinity", "2147483647", "253402300799", "253402300799000", "-2208988800", "02.06.2020 00:00"),
                *("9999-12-31T23:59:59Z", "0001-01-01T00:00:00+03:00", "31.12.4712", "01.01.1980", "2958465"),
            )
        ],
        *[("ended_at", end, None, "") for end in ("0", "в работе", "Не устранена", "unresolved", "<NULL>")],
        ("ended_at;duration_min", ";0", None, "not used"),
        ("ended_at;duration_min", "0;0", None, "not used"),
        ("ended_at;duration_min", "не устранён;300", None, "not used"),
        ("ended_at;duration_min", "01.01.1900;-61685855", None, "read as no end"),
        ("ended_at;duration_h", "01.01.2030;111494", None, "read as no end"),
        ("ended_at;duration_h", "31.12.9999;69974990", None, "read as no end"),
        ("ended_at;duration_min", "01.01.1900;45", 45, "read as no end"),
        ("ended_at;duration_min", "13.04.2017 09:35;0", 0, ""),
        ("ended_at;duration_min", ";45", 45, "has no end, and is read as over"),
        ("duration_h", "99999", None, "not used"),
        ("duration_h", "0", 0, ""),
        ("duration_h", "не устранён", None, ""),
        ("ended_at;duration_min", ";-1", None, "not used"),
        ("ended_at", "00.01.1900 0:00", None, "read as no end"),
        ("end_date;end_time", "00.00.0000;24:00:00", None, "read as no end"),
        ("end_date;end_time", "01.01.0001;01.01.0001 0:00:00", None, "read as no end"),
        ("end_date;end_time", "не устранён;", None, ""),
        ("end_date;end_time", "13.04.2017;30.12.1899 10:20", 45, ""),
        ("end_date;end_time", "14.04.2017;30.12.1899", 865, ""),
        ("end_time", "30.12.1899 10:20", 45, ""),
        ("end_time", "30.12.1899 0:00", None, "read as no end"),
        ("ended_at", "13.04.2017", None, "no time of day"),
    ],
)
def test_an_end_that_is_none(tmp_path, header, line, minutes, said):
    sound = {"ended_at": "13.04.2017 10:35", "end_date": "13.04.2017", "end_time": "10:35", "duration_min": "60"}
    other = ";".join(sound.get(name, "1") for name in header.split(";"))
    read = Read(tmp_path, f"started_at;{header}", [f"13.04.2017 09:35;{cells}" for cells in (line, other)])
    assert read.minutes == [minutes, 60] and read.says(said)


def test_a_file_knows_the_day_on_which_its_reading_changes(tmp_path):
    lines = ["01.06.2020 09:00;01.06.2020 23:00", "01.06.2020 09:00;01.01.2030 00:10"]
    read = Read(tmp_path, "started_at;ended_at", [*lines, "05.06.2020 09:00;07.06.2020 09:00"])
    assert (read.minutes, read.report.stale_on) == ([14 * 60, None, 48 * 60], date(2020, 6, 5))


ENDS = ["13.04.2017 10:20", "13.04.2017 11:05", "14.04.2017 16:05", "13.04.2017 09:36"]
BETWEEN = [45, 90, 1830, 1]


@pytest.mark.parametrize(
    ("heading", "stated", "minutes", "said"),
    [
        ("duration_h", [1, 2, 31, 1], BETWEEN, "less exact"),
        ("duration_h", [0.8, 1.5, 30.5, 0], BETWEEN, "less exact"),
        ("duration_h", [0.75, 1.5, 30.5, 0.02], BETWEEN, ""),
        ("duration_d", [0, 0, 1, 0], BETWEEN, "less exact"),
        ("duration_s", [2710, 5390, 109800, 65], [2710 / 60, 5390 / 60, 1830, 65 / 60], ""),
        ("duration_min", [30, 60, 200, 1], [30, 60, 200, 1], "differs"),
        ("duration_h", [0.75, 1, 30.5, 0.02], [45, 60, 1830, 1], "differs"),
        ("duration_min", [45, 90, 390, 1], [45, 90, 1], "does not agree"),
        ("duration_min", [45, 300, 1830, 1], [45, 1830, 1], 'ended_at = ""'),
        ("duration_min", [45, 90, 30.5, 1], [45, 90, 1], "another unit"),
    ],
)
def test_a_duration_beside_its_ends(tmp_path, heading, stated, minutes, said):
    lines = [f"13.04.2017 09:35;{end};{length}" for end, length in zip(ENDS, stated, strict=True)]
    read = Read(tmp_path, f"started_at;ended_at;{heading}", lines)
    assert read.minutes == pytest.approx(minutes) and read.says(said)


def test_a_file_is_read_alike_among_others(tmp_path):
    rounded, net = (
        ["13.04.2017 09:35;13.04.2017 11:05;1"],
        ["13.04.2017 09:35;13.04.2017 11:05;" + x for x in ("1", "1.25")],
    )
    assert Read(tmp_path, "started_at;ended_at;duration_h", rounded, net).minutes == [90, 60, 75]


@pytest.mark.parametrize(
    ("lines", "minutes", "said"),
    [
        (["13.04.2017 0:00;13.04.2017 0:00", "14.04.2017 0:00;15.04.2017 0:00"], [None, None], "no time of day"),
        (["13.04.2017;13.04.2017 10:20", "14.04.2017;15.04.2017 01:00"], [None, None], "no time of day"),
        (["13.04.2017;13.04.2017 10:20", "14.04.2017 23:30;15.04.2017"], [620, 30], ""),
        (["13.04.2017 00:00;14.04.2017 00:00"], [1440], ""),
        ([f"1{day}.04.2017 00:00;1{day}.04.2017 02:00" for day in range(5)], [120] * 5, "is 00:00"),
    ],
)
def test_starts_and_ends_with_no_time_of_day(tmp_path, lines, minutes, said):
    read = Read(tmp_path, "started_at;ended_at", lines)
    assert read.minutes == minutes and read.says(said)


@pytest.mark.parametrize(
    ("header", "cells", "minutes", "said"),
    [
        ("duration", ["1900-01-01 00:45:00.000"], [45], "as 0 h"),
        ("duration", ["01.01.1900 0:45", "01.01.1900 1:30", "02.01.1900 6:30"], [45, 90, 1830], "as 0 h"),
        ("duration", ["0:45", "01.01.1900 6:30"], [45, 1830], ""),
        ("duration", ["00.01.1900 0:45", "01.01.1900 6:30"], [45, 1830], ""),
        ("duration", ["1899-12-30 00:45", "1899-12-31 06:30", "1900-01-01 00:10"], [45, 1830, 2890], ""),
        ("duration", ["12/30/1899 12:45:00 AM", "12/31/99 06:30:00"], [45, 1830], ""),
        ("duration", ["01.01.0001 0:45:00", "1970-01-02T06:30:00Z"], [45, 1830], ""),
        ("duration", ["45m", "1M", "2M 4h", "1y 2d", "1 mon 3 days", "P1M3D"], [45], "no fixed length"),
        ("duration", ["PT1H30M", "1m 30s 600ms"], [90, 1.51], ""),
        ("duration", ["1H 30M", "5M"], [90, 5], ""),
        ("Длительность, мс", ["2700000"], [45], ""),
        ("durationMillis", ["2700000"], [45], ""),
        ("Ед. изм.;x;duration", ["мин;x;45", "ч;x;1,5"], [45, 90], ""),
        ("duration_h;x;Priority", ["1;x;M", "2;x;H", "3;x;L", "3;x;L"], [60, 120, 180, 180], ""),
    ],
)
def test_durations_as_dates_and_words(tmp_path, header, cells, minutes, said):
    read = Read(tmp_path, f"started_at;{header}", [f"13.04.2017 09:35;{cell}" for cell in cells])
    assert read.minutes == minutes and read.says(said)


@pytest.mark.parametrize(
    ("column", "cell", "day", "said"),
    [
        *[
            ("decommissioned", cell, None, "read as an empty cell")
            for cell in ("30.12.1899", "1753-01-01", "01.01.00", "01.01.70", "00000000", "01.01.2100", "1904-01-01")
        ],
        ("decommissioned", "31.12.9999", None, ""),
        ("decommissioned", "31.12.3999", None, ""),
        ("decommissioned", "infinity", None, ""),
        ("decommissioned", "31.12.1999", date(1999, 12, 31), ""),
        ("decommissioned", "15.03.45", date(2045, 3, 15), ""),
        ("commissioned", "15.03.45", date(1945, 3, 15), ""),
        ("commissioned", "15.03.35", date(2035, 3, 15), "two digits"),
        ("commissioned", "1900", date(1900, 1, 1), ""),
        ("commissioned", "01.01.1970", date(1970, 1, 1), ""),
        ("commissioned", "1970-01-01 03:00", None, "read as an empty cell"),
        ("commissioned", "01.01.0001", None, "read as an empty cell"),
        ("overhauled", "01.01.1900", None, "read as an empty cell"),
    ],
)
def test_days_of_the_register(tmp_path, column, cell, day, said):
    read = Read(tmp_path, column, cell, source="objects")
    assert values(read, column) == [day] and read.says(said)


def test_a_closing_date_of_1c_is_no_placeholder(tmp_path):
    assert Read(tmp_path, "decommissioned", "4018-03-15", source="objects").says("2000 years")


@pytest.mark.parametrize(("end", "minutes"), [("02.06.2020 09:00", [24 * 60]), ("01.01.2030", []), ("", [])])
def test_planned_work_may_end_soon_but_must_end(tmp_path, end, minutes):
    read = Read(tmp_path, "kind;started_at;ended_at", f"ТО;01.06.2020 09:00;{end}", source="facility_maintenance")
    assert read.minutes == minutes and (minutes or read.says("no end that has come"))


@pytest.mark.parametrize(("heading", "hour"), [("Start (CET)", 10), ("Start [CET/CEST]", 10), ("Start (EDT)", 16)])
def test_a_foreign_clock_in_a_heading_has_its_summer_time(tmp_path, heading, hour):
    read = Read(tmp_path, f"{heading};duration_h", "2017-04-13 09:35;1")
    assert read.rows["started_at"].to_pylist() == [START.replace(hour=hour)]


@pytest.mark.parametrize(
    ("title", "settings", "warns"),
    [("All times are UTC", {}, True), ("All times are UTC", {"timezone": "UTC"}, False), ("Время МСК", {}, False)],
)
def test_another_zone_in_a_title_is_not_passed_over(tmp_path, title, settings, warns):
    path = tmp_path / "a.csv"
    path.write_text(f"{title};;;\nobject;category;started_at;duration_h\nМГА;1;2017-04-13 09:35;1\n", encoding="utf-8")
    reader = Reader(all_sources()["asu_sh2"], SourceSettings(**settings))
    assert len(reader.whole(reader.read([("a.csv", path)]))) == 1
    assert any("its title names the time zone UTC" in note for note in reader.reports["a.csv"].notes) == warns
