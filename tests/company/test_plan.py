"""The plan: one company's three years by hand, and what each shock, limit and line must come to."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import Review
from cedent.company import plan as study
from cedent.errors import InputError
from cedent.shocks import Shock
from conftest import run_cells, write_params
from samples import insurer, renewal

# Each year costs 600, of which 300, 180 and 120 are paid in turn. So 420 is owed: 300 next year, and 120 after.
PAID = pd.DataFrame(
    {1: 300, 2: [480] * 4 + [None], 3: [600] * 3 + [None] * 2, 4: [600] * 2 + [None] * 3}, range(2020, 2025)
)
SHARE = {"type": "quota_share", "ceded": 0.2, "commission": 0.25}
BY_HAND = {
    "company": "Synthetic", "valuation": "2024-12-31", "capital": 1000, "risk_free_rate": 0.02,
    "lines": {"home": {"triangle": {"file": PAID}, "tail": 1, "premium": 1000, "expense_ratio": 0.25,
        "loss_ratio": 0.6}},
    "renewals": [renewal("Home", ["home"], "a", a=[SHARE])],
    "assets": {"list": {"file": pd.DataFrame({"name": ["Bank"], "class": "Cash", "value": 1420})}
        | {key: key for key in ("name", "class", "value")}},
    "plan": {"growth": 0.1, "dividend": 20, "tax_rate": 0.25},
}  # fmt: skip
STORM = [{"name": "Storm", "line": "home", "return_periods": {10: 2e5, 200: 2e6}}]


@pytest.fixture(scope="module")
def small():
    return Review(BY_HAND)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plan")
    keys = insurer(folder, catastrophes=STORM, plan={}, solvency={"mcr_floor": 0, "natural": {"Storm": 2e6}})
    keys["lines"]["motor"].pop("vehicles")
    return write_params(folder, **keys)


@pytest.fixture(scope="module")
def review(path):
    return Review(path)


def table(review, shock=None):
    outlook = review.plan
    return outlook.table({"": outlook.course(shock) if shock else outlook.expected}).set_index("year")


def cost(review, **keys):
    return table(review).result[1] - table(review, Shock("x", **keys)).result[1]


def test_three_years_of_accounts_by_hand(small):
    by_hand = {
        "premium": [1000, 1100, 1210],
        "reinsurance": [150, 165, 181.5],  # a fifth of the premium, less a quarter in commission
        "claims": [480, 528, 580.8],
        "paid": [300 + 240, 120 + 144 + 264, 96 + 158.4 + 290.4],
        "reserve": [360, 360, 396],
        "investment_return": [28.4, 29.026, 31.041390],
        "result": [148.4, 161.026, 176.241390],
        "tax": [37.1, 40.2565, 44.0603475],
        "capital_held": [1091.3, 1192.0695, 1304.2505425],
        "assets": [1451.3, 1552.0695, 1700.2505425],
    }
    found = table(small)
    assert (found.reserve[0], found.assets[0]) == approx((420, 1420))
    for column, amounts in by_hand.items():
        assert list(found[column][1:]) == approx(amounts), column


def test_shocks_by_hand(small):
    assert cost(small, loss_ratio=0.1) == approx(80) and cost(small, reserves=0.1) == approx(42)
    assert cost(small, rates=0.01) == approx(-14.2)
    of_reserves = 300 * (1.05**0.5 - 1) + 120 * (1.05**1.5 - 1)
    of_claims = 480 * (0.5 * 1.05 ** (2 / 3) + 0.3 * 1.05**1.5 + 0.2 * 1.05**2.5 - 1)
    assert cost(small, inflation=0.05) == approx(of_reserves + of_claims)


def test_a_stop_loss_meets_the_whole_of_a_bad_year(small):
    capped = small.changed({"renewals.Home.quotes.a.treaties": [{"type": "stop_loss", "priority": 700, "premium": 30}]})
    assert [cost(capped, loss_ratio=more) for more in (0.05, 0.3)] == approx([50, 100])


def test_a_storm_passes_through_its_layer(review):
    layer = {"type": "cat_xl", "retention": 5e5, "limit": 1e6, "reinstatements": 1, "premium": 6e4}
    covered = review.changed({"renewals": [renewal("Storm", ["home"], "a", a=[layer])]})
    assert cost(review, catastrophes={"Storm": 200}) == approx(2e6)
    assert cost(covered, catastrophes={"Storm": 200}) == approx(1e6 + 6e4)


def test_inflation_costs_what_the_whole_model_says(review):
    dearer = review.changed({"extra_inflation": 0.03})
    by_the_model = review.insurer.mean - dearer.insurer.mean + table(dearer).reserve[0] - table(review).reserve[0]
    assert cost(review, inflation=0.03) == approx(by_the_model, rel=0.01)


def test_today_is_the_other_reports_and_the_bad_year_loses_the_capital_needed(review):
    today, heads = table(review).loc[0], review.headlines
    for name in ("capital_needed", "own_funds", "scr", "mcr"):
        assert today[name] == heads[name]
    assert table(review).result[1] == approx(heads["expected_result"], rel=1e-12)
    assert table(review, study.scenarios(review.plan)[-1]).result[1] == approx(-heads["capital_needed"])


@pytest.mark.parametrize("seed", range(3))
def test_the_accounts_add_up_under_any_shock(review, seed):
    rng = np.random.default_rng(seed)
    sizes = dict(
        zip(("shares", "rates", "reserves", "inflation", "loss_ratio"), rng.uniform(-0.02, 0.2, 5), strict=True)
    )
    grown = review.changed(
        {"plan": {"growth": rng.uniform(-0.3, 0.3), "dividend": 5e4, "tax_rate": 0.2}, "lines.home.growth": 0.5}
    )
    found = table(grown, Shock("x", seed + 1, **sizes))
    moves, later = found[["capital_held", "reserve", "assets"]].diff()[1:], found[1:]
    assert list(moves.capital_held) == approx(list(later.result - later.tax - 5e4))
    assert list(moves.reserve) == approx(list(later.claims - later.paid))
    assert list(moves.assets) == approx(list(moves.capital_held + moves.reserve))
    assert found.result[: seed + 1].equals(table(grown).result[: seed + 1])


def test_a_later_year_is_what_a_new_review_of_that_company_would_give(review):
    """With twice the business. The reserves differ, so only what follows the premium is set side by side."""
    later = review.changed({"plan.growth": 1}).plan.expected[1].position
    doubled = review.changed({"lines.motor.premium": 2e6, "lines.home.premium": 2e6, "solvency.natural.Storm": 4e6})
    assert later.charges.values["catastrophe"] == approx(doubled.position.charges.values["catastrophe"])
    assert list(later.volumes.premium) == approx(list(doubled.position.volumes.premium))
    assert [year.position.balance.rules["from"].year >= 2027 for year in review.plan.expected] == [
        False,
        False,
        False,
        True,
    ]


def test_a_dividend_leaves_the_cash_first_and_the_largest_just_meets_the_appetite(review):
    held = review.changed({"dividend": 1.45e6}).insurer.portfolio
    assert dict(zip(held.names, held.values, strict=True)) == approx(
        {"Cash": 0, "Government bonds": 3.6e6, "Listed equity": 4.5e5}
    )
    strict = review.changed({"capital": 7e6, "appetite": {"capital_cover": 1, "scr_ratio": 1.5}})
    most = study.largest_dividend(strict.plan)
    paid = strict.changed({"dividend": most.amount})
    assert most.limit.name == "scr_ratio" and paid.position.ratio == approx(1.5, rel=1e-5)
    assert paid.headlines["largest_dividend"] == approx(most.amount)
    assert paid.position.bridge.set_index("step").amount[["capital", "dividend"]].tolist() == approx(
        [7e6, -most.amount]
    )


def test_a_prudent_dividend_and_a_reverse_stress_just_reach_their_limits(review):
    rich, shock = review.changed({"capital": 7e6}), Shock("Hard", loss_ratio=1.5)
    prudent = study.prudent_dividend(rich.plan, [shock])
    assert 0 < prudent.amount < rich.headlines["largest_dividend"] and prudent.scenario == "Hard"
    assert table(rich.changed({"dividend": prudent.amount}), shock).scr_ratio.min() == approx(1, abs=0.005)
    borne = (
        study.reverse_stresses(review.changed({"capital": 5e6}).plan).set_index("shock").within_appetite["loss_ratio"]
    )
    met = [
        table(review.changed({"capital": 5e6}), Shock("x", loss_ratio=borne * share)).meets_appetite.all()
        for share in (1, 1.02)
    ]
    assert met == [True, False]


def test_the_years_to_recover(small):
    outlook = small.changed({"capital": 2 * small.headlines["capital_needed"], "plan.years": 6, "plan.growth": 0}).plan
    courses = outlook.courses([Shock("Hard", 2, loss_ratio=0.6)])
    missed = [not year.meets_appetite for year in courses["Hard"]]
    base, hard = study.summary(courses).to_dict("records")
    assert np.isnan(base["appetite_missed_in"]) and (hard["appetite_missed_in"], hard["years_to_recover"]) == (
        2,
        sum(missed),
    )


def test_the_rate_change_that_earns_the_cost_of_capital_by_hand(small):
    home = study.line_returns(small.plan).iloc[0]
    # Of each unit of premium, expenses take a quarter and the quota share 15%.
    assert (home.expected_result, home.rate_change_needed) == approx((120, (0.06 * home.capital - 120) / 600))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"plan.scenarios": [{"name": "x", "catastrophes": {"Strom": 200}}]}, "Did you mean 'Storm'"),
        ({"plan.scenarios": [{"name": "x", "year": 4, "shares": -0.1}]}, "after the last"),
        ({"plan.scenarios": [{"name": "Base", "shares": -0.1}]}, "expected course"),
        ({"plan.scenarios": [{"name": "x"}]}, "has no shock"),
        ({"plan.scenarios": [{"name": "x", "shares": -30}]}, "shares"),
        ({"plan": None, "lines.home.growth": 0.1}, "no `plan`"),
        ({"dividend": 1e7}, "more than the holdings"),
    ],
)
def test_bad_keys_are_refused(review, changes, words):
    with pytest.raises(InputError, match=words):
        assert review.changed(changes).plan


def test_the_report_names_an_idle_shock_and_a_dividend_that_is_too_large(path):
    scenario = {"name": "Credit", "spreads": 0.02, "loss_ratio": 0.1}
    run = run_cells(path, {"study": "plan", "dividend": 2e6, "plan.scenarios": [scenario]})
    assert "nothing is lost to `spreads`" in run.warnings and "is more than is allowed" in run.findings
    assert {row["scenario"] for row in run.tables["plan"]} == {"base", "Credit"}
