"""Nothing unseen in a spreadsheet changes a figure in silence."""

import zipfile
from datetime import date

import pytest
import xlsxwriter
import xlwt

from cedent import InputError, inputs
from conftest import SHARED, cedent, needs_shared, write_params

KINDS = ["xlsx", "ods", "xls"]
ROWS = [["origin", 1, 2, 3], [2021, 10, 15, 16], [2022, 20, 30, None], [2023, 7, None, None]]
CLAIMS = [["year", "amount"], [2020, 10], [2020, 25], [2021, 40], [2021, 7], [2022, 3]]
ODS = """<?xml version="1.0"?><office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
xmlns:table="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
><office:body><office:spreadsheet>{}<table:table table:name="s">{}</table:table></office:spreadsheet></office:body>
</office:document-content>"""


def ods_cell(cell):
    if cell is None:
        return "<table:table-cell/>"
    if isinstance(cell, tuple):
        value = "" if cell[1] is None else f' office:value-type="float" office:value="{cell[1]}"'
        return f'<table:table-cell table:formula="of:{cell[0]}"{value}/>'
    if not isinstance(cell, str):
        return f'<table:table-cell office:value-type="float" office:value="{cell}"/>'
    error = ' table:formula="of:=X" office:string-value=""' if cell.startswith("#") else ""
    return f'<table:table-cell office:value-type="string"{error}><text:p>{cell}</text:p></table:table-cell>'


