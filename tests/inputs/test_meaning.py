"""A spoiled file gives the clean figure, or the run names the cause. An ordinary one raises no alarm."""

import gzip
import io
import re
import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import yaml
from pytest import approx

from cedent import InputError, inputs
from cedent.inputs.meaning import of_ledgers, of_premiums, of_rows, of_triangles
from cedent.reading.dates import read_date
from cedent.reading.marks import _is_subtotal
from cedent.vocabulary import CHECKS
from conftest import ROOT, SHARED, cedent, needs_shared, run_cells
from samples import BUYER, FULL, LEDGER, PAID, PREMIUM, book, keys_to, ledger, read, snapshots

CLAIMS = {"file": "c.csv", "amount": "paid", "date": "accident"}


def rows_of(seed):
    return ledger(seed, 400).query("paid_on < '2023'").sort_values("paid_on", ignore_index=True)


def one_cell(column, value):
    return lambda rows, rng: rows.astype(str).assign(
        **{column: lambda d: d[column].mask(d.index == rng.integers(len(d)), value)}
    )


def flagged(rows, rng):
    extra = rows.sample(40, random_state=rng)
    return pd.concat([rows.assign(dc="D"), extra.assign(dc="D", claim="X"), extra.assign(dc="C", claim="X")])


def open_claims_only(rows, _):
    every = snapshots(rows)
    return every[every.paid_on.dt.year <= every.claim.map(rows.groupby("claim").paid_on.max().dt.year)]


def lag_in_months(rows, _):
    lag = 12 * (rows.paid_on.dt.year - rows.accident.dt.year) + rows.paid_on.dt.month
    return rows.assign(accident=rows.accident.dt.year, paid_on=lag)


def last_year_times(factor):
    return lambda rows, _: rows.assign(paid=rows.paid * np.where(rows.paid_on >= "2022", factor, 1))


SPOILED = {
    "an origin in 1900": (one_cell("accident", "1900-01-01"), {}, "1900 in row"),
    "a placeholder": (one_cell("paid_on", "9999-12-31"), {}, "9999 in row"),
    "a year late": (one_cell("paid_on", "2023-12-31"), {}, "valuation date, 2023-12-31, rests on row"),
    "two years late": (one_cell("paid_on", "2024-06-01"), {}, "2024 in row"),
    "a slip of the unit": (one_cell("paid", "5000000"), {}, "10 times"),
    "late start": (lambda d, _: d[d.paid_on >= "2019"], {}, "before 2019"),
    "snapshots": (lambda d, _: snapshots(d), {}, "running totals"),
    "closed claims drop out": (open_claims_only, {"cumulative": True}, "drop out"),
    "currencies": (lambda d, _: d.assign(unit=np.where(d.index % 4, "EUR", "SEK")), {}, "currencies EUR and SEK"),
    "a year twice": (lambda d, _: pd.concat([d, d[d.paid_on >= "2022"]]), {}, "twice"),
    "twice and sorted": (lambda d, _: pd.concat([d, d[d.paid_on >= "2022"]]).sort_values("paid"), {}, "twice"),
    "negative": (lambda d, _: d.assign(paid=-d.paid), {}, "reverse_signs"),
    "flagged credits": (flagged, {}, "sign: {column: dc, negative: C}"),
    "an origin just before the others": (one_cell("accident", "2015-03-01"), {}, "claims of 2015 are only row"),
    "a year's file missing": (lambda d, _: d[d.paid_on.dt.year != 2020], {}, "no amount from 2020-01 to 2020-12"),
    "months missing": (lambda d, _: d[~d.paid_on.between("2022-04-01", "2022-09-30")], {}, "2022-04 to 2022-09"),
    "a year in thousands": (last_year_times(0.001), {}, "one unit"),
    "a year in cents": (last_year_times(100), {}, "one unit"),
    "a year negative": (last_year_times(-1), {}, "of 2022 are negative"),
    "twice and numbered": (lambda d, _: pd.concat([d, d.tail(99)], ignore_index=True).reset_index(), {}, "twice"),
    "reserves too": (lambda d, _: pd.concat([d.assign(k="Paid"), d.assign(k="Reserve")]), {}, "where: {k: Paid}"),
    "the last year's claims missing": (lambda d, _: d[d.accident < "2022"], {}, "no claim of the last year"),
    "lags in months": (lag_in_months, {}, "development_period: month"),
}


