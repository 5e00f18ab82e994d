"""The risk-free curve, given as the spot rates for 1, 2, … years. The last rate runs on."""

from collections.abc import Sequence

import numpy as np

from cedent.loss.numerics import Array, Numbers


def spot_at(curve: Sequence[float], times: Numbers) -> Array:
    """For a bond, whose payments have their dates: on the line between two years' rates."""
    return np.asarray(np.interp(times, np.arange(1, len(curve) + 1), curve))


def spot_of_year(curve: Sequence[float], times: Array) -> Array:
    """For claims, whose payments are known by the year: the rate of the year that each time falls in."""
    return spot_at(curve, np.ceil(times))
