"""Programmes of treaties, and the advice that rests on them."""

import numpy as np
import pytest

from cedent import inputs
from cedent.errors import InputError
from cedent.loss import Aggregate, ExcessOfLoss, Layer, QuotaShare, StopLoss, Surplus
from cedent.loss.programmes import Programme, Quote, Years, simulate_years
from cedent.loss.programmes.years import cede
from cedent.studies import reinsurance as study
from cedent.studies.reinsurance.quotes import compare_programmes
from conftest import ROOT, SHARED, needs_shared, run_cells, write_params

MODEL = {
    "study": "reinsurance",
    "frequency": {"family": "poisson", "mean": 12},
    "severity": {"family": "lognormal", "params": {"mu": 0, "sigma": 1.3}},
    "premium": 36,
    "reinsurer_loading": 0.4,
    "risk_capital": 30,
    "simulations": 1000,
}
MIXED = Programme(
    "mixed",
    [
        Quote(QuotaShare(0.8), commission=0.3),
        Quote(Layer(4, 6, aggregate_deductible=2, reinstatements=1), premium=2),
        Quote(Layer(10, 60, reinstatements=1, reinstatement_rate=0.5), rate=0.05),
        Quote(StopLoss(40, 20), rate_on_line=0.02),
    ],
)


def buyer_in(folder, scale=1, **options):
    severity = {"family": "lognormal", "params": {"mu": np.log(scale).item(), "sigma": 1.3}}
    line = inputs.line(inputs.load(write_params(folder, **MODEL | {"severity": severity})))
    return study.Buyer(study.Book(line, 36 * scale, 0.4), 0.01, 30 * scale, **options)


def figures(buyer, *quotes):
    return buyer.judged(buyer.outcomes([Programme("one", quotes)])[0])


def test_net_and_ceded_make_up_the_gross_in_every_year(tmp_path):
    years = simulate_years(buyer_in(tmp_path).book.line, 4, np.random.default_rng(1), 2**9)
    ceded = cede(years, MIXED)
    assert ceded.net + ceded.recoveries.sum(axis=0) == pytest.approx(ceded.gross)
    assert ceded.net.min() >= 0 and ceded.recoveries.min() >= 0 and years.weights.sum() == pytest.approx(1)
    assert ceded.recoveries[1].max() == pytest.approx(12) and ceded.recoveries[3].max() == pytest.approx(20)


def test_one_year_by_hand():
    claims, insured = np.array([10.0, 40, 6]), np.array([100.0, 50, 10])
    year = Years(np.ones(1), np.zeros(3, int), claims, np.zeros((1, 0)), np.zeros(0), insured)
    treaties = [Surplus(20, 2), Layer(5, 5, aggregate_deductible=3), Layer(10, 4), QuotaShare(0.5), StopLoss(8, 1)]
    ceded = cede(year, Programme("all", [Quote(treaty) for treaty in treaties]))
    # The surplus takes 40%, 60% and nothing, which leaves 6, 16 and 6.
    assert ceded.recoveries[:, 0] == pytest.approx([28, 1 + 5 + 1 - 3, 4, 10, 1]) and ceded.net == pytest.approx([9])


@pytest.mark.parametrize("exactly, tolerance", [(True, 1e-4), (False, 5e-3)])
def test_one_unlimited_layer_is_the_engines_answer(tmp_path, exactly, tolerance):
    buyer = buyer_in(tmp_path, exactly=exactly)
    line = buyer.book.line
    net = Aggregate([(line.frequency, ExcessOfLoss(8).net(line.severity))])
    row = figures(buyer, Quote(Layer(8), premium=5))
    assert row["var"] + 31 == pytest.approx(net.quantile(0.99), rel=tolerance)
    assert row["tvar"] + 31 == pytest.approx(net.tvar(0.99), rel=tolerance)
    assert row["expected_recovery"] == pytest.approx(line.mean - net.mean, rel=tolerance)


@pytest.mark.parametrize("exactly", [True, False])
def test_splitting_a_layer_with_free_reinstatements_changes_nothing(tmp_path, exactly):
    buyer = buyer_in(tmp_path, exactly=exactly)
    halves = figures(buyer, Quote(Layer(15, 40)), Quote(Layer(5, 10)))
    assert halves == pytest.approx(figures(buyer, Quote(Layer(5, 50))), rel=1e-3)


