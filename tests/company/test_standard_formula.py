"""How a company is put into the standard formula: its catastrophes, and its holdings as custodians list them."""

from math import hypot, sqrt

import pandas as pd
import pytest
from pytest import approx

import cedent
from cedent.holdings import CASH, CORPORATE, COVERED, GOVERNMENT, LISTED, OTHER_EQUITY, PROPERTY
from cedent.studies.solvency.charges import Charges
from conftest import run_cells, write_params
from samples import insurer, renewal

COLUMNS = ["name", "class", "value", "issuer", "rating", "currency", "coupon", "maturity", "duration", "country"]
STATE = {"name": "Home 2029", "class": "Government bond", "value": 8e6, "rating": "AA", "duration": 5}
BOND = {"name": "Mill", "class": "Corporate bond", "value": 2e6, "rating": "BBB", "coupon": 2, "maturity": "2029-12-31"}
SHARE = {"name": "Maker", "class": "Equity", "value": 1e5}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("formula")


@pytest.fixture(scope="module")
def review(folder):
    bare = {"lines.motor.vehicles": None, "lines.home.largest_exposure": None}
    return cedent.Review(write_params(folder, **insurer(folder)), bare)


def signed(covers, *treaties):
    return {"renewals": [renewal("Cover", covers, "a", a=[{"rating": "AA"} | each for each in treaties])]}


def nets(review, *changes):
    for change in changes:
        review = review.changed(change)
    return review.position.scenarios.set_index("peril").net.dropna().to_dict()


def holding(review, *rows, **more):
    keys = {"file": pd.DataFrame([STATE, *rows], columns=COLUMNS)} | dict(zip(COLUMNS, COLUMNS, strict=True))
    return review.changed({"assets.list": keys} | more)


def charges(review):
    return review.position.charges.values


def test_three_perils_come_twice_and_the_worse_case_counts(review):
    natural = {"solvency.natural": dict.fromkeys(["windstorm", "flood", "hail", "earthquake"], 1e6) | {"subsidence": 0}}
    assert nets(review, natural) == approx(
        {"windstorm": 1.2e6, "flood": 1.1e6, "hail": 1.2e6, "earthquake": 1e6, "subsidence": 0}
    )
    low = signed(["home"], {"type": "cat_xl", "retention": 1e5, "limit": 5e5, "premium": 1e4})
    # The whole 100% passes the layer by 400,000, and the second event keeps its retention.
    assert nets(review, natural, low) == approx(
        {"windstorm": 6e5, "flood": 6e5, "hail": 6e5, "earthquake": 5e5, "subsidence": 0}
    )
    high = signed(["home"], {"type": "cat_xl", "retention": 5e5, "premium": 1e4})
    assert nets(review, natural, high)["flood"] == approx(5e5 + 4.5e5)


def test_a_peril_strikes_the_line_of_its_catastrophe(review):
    hail = {"catastrophes": [{"name": "Summer", "peril": "hail", "line": "motor", "return_periods": {200: 1e6}}]}
    share = signed(["motor"], {"type": "quota_share", "ceded": 0.5, "commission": 0.25})
    for name in ("Summer", "hail"):
        assert nets(review, hail, share, {"solvency.natural": {name: 1e6}}) == approx({"hail": 6e5})


def test_liability_is_equal_claims_by_group(review):
    kinds = {"lines.motor": {"class": "general_liability", "liability": "directors", "policy_limit": 4e5}}
    kinds["lines.home"] = {"class": "np_casualty"}
    assert nets(review, kinds) == approx({"liability": sqrt(1.6e6**2 + 2.1e6**2 + 1.6e6 * 2.1e6)})
    layer = signed(["motor", "home"], {"type": "xl", "retention": 1e5, "premium": 1e5})
    four_and_one = sqrt(4e5**2 + 1e5**2 + 4e5 * 1e5)
    assert (
        nets(review, kinds, layer)
        == nets(review, kinds, {"ledger.id": None}, layer)
        == approx({"liability": four_and_one})
    )
    assert nets(review, {"lines.motor": {"class": "general_liability", "liability": "personal"}}) == {}


