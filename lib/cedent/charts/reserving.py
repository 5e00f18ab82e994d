"""Charts of the reserving report."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from cedent.charts.basic import waterfall
from cedent.charts.style import (
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    canvas,
    label_axis,
    legend,
    name_rows,
)
from cedent.figures import level
from cedent.loss.numerics import Array
from cedent.studies.reserving.scenarios import Simulated
from cedent.vocabulary import STANDARD_METHODS, word

__all__ = [
    "development", "distribution", "fan", "histograms", "link_ratios", "methods", "residuals", "risk_split",
    "scenarios", "segments",
]  # fmt: skip


def _histogram(axes: Axes, reserves: Array, bins: int) -> None:
    counts, edges = np.histogram(reserves, bins, range=tuple(np.quantile(reserves, [0.001, 0.998])))
    axes.stairs(counts / len(reserves), edges, fill=True, color=SKY, alpha=0.7)


def distribution(run: Simulated, margins: pd.DataFrame, unit: str = "") -> Figure:
    """The leading scenario's reserve, with its best estimate and margins."""
    if not run.varies:
        steps = margins.dropna(subset="value")
        names = ["Best estimate", *(f"On to {level(at)}" for at in steps.level)]
        return waterfall(names, np.diff([0, margins.best_estimate[0], *steps.value]), "In all", "Reserve", unit=unit)
    figure, axes = canvas(height=2.4)
    _histogram(axes, run.reserves, 60)
    axes.axvline(margins.best_estimate[0], color="black", label="Best estimate")
    wording = "Enough in {} of cases" if run.scenario.is_calibrated else "{} of this range"
    for row, colour, dash in zip(margins.itertuples(), (GREEN, ORANGE, RED), (":", "-.", "--"), strict=True):
        axes.axvline(row.value, color=colour, ls=dash, label=wording.format(level(row.level)))
    label_axis(axes.xaxis, "Future payments in all", "amount", unit)
    label_axis(axes.yaxis, "Share of simulations", "percent")
    legend(figure)
    return figure


def histograms(runs: list[Simulated], unit: str = "") -> Figure:
    """Each varying scenario's histogram on one axis, scaled to the same height; the first 20."""
    runs = [run for run in runs if run.varies][:20]
    figure, axes = canvas(height=0.7 + 0.25 * len(runs))
    for i, run in enumerate(runs):
        counts, edges = np.histogram(run.reserves, 40, range=tuple(np.quantile(run.reserves, [0.001, 0.998])))
        axes.fill_between(
            (edges[1:] + edges[:-1]) / 2, i + 0.35, i + 0.35 - 0.85 * counts / counts.max(), color=SKY, lw=0
        )
    name_rows(axes, [run.scenario.name for run in runs])
    label_axis(axes.xaxis, "Future payments in all", "amount", unit)
    return figure


