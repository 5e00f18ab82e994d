"""Single terms of prices, forecasts and capital, each against a sum done by hand or a closed form."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from test_capital import held, with_a_triangle
from test_company import insurer, line

from cedent import inputs
from cedent.loss import Aggregate, Empirical, Layer, Line, Poisson, QuotaShare, Surplus, parametric
from cedent.loss.development import Histories, develop
from cedent.loss.programmes import Outcome, Prices, Programme, Quote, outcome
from cedent.loss.programmes.terms import Use
from cedent.studies import alm, reserving
from cedent.studies.alm.capital import needed
from cedent.studies.alm.loss_ratios import LossRatios
from cedent.studies.reserving.methods import reserves_by
from conftest import TRIANGLE, write_params
from samples import PAID, book, keys_to, lead_of, triangle

Z = stats.norm.ppf(0.995)
NORMAL_LINE = line("a", 1e6, 100, 0.01)
BUYER = {"study": "reinsurance", "premium": 1, "reinsurer_loading": 0, "risk_capital": 1}
DATED = {"amount": "amount", "year": "year"}


def priced(quotes, uses):
    return Outcome(Programme("", quotes), Prices(1000, 0.2), 600, uses, None, None)


def test_a_share_is_of_the_premium_before_an_earlier_commission():
    halves = [Quote(QuotaShare(0.5), commission=0.3)] * 2
    assert priced(halves, [Use(300), Use(150)]).premiums == approx([500 * 0.7, 250 * 0.7])


def test_a_surplus_takes_its_share_of_the_claims_that_are_left():
    quotes = [Quote(QuotaShare(0.5), commission=0), Quote(Surplus(10), commission=0)]
    assert priced(quotes, [Use(300), Use(100)]).premiums == approx([500, 500 * 100 / 300])


def test_a_loaded_price_includes_its_reinstatements():
    found = outcome(
        Line("", Poisson(2), Empirical([30.0])), Programme("", [Quote(Layer(10, 20, reinstatements=2))]), Prices(0, 0.2)
    )
    assert found.cost == approx(1.2 * found.recovery) and found.upfront < 0.6 * found.cost


def test_inflation_reaches_the_small_claims():
    both = Line("", Poisson(2), Empirical([30.0]), small=parametric("gamma", shape=9, scale=10))
    assert both.scaled(1.1).mean == approx(1.1 * 150)


def claims_of(counts, amounts):
    return pd.DataFrame({"year": np.repeat(2015 + np.arange(len(counts)), counts), "amount": amounts})


def test_the_error_of_development_widens_next_year():
    frame = claims_of([40] * 6, np.random.default_rng(0).lognormal(5, 1, 240))
    found = inputs.line(inputs.load(BUYER | {"claims": {"file": frame, **DATED}}))
    unsure = replace(found, restatement=replace(found.restatement, variance=0.04))
    more = unsure.predictive_frequency.contagion - found.predictive_frequency.contagion
    assert more == approx(0.04 * (1 + found.frequency.contagion))


def test_an_index_goes_on_at_the_mean_rate_of_five_years():
    index = pd.DataFrame({"year": range(2013, 2021), "cpi": [50, 90, 100, 100, 100, 100, 100, 100 * 1.02**5]})
    claims = {"file": claims_of([10] * 6, np.arange(1.0, 61)), **DATED}
    assert inputs.line(inputs.load(BUYER | {"claims": claims, "index": index})).restatement.rate == approx(0.02)


def test_a_threshold_leaves_the_spread_of_a_year_when_busy_years_bring_more_of_all():
    counts = [300, 700, 400, 900, 350, 800, 500, 650]
    keys = {"claims": {"file": claims_of(counts, np.random.default_rng(1).gamma(2, 1, sum(counts))), **DATED}}
    keys |= {"severity": {"family": "empirical"}, "frequency": {"family": "negative_binomial"}}
    whole, split = (inputs.line(inputs.load(BUYER | keys, {"severity.threshold": at})).next_year() for at in (0, 2.5))
    assert split.mean == approx(whole.mean) and split.sd == approx(whole.sd, rel=0.05)


def test_a_loss_ratio_applies_to_the_lines_own_premium(tmp_path):
    lines = [with_a_triangle(tmp_path), line("fire", 10, 1, 1)]
    assert insurer(tmp_path, premium=5000, lines=lines).lines[0].mean == approx(0.7 * 1200, rel=0.02)


def test_a_part_year_gives_no_loss_ratio(tmp_path):
    home, days = with_a_triangle(tmp_path), pd.date_range("2016-01-01", "2023-06-30")
    pd.DataFrame({"on": days, "paid_on": days, "paid": 2.0}).to_csv(tmp_path / "l.csv", index=False)
    ledger = {"file": "l.csv", "origin": "on", "development": "paid_on", "amount": "paid", "sum_rows": True}
    ledger |= {"cumulative": False, "valuation": "2023-06-30"}
    premium = {"file": "e.csv", "origin": "origin", "amount": "premium"}
    write_params(tmp_path, "r", study="reserving", triangle=ledger, premium=premium, simulations=1000)
    past = insurer(tmp_path, premium=1200, lines=[home]).loss_ratios["home"]
    assert past.origins[-1] == "2022" and past.ultimate / past.premium == approx(0.73, abs=0.01)


def test_recent_loss_ratios_weigh_most():
    past = LossRatios(list("ab"), np.ones(2), np.array([0.45, 0.95]))
    assert past.quantile(0.5) == approx(0.5 ** (0.8 / 1.8) - 0.05)


def two_segments(folder, correlation):
    with_a_triangle(folder)
    cells = pd.read_csv(folder / "t.csv").melt("origin", var_name="age", value_name="paid").dropna()
    pd.concat([cells.assign(line=name) for name in "ab"]).to_csv(folder / "s.csv", index=False)
    triangle = {"file": "s.csv", "origin": "origin", "development": "age", "amount": "paid", "cumulative": True}
    keys = {"triangle": triangle, "by": "line", "segment_correlation": correlation, "simulations": 40_000}
    return write_params(folder, "s", study="reserving", **keys)


def test_segments_have_their_files_correlation_in_both_reports(tmp_path):
    p = inputs.load(two_segments(tmp_path, 0.6))
    company = reserving.Company({name: each.estimate() for name, each in inputs.segments(p).items()}, 0.6)
    joined = insurer(tmp_path, run_off={"reserving": "s.yml"}).points.reserves
    assert stats.spearmanr(*joined.values()).statistic == approx(6 / np.pi * np.arcsin(0.3), abs=0.015)
    a, b = (np.sort(part.draws()) for part in company.parts.values())
    ranks = stats.norm.cdf(np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 200_000))
    plain = a[(ranks[:, 0] * len(a)).astype(int)] + b[(ranks[:, 1] * len(b)).astype(int)]
    assert stats.iqr(company.reserves) == approx(stats.iqr(plain), rel=0.02)


def test_the_scale_of_returns_holds_the_errors_in_mean_and_volatility(tmp_path):
    returns = np.array([0.1, 0.3, -0.2, -0.1, 0.25, 0.0, -0.15, 0.2, 0.05, -0.05])
    assert held(tmp_path, 1, a=returns).log_sd[0] == approx(returns.std(ddof=1) * (1 + 1 / 35 + 1 / 20) ** 0.5)


def test_the_need_without_profit_and_its_sensitivity_to_reserves(tmp_path):
    joined = insurer(
        tmp_path, volatility=1e-9, lines=[NORMAL_LINE], premium=1.002e6, run_off={"sd": 2000}, correlation=0
    )
    assert alm.capital_effects(joined).needed_without_profit[0] == approx(Z * (1.01e6 + 4e6) ** 0.5, rel=0.003)
    effect = alm.capital_sensitivity(joined).set_index("assumption").effect["The spread of reserves"]
    assert effect == approx(Z * ((1.01e6 + 6.25e6) ** 0.5 - 5.01e6**0.5), rel=0.03)


def test_the_year_without_reinsurance_is_that_of_a_company_with_none(tmp_path):
    covered = [line("fire", 10, 0.5, 6, retention=5, reinsurer_loading=0.5)]
    joined, bare = (
        insurer(tmp_path, lines=covered, premium_before_cover=True),
        insurer(tmp_path, lines=[line("fire", 10, 0.5, 6)]),
    )
    without = alm.reinsurance_effect(joined, alm.capital_effects(joined)).iloc[0]
    assert [without.expected_result, without.needed] == approx([bare.mean, needed(bare)], rel=1e-4)


def test_a_stress_brings_the_regression_of_the_other_risks(tmp_path):
    joined = insurer(tmp_path, volatility=1e-9, lines=[NORMAL_LINE], premium=1e6, run_off={"sd": 2000})
    row = alm.stresses(joined, [("worse", {}, 0, 1500)]).iloc[0]
    assert row.change == approx(-1500 - 0.25 * 2000 * 1500 / 1.01e6**0.5, rel=0.05)


@pytest.mark.parametrize("decay", [0.75, 0.3])
def test_cape_cod_weighs_its_neighbours(decay):
    paid = pd.DataFrame({1: [50, 30, 60], 2: [100, 60, None], 3: [100, None, None]}, [2021, 2022, 2023])
    premium = {"file": pd.DataFrame({"origin": paid.index, "premium": 100}), "origin": "origin", "amount": "premium"}
    triangle = inputs.triangle(
        inputs.load({"study": "reserving", "triangle": paid, "premium": premium, "cape_cod_decay": decay})
    )
    ratio = (decay**2 * 100 + decay * 60 + 60) / (decay**2 * 100 + decay * 100 + 50)
    assert reserves_by("cape_cod", triangle)[-1] == approx(50 * ratio)


def test_the_auto_tail_gives_half_its_weight_to_the_case_reserves():
    paid = triangle([[50, 80, 80, 80], [50, 80, 80], [50, 80], [50]])
    incurred = triangle([[100, 100, 100, 100], [100, 100, 100], [100, 100], [100]])
    assert paid.with_tail.tail == 1
    assert replace(paid, incurred=incurred).with_tail.tail == approx((100 / 80) ** 0.5)


def test_a_claim_rises_by_its_neighbours_amount_and_falls_by_their_ratio():
    amounts = np.array([[10, 30], [10, 30], [1000, 1000], [1, 1]], float)
    rising = Histories(amounts, np.array([0, 0, 1, 1]), np.zeros(2), np.array([1, 0]))
    assert develop(rising).amounts[2] == 1020
    assert develop(rising).lone.missing == approx((3 - 1) * (1000 - 10))
    falling = replace(rising, amounts=np.array([[10, 5], [10, 5], [1000, 1000], [1, 1]], float))
    assert develop(falling).amounts[2] == 500 and not develop(falling).lone


def test_the_spread_of_two_loss_ratios_is_unbiased():
    """With two equal weights the sample variance is (difference)² / 2."""
    past = LossRatios(["a", "b"], np.ones(2), np.array([0.45, 0.95]), memory=1, floor=0)
    scale = np.log(2) / 2**0.5
    assert past.quantile(0.05) == approx(0.5**0.5 * np.exp(scale * stats.t.ppf(0.05, 5)) - 0.05)


def test_underwriting_alone_needs_its_claims_and_expenses_less_its_premium(tmp_path):
    own = insurer(tmp_path, lines=[NORMAL_LINE], premium=1.2e6, expenses=3e5)
    alone = alm.capital(own).set_index("risk").alone["underwriting"]
    assert alone == approx(own.lines[0].line.next_year().quantile(0.995) + 3e5 - 1.2e6, abs=1e3)


def test_a_catastrophe_is_independent_under_students_copula(tmp_path):
    storm = {"name": "storm", "frequency": 0.02, "loss": 1e6}
    own = insurer(tmp_path, lines=[NORMAL_LINE], catastrophes=[storm], dependence={"copula": "t", "degrees": 3})
    claims, storms = own.points.claims
    is_extreme = np.abs(stats.rankdata(claims) / len(claims) - 0.5) > 0.45
    assert is_extreme[storms > 1e5].mean() == approx(0.1, abs=0.03)


def test_a_rate_of_0_is_given_and_one_from_cash_discounts_the_reserves(tmp_path):
    pd.DataFrame({"year": range(2013, 2025), "Cash": 1.04 ** np.arange(12)}).to_csv(tmp_path / "p.csv", index=False)
    assets = {"prices": "p.csv", "periods_per_year": 1, "holdings": {"Cash": 1e6}}
    (tmp_path / "t.csv").write_text(TRIANGLE)
    write_params(tmp_path, "r", study="reserving", triangle={"file": "t.csv"}, simulations=200)
    for keys, rate in (({}, 0.04), ({"risk_free_rate": 0}, 0)):
        own = insurer(tmp_path, assets=assets, run_off={"reserving": "r.yml"}, **keys)
        reserve = own.reserves[0]
        assert own.portfolio.mean == approx(1e6 * rate, abs=1e-3)
        assert reserve.present_value() == approx(reserve.payments @ (1 + rate) ** -reserve.times)


def test_what_is_booked_at_a_margin_has_that_level_under_fixed_inflation(tmp_path):
    scenario = {"name": "a", "inflation": {"model": "constant", "rate": 0.15}}
    p = keys_to(book(tmp_path), PAID | {"index": "index.csv", "scenarios": [scenario]})
    company = reserving.Company({"": reserving.Estimate(lead_of(p))})
    assert company.booked(company.margins.value[1]).level[0] == approx(0.9, abs=1e-3)


def test_late_claims_follow_exposure():
    """Half of each year's claims are known a year late. The book doubles each year, so 80 are due in the last."""
    counts = [20, 40, 40]
    origin = np.repeat([0, 1, 2], counts)
    amounts = np.ones((100, 3))
    amounts[:10, 0] = amounts[20:40, 0] = 0
    found = develop(Histories(amounts, origin, np.zeros(3), np.array([2, 1, 0]), np.array([1, 2, 4])))
    assert (found.origin == 2).sum() == 80


def test_a_few_odd_claims_need_no_finer_grid_than_their_accuracy():
    size = Empirical(np.random.default_rng(1).lognormal(10, 1, 12).round(2))
    total = Aggregate([(Poisson(500), size)], 1e-4)
    value, error = total.quantile_with_error(0.999, total.mean)
    assert abs(value - total.sketch(1.1 * value, 2**19).quantile(0.999)) <= error <= 1e-4 * (value - total.mean)
