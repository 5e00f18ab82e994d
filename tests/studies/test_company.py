"""One company: dependence, reserves, liabilities and cover in the ALM study."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cedent import inputs
from cedent.errors import InputError
from cedent.studies import alm
from cedent.studies.alm.capital import needed
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.alm.sources import Dependence, equal_correlations
from conftest import ROOT, TRIANGLE, cedent, results, run_cells, write_params


def line(name, claims, shape, scale, **more):
    size = {"family": "gamma", "params": {"shape": shape, "scale": scale}}
    return {"name": name, "frequency": {"family": "poisson", "mean": claims}, "severity": size, **more}


LINES = [line("motor", 200, 2, 0.1), line("fire", 10, 0.5, 6)]


def company(folder, volatility=0.06, **changes):
    (folder / "fund.csv").write_text(f"asset,value,mean,sd\nFund,100,0.03,{volatility}\n")
    (folder / "fund_correlations.csv").write_text("asset,Fund\nFund,1\n")
    assets = {"file": "fund.csv", "correlations": "fund_correlations.csv", "periods_per_year": 1, "observations": 30}
    values = {"study": "alm", "premium": 100, "expenses": 20, "capital": 80, "assets": assets, "lines": LINES}
    return write_params(folder, **values | changes)


def insurer(folder, **changes):
    return inputs.insurer(inputs.load(company(folder, **changes)))


def matrix(folder, names, rows):
    lines = [",".join(map(str, [name, *row])) for name, row in zip(["name", *names], [names, *rows], strict=True)]
    (folder / "c.csv").write_text("\n".join(lines))
    return {"correlations": "c.csv"}


def test_zero_correlations_give_the_figures_of_independence(tmp_path):
    plain = insurer(tmp_path, run_off={"sd": 8}, correlation=0)
    assert needed(insurer(tmp_path, run_off={"sd": 8}, dependence={"correlations": 0})) == needed(plain)
    joined = insurer(tmp_path, run_off={"sd": 8}, dependence={"correlations": 1e-6})
    assert plain.has_exact_claims and not joined.has_exact_claims
    assert needed(joined) == pytest.approx(needed(plain), rel=0.01)


@pytest.mark.parametrize("copula", ["normal", "t"])
def test_a_correlation_of_1_adds_the_quantiles(tmp_path, copula):
    together = matrix(tmp_path, ["motor", "fire", "run_off", "investments"], np.ones((4, 4))) | {"copula": copula}
    joined = insurer(tmp_path, run_off={"sd": 8}, dependence=together)
    claims = sum(each.line.next_year().quantile(0.995) for each in joined.lines)
    investments = -np.quantile(joined.unit_returns @ joined.portfolio.values, 0.005)
    assert needed(joined) == pytest.approx(claims + 8 * stats.norm.ppf(0.995) + investments - 80, rel=0.003)
    assert alm.capital(joined).set_index("risk").alone["diversification"] == pytest.approx(0, abs=0.3)


def test_normal_sources_match_the_closed_form(tmp_path):
    lines = [line("a", 1e6, 100, 0.01), line("b", 4e6, 100, 0.01)]
    correlations = np.array([[1, 0.5, 0.3], [0.5, 1, -0.2], [0.3, -0.2, 1]])
    dependence = matrix(tmp_path, ["a", "b", "run_off"], correlations)
    joined = insurer(tmp_path, volatility=1e-6, lines=lines, premium=5e6, run_off={"sd": 1500}, dependence=dependence)
    sds = np.array([1.01e6**0.5, 4.04e6**0.5, 1500])
    exact = stats.norm.ppf(0.995) * (sds @ correlations @ sds) ** 0.5
    assert needed(joined) + joined.mean == pytest.approx(exact, rel=0.005)


def test_contributions_sum_to_the_shortfall_and_students_copula_needs_more(tmp_path):
    normal, student = (insurer(tmp_path, dependence={"correlations": 0.3, "copula": c}) for c in ("normal", "t"))
    parts = alm.contributions(student).set_index("source").tvar
    results_at_points = student.income - student.expected_claims + student.gains
    worst = np.sort(results_at_points)[: len(results_at_points) // 200]
    assert parts.drop("total").sum() == pytest.approx(student.mean - worst.mean(), rel=0.005)
    assert needed(student) > needed(normal) > needed(insurer(tmp_path, correlation=0))


def test_an_impossible_matrix_names_the_clash_and_the_nearest_valid_one(tmp_path):
    clash = matrix(tmp_path, ["motor", "fire", "investments"], [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    with pytest.raises(InputError, match=r"(?s)c\.csv.*motor.*nearest.*0\.5"):
        insurer(tmp_path, dependence=clash)


def test_present_value_and_duration_of_two_payments():
    reserve = Reserve("r", np.zeros(2), np.array([1.0, 3.0]), np.array([100.0, 50.0]), np.full(2, 0.04))
    values = reserve.present_value(np.array([0, 0.01]))
    assert values == pytest.approx([100 / 1.04 + 50 / 1.04**3, 100 / 1.05 + 50 / 1.05**3])


@pytest.mark.parametrize("before, charged", [(True, 7), (False, 0)])
def test_cover_is_charged_once(tmp_path, before, charged):
    layer = [{"type": "xl", "retention": 5, "premium": 7}]
    lines = [LINES[0], LINES[1] | {"programme": layer}]
    covered = insurer(tmp_path, lines=lines, premium_before_cover=before)
    plain = insurer(tmp_path, lines=[LINES[0], LINES[1] | {"retention": 5}])
    assert covered.mean == pytest.approx(plain.mean - charged, abs=1e-3)
    assert needed(covered) == pytest.approx(needed(plain) + charged, abs=0.2)


def test_a_loop_and_a_second_unit_are_refused(tmp_path):
    with pytest.raises(InputError, match="loop"):
        insurer(tmp_path, run_off={"reserving": ["p.yml"]})
    (tmp_path / "t.csv").write_text(TRIANGLE)
    write_params(tmp_path, "r", study="reserving", unit="SEK", triangle={"file": "t.csv"})
    with pytest.raises(InputError, match="r.yml is 'SEK', and here it is 'EUR'"):
        insurer(tmp_path, unit="EUR", run_off={"reserving": ["r.yml"]})


@pytest.mark.slow
def test_a_named_file_and_its_data_go_into_the_record(tmp_path):
    (tmp_path / "motor").mkdir()
    (tmp_path / "motor/t.csv").write_text(TRIANGLE)
    write_params(tmp_path / "motor", "r", study="reserving", triangle={"file": "t.csv"})
    run = ("run", company(tmp_path, run_off={"reserving": ["motor/r.yml"]}), "--format", "json", "--skip-unchanged")
    cedent(*run, cwd=tmp_path)
    assert {"motor/r.yml", "motor/t.csv"} <= set(results(tmp_path / "reports/p")["inputs"])
    (tmp_path / "motor/t.csv").write_text(TRIANGLE.replace("125", "135"))
    assert "done" in cedent(*run, cwd=tmp_path).stdout
    shutil.rmtree(tmp_path / "motor")
    assert "come out again" in cedent("verify", tmp_path / "reports/p").stdout


@pytest.mark.slow
def test_the_example_companys_figures_agree_between_its_reports():
    reserving, reinsurance, whole = (
        run_cells(ROOT / f"tests/three_files/company_{study}.yml", quick).tables
        for study, quick in (("reserving", {}), ("reinsurance", {"resamples": 0}), ("alm", {}))
    )
    alone = {row["risk"]: row["alone"] for row in whole["capital"]}
    owed = [row["best_estimate"] for row in whole["liabilities"] if row["kind"] == "reserve"]
    assert owed == pytest.approx([row["net_reserve"] for row in reserving["segments"][:-1]])
    net_margin = reserving["margins"][-1]["net_value"] - sum(owed)
    assert 0.5 * net_margin < alone["reserves"] < 1.3 * net_margin
    bare, advised = reinsurance["advice"]
    net_of_cover = 1_650_000 - advised["expected_result"] - advised["reinsurance_premium"]
    reinstatements = advised["reinsurance_premium"] - sum(
        row["premium"] for row in reinsurance["programme_treaties"] if row["programme"] == advised["treaty"]
    )
    assert advised["treaty"] != bare["treaty"]
    assert whole["claims"][1]["mean"] == pytest.approx(net_of_cover + reinstatements)


@pytest.mark.parametrize("correlation", [0, 0.25, 1])
def test_the_copulas_factors_give_its_correlations_and_ignore_rounding(correlation):
    matrix, sizes = equal_correlations(4, correlation), np.array([3.0, 3, 3, 1, 0, 2])
    loadings = Dependence(matrix).loadings(sizes)
    assert loadings @ loadings.T == pytest.approx(matrix, abs=1e-12)
    noise = 1e-15 * np.random.default_rng(0).normal(size=matrix.shape)
    assert Dependence(matrix + noise + noise.T).loadings(sizes) == pytest.approx(loadings, abs=1e-10)


def owing(folder, bond_value, **changes):
    """A company with a reserve of 1,000 due in 5 years, and a bond that moves with rates alone."""
    base = insurer(folder, volatility=0.05, lines=[line("a", 1, 1, 1e-3)], dependence={"correlations": 0})
    portfolio = replace(base.portfolio, values=np.array([bond_value]), durations=np.array([5.0]))
    reserve = Reserve("r", np.zeros(2), np.array([5.0]), np.array([1000.0]), np.zeros(1))
    return replace(base, portfolio=portfolio, reserves=[reserve], **changes)


def test_matched_bonds_offset_the_rate_risk_of_reserves(tmp_path):
    unhedged, matched = (owing(tmp_path, value, rate_sd=0.01) for value in (1e-3, 1000 / np.exp(0.03)))
    assert unhedged.sd == pytest.approx(50, rel=0.02) and matched.sd < 1


def test_a_rise_in_rates_lightens_reserves_and_costs_on_bonds(tmp_path):
    own = owing(tmp_path, 200)
    table = alm.liabilities(own.reserves, own.portfolio, 0.01).set_index("item")
    assert table.rates_up[["r", "Fund"]].tolist() == pytest.approx([1000 - 1000 / 1.01**5, 200 * np.expm1(-0.05)])
    assert table.rates_down[["r", "Fund"]].tolist() == pytest.approx([1000 - 1000 / 0.99**5, 200 * np.expm1(0.05)])
    assert table.duration["total"] == pytest.approx((200 * 5 - 1000 * 5) / 1000)


@pytest.mark.parametrize("correlation", [0, 0.5])
def test_the_reserves_are_joined_by_their_correlation(tmp_path, correlation):
    (tmp_path / "t.csv").write_text(TRIANGLE)
    write_params(tmp_path, "r", study="reserving", triangle="t.csv", decision="bootstrap", simulations=4000)
    own = insurer(tmp_path, run_off={"reserving": "r.yml", "sd": 5, "correlation": correlation})
    assert np.corrcoef(list(own.points.reserves.values()))[0, 1] == pytest.approx(correlation, abs=0.01)
