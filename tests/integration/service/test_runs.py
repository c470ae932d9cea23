"""Whole and partial runs in this process: what they write, what they refuse, and what `status` then says."""

import errno
import re
import shutil
import sys
from dataclasses import replace
from subprocess import PIPE, Popen

import pytest

from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.engine import parquet
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.selection import selected
from tests.helpers import tiny
from tests.helpers.sandbox import graph
from tests.helpers.tiny import as_windows, published, run, snapshot

REPAIR12 = "SELECT repair12_h FROM t WHERE object = 'Анино'"


def times(box):
    return {path.name: path.stat().st_mtime_ns for path in box.project.out.rglob("*.*")}


def rewritten(box, before):
    return {name for name, time in times(box).items() if before.get(name) != time} - {"manifest.json"}


def run_register(box, *extra):
    return tiny.run_small(box, "objects", *extra)


def test_a_run_rewrites_only_what_is_missing_or_edited(ran, call):
    tables = ran.project.out / "tables"
    good = snapshot(tables)
    (tables / "verdicts.parquet").unlink()
    (tables / "risks.parquet").write_bytes(good["risks.parquet"][::-1])
    assert "Missing from out/, or edited: " in call(ran, "status")[1]
    before = times(ran)
    run(ran)
    assert rewritten(ran, before) == {"verdicts.parquet", "risks.parquet"}
    assert snapshot(tables) == good
    assert "need a new" not in call(ran, "status")[1]


def test_tables_that_no_longer_exist_are_removed(ran):
    ran.write("out/tables/mine.parquet", "mine")
    run_register(ran)
    left = {path.stem for path in ran.project.out.rglob("*.*")}
    assert left == {*graph().upstream(["objects"]), "mine", "manifest"}


def test_one_asset_takes_a_new_setting_and_leaves_what_follows_stale(ran, call):
    ran.settings('repair_norm = "regulation"')
    assert 'Built with repair_norm = "triangular", while railrel.toml gives "regulation"' in call(ran, "status")[1]
    before = times(ran)
    said = run(ran, "repair12_norms")
    assert rewritten(ran, before) == {"repair12_norms.parquet"}
    assert published(ran, "repair12_norms", REPAIR12) == [(2,)]
    assert "As of 2017-04-01, the date of the tables that it reads." in said
    for text in (said, call(ran, "status")[1], call(ran, "sql", "FROM verdicts")[2]):
        assert re.search("Stale, as built from other versions of their inputs: .*functional_norms", text)
    assert call(ran, "sql", "FROM failures")[2] == ""
    assert call(ran, "explain", "Анино")[1].startswith("WARNING")
    status, _, error = call(ran, "approve", 2017)
    assert (status, "Stale" in error, ran.project.approved.exists()) == (1, True, False)


def test_norms_built_with_other_settings_cannot_be_approved(ran, call):
    ran.settings("risk_step = 5")
    run(ran, "computed_norms")
    ran.settings("")
    assert published(ran, "computed_norms", "SELECT DISTINCT risk_step FROM t") == [(5,)]
    status, _, error = call(ran, "approve", 2017)
    assert (status, "risk_step = 5.0" in error) == (1, True)


def test_a_changed_sql_file_is_noticed(ran, call, tmp_path, monkeypatch):
    folder = shutil.copytree(SQL_DIR, tmp_path / "sql")
    monkeypatch.setattr("railrel_pipeline.publishing.manifest.SQL_DIR", folder)
    assert "SQL has changed" not in call(ran, "status")[1]
    with (folder / "norms/computed_norms.sql").open("a") as file:
        file.write("WHERE lambda12 > 0")
    assert "The SQL has changed since these were built: computed_norms\n" in call(ran, "status")[1]


def test_a_partial_run_keeps_to_one_date(ran, call):
    run(ran, "data_span")
    assert published(ran, "data_span", "SELECT ends_at::DATE::TEXT FROM t") == [(tiny.AS_OF,)]
    with pytest.raises(UserError, match=r"would mix as-of dates \(.*2017-04-01; --as-of: 2017-02-01"):
        run(ran, "data_span", as_of="2017-02-01")
    # This one reads only raw tables, which have no date.
    assert "The tables have different as-of dates (2017-02-01: source_years;" in run(
        ran, "source_years", as_of="2017-02-01"
    )
    with pytest.raises(UserError, match="would mix as-of dates"):
        run(ran, "data_span")
    assert "different as-of dates" in call(ran, "approve", 2017)[2]


def test_a_missing_upstream_table_is_named(ran):
    with connect(ran.project.warehouse_file) as con:
        con.execute("DROP TABLE train_hour_norms")
    with pytest.raises(UserError, match="needs the table train_hour_norms"):
        run(ran, "functional_norms")


def test_a_selection_takes_in_the_steps_that_were_split_off_a_table():
    names = selected(graph(), "functional_norms")
    assert {"rate12_inputs", "rate12_norms", "functional_norms"} <= set(names)
    assert not {"repair12_norms", "train_hour_norms", "objects"} & set(names)
    assert selected(graph(), "rate12_norms") == ["rate12_norms"]


