"""Synthetic ledgers and triangles that several tests use."""

import numpy as np
import pandas as pd

from cedent import inputs
from cedent.studies import reserving
from cedent.studies.reserving.scenarios import leading_scenario
from cedent.studies.reserving.triangle import Triangle
from conftest import write_params

LEDGER = {"origin": "accident", "development": "paid_on", "amount": "paid", "cumulative": False, "sum_rows": True}
CELLS = {"file": "book.csv", "origin": "origin", "development": "age", "cumulative": True}
PAID = {"study": "reserving", "triangle": CELLS | {"amount": "paid"}, "simulations": 1000}
PREMIUM = {"premium": {"file": "premium.csv", "origin": "origin", "amount": "premium"}}
FULL = PAID | PREMIUM | {"incurred": CELLS | {"amount": "incurred"}}
BUYER = {"study": "reinsurance", "reinsurer_loading": 0.3, "resamples": 0, "simulations": 200}
KNOWN_LINE = {"frequency": {"mean": 100}, "severity": {"family": "lognormal", "params": {"mu": 9, "sigma": 1.4}}}


def keys_to(folder, keys, name="p"):
    return inputs.load(write_params(folder, name, **keys))


def lead_of(p):
    scenario = leading_scenario(inputs.scenarios(p, inputs.triangle(p)), p.decision)
    return reserving.simulate(scenario, p.simulations, p.seed, False)


def book(folder, noise=0.08, inflation=0.0, last=2024, nothing_paid_in=None):
    """Origins from 2015 that cost 700 each, of which 88% is paid by age 10; their premiums; and an index."""
    rng, ages = np.random.default_rng(5), np.arange(10)
    pattern = np.array([100, 200, 150, 130, 100, 70, 50, 40, 25, 15]) / 1000
    reported, frames = np.minimum([0.6, 0.8, 0.9, 0.95, 0.98, *[1] * 5], 1), []
    for origin in range(2015, 2026):
        prices = (1 + inflation) ** (origin + ages - 2024)
        paid = np.cumsum(700 * pattern * prices * rng.lognormal(0, noise) * rng.lognormal(0, noise, 10))
        incurred = np.maximum(paid[-1] / 0.88 * reported * rng.lognormal(0, noise / 5, 10), paid)
        cells = {"origin": origin, "age": ages + 1, "paid": paid * (origin != nothing_paid_in), "incurred": incurred}
        frames.append(pd.DataFrame(cells)[origin + ages <= last])
    pd.concat(frames).to_csv(folder / "book.csv", index=False)
    years = np.arange(2015, last + 1)
    growth = (1 + inflation) ** (years - 2020)
    pd.DataFrame({"origin": years, "premium": 1000 * growth}).to_csv(folder / "premium.csv", index=False)
    pd.DataFrame({"year": years, "prices": 100 * growth}).to_csv(folder / "index.csv", index=False)
    return folder


def company(folder, **keys):
    """An ALM file's keys, with small and steady investments."""
    (folder / "fund.csv").write_text("asset,value,mean,sd\nFund,1000,0.02,0.02\n")
    (folder / "links.csv").write_text("asset,Fund\nFund,1\n")
    assets = {"file": "fund.csv", "correlations": "links.csv", "periods_per_year": 1, "observations": 30}
    return {"study": "alm", "premium": 3e6, "expenses": 6e5, "capital": 3e6, "assets": assets} | keys


def ledger(seed=0, claims=4000, start="2016-01-01", years=7, until=None):
    rng = np.random.default_rng(seed)
    accidents = pd.Timestamp(start) + pd.to_timedelta(np.r_[0, rng.integers(0, 365 * years, claims - 1)], "D")
    table = pd.DataFrame({"claim": [f"C{i}" for i in range(claims)], "accident": accidents})
    table = table.assign(line=rng.choice(["motor", "fire"], claims)).loc[np.repeat(np.arange(claims), 3)]
    table["paid_on"] = table.accident + pd.to_timedelta(rng.exponential(400, len(table)).astype(int), "D")
    table["paid"] = rng.lognormal(6, 1, len(table)).round(2)
    return table[table.paid_on < (until or pd.Timestamp(start) + pd.DateOffset(years=years, days=40))].reset_index(
        drop=True
    )


