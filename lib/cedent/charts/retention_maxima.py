"""Charts of the retention-maxima report."""

import pandas as pd
from matplotlib.figure import Figure

from cedent import figures
from cedent.charts.basic import lines
from cedent.charts.style import GREY, legend
from cedent.figures import level
from cedent.studies.retention_maxima.capital import TOLERANCE
from cedent.vocabulary import word

__all__ = ["errors", "k_curves", "ratios"]

_CLAIMS = "Expected claims a year"


def k_curves(curves: pd.DataFrame, method: str) -> Figure:
    """k against the number of claims, for each chance of ruin."""
    own = curves[curves.method == method]
    own = own.assign(chance=[f"{level(chance)} chance of losing the capital" for chance in own.ruin_probability])
    figure = lines(
        own,
        "expected_claims",
        "k",
        "chance",
        kinds=("number", "percent"),
        labels=(_CLAIMS, "Retention as a share of capital"),
        log="xy" if (own.k > 0).any() else "x",
    )
    figure.set_figheight(2.3)
    return figure


def ratios(capital: pd.DataFrame, method: str, chance: float, unit: str = "") -> Figure:
    """M/U against M; a flat line would make the retention a fixed share of capital."""
    own = capital[(capital.method == method) & (capital.ruin_probability == chance)]
    own = own[own.expected_claims.isin(own.expected_claims.unique()[:8])]
    own = own.assign(claims=[f"{figures.count(number, 'claim')} a year" for number in own.expected_claims])
    return lines(
        own,
        "retention",
        "ratio",
        "claims",
        unit,
        ("amount", "percent"),
        ("Retention", "Retention as a share of capital"),
        "xy" if (own.ratio > 0).any() else "x",
    )


def errors(capital: pd.DataFrame, benchmark: str) -> Figure:
    """Each approximation's worst miss at each number of claims."""
    own = capital[capital.method != benchmark].assign(
        miss=lambda t: t.against_exact.abs().clip(lower=1e-5), method=lambda t: t.method.map(word)
    )
    worst = own.groupby(["method", "expected_claims"], sort=False).miss.max().reset_index()
    figure = lines(
        worst,
        "expected_claims",
        "miss",
        "method",
        kinds=("number", "percent"),
        labels=(_CLAIMS, "Largest error in capital"),
        log="xy",
    )
    figure.legends.clear()
    figure.axes[0].axhline(TOLERANCE, color=GREY, lw=0.8, label="Flagged above")
    legend(figure, 5)
    return figure
