"""The reserving report's analysis of scenarios: ranges, cash flows and cover."""

from collections.abc import Sequence

import pandas as pd

from cedent import figures
from cedent.figures import listing, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.reserving.blend import Blend
from cedent.studies.reserving.scenarios import Scenario, Simulated
from cedent.studies.reserving.total import PERCENTILES
from cedent.vocabulary import ADJUSTED

_METHODS = {
    "inflation": "With explicit inflation, past payments are brought to today's money, developed, and each inflated "
    "up to when it is paid.",
    "resampled": "Resampling draws each future link ratio from the past ones.",
    "bootstrap": "The bootstrap allows for chance and error in the factors, but takes the chain ladder to be right.",
    "calibrated": "A calibrated scenario allows for the methods themselves being wrong.",
}


def blend(report: Report, lead: Simulated, found: Blend | None = None) -> None:
    """Show the methods in a `blend`, and the leading run's range."""
    if not lead.scenario.is_calibrated:
        if report.subject and found:
            report.data("blend", found.table)
        return
    model = lead.scenario.calibrated
    table = (found or model.blend).table
    caption = "The methods whose mean is the calibrated reserve, at past inflation."
    if len(table) >= 5 and lead.scenario.given.is_robust:
        caption += " Each origin's highest and lowest are left out."
    if table.method.str.endswith(ADJUSTED).any():
        caption += " Adjusted means to the same tail, by whole years, and for claims up to the valuation date."
    report.table("blend", table, caption)
    spread, triangle = model.spread, lead.scenario.triangle
    parts = {"mack": spread.mack, "disagreement": spread.disagreement, "scale": model.scale}
    own = {"one_year_share": model.blend.one_year_share, "run_off": spread.run_off, "tail": spread.tail}
    report.data("calibration", [parts | own | {"one_year_scale": model.one_year_scale}])
    shown = [
        f"Mack's error is {percent(spread.mack)} of the reserve",
        f"the methods differ by {percent(spread.disagreement)}",
    ]
    scales = f"the range's scale is {percent(model.scale)}"
    if model.one_year_scale is not None:
        shown.append(f"its own run-off has been about {percent(spread.run_off)} a year")
        scales += f", and that of one year {percent(model.one_year_scale)}"
    report.text(
        f"{listing(shown)}. With the floor and the weights, {scales}.",
        "The keys under calibration ask for the flat range, whose floor is large." * (model.one_year_scale is None),
        "With no premiums, Cape Cod takes the business to have grown steadily." if triangle.premium is None else "",
        "An origin with a selection takes that in place of the mean." if triangle.selection.reserves else "",
        "Both follow the actuary's own sigma." if triangle.selection.sigma else "",
    )


