"""The statistics against seeded simulations whose true rates are known."""

import numpy as np
import pytest

from railrel_pipeline.method import dispersion, forecast, recency, traits, uncertainty

OBJECTS = 4000
KINDS = ["poisson", "bursts", "long bursts", "wandering", "over-dispersed years"]


def real_like_rates(rng, objects=OBJECTS):
    return rng.gamma(1.6, 0.64 / 1.6, objects)


def draw_months(rng, rates, years, kind):
    """Counts by object and month, with these yearly means."""
    yearly = np.repeat(rates[:, None], years, axis=1)
    if kind == "wandering":
        yearly = yearly * rng.gamma(8, 1 / 8, yearly.shape)
    if kind == "over-dispersed years":
        yearly = rng.gamma(yearly / 3.8, 3.8)  # The variance of a year's count is 4.8 times its mean.
    monthly = np.repeat(yearly / 12, 12, axis=1)
    size = {"bursts": 3, "long bursts": 10}.get(kind)
    if not size:
        return rng.poisson(monthly).astype(float)
    bursts = rng.poisson(monthly / size)
    return bursts + np.where(bursts > 0, rng.negative_binomial(np.maximum(bursts, 1), 1 / size), 0).astype(float)


def by_year(months):
    return months.reshape(len(months), -1, 12).sum(axis=2)


def last_year(months, expected):
    """The last year's counts, and their dispersion as the pipeline estimates it."""
    years = by_year(months)
    return years[:, -1], dispersion.scatter(months, years[:, :-1], dispersion.CAUTION).at(expected)


def covered(interval, truth):
    return np.mean((interval[0] <= truth) & (truth <= interval[1]))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1, 40])
def test_intervals_for_a_rate_cover_it(kind, scale):
    rng = np.random.default_rng(1)
    rates = scale * real_like_rates(rng)
    months = draw_months(rng, rates, 4, kind)
    counts, spread = last_year(months, by_year(months)[:, -1])
    assert covered(uncertainty.count_interval(counts, spread), rates) >= 0.9
    if kind != "poisson" and scale > 1:
        assert covered(uncertainty.count_interval(counts), rates) < 0.8


@pytest.mark.parametrize("kind", KINDS)
def test_intervals_cover_with_totals_alone(kind):
    rng = np.random.default_rng(2)
    rates = np.full(OBJECTS, 5.0) * rng.gamma(30, 1 / 30, OBJECTS)
    counts = draw_months(rng, rates, 3, kind).sum(axis=1)
    spread = dispersion.between_objects(counts, np.full(OBJECTS, 3.0))
    assert covered(uncertainty.count_interval(counts, spread), 3 * rates) >= 0.9


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("allowed", [1, 30])
def test_objects_that_run_at_their_norm_raise_few_alarms(kind, allowed):
    """Every alarm is false here, so the false-discovery rate is the share of networks with any."""
    rng = np.random.default_rng(3)
    alarmed = naive = 0
    for _ in range(200):
        counts, spread = last_year(draw_months(rng, np.full(150, float(allowed)), 4, kind), allowed)
        alarmed += uncertainty.q_values(uncertainty.chance_of_at_least(counts, allowed, spread)).min() <= 0.05
        naive += uncertainty.q_values(uncertainty.chance_of_at_least(counts, allowed)).min() <= 0.05
    assert alarmed / 200 <= 0.05
    if "bursts" in kind:
        assert naive / 200 > 0.9


def test_bursts_at_a_few_objects_raise_few_alarms():
    """As for incidents where only some objects have СТДМ: each is allowed its own dispersion, if that is greater."""
    rng = np.random.default_rng(10)
    alarmed = 0
    for _ in range(200):
        kinds = {"poisson": 100, "bursts": 30, "long bursts": 20}
        months = np.vstack([draw_months(rng, np.full(size, 30.0), 4, kind) for kind, size in kinds.items()])
        counts, pooled = last_year(months, 30)
        spread = np.fmax(pooled, dispersion.own_dispersion(months[:, -12:]))
        alarmed += uncertainty.q_values(uncertainty.chance_of_at_least(counts, 30, spread)).min() <= 0.05
    assert alarmed / 200 <= 0.05


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("objects", [30, 200])
def test_totals_alone_raise_few_alarms(kind, objects):
    rng = np.random.default_rng(9)
    alarmed = 0
    for _ in range(200):
        counts = draw_months(rng, np.ones(objects), 3, kind).sum(axis=1)
        spread = dispersion.between_objects(counts, np.full(objects, 3.0))
        alarmed += uncertainty.q_values(uncertainty.chance_of_at_least(counts, 3, spread)).min() <= 0.05
    assert alarmed / 200 <= 0.05


