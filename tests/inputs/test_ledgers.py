"""Ledgers, segments, grains and part years."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from cedent import InputError, inputs
from cedent.studies import reserving as study
from cedent.studies.reserving.run_off import run_off
from conftest import TRIANGLE, run_cells, write_params
from samples import LEDGER, ledger, read

MONTHS = {"year": 12, "quarter": 3, "month": 1}


def by_hand(table, valuation, origin_months, step_months):
    """The long cumulative triangle, a valuation date at a time."""
    origins = table.accident.dt.to_period({12: "Y", 3: "Q", 1: "M"}[origin_months])
    cells = []
    for end in (pd.Period(valuation, "M") - step_months * back for back in range(100)):
        paid = table.paid.where(table.paid_on <= end.end_time, 0).groupby(origins).sum()
        cells += [(str(o), end.strftime("%Y%m"), x) for o, x in paid.items() if o.start_time <= end.end_time]
    return pd.DataFrame(cells, columns=["origin", "valued", "paid"])


@pytest.mark.parametrize("seed", range(6))
def test_a_ledger_and_the_triangle_made_from_it_give_the_same_report(tmp_path, seed):
    grains = [("year", "year"), ("year", "quarter"), ("quarter", "quarter"), ("year", "month"), ("quarter", "month")]
    period, step = [*grains, ("month", "month")][seed]
    valuation = pd.Period("2020-12", "M") - int(np.random.default_rng(seed).integers(12))
    table, keys = ledger(seed, 1500, years=5), {"simulations": 300, "discount": 0.03}
    read(tmp_path, table, keys, **LEDGER, period=period, development_period=step, valuation=str(valuation))
    from_ledger = run_cells(tmp_path / "p.yml").tables
    cells = by_hand(table, valuation, MONTHS[period], MONTHS[step])
    read(tmp_path, cells, keys, origin="origin", development="valued", amount="paid", cumulative=True)
    from_triangle = run_cells(tmp_path / "p.yml").tables
    for name in set(from_ledger) - {"files", "reconciliation"}:
        pd.testing.assert_frame_equal(pd.DataFrame(from_ledger[name]), pd.DataFrame(from_triangle[name]), atol=1e-5)


def test_without_a_valuation_the_last_whole_period_ends_it(tmp_path):
    table = ledger()
    triangle, p = read(tmp_path, table, **LEDGER, where={"line": "motor"})
    own = table[(table.line == "motor") & (table.paid_on <= "2022-12-31")]
    assert triangle.valuation == date(2022, 12, 31) and "valued at 2022-12-31" in p.source.warnings[0]
    assert triangle.latest.sum() == pytest.approx(own.paid.sum())
    assert read(tmp_path, table[table.paid_on <= "2022-12-28"], **LEDGER)[0].valuation == date(2022, 12, 31)
    assert read(tmp_path, table[table.paid_on <= "2022-11-15"], **LEDGER)[0].valuation == date(2021, 12, 31)
    mid_month, _ = read(tmp_path, table, **LEDGER, valuation="2022-06-15")
    assert mid_month.latest.sum() == pytest.approx(table.paid[table.paid_on <= "2022-06-15"].sum())
    assert mid_month.amounts[0, 0] == pytest.approx(table.paid[table.paid_on <= "2016-06-15"].sum())


def test_financial_years(tmp_path):
    table = ledger(start="2016-07-01")
    triangle, _ = read(tmp_path, table, **LEDGER, year_start=7)
    assert triangle.valuation == date(2023, 6, 30) and triangle.earned.min() == 1
    assert triangle.amounts[0, 0] == pytest.approx(table.paid[table.paid_on < "2017-07-01"].sum())
    for label in ("{0}/{1}", "{0}-{1}", "FY20{1}", "{0}-07-01", "20{1}-06-30"):
        cells = [
            (label.format(2016 + i, 17 + i), f"{2017 + i + j}-06-30", x)
            for (i, j), x in np.ndenumerate(triangle.amounts)
            if x == x
        ]
        frame = pd.DataFrame(cells, columns=["o", "d", "a"])
        again, _ = read(tmp_path, frame, origin="o", development="d", amount="a")
        assert again.grain == triangle.grain and again.payments == pytest.approx(triangle.payments), label


@pytest.mark.parametrize(
    ("origins", "ages", "months"),
    [
        ("AY 2020|AY 2021|AY 2022|AY 2023", "12 mths,24 mths,36 mths,48 mths", 12),
        ("UY20|UY21|UY22|UY23", "Dev 0,Dev 1,Dev 2,Dev 3", 12),
        ("2023Q1|2023-Q2|Q3 2023|4Q23", "3,6,9,12", 3),
        ("2023-03-31|2023-06-30|2023-09-30|2023-12-31", "1,2,3,4", 3),
        ("2023-09|2023-10|2023-11|2023-12", "1,2,3,4", 1),
        ("202309|202310|202311|202312", "0,1,2,3", 1),
        ("Sep-23|Oct 2023|11/2023|2023M12", "1,2,3,4", 1),
        ("2022H1|2022H2|2023H1|2023H2", "6,12,18,24", 6),
    ],
)
def test_labels_of_every_kind(tmp_path, origins, ages, months):
    rows = [f"{origin},{row[5:]}" for origin, row in zip(origins.split("|"), TRIANGLE.splitlines()[1:], strict=True)]
    triangle, _ = read(tmp_path, "\n".join([f"origin,{ages}", *rows]))
    assert (triangle.grain.origin_months, triangle.grain.step_months) == (months, months)
    assert triangle.valuation == date(2023, 12, 31) and triangle.latest.tolist() == [185, 195, 200, 125]


@pytest.mark.parametrize("header", ["202112,202212,202312", "2021-12-31,2022-12-31,2023-12-31", "Dec-21,Dec-22,Dec-23"])
def test_a_wide_triangle_by_valuation_date(tmp_path, header):
    triangle, _ = read(tmp_path, f"origin,{header}\n2021,10,15,16\n2022,,20,30\n2023,,,7\n")
    assert triangle.factors.tolist() == [1.5, 16 / 15] and triangle.ages == [12, 24, 36]


def test_yearly_origins_by_numbered_quarters(tmp_path):
    triangle, _ = read(
        tmp_path, "origin,1,2,3,4,5,6,7,8,9\n2021,1,2,3,4,5,6,7,8,9\n2022,1,2,3,4,5,,,,\n2023,1,,,,,,,,\n"
    )
    assert triangle.grain.step_months == 3 and triangle.valuation == date(2023, 3, 31)


def test_an_and_prior_row_is_paid_but_gives_no_ratios(tmp_path):
    plain, _ = read(tmp_path, TRIANGLE)
    header, *rows = TRIANGLE.splitlines()
    triangle, p = read(
        tmp_path, "\n".join([f"{header},5", "2019 & prior,900,2000,2100,2500,2600", *(f"{r}," for r in rows)])
    )
    assert triangle.factors == pytest.approx(plain.factors) and triangle.payments == pytest.approx(plain.payments)
    assert triangle.latest.sum() == plain.latest.sum() + 2600 and "no link ratios" in p.source.warnings[0]


def test_a_part_year_leads_with_the_claims_that_have_happened(tmp_path):
    read(tmp_path, TRIANGLE.replace("1,2,3,4", "6,18,30,42"), {"scenarios": [{"name": "plain"}]})
    report = run_cells(tmp_path / "p.yml")
    young, total = report.tables["chain_ladder"][-2:]
    assert report.tables["margins"][0]["best_estimate"] == pytest.approx(
        max(young["ultimate"] / 2 - 125, 0) + total["reserve"] - young["reserve"]
    )
    assert "have not yet happened" in report.findings and "2023-06-30" in report.findings


def test_inflation_and_discounting_work_in_real_time(tmp_path):
    """Prices grow by 8% a year, and each quarter's claims cost 100 in real terms, paid over eight quarters."""
    quarter = np.add.outer(np.arange(12), np.arange(8))
    paid = 12.5 * 1.08 ** ((quarter + 0.5) / 4)
    wide = pd.DataFrame(np.where(quarter < 12, paid.cumsum(axis=1), np.nan), columns=3 * np.arange(1, 9))
    wide.insert(0, "origin", pd.period_range("2021Q1", periods=12, freq="Q"))
    (tmp_path / "i.csv").write_text("year,cpi\n" + "".join(f"{2021 + n},{1.08**n}\n" for n in range(3)))
    scenario = {"name": "s", "inflation": {"model": "constant", "rate": 0.08}}
    read(tmp_path, wide, {"index": "i.csv", "discount": 0.05, "scenarios": [scenario]})
    tables = run_cells(tmp_path / "p.yml").tables
    future = np.where(quarter >= 12, paid, 0)
    assert tables["scenarios"][0]["mean"] == pytest.approx(future.sum())
    assert tables["scenarios"][0]["present_value"] == pytest.approx((future / 1.05 ** ((quarter - 11.5) / 4)).sum())
    assert [row["payment"] for row in tables["cash_flows"]] == pytest.approx(
        [future[quarter < 16].sum(), future[quarter >= 16].sum()]
    )
    assert [row["year"] for row in tables["cash_flows"]] == [2024, 2025]
    assert tables["backtest"][-1]["year"] == 2023 and tables["backtest"][-1]["difference"] == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_the_one_year_error_of_a_quarterly_triangle_against_re_reserving(tmp_path):
    t, _ = read(tmp_path, ledger(years=4), **LEDGER, period="quarter")
    rng, sigma, ultimates = np.random.default_rng(0), t.sigma_squares**0.5, []
    for _ in range(1500):
        factors, amounts = rng.normal(t.factors, sigma / t.volumes**0.5), t.amounts.copy()
        for j in range(len(factors)):
            due = (t.calendar[:, j + 1] > t.now) & (t.calendar[:, j + 1] <= t.now + 4)
            amounts[due, j + 1] = rng.normal(amounts[due, j] * factors[j], sigma[j] * amounts[due, j] ** 0.5)
        ultimates.append(replace(t, amounts=amounts).fitted[:, -1].sum())
    assert study.chain_ladder(t).one_year_se.iloc[-1] == pytest.approx(np.std(ultimates), rel=0.05)


