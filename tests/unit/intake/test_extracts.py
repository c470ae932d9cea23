"""Synthetic extracts with the traits of databases and maintenance systems. Most hold the same five failures."""

from dataclasses import dataclass, field
from datetime import date, datetime

import pytest

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cells.names import Register
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.reader import read_file
from tests.helpers.file_forms import values
from tests.helpers.sandbox import FIXTURES

FOLDER = FIXTURES / "synthetic_extracts"
OBJECTS = ["ОЛЬХОВКА", "ЯСЕНЕВО", "ОЛЬХОВКА : ЯСЕНЕВО", "ИВНЯКИ"]
COLUMNS = ("object", "started_at", "duration_h", "category")
FIVE = [
    ("ОЛЬХОВКА", datetime(2017, 4, 3, 9, 35), 0.75, 2),
    ("ОЛЬХОВКА", datetime(2017, 4, 13, 23, 30), 1.5, 1),
    ("ЯСЕНЕВО", datetime(2017, 4, 21), 30.5, 3),
    ("ОЛЬХОВКА : ЯСЕНЕВО", datetime(2017, 5, 6, 14, 5), 0.2, 2),
    ("ИВНЯКИ", datetime(2017, 5, 28, 7, 50), 2.5, 2),
]
STILL_OPEN = [*FIVE, ("ИВНЯКИ", datetime(2017, 6, 20, 10), None, 2)]


@dataclass
class Case:
    """What a file must give. One that has no case gives the five, and no warning."""

    rows: list = field(default_factory=lambda: FIVE)
    settings: dict = field(default_factory=dict)
    warns: str = ""
    """A part of its one warning."""
    rejects: str = ""
    """A part of the reason for each row that it rejects."""
    refused: str = ""
    """A pattern for the message that refuses the whole file."""


def named(pattern):
    return [path.name for path in sorted(FOLDER.glob(pattern))]


CASES = {
    **dict.fromkeys([*named("open_*"), "future_end.csv"], Case(STILL_OPEN, warns="no end")),
    **dict.fromkeys(named("open_null*"), Case(STILL_OPEN)),
    **dict.fromkeys(["du_int_hours.csv", "du_datediff_hours.csv", "du_hhmm_decimal.csv"], Case(warns="less exact")),
    **dict.fromkeys(named("du_mssql_1900.*"), Case(warns="1 January 1900")),
    **dict.fromkeys(named("du_zabbix_month*"), Case(rejects="months")),
    **dict.fromkeys(
        ["dst_offsets.csv", "dst_naive.csv"], Case([*FIVE, ("ИВНЯКИ", datetime(2014, 10, 26, 0, 30), 3.5, 2)])
    ),
    "dst_utc.csv": Case([*FIVE, ("ИВНЯКИ", datetime(2014, 10, 26, 1, 50), 20 / 60, 2)]),
    **dict.fromkeys(["lay_sqlplus_fixed.lst", "lay_ssms.rpt"], Case(refused="fixed width")),
    "lay_crystal.csv": Case(refused="repeats its headings in each row"),
    "sap_same_heading.csv": Case(settings={"columns": {"started_at": "НачНеиспр", "ended_at": "КонецНеиспр"}}),
    "ms_heading.csv": Case(settings={"columns": {"duration_s": "Duration (ms)"}}, refused="write duration_ms"),
    "pq_int96.parquet": Case(warns="INT96"),
    "ts_1c_offset.csv": Case([], rejects="2000 years"),
    "ts_end_dateonly.csv": Case([(*row[:2], None, row[3]) for row in FIVE], warns="no time of day"),
    "ts_oracle_dateonly.csv": Case(
        [(name, start.replace(hour=0, minute=0), None, category) for name, start, _, category in FIVE],
        warns="no time of day",
    ),
    "utc_heading.csv": Case(settings={"columns": {"started_at": "Start (UTC)", "ended_at": "End (UTC)"}}),
}
REGISTERS = named("reg_*")
ONE_ID_TWICE = named("row_*") + named("z_*")
"""The merge decides what these give; see test_services.py."""


def read(name, settings):
    return read_file(
        all_sources()["kasant"], FOLDER / name, SourceSettings(**settings), Register(OBJECTS), strict=False
    )


@pytest.mark.parametrize("name", sorted({*named("*")} - {*REGISTERS, *ONE_ID_TWICE, *named("*.sql")}))
def test_an_extract_gives_its_rows_or_names_the_cause(name):
    case = CASES.get(name, Case())
    if case.refused:
        with pytest.raises(UserError, match=f"{name}: .*{case.refused}"):
            read(name, case.settings)
        return
    result = read(name, case.settings)
    assert [tuple(row.values()) for row in result.rows.select(COLUMNS).to_pylist()] == case.rows
    reasons = result.rejected["reason"].to_pylist()
    assert bool(reasons) == bool(case.rejects) and all(case.rejects in reason for reason in reasons), reasons
    assert [case.warns in note for note in result.report.notes] == [True] * bool(case.warns), result.report.notes


@pytest.mark.parametrize("name", REGISTERS)
def test_a_placeholder_closes_no_object(name):
    result = read_file(all_sources()["objects"], FOLDER / name, strict=False)
    built = {"reg_1900_both.csv": date(1998, 3, 15), "reg_1c_empty.csv": date(1998, 3, 15)}
    built["reg_yy2.csv"] = date(1945, 3, 15)
    assert values(result, "object", "commissioned", "decommissioned") == [(o, built.get(name), None) for o in OBJECTS]
