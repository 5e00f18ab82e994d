"""What each line earns on its share of the capital."""

import numpy as np
import pandas as pd

from cedent.company.plan.outlook import Outlook
from cedent.studies.alm.drivers import contributions


def line_returns(outlook: Outlook) -> pd.DataFrame:
    """The table `line_returns` of an `outlook`: next year, net and before tax.

    The capital needed before the expected result is shared by what each part loses in the worst years. A line's part
    has its reserve and its catastrophes.
    """
    book, insurer = outlook.book, outlook.choice.insurer
    parts = contributions(insurer).iloc[:-1]
    of_lines = parts.tvar[parts.kind == "claims"].to_numpy() @ book.owners
    of_reserves = parts[parts.kind == "run-off"].set_index("source").tvar
    for own in insurer.reserves:
        of_lines[book.names.index(own.line)] += of_reserves.get(own.name, 0.0)
    losses = np.r_[of_lines, parts.tvar[parts.kind == "investments"].sum()]
    capital = (outlook.today.needed + insurer.mean) * losses / losses.sum()

    lacking = outlook.company.cost_of_capital * capital[:-1] - book.result
    kept = book.premium * book.kept_of_a_rise
    table = pd.DataFrame(
        {
            "line": [*book.names, "investments"],
            "premium": np.r_[book.premium, np.nan],
            "expected_result": np.r_[book.result, insurer.portfolio.mean],
            "capital": capital,
        }
    )
    table.loc[len(table)] = ["total", *table.iloc[:, 1:].sum()]
    table["return_on_capital"] = table.expected_result / table.capital.where(table.capital > 0)
    table["rate_change_needed"] = np.r_[lacking / np.where(kept > 0, kept, np.nan), np.nan, np.nan]
    return table
