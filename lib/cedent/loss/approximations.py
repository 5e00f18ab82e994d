"""Quantiles of annual claims from three moments (Komelj 2004, 3.5). NaN where a method does not exist."""

import numpy as np
import scipy
from scipy import special

from cedent.loss.numerics import Numbers


def normal(levels: Numbers, mean: float, sd: float, skewness: float = 0.0) -> Numbers:
    return mean + (sd if np.isfinite(sd) else np.nan) * special.ndtri(levels)


def normal_power(levels: Numbers, mean: float, sd: float, skewness: float) -> Numbers:
    """NaN also where the parabola has turned back, so that a higher level would give a lower amount."""
    z = special.ndtri(levels)
    if not np.isfinite(sd + skewness):
        return z * np.nan
    return np.where(1 + skewness * z / 3 > 0, mean + sd * (z + skewness * (z**2 - 1) / 6), np.nan)[()]


def shifted_gamma(levels: Numbers, mean: float, sd: float, skewness: float) -> Numbers:
    if not 0 < skewness < np.inf:
        return np.asarray(levels) * np.nan
    shape = 4 / skewness**2
    return mean + sd * (special.gammaincinv(shape, levels) - shape) / shape**0.5


def transformed_gamma(levels: Numbers, mean: float, sd: float, skewness: float) -> Numbers:
    """The transformed gamma with the same three moments, which exists only below the lognormal's skewness."""
    cv = sd / mean
    if not np.isfinite(cv + skewness) or skewness >= 3 * cv + cv**3:
        return np.asarray(levels) * np.nan

    def differences(shape: float, order: float) -> tuple[float, float]:
        """The second and third differences of log Gamma, by their series where subtraction would lose them."""
        if order < 0.01 * shape:
            second = (
                order**2 * special.polygamma(1, shape + order) + order**4 * special.polygamma(3, shape + order) / 12
            )
            middle = shape + 1.5 * order
            return second, order**3 * special.polygamma(2, middle) + order**5 * special.polygamma(4, middle) / 8
        logs = special.gammaln(shape + order * np.arange(4))
        return np.diff(logs, 2)[0], np.diff(logs, 3)[0]

    second = np.log1p(cv**2)
    third = np.log1p(3 * cv**2 + skewness * cv**3) - 3 * second

    def order_for(shape: float) -> float:
        return np.exp(scipy.optimize.brentq(lambda y: differences(shape, np.exp(y))[0] - second, -40, 30, xtol=1e-14))

    try:
        shape = np.exp(scipy.optimize.brentq(lambda y: differences(np.exp(y), order_for(np.exp(y)))[1] - third, -6, 25))
    except ValueError:
        return np.asarray(levels) * np.nan
    order = order_for(shape)
    log_ratio = special.gammaln(shape + order) - special.gammaln(shape)
    return mean * np.exp(order * np.log(special.gammaincinv(shape, levels)) - log_ratio)


BY_MOMENTS = {method.__name__: method for method in (normal, normal_power, shifted_gamma, transformed_gamma)}
