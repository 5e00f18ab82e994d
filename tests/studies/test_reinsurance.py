"""The reinsurance study against simulation, closed forms and its own identities."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cedent import InputError
from cedent.loss import Empirical, ExcessOfLoss, Line, NegativeBinomial, Poisson, parametric
from cedent.loss.retention import largest_feasible
from cedent.studies import reinsurance as study
from conftest import ROOT, run_cells


def book(unit=1.0, **terms):
    line = Line("", NegativeBinomial(20, 30), parametric("pareto", shape=2.2, scale=12 * unit))
    return study.Book(line, 240 * unit, **{"reinsurer_loading": 0.3} | terms)


def test_each_optimum_has_its_chance_of_ruin_and_its_result_in_simulation():
    table = study.optimal(book(), [0.01], [120]).query("method == 'exact'").set_index("treaty")
    rng, years = np.random.default_rng(0), 300_000
    year = np.repeat(np.arange(years), rng.negative_binomial(30, 30 / 50, years))
    claims = 12 * rng.pareto(2.2, len(year))
    gross = np.bincount(year, claims, years)
    for treaty, row in table.iterrows():
        if treaty in ("quota_share", "stop_loss"):
            net = row.parameter * gross if treaty == "quota_share" else np.minimum(gross, row.parameter)
        else:
            net = np.nan_to_num(row.share, nan=1) * np.bincount(year, np.minimum(claims, row.parameter), years)
        assert np.mean(net > row.net_premium + 120.001) == pytest.approx(row.true_ruin_probability, abs=6e-4)
        assert row.net_premium - net.mean() == pytest.approx(row.expected_result, abs=0.6)
    assert table.expected_result.xl_quota_share >= table.expected_result[["xl", "quota_share"]].max()


@pytest.mark.parametrize("unit", [1e-6, 1e9])
@pytest.mark.slow
def test_a_change_of_unit_changes_nothing(unit):
    plain, scaled = (study.optimal(book(u), [0.01], [5 * u, 120 * u, 900 * u]) for u in (1, unit))
    assert scaled.status.tolist() == plain.status.tolist() and set(plain.status) == {
        "optimal",
        "infeasible",
        "no_cover_needed",
    }
    assert (scaled.expected_result / unit).tolist() == pytest.approx(
        plain.expected_result.tolist(), rel=1e-4, nan_ok=True
    )


def test_the_search_finds_the_largest_of_two_feasible_stretches_even_between_rungs():
    def need(retention):
        return min(10 + 40 * np.log(retention / 300) ** 2, 5 + np.log(retention / 3) ** 2)

    assert largest_feasible(need, 10.1, np.geomspace(1000, 1, 12)) == pytest.approx(300 * np.exp(0.05), rel=1e-5)


def test_at_the_break_even_margin_the_stop_loss_earns_what_the_next_best_does():
    case = study.leading_case(book(), study.optimal(book(), [0.01], [120]), 0.01, 120)
    dearer = study.optimal(book(stop_loss_loading=case.break_even_loading[0], offered=["stop_loss"]), [0.01], [120])
    assert dearer.expected_result[0] == pytest.approx(case.expected_result[1], rel=1e-4)


def test_any_treaty_can_be_evaluated():
    retention = book().best("xl", 0.01, 120).parameter
    assert study.evaluate(book(), ExcessOfLoss(retention), 0.01)["capital"] == pytest.approx(120, rel=1e-4)


def test_lundberg_for_exponential_claims_under_a_quota_share():
    light = study.Book(Line("", Poisson(10), parametric("exponential", scale=1)), 12.5, 0.3, offered=["quota_share"])
    table = study.optimal(light, [0.01], [3])
    assert study.lundberg(light, table).adjustment_coefficient[0] == pytest.approx(0.2 / table.parameter[0])


def test_the_individual_model_of_like_policies_is_binomial():
    table = study.individual_model(
        pd.DataFrame({"sum_at_risk": [500.0], "probability": [0.2], "count": [300]}), [0.5, 0.99]
    )
    assert table.individual.tolist() == (500 * stats.binom.ppf([0.5, 0.99], 300, 0.2)).tolist()
    assert table.collective.tolist() == pytest.approx(500 * stats.poisson.ppf([0.5, 0.99], 60))


def test_de_finetti_earns_the_common_shares_margin_with_less_variance():
    lines = [Line(str(size), Poisson(100), Empirical([size, 3 * size])) for size in (0.1, 4, 9)]
    table = study.de_finetti(lines, [0.1, 0.1, 0.2], 0.01, 100)
    margin = table["mean"] * table.loading
    assert table.share @ margin == pytest.approx(table.common_share[0] * margin.sum()) and table.share[0] == 1
    assert table.share[1] / table.share[2] == pytest.approx((0.1 / 4) / (0.2 / 9))
    assert lines[2].severity.limited(table.retention[2]) == pytest.approx(18 * table.share[2])


def test_no_mean_no_price():
    with pytest.raises(InputError, match="severity.limit"):
        study.premium(Line("", Poisson(1), parametric("pareto", shape=0.9, scale=1)), loading=0.1)


@pytest.mark.parametrize(("overrides", "said"), [
    ({"risk_capital": 1e7, "decision": None}, "Buy no reinsurance"),
    ({"treaties": "xl", "reinsurer_loading": 2, "risk_capital": 10, "decision": None}, "No treaty on offer is enough"),
    ({"treaties": ["xl", "quota_share"], "risk_capital": 1e5}, "above 70 million SIT a claim"),
    ({"frequency.mean": 1e6, "premium.loading": 0.01, "risk_capital": 1e7, "decision": None,
      "treaties": "stop_loss"},
     "Ask the market for a stop loss"),
])  # fmt: skip
def test_findings_follow_the_data(overrides, said):
    assert (
        said
        in run_cells(
            ROOT / "params/reinsurance.yml", overrides | {"resamples": 3, "ruin_probability": 0.01, "simulations": 100}
        ).findings
    )
