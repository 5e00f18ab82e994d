"""The calibrated returns, the usual dependence, a line from its triangle, and what page 1 says of the capital."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from test_company import LINES, company, insurer, line

from cedent import inputs
from cedent.errors import InputError
from cedent.loss.surprises import growth
from cedent.studies import alm
from cedent.studies.alm.capital import needed
from cedent.studies.alm.loss_ratios import LossRatios
from conftest import SHARED, needs_shared, run_cells, write_params


def held(folder, per_year=12, rate=0.02, more=None, **returns):
    prices = pd.DataFrame({name: np.exp(np.r_[0, np.cumsum(own)]) for name, own in returns.items()})
    prices.to_csv(folder / "prices.csv", index_label="period")
    assets = {"prices": "prices.csv", "periods_per_year": per_year, "holdings": dict.fromkeys(returns, 100)}
    return inputs.portfolio(inputs.load(company(folder, assets=assets | (more or {}), risk_free_rate=rate)))


def test_heavy_tailed_returns_against_scipys_student(tmp_path):
    rng = np.random.default_rng(1)
    a = rng.normal(0.01, 0.05, 120)
    found = held(tmp_path, a=a, b=0.3 * a + rng.normal(0, 0.015, 120))
    shape = np.outer(found.log_sd, found.log_sd) * found.correlation
    plain = np.exp(found.log_mean) * growth(stats.multivariate_t(shape=shape, df=5, seed=0).rvs(2_000_000)) - 1
    ours = found.unit_returns(rng.standard_normal((2_000_000, found.factors)))
    assert found.expected == pytest.approx(plain.mean(axis=0), abs=5e-4) and ours.min() > -1
    assert found.covariance == pytest.approx(np.cov(plain.T), rel=0.03)
    assert np.quantile(ours.sum(axis=1), 0.005) == pytest.approx(np.quantile(plain.sum(axis=1), 0.005), rel=0.01)


def test_a_lucky_past_is_drawn_in_and_a_given_mean_is_kept(tmp_path):
    lucky = np.random.default_rng(2).normal(0, 0.04, 60)
    lucky += 0.3 / 12 - lucky.mean()
    assert 0.07 < held(tmp_path, a=lucky).expected[0] < 0.13
    assert held(tmp_path, more={"model": "lognormal"}, a=lucky).expected[0] > 0.35
    assert held(tmp_path, more={"expected_returns": {"a": 0.05}}, a=lucky).expected[0] == pytest.approx(0.05)


def test_smoothed_valuations_get_their_true_risk_back(tmp_path):
    true = np.random.default_rng(3).normal(0.005, 0.035, 360)
    smoothed = pd.Series(true).ewm(alpha=0.25, adjust=False).mean().to_numpy()
    found = held(tmp_path, shares=true, property=smoothed)
    assert found.unsmoothed == ["property"] and found.log_sd[1] == pytest.approx(found.log_sd[0], rel=0.15)
    assert found.correlation[0, 1] > 0.95


@pytest.mark.parametrize("per_year", [1, 12])
def test_a_holding_that_follows_a_rate_is_cash(tmp_path, per_year):
    rates = np.interp(np.arange(10 * per_year) / per_year, [0, 3, 7, 10], [0.05, 0.04, 0.005, 0.02])
    found = held(tmp_path, per_year, account=rates / per_year)
    assert found.cash == ["account"] and found.sd == 0 and found.expected[0] == pytest.approx(0.02)


@needs_shared
def test_real_bills_named_cash_are_cash_and_real_bonds_are_not(tmp_path):
    markets = pd.read_csv(SHARED / "data/public/outcomes/markets.csv").query("a_year == 1")
    for _, years in markets.groupby("market"):
        for own in (years.iloc[25:36], years.tail(11)):
            found = held(tmp_path, 1, Cash=np.log1p(own.rate[1:]), bonds=np.diff(np.log(own.bonds)))
            assert found.cash == ["Cash"]


def test_the_default_is_the_usual_correlation_everywhere(tmp_path):
    lines = [line("a", 1e6, 100, 0.01), line("b", 4e6, 100, 0.01)]
    joined = insurer(tmp_path, volatility=1e-6, lines=lines, premium=5e6, run_off={"sd": 1500})
    sds = np.array([1.01e6**0.5, 4.04e6**0.5, 1500])
    sd = (0.75 * sds @ sds + 0.25 * sds.sum() ** 2) ** 0.5
    assert needed(joined) + joined.mean == pytest.approx(stats.norm.ppf(0.995) * sd, rel=0.005)
    effects = alm.capital_sensitivity(joined).set_index("assumption").effect
    closer = (0.5 * sds @ sds + 0.5 * sds.sum() ** 2) ** 0.5
    assert effects["Correlations"] == pytest.approx(stats.norm.ppf(0.995) * (closer - sd), rel=0.1)
    assert effects["Next year's claims"] == pytest.approx(0.05 * 5e6, rel=0.002)


@pytest.mark.parametrize("more", [{}, {"correlation": 0}])
def test_the_risks_have_one_ranking(tmp_path, more):
    joined = insurer(tmp_path, run_off={"sd": 8}, **more)
    by_kind = alm.contributions(joined).groupby("kind").tvar_share.sum()
    assert alm.capital(joined).share[:3].tolist() == pytest.approx(
        by_kind[["claims", "run-off", "investments"]].tolist(), abs=2e-3
    )


def test_a_reverse_stress_uses_up_the_margin(tmp_path):
    joined = insurer(tmp_path, capital=120)
    ratio = alm.reverse_stresses(joined, alm.capital_effects(joined)).set_index("stress").share["premium"]
    assert needed(replace(joined, expenses=joined.expenses + ratio * joined.premium)) == pytest.approx(120)


def with_a_triangle(folder, **more):
    """Eight years at a loss ratio of 70% on average."""
    ultimates = 1000 * np.array([0.7, 0.62, 0.78, 0.66, 0.74, 0.7, 0.64, 0.76])
    paid = np.outer(ultimates, [0.5, 0.8, 0.95, 1, 1, 1, 1, 1])
    known = np.where(np.add.outer(range(8), range(8)) < 8, paid, np.nan)
    pd.DataFrame(known, range(2016, 2024), range(1, 9)).to_csv(folder / "t.csv", index_label="origin")
    (folder / "e.csv").write_text("origin,premium\n" + "".join(f"{year},1000\n" for year in range(2016, 2024)))
    premium = {"file": "e.csv", "origin": "origin", "amount": "premium"}
    write_params(folder, "r", study="reserving", triangle={"file": "t.csv"}, premium=premium, simulations=1000)
    return {"name": "home", "premium": 1200, "attritional": {"reserving": "r.yml"}} | more


def test_large_claims_in_a_triangle_are_not_counted_twice(tmp_path):
    alone, with_large = (
        insurer(tmp_path, premium=1200, lines=[with_a_triangle(tmp_path, **more)]).lines[0]
        for more in ({}, line("home", 4, 2, 20))
    )
    assert alone.mean == pytest.approx(0.7 * 1200, rel=0.02) and with_large.mean == pytest.approx(alone.mean)
    assert with_large.sd == pytest.approx(alone.sd, rel=0.05)
    halved = with_a_triangle(tmp_path, programme=[{"type": "quota_share", "ceded": 0.5}])
    assert insurer(tmp_path, premium=1200, lines=[halved]).lines[0].mean == pytest.approx(alone.mean / 2)


def test_a_line_all_in_bulk_is_its_gamma(tmp_path):
    joined = insurer(tmp_path, volatility=1e-9, lines=[{"name": "a", "attritional": {"mean": 60, "sd": 12}}])
    assert joined.claims_quantile(0.995) == pytest.approx(stats.gamma(25, scale=2.4).ppf(0.995), rel=1e-3)
    no_mean = {"frequency": {"mean": 1}, "severity": {"family": "pareto", "params": {"shape": 0.9, "scale": 1}}}
    with pytest.raises(InputError, match="no mean to take out"):
        insurer(tmp_path, lines=[with_a_triangle(tmp_path, **no_mean)], retention=5)


def test_a_loss_ratio_has_no_unit_and_needs_its_premium(tmp_path):
    past = LossRatios(list("abcd"), np.array([1.0, 2, 3, 4]), np.array([0.9, 0, 2, 3.5]))
    scaled = replace(past, premium=1e6 * past.premium, ultimate=1e6 * past.ultimate)
    assert scaled.quantile(0.99) == pytest.approx(past.quantile(0.99)) and past.quantile(1e-6) == 0
    with pytest.raises(InputError, match="give lines.home.premium"):
        insurer(tmp_path, lines=[with_a_triangle(tmp_path, premium=None), *LINES])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "All risks have a correlation of 25%."),
        ({"dependence": {"correlations": 0.5}}, "The correlation is 50% between lines; and none elsewhere."),
        ({"dependence": {"correlations": 0}, "run_off": {"reserving": "r.yml", "sd": 5}}, "25% between reserves;"),
        ({"run_off": {"reserving": "r.yml"}}, "No reserve is named after motor,"),
    ],
)
def test_page_1_says_what_was_assumed(tmp_path, keys, words):
    lines = [with_a_triangle(tmp_path), LINES[0]]
    report = run_cells(company(tmp_path, premium=1260, capital=900, lines=lines, **keys))
    assert words in report.findings and "on the calibrated model the need is" in report.findings
