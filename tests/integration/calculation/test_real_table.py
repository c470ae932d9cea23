"""The real table through the real command, against a separate implementation; and the demo's events against both."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from railrel_pipeline.method.fitting import histogram
from railrel_pipeline.synthetic.demo import write_demo_inbox
from tests.helpers.sandbox import FIXTURES, REAL_TABLE, Sandbox

EXPECTED = FIXTURES / "expected"
PRINTED = (
    "object unit line_class specialisation pairs failures12 duration12_min loss_min regulation_min prefailures "
    "deviations failures3 duration3_min"
)


@pytest.fixture(scope="module")
def printed():
    """The table as pandas alone reads it."""
    rows = pd.read_csv(REAL_TABLE, sep=";", decimal=",", usecols=range(13), header=0, names=PRINTED.split())
    return rows.dropna(subset="line_class").fillna(0).set_index("object").sort_index()


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("real"))
    box.put_real_table()
    done = box.cli("run")
    assert (done.returncode, done.stderr) == (0, "")
    return box, done.stdout


@pytest.fixture(scope="module")
def out(run):
    return lambda name: pd.read_parquet(run[0].project.out / "tables" / f"{name}.parquet")


def assert_matches(found, expected):
    """Whole numbers, flags and text exactly; real numbers to 1e-6."""
    for column in expected:
        wanted = expected[column].tolist()
        wanted = approx(wanted, rel=1e-6, abs=0) if expected[column].dtype == float else wanted
        assert found.loc[expected.index, column].tolist() == wanted, column


def test_1420_objects_and_one_rejected_row(out):
    objects = out("objects")
    assert objects["line_class"].value_counts().sort_index().tolist() == [221, 167, 531, 257, 244]
    assert out("rejected_rows")["source"].tolist() == ["summary"]
    for name in ("functional_norms", "structural_norms", "actuals", "risks"):
        assert sorted(out(name)["object"]) == sorted(objects["object"])
    totals = out("observation_totals")[["failures12", "failures", "prefailures", "deviations", "loss_h"]].sum()
    assert totals.tolist() == approx([2527, 2527 + 1650, 33390, 63135, 3714.25], abs=0.005)


def test_the_norms_of_the_line_groups(out):
    expected = pd.read_csv(EXPECTED / "line_groups_2017.csv", index_col="line_group")
    functional = out("functional_norms").groupby("line_group")
    parts = [
        out("loss_distributions").set_index("line_group"),
        out("train_hour_norms").set_index("line_group"),
        functional[["k12", "failures12_cap"]].first().assign(objects=functional.size()),
        out("structural_norms").groupby("line_group")[["kp_without_stdm", "kp_with_stdm"]].first(),
    ]
    found = pd.concat(parts, axis=1)
    assert sorted(found.index) == sorted(expected.index)
    assert_matches(found, expected)


def test_the_norms_of_the_sampled_objects(out):
    found = out("functional_norms").merge(out("structural_norms"), on=["norm_year", "object", "line_group"])
    assert set(found["norm_year"]) == {2017}
    assert_matches(found.set_index("object"), pd.read_csv(EXPECTED / "objects_2017_sample.csv", index_col="object"))


def test_the_bounds_that_the_real_table_needs(out):
    repair = out("repair12_norms")
    assert (repair["unheld_shortest_h"] != repair["shortest_h"]).sum() == 88
    post = out("functional_norms").set_index("object").loc["БЛОК-ПОСТ 122 КМ"]
    assert (np.ceil(post["failures12_unrounded"]), post["capped"]) == (125, True)


@pytest.mark.parametrize(
    ("group", "high", "non_zero", "observed"),
    [
        pytest.param("1-2", 3.5, False, [41, 14, 8, 7, 2, 1, 3], id="P.4.2"),
        pytest.param("3", 6, False, [331, 113, 51, 16, 9, 10, 0], id="P.4.4"),
        pytest.param("4", 3, False, [183, 47, 17, 8, 2, 0, 0], id="P.4.5"),
        pytest.param("5", 4, True, [26, 13, 1, 1, 2, 1, 0], id="P.4.7"),
    ],
)
def test_the_published_histograms(out, group, high, non_zero, observed):
    x = out("loss_samples").query("line_group == @group")["loss_per_failure_h"]
    x = x[(x <= high) & ((x > 0) | (not non_zero))]
    assert histogram(x, (0, high)).observed.tolist() == observed


def test_the_actuals_of_every_object(out, printed):
    t = printed
    failures, down12, down = (
        t.failures12 + t.failures3,
        t.duration12_min / 60,
        (t.duration12_min + t.duration3_min) / 60,
    )
    incidents = failures + t.prefailures + t.deviations
    expected = pd.DataFrame(
        {
            "failures12": t.failures12,
            "failures": failures,
            "incidents": incidents,
            "loss_h": t.loss_min / 60,
            "lambda12": t.failures12 / (26304 - down12),
            "repair12_h": down12 / t.failures12.replace(0, np.nan),
            "availability12": 1 - down12 / 26304,
            "lambda_incidents": incidents / (26304 - down),
            "repair_h": down / failures.replace(0, np.nan),
        }
    )
    found = out("actuals").query("period == '2014-2016'").set_index("object").sort_index()
    assert_frame_equal(found[expected.columns], expected, check_dtype=False, rtol=1e-9, atol=0)


def test_the_verdicts_and_the_closing_summary(run, out, printed):
    t, norms = printed, out("computed_norms").set_index("object").sort_index()
    failures = t.failures12 + t.failures3
    exceeds = {
        "loss_h": t.loss_min / 180 > norms.loss_per_year_h + 1e-9,
        "lambda12": t.failures12 > 3 * norms.failures12_allowed,
        "repair12_h": t.duration12_min / 60 > t.failures12 * norms.repair12_h + 1e-9,
        "availability12": 1 - t.duration12_min / 60 / 26304 < norms.availability12,
        "lambda_incidents": failures + t.prefailures + t.deviations > 3 * norms.incidents_allowed,
        "repair_h": (t.duration12_min + t.duration3_min) / 60 > failures * norms.repair_h + 1e-9,
    }
    verdicts = out("verdicts")
    assert (len(verdicts), verdicts["in_sample"].all()) == (6 * 1420, True)
    said = " ".join(run[1].split())
    for indicator, over in exceeds.items():
        judged = verdicts[verdicts["indicator"] == indicator].dropna(subset="met")
        assert set(judged["object"][~judged["met"].astype(bool)]) == set(over.index[over]), indicator
        assert f" {over.sum()} of {len(judged):,}" in said
    assert round(100 - 100 * exceeds["repair12_h"].sum() / (t.failures12 > 0).sum()) == 43
    for words in ("Rows read: 1,421", "rejected 1)", "Objects normed: 1,420 (2017)", "in-sample"):
        assert words in said
    assert str(run[0].project.out / "tables") in run[1]


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    box = Sandbox(tmp_path_factory.mktemp("generated"))
    write_demo_inbox(box.project.inbox)
    return box.build("computed_norms", "row_fates", as_of="2017-01-01")


def test_generated_events_merge_back_to_the_real_totals(generated, printed):
    t = printed
    found = generated.frame("FROM observation_totals WHERE norm_year = 2017").set_index("object")
    assert (len(found), set(found["origin"])) == (1420, {"events"})
    counts = {"failures12": t.failures12, "failures": t.failures12 + t.failures3}
    counts |= {"prefailures": t.prefailures, "deviations": t.deviations}
    minutes = {"duration12_h": t.duration12_min, "duration_h": t.duration12_min + t.duration3_min, "loss_h": t.loss_min}
    assert_matches(found, pd.DataFrame(counts).astype(int))
    assert_matches(found, pd.DataFrame(minutes) / 60)
    reasons = {reason for (reason,) in generated.rows("SELECT reason FROM row_fates")}
    assert reasons >= {"twin", "same_train", "copy", "external_cause", "low_priority"}


def test_generated_events_give_the_same_norms(generated, out):
    found = generated.frame("FROM computed_norms WHERE norm_year = 2017").set_index("object")
    assert_matches(found, out("computed_norms").set_index("object"))


def test_the_railways_pooled_norm(out):
    [row] = out("rollups").query("scope == 'railway' and indicator == 'lambda12'").itertuples()
    assert (row.norm * 8760, row.pooled_mean, row.pooled_norm * 8760) == approx((1753, 839.3, 854), rel=1e-4)
    assert (row.events, row.pooled_met) == (2527, True)
