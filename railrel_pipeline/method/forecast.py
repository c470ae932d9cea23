"""Next year's failures by gamma–Poisson empirical Bayes: an object's own history, shrunk toward its peers'."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from railrel_pipeline.method.dispersion import Scatter
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.method.uncertainty import TAIL, count_quantile

SHAPES = 1 / np.linspace(0.005, 0.995, 100)[:, None] - 1
"""Shapes k of the gamma law of the peers' rates, equally likely before the data are seen: 1/(1 + k) is uniform."""
PEER_FAILURES = 3
"""In an object's expected loss per failure, its peers' mean weighs as much as this many failures of its own."""


@dataclass(frozen=True)
class Rates:
    """What is known of each object's true yearly rate."""

    mean: Reals
    variance: Reals
    own_weight: Reals
    """The mean is own_weight · its own yearly count + (1 − own_weight) · peer_mean."""
    peer_mean: Reals

    def count_dispersion(self, scatter: Scatter) -> Reals:
        """Of next year's count: chance, and what is not known of the rate."""
        return scatter.at(self.mean) + self.variance / self.mean

    def count_interval(self, scatter: Scatter) -> tuple[Reals, Reals]:
        """Whole counts, never on one side of the mean."""
        low, high = (count_quantile(p, self.mean, self.count_dispersion(scatter)) for p in (TAIL, 1 - TAIL))
        return np.minimum(low, np.floor(self.mean)), np.maximum(high, np.ceil(self.mean))


def _histories(counts: Reals, years: Reals, dispersion: float) -> tuple[Reals, Reals, np.ndarray]:
    """The distinct histories, counted in bursts, and which of them each object has."""
    distinct, place = np.unique(counts + 1j * years, return_inverse=True)
    return distinct.real / dispersion, distinct.imag / dispersion, place


def shrink(counts: Reals, years: Reals, peer_counts: Reals, peer_years: Reals, dispersion: float = 1.0) -> Rates:
    """Every peer was observed for some time; an object that was not gets its peers' mean.

    The shapes are averaged by their likelihood, and the error of the peers' mean is added to the variance, so that
    few peers give a wide interval. Peers without any failure are taken to have had half of one.
    """
    peer_mean = max(peer_counts.sum(), 0.5) / peer_years.sum()
    prior_years = SHAPES / peer_mean

    n, t, place = _histories(peer_counts, peer_years, dispersion)
    peers = np.bincount(place)
    log_likelihood = special.gammaln(SHAPES + n) - special.gammaln(SHAPES)
    log_likelihood += SHAPES * np.log(prior_years) - (SHAPES + n) * np.log(prior_years + t)
    mean_variance = 1 / ((t / (peer_mean * (1 + t / prior_years))) @ peers)
    # The second term integrates the peers' mean out, so that one peer says nothing of the shape.
    log_weights = log_likelihood @ peers + np.log(mean_variance) / 2
    weights = special.softmax(log_weights)

    n, t, place = _histories(counts, years, dispersion)
    own = t / (prior_years + t)
    means = (SHAPES + n) / (prior_years + t)
    variances = means / (prior_years + t) + (1 - own) ** 2 * mean_variance[:, None]
    mean = weights @ means
    variance = weights @ (variances + (means - mean) ** 2)
    return Rates(mean[place], variance[place], (weights @ own)[place], np.full(len(place), peer_mean))


def loss_per_failure(counts: Reals, losses_h: Reals, peer_mean_h: float) -> Reals:
    return (losses_h + PEER_FAILURES * peer_mean_h) / (counts + PEER_FAILURES)