def test_a_programme_against_plain_simulation(tmp_path):
    rng, years = np.random.default_rng(7), 400_000
    year = np.repeat(np.arange(years), rng.poisson(12, years))
    kept = 0.8 * rng.lognormal(0, 1.3, len(year))
    first = np.clip(np.bincount(year, np.clip(kept - 4, 0, 6), years) - 2, 0, 12)
    second = np.minimum(np.bincount(year, np.clip(kept - 10, 0, 60), years), 120)
    net = np.bincount(year, kept, years) - first - second
    net -= np.clip(net - 40, 0, 20)
    price = 0.2 * 48 * 0.7 + 2 * (1 + np.minimum(first / 6, 1)) + 2.4 * (1 + 0.5 * np.minimum(second / 60, 1)) + 0.4
    loss = net + price - 36
    buyer = buyer_in(tmp_path)
    row, errors = figures(buyer, *MIXED.quotes), buyer.errors(buyer.outcomes([MIXED])[0])
    reference_error = np.quantile(loss.reshape(16, -1), 0.99, axis=1).std() / 4
    assert row["reinsurance_premium"] == pytest.approx(price.mean(), rel=1e-3)
    assert row["expected_result"] == pytest.approx(-loss.mean(), abs=4 * loss.std() / years**0.5)
    assert row["var"] == pytest.approx(np.quantile(loss, 0.99), abs=3 * np.hypot(errors["var_se"], reference_error))


def test_a_change_of_unit_changes_no_advice(tmp_path):
    one, thousand = (study.advise(buyer_in(tmp_path, scale)).table.iloc[1] for scale in (1, 1000))
    assert thousand.treaty == one.treaty and thousand.ruin_probability == pytest.approx(one.ruin_probability, rel=1e-3)
    for column in ("retention", "limit", "most_worth_paying"):
        assert thousand[column] == pytest.approx(1000 * one[column], rel=1e-3)


def test_at_its_break_even_price_a_programme_stops_being_the_best(tmp_path):
    def best(price):
        quotes = [Programme("a", [Quote(Layer(8, 200), price)]), Programme("b", [Quote(Layer(6, 200), 10)])]
        return compare_programmes(buyer_in(tmp_path), quotes)

    price = best(5).treaties.break_even_price[0]
    assert best(0.99 * price).ranking[0] == 1 and best(1.01 * price).ranking[0] == 2


def test_an_overlap_is_refused_and_a_gap_is_named(tmp_path):
    def quoted(second):
        layers = [{"type": "xl", "retention": 5, "limit": 10}, {"type": "xl", "retention": second, "limit": 200}]
        return inputs.load(write_params(tmp_path, **MODEL, programmes=[{"name": "Tower", "treaties": layers}]))

    with pytest.raises(InputError, match=r"p\.yml.*Tower.*overlaps"):
        inputs.programmes(quoted(12))
    inputs.programmes(p := quoted(20))
    assert "15" in p.source.warnings[0] and "20" in p.source.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "prices, lead", [((8, 12), "Sign the quote 'A'."), ((8, 8), "It is a tie"), ((40, 50), "Sign none of the quotes")]
)
def test_page_1_names_the_quote_to_sign(tmp_path, prices, lead):
    quotes = [
        {"name": name, "treaties": [{"type": "xl", "retention": 8, "limit": 300, "premium": price}]}
        for name, price in zip("AB", prices, strict=True)
    ]
    report = run_cells(write_params(tmp_path, **MODEL, programmes=quotes))
    assert report.findings.startswith(lead)
    assert [row["programme"] for row in report.tables["programmes"]] == ["none", "A", "B"]


@pytest.mark.parametrize("capital", [12, 20, 30, 45])
@pytest.mark.parametrize("stop_loss_loading", [None, 0.4])
@pytest.mark.slow
def test_advice_is_finite_and_safe_and_a_stop_loss_only_if_priced(tmp_path, capital, stop_loss_loading):
    line = buyer_in(tmp_path).book.line
    advice = study.advise(study.Buyer(study.Book(line, 36, 0.4, stop_loss_loading), 0.01, capital))
    bare, advised = advice.table.iloc[0], advice.table.iloc[1]
    assert advised.ruin_probability <= 0.01 < bare.ruin_probability
    assert advised.near_ruin_probability < bare.near_ruin_probability
    assert advised.treaty == "quota_share" or np.isfinite(advised.limit)
    assert stop_loss_loading or advised.treaty != "stop_loss"


@needs_shared
@pytest.mark.slow
def test_on_real_claims_page_1_asks_for_cover_that_is_sold(tmp_path):
    path = next((SHARED / "data/public/outcomes").glob("years_*.csv"))
    claims = {"file": path, "amount": "amount", "year": "year"}
    values = {"study": "reinsurance", "claims": claims, "reinsurer_loading": 0.3, "resamples": 0, "simulations": 1000}
    mean = inputs.line(inputs.load(write_params(tmp_path, **values, premium=1, risk_capital=1))).mean
    report = run_cells(write_params(tmp_path, **values, premium=1.2 * mean, risk_capital=0.3 * mean))
    assert report.findings.startswith("Ask the market for") and "stop loss" not in report.document.findings[0]


def test_round_terms_cost_little_more_than_the_theoretical_optimum():
    run = run_cells(ROOT / "params/examples/reinsurance_portfolio.yml", {"resamples": 0, "claims.projected": False})
    best = max(row["expected_result"] for row in run.tables["decision"])
    assert run.tables["advice"][1]["expected_result"] > 0.95 * best
