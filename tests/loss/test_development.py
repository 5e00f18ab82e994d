"""Open claims, old money and small claims, against ledgers whose future is known."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from cedent import inputs, loss
from cedent.errors import InputError
from cedent.loss.programmes import Prices, Programme, Quote, outcome
from conftest import write_params

BUYER = {"study": "reinsurance", "premium": 1e7, "reinsurer_loading": 0.3, "risk_capital": 1e6}
LEDGER = {"file": "ledger.csv", "id": "claim", "year": "year", "amount": "paid"}


def payments(seed, years_to_pay, a_year=150, years=range(2015, 2025)):
    rng = np.random.default_rng(seed)
    year = np.repeat(years, rng.poisson(a_year, len(years)))
    claim = np.repeat(np.arange(len(year)), rng.integers(1, 4, len(year)))
    shares, sizes = rng.exponential(size=len(claim)), rng.lognormal(9, 1, len(year))
    delay = np.minimum(rng.random(len(claim)) + rng.exponential(years_to_pay, len(claim)), 8).astype(int)
    paid = (sizes[claim] * shares / np.bincount(claim, shares)[claim]).round(2)
    return pd.DataFrame({"claim": claim, "year": year[claim], "paid_in": year[claim] + delay, "paid": paid})


def line_of(folder, rows, claims=None, **keys):
    rows.to_csv(folder / "ledger.csv", index=False)
    return inputs.line(inputs.load(write_params(folder, **BUYER, claims=LEDGER | (claims or {}), **keys)))


def developed(folder, rows, **keys):
    return line_of(folder, rows[rows.paid_in <= 2024], {"paid_on": "paid_in"}, inflation=0, **keys)


@pytest.mark.parametrize("years_to_pay", [0.3, 2])
def test_the_ranges_cover_the_next_year_as_often_as_they_say(tmp_path, years_to_pay):
    levels, ratios = [], []
    for seed in range(12):
        rows = payments(seed, years_to_pay)
        line = developed(tmp_path, rows)
        coming = payments(100 + seed, 0, years=range(2025, 2075)).groupby("year").paid.sum()
        levels += list(line.next_year(1e-2).cdf(coming.to_numpy()))
        sizes = rows.groupby("claim").paid.sum()
        ratios.append(
            [line.claims.sum() / sizes.sum(), (line.claims - 2e4).clip(0).sum() / (sizes - 2e4).clip(0).sum()]
        )
    assert np.mean(ratios, axis=0) == approx([1, 1], abs=0.04)
    assert 0.88 <= np.mean(np.abs(np.array(levels) - 0.5) < 0.45) <= 0.99


def test_developed_claims_agree_with_the_reserving_ultimates(tmp_path):
    line = developed(tmp_path, payments(1, 1.5, 1000))
    triangle = {"file": "ledger.csv", "origin": "year", "development": "paid_in", "amount": "paid"}
    triangle |= {"cumulative": False, "sum_rows": True}
    paid = inputs.triangle(inputs.load(write_params(tmp_path, study="reserving", triangle=triangle, tail=1)))
    assert line.claims.sum() == approx(paid.latest.sum() + paid.future.sum(), rel=0.02)


def test_payments_running_totals_row_order_and_unit_give_one_model(tmp_path):
    rows = payments(2, 1).query("paid_in <= 2024")
    line = developed(tmp_path, rows)
    totals = rows.groupby(["claim", "year", "paid_in"]).paid.sum().groupby("claim").cumsum().reset_index()
    valued = line_of(tmp_path, totals.sample(frac=1, random_state=0), {"valued": "paid_in"}, inflation=0)
    assert valued.claims == approx(line.claims)
    assert developed(tmp_path, rows.assign(paid=rows.paid * 1000)).mean == approx(1000 * line.mean, rel=1e-6)


def test_the_bridge_adds_up_to_the_model(tmp_path):
    rows = payments(3, 1).query("paid_in <= 2024")
    line = line_of(tmp_path, rows, {"paid_on": "paid_in"}, inflation=0.04, severity={"threshold": 5000})
    steps, sizes = loss.bridge(line, loss.Layer(2e4, 3e4)).set_index("step"), rows.groupby("claim").paid.sum()
    assert steps.iloc[:-1].sum().to_numpy() == approx(steps.loc["expected"].to_numpy())
    assert steps.claims["expected"] == approx(line.next_year().mean)
    assert steps.claims["past_mean"] == approx(sizes[sizes > 5000].sum() / 10)
    assert steps.layer["expected"] == approx(line.frequency.mean * np.diff(line.severity.limited([2e4, 5e4]))[0])
    assert (steps.claims[["development", "late_claims", "inflation", "small_claims"]] > 0).all()


def test_an_index_goes_on_at_its_recent_rate_to_the_forecast_year(tmp_path):
    rows = payments(4, 0).groupby(["claim", "year"]).paid.sum().reset_index()
    pd.DataFrame({"year": range(2015, 2023), "prices": 1.05 ** np.arange(8)}).to_csv(tmp_path / "i.csv", index=False)
    line = line_of(tmp_path, rows, index="i.csv", forecast_year=2027)
    assert line.claims.sum() == approx((rows.paid * 1.05 ** (2027 - rows.year)).sum())
    assert (line.restatement.money, line.model.years_ahead) == ("recent_rate", 3)
    assert line_of(tmp_path, rows, {"years": [2015, 2020]}).model.years_ahead == 5
    assert line_of(tmp_path, rows).at_inflation(0.03).claims.sum() == approx(
        line_of(tmp_path, rows, inflation=0.03).claims.sum()
    )
    with pytest.raises(InputError, match="before the latest claims"):
        line_of(tmp_path, rows, forecast_year=2020)


def test_small_claims_are_exact_and_simulated_alike():
    size, small = loss.parametric("gamma", shape=2, scale=50), loss.parametric("gamma", shape=60, scale=50)
    line = loss.Line("", loss.Binomial(5, 5), size, small=small)
    assert line.next_year().quantile(0.995) == approx(stats.gamma(70, scale=50).ppf(0.995), rel=1e-4)
    treaties = [loss.QuotaShare(0.6), loss.Layer(80), loss.StopLoss(2200, 300)]
    programme = Programme("", [Quote(treaty, premium=1) for treaty in treaties])
    exact, sampled = (outcome(line, programme, Prices(0), exactly=flag) for flag in (True, False))
    assert [use.recovery for use in sampled.uses] == approx([use.recovery for use in exact.uses], rel=0.01)
    assert sampled.net.quantile(0.995) == approx(exact.net.quantile(0.995), rel=0.005)