@pytest.mark.parametrize(("kind", "allowed", "worse"), [("poisson", 1, 10), ("bursts", 30, 4)])
def test_true_deterioration_is_found(kind, allowed, worse):
    rng = np.random.default_rng(4)
    bad = np.arange(OBJECTS) < 200
    rates = np.full(OBJECTS, float(allowed))
    months = np.hstack([draw_months(rng, rates, 3, kind), draw_months(rng, rates * np.where(bad, worse, 1), 1, kind)])
    counts, spread = last_year(months, allowed)
    alarms = uncertainty.q_values(uncertainty.chance_of_at_least(counts, allowed, spread)) <= 0.05
    assert alarms[bad].mean() > 0.8
    assert np.mean(~bad[alarms]) <= 0.05


def test_one_storm_does_not_blind_the_rest():
    months = draw_months(np.random.default_rng(5), np.full(500, 30.0), 1, "bursts")
    months[0, 5] = 1e6
    assert dispersion.scatter(months, by_year(months)).monthly == pytest.approx(5, rel=0.25)


@pytest.mark.parametrize("law", ["exponential", "lognormal"])
@pytest.mark.parametrize("repairs", [1, 3, 30])
def test_intervals_for_a_repair_time_cover_it(law, repairs):
    rng = np.random.default_rng(6)
    shape = (20_000, repairs)
    means = (rng.exponential(2, shape) if law == "exponential" else 2 * rng.lognormal(-0.72, 1.2, shape)).mean(axis=1)
    counts = np.full(len(means), float(repairs))
    interval = uncertainty.repair_interval(counts, means, uncertainty.repair_variation(counts, means))
    # These intervals are not conservative, so allow three standard errors of the simulation.
    assert covered(interval, 2) >= 0.9 - 3 * (0.09 / len(means)) ** 0.5


def forecast_of(months):
    """The expected counts, and their dispersion."""
    years = by_year(months)
    scatter = dispersion.scatter(months, years)
    counts, exposure = recency.weighted_history(years.sum(axis=1), np.full(len(years), 3.0), months, scatter)
    rates = forecast.shrink(counts, exposure, counts, exposure, float(scatter.at(counts.sum() / exposure.sum())))
    rates = rates.scaled(recency.network_factor(months, rates.mean, counts.sum(), scatter))
    return rates.mean, rates.count_dispersion(scatter)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("peers", [20, 200])
