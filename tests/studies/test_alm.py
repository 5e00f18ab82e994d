"""The ALM study against plain simulation and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cedent import InputError, inputs
from cedent.loss import Line, NegativeBinomial, Poisson, parametric
from cedent.studies import alm as study
from cedent.studies.alm.allocation import Allocator
from cedent.studies.alm.returns import Portfolio
from conftest import ROOT, run_cells, write_params

CORRELATION = np.array([[1, 0.4, 0], [0.4, 1, 0.1], [0, 0.1, 1]])
ASSETS = Portfolio(
    ["a", "b", "c"],
    np.array([60.0, 40, 100]),
    np.array([0.06, 0.04, 0.01]),
    np.array([0.2, 0.12, 0.02]),
    CORRELATION,
    np.array([0.06, 0.04, 0.006]),
    10,
)
LINES = [
    Line("x", NegativeBinomial(8, 6), parametric("pareto", shape=1.8, scale=3)),
    Line("y", Poisson(5), parametric("gamma", shape=2, scale=1)),
]


@pytest.fixture(scope="module")
def insurer():
    return study.Insurer(
        study.retained_lines(LINES, [20, None], [("storm", 0.02, 30)]), ASSETS, 60, 15, 80, 60, 0.02, 1, 4
    )


@pytest.fixture(scope="module")
def years():
    """Each source's loss in a million plainly simulated years."""
    rng, n = np.random.default_rng(0), 1_000_000
    year = np.repeat(np.arange(n), rng.negative_binomial(6, 6 / 14, n))
    claims = [
        np.bincount(year, np.minimum(3 * rng.pareto(1.8, len(year)), 20), n),
        rng.gamma(2 * rng.poisson(5, n)),
        30 * rng.poisson(0.02, n),
    ]
    logs = rng.multivariate_normal(ASSETS.log_mean, CORRELATION * np.outer(ASSETS.log_sd, ASSETS.log_sd), n)
    return np.column_stack([*claims, -ASSETS.values * np.expm1(logs), rng.normal(1, 4, n)])


@pytest.mark.slow
def test_moments_and_percentiles_against_simulation(insurer, years):
    result = 45 - years.sum(axis=1)
    assert (insurer.mean, insurer.sd) == pytest.approx((result.mean(), result.std()), abs=0.1)
    table = study.percentiles(insurer, [0.5, 0.95]).query("quantity == 'result'").set_index("method")
    exact, simulated = table.loc["exact"], table.loc["simulation"]
    assert exact.value.tolist() == pytest.approx(np.quantile(result, exact.level), abs=0.5)
    assert (np.abs(simulated.value.to_numpy() - exact.value.to_numpy()) < 4 * simulated.error.to_numpy()).all()
    assert study.solvency(insurer, 1).floor_probability[0] == pytest.approx(np.mean(80 + result < 60), abs=0.0015)
    statement = study.income_statement(insurer, [0.5, 0.95])
    assert statement.result.tolist() == pytest.approx([insurer.mean, *exact.value])


def test_euler_contributions_sum_to_the_total_and_match_simulation(insurer, years):
    table = study.contributions(insurer)
    assert table.tvar[:-1].sum() == pytest.approx(table.tvar.iloc[-1], rel=1e-4) and table.variance_share[
        :-1
    ].sum() == pytest.approx(1)
    worst = years[np.argsort(years.sum(axis=1))[-5000:]]
    assert table.tvar[:-1].tolist() == pytest.approx(worst.mean(axis=0) - years.mean(axis=0), abs=0.8)


def test_euler_contributions_sum_also_without_a_variance():
    table = study.contributions(study.Insurer(study.retained_lines(LINES, [None, None]), ASSETS, 60, 15, 80, 60))
    assert table.tvar[:-1].sum() == pytest.approx(table.tvar.iloc[-1], rel=1e-4) and table.variance_share.isna().all()


@pytest.mark.parametrize("measure", ["var", "tvar"])
@pytest.mark.slow
def test_no_sampled_allocation_beats_the_frontier(insurer, measure):
    found, allocator = study.frontier(insurer, measure), Allocator(insurer, measure)
    best = found.points[found.points.kind.isin(["frontier", "advice"])]
    assert len(best) == 12
    for weights in np.random.default_rng(1).dirichlet([0.5] * 3, 200):
        risk, result = allocator.risk(weights)[0], allocator.result(weights)
        assert not ((risk <= best.risk - 1e-3) & (result >= best.expected_result + 1e-3)).any()


