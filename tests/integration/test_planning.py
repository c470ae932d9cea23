"""`railrel risk` and `railrel allocate`, called as a user calls them."""

import csv
import io
import math
from xml.etree import ElementTree

import openpyxl
import pytest
from pytest import approx

from railrel_pipeline.cli import main
from railrel_pipeline.engine.parquet import write_parquet
from tests.helpers.sandbox import Sandbox, graph

# The worked example of ГОСТ Р 54505-2011.
DAMAGES = [58.56, 1623.12, 209.28, 869.15, 628.75, 4459.78, 1063.38, 104.48, 2680.11, 314.63, 975.70, 135.39, 80.00]
DAMAGES += [1800.00, 5573.62, 1596.35, 810.00, 6238.05, 356.00, 2134.07]
EXAMPLE = "damage\n" + "\n".join(map(str, DAMAGES))
SCALES = ("--frequency-bounds", 2, 6, 15, 40, 100, "--damage-bounds", 500, 1200, 2500)
# λ = 0.01 an hour, and 0.25 of unavailability to share.
REQUIRED = ("--reliability", math.exp(-1), "--hours", 100, "--availability", "0,8")


@pytest.fixture
def call(capsys):
    """The exit status, the rows of the CSV, and all else that was said."""

    def called(box, *args):
        try:
            status = main(["--project", str(box.root), *map(str, args), "--format", "csv"])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, list(csv.DictReader(io.StringIO(out))), err

    return called


def column(rows, name):
    return [float(row[name]) for row in rows]


def workbook(rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        EXAMPLE,
        "event,damage\n" + "\n".join(f"{n},{damage}" for n, damage in enumerate(DAMAGES, 1)),
        ("Ущерб, тыс. руб.\r\n" + "\r\n".join(str(damage).replace(".", ",") for damage in DAMAGES)).encode("cp1251"),
        workbook([["Событие", "Ущерб, тыс. руб."], *(["сход", d] for d in DAMAGES), ["Итого", sum(DAMAGES)]]),
    ],
    ids=["plain", "numbered", "russian", "workbook"],
)
def test_the_example_of_the_standard(box, call, content):
    status, [row], said = call(box, "risk", box.write("events", content), *SCALES)
    assert (status, float(row["frequency"]), round(float(row["mean_damage"]), 1)) == (0, 20, 1585.5)
    assert float(row["risk"]) == approx(31710.42)
    assert (row["cell"], row["level"]) == ("С3", "undesirable")
    assert "row 3 from the top, column 3" in said and "С3 undesirable ●" in said


def test_scales_from_an_allowed_point_by_kind_over_the_years_of_the_dates(box, call):
    # K = 8 steps rows by 2 and columns by 4: bounds 0.125, 0.25, 0.5, 1, 2 and 6.25, 25, 100.
    rows = "date,kind,damage\n2020-03-01,<b>fire,150\n2021-03-01,<b>Fire,50\n2021-04-01,=flood,400"
    picture = box.root / "matrix.svg"
    _, rows, _ = call(box, "risk", box.write("a.csv", rows), "--allowed", 1, 100, "--step", 8, "--svg", picture)
    assert [(row["kind"], row["cell"]) for row in rows] == [("all events", "В4"), ("<b>fire", "С3"), ("'=flood", "Р4")]
    assert column(rows, "risk") == [300, 100, 200]
    assert "●2 <b>fire: f = 1, C = 100, R = 100; С3" in list(ElementTree.parse(picture).getroot().itertext())


@pytest.mark.parametrize(
    ("events", "damage", "cell"),
    [(15, 2500, "С4"), (14, 2499.99, "Р3"), (2, 500, "К2"), (1, 499, "М1"), (100, 1200, "Ч3")],
)
def test_a_value_on_a_given_bound_takes_the_harsher_cell(box, call, events, damage, cell):
    rows = "event,damage\n" + "\n".join(f"{number},{damage}" for number in range(events))
    _, [row], said = call(box, "risk", *SCALES, box.write("a.csv", rows))
    assert row["cell"] == cell and "15 ≤ f < 40" in said and "C ≥ 2500" in said


@pytest.mark.parametrize(
    ("years", "damage", "cell", "level"),
    [(1, 5000, "М5", "undesirable"), (0.1, 5000, "Р5", "intolerable"), (0.1, 4999, "Р4", "undesirable")],
)
def test_four_damage_bounds_give_five_columns(box, call, years, damage, cell, level):
    path, picture = box.write("a.csv", f"damage\n{damage}"), box.root / "matrix.svg"
    _, [row], _ = call(box, "risk", path, *SCALES, 5000, "--years", years, "--svg", picture)
    assert (row["cell"], row["level"]) == (cell, level)
    assert picture.read_text(encoding="utf-8").count("<rect x=") == 30


def test_risk_without_scales_counts_the_years_named(box, call):
    _, [row], said = call(box, "risk", box.write("a.csv", "Год;Ущерб\n2019;10\n2022;30"))
    assert (row["frequency"], row["risk"]) == ("0.5", "10.0") and "T = 4" in said and "cell" not in row