def reserve(folder, rows, more=None, **keys):
    return read(folder, rows, more, **LEDGER | keys)[0].payments.sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spoil, keys, cause", SPOILED.values(), ids=SPOILED)
def test_a_spoiled_ledger_names_the_cause(tmp_path, seed, spoil, keys, cause):
    try:
        said = " ".join(
            read(tmp_path, spoil(rows_of(seed), np.random.default_rng(seed)), **LEDGER | keys)[1].source.warnings
        )
    except InputError as error:
        said = str(error)
    assert cause in said


def test_following_each_message_gives_the_clean_figure(tmp_path):
    rows, rng = rows_of(0), np.random.default_rng(0)
    clean = reserve(tmp_path, rows)
    assert reserve(tmp_path, flagged(rows, rng), sign={"column": "dc", "negative": "C"}) == approx(clean)
    assert reserve(tmp_path, rows.assign(paid=-rows.paid), reverse_signs=True) == approx(clean)
    assert reserve(tmp_path, snapshots(rows), cumulative=True) == approx(clean)
    assert reserve(tmp_path, rows.assign(unit=["EUR", "SEK", *["EUR"] * (len(rows) - 2)]), accept="currencies") == clean
    assert read(tmp_path, "origin,1,2\n2020,5 DR,1.5 CR\n2021,4,", cumulative=False)[0].latest[0] == 3.5


def test_every_rule_has_its_name_and_its_line_in_the_manual():
    later = of_triangles.loss_ratio, of_triangles.stray_ratio
    names = {rule.__name__ for rule in (*of_rows.OF_LISTS, *of_ledgers.RULES, *of_triangles.RULES, *later)}
    names |= {rule.__name__ for rule in (*of_premiums.OF_ROWS, *of_premiums.OF_ORIGINS)}
    assert names | {"stray_premium", "bonds_as_shares", "split_events"} == set(CHECKS)
    assert all(f"| `{name}` |" in (ROOT / "docs/your-data.md").read_text(encoding="utf-8") for name in CHECKS)


@pytest.mark.parametrize("seed", range(8))
def test_ordinary_books_raise_no_alarm(tmp_path, seed):
    rows, rng = rows_of(seed), np.random.default_rng(seed)
    run_off, new_line = rows[rows.accident < "2018"], rows[rows.accident >= "2021-06"]
    equal = rows.assign(paid=rng.choice([500, 1000], len(rows))).drop(columns="claim")
    for own in (rows, run_off, new_line, equal):
        assert not read(tmp_path, own, **LEDGER)[1].source.stakes
    for keys in ({"year_start": 7}, {"valuation": "2022-06-30"}):  # the first period holds no claim
        assert not read(tmp_path, rows[rows.accident >= "2017-08"], **LEDGER | keys)[1].source.stakes
        assert not read(tmp_path, rows, **LEDGER | keys)[1].source.stakes
    sparse = rows[(rows.paid_on >= "2017") & rows.claim.isin(rows.claim.unique()[::15])]
    assert reserve(tmp_path, sparse) > 0
    days = pd.Timestamp(1970, 1, 1) + pd.to_timedelta(rng.integers(0, 365 * 54, 12), "D")
    storms = pd.DataFrame({"accident": np.repeat(days, rng.integers(1, 9, 12))})
    assert claims_a_year(tmp_path, storms.assign(paid=rng.lognormal(size=len(storms)))) > 0


@needs_shared
def test_no_real_book_is_refused(tmp_path):
    squares = pd.read_csv(SHARED / "data/public/outcomes/squares.csv")
    doubted = 0
    for _, cells in squares[squares.origin - squares.origin.min() + squares.age <= 10].groupby("book"):
        columns = {"file": cells, "origin": "origin"}
        triangle = columns | {"development": "age", "amount": "paid", "cumulative": True}
        p = inputs.load({"study": "reserving", "triangle": triangle, "premium": columns | {"amount": "premium"}})
        inputs.triangle(p)
        doubted += bool(p.source.warnings)
    assert doubted < 10


