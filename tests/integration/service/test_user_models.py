"""An analyst's own SQL in models/: built and cached like any table, and harmless when it is wrong."""

from dataclasses import replace
from datetime import date

import pytest

from railrel_pipeline.assets import discovery
from railrel_pipeline.core.messages import UserError
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.model_limits import is_volatile
from railrel_pipeline.engine.runner import Request, run_tables
from tests.helpers import tiny
from tests.helpers.sandbox import Sandbox, graph
from tests.helpers.tiny import published

OBJECTS = "{{ ref('objects') }}"
MISTAKES = {
    "misspelt": (f"-- Note\n{{# a\nb #}}\nSELECT object,\n  objekt\nFROM {OBJECTS}", "line 5: .*objekt"),
    "syntax": (f"SELECT object\nFROM {OBJECTS}\nWHERE WHERE", "line 3: .*[Ss]yntax"),
    "lost": ("SELECT 1\nFROM {{ ref('objekts') }}", r"line 2: ref\('objekts'\): no such table \(objects\?\)"),
    "unset": ("\nSELECT {{ var('k2') }}", r"line 2: var\('k2'\) is no setting"),
    "unclosed": ("SELECT 1\n\nFROM {{ ref('objects'", "line 3: "),
    "bare": ("SELECT 1\nFROM objects", r"line 2: name a table as {{ ref\('objects'\) }}"),
    "two": (f"SELECT ';' AS \"я\";\nDROP TABLE {OBJECTS}", "line 2: a file holds one SELECT"),
    "dropping": (f"DROP TABLE {OBJECTS}", "line 1: a model only reads"),
    "deleting": (
        f"-- Not a delete.\nWITH gone AS (\nDELETE FROM {OBJECTS} RETURNING *) FROM gone",
        "line 3: .*only reads",
    ),
    "updating": (f"WITH new AS (UPDATE {OBJECTS} SET unit = 'x') SELECT 1", "line 1: a model only reads"),
    "inserting": (f"WITH more AS (INSERT INTO {OBJECTS} FROM {OBJECTS}) SELECT 1", "line 1: a model only reads"),
    "copying": (f"WITH sent AS (COPY {OBJECTS} TO 'objects.csv') FROM sent", "line 1: a model only reads"),
    "logging": ("SELECT 1\nFROM enable_logging()", "line 2: a model only reads"),
    "looping": (
        "\n{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}",
        "line 2: its Jinja",
    ),
    "unfinished": (f"SELECT object\nFROM {OBJECTS} WHERE", "line 2: .*syntax error"),
    "listing": ("FROM glob('*')", "line 1: a model reads tables through ref"),
    "quoting": ("FROM read_text('railrel.toml')", "line 1: a model reads tables through ref"),
    "reading": ("FROM read_csv('railrel.toml')", "line 1: a model reads tables through ref"),
    "converting": (f"SELECT\nCAST(object AS INT) FROM {OBJECTS}", "line 2: Conversion"),
    "empty": ("-- Nothing yet.", "line 1: the file holds no query"),
    "negative": ("SELECT INTERVAL (1 - range) DAY AS lag FROM range(3)", "line 1: .*negative interval"),
    "hen": ("SELECT 1\nFROM {{ ref('egg') }}", "line 2: a cycle"),
    "egg": ("FROM {{ ref('hen') }}", "line 1: a cycle"),
}


@pytest.fixture(autouse=True)
def few_tables(monkeypatch):
    names = graph().upstream(["objects", "input_files"])
    tables = {name: replace(graph().tables[name], part_of=()) for name in names}
    monkeypatch.setattr(discovery, "load_graph", lambda: Graph(tables, []))


def run(box, *names):
    """The outcome of each table."""
    tables = discovery.project_graph(box.project)
    request = Request(names or tables.tables, date.fromisoformat(tiny.AS_OF))
    return {outcome.built.name: outcome for _, outcome in run_tables(tables, box.project, request, tiny.Listener())}


def warnings(outcome):
    return "\n".join(problem for finding in outcome.findings for problem in finding.problems)


