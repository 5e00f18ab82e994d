"""A custodian's list."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from cedent import company as model
from cedent.ratings import credit_step
from cedent.studies import alm
from samples import custodian, keys_to, mutual

BUND = "Bund", "Govt. bonds", 2e6, "Aaa", "EUR", 0, "2029-12-31"
SHARES = "Maker", "Equities", 1e6, "", "EUR", "", ""


def company(folder, *rows, more=None, **keys):
    assets = custodian(folder, *rows) | (more or {})
    p = keys_to(folder, mutual(folder, "alm", unit="EUR", risk_free_rate=0.02, assets=assets) | keys)
    return inputs.company(p), p


@pytest.mark.parametrize(
    ("written", "step"),
    [
        ("AAA", 0),
        ("Aa3", 1),
        ("A\u2212", 2),
        ("baa2", 3),
        ("BB+ (neg)", 4),
        ("B1", 5),
        ("Caa1", 6),
        ("N/A", None),
        (3.0, 3),
    ],
)
def test_the_agencies_ratings(written, step):
    assert credit_step(written) == step


@pytest.mark.parametrize("coupon", [4, "4%", 0.04])
def test_a_bond_at_par_has_the_duration_of_an_annuity(tmp_path, coupon):
    held = company(tmp_path, ("Par", "Corporate", 1e6, "A", "EUR", coupon, "2034-12-31"), risk_free_rate=0.04)[0]
    bond = held.portfolio.holdings[0]
    assert bond.duration == approx((1 - 1.04**-10) / 0.04)
    assert bond.change(lambda _: 0.01) == approx(-1e6 * 0.01 * (1 - 1.05**-10) / 0.05)


def test_a_lower_rating_earns_more_and_risks_more(tmp_path):
    found = [
        company(tmp_path, ("B", "Corporate bond", 1e6, rating, "EUR", 3, 2029))[0].portfolio
        for rating in ("AA", "BBB", "B")
    ]
    assert (np.diff([[each.mean, each.sd] for each in found], axis=0) > 0).all()


def test_bonds_that_match_the_reserves_cancel_their_move(tmp_path):
    held = company(tmp_path, BUND)[0]
    ratios = model.loss_ratios(held)
    insurer = model.gross_insurer(held, model.next_year(held, ratios), model.reserves(held), ratios)
    slope = np.polyfit(insurer.unit_returns[:, 0], insurer.points.rates, 1)[0]
    assert slope == approx(sum(each.money_duration for each in insurer.reserves) / (5 / 1.02), rel=0.05)


def test_a_history_and_the_users_figures_replace_ours(tmp_path):
    steps = np.random.default_rng(0).normal(0, 0.08 / 12**0.5, 240)
    prices = {"date": pd.date_range("2005-01-31", periods=240, freq="ME"), "Shares": np.exp(steps.cumsum())}
    pd.DataFrame(prices).to_csv(tmp_path / "prices.csv", index=False)
    ours, seen = (company(tmp_path, BUND, SHARES, more=more)[0].portfolio for more in ({}, {"prices": "prices.csv"}))
    assert seen.assumed == ["Government bonds"] and seen.log_sd == approx([ours.log_sd[0], 0.08], rel=0.1)
    own = company(tmp_path, BUND, SHARES, more={"expected_returns": {"equity": 0.05}, "volatilities": {"Maker": 0.3}})[
        0
    ]
    row = alm.returns(own.portfolio).set_index("asset").loc["Listed equity"]
    assert (row.rate, row.rate_sd) == approx((0.05, 0.3), rel=1e-4) and own.portfolio.assumed == ["Government bonds"]


def test_an_unknown_class_or_rating_is_named_and_a_class_can_be_mapped(tmp_path):
    fund = "Forest", "Timber", 1e5, "", "USD", "", ""
    with pytest.raises(InputError, match="'Timber'.*`classes`"):
        company(tmp_path, BUND, fund)
    with pytest.raises(InputError, match="Good.* is no rating"):
        company(tmp_path, ("Bank", "Cash", 1e5, "Good", "EUR", "", ""))
    held = company(tmp_path, BUND, fund, more={"classes": {"timber": "property"}})[0].portfolio
    assert held.names == ["Government bonds", "Property"] and [own.foreign for own in held.holdings] == ["", "USD"]


@pytest.mark.parametrize(("capital", "words"), [(2e6, None), (9e6, "far less"), (1e4, "far more")])
def test_assets_that_do_not_fit_the_capital_are_named(tmp_path, capital, words):
    held = company(tmp_path, BUND, ("Bank", "Cash", 2e6, "", "", "", ""), capital=capital)[0]
    ratios = model.loss_ratios(held)
    gross = model.gross_insurer(held, model.next_year(held, ratios), model.reserves(held), ratios)
    said = [each.fact for each in model.doubts(held, model.choose_cover(held, gross)) if "The assets" in each.fact]
    assert [words in each for each in said] == [True] * bool(words)


def test_a_currency_is_known_however_it_is_written(tmp_path):
    def holding(currency):
        return company(tmp_path, BUND, ("Maker", "Equities", 1e6, "", currency, "", ""))[0].portfolio.holdings[1]

    assert [holding(written).foreign for written in ("eur.", "\uff25\uff35\uff32", "usd")] == ["", "", "USD"]
    with pytest.raises(InputError, match="three letters"):
        holding("Dollars")


def test_a_first_holding_with_no_value_is_no_row_of_units(tmp_path):
    with pytest.raises(InputError, match="row 2"):
        company(tmp_path, ("Bank", "Cash", "", "A", "EUR", "", ""), BUND)
