"""The chance to meet a norm, against a seeded simulation."""

import numpy as np
import pytest

from railrel_pipeline.method.attainment import amount_within


@pytest.mark.parametrize(("limit", "each"), [(2.0, False), (9.0, False), (0.6, True)])
def test_the_chance_that_a_years_amounts_stay_within_a_limit(limit, each):
    """Twelve past events came to 15, so their rate per unit of amount is Gamma(12)/15. A year has Poisson(4) more."""
    rng, years = np.random.default_rng(1), 100_000
    counts = rng.poisson(4, years)
    sums = rng.gamma(counts) / (rng.gamma(12, size=years) / 15)
    simulated = np.mean(sums <= limit * (counts if each else 1))
    found = amount_within(*np.array([[limit], [4], [1], [15], [12]]), each=each)
    assert found == pytest.approx([simulated], abs=0.008)
