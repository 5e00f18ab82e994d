"""How an outcome strays from its median in the calibrated models: of reserves, of loss ratios and of returns."""

import numpy as np
from scipy import special

from cedent.loss.numerics import Array, Numbers

DEGREES = 5
_NORMALS = np.linspace(-5.5, 5.5, 441)
LEVELS = special.ndtr(_NORMALS)
STUDENTS = special.stdtrit(DEGREES, LEVELS)
CHANCES = special.softmax(-(_NORMALS**2) / 2)


def growth(surprise: Numbers) -> Numbers:
    """The outcome over its median: exponential downwards, and quadratic upwards so that its variance is finite."""
    return np.where(surprise < 0, np.exp(np.minimum(surprise, 0)), (1 + surprise / 2) ** 2)


def mean_growth(scale: Numbers, students: Array = STUDENTS) -> Numbers:
    """Of growth(scale · T), for Student's T or another with these values at the same CHANCES."""
    return growth(np.multiply.outer(scale, students)) @ CHANCES


def shared_spread(normals: Array) -> Array:
    """What turns normals into Student's T: one factor for all of a year's surprises, from a normal of its own."""
    return np.sqrt(DEGREES / special.chdtri(DEGREES, special.ndtr(np.clip(normals, _NORMALS[0], _NORMALS[-1]))))


def growth_covariance(scales: Array, correlation: Array) -> Array:
    """Of growth(scale · T) between jointly Student T, by Mehler's series at each value of their shared spread."""
    spreads, terms = shared_spread(_NORMALS[::4]), np.arange(12)
    chances = CHANCES[::4] / CHANCES[::4].sum()
    hermite = special.eval_hermitenorm(terms, _NORMALS[:, None]) / np.sqrt(special.factorial(terms))
    weights = np.array([growth(np.outer(scale * spreads, _NORMALS)) @ (CHANCES[:, None] * hermite) for scale in scales])
    products = sum((weights[:, :, k] * chances) @ weights[:, :, k].T * correlation**k for k in terms)
    means = weights[:, :, 0] @ chances
    return (products - np.outer(means, means)) * np.outer(scales > 0, scales > 0)
