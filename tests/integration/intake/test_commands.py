"""`railrel init` and `railrel check`."""

import re
import tomllib

from railrel_pipeline.catalog.sources import all_sources
from railrel_pipeline.cli import main
from railrel_pipeline.cli.commands.init import create_project, settings_text
from railrel_pipeline.intake.reader import read_file
from railrel_pipeline.settings.model import Settings
from tests.helpers.file_forms import HEADER, REGISTER, ROWS, as_csv


def call(box, capsys, *args):
    status = main(["--project", str(box.root), *map(str, args)])
    out, err = capsys.readouterr()
    return status, out + err


def test_init_overwrites_nothing_and_adds_no_data(box, capsys):
    box.settings("k1 = 2")
    template = box.write("templates/kasant.csv", "mine")
    assert call(box, capsys, "init")[0] == 0
    assert "k1 = 2" in box.project.settings_file.read_text()
    assert template.read_text() == "mine"
    assert create_project(box.project) == []
    assert (box.project.inbox / "stdm").is_dir()
    assert box.build("input_files").rows("FROM input_files") == []


def test_every_template_is_a_valid_input(box):
    create_project(box.project)
    for name, source in all_sources().items():
        read = read_file(source, box.root / "templates" / f"{name}.csv")
        assert len(read.rows) > 0 and read.report.notes == [], name
        assert read.report.sheets[0].layout.unread == [], name


def test_the_commented_settings_are_valid_and_the_defaults():
    assert tomllib.loads(settings_text()) == {}
    written = tomllib.loads(re.sub(r"^# (?=[\w.]+ = |\[)", "", settings_text(), flags=re.M))
    assert set(written) == set(Settings.model_fields)
    unset = {"sources", *(name for name, value in Settings() if value is None)}
    assert Settings(**written).model_dump(exclude=unset) == Settings().model_dump(exclude=unset)


def test_check_shows_how_a_file_is_read(box, capsys):
    box.put("objects", REGISTER)
    box.put(
        "asu_sh2", as_csv([["Отказы"], [*HEADER, "ФИО"], *ROWS, ["ЛУГГА", *ROWS[0][1:]], ["Итого"]], encoding="cp866")
    )
    status, out = call(box, capsys, "check")
    assert status == 0
    for expected in (
        "CSV, cp866, delimiter ';'; header in row 2",
        "B  Начало -> started_at (day first)",
        "C  Продолжительность, мин -> duration_h (minutes)",
        "not read: ФИО",
        "totals 1",
        "3 read, 2 accepted, 1 rejected",
        "1 × 'ЛУГГА' (row 5)",
    ):
        assert expected in out
    assert not box.project.state.exists()


def test_check_goes_on_past_a_bad_file(box, capsys):
    box.put("objects", REGISTER)
    box.put("kasant", b"")
    box.put("asu_sh2", as_csv([HEADER, *[["ТОСНО", *ROWS[0][1:]]] * 12]))
    box.write("reference/risk_levels.csv", "cell;level\nВ4;tolerable\n")
    status, out = call(box, capsys, "check")
    assert status == 1
    assert "Files checked: 4; would stop the run: 3." in out


def test_check_of_one_file_anywhere(box, capsys):
    path = box.write("export.csv", "object;started_at;duration_h;kind;code\nМГА;2017-04-13;1;предотказ;1.1\n")
    status, out = call(box, capsys, "check", path)
    assert (status, "[stdm]" in out, "1 accepted" in out) == (0, True, True)
    status, out = call(box, capsys, "check", path, "--source", "kasat")
    assert (status, "no column for train" in out) == (1, True)
    assert call(box, capsys, "check", "absent.csv")[0] == 2
    assert call(box, capsys, "check", path, "--source", "x")[0] == 2
    assert call(box, capsys, "check")[0] == 1
