"""The ALM report's analysis of other allocations."""

import pandas as pd

from cedent import figures
from cedent.report.writer import Report
from cedent.studies.alm.allocation import Frontier
from cedent.vocabulary import word


def frontier(report: Report, found: Frontier) -> None:
    """Show a frontier's named allocations."""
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
    if len(stuck := found.points[~found.points.converged]):
        report.warning(
            f"The search for {figures.count(len(stuck), 'allocation')} stopped short of its aim. Their figures are "
            "right for the shares shown, but a slightly better allocation may exist.",
            at_stake=0,
        )


def sensitivity(report: Report, found: Frontier, moved: pd.DataFrame) -> None:
    """Show how far the table of `sensitivity` moves the advice."""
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
