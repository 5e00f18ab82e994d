"""The standard formula, against real filings, published figures and sums by hand."""

from datetime import date
from math import hypot, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from cedent import company as model
from cedent.holdings import CORPORATE, COVERED, GOVERNMENT, LISTED, PROPERTY, Holding
from cedent.inputs.custodian.places import standing
from cedent.inputs.solvency_rules import in_force
from cedent.review.compare.solvency_movement import by_cause
from cedent.studies import solvency
from cedent.studies.solvency import default, market, underwriting, whole
from cedent.studies.solvency.balance import Balance, Business, Options
from cedent.studies.solvency.provisions import risk_margin
from cedent.vocabulary import CLASSES
from conftest import SHARED, needs_shared, run_cells, write_params
from samples import custodian, keys_to, mutual, renewal

RULES, LATER = in_force(date(2024, 12, 31)), in_force(date(2027, 1, 30))
FILINGS = SHARED / "data/public/solvency"


@needs_shared
def test_the_dutch_basic_scrs():
    filed = pd.read_csv(FILINGS / "dutch_bscr.csv")
    modules = filed[["market", "default", "life", "health", "non_life"]].to_dict("records")
    ours = np.array([whole.basic_scr(row, RULES) for row in modules]) + filed.intangible
    assert len(filed) > 300 and ours.tolist() == approx(filed.bscr.tolist(), rel=1e-5, abs=2)


@needs_shared
def test_the_dutch_mcrs():
    for row in pd.read_csv(FILINGS / "dutch_mcr.csv").to_dict("records"):
        provisions, written = ({kind: row[f"{of}_{kind}"] for kind in CLASSES} for of in ("provision", "premium"))
        linear = whole.linear_mcr(provisions, written, RULES)
        assert linear == approx(row["mcr_linear"], rel=1e-5, abs=2)
        assert whole.minimum(linear + row["mcr_life"], row["scr"], row["mcr_floor"], RULES).mcr == approx(
            row["mcr"], rel=1e-5, abs=2
        )


def test_the_czech_modules():
    risks = "interest", "equity", "property", "spread", "concentration", "currency"
    up, down = (19298, 3500, 3512, 12998, 16619, 3159), (224, 3652, 57586, 1486, 17169, 1710)
    assert market.market(dict(zip(risks, up, strict=True)), False, RULES) == approx(32350, abs=1)
    assert market.market(dict(zip(risks, down, strict=True)), True, RULES) == approx(64082, abs=1)
    assert underwriting.non_life(311967, 70472, 52470, RULES) == approx(340640, abs=1)
    assert default.default(39750, 22393, RULES) == approx(58452, abs=1)


def test_the_figures_on_which_three_implementations_agree():
    given = {"motor_liability": (20, 34), "other_motor": (31, 4), "fire": (11, 4), "general_liability": (6.5, 10)}
    volumes = {kind: underwriting.Volume(1e6 * p, 1e6 * r) for kind, (p, r) in given.items()}
    assert underwriting.premium_reserve(volumes, RULES) == approx(21_408_536.41, abs=0.01)
    exposures = [(default.probability(step, RULES), loss) for step, loss in ((1, 6e6), (2, 2.5e6), (3, 4e6))]
    assert default.type_1(exposures, RULES) == approx(718_191.49, abs=0.01)


def test_health_is_a_module_of_its_own():
    volumes = {"medical": underwriting.Volume(100, 0), "income_protection": underwriting.Volume(0, 50)}
    assert underwriting.premium_reserve(volumes, RULES, of_health=True) == approx(3 * sqrt(25 + 49 + 35))
    assert underwriting.premium_reserve(volumes, RULES) == 0


def test_the_shocks_to_rates():
    rates, times = np.array([0.03, 0.001, -0.004, -0.02]), np.array([1, 10, 1, 1])
    assert market.rates_up(rates, times, RULES) == approx([0.051, 0.011, 0.006, -0.01])
    assert market.rates_down(rates, times, RULES) == approx([0.0075, 0.00069, -0.004, -0.02])
    assert market.rates_up(rates, times, LATER)[:2] == approx([0.0697, 0.0118])
    assert market.rates_down(rates, times, LATER) == approx([0.001, -0.0055, -0.0125, -0.02])


