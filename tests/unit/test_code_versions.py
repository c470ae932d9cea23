"""A change of code reaches the tables that import it, and no others."""

import ast

import pytest

from railrel_pipeline.core.project import PACKAGE
from railrel_pipeline.engine import code_versions
from railrel_pipeline.engine.code_versions import code_version, reached


def forget():
    for function in (code_versions._unit, code_versions._version, code_version):
        function.cache_clear()


@pytest.fixture
def package(tmp_path, monkeypatch):
    files = {
        "engine/table.py": "",
        "cells/text.py": "",
        "intake/reader.py": "def read():\n    from railrel_pipeline.cells.text import clean",
        "report/page.css": "",
        "assets/shared.py": "from railrel_pipeline import (\n    intake,\n)",
        "assets/raw.py": "from railrel_pipeline.assets import shared",
        "assets/reports.py": "import railrel_pipeline.report",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(code_versions, "PACKAGE", tmp_path.resolve())
    forget()
    yield tmp_path
    forget()


@pytest.mark.parametrize(
    ("changed", "rebuilt"),
    [
        ("report/page.css", {"assets/reports.py"}),
        ("cells/text.py", {"assets/raw.py"}),
        ("assets/shared.py", {"assets/raw.py"}),
        ("engine/table.py", {"assets/raw.py", "assets/reports.py", "model.sql"}),
    ],
)
def test_a_change_reaches_what_imports_it(package, changed, rebuilt):
    before = {file: code_version(package / file) for file in ("assets/raw.py", "assets/reports.py", "model.sql")}
    with (package / changed).open("a") as file:
        file.write("\n# a comment")
    forget()
    assert {file for file, version in before.items() if code_version(package / file) != version} == rebuilt


def test_reading_files_does_not_depend_on_the_report():
    assert {"intake", "cells", "catalog", "schemas"} <= reached("assets.raw")
    assert "report" not in reached("assets.raw")


def test_no_import_is_relative_and_so_hidden_from_the_hash():
    paths = [path for path in PACKAGE.rglob("*.py") if b"from ." in path.read_bytes()]
    nodes = [(path.name, node) for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    assert [name for name, node in nodes if isinstance(node, ast.ImportFrom) and node.level] == []
