"""Four moments on [0, M]: whether any claim can have them, and the least committal one that does."""

import numpy as np
import scipy
from scipy import special

from cedent.loss import Empirical
from cedent.loss.numerics import Array

_POINTS = np.linspace(0, 1, 2001)


def _scaled(retention: float, moments: Array) -> Array:
    return np.r_[1, np.asarray(moments, float) / retention ** np.arange(1.0, 5)]


def possible_moments(retention: float, moments: Array) -> bool:
    """Hausdorff's conditions, with room for moments printed to four digits."""
    m = _scaled(retention, moments)
    plain = np.add.outer(np.arange(3), np.arange(3))
    inner = plain[:2, :2] + 1
    for matrix, size in ((m[plain], m[[0, 2, 4]]), (m[inner] - m[inner + 1], m[[1, 3]])):
        if np.linalg.eigvalsh(matrix / np.sqrt(np.outer(size, size)))[0] < -5e-4:
            return False
    return bool((np.diff(m) <= 5e-4 * m[:-1]).all())


def matched(retention: float, moments: Array) -> Empirical:
    """The maximum-entropy claim with these moments or, at the edge of what is possible, the closest few points."""
    target = _scaled(retention, moments)[1:]
    points = _POINTS
    if target[0] < 0.01:
        points = np.unique(np.r_[points, np.geomspace(target[0] / 100, 0.01, 200)])
    width = np.log(np.gradient(points))
    powers = points[:, None] ** np.arange(1, 5) / target - 1
    multipliers = np.zeros(4)
    for _ in range(300):
        value = special.logsumexp(width + powers @ multipliers)
        weights = np.exp(width + powers @ multipliers - value)
        miss = weights @ powers
        if np.abs(miss).max() < 1e-8:
            return Empirical(retention * points, weights)
        step = np.linalg.lstsq((powers - miss).T * weights @ (powers - miss), -miss, rcond=1e-15)[0]
        trials = (multipliers + step / 2**k for k in range(60))
        multipliers = next(
            (trial for trial in trials if special.logsumexp(width + powers @ trial) <= value + 1e-15), multipliers
        )
    weights = scipy.optimize.nnls(np.vstack([(powers + 1).T, np.full(len(points), 1e3)]), np.r_[np.ones(4), 1e3])[0]
    return Empirical(retention * points[weights > 0], weights[weights > 0])
