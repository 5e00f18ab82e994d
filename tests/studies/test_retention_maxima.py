"""The retention-maxima study against the Poisson distribution, gamma sums and itself."""

import numpy as np
import pytest
from scipy import stats

from cedent import InputError, inputs
from cedent.loss import Empirical, Line, Poisson, aggregate, parametric
from cedent.studies import retention_maxima as study
from cedent.studies.retention_maxima.esscher import esscher, esscher_series
from cedent.studies.retention_maxima.matching import matched, possible_moments
from conftest import ROOT, write_params


@pytest.fixture(scope="module")
def fire():
    p = inputs.load(ROOT / "params/examples/retention_maxima_claims.yml")
    return study.Retained(inputs.line(p), [50_000, 500_000])


def moments_of(claim):
    return np.array([claim.moment(k) for k in (1, 2, 3, 4)])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("count", [200, 1e4, 1e8])
def test_esscher_meets_the_exact_answer_at_any_count_and_unit(unit, count):
    claim = Empirical(unit * parametric("gamma", shape=2, scale=1).isf((np.arange(4000) + 0.5) / 4000))
    mean, m = count * claim.mean, moments_of(claim)
    z = stats.norm.isf(0.001)
    exact = (
        aggregate(Poisson(count), claim, accuracy=1e-6).quantile(0.999) - mean
        if count < 1e6
        else z * (count * m[1]) ** 0.5 + m[2] / m[1] * (z * z - 1) / 6
    )
    with np.errstate(over="raise", invalid="raise"):
        assert (esscher(claim, count, 0.001), esscher_series(m, count, 0.001)) == pytest.approx(
            (exact, exact), rel=1e-3
        )


def test_total_losses_give_the_poisson_quantile():
    line = Line("", Poisson(1), Empirical([1]), claims=np.array([900.0, 500]), sums_insured=np.array([900.0, 500]))
    table = study.capital(study.Retained(line, [100]), [3, 400], [0.01], loading=0.1).query("method == 'exact'")
    assert table.capital.tolist() == pytest.approx(100 * (stats.poisson.ppf(0.99, [3, 400]) - 1.1 * np.array([3, 400])))


def test_approximations_out_of_range_are_flagged(fire):
    table = study.capital(fire, [0.5, 5000], [0.01]).query("method == 'esscher_series' and retention == 500000")
    assert table.reliable.tolist() == [False, True]


def test_a_companys_retention_uses_up_its_capital(fire):
    row = study.companies(fire, [("a", 6e5, 90)], [0.01], rate_cv=0.2).iloc[0]
    again = study.capital(study.Retained(fire.line, [row.retention]), [90], [0.01])
    assert again.query("method == 'exact'").capital.item() == pytest.approx(6e5, rel=3e-4)
    assert row.fluctuating_retention < row.retention


def test_lundberg_solves_its_equation_and_needs_a_loading(fire):
    row, claim = study.lundberg(fire, [0.01], 0.1).iloc[0], fire.claims[50_000]
    assert claim.weights @ np.exp(row.adjustment_coefficient * claim.values) == pytest.approx(
        1 + 1.1 * claim.mean * row.adjustment_coefficient
    )
    assert (
        row.cubic_capital == pytest.approx(row.capital, rel=1e-3)
        and study.lundberg(fire, [0.01], 0).capital.isna().all()
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_the_matched_claim_has_the_moments_it_was_given(seed):
    rng = np.random.default_rng(seed)
    moments = moments_of(Empirical(70 * rng.beta(rng.uniform(0.05, 2), rng.uniform(0.3, 30), [2, 5, 2000][seed % 3])))
    claim = matched(70, moments)
    assert (
        possible_moments(70, moments) and claim.largest <= 70 and moments_of(claim) == pytest.approx(moments, rel=2e-3)
    )


@pytest.mark.parametrize("row", ["10,5,20,150,1300", "10,5,60,700,8000", "10,5,30,100,2000", "10,12,150,2000,30000"])
def test_impossible_moments_are_refused(tmp_path, row):
    (tmp_path / "m.csv").write_text(f"retention,m1,m2,m3,m4\n{row}\n")
    with pytest.raises(InputError, match="m.csv: row 2.*no claim between 0 and"):
        inputs.moments(inputs.load(write_params(tmp_path, study="retention_maxima", moments="m.csv")))


def test_sums_insured_must_be_positive_and_a_larger_claim_is_kept(tmp_path):
    params = write_params(
        tmp_path, study="retention_maxima", retentions=5, claims={"file": "c.csv", "amount": "x", "sum_insured": "s"}
    )
    (tmp_path / "c.csv").write_text("x,s\n5,\n5,0\n")
    with pytest.raises(InputError, match="(?s)row 2, column 's'.*row 3, column 's'"):
        inputs.line(inputs.load(params))
    (tmp_path / "c.csv").write_text("x,s\n5,4\n5,9\n")
    p = inputs.load(params)
    assert len(inputs.line(p).claims) == 2 and "1 claim above the sum insured was kept" in p.source.warnings[0]
    with pytest.raises(InputError, match="between 0 and 0.5"):
        inputs.load(params, {"ruin_probability": 0.5})
