"""`railrel rank`: Kendall's W, the three levels, and the classifier that it writes."""

import shutil

import numpy as np
import openpyxl
import pytest
from scipy import stats

from railrel_pipeline.cli import main
from railrel_pipeline.method.concordance import concordance

# Rank sums 4, 5.5, 9, 11.5 and 15: S = 79.5, ΣT = 1, W = 79.5/87, and the thirds part at 7.67 and 11.33.
BY_ITEM = """
    code,name,A,B,C
    1.9,first,1,1,2
    1.10,second,2,2.5,1
    1.11,=third,3,2.5,3
    2.1,fourth,4,4,3
    2.2,fifth,5,5,5
"""
LEVELS = [("1.9", 1), ("1.10", 1), ("1.11", 2), ("2.1", 3), ("2.2", 3)]
RUSSIAN = """Анкета экспертов, декабрь 2015

№ п/п;Код;Наименование;Эксперты;;;Сумма рангов
;;;1;2;3;
1;2;3;4;5;6;7
1;1.9;первый;1;1;2;4
2;01.окт;второй;2;2,5;1;5,5
3;01.ноя;третий;3;2,5;3;8,5
4;2.1;четвёртый;4;4;3;11
5;2.2;пятый;5;5;5;15
Итого;;;15;15;14;44
"""
BY_EXPERT = """
    Эксперт;1.9 первый;1.10 второй;1.11;2.1;2.2
    1;1;2;3;4;5
    2;1;2,5;2,5;4;5
    3;2;1;3;3;5
    Сумма рангов;4;5,5;8,5;11;15
"""


def rank(box, content, *args):
    return main(["--project", str(box.root), "rank", str(box.write("ranks.csv", content)), *args])


def written(box):
    lines = (box.root / "ranks_classifier.csv").read_text("utf-8-sig").splitlines()
    return [line.split(";") for line in lines[1:]]


@pytest.mark.parametrize("seed", range(5))
def test_chi2_is_friedmans_with_ties(seed):
    marks = np.random.default_rng(seed).integers(1, 6, (10, 12)) + np.arange(12) // 4
    found, reference = concordance(marks), stats.friedmanchisquare(*marks.T)
    assert (found.chi2, found.p_value) == pytest.approx((reference.statistic, reference.pvalue))
    assert found.w == pytest.approx(reference.statistic / (10 * 11))


def test_a_sum_on_a_boundary_takes_the_more_important_level():
    found = concordance(np.tile(np.arange(7), (3, 1)))
    assert (found.w, list(found.levels())) == (1, [1, 1, 1, 2, 2, 3, 3])


@pytest.mark.parametrize(
    "content",
    [BY_ITEM, RUSSIAN.encode("cp1251"), RUSSIAN.replace(";", "\t").encode("utf-16"), BY_EXPERT],
    ids=["by item", "from Excel", "Unicode text", "by expert"],
)
def test_every_layout_gives_the_same_levels(box, capsys, content):
    assert rank(box, content) == 0
    said = capsys.readouterr().out
    assert "W = 0.9138" in said and "χ² = 10.966" in said and "The experts agree." in said
    assert [(row[0], int(row[3])) for row in written(box)] == LEVELS


def test_the_pipeline_accepts_it_as_either_classifier(box):
    rank(box, BY_ITEM)
    assert written(box)[2][2] == " =third"
    box.project.reference.mkdir()
    for name in ("prefailure_classifier", "deviation_classifier"):
        shutil.copy(box.root / "ranks_classifier.csv", box.project.reference / f"{name}.csv")
    box.build("prefailure_classifier", "deviation_classifier")
    assert sorted(box.rows("SELECT code, priority_low FROM prefailure_classifier")) == sorted(LEVELS)
    assert sorted(box.rows("SELECT code, criticality FROM deviation_classifier")) == sorted(LEVELS)
    assert box.rows("SELECT name FROM deviation_classifier WHERE code = '1.11'") == [("=third",)]


def test_it_says_when_the_experts_disagree(box, capsys):
    assert rank(box, "name,A,B,C\nx,1,3,1\ny,2,2,3\nz,3,1,2") == 0
    assert "do not agree" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("code,A,B\n1,1,2\n2,2,1", "all rank sums are equal"),
        ("code,A,B\n1,1,1\n2,1,1", "all rank sums are equal"),
        ("code,A\n1,1\n2,2", "found 1 and 2"),
        ("code,A,B\n", "found 2 and 0"),
        ("code,A,B\n1,1,\n2,2,1", "row 2, column C: no rank"),
        ("code,A,B\n1,1,2\n2,high,1", "row 3, column B = 'high': not a number"),
        ("code,A,B\n1,0,2\n2,1,1", "ranks start at 1"),
        ("code,A,B\n1,1,1\n1,2,2", "row 3: '1' is also in row 2"),
        ("code,A,B\n1,1,1\n,2,2", "row 3: ranks without a code"),
        ("x,y\n1,2", "expected the headings"),
        ("", "the file is empty"),
    ],
)
def test_bad_rankings_write_nothing(box, capsys, content, complaint):
    assert rank(box, content) == 1
    said = capsys.readouterr().err
    assert "ranks.csv" in said and complaint in said
    assert not (box.root / "ranks_classifier.csv").exists()


def test_it_never_overwrites_the_rankings(box):
    assert rank(box, BY_ITEM, "--out", str(box.root / "ranks.csv")) == 2
    assert "first" in (box.root / "ranks.csv").read_text()


def test_a_workbook_is_read(box):
    book = openpyxl.Workbook()
    for line in BY_ITEM.replace("=", "").split():
        code, name, *marks = line.split(",")
        book.active.append([code, name, *(mark if mark.isalpha() else float(mark) for mark in marks)])
    book.save(box.root / "ranks.xlsx")
    assert main(["--project", str(box.root), "rank", str(box.root / "ranks.xlsx")]) == 0
    assert [(row[0], int(row[3])) for row in written(box)] == LEVELS
