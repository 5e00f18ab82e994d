"""The reinsurance report's analysis of the thesis's optimal treaties."""

from math import inf, isnan
from typing import Any

import pandas as pd

from cedent import figures
from cedent.figures import level, one_in, percent
from cedent.report.views import wide
from cedent.report.writer import Report
from cedent.vocabulary import word


def in_units(report: Report, treaty: str, value: float) -> str:
    """A quota share is given by the share that it cedes."""
    return percent(1 - value, 3) if treaty == "quota_share" else report.amount(value)


def _with_terms(report: Report, table: pd.DataFrame) -> pd.DataFrame:
    """With a column of terms in words. They carry their own unit wherever the table's amounts may be in millions."""
    size = table[["risk_capital", "net_premium", "reinsurance_premium"]].abs().max().max()
    scaled = figures.scale_for(size, report.unit, thousands=False)[0] > 1

    def cell(row: Any) -> str:
        if row.status != "optimal":
            return word(row.status)
        if row.treaty == "quota_share":
            return f"Cede {percent(1 - row.parameter, 3)}"
        retention = report.amount(row.parameter) if scaled else figures.number(row.parameter, 4)
        if isnan(row.parameter):
            retention = "No XL"
        return retention if isnan(row.share) else f"{retention}, cede {percent(1 - row.share, 3)}"

    return table.assign(terms=[cell(row) for row in table.itertuples()])


def optimal(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    """Show the leading case, and store the whole table of `optimal`."""
    columns = ["treaty", "terms", "reinsurance_premium", "cost", "expected_result", "full_loss_probability", "tvar"]
    first = case.iloc[0]
    caption = (
        f"The best terms of each treaty, for a loss limit of {report.amount(first.risk_capital, True)} and a "
        f"{level(first.ruin_probability)} chance of passing it."
    )
    report.table(
        "optimal",
        table,
        f"{caption} TVaR is the mean loss in that share of years.",
        _with_terms(report, case)[columns],
        {"terms": "number"},
    )
    report.data("decision", case)
    if not case.comparable.all():
        report.text(
            "The surplus is worked out on the past claims, which alone carry sums insured, "
            "and the others on the model. Its result is not comparable with theirs."
        )
    if first.treaty == "stop_loss" and first.status == "optimal" and not report.subject:
        report.text(
            "By this rule an unlimited stop loss comes first, but only because a year that loses exactly the limit "
            f"does not pass it. That would be {one_in(first.full_loss_probability)}, "
            "so it is not the advice."
        )
    exact = _with_terms(report, table[table.method == "exact"])
    if len(exact) > exact.treaty.nunique():
        grid = wide(exact, ["ruin_probability", "risk_capital"], "treaty", "terms", "number")
        report.show(
            grid, "The best share ceded, retention or priority in every case. The workbook has each one's result."
        )


def lundberg(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    """Show the table of `lundberg`, for the leading case."""
    first = case.iloc[0]
    own = table[
        (table.ruin_probability == first.ruin_probability)
        & (table.risk_capital == first.risk_capital)
        & table.treaty.isin(case.treaty)
    ]
    if own.bound.isna().all() or report.subject or report.parameters.get("programmes"):
        report.data("lundberg", table)
        return
    report.table(
        "lundberg",
        table,
        "Lundberg's bound net of each optimal treaty, in the leading case.",
        own[["treaty", "adjustment_coefficient", "bound"]],
    )
    if own.bound.isna().any():
        report.text(
            "A dash means that no bound exists: the retained claims have a heavy tail, "
            "or the net premium has no margin."
        )


def _bound(report: Report, treaty: str, value: float) -> str:
    if value == inf:
        return "no cover needed"
    return (
        "no terms are safe enough"
        if value == 0
        else in_units(report, treaty, value) + " ceded" * (treaty == "quota_share")
    )


def intervals(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `retention_intervals`."""
    shown = pd.DataFrame(
        [
            {
                "treaty": row.treaty,
                "Estimate": _bound(report, row.treaty, inf if isnan(row.parameter) else row.parameter),
                "Most cover, 1 in 20": _bound(report, row.treaty, row.low),
                "Least cover, 1 in 20": _bound(report, row.treaty, row.high),
                "No cover needed": row.no_cover_share,
                "No terms are safe enough": row.infeasible_share,
            }
            for row in table.itertuples()
        ]
    )
    caption = (
        f"The best terms on {figures.count(table.resamples.max(), 'resample')} of the claims. "
        "The last two columns are shares of the resamples."
    )
    report.table(
        "retention_intervals",
        table,
        caption,
        shown,
        dict.fromkeys(["No cover needed", "No terms are safe enough"], "percent"),
    )


def several_lines(report: Report, table: pd.DataFrame) -> None:
    """Show the table of `de_finetti`."""
    retentions = ["No cover needed" if isnan(value) else report.amount(value) for value in table.retention]
    shown = table[["line", "mean", "sd", "loading"]].assign(share_ceded=1 - table.share, retention=retentions)
    report.table(
        "de_finetti",
        table,
        "Each line's quota share, and the excess of loss retention that cedes as much.",
        shown,
        {"share_ceded": "percent"},
    )
    sampled, common = table.line[table.basis == "sample"], table.common_share.iloc[0]
    report.text(
        f"One quota share for all lines would cede {percent(1 - common, 3)}. These shares earn as much with the least "
        "variance."
        if common < 1
        else "Together the lines need no cover by this rule.",
        f"The model of {figures.listing(sampled)} has no variance, so that of the past claims is used."
        if len(sampled)
        else "",
    )


def shortcuts(report: Report, table: pd.DataFrame, case: pd.DataFrame) -> None:
    """Show the approximate methods' rows of `optimal`, for the leading case."""
    first = case.iloc[0]
    own = table[(table.ruin_probability == first.ruin_probability) & (table.risk_capital == first.risk_capital)]
    own = own[own.treaty.isin(own.treaty[own.method != "exact"])]
    columns = ["treaty", "method", "terms", "true_ruin_probability", "cost_against_exact"]
    if own.empty:
        return
    own = own.assign(safe_enough=~(own.true_ruin_probability > 1.05 * first.ruin_probability))
    report.show(
        _with_terms(report, own)[[*columns, "safe_enough"]],
        "The shortcuts in the leading case, each judged by the exact model.",
        {"terms": "number"},
    )
    quick = own[own.method != "exact"]
    unsafe = quick[~quick.safe_enough]
    dear = quick.cost_against_exact.max()
    report.text(
        f"{len(unsafe)} of the {len(quick)} shortcut answers would leave the chance clearly above the accepted "
        f"{level(first.ruin_probability)}, at worst {percent(unsafe.true_ruin_probability.max())}."
        if len(unsafe)
        else "No shortcut leaves the chance clearly above the accepted level.",
        f"The most cautious gives up {report.amount(dear)} of expected result a year." if dear > 0 else "",
    )
