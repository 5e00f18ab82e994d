"""Finance's sheets, event tables and brokers' terms: each is read rightly, or its cause is named."""

import re

import pandas as pd
import pytest
import yaml
from pytest import approx

from cedent import Review
from cedent.errors import InputError
from conftest import cedent, run_cells, write_params
from samples import insurer, mutual, renewal

YEARS = range(2017, 2025)
ACCOUNTS = pd.DataFrame({"year": YEARS, "premium": 1e6, "expenses": 2.5e5})
QUARTERS = pd.period_range("2017Q1", "2024Q4", freq="Q")
EVENTS = pd.DataFrame({"event": [1, 2, 3], "rate": [0.1, 0.02, 0.01], "loss": [2e5, 1e6, 3e6]})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("accounts")


@pytest.fixture(scope="module")
def review(folder):
    return Review(write_params(folder, **mutual(folder)))


def with_accounts(review, rows, **keys):
    columns = {"file": rows, "origin": "year", "amount": "premium"} | keys
    return review.changed({"lines.motor": {"premiums": {key: own for key, own in columns.items() if own is not None}}})


def said(review):
    """The refusal, or else the warnings."""
    try:
        assert review.company
    except InputError as error:
        return str(error)
    return " ".join(review.warnings)


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (ACCOUNTS.assign(expenses="25%"), {}),
        (ACCOUNTS.assign(a=1e5, b=1.5e5), {"expenses": ["a", "b"]}),
        (ACCOUNTS.assign(a="10%", b=1.5e5), {"expenses": ["a", "b"]}),
        (ACCOUNTS.assign(premium=1000, expenses=250), {"scale": 1000}),
        (
            pd.DataFrame({"year": QUARTERS.astype(str), "premium": 2.5e5 * QUARTERS.quarter}).eval(
                "expenses = premium / 4"
            ),
            {"cumulative": True},
        ),
    ],
    ids=["per cent", "two columns", "a ratio and an amount", "thousands", "quarters to date"],
)
def test_accounts_in_any_form_give_the_same_line(review, rows, keys):
    line = with_accounts(review, rows, **{"expenses": "expenses"} | keys).company.lines["motor"]
    assert (line.premium, line.expense_ratio) == approx((1e6, 0.25))


def test_premiums_with_the_years_across(review):
    across = pd.DataFrame({"line": ["motor", "home"]} | {str(year): [1e6 + year, 1e6] for year in YEARS})
    found = (
        review.changed({"premiums": {"file": across, "origin": None, "amount": None}})
        .company.lines["motor"]
        .past.triangle
    )
    assert list(found.premium) == [1e6 + year for year in YEARS]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            pd.DataFrame({"year": QUARTERS.astype(str), "premium": 2.5e5, "expenses": 6e4}).drop(13),
            "no premium for 2020",
        ),
        (pd.DataFrame({"year": QUARTERS.astype(str), "premium": 2.5e5 * QUARTERS.quarter, "expenses": 6e4}), "to date"),
        (ACCOUNTS.assign(premium=[1000] * 3 + [1e6] * 5), "2019.*2020.*thousands"),
        (ACCOUNTS.assign(year=[f"{year}/{year - 1999}" for year in YEARS]), "financial year"),
        (ACCOUNTS.assign(expenses=250), "expenses come to 0.025%"),
        (ACCOUNTS.assign(premium=1000, expenses=250), "scale"),
    ],
)
def test_spoiled_accounts_are_named(review, rows, cause):
    assert re.search(cause, said(with_accounts(review, rows, expenses="expenses")))


def storm(review, rows, **keys):
    return review.changed({"catastrophes": [{"name": "Storm", "line": "home", "events": {"file": rows} | keys}]})


REGIONS = pd.concat([EVENTS.assign(region=region, loss=EVENTS.loss / 4) for region in "NSEW"], ignore_index=True)
SAMPLES = pd.concat([EVENTS.assign(sample_type=kind) for kind in (1, 2)], ignore_index=True)
TOTAL = pd.DataFrame({"event": ["Total"], "rate": 0.13, "loss": 4.2e6})
SIMULATED = pd.DataFrame({"year": range(1, 92, 7), "loss": EVENTS.loss.repeat([10, 2, 1]).to_numpy()})


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (REGIONS, {"id": "event"}),
        (SAMPLES, {"where": {"sample_type": 1}}),
        (pd.concat([EVENTS, TOTAL], ignore_index=True), {}),
        (SIMULATED, {"years": 100}),
        (EVENTS.assign(loss=EVENTS.loss / 1000), {"scale": 1000}),
    ],
    ids=["by region", "by sample", "with a total", "simulated years", "thousands"],
)
def test_an_event_table_in_any_form_gives_the_same_storm(review, rows, keys):
    (found,) = storm(review, rows, **keys).company.catastrophes
    assert (found.frequency.mean, found.mean, found.severity.largest) == approx((0.13, 70_000, 3e6))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (REGIONS, "`id: event`"),
        (SAMPLES, "`where: {sample_type: 1}`"),
        (EVENTS.assign(sd=1e5), "standard deviations"),
        (EVENTS.assign(loss=EVENTS.loss / 1000), "scale"),
        (EVENTS.assign(rate=[10, 2, 1]), "a year on average"),
    ],
)
def test_a_spoiled_event_table_is_named(review, rows, cause):
    assert cause in said(storm(review, rows))


