"""Filters, a shared folder, archives and the checks on whole files, as a run and `railrel check` see them."""

import pytest

from railrel_pipeline.cli import main
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.settings.model import load_settings
from tests.helpers.file_forms import FAILURES, REGISTER, as_zip
from tests.helpers.sandbox import Blocked, Sandbox

LOG = "Station,Start,Code,Min Delay,Vehicle\n"
SETTINGS = """
    [sources.kasant]
    columns = { duration_min = "Min Delay" }
    constants = { category = 2 }
    values.object = { "МГА*" = "МГА" }
    unread = ["Vehicle"]
    keep = { Code = ["PUS*", "PUATC"] }
    skip = { Station = ["*YARD*"] }

    [sources.kasant_delays]
    folder = "kasant"
    columns = { train = "Vehicle" }
    keep = { Code = ["PUS*"] }
    skip = { Station = ["*YARD*"], "Min Delay" = [0] }
"""
APRIL = "МГА,2017-04-13 09:35,PUSI,30,5101\nМГА,2017-04-13 09:35,MUIS,90,5102\nЛУГА,2017-04-14 10:00,PUSO,0,0\n"
MAY = "WILSON YARD,2017-05-01 08:00,PUSI,6,5103\n" + "ЛУГА СОРТ,2017-05-02 08:00,PUSI,6,5104\n" * 2


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("shared"))
    box.settings(SETTINGS)
    box.put("objects", REGISTER)
    may = LOG + MAY + "ЛУГА,2017-05-03 08:00,PUSI,12,5105\n"
    box.put("kasant", as_zip({"04.csv": LOG + APRIL, "05.csv": may}), "2017.zip")
    return box.build("failures", "row_fates", "input_files")


def test_one_archive_feeds_two_sources(shared):
    assert shared.rows("SELECT object, duration_h, loss_passage_h FROM failures ORDER BY started_at") == [
        ("МГА", 0.5, 0.5),
        ("ЛУГА", 0, 0),
        ("ЛУГА", 0.2, 0.2),
    ]
    counts = "SELECT source, file, rows_read, rows_rejected, rows_filtered FROM input_files WHERE source <> 'objects'"
    assert sorted(shared.rows(counts)) == [
        ("kasant", "2017.zip/04.csv", 3, 0, 1),
        ("kasant", "2017.zip/05.csv", 4, 2, 1),
        ("kasant_delays", "2017.zip/04.csv", 3, 0, 2),
        ("kasant_delays", "2017.zip/05.csv", 4, 2, 1),
    ]


def test_a_run_and_check_warn_of_the_same_idle_rules(shared, capsys):
    idle = [line for line in shared.warnings() if line.startswith("railrel.toml")]
    assert [line.partition(": ")[0] for line in idle] == [
        "railrel.toml, [sources.kasant] keep.Code",
        "railrel.toml, [sources.kasant] values.object",
    ]
    assert main(["--project", str(shared.root), "check"]) == 0
    out = capsys.readouterr().out
    assert [line.removeprefix("warning: ") for line in out.splitlines() if line.startswith("warning")] == idle
    for expected in (
        "inbox/kasant/2017.zip/04.csv  [kasant_delays]",
        "3 read, 1 accepted, 0 rejected, 2 filtered",
        'keep.Code: rows left out: 1; rows that match: "PUS*" 2, "PUATC" 0',
        'skip.Min Delay: rows left out: 1; rows that match: "0" 1',
        "2 × 'ЛУГА СОРТ' (row 3, …)",
    ):
        assert expected in out


