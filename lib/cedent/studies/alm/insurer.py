"""The insurer's year: the exact claims distribution, convolved with Sobol points for everything else."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy import special

from cedent.loss import Aggregate
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array, Numbers, stream
from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.returns import Portfolio

TAIL = 0.005
SCRAMBLES, POINTS = 8, 2**13


class ClaimsCurve:
    """The claims' tail functions on an even grid, quick to read at many amounts at once."""

    def __init__(self, grid: Lattice, mean: float) -> None:
        self.grid, self.mean = grid, mean
        self._start = grid.start - grid.step
        x = self._start + grid.step * np.arange(len(grid.masses) + 1)
        self._sf = 1 - np.maximum.accumulate(grid.cdf(x))
        self._stop_loss = np.maximum(mean - grid.limited(x), 0)

    def _read(self, values: Array, x: Array) -> tuple[Array, Array]:
        place = np.clip((x - self._start) / self.grid.step, 0, len(values) - 1.000001)
        cell = place.astype(np.intp)
        left = values[cell]
        rise = values[cell + 1] - left
        return left + (place - cell) * rise, rise

    def sf(self, x: Array) -> Array:
        return self._read(self._sf, x)[0]

    def sf_and_density(self, x: Array) -> tuple[Array, Array]:
        value, rise = self._read(self._sf, x)
        return value, -rise / self.grid.step * ((x > self._start) & (x < self.grid.end))

    def stop_loss(self, x: Array) -> Array:
        return self._read(self._stop_loss, x)[0] + np.maximum(self._start - x, 0)

    def threshold(self, gains: Array, tail: float, guess: float | None = None) -> float:
        """The t with P(claims - gain > t) = tail, for equally likely gains."""
        if guess is not None:
            for _ in range(8):
                beyond, density = (float(part.mean()) for part in self.sf_and_density(guess + gains))
                if not (beyond > 0 and density > 0):
                    break
                guess += np.log(beyond / tail) * beyond / density
                if abs(beyond / tail - 1) < 1e-6:
                    return guess
        low, high = self._start - gains.max(), self.grid.end - gains.min()
        return scipy.optimize.brentq(lambda t: self.sf(t + gains).mean() - tail, low, high, xtol=1e-11 * (high - low))


@dataclass(frozen=True)
class Insurer:
    """Result = premium - expenses - claims - run-off + investment return, with its three risks independent."""

    lines: Sequence[RetainedLine]
    portfolio: Portfolio
    premium: float
    expenses: float
    capital: float
    written_premium: float
    risk_free_rate: float = 0.0
    run_off_mean: float = 0.0
    run_off_sd: float = 0.0
    seed: int = 0
    rarest: float = TAIL  # the lowest level that will be asked of the result

    @cached_property
    def claims(self) -> Aggregate:
        return Aggregate([line.net for line in self.lines])

    @property
    def income(self) -> float:
        """What is there for claims, before investment return."""
        return self.premium - self.expenses - self.run_off_mean

    @property
    def mean(self) -> float:
        return self.income - self.claims.mean + self.portfolio.mean

    @property
    def sd(self) -> float:
        return (self.claims.variance + self.portfolio.sd**2 + self.run_off_sd**2) ** 0.5

    def ratio(self, result: Numbers) -> Numbers:
        return (self.capital + result) / self.written_premium

    @cached_property
    def _normals(self) -> Array:
        from scipy.stats import qmc  # slow to import, and only this study needs it

        rng, size = stream(self.seed, "sobol"), len(self.portfolio.names) + 1
        points = np.vstack([qmc.Sobol(size, rng=rng).random(POINTS) for _ in range(SCRAMBLES)])
        return special.ndtri(points + 2.0**-31)

    @cached_property
    def unit_returns(self) -> Array:
        """A row a point and a column an asset; the common random numbers of every allocation."""
        return self.portfolio.unit_returns(self._normals[:, :-1])

    @cached_property
    def run_off(self) -> Array:
        """The run-off loss above its mean, at each point."""
        return self.run_off_sd * self._normals[:, -1]

    @cached_property
    def gains(self) -> Array:
        return self.unit_returns @ self.portfolio.values - self.run_off

    @cached_property
    def curve(self) -> ClaimsCurve:
        rough = Aggregate(self.claims.lines, 1e-2)
        probes = rough.quantile([0.05, 0.5, 0.95, 1 - min(self.rarest, TAIL) / 2])
        # A heavy tail needs no more grid than any gain could make up for.
        reach = (
            probes[-1]
            + 2 * self.portfolio.total * np.ptp(np.r_[self.unit_returns.min(), self.unit_returns.max()])
            + 12 * self.run_off_sd
        )
        upto = 1.05 * max(
            min(float(rough.quantile(1 - min(1e-7, self.rarest / 100))), reach), 1e-9 * self.portfolio.total
        )
        width = max(probes[2] - probes[0], self.portfolio.sd, 0.01 * upto)
        # Gains smooth the claims' steps, so it is enough that the grid settles on that scale.
        grid = self.claims.settle(
            upto, lambda g: np.r_[g.limited(probes), g.step / 300], lambda _: np.full(5, 3e-6 * width)
        )[2]
        return ClaimsCurve(grid, self.claims.mean)

    def quantile(self, gains: Array, level: float) -> tuple[float, float]:
        """A quantile of income + gains - claims, and its standard error over the scrambles."""
        if not np.ptp(gains):
            claims, error = self.claims.quantile_with_error(1 - level)
            return self.income + gains[0] - claims, error
        threshold = self.curve.threshold(gains, level)
        each = [self.curve.threshold(part, level, threshold) for part in gains.reshape(SCRAMBLES, -1)]
        return self.income - threshold, float(np.std(each, ddof=1)) / SCRAMBLES**0.5

    def chance_below(self, result: float) -> float:
        return float(self.curve.sf(self.income - result + self.gains).mean())
