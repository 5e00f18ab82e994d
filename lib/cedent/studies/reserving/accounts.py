"""Past years as the accounts would show them, with today's view of their claims."""

from collections.abc import Mapping
from math import nan

import numpy as np
import pandas as pd

from cedent.loss.numerics import Numbers
from cedent.studies.reserving.total import Estimate
from cedent.studies.reserving.triangle import Triangle


def in_whole_years(triangle: Triangle, reserves: Numbers = nan) -> pd.DataFrame:
    """Each whole year that has a premium, counted back from the latest. NaN stands for what is not given."""
    columns = {"premium": nan if triangle.premium is None else triangle.premium, "written": nan, "expenses": nan}
    rows = pd.DataFrame(columns | dict(triangle.accounts) | {"ultimate": triangle.latest + reserves})
    is_whole, a_year = triangle.earned >= 1, max(12 // triangle.grain.origin_months, 1)
    is_whole[0] &= not triangle.has_prior_row
    rows = rows.assign(origin=triangle.origins)[is_whole]
    rows = rows.iloc[len(rows) % a_year :]
    by_year = rows.groupby(np.arange(len(rows)) // a_year)
    years = by_year[["origin"]].first().join(by_year[[*columns, "ultimate"]].sum(min_count=1))
    return years[years.premium > 0]


def earned_in_the_year(triangle: Triangle, years_ago: int = 0) -> float:
    """The premium of the twelve months that ended so many years before the valuation date."""
    if triangle.premium is None:
        return 0.0
    months, end = triangle.grain.origin_months, triangle.month_after(triangle.now) - 12 * years_ago
    starts = triangle.start + months * np.arange(len(triangle.origins))
    if triangle.grain.start is None:  # the origins have no dates, and the last is the latest year
        end = starts[-1] + months - 12 * years_ago
    inside = np.clip(np.minimum(starts + months, end) - np.maximum(starts, end - 12), 0, None)
    return float(triangle.premium @ inside / months)


def combined_ratios(estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """Gross, by line and year of origin, over earned premium; empty unless expenses are known. Lines have a `total`."""
    years = {
        name: in_whole_years(own.lead.scenario.given, own.lead.cells.sum(axis=1)) for name, own in estimates.items()
    }
    table = pd.concat(years, names=["line", None]).reset_index("line").dropna(subset="expenses")
    if table.line.nunique() > 1 and all(own.expenses.notna().any() for own in years.values()):
        total = table.drop(columns="line").groupby("origin", as_index=False).sum(min_count=1)
        table = pd.concat([table, total.assign(line="total")])
    claims, expenses = table.ultimate / table.premium, table.expenses / table.premium
    return table.assign(loss_ratio=claims, expense_ratio=expenses, combined_ratio=claims + expenses).reset_index(
        drop=True
    )
