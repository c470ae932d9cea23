"""SQL files as assets, the checks that stop a run, settings, and what the command says when it cannot go on."""

import re
import shutil
from datetime import date

import dagster as dg
import pytest

from railrel_pipeline.assets.discovery import load_graph
from railrel_pipeline.cli import main
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.core.project import SQL_DIR
from railrel_pipeline.engine import parquet
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.engine.table import Build
from railrel_pipeline.orchestration.assets import table_assets
from railrel_pipeline.settings.model import load_settings
from tests.helpers import tiny
from tests.helpers.cases import asu, project, put_events, put_register
from tests.helpers.sandbox import Blocked, graph

HOURS = [asu(f"2017-03-{day:02} 10:00", f"2017-03-{day:02} 11:00") for day in range(1, 4)]


@pytest.fixture
def sql(tmp_path):
    return shutil.copytree(SQL_DIR, tmp_path / "sql")


def add(folder, **models):
    (folder / "mine").mkdir()
    for name, text in models.items():
        (folder / "mine" / f"{name}.sql").write_text(text, encoding="utf-8")


def spoil(folder, name, select):
    """Pass a model's rows through `select`."""
    [path] = folder.rglob(f"{name}.sql")
    path.write_text(f"{select} FROM (\n{path.read_text(encoding='utf-8')}\n)", encoding="utf-8")


def run(box, tables, *names):
    """The tables that were built, and what stopped the run."""
    built, watcher = {}, Watcher()
    watcher.built = lambda outcome: built.update({outcome.built.name: outcome.built})
    try:
        list(run_tables(tables, box.project, Request(tables.upstream(names), date(2018, 1, 1)), watcher))
    except UserError as error:
        return built, str(error)
    return built, ""


def test_adding_a_file_adds_an_asset(sql, tmp_path):
    add(sql, busy="-- Busy objects.\nSELECT object FROM {{ ref('traffic') }} WHERE trains_per_day > {{ var('k1') }};")
    box = project(tmp_path / "project", {"А": [], "Б": []}, "k1 = 30", {"Б": {"train_pairs": 31}})
    graph = load_graph(sql)
    spec = table_assets(graph, load_settings(box.project)).specs_by_key[dg.AssetKey("busy")]
    assert (spec.group_name, [dep.asset_key for dep in spec.deps]) == ("mine", [dg.AssetKey("traffic")])
    assert spec.description.startswith("Busy objects.")
    built, stopped = run(box, graph, "busy")
    assert (built["busy"].row_count, stopped) == (1, "")
    assert (box.project.out / "tables/busy.parquet").is_file()


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ({"lost": "FROM {{ ref('nowhere') }}"}, r"lost\.sql: ref\('nowhere'\)"),
        ({"hen": "FROM {{ ref('egg') }}", "egg": "FROM {{ ref('hen') }}"}, r"cycle(?=.*hen\.sql)(?=.*egg\.sql)"),
        ({"selfish": "FROM {{ ref('selfish') }}"}, r"cycle.*selfish\.sql"),
        ({"unset": "SELECT {{ var('k2') }}"}, r"unset\.sql: var\('k2'\)"),
        ({"unclosed": "FROM {{ ref('objects')"}, r"unclosed\.sql"),
        ({"objects": "SELECT 1"}, r"objects\.sql: .*already defined"),
    ],
)
def test_a_bad_model_fails_at_load_and_is_named(sql, models, message):
    add(sql, **models)
    with pytest.raises(UserError, match=message):
        load_graph(sql)


def test_a_table_that_breaks_its_schema_stops_what_is_downstream(sql, tmp_path):
    spoil(sql, "failures", "SELECT * REPLACE ('nan'::DOUBLE AS duration_h)")
    add(
        sql,
        after="FROM {{ ref('failures') }}",
        infinite="SELECT 1 / (line_class - 3) AS ratio FROM {{ ref('objects') }}",
        misspelt="SELECT objekt FROM {{ ref('objects') }}",
        beside="FROM {{ ref('objects') }}",
    )
    box = project(tmp_path / "project", {"А": HOURS})
    built, stopped = run(box, load_graph(sql), "after", "infinite", "misspelt", "beside")
    assert "failures [matches_schema]: duration_h: 3 rows" in stopped
    assert "ratio holds NaN or infinity" in stopped
    assert "misspelt.sql" in stopped
    assert ("after" in built, "beside" in built) == (False, True)
    assert not list(box.project.out.rglob("*.parquet"))


def test_the_accounting_check_fails_when_a_row_is_lost(sql, tmp_path):
    spoil(sql, "failure_fates", "SELECT DISTINCT ON (least(row, 3)) *")
    _, stopped = run(project(tmp_path / "project", {"А": HOURS}), load_graph(sql), "row_fates")
    assert "asu_sh2/a.csv: 3 rows were read, but 2 are accounted for" in stopped


