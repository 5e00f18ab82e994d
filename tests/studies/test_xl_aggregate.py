"""The XL study against simulation and hand calculation."""

import numpy as np
import pytest

from cedent import InputError, inputs
from cedent.loss import Binomial, Empirical, Layer, Line, NegativeBinomial, Poisson, parametric
from cedent.studies import xl_aggregate as study
from conftest import ROOT, run_cells

SIZE = parametric("lognormal", 1, mu=0, sigma=0.9)


def years_of(frequency, years=400_000):
    rng = np.random.default_rng(0)
    year = np.repeat(np.arange(years), frequency.draw(rng, years))
    claims = 1 + rng.lognormal(0, 0.9, len(year))
    return lambda part: np.bincount(year, part(claims), years)


@pytest.mark.parametrize("frequency", [Poisson(6), NegativeBinomial(6, 2), Binomial(6, 9), Poisson(0.3)])
@pytest.mark.slow
def test_both_sides_against_simulation_and_they_sum_to_gross(frequency):
    lines, total = [Line("a", frequency, SIZE)], years_of(frequency)
    for row in study.tails(lines, study.equivalents(lines, [1, 2.2, 5]), 0.99).itertuples():
        reinsurer = np.maximum(total(lambda x, at=row.lower: np.maximum(x - at, 0)) - row.aggregate_deductible, 0)
        cedent = total(lambda x: x) - reinsurer
        assert row.cedent_mean + row.ceded_mean == pytest.approx(lines[0].mean)
        assert abs(reinsurer.mean() - row.ceded_mean) < 4 * row.reinsurer_sd_aggregate / 400_000**0.5
        assert (cedent.mean(), cedent.std()) == pytest.approx((row.cedent_mean, row.cedent_sd_aggregate), rel=0.008)
        assert reinsurer.std() == pytest.approx(row.reinsurer_sd_aggregate, rel=0.05)
        assert np.quantile(cedent, 0.99) == pytest.approx(row.cedent_quantile_aggregate, rel=0.01)
        assert np.sort(cedent)[-4000:].mean() == pytest.approx(row.cedent_tvar_aggregate, rel=0.01)
        assert np.sort(reinsurer)[-4000:].mean() == pytest.approx(row.reinsurer_tvar_aggregate, rel=0.04)


def test_with_one_claim_a_year_the_two_contracts_are_the_same():
    row = study.equivalents([Line("a", Binomial(1, 1), SIZE)], [2, 5]).iloc[0]
    assert (row.aggregate_deductible, row.cedent_sd_ratio, row.reinsurer_sd_ratio) == pytest.approx((3, 1, 1), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_a_change_of_unit_changes_nothing(unit):
    plain, scaled = (
        study.equivalents([Line("a", Poisson(9), parametric("weibull", u, shape=0.8, scale=u))], [u, 3 * u])
        for u in (1, unit)
    )
    assert scaled.cedent_sd_aggregate[0] / unit == pytest.approx(plain.cedent_sd_aggregate[0], rel=1e-5)


def test_a_layer_with_reinstatements_against_simulation():
    row = study.layers(
        [Line("a", Poisson(6), SIZE)], {"x": Layer(2, 3, 1, reinstatements=2, reinstatement_rate=0.5)}
    ).iloc[0]
    paid = np.clip(years_of(Poisson(6))(lambda x: np.clip(x - 2, 0, 3)) - 1, 0, 9)
    premium = paid.mean() / (1 + 0.5 * np.minimum(paid, 6).mean() / 3)
    assert (row.ceded_mean, row.reinsurer_sd, row.pure_premium) == pytest.approx(
        (paid.mean(), paid.std(), premium), rel=0.005
    )
    assert (row.attach_probability, row.exhaust_probability) == pytest.approx(
        (np.mean(paid > 0), np.mean(paid == 9)), abs=0.002
    )


def test_one_total_loss_exhausts_a_layer_without_reinstatements():
    row = study.layers([Line("a", Poisson(0.5), Empirical([10]))], {"x": Layer(2, 3, reinstatements=0)}).iloc[0]
    assert (row.exhaust_probability, row.pure_premium) == pytest.approx(
        (1 - np.exp(-0.5), 3 * (1 - np.exp(-0.5))), rel=1e-6
    )


def test_burning_cost_of_the_thesis_worked_example():
    overrides = {
        "lines.property": {
            "index": None,
            "severity": {"threshold": 1e6},
            "claims": {"file": "../../data/published/toy_claims.csv", "date": None, "year": "year"},
        },
        "retentions": [1e6, 1.5e6],
    }
    p = inputs.load(ROOT / "params/examples/xl_aggregate_claims.yml", overrides)
    row = study.burning_cost(inputs.lines(p), p.retentions).iloc[0]
    assert (row.ceded_mean, row.aggregate_deductible) == pytest.approx((2.7e6, 1e6))


def test_a_tail_with_no_variance_is_said_and_compared_by_quantile():
    run = run_cells(
        ROOT / "params/xl_aggregate.yml",
        {
            "retentions": [1e6, 1.5e6],
            "lines.personal": None,
            "lines.commercial": None,
            "lines.motor hull.severity.params.shape": 1.6,
        },
    )
    row = run.tables["equivalents"][0]
    assert row["reinsurer_sd_xl"] is None and row["reinsurer_sd_aggregate"] is None and row["premium_xl"] is None
    assert (
        row["reinsurer_tvar_aggregate"] > row["reinsurer_quantile_aggregate"] > 0
        and "no finite variance" in run.warnings
    )


def test_a_retention_below_the_threshold_is_refused():
    with pytest.raises(InputError, match="500,000 is below the threshold 1,000,000 of line 'personal'"):
        inputs.load(ROOT / "params/xl_aggregate.yml", {"retentions": [5e5, 2e6], "decision": None})
