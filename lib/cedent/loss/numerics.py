"""Array types and small numerical tools that the engine and the studies share."""

import hashlib
from collections.abc import Callable
from math import nan
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = Any  # a float or an array of them; the result has the same shape

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def panel_integrals(integrand: Callable[[Array], Array], knots: Array) -> Array:
    """The integral between each pair of neighbouring knots, by Gauss-Legendre."""
    half = np.diff(knots) / 2
    return half * (integrand((knots[:-1] + half)[:, None] + half[:, None] * _NODES) @ _WEIGHTS)


def common_step(values: Array) -> float:
    """The largest step of which all values are multiples, or 0 if it is under 1e-7 of the largest."""
    values = values[values > 0]
    if not len(values):
        return 0.0
    top, step = float(values.max()), float(values.min())
    while step > 1e-7 * top:
        rest = np.abs(values - step * np.round(values / step))
        rest = rest[rest > 1e-4 * step]
        if not len(rest):
            step = top / round(top / step)
            return step if np.abs(values - step * np.round(values / step)).max() < 1e-12 * top else 0.0
        step = float(rest.min())
    return 0.0


def rising_root(function: Callable[[float], float], guess: float) -> float:
    """The positive root of a function that rises through 0, or NaN if there is none."""
    low = high = guess
    for _ in range(200):
        if function(low) > 0:
            low, high = low / 2, low
        elif function(high) < 0:
            low, high = high, high * 2
        else:
            return low if low == high else float(scipy.optimize.brentq(function, low, high, xtol=1e-14 * low))
    return nan


def stream(seed: int, *names: str) -> np.random.Generator:
    """A random stream that depends on the seed and the names alone, so that adding one moves no other."""
    digest = hashlib.sha256("\0".join(names).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "big")])


def sample_quantiles(draws: Array, levels: Numbers) -> tuple[Array, Array]:
    """Quantiles of simulated values, and their standard errors from the neighbouring order statistics."""
    levels = np.asarray(levels, float)
    spread = 2 * np.sqrt(levels * (1 - levels) / len(draws))
    low, value, high = np.quantile(draws, np.clip([levels - spread, levels, levels + spread], 0, 1))
    return value, (high - low) / 4


def narrow_bins(values: Array, weights: Array) -> tuple[Array, Array]:
    """Sorted positive values as they are or, past 20,000 of them, in narrow bins that keep their mean."""
    if len(values) <= 20_000:
        return values, weights
    starts = np.unique(np.searchsorted(values, np.geomspace(values[0], values[-1], 8192)))
    totals = np.add.reduceat(weights, starts)
    return np.add.reduceat(values * weights, starts) / totals, totals


def gauss_nodes(values: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """At most `count` points with a distribution's first 2·count - 1 moments (Golub and Welsch 1969)."""
    previous, current = np.zeros_like(values), np.sqrt(weights / weights.sum())
    diagonal, beside = [], [0.0]
    for _ in range(count):
        diagonal.append(current @ (values * current))
        rest = (values - diagonal[-1]) * current - beside[-1] * previous
        if len(diagonal) == count or (norm := float(np.linalg.norm(rest))) < 1e-5 * np.ptp(values):
            break
        beside.append(norm)
        previous, current = current, rest / norm
    nodes, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside[1:], -1))
    return np.clip(nodes, values.min(), values.max()), vectors[0] ** 2


def nearest_correlations(matrix: Array) -> Array:
    """The valid correlation matrix nearest to a symmetric one, by alternating projections (Higham 2002)."""
    nearest, correction = matrix, np.zeros_like(matrix)
    for _ in range(200):
        corrected = nearest - correction
        roots, vectors = np.linalg.eigh(corrected)
        valid = (vectors * np.maximum(roots, 0)) @ vectors.T
        correction, nearest = valid - corrected, valid + np.diag(1 - np.diag(valid))
        if np.abs(nearest - valid).max() < 1e-9:
            break
    return valid / np.sqrt(np.outer(np.diag(valid), np.diag(valid)))


def sobol_points(rng: np.random.Generator, dimensions: int, scrambles: int, points: int) -> Array:
    """Independent scrambles of evenly spread points, one after another, strictly between 0 and 1."""
    from scipy.stats import qmc  # slow to import, and most reports do without it

    return np.vstack([qmc.Sobol(dimensions, rng=rng).random(points) for _ in range(scrambles)]) + 2.0**-31
