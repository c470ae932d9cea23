"""Aliases in a run: dated ones for a split and a merger, and those that the register contradicts."""

import pytest

from railrel_pipeline.core.messages import UserError
from tests.helpers.cases import TYPICAL, at, delay, ek_asui, kasant, one, pick, project, put_summary, records
from tests.helpers.sandbox import Blocked

BEFORE, AFTER = "2017-06-30 23:59", "2017-07-01 00:00"
CLOSED, OPENED = {"decommissioned": "2017-07-01"}, {"commissioned": "2017-07-01"}


def around(*more):
    return [kasant(BEFORE, BEFORE), kasant(AFTER, AFTER), *more]


def test_a_split_and_a_merger(tmp_path):
    register = {"ЛУГА": CLOSED, "ЛУГА I": OPENED, "ЛУГА II": OPENED, "МГА": CLOSED, "ДНО": CLOSED, "УЗЕЛ": OPENED}
    box = project(
        tmp_path, {"ЛУГА": around(delay("kasant", AFTER, 1, 2)), "МГА": around(), "ДНО": around()}, "", register
    )
    box.put(
        "asu_sh2", "object,started_at,duration_h,category\nЛУГА II,2017-05-01 10:00,1,2\nПАРК,2017-05-02 10:00,1,2\n"
    )
    box.put("ek_asui", f"object,started_at,code\nМГА,{AFTER},3\nДНО,{AFTER},3\n")
    box.write(
        "reference/aliases.csv",
        """
        Синоним;Объект;Действует с;Действует по
        ЛУГА;ЛУГА I;01.07.2017;
        ЛУГА II;ЛУГА;;30.06.2017
        ПАРК;ЛУГА II;01.07.2017;
        МГА;УЗЕЛ;01.07.2017;
        """,
    )
    box.build("row_fates", "contradictions")
    assert box.rows("SELECT object, started_at, loss_h FROM failures ORDER BY ALL") == [
        ("ДНО", at(BEFORE), 0),
        ("ЛУГА", at("2017-05-01 10:00"), 0),
        ("ЛУГА", at(BEFORE), 0),
        ("ЛУГА I", at(AFTER), 2),
        ("МГА", at(BEFORE), 0),
        ("УЗЕЛ", at(AFTER), 0),
    ]
    assert one(box, "incidents", kind="deviation")["object"] == "УЗЕЛ"
    assert pick(one(box, "rejected_rows"), "value", "row") == ("ПАРК", 3)
    assert "holds on this date" in one(box, "rejected_rows")["reason"]
    # ДНО was closed and has no alias, so its later events count nowhere, and that is said.
    assert one(box, "contradictions", kind="failure_after_decommissioning")["object"] == "ДНО"
    assert {row["source"] for row in records(box, "row_fates", reason="after_decommissioning")} == {"kasant", "ek_asui"}
    assert not [text for text in box.warnings() if "in service at that time" in text]


def test_a_dated_alias_of_an_object_left_in_service_is_warned_of(tmp_path):
    box = project(tmp_path, {"А": [ek_asui(AFTER, code=3)], "Б": []})
    box.write("reference/aliases.csv", "alias,object,valid_from\nА,Б,2017-07-01\n")
    assert one(box.build("objects", "raw_ek_asui"), "raw_ek_asui")["object"] == "Б"
    [warning] = [text for text in box.warnings() if "in service at that time" in text]
    assert "reference/aliases.csv, row 2" in warning
    assert "inbox/objects/a.csv, row 2" in warning


def test_an_alias_that_is_still_registered_stops_the_run(tmp_path):
    box = project(tmp_path, {"ТВЕРЬ": [], "КАЛИНИН": []})
    box.write("reference/aliases.csv", "alias,object\nТверь-1,ТВЕРЬ\nКалинин,ТВЕРЬ\n")
    with pytest.raises(Blocked, match=r"reference/aliases.csv, row 3 .* inbox/objects/a.csv, row 3"):
        box.build("objects")


def test_so_does_one_that_a_summary_table_registers(box):
    put_summary(box, {"КАЛИНИН": TYPICAL})
    put_summary(box, {"ТВЕРЬ": TYPICAL}, "summary_2015-2017.csv")
    box.write("reference/aliases.csv", "alias,object\nКАЛИНИН,ТВЕРЬ\n")
    with pytest.raises(Blocked, match=r"aliases.csv, row 2 .* inbox/summary/summary_2014-2016.csv, row 2"):
        box.build("objects")


def test_a_reviewed_list_of_names_serves_as_aliases(box):
    box.write("reference/aliases.csv", "alias,object,rows,candidates,why\nА1,,9,А,\nА1,А,9,,x\n'=Б,Б,2,,\nВ,,1,,\n")
    assert box.build("aliases").rows("SELECT alias, object FROM aliases ORDER BY row") == [("А1", "А"), ("=Б", "Б")]
    assert box.warnings() == []


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("А1,А,,\nа 1,Б,,", "row 3.*in row 2"),
        ("А1,А,2017-02-01,2017-01-31", "row 2.*before valid_from"),
        ("А1,А,весной,", "row 2"),
    ],
)
def test_a_bad_alias_stops_the_run(box, rows, cause):
    box.write("reference/aliases.csv", f"alias,object,valid_from,valid_to\n{rows}\n")
    with pytest.raises(UserError, match=f"(?s)aliases.csv.*{cause}"):
        box.build("aliases")
