"""A reserve's range follows the book, and no prudent choice narrows it."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from cedent import company as model
from cedent import inputs
from cedent.studies import alm, reserving
from conftest import run_cells, write_params
from samples import CELLS, FULL, KNOWN_LINE, PAID, book, company, keys_to, lead_of, mutual


def one_in_200(lead):
    return reserving.one_year(lead).loss.iloc[-1]


def test_past_run_off_is_what_two_years_reports_give(tmp_path):
    def origins(last):
        table = reserving.by_origin(lead_of(keys_to(book(tmp_path, 0.2, last=last), FULL))).iloc[:-1]
        return table.best_estimate, table.latest + table.best_estimate

    (opening, then), (_, now) = origins(2023), origins(2024)
    latest = reserving.run_off_results(inputs.triangle(keys_to(tmp_path, FULL))).iloc[-1]
    assert (latest.year, latest.opening, latest.loss) == approx((2024, opening.sum(), now[:-1].sum() - then.sum()))


def test_the_years_loss_is_students_at_its_scale(tmp_path):
    lead = lead_of(keys_to(book(tmp_path), FULL | {"calibration": {"one_year": {"late": 0}}}))
    own, losses = lead.scenario.calibrated, reserving.one_year(lead).set_index("level").loss
    worst = (1 + own.one_year_scale * stats.t.ppf(0.995, 4) / 2) ** 2 - 1
    median = own.spread.base + losses[0.5]
    assert (losses[0.995] - losses[0.5]) / median == approx(worst, rel=0.002)
    with_late = reserving.one_year(lead_of(keys_to(tmp_path, FULL))).set_index("level").loss
    excess = stats.t.ppf(0.995, 4) - 2 - stats.t(4).expect(lambda t: np.minimum(t, 15) - 2, lb=2)
    assert with_late[0.995] - losses[0.995] == approx(0.25 * own.spread.one_year * 1000 * excess, rel=0.002)


def test_a_steady_book_gets_a_narrower_range_in_any_unit(tmp_path):
    steady, wild = (lead_of(keys_to(book(tmp_path, noise), PAID | {"tail": 1})) for noise in (0.02, 0.3))
    assert one_in_200(steady) / steady.reserves.mean() < 0.6 * one_in_200(wild) / wild.reserves.mean()
    pd.read_csv(tmp_path / "book.csv").eval("paid = 1000 * paid").to_csv(tmp_path / "book.csv", index=False)
    assert one_in_200(lead_of(keys_to(tmp_path, PAID | {"tail": 1}))) == approx(1000 * one_in_200(wild))


@pytest.mark.parametrize("keys", [PAID, FULL], ids=["paid", "full"])
def test_a_more_prudent_choice_frees_no_capital(tmp_path, keys):
    choices = [{"tail": tail} for tail in (1, 1.001, 1.02, 1.1, 1.2, 1.3, "auto", "fitted", "case_reserves")]
    choices += [{"select_factors": [{"development": 2, "factor": factor}]} for factor in (1.3, 1.7)]
    leads = [lead_of(keys_to(book(tmp_path), keys | choice)) for choice in choices]
    leads.sort(key=lambda lead: lead.expected_payments.sum())
    assert (np.diff([one_in_200(lead) for lead in leads]) > -1e-9).all()


def test_the_flat_range_keeps_its_formula(tmp_path):
    own = lead_of(keys_to(book(tmp_path), PAID | {"tail": 1, "calibration": {"floor": 0.3}})).scenario.calibrated
    assert own.scale**2 == approx(0.9**2 * (own.spread.mack**2 + 0.3**2) + (0.7 * own.spread.disagreement) ** 2)


def test_a_years_inflation_counts_in_full_and_in_every_line(tmp_path):
    cells = pd.read_csv(book(tmp_path, noise=0) / "book.csv")
    pd.concat(cells.assign(paid=cells.paid / 4, part=part) for part in "abcd").to_csv(
        tmp_path / "parts.csv", index=False
    )
    scenario = {"name": "a", "inflation": {"model": "normal", "mean": 0.03, "sd": 0.04}}
    keys = PAID | {"index": "index.csv", "tail": 1, "scenarios": [scenario], "simulations": 40_000}
    whole = lead_of(keys_to(tmp_path, keys))
    expected = whole.expected_payments.sum() * stats.norm.ppf(0.995) * 0.04 / 1.03
    assert one_in_200(whole) == approx(expected, rel=0.02)
    parts = keys | {"by": "part", "triangle": CELLS | {"file": "parts.csv", "amount": "paid"}}
    total = reserving.TotalReserve(
        {name: own.estimate() for name, own in inputs.segments(keys_to(tmp_path, parts)).items()}
    )
    assert total.one_year.loss.iloc[-1] == approx(expected, rel=0.02)
    assert total.margins.margin.tolist() == approx(reserving.margins(whole).margin.tolist(), rel=0.01)
    write_params(tmp_path, "r", **parts)
    insurer = inputs.insurer(
        keys_to(tmp_path, company(tmp_path, lines=[KNOWN_LINE | {"name": "a"}], run_off={"reserving": ["r.yml"]}))
    )
    assert alm.capital(insurer).set_index("risk").alone["reserves"] == approx(expected, rel=0.02)


def test_unnamed_pairs_keep_the_default_in_a_company_and_are_named_elsewhere(tmp_path):
    own = inputs.company(keys_to(tmp_path, mutual(tmp_path, dependence={"correlations": 0.5, "copula": "t"})))
    assert own.dependence.correlations[0].tolist() == [1, 0.5, 0.25, 0.25]
    keys = company(tmp_path, premium=4.6e6, lines=[KNOWN_LINE | {"name": name} for name in "ab"], run_off={"sd": 6e5})
    (tmp_path / "fund.csv").write_text("asset,value,mean,sd\nFund,3000000,0.02,0.02\n")

    def need_and_doubts(dependence):
        p = keys_to(tmp_path, keys | {"dependence": dependence})
        return alm.capital_effects(inputs.insurer(p)).needed[0], p.source.notices

    (low, [notice]), (high, none) = need_and_doubts({"copula": "t"}), need_and_doubts({"copula": "t", "others": 0.25})
    assert notice.at_stake == approx(high - low) and not none and not need_and_doubts({"correlations": 0})[1]


def test_a_bond_earns_todays_yield_whatever_its_past(tmp_path):
    def expected(drift, **keys):
        prices = 100 * np.exp(np.cumsum(np.random.default_rng(0).normal(drift / 12, 0.012, 120)))
        pd.DataFrame({"month": range(120), "Govt": prices}).to_csv(tmp_path / "prices.csv", index=False)
        assets = {"prices": "prices.csv", "periods_per_year": 12, "holdings": {"Govt": 1e6}, "durations": {"Govt": 2.5}}
        return inputs.company(keys_to(tmp_path, mutual(tmp_path, assets=assets, **keys))).portfolio.expected[0]

    assert expected(0.06, risk_free_rate=[0, 0.01, 0.02]) == approx(0.015)
    assert (
        -0.005 < expected(0.06, risk_free_rate=-0.005) == approx(expected(0, risk_free_rate=-0.005))
        and expected(0.06, risk_free_rate=-0.005) < 0
    )


def test_methods_that_disagree_are_named_until_one_is_chosen(tmp_path):
    cells = pd.read_csv(book(tmp_path) / "book.csv")
    cells.loc[cells.origin == 2024, ["paid", "incurred"]] *= 20
    cells.to_csv(tmp_path / "book.csv", index=False)
    path = write_params(tmp_path, **FULL)
    chosen = {"select_methods": [{"origin": 2024, "method": "cape_cod"}]}
    assert "methods disagree" in run_cells(path).warnings and "methods disagree" not in run_cells(path, chosen).warnings


def test_the_tail_is_among_the_assumptions_and_the_standard_sigma_beside_ours(tmp_path):
    keys = mutual(tmp_path)
    keys["lines"]["motor"] |= {"tail": 1.1, "class": "motor_liability"}
    p = keys_to(tmp_path, keys)
    own, moved = inputs.company(p), alm.capital_sensitivity(inputs.insurer(p)).set_index("assumption")
    total = reserving.TotalReserve({name: each.estimate() for name, each in own.segments.items()})
    assert moved.effect["The reserves' tail"] == approx(total.total("tail"))
    assert model.reserve_risk(own, total).standard_sigma.tolist() == approx([0.09, np.nan], nan_ok=True)
