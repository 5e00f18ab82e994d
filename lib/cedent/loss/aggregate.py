"""The distribution of a year's claims. It picks a grid for each question and states its own error."""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from math import inf, nan
from typing import Any

import numpy as np

from cedent.errors import InputError
from cedent.loss.grids import COARSEST, Grids, cumulants
from cedent.loss.lattice import Compound, Lattice
from cedent.loss.numerics import Array, Numbers, rising_root
from cedent.showing import Shown


class AccuracyWarning(UserWarning):
    """The finest grid did not reach the accuracy asked for."""


class Aggregate(Shown):
    """The total of independent lines, each a pair of a frequency and a severity.

    Moments come from closed forms and are infinite where they do not exist. `error` is the largest
    estimated relative error of the quantiles asked for so far.
    """

    def __init__(self, lines: Sequence[Compound], accuracy: float = 1e-5) -> None:
        self.lines, self.accuracy = list(lines), accuracy
        self._live = [(n, x) for n, x in self.lines if n.mean * x.sf(0.0) > 0]
        self._grids = Grids(self._live)
        self._known: dict[tuple[float, float], tuple[float, float]] = {}

    @cached_property
    def _cumulants(self) -> Array:
        each = (cumulants(n, x.mean, x.moment(2), x.moment(3)) for n, x in self._live)
        return np.sum([(0.0, 0.0, 0.0), *each], axis=0)

    @cached_property
    def mean(self) -> float:
        return float(sum(n.mean * x.mean for n, x in self._live))

    @property
    def variance(self) -> float:
        return float(self._cumulants[1])

    @property
    def sd(self) -> float:
        return self.variance**0.5

    @property
    def skewness(self) -> float:
        return float(self._cumulants[2] / self.sd**3) if 0 < self.variance < inf else nan

    @property
    def error(self) -> float:
        if not self._known:
            self.quantile([0.5, 0.99, 0.995])
        known = self._known.items()
        return max(error / abs(value - origin) if error else 0.0 for (_, origin), (value, error) in known)

    def quantile(self, level: Numbers) -> Numbers:
        """The amount that the year's claims stay within with probability `level`."""
        return self.quantile_with_error(level)[0]

    def quantile_with_error(self, level: Numbers, origin: float = 0.0) -> tuple[Numbers, Numbers]:
        """Quantiles and their absolute errors. The accuracy is relative to the distance from `origin`."""
        levels = np.atleast_1d(np.asarray(level, float)).ravel()
        if not ((levels > 0) & (levels < 1)).all():
            raise InputError(f"A level must lie between 0 and 1, unlike {level}.")
        self._known |= {(p, origin): (0.0, 0.0) for p in levels[levels <= self._grids.chance_of_nothing]}
        sharpen = True
        while len(wanted := np.unique([p for p in levels if (p, origin) not in self._known])):
            sharpen = self._solve(wanted, origin, sharpen)
        values, errors = np.array([self._known[p, origin] for p in levels]).T
        return values.reshape(np.shape(level))[()], errors.reshape(np.shape(level))[()]

    def cdf(self, x: Numbers) -> Numbers:
        """P(S <= x)."""
        return self._chance(x, lambda grid, at: grid.cdf(at))

    def at_least(self, x: Numbers) -> Numbers:
        """P(S >= x), which includes an atom at x."""
        return 1 - self._chance(x, lambda grid, at: grid.cdf(at) - grid.atom_at(at))

    def _chance(self, x: Numbers, read: Callable[[Lattice, Array], Array]) -> Numbers:
        return self._at(
            x, read, lambda chance: 100 * self.accuracy * np.clip(np.minimum(chance, 1 - chance), 1e-3, 1e-2)
        )

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        """E min(S, x)^k."""
        whole = self.mean if k == 1 else self.variance + self.mean**2

        def tolerance(value: Array) -> Array:
            return self.accuracy * np.clip(whole - value, 1e-4 * value, value)

        return self._at(x, lambda grid, at: grid.limited(at, k), tolerance)

    def stop_loss(self, priority: Numbers) -> Numbers:
        """E (S - priority)+, which needs the grid only up to the priority."""
        return np.maximum(self.mean - self.limited(priority), 0)

    def tvar(self, level: Numbers) -> Numbers:
        """The mean of the worst 1 - level of years."""
        quantile = self.quantile(level)
        return quantile + self.stop_loss(quantile) / (1 - np.asarray(level))

    def sketch(self, upto: float, size: int = COARSEST) -> Lattice:
        """One grid that reaches `upto`, with no check of its accuracy."""
        return next(self._grids.ever_finer(upto, sharpen=True, size=size))

    def settle(
        self, upto: float, read: Callable[[Lattice], Array], tolerance: Callable[[Array], Array]
    ) -> tuple[Array, Array, Lattice]:
        """Refine a grid that reaches `upto` until what `read` takes from it stands still.

        Returns the figures, their estimated errors and the last grid.
        """
        readings = []
        for grid in self._grids.ever_finer(upto, sharpen=True):
            readings.append(read(grid))
            if len(readings) > 2:
                error = _change(readings)
                if (error <= tolerance(readings[-1])).all():
                    break
        else:
            warnings.warn(f"A figure did not settle to {self.accuracy:g}.", AccuracyWarning, stacklevel=2)
        return readings[-1], error, grid

    def adjustment_coefficient(self, premium: float) -> float:
        """Lundberg's R > 0 with E exp(R (S - premium)) = 1; NaN for a heavy tail or a premium with no margin."""
        decay = min(x.decay for _, x in self._live)
        if not decay or premium <= self.mean * (1 + 1e-12):
            return nan

        def growth(r: float) -> float:
            return min(sum(n.log_pgf(x.mgf_less_one(r)) for n, x in self._live) / r - premium, 1e3 * premium)

        return rising_root(growth, min(2 * (premium - self.mean) / self.variance, decay / 2))

    def _at(self, x: Numbers, read: Callable[..., Array], tolerance: Callable[[Array], Array]) -> Numbers:
        """Read figures at amounts, on a grid of their own for amounts of another magnitude."""
        amounts = np.atleast_1d(np.asarray(x, float))
        values = np.empty_like(amounts)
        left = np.ones(amounts.shape, bool)
        while left.any():
            top = amounts[left].max()
            group = left & (amounts >= top / 16) if top > 0 else left
            at = amounts[group]
            if top > 0 and self._live:
                values[group] = self.settle(top, partial(read, at=at), tolerance)[0]
            else:
                values[group] = read(
                    Lattice(0, 1, np.zeros(2), np.zeros(1), np.array([self._grids.chance_of_nothing])), at
                )
            left = left & ~group
        return values.reshape(np.shape(x))[()]

    def _solve(self, levels: Array, origin: float, sharpen: bool, upto: float = 0.0, size: int = COARSEST) -> bool:
        """Settle the highest level, and any other that the same grid serves. Returns whether to keep sharpening."""
        upto, coarse = (upto, None) if upto else self._grids.reach(levels[-1], sharpen)
        readings, unsettled = [], np.ones(len(levels), bool)
        for grid in self._grids.ever_finer(upto, sharpen, coarse, size):
            values = grid.quantile(levels)
            if np.isinf(values[-1]) and (coarse or size > COARSEST):
                return self._solve(levels, origin, sharpen, grid.start + 2 * (grid.end - grid.start))
            readings.append(values)
            if len(readings) < 3:
                continue
            rings = sharpen and grid.rings(levels[unsettled])
            if rings and grid.step < self._grids.typical:
                return False
            with np.errstate(invalid="ignore"):
                errors = np.nan_to_num(_change(readings), nan=inf) + grid.local_error(levels, values)
            errors += self._grids.hidden_steps(grid.step)
            settled = unsettled & (errors <= self.accuracy * np.abs(values - origin)) & np.isfinite(values + errors)
            settled &= not rings
            self._known |= {(levels[i], origin): (values[i], errors[i]) for i in np.flatnonzero(settled)}
            unsettled &= ~settled
            if not unsettled.any():
                return sharpen
            # Low levels that are still far from settled do better on a shorter grid of their own.
            far = (errors > 4 * self.accuracy * np.abs(values - origin))[unsettled].any()
            reach = values[unsettled].max() + 8 * grid.step
            if far and not unsettled[-1] and reach - grid.start < (upto - grid.start) / 3:
                return self._solve(levels[unsettled], origin, sharpen, reach, 4 * COARSEST)
        self._known |= {(levels[i], origin): (values[i], errors[i]) for i in np.flatnonzero(unsettled)}
        if not np.isfinite(values[unsettled]).all():
            raise ArithmeticError(f"The quantile at {levels[-1]} lies beyond what the grid can resolve.")
        message = f"A quantile is accurate to {self.error:.2g} only, not to {self.accuracy:.2g}."
        warnings.warn(message, AccuracyWarning, stacklevel=4)
        return sharpen

    _shown = "cdf error limited mean quantile quantile_with_error sd skewness stop_loss tvar variance"

    def _facts(self) -> dict[str, Any]:
        # On a copy, since `error` covers the quantiles that were asked for.
        median, bad = Aggregate(self.lines, 1e-4).quantile([0.5, 0.995]) if self.mean < inf else (nan, nan)
        return {"mean": self.mean, "sd": self.sd, "median": median, "99.5%": bad}


def _change(readings: list[Array]) -> Array:
    """An error estimate from three grids; two alone can agree by chance."""
    return 1.5 * np.maximum(np.abs(readings[-1] - readings[-2]), np.abs(readings[-2] - readings[-3]) / 4)
