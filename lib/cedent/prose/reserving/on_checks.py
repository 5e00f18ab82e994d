"""The Checks and Published figures sections of the reserving report."""

import pandas as pd

from cedent import figures
from cedent.figures import listing, percent
from cedent.report.writer import Report


def shapes(report: Report, summary: pd.DataFrame, percentiles: pd.DataFrame) -> None:
    """Show the scenarios' simulation errors and shapes, from `summary` and `percentiles`."""
    random = summary[summary.sd > 0].merge(percentiles[percentiles.level == 0.99])
    if random.empty:
        return
    miss = (random.normal - random.value).abs().max()
    report.text(
        f"With {random.draws.min():,} draws or more, the standard error of a 99th percentile is at most "
        f"{report.amount(random.error.max())}.",
        f"A normal curve would miss it by up to {report.amount(miss)}.",
    )


def backtest(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `backtest`, and how far it missed."""
    report.table("backtest", table, "Each year's payments, as predicted from the triangle a year earlier.")
    if len(table) and (predicted := table.predicted.sum()) > 0:
        miss = table.actual.sum() / predicted - 1
        each = (table.actual / table.predicted.where(table.predicted > 0) - 1).dropna()
        ends = [f"{percent(abs(end))} {'above' if end >= 0 else 'below'}" for end in (each.min(), each.max(), miss)]
        cancel = ", since the misses partly cancel" * bool(each.min() < 0 < each.max())
        report.text(
            f"Year by year, payments came in from {ends[0]} the prediction to {ends[1]} it." * (len(each) > 1),
            f"Together they are {ends[2]} it{cancel}."
            if len(each) > 1
            else f"Payments came in {ends[2]} the prediction.",
        )
        if miss > 0.1:
            report.warning(
                f"Over the last {figures.count(len(table), 'year')}, payments were {percent(miss)} above what the "
                "chain ladder predicted. The reserve may be too low.",
                at_stake=table.actual.sum() - predicted,
            )


def residuals(report: Report, yearly: pd.DataFrame) -> None:
    """Show what the table of `calendar_residuals` says of calendar years."""
    if yearly.empty:
        return
    report.data("calendar_residuals", yearly)
    odd = yearly.year[yearly.z.abs() > 2]
    report.text(
        f"In {listing(odd)} the origins moved together by more than chance easily explains."
        if len(odd)
        else "No calendar year stands out."
    )


def thesis_method(report: Report, table: pd.DataFrame, summary: pd.DataFrame) -> None:
    """Show the table of `by_development_year` against that of `summary`."""
    if table.empty:
        return
    both = table.merge(summary[["scenario", "mean"]].rename(columns={"mean": "Right mean"})).rename(
        columns={"mean": "Mean the thesis's way"}
    )
    report.text(
        "Naziropoulou's simulated reserves come out if a payment is inflated by the number of its development year, "
        "in place of the years until it is paid.",
        "A payment at age 10 that falls due next year then gets ten years of inflation. The table shows both ways; "
        "the rest of this report uses only the right one.",
    )
    columns = ["scenario", "Right mean", "Mean the thesis's way", "overstatement"]
    report.table(
        "by_development_year",
        table,
        "The right reserves, and those that the thesis's method gives.",
        both[columns],
        dict.fromkeys(columns[1:3], "amount"),
    )