@pytest.mark.parametrize(
    "treaty",
    [
        {"type": "xl", "retention": 5e4, "premium": 0.04},
        {"type": "stop_loss", "priority": 0.8, "premium": 5e4},
        {"type": "xl", "retention": 5e4, "limit": 1e5, "premium": 3.5e5},
    ],
)
def test_a_quote_that_no_reinsurer_would_make_is_named_and_not_advised(review, treaty):
    odd = review.changed({"renewals": [renewal("Motor", ["motor"], Odd=[treaty])], "capital": 1e5})
    assert odd.choice.signed == {"Motor": "none"} and "No reinsurer would quote 'Odd'" in " ".join(odd.warnings)


@pytest.mark.parametrize(
    "curve",
    [
        {"months": [12, 24], "rate": [0.003, 0.004]},
        {"rate": [0.003, 0.004], "years": [1, 2], "remarks": "none"},
        {"years": [1, 2], "rate (%)": [0.3, 0.4]},
        {"term": ["1Y", "24M"], "rate": ["0.3%", "0.4%"]},
    ],
)
def test_a_curve_in_any_form(review, curve):
    assert review.changed({"curve": {"file": pd.DataFrame(curve)}}).company.spot_rates == approx([0.003, 0.004])


def test_a_blank_amount_in_the_ledger_is_named(review, folder):
    rows = pd.read_csv(folder / "ledger.csv")
    assert "blank" in said(review.changed({"ledger.file": rows.assign(paid=rows.paid.mask(rows.index == 7))}))


def test_origins_before_the_first_are_left_out(review):
    whole, later = (own.lines["motor"].paid for own in (review, review.changed({"ledger.first_origin": 2019})))
    assert later.equals(whole.iloc[2:, :-2])


def test_check_reads_the_company_back(folder):
    keys = insurer(folder, renewals=[renewal("Motor", ["motor"], a=[{"type": "xl", "retention": 5e4, "premium": 9e4}])])
    keys["catastrophes"] = [{"name": "Flood", "frequency": 0.02, "loss": 1e6}]
    shown = " ".join(cedent("check", write_params(folder, "whole", **keys)).stdout.split())
    paid = pd.read_csv(folder / "ledger.csv").query("line == 'motor'").paid.sum()
    assert re.search(rf"motor 1,000,000 1,000,000 \d\d% 25% {paid:,.0f}", shown)
    assert all(part in shown for part in ("Government bonds 4,000,000 73%", "Flood 0.02", "20,000", "Motor: a 90,000"))


@pytest.mark.parametrize("study", ["alm", "solvency"])
def test_a_company_in_run_off_or_under_water_is_reviewed(folder, study):
    keys = insurer(folder, study, capital=-2e5)
    keys["lines"] = {name: {"premium": 0, "class": own["class"]} for name, own in keys["lines"].items()}
    path = write_params(folder, "closed", **keys)
    assert re.search("not enough|short of what the law", run_cells(path).findings)
    years = Review(path).years
    assert not years.claims.any() and years.run_off.std() > 0


def test_a_draft_goes_by_the_values_and_guesses_nothing(folder, tmp_path):
    mutual(tmp_path)
    pd.read_csv(tmp_path / "premiums.csv").assign(Commission=1.5e5, Admin=1e5).to_csv(
        tmp_path / "premiums.csv", index=False
    )
    kinds = ["Fixed Income", "Government Stock", "Widgets"]
    held = {
        "Security": kinds,
        "Asset class": kinds,
        "Market value": 1e6,
        "Coupon freq": 2,
        "Coupon rate": [3.5, 2.5, None],
    }
    pd.DataFrame(held).to_csv(tmp_path / "holdings.csv", index=False)
    (tmp_path / "notes.csv").write_text("who,what\nFinance,Checked\n")
    cedent("init", "--from", "ledger.csv", "premiums.csv", "holdings.csv", "notes.csv", cwd=tmp_path)
    text = (tmp_path / "company.yml").read_text()
    draft = yaml.safe_load(text)
    assert (
        draft["premiums"]["expenses"] == ["Commission", "Admin"] and draft["assets"]["list"]["coupon"] == "Coupon rate"
    )
    assert "equity" not in str(draft["assets"]) and re.search("TO GIVE.*Widgets|Widgets.*TO GIVE", text)
