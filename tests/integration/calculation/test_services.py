"""`ours`, the twins of rows that a filter leaves out, and one id on several rows. Every case is worked by hand."""

from tests.helpers.cases import asu, at, delay, ek_asui, kasant, prefailure, project, records, stdm
from tests.helpers.sandbox import FIXTURES

SERVICES = {
    "ours": [kasant("10:00", "11:00", service="Ш"), asu("10:10", "11:30")],
    "theirs": [
        kasant("10:00", "11:00", service="П"),
        asu("10:10", "11:30"),
        stdm("10:20", "10:30", service="Ш"),
        delay("kasant", "10:00", "1", 2, service="П"),
        delay("asu_sh2", "10:10", "2", 3),
    ],
    "theirs alone": [kasant("10:00", "11:00", service="П"), asu("11:00", "12:00")],
    "both at once": [
        kasant("10:00", "11:00", service="Ш"),
        kasant("10:00", "11:00", service="Э"),
        asu("10:00", "11:00", file="b.csv"),
        delay("kasant", "10:00", "1", 1, service="Ш"),
        delay("kasant", "10:00", "2", 4, service="Э"),
    ],
    "passed on": [
        kasant("10:00", "11:00", id=7, service="Ш"),
        kasant("10:00", "11:00", id=7, service="П", file="b.csv"),
    ],
    "unassigned": [kasant("10:00", "11:00", service="")],
    "monitored": [stdm("10:00", "11:00", service="Э"), prefailure(code="1.2", service="Э")],
}


def counted(box):
    return dict(box.rows("SELECT object, (count(*), sum(loss_h)) FROM failures GROUP BY object"))


def with_rule(root, rule):
    tables = "".join(f"[sources.{name}]\n{rule}\n" for name in ("kasant", "kasant_delays", "stdm"))
    box = project(root, SERVICES, tables)
    box.put("kasant", "object;started_at;duration_h;category;service\nДЕПО;2017-03-10 10:00;1;1;Т\n", "c.csv")
    return box.build("row_fates", "contradictions")


def test_ours_drops_the_failure_of_another_service_with_its_twins_and_delays(tmp_path):
    box = with_rule(tmp_path, 'ours = { service = "Ш" }')
    assert counted(box) == {"ours": (1, 0), "theirs alone": (1, 0), "both at once": (1, 1)}
    assert [row["reason"] for row in records(box, "failure_fates", object="theirs")] == [
        "twin",
        "other_service",
        "twin",
    ]
    assert box.rows("SELECT count(*) FROM rejected_rows UNION ALL SELECT count(*) FROM contradictions") == [(0,), (0,)]
    assert box.rows("FROM incidents WHERE kind <> 'failure'") == []
    assert not [line for line in box.warnings() if "twin" in line]
    assert [line for line in box.warnings() if "1 rows have nothing in the column 'service'" in line]


def test_keep_and_skip_warn_of_the_twins_that_count(tmp_path):
    box = with_rule(tmp_path, 'keep.service = ["Ш", "П"]\nskip.service = "П"')
    assert counted(box).keys() == {"ours", "theirs", "theirs alone", "both at once", "passed on"}
    [warning] = [line for line in box.warnings() if "twin" in line]
    assert warning.startswith("kasant: 2 rows that keep or skip left out have a twin that counts")
    (tmp_path / "inbox/kasant/b.csv").unlink()
    assert [line[:14] for line in box.build("failures").warnings() if "twin" in line] == ["kasant: 1 rows"]


def test_a_source_that_shares_a_folder_takes_its_filters_unless_it_has_its_own(tmp_path):
    rows = [kasant("10:00", "11:00", train=n, delay_h=n, code=code) for n, code in ((1, "PUSI"), (4, "MUIS"))]
    box = project(tmp_path, {"A": rows})
    for rule, own, loss in (("keep", "", 1), ("ours", "", 1), ("keep", "keep = {}", 5), ("keep", "skip.train = 1", 4)):
        box.settings(f'[sources.kasant]\n{rule}.code = "PUS*"\n[sources.kasant_delays]\nfolder = "kasant"\n{own}')
        assert counted(box.build("failures")) == {"A": (1, loss)}


ONE_ID = {
    "closed later": ([("10:00", None), ("10:00", "12:00")], [("10:00", "12:00")]),
    "open row last": ([("10:00", "12:00"), ("10:00", None)], [("10:00", "12:00")]),
    "reopened": ([("10:00", "13:00"), ("10:00", "10:40"), ("10:00", "13:00")], [("10:00", "13:00")]),
    "reopened as it ended": ([("10:00", "10:40"), ("10:40", "11:00")], [("10:00", "11:00")]),
    "start mended": ([("10:00", None), ("10:20", "11:00")], [("10:00", "11:00")]),
    "apart": ([("10:00", "11:00"), ("15:00", "16:00")], [("10:00", "11:00"), ("15:00", "16:00")]),
}


def test_rows_of_one_file_with_one_id_are_one_failure_if_they_overlap(tmp_path):
    cases = {name: [kasant(*span, id=name) for span in rows] for name, (rows, _) in ONE_ID.items()}
    cases["closed later"] += [delay("kasant", "10:00", "1", 2)]
    cases["elsewhere"] = [kasant("10:00", "12:00", id="reopened")]
    cases["monitored"] = [prefailure(code="1.2", id=5, duration_h=hours) for hours in (0.5, None)]
    cases["inspected"] = [ek_asui(code="4", id=5, duration_h=hours) for hours in (None, 30)]
    box = project(tmp_path, cases).build("row_fates", "failures")
    for name, (_, expected) in ONE_ID.items():
        found = sorted((row["started_at"], row["ended_at"]) for row in records(box, "failures", object=name))
        assert found == [tuple(map(at, span)) for span in expected], name
    assert (counted(box)["closed later"], counted(box)["elsewhere"]) == ((1, 2), (1, 0))
    assert box.rows("SELECT fate, rows FROM row_fates WHERE reason = 'same_id'") == [("merged", 5)]
    assert box.rows("SELECT source, row FROM superseded_rows ORDER BY 1") == [("ek_asui", 2), ("stdm", 3)]
    [warning] = [line for line in box.warnings() if "ids stand on several" in line]
    assert warning.startswith("kasant/a.csv: 2 ids")


def test_the_extracts_with_one_id_twice(tmp_path):
    box = project(tmp_path, {name: [] for name in ("ОЛЬХОВКА", "ЯСЕНЕВО", "ОЛЬХОВКА : ЯСЕНЕВО", "ИВНЯКИ")})
    five = [0.75, 1.5, 30.5, 0.2, 2.5]
    for name, hours in {
        "row_open_then_closed": five,
        "row_reopened_same_id": five,
        "z_open_closed": [2, 0, None],
    }.items():
        box.put("kasant", (FIXTURES / "synthetic_extracts" / f"{name}.csv").read_bytes())
        found = box.build("failures", as_of="2018-01-01").rows(
            "SELECT duration_h FROM failures ORDER BY started_at, object"
        )
        assert [row[0] for row in found] == hours, name
