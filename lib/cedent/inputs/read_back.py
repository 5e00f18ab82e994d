"""The company as it was read, on one screen, so that a misreading shows at a glance."""

from math import nan

import pandas as pd

from cedent.company import Company
from cedent.company.choice import Chooser
from cedent.figures import fixed, number, percent
from cedent.loss.catastrophes import largest_in
from cedent.studies.reserving.accounts import in_whole_years


def _amount(value: float) -> str:
    return fixed(value, 0) if abs(value) >= 1000 else number(value)


def _shown(title: str, rows: dict[str, list[float]], columns: list[str]) -> list[str]:
    if not rows:
        return []
    table = pd.DataFrame.from_dict(rows, "index", columns=columns).dropna(axis=1, how="all")
    for name in table:
        write = percent if name.endswith(("ratio", "share")) else _amount
        table[name] = table[name].map(write, na_action="ignore")
    return ["", *table.fillna("-").rename_axis(columns=title).to_string(col_space=10).splitlines()]


def _lines(company: Company) -> list[str]:
    rows = {}
    for name, line in company.lines.items():
        past = [nan] * 5
        if line.past:
            triangle = line.past.triangle
            years = in_whole_years(triangle, triangle.reserves)
            last = years.iloc[-1] if len(years) else pd.Series(nan, ["premium", "expenses"])
            loss_ratio = years.ultimate.sum() / years.premium.sum() if len(years) else nan
            past = [
                last.premium,
                loss_ratio,
                last.expenses / last.premium,
                triangle.latest.sum(),
                triangle.case_reserves.sum(),
            ]
        if line.premium and "expense_ratio" not in line.from_accounts and company.is_whole:
            past[2] = line.expense_ratio
        if line.past or line.premium:
            rows[name or "all"] = [nan if line.premium is None else line.premium, *past]
    columns = ["next premium", "last premium", "past loss ratio", "expense ratio", "paid", "case reserves"]
    return _shown("Line", rows, columns)


def _holdings(company: Company) -> list[str]:
    if not (held := company.portfolio):
        return []
    values = dict(zip(held.names, held.values, strict=True)) | {"Total": held.total}
    return _shown("Holdings", {name: [value, value / held.total] for name, value in values.items()}, ["value", "share"])


def _catastrophes(company: Company) -> list[str]:
    rows = {each.name: [each.frequency.mean, each.mean, largest_in(each, 200)] for each in company.catastrophes}
    return _shown("Catastrophe", rows, ["events a year", "loss a year", "1 in 200"])


def read_back(company: Company, chooser: Chooser | None) -> list[str]:
    """The lines of text. A past loss ratio is the chain ladder's, over all the whole years."""
    prices = {": ".join(key): [own.cost, own.recovery] for key, own in chooser.alone.items()} if chooser else {}
    quotes = _shown("Quote", prices, ["price", "expected recovery"])
    return [*_lines(company), *_holdings(company), *_catastrophes(company), *quotes]
