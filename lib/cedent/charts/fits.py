"""Claims against the models fitted to them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cedent.charts.style import COLOURS, DASHES, GREY, canvas, label_axis, legend
from cedent.loss import Empirical, Line, Severity
from cedent.loss.families import family
from cedent.vocabulary import FAMILIES, word


def _models(line: Line, fits: pd.DataFrame) -> Mapping[str, Severity]:
    """The model in use, and the best two others by likelihood."""
    models = {f"{word(line.family)} (used)": line.severity} if line.family != "empirical" else {}
    sound = fits[(fits.method == "ml") & (fits.status == "ok") & (fits.family != line.family)]
    for row in sound.head(3 - len(models)).to_dict("records"):
        models[word(row["family"])] = line.terms.severity(
            family(row["family"], {key: row[key] for key in FAMILIES[row["family"]]})
        )
    return models


def fit(line: Line, fits: pd.DataFrame, unit: str = "", panels: int = 4) -> Figure:
    """Body, tail and, with four panels, the Q-Q plot and the limited mean. A large sample is thinned, tail intact."""
    assert line.claims is not None
    claims = np.sort(line.claims)
    ranks = np.unique(
        np.r_[np.linspace(0, len(claims) - 1, 40), len(claims) - np.geomspace(1, len(claims), 60)].astype(int)
    )
    x, beyond = claims[ranks], 1 - (ranks + 0.5) / len(claims)
    smooth = np.geomspace(x[0], x[-1], 120)
    figure, grid = canvas(2, {2: 2.3, 4: 4.1}[panels], panels // 2, squeeze=False)
    axes, dots = grid.ravel(), {"color": GREY, "marker": "o", "ls": "", "ms": 2.2}
    axes[0].plot(x, 1 - beyond, label="Past claims", **dots)
    axes[1].plot(x, beyond, **dots)
    for i, (name, model) in enumerate(_models(line, fits).items()):
        style = {"color": COLOURS[i], "ls": DASHES[i], "lw": 1.2}
        axes[0].plot(smooth, model.cdf(smooth), label=name, **style)
        axes[1].plot(smooth, np.maximum(model.sf(smooth), 1e-30), **style)
        if panels == 4:
            axes[2].plot(x, np.maximum(model.isf(beyond), x[0] / 3), **style)
            axes[3].plot(smooth, model.limited(smooth), **style)
    axes[1].set(yscale="log", ylim=(beyond[-1] / 4, 1.3))
    names = [("Body", "Share of claims below", "percent"), ("Tail", "Share of claims above", "percent")]
    if panels == 4:
        axes[2].plot(x, x, **dots)
        axes[2].set_yscale("log")
        axes[3].plot(x, Empirical(claims).limited(x), **dots)
        names += [
            ("Quantile against quantile", "Model's claim", "amount"),
            ("Mean claim when capped", "Capped mean", "amount"),
        ]
    for panel, (title, label, kind) in zip(axes, names, strict=True):
        panel.set(xscale="log" if x[-1] > 4 * x[0] else "linear", title=title)
        label_axis(panel.xaxis, "Claim", "amount", unit)
        label_axis(panel.yaxis, label, kind, unit)
    legend(figure)
    return figure