def snapshots(rows):
    """Each claim's total at each year's end."""
    ends = pd.date_range(rows.paid_on.min(), rows.paid_on.max() + pd.offsets.YearEnd(0), freq="YE")
    each = (rows[rows.paid_on <= end].groupby(["claim", "accident"]).paid.sum() for end in ends)
    return pd.concat(each, keys=ends, names=["paid_on"]).reset_index()


def read(folder, content, more=None, **keys):
    text = content if isinstance(content, str) else content.to_csv(index=False)
    (folder / "t.csv").write_text(text, encoding="utf-8")
    p = inputs.load(write_params(folder, study="reserving", triangle={"file": "t.csv", **keys}, **more or {}))
    return inputs.triangle(p), p


def triangle(rows):
    amounts = np.array([[*row, *[np.nan] * (len(rows[0]) - len(row))] for row in rows], float)
    return Triangle(
        amounts, list(range(2020, 2020 + len(rows))), list(range(amounts.shape[1])), np.zeros_like(amounts[:, 1:], bool)
    )


def mutual(folder, study=None, **keys):
    """A company file's keys: two lines whose claims are about 60% of a premium of 1,000,000."""
    rng, frames = np.random.default_rng(3), []
    for line, delay in (("motor", 400), ("home", 150)):
        accident = pd.Timestamp("2017-01-01") + pd.to_timedelta(rng.integers(0, 2922, 480), "D")
        claim = np.repeat(np.arange(480), 2)
        paid_on = accident[claim] + pd.to_timedelta(rng.exponential(delay, 960).astype(int), "D")
        paid = (rng.lognormal(8.5, 1.2, 480)[claim] / 2).round(2)
        rows = {"claim": [f"{line}{n}" for n in claim], "accident": accident[claim], "paid_on": paid_on, "paid": paid}
        frames.append(pd.DataFrame(rows).assign(line=line))
    pd.concat(frames).query("paid_on < '2025'").to_csv(folder / "ledger.csv", index=False)
    years = pd.MultiIndex.from_product([["motor", "home"], range(2017, 2025)], names=["line", "year"])
    pd.DataFrame({"premium": 1e6}, years).to_csv(folder / "premiums.csv")
    columns = {"line": "line", "id": "claim", "origin": "accident", "date": "paid_on", "amount": "paid"}
    own = {
        "company": "Synthetic Mutual",
        "valuation": "2024-12-31",
        "capital": 4e6,
        "inflation": 0,
        "ledger": {"file": "ledger.csv", **columns},
        "premiums": {"file": "premiums.csv", "line": "line", "origin": "year", "amount": "premium"},
        "lines": {line: {"premium": 1e6, "expense_ratio": 0.25} for line in ("motor", "home")},
        "assets": company(folder)["assets"],
        "reserving": {"simulations": 20_000},
    }
    return own | ({"study": study} if study else {}) | keys


def renewal(name, covers, signed=None, **quotes):
    own = {"name": name, "covers": covers, "quotes": [{"name": key, "treaties": own} for key, own in quotes.items()]}
    return own | ({"signed": signed} if signed else {})


def custodian(folder, *rows):
    """The key `assets`, for a list of these holdings."""
    keys = ["name", "class", "value", "rating", "currency", "coupon", "maturity"]
    pd.DataFrame(list(rows), columns=keys).to_csv(folder / "holdings.csv", index=False)
    return {"list": {"file": "holdings.csv"} | {key: key for key in keys}}


def insurer(folder, study=None, **keys):
    """The `mutual` under Solvency II, with a custodian's list."""
    held = [("Bank", "Cash", 1e6, "A"), ("State", "Government bonds", 4e6, "AA", None, 0.02, "2028-12-31")]
    assets = custodian(folder, *((*row, *[None] * (7 - len(row))) for row in [*held, ("Shares", "Equity", 5e5)]))
    own = mutual(folder, study, unit="EUR", risk_free_rate=0.02, assets=assets)
    own["lines"]["motor"] |= {"class": "motor_liability", "vehicles": 3000}
    own["lines"]["home"] |= {"class": "fire", "largest_exposure": 1e6}
    return own | keys
