"""The aggregate distribution against closed forms, Panjer and simulation."""

from functools import lru_cache

import numpy as np
import pytest
from scipy import optimize, special, stats

from cedent.loss import (
    Aggregate,
    Binomial,
    Empirical,
    ExcessOfLoss,
    NegativeBinomial,
    Poisson,
    QuotaShare,
    StopLoss,
    aggregate,
    parametric,
)
from cedent.loss.aggregate import AccuracyWarning
from cedent.loss.classical import heckman_meyers, panjer, simulate, waldmann

LEVELS = np.array([0.005, 0.1, 0.5, 0.95, 0.995, 0.9999])
COUNTS = {
    "poisson": lambda mean: (Poisson(mean), stats.poisson(mean)),
    "negative_binomial": lambda mean: (NegativeBinomial(mean, 40), stats.nbinom(40, 40 / (40 + mean))),
    "binomial": lambda mean: (
        Binomial(mean, np.ceil(3 * mean)),
        stats.binom(np.ceil(3 * mean), mean / np.ceil(3 * mean)),
    ),
}


@lru_cache(maxsize=1)
def counts_and_chances(counts):
    n = np.arange(max(counts.ppf(1e-15), 1), counts.isf(1e-15) + 2)
    return n, counts.pmf(n)


def gamma_sum_quantile(counts, shape, level):
    """Given n claims the total is gamma(n * shape)."""
    if level <= counts.pmf(0):
        return 0.0
    n, chance = counts_and_chances(counts)

    def beyond(x):
        reach = 12 * np.sqrt(x) + 60
        first, last = np.searchsorted(n, [(x - reach) / shape, (x + reach) / shape])
        return chance[first:last] @ special.gammaincc(n[first:last] * shape, x) + chance[last:].sum() - (1 - level)

    centre = counts.ppf(level) * shape
    low, high = 1e-200, 2 * n[-1] * shape + 60
    if centre > 1e4:
        low, high = centre - 20 * centre**0.5, centre + 20 * centre**0.5
    return optimize.brentq(beyond, low, high, xtol=1e-200, rtol=1e-13)


@pytest.mark.parametrize("family", COUNTS)
@pytest.mark.parametrize("shape", [0.5, 1, 7])
@pytest.mark.parametrize("mean", [0.1, 1, 12, 500, 20_000, 1_000_000])
@pytest.mark.slow
def test_gamma_sums_and_the_stated_error_covers_the_true_one(family, shape, mean):
    frequency, counts = COUNTS[family](mean)
    exact = np.array([gamma_sum_quantile(counts, shape, level) for level in LEVELS])
    for unit in (1e-6, 1, 1e9):
        total = aggregate(frequency, parametric("gamma", shape=shape, scale=unit))
        values, errors = total.quantile_with_error(LEVELS)
        assert (np.abs(values - unit * exact) <= errors).all()
        assert total.error <= 1e-5


@pytest.mark.parametrize("mean", [0.1, 3, 1000, 1_000_000])
def test_claims_of_one_size_give_the_counts_own_quantiles(mean):
    total = aggregate(Poisson(mean), parametric("pareto", 5, shape=2, scale=1), ExcessOfLoss(0.3))
    values, errors = total.quantile_with_error(LEVELS)
    assert (np.abs(values - 0.3 * stats.poisson.ppf(LEVELS, mean)) <= errors + 1e-12 * values).all()
    assert total.error <= 1e-5


@pytest.mark.parametrize("sizes", [(1, 2), (1, np.pi), (0.25, 1e3 * np.e)])
@pytest.mark.parametrize("mean", [0.5, 6, 60])
@pytest.mark.slow
def test_a_sample_of_two_claims_against_enumeration(sizes, mean):
    n = np.arange(120)
    totals = np.add.outer(sizes[0] * n, sizes[1] * n).ravel()
    chances = np.outer(*[stats.poisson.pmf(n, mean / 2)] * 2).ravel()
    order = np.argsort(totals)
    exact = totals[order][np.searchsorted(np.cumsum(chances[order]), LEVELS)]
    values, errors = aggregate(Poisson(mean), Empirical(sizes), accuracy=1e-4).quantile_with_error(LEVELS)
    assert (np.abs(values - exact) <= errors + 1e-12 * values).all()


def test_quantiles_at_true_atoms_are_exact():
    total = aggregate(Poisson(0.1), parametric("exponential", scale=10), ExcessOfLoss(7.3))
    assert total.quantile([0.5, 0.97]) == pytest.approx([0, 7.3], rel=1e-14)
    assert total.cdf(0) == pytest.approx(np.exp(-0.1))
    assert total.cdf(7.3) - total.cdf(7.3 - 1e-6) == pytest.approx(0.1 * np.exp(-0.1 - 0.73), rel=1e-3)


@pytest.mark.parametrize("shape", [0.6, 1.0, 1.7, 3.0])
@pytest.mark.parametrize("frequency", [Poisson(0.5), Poisson(800), NegativeBinomial(1e5, 0.7), Poisson(1e6)])
def test_heavy_tails_hold_against_a_finer_grid(shape, frequency):
    size = parametric("pareto", shape=shape, scale=1000)
    values, errors = aggregate(frequency, size).quantile_with_error(LEVELS[1:-1])
    finer, slack = aggregate(frequency, size, accuracy=5e-7).quantile_with_error(LEVELS[1:-1])
    assert (np.abs(values - finer) <= errors + slack).all() and (errors <= 1e-5 * values).all()