def test_a_layer_that_our_model_cannot_see_needs_a_price_and_is_named(review):
    blind = review.changed({"ledger.id": None})
    priced = blind.changed(signed(["motor"], {"type": "xl", "retention": 1e5, "premium": 7e4}))
    assert priced.insurer.mean == approx(blind.insurer.mean - 7e4) and "and no recovery" in priced.warnings[0]
    with pytest.raises(cedent.InputError, match="cannot price a layer"):
        assert blind.changed(signed(["motor"], {"type": "xl", "retention": 1e5})).insurer


def test_layers_meet_credit_s_two_defaults_and_not_its_recession(review):
    credit = {"lines.motor": {"class": "credit", "largest_exposure": [8e6, 5e6]}}
    assert nets(review, credit) == approx({"credit": hypot(1.3e6, 1e6)})
    layer = signed(["motor"], {"type": "xl", "retention": 2e5, "premium": 1e5})
    assert nets(review, credit, layer) == approx({"credit": hypot(4e5, 1e6)})


def test_accepted_property_is_struck_with_the_natural_perils(review):
    mine = review.changed({"lines.motor.class": "np_property", "solvency.natural": {"earthquake": 1e6}})
    assert charges(mine.changed({"lines.home.largest_exposure": 2e6}))["catastrophe"] == approx(hypot(3.5e6, 2e6))


def test_an_annual_limit_pays_once_over_all_the_scenarios(review):
    losses = {"lines.motor.vehicles": 40_000, "lines.home.largest_exposure": 1e7}
    cover = signed(["motor", "home"], {"type": "stop_loss", "priority": 1e6, "limit": 2e6, "premium": 3e5})
    assert nets(review, losses, cover) == approx({"motor": 9e6, "fire": 9e6})


def test_a_commission_slides_down(review):
    share = {"type": "quota_share", "ceded": 0.5, "sliding_commission": [[0.7, 0.3], [0.9, 0.2]]}
    fire = {"lines.home.largest_exposure": 2e6, "lines.home.loss_ratio": 0.6}
    assert nets(review, fire, signed(["home"], share)) == approx({"fire": 1e6 + 0.1 * 5e5})


def test_a_given_charge_keeps_the_reinsurers_default_risk(review):
    mine = review.changed(
        signed(["home"], {"type": "xl", "retention": 1e5, "premium": 2e5}) | {"lines.home.largest_exposure": 9e6}
    )
    assert charges(mine.changed({"solvency.given.catastrophe": 3e5}))["default_1"] == approx(charges(mine)["default_1"])


def test_an_unrated_reinsurer_counts_by_its_solvency_ratio(review):
    share = {"type": "quota_share", "ceded": 0.5, "commission": 0.25, "rating": None, "solvency_ratio": "162.5%"}
    assert review.changed(signed(["home"], share)).position.counterparties.probability.iloc[-1] == approx(0.00075)


def test_a_reinsurer_spelt_in_two_ways_is_one_and_keeps_its_name(review):
    layers = [
        {"type": "xl", "retention": 1e5, "limit": 4e5, "premium": 1e5, "reinsurer": "Alpha Re"},
        {"type": "xl", "retention": 5e5, "premium": 1e5, "reinsurer": "ALPHA RE"},
    ]
    found = review.changed(signed(["home"], *layers) | {"lines.home.largest_exposure": 9e6}).position.counterparties
    assert found.counterparty[found.kind == "reinsurer"].tolist() == ["Alpha Re"]


def test_the_risk_margin_has_the_catastrophes_of_the_unearned_premium(review):
    calm = review.changed({"lines.home.unearned_premium": 5e5})
    stormy = calm.changed({"solvency.given.natural": 8e6}).position
    without = Charges(stormy.balance, stormy.lines).of_a_run_off()
    first = Charges(stormy.balance, stormy.lines).of_a_run_off(0.25)
    assert 2e6 < first < 2e6 + without
    assert stormy.risk_margin - calm.position.risk_margin == approx(0.06 * (first - without) / 1.02)


