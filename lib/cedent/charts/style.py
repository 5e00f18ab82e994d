"""The one look of all charts."""

import re
import textwrap
from collections.abc import Iterable
from typing import Any, cast

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure

from cedent import figures
from cedent.charts.drawing import OURS, to_svg

# Okabe and Ito's colour-blind-safe colours. Dashes tell lines apart in grey print too.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
COLOURS = [BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY, "#000000"]
DASHES: list[Any] = ["-", "--", "-.", ":"] * 2
WIDTH = 6.7
matplotlib.rcParams.update({
    "font.family": "sans-serif", "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"], "font.size": 8,
    "axes.titlesize": 8.5, "axes.titlelocation": "left", "axes.titleweight": "bold", "axes.titley": 1.0,
    "axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": "#999999", "axes.axisbelow": True,
    "axes.grid": True, "grid.color": "#e8e8e8", "lines.linewidth": 1.5, "lines.markersize": 4,
    "axes.prop_cycle": f"cycler(color={COLOURS})", "legend.frameon": False, "legend.fontsize": 7.5,
    "xtick.color": "#444444", "ytick.color": "#444444", "svg.fonttype": "none", "svg.hashsalt": "cedent",
})  # fmt: skip


class Chart(Figure):
    """Shows itself in Jupyter, also where pyplot was never loaded."""

    def _repr_svg_(self) -> str:
        return to_svg(self)


def canvas(columns: int = 1, height: float = 2.6, rows: int = 1, **options: Any) -> tuple[Figure, Any]:
    """A figure of the report's width and a `height` in inches, and its axes: so many `rows` of so many `columns`.

    >>> figure, (left, right) = canvas(columns=2)
    """
    figure = Chart(figsize=(WIDTH, height), layout="constrained", gid=OURS, facecolor="white")
    return figure, figure.subplots(rows, columns, **options)


def short(name: object, width: int = 48) -> str:
    """Wrapped to the width. Only what would take over three lines is cut."""
    return textwrap.fill(str(name), width, max_lines=3, placeholder="…")


def label_axis(axis: Any, label: str, kind: str = "number", unit: str = "") -> None:
    """Name an axis and write its ticks as amounts, percentages, years or plain numbers. Call it after plotting."""
    low, high = sorted(axis.get_view_interval())
    size = (low * high) ** 0.5 if axis.get_scale() == "log" else max(abs(low), abs(high)) / 2
    divisor, name = figures.scale_for(size, unit) if kind == "amount" else (1.0, "")
    narrow = axis.axis_name == "x" and axis.axes.get_subplotspec().get_gridspec().ncols > 1
    if axis.get_scale() == "log":
        decades = np.log10(high / low)
        if decades > 2.2:
            axis.set_major_locator(ticker.LogLocator(subs=(1,), numticks=4 if narrow else 6))
        else:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades > 0.6 else range(1, 10), numticks=12))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(
            ticker.MaxNLocator(
                4 if narrow else 6,
                steps=[1, 2, 2.5, 5, 10] if kind != "year" else [1, 2, 5, 10],
                integer=kind == "year",
            )
        )

    def tick(value: float, _: int) -> str:
        value = 0 if axis.get_scale() != "log" and abs(value) < 1e-9 * (high - low) else value
        if kind == "percent":
            return figures.level(value)
        return f"{value:.0f}" if kind == "year" else figures.given(value / divisor)

    axis.set_major_formatter(ticker.FuncFormatter(tick))
    width = 30 if axis.axis_name == "y" else 60
    text = textwrap.fill(label, width)
    if name:
        in_brackets = f"({short(name, 30)})"
        separator = " " if len(f"{label} {in_brackets}") <= width else "\n"
        text += separator + in_brackets
    axis.set_label_text(text)


def name_rows(axes: Any, names: Iterable[Any]) -> None:
    """Names down the side, the first on top."""
    names = [name if "\n" in str(name) else short(name) for name in names]
    axes.set_yticks(range(len(names)), names)
    if more_lines := max((name.count("\n") for name in names), default=0):
        width, height = axes.figure.get_size_inches()
        axes.figure.set_size_inches(width, height + 0.1 * more_lines * len(names) / len(axes.figure.axes))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)


def legend(figure: Figure, columns: int = 4) -> None:
    """One legend above the chart, where it can hide nothing."""
    entries: dict[str, Any] = {
        str(artist.get_label()): artist
        for axes in cast(Any, figure.axes)
        for artist in (*axes.lines, *axes.collections, *axes.containers, *axes.patches)
        if not re.match("_(child|nolegend|container)|$", str(artist.get_label() or ""))
    }
    names = [short(name, 45) for name in entries]
    columns = min(columns, max(int(125 / (max(map(len, names), default=1) + 6)), 1))
    figure.legend(list(entries.values()), names, loc="outside upper center", ncols=columns)
