"""The company at a glance, line by line."""

from math import nan

import pandas as pd

from cedent.company.description import Company
from cedent.studies.reserving.accounts import in_whole_years
from cedent.studies.reserving.hindsight import run_off_results
from cedent.studies.reserving.total import Estimate, TotalReserve


def _row(company: Company, name: str, estimate: Estimate) -> dict[str, float]:
    given, line = estimate.lead.scenario.given, company.lines.get(name)
    years, results = in_whole_years(given, estimate.lead.cells.sum(axis=1)), run_off_results(given, 1)
    premium = cost = nan
    if given.premium is not None and not given.premium[-1] > 0:
        premium = cost = 0.0
    elif len(years):
        last = years.iloc[-1]
        planned = line.expense_ratio * last.premium if line and line.expense_ratio else nan
        premium, cost = last.premium, last.ultimate + (last.expenses if last.expenses >= 0 else planned)
    booked = nan if not line or line.booked is None else line.booked
    return {
        "premium": premium,
        "combined_ratio": cost,
        **estimate.by_origin[["case_reserves", "ibnr"]].sum(skipna=False),
        "best_estimate": estimate.best,
        "booked": booked + (estimate.best - estimate.net_best) * bool(line and line.booked_is_net),
        "run_off_result": -results.loss.iloc[-1] if len(results) else nan,
    }


def line_summary(company: Company, total: TotalReserve, since: pd.DataFrame | None = None) -> pd.DataFrame:
    """Each line of a `company`, and their `total` reserve, as the board's paper shows them. All is gross.

    The premium and combined ratio are the latest whole year's, with next year's expense ratio where the accounts give
    none. `run_off_result` is the gain on the last review's reserve, from the table `since` of actual against expected.
    Without that it is the last year's gain on the reserve that today's default would have set.
    """
    table = pd.DataFrame({name: _row(company, name, own) for name, own in total.parts.items()}).T
    table.loc["total"] = table.sum(skipna=False)
    table["combined_ratio"] /= table.premium.where(table.premium > 0)
    if company.booked is not None:
        ceded = total.total("best") - total.total("net_best")
        table.loc["total", "booked"] = company.booked + ceded * company.booked_is_net
    if since is not None and len(since):
        results = since[since.origin == "total"].set_index("segment").run_off_result
        table["run_off_result"] = results.reindex(table.index, fill_value=0.0)
    return table.rename_axis("line").reset_index()
