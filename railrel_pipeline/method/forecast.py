"""Next year's failures by gamma–Poisson empirical Bayes: an object's own history, shrunk toward its peers'."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from railrel_pipeline.method.dispersion import Scatter
from railrel_pipeline.method.rounding import Reals
from railrel_pipeline.method.uncertainty import TAIL, chance_of_at_least, count_quantile

SHAPES = 1 / np.linspace(0.005, 0.995, 100)[:, None] - 1
"""Shapes k of the gamma law of the peers' rates, equally likely before the data are seen: 1/(1 + k) is uniform."""
PEER_FAILURES = 3
"""In an object's expected loss per failure, its peers' mean weighs as much as this many failures of its own."""
TRUSTED_ERRORS = 30
"""Against the errors of earlier forecasts, the model's own variance weighs as this many of them."""
WORST_ERROR = 5
"""In standard deviations. A larger error counts as this, so that one object does not widen every interval."""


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

    def scaled(self, factor: Reals | float) -> "Rates":
        return replace(self, mean=factor * self.mean, variance=factor**2 * self.variance)


def _histories(counts: Reals, years: Reals, dispersion: float) -> tuple[Reals, Reals, np.ndarray]:
    """The distinct histories, counted in bursts, and which of them each object has."""
    distinct, place = np.unique(counts + 1j * years, return_inverse=True)
    return distinct.real / dispersion, distinct.imag / dispersion, place


def shrink(counts: Reals, years: Reals, peer_counts: Reals, peer_years: Reals, dispersion: float = 1.0) -> Rates:
    """Every peer was observed for some time; an object that was not gets its peers' mean.

    The shapes are averaged by their likelihood, and the error of the peers' mean is added to the variance, so that
    few peers give a wide interval. Peers without any failure are given 0.5 failures in all, so that no rate is 0.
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


def loss_per_failure(counts: Reals, losses_h: Reals, peer_mean_h: Reals | float) -> Reals:
    return (losses_h + PEER_FAILURES * peer_mean_h) / (counts + PEER_FAILURES)


def error_scale(recorded: Reals, expected: Reals, dispersion: Reals) -> float:
    """The variance of earlier forecasts' errors over the variance that the model gave them. NaN marks a count that
    is not known yet."""
    squares = (recorded - expected) ** 2 / (expected * dispersion)
    squares = np.minimum(squares[np.isfinite(squares)], WORST_ERROR**2)
    return float((squares.sum() + TRUSTED_ERRORS) / (len(squares) + TRUSTED_ERRORS))


def count_interval(expected: Reals, dispersion: Reals) -> tuple[Reals, Reals]:
    """For a year's count: whole numbers, never both on one side of the mean."""
    low, high = (count_quantile(share, expected, dispersion) for share in (TAIL, 1 - TAIL))
    return np.minimum(low, np.floor(expected)), np.maximum(high, np.ceil(expected))


def part_year_dispersion(yearly: Reals, bursts: Reals | float, years: Reals) -> Reals:
    """Bursts scatter the count of any period alike. Doubt about the rate adds the more, the longer the period."""
    least = np.minimum(bursts, yearly)
    return least + (yearly - least) * years


def chance_of_ending_over(so_far: Reals, allowed: Reals, to_come: Reals, dispersion: Reals) -> Reals:
    """That the events so far and those to come, of which `to_come` are expected, exceed the allowance."""
    chance = chance_of_at_least(np.floor(allowed - so_far) + 1, to_come, dispersion)
    return np.where(to_come > 0, chance, so_far > allowed)