@pytest.mark.parametrize(
    ("kind", "step", "foreign", "duration", "factor"),
    [
        (CORPORATE, 3, "", 0.2, 0.025),
        (CORPORATE, 3, "", 12, 0.22),
        (CORPORATE, None, "", 7, 0.184),
        (CORPORATE, 6, "", 99, 1),
        (COVERED, 1, "", 17, 0.105),
        (COVERED, 2, "", 3, 0.042),
        (GOVERNMENT, 3, "", 9, 0),
        (GOVERNMENT, 3, "MXN", 4, 0.056),
        (GOVERNMENT, 6, "MXN", 4, 0.18),
        (GOVERNMENT, 1, "USD", 4, 0),
    ],
)
def test_spread_factors(kind, step, foreign, duration, factor):
    bond = Holding("", kind, 1, step=step, foreign=foreign, standing=standing("", foreign, None)).lasting(
        duration, [0.02]
    )
    assert market.spread_factor(bond, RULES) == approx(factor)


def test_an_issuers_holdings_are_one_exposure():
    held = [
        Holding("Bond", CORPORATE, 60, "Maker", 2),
        Holding("Share", LISTED, 40, "maker"),
        Holding("Office", PROPERTY, 150),
        Holding("Covered", COVERED, 170, "Maker", 0),
        Holding("Bund", GOVERNMENT, 580),
    ]
    assert market.concentration(held, RULES) == approx(hypot(0.73 * 85, 0.12 * 50, 0.12 * 20))


def test_small_formulas_by_hand():
    assert underwriting.motor_loss(0, 420_000, RULES) == approx(50_000 * 200)
    assert underwriting.own_sigma("fire", 0.2, 6, RULES) == approx((0.51, 0.151))
    assert whole.operational(100, 200, 100, 1000, RULES) == approx(8.4) and whole.operational(1e6, 0, 0, 10, RULES) == 3
    assert risk_margin(np.array([100, 50]), np.array([0.01, 0.02]), LATER) == approx(
        0.0475 * (100 / 1.01 + 48 / 1.02**2)
    )


def insurer(folder, options=None, motor=None, home=None, **keys):
    rows = (
        ("Bund", "Government", 3e6, "AAA", "EUR", 0, "2029-12-31"),
        ("Maker", "Equity", 1e6, "", "EUR", "", ""),
        ("Bank", "Cash", 1e6, "A", "EUR", "", ""),
    )
    own = mutual(folder, "solvency", unit="EUR", risk_free_rate=0.02, assets=custodian(folder, *rows))
    own["lines"]["motor"] |= {"class": "motor_liability"} | (motor or {})
    own["lines"]["home"] |= {"class": "fire"} | (home or {})
    return own | {"solvency": options or {}} | keys


def position(folder, *more, **keys):
    p = keys_to(folder, insurer(folder, *more, **keys))
    return solvency.position(model.balance(inputs.company(p), inputs.insurer(p)))


def test_a_share_halves_the_provisions_and_brings_its_reinsurer(tmp_path):
    share = {"type": "quota_share", "ceded": 0.5, "commission": 0.25, "rating": "BB"}
    cover = {
        "bought": [{"years": [2017, 2024], "programme": share}],
        "renewals": [renewal("All", None, "a", a=[share])],
    }
    unearned = {"unearned_premium": 4e5, "loss_ratio": 0.6}
    gross, net = (position(tmp_path, {}, unearned, **keys) for keys in ({}, cover))
    before, after = (own.provisions.iloc[0] for own in (gross, net))
    assert after.premium_gross == approx(0.85 * 4e5) and after.claims_gross == approx(before.claims_gross)
    for kind in ("claims", "premium"):
        assert 0.49 < after[f"{kind}_ceded"] / after[f"{kind}_gross"] < 0.499
    assert net.volumes.premium.tolist() == approx([5e5, 5e5])
    assert net.charges.values["default_1"] > gross.charges.values["default_1"] + 1e4
    assert net.bridge.amount.iloc[:-1].sum() == approx(net.own_funds)