def development(cells: pd.DataFrame, unit: str = "") -> Figure:
    """Each origin's cumulative payments, as made and as projected; at most 25 origins."""
    figure, axes = canvas(height=2.5)
    origins = [part for _, part in cells.groupby("origin")]
    origins = origins[:: -(-len(origins) // 25)]
    paid = [part[~part.projected][["development", "amount"]].to_numpy() for part in origins]
    ahead = [part.iloc[max((~part.projected).sum() - 1, 0) :][["development", "amount"]].to_numpy() for part in origins]
    axes.add_collection(LineCollection(ahead, colors=ORANGE, linewidths=0.8, linestyles="--", label="Projected"))
    axes.add_collection(LineCollection(paid, colors=BLUE, linewidths=1, label="Paid so far, a line for each origin"))
    axes.autoscale()
    label_axis(axes.xaxis, "Development age", "year")
    label_axis(axes.yaxis, "Cumulative payments", "amount", unit)
    legend(figure)
    return figure


def link_ratios(ratios: pd.DataFrame, factors: pd.DataFrame) -> Figure:
    """The first ages apart from the rest, whose ratios are far nearer 1."""
    ages = factors.development.to_numpy()
    groups = [ages[:2], ages[2:]] if len(ages) > 3 else [ages]
    figure, panels = canvas(len(groups), 2.3, squeeze=False, width_ratios=[1, 3][: len(groups)])
    for axes, group in zip(panels[0], groups, strict=True):
        own, used = ratios[ratios.development.isin(group)], factors[factors.development.isin(group)]
        own = own.iloc[:: 1 + len(own) // 1500]
        axes.plot(own.development, own.link_ratio, "o", color=SKY, ms=3, label="One origin's link ratio")
        axes.plot(used.development, used.factor, "_", color=RED, ms=11, mew=2, label="Factor used")
        axes.margins(x=0.5 / len(group))
        label_axis(axes.xaxis, "From age", "year")
        label_axis(axes.yaxis, "Link ratio")
    legend(figure)
    return figure


def methods(table: pd.DataFrame, unit: str = "") -> Figure:
    """Each method's loss ratio by origin or, with no premiums, its ultimate."""
    table = table[(table.origin != "total") & table.method.isin([*STANDARD_METHODS, "selected"])]
    column = "loss_ratio" if table.loss_ratio.notna().any() else "ultimate"
    figure, axes = canvas(height=2.7)
    for i, (method, own) in enumerate(table.groupby("method", sort=False)):
        axes.plot(range(len(own)), own[column], color=COLOURS[i], ls=DASHES[i], marker="o", ms=2, label=word(method))
    origins = table.origin.unique()
    places = range(0, len(origins), -(-len(origins) // 5))
    axes.set_xticks(places, [str(origins[place]) for place in places])
    axes.set_xlabel("Origin")
    label_axis(axes.yaxis, word(column), "percent" if column == "loss_ratio" else "amount", unit)
    legend(figure, 3)
    return figure


def fan(flows: pd.DataFrame, unit: str = "") -> Figure:
    """Future payments by year."""
    figure, axes = canvas(height=2.3)
    if (flows.p95 > flows.p05).any():
        axes.fill_between(flows.year, flows.p05, flows.p95, color=SKY, alpha=0.3, lw=0, label="9 cases in 10")
        axes.fill_between(flows.year, flows.p25, flows.p75, color=SKY, alpha=0.7, lw=0, label="The middle half")
    axes.plot(flows.year, flows.payment, color=BLUE, marker="o", ms=2.5, label="Best estimate")
    label_axis(axes.xaxis, "Year in which the twelve months end", "year")
    label_axis(axes.yaxis, "Payments", "amount", unit)
    legend(figure)
    return figure


def scenarios(summary: pd.DataFrame, percentiles: pd.DataFrame, chain_ladder: float, unit: str = "") -> Figure:
    """The scenarios side by side, from the mean out to the 99th percentile; the first 30."""
    summary = summary.head(30)
    figure, axes = canvas(height=1 + 0.2 * len(summary))
    rows, values = (
        np.arange(len(summary)),
        percentiles.pivot(index="scenario", columns="level", values="value").loc[summary.scenario],
    )
    for at, width, colour in ((0.99, 0.15, GREY), (0.9, 0.45, SKY), (0.75, 0.65, BLUE)):
        axes.barh(
            rows,
            values[at].to_numpy() - summary["mean"],
            width,
            left=summary["mean"],
            color=colour,
            label=f"To {level(at)}",
        )
    axes.plot(summary["mean"], rows, "o", color="black", label="Mean")
    axes.axvline(chain_ladder, color=RED, ls="--", lw=1, label="Plain chain ladder")
    axes.use_sticky_edges = False
    axes.autoscale()
    name_rows(axes, summary.scenario)
    label_axis(axes.xaxis, "Reserve", "amount", unit)
    legend(figure, 3)
    return figure


def risk_split(split: pd.DataFrame, unit: str = "") -> Figure:
    """From the plain reserve to the 99th percentile."""
    return waterfall([word(source) for source in split.source], split.adds, "99th percentile", "Reserve", unit=unit)


def residuals(ratios: pd.DataFrame, yearly: pd.DataFrame) -> Figure:
    """Residuals by calendar year."""
    figure, axes = canvas(height=2.1)
    ratios = ratios.iloc[:: 1 + len(ratios) // 1500]
    axes.plot(ratios.year, ratios.residual, "o", color=SKY, ms=3, label="One link ratio")
    axes.plot(yearly.year, yearly.residual, color=RED, label="The year's mean")
    axes.axhline(0, color=GREY, lw=0.8)
    label_axis(axes.xaxis, "Calendar year", "year")
    label_axis(axes.yaxis, "Standardised residual")
    legend(figure)
    return figure


def segments(table: pd.DataFrame, unit: str = "") -> Figure:
    """The twelve largest segments and the total: the best estimate, and the range above it."""
    shown = pd.concat([table.iloc[:-1].nlargest(12, "best_estimate"), table.tail(1).assign(segment="Total")])
    figure, axes = canvas(height=1.0 + 0.22 * len(shown))
    rows = range(len(shown))
    axes.barh(rows, shown.best_estimate, 0.6, color=SKY, label="Best estimate")
    axes.hlines(rows, shown.best_estimate, shown.p99, color=GREY, lw=0.8)
    for column, colour, marker in (("p75", GREEN, "o"), ("p90", ORANGE, "s"), ("p99", RED, "D")):
        axes.plot(shown[column], rows, marker, color=colour, label=f"At {column[1:]}%")
    name_rows(axes, shown.segment)
    label_axis(axes.xaxis, "Gross reserve", "amount", unit)
    legend(figure)
    return figure


def actual_vs_expected(rows: pd.DataFrame, unit: str = "") -> Figure:
    """By origin: a panel for paid claims and, if they are known, one for incurred claims."""
    kinds = ["paid", *(["incurred"] if rows.actual_incurred.notna().any() else [])]
    figure, panels = canvas(len(kinds), height=2.3, squeeze=False)
    places, step = np.arange(len(rows)), -(-len(rows) * len(kinds) // 10)
    for axes, kind in zip(panels[0], kinds, strict=True):
        is_first = kind == "paid"
        axes.bar(places - 0.2, rows[f"expected_{kind}"], 0.4, color=SKY, label="Expected" * is_first)
        axes.bar(places + 0.2, rows[f"actual_{kind}"], 0.4, color=BLUE, label="Actual" * is_first)
        axes.set_xticks(places[::-step], rows.origin.astype(str)[::-step])
        axes.set_xlabel("Origin")
        label_axis(axes.yaxis, kind.capitalize(), "amount", unit)
    legend(figure)
    return figure
