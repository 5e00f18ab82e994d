"""The XL report's check by simulation."""

from math import isfinite

import pandas as pd

from cedent import figures
from cedent.figures import percent
from cedent.prose.xl_aggregate.on_contracts import PAIR, pair_named
from cedent.report.writer import Report


def checks(report: Report, pairs: pd.DataFrame, simulated: pd.DataFrame, lead: pd.DataFrame) -> None:
    """Show the table of `simulated` against the computed pairs."""
    both = simulated.merge(pairs, on=PAIR, suffixes=("_simulated", ""))
    names = {
        "ceded_mean": "Expected recovery",
        "reinsurer_sd_aggregate": "Reinsurer's sd",
        "cedent_sd_aggregate": "Our sd",
    }
    own = both.merge(lead[PAIR])
    rows = [
        (row["line"], label, row[name], row[f"{name}_simulated"], row[f"{name}_se"])
        for row in own.to_dict("records")
        for name, label in names.items()
        if isfinite(row[name])
    ]
    columns = ["line", "figure", "exact", "simulated", "standard_error"]
    caption = f"The contract with the deductible, exact and simulated, for {pair_named(report, lead)}."
    report.table(
        "simulation", simulated, caption, pd.DataFrame(rows, columns=columns), dict.fromkeys(columns[2:], "amount")
    )
    gaps = (
        (both.cedent_sd_aggregate_simulated - both.cedent_sd_aggregate).abs() / both.cedent_sd_aggregate_se
    ).dropna()
    error = (pairs.deductible_error / pairs.aggregate_deductible).max()
    report.text(
        f"Over all comparisons, our simulated standard deviation is within {figures.number(gaps.max(), 2)} standard "
        f"errors of the exact one, in {both.years.min():,} years or more."
        " The reinsurer's is far harder to simulate, since a few very large claims decide it and its standard "
        "error alike."
        if len(gaps)
        else "",
        f"The deductibles' estimated numerical error is at most {percent(error, 1)}, "
        f"and that of our bad year and TVaR at most {percent(pairs.tail_error.max(), 1)}."
        if isfinite(error)
        else "",
    )
    if pairs.tail_error.max() > 5e-3:
        report.warning(
            "Our bad year and TVaR with the deductible are accurate only to about "
            f"{percent(pairs.tail_error.max(), 1)}."
        )
