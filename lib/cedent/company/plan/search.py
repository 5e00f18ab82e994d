"""How far something can go before a limit is reached."""

from collections.abc import Callable
from functools import cache
from math import inf

import scipy


def furthest(room: Callable[[float], float], most: float, accuracy: float = 1e-3) -> float:
    """The largest size up to `most` that leaves some `room`: 0 if none does, and infinite if even the most does.

    It errs on the safe side, by at most the relative `accuracy`.
    """
    room = cache(room)
    if room(0.0) <= 0:
        return 0.0
    if room(most) >= 0:
        return inf
    return float(scipy.optimize.brentq(room, 0.0, most, xtol=1e-9 * most, rtol=accuracy / 2)) * (1 - accuracy / 2)