def claims_a_year(folder, rows, **keys):
    if rows is not None:
        rows.to_csv(folder / "c.csv", index=False)
    as_seen = {"severity": {"family": "empirical"}, "frequency": {"family": "poisson"}, "premium": 1, "risk_capital": 1}
    return inputs.line(keys_to(folder, BUYER | as_seen | {"claims": CLAIMS | keys})).mean


def test_a_list_of_claims(tmp_path):
    claims = rows_of(0).groupby(["claim", "accident"]).paid.sum().reset_index()
    for year in ("2042", "1900", "2024", "2014"):
        with pytest.raises(InputError, match=f"{year} in row 7"):
            claims_a_year(
                tmp_path,
                claims.astype(str).assign(accident=lambda d, y=year: d.accident.mask(d.index == 5, f"{y}-03-01")),
            )
    with pytest.raises(InputError, match="running totals.*`valued`"):
        claims_a_year(tmp_path, snapshots(rows_of(0)), id="claim")


def test_wide_layouts(tmp_path):
    clean = read(tmp_path, rows_of(0), **LEDGER)[0]
    wide = pd.DataFrame(clean.amounts, pd.Index(clean.origins, name="origin"))
    later = ["At end of accident year", "One year later", "Two years later", *(f"{n} years later" for n in range(3, 7))]
    relative = ["N", *(f"N+{age}" for age in range(1, 7))]
    for layout in (
        wide.T,
        wide.T.set_axis(later),
        wide.set_axis(relative, axis=1),
        wide.assign(**{"Premium 2022": 1e6}),
    ):
        assert read(tmp_path, layout.to_csv())[0].payments.sum() == approx(clean.payments.sum())
    with pytest.raises(InputError, match="`valuation` to 2022-12"):
        read(tmp_path, wide.ffill(axis=1).to_csv())
    assert read(tmp_path, wide.ffill(axis=1).to_csv(), valuation="2022-12")[0].payments.sum() == approx(
        clean.payments.sum()
    )
    with pytest.raises(InputError, match="after `as_of`"):
        read(tmp_path, wide.to_csv(), {"as_of": "30 September 2022"})


@pytest.mark.parametrize("sum_rows", [False, True])
@pytest.mark.parametrize("label", ["{year}-{month:02}", "{year}-{quarter}", "{year}-{month:02}-01", "{year}{quarter}"])
def test_quarters_named_by_a_month_or_a_number(tmp_path, label, sum_rows):
    def by(pattern):
        def name(day):
            return pattern.format(year=day.year, quarter=day.quarter, month=3 * day.quarter - 2)

        rows = rows_of(0)
        cells = rows.groupby([rows.accident.map(name), rows.paid_on.map(name)]).paid.sum().reset_index()
        return reserve(tmp_path, cells, sum_rows=sum_rows)

    assert by(label) == approx(by("{year}Q{quarter}"))


@pytest.mark.parametrize(
    "text",
    ["Tue Jan 05 10:00:00 CET 2021", "mardi 5 janvier 2021", "mar. 5 janv. 2021", "05Jan2021:00:00:00",
     "5th of January 2021", "Tue, 05 Jan 2021 10:00:00 +0100", "2021-01-05T10:00:00Z", "Jan 5, 2021 9:30 PM",
     "Di, 05.01.2021", "2021-01-05-10.30.00.000000", "05-JAN-21 10.30.00.000000 AM", "20210105103000",
     "05.01.2021 kl. 10.30"],
)  # fmt: skip
def test_dates_with_words(text):
    assert read_date(text, "day_first") == date(2021, 1, 5)
    assert read_date("5 Marsupial 2021", "day_first") is read_date("about 5 Jan 2021", "day_first") is None


