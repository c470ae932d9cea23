"""A synthetic project of three objects, small enough to work out by hand, and a run of it without Dagster."""

import errno
import os
from datetime import date

from railrel_pipeline.core.warehouse import connect
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.publishing import exchange
from tests.helpers.sandbox import graph

AS_OF = "2017-04-01"
OBJECTS = """
    object,line_class,specialisation,regulation_repair_h,train_pairs,unit
    Анино,1,2,2,48,ШЧ-1
    Анино : Бор,1,2,2,48,ШЧ-1
    Бор,3,2,1,24,ШЧ-2
"""
FAILURES = """
    object,started_at,duration_h,category,cause
    Анино,2016-01-10 10:00,1,2,operational
    Анино,2016-06-10 10:00,1.5,2,operational
    Бор,2016-12-20 10:00,0.5,2,operational
    Анино,2017-02-10 10:00,3,2,operational
    Анино,2017-03-20 10:00,1,2,external
"""
DELAYS = """
    object,started_at,train,delay_h
    Анино,2016-01-10 10:00,101,0.7
    Анино,2016-06-10 10:00,102,0.7
    Бор,2016-12-20 10:00,103,1.4
    Анино,2017-02-10 10:00,104,0.25
"""
LATE = "object,started_at,duration_h,category\nАнино,2016-09-01 10:00,2.75,2\n"


def fill(box):
    box.put("objects", OBJECTS, "synthetic.csv")
    box.put("kasant", FAILURES, "synthetic.csv")
    box.put("kasant_delays", DELAYS, "synthetic.csv")
    return box


class Listener(Watcher):
    def __init__(self):
        self.said = ""

    def say(self, message):
        self.said += message + "\n"

    def built(self, outcome):
        for note in outcome.notes:
            self.say(note)
        for finding in outcome.findings:
            self.said += "".join(f"{problem}\n" for problem in finding.problems)


def run(box, *names, as_of=None, out=None, accept_loss=False, **overrides):
    """Run these tables, or all of them as of AS_OF, and publish. Returns what the run said.

    Settings can be overridden in a what-if, which goes to `out`.
    """
    day = as_of or (None if names else AS_OF)
    listener = Listener()
    request = Request(
        names or graph().tables, day and date.fromisoformat(day), overrides, out=out, accept_loss=accept_loss
    )
    list(run_tables(graph(), box.project, request, listener))
    return listener.said


def run_small(box, *names, tables=None, as_of=AS_OF, **options):
    """A run of everything in a graph that ends with these tables, which takes a fraction of the time."""
    whole = tables or graph()
    chosen = whole.upstream(names)
    small = Graph({name: whole.tables[name] for name in chosen}, [c for c in whole.checks if c.table in chosen])
    listener = Listener()
    list(run_tables(small, box.project, Request(chosen, date.fromisoformat(as_of), **options), listener))
    return listener.said


def published(box, name, query="FROM t"):
    """Read a table as an analyst's notebook would."""
    with connect() as con:
        con.read_parquet(str(box.project.out / "tables" / f"{name}.parquet")).create_view("t")
        return con.execute(query).fetchall()


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def as_windows(patch, *held):
    """No exchange; and neither a held file nor a folder above it can be renamed, replaced or deleted."""
    patch.setattr(exchange, "exchange_natively", lambda a, b: False)

    def refusing(real):
        def step(*paths, **options):
            if any(file.is_relative_to(path) for file in held for path in paths):
                raise PermissionError(errno.EACCES, "used by another process")
            return real(*paths, **options)

        return step

    for name in ("rename", "replace", "unlink"):
        patch.setattr(os, name, refusing(getattr(os, name)))
