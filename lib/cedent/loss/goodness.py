"""How well a severity fits a sample (Komelj 2004, P1.3 and 5.4)."""

from math import nan

import numpy as np
import pandas as pd
from scipy import special

from cedent.loss.numerics import Array
from cedent.loss.severity import Severity

NESTED = [
    ("pareto", "burr"), ("exponential", "gamma"), ("exponential", "weibull"),
    ("gamma", "transformed_gamma"), ("weibull", "transformed_gamma"),
]  # fmt: skip


def chi_square(observed: Array, expected: Array, parameters: int) -> tuple[float, int, float]:
    """Pearson's statistic, its degrees of freedom and its p-value."""
    statistic = float(np.sum((observed - expected) ** 2 / np.maximum(expected, 1e-100)))
    freedom = len(observed) - 1 - parameters
    return statistic, freedom, float(special.chdtrc(freedom, statistic)) if freedom > 0 else nan


def _in_classes(claims: Array, severity: Severity, edges: Array, parameters: int) -> tuple[float, int, float]:
    edges = np.unique(edges[edges < severity.largest])
    observed = np.diff(np.r_[0, np.searchsorted(claims, edges, "right"), len(claims)])
    return chi_square(observed, -len(claims) * np.diff(np.r_[1, severity.sf(edges), 0]), parameters)


def goodness(claims: Array, severity: Severity, parameters: int) -> dict[str, float]:
    """Kolmogorov-Smirnov, chi-square, RMS and EVC for sorted claims. Large samples are read at 20,000 ranks."""
    count = len(claims)
    ranks = np.unique(np.linspace(0, count - 1, min(count, 20_000)).round().astype(int))
    x = np.minimum(claims[ranks], severity.largest)
    upto, before = np.searchsorted(claims, x, "right") / count, np.searchsorted(claims, x, "left") / count
    upto[x >= severity.largest] = 1
    with np.errstate(all="ignore"):
        model = severity.cdf(x)
        ks = float(max(np.abs(upto - model).max(), np.abs(before - severity.cdf(np.nextafter(x, 0))).max()))
        sample_limited = (np.cumsum(np.minimum(claims, severity.largest))[ranks] + x * (count - 1 - ranks)) / count
        evc = float(np.abs(1 - sample_limited / severity.limited(x)).max())
        classes = int(np.clip(count // 10, 2, 50))
        statistic, freedom, p = _in_classes(claims, severity, severity.isf(np.arange(1, classes) / classes), parameters)
        # The thesis cuts its classes at the claims themselves, which rejects a true model up to three times too often.
        thesis = _in_classes(claims, severity, claims[np.arange(1, classes) * count // classes - 1], parameters)[0]
        return {
            "ks": ks,
            "ks_p": float(special.kolmogorov(ks * count**0.5)),
            "chi_square": statistic,
            "chi_square_df": freedom,
            "chi_square_p": p,
            "chi_square_thesis": thesis,
            "rms": float(np.mean((upto - model) ** 2) ** 0.5),
            "evc": evc,
            "mean_claim": severity.mean,
        }


def likelihood_ratios(fits: pd.DataFrame) -> pd.DataFrame:
    """For each nested pair of sound likelihood fits, whether the extra parameter earns its place."""
    cost = fits[(fits.method == "ml") & (fits.status == "ok")].set_index("family").neg_log_likelihood
    rows = [(a, b, max(2 * (cost[a] - cost[b]), 0)) for a, b in NESTED if a in cost and b in cost]
    table = pd.DataFrame(rows, columns=["simpler", "richer", "statistic"])
    return table.assign(p_value=special.chdtrc(1, table.statistic.to_numpy(float)))
