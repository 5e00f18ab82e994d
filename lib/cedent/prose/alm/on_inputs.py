"""The Inputs section of the ALM report."""

from math import inf

import numpy as np
import pandas as pd

from cedent import figures
from cedent.figures import listing
from cedent.prose.lines import assumptions
from cedent.report.writer import Report
from cedent.studies.alm.insurer import Insurer


def _cover(report: Report, insurer: Insurer) -> list[str]:
    if insurer.placements:
        return [
            f"{placed.renewal} has {own.programme.in_words(report.unit)}, at {report.amount(own.upfront)} a year."
            for placed, own in zip(insurer.placements, insurer.covers, strict=True)
        ]
    lines = [each for each in insurer.lines if not each.is_event]
    covers = {each.cover.programme.in_words(report.unit) for each in lines}
    if not any(each.is_reinsured for each in lines):
        return ["No line has cover."]
    if len(covers) == 1:
        return [f"{'Each' if len(lines) > 1 else 'The'} line has {covers.pop()}."]
    sentences = [
        f"The line {each.line.name} has {each.cover.programme.in_words(report.unit)}"
        + (f", at {report.amount(each.cover.upfront)} a year." if 0 < each.cover.upfront < inf else ".")
        for each in lines
    ]
    return [*sentences[:12], "The parameters give the others' cover." if len(lines) > 12 else ""]


def _premium(report: Report, insurer: Insurer, before_cover: bool) -> str:
    price = insurer.price
    if not price or (not before_cover and all(each.is_capped for each in insurer.lines)):
        return f"The premium is {report.amount(insurer.premium, True)}, after any reinsurance."
    reinstatements = "Reinstatement premiums count with the claims."
    if before_cover:
        return (
            f"The premium of {report.amount(insurer.premium + price, True)} is before reinsurance. Its price of "
            f"{report.amount(price)} comes off once, which leaves {report.amount(insurer.premium)}. {reinstatements}"
        )
    return (
        f"The premium of {report.amount(insurer.premium, True)} is after reinsurance, so its price of "
        f"{report.amount(price)} is not charged again. {reinstatements}"
    )


def _dependence(report: Report, insurer: Insurer) -> None:
    joining = insurer.dependence if insurer.is_dependent else None
    if not joining:
        report.text("Lines, investments and the total of old reserves are taken to be independent of each other.")
        return
    names = [*(each.line.name for each in insurer.lines if not each.is_event), "run_off", "investments"]
    pairs = np.argwhere(np.triu(joining.correlations, 1))
    table = pd.DataFrame(
        [(names[i], names[j], joining.correlations[i, j]) for i, j in pairs], columns=["source", "other", "correlation"]
    )
    copula = (
        f"a t copula with {figures.given(joining.degrees)} degrees of freedom" if joining.degrees else "a normal copula"
    )
    shown, each = table.replace({"run_off": "Reserve run-off", "investments": "Investments"}), ""
    if table.correlation.nunique() == 1 and (len(table) > 6 or (joining.correlations != 0).all()):
        which = "pairs" if (joining.correlations != 0).all() else f"{len(table)} correlated pairs"
        shown, each = shown.head(0), f"All {which} have {figures.percent(table.correlation[0])}."
    report.text(f"Losses are joined by {copula}, where a positive correlation means bad together.", each)
    formats = {"other": "text", "correlation": "percent"}
    report.table("dependence", table, "The correlations. Any other pair has none.", shown, formats)


def inputs(report: Report, insurer: Insurer, premium_before_cover: bool = False) -> None:
    """Show the files, and the insurer's lines, cover, reserves and correlations."""
    is_typed = not insurer.gross  # a company's are worked out from its lines
    report.files()
    if insurer.lines:
        assumptions(report, [each.line for each in insurer.lines if not each.is_event])
        report.text(
            _premium(report, insurer, premium_before_cover),
            f"Expenses are {report.amount(insurer.expenses, is_typed)}, and capital is "
            f"{report.amount(insurer.capital, is_typed)}.",
            f"Capital to premium is measured on a written premium of {report.amount(insurer.written_premium, True)}.",
        )
        report.text(*_cover(report, insurer))
    else:
        report.text("Every line is in run-off, so next year has no premium, expenses or new claims.")
    events = [
        f"{each.line.name} ({report.amount(each.line.severity.mean, True)}, "
        f"{figures.given(each.line.frequency.mean)} a year)"
        if not each.line.strikes
        else f"{each.line.name} on {each.line.strikes} ({report.amount(each.line.mean)} a year on average, gross)"
        for each in insurer.lines
        if each.is_event
    ]
    reserves = [
        f"{each.name} ({report.amount(each.payments.sum())} {'net' if each.is_net else 'gross'}, with a one-year "
        "standard deviation of "
        f"{report.amount(each.sd)})"
        for each in insurer.reserves
    ]
    normal = (
        f"Old reserves add a loss with mean {report.amount(insurer.run_off_mean, True)} and standard deviation "
        f"{report.amount(insurer.run_off_sd, True)}."
    )
    report.text(
        f"Catastrophes come on top: {listing(events)}." if events else "",
        f"Reserve risk comes from {listing(reserves)}. These are from each reserve's whole "
        "range, not from the chain ladder's narrower error."
        if reserves
        else "",
        normal if insurer.run_off_sd or insurer.run_off_mean else "",
    )
    _dependence(report, insurer)
