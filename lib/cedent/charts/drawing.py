"""A figure as SVG, at its own width and at a phone's."""

import io
import re
import textwrap
import warnings

import matplotlib
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator

OURS = "cedent-chart"  # marks the figures that `canvas` made
_NARROW = 3.9


def to_svg(figure: Figure) -> str:
    """Drawn once, for both HTML and PDF. Text stays text: `$` starts no formula, and the reader's fonts fill gaps."""
    for text in figure.findobj(Text):
        if "mathdefault" not in text.get_text() and "$" in text.get_text():
            text.set_parse_math(False)
    out = io.StringIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout not applied|Matplotlib currently does not support")
        if figure.get_layout_engine():
            # Laying out here spares savefig a whole extra drawing.
            figure.get_layout_engine().execute(figure)  # type: ignore[union-attr]
            figure.set_layout_engine(None if not matplotlib.rcParams["figure.constrained_layout.use"] else "none")
        # On white, so that it can be read in a dark theme.
        figure.savefig(
            out, format="svg", facecolor="white", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    svg = out.getvalue()
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f]", "", svg[svg.index("<svg") :])


def to_narrow_svg(figure: Figure) -> str | None:
    """One of our own charts with its panels stacked, for a phone. The figure is left as it was."""
    panels = [(axes, spec) for axes in figure.axes if (spec := axes.get_subplotspec())]
    if figure.get_gid() != OURS or len(panels) != len(figure.axes) or len({spec for _, spec in panels}) < len(panels):
        return None
    (width, height), legends = figure.get_size_inches(), list(figure.legends)
    rows, columns = panels[0][1].get_gridspec().get_geometry()
    if columns > 1 and len(panels[0][0].get_shared_y_axes().get_siblings(panels[0][0])) > 1:
        return None  # only the first panel has the labels
    labels = [axes.get_xlabel() for axes, _ in panels]
    locators = [axes.xaxis.get_major_locator() for axes, _ in panels]
    stack = GridSpec(len(panels), 1, figure=figure)
    figure.legends.clear()
    for i, (axes, _) in enumerate(panels):
        axes.set_subplotspec(stack[i])
        axes.set_xlabel(textwrap.fill(labels[i], 36))
        has_long_ticks = max(map(abs, axes.get_xlim())) >= 1e5
        if has_long_ticks and isinstance(locators[i], MaxNLocator):
            axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        elif has_long_ticks and isinstance(locators[i], LogLocator) and axes.get_xlim()[1] / axes.get_xlim()[0] > 10:
            axes.xaxis.set_major_locator(LogLocator(numticks=4))
    legend_rows = 0
    for legend in legends:
        names = [text.get_text() for text in legend.get_texts()]
        across = 2 if max(map(len, names), default=0) < 24 else 1
        legend_rows += -(-len(names) // across)
        figure.legend(
            [handle for handle in legend.legend_handles if handle], names, loc="outside upper center", ncols=across
        )
    figure.set_size_inches(_NARROW, height / rows * len(panels) + 0.18 * legend_rows)
    figure.set_layout_engine("constrained")
    try:
        return to_svg(figure)
    finally:
        figure.legends[:] = legends
        for (axes, spec), label, locator in zip(panels, labels, locators, strict=True):
            axes.xaxis.set_major_locator(locator)
            axes.set_subplotspec(spec)
            axes.set_xlabel(label)
        figure.set_size_inches(width, height)
        figure.set_layout_engine("constrained")
