"""Commands on a drive that gives every file the id 0, and under a virus scanner."""

import os
import time

import pytest

from railrel_pipeline.core.files import rename, same_file
from railrel_pipeline.intake.folders import misplaced
from railrel_pipeline.publishing.previous import last_changes
from tests.helpers import tiny
from tests.helpers.drives import give_every_file_the_id, scan_every_file


@pytest.mark.slow
def test_a_run_an_approval_and_an_edition_lose_nothing_on_such_a_drive(ran, call, monkeypatch, tmp_path):
    ran.put("kasant", tiny.LATE, "synthetic_late.csv")
    give_every_file_the_id(monkeypatch)
    scan_every_file(monkeypatch)
    tiny.run(ran)
    assert last_changes(ran.project).closed.failures_added == 1
    answer = tmp_path / "answer.txt"
    call(ran, "sql", "SELECT max(duration_h) FROM failures WHERE year(started_at) = 2016", "--output", answer)
    assert "2.75" in answer.read_text(encoding="utf-8")
    assert [call(ran, *words)[0] for words in (("archive", "march"), ("approve", "2017"))] == [0, 0]
    assert (os.listdir(ran.project.archive), len(os.listdir(ran.project.approved))) == (["march"], 1)


def test_a_misnamed_folder_of_the_inbox_is_noticed_where_every_id_is_0(box, monkeypatch):
    box.write("inbox/kasant/a.csv", "")
    box.write("inbox/kassant/b.csv", "")
    give_every_file_the_id(monkeypatch)
    assert [line.split()[0] for line in misplaced(box.project)] == ["inbox/kassant"]


@pytest.mark.parametrize("file_id", [None, 0, 1])
def test_a_file_is_the_same_only_as_itself(tmp_path, monkeypatch, file_id):
    (tmp_path / "folder").mkdir()
    (tmp_path / "a").write_text("one")
    (tmp_path / "b").write_text("another")
    if file_id is not None:
        give_every_file_the_id(monkeypatch, file_id)
    assert [same_file(tmp_path / "a", tmp_path / other) for other in ("folder/../a", "b", "c")] == [True, False, False]


def test_a_rename_gives_up_on_a_file_that_stays_open(tmp_path, monkeypatch):
    (tmp_path / "held").touch()
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    tiny.as_windows(monkeypatch, tmp_path / "held")
    with pytest.raises(PermissionError):
        rename(tmp_path / "held", tmp_path / "new")