def by_origin(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `by_origin`."""
    recent = table if len(table) <= 40 else table.tail(25)
    caption = "The reserve by origin. Each percentile is shared out, so that the origins add up to it."
    report.table("by_origin", table, caption, recent[["origin", "best_estimate", *PERCENTILES]])
    costs(report, recent, "What each origin's claims cost.")


def costs(report: Report, table: pd.DataFrame, caption: str) -> None:
    """From what is paid to the ultimate cost, by the table's first column."""
    owed = ["case_reserves", "ibnr"] if table.ibnr.notna().any() else ["best_estimate"]
    shown = table[[table.columns[0], "latest", *owed, "ultimate", "premium", "loss_ratio"]]
    report.show(shown.dropna(axis=1, how="all").rename(columns={"latest": "paid"}), caption)


def run_off_results(report: Report, table: pd.DataFrame, one_year: pd.DataFrame, lead: Simulated) -> None:
    """Show the table of `run_off_results`, beside the range of `one_year`."""
    best, loss = lead.expected_payments.sum(), one_year.set_index("level").loss
    shown = table.astype({"year": str}).rename(columns={"opening": "Opening reserve", "share": "Loss over the reserve"})
    formats = {"Opening reserve": "amount", "Loss over the reserve": "percent"}
    caption = "How our own estimate would have run off in past years. A negative loss is a release."
    report.table("run_off_results", table, caption, shown, formats)
    if len(table) and best > 0 and loss[0.95] > 0:
        report.text(
            f"Next year's loss is between {percent(loss[0.05] / best)} and {percent(loss[0.95] / best)} of the reserve "
            "in 9 years of 10."
        )


def reserve_risk(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `reserve_risk`."""
    names = {
        "sigma": "Our σ",
        "loss_1_in_200": "Our 1-in-200 loss",
        "standard_sigma": "Standard σ",
        "three": "Standard 3 σ",
    }
    shown = table.assign(three=3 * table.standard_sigma).dropna(axis=1, how="all").rename(columns=names)
    caption = "Next year's risk, as shares of each gross reserve."
    if table.standard_sigma.notna().any():
        caption += " Solvency II's standard formula takes 3 σ for 1 year in 200, whatever the size of the book."
    report.table("reserve_risk", table, caption, shown, dict.fromkeys(names.values(), "percent"))


def one_year(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `one_year`."""
    report.data("one_year", table)
    loss = table.set_index("level").loss
    if loss[0.995] > 0:
        report.text(
            f"A year from now, today's reserve will have proved short by over {report.amount(loss[0.95])} in 1 year "
            f"in 20, and by over {report.amount(loss[0.995])} in 1 year in 200.",
            f"Net of reinsurance that is {report.amount(table.net_loss.iloc[-1])}." if "net_loss" in table else "",
            "Capital must meet these figures. They come from the leading range, which can be far wider than the chain "
            "ladder's own one-year error, since that takes the method to be right." * (not report.subject),
        )


def scenarios(report: Report, summary: pd.DataFrame, percentiles: pd.DataFrame, run: Sequence[Scenario] = ()) -> None:
    """Show the tables of `summary` and `percentiles`, and explain the methods of the scenarios that were `run`."""
    run_as = {scenario.factors for scenario in run} | {"inflation" for scenario in run if scenario.inflation}
    report.data("percentiles", percentiles)
    report.text(*(words for word, words in _METHODS.items() if word in run_as and not report.subject))
    shown = summary[["scenario", "best_estimate", "mean", "sd"]].merge(
        spread := wide(percentiles, "scenario", "level", "value")
    )
    shown.attrs = spread.attrs
    report.table("scenarios", summary, "The reserve in each scenario, and its percentiles.", shown)
    low, high = summary.loc[summary["mean"].idxmin()], summary.loc[summary["mean"].idxmax()]
    if len(summary) > 1 and high["mean"] > low["mean"]:
        report.text(
            f"The mean runs from {report.amount(low['mean'])} ({low.scenario}) to {report.amount(high['mean'])} "
            f"({high.scenario})."
        )


def risk_split(report: Report, split: pd.DataFrame) -> None:
    """Show the table of `risk_split`, if it has a step."""
    if len(split) < 2:
        return
    report.data("risk_split", split)
    steps = []
    for row in split.iloc[1:].itertuples():
        plural, singular = ("add", "adds") if row.adds >= 0 else ("take off", "takes off")
        verb = plural if row.source in ("shocks", "other methods") else singular
        steps.append(f"{row.source} {verb} {report.amount(abs(row.adds))}")
    report.text(
        f"On the way from {report.amount(split.total.iloc[0])} to the 99th percentile, {listing(steps)}.",
        "Steps before inflation are in today's money." * bool((split.source == "inflation").any()),
        "Another order would share the same total differently." if len(steps) > 1 else "",
    )


def cash_flows(report: Report, flows: pd.DataFrame) -> None:
    """Show the table of `cash_flows`."""
    report.data("cash_flows", flows)
    total = flows.payment.sum()
    if total > 0:
        years = int((flows.payment.cumsum() >= total / 2).argmax()) + 1
        report.text(
            f"Next year's payments are expected to be {report.amount(flows.payment.iloc[0])}, "
            f"and half of the reserve is paid within {figures.count(years, 'year')}.",
            f"Discounted, the best estimate of {report.amount(total)} is worth "
            f"{report.amount(flows.present_value.sum())} today."
            if flows.present_value.notna().any()
            else "",
        )


def cover(report: Report, retained: pd.DataFrame, net: pd.DataFrame, lead: Simulated) -> None:
    """Show the tables of `retained` and `net_reserve`, for the leading run."""
    if net.empty:
        return
    own = net[net.scenario == lead.scenario.name]
    clauses = (
        own.pivot(index=["severity", "retention_multiple"], columns="clause", values="share")
        * lead.expected_payments.sum()
    )
    names = {"fixed": "Net reserve, fixed retention", "indexed": "Net reserve, indexed retention"}
    shown = retained.merge(clauses.rename(columns=names).reset_index()).rename(columns={"share": "Share kept"})
    report.table(
        "retained",
        retained,
        "What is kept of a claim today, and of the best estimate.",
        shown,
        dict.fromkeys(names.values(), "amount") | {"Share kept": "percent"},
    )
    report.data("net_reserve", net)
    report.text(
        ""
        if lead.scenario.inflation
        else "The leading scenario has no explicit inflation, so the two kinds of retention give the same."
    )
