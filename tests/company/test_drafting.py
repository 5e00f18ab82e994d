"""`cedent init --from`."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from cedent.inputs.drafting import draft
from conftest import ROOT, cedent
from samples import book, mutual

DATA = ROOT / "data/synthetic"


def drafted(folder, *files, **changes):
    (folder / "company.yml").write_text(draft([folder / file for file in files], folder), encoding="utf-8")
    return inputs.load(folder / "company.yml", changes)


def test_the_shipped_files_give_the_shipped_company(tmp_path):
    names = [DATA / name for name in ("holdings.csv", "transactions.csv", "accounts.csv")]
    cedent("init", "review", "--from", *names, cwd=tmp_path)
    path = tmp_path / "review/company.yml"
    ours, shipped = inputs.load(path, {"capital": 5e6}), inputs.load(ROOT / "params/examples/company.yml")
    assert ours.valuation == shipped.valuation and ours.studies == ["reserving", "reinsurance", "alm", "xl_aggregate"]
    for own, theirs in (
        (ours.ledger, shipped.ledger),
        (ours.premiums, shipped.premiums),
        (ours.assets.list, shipped.assets.list),
    ):
        assert own.model_dump(exclude={"file", "total"}) == theirs.model_dump(exclude={"file", "total"})
    keys = [line for line in path.read_text(encoding="utf-8").splitlines() if ": " in line and "file: " not in line]
    assert all("GUESS" in line or "TO GIVE" in line or line.startswith("#") for line in keys)
    assert "is there already" in cedent("init", "review", "--from", *names, cwd=tmp_path, status=2).stderr


def test_a_workbook_with_other_headers_and_european_text(tmp_path):
    mutual(tmp_path)
    rows = pd.read_csv(tmp_path / "ledger.csv", parse_dates=["accident", "paid_on"]).replace({"home": "no: #1"})
    names = {
        "claim": "ClaimNo.",
        "accident": "Date of loss",
        "paid_on": "Posting date",
        "paid": "Amount (EUR)",
        "line": "LoB",
    }
    rows.rename(columns=names).to_csv(tmp_path / "x.csv", sep=";", decimal=",", date_format="%d.%m.%Y", index=False)
    premiums = pd.read_csv(tmp_path / "premiums.csv").replace({"home": "no: #1"})
    premiums.set_axis(["Product", "Year", "Gross earned premium"], axis=1).to_excel(tmp_path / "y.xlsx", index=False)
    company = inputs.company(drafted(tmp_path, "x.csv", "y.xlsx"))
    assert [line.premium for line in company.lines.values()] == [1e6, 1e6]
    paid = {name: own.triangle.latest.sum() for name, own in company.segments.items()}
    assert paid == approx(rows.groupby("line").paid.sum().to_dict())


@pytest.mark.parametrize("is_cumulative", [True, False])
def test_triangles_with_no_lines(tmp_path, is_cumulative):
    cells = pd.read_csv(book(tmp_path) / "book.csv").drop(columns="incurred")
    latest = cells.groupby("origin").paid.last().to_numpy()
    if not is_cumulative:
        cells["paid"] = cells.groupby("origin").paid.transform(lambda own: np.diff(own, prepend=0))
    cells.to_csv(tmp_path / "book.csv", index=False)
    (segment,) = inputs.company(drafted(tmp_path, "book.csv", "premium.csv")).segments.values()
    assert segment.triangle.latest == approx(latest)


def test_a_file_that_is_not_recognised_is_named_with_its_columns(tmp_path):
    (tmp_path / "staff.csv").write_text("surname,desk\nA,1\n")
    with pytest.raises(InputError, match="staff.csv.*surname and desk"):
        draft([tmp_path / "staff.csv"], tmp_path)
    with pytest.raises(InputError, match="one file of claims"):
        draft([DATA / "accounts.csv"], tmp_path)
