"""Cover for a whole company, against closed forms and a plain simulation."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from cedent import company as model
from cedent import inputs
from cedent.studies import alm
from samples import company, keys_to, renewal

COUNT, SIZE = 30, 20_000
LAYER = {"type": "xl", "retention": 40_000, "limit": 100_000, "premium": 1e5}
SHARE = {"type": "quota_share", "ceded": 0.4, "commission": 0.2}
STOP = {"type": "stop_loss", "priority": 1.3e6, "limit": 3e5, "premium": 3e4}


def known(folder, scale=1, **keys):
    """Two independent lines of exponential claims, with no past."""
    size = {"family": "exponential", "params": {"scale": SIZE * scale}}
    line = {"premium": 9e5 * scale, "expense_ratio": 0.3, "frequency": {"mean": COUNT}, "severity": size}
    own = {"company": "Known", "valuation": "2024-12-31", "capital": 9e5 * scale, "correlation": 0}
    return own | {"lines": {"a": line, "b": line}, "assets": company(folder)["assets"]} | keys


def chosen(folder, keys):
    own = inputs.company(keys_to(folder, keys))
    return own, model.choose_cover(own, model.gross_insurer(own, model.next_year(own, {}), []))


def plain_years(rng, years=400_000):
    """A line's gross claims, and its claims in the layer."""
    year = np.repeat(np.arange(years), rng.poisson(COUNT, years))
    claims = rng.exponential(SIZE, len(year))
    return np.bincount(year, claims, years), np.bincount(year, np.clip(claims - 40_000, 0, 100_000), years)


def test_prices_and_recoveries_are_the_closed_forms(tmp_path):
    table = chosen(tmp_path, known(tmp_path, renewals=[renewal("A", ["a"], layer=[LAYER], share=[SHARE])]))[1].quotes
    recovery = COUNT * SIZE * (np.exp(-2) - np.exp(-7))
    assert table.expected_recovery.tolist() == approx([0, recovery, 0.4 * COUNT * SIZE])
    assert table.reinsurance_premium.tolist() == approx([0, 1e5, 0.4 * 9e5 * 0.8])
    gain = table.expected_result - table.expected_result[0]
    assert gain.tolist() == approx((table.expected_recovery - table.reinsurance_premium).tolist())


def test_renewals_on_what_others_leave_agree_with_a_plain_simulation(tmp_path):
    renewals = [
        renewal("A", ["a"], "layer", layer=[LAYER]),
        renewal("B", ["b"], "share", share=[SHARE]),
        renewal("All", None, "stop", stop=[STOP]),
    ]
    choice, rng = chosen(tmp_path, known(tmp_path, renewals=renewals))[1], np.random.default_rng(1)
    (a, in_layer), (b, _) = plain_years(rng), plain_years(rng)
    before = a - in_layer + 0.6 * b
    stopped = np.clip(before - 1.3e6, 0, 3e5)
    losses = before - stopped + 1e5 + 0.4 * 9e5 * 0.8 + 3e4 - 0.7 * 1.8e6
    assert choice.figures.expected_result == approx(-losses.mean(), abs=1000)
    assert choice.figures.capital_needed == approx(np.quantile(losses, 0.995), rel=0.01)
    assert choice.figures.bad_year_loss == approx(np.quantile(losses, 0.95), rel=0.01)
    net = alm.net_claims(choice.insurer).set_index("line")["mean"]
    assert net["total"] + sum(each.recovery for each in choice.insurer.covers) == approx(2 * COUNT * SIZE)


@pytest.mark.parametrize("capital", [1e5, 5.2e5, 6e5, 1e7])
def test_the_choice_is_the_best_of_all_combinations(tmp_path, capital):
    quotes = {"layer": [LAYER], "share": [SHARE], "both": [LAYER, SHARE]}
    keys = known(tmp_path, capital=capital, renewals=[renewal(name, [name], **quotes) for name in "ab"])
    own, choice = chosen(tmp_path, keys)
    rows = []
    for a, b in product(["none", *quotes], repeat=2):
        insurer = model.choose_cover(own.with_cover({"a": a, "b": b}), choice.chooser.gross).insurer
        need = alm.capital_effects(insurer).needed[0]
        rows.append((max(1.5 * need - capital, 0), 0.06 * need - insurer.mean))
    assert (choice.figures.shortfall, -choice.figures.worth) == approx(min(rows))


