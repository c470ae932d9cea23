"""The chance to meet a norm, against a seeded simulation."""

import numpy as np
import pytest

from railrel_pipeline.method.attainment import amount_within


@pytest.mark.parametrize(("limit", "spread"), [(2.0, 1), (9.0, 3), (0.6, 2)])
def test_the_chance_that_a_years_amounts_stay_within_a_limit(limit, spread):
    """Twelve past events came to 15, which leaves their scale 15/Gamma(12/spread). A year has Poisson(4) more."""
    rng, years = np.random.default_rng(1), 100_000
    counts = rng.poisson(4, years)
    sums = rng.gamma(counts / spread) * 15 / rng.gamma(12 / spread, size=years)
    simulated = np.mean(sums <= limit)
    found = amount_within(*np.array([[limit], [4], [1], [15], [12]]), spread)
    assert found == pytest.approx([simulated], abs=0.008)
