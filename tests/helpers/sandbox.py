"""A project folder for tests: write inputs, build tables without Dagster's overhead, or call the real command."""

import os
import shutil
import subprocess
import sys
import textwrap
from datetime import date
from functools import cache
from pathlib import Path

from railrel_pipeline.assets.discovery import load_graph
from railrel_pipeline.core.project import DATA_DIR, Project
from railrel_pipeline.core.warehouse import Warehouse, connect
from railrel_pipeline.engine import input_files
from railrel_pipeline.engine.builder import build_table
from railrel_pipeline.engine.table import Build
from railrel_pipeline.settings.model import load_settings

REPO = Path(__file__).parents[2]
FIXTURES = REPO / "tests" / "fixtures"
REAL_TABLE = DATA_DIR / "oktyabrskaya_2014-2016.csv"

graph = cache(load_graph)
# Tests write their files whole, so a run in this process need not wait to see whether they still change.
input_files.QUIET_S = 0


class Blocked(Exception):
    """A blocking check failed."""


class Sandbox:
    def __init__(self, root):
        self.root = Path(root)
        self.project = Project(self.root)
        self.warehouse = Warehouse(connect(threads="1"))
        self.outcomes = {}
        self.settings("")

    def settings(self, text):
        self.write("railrel.toml", 'language = "en"\n' + textwrap.dedent(text))

    def write(self, path, content):
        target = self.root / path
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).lstrip("\n").encode())
        return target

    def put(self, source, content, name="a.csv"):
        return self.write(f"inbox/{source}/{name}", content)

    def put_real_table(self):
        (self.root / "inbox/summary").mkdir(parents=True, exist_ok=True)
        shutil.copy(REAL_TABLE, self.root / "inbox/summary")

    def build(self, *names, as_of="2026-01-01"):
        """Build these tables and all upstream of them (by default everything), in a warehouse kept in memory."""
        build = Build(self.project, load_settings(self.project), date.fromisoformat(as_of), self.warehouse.con)
        for name in graph().upstream(names or graph().tables):
            outcome = self.outcomes[name] = build_table(graph(), self.warehouse, build, name)
            if not outcome.built.passed:
                raise Blocked(f"{name}: {[f.problems for f in outcome.findings if f.blocking and f.problems]}")
        return self

    def rows(self, query):
        return self.warehouse.con.execute(query).fetchall()

    def frame(self, query):
        return self.warehouse.con.execute(query).df()

    def warnings(self):
        return [p for o in self.outcomes.values() for f in o.findings if not f.blocking for p in f.problems]

    def command(self, *args):
        return [sys.executable, "-m", "railrel_pipeline", "--project", str(self.root), *map(str, args)]

    def cli(self, *args):
        """The real command in a process of its own."""
        env = {**os.environ, "PYTHONPATH": str(REPO)}
        return subprocess.run(self.command(*args), capture_output=True, encoding="utf-8", env=env, timeout=300)
