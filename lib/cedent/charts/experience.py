"""A line's model against its own past."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.basic import waterfall
from cedent.charts.style import BLUE, GREY, RED, SKY, canvas, label_axis, legend
from cedent.loss import Line


def tail(line: Line, band: pd.DataFrame, unit: str = "") -> Figure:
    """The share of claims above each amount: the model with its band, and the past claims."""
    assert line.claims is not None
    largest_first = np.sort(line.claims)[::-1]
    ranks = np.unique(np.geomspace(1, max(len(largest_first) / 2, 1), 90).astype(int))
    figure, axes = canvas(height=2.6)
    axes.fill_between(band.amount, band.low, band.high, color=SKY, alpha=0.35, lw=0, label="9 cases in 10")
    axes.plot(band.amount, band.model, color=BLUE, label="Model")
    shares = (ranks - 0.5) / len(largest_first)
    axes.plot(largest_first[ranks - 1], shares, "o", color="black", ms=2.2, label="Past claims")
    if line.splice and line.splice.splice_at > band.amount.iloc[0]:
        axes.axvline(line.splice.splice_at, color=GREY, ls="--", lw=0.8, label="The Pareto tail starts")
    axes.set(xscale="log", yscale="log", ylim=(shares[0] / 10, 1))
    label_axis(axes.xaxis, "Claim", "amount", unit)
    label_axis(axes.yaxis, "Share of claims above", "percent")
    legend(figure)
    return figure


def past_years(backtest: pd.DataFrame, unit: str = "") -> Figure:
    """Each past year's total against the range that was forecast for it."""
    figure, axes = canvas(height=2.4)
    heights = backtest.p95 - backtest.p05
    axes.bar(backtest.year, heights, 0.6, bottom=backtest.p05, color=SKY, alpha=0.6, label="Forecast, 9 years in 10")
    axes.plot(backtest.year, backtest.p99, "_", color=RED, ms=10, label="Forecast, 1 year in 100")
    axes.plot(backtest.year, backtest.actual, "o", color="black", label="What happened")
    axes.set_ylim(bottom=0)
    label_axis(axes.xaxis, "Year", "year")
    label_axis(axes.yaxis, "The year's claims", "amount", unit)
    legend(figure)
    return figure


def bridge(steps: pd.DataFrame, unit: str = "") -> Figure:
    """From the first row, by each step, to the last."""
    return waterfall(list(steps.step[:-1]), steps.iloc[:-1, 1], steps.step.iloc[-1], "Claims a year", unit=unit)
