"""The index from formula number to code is complete, and points at code that exists."""

import re

import pytest

from tests.helpers.sandbox import REPO, graph

LAST_OF_CHAPTER = {1: 4, 2: 35, 3: 63, 4: 1}
TUPLES = [3, *range(6, 15), 16, 24, 25, 26, 28, 30, 31, 32, 33, 35]
"""Those of chapter 2."""

LINES = (REPO / "docs/development/formulas.md").read_text(encoding="utf-8").splitlines()
ROWS = [[cell.strip() for cell in line.split("|")[1:-1]] for line in LINES if line.startswith("| (")]


def formulas(text):
    """Each (chapter, number) that the text cites, alone or in a range."""
    cited = re.findall(r"\((\d)\.(\d+)\)(?:–\(\d\.(\d+)\))?", text)
    return [(int(chapter), n) for chapter, first, last in cited for n in range(int(first), int(last or first) + 1)]


def test_every_formula_is_listed_once():
    every = [(chapter, n) for chapter, last in LAST_OF_CHAPTER.items() for n in range(1, last + 1)]
    assert sorted(formula for row in ROWS for formula in formulas(row[0])) == every


@pytest.mark.parametrize("row", [row for row in ROWS if len(row) == 4], ids=lambda row: row[2].strip("`"))
def test_the_file_cites_the_formula_and_defines_the_name(row):
    numbers, _, file, names = row
    folder = "dbt_like_sql" if file.endswith(".sql`") else "railrel_pipeline"
    code = (REPO / folder / file.strip("`")).read_text(encoding="utf-8")
    assert set(formulas(numbers)) & set(formulas(code))
    for name in re.findall(r"`(\w+)`", names):
        assert re.search(rf"\b(def|class|macro) {name}\b|^{name} =", code, re.MULTILINE), name


def test_every_tuple_of_chapter_2_is_a_table_with_a_schema_that_names_it():
    schemas = [table.schema for table in graph().tables.values() if table.schema]
    cited = {formula for schema in schemas for formula in formulas(schema.metadata["formula"])}
    assert [n for n in TUPLES if (2, n) not in cited] == []
