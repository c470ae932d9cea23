"""`keep`, `skip`, and the account of which settings matched."""

from datetime import datetime

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.source_settings import SourceSettings
from railrel_pipeline.intake.rules import idle_rules
from railrel_pipeline.settings.model import Settings
from tests.helpers.file_forms import CONTAINERS, as_csv, faults, read

HEADER = ["Объект", "Начало", "Продолжительность, мин", "Категория", "Code"]
WHEN = "13.04.2017 09:35"
LOG = [
    ["Журнал отказов"],
    HEADER,
    ["МГА", WHEN, 5, 1, "PUSI"],
    ["ЛУГА", WHEN, 0, 1, " pusw "],
    ["ЛУГА YARD", WHEN, 5, 1, "PUATC"],
    ["НЕТ ТАКОЙ", "вчера", "долго", 9, "MUIS"],
    [],
    HEADER,
    ["МГА", WHEN, 5, 1, ""],
    ["МГА", WHEN, 5, 1, "PUATC2"],
    ["ЛУГГА", WHEN, 5, 1, "PUATC"],
    ["Итого", "", 25],
    ["Данные предварительные, уточняются"],
]
LOG = [[*row, *[""] * (len(HEADER) - len(row))] for row in LOG]


@pytest.mark.parametrize("form", ["cp1251", "xlsx", "html"])
def test_every_row_has_one_fate(tmp_path, form):
    rules = {"keep": {"code": ["PUS*", "PUATC", "TU??"]}, "skip": {"Объект": "*yard*"}}
    result = read(tmp_path, "asu_sh2", CONTAINERS[form](LOG), **rules)
    assert result.rows["row"].to_pylist() == [3, 4]
    assert faults(result) == [(11, "object", "ЛУГГА")]
    assert result.report.filtered == {"keep.code": 3, "skip.Объект": 1}
    assert result.report.rows_read == 7
    assert result.report.matches == {'keep.code "PUS*"': 2, 'keep.code "PUATC"': 2, 'skip.Объект "*yard*"': 1}
    [warning] = idle_rules("asu_sh2", SourceSettings(**rules), result.report.matched)
    assert warning.endswith('[sources.asu_sh2] keep.code: no row matches "TU??"')


@pytest.mark.parametrize(
    ("rules", "rows"),
    [
        ({"keep": {"Code": ["PU*"], "Объект": ["МГА"]}}, [3, 10]),
        ({"skip": {"Code": ["", "MU*", "*C*"], "Продолжительность, мин": [0.0]}}, [3]),
        ({"keep": {"Code": ["*U*S*"], "object": ["мга", "луга"]}}, [3, 4]),
        ({"keep": {"Code": ["PUATC?"]}}, [10]),
        ({"keep": {"Code": ["PUS[IW]", "PUS."]}}, []),
    ],
)
def test_keep_needs_every_column_and_skip_any(tmp_path, rules, rows):
    result = read(tmp_path, "asu_sh2", as_csv(LOG), **rules)
    assert (result.rows["row"].to_pylist(), faults(result)) == (rows, [])
    assert result.report.rows_filtered == 7 - len(rows)


@pytest.mark.parametrize("rule", [{"Начало": "*.04.2017 *"}, {"Начало": WHEN}, {"Км": "1,5"}, {"Повтор": "истина"}])
def test_a_stored_cell_matches_as_excel_shows_it(tmp_path, rule):
    rows = [
        [*HEADER[:4], "Км", "Повтор"],
        ["МГА", datetime(2017, 4, 13, 9, 35), 5, 1, 1.5, True],
        ["МГА", datetime(2017, 5, 13, 9, 35), 5, 1, 15, False],
    ]
    assert read(tmp_path, "asu_sh2", CONTAINERS["xlsx"](rows), skip=rule).rows["row"].to_pylist() == [3]


def test_a_row_whose_cell_cannot_be_trusted_is_rejected_and_not_filtered(tmp_path):
    rows = [HEADER, ["МГА", WHEN, 5, 1, "#ССЫЛКА!"], ["МГА", WHEN, 5, 5, 1, "PUSI"], ["МГА", WHEN, 5, 1, "PUSI"]]
    result = read(tmp_path, "asu_sh2", as_csv(rows), keep={"Code": ["PUS*"]})
    assert faults(result) == [(2, "Code", "#ССЫЛКА!"), (3, "(whole row)", None)]


def test_a_filter_on_a_column_that_the_file_lacks(tmp_path):
    with pytest.raises(UserError, match=r"row 2: no column is headed 'Cod'.*; Code$"):
        read(tmp_path, "asu_sh2", as_csv(LOG), keep={"Cod": ["PUS*"]})
    assert "no column is headed 'Cod'" in read(tmp_path, "asu_sh2", as_csv(LOG), skip={"Cod": "x"}).report.notes[0]


def test_a_row_that_cannot_count_needs_no_registered_name(tmp_path):
    kinds = [("ДЕПО", "прочее", ""), ("", "отказ", "внешний"), ("ДЕПО", "отказ", ""), ("МГА", "прочее", "")]
    rows = [[name, WHEN, 5, 1, kind, cause] for name, kind, cause in kinds]
    result = read(tmp_path, "kasant", as_csv([[*HEADER[:4], "event_kind", "cause"], *rows]))
    assert (result.report.rows_filtered, faults(result)) == (2, [(4, "object", "ДЕПО")])
    assert result.rows["row"].to_pylist() == [5]


def test_sources_that_share_a_folder_read_its_times_alike():
    sources = {"kasant": {"timezone": "UTC", "date_order": "mdy"}, "kasat": {"folder": "kasant", "date_order": "dmy"}}
    shared = Settings(sources=sources).sources["kasat"]
    assert (shared.timezone, shared.date_order) == ("UTC", "dmy")


def test_ours_is_refused_where_nothing_is_merged():
    with pytest.raises(ValueError, match="ours: only a source of failures or delays"):
        Settings(sources={"ek_asui": {"ours": {"Служба": "Ш"}}})


def test_mappings_that_match_nothing_are_named(tmp_path):
    settings = {
        "columns": {"cause": "Code", "id": "Ticket", "event_kind": ""},
        "values": {"cause": {"pusi": "operational", "PUS*": "operational"}},
        "constants": {"category": 2, "safety_violation": False},
        "fill_down": ["object", "id"],
        "unread": ["Gap"],
    }
    result = read(tmp_path, "kasant", as_csv(LOG[:3]), **settings)
    warnings = [
        line.partition("] ")[2] for line in idle_rules("kasant", SourceSettings(**settings), result.report.matched)
    ]
    assert [line.partition(":")[0] for line in warnings] == [
        "values.cause",
        "columns.id",
        "constants.category",
        "fill_down",
        "unread",
    ]
    assert warnings[0].endswith('no row matches "PUS*"; the wildcards * and ? work only in ours, keep and skip')