def test_a_failed_run_publishes_nothing_and_a_partial_one_does_not_hide_it(ran, call):
    before = snapshot(ran.project.out)
    ran.put("kasant", "object,started_at,duration_h,category\n" + "Анино,never,1,2\n" * 20, "bad.csv")
    with pytest.raises(UserError, match=r"bad\.csv"):
        run(ran)
    assert snapshot(ran.project.out) == before
    run(ran, "risk_matrix")
    status, text, _ = call(ran, "status")
    last, cause, partial = text.splitlines()[1:4]
    assert (status, last.endswith("FAILED"), "bad.csv: 20 of 20 rows rejected" in cause) == (0, True, True)
    assert partial.startswith("Last run of risk_matrix") and partial.endswith("succeeded")
    assert "as of 2017-04-01" in text


def test_a_mistake_in_the_settings_is_the_recorded_cause(ran, call):
    ran.settings("k2 = 1")
    assert call(ran, "run")[0] == 1
    ran.settings("")
    text = call(ran, "status")[1]
    assert "FAILED" in text and "k2: unknown key" in text


def test_a_full_disk_while_publishing_loses_nothing(ran, call, monkeypatch):
    def full(con, table, row_count, path):
        path.write_bytes(b"PAR1")
        raise OSError(errno.ENOSPC, "No space left on device")

    before = snapshot(ran.project.out)
    with monkeypatch.context() as patch, pytest.raises(UserError, match="No space left"):
        patch.setattr(parquet, "write_parquet", full)
        run(ran, "risk_matrix")
    assert snapshot(ran.project.out) == before
    assert "No space left" in call(ran, "status")[1]


def test_status_shows_each_source_and_a_quiet_one_is_warned_of(ran, call):
    lines = [" ".join(line.split()) for line in call(ran, "status")[1].splitlines()]
    assert "kasant 5 2017-03-20 10:00" in lines
    assert "kasant_delays 4 2017-02-10 10:00 quiet for 50 days" in lines  # 18 days of February, 31 of March, and one
    assert "stdm 0 —" in lines
    assert any(line.endswith("newest event: kasant_delays (2017-02-10).") for line in lines)


def test_status_works_during_a_run_and_tells_it_from_one_that_was_cut_short(ran, call):
    running = run_tables(graph(), ran.project, Request(["risk_matrix"]), Watcher())
    next(running)
    assert "under way" in call(ran, "status")[1]
    assert call(ran, "sql", "FROM failures")[0] == 0
    running.close()
    assert "INTERRUPTED" in call(ran, "status")[1]


@pytest.mark.parametrize("damage", ["empty", "header", "cut", "blocks", "log"])
def test_a_damaged_warehouse_is_built_anew(box, damage):
    run_register(tiny.fill(box))
    path = box.project.warehouse_file
    good = path.read_bytes()
    spoilt = {
        "empty": b"",
        "header": b"\xff" * 9000,
        "cut": good[:20000],
        "blocks": good[:12288].ljust(len(good), b"7"),
    }
    path.write_bytes(spoilt.get(damage, good))
    if damage == "log":
        path.with_name(path.name + ".wal").write_bytes(b"\xff" * 5000)
    run_register(box, "traffic")
    assert published(box, "traffic", "SELECT sum(trains_per_day) FROM t") == [(48 + 48 + 24,)]


def test_damage_that_shows_in_the_middle_of_a_run_is_mended_in_that_run(box):
    run_register(tiny.fill(box))
    with connect(box.project.warehouse_file, storage_compatibility_version="latest") as con:
        con.execute("CREATE TABLE ballast AS SELECT hash(range) AS n FROM range(200000); CHECKPOINT")
        [(block,)] = con.execute("SELECT max(block_id) FROM pragma_storage_info('ballast')").fetchall()
    with box.project.warehouse_file.open("r+b") as file:
        file.seek(3 * 4096 + block * 262144 + 1000)
        file.write(b"spoilt")

    def write(build):
        if ("ballast",) in build.con.execute("SHOW TABLES").fetchall():
            build.con.execute("SELECT sum(n) FROM ballast").fetchall()
        graph().tables["traffic"].write(build)

    tables = {name: graph().tables[name] for name in graph().upstream(["traffic"])}
    tables["traffic"] = replace(tables["traffic"], write=write)
    listener = tiny.Listener()
    built = [outcome.built.name for _, outcome in run_tables(Graph(tables, []), box.project, Request(tables), listener)]
    assert sorted(built) == sorted(tables)
    assert "The warehouse is damaged" in listener.said
    assert published(box, "traffic", "SELECT count(*) FROM t") == [(3,)]


@pytest.mark.parametrize("system", ["this", "windows"])
@pytest.mark.slow
def test_a_client_that_holds_the_warehouse_fails_no_run(box, system, monkeypatch):
    run_register(tiny.fill(box))
    hold = "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"
    with Popen([sys.executable, "-c", hold, box.project.warehouse_file], stdin=PIPE, stdout=PIPE) as client:
        client.stdout.readline()
        with monkeypatch.context() as patch:
            if system == "windows":
                as_windows(patch, box.project.warehouse_file)
            for pairs in (25, 26):
                box.put("objects", tiny.OBJECTS.replace(",24,", f",{pairs},"), "synthetic.csv")
                run_register(box, "traffic")
                assert published(box, "traffic", "SELECT min(trains_per_day) FROM t") == [(pairs,)]
    assert "files read: 0 of 1" in run_register(box, "traffic")
    assert [path.name for path in box.project.state.glob("warehouse*")] == ["warehouse.duckdb"]
