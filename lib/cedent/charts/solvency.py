"""Charts of the report on Solvency II."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.basic import waterfall
from cedent.charts.style import BLUE, GREY, ORANGE, canvas, label_axis, legend, name_rows
from cedent.studies.solvency.position import Position
from cedent.vocabulary import word

__all__ = ["both_models", "scr"]


def scr(found: Position, unit: str = "") -> Figure:
    """From the modules to the SCR, against the own funds."""
    values = found.charges.values
    steps = {name: values[name] for name in ("non_life", "health", "market", "default") if values[name]}
    steps["diversification"] = values["bscr"] - sum(steps.values())
    steps |= {name: values[name] for name in ("operational", "tax") if values[name]}
    if abs(rest := found.scr - sum(steps.values())) > 1e-9 * found.scr:
        steps["as_given"] = rest
    figure = waterfall(list(map(word, steps)), list(steps.values()), "SCR", "Capital", unit=unit)
    axes = figure.axes[0]
    if 0 < found.own_funds < 3 * axes.get_xlim()[1]:
        axes.axvline(found.own_funds, color=GREY, ls="--", lw=1, label="Own funds")
        axes.set_xlim(right=max(axes.get_xlim()[1], 1.05 * found.own_funds))
        legend(figure)
    return figure


def both_models(table: pd.DataFrame, unit: str = "") -> Figure:
    """Each risk by the standard formula and by our own model."""
    shown = table[table[["standard_formula", "own_model"]].any(axis=1)]
    figure, axes = canvas(height=0.9 + 0.26 * len(shown))
    rows = np.arange(len(shown))
    axes.barh(rows - 0.19, shown.standard_formula, 0.36, color=BLUE, label="Standard formula")
    axes.barh(rows + 0.19, shown.own_model, 0.36, color=ORANGE, label="Our own model")
    name_rows(axes, map(word, shown.risk))
    label_axis(axes.xaxis, "Loss in 1 year in 200", "amount", unit)
    legend(figure)
    return figure
