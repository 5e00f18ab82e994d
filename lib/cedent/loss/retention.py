"""The search for the largest retention that a capital allows."""

from collections.abc import Callable
from math import nan

import numpy as np
import scipy

from cedent.loss.numerics import Array

Need = Callable[[float], float]


def falling_retentions(top: float, bottom: float) -> Array:
    """Retentions from the top down, half an octave apart, or wider over a very long range."""
    return np.geomspace(top, bottom, int(np.clip(2 * np.log2(top / bottom), 8, 60)))


def largest_feasible(
    need: Need, capital: float, trials: Array, rough: Need | None = None, precision: float = 1e-6, dips: float = 1e-3
) -> float:
    """The largest retention whose `need` is within the capital, or NaN.

    The need is not monotone: a low retention costs so much premium that it needs more capital again. So the trials
    are tried from the top with the quicker `rough`, and every dip between them is searched, to within `dips`.
    """
    rough = rough or need
    seen: list[float] = []
    for i, trial in enumerate(trials):
        seen.append(rough(trial))
        low, above = trial, i - 1
        if seen[i] > capital and i >= 2 and seen[i - 2] > seen[i - 1] < seen[i]:
            depth = max(seen[i - 2], seen[i]) - seen[i - 1]
            if seen[i - 1] - depth < capital:
                bounds = (trial, trials[i - 2])
                low = scipy.optimize.minimize_scalar(rough, bounds=bounds, options={"xatol": dips * trial}).x
                above = i - 2
        if rough(low) <= 1.02 * capital and need(low) <= capital:
            while above >= 0 and need(trials[above]) <= capital:
                low, above = trials[above], above - 1
            if above < 0:
                return float(low)
            return float(scipy.optimize.brentq(lambda m: need(m) - capital, low, trials[above], xtol=precision * low))
    return nan
