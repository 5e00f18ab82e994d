"""The sentences of the ALM report."""

from math import inf, isfinite

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import level, listing, one_in, percent
from cedent.prose.experience import past_years, tail
from cedent.prose.lines import assumptions
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.studies.alm.allocation import Frontier
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.vocabulary import word

__all__ = [
    "checks",
    "claims",
    "counts",
    "drivers",
    "findings",
    "frontier",
    "inputs",
    "past_years",
    "tail",
    "percentiles",
    "returns",
    "sensitivity",
    "statement",
    "stresses",
]


def _ratio(value: float) -> str:
    return figures.fixed(100 * value, 0) + "%"


def _exact(table: pd.DataFrame, quantity: str) -> pd.Series:
    return table[(table.quantity == quantity) & (table.method == "exact")].set_index("level").value


def inputs(report: Report, insurer: Insurer) -> None:
    i = insurer
    report.files()
    assumptions(report, [each.line for each in i.lines if not each.is_event])
    caps = {each.retention for each in i.lines if not each.is_event}
    events = [
        f"{each.line.name} ({report.amount(each.line.severity.mean, True)}, "
        f"{figures.given(each.line.frequency.mean)} a year)"
        for each in i.lines
        if each.is_event
    ]
    report.text(
        f"The premium is {report.amount(i.premium, True)}, expenses are {report.amount(i.expenses, True)}, "
        f"and capital is {report.amount(i.capital, True)}.",
        f"The solvency ratio is capital over the written premium of {report.amount(i.written_premium, True)}; "
        "it is not the Solvency II ratio.",
        "No claim is capped by reinsurance."
        if caps == {inf}
        else f"Reinsurance caps each claim at {report.amount(min(caps), True)}."
        if len(caps) == 1
        else "Reinsurance caps each claim at its line's retention, where it has one.",
        f"Catastrophes come on top: {listing(events)}." if events else "",
        f"Old reserves add a loss with mean {report.amount(i.run_off_mean, True)} and standard deviation "
        f"{report.amount(i.run_off_sd, True)}."
        if i.run_off_sd or i.run_off_mean
        else "",
        "Lines, investments and old reserves are taken to be independent of each other.",
    )


def counts(report: Report, table: pd.DataFrame) -> None:
    report.table("count_fits", table, "Yearly counts at the latest exposure. The lower AIC is the better fit.")


def claims(report: Report, table: pd.DataFrame) -> None:
    shown = table if len(table) <= 30 else pd.concat([table.iloc[:-1].nlargest(20, "mean"), table.tail(1)])
    report.table(
        "claims",
        table,
        "A year's claims, net of reinsurance."
        + " The 20 largest lines, and the total of all." * (len(shown) < len(table)),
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
            "standard deviations and their shares do not exist."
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
            "the result is too high; set assets.expected_returns."
        )


def percentiles(report: Report, table: pd.DataFrame, solvency: pd.DataFrame) -> None:
    exact = table[table.method == "exact"]
    shown = wide(exact, "level", "quantity", "value")
    shown.attrs["formats"][word("solvency_ratio")] = "percent"
    report.table(
        "percentiles",
        table,
        "Each figure falls below the value shown with that chance. Each column stands alone: "
        "low claims go with a high result.",
        shown,
    )
    report.data("solvency", solvency)
    row = solvency.iloc[0]
    report.text(
        f"The year ends in a loss in {one_in(row.loss_probability)}, and all the capital is lost in "
        f"{one_in(row.ruin_probability)}."
    )


def statement(report: Report, table: pd.DataFrame) -> None:
    shown = table.assign(level=[level(at) if isfinite(at) else "Expected" for at in table.level]).rename(
        columns={"level": "Year"}
    )
    report.table(
        "income_statement",
        table,
        "The income statement, as expected and in the average year that ends at each percentile.",
        shown if table.run_off.any() else shown.drop(columns="run_off"),
    )


def drivers(report: Report, table: pd.DataFrame) -> None:
    kinds = table.groupby("kind", sort=False)[["tvar", "tvar_share", "variance_share"]].sum(min_count=1).reset_index()
    shown = kinds.rename(columns={"kind": "Source", "tvar": "Shortfall"}).assign(Source=kinds.kind.map(word))
    report.table(
        "contributions",
        table,
        "What the worst 0.5% of years fall short by, by source. The workbook has each line and asset.",
        shown,
        {"Shortfall": "amount"},
    )


def frontier(report: Report, found: Frontier) -> None:
    names = {"today": "Today", "same risk": "Best within today's risk"}
    own = found.points[found.points.kind != "frontier"]
    shown = own.assign(allocation=own.allocation.replace(names))[
        ["allocation", "risk", "expected_result", "gain", "gain_se", "within_bounds"]
    ]
    report.table(
        "frontier",
        found.points,
        f"Risk is the loss in a 1-in-200 year, as {word(found.measure)}; below 0 it is a profit. "
        "Gain is over today's allocation.",
        shown,
    )
    report.data("allocations", found.weights)


def sensitivity(report: Report, found: Frontier, moved: pd.DataFrame) -> None:
    report.data("sensitivity", moved)
    if moved.empty:
        return
    advice = found.weights[found.weights.allocation == "same risk"].set_index("asset").share
    shifted = (moved.share - moved.asset.map(advice)).abs().groupby([moved.moved, moved.standard_errors]).sum() / 2
    report.text(
        f"Moving one mean by a standard error reallocates up to {shifted.max():.0%} of the portfolio"
        + (f"; the mean of {shifted.idxmax()[0]} matters most." if shifted.max() > 0.005 else "."),
        f"The gain from the advised allocation then runs from {report.amount(moved.advice_gain.min())} to "
        f"{report.amount(moved.advice_gain.max())}.",
    )


