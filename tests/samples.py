"""Synthetic ledgers and triangles that several tests use."""

import numpy as np
import pandas as pd

from cedent import inputs
from cedent.studies.reserving.triangle import Triangle
from conftest import write_params

LEDGER = {"origin": "accident", "development": "paid_on", "amount": "paid", "cumulative": False, "sum_rows": True}


def ledger(seed=0, claims=4000, start="2016-01-01", years=7):
    rng = np.random.default_rng(seed)
    accidents = pd.Timestamp(start) + pd.to_timedelta(np.r_[0, rng.integers(0, 365 * years, claims - 1)], "D")
    table = pd.DataFrame({"claim": [f"C{i}" for i in range(claims)], "accident": accidents})
    table = table.assign(line=rng.choice(["motor", "fire"], claims)).loc[np.repeat(np.arange(claims), 3)]
    table["paid_on"] = table.accident + pd.to_timedelta(rng.exponential(400, len(table)).astype(int), "D")
    table["paid"] = rng.lognormal(6, 1, len(table)).round(2)
    return table[table.paid_on < pd.Timestamp(start) + pd.DateOffset(years=years, days=40)].reset_index(drop=True)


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
