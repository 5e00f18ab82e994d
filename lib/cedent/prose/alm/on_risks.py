"""The ALM report's analysis of claims and investments."""

from math import isfinite

import numpy as np
import pandas as pd

from cedent import figures, holdings
from cedent.figures import listing, percent
from cedent.report.writer import Report
from cedent.studies.alm.classes import SD_OVER_SCALE
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.returns import Portfolio


def counts(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `count_fits`."""
    shown = table[table.line.isin(table.line[table.used.astype(bool)])]
    report.table("count_fits", table, "Yearly counts at the latest exposure. The lower AIC is the better fit.", shown)


def claims(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `claims`."""
    shown = table if len(table) <= 30 else pd.concat([table.iloc[:-1].nlargest(20, "mean"), table.tail(1)])
    if not shown.expected_claims.any():
        shown = shown.drop(columns="expected_claims")
    else:
        shown = shown.assign(expected_claims=shown.expected_claims.where(shown.expected_claims > 0))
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
    )
    if len(wild := table.line[:-1][np.isinf(table.sd[:-1])]):
        report.warning(
            f"The claims of {listing(wild)} have no finite variance: the model allows for tails too heavy to have one. "
            "Their percentiles are still exact.",
            at_stake=0,
        )


def loss_ratios(report: Report, insurer: Insurer) -> None:
    """The table `loss_ratios`, of the lines that come from their triangles."""
    if not insurer.loss_ratios:
        return
    tables = {name: past.table for name, past in insurer.loss_ratios.items()}
    table = pd.concat(tables, names=["line", None]).reset_index("line")
    rows = [
        (name, len(past.origins), past.latest, past.mean, *past.quantile(np.array([0.05, 0.5, 0.95, 0.995])))
        for name, past in insurer.loss_ratios.items()
    ]
    ratios = ["Latest year", "Expected", "1 in 20, good", "Median", "1 in 20, bad", "1 in 200"]
    shown = pd.DataFrame(rows, columns=["line", "years", *ratios])
    caption = "Next year's gross loss ratio, from those in the triangle. Recent years weigh more."
    if levelled := [name for name, past in insurer.loss_ratios.items() if past.on_level is not None]:
        caption += f" Those of {figures.listing(levelled)} are at next year's rates and costs."
    report.table("loss_ratios", table, caption, shown, dict.fromkeys(ratios, "percent"))


def _model(held: Portfolio) -> list[str]:
    years = figures.number(held.years_observed, 2)
    if not held.years_observed:
        return [
            "Returns have heavy tails, and the holdings fall together."
            if held.has_heavy_tails
            else "Returns are lognormal."
        ]
    if not held.has_heavy_tails:
        return [f"Returns are lognormal, and their means rest on {years} years of history unless they were set."]
    return [
        "Returns have heavy tails, and the holdings fall together.",
        f"Since {years} years say little about a mean return, any that was not set is drawn towards the risk-free "
        "rate plus a reward for risk.",
        f"Taken as bonds, which are expected to earn today's yield: {listing(held.bonds)}." if held.bonds else "",
        f"Taken as cash, with no risk: {listing(held.cash)}." if held.cash else "",
        f"The prices of {listing(held.unsmoothed)} move too smoothly, so their risk is raised." * bool(held.unsmoothed),
    ]


def _assumed(report: Report, held: Portfolio) -> None:
    if held.holdings:
        report.data("holdings", holdings.table(held.holdings))
    if held.assumed:
        rates = held.rate_sd * (SD_OVER_SCALE if held.has_heavy_tails else 1)
        report.text(
            f"The figures for {listing(held.assumed, 7).lower()} are our own assumptions, as no history was given.",
            "Those of shares and rates come from 70 years in eight countries. The other risks are as large as the "
            "Solvency II standard formula has them, and each class is taken to be well spread.",
            f"Bonds earn today's curve, and a reward for their rating. Rates move by {figures.number(100 * rates, 2)} "
            "points a year, for bonds and reserves alike." * bool(rates),
            "To replace them, give assets.prices, or assets.expected_returns and assets.volatilities.",
        )


def returns(report: Report, insurer: Insurer, table: pd.DataFrame) -> None:
    """Show the table of `returns`, and the insurer's model of them."""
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
        *_model(insurer.portfolio),
    )
    _assumed(report, insurer.portfolio)
    if len(high := table.iloc[:-1].query("rate > 0.15")):
        named = listing(f"{row.asset} ({percent(row.rate)})" for row in high.itertuples())
        report.warning(
            f"The figures assume high yearly returns from {named}. If these only repeat a good past, the result "
            "is too high.",
            at_stake=high["mean"].sum(),
            mend="Set assets.expected_returns.",
        )