@pytest.mark.parametrize(
    ("content", "args", "status", "message"),
    [
        ("event,damage\na,5\nb,-1", (), 1, "row 3, damage"),
        ("event,damage\na,\nb,1", (), 1, "row 2, damage"),
        ("damage\n1\n2\n4\n7", (), 1, "row 5: this is the sum"),
        ("damage\n", (), 1, "no rows"),
        ("date,damage\n2020-01-01,1\n2023-01-01,1", ("--years", 1), 1, "exceed --years"),
        (EXAMPLE, ("--years", 0), 2, "above 0"),
        (EXAMPLE, SCALES[:6], 2, "give the scales"),
        (EXAMPLE, (*SCALES[:7], 3, 2, 1), 2, "must rise"),
        (EXAMPLE, SCALES[:-1], 2, "--damage-bounds"),
        (EXAMPLE, (*SCALES, 5000, 6000), 2, "--damage-bounds"),
    ],
)
def test_risk_refuses(box, call, content, args, status, message):
    found, rows, said = call(box, "risk", box.write("a.csv", content), *args)
    assert (found, rows) == (status, []) and message in said


def test_allocation_judges_a_design_and_recombines(box, call):
    line = box.write("a.csv", "element,failures,lambda,repair_h\nA,1,0.002,70\nA : B,4,0.009,")
    status, rows, said = call(box, "allocate", line, *REQUIRED)
    assert status == 0
    assert column(rows, "lambda_allowed") == approx([0.002, 0.008])
    assert column(rows, "repair_allowed_h") == approx([62.5, 15.625])
    assert [(row["lambda_met"], row["repair_met"]) for row in rows] == [("true", "false"), ("false", "")]
    assert "lambda_allowed: A : B (0.009 > 0.008)" in said and "repair_allowed_h: A (70 > 62.5)" in said
    assert "= 0.367879441171, K = 1 / (1 + Σλi·Tвi) = 0.8\n" in said and "added" not in said


def test_equal_shares_and_padding_are_said(box, call):
    _, rows, said = call(box, "allocate", box.write("a.csv", "element\nA\nB"), *REQUIRED)
    assert column(rows, "lambda_allowed") == approx([0.005, 0.005]) and "shares are equal" in said
    _, rows, said = call(box, "allocate", box.write("a.csv", "Элемент;Отказы\nA;0\nB;4"), *REQUIRED)
    assert column(rows, "lambda_allowed") == approx([0.001, 0.009]) and "0.5 is added" in said


@pytest.mark.parametrize(
    ("content", "args", "status", "message"),
    [
        ("element,failures\nA,1\nB,", (), 1, "row 3: failures is empty"),
        ("element,failures\nA,1\na,2", (), 1, "also in row 2"),
        ("element\nA", ("--reliability", 1), 2, "not below 1"),
        ("element\nA", ("--hours", "nan"), 2, "above 0"),
        ("element\nA", ("--from", "A"), 2, "either FILE"),
    ],
)
def test_allocate_refuses(box, call, content, args, status, message):
    found, rows, said = call(box, "allocate", box.write("a.csv", content), *REQUIRED, *args)
    assert (found, rows) == (status, []) and message in said


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """A ring A-B-C-D, of which D is no registered station, and a lone Z. B opened with a fifth of 2021 left."""
    box = Sandbox(tmp_path_factory.mktemp("network"))
    names = ["A", "B", "C", "Z", "A : B", "C : B", "Cee : D", "D : A"]
    register = [f"{name},3,,2,10,{'2021-10-20' * (name == 'B')}" for name in names]
    box.put(
        "objects",
        "\n".join(["object,line_class,specialisation,regulation_repair_h,train_pairs,commissioned", *register]),
    )
    failed = [("A", 1), ("A", 3), ("A : B", 2), ("B", 1), ("C : B", 1), ("C", 1), ("C", 2)]
    failures = [f"{name},2021-11-{day:02} 10:00,1,{category}" for day, (name, category) in enumerate(failed, 1)]
    box.put("kasant", "\n".join(["object,started_at,duration_h,category", *failures]))
    box.write("reference/aliases.csv", "alias,object\nCee,C")
    tables = ("aliases", "objects", "observation_totals", "norm_windows", "input_files")
    box.build(*tables)
    (box.project.out / "tables").mkdir(parents=True)
    for name in tables:
        write_parquet(box.warehouse.con, graph().tables[name], 0, box.project.out / "tables" / f"{name}.parquet")
    return box


def test_a_route_takes_its_shares_from_observed_failures(network, call):
    _, rows, said = call(network, "allocate", "--from", "a", "--via", "B", "--to", "C", *REQUIRED)
    assert [row["element"] for row in rows] == ["A", "A : B", "B", "C : B", "C"]
    assert column(rows, "lambda_allowed") == approx([0.001, 0.001, 0.005, 0.001, 0.002])
    assert "2021" in said and "shorter time: B" in said
    _, rows, said = call(network, "allocate", "--from", "A", "--via", "D", "--to", "C", *REQUIRED)
    assert len(rows) == 4 and "get no share: D" in said


@pytest.mark.parametrize(("end", "message"), [("C", "--via"), ("Z", "no chain"), ("Q", "no such"), ("A", "twice")])
def test_a_route_is_never_guessed(network, call, end, message):
    status, rows, said = call(network, "allocate", "--from", "A", "--to", end, *REQUIRED)
    assert (status, rows) == (1, []) and message in said