@pytest.mark.parametrize(
    "name, debit, credit",
    [("sign", 1, -1), ("is_credit", "N", "Y"), ("reversal", False, True), ("t", "PAY", "REC"),
     ("t", "Indemnity", "Subrogation")],
)  # fmt: skip
def test_any_flag_of_credits_is_found_and_its_mend_gives_the_clean_figure(tmp_path, name, debit, credit):
    rows = flagged(rows_of(0), np.random.default_rng(0))
    rows[name] = rows.pop("dc").map({"D": debit, "C": credit})
    with pytest.raises(InputError, match="marks credits") as error:
        reserve(tmp_path, rows)
    mend = yaml.safe_load(re.search("`(sign: .*?)`", str(error.value))[1])
    assert reserve(tmp_path, rows, **mend) == approx(reserve(tmp_path, rows_of(0)))


@pytest.mark.parametrize("origin, age, factor", [(2018, 3, 10), (2018, 3, 0), (2022, 3, 10), (2022, 3, 0.001)])
def test_a_slip_in_a_triangles_cell_is_named(tmp_path, origin, age, factor):
    cells = pd.read_csv(book(tmp_path) / "book.csv")
    assert not read(tmp_path, cells, **PAID["triangle"] | {"file": "t.csv"})[1].source.stakes
    cells.loc[(cells.origin == origin) & (cells.age == age), "paid"] *= factor
    said = " ".join(read(tmp_path, cells, **PAID["triangle"] | {"file": "t.csv"})[1].source.stakes)
    assert re.search(f"origin {origin} stands at .* at age {age}", said)


def test_calendar_years_down_the_side_and_ages_counted_from_the_accident_year(tmp_path):
    cells = pd.read_csv(book(tmp_path) / "book.csv").assign(year=lambda d: d.origin + d.age - 1)
    clean = read(tmp_path, cells, **PAID["triangle"] | {"file": "t.csv"})[0].future.sum()
    named = cells.pivot_table("paid", "origin", "age").set_axis(["AY", *(f"AY+{n}" for n in range(1, 10))], axis=1)
    for wide in (cells.pivot_table("paid", "year", "origin"), named):
        assert read(tmp_path, wide.to_csv(), cumulative=True)[0].future.sum() == approx(clean)
    twice = pd.concat([cells, cells[cells.year == 2024]])[["origin", "age", "paid"]]
    source = read(tmp_path, twice, **PAID["triangle"] | {"file": "t.csv", "sum_rows": True})[1].source
    assert "twice" in " ".join(source.stakes)


def test_several_files_and_packed_ones(tmp_path):
    rows = rows_of(0)
    clean = reserve(tmp_path, rows)
    for year, part in rows.groupby(rows.paid_on.dt.year):
        part.iloc[:, :: (-1) ** year].to_csv(tmp_path / f"paid_{year}.csv", index=False)
    (tmp_path / "a.gz").write_bytes(gzip.compress(rows.to_csv(index=False).encode()))
    rows.to_csv(tmp_path / "a.zip", index=False)
    rows.to_parquet(tmp_path / "a.parquet")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as sheets:
        rows[:500].to_excel(sheets, sheet_name="a", index=False)
        rows[500:].to_excel(sheets, sheet_name="b", index=False)
    for keys in (
        *({"file": f} for f in ("a.gz", "a.zip", "a.parquet", ["paid_201?.csv", "paid_202?.csv"])),
        {"file": "a.xlsx", "sheet": ["a", "b"]},
    ):
        assert reserve(tmp_path, "", **keys) == approx(clean)
    with (tmp_path / "paid_2018.csv").open("a") as file:
        file.write("C1,2018-01-01,fire,2018-02-30,5\n")
    with pytest.raises(InputError, match=r"row \d+ of .*paid_2018.csv, column 'paid_on'"):
        reserve(tmp_path, "", file="paid_*.csv")


