"""A run that reuses files, tables and slices must give what a cold run gives."""

import shutil

import pytest

from benchmarks import network
from railrel_pipeline.core.project import DATA_DIR
from railrel_pipeline.engine import slices
from tests.helpers.sandbox import Sandbox, graph

SIZE = {"rows": 6_000, "objects": 40}
TABLES = ("rollups", "risk_rollups", "row_fates", "uncounted_incidents", "unclassified_wordings", "contradictions")
TABLES += (
    "progress",
    "corrections",
    "causes",
    "scope_risks",
    "written_off_shares",
    "waiting_decisions",
    "norm_moves",
    "hopeless_norms",
    "object_profiles",
    "standings",
    "scope_loss_changes",
    "scope_changes",
    "progress_risks",
    "norm_bands",
)


def contents(box):
    return {name: box.rows(f'FROM "{name}" ORDER BY ALL') for name in graph().upstream(TABLES)}


def in_years(inbox):
    """Fewer files are quicker, and one file then spans many slices."""
    for folder in inbox.iterdir():
        for year in range(2021, 2025):
            if months := sorted(folder.glob(f"synthetic_{year}-*.csv")):
                lines = [path.read_bytes().splitlines(keepends=True) for path in months]
                body = b"".join(line for month in lines for line in month[1:])
                (folder / f"synthetic_{year}.csv").write_bytes(lines[0][0] + body)
                for path in months:
                    path.unlink()


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("warm"))
    network.write_network(box.project.inbox, **SIZE)
    in_years(box.project.inbox)
    box.as_of = "2024-12-30"
    return box.build(*TABLES, as_of=box.as_of)


def add_a_day(box):
    name = box.rows("SELECT min(object) FROM objects")[0][0]
    box.put("kasant", f"object;started_at;duration_h;category\n{name};31.12.2024 10:00;2;1\n", "z.csv")
    network.write_next_day(box.project.inbox, rows=300_000, objects=SIZE["objects"])
    box.as_of = "2025-01-01"


def change_files(box):
    for source in ("stdm", "ek_asui", "kasant"):
        path = box.project.inbox / source / "synthetic_2022.csv"
        lines = path.read_bytes().splitlines(keepends=True)
        path.write_bytes(b"".join(lines[:1] + lines[1::2]))
    # A later export repeats an old year, which changes the fate of rows in a file that has not changed.
    shutil.copy(box.project.inbox / "as_kmo/synthetic_2021.csv", box.project.inbox / "as_kmo/synthetic_again.csv")


def remove_a_year(box):
    for path in box.project.inbox.glob("*/synthetic_2021.csv"):
        path.unlink()


def go_back(box):
    box.as_of = "2024-03-15"


def change_a_setting(box):
    box.settings('repair_norm = "regulation"\noverlap_tolerance_min = 90')


def change_a_mapping(box):
    box.settings('[sources.stdm.values.status]\n"учтенный" = "withdrawn"')


def change_a_classifier(box):
    text = (DATA_DIR / "deviation_classifier.csv").read_text(encoding="utf-8")
    box.write("reference/deviation_classifier.csv", text.replace(",2\n", ",1\n"))


def move_and_close_objects(box):
    moved, closed = (name for (name,) in box.rows("SELECT object FROM objects ORDER BY 1 LIMIT 2"))
    rows = [
        "object;unit;railway;line_class;specialisation;regulation_repair_h;train_pairs;valid_from;decommissioned",
        f"{moved};ШЧ-99;Новая;5;1;3;7;01.07.2023;",
        f"{closed};ШЧ-99;Новая;1;1;1;70;01.01.2022;15.02.2024",
    ]
    box.put("objects", "\n".join(rows), "z.csv")


def split_a_station(box):
    busiest = "SELECT object FROM incidents WHERE year(started_at) = 2024 GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 2"
    first, second = (name for (name,) in box.rows(busiest))
    box.write("reference/aliases.csv", f"alias;object;valid_from\n{first};{second};01.01.2024\n")