def test_the_frontier_keeps_its_bounds_and_advice_follows_a_mean(insurer):
    bounded = replace(insurer, portfolio=replace(ASSETS, low=np.array([0.1, 0, 0.2]), high=np.array([0.5, 0.6, 1])))
    found = study.frontier(bounded)
    assert found.points.within_bounds.all() and found.weights.groupby(
        "allocation"
    ).share.sum().tolist() == pytest.approx([1] * len(found.points))
    own = study.sensitivity(bounded, found).query("moved == 'a' and asset == 'a'").set_index("standard_errors").share
    assert own[-1] < found.shares("same risk")[0] < own[1]


def test_stresses_by_hand(insurer):
    table = study.stresses(insurer, [("fall", {"A": -0.4}, 0, 7), ("dear", {}, 0.1, 0)])
    grown = 8 * parametric("pareto", shape=1.8, scale=3.3).limited(20) + 11 + 0.66
    assert table.change.tolist() == pytest.approx([60 * (-0.4 - np.expm1(0.08)) - 7, insurer.claims.mean - grown])


def from_prices(folder, prices, **assets):
    prices.to_csv(folder / "prices.csv", index=False)
    line = {"name": "x", "frequency": {"mean": 1}, "severity": {"family": "exponential", "params": {"scale": 1}}}
    p = inputs.load(
        write_params(
            folder,
            study="alm",
            premium=1,
            capital=1,
            lines=[line],
            correlation=0,
            assets={"prices": "prices.csv", "holdings": {"A": 1, "b": 2}, "model": "lognormal", **assets},
        )
    )
    return inputs.portfolio(p), p.source


@pytest.fixture
def prices():
    steps = np.random.default_rng(2).normal(0.002, 0.02, (60, 2))
    return pd.DataFrame(
        {
            "Date": pd.date_range("2020-01-03", periods=60, freq="7D"),
            "a": np.exp(steps[:, 0].cumsum()),
            "b": np.exp(steps[:, 1].cumsum()),
        }
    )


def test_prices_in_any_order_and_with_gaps(tmp_path, prices):
    returns = np.log(prices[["a", "b"]]).diff()
    held, _ = from_prices(tmp_path, prices[::-1])
    assert held.log_mean == pytest.approx(52 * returns.mean()) and held.log_sd == pytest.approx(52**0.5 * returns.std())
    prices.loc[10, "a"] = np.nan
    gappy, source = from_prices(tmp_path, prices.drop([30, 31]))
    assert gappy.log_mean == pytest.approx(held.log_mean) and "2 gaps in its prices, of 3 periods" in source.warnings[0]


def test_bad_prices_are_refused(tmp_path, prices):
    with pytest.raises(InputError, match="no column 'b'"):
        from_prices(tmp_path, prices.drop(columns="b"))
    with pytest.raises(InputError, match="row 5, column 'a'.*not above 0"):
        from_prices(tmp_path, prices.assign(a=prices.a.mask(prices.index == 3, 0)))
    with pytest.raises(InputError, match="about 52 a year"):
        from_prices(tmp_path, prices, periods_per_year=260)
    monthly = prices.head(12).assign(Date=[f"01/{month:02}/2020" for month in range(1, 13)])
    with pytest.raises(InputError, match="`date_order: day_first`"):
        from_prices(tmp_path, monthly)
    assert from_prices(tmp_path, monthly, date_order="day_first")[0].years_observed == pytest.approx(11 / 12)


@pytest.mark.parametrize(("old", "new", "message"), [
    ("Property,0.41,0.41,1", "Property,0.5,0.41,1", "not symmetric: 'Group shares' with 'Property'"),
    ("0.88", "-0.88", "not positive semi-definite"),
    ("Japanese", "Japan", "no column for 'Japanese shares'.*Did you mean 'Japan shares'"),
])  # fmt: skip
def test_bad_correlations_say_why(tmp_path, old, new, message):
    (tmp_path / "c.csv").write_text((ROOT / "data/published/alm_correlations.csv").read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        inputs.portfolio(inputs.load(ROOT / "params/alm.yml", {"assets.correlations": str(tmp_path / "c.csv")}))


def test_bounds_that_nothing_meets_and_overridden_means():
    with pytest.raises(InputError, match="bounds: no allocation meets them"):
        inputs.portfolio(inputs.load(ROOT / "params/alm.yml", {"bounds.Bonds": [0.99, 1]}))
    assert inputs.portfolio(inputs.load(ROOT / "params/alm.yml", {"assets.expected_returns.property": "6%"})).expected[
        2
    ] == pytest.approx(0.06)


def test_a_riskless_portfolio_leaves_the_claims_percentiles(tmp_path, prices):
    from_prices(tmp_path, prices.assign(a=1.5, b=2.5))
    table = (
        pd.DataFrame(run_cells(tmp_path / "p.yml").tables["percentiles"])
        .query("method == 'exact'")
        .set_index("quantity")
    )
    assert table.value["result"].tolist() == table.value["technical_result"].tolist()
