"""What the reports say of catastrophes."""

import numpy as np
import pandas as pd

from cedent import figures
from cedent.report.writer import Report


def _runs_out(report: Report, row: pd.Series) -> str:
    if np.isnan(row.cover_ends):
        return "It has no catastrophe layer."
    if row.runs_out == np.inf:
        return "No event in its model passes the top of the catastrophe layers."
    return (
        f"The catastrophe layers run out at a gross loss of {report.amount(row.cover_ends)}, once in "
        f"{figures.number(row.runs_out, 2)} years."
    )


def catastrophes(report: Report, table: pd.DataFrame, lead: bool = False) -> None:
    """The table `catastrophes`. With `lead`, page 1 speaks of the one that costs most."""
    if table.empty:
        return
    caption = "The year's largest event. Net is after the cover, with reinstatement premiums."
    report.table("catastrophes", table, caption, ["catastrophe", "return_period", "gross", "net"])
    report.text(
        "Catastrophes come on top of the line's own claims. Any such events in its past claims would count twice: "
        "leave them out of the data, or lower the line's loss ratio."
    )
    for place, (_, row) in enumerate(table[table.return_period == 200].sort_values("net", ascending=False).iterrows()):
        cost = (
            f"Once in 200 years, {row.catastrophe} costs {report.amount(row.gross)} gross and "
            f"{report.amount(row.net)} net."
        )
        if lead and not place:
            report.certainty(
                cost, _runs_out(report, row), f"Events in the past claims of {row.line} would count twice."
            )
        else:
            report.text(cost, _runs_out(report, row))
