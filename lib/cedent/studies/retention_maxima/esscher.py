"""Esscher's approximation for Poisson claims. Amounts are in root mean square claims and chances in logarithms,
so nothing overflows at any unit or number of claims."""

from collections.abc import Callable
from math import log, nan, pi, sqrt

import numpy as np
import scipy
from scipy import special

from cedent.loss import Empirical
from cedent.loss.numerics import Array, rising_root

Tail = Callable[[float], tuple[float, float, float, float]]  # h -> hx - K(h), w, c, x - mean


def _solve(tail: Tail, chance: float, guess: float, largest: float) -> float:
    """The excess over the mean at the first h where exp(K - hx) (A0(w) - c A3(w)) has fallen to the chance."""

    def gap(h: float) -> float:
        exponent, w, c, _ = tail(h)
        a0 = special.erfcx(w / sqrt(2)) / 2
        factor = a0 - c * ((1 - w * w) / sqrt(2 * pi) + w**3 * a0)
        return log(factor / chance) - exponent if factor > 0 else nan

    before = None
    for h in min(guess, largest) * 2.0 ** np.arange(-10, 5, 0.5):
        if h > largest:
            break
        now = gap(h)
        if before is not None and now <= 0:
            return tail(scipy.optimize.brentq(gap, before, h, xtol=1e-14 * h))[3]
        before = h if now > 0 else None
    return nan


def esscher(claim: Empirical, count: float, chance: float) -> float:
    """The quantile less the mean, from the claims' own cumulant function; NaN if the formula has no solution."""
    unit = sqrt(claim.moment(2))
    x, weights = claim.values / unit, count * claim.weights

    def tail(h: float) -> tuple[float, float, float, float]:
        grown = np.expm1(h * x)
        sized = weights * x
        second, third = sized * x @ (grown + 1), sized * x * x @ (grown + 1)
        excess = sized @ grown
        return h * excess - weights @ (grown - h * x), h * sqrt(second), third / second / (6 * sqrt(second)), excess

    return unit * _solve(tail, chance, min(-special.ndtri(chance) / sqrt(count), 30 / x[-1]), 200 / x[-1])


def series_converges(moments: Array, count: float, excess: float) -> bool:
    """Whether the series' terms still shrink at the h that gives this excess over the mean."""
    m2, m3, m4 = moments[1:]
    h = (
        rising_root(lambda h: count * h * (m2 + h * m3 / 2 + h * h * m4 / 6) - excess, excess / (count * m2))
        if excess > 0
        else nan
    )
    return bool(h * h * m4 / 8 < h * m3 / 3 < m2 / 2)


def esscher_series(moments: Array, count: float, chance: float) -> float:
    """The same by the thesis's series, which stops at the fourth moment."""
    unit = sqrt(moments[1])
    third, fourth = moments[2] / unit**3, moments[3] / unit**4

    def tail(h: float) -> tuple[float, float, float, float]:
        t2, t3, t4 = h**2 / 2, h**3 * third / 3, h**4 * fourth / 8
        c = third / (6 * sqrt(count)) * (1 - h * (1.5 * third - fourth / third))
        return (
            count * (t2 + t3 + t4),
            sqrt(count * (2 * t2 + 3 * t3 + 4 * t4)),
            c,
            count * (2 * t2 + 1.5 * t3 + 4 * t4 / 3) / h,
        )

    return unit * _solve(tail, chance, min(-special.ndtri(chance) / sqrt(count), 30 / third), np.inf)
