"""Charts of the XL report."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.basic import write_values
from cedent.charts.fits import fit
from cedent.charts.style import BLUE, COLOURS, DASHES, ORANGE, canvas, label_axis, legend, name_rows, short
from cedent.figures import amount

__all__ = ["both_sides", "fit", "ratios"]


def both_sides(lead: pd.DataFrame, unit: str = "") -> Figure:
    """Each side's spread under both contracts: its standard deviation or, where that is infinite, its quantile."""
    lead = lead.head(8)
    figure, panels = canvas(2, 1.3 + 0.42 * len(lead))
    for axes, side, title in zip(panels, ("cedent", "reinsurer"), ("Our side", "The reinsurer's side"), strict=True):
        measure = "quantile" if np.isinf(lead[f"{side}_sd_xl"]).any() else "sd"
        values = lead[[f"{side}_{measure}_xl", f"{side}_{measure}_aggregate"]].to_numpy().T
        contracts = ("Higher retention", "Lower retention with aggregate deductible")
        bars = [
            axes.barh(np.arange(len(lead)) + shift, np.nan_to_num(row), 0.36, color=colour, label=name)
            for row, shift, colour, name in zip(values, (-0.19, 0.19), (BLUE, ORANGE), contracts, strict=True)
        ]
        axes.margins(x=0.2)
        for row, own in zip(values, bars, strict=True):
            axes.bar_label(own, write_values(row, "amount", unit, axes), padding=3)
        axes.set_title(title)
        name_rows(axes, [short(name, 22) for name in lead.line])
        label_axis(axes.xaxis, "Standard deviation" if measure == "sd" else "Claims in a bad year", "amount", unit)
    legend(figure)
    return figure


def ratios(pairs: pd.DataFrame, unit: str = "") -> Figure:
    """Each side's ratio of standard deviations, for the first three lines and eight lower retentions."""
    names = pairs.line.unique()[:3]
    figure, grid = canvas(len(names), 3.7, 2, squeeze=False, sharex=True, sharey="row")
    for column, name in zip(grid.T, names, strict=True):
        for axes, side in zip(column, ("reinsurer", "cedent"), strict=True):
            for i, (lower, part) in enumerate(list(pairs[pairs.line == name].groupby("lower"))[:8]):
                label = f"From {amount(lower, unit, exact=True)}"
                axes.plot(
                    [lower, *part.upper],
                    [1, *part[f"{side}_sd_ratio"]],
                    color=COLOURS[i],
                    ls=DASHES[i],
                    lw=1.1,
                    marker="o",
                    ms=2,
                    label=label,
                )
            axes.axhline(1, color="black", lw=0.6)
            if pairs[pairs.line == name][f"{side}_sd_ratio"].isna().all():
                axes.text(0.5, 0.8, "No finite variance", transform=axes.transAxes, ha="center")
        column[0].set_title(short(name, 24))
        label_axis(column[1].xaxis, "Higher retention" if len(names) < 3 else "Higher", "amount", unit)
    label_axis(grid[0, 0].yaxis, "Reinsurer's ratio")
    label_axis(grid[1, 0].yaxis, "Our ratio")
    legend(figure)
    return figure
