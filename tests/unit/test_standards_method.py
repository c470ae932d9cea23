"""The pure arithmetic of life and resource, allocation and routes."""

import math

import numpy as np
import pytest
from pytest import approx

from railrel_pipeline.method.allocation import allocate, line_availability, line_reliability
from railrel_pipeline.method.durability import durability
from railrel_pipeline.method.route import shortest_routes


def test_life_solves_the_likelihood_equation_by_hand():
    # Three retire at 10 and one lasts to 10·e^d. The shape k solves 1/k = d·e^(kd) / (3 + e^(kd)), that is
    # u = 1 + 3·e^(−u) for u = kd, whose root is 1.603546. So d = 0.801773 gives k = 2, and scale² = 100·(3 + e^u)/3.
    scale = 10 * math.sqrt((3 + math.exp(1.603546)) / 3)
    found = durability([10, 10, 10, 10 * math.exp(0.801773)], [True, True, True, False], 90)
    assert found.mean == approx(scale * math.sqrt(math.pi) / 2, rel=1e-3)
    assert found.gamma == approx(scale * math.sqrt(-math.log(0.9)), rel=1e-3)


def test_objects_in_service_are_censored_and_not_dropped():
    rng = np.random.default_rng(1)
    life, age = 30 * rng.weibull(3, 4000), rng.uniform(0, 35, 4000)
    found = durability(np.minimum(life, age), life <= age, 80)
    assert life[life <= age].mean() < 20
    assert found.mean == approx(30 * math.gamma(4 / 3), rel=0.02)
    assert found.gamma == approx(30 * (-math.log(0.8)) ** (1 / 3), rel=0.03)


@pytest.mark.parametrize(
    ("ages", "retired", "reason"),
    [
        ([], [], "few_retired"),
        ([5, 6, 7, math.nan], [True, True, False, True], "few_retired"),
        ([25.001, 24.999, 25, 3], [True, True, True, False], "same_age"),
    ],
)
def test_life_is_not_estimated_from_too_little(ages, retired, reason):
    found = durability(ages, retired, 90)
    assert found.reason == reason and math.isnan(found.mean) and math.isnan(found.gamma)


def test_allocation_by_hand():
    # P = e^−1 over 100 h allows 0.01 an hour; K = 0.8 leaves 0.25, or 0.125 an element.
    found = allocate([1, 4], math.exp(-1), 100, 0.8)
    assert found.lambda_allowed == approx([0.002, 0.008])
    assert found.repair_allowed_h == approx([62.5, 15.625])
    assert not found.padded


def test_an_element_with_no_failures_pads_every_count():
    found = allocate([0, 1, 5], 0.9, 100, 0.99)
    assert found.padded and found.shares == approx([0.5 / 7.5, 1.5 / 7.5, 5.5 / 7.5])


@pytest.mark.parametrize("seed", range(5))
def test_allocation_recombines(seed):
    rng = np.random.default_rng(seed)
    reliability, hours, availability = rng.uniform(0.1, 0.999), rng.uniform(1, 9000), rng.uniform(0.9, 0.99999)
    found = allocate(rng.poisson(2, rng.integers(1, 60)), reliability, hours, availability)
    assert line_reliability(found.lambda_allowed, hours) == approx(reliability, rel=1e-12)
    assert line_availability(found.lambda_allowed, found.repair_allowed_h) == approx(availability, rel=1e-12)


def test_routes():
    spans = ["AB", "CB", "CD", "AE", "ED", "XY", "DF", "FG", "DH", "HG"]
    assert shortest_routes(spans, "A", "D") == [list("AED")]
    assert shortest_routes(spans, "D", "G") == [list("DFG"), list("DHG")]
    assert shortest_routes(spans, "A", "X") == []