def save(folder, kind, rows, hidden=(), from_1904=False):
    """A cell is a value, an error's text, or a formula with its saved value."""
    path = folder / f"b.{kind}"
    if kind == "ods":
        zero = (
            '<table:calculation-settings><table:null-date table:date-value="1904-01-01"/></table:calculation-settings>'
        )
        shown = ['table:visibility="filter"' if i in hidden else "" for i in range(len(rows))]
        body = "".join(
            f"<table:table-row {a}>{''.join(map(ods_cell, r))}</table:table-row>"
            for a, r in zip(shown, rows, strict=True)
        )
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr("content.xml", ODS.format(zero if from_1904 else "", body))
        return path.name
    cells = [(i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if cell is not None]
    if kind == "xls":
        book = xlwt.Workbook()
        book.dates_1904, sheet = from_1904, book.add_sheet("s")
        for i, j, cell in cells:
            if str(cell).startswith("#"):
                sheet.row(i).set_cell_error(j, cell + "!" * (cell == "#N/A"))
            else:
                sheet.write(i, j, xlwt.Formula(cell[0][1:]) if isinstance(cell, tuple) else cell)
            sheet.row(i).hidden = i in hidden
        book.save(path)
        return path.name
    with xlsxwriter.Workbook(path, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("s")
        for i, j, cell in cells:
            if isinstance(cell, tuple) or str(cell).startswith("#"):
                formula, value = cell if isinstance(cell, tuple) else ("=X", cell)
                sheet.write_formula(i, j, formula, None, value or 0)
            else:
                sheet.write(i, j, cell)
            sheet.set_row(i, options={"hidden": i in hidden})
    return path.name


def changed(rows, row, column, cell):
    return [[cell if (i, j) == (row, column) else old for j, old in enumerate(r)] for i, r in enumerate(rows)]


def triangle(folder, name, **keys):
    p = inputs.load(write_params(folder, study="reserving", triangle={"file": name, "cumulative": True, **keys}))
    return inputs.triangle(p), " ".join(p.source.warnings)


def claims(folder, name, **keys):
    given = {"premium": 1, "reinsurer_loading": 0, "risk_capital": 1, "severity": {"family": "empirical"}}
    spec = {"file": name, "amount": "amount", "year": "year", **keys}
    p = inputs.load(write_params(folder, study="reinsurance", claims=spec, **given))
    return inputs.line(p), " ".join(p.source.warnings)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("cell", "named"), [("#REF!", "#REF!"), ("#N/A", "#N/A"), (("=1+1", None), "no saved value")])
def test_a_broken_cell_in_use_stops_the_run(tmp_path, kind, cell, named):
    with pytest.raises(InputError, match=f"cell C3 holds .*{named}"):
        triangle(tmp_path, save(tmp_path, kind, changed(ROWS, 2, 2, cell)))
    with pytest.raises(InputError, match=f"cell B4 holds .*{named}"):
        claims(tmp_path, save(tmp_path, kind, changed(CLAIMS, 3, 1, cell)))
    unused = [[*row, cell if i else "note"] for i, row in enumerate(CLAIMS)]
    assert claims(tmp_path, save(tmp_path, kind, unused))[0].claims.sum() == 85


@pytest.mark.parametrize("kind", KINDS)
def test_not_available_is_harmless_in_the_future_but_not_on_the_last_diagonal(tmp_path, kind):
    future = [["#N/A" if cell is None else cell for cell in row] for row in ROWS]
    assert triangle(tmp_path, save(tmp_path, kind, future))[0].latest.tolist() == [16, 30, 7]
    for row, column in ((1, 3), (2, 2), (3, 1)):
        future = changed(future, row, column, "#N/A")
    with pytest.raises(InputError, match="cell B4 holds #N/A"):
        triangle(tmp_path, save(tmp_path, kind, future))


@pytest.mark.parametrize("kind", KINDS)
def test_hidden_rows_are_read_with_a_warning_and_a_subtotal_is_no_claim(tmp_path, kind):
    formula = "=SUBTOTAL(9;[.B2:.B6])" if kind == "ods" else "=SUBTOTAL(9,B2:B6)"
    line, warnings = claims(tmp_path, save(tmp_path, kind, [*CLAIMS, [None, (formula, 20)]], hidden=[2, 3]))
    assert line.claims.tolist() == [3, 7, 10, 25, 40]
    assert (
        "2 hidden rows with amounts that sum to 65" in warnings
        and "totals were left out of the data: row 7" in warnings
    )


@pytest.mark.parametrize("kind", KINDS)
def test_day_numbers_count_from_the_workbooks_own_zero(tmp_path, kind):
    rows = [["year", "amount"], [(date(2021, 3, 1) - date(1904, 1, 1)).days, 5]]
    assert claims(tmp_path, save(tmp_path, kind, rows, from_1904=True))[0].years.tolist() == [2021]


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        for name, header in (("Now", "amounts"), ("Old", "amount")):
            sheet = book.add_worksheet(name)
            for i, row in enumerate(changed(CLAIMS, 0, 1, header)):
                sheet.write_row(i, 0, row)
        sheet.hide()
    with pytest.raises(InputError, match="Did you mean 'amounts'.*hidden sheet 'Old'"):
        claims(tmp_path, "b.xlsx")
    assert claims(tmp_path, "b.xlsx", sheet="Old")[0].claims.sum() == 85


def test_several_blocks_are_named_and_a_range_picks_one(tmp_path):
    name = save(tmp_path, "xlsx", [*ROWS, [None], ["Link ratios"], [2021, 1.5, 1.07], [2022, 1.5]])
    with pytest.raises(InputError, match="(?s)several blocks: A1:D4, A7:C8.*`range: A1:D4`"):
        triangle(tmp_path, name)
    found, warnings = triangle(tmp_path, name, range="$A$1:$D$4")
    assert found.latest.tolist() == [16, 30, 7] and not warnings
    assert "row 4 holds numbers just outside the range" in triangle(tmp_path, name, range="A1:D3")[1]


@pytest.mark.parametrize(
    "text",
    [
        'year,kind,amount\n2020,fire,5\n2020,",6\n2021,",7\n2021,hail,8\n',
        'year,amount,kind\n2020,5,fire\n2020,6,"\n2021,7,"\n2021,8,hail\n',
        'year;kind;amount\r\n2020;fire;5\r\n2020;"big one;6\r\n2021;pipe 2";7\r\n',
    ],
)
def test_a_quote_that_swallows_a_row_stops_the_run(tmp_path, text):
    (tmp_path / "c.csv").write_text(text, newline="")
    with pytest.raises(InputError, match="row 3 opens a quote"):
        claims(tmp_path, "c.csv")


def test_a_note_of_several_lines_and_a_very_long_one_are_only_notes(tmp_path):
    notes = ['"Roof, attic\nand cellar, 2 floors"', "x" * 200_000, f'"{"y" * 200_000}"']
    (tmp_path / "c.csv").write_text("year,note,amount\n" + "".join(f"2020,{note},5\n" for note in notes))
    assert claims(tmp_path, "c.csv")[0].claims.tolist() == [5, 5, 5]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("[1,250, 2,500]", None), ("[1,500]", None), ("[1,2,3]", [1, 2, 3]), ("[50,100,200]", [50, 100, 200])],
)
def test_a_list_that_looks_like_amounts_with_commas(tmp_path, typed, meant):
    path = write_params(tmp_path, study="retention_maxima", moments="m.csv")
    path.write_text(f"{path.read_text()}retentions: {typed}\n")
    if meant:
        assert inputs.load(path).retentions == meant
    else:
        with pytest.raises(InputError, match="line 3: '1,[25][05]0' looks like one amount"):
            inputs.load(path)


@needs_shared
@pytest.mark.parametrize("name", ["refuse_error_cell", "refuse_unsaved_formulas"])
def test_the_shared_workbooks_are_refused(tmp_path, name):
    spec = {"file": SHARED / f"cases/files/{name}.xlsx", "cumulative": True}
    assert "cell C8" in cedent("check", write_params(tmp_path, study="reserving", triangle=spec), status=2).stderr
