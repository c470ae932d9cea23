"""A warehouse that is kept between runs equals one built from nothing, and reads only what has changed."""

import os
from datetime import date

import pytest

from railrel_pipeline.assets import raw
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.warehouse import Warehouse, connect
from railrel_pipeline.engine import builder
from railrel_pipeline.engine.builder import build_table
from railrel_pipeline.engine.table import Build
from railrel_pipeline.intake import reader
from railrel_pipeline.settings.model import Settings, load_settings
from tests.helpers.file_forms import FAILURES, REGISTER
from tests.helpers.sandbox import graph


@pytest.fixture
def opened(box, monkeypatch):
    """The names of the failure files that have been parsed since the project was first built."""
    names, open_tables = [], reader.open_tables

    def recording(path, *rest):
        names.extend([path.name] * (path.parent.name == "kasant"))
        return open_tables(path, *rest)

    box.put("objects", REGISTER)
    box.put("kasant", FAILURES + "МГА;01.02.2017;1;1\nТОСНО;01.02.2017;2;1\n", "1.csv")
    box.put("kasant", FAILURES + "ЛУГА;02.03.2017;3;2\nЛУГА;03.03.2017;3;главная\n", "2.csv")
    box.build("raw_kasant")
    monkeypatch.setattr(reader, "open_tables", recording)
    return names


def state(box):
    files = "SELECT * EXCLUDE (stamp) FROM state.files"
    return [box.rows(f"{query} ORDER BY ALL") for query in ("FROM raw_kasant", "FROM state.rejected", files)]


def rewrite_in_place(box):
    path = box.root / "inbox/kasant/1.csv"
    before = path.stat()
    path.write_bytes(path.read_bytes().replace(b";1;1", b";9;1"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns + (os.name == "nt") * 100))


BOTH = ["1.csv", "2.csv"]
CHANGES = {
    "nothing": (lambda box: None, []),
    "touched": (lambda box: (box.root / "inbox/kasant/1.csv").touch(), []),
    "other setting": (lambda box: box.settings("k1 = 2\n[sources.kasant]\nstarts = 2015-01-01"), []),
    "traffic": (lambda box: box.put("objects", REGISTER.replace("30", "31")), []),
    "added": (lambda box: box.put("kasant", FAILURES + "МГА;05.05.2017;1;3\n", "3.csv"), ["3.csv"]),
    "same size and time": (rewrite_in_place, ["1.csv"]),
    "removed": (lambda box: (box.root / "inbox/kasant/1.csv").unlink(), []),
    "renamed": (lambda box: (box.root / "inbox/kasant/1.csv").rename(box.root / "inbox/kasant/9.csv"), ["9.csv"]),
    "register": (lambda box: box.put("objects", REGISTER + "ТОСНО;1;1;1\n"), BOTH),
    "alias": (lambda box: box.write("reference/aliases.csv", "alias;object\nТосно;МГА\n"), BOTH),
    "mapping": (lambda box: box.settings("[sources.kasant]\nvalues.category = { 'главная' = 1 }"), BOTH),
}


@pytest.mark.parametrize("change", CHANGES)
def test_incremental_equals_cold(box, opened, change):
    make, parsed = CHANGES[change]
    before, content = state(box), box.outcomes["raw_kasant"].built.content
    make(box)
    kept = state(box.build("raw_kasant"))
    assert opened == parsed
    assert (box.outcomes["raw_kasant"].built.content == content) == (kept[:2] == before[:2])
    box.warehouse = Warehouse(connect())
    assert state(box.build("raw_kasant")) == kept


@pytest.mark.parametrize("change", CHANGES)
def test_a_month_keeps_its_signature_only_with_its_rows(box, opened, change):
    def months():
        signed = box.rows("SELECT month, rows, signature FROM state.raw_months WHERE name = 'raw_kasant' ORDER BY 1")
        held = box.rows("SELECT date_trunc('month', started_at), list(r ORDER BY r) FROM raw_kasant AS r GROUP BY 1")
        assert [(month, rows) for month, rows, _ in signed] == sorted((month, len(rows)) for month, rows in held)
        return {month: (signature, dict(held)[month]) for month, _, signature in signed}

    make, parsed = CHANGES[change]
    before = months()
    make(box)
    box.build("raw_kasant")
    for month, (signature, rows) in months().items():
        was_signature, were_rows = before.get(month, ("", []))
        assert (signature == was_signature) == (rows == were_rows and parsed != BOTH)


