"""The charts of the board's paper. Each is half a page wide, which is also a phone's width."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.basic import draw_bars, waterfall
from cedent.charts.style import BLUE, COLOURS, GREY, RED, SKY, canvas, label_axis, name_rows, short

_SIZE = 3.45, 2.05
_MOST_QUOTES = 6


def _finished(figure: Figure, axes: Any) -> Figure:
    figure.set_size_inches(*_SIZE)
    axes.xaxis.get_major_locator().set_params(nbins=3)
    return figure


def _bars(amounts: Mapping[str, float], colours: list[str], label: str, unit: str) -> tuple[Figure, Any]:
    figure, axes = canvas()
    draw_bars(axes, list(amounts.values()), "amount", unit, colours, thickness=0.62, margin=0.22)
    name_rows(axes, amounts)
    label_axis(axes.xaxis, label, "amount", unit)
    return _finished(figure, axes), axes


def reserve(amounts: Mapping[str, float], booked: float | None, label: str, unit: str) -> Figure:
    """The best estimate and what is enough at some levels, with the booked figure in its place among them."""
    every = dict(sorted({**amounts, **({"Booked": booked} if booked else {})}.items(), key=lambda each: each[1]))
    colours = [{"Booked": RED, "Best estimate": BLUE}.get(name, SKY) for name in every]
    return _bars(every, colours, label, unit)[0]


def capital(held: Mapping[str, Mapping[str, float]], unit: str) -> Figure:
    """Each measure of the capital that is held, first in its group, above what is needed of it."""
    amounts = {name: value for group in held.values() for name, value in group.items()}
    colours = [SKY if place else BLUE for group in held.values() for place in range(len(group))]
    figure, axes = _bars(amounts, colours, "Capital", unit)
    for end in np.cumsum([len(group) for group in held.values()])[:-1]:
        axes.axhline(end - 0.5, color=GREY, lw=0.6)
    return figure


def quotes(table: pd.DataFrame, need: str, unit: str) -> Figure:
    """From a table of name, expected_result, need, chosen and acceptable. The chosen one comes first."""
    figure, axes = canvas()
    for i, row in enumerate(
        table.sort_values("chosen", ascending=False, kind="stable").head(_MOST_QUOTES).itertuples()
    ):
        style = {"color": COLOURS[i], "marker": "osD^vP"[i], "ms": 9 if row.chosen else 5.5}
        style |= {} if row.acceptable else {"mfc": "white"}
        axes.plot(row.need, row.expected_result, ls="", label=short(row.name, 28), **style)
    axes.margins(0.15, 0.2)
    label_axis(axes.xaxis, need, "amount", unit)
    label_axis(axes.yaxis, "Expected result", "amount", unit)
    axes.yaxis.get_major_locator().set_params(nbins=3)
    figure.legend(loc="outside upper center", ncols=2, fontsize=6.5, handletextpad=0.1, labelspacing=0.25)
    return _finished(figure, axes)


def movement(steps: Mapping[str, float], unit: str) -> Figure:
    """From last year's best estimate to today's."""
    figure = waterfall(list(steps), list(steps.values()), "Now", "Best estimate", unit=unit)
    low, high = figure.axes[0].get_xlim()
    figure.axes[0].set_xlim(low, high + 0.15 * (high - low))
    return _finished(figure, figure.axes[0])