def test_marine_has_the_floor_of_liability(review):
    floors = [
        review.changed({"lines.motor.class": kind}).position.minimum.absolute_floor for kind in ("marine", "fire")
    ]
    assert floors == [4e6, 2.7e6]


def test_last_year_s_premium_is_that_of_the_last_twelve_months(review, folder):
    premiums = pd.read_csv(folder / "premiums.csv").assign(premium=lambda rows: 1e6 + 4e5 * (rows.year == 2024))
    mine = review.changed({"valuation": "2024-06-30", "premiums.file": premiums})
    assert list(mine.position.volumes.premium) == approx([1.2e6, 1.2e6])


@pytest.mark.parametrize(
    ("terms", "spread", "factor"),
    [
        ({"country": "Italy"}, 0, 0),
        ({"country": "ROU"}, 0.025, 0.27),
        ({"country": "RO", "currency": "RON"}, 0, 0),
        ({"country": "MX", "currency": "MXN"}, 0.014, 0.21),
        ({"issuer": "Republic of Turkey"}, 0.025, 0.27),
        ({"country": "US", "currency": "USD", "rating": "AA+"}, 0, 0),
        ({"country": "US", "rating": "BBB", "class": "Supranational"}, 0, 0),
    ],
)
def test_a_government_stands_by_its_country_and_currency(review, terms, spread, factor):
    found = charges(holding(review, STATE | {"name": "Other", "value": 2e6, "rating": "BBB", "duration": 4} | terms))
    assert (found["spread"], found["concentration"]) == approx((2e6 * 4 * spread, factor * (2e6 - 0.015 * 1e7)))


def test_currencies_pegged_to_the_euro_and_dollars_that_differ(review):
    danish, american = (SHARE | {"currency": code} for code in ("DKK", "USD"))
    assert charges(holding(review, danish, american))["currency"] == approx(390 + 25_000)
    assert charges(holding(review, SHARE | {"currency": "EUR"}, **{"unit": "kDKK", "solvency.euro": 1}))[
        "currency"
    ] == approx(390)
    canadian = holding(review, american, SHARE | {"currency": "$"}, **{"unit": "C$", "solvency.euro": 1.5})
    assert charges(canadian)["currency"] == approx(25_000)


@pytest.mark.parametrize("floating", [{"coupon": "FRN"}, {"coupon": "3M Euribor + 0.5"}, {"duration": 0.25}])
def test_a_floating_rate_has_the_spread_risk_of_its_term(review, floating):
    (bond,) = holding(review, BOND | floating).position.balance.holdings[1:]
    annuity = (1 - 1.02**-5) / 0.02  # the modified duration of a bond at par
    assert (bond.duration, bond.spread_duration) == approx((0.25, annuity))
    assert bond.yielding_more(0.0001, is_spread=True).value == approx(2e6 * (1 - 0.0001 * annuity), rel=1e-6)


def test_classes_in_words_and_codes(review):
    labels = {
        "DE11": GOVERNMENT, "FR21": CORPORATE, "DK26": COVERED, "NL31": LISTED, "XL31": OTHER_EQUITY, "XT72": CASH,
        "XT74": CORPORATE, "XT91": PROPERTY, "Term deposits": CORPORATE, "Bond ETF": OTHER_EQUITY, "Deposit": CASH,
    }  # fmt: skip
    rows = [SHARE | {"name": f"N{n}", "class": label, "value": 1e5 + n} for n, label in enumerate(labels)]
    held = holding(review, *rows, BOND | {"class": "Deposit"}).position.balance.holdings[1:]
    assert [own.kind for own in held] == [*labels.values(), CORPORATE]


def test_placeholders_and_years_of_two_digits(review):
    rows = [BOND | {"issuer": "-", "rating": "0"}, BOND | {"name": "Port", "issuer": "N/A", "maturity": "20-Apr-71"}]
    first, second = holding(review, *rows).position.balance.holdings[1:]
    assert (first.issuer, first.step, second.issuer, round(second.times[-1])) == ("Mill", None, "Port", 46)


