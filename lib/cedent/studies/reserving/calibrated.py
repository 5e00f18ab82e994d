"""The calibrated range: how far real outcomes have strayed from the blend of methods."""

from dataclasses import dataclass

import numpy as np

from cedent.loss.numerics import Array, Numbers
from cedent.loss.surprises import CHANCES, DEGREES, STUDENTS, growth, mean_growth
from cedent.studies.reserving.blend import Blend, blend
from cedent.studies.reserving.regroup import in_years
from cedent.studies.reserving.tail import with_auto_tail
from cedent.studies.reserving.triangle import Triangle, ratio

_SHIFT = 0.005  # of the claims paid, so that a reserve near 0 still has a range, and may fall below 0
_WIDEST = 1.5


@dataclass(frozen=True)
class Calibration:
    """The scale is √(k² (Mack's² + floor²) + (disagreement · the methods' spread)²), as shares of the reserve.

    k is `paid`, or `incurred` where case reserves are known. An estimated tail adds
    tail_weight² (its share² + floor²) under the root. scripts/calibrate.py fits all five.
    """

    paid: float = 0.9
    incurred: float = 0.55
    floor: float = 0.22
    disagreement: float = 0.7
    tail_weight: float = 0.9


# On the books behind the constants, each line of business held out in turn: the share of outcomes inside the 90%
# range and above the 99% figure, by whether the tail is `auto` and whether incurred claims are known.
BOOKS = 323
TRACK_RECORD = {
    (False, False): (0.91, 0.006),
    (False, True): (0.90, 0.003),
    (True, False): (0.89, 0.019),
    (True, True): (0.93, 0.022),
}


@dataclass(frozen=True)
class Spread:
    """What a book's range rests on, as shares of `base`."""

    base: float
    mack: float
    disagreement: float
    has_incurred: bool
    tail: float | None = None  # if it is estimated

    @classmethod
    def of(cls, triangle: Triangle, found: Blend) -> "Spread":
        shift = _SHIFT * np.abs(triangle.latest).sum()
        base = abs(found.reserves.sum()) + shift
        if not base:
            return cls(0, 0, 0, False)
        members = np.maximum(np.sum(list(found.members.values()), axis=1) * np.sign(found.reserves.sum()), 0)
        disagreement = np.log(members + max(shift, 1e-3 * base)).std()
        tail = None
        if triangle.selection.tail_rule == "auto":
            yearly = in_years(triangle)[0]
            tail = min(abs(yearly.fitted[:, -1] @ yearly.earned) * (with_auto_tail(yearly).tail - 1) / base, 1)
        return cls(base, np.log1p((found.mack_error / base) ** 2) ** 0.5, disagreement, bool(triangle.incurred), tail)

    def scale(self, constants: Calibration) -> float:
        weight = constants.incurred if self.has_incurred else constants.paid
        variance = weight**2 * (self.mack**2 + constants.floor**2) + (constants.disagreement * self.disagreement) ** 2
        if self.tail is not None:
            variance += constants.tail_weight**2 * (self.tail**2 + constants.floor**2)
        return min(variance**0.5, _WIDEST)


def deviations(scale: Numbers, students: Numbers) -> Numbers:
    """The outcome less its mean, as a share of the base, at these values of Student's t."""
    return growth(scale * students) / mean_growth(scale) - 1


def _narrowed(scale: float, less_variance: float) -> float:
    """The scale at which log(outcome) has so much less variance; at least half of the scale itself."""
    if not (scale and less_variance):
        return scale
    scales = np.linspace(scale / 2, scale, 30)
    logs = np.log(growth(np.outer(scales, STUDENTS)))
    variances = logs**2 @ CHANCES - (logs @ CHANCES) ** 2
    return float(np.interp(variances[-1] - less_variance, variances, scales))


class Calibrated:
    """Payments by period: the blend's, all moved by one draw.

    `triangle` is the `given` one with any estimated tail, and in today's money if the scenario has inflation.
    `less_variance` is the part of the range that a scenario's own inflation will add back.
    """

    def __init__(self, given: Triangle, triangle: Triangle, constants: Calibration, less_variance: float = 0.0) -> None:
        as_paid = triangle.as_paid or triangle
        self.blend = blend(given)
        self.spread = Spread.of(given, self.blend)
        reserves = self.blend.reserves * _in_todays_money(triangle, as_paid)
        self.cells = reserves[:, None] * triangle.patterns
        self.payments = triangle.by_period(self.cells)
        moving = triangle.by_period(np.abs(self.cells) if self.cells.any() else triangle.patterns)
        size = abs(reserves.sum()) + self.spread.base - abs(self.blend.reserves.sum())
        self._moving = size * moving / moving.sum()
        self.scale = _narrowed(self.spread.scale(constants), less_variance)

    def __call__(self, rng: np.random.Generator, draws: int) -> Array:
        students = np.clip(rng.standard_t(DEGREES, draws), STUDENTS[0], STUDENTS[-1])
        return self.payments[:, None] + np.outer(self._moving, deviations(self.scale, students))


def _in_todays_money(real: Triangle, as_paid: Triangle) -> Array:
    """Each origin's chain ladder reserve without the inflation that past factors carry, over that with it."""
    today, nominal = real.future.sum(axis=1), as_paid.future.sum(axis=1)
    overall = ratio(np.array(today.sum()), np.array(nominal.sum()))
    return np.clip(np.where((nominal > 0) & (today > 0), ratio(today, nominal), overall), 0.1, 2)
