"""The ALM report's analysis of claims and investments."""

from math import isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import listing, percent
from cedent.report.writer import Report
from cedent.studies.alm.insurer import Insurer


def counts(report: Report, table: pd.DataFrame) -> None:
    report.table("count_fits", table, "Yearly counts at the latest exposure. The lower AIC is the better fit.")


def claims(report: Report, table: pd.DataFrame) -> None:
    shown = table if len(table) <= 30 else pd.concat([table.iloc[:-1].nlargest(20, "mean"), table.tail(1)])
    report.table(
        "claims",
        table,
        "A year's claims, net of reinsurance."
        + (" The 20 largest lines, and the total of all." if len(shown) < len(table) else ""),
        shown,
    )
    total = table.iloc[-1]
    report.text(
        f"Claims are expected to total {report.amount(total['mean'])}"
        + (f", with a standard deviation of {report.amount(total.sd)}." if isfinite(total.sd) else "."),
        "A dash means that the skewness does not exist." if table.skewness.isna().any() else "",
    )
    if len(wild := table.line[:-1][np.isinf(table.sd[:-1])]):
        report.warning(
            f"The claims of {listing(wild)} have no finite variance. Percentiles are still exact; "
            "standard deviations and their shares do not exist.",
            at_stake=0,
        )


def returns(report: Report, insurer: Insurer, table: pd.DataFrame) -> None:
    shown = table if len(table) <= 30 else pd.concat([table.iloc[:-1].nlargest(20, "value"), table.tail(1)])
    report.table(
        "returns",
        table,
        "One year's return on each holding.",
        shown[["asset", "value", "share", "mean", "sd", "rate", "rate_se", "rate_sd"]],
    )
    total = table.iloc[-1]
    report.text(
        f"The portfolio is expected to return {percent(total.rate)}, with a standard error of "
        f"{figures.number(100 * total.rate_se, 2)} points.",
        f"A mean return is hard to estimate, and these rest on {figures.number(insurer.portfolio.years_observed, 2)} "
        "years of history unless they were set by hand.",
    )
    if len(high := table.iloc[:-1].query("rate > 0.15")):
        named = listing(f"{row.asset} ({percent(row.rate)})" for row in high.itertuples())
        report.warning(
            f"The figures assume high yearly returns from {named}. If these only repeat a good past, "
            "the result is too high. Set assets.expected_returns.",
            at_stake=high["mean"].sum(),
        )
