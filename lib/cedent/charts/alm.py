"""Charts of the ALM report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.basic import bars
from cedent.charts.style import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, SKY, canvas, label_axis, legend, name_rows
from cedent.studies.alm.allocation import Frontier
from cedent.vocabulary import word

__all__ = ["advice", "contributions", "frontier", "result"]


def result(curve: pd.DataFrame, percentiles: pd.DataFrame, mean: float, unit: str = "") -> Figure:
    """Next year's result, with its bad years marked."""
    figure, axes = canvas(height=2.2)
    middles = (curve.result.to_numpy()[1:] + curve.result.to_numpy()[:-1]) / 2
    axes.fill_between(middles, np.diff(curve.probability), color=SKY, alpha=0.7, lw=0)
    exact = percentiles[(percentiles.quantity == "result") & (percentiles.method == "exact")].set_index("level").value
    for value, colour, dash, name in (
        (exact[0.005], RED, "--", "1 year in 200"),
        (exact[0.05], ORANGE, "-.", "1 year in 20"),
        (mean, "black", "-", "Expected"),
    ):
        axes.axvline(value, color=colour, ls=dash, label=name)
    axes.set_ylim(bottom=0)
    axes.set(yticks=[], ylabel="Likelihood")
    label_axis(axes.xaxis, "Next year's result", "amount", unit)
    legend(figure)
    return figure


def contributions(parts: pd.DataFrame, unit: str = "") -> Figure:
    """The twelve largest contributions to the worst years, and the rest together."""
    parts = parts[(parts.kind != "total") & (parts.tvar.abs() > 1e-9 * parts.tvar.abs().max())].sort_values(
        "tvar", key=np.abs, ascending=False
    )
    top, rest = parts.head(12), parts.iloc[12:]
    names = [f"{row.source} ({row.kind})" if row.kind != "run-off" else row.source for row in top.itertuples()]
    colours = [{"claims": ORANGE, "investments": BLUE}.get(kind, GREEN) for kind in top.kind] + [GREY]
    others = ([f"{len(rest)} others"], [rest.tvar.sum()]) if len(rest) else ([], [])
    return bars(
        names + others[0], [*top.tvar, *others[1]], "Shortfall in the worst 0.5% of years", unit=unit, colours=colours
    )


def frontier(found: Frontier, unit: str = "") -> Figure:
    """The frontier, with a band of one standard error of its gain over today's allocation."""
    figure, axes = canvas(height=2.8)
    curve = found.points[found.points.kind == "frontier"]
    band = curve.expected_result - curve.gain_se, curve.expected_result + curve.gain_se
    axes.fill_between(curve.risk, *band, color=SKY, alpha=0.3, lw=0, label="± one standard error")
    axes.plot(curve.risk, curve.expected_result, color=BLUE, marker="o", ms=2, label="Best allocations")
    for i, row in enumerate(found.points[found.points.kind != "frontier"].head(8).itertuples()):
        name = {"today": "Today", "advice": "Best within today's risk"}.get(row.kind, row.allocation)
        axes.plot(
            row.risk, row.expected_result, "sD^vP*Xo"[i], color=COLOURS[(i + 1) % 8] if i else "black", ms=6, label=name
        )
    label_axis(axes.xaxis, f"Loss in a 1-in-200 year, as {word(found.measure)}", "amount", unit)
    label_axis(axes.yaxis, "Expected result", "amount", unit)
    legend(figure)
    return figure


def advice(found: Frontier, moved: pd.DataFrame) -> Figure:
    """Each asset's advised share, and its range when any one mean moves by a standard error; at most 20 assets."""
    shares = found.weights.pivot(index="asset", columns="allocation", values="share")
    shares = shares.loc[shares[["today", "same risk"]].max(axis=1).nlargest(20).index]
    spans = moved.groupby("asset").share.agg(["min", "max"]).reindex(shares.index)
    low, high = np.fmin(spans["min"], shares["same risk"]), np.fmax(spans["max"], shares["same risk"])
    figure, axes = canvas(height=1 + 0.21 * len(shares))
    rows = np.arange(len(shares))
    axes.barh(rows, high - low, 0.55, left=low, color=SKY, alpha=0.7, label="When one mean moves")
    axes.plot(shares["same risk"], rows, "D", color=RED, label="Best within today's risk", clip_on=False)
    axes.plot(shares["today"], rows, "s", color="black", label="Today", clip_on=False)
    axes.set_xlim(left=-0.02)
    name_rows(axes, shares.index)
    label_axis(axes.xaxis, "Share of the portfolio", "percent")
    legend(figure)
    return figure