def test_tax_is_owed_on_a_gain_and_no_more_comes_off_the_scr(tmp_path):
    plain, taxed = (position(tmp_path, {"tax_rate": rate}, {"booked": 1.2e6}) for rate in (0, 0.2))
    tax = 0.2 * (plain.own_funds - 4e6)
    assert tax > 0 and (taxed.own_funds, taxed.scr) == approx((plain.own_funds - tax, plain.scr - tax))
    assert position(tmp_path, {"tax_rate": 0.2}, {"booked": 1}).charges.values["tax"] == 0


def test_scenarios_meet_the_treaties_that_they_should(tmp_path):
    layer = {"type": "xl", "retention": 1e5, "limit": 2e6, "premium": 5e4, "reinstatements": 1}
    treaties = [{"type": "quota_share", "ceded": 0.2, "commission": 0.25}, layer, layer | {"type": "cat_xl"}]
    keys = {
        "renewals": [renewal("All", None, "a", a=treaties)],
        "catastrophes": [{"name": "Storm", "line": "home", "return_periods": {10: 1e5, 200: 2e6}}],
    }
    liability = {"class": "general_liability", "liability": "employers"}
    found = position(tmp_path, {"natural": {"storm": 2e6}}, liability, {"largest_exposure": 3e6}, **keys)
    # The storm's 80% and 40% leave the share 1.28 and 0.64 million. The layer has room for the fire and the liability.
    nets = {"fire": 4e5 + 5e4, "liability": 1e5 + 1.18 / 2 * 5e4, "windstorm": 2e5 + 1.72 / 2 * 5e4}
    assert found.scenarios.set_index("peril").net.dropna().to_dict() == approx(nets)
    assert found.charges.values["catastrophe"] == approx(hypot(*nets.values()))


def test_the_unit_changes_only_the_amounts_in_euros(tmp_path):
    whole_euros, thousands = (position(tmp_path, unit=unit) for unit in ("EUR", "thousand EUR"))
    assert thousands.ratio == approx(whole_euros.ratio)
    assert (whole_euros.minimum.absolute_floor, thousands.minimum.absolute_floor) == approx((4e6, 4e3))
    with pytest.raises(InputError, match="solvency.euro"):
        position(tmp_path, unit="SEK")


def test_stresses_and_templates_add_up(tmp_path):
    found = position(tmp_path, {"claims_expenses": 0.05})
    after = solvency.stresses(found).set_index("stress").own_funds - found.own_funds
    assert after["Shares fall 25%"] == approx(-2.5e5) and after["Spreads widen 1 point"] == approx(0)
    assert after["Reserves are 10% short"] == approx(-0.1 * found.provisions.total.iloc[-1])
    tables = solvency.templates(found)
    rows = tables["s_25_01"].set_index("code").value
    assert rows[:"R0060"].sum() == approx(rows.R0100) and approx(rows.R0220) == rows.R0100 + rows.R0130 + rows.R0150
    assert tables["s_17_01"].total.iloc[-1] == approx(found.provisions.total.iloc[-1])
    assert found.items.contribution.sum() == approx(found.scr)


def test_the_move_in_the_ratio_is_shared_out_in_full(tmp_path):
    def results(found):
        heads = [{"headline": name, "value": getattr(found, name)} for name in ("own_funds", "scr")]
        return {"tables": {"scr": found.items.to_dict("records"), "headlines": heads}}

    old, new = position(tmp_path), position(tmp_path, {"symmetric_adjustment": 0.05}, capital=5e6)
    moves = by_cause(results(old), results(new)).set_index("item").change
    assert (
        moves.sum() == approx(new.ratio - old.ratio) and moves.own_funds == approx(1e6 / old.scr) and moves.market < 0
    )


def test_the_law_and_a_least_ratio_choose_the_cover(tmp_path):
    layer = {"type": "xl", "retention": 2e5, "premium": 2e5, "rating": "AA"}
    keys = insurer(tmp_path, {}, {"vehicles": 1000}, renewals=[renewal("Motor", ["motor"], a=[layer])])

    def placed(capital, **appetite):
        return len(inputs.insurer(keys_to(tmp_path, keys | {"capital": capital, "appetite": appetite})).placements)

    assert (placed(4e6), placed(8e6), placed(8e6, scr_ratio="150%")) == (1, 0, 1)


