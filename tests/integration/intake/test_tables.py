"""The raw tables, the register, the reference tables and their checks."""

import csv

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import DATA_DIR
from tests.helpers.file_forms import FAILURES, REGISTER, as_xlsx
from tests.helpers.sandbox import Blocked


def test_the_real_table(box):
    box.put_real_table()
    box.build("objects", "traffic", "summary_totals", "rejected_rows", "input_files")
    assert box.rows("SELECT count(*) FROM objects GROUP BY line_class ORDER BY line_class") == [
        (221,),
        (167,),
        (531,),
        (257,),
        (244,),
    ]
    totals = "sum(failures12), sum(failures3), sum(prefailures), sum(deviations), round(sum(loss_h), 2)"
    assert box.rows(f"SELECT first_year, last_year, {totals} FROM summary_totals GROUP BY ALL") == [
        (2014, 2016, 2527, 1650, 33390, 63135, 3714.25)
    ]
    one = "SELECT kind, unit, regulation_repair_h, trains_per_day, duration12_h FROM objects NATURAL JOIN traffic"
    assert box.rows(f"{one} JOIN summary_totals USING (object) WHERE object = 'АБРОСОВО : ПЕСТОВО'") == [
        ("span", "ШЧ-8", 3.25, 9, 1)
    ]
    assert box.rows("SELECT count(*) FILTER (unit IS NULL), count(*) FILTER (unit = 'ШЧ-10') FROM objects") == [(4, 63)]
    assert box.rows("SELECT row, value FROM rejected_rows") == [(1369, "ЧУДОВО- КИРОВ :")]
    assert box.rows("SELECT rows_read, rows_rejected, synthetic FROM input_files") == [(1421, 1, False)]


def test_an_empty_inbox_says_what_to_put_where(box):
    with pytest.raises(UserError, match=r"objects or .*summary.*railrel init"):
        box.build("objects")


def test_the_last_file_supplies_an_object(box):
    box.put("objects", REGISTER, "1.csv")
    box.put(
        "objects", "object;line_class;regulation_repair_min;trains_received;trains_dispatched\nЛуга;3;30;7;9\n", "2.csv"
    )
    box.put("kasant", FAILURES + "луга;2017-04-13;1;1\n")
    box.build("traffic", "objects", "raw_kasant")
    assert box.rows(
        "SELECT object, line_class, trains_per_day FROM objects JOIN traffic USING (object) ORDER BY 1"
    ) == [("Луга", 3, 9), ("МГА", 2, 10)]
    assert box.rows("SELECT object FROM raw_kasant") == [("Луга",)]


def test_register_rules(box):
    rows = ["А;1;1;5;;", "А;1;1;5;;", "Б;1;1;5;;", "б;2;1;5;;", "В;1;1;;3;4", "В : Г;1;1;;3;4", "Д;1;1;;;", "Е;1;0;5;;"]
    box.put("objects", "object;line_class;regulation_repair_h;train_pairs;trains_even;trains_odd\n" + "\n".join(rows))
    box.build("traffic", "rejected_rows")
    assert box.rows("SELECT object, trains_per_day FROM traffic ORDER BY 1") == [("А", 5), ("В : Г", 4)]
    assert box.rows('SELECT row, "column" FROM rejected_rows ORDER BY 1') == [
        (4, "object"),
        (5, "object"),
        (6, "kind"),
        (8, "train_pairs"),
        (9, "regulation_repair_h"),
    ]


@pytest.mark.parametrize(("good", "bad", "stops"), [(0, 9, True), (1, 9, False), (190, 10, False), (189, 10, True)])
def test_too_many_rejected_rows_stop_the_run(box, good, bad, stops):
    box.put("objects", REGISTER)
    box.put("kasant", FAILURES + "МГА;2017-04-13;1;1\n" * good + "МГА;2017-04-13;-1;1\n" * bad)
    message = f"inbox/kasant/a.csv: {bad} of {good + bad} rows rejected; row {good + 2}, duration_h = '-1'"
    if stops:
        with pytest.raises(Blocked, match=message):
            box.build("raw_kasant")
    else:
        assert box.build("raw_kasant").warnings()[0].startswith(message)