@pytest.mark.parametrize("frequency", [Poisson(2), Poisson(1500), NegativeBinomial(40, 3), Binomial(30, 100)])
@pytest.mark.slow
def test_panjer_heckman_meyers_and_simulation_agree(frequency):
    size = parametric("lognormal", mu=1, sigma=1.2).capped(300)
    total, levels = aggregate(frequency, size), np.array([0.5, 0.9, 0.99])
    exact = total.quantile(levels)
    assert panjer(frequency, size, 1.1 * exact[-1], 2**14).quantile(levels) == pytest.approx(exact, rel=1e-4)
    assert heckman_meyers(frequency, size, levels, 1.1 * exact[-1]) == pytest.approx(exact, rel=1e-3)
    years = simulate(frequency, size, 40_000, np.random.default_rng(1), singly=100)
    assert (np.abs((years[:, None] <= exact).mean(axis=0) - levels) < 4 * np.sqrt(levels * (1 - levels) / 40_000)).all()
    assert years.std() == pytest.approx(total.sd, rel=0.03)


def test_stop_loss_tvar_and_lundberg_of_a_geometric_sum_of_exponentials():
    # With mean count 4, P(S > x) = 0.8 exp(-x / 5).
    frequency, size = NegativeBinomial(4, 1), parametric("exponential", scale=1)
    total = aggregate(frequency, size)
    assert total.stop_loss([0, 3, 20]) == pytest.approx(4 * np.exp(-np.array([0, 3, 20]) / 5), rel=1e-5)
    assert total.tvar(0.99) == pytest.approx(5 * np.log(80) + 5, rel=1e-5)
    assert (total.mean, total.variance, total.skewness) == pytest.approx((4, 24, 248 / 24**1.5))
    net = aggregate(frequency, size, StopLoss(10))
    assert (net.mean, net.quantile(0.99), net.cdf(10)) == pytest.approx((4 - 4 * np.exp(-2), 10, 1), rel=1e-5)
    assert aggregate(Poisson(7), size).adjustment_coefficient(7 * 1.25) == pytest.approx(0.2)


def test_moments_that_do_not_exist_are_not_read_off_a_grid():
    total = aggregate(Poisson(500), parametric("pareto", shape=1.7, scale=1))
    assert total.sd == np.inf and np.isnan(total.skewness) and np.isnan(total.adjustment_coefficient(1e4))


def test_lines_add_up_and_a_quota_share_scales():
    size = parametric("weibull", shape=0.7, scale=3)
    whole = aggregate(Poisson(30), size).quantile(LEVELS)
    assert Aggregate([(Poisson(10), size), (Poisson(20), size)]).quantile(LEVELS) == pytest.approx(whole, rel=1e-5)
    assert aggregate(Poisson(30), size, QuotaShare(0.4)).quantile(LEVELS) == pytest.approx(0.4 * whole, rel=1e-5)


def test_mass_sums_to_one():
    total = aggregate(NegativeBinomial(3, 2), parametric("gamma", shape=2, scale=1), ExcessOfLoss(3))
    assert total.cdf(400) == pytest.approx(1, abs=1e-8)


@pytest.mark.slow
def test_an_accuracy_out_of_reach_is_said():
    with pytest.warns(AccuracyWarning):
        total = aggregate(Poisson(1), Empirical([1, np.pi, np.e]), accuracy=1e-10)
        assert total.quantile(0.9) > 0 and total.error > 1e-10


def test_waldmann_against_direct_convolution():
    units, chances, counts = np.array([1, 3, 4, 2]), np.array([0.1, 0.02, 0.3, 0.9]), np.array([5, 40, 2, 3])
    direct = np.ones(1)
    for unit, chance, count in zip(units, chances, counts, strict=True):
        for _ in range(count):
            direct = np.convolve(direct, np.r_[1 - chance, np.zeros(unit - 1), chance])
    assert waldmann(units, chances, counts, 60) == pytest.approx(direct[:60], abs=1e-13)
    many = waldmann(np.array([1]), np.array([0.1]), np.array([20_000]), 2500)
    assert many == pytest.approx(stats.binom.pmf(np.arange(2500), 20_000, 0.1), abs=1e-12)


def test_a_very_rare_level_of_a_heavy_tail_is_one_large_claim_on_top_of_the_mean():
    size = parametric("pareto", shape=1.7, scale=1000)
    total = aggregate(Poisson(500), size, accuracy=1e-3)
    assert total.quantile(1 - 1e-6) == pytest.approx(size.isf(1e-6 / 500) + total.mean, rel=2e-3)


def test_amounts_far_below_a_narrow_window():
    total = aggregate(Poisson(1e6), parametric("pareto", shape=1.7, scale=1000))
    amounts = total.mean * np.array([0.1, 0.9])
    assert total.cdf(amounts) == pytest.approx([0, 0], abs=1e-9) and total.limited(amounts) == pytest.approx(amounts)