def test_the_appetite_for_one_claim_forces_a_layer(tmp_path):
    dear = {"type": "xl", "retention": 50_000, "premium": 3e5}
    keys = known(tmp_path, capital=1e8, renewals=[renewal("All", None, dear=[dear])])
    assert chosen(tmp_path, keys)[1].signed == {"All": "none"}
    choice = chosen(tmp_path, keys | {"appetite": {"largest_loss": 50_000}})[1]
    # The largest of a year's Poisson number of exponential claims.
    assert choice.quotes.largest_loss[0] == approx(SIZE * np.log(2 * COUNT / -np.log(0.995)), rel=0.01)
    assert choice.signed == {"All": "dear"} and choice.quotes.acceptable.tolist() == [False, True]


def test_a_change_of_unit_changes_nothing(tmp_path):
    def table(scale):
        layer = {key: value if key == "type" else value * scale for key, value in LAYER.items()}
        keys = known(tmp_path, scale, renewals=[renewal("A", ["a"], layer=[layer], share=[SHARE])], assets=None)
        return chosen(tmp_path, keys)[1].quotes.capital_needed / scale

    assert table(1e-3).tolist() == approx(table(1).tolist(), rel=1e-6)


def test_what_to_ask_for_meets_the_appetite_or_is_not_worth_having(tmp_path):
    own, choice = chosen(tmp_path, known(tmp_path, capital=6e5))
    further = model.ask_the_market(own, choice)
    assert choice.figures.shortfall and further.insurer.covers and further.figures.shortfall < choice.figures.shortfall
    cost = choice.figures.worth - further.figures.worth
    assert cost <= 0.25 * (choice.figures.shortfall - further.figures.shortfall)
    own, choice = chosen(tmp_path, known(tmp_path, capital=1e8, reinsurance={"reinsurer_loading": 5}))
    assert not model.ask_the_market(own, choice).insurer.covers


def test_two_renewals_by_hand(tmp_path):
    """Shares of fixed claims: a costs 500 on a premium of 1,000, and b 1,200 on 2,000."""
    lines = {
        name: {"premium": premium, "expense_ratio": 0.3, "attritional": {"mean": mean, "sd": 0}}
        for name, premium, mean in (("a", 1000, 500), ("b", 2000, 1200))
    }
    first = renewal("A", ["a"], "half", half=[SHARE | {"ceded": 0.5}], tenth=[SHARE | {"ceded": 0.1}])
    second = renewal("B", ["b"], "fifth", fifth=[SHARE | {"ceded": 0.2, "commission": 0.3}])
    keys = known(tmp_path, lines=lines, renewals=[first, second], assets=None)
    table = chosen(tmp_path, keys)[1].quotes
    assert table.quote.tolist() == ["none", "half", "tenth", "none", "fifth"]
    assert table.reinsurance_premium.tolist() == approx([0, 400, 80, 0, 280])
    assert table.expected_recovery.tolist() == approx([0, 250, 50, 0, 240])
    # With no cover the result is 3,000 - 900 - 1,700 = 400. The half costs 150, the tenth 30 and the fifth 40.
    assert table.expected_result.tolist() == approx([360, 210, 330, 250, 210], abs=1e-3)


def test_the_appetite_for_a_bad_year_forces_a_share(tmp_path):
    keys = known(tmp_path, capital=1e8, renewals=[renewal("All", ["a", "b"], share=[SHARE | {"ceded": 0.8}])])
    free = chosen(tmp_path, keys)[1]
    limit = free.quotes.bad_year_loss.mean()
    limited = chosen(tmp_path, keys | {"appetite": {"bad_year_loss": limit}})[1]
    assert [free.signed["All"], limited.signed["All"]] == ["none", "share"]
    assert limited.quotes.shortfall.tolist() == approx([free.quotes.bad_year_loss[0] - limit, 0])
