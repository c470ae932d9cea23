"""A what-if is a whole result in a folder of its own, and changes nothing that is official."""

import re

import pytest

from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.publishing.manifest import Manifest
from railrel_pipeline.publishing.provenance import Provenance
from tests.helpers import tiny
from tests.helpers.tiny import snapshot


def test_a_what_if_is_whole_marked_and_apart(ran, call, tmp_path):
    out = tmp_path / "new" / "trial"
    ran.settings("quiet_days = 90")
    official, state = snapshot(ran.project.out), snapshot(ran.project.state)
    sets = ["--set", "repair_norm=regulation", "--set", "k1=1", "--set", "sources.kasant.starts=2016-01-01"]
    status, text, _ = call(ran, "run", "--out", out, "--as-of", tiny.AS_OF, *sets)

    assert (status, "This is a what-if" in text) == (0, True)
    assert set(re.findall(r"files read: (\d+)", text)) == {"0"}
    assert snapshot(out).keys() == official.keys()
    with connect() as con:
        norms = con.read_parquet(str(out / "tables/repair12_norms.parquet"))
        assert norms.filter("object = 'Анино'").select("repair12_h").fetchall() == [(2,)]
    stamp = Provenance.of(Manifest.read(out))
    assert (stamp.what_if, stamp.overrides) == (True, ("repair_norm", "k1", "sources.kasant.starts"))
    assert set(stamp.unusual) == {"quiet_days", "repair_norm", "sources.kasant.starts"}
    assert stamp.settings == {
        "quiet_days": "90",
        "repair_norm": '"regulation"',
        "k1": "1.0",
        "sources.kasant.starts": '"2016-01-01"',
    }
    assert snapshot(ran.project.out) == official
    assert {
        file: kept for file, kept in snapshot(ran.project.state).items() if file in state or "what" in file
    } == state


def test_a_what_if_replaces_an_earlier_one(box, tmp_path_factory):
    out = tmp_path_factory.mktemp("trial")
    for k1 in (2, 3):
        tiny.run_small(tiny.fill(box), "aliases", out=out, overrides={"k1": k1})
    assert (Manifest.read(out).settings["k1"], box.project.out.exists()) == (3, False)


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("--set k1=2", "--set needs --out"),
        ("--out trial --select verdicts", "does not go with --select"),
        ("--out trial --set k1", "KEY=VALUE"),
        ("--out trial --set k2=1", "k2: unknown key"),
        ("--out trial --set k1=1,5", "k1 = '1,5'"),
        ("--out trial --set k1=1 --set k1=2", "twice"),
        ("--out trial --set nightly_hour=3", "would change nothing"),
        ("--out out", "must lie apart"),
        ("--out out/trial", "must lie apart"),
        ("--out inbox/kasant", "must lie apart"),
        ("--out archive/2017", "must lie apart"),
        ("--out .", "must lie apart"),
        ("--out notes", "not an earlier what-if"),
        ("--out railrel.toml", "not an earlier what-if"),
    ],
)
def test_a_wrong_call_changes_nothing(box, call, monkeypatch, args, message):
    tiny.fill(box).write("notes/report.html", "mine")
    monkeypatch.chdir(box.root)
    before = snapshot(box.root)
    status, _, error = call(box, "run", *args.split())
    assert (status, message in error, snapshot(box.root)) == (2, True, before)