def test_a_file_with_the_columns_of_both_sources_is_in_its_place(box):
    box.settings('[sources.kasat]\nfolder = "asu_sh2"')
    box.put("objects", REGISTER)
    box.put("asu_sh2", "object;started_at;duration_h;category;train;delay_min\nМГА;2017-04-13;1;1;17;6\n")
    box.build("raw_asu_sh2", "raw_kasat")
    assert box.rows("SELECT duration_h, delay_h FROM raw_asu_sh2, raw_kasat") == [(1, 0.1)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('kasat.folder = "kasent"', "did you mean kasant"),
        ('kasat.folder = "kasat"', "name another source"),
        ('aliases.folder = "kasant"', "only a source with a folder"),
        ('kasat.folder = "kasant"\nkasant.folder = "stdm"', "itself reads the files of stdm"),
        ('kasat.folder = "kasant"\nkasat.database = { url_env = "A", query = "B" }', "not both"),
        ("kasat.keep.Code = []", "the list for Code is empty"),
    ],
)
def test_settings_that_cannot_work(box, settings, message):
    box.settings(f"[sources]\n{settings}")
    with pytest.raises(UserError, match=message):
        load_settings(box.project)


def test_a_file_with_no_accepted_row_stops_the_run(box, capsys):
    box.put("objects", REGISTER)
    box.put("asu_sh2", "object;started_at;duration_h;category\nМГА;2017-04-13;1;4\n")
    with pytest.raises(Blocked, match="1 of 1 rows rejected"):
        box.build("raw_asu_sh2")
    assert main(["--project", str(box.root), "check"]) == 1
    assert "STOPS THE RUN: no row is accepted" in capsys.readouterr().out


def test_a_file_in_the_wrong_unit_is_pointed_out(box):
    def put(source, name, heading, extra):
        lines = (f"МГА;2017-04-{day:02};{length};1\n" for day, length in enumerate((45, 90, 30, 120, 60, 75), 1))
        box.put(source, f"object;started_at;{heading};{extra}\n" + "".join(lines), name)

    box.put("objects", REGISTER)
    for name, heading in (("1.csv", "min"), ("2.csv", "min"), ("3.csv", "min"), ("hours.csv", "h"), ("s.csv", "s")):
        put("kasant", name, f"duration_{heading}", "category")
    for name, heading in (("1.csv", "h"), ("2.csv", "h"), ("days.csv", "d")):
        put("as_kmo", name, f"duration_{heading}", "code")
    put("asu_sh2", "alone.csv", "duration_h", "category")
    put("kasat", "alone.csv", "delay_h", "train")
    put("kasant_delays", "sound.csv", "delay_min", "train")
    found = {line.partition(":")[0]: line for line in box.build("input_files").warnings() if "a typical" in line}
    expected = {
        "inbox/kasant/hours.csv": "is 64 h. In the other files of kasant it is 64 min; they differ 60 times",
        "inbox/kasant/s.csv": "they differ 60 times",
        "inbox/as_kmo/days.csv": "they differ 24 times",
        "inbox/asu_sh2/alone.csv": "far from the regulation time, typically 85 min",
        "inbox/kasat/alone.csv": "a typical delay is 64 h",
    }
    assert found.keys() == expected.keys()
    assert all(expected[file] in line for file, line in found.items()), found


def test_sources_and_corrections_meet_on_the_clock_of_the_project(box):
    """22:30 on 31 March in Moscow is 19:30 UTC, and 00:30 on 1 April in Yekaterinburg."""
    box.settings('timezone = "Asia/Yekaterinburg"\n[sources.asu_sh2]\ntimezone = "UTC"')
    box.put("objects", REGISTER)
    box.put("kasant", FAILURES + "МГА;31.03.2017 22:30 МСК;1;1\n")
    box.put("asu_sh2", FAILURES + "МГА;31.03.2017 19:30;1;1\n")
    correction = "action;object;started_at;reason;category\namend;МГА;2017-03-31T19:30Z;act;2\n"
    box.write("reference/corrections.csv", correction)
    box.build("failures")
    assert box.rows("SELECT started_at::VARCHAR, category FROM failures") == [("2017-04-01 00:30:00", 2)]


@pytest.mark.parametrize(("source", "cause"), [("kasant", "unknown time zone"), ("summary", "has no times")])
def test_a_zone_that_cannot_serve_is_refused(box, source, cause):
    box.settings(f'[sources.{source}]\ntimezone = "Ural"')
    with pytest.raises(UserError, match=f"{source}.timezone: .*{cause}"):
        box.build("raw_objects")
