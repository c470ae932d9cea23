"""What a run prints at a terminal and in a log, and what a report is told of its origin."""

import io
import sys
from contextlib import closing
from datetime import date

import pytest

from railrel_pipeline.cli.console import Console
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, run_tables
from railrel_pipeline.engine.table import report
from tests.helpers import tiny
from tests.helpers.sandbox import graph


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_gets_one_bar_and_a_log_a_line_for_each_table(box, monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stdout", screen)
    names = graph().upstream(["raw_objects", "aliases"])
    small = Graph({name: graph().tables[name] for name in names}, [])
    with closing(Console(names)) as console:
        list(run_tables(small, tiny.fill(box).project, Request(names), console))
    lines = screen.getvalue().split("\n")
    assert sum(line.startswith("[") for line in lines) == (0 if terminal else len(names))
    assert ("100% |" in lines[0], "objects: files read: 1 of 1" in lines) == (terminal, not terminal)
    assert "Tables: " in lines[-2]


def test_a_report_is_built_again_when_what_it_states_changes(box):
    stamps = []

    @report("years/*.txt")
    def years(folder, stamp):
        stamps.append(stamp)
        for path in folder.glob("years/*.txt"):
            path.unlink()
        (folder / f"years/{stamp.as_of.year}.txt").write_text(str(stamp.built_at))

    tables = Graph({"years": years}, [])
    for as_of, settings in [("2017-01-01", ""), ("2017-01-01", ""), ("2017-01-01", "k1 = 2"), ("2018-01-01", "k1 = 2")]:
        box.settings(settings)
        tiny.run_small(box, "years", tables=tables, as_of=as_of)
    assert [(stamp.as_of, stamp.settings, stamp.what_if) for stamp in stamps] == [
        (date(2017, 1, 1), {}, False),
        (date(2017, 1, 1), {"k1": "2.0"}, False),
        (date(2018, 1, 1), {"k1": "2.0"}, False),
    ]
    assert tiny.snapshot(box.project.out / "years") == {"2018.txt": str(stamps[-1].built_at).encode()}
