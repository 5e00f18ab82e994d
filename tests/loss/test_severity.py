"""Claim sizes, counts and their fits against scipy.stats, quadrature and known parameters."""

import numpy as np
import pytest
from scipy import integrate, stats

from cedent import InputError
from cedent.loss import (
    Binomial,
    Empirical,
    ExcessOfLoss,
    NegativeBinomial,
    Poisson,
    QuotaShare,
    Surplus,
    fit_frequency,
    fit_severities,
    fit_severity,
    parametric,
)
from cedent.loss.goodness import goodness, likelihood_ratios
from cedent.loss.severity import Banded

LAWS = [
    ("pareto", {"shape": 3.5, "scale": 20}, stats.lomax(3.5, scale=20)),
    ("pareto", {"shape": 1.0, "scale": 20}, stats.lomax(1.0, scale=20)),
    ("burr", {"shape": 2, "scale": 10, "power": 1.8}, stats.burr12(1.8, 2, scale=10)),
    ("burr", {"shape": 1.2, "scale": 10, "power": 0.7}, stats.burr12(0.7, 1.2, scale=10)),
    ("lognormal", {"mu": 2, "sigma": 1.1}, stats.lognorm(1.1, scale=np.exp(2))),
    ("normal", {"mu": 50, "sigma": 6}, stats.norm(50, 6)),
    ("exponential", {"scale": 9}, stats.expon(scale=9)),
    ("gamma", {"shape": 0.6, "scale": 9}, stats.gamma(0.6, scale=9)),
    ("weibull", {"shape": 0.7, "scale": 9}, stats.weibull_min(0.7, scale=9)),
    ("transformed_gamma", {"shape": 3, "scale": 2, "power": 0.6}, stats.gengamma(3, 0.6, scale=2)),
    ("inverse_gaussian", {"mean": 12, "phi": 0.4}, stats.invgauss(1 / 0.4, scale=12 * 0.4)),
    ("loggamma", {"shape": 8, "rate": 2.5}, None),
]


@pytest.mark.parametrize(("family", "params", "law"), LAWS)
@pytest.mark.slow
def test_closed_forms(family, params, law):
    size = parametric(family, 4, **params)
    sf = law.sf if law else lambda x: stats.gamma.sf(np.log(np.maximum(x, 1)), 8, scale=0.4)
    x = np.array([0.5, 7, 55, 400])
    assert size.sf(4 + x) == pytest.approx(sf(x), rel=1e-8)
    assert size.sf(size.isf(np.array([0.9, 0.2, 1e-6]))) == pytest.approx([0.9, 0.2, 1e-6], rel=1e-5)
    for k in (1, 2, 3):
        exact = [
            4**k + integrate.quad(lambda y, k=k: k * (y + 4) ** (k - 1) * sf(y), 0, top, limit=200)[0] for top in x
        ]
        assert size.limited(4 + x, k) == pytest.approx(exact, rel=1e-7)
        if np.isfinite(size.moment(k)):
            assert size.limited(1e40, k) == pytest.approx(size.moment(k), rel=1e-7)
    assert stats.kstest(size.draw(np.random.default_rng(0), 4000), size.cdf).pvalue > 1e-3


@pytest.mark.parametrize("treaty", [QuotaShare(0.3), ExcessOfLoss(12), ExcessOfLoss(12, 20), ExcessOfLoss(0, 5)])
@pytest.mark.slow
def test_net_plus_ceded_is_gross(treaty):
    size = parametric("lognormal", 1, mu=2, sigma=0.8)
    claims = size.isf((np.arange(400_000) + 0.5) / 400_000)
    assert treaty.net(claims) + treaty.ceded(claims) == pytest.approx(claims)
    assert treaty.net(size).mean + treaty.ceded(size).mean == pytest.approx(size.mean)
    for side in (treaty.net, treaty.ceded):
        assert side(size).moment(2) == pytest.approx(side(Empirical(claims)).moment(2), rel=2e-3)
        assert side(size).sf(3.0) == pytest.approx(np.mean(side(claims) > 3), abs=1e-5)


def test_surplus_keeps_a_share_of_large_risks():
    assert Surplus(100).net(np.array([50.0, 50.0]), np.array([80.0, 400.0])) == pytest.approx([50, 12.5])


@pytest.mark.parametrize(("family", "params", "law"), LAWS)
@pytest.mark.parametrize("method", ["ml", "quantiles", "least_squares"])
def test_fits_recover_known_parameters(family, params, law, method):
    claims = parametric(family, **params).isf((np.arange(30_000) + 0.5) / 30_000)
    fit = fit_severity(claims, family, method)
    assert fit.status == "ok" and fit.params == pytest.approx(params, rel=0.01)


