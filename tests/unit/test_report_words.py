"""What sheets, `explain`, `diff` and notices say: enough digits, and no filters written out."""

from datetime import UTC, date, datetime

import pytest

from railrel_pipeline.cli.explanation.text import compared
from railrel_pipeline.publishing.provenance import Provenance
from railrel_pipeline.report import phrases
from railrel_pipeline.report.digits import digits_apart, told_apart
from railrel_pipeline.report.marks import Marks, without_filters


@pytest.mark.parametrize(
    ("values", "digits"),
    [((0.96, 0.95), 2), ((0.9512, 0.9504), 3), ((0.95004, 0.95), 5), ((0.1 + 0.2, 0.3), 2), ((1, None), 2)],
)
def test_decimal_places_are_added_until_values_read_differently(values, digits):
    assert digits_apart(values, 2) == digits


def test_a_missed_norm_never_reads_as_met():
    row = {"indicator": "repair_h", "actual": 0.9512, "norm": 0.9504, "percent": 100.004, "met": False}
    row |= {"newly_exceeded": None, "beyond_chance": None}
    assert phrases.missed_norm(row) == "mean repair of all: 0.951 h against 0.950"
    assert phrases.as_shown(row, 2)[1:] == (3, 3)
    assert phrases.as_shown(row | {"actual": 0.9501, "met": True}, 2)[1:] == (2, 1)
    down = row | {"indicator": "availability12", "actual": 1 - 2.004 / 8760, "norm": 1 - 2 / 8760}
    assert phrases.missed_norm(down) == "downtime: 2.004 h against 2.000"
    assert told_apart((0.9500001, 0.95)) == ["0.9500001", "0.95"]
    shown = compared({"a": 12.000004, "b": 12.0, "c": 1 / 3}, "a", "b")
    assert list(map(str, shown.values())) == ["12.000004", "12", "0.333333"]


def test_a_sources_mappings_and_filters_are_only_named():
    skip, columns = '{"object" = ["Чужой*"]}', '{"object" = "Станция"}'
    details = {"sources.kasant.skip": skip, "sources.objects.columns": columns}
    settings = {"k1": "2.0", "sources.stdm.starts": '"2016-01-01"', **details}
    stamp = Provenance(datetime(2018, 4, 2, tzinfo=UTC), date(2018, 4, 1), settings, ("sources.kasant.skip",))
    whole, of_unit = Marks.of(stamp), Marks.of(without_filters(stamp))
    for marks in (whole, of_unit):
        assert marks.settings == (
            'Settings that are not the default: k1 = 2.0; sources.stdm.starts = "2016-01-01". '
            "Sources read through a mapping: register. Sources with a filter of rows: КАСАНТ."
        )
        assert marks.what_if.endswith("(sources.kasant.skip).")
    assert (dict(whole.details), of_unit.details) == (details, ())