def test_shares_with_coupons_and_maturities_are_refused(review):
    with pytest.raises(cedent.InputError, match="row 3: the class is one of shares"):
        assert holding(review, BOND | {"class": "Shares"}).position


def test_a_statement_as_it_is_printed_gives_the_plain_list(review, folder):
    (folder / "statement.csv").write_text(
        "Statement at 31 December 2024\n\nAccount: 1001\nname,class,value,rating\nGovernment bonds,,,\nHome,,8000,AA\n"
        "Total Government bonds,Government bond,8000,\nEquities,Equity,500,\nTotal SA,Equity,300,\nSeller,Equity,200,\n"
        "Total account 1001,,8500,\n\nAccount:,,2002,\nname,class,value,rating\nSeller,Equity,100,\nBank,Cash,700,A\n"
        "Other bank,Cash,-50,A\nSubtotal,Cash,650,\nGrand total,,9250,\n"
    )
    keys = {"file": "statement.csv", "scale": 1000, "total": 9.25e6, "currency": None, "coupon": None, "maturity": None}
    mine = review.changed({"assets.list": keys})
    held = [(own.name, own.kind, own.value) for own in mine.position.balance.holdings]
    shares = [(name, LISTED, value) for name, value in (("Total SA", 3e5), ("Seller", 2e5), ("Seller", 1e5))]
    assert held == [("Home", GOVERNMENT, 8e6), *shares, ("Bank", CASH, 6.5e5)]
    assert not any("one table" in text for text in mine.warnings)


@pytest.mark.parametrize("name, kind", [("Bank", "Cash"), ("Total Return", "Fund")])
def test_a_holding_that_equals_others_of_another_class_is_no_subtotal(review, name, kind):
    shares = [SHARE | {"name": "Maker", "value": 3e5}, SHARE | {"name": "Seller", "value": 2e5}]
    held = holding(review, *shares, {"name": name, "class": kind, "value": 5e5}).position.balance.holdings[1:]
    assert [(own.name, own.value) for own in held] == [("Maker", 3e5), ("Seller", 2e5), (name, 5e5)]


def test_a_fund_is_looked_through_by_its_mix_or_its_list(review):
    fund = {"name": "Blend", "class": "Fund", "value": 2e6}
    mix = {"corporate bonds": "75%", "equity": "25%", "duration": 4, "rating": "A"}
    found = charges(holding(review, fund, **{"assets.funds": {"blend": mix}}))
    assert [found[risk] for risk in ("equity", "spread", "concentration")] == approx([0.39 * 5e5, 0.056 * 1.5e6, 0])
    own = pd.DataFrame([BOND | {"value": 95}, SHARE | {"value": 5}])
    through = holding(review, fund, **{"assets.funds": {"Blend": {"file": own}}})
    direct = holding(review, BOND | {"value": 1.9e6}, SHARE)
    assert through.headlines == approx(direct.headlines)
    with pytest.raises(cedent.InputError, match="no such holding. Did you mean 'Blend'"):
        assert holding(review, fund, **{"assets.funds": {"Blent": mix}}).position


def test_page_one_names_what_is_left_out_and_what_ignorance_costs(review):
    rows = {"name": "Blend", "class": "Fund", "value": 1e6}, BOND | {"rating": "NR"}
    mine = holding(review, *rows, **{"capital": 1e7, "appetite.scr_ratio": 1.2, "solvency.natural": {"flood": 0}})
    said = run_cells(mine.parameters.source, mine.changes | {"study": "solvency"}).findings
    assert "120%, before what is left out" in said and "windstorm, earthquake, hail, subsidence" in said
    assert "funds that are not looked through: Blend. They add" in said and "bonds with no rating: Mill" in said


def test_scale_is_refused_where_no_amount_is_read(review):
    curve = pd.DataFrame({"years": [1, 2], "rate": [0.02, 0.03]})
    with pytest.raises(cedent.InputError, match="scale: has no effect"):
        assert review.changed({"risk_free_rate": {"file": curve, "scale": 1000}}).position