def stresses(report: Report, table: pd.DataFrame) -> None:
    report.table("stresses", table, "The expected year, with one thing changed.")


def checks(report: Report, insurer: Insurer, table: pd.DataFrame, models: pd.DataFrame, parts: pd.DataFrame) -> None:
    own = table[
        table.quantity.isin(["claims", "result"])
        & table.groupby(["quantity", "method"]).value.transform("count").astype(bool)
    ]
    report.show(
        wide(own, ["quantity", "method"], "level", "value"),
        "The exact percentiles, beside the approximations and a plain simulation.",
    )
    errors = table[table.quantity == "result"].groupby("method").error.max()
    gap = abs(parts.tvar.iloc[:-1].sum() / parts.tvar.iloc[-1] - 1)
    report.text(
        f"The exact result's percentiles have a numerical error of at most {report.amount(errors['exact'])}, "
        f"and the simulation's a standard error of up to {report.amount(errors['simulation'])}.",
        f"The claims' percentiles are accurate to {percent(insurer.claims.error, 1)}. "
        f"The contributions differ from their separately computed total by at most {percent(gap, 1)}.",
    )
    report.table(
        "return_models",
        models,
        "The investment return's percentiles under three models. The report uses the multiplicative one.",
        wide(models, ["model", "mean", "sd"], "level", "value"),
    )


def _allocation(report: Report, insurer: Insurer, found: Frontier) -> None:
    points = found.points.set_index("allocation")
    if "same risk" not in points.index:
        report.finding(
            "No allocation within the bounds has as little risk as today's.", "Today's allocation lies outside them."
        )
        return
    best, shift = points.loc["same risk"], found.shares("same risk") - found.shares("today")
    if best.gain <= 1e-3 * insurer.portfolio.total:
        outside = "" if points.within_bounds["today"] else "Today's allocation lies outside the bounds."
        report.finding("No allocation within the bounds would earn noticeably more at today's risk.", outside)
        return
    names = np.array(insurer.portfolio.names)
    more, less = (
        listing(names[[i for i in np.argsort(-sign * shift)[:2] if sign * shift[i] >= min(0.02, (sign * shift).max())]])
        for sign in (1, -1)
    )
    firm = best.gain > 2 * best.gain_se
    report.finding(
        f"Another allocation might earn {report.amount(best.gain)} more with no more risk, "
        "if the assumed returns hold.",
        f"It holds more {more}, and less {less}. The gain's standard error is {report.amount(best.gain_se)}:",
        "the gain is more than twice that, but the best-looking allocation is always flattered by luck in the history."
        if firm
        else "the gain could be chance, and is no ground for a change.",
    )


def findings(
    report: Report, insurer: Insurer, table: pd.DataFrame, solvency: pd.DataFrame, parts: pd.DataFrame, found: Frontier
) -> None:
    result, ratio, row = _exact(table, "result"), _exact(table, "solvency_ratio"), solvency.iloc[0]
    report.finding(
        f"Next year's expected result is {report.amount(insurer.mean)}.",
        f"Insurance gives {report.amount(insurer.mean - insurer.portfolio.mean)} and investments "
        f"{report.amount(insurer.portfolio.mean)}.",
        f"The solvency ratio, capital over written premium, would go from {_ratio(row.today)} to "
        f"{_ratio(row.expected)}.",
    )
    report.finding(
        f"In 1 year in 200 the result is {report.amount(result[TAIL])} or worse.",
        f"The solvency ratio is then at most {_ratio(ratio[TAIL])}. In 1 year in 20 the result is "
        f"{report.amount(result[0.05])} or worse, and the ratio at most {_ratio(ratio[0.05])}.",
        f"The ratio ends below {level(row.floor)} in {one_in(row.floor_probability)}.",
    )
    sources = parts[parts.kind != "total"]
    kinds = sources.groupby("kind").tvar_share.sum().sort_values(ascending=False)
    top = [
        f"{row.source} ({row.tvar_share:.0%})"
        for row in sources.nlargest(3, "tvar").itertuples()
        if row.tvar_share > 0.005
    ]
    report.finding(
        f"{word(kinds.index[0])} drive{'s' * (kinds.index[0] == 'run-off')} the bad years.",
        "Of the shortfall in the worst 0.5% of years, "
        f"{listing(f'{share:.0%} comes from {kind}' for kind, share in kinds.items())}.",
        f"The largest single source{'s are' if len(top) > 1 else ' is'} {listing(top)}." if top else "",
    )
    _allocation(report, insurer, found)
    if ratio[TAIL] < 0:
        report.warning(
            f"The capital does not survive a 1-in-200 year: it is all lost in {one_in(row.ruin_probability)}."
        )
    report.headline("expected_result", insurer.mean, "Expected result")
    for at, name in ((TAIL, "200"), (0.05, "20")):
        report.headline(f"result_1_in_{name}", result[at], f"Result, 1 year in {name}")
        report.headline(f"solvency_1_in_{name}", ratio[at], f"Solvency ratio, 1 year in {name}", "percent")