def test_the_run_off_over_half_a_year(tmp_path):
    then, now = (read(tmp_path, ledger(), **LEDGER, valuation=day)[0] for day in ("2021-12-31", "2022-06-30"))
    total = run_off(*(step(t) for t in (then, now) for step in (study.chain_ladder, study.development))).iloc[-1]
    assert total.periods == 0.5 and total.expected == pytest.approx(then.payments[0] / 2)


def test_repeated_rows_name_the_column_and_the_mend(tmp_path):
    cells = "line,o,d,a\n" + "".join(
        f"{line},{o},{d},1\n" for line in "AB" for o, d in ((2020, 1), (2020, 2), (2021, 1))
    )
    with pytest.raises(InputError, match="column 'line' holds A and B.*where: {line: A}.*triangle.where.line=A,B"):
        read(tmp_path, cells, origin="o", development="d", amount="a")
    with pytest.raises(InputError, match="column 'line'.*sum_rows: true"):
        read(tmp_path, ledger(), **LEDGER | {"sum_rows": False})
    with pytest.raises(InputError, match="no 'moter'.*Did you mean 'motor'"):
        read(tmp_path, ledger(), **LEDGER, where={"line": "moter"})
    assert read(tmp_path, cells, origin="o", development="d", amount="a", sum_rows=True)[0].latest.tolist() == [2, 2]


