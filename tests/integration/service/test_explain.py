"""`railrel explain`, against the tiny project worked by hand and against the real table.

By hand, for 2016 (8,784 h): x = 0.7, 0 and 1.4, whose bins have the midpoints 0.7, 0.1 and 1.3, so the mean is 0.7 and
П′ = 0.875, raised to 1.4. The mean count is 1, and P(n ≤ 1) = 0.736, so f′ = 1. Σ observed λ12 = 2/8781.5 + 1/8783.5.
"""

import math
import re

import pytest

from railrel_pipeline.cli.explanation import objects
from railrel_pipeline.cli.explanation.norms import derivation_lines
from railrel_pipeline.cli.explanation.text import Figure
from railrel_pipeline.core.messages import set_language
from railrel_pipeline.engine.graph import Graph
from railrel_pipeline.engine.runner import Request, Watcher, run_tables
from railrel_pipeline.publishing.published import Published
from railrel_pipeline.records.approvals import derivation
from tests.helpers.sandbox import graph
from tests.helpers.tiny import run

NUMBER = r"-?[0-9][0-9.e+-]*"
SUM = re.compile(rf"= ([-0-9(][-0-9.e+−·/() ]*[+−·/][-0-9.e+−·/() ]*) = ({NUMBER})")


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_derivation_and_the_events(ran, call):
    status, text, _ = call(ran, "explain", "aнинo", "--all")  # with a Latin a and o
    lines = squeezed(text)
    assert status == 0
    for expected in [
        "Анино, ШЧ-1 (objects/synthetic.csv, row 2)",
        "Norms for 2017: provisional.",
        "They rest on synthetic data.",
        "П′ = 1.25 · 0.7 = 0.875 (3.15)",
        "Raised to П′ = 1.4, which 70% of the basis do not exceed (3.14).",
        "По = П′·f′ = 1.4 · 1 = 1.4 train-h a year (3.1)",
        "tk = 2 h, band 5 of table 3.2. Mean duration in the band: M = 1.25 h.",
        "Uptime = 8760 − 2 · 1.03571 = 8757.93 h: a year less the repairs of its usual failures",
        "kp without СТДМ = (3 + 0) / 3 = 1 (3.55)",
        "mean repair 1–2 (Tв12) h 3 1.03571 289.655 EXCEEDED; may be chance",
        "2017-02-10 10:00 category 2, 3 h, 0.25 train-h",
        "kasant/synthetic.csv, row 5",
        "kasant_delays/synthetic.csv, row 5: train 104, 0.25 h",
        "2017-03-20 10:00 failure kasant/synthetic.csv, row 6 the cause lies outside the equipment",
    ]:
        assert expected in lines
    assert "Σ λ′ = 0.000341601 / " in text


def test_without_all_it_fits_a_screen(first_run, call):
    lines = squeezed(call(first_run, "explain", "Анино")[1])
    assert len(lines) <= 25 and "--all" in lines[-1]
    assert "mean repair 1–2 (Tв12) h 3 1.03571 289.655 EXCEEDED; may be chance" in lines
    assert "2017-02-10 10:00 category 2, 3 h, 0.25 train-h (kasant/synthetic.csv, row 5)" in lines


def test_the_attainable_repair_norm_is_derived_from_the_peers(first_run):
    """Анино's band has too few repairs, so those of all objects in 2016 are taken: 1, 1.5 and 0.5 h.

    They are 357, 205 and 12 days old, and so weigh 0.508, 0.678 and 0.977.
    """
    published = Published(first_run.project)
    values = derivation.norms(published, 2017)[0] | derivation.derivation(published, 2017)[0]
    text = "\n".join(derivation_lines(published.con, values | {"repair_norm": "attainable"}, []))
    assert "Peers: all objects. Their repairs: 3, with a weighted mean of 0.93" in text and "(3.22)" not in text


def test_years_names_and_language(ran, call):
    assert call(ran, "explain", "бор", ":", "анино")[1].startswith("Анино : Бор, ")
    earlier = call(ran, "explain", "Анино", "--year", 2016)[1]
    assert "It has no norms for 2016." in earlier and "Failures counted: 2" in earlier
    assert call(ran, "explain", "Анино", "--year", 1999)[::2] == (
        2,
        "railrel: Анино has neither norms nor actuals for 1999. Years that have them: 2016, 2017.\n",
    )
    assert call(ran, "explain", "Ани")[::2] == (2, "railrel: no object 'Ани'; similar: Анино, Анино : Бор\n")
    ran.write("railrel.toml", "")
    assert "Нормы на 2017 год: предварительные." in call(ran, "explain", "Анино")[1]


def test_prefailures_and_twins_are_listed_with_their_rows(ran, call):
    ran.put("asu_sh2", "object,started_at,duration_h,category\nАнино,2017-02-10 11:00,1,2\n")
    ran.write("reference/prefailure_classifier.csv", "code,name,priority\n1.1,Грозный,1\n1.2,Мелкий,3\n")
    rows = [("01-05", "1.1"), ("01-06", "1.2"), ("05-01", "1.1")]
    lines = "".join(f"Анино,2017-{day} 08:00,1,prefailure,{code}\n" for day, code in rows)
    ran.put("stdm", "object,started_at,duration_h,kind,code\n" + lines)
    run(ran, *graph().upstream(objects.SOURCES))
    found = squeezed(call(ran, "explain", "Анино", "--all")[1])
    for expected in [
        "asu_sh2/a.csv, row 2 (the same failure as in a higher-ranked system)",
        "2017-01-05 08:00 pre-failure 1.1 stdm/a.csv, row 2",
        "Rows left out: 3",
        "2017-01-06 08:00 pre-failure 1.2 stdm/a.csv, row 3 priority or criticality is not 1",
        "2017-05-01 08:00 pre-failure 1.1 stdm/a.csv, row 4 starts on or after the as-of date",
    ]:
        assert expected in found


@pytest.mark.slow
def test_every_printed_sum_is_true_for_every_real_object(box):
    box.put_real_table()
    names = graph().upstream(derivation.SOURCES)
    list(run_tables(Graph({name: graph().tables[name] for name in names}, []), box.project, Request(names), Watcher()))
    published = Published(box.project)
    pairs = list(zip(derivation.norms(published, 2017), derivation.derivation(published, 2017), strict=True))
    assert len(pairs) == 1420
    for number, (norms, steps) in enumerate(pairs):
        set_language(("en", "ru")[number % 2])
        sums = SUM.findall("\n".join(derivation_lines(published.con, norms | steps, [])))
        assert len(sums) >= 12
        for terms, result in sums:
            value = eval(terms.replace("·", "*").replace("−", "-"))
            assert math.isclose(value, float(result), rel_tol=2e-5, abs_tol=2e-5 * ("1.75" in terms)), (terms, result)


@pytest.mark.parametrize(("value", "text"), [(2.0, "2"), (1 / 3, "0.333333"), (0.99999912345678, "0.99999912346")])
def test_an_availability_keeps_its_digits(value, text):
    assert f"{Figure(value)}" == text
