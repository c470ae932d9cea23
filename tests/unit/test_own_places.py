"""No file that a user names may take the place of one that a project keeps."""

import os

import pytest

from railrel_pipeline.core.own_places import own_place
from railrel_pipeline.core.project import Project


@pytest.fixture
def project(tmp_path):
    for name in ("work", "other"):
        (tmp_path / name / "inbox").mkdir(parents=True)
        (tmp_path / name / "railrel.toml").touch()
    return Project(tmp_path / "work")


@pytest.mark.parametrize(
    "path",
    [
        *("railrel.toml", "notes/../railrel.toml", "logs/railrel.log", "logs/railrel.3.log", "removed/kasant/a.csv"),
        *("inbox/a.csv", "out/report.xlsx", ".railrel/a", "../other/railrel.toml", "../other/approved/2017/a.csv"),
    ],
)
def test_what_a_project_keeps(project, path):
    assert own_place(project, project.root / path)


@pytest.mark.parametrize("path", ["answer.csv", "logs/answer.csv", "outlook/a.csv", "../inbox/a.csv", "../other/a.csv"])
def test_what_is_the_users(project, path):
    assert own_place(project, project.root / path) is None


@pytest.mark.skipif(os.name == "nt", reason="a link needs a right that few accounts have")
def test_where_a_link_leads(project, tmp_path):
    (tmp_path / "share").mkdir()
    (project.inbox / "kasant").symlink_to(tmp_path / "share")
    (project.inbox / "one.csv").symlink_to(tmp_path / "export.csv")
    (tmp_path / "short.csv").symlink_to(project.settings_file)
    for path in ("work/inbox/kasant/a.csv", "share/a.csv", "export.csv", "short.csv"):
        assert own_place(project, tmp_path / path)
