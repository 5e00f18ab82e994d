"""The chart of the plan."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.style import BLUE, COLOURS, DASHES, GREY, canvas, label_axis, short
from cedent.vocabulary import BASE

__all__ = ["ratios"]
_MOST_SCENARIOS = 7


def ratio_of(table: pd.DataFrame) -> tuple[pd.Series, str, str]:
    """From the table `plan`: the ratio of the limit that binds today, its name, and its kind."""
    limit = table.limit.iloc[0]
    if limit == "capital_cover":
        return table.capital_cover.astype(float), "Capital cover", "number"
    if limit == "mcr":
        return table.own_funds / table.mcr, "Own funds over the MCR", "percent"
    return table.scr_ratio.astype(float), "Solvency ratio", "percent"


def ratios(table: pd.DataFrame, appetite: Mapping[str, Any], is_small: bool = False) -> Figure:
    """That ratio in the `table` by year and scenario, against the `appetite`. One that `is_small` is half as wide."""
    values, label, kind = ratio_of(table)
    figure, axes = canvas(height=2.5)
    lowest = values.groupby(table.scenario, sort=False).min().drop(BASE).nsmallest(_MOST_SCENARIOS).index
    for i, name in enumerate(name for name in table.scenario.unique() if name == BASE or name in lowest):
        own, style = table.scenario == name, {"color": COLOURS[i], "ls": DASHES[i], "marker": "osD^vPX*"[i], "ms": 3}
        style |= {"lw": 2.5, "color": BLUE, "zorder": 3} if name == BASE else {}
        axes.plot(table.year[own], values[own], label="As expected" if name == BASE else short(name, 26), **style)
    least = {"Capital cover": appetite.get("capital_cover"), "Solvency ratio": appetite.get("scr_ratio")}.get(label)
    levels = {1.0: "Needed" if label == "Capital cover" else "The law"} | ({least: "Appetite"} if least else {})
    for level, name in levels.items():
        axes.axhline(level, color=GREY, lw=0.9, ls="--" if name == "Appetite" else "-")
        axes.annotate(
            name,
            (1, level),
            (3, 0),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            va="center",
            size=7,
        )
    label_axis(axes.yaxis, label, kind)
    years = table.year.unique()
    axes.set_xticks(years, [(f"Year {year}" if len(years) < 6 else year) if year else "Today" for year in years])
    figure.legend(
        loc="outside upper center",
        ncols=2 if is_small else 4,
        **({"fontsize": 6.5, "labelspacing": 0.25} if is_small else {}),
    )
    if is_small:
        figure.set_size_inches(3.45, 2.05)
        axes.yaxis.get_major_locator().set_params(nbins=4)
    return figure