def test_an_odd_last_valuation_is_refused_until_it_is_cut_off(tmp_path):
    cells = "o,d,a\n2021,202112,1\n2021,202212,2\n2021,202309,3\n2022,202212,1\n2022,202309,2\n2023,202309,1\n"
    with pytest.raises(InputError, match="not evenly spaced.*`valuation`"):
        read(tmp_path, cells, origin="o", development="d", amount="a")
    assert read(tmp_path, cells, origin="o", development="d", amount="a", valuation=2022)[0].latest.tolist() == [2, 1]


def claims_of(folder, table, **keys):
    table.to_csv(folder / "c.csv", index=False)
    claims = {"file": "c.csv", "amount": "paid", "date": "accident", **keys}
    p = inputs.load(
        write_params(folder, study="reinsurance", claims=claims, premium=1, reinsurer_loading=0, risk_capital=1)
    )
    return inputs.line(p), " ".join(p.source.warnings)


def test_claims_from_a_ledger(tmp_path):
    table = ledger()
    table.loc[0, "paid"] = -5  # a recovery
    line, warnings = claims_of(tmp_path, table, id="claim", years=[2016, 2020])
    own = table[table.accident < "2021"].groupby("claim").paid.sum()
    assert line.claims == pytest.approx(np.sort(own)) and line.span == range(2016, 2021) and not warnings
    assert "looks like payments" in (warnings := claims_of(tmp_path, table)[1]) and "id to claim" in warnings
    assert "id to x" in claims_of(tmp_path, table.rename(columns={"claim": "x"}))[1]


def test_years_that_look_incomplete_are_named(tmp_path):
    years = np.repeat(np.arange(2010, 2018), [40, 380, 400, 390, 410, 290, 120, 2])
    table = pd.DataFrame({"accident": years, "paid": np.random.default_rng(0).lognormal(size=len(years))})
    assert "claims.years to [2011, 2014]" in claims_of(tmp_path, table)[1]
    assert not claims_of(tmp_path, table, years=[2011, 2014])[1]
    part = ledger().drop_duplicates("claim").query("accident < '2022-09-01'")
    assert "claims.years to [2016, 2021]" in claims_of(tmp_path, part)[1]
