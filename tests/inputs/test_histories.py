"""Claims' histories meet the checks of a reserving ledger, and a valuation date of their own."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cedent import InputError, inputs
from samples import BUYER, keys_to, ledger, snapshots

PAID_ON, VALUED = {"paid_on": "paid_on"}, {"valued": "paid_on"}


def rows_of(seed=0):
    return ledger(seed, 700).query("paid_on < '2023'").sort_values("paid_on", ignore_index=True)


def read(folder, rows, more=None, **keys):
    rows.to_csv(folder / "c.csv", index=False)
    claims = {"file": "c.csv", "id": "claim", "date": "accident", "amount": "paid", **keys}
    as_seen = {"severity": {"family": "empirical"}, "frequency": {"family": "poisson"}, "inflation": 0}
    p = keys_to(folder, BUYER | as_seen | {"claims": claims, "premium": 1, "risk_capital": 1} | (more or {}))
    return inputs.line(p), p.source


def one_more(rows, **dates):
    return pd.concat([rows, rows.tail(1).assign(claim="Z", **{key: pd.Timestamp(day) for key, day in dates.items()})])


def repeated(rows):
    return pd.concat([rows, rows[rows.paid_on >= "2022"].assign(paid_on=pd.Timestamp("2023-12-31"))])


END = {"valuation": "2022-12-31"}
# What is done to the ledger, its keys, words for the cause, and the keys that the message advises.
SPOILED = {
    "a year late": (lambda d: one_more(d, paid_on="2023-12-31"), PAID_ON, "2023-12-31, rests on row", END),
    "months late": (lambda d: one_more(d, paid_on="2023-05-31"), PAID_ON, "2023-05-31, rests on row", END),
    "a late total": (lambda d: one_more(snapshots(d), paid_on="2023-12-31"), VALUED, "rests on row", END),
    "the future repeats": (lambda d: repeated(snapshots(d)), VALUED, "nothing moves after 2022-12", END),
    "an early claim": (lambda d: one_more(d, accident="2015-03-01"), PAID_ON, "of 2015", {"years": [2016, 2022]}),
    "a late start": (lambda d: d[d.paid_on >= "2019"], PAID_ON, "nothing is paid before 2019", None),
    "a year missing": (lambda d: d[d.paid_on.dt.year != 2020], PAID_ON, "2020-01 to 2020-12", None),
    "a valuation missing": (
        lambda d: snapshots(d).query("paid_on.dt.year != 2020"),
        VALUED,
        "2020-01 to 2020-12",
        None,
    ),
    "payments as totals": (lambda d: d, VALUED, "look like payments", None),
    "one valuation": (lambda d: snapshots(d).query("paid_on >= '2022'"), VALUED, "taken as settled", None),
    "an early end": (lambda d: d[d.paid_on < "2022-06"], PAID_ON | END, "nothing is paid after 2022-05-30", None),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("spoil, keys, cause, mend", SPOILED.values(), ids=SPOILED)
def test_a_spoiled_history_names_the_cause_and_the_mend_gives_the_clean_figure(
    tmp_path, seed, spoil, keys, cause, mend
):
    rows = rows_of(seed)
    try:
        said = " ".join(read(tmp_path, spoil(rows), **keys)[1].stakes)
    except InputError as error:
        said = str(error)
    assert cause in said
    if mend:
        assert read(tmp_path, spoil(rows), **keys | mend)[0].mean == approx(read(tmp_path, rows, **PAID_ON)[0].mean)


@pytest.mark.parametrize("seed", range(4))
def test_ordinary_histories_raise_no_alarm(tmp_path, seed):
    rows = rows_of(seed)
    by_quarter = rows.assign(paid_on=rows.paid_on + pd.offsets.QuarterEnd(0))
    in_summer = rows[rows.paid_on.dt.month.between(5, 10)]
    sparse = rows[rows.claim.isin(rows.claim.unique()[::20])]
    for own in (rows, rows[rows.accident < "2020"], rows[rows.accident >= "2019-11"], by_quarter, in_summer, sparse):
        assert not read(tmp_path, own, **PAID_ON)[1].stakes
        assert not read(tmp_path, snapshots(own), **VALUED)[1].stakes


def test_rows_after_the_valuation_are_left_out_and_bridged(tmp_path):
    rows, longer = rows_of(), ledger(0, 700, until="2023-01-12")
    clean = read(tmp_path, rows, **PAID_ON)[0]
    for keys in (END, {}):  # a busy ledger's last few days are no whole month
        line, source = read(tmp_path, longer, total=float(rows.paid.sum()), **PAID_ON | keys)
        assert line.claims == approx(clean.claims)
        assert source.notes[0].bridge["after the valuation date"] == approx(longer.paid.sum() - rows.paid.sum())
    with pytest.raises(InputError, match="lies after `as_of`"):
        read(tmp_path, rows, {"as_of": "31 December 2021"}, **PAID_ON)


def test_the_accounts_show_the_latest_totals(tmp_path):
    rows = rows_of()
    assert read(tmp_path, snapshots(rows), total=float(rows.paid.sum()), **VALUED)[1].notes[0].accounts


def test_a_thin_oldest_year_sets_no_other_years_development(tmp_path):
    rows = rows_of()
    thin = one_more(rows, accident="2015-12-30").assign(paid=lambda d: np.where(d.claim == "Z", 2e4, d.paid))
    line, source = read(tmp_path, thin, **PAID_ON)
    assert "claims of 2015 are only row" in " ".join(source.stakes)
    assert line.claims.sum() - 2e4 == approx(read(tmp_path, rows, **PAID_ON)[0].claims.sum(), rel=0.02)


@pytest.mark.parametrize("clock", [{"date": "accident"}, {"date": None, "year": "year"}])
def test_a_lists_last_year_does_not_rest_on_one_row(tmp_path, clock):
    rows = one_more(ledger(0, 700, until="2040"), accident="2023-06-01").assign(year=lambda d: d.accident.dt.year)
    with pytest.raises(InputError, match="has 2023 only in row"):
        read(tmp_path, rows, **clock)
    assert read(tmp_path, rows, years=[2016, 2022], **clock)[0].frequency.mean == approx(100)