@pytest.mark.parametrize(
    ("bad", "good", "settings", "stops"),
    [
        (9, 1, "", False),
        (10, 190, "", False),
        (10, 189, "", True),
        (10, 189, "max_rejected_share = 0.1", False),
        (2, 1, "min_rejected_rows = 2", True),
    ],
)
def test_too_many_rejected_rows_stop_the_run(tmp_path, bad, good, settings, stops):
    box = project(tmp_path, {"А": [asu("10:00", "11:00", 9)] * bad + [asu("10:00", "11:00")] * good}, settings)
    message = f"{bad} of {bad + good} rows rejected"
    if stops:
        with pytest.raises(Blocked, match=message):
            box.build("raw_asu_sh2")
    else:
        assert any(message in warning for warning in box.build("raw_asu_sh2").warnings())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("risk_stepp = 5", "risk_stepp: unknown key; did you mean risk_step"),
        ("risk_step = 1", "risk_step = 1: "),
        ("k1 = nan", "k1 = nan: "),
        ("k1 = true", "k1 = True: "),
        ('repair_norm = "mean"', "repair_norm = 'mean': .*regulation"),
        ("overlap_tolerance_min = -1", "overlap_tolerance_min = -1: "),
        ("occupancy_min = 2,5", "not valid TOML.*line 2"),
        ("[sources.kasnat]\nstarts = 2016-01-01", "kasnat: unknown source"),
        ('[sources.stdm]\nstarts = "soon"', "sources.stdm.starts = 'soon'"),
    ],
)
def test_a_bad_setting_is_named(box, text, message):
    box.settings(text)
    with pytest.raises(UserError, match=f"(?s)railrel.toml.*{message}"):
        load_settings(box.project)


def test_an_empty_inbox_says_what_to_put_where(box, capsys):
    assert main(["--project", str(box.root), "run"]) == 1
    assert "inbox/summary" in capsys.readouterr().err
    box.project.inbox.mkdir()
    with pytest.raises(UserError, match=r"inbox.objects or .*inbox.summary"):
        box.build("objects")


def test_a_wrong_call_has_status_2(box, capsys):
    assert main(["--project", str(box.root), "run", "--select", "verdict"]) == 2
    assert "verdicts" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        main(["--project", str(box.root), "run", "--as-of", "2017-02-30"])


def test_a_blocking_check_gives_status_1_without_a_traceback(box):
    put_register(box, {"А": {}})
    put_events(box, {"А": [asu("10:00", "11:00", 9)] * 10})
    done = box.cli("run", "--as-of", "2018-01-01")
    assert done.returncode == 1
    assert "inbox/asu_sh2/a.csv: 10 of 10 rows rejected" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not list(box.project.out.rglob("*.parquet"))


def test_tables_that_are_skipped_for_lack_of_input_would_have_been_empty(box):
    idle = [name for name, table in graph().tables.items() if table.empty_without]
    assert {"facility_totals", "facility_verdicts"} <= set(idle)
    tiny.fill(box).build(*idle)
    columns = {name: box.rows(f"DESCRIBE {name}") for name in idle}
    build = Build(box.project, load_settings(box.project), date(2030, 1, 1), box.warehouse.con)
    for name in idle:
        graph().tables[name].write(build)
        assert (box.rows(f"FROM {name}"), sorted(box.rows(f"DESCRIBE {name}"))) == ([], sorted(columns[name])), name


def test_a_large_table_is_published_from_kept_parts_and_only_the_changed_ones_are_written(box, monkeypatch):
    """The new failure is the first with no end, so only the running month has an empty `duration_h`."""
    monkeypatch.setattr(parquet, "SORTED_UP_TO_ROWS", 0)
    written, copy = [], parquet._copy
    monkeypatch.setattr(parquet, "_copy", lambda con, query, path: written.append(query) or copy(con, query, path))

    def parts_written(**options):
        written.clear()
        tiny.run_small(box, "incidents", **options)
        return [re.findall(r"'(\d{4}-\d\d)'", query)[0] for query in written if 'FROM "incidents"' in query]

    tiny.fill(box)
    assert parts_written() == ["2016-01", "2017-02"]
    box.put("kasant", "object,started_at,duration_h,category\nБор,2017-03-25 10:00,,2\n", "new.csv")
    assert parts_written() == ["2017-03"]
    box.put("kasant", tiny.LATE, "late.csv")
    assert parts_written() == ["2016-01"]
    updated = tiny.published(box, "incidents", "FROM t ORDER BY started_at")
    assert [row[3] for row in updated] == [1, 1.5, 2.75, 0.5, 3, None]
    assert parts_written(rebuild=True) == ["2016-01", "2017-02", "2017-03"]
    assert tiny.published(box, "incidents", "FROM t ORDER BY started_at") == updated