def test_a_pattern_goes_into_the_record_and_the_accounts_onto_page_1(tmp_path):
    rows = ledger(0, 400)
    for line, part in rows.groupby("line"):
        part.to_csv(tmp_path / f"paid_{line}.csv", index=False)
    motor = rows[rows.line == "motor"]
    keys = LEDGER | {"file": "paid_*.csv", "where": {"line": "motor"}, "total": round(motor.paid.sum())}
    read(tmp_path, "", {"simulations": 200}, **keys)
    report = run_cells(tmp_path / "p.yml")
    money = report.tables["reconciliation"][0]
    assert (money["in_file"], money["used"]) == approx((rows.paid.sum(), motor.query("paid_on < '2023'").paid.sum()))
    assert "agree with the accounts" in report.findings
    said = cedent("check", tmp_path / "p.yml").stdout
    assert "valuation date is 2022-12-31" in said and "agrees with the accounts" in said
    assert "a difference of" in cedent("check", tmp_path / "p.yml", "--set", "triangle.total=1e6", status=2).stderr
    cedent("run", "p.yml", "--format", "json", cwd=tmp_path)
    (tmp_path / "paid_motor.csv").unlink()
    assert "come out again" in cedent("verify", tmp_path / "reports/p").stdout


def test_a_premium_on_each_row_and_incurred_below_paid(tmp_path):
    cells = pd.read_csv(book(tmp_path) / "book.csv").assign(premium=1000)
    cells.assign(incurred=0.7 * cells.paid).to_csv(tmp_path / "book.csv", index=False)
    own = PREMIUM["premium"] | {"file": "book.csv"}
    p = keys_to(tmp_path, FULL | {"premium": own})
    assert inputs.triangle(p).premium.tolist() == [1000] * 10 and "salvage" in p.source.warnings[0]
    with pytest.raises(InputError, match="same premium"):
        inputs.triangle(keys_to(tmp_path, PAID | {"premium": own | {"sum_rows": True}}))


@pytest.mark.parametrize(
    "formula, is_total",
    [("SUBTOTAL(9,D2:D9)", True), ("ROUND(SUM($D$2:D9),2)", True), ("SUBTOTAL(109,Claims[Paid])", True),
     ("of:=SUM([.D2:.D9])", True), ("C3-SUM(D$2:D2)", False), ("2*_xlfn.AGGREGATE(9,6,A5:C5)", False),
     ("SUBTOTAL(9,Claims[@[a]:[b]])", False), ("SUM(Other!D2:D9)", False), ("1000-SUM(D$2:D2)", False)],
)  # fmt: skip
def test_which_formulas_are_totals(formula, is_total):
    assert _is_subtotal(formula, 3) == is_total


def test_what_a_workbook_hides(tmp_path):
    def claims(patch):
        with xlsxwriter.Workbook(raw := io.BytesIO()) as made:
            sheet, wide = made.add_worksheet(), made.add_worksheet()
            for i, row in enumerate([["accident", "part", "paid", "note"], *([2020, 1, 10 * n] for n in range(1, 7))]):
                sheet.write_row(i, 0, row)
            sheet.write(1, 3, 1e12, made.add_format({"num_format": "[h]:mm"}))
            sheet.write(7, 0, 2020)
            sheet.write_formula(7, 1, "=SUBTOTAL(9,B2:B7)", None, 6)
            sheet.write_formula(7, 2, "=SUBTOTAL(9,C2:C7)", None, 210)
            wide.write(0, 3000, " ")
        with zipfile.ZipFile(raw) as old, zipfile.ZipFile(tmp_path / "c.xlsx", "w") as new:
            for name in old.namelist():
                new.writestr(name, patch(old.read(name).decode()))
        return claims_a_year(tmp_path, None, file="c.xlsx")

    def filled_right(xml):
        xml = xml.replace("<f>SUBTOTAL(9,B", '<f t="shared" ref="B8:C8" si="0">SUBTOTAL(9,B')
        return re.sub(r"<f>SUBTOTAL\(9,C.*?</f>", '<f t="shared" si="0"/>', xml)

    assert claims(filled_right) == approx(210)
    with pytest.raises(InputError, match="C3 holds #NUM!"):
        claims(lambda xml: xml.replace("<v>20</v>", "<v>NaN</v>"))
