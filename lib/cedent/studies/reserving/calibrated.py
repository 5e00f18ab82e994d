"""The calibrated range: how far real outcomes have strayed from the blend of methods."""

from functools import cached_property

import numpy as np

from cedent.loss.numerics import Array, Numbers
from cedent.loss.surprises import CHANCES, growth, mean_growth
from cedent.studies.reserving.blend import blend
from cedent.studies.reserving.spread import Calibration, FlatCalibration, Spread
from cedent.studies.reserving.triangle import Triangle, ratio

# On the books behind the constants, each line of business held out in turn: the share of outcomes inside the 90%
# range and above the 99% figure, by whether there is a tail and whether incurred claims are known.
BOOKS = 323
TRACK_RECORD = {
    (False, False): (0.85, 0.006),
    (False, True): (0.91, 0.003),
    (True, False): (0.92, 0.019),
    (True, True): (0.92, 0.012),
}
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
    def scale(self) -> float:
        return _narrowed(self._constants.scale(self.spread), self._less_variance, self._constants.students)

    def _moving(self, base: float) -> Array:
        """What a surprise applies to, by period and in the scenario's money."""
        moving = self._triangle.by_period(np.abs(self.cells) if self.cells.any() else self._triangle.patterns)
        return (self._reserve + base - abs(self.blend.reserves.sum())) * moving / moving.sum()

    def __call__(self, rng: np.random.Generator, draws: int) -> Array:
        constants = self._constants
        moving = self._moving(constants.base(self.spread))
        moves = deviations(self.scale, constants.draw(rng, draws), constants.students)
        return self.payments[:, None] + np.outer(moving, moves)

    @property
    def one_year_scale(self) -> float | None:
        return self._constants.one_year_scale(self.spread)

    def one_year(self, prices: Array, less_variance: float) -> Array | None:
        """Next year's loss in equally likely slices, rising, at these price levels; None if it has no own scale."""
        constants, scale = self._constants, self.one_year_scale
        if scale is None or not isinstance(constants, Calibration):
            return None
        scale = _narrowed(scale, less_variance, constants.students)
        moves = deviations(scale, constants.at(_ONE_YEAR_LEVELS), constants.students)
        return (self._moving(self.spread.base) @ prices) * (moves - np.mean(moves))


def _in_todays_money(real: Triangle, as_paid: Triangle) -> Array:
    """Each origin's chain ladder reserve without the inflation that past factors carry, over that with it."""
    today, nominal = real.future.sum(axis=1), as_paid.future.sum(axis=1)
    overall = ratio(np.array(today.sum()), np.array(nominal.sum()))
    return np.clip(np.where((nominal > 0) & (today > 0), ratio(today, nominal), overall), 0.1, 2)
