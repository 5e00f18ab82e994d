"""The calibrated range: how far real outcomes have strayed from the blend of methods."""

from functools import cached_property

import numpy as np
import scipy

from cedent.loss.numerics import Array, Numbers
from cedent.loss.surprises import CHANCES, growth, mean_growth
from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.spread import Calibration, FlatCalibration, Spread, late_claim
from cedent.studies.reserving.triangle import Triangle, ratio

# As scripts/calibrate.py prints it: the books, their share inside the 90% range, and how many passed the 99% figure.
# By whether there is a tail, whether incurred claims are known, and how many of the STEADINESS Mack's error passes.
STEADINESS = (0.15, 0.3)
TRACK_RECORD = {
    (False, False, 0): (173, 0.86, 0), (False, False, 1): (152, 0.86, 1), (False, False, 2): (157, 0.83, 4),
    (False, True, 0): (170, 0.89, 0), (False, True, 1): (155, 0.94, 0), (False, True, 2): (157, 0.89, 0),
    (True, False, 0): (159, 0.91, 1), (True, False, 1): (155, 0.87, 4), (True, False, 2): (168, 0.85, 9),
    (True, True, 0): (165, 0.95, 0), (True, True, 1): (161, 0.87, 2), (True, True, 2): (156, 0.88, 2),
}  # fmt: skip
_WIDEST_BY_HAND = 5
_ONE_YEAR_LEVELS = (np.arange(2**16) + 0.5) / 2**16


def deviations(scale: Numbers, surprises: Numbers, students: Array) -> Numbers:
    """The outcome less its mean, as a share of the base, at these surprises from among the `students`."""
    return growth(scale * surprises) / mean_growth(scale, students) - 1


def _narrowed(scale: float, less_variance: float, students: Array) -> float:
    """The scale at which log(outcome) has so much less variance; at least half of the scale itself."""
    if not (scale and less_variance):
        return scale
    scales = np.linspace(scale / 2, scale, 30)
    logs = np.log(growth(np.outer(scales, students)))
    variances = logs**2 @ CHANCES - (logs @ CHANCES) ** 2
    return float(np.interp(variances[-1] - less_variance, variances, scales))


class Calibrated:
    """Payments by period: the blend's, all moved by one draw.

    `triangle` is the `given` one with any estimated tail, and in today's money if the scenario has inflation.
    `less_variance` is the part of the range that a scenario's own inflation will add back.
    """

    def __init__(
        self, given: Triangle, triangle: Triangle, constants: Calibration | FlatCalibration, less_variance: float = 0.0
    ) -> None:
        self._given, self._triangle, self._constants, self._less_variance = given, triangle, constants, less_variance
        self.blend = blend(given)
        reserves = self.blend.reserves * _in_todays_money(triangle, triangle.as_paid or triangle)
        self.cells = reserves[:, None] * triangle.patterns
        self.payments = triangle.by_period(self.cells)
        self._reserve = abs(reserves.sum())

    @cached_property
    def spread(self) -> Spread:
        return self._constants.spread(self._given, self.blend)

    @cached_property
    def stretch(self) -> float:
        """What both ranges are widened by, so that next year's loss has the actuary's own sigma."""
        sigma, constants, spread = self._given.selection.sigma, self._constants, self.spread
        if sigma is None or not (isinstance(constants, Calibration) and self._reserve):
            return 1.0
        scale, late, students = constants.one_year_scale(spread), constants.one_year_late(spread), constants.students

        def excess(stretch: float) -> float:
            losses = spread.base * deviations(stretch * scale, students, students)
            losses += stretch * late * late_claim(students)
            return float(losses**2 @ CHANCES) ** 0.5 - sigma * abs(self.blend.reserves.sum())

        widest = _WIDEST_BY_HAND / max(scale, 1e-9)
        return scipy.optimize.brentq(excess, 0, widest) if excess(widest) > 0 else widest

    @cached_property
    def scale(self) -> float:
        scale = self.stretch * self._constants.scale(self.spread)
        return _narrowed(scale, self._less_variance, self._constants.students)

    def _moving(self, base: float) -> Array:
        """What a surprise applies to, by period and in the scenario's money."""
        moving = self._triangle.by_period(np.abs(self.cells) if self.cells.any() else self._triangle.patterns)
        return (self._reserve + base - abs(self.blend.reserves.sum())) * moving / moving.sum()

    def _moves(self, surprises: Array, scale: float, base: float, late: float) -> Array:
        """The outcomes less their mean, as shares of the `base`."""
        moves = deviations(scale, surprises, self._constants.students)
        return moves + self.stretch * late / base * late_claim(surprises) if late else moves

    def __call__(self, rng: np.random.Generator, draws: int) -> Array:
        constants, base = self._constants, self._constants.base(self.spread)
        moves = self._moves(constants.draw(rng, draws), self.scale, base, constants.late(self.spread))
        return self.payments[:, None] + np.outer(self._moving(base), moves)

    @property
    def one_year_scale(self) -> float | None:
        scale = self._constants.one_year_scale(self.spread)
        return scale and self.stretch * scale

    def one_year(self, prices: Array, less_variance: float) -> Array | None:
        """Next year's loss in equally likely slices, rising, at these price levels; None if it has no own scale."""
        constants, scale, spread = self._constants, self.one_year_scale, self.spread
        if scale is None or not isinstance(constants, Calibration):
            return None
        scale = _narrowed(scale, less_variance, constants.students)
        moves = self._moves(constants.at(_ONE_YEAR_LEVELS), scale, spread.base, constants.one_year_late(spread))
        return (self._moving(spread.base) @ prices) * (moves - np.mean(moves))


def _in_todays_money(real: Triangle, as_paid: Triangle) -> Array:
    """Each origin's chain ladder reserve without the inflation that past factors carry, over that with it."""
    today, nominal = real.future.sum(axis=1), as_paid.future.sum(axis=1)
    overall = ratio(np.array(today.sum()), np.array(nominal.sum()))
    return np.clip(np.where((nominal > 0) & (today > 0), ratio(today, nominal), overall), 0.1, 2)
