"""The reserving study against known payments, closed forms and re-reserving."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cedent import InputError, inputs
from cedent.loss import parametric
from cedent.studies import reserving as study
from cedent.studies.reserving.deflation import deflated
from cedent.studies.reserving.inflation import Inflation, fit_mean_reversion
from cedent.studies.reserving.scenarios import Scenario
from conftest import ROOT, run_cells, write_params
from samples import triangle


@pytest.fixture(scope="module")
def motor():
    return inputs.triangle(inputs.load(ROOT / "params/reserving.yml"))


@pytest.fixture
def known(tmp_path):
    """Real payments in proportion, paid at known prices, which then grow by 4% a year."""
    real = np.outer([100, 130, 90, 150, 170], [0.5, 0.25, 0.15, 0.07, 0.03])
    prices = np.r_[[100, 112, 115, 131, 134], 134 * 1.04 ** np.arange(1, 5)]
    year = np.add.outer(np.arange(5), np.arange(5))
    paid = real * prices[year] / 100
    pd.DataFrame(np.where(year < 5, paid.cumsum(axis=1), np.nan), pd.Index(range(2020, 2025), name="origin")).to_csv(
        tmp_path / "t.csv"
    )
    pd.DataFrame({"year": range(2020, 2025), "cpi": prices[:5]}).to_csv(tmp_path / "i.csv", index=False)
    scenario = {"name": "s", "inflation": {"model": "constant", "rate": 0.04}}
    return write_params(tmp_path, study="reserving", triangle="t.csv", index="i.csv", scenarios=[scenario]), paid[
        year >= 5
    ].sum()


def test_known_payments_and_a_known_index_give_the_known_reserve(known):
    params, reserve = known
    row = run_cells(params, {"discount": 0.04, "timing": "year_end"}).tables["scenarios"][0]
    assert row["mean"] == pytest.approx(reserve, rel=1e-12) and row["present_value"] == pytest.approx(
        row["in_todays_money"]
    )
    earlier = run_cells(params, {"timing": "mid_year", "discount": 0.04}).tables["scenarios"][0]
    assert earlier["mean"] == pytest.approx(reserve)
    assert earlier["present_value"] == pytest.approx(row["present_value"] * 1.04**0.5)


def test_an_index_that_lacks_a_year_names_it(known):
    params, _ = known
    (params.parent / "i.csv").write_text("year,cpi\n2020,1\n2021,1\n2023,1\n2024,1\n")
    with pytest.raises(InputError, match="i.csv.*no value for 2022"):
        run_cells(params)


@pytest.mark.slow
def test_the_one_year_error_against_simulated_re_reserving(motor):
    rng, sigma, ultimates = np.random.default_rng(0), motor.sigma_squares**0.5, []
    origins = np.flatnonzero(motor.reached < 17)
    ages = motor.reached[origins]
    for _ in range(3000):
        factors, amounts = rng.normal(motor.factors, sigma / motor.volumes**0.5), motor.amounts.copy()
        amounts[origins, ages + 1] = rng.normal(
            motor.latest[origins] * factors[ages], sigma[ages] * motor.latest[origins] ** 0.5
        )
        ultimates.append(replace(motor, amounts=amounts).fitted[:, -1].sum())
    assert study.chain_ladder(motor).one_year_se.iloc[-1] == pytest.approx(np.std(ultimates), rel=0.04)


def test_holes_zeros_and_falls_by_hand():
    odd = triangle([[np.nan, 10, 9, 9], [0, 20, 21], [5, 10], [2]])
    assert odd.factors.tolist() == [6, 1, 1] and study.chain_ladder(odd).reserve.tolist() == [0, 0, 0, 10, 10]
    empty = triangle([[0, 0, 5], [0, 0], [3]])
    assert empty.factors.tolist() == [1, 1] and study.factors(empty).undefined.all()
    assert "no positive amounts" in study.chain_ladder(empty).no_se_because.iloc[-1]


@pytest.mark.parametrize("seed", range(40))
def test_ragged_triangles_give_finite_reserves_in_any_unit(seed):
    rng = np.random.default_rng(seed)
    square = (rng.integers(-3, 12, (6, 6)) * (rng.random((6, 6)) < 0.6)).cumsum(axis=1).astype(float)
    square[:, 1:][rng.random((6, 5)) < 0.1] = np.nan
    ragged = triangle([row[: 6 - i] for i, row in enumerate(square)])
    reserve = study.chain_ladder(ragged).reserve.iloc[-1]
    assert study.chain_ladder(replace(ragged, amounts=ragged.amounts * 1e-7)).reserve.iloc[-1] == pytest.approx(
        reserve * 1e-7, abs=1e-18
    )
    assert deflated(ragged, pd.Series(1.0, range(2020, 2026))).payments.sum() == pytest.approx(reserve)
    for factors in ("bootstrap", "resampled"):
        assert np.isfinite(study.simulate(Scenario("s", ragged, factors), 500).reserves).all()


def test_a_tail_an_exclusion_and_each_factors_effect(motor):
    ultimate = study.chain_ladder(motor).ultimate.iloc[-1]
    assert study.chain_ladder(motor.ended(factor=1.1)).ultimate.iloc[-1] == pytest.approx(1.1 * ultimate)
    without = inputs.triangle(
        inputs.load(ROOT / "params/reserving.yml", {"exclude": {"origin": 1987, "development": 16}})
    )
    assert motor.payments.sum() - without.payments.sum() == pytest.approx(study.factors(motor).reserve_effect.iloc[-1])


def test_simulated_means_against_closed_forms(motor):
    inflation = Inflation("uniform", {"low": 0, "high": 0.04}, 0.1, 0.05)
    row = study.summary([study.simulate(Scenario("s", motor, inflation=inflation), 50_000)]).iloc[0]
    assert abs(row["mean"] - motor.payments @ 1.025 ** np.arange(1, 18)) < 4 * row.mean_se
    row = study.summary([study.simulate(Scenario("s", motor, "resampled"), 50_000)]).iloc[0]
    onward = np.r_[np.cumprod(np.nanmean(motor.link_ratios, axis=0)[::-1])[::-1], 1]
    assert abs(row["mean"] - motor.latest @ (onward[motor.reached] - 1)) < 4 * row.mean_se


def test_the_net_reserve_against_a_direct_sum(motor):
    size = parametric("lognormal", mu=1, sigma=1)
    run = study.simulate(Scenario("s", motor, inflation=Inflation("constant", {"rate": 0.07})))
    net, prices = study.net_reserve([run], {"x": size}, [2]).set_index("clause"), 1.07 ** np.arange(1, 18)
    assert net["mean"].fixed == pytest.approx(
        (motor.payments * prices) @ size.limited(2 * size.mean / prices) / size.mean, rel=1e-6
    )
    assert (net["mean"] + net.ceded).tolist() == pytest.approx([run.reserves[0]] * 2)


def test_adding_a_scenario_moves_no_other(small):
    one = {"name": "b", "factors": "bootstrap"}
    alone, second = (
        run_cells(small, {"simulations": 500, "scenarios": s}).tables["scenarios"][-1]
        for s in ([one], [one | {"name": "a"}, one])
    )
    assert alone == second


def test_mean_reversion_is_recovered():
    rng, rates = np.random.default_rng(1), [0.02]
    for noise in rng.normal(0, 0.01, 5000):
        rates.append(rates[-1] + 0.3 * (0.02 - rates[-1]) + noise)
    fitted = fit_mean_reversion(pd.Series(np.cumprod(1 + np.array(rates))), {})
    assert fitted == pytest.approx({"start": rates[-1], "mean": 0.02, "speed": 0.3, "sd": 0.01}, rel=0.1)


def test_trends_against_scipy_and_a_perfect_backtest(motor):
    from scipy.stats import linregress

    assert study.trends(motor).p_value[1] == pytest.approx(linregress(np.arange(16), motor.link_ratios[:16, 1]).pvalue)
    exact = triangle([np.array([1, 2, 3, 3.5, 4][: 5 - i]) * (i + 1) for i in range(5)])
    assert study.backtest(exact, 2).difference.tolist() == pytest.approx([0, 0])


@pytest.mark.parametrize(
    "rows",
    ["2020,0,0,0\n2021,0,0,\n2022,0,,", "2020,5,5,5\n2021,7,7,\n2022,3,,", "2020,10,-5,0\n2021,-10,5,\n2022,4,,"],
)
def test_a_degenerate_triangle_gets_a_report_without_a_margin(small, rows):
    (small.parent / "t.csv").write_text(f"origin,1,2,3\n{rows}")
    assert (
        "No margin"
        in run_cells(small, {"triangle.cumulative": True, "simulations": 200, "decision": "bootstrap"}).findings
    )


def test_the_bootstrap_against_the_analytic_over_dispersed_poisson_error(motor):
    means, paid = (np.diff(cells, axis=1, prepend=0).ravel() for cells in (motor.fitted, motor.amounts))
    design = np.hstack([np.repeat(np.eye(18), 18, axis=0), np.tile(np.eye(18), (18, 1))[:, 1:]])
    past = motor.known.ravel()
    dispersion = np.sum((paid - means)[past] ** 2 / means[past]) / (past.sum() - 35)
    gradient, information = means[~past] @ design[~past], design[past].T * means[past] @ design[past]
    variance = dispersion * (means[~past].sum() + gradient @ np.linalg.solve(information, gradient))
    assert study.simulate(Scenario("s", motor, "bootstrap"), 50_000).reserves.std() == pytest.approx(
        variance**0.5, rel=0.02
    )