def test_an_insurer_with_no_class_hears_nothing_of_it(tmp_path):
    keys = mutual(tmp_path)
    assert "solvency" not in keys_to(tmp_path, keys).lacks
    for more in ({"solvency": {"tax_rate": 0.2}}, {"appetite": {"scr_ratio": 1.5}}, {"study": "solvency"}):
        with pytest.raises(InputError, match="class"):
            keys_to(tmp_path, keys | more)


@pytest.mark.slow
def test_with_no_list_of_holdings_page_one_names_market_risk(tmp_path):
    keys = insurer(tmp_path, {}, {}, {"class": "medical"})
    del keys["assets"]
    found = run_cells(write_params(tmp_path, **keys))
    assert {row["source"] for row in found.tables["scr"] if row["item"] in market.RISKS} == {"left_out"}
    assert all(words in found.findings for words in ("market risk", "health catastrophes", "too high", "not a filing"))
    both = pd.DataFrame(found.tables["both_models"]).set_index("risk")[["standard_formula", "own_model"]]
    assert both.drop("total").sum().tolist() == approx(both.loc["total"].tolist())


@pytest.mark.slow
def test_a_board_short_of_capital_is_told_of_the_mcr_and_not_to_add_its_gaps_up(tmp_path):
    keys = insurer(tmp_path, {}, {"booked": 1}, capital=1e6)

    def asked(study):
        answers = run_cells(write_params(tmp_path, **keys | {"study": study})).document.answers
        return " ".join(own["text"] for own in answers if own["topic"] == "decide")

    of_the_law = asked("solvency")
    assert "Below the MCR of 4.00 million" in of_the_law and "counts towards this too" in of_the_law
    assert "already counts the shortfall in the booked reserve" in asked("reinsurance")


@needs_shared
def test_eiopas_workbook_as_it_is_published(tmp_path):
    file = str(FILINGS / "EIOPA_RFR_20251231_Term_Structures.xlsx")
    p = keys_to(tmp_path, mutual(tmp_path, "reserving", risk_free_rate={"file": file, "column": "Euro"}))
    rates = inputs.company(p).spot_rates
    assert (len(rates), rates[0], rates[1], rates[-1]) == approx((150, 0.02076, 0.02163, 0.03305))
    assert "curve is that of 2025-12-31" in " ".join(p.source.warnings)
    with pytest.raises(InputError, match="Euro, Austria"):
        inputs.company(keys_to(tmp_path, mutual(tmp_path, "reserving", risk_free_rate=file)))


def test_one_balance_sheet_by_hand():
    """Legal expenses, shrinking from 1,000 to 600. It owes 300 in a year and 200 in two, and holds one bond."""
    owed, times = np.array([300.0, 200.0]), np.array([1.0, 2.0])
    line = Business("legal", "legal_expenses", times, owed, owed, (times[:1], np.ones(1)), 600, 600, 1000, 1000, 1000)
    bond = Holding("State", GOVERNMENT, 1000.0).paying(0, 1, [0.02])
    found = solvency.position(Balance(Options(RULES, mcr_floor=0), 500, 500, [line], [0.02], [bond]))
    best = 300 / 1.02 + 200 / 1.02**2

    def three_sigma(premium):
        return 3 * sqrt((0.083 * premium) ** 2 + 0.083 * premium * 0.055 * best + (0.055 * best) ** 2)

    # Rates rise by 70% to 3.4%. The bond loses, and the provisions' fall makes up for some of that.
    interest = 1000 * (1 - 1.02 / 1.034) - (best - 300 / 1.034 - 200 / 1.034**2)
    bscr = sqrt(three_sigma(1000) ** 2 + interest**2 + 2 * 0.25 * three_sigma(1000) * interest)
    in_run_off = three_sigma(0) + 0.03 * best
    margin = 0.06 * in_run_off * (1 / 1.02 + 200 / 1.02 / best / 1.02**2)
    assert found.charges.values["interest"] == approx(interest) and found.risk_margin == approx(margin)
    assert [found.scr, found.own_funds] == approx([bscr + 0.03 * 1000, 1000 - best - margin])
    assert found.mcr == approx(0.113 * best + 0.066 * 1000)
