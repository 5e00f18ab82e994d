"""Beyond one collective line: policy by policy, and several lines together."""

from collections.abc import Sequence
from math import log

import numpy as np
import pandas as pd
import scipy

from cedent.errors import InputError
from cedent.loss import Aggregate, Empirical, Line, Poisson
from cedent.loss.classical import waldmann
from cedent.loss.numerics import common_step, rising_root
from cedent.studies.reinsurance.book import on_sample

_MOST_STEPS = 20_000


def individual_model(policies: pd.DataFrame, levels: Sequence[float]) -> pd.DataFrame:
    """Quantiles of the policies' total by Waldmann's recursion, beside the compound Poisson approximation.

    Sums with no common step are rounded to `step`, and their probabilities adjusted to keep each mean.
    """
    policies, at = policies[policies.probability > 0], np.sort(levels)
    sums, chances, counts = (policies[column].to_numpy() for column in ("sum_at_risk", "probability", "count"))
    collective = Aggregate([(Poisson(chances @ counts), Empirical(sums, chances * counts))], accuracy=1e-3)
    upto = 1.1 * float(collective.quantile(1 - (1 - at[-1]) / 10)) + 2 * collective.sd + sums.max()
    step = common_step(sums)
    if step * _MOST_STEPS < upto:
        step = upto / (_MOST_STEPS / 2)
    units = np.maximum(np.round(sums / step), 1).astype(int)
    adjusted = np.minimum(chances * sums / (units * step), 1)
    classes = pd.DataFrame({"units": units, "chance": adjusted, "count": counts, "expected": adjusted * counts})
    # Probabilities within 2% of each other share a class, which bounds the work however many policies there are.
    band = np.round(50 * np.log(adjusted)) if len(classes) > 2000 else adjusted
    classes = classes.groupby([classes.units, band])[["count", "expected"]].sum()
    masses = waldmann(
        classes.index.get_level_values(0).to_numpy(),
        (classes.expected / classes["count"]).to_numpy(),
        classes["count"].to_numpy(),
        int(upto / step) + 2,
    )
    return pd.DataFrame(
        {
            "level": at,
            "individual": step * np.searchsorted(np.cumsum(masses), at - 1e-12),
            "collective": collective.quantile(at),
            "mean": collective.mean,
            "individual_sd": (counts @ (sums**2 * chances * (1 - chances))) ** 0.5,
            "collective_sd": collective.sd,
            "step": step,
        }
    )


def de_finetti(
    lines: Sequence[Line], loadings: Sequence[float], ruin_probability: float, risk_capital: float
) -> pd.DataFrame:
    """Retained shares that earn what one common share (eq. 4.14) would, with the least variance.

    Each is proportional to the line's margin over its variance, up to 1; eq. 4.15 turns it into an XL retention.
    """
    totals = [line.next_year() for line in lines]
    bases = ["fitted" if np.isfinite(total.variance) else "sample" for total in totals]
    totals = [
        total if basis == "fitted" else on_sample(line) for line, total, basis in zip(lines, totals, bases, strict=True)
    ]
    mean, variance = np.array([(total.mean, total.variance) for total in totals]).T
    for line, spread in zip(lines, variance, strict=True):
        if not 0 < spread < np.inf:
            raise InputError(
                f"lines.{line.name}: de Finetti's rule needs a finite variance above 0. Add `severity.limit`."
            )
    margin = np.asarray(loadings) * mean
    common = min(-2 * risk_capital * margin.sum() / (variance.sum() * log(ruin_probability)), 1)
    appeal = margin / variance
    factor = 2 / appeal.min()
    if common < 1:
        factor = scipy.optimize.brentq(
            lambda f: np.minimum(f * appeal, 1) @ margin - common * margin.sum(), 0, factor, xtol=1e-15 * factor
        )
    shares = np.minimum(factor * appeal, 1)

    def retention(total: Aggregate, share: float) -> float:
        size = total.lines[0][1]
        return rising_root(lambda m: size.limited(m) / size.mean - share, size.mean) if share < 1 else np.nan

    return pd.DataFrame(
        {
            "line": [line.name for line in lines],
            "basis": bases,
            "mean": mean,
            "sd": variance**0.5,
            "loading": loadings,
            "common_share": common,
            "share": shares,
            "retention": list(map(retention, totals, shares)),
        }
    )
