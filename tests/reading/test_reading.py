"""Files as people save them give what a clean file gives, or a message that names the ambiguity."""

import csv
import io
import zipfile
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import xlwt

from cedent import InputError, inputs, limits
from cedent.reading.text import _unquoted_columns
from conftest import TRIANGLE, write_params


def claims_from(folder, content, name="c.csv", **keys):
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    p = inputs.load(write_params(
        folder, study="reinsurance", premium=1, reinsurer_loading=0, risk_capital=1, severity={"family": "empirical"},
        frequency={"mean": 1}, claims={"file": name, "amount": "amount", **keys},
    ))  # fmt: skip
    return inputs.line(p), p.source


def triangle_from(folder, content, **keys):
    (folder / "t.csv").write_text(content, encoding="utf-8")
    p = inputs.load(write_params(folder, study="reserving", triangle={"file": "t.csv", "cumulative": True, **keys}))
    return inputs.triangle(p), p.source


def dressed(value, decimal, thousands, currency, brackets):
    text = currency.format(f"{abs(value):,.2f}".replace(",", "\0").replace(".", decimal).replace("\0", thousands))
    return text if value >= 0 else f"({text})" if brackets else f"-{text}"


@pytest.mark.parametrize("seed", range(120))
@pytest.mark.slow
def test_random_claims_in_random_forms_come_back(tmp_path, seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    amounts = np.r_[rng.lognormal(8, 2, 30), -50].round(2) + 0.01
    days = [date(2019, 1, 1) + timedelta(int(n)) for n in rng.integers(1800, size=len(amounts))]
    decimal = pick(".", ",")
    style = (
        decimal,
        pick("", " ", "\xa0", "'", "," if decimal == "." else "."),
        pick("{}", "€{}", "{} kr", "EUR {}"),
        pick(True, False),
    )
    form = pick("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d %b %Y", "%Y-%m-%d 00:00:00", None)
    rows = [
        [day.strftime(form) if form else (day - date(1899, 12, 30)).days, "Skåne; total loss", dressed(x, *style)]
        for day, x in zip(days, amounts, strict=True)
    ]
    rows = [*rows, [rows[0][0], "open", pick("NA", "-", "–", "")]]
    rng.shuffle(rows)
    rows = [[pick("date", " DATE "), "note", pick("amount", "Amount ")], *rows]
    rows += pick(
        [], [[], ["Total", "", dressed(amounts.sum(), *style)]], [["", "Summa", dressed(amounts.sum(), *style)]]
    )
    rows = pick([], [["Claims, as paid"], []]) + rows
    rows = [["", *row, ""] for row in rows] if pick(True, False) else rows
    text = io.StringIO()
    csv.writer(text, delimiter=pick(",", ";", "\t"), lineterminator=pick("\n", "\r\n", "\r")).writerows(rows)
    line, source = claims_from(
        tmp_path, text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")), date="date"
    )
    order = np.argsort(amounts)[1:]
    assert line.claims == pytest.approx(amounts[order]) and line.years.tolist() == [days[i].year for i in order]
    assert source.notes[0].rows_used == 30 and any("1 claim with a negative" in warning for warning in source.warnings)


@pytest.mark.parametrize("seed", range(60))
def test_random_triangles_in_random_forms_come_back(tmp_path, seed):
    rng = np.random.default_rng(seed)
    size, cumulative = rng.integers(3, 9), bool(rng.integers(2))
    steps = np.where(np.add.outer(*[np.arange(size)] * 2) < size, rng.integers(1, 9000, (size, size)) + 0.5, np.nan)
    first, step = [(0, 1), (1, 1), (12, 12), (None, 1)][rng.integers(4)]
    cells = pd.DataFrame(
        [
            (2010 + i, 2010 + i + j if first is None else first + step * j, x)
            for (i, j), x in np.ndenumerate(steps.cumsum(1) if cumulative else steps)
        ],
        columns=["Year", "Lag", "Paid"],
    ).dropna()
    keys = {"origin": "year", "development": "lag", "amount": "paid"} if rng.integers(2) else {}
    table = cells.sample(frac=1, random_state=seed)
    if not keys:
        table = cells.pivot(index="Year", columns="Lag", values="Paid").sample(frac=1, random_state=seed)
        table.loc["Total"] = table.sum()
    triangle, _ = triangle_from(
        tmp_path, table.to_csv(index=not keys, sep=";", decimal=","), cumulative=cumulative, **keys
    )
    np.testing.assert_array_equal(triangle.amounts, steps.cumsum(1))
    assert triangle.origins == list(range(2010, 2010 + size))


@pytest.mark.parametrize("kind", ["xlsx", "ods", "xls"])
def test_workbooks_and_their_sheets(tmp_path, kind):
    frame = pd.DataFrame({"date": [date(2020, 3, 1), date(2021, 4, 2)], "amount": [1.5, 2000.0]})
    if kind == "xls":
        book = xlwt.Workbook()
        for name in ("Old", "New"):
            sheet = book.add_sheet(name)
            for (i, j), cell in np.ndenumerate(np.vstack([frame.columns, frame.to_numpy()])):
                sheet.write(i, j, cell)
        book.save(tmp_path / "c.xls")
    else:
        with pd.ExcelWriter(tmp_path / f"c.{kind}") as book:
            for name in ("Old", "New"):
                frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    line, _ = claims_from(tmp_path, None, f"c.{kind}", date="date", sheet="new")
    assert line.claims.tolist() == [1.5, 2000] and line.years.tolist() == [2020, 2021]
    with pytest.raises(InputError, match="'Old', 'New'.*`sheet`"):
        claims_from(tmp_path, None, f"c.{kind}")


def test_a_code_page_is_chosen_by_the_column_it_makes_readable(tmp_path):
    assert claims_from(tmp_path, "plačilo\n5\n7\n".encode("cp1250"), amount="Plačilo")[0].claims.tolist() == [5, 7]


def test_a_number_that_reads_two_ways_stops_until_a_key_settles_it(tmp_path):
    content = "id;amount\n1;1.234\n2;567\n"
    with pytest.raises(InputError, match=r"row 2: '1.234' is 1.234 .* 1234 .*`decimal: comma`"):
        claims_from(tmp_path, content)
    assert claims_from(tmp_path, content, decimal="comma")[0].claims.tolist() == [567, 1234]
    assert claims_from(tmp_path, "amount\n1,5\n2234,25\n")[0].claims.tolist() == [1.5, 2234.25]


def test_total_loss_is_a_claim_and_an_unlabelled_sum_is_not(tmp_path):
    line, source = claims_from(
        tmp_path,
        "year,kind,amount\n2020,Partial,10\n2020,Total,90\n2021,Total,70\n2021,Partial,5\n,,175\n",
        year="year",
    )
    assert line.claims.tolist() == [5, 10, 70, 90] and "row 6" in source.warnings[0]


def test_subtotals_and_a_row_of_units_are_left_out(tmp_path):
    content = "year,amount\n,(EUR)\n2020,1\n2020,2\n2020 Total,3\n2021,4\n2021 Total,4\nGrand Total,7\n"
    assert claims_from(tmp_path, content, year="year")[0].claims.tolist() == [1, 2, 4]


@pytest.mark.parametrize(("content", "message"), [
    ("year,amount\n2020,ten\n2020,5\n20x1,1e\n", r"3 mistakes.*row 2, column 'amount': 'ten'.*row 4.*'1e'.*row 4, "
                                                 r"column 'year'"),
    ("year,amonut\n2020,5\n", "no column 'amount'. Did you mean 'amonut'"),
    ("year,amount\n", "no rows"),
    ("", "is empty"),
    ("year,amount\n2020,1,234.5\n", "row 2 has more cells"),
    ("year,amount\n2020,€5\n2020,$6\n", "mixes the currencies"),
    ("year;amount\n2020;1,5\n2020;2,5\n2020;3.5\n", "row 4.*not a number with a decimal comma"),
    ('year,amount\n2020,"5\n2020,6\n', "quote"),
    ("year,amount,Amount\n2020,1,2\n", "2 columns named"),
    ("year,amount\n2020,5\n2021,5\n202,5\n", "'202' is not a year"),
    (b"PK\x03\x04 broken", "damaged"),
])  # fmt: skip
def test_bad_claims_are_refused_with_their_place(tmp_path, content, message):
    with pytest.raises(InputError, match=f"(?s)c.csv.*{message}"):
        claims_from(tmp_path, content, year="year")


def test_a_triangle_that_looks_like_the_other_kind_is_flagged(tmp_path):
    increments = "origin,1,2,3,4\n2020,100,60,20,5\n2021,110,60,25,\n2022,120,80,,\n2023,125,,,\n"
    assert "looks incremental" in triangle_from(tmp_path, increments)[1].warnings[0]
    assert "looks cumulative" in triangle_from(tmp_path, TRIANGLE, cumulative=False)[1].warnings[0]
    assert not triangle_from(tmp_path, TRIANGLE)[1].warnings
    with pytest.raises(InputError, match="cumulative: false"):
        triangle_from(tmp_path, increments, cumulative=None)


def test_zeros_in_the_future_are_blanks_and_a_blank_increment_is_ambiguous(tmp_path):
    zeros, _ = triangle_from(tmp_path, "origin,1,2,3\n2020,1,2,3\n2021,2,3,0\n2022,4,0,0\n")
    assert zeros.latest.tolist() == [3, 3, 4]
    holed = "origin,1,2,3\n2020,9,,1\n2021,8,3,\n2022,4,,\n"
    with pytest.raises(InputError, match="origin 2020, age 2 .*`blanks: zero`"):
        triangle_from(tmp_path, holed, cumulative=False)
    assert triangle_from(tmp_path, holed, cumulative=False, blanks="zero")[0].latest.tolist() == [10, 11, 4]


@pytest.mark.parametrize(("content", "message"), [
    (TRIANGLE + "2023,1,,,\n", "'2023' is there twice"),
    (TRIANGLE.replace("origin,1,", "origin,,"), "column 2 has values but no development age"),
    (TRIANGLE.replace("1,2,3,4", "3,6,9,12"), "not a year apart"),
    ("a,b,c\n2020,1,5000\n", "name its columns"),
])  # fmt: skip
def test_bad_triangles_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        triangle_from(tmp_path, content)


def test_limits_on_rows_and_on_a_workbooks_unpacked_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 50)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="over 50 rows"):
        claims_from(tmp_path, "amount\n" + "1\n" * 200)
    with zipfile.ZipFile(tmp_path / "c.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 20_000)
    with pytest.raises(InputError, match="unpacks to over"):
        claims_from(tmp_path, None, "c.xlsx")


def test_one_stray_cell_cannot_make_a_sheet_huge(tmp_path):
    with pd.ExcelWriter(tmp_path / "c.xlsx", engine="xlsxwriter") as book:
        pd.DataFrame({"amount": [1.5]}).to_excel(book, sheet_name="s")
        book.sheets["s"].write(1_000_000, 16_000, "x")
    with pytest.raises(InputError, match="spans over"):
        claims_from(tmp_path, None, "c.xlsx")


def test_indexation_comes_before_the_threshold_and_an_empty_year_counts(tmp_path):
    (tmp_path / "c.csv").write_text("year,amount\n2020,60\n2020,40\n2022,150\n2023,10\n")
    (tmp_path / "i.csv").write_text("Year,cpi\n2020,100\n2021,130\n2022,160\n2023,200\n")
    keys = {
        "claims": {"file": "c.csv", "amount": "amount", "year": "year"},
        "index": "i.csv",
        "inflation": 0,
        "severity": {"family": "empirical", "threshold": 100},
        "frequency": {"family": "poisson"},
    }
    params = write_params(tmp_path, study="reinsurance", premium=1, reinsurer_loading=0, risk_capital=1, **keys)
    line = inputs.line(inputs.load(params))
    assert line.claims.tolist() == [120, 187.5] and line.frequency.mean == 0.5
    grown = inputs.load(params, {"frequency.exposure": {2020: 1, 2021: 1, 2022: 2, 2023: 4, 2024: 6}})
    assert inputs.line(grown).frequency.mean == pytest.approx(2 / 8 * 6)
    with pytest.raises(InputError, match="c.csv: has too few claims to fit: 2"):
        inputs.line(inputs.load(params, {"severity.family": "pareto"}))


def test_an_xls_that_is_cut_short_is_called_damaged(tmp_path):
    book, saved = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    sheet = book.add_sheet("claims")
    for row, amount in enumerate(["amount", *range(1, 300)]):
        sheet.write(row, 0, amount)
    book.save(saved)
    for length in range(600, saved.tell() - 600, 700):
        with pytest.raises(InputError, match="damaged"):
            claims_from(tmp_path, saved.getvalue()[:length])


def test_a_label_that_is_nearly_selected_is_named(tmp_path):
    rows = "line,amount\n" + "".join(f"motor,{x}\n" for x in range(1, 30)) + "motor 2,5\n"
    assert not claims_from(tmp_path, rows, where={"line": "motor"})[1].warnings
    assert "'Motor.'" in claims_from(tmp_path, rows + "Motor.,7\n", where={"line": "motor"})[1].warnings[0]


def test_an_error_in_place_of_an_age_stops_the_run(tmp_path):
    with pytest.raises(InputError, match="header of column B holds #REF!"):
        triangle_from(tmp_path, TRIANGLE.replace("origin,1", "origin,#REF!"))


@pytest.mark.parametrize("separator", [";", "¦"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_short_rows_keep_their_columns(tmp_path, separator, line_end):
    rows = ["sep=;", "År;1;2;3", "2021;10;15;16", "2022;11;17", "2023;12"]
    triangle, _ = triangle_from(tmp_path, line_end.join(rows).replace(";", separator))
    np.testing.assert_array_equal(triangle.to_frame(), [[10, 15, 16], [11, 17, np.nan], [12, np.nan, np.nan]])


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", "§"])
def test_unquoted_cells_come_back_as_they_stand(separator):
    rng = np.random.default_rng(0)
    odd = ["", " ", "  x ", "NA", "nan", "007", "1.10", "#x", "\\", "'", "é", "\ufeff", "\x1a", "\x0c", "\u2028"]
    odd = [cell for cell in odd if separator not in cell]
    for width, length in rng.integers(1, 4, (150, 2)).tolist():
        rows = [[odd[i] for i in row] for row in rng.integers(len(odd), size=(length, width))]
        columns = _unquoted_columns("\n".join(map(separator.join, rows)), separator, width)
        assert np.column_stack([column.distinct[column.codes] for column in columns]).tolist() == rows