def correct_failures(box):
    (excluded, at), (amended, when) = box.rows(
        "SELECT object, started_at FROM failures WHERE year(started_at) = 2023 AND category < 3 ORDER BY 2 LIMIT 2"
    )
    rows = f"exclude;{excluded};{at};test;\namend;{amended};{when};test;9\n"
    box.write("reference/corrections.csv", "action;object;started_at;reason;duration_h\n" + rows)


def dispute_and_decide(box):
    """A unit's storm, with one of its failures charged back; and decided norms for two years."""
    [(unit, railway, name, at)] = box.rows(
        "SELECT unit, railway, object, started_at FROM failures JOIN objects USING (object) "
        "WHERE year(started_at) = 2023 ORDER BY started_at DESC LIMIT 1"
    )
    rows = f"exclude;;{unit};{railway};01.03.2023;01.03.2024;storm\ninclude;{name};;;{at};;test\n"
    box.write("reference/corrections.csv", "action;object;unit;railway;started_at;until;reason\n" + rows)
    heading = "year;object;reason;failures12_allowed;loss_per_year_h;repair_h\n"
    box.write("reference/norm_decisions.csv", f"{heading}2023;{name};test;40;;\n2024;{name};test;;90;7\n")


def revise_the_records(box):
    """Earlier corrections, decisions, aliases and dated rows are withdrawn, and an old failure is moved."""
    for path in ("reference/aliases.csv", "reference/norm_decisions.csv", "inbox/objects/z.csv"):
        (box.root / path).unlink(missing_ok=True)
    [(name, at)] = box.rows("SELECT object, started_at FROM failures WHERE year(started_at) = 2022 ORDER BY 2 LIMIT 1")
    other = box.rows(f"SELECT max(object) FROM objects WHERE object <> '{name}'")[0][0]
    heading = "action;object;started_at;reason;new_object;category;loss_h\n"
    box.write("reference/corrections.csv", f"{heading}amend;{name};{at};test;{other};1;7\n")


@pytest.mark.parametrize(
    "changes",
    [
        (add_a_day,),
        (correct_failures, split_a_station),
        (move_and_close_objects, dispute_and_decide),
        pytest.param((revise_the_records,), marks=pytest.mark.slow),
        pytest.param((change_files, remove_a_year), marks=pytest.mark.slow),
        pytest.param((change_a_mapping, change_a_classifier), marks=pytest.mark.slow),
        pytest.param((go_back, change_a_setting), marks=pytest.mark.slow),
    ],
    ids=lambda changes: "+".join(change.__name__ for change in changes),
)
def test_an_incremental_run_equals_a_cold_one(warm, tmp_path, changes):
    before = contents(warm)
    for change in changes:
        change(warm)
    after = contents(warm.build(*TABLES, as_of=warm.as_of))
    assert after["rollups"] != before["rollups"]

    cold = Sandbox(tmp_path)
    shutil.copytree(warm.root, tmp_path, dirs_exist_ok=True)
    expected = contents(cold.build(*TABLES, as_of=warm.as_of))
    assert [name for name in expected if after[name] != expected[name]] == []


def test_only_the_slices_that_an_event_touches_are_written(box, monkeypatch):
    box.put("objects", "object,line_class,specialisation,regulation_repair_h,train_pairs\nА,3,1,2,10\n")
    heading = "object,started_at,duration_h,category\n"
    box.put("kasant", heading + "А,2015-03-01 10:00,1,2\nА,2016-03-01 10:00,1,2\nА,2017-03-01 10:00,1,2\n")
    box.build("verdicts", as_of="2017-06-01")

    written = {}

    def spy(build, name, *args):
        written[name] = slices.write_slices(build, name, *args)
        return written[name]

    monkeypatch.setattr("railrel_pipeline.engine.sql_models.write_slices", spy)
    box.put("kasant", heading + "А,2017-05-01 10:00,3,2\n", "b.csv")
    box.build("verdicts", as_of="2017-06-02")
    assert "'2017-05'" in written["incidents"].new_rows and "2016" not in written["incidents"].new_rows
    assert written["actuals"].new_rows == "period IN ('2017', '2017-05', '2017-06', '2017-H1', '2017-Q2')"
    assert box.rows("SELECT actual FROM verdicts WHERE period = '2017' AND indicator = 'lambda12'") == [(2,)]