def test_the_forecast_beats_the_three_year_mean_and_its_interval_covers(kind, peers):
    rng = np.random.default_rng(7)
    ours, plain, counts_covered, rates_covered = [], [], [], []
    for _ in range(OBJECTS // peers):
        rates = real_like_rates(rng, peers)
        months = draw_months(rng, rates, 4, kind)
        expected, spread = forecast_of(months[:, :36])
        ours.append(expected - rates)
        plain.append(months[:, :36].sum(axis=1) / 3 - rates)
        counts_covered.append(covered(forecast.count_interval(expected, spread), months[:, 36:].sum(axis=1)))
        rates_covered.append(covered(forecast.count_interval(expected, spread), rates))
    assert np.sqrt(np.mean(np.square(ours)) / np.mean(np.square(plain))) <= 0.85
    assert np.mean(np.abs(ours)) / np.mean(np.abs(plain)) <= 0.85
    assert np.mean(counts_covered) >= 0.9
    assert np.mean(rates_covered) >= 0.9


def test_the_forecast_follows_a_network_that_improves_by_a_fifth_a_year():
    rng = np.random.default_rng(12)
    months = rng.poisson(rng.gamma(1.6, 10, (200, 1)) / 12 * 0.8 ** (np.arange(48) / 12)).astype(float)
    expected, _ = forecast_of(months[:, :36])
    recorded = months[:, 36:].sum()
    assert months[:, :36].sum() / 3 / recorded > 1.5
    assert 1 < expected.sum() / recorded < 1.4


def test_months_that_no_export_has_reached_do_not_pass_for_an_improvement():
    months = np.ones((50, 36))
    months[:, 30:] = 0
    assert recency.network_factor(months, np.full(50, 12.0), 1800, dispersion.Scatter()) == 1


def test_past_errors_restore_the_cover_of_intervals():
    """The counts have four times the variance that the model gives them."""
    rng, expected, claimed = np.random.default_rng(13), np.full(4000, 30.0), np.ones(4000)
    past, coming = rng.negative_binomial(10, 0.25, (2, 4000)).astype(float)
    assert covered(forecast.count_interval(expected, claimed), coming) < 0.7
    scale = forecast.error_scale(past, expected, claimed)
    assert scale == pytest.approx(4, rel=0.15)
    assert covered(forecast.count_interval(expected, claimed * scale), coming) == pytest.approx(0.9, abs=0.03)


def test_the_chance_of_exceeding_is_calibrated():
    rng = np.random.default_rng(8)
    months = draw_months(rng, real_like_rates(rng, 20_000), 4, "poisson")
    expected, spread = forecast_of(months[:, :36])
    chance = uncertainty.chance_of_at_least(2, expected, spread)
    exceeded = months[:, 36:].sum(axis=1) > 1
    for among in (chance < 0.1, chance > 0.3):
        assert chance[among].mean() == pytest.approx(exceeded[among].mean(), rel=0.1)


@pytest.mark.parametrize("size", [1, 3])
def test_steady_objects_are_seldom_called_worsening(size):
    rng, objects, weeks, alarmed = np.random.default_rng(11), 100, 156, 0
    for _ in range(400):
        owners = np.repeat(np.arange(objects), rng.poisson(12 / size, objects))
        bursts = rng.geometric(1 / size, len(owners))
        positions, owners = np.repeat(rng.random(len(owners)), bursts), np.repeat(owners, bursts)
        weekly = np.bincount(owners * weeks + (positions * weeks).astype(int), minlength=objects * weeks)
        weekly = weekly.reshape(objects, weeks)
        tested = weekly.sum(axis=1) >= 3
        counts, squares = weekly[tested].sum(axis=1), (weekly[tested] ** 2).sum(axis=1)
        mean_position = np.bincount(owners, positions, objects)[tested] / counts
        alarmed += (
            uncertainty.q_values(uncertainty.laplace_trend(counts, mean_position, squares / counts)[1]).min() <= 0.05
        )
    assert alarmed / 400 <= 0.05


def forecasts_with_traits(rng, objects, slopes):
    """Of one network in which every tenth object is new: which traits are used, the squared errors with them and
    without for old objects and for new, and the share of the next year's counts that the intervals cover."""
    given = np.column_stack([np.log(np.ceil(rng.lognormal(2.7, 0.8, objects))), rng.uniform(0, 45, objects)])
    effect = np.exp(given @ slopes)
    rates = 0.64 * effect / effect.mean() * rng.gamma(3, 1 / 3, objects)
    old = np.arange(objects) % 10 > 0
    counts, years = rng.poisson(3 * old * rates).astype(float), 3.0 * old
    effects = traits.effects(counts[old], years[old], np.zeros(old.sum(), int), given[old])
    factor = effects.factors(given, given[old]).prod(axis=1)
    ours = forecast.shrink(counts, years * factor, counts[old], (years * factor)[old]).scaled(factor)
    plain = forecast.shrink(counts, years, counts[old], years[old])
    errors = [np.mean((found.mean - rates)[among] ** 2) for among in (old, ~old) for found in (ours, plain)]
    interval = forecast.count_interval(ours.mean, ours.count_dispersion(dispersion.Scatter()))
    return [*(effects.slopes != 0), *errors, covered(interval, rng.poisson(rates))]


def trial_of_traits(objects, slopes):
    rng = np.random.default_rng(14)
    size, age, *errors, cover = np.mean([forecasts_with_traits(rng, objects, slopes) for _ in range(60)], axis=0)
    return size, age, (errors[0] / errors[1]) ** 0.5, (errors[2] / errors[3]) ** 0.5, cover


@pytest.mark.parametrize("objects", [30, 200])
def test_size_and_age_help_where_they_matter(objects):
    size, age, old, new, cover = trial_of_traits(objects, [1, 0.02])
    assert size > 0.6 and old < 0.95 and new < 0.95 and cover >= 0.9
    assert age > 0.5 or objects < 100


@pytest.mark.parametrize("objects", [30, 200])
def test_size_and_age_do_no_harm_where_they_tell_nothing(objects):
    size, age, old, new, cover = trial_of_traits(objects, [0, 0])
    assert max(size, age) <= 0.05 and max(old, new) < 1.03 and cover >= 0.9


@pytest.mark.parametrize(
    ("counts", "trait"),
    [([0] * 12, range(12)), ([0] * 11 + [40], range(12)), (range(12), [7] * 12), (range(12), [np.nan] * 12)],
    ids=["no failures", "all at one object", "all alike", "not given"],
)
def test_a_trait_needs_evidence(counts, trait):
    given = np.array(trait, float)[:, None]
    effects = traits.effects(np.array(counts, float), np.full(12, 3.0), np.zeros(12, int), given)
    assert (effects.factors(given, given) == 1).all()


def test_what_differs_between_line_groups_is_not_put_down_to_size():
    groups = np.arange(40) // 20
    sizes = (3 * groups + np.arange(40) % 5 / 5)[:, None]
    assert traits.effects(3 + 60.0 * groups, np.full(40, 3.0), groups, sizes).slopes == [0]