def test_another_language_reads_again_only_the_files_that_have_something_to_say(box, opened):
    box.put("kasant", FAILURES + "МГА;05.05.2017;1;3\n", "3.csv")
    english = box.build("rejected_rows").rows("FROM rejected_rows")
    opened.clear()
    box.write("railrel.toml", "language = 'ru'")
    kept = state(box.build("rejected_rows"))
    assert (opened, box.rows("FROM rejected_rows") == english) == (BOTH, False)
    # Whichever language a run has, it gives the wording of a run in the other.
    assert [row[-2:] for row in sorted(english)] == box.rows(
        "SELECT reason_en, reason FROM rejected_rows ORDER BY file"
    )
    assert [row[-3] for row in english] == [row[-2] for row in english]
    box.warehouse = Warehouse(connect())
    assert state(box.build("raw_kasant")) == kept


def test_an_upgrade_and_a_rebuild_trust_nothing(box, opened, monkeypatch):
    build = Build(box.project, load_settings(box.project), date(2030, 1, 1), box.warehouse.con, rebuild=True)
    build_table(graph(), box.warehouse, build, "raw_kasant")
    monkeypatch.setattr(raw, "code_version", lambda code: "next")
    monkeypatch.setattr(builder, "code_version", lambda code: "next")
    box.build("raw_kasant")
    assert opened == BOTH * 2


def test_a_refused_file_leaves_what_was_read(box, opened):
    before = state(box)
    box.put("kasant", FAILURES, "1.csv")
    box.put("kasant", b"", "3.csv")
    with pytest.raises(UserError, match=r"3\.csv"):
        box.build("raw_kasant")
    assert state(box) == before


def test_an_interrupted_run_is_made_good(box, opened, monkeypatch):
    def interrupt(*args):
        raise KeyboardInterrupt

    box.put("kasant", FAILURES + "МГА;05.05.2017;7;3\n", "3.csv")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(raw, "require_unchanged", interrupt)
        box.build("raw_kasant")
    assert box.build("raw_kasant").rows("SELECT duration_h FROM raw_kasant ORDER BY 1") == [(1,), (3,), (7,)]


def test_files_read_together_decide_apart(box):
    box.put("objects", REGISTER)
    box.put("kasant", FAILURES + "МГА;01/02/2017;1,250;1\nМГА;13/02/2017;0,5;1\n", "1.csv")
    box.put("kasant", FAILURES + "МГА;01/02/2017;1.250;1\nМГА;02/13/2017;0.5;1\n", "2.csv")
    box.build("raw_kasant")
    assert box.rows("SELECT month(started_at), duration_h FROM raw_kasant WHERE row = 2 ORDER BY file") == [
        (2, 1.25),
        (1, 1.25),
    ]


def test_a_file_is_read_again_when_its_end_comes(box, opened, monkeypatch):
    def durations_on(day):
        monkeypatch.setattr(Settings, "today", lambda _: day)
        opened.clear()
        box.build("failures")
        return [hours for (hours,) in box.rows("SELECT duration_h FROM failures WHERE year(started_at) = 2020")]

    box.put("kasant", "object;started_at;ended_at;category\nМГА;01.06.2020 10:00;04.06.2020 10:00;1\n", "3.csv")
    assert (durations_on(date(2020, 6, 2)), opened) == ([None], ["3.csv"])
    assert (durations_on(date(2020, 6, 3)), opened) == ([None], [])
    assert any("read as no end" in warning for warning in box.warnings())
    assert (durations_on(date(2020, 6, 4)), opened) == ([72], ["3.csv"])
    assert (durations_on(date(2020, 6, 5)), opened) == ([72], [])
    assert not any("read as no end" in warning for warning in box.warnings())
