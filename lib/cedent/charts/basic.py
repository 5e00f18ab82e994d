"""Charts that any study can use. `kind` is amount, percent, year or number."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent import figures
from cedent.charts.style import BLUE, COLOURS, DASHES, GREY, ORANGE, SKY, canvas, label_axis, legend, name_rows
from cedent.loss.numerics import Numbers
from cedent.vocabulary import word


def lines(
    frame: pd.DataFrame,
    x: str,
    y: str,
    by: str | None = None,
    unit: str = "",
    kinds: tuple[str, str] = ("number", "number"),
    labels: tuple[str, str] | None = None,
    log: str = "",
) -> Figure:
    """The column `y` of a `frame` against its column `x`, with a line for each value of the column `by`.

    `kinds` and `labels` are the two axes', and amounts are in the `unit`. `log` names the logarithmic axes: "x", "y"
    or "xy".

    >>> frame = pd.DataFrame({"year": [2023, 2024], "premium": [900, 1000]})
    >>> lines(frame, "year", "premium", unit="EUR", kinds=("year", "amount")).axes[0].get_ylabel()
    'Premium (EUR)'
    """
    figure, axes = canvas()
    for i, (name, part) in enumerate(frame.groupby(by, sort=False) if by else [("", frame)]):
        marker = "o" if len(part) < 15 else ""
        axes.plot(part[x], part[y], color=COLOURS[i % 8], ls=DASHES[i % 8], marker=marker, label=str(name))
    axes.set(**{f"{axis}scale": "log" for axis in log})
    for axis, label, kind in zip((axes.xaxis, axes.yaxis), labels or (word(x), word(y)), kinds, strict=True):
        label_axis(axis, label, kind, unit)
    if by:
        legend(figure)
    return figure


def write_values(values: Numbers, kind: str, unit: str, axes: Any) -> list[str]:
    """Labels in the scale of the x axis, whose limits must be settled."""
    divisor = figures.scale_for(max(map(abs, axes.get_xlim())) / 2, unit)[0] if kind == "amount" else 1
    return [
        figures.percent(value, 3 + (value >= 1)) if kind == "percent" else figures.number(value / divisor)
        for value in values
    ]


def draw_bars(
    axes: Any, values: Numbers, kind: str, unit: str, colours: Numbers, thickness: float = 0.65, margin: float = 0.12
) -> None:
    """A bar a row, with its value. `margin` leaves room for the labels."""
    values = np.asarray(values, float)
    axes.barh(range(len(values)), np.nan_to_num(values), thickness, color=colours)
    axes.margins(x=margin)
    # On the right of a bar below 0 too, where the names cannot be run into.
    for row, (end, text) in enumerate(zip(np.fmax(values, 0), write_values(values, kind, unit, axes), strict=True)):
        axes.annotate(text, (end, row), (3, 0), textcoords="offset points", va="center")


def bars(
    names: Sequence[object], values: Numbers, label: str, kind: str = "amount", unit: str = "", colours: Numbers = BLUE
) -> Figure:
    """A bar for each of the `names`, with its value, on an axis with this `label`, `kind` and `unit`.

    >>> bars(["motor", "home"], [0.72, 0.64], "Loss ratio", "percent").axes[0].get_xlabel()
    'Loss ratio'
    """
    figure, axes = canvas(height=0.7 + 0.22 * len(names))
    draw_bars(axes, values, kind, unit, colours)
    name_rows(axes, names)
    label_axis(axes.xaxis, label, kind, unit)
    return figure


def waterfall(
    names: Sequence[str], values: Numbers, end: str, label: str, kind: str = "amount", unit: str = ""
) -> Figure:
    """The first of the `values`, then each change on top of it, under their `names`. `end` names where they end.

    >>> figure = waterfall(["Opening", "Paid"], [100, -30], "Closing", "Reserve")
    >>> [text.get_text() for text in figure.axes[0].texts][-1]
    '70.0'
    """
    values = np.asarray(values, float)
    totals = np.cumsum(values)
    figure, axes = canvas(height=0.8 + 0.27 * (len(values) + 1))
    shown = np.r_[values, totals[-1]]
    colours = [BLUE, *(ORANGE if change > 0 else SKY for change in values[1:]), BLUE]
    starts = np.r_[totals - values, 0]
    axes.barh(range(len(shown)), shown, 0.6, left=starts, color=colours)
    axes.vlines(totals, np.arange(len(totals)) - 0.3, np.arange(len(totals)) + 1.3, color=GREY, lw=0.5)
    low, high = min(totals.min(), 0), max(totals.max(), 0)
    axes.set_xlim(low, high + 0.14 * (high - low or 1))
    for i, text in enumerate(write_values(shown, kind, unit, axes)):
        sign = "+" if 0 < i < len(values) and shown[i] > 0 else ""
        axes.annotate(
            sign + text, (max(starts[i], starts[i] + shown[i]), i), (4, 0), textcoords="offset points", va="center"
        )
    name_rows(axes, [*names, end])
    label_axis(axes.xaxis, label, kind, unit)
    return figure