@pytest.mark.parametrize("family", ["pareto", "lognormal", "gamma", "weibull", "transformed_gamma", "loggamma"])
def test_the_method_of_moments_matches_them(family):
    claims = 1 + parametric("weibull", shape=0.7, scale=50).draw(np.random.default_rng(2), 3000)
    size = fit_severity(claims, family, "moments").severity
    assert (size.mean, size.moment(2)) == pytest.approx((claims.mean(), np.mean(claims**2)), rel=1e-6)


def test_likelihood_allows_for_a_deductible_and_a_limit():
    losses = parametric("lognormal", mu=3, sigma=1).isf((np.arange(20_000) + 0.5) / 20_000)
    paid = np.minimum(losses[losses > 10] - 10, 80)
    fit = fit_severity(paid, "lognormal", deductible=10, limit=80)
    assert fit.params == pytest.approx({"mu": 3, "sigma": 1}, rel=1e-3)
    assert fit.severity.mean == pytest.approx(paid.mean(), rel=1e-3) and fit.severity.largest == 80


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_change_of_unit_changes_no_fit(unit):
    claims = parametric("burr", shape=2, scale=1, power=0.9).draw(np.random.default_rng(3), 400)
    plain, scaled = (fit_severities(claims * u, methods=["ml"]).set_index("family").drop("loggamma") for u in (1, unit))
    assert scaled.ks[plain.index].to_numpy() == pytest.approx(plain.ks.to_numpy(), abs=1e-5)


def test_a_fit_that_runs_off_is_marked_and_never_chosen():
    claims = np.random.default_rng(4).uniform(1, 2, 300)
    assert fit_severity(claims, "pareto").status == "boundary"
    assert fit_severity(claims, "pareto", "moments").status == "failed"
    assert fit_severity(claims).status == "ok"
    assert "pareto" not in set(likelihood_ratios(fit_severities(claims, methods=["ml"])).simpler)
    with pytest.raises(InputError, match="at least 5"):
        fit_severity([1, 2, 3])


def test_count_probabilities():
    n = np.arange(15)
    assert Poisson(3).pmf(n) == pytest.approx(stats.poisson.pmf(n, 3))
    assert NegativeBinomial(3, 2).pmf(n) == pytest.approx(stats.nbinom.pmf(n, 2, 0.4))
    assert Binomial(3, 10).pmf(n) == pytest.approx(stats.binom.pmf(n, 10, 0.3))


def test_the_negative_binomial_fit_with_exposure_recovers_known_parameters():
    rng = np.random.default_rng(5)
    exposure = rng.uniform(50, 300, 4000)
    counts = rng.negative_binomial(0.1 * exposure, 0.1 / (0.1 + 0.8))
    fitted = fit_frequency(counts, "negative_binomial", exposure, next_exposure=200)
    assert fitted.mean == pytest.approx(160, rel=0.01) and fitted.size == pytest.approx(20, rel=0.06)


def test_steady_counts_fall_back_to_poisson_or_fit_a_binomial():
    assert fit_frequency([10, 11, 10, 9], "negative_binomial") == Poisson(10)
    counts = np.random.default_rng(6).binomial(20, 0.6, 3000)
    assert fit_frequency(counts, "binomial").size == pytest.approx(20, abs=1)


def test_the_chi_square_test_rejects_a_true_model_about_as_often_as_it_says():
    rng = np.random.default_rng(7)
    samples = (np.sort(rng.lognormal(0, 1, 500)) for _ in range(600))
    p_values = np.array(
        [goodness(claims, fit_severity(claims, "lognormal").severity, 2)["chi_square_p"] for claims in samples]
    )
    assert 0.025 < np.mean(p_values < 0.05) < 0.08


def test_a_plain_cap_agrees_with_the_general_band():
    size, x = parametric("pareto", 2, shape=1.5, scale=3), np.array([0, 1, 2, 5, 9.99, 10, 11])
    quick, general = size.capped(10), Banded(size, [(0, 10, 1)])
    for method, arguments in (("sf", [x]), ("isf", [x[1:] / 12]), ("limited", [x]), ("limited", [x, 2])):
        assert getattr(quick, method)(*arguments) == pytest.approx(getattr(general, method)(*arguments), rel=1e-14)
    assert (quick.largest, quick.mean) == pytest.approx((general.largest, general.mean), rel=1e-14)
