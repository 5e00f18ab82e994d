"""Figures agree wherever two keys meet, and a printed effect is the real one."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import inputs, loss
from cedent.studies import alm, reinsurance, reserving
from cedent.studies.alm.capital import needed
from samples import BUYER, FULL, KNOWN_LINE, PAID, PREMIUM, book, company, keys_to, lead_of

RESERVING = {
    "incurred": FULL["incurred"],
    **PREMIUM,
    "index": "index.csv",
    "tail": 1.04,
    "tail_choice": {"curve": "exponential"},
    "average": {"latest": 4, "weights": "simple"},
    "select_factors": [{"development": 2, "factor": 1.6}],
    "select_methods": [{"origin": 2023, "method": "recent_chain_ladder"}],
    "exclude": [{"calendar_year": 2020}],
    "expected_loss_ratio": 0.9,
    "cape_cod_decay": 0.5,
    "decision": "bootstrap",
    "discount": 0.03,
    "timing": "year_end",
}
SHARE, LAYER = {"type": "quota_share", "ceded": 0.4, "commission": 0.25}, {"type": "xl", "retention": 2e5, "limit": 2e6}
REINSURANCE = {
    "programmes": [{"name": "a", "treaties": [LAYER, SHARE, {"type": "stop_loss", "priority": 2e6}]}],
    "stop_loss_loading": 1.0,
    "expense_ratio": 0.3,
    "cost_of_capital": 0.1,
    "treaties": ["xl"],
    "frequency": {"family": "negative_binomial", "mean": 100, "size": 50},
}
ALM = {
    "retention": 2e5,
    "premium_before_cover": True,
    "lines": [KNOWN_LINE | {"name": "a", "premium": 3e6, "programme": [SHARE]}, KNOWN_LINE | {"name": "b"}],
    "run_off": {"sd": 3e5, "mean": 5e4},
    "dependence": {"correlations": 0},
    "catastrophes": [{"name": "storm", "frequency": 0.02, "loss": 1e6}],
}


def pairs(options):
    both = [dict(pair) for pair in combinations(options.items(), 2)]
    return pytest.mark.parametrize("keys", both, ids=["+".join(pair) for pair in both])


def written_out(folder, p):
    return keys_to(folder, p.model_dump(mode="json", exclude_none=True))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return book(tmp_path_factory.mktemp("book"), inflation=0.04)


@pairs(RESERVING)
def test_every_pair_of_reserving_keys(folder, keys):
    keys = PAID | (PREMIUM if "expected_loss_ratio" in keys else {}) | keys
    if {"tail", "tail_choice"} <= set(keys):
        with pytest.raises(ValueError, match="not both"):
            keys_to(folder, keys)
        return
    p = keys_to(folder, keys)
    lead, triangle = lead_of(p), inputs.triangle(p)
    best = lead.expected_payments.sum()
    assert lead_of(written_out(folder, p)).expected_payments.sum() == best
    by_origin = reserving.by_origin(lead).best_estimate
    parts = by_origin[:-1].sum(), reserving.cash_flows(lead).payment.sum(), reserving.summary([lead]).best_estimate[0]
    assert parts == approx([best] * 3)
    totals = reserving.methods(triangle).query("origin == 'total'").set_index("method").reserve
    assert totals["paid_chain_ladder"] == approx(reserving.chain_ladder(triangle).reserve.iloc[-1])
    members = reserving.blend(triangle).table
    assert members.reserve.tolist() == approx(totals[members.method].tolist()) and members.reserve.is_unique
    judged = {"tail", "tail_choice", "average", "select_factors", "select_methods", "exclude", "expected_loss_ratio"}
    plain = lead_of(keys_to(folder, {key: keys[key] for key in set(keys) - judged})).expected_payments.sum()
    assert reserving.judgement(triangle, lead).best_estimate_effect.sum() == approx(best - plain, abs=1e-9 * best)


def advice_of(p):
    terms = p.reinsurer_loading, p.stop_loss_loading, p.price_on, p.treaties
    own = reinsurance.Book(inputs.line(p), p.premium.amount, *terms)
    buyer = reinsurance.Buyer(own, *p.leading_case, p.expense_ratio, p.cost_of_capital)
    return reinsurance.advise(buyer, inputs.programmes(p))


@pairs(REINSURANCE)
def test_every_pair_of_reinsurance_keys(folder, keys):
    quote = {"programmes": [{"name": "b", "treaties": [LAYER]}]}
    p = keys_to(folder, BUYER | KNOWN_LINE | {"premium": 3e6, "risk_capital": 1e6} | quote | keys)
    advice = advice_of(p)
    table, treaties = advice.options.programmes, advice.options.treaties
    pd.testing.assert_frame_equal(advice_of(written_out(folder, p)).options.programmes, table)
    for column in ("reinsurance_premium", "expected_recovery"):
        assert treaties[column].sum() == approx(table[column][1])
    cost = table.reinsurance_premium - table.expected_recovery
    assert (table.expected_result + cost).tolist() == approx([3e6 - inputs.line(p).mean] * 2)
    assert advice.table.expected_result[1] == table.expected_result[advice.row]


@pairs(ALM)
def test_every_pair_of_alm_keys(folder, keys):
    p = keys_to(folder, company(folder, lines=[KNOWN_LINE | {"name": "a"}]) | keys)
    insurer = inputs.insurer(p)
    need, capital = needed(insurer), alm.capital(insurer).set_index("risk")
    assert needed(inputs.insurer(written_out(folder, p))) == need
    assert [capital.alone["total"], *capital.drop("total")[["alone", "in_that_year"]].sum()] == approx([need] * 3)
    claims, expected = alm.claims(insurer.lines)["mean"], alm.income_statement(insurer, []).iloc[0]
    assert (claims[:-1].sum(), expected.claims, expected.result) == approx([claims.iloc[-1]] * 2 + [insurer.mean])


def best(folder, keys):
    return lead_of(keys_to(folder, keys)).expected_payments.sum()


@pytest.mark.parametrize("decision", ["past average inflation", "calibrated with varying inflation"])
def test_judgement_is_in_the_money_as_paid(tmp_path, decision):
    book(tmp_path, noise=0, inflation=0.05)
    keys = PAID | {"index": "index.csv", "decision": decision, "tail": 1}
    own = [
        {"development": i + 1, "factor": f}
        for i, f in enumerate(inputs.triangle(keys_to(tmp_path, keys)).factors.tolist())
    ]
    assert best(tmp_path, keys | {"select_factors": own}) == approx(best(tmp_path, keys), rel=1e-3)
    for choice in ({"tail": 1.1}, {"tail": "fitted"}, {"select_factors": {"development": 9, "factor": 1.2}}):
        as_paid = best(tmp_path, keys | choice | {"decision": "calibrated" if "cal" in decision else "bootstrap"})
        assert best(tmp_path, keys | choice) == approx(as_paid, rel=0.005)


def test_an_average_of_all_the_diagonals_changes_nothing(folder):
    assert best(folder, FULL | {"average": {"latest": 50}}) == best(folder, FULL)


@pytest.mark.parametrize("decision", ["bootstrap", "calibrated"])
def test_a_chosen_method_counts_for_an_origin_with_nothing_paid(tmp_path, decision):
    book(tmp_path, nothing_paid_in=2024)
    chosen = {"select_methods": {"origin": 2024, "method": "bornhuetter_ferguson"}, "expected_loss_ratio": 0.7}
    lead = lead_of(keys_to(tmp_path, PAID | PREMIUM | chosen | {"decision": decision, "tail": 1}))
    unpaid = 1 - 1 / lead.scenario.given.to_ultimate()[-1]
    assert reserving.by_origin(lead).best_estimate.iloc[-2] == approx(700 * unpaid)
    assert lead.reserves.mean() == approx(lead.expected_payments.sum(), rel=0.02)


def test_a_stated_tail_brings_the_incurred_methods_to_the_paid_ultimate(tmp_path):
    book(tmp_path, noise=0)
    triangle = inputs.triangle(keys_to(tmp_path, FULL | {"tail": 1.05}))
    truth = 10 * 700 * 0.88 * 1.05 - triangle.latest.sum()
    assert reserving.blend(triangle).table.reserve.tolist() == approx([truth] * 5, rel=1e-5)
    assert reserving.unfinished(triangle) == approx({"case reserves": 7000 * (1 - 0.88 * 1.05)}, rel=1e-5)


def test_a_fitted_tail_keeps_the_case_reserves(tmp_path):
    book(tmp_path, noise=0)
    triangle = inputs.triangle(keys_to(tmp_path, FULL | {"tail": "fitted"}))
    assert reserving.blend(triangle).table.reserve.iloc[2:].tolist() == approx([7000 - triangle.latest.sum()] * 3)


def test_a_key_with_no_effect_is_warned_of_and_a_default_never(folder):
    idle = keys_to(folder, PAID | {"calibrated": False, "calibration": {"floor": 0.3}})
    assert "calibration has no effect" in idle.source.warnings[0]
    assert not written_out(folder, keys_to(folder, FULL)).source.warnings
    with pytest.raises(ValueError, match="Did you mean 'fitted'"):
        keys_to(folder, PAID | {"tail": "fited"})


def test_a_retention_is_a_programme_of_one_layer_and_its_price_counts(folder):
    def insurer(**cover):
        line = KNOWN_LINE | cover | {"name": "a", "reinsurer_loading": 0.4}
        return inputs.insurer(keys_to(folder, company(folder, premium_before_cover=True, lines=[line])))

    capped, gross = insurer(retention=1e5), insurer()
    assert needed(capped) == needed(insurer(programme=[{"type": "xl", "retention": 1e5}]))
    size = gross.lines[0].line.severity
    assert gross.mean - capped.mean == approx(0.4 * 100 * (size.mean - size.limited(1e5)))
    assert alm.capital_effects(capped).reinsurance_frees[0] == approx(needed(gross) - needed(capped))


def test_a_share_is_paid_for_out_of_the_premium_that_is_left(folder):
    half = SHARE | {"ceded": 0.5}
    quotes = [[half, half], [half | {"ceded": 0.75}], [LAYER | {"premium": 4e5}, half]]
    programmes = [{"name": f"q{i}", "treaties": treaties} for i, treaties in enumerate(quotes)]
    p = keys_to(folder, BUYER | KNOWN_LINE | {"premium": 3e6, "risk_capital": 1e6, "programmes": programmes})
    outcomes = advice_of(p).options.outcomes[1:]
    assert [each.cost for each in outcomes] == approx([2.25e6, 2.25e6, 4e5 + 0.5 * 3.6e6 * 0.75])
    assert outcomes[2].repriced(0, 0).cost == approx(0.5 * 4e6 * 0.75)


def test_a_layer_goes_wherever_a_treaty_does():
    count, size = loss.Poisson(20), loss.parametric("exponential", scale=100)
    in_layer = loss.Aggregate([(count, loss.ExcessOfLoss(100, 200).ceded(size))])
    assert loss.aggregate(count, size, loss.Layer(100, 200)).mean == approx(2000 - 2000 * (np.exp(-1) - np.exp(-3)))
    with_deductible = loss.aggregate(count, size, loss.Layer(100, 200, aggregate_deductible=500))
    assert with_deductible.mean == approx(2000 - in_layer.stop_loss(500), rel=3e-3)
