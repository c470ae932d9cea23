"""Editions: kept whole or not at all, never changed, and read again whatever has happened to the project since."""

import csv
import hashlib
import json
import os
import shutil
import subprocess
import sys

import pytest

from railrel_pipeline.records import editions
from tests.helpers import tiny
from tests.helpers.sandbox import REPO
from tests.helpers.tiny import snapshot

MARCH = "Март 2017"
# The real command, which dies without cleaning up when it is about to copy its twentieth file.
DYING = """
import itertools, os, shutil, sys
from railrel_pipeline.cli import main
copies, copy = itertools.count(1), shutil.copyfile
shutil.copyfile = lambda *paths: os._exit(9) if next(copies) == 20 else copy(*paths)
main(sys.argv[1:])
"""


@pytest.fixture
def archived(ran, call):
    assert call(ran, "archive", MARCH)[0] == 0
    return ran


def test_an_edition_holds_the_publication_and_outlives_the_project(archived, call):
    folder = archived.project.archive / MARCH
    kept = snapshot(folder)
    assert snapshot(archived.project.out).items() <= kept.items()
    assert kept["railrel.toml"] == archived.project.settings_file.read_bytes()
    listed = csv.DictReader(kept["inputs.csv"].decode("utf-8-sig").splitlines(), delimiter=";")
    assert {row["file"]: row["sha256"].strip('="') for row in listed} == {
        f"inbox/{file}": hashlib.sha256(content).hexdigest()
        for file, content in snapshot(archived.project.inbox).items()
    }

    for gone in (archived.project.inbox, archived.project.out, archived.project.state):
        shutil.rmtree(gone)
    archived.settings('repair_norm = "regulation"')
    query = "SELECT count(*) AS failures FROM failures"
    assert call(archived, "sql", query, "--format", "csv", "--edition", MARCH) == (0, "failures\n4\n", "")
    assert "1.03571" in call(archived, "explain", "Анино", "--all", "--edition", MARCH)[1]
    assert f"It has: {MARCH}" in call(archived, "sql", query, "--edition", "April")[2]
    assert snapshot(folder) == kept


def test_an_edition_is_never_overwritten_and_its_name_stays_in_the_archive(archived, call):
    kept = snapshot(archived.project.archive)
    for name in (MARCH, MARCH.upper()):
        status, _, error = call(archived, "archive", name)
        assert (status, "never overwritten" in error) == (1, True)
    for name in ("../out", "a/b", "a\\b", ".draft", "", "NUL", "март.", "a:b"):
        assert call(archived, "archive", name)[0] == 2, name
    assert snapshot(archived.project.archive) == kept


@pytest.mark.parametrize(
    "path, content",
    [
        ("railrel.toml", 'language = "en"\nk1 = 2'),
        ("inbox/kasant/late.csv", tiny.LATE),
        ("reference/aliases.csv", "alias,object\nБорок,Бор\n"),
        ("out/report.html", "edited"),
    ],
)
def test_stale_results_are_refused(ran, call, path, content):
    ran.write(path, content)
    status, _, error = call(ran, "archive", MARCH)
    assert (status, "stale" in error, editions.edition_names(ran.project)) == (1, True, [])


def test_results_are_stale_until_a_new_approval_is_in_force(ran, call):
    assert call(ran, "approve", 2017)[0] == 0
    assert "stale" in call(ran, "archive", MARCH)[2]


def test_a_changed_file_or_a_later_format_is_refused_by_name(archived, call):
    folder = archived.project.archive / MARCH
    for file in ("tables/verdicts.parquet", "report.html", "railrel.toml", "edition.json"):
        content = (folder / file).read_bytes()
        (folder / file).write_bytes(content.replace(b"e", b"f", 1))
        for command in (["sql", "SELECT 1", "--edition", MARCH], ["diff", MARCH], ["diff", folder]):
            assert f"{folder / file} is missing, or has been changed" in call(archived, *command)[2]
        (folder / file).write_bytes(content)
    record = json.loads((folder / "edition.json").read_bytes())
    (folder / "edition.json").write_text(json.dumps({**record, "format": 99}))
    assert "later railrel" in call(archived, "diff", MARCH)[2]


def test_a_killed_archive_leaves_no_edition_and_the_next_one_succeeds(ran, call):
    command = [sys.executable, "-c", DYING, "--project", str(ran.root), "archive", MARCH]
    assert subprocess.run(command, env={**os.environ, "PYTHONPATH": str(REPO)}).returncode == 9
    assert len(snapshot(ran.project.archive)) == 19 and editions.edition_names(ran.project) == []
    assert call(ran, "archive", MARCH)[0] == 0
    assert os.listdir(ran.project.archive) == [MARCH]
    assert editions.verify(ran.project.archive / MARCH)["as_of"] == tiny.AS_OF
