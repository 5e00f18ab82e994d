"""The default claims model: its closed forms, and whether its ranges cover a known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from cedent import InputError, inputs
from cedent.loss import Line, Poisson, aggregate, fit_severity, layer_costs, parametric, year_backtest
from cedent.loss.drift import forecast_counts
from cedent.loss.model import Model
from cedent.loss.numerics import gauss_nodes
from cedent.loss.spliced import fit_spliced
from cedent.loss.tail import GeneralisedPareto
from cedent.loss.terms import Terms
from conftest import ROOT, run_cells, write_params

DEFAULT = Model(uncertain_size=True, count_family="auto", uncertain_count=True)
KEYS = {"study": "reinsurance", "premium": {"loading": 0.2}, "reinsurer_loading": 0.3, "risk_capital": 50}
CLAIMS = np.random.default_rng(0).lognormal(0, 1.3, 800)


def default_line(claims, frequency):
    return Line("", frequency, claims=claims, model=DEFAULT, **DEFAULT.fit_size(claims, Terms()))


def parameters(folder, frame, columns=None, **keys):
    frame.to_csv(folder / "c.csv", index=False)
    claims = {"file": "c.csv", **(columns or {name: name for name in frame})}
    return write_params(folder, **KEYS | {"claims": claims, "resamples": 0} | keys)


def dated(seed=1, years=12, rate=120):
    rng = np.random.default_rng(seed)
    year = np.repeat(np.arange(2010, 2010 + years), rng.poisson(rate, years))
    return pd.DataFrame({"year": year, "amount": rng.pareto(2.2, len(year)) + 0.01})


@pytest.mark.parametrize("index", [0.02, 1 / 3, 0.5, 0.9])
@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_pareto_tails_limited_moments_against_scipy(index, k):
    law, x = stats.genpareto(index, scale=3), np.array([0.5, 7, 400])
    expected = [integrate.quad(lambda t: k * t ** (k - 1) * law.sf(t), 0, top, limit=200)[0] for top in x]
    assert GeneralisedPareto(index, 3).limited(x, k) == pytest.approx(expected, rel=1e-7)


def test_gauss_nodes_keep_five_moments():
    values, weights = np.linspace(0, 1, 30), np.random.default_rng(0).dirichlet(np.ones(30))
    nodes, chances = gauss_nodes(values, weights, 3)
    assert [chances @ nodes**k for k in range(6)] == pytest.approx([weights @ values**k for k in range(6)])


@pytest.mark.parametrize(
    "terms",
    [
        Terms(),
        Terms(0.5),
        Terms(0, 2, 15),
        Terms(0.2, np.resize([0, 0.3, 1], 800), np.resize([5, 30, np.inf, 9], 800)),
    ],
    ids=["plain", "threshold", "deductible and limit", "claim by claim"],
)
def test_a_spliced_claim_agrees_with_itself(terms):
    size = fit_spliced(np.minimum(CLAIMS, terms.limit), terms).severity()
    x = np.linspace(0, 40, 400_001)
    assert size.sf(0.0) == pytest.approx(1)
    for k in (1, 2):
        assert size.limited(40.0, k) == pytest.approx(np.trapezoid(k * x ** (k - 1) * size.sf(x), x), rel=2e-4)
    assert size.limited(1e60) == pytest.approx(size.mean, rel=1e-6)
    drawn = size.draw(np.random.default_rng(1), 100_000)
    assert [np.mean(drawn > at) for at in (1, 4, 12)] == pytest.approx(size.sf(np.array([1, 4, 12])), abs=0.005)
    for tail in (0.6003, 0.0503, 0.001):
        at = size.isf(tail)
        assert size.sf(at * 1.001) <= tail <= size.sf(at * 0.999)
    values, weights = size.atoms
    assert weights == pytest.approx(size.sf(values * (1 - 1e-11)) - size.sf(values * (1 + 1e-11)), abs=1e-8)


def test_below_the_splice_point_it_is_the_past_claims_in_any_unit():
    fit = fit_spliced(CLAIMS, Terms(), splice_at=5)
    assert fit.severity().limited(5.0) == pytest.approx(np.minimum(CLAIMS, 5).mean())
    assert fit_spliced(CLAIMS * 1e6, Terms()).severity().mean == pytest.approx(
        1e6 * fit_spliced(CLAIMS, Terms()).severity().mean
    )
    with pytest.raises(InputError, match="splice_at.*Lower it"):
        fit_spliced(CLAIMS, Terms(), splice_at=1e4)


def test_rounding_and_an_unstated_threshold_hardly_move_a_layer():
    claims = 10 * (1 + np.random.default_rng(3).pareto(2, 4000))
    sizes = [fit_spliced(x, Terms()).severity() for x in (claims, 10 * np.round(claims / 10))]
    costs = [size.limited(300.0) - size.limited(80.0) for size in sizes]
    assert costs == pytest.approx([100 * (1 / 80 - 1 / 300)] * 2, rel=0.25) and costs[1] == pytest.approx(costs[0], 0.1)


def test_censoring_and_truncation_claim_by_claim_recover_the_loss():
    rng = np.random.default_rng(4)
    losses, deductibles, limits = rng.pareto(2.5, 9000), rng.choice([0, 0.2, 0.5], 9000), rng.choice([1, 3, 50], 9000)
    seen = losses > deductibles
    paid, terms = np.minimum(losses - deductibles, limits)[seen], Terms(0, deductibles[seen], limits[seen])
    fit = fit_spliced(paid, terms)
    assert fit.beyond == pytest.approx((1 + fit.point) ** -2.5, rel=0.15)
    assert fit.params["tail_index"] == pytest.approx(0.4, abs=0.15)
    assert fit.severity().mean == pytest.approx(paid.mean(), rel=0.03)


def test_a_tail_with_no_mean_is_held_and_says_so_and_auto_skips_it(tmp_path):
    claims = np.random.default_rng(5).pareto(0.7, 2000)
    p = inputs.load(parameters(tmp_path, pd.DataFrame({"amount": claims}), frequency={"mean": 10}))
    assert np.isfinite(inputs.line(p).mean) and "bound that binds" in p.source.warnings[0]
    assert fit_severity(claims, "pareto").severity.mean == np.inf > fit_severity(claims).severity.mean


@pytest.mark.parametrize(("rate", "scatter", "drift"), [(8, 0, 0), (200, 0, 0), (200, 0.2, 0), (200, 0, 0.1)])
@pytest.mark.slow
def test_count_ranges_cover_a_known_truth(rate, scatter, drift):
    rng, levels = np.random.default_rng(6), []
    for _ in range(300):
        counts = rng.poisson(rate * np.exp(rng.normal(0, drift, 11).cumsum() + rng.normal(0, scatter, 11)))
        chances = forecast_counts(counts[:-1]).pmf(np.arange(counts[-1] + 1))
        levels.append(chances.sum() - rng.random() * chances[-1])
    levels = np.array(levels)
    assert 0.85 < np.mean((levels > 0.05) & (levels < 0.95)) < 0.97 and np.mean(levels > 0.99) < 0.03


def test_counts_follow_a_trend_and_the_exposure():
    growing = (1000 * 1.1 ** np.arange(10)).round()
    assert forecast_counts(growing).mean == pytest.approx(1000 * 1.1**10, rel=0.04)
    assert forecast_counts(growing, growing / 10, 500).mean == pytest.approx(5000, rel=0.01)


@pytest.mark.parametrize(
    ("truth", "observed", "expected"),
    [
        (parametric("pareto", shape=2, scale=1), 300, 40),
        (parametric("lognormal", mu=0, sigma=1), 200, 2000),
        (parametric("gamma", shape=2, scale=1), 40, 8),
    ],
    ids=["heavy tail", "more claims next year than seen", "few claims"],
)
@pytest.mark.slow
def test_yearly_ranges_cover_a_known_truth(truth, observed, expected):
    rng, real = np.random.default_rng(7), aggregate(Poisson(expected), truth, accuracy=1e-3)
    forecasts = [default_line(truth.draw(rng, observed), Poisson(expected)).next_year(3e-3) for _ in range(100)]
    low, high, top = real.cdf(np.array([total.quantile([0.05, 0.95, 0.99]) for total in forecasts])).mean(axis=0)
    assert 0.86 < high - low < 0.95 and top > 0.975


def test_ranges_narrow_to_the_truth_as_data_grow():
    truth, rng = parametric("lognormal", mu=0, sigma=1), np.random.default_rng(8)

    def width(total):
        return np.ptp(total.quantile([0.05, 0.95])) / total.mean

    widths = [width(default_line(truth.draw(rng, n), Poisson(1000)).next_year(1e-3)) for n in (100, 1000, 50_000)]
    assert widths[0] > 1.5 * widths[1] > 1.5 * widths[2]
    assert widths[2] == pytest.approx(width(aggregate(Poisson(1000), truth)), rel=0.06)


def test_a_named_family_is_taken_as_known_unless_uncertainty_is_asked_for(tmp_path):
    named = {"severity": {"family": "lognormal"}, "frequency": {"family": "poisson"}}
    frame = dated(years=4, rate=30)
    path = parameters(tmp_path, frame, **named)
    known, unsure = (inputs.line(inputs.load(path, more)) for more in ({}, {"uncertainty": True}))
    plain = aggregate(Poisson(len(frame) / 4), fit_severity(frame.amount, "lognormal").severity)
    assert known.next_year().quantile(0.99) == pytest.approx(plain.quantile(0.99))
    assert unsure.frequency.variance == pytest.approx(len(frame) / 4 * (1 + 1 / 4))
    # The predictive log claim has the fitted variance plus that of the fitted mean.
    logs = np.log(unsure.severity.draw(np.random.default_rng(0), 400_000))
    assert logs.var() == pytest.approx(known.params["sigma"] ** 2 * (1 + 2 / len(frame)), rel=0.006)
    assert unsure.next_year().quantile(0.99) > 1.03 * plain.quantile(0.99)


def test_the_default_report_shows_next_years_quantiles_and_its_record(tmp_path):
    path = parameters(tmp_path, frame := dated())
    report, line = run_cells(path), inputs.line(inputs.load(path))
    rows = [r for r in report.tables["gross_quantiles"] if (r["basis"], r["method"]) == ("fitted", "exact")]
    assert [r["value"] for r in rows] == pytest.approx(line.next_year().quantile([r["level"] for r in rows]), rel=1e-4)
    assert {"shape", "scale", "mu", "tail_index"} <= set(report.tables["lines"][0]) and report.tables["fits"]
    assert "misprices" not in report.warnings and "false trend" not in report.warnings
    assert [r["actual"] for r in report.tables["year_backtest"]] == pytest.approx(
        frame.groupby("year").amount.sum()[3:]
    )
    earlier = inputs.line(inputs.load(parameters(tmp_path, frame[frame.year < 2021])))
    assert year_backtest(line).p95.iloc[-1] == pytest.approx(earlier.next_year().quantile(0.95), rel=3e-3)


def test_a_family_that_misprices_a_layer_is_named_in_money(tmp_path):
    path = parameters(tmp_path, dated(), severity={"family": "exponential"})
    assert "misprices the layer from" in (warnings := run_cells(path).warnings) and "family: spliced" in warnings
    line = inputs.line(inputs.load(path))
    top = layer_costs(line).iloc[-1]
    assert top.burning_cost == pytest.approx(line.frequency.mean * np.maximum(line.claims - top.retention, 0).mean())


@pytest.mark.parametrize("reported_above", [0, 1])
def test_an_indexed_reporting_threshold_is_noticed_and_the_named_threshold_cures_it(tmp_path, reported_above):
    prices = pd.Series(1.05 ** np.arange(12), pd.Index(range(2010, 2022), name="year"), name="cpi")
    prices.to_csv(tmp_path / "i.csv")
    frame = dated(rate=400)
    frame["amount"] *= prices[frame.year].to_numpy()
    path = parameters(tmp_path, frame[frame.amount > reported_above], index="i.csv")
    inputs.line(p := inputs.load(path))
    if not reported_above:
        assert not p.source.warnings
        return
    cure = float(p.source.warnings[0].split()[-1].rstrip("."))
    assert cure == pytest.approx(1.05**12, rel=0.02)
    inputs.line(cured := inputs.load(path, {"severity.threshold": cure}))
    assert not cured.source.warnings


def test_the_shipped_default_example_has_no_modelling_keys():
    line = inputs.line(inputs.load(ROOT / "params/examples/reinsurance_defaults.yml"))
    assert line.model == DEFAULT