def test_a_model_is_published_cached_and_follows_its_inputs(tmp_path):
    box = tiny.fill(Sandbox(tmp_path))
    busy = (
        f"-- Классы.\r\nSELECT object FROM {OBJECTS} WHERE line_class > {{{{ var('k1') }}}} AND object <> 'ё'; -- всё"
    )
    box.write("models/Busy.sql", busy.encode("cp1251"))
    # DuckDB hashes a value of an ENUM by its position, which a new name does not change.
    coded = "{% set names = ['Бор'] %}SELECT CAST(object AS ENUM('Бор', 'Бур')) AS object FROM {{ ref('busy') }}"
    box.write("models/more/coded.sql", coded.encode("utf-16"))
    box.write("models/wide.sql", f"PIVOT {OBJECTS} ON line_class USING count(*) GROUP BY unit")
    assert [warnings(outcome) for outcome in run(box).values() if warnings(outcome)] == []
    assert (published(box, "coded"), published(box, "wide")) == ([("Бор",)], [("ШЧ-1", 2, 0), ("ШЧ-2", 0, 1)])
    assert discovery.project_graph(box.project).tables["busy"].description == "Классы."
    assert all(outcome.reused for outcome in run(box).values())

    box.put("objects", tiny.OBJECTS.replace("    Бор,", "    Бур,"), "synthetic.csv")
    box.put("kasant", tiny.LATE, "synthetic.csv")
    box.put("kasant_delays", "object,started_at,train,delay_h\nАнино,2016-01-10 10:00,1,1\n", "synthetic.csv")
    box.write("models/more/coded.sql", coded.replace("'Бор', 'Бур'", "'Бур', 'Яр'"))
    (box.project.models / "wide.sql").unlink()
    run(box)
    assert published(box, "coded") == [("Бур",)]
    assert not (box.project.out / "tables/wide.parquet").exists()


def test_each_mistake_names_file_and_line_and_holds_nothing_back(tmp_path):
    box = tiny.fill(Sandbox(tmp_path))
    box.write("models/misspelt.sql", f"FROM {OBJECTS}")
    run(box)
    for name, (text, _) in MISTAKES.items():
        box.write(f"models/{name}.sql", text.encode())
    for file in ("objects.sql", "kasant.sql", "Мои.sql", "notes.sql.txt", "old/sound.sql", "sound.sql"):
        box.write(f"models/{file}", "SELECT 1 AS n")
    box.write("models/after.sql", "FROM {{ ref('misspelt') }}")
    outcomes = run(box)

    for name, (_, message) in MISTAKES.items():
        with pytest.raises(UserError, match=f"models/{name}.sql, {message}"):
            raise UserError(warnings(outcomes[name]))
    assert "it reads misspelt, which has failed" in warnings(outcomes["after"])
    assert warnings(outcomes["input_files"]).splitlines() == [
        "models/kasant.sql, line 1: kasant is a name of railrel's own; rename the file.",
        "models/notes.sql.txt, line 1: only files that end in .sql are read.",
        "models/objects.sql, line 1: objects is a name of railrel's own; rename the file.",
        "models/sound.sql, line 1: models/old/sound.sql has the same name; rename one.",
        "models/Мои.sql, line 1: name the file with Latin letters, digits and _, beginning with a letter.",
    ]
    files = {path.stem for path in (box.project.out / "tables").iterdir()}
    assert (files & {*MISTAKES, "after", "sound"}, len(published(box, "objects"))) == ({"sound"}, 3)
    with pytest.raises(UserError, match=r"misspelt\.sql, line 5"):
        run(box, "misspelt")

    for name in MISTAKES:
        (box.project.models / f"{name}.sql").unlink()
    box.write("models/sound_too.sql", f"SELECT unit, count(*) FROM {OBJECTS} GROUP BY unit")
    assert run(box)["objects"].reused
    assert published(box, "sound_too") == [("ШЧ-1", 2), ("ШЧ-2", 1)]


def test_a_model_with_no_end_is_stopped_and_named(tmp_path):
    box = tiny.fill(Sandbox(tmp_path))
    box.settings("model_timeout_s = 0.3")
    forever = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up) "
    box.write("models/endless.sql", forever + f"SELECT max(n) FROM up, {OBJECTS}")
    box.write("models/turned.sql", forever + "PIVOT (SELECT n % 2 AS odd FROM up) ON odd")
    outcomes = run(box)
    for name in ("endless", "turned"):
        assert f"models/{name}.sql: it was stopped after 0.3 s" in warnings(outcomes[name])
    assert len(published(box, "objects")) == 3


@pytest.mark.parametrize(
    "expression",
    [
        *("age(started_at)", "started_at.age()", "get_current_timestamp()", "transaction_timestamp()", "CURRENT_DATE"),
        *("ago(INTERVAL 1 DAY)", "gen_random_uuid()", "localtimestamp", '"now" /* clock */ ()', "get_current_time()"),
        *("* FROM failures USING SAMPLE 5", "* FROM failures TABLESAMPLE 10%", "* FROM duckdb_tables()"),
    ],
)
def test_a_model_that_reads_the_clock_or_draws_is_not_reused(expression):
    assert is_volatile(f"SELECT 'ё', {expression}")


def test_a_model_that_only_computes_is_reused():
    assert not is_volatile("-- Not now().\nSELECT year(at), date_diff('day', at, until) AS age, avg(sample) FROM t")
