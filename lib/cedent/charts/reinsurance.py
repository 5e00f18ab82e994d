"""Charts of the reinsurance report."""

import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.fits import fit
from cedent.charts.style import BLUE, COLOURS, DASHES, GREY, canvas, label_axis, legend
from cedent.charts.tower import tower
from cedent.company.choice import Choice
from cedent.company.limits import binding
from cedent.figures import level
from cedent.studies.reinsurance.advice import Advice
from cedent.vocabulary import TREATIES, word

__all__ = ["company_quotes", "fit", "frontier", "options", "result", "tower"]


def frontier(points: pd.DataFrame, case: pd.DataFrame, unit: str = "") -> Figure:
    """Expected result against capital: the highest line at the capital on hand is the treaty to buy."""
    figure, axes = canvas(height=2.9)
    capital = case.risk_capital.iloc[0]
    for treaty, part in points.groupby("treaty", sort=False):
        i = TREATIES.index(treaty)
        axes.plot(part.risk_capital, part.expected_result, color=COLOURS[i], ls=DASHES[i], label=word(treaty))
    for row in case[case.status == "optimal"].itertuples():
        label = word(row.treaty) if row.treaty == "xl_quota_share" else None
        axes.plot(capital, row.expected_result, "o", color=COLOURS[TREATIES.index(row.treaty)], ms=6, label=label)
    bare = points[points.parameter.isna()].head(1)
    axes.plot(bare.risk_capital, bare.expected_result, "s", color="black", ms=5, label="No cover")
    axes.axvline(capital, color=GREY, lw=0.8, label="Our loss limit")
    axes.set_xlim(min([0, *bare.risk_capital * 1.1]), 1.06 * max([capital, *points.risk_capital]))
    if len(points) and (top := points.expected_result.max()) > 0:
        axes.set_ylim(min(0, 1.1 * case.expected_result.fillna(0).min()), 1.1 * top)
    label_axis(axes.xaxis, "Loss in a bad year", "amount", unit)
    label_axis(axes.yaxis, "Expected result", "amount", unit)
    legend(figure, 3)
    return figure


def options(advice: Advice, unit: str = "") -> Figure:
    """Each option's cost against the loss that it leaves in a bad year; at most ten."""
    buyer, table = advice.options.buyer, advice.options.programmes
    costs = table.expected_result[0] - table.expected_result
    figure, axes = canvas(height=2.5)
    for i in sorted({*table.index[:10], advice.row}):
        name = table.programme[i] if advice.is_quoted and i else word(table.programme[i])
        style = {"color": COLOURS[(i - 1) % 7] if i else "black", "marker": "soD^vP*X<>"[i % 10], "ms": 7}
        axes.plot(costs[i], table["var"][i], ls="", label=name, **style)
    if advice.is_possible:
        axes.plot(costs[advice.row], table["var"][advice.row], "o", ms=15, mfc="none", color="black", label="Advised")
    axes.axhline(buyer.capital, color=GREY, ls="--", lw=1, label="Our loss limit")
    axes.margins(0.1, 0.15)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    if len(table) == 1:
        axes.set_xlim(-0.1 * buyer.capital, buyer.capital)
    label_axis(axes.xaxis, "Cost a year, after expected recoveries", "amount", unit)
    label_axis(axes.yaxis, f"Loss at a {level(buyer.chance)} chance", "amount", unit)
    legend(figure)
    return figure


def result(results: pd.DataFrame, capital: float, unit: str = "") -> Figure:
    """The chance of a result this low or lower, without cover."""
    figure, axes = canvas(height=2.3)
    axes.plot(results.result, 1 - results.level, color=BLUE, marker="o", ms=3, label="Without reinsurance")
    axes.axvline(-capital, color=GREY, ls="--", lw=1, label="Our loss limit")
    axes.set_yscale("log")
    label_axis(axes.xaxis, "Technical result", "amount", unit)
    label_axis(axes.yaxis, "Chance of this or worse", "percent")
    legend(figure)
    return figure


def company_quotes(choice: Choice, unit: str = "") -> Figure:
    """The company's expected result against its capital needed, under each quote; at most ten."""
    assert choice.chooser
    table, found = choice.quotes, choice.figures
    figure, axes = canvas(height=2.9)
    titles = {own.name: own.title for own in choice.chooser.renewals}
    for i, row in enumerate(table.head(10).itertuples()):
        label = f"{titles[row.renewal]}: {'no cover' if row.quote == 'none' else row.quote}"
        style = {"color": COLOURS[i % 8], "marker": "soD^vP*X<>"[i], "ms": 7} | (
            {} if row.acceptable else {"mfc": "white"}
        )
        axes.plot(row.expected_result, row.capital_needed, ls="", label=label, **style)
    axes.plot(found.expected_result, found.capital_needed, "o", ms=15, mfc="none", color="black", label="Chosen")
    limit = binding(found.limits)
    most = limit.held / limit.multiple
    if limit.name == "capital_cover" and most < 1.5 * max([found.capital_needed, *table.get("capital_needed", [])]):
        axes.axhline(most, color=GREY, ls="--", lw=1, label="The most that the appetite allows")
    axes.margins(0.15, 0.2)
    label_axis(axes.xaxis, "The company's expected result", "amount", unit)
    label_axis(axes.yaxis, "Capital needed", "amount", unit)
    legend(figure)
    return figure