def test_what_is_and_is_not_an_input(box):
    box.put("objects", REGISTER)
    for name in ("~$a.xlsx", ".hidden", "Thumbs.db", ".git/config"):
        box.put("kasant", b"\0junk", name)
    box.put("kasant", FAILURES + "МГА;2017-04-13;1;1\n", "2017/Synthetic.csv")
    box.put("kasnat", FAILURES)
    box.write("reference/alias.csv", "alias;object\n")
    box.build("input_files")
    assert box.rows("SELECT file, synthetic FROM input_files WHERE source = 'kasant'") == [("2017/Synthetic.csv", True)]
    assert [line.split()[0] for line in box.warnings()] == ["inbox/kasnat", "reference/alias.csv"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sources.kassant]", "did you mean kasant"),
        ("[sources.kasant]\ncolumns.categry = 'x'", "did you mean category"),
        ("[sources.kasant]\nencoding = 'klingon'", "unknown encoding"),
        ("[sources.kasant]\nyears = 2016", "only a summary"),
        ("[sources.summary]\nyears = [2016, 2014]", "first and last year"),
    ],
)
def test_a_wrong_mapping_is_an_error(box, text, message):
    box.settings(text)
    with pytest.raises(UserError, match=message):
        box.build("aliases")


def test_the_bundled_reference_tables(box):
    box.build("prefailure_classifier", "deviation_classifier", "risk_levels", "line_group_rules")
    assert box.rows("SELECT count(*) FROM prefailure_classifier") == [(366,)]
    assert box.rows("SELECT count(*) FROM deviation_classifier") == [(75,)]
    directed = "SELECT priority_high, priority_low, count(*) FROM prefailure_classifier"
    directed += " WHERE priority_high IS DISTINCT FROM priority_low"
    assert box.rows(f"{directed} GROUP BY ALL ORDER BY ALL") == [(1, 2, 11), (1, 3, 1), (None, 1, 2)]
    assert box.rows("FROM risk_levels WHERE cell IN ('В4', 'С4', 'М2') ORDER BY 1") == [
        ("В4", 4, 3, "intolerable"),
        ("М2", 0, 1, "negligible"),
        ("С4", 3, 3, "undesirable"),
    ]
    assert box.rows("SELECT count(DISTINCT line_group) FROM line_group_rules") == [(15,)]


def test_a_classifier_survives_a_spreadsheet(box):
    before = box.build("prefailure_classifier").rows("FROM prefailure_classifier ORDER BY code")
    rows = list(csv.reader((DATA_DIR / "prefailure_classifier.csv").read_text(encoding="utf-8").splitlines()))
    rows = [[float(code) if code.count(".") == 1 else code, *rest] for code, *rest in rows]
    box.write("reference/prefailure_classifier.xlsx", as_xlsx({"Лист1": rows}))
    assert box.build("prefailure_classifier").rows("FROM prefailure_classifier ORDER BY code") == before


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("deviation_classifier", "Код;Наименование;Критичность\n1;Износ;7\n", "row 2, criticality"),
        ("deviation_classifier", "code;name;criticality\n1;a;1\n1;a;2\n", "rows 2, 3"),
        ("deviation_classifier", "code;name;criticality\n", "no rows"),
        ("prefailure_classifier", "code;name;priority\n1.1;a;1\n1.1;b;2\n", "row 3, code"),
        ("prefailure_classifier", "code;name;priority\n7,2;a;1\n", "format the column as text"),
        ("risk_levels", "cell;level\nВ4;допустимый\n", "no level for the cells М1"),
    ],
)
def test_a_reference_file_may_have_no_fault(box, name, content, message):
    box.write(f"reference/{name}.csv", content)
    with pytest.raises(UserError, match=message):
        box.build(name)
