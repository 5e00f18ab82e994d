"""The reserving report's analysis of development: factors, methods and the actuary's choices."""

from math import isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import listing
from cedent.report.writer import Report
from cedent.studies.reserving.triangle import Triangle
from cedent.vocabulary import STANDARD_METHODS, word


def factors(report: Report, table: pd.DataFrame, trends: pd.DataFrame) -> None:
    """Show the table of `factors`, and any drift in that of `trends`."""
    shown = table.merge(trends[["development", "p_value"]], how="left").rename(columns={"p_value": "Trend p-value"})
    columns = ["development", "factor", "to_ultimate", "ratios", "reserve_effect", "Trend p-value"]
    report.table(
        "factors",
        table,
        "The factors. A small p-value means that the link ratios drift from origin to origin.",
        shown[columns],
        {"Trend p-value": "p"},
    )
    report.data("trends", trends)
    drifting = trends.development[trends.p_value < 0.05]
    if len(trends):
        report.text(
            f"Of {figures.count(len(trends), 'column')} tested, drift shows in {len(drifting)} at "
            f"the 5% level (from age {listing(drifting, 9)}), where chance alone would give "
            f"{figures.number(0.05 * len(trends), 1)}."
            if len(drifting)
            else f"No column of the {len(trends)} tested drifts at the 5% level."
        )
    if table.undefined.any():
        report.warning(
            f"The factor from age {listing(table.development[table.undefined])} has no amounts behind it (a zero "
            "denominator) and is taken as 1. The reserve may be too low.",
            at_stake=np.inf,
        )


def chain_ladder(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `chain_ladder`."""
    shown = table if len(table) <= 40 else table.tail(25)
    caption = "The chain ladder."
    if len(shown) < len(table):
        caption += " The latest origins and the total of all; the workbook has the rest."
    report.table("chain_ladder", table, caption, shown.drop(columns="no_se_because"))
    total, causes = table.iloc[-1], table.no_se_because.dropna().unique()
    report.text(
        f"The chain ladder gives a reserve of {report.amount(total.reserve)}.",
        f"Its standard error is {report.amount(total.mack_se)} until all is paid, "
        f"and {report.amount(total.one_year_se)} over the next year."
        if isfinite(total.mack_se)
        else "",
        f"A dash marks a standard error that cannot be had, because {listing(causes)}." if len(causes) else "",
    )


def development(report: Report, table: pd.DataFrame) -> None:
    """Store the table of `development`. Among several lines, the projected cells are a table of their own."""
    report.data("development", table[~table.projected] if report.subject else table)
    if report.subject:
        report.data("projection", table[table.projected])


def part_period(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `part_period`."""
    if len(table):
        report.table("part_period", table, "The chain ladder reserve, split at the valuation date.")
        report.text("The scenarios, their ranges and the cash flows are for the claims before the valuation date.")


def methods(report: Report, table: pd.DataFrame, triangle: Triangle) -> None:
    """Show the table of `methods`, with a verdict on the triangle's."""
    totals = table[(table.origin == "total") & table.method.isin([*STANDARD_METHODS, "selected"])]
    if triangle.premium is None and not (triangle.incurred or triangle.selection.reserves):
        report.data("methods", table)
        return
    columns = ["method", "ultimate", "reserve", *([] if triangle.premium is None else ["loss_ratio"])]
    report.table(
        "methods", table, "The standard methods, on all origins. The workbook has each origin.", totals[columns]
    )
    low, high = totals.loc[totals.reserve.idxmin()], totals.loc[totals.reserve.idxmax()]
    report.text(
        f"The reserve runs from {report.amount(low.reserve)} ({word(low.method, False)}) to "
        f"{report.amount(high.reserve)} ({word(high.method, False)})."
    )


def judgement_view(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(reason=table.reason.replace("", "None given")).drop(columns="calibrated_effect")


def judgement(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `judgement`."""
    if len(table) or report.subject:
        report.table(
            "judgement",
            table,
            "Each choice, and how far it moves the reserve after those above it.",
            judgement_view(table),
        )
    if "best_estimate_effect" in table and table.best_estimate_effect.abs().sum() < table.effect.abs().sum() / 2:
        report.text(
            "The best estimate moves less than the chain ladder, since it blends several methods. A factor counts in "
            "full where `select_methods` names its chain ladder."
        )
