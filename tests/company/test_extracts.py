"""A claims system's extract, the accounts' sheet, and the net reserve that they give."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from cedent.studies import reserving
from cedent.studies.reserving.cases import case_level
from conftest import run_cells, write_params
from samples import FULL, LEDGER, book, keys_to, mutual

COLUMNS = {"file": "x.csv", "id": "claim", "origin": "accident", "date": "day"}
CHANGES = {"amount": "paid", "case_change": "change"}
KINDS = {"column": "type", "paid": "Pay", "recovered": "Back", "case_change": "Reserve", "ignored": "Note"}


def transactions(seed=0, claims=800, until="2025"):
    """Each claim is reserved on its day, and paid in two halves."""
    rng = np.random.default_rng(seed)
    accident = pd.Timestamp("2017-01-01") + pd.to_timedelta(rng.integers(0, 2922, claims), "D")
    cost, delays = rng.lognormal(8.5, 1.2, claims).round(), rng.exponential(250, (2, claims)).astype(int).cumsum(axis=0)
    guess, own = (cost * rng.lognormal(-0.1, 0.2, claims)).round(), {"claim": range(claims), "accident": accident}
    steps = [(0, 0, guess), (delays[0] + 1, cost / 2, (guess / 2).round()), (delays[1] + 2, cost / 2, 0)]
    rows = pd.concat(
        pd.DataFrame(own | {"day": accident + pd.to_timedelta(after, "D"), "paid": paid, "case": case})
        for after, paid, case in steps
    ).reset_index(drop=True)
    rows["change"] = rows.case - rows.groupby("claim").case.shift(fill_value=0)
    rows["to_date"] = rows.groupby("claim").paid.cumsum()
    return rows[rows.day < until].assign(incurred=lambda own: own.to_date + own.case).sort_values("day", kind="stable")


def with_open_claim(rows, year=2023, case=1e6, paid=2e4):
    day = pd.Timestamp(year, 3, 1)
    return pd.concat(
        [rows, pd.DataFrame([{"claim": -year, "accident": day, "day": day, "paid": paid, "change": case - paid}])]
    )


def segment(folder, rows, ledger=CHANGES, **more):
    rows.to_csv(folder / "x.csv", index=False)
    keys = {"company": "Synthetic", "valuation": "2024-12-31", "study": "reserving", "reserving": {"simulations": 2000}}
    p = keys_to(folder, keys | ({"ledger": COLUMNS | ledger} if ledger else {}) | more)
    return next(iter(inputs.company(p).segments.values())), p


def bought(**layer):
    return [{"years": [2017, 2024], "programme": [{"type": "xl"} | layer]}]


def by_type(rows):
    paid, changes = rows.assign(type="Pay", amount=rows.paid), rows.assign(type="Reserve", amount=rows.change)
    extra = [("Pay", 900), ("Back", -500), ("Back", -600), ("Back", 200), ("Note", 777)]
    others = [rows.tail(1).assign(type=kind, amount=amount) for kind, amount in extra]
    return pd.concat([paid, changes, *others])[["claim", "accident", "day", "type", "amount"]].query("amount != 0")


@pytest.mark.parametrize(
    ("written", "keys"),
    [
        (by_type, {"amount": "amount", "kind": KINDS}),
        (lambda rows: rows.sample(frac=1, random_state=0), {"amount": "paid", "case_reserve": "case"}),
        (lambda rows: rows, {"paid_to_date": "to_date", "incurred": "incurred"}),
        (lambda rows: rows.assign(fees=rows.paid / 4, paid=rows.paid * 3 / 4), CHANGES | {"amount": ["paid", "fees"]}),
    ],
)
def test_every_layout_gives_the_triangles_that_pandas_does(tmp_path, written, keys):
    rows = transactions()
    triangle = segment(tmp_path, written(rows), keys)[0].triangle
    cells = rows.groupby([rows.accident.dt.year, rows.day.dt.year - rows.accident.dt.year])[["paid", "change"]].sum()
    paid, case = (
        cells[name].unstack(fill_value=0).reindex(columns=range(8), fill_value=0).cumsum(axis=1) for name in cells
    )
    assert triangle.amounts[triangle.known] == approx(paid.to_numpy()[triangle.known])
    assert triangle.incurred.amounts[triangle.known] == approx((paid + case).to_numpy()[triangle.known])


def test_a_register_gives_the_accident_dates_and_what_is_unknown_is_named(tmp_path):
    rows = transactions()
    whole, register = segment(tmp_path, rows)[0].triangle, rows[["claim", "accident"]].drop_duplicates()
    joined = CHANGES | {"claims": {"file": "r.csv", "id": "number"}}
    register.rename(columns={"claim": "number"}).to_csv(tmp_path / "r.csv", index=False)
    assert segment(tmp_path, rows.drop(columns="accident"), joined)[0].triangle.latest == approx(whole.latest)
    register.query("claim != 17").rename(columns={"claim": "number"}).to_csv(tmp_path / "r.csv", index=False)
    with pytest.raises(InputError, match="1 claim not in .*r.csv: '17'"):
        segment(tmp_path, rows.drop(columns="accident"), joined)
    with pytest.raises(InputError, match="Note"):
        segment(tmp_path, by_type(rows), {"amount": "amount", "kind": KINDS | {"ignored": []}})


@pytest.mark.parametrize("year", [2020, 2023, 2024])
def test_an_open_claim_above_an_unlimited_layer_costs_about_the_retention(tmp_path, year):
    rows = transactions()
    before, after = (
        segment(tmp_path, own, bought=bought(retention=1e5))[0].estimate()
        for own in (rows, with_open_claim(rows, year))
    )
    assert after.best - before.best > 9e5
    assert 5e4 < after.net_best - before.net_best < 1.4e5


def test_the_older_files_see_case_reserves_too(tmp_path):
    rows = with_open_claim(transactions()).assign(moved=lambda own: own.paid + own.change)
    company = segment(tmp_path, rows, bought=bought(retention=1e5))[0].estimate()
    paid = LEDGER | {"file": "x.csv", "development": "day", "id": "claim", "valuation": "2024-12-31"}
    keys = {
        "study": "reserving",
        "triangle": paid,
        "incurred": paid | {"amount": "moved"},
        "treaties": bought(retention=1e5),
    }
    assert inputs.segments(keys_to(tmp_path, keys))[""].estimate().net_best == approx(company.net_best)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("ledger", [CHANGES, {"amount": "paid"}])
def test_a_larger_limit_never_raises_the_net_reserve(tmp_path, seed, ledger):
    rows = with_open_claim(transactions(seed, 200), 2019, 3e5, 2e5)
    tables = [
        segment(tmp_path, rows, ledger, bought=bought(retention=2e4, limit=limit))[0].estimate().net.table
        for limit in (5e3, 2e4, 6e4, 2e5, 1e7)
    ]
    assert (np.diff([table.net_reserve for table in tables], axis=0) < 1e-6).all()
    assert tables[-1].ceded_reserve.iloc[-1] > 0 or ledger != CHANGES


def test_the_ceded_reserve_comes_true(tmp_path):
    known, settled = transactions(claims=20_000), transactions(claims=20_000, until="2050")
    total = segment(tmp_path, known, bought=bought(retention=2e4, limit=5e4))[0].estimate().net.table.iloc[-1]
    then, at_last = ((rows.groupby("claim").paid.sum() - 2e4).clip(0, 5e4).sum() for rows in (known, settled))
    assert total.ceded_paid == approx(then) and total.ceded_reserve == approx(at_last - then, rel=0.08)


def test_reinstatement_premiums_still_to_pay_are_counted(tmp_path):
    rows, layer = with_open_claim(transactions()), {"retention": 5e5, "limit": 1e6, "reinstatements": 3}
    free, p = segment(tmp_path, rows, bought=bought(**layer))
    paid_for = segment(tmp_path, rows, bought=bought(**layer, premium=1e5))[0].estimate().net.table.iloc[-1]
    ceded = free.estimate().net.table.ceded_reserve.iloc[-1]
    assert "leaves out reinstatement premiums" in " ".join(p.source.warnings)
    assert (paid_for.reinstatement_premiums, paid_for.ceded_reserve) == approx((0.1 * ceded, 0.9 * ceded), rel=1e-3)


def test_triangles_are_netted_by_a_list_or_by_net_triangles(tmp_path):
    rows = with_open_claim(transactions())
    by_ledger = segment(tmp_path, rows, bought=bought(retention=1e5))[0].estimate()
    claims = rows.assign(year=rows.accident.dt.year, incurred=rows.paid + rows.change)
    ends = {
        end: claims[claims.day.dt.year <= end].groupby(["year", "claim"])[["paid", "incurred"]].sum()
        for end in range(2017, 2025)
    }
    each = pd.concat(ends, names=["end"])
    cells = each.join(each.clip(upper=1e5).add_prefix("net_")).groupby(["year", "end"]).sum().reset_index()
    cells = cells.assign(age=cells.end - cells.year + 1).drop(columns="end")
    ends[2024].query("incurred > 5e4").reset_index().to_csv(tmp_path / "large.csv", index=False)
    keys = {
        "file": "x.csv",
        "origin": "year",
        "development": "age",
        "paid": "paid",
        "incurred": "incurred",
        "cumulative": True,
    }
    large = {"file": "large.csv", "year": "year", "amount": "incurred", "paid": "paid"}
    listed = segment(tmp_path, cells, None, triangles=keys, large_claims=large, bought=bought(retention=1e5))[0]
    net = segment(tmp_path, cells, None, triangles=keys | {"net_paid": "net_paid", "net_incurred": "net_incurred"})[0]
    assert net.estimate().net_best == approx(by_ledger.net_best, rel=1e-3)
    assert listed.estimate().net_best == approx(by_ledger.net_best, rel=0.1)


def test_a_negative_ibnr_is_named_and_its_mend_works(tmp_path):
    def warnings(**keys):
        segment(tmp_path, with_open_claim(transactions()), reserving={"simulations": 1000, "calibrated": False} | keys)
        return run_cells(tmp_path / "p.yml").warnings

    assert "The IBNR of 2023 is negative" in str(warnings())
    mends = [{"origin": year, "method": "incurred_chain_ladder"} for year in (2023, 2024)]
    assert "The IBNR of 2024 is negative" in str(warnings(select_methods=mends[:1]))
    assert "IBNR" not in str(warnings(select_methods=mends))


def test_a_slightly_negative_ibnr_is_named_with_no_mend_that_would_lower_it(tmp_path):
    """Every year is paid as 50, 30 and 20, and its case reserves are 1% too high."""
    for name, row in (("paid", [50, 80, 100, 100]), ("incurred", [100.5, 100.2, 100, 100])):
        lines = [",".join(map(str, [2020 + i, *row[: 5 - i]])) for i in range(5)]
        (tmp_path / f"{name}.csv").write_text("\n".join(["origin,1,2,3,4", *lines]))
    files = {"triangle": {"file": "paid.csv"}, "incurred": {"file": "incurred.csv"}}
    found = run_cells(write_params(tmp_path, study="reserving", tail=1, simulations=1000, **files))
    assert "The IBNR of 2023 and 2024 is negative: the best estimate is 0.7" in found.warnings
    assert "settled for less" in found.warnings and "select_methods" not in found.warnings


@pytest.mark.parametrize(("change", "level"), [(1, 1), (1.6, 1.6), (0.6, 0.6)])
def test_a_change_in_the_level_of_case_reserves_is_measured(tmp_path, change, level):
    cells = pd.read_csv(book(tmp_path, noise=0.03) / "book.csv")
    latest = cells.origin + cells.age == 2025
    cells.loc[latest, "incurred"] = cells.paid + change * (cells.incurred - cells.paid)
    cells.to_csv(tmp_path / "book.csv", index=False)
    assert case_level(inputs.triangle(keys_to(tmp_path, FULL))) == approx(level, rel=0.05)


def test_the_accounts_give_combined_ratios_and_next_years_defaults(tmp_path):
    keys = mutual(tmp_path, lines={"motor": {}, "home": {"premium": 9e5}})
    sheet = pd.read_csv(tmp_path / "premiums.csv")
    sheet.assign(written=1e6 + 1e4 * (sheet.year - 2017), costs=-2e5 - 5e4 * (sheet.year == 2024)).to_csv(
        tmp_path / "premiums.csv", index=False
    )
    company = inputs.company(
        keys_to(tmp_path, keys | {"premiums": keys["premiums"] | {"written": "written", "expenses": "costs"}})
    )
    assert [(line.premium, line.expense_ratio) for line in company.lines.values()] == [(1.07e6, 0.25), (9e5, 0.25)]
    estimates = {name: own.estimate() for name, own in company.segments.items()}
    first = reserving.combined_ratios(estimates).query("line == 'total'").iloc[0]
    paid = pd.read_csv(tmp_path / "ledger.csv").query("accident < '2018'").paid.sum()
    assert first.combined_ratio == approx(0.2 + paid / 2e6, abs=0.003)


def test_reserve_rows_in_a_file_of_claims_are_named(tmp_path):
    by_type(transactions()).replace({"Pay": "Payment"}).query("amount > 0").to_csv(tmp_path / "c.csv", index=False)
    claims = {"file": "c.csv", "date": "accident", "amount": "amount", "id": "claim"}
    p = keys_to(
        tmp_path,
        {"study": "reinsurance", "claims": claims, "reinsurer_loading": 0.3, "premium": 1e6, "risk_capital": 1e6},
    )
    inputs.line(p)
    assert "column 'type'" in " ".join(p.source.warnings)
