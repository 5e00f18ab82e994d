"""The insurer's year: the exact claims distribution, convolved with Sobol points for everything else."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cedent.loss import Aggregate
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array, Numbers, sobol_points, stream
from cedent.studies.alm.claims import RetainedLine
from cedent.studies.alm.curve import ClaimsCurve
from cedent.studies.alm.liabilities import Reserve
from cedent.studies.alm.returns import Portfolio
from cedent.studies.alm.sources import POINTS, SCRAMBLES

TAIL = 0.005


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
    reserves: Sequence[Reserve] = ()

    @property
    def total_claims(self) -> Array | None:
        """The claims at each point, where they are joined point by point."""
        return None

    @cached_property
    def claims(self) -> Aggregate:
        return Aggregate([line.net for line in self.lines])

    @property
    def expected_claims(self) -> float:
        return sum(line.mean for line in self.lines)

    @property
    def income(self) -> float:
        """What is there for claims, before investment return."""
        return self.premium - self.expenses - self.run_off_mean

    @property
    def mean(self) -> float:
        return self.income - self.expected_claims + self.portfolio.mean

    @property
    def sd(self) -> float:
        return (self.claims.variance + self.portfolio.sd**2 + self.run_off_sd**2) ** 0.5

    def ratio(self, result: Numbers) -> Numbers:
        return (self.capital + result) / self.written_premium

    @cached_property
    def _normals(self) -> Array:
        return special.ndtri(sobol_points(stream(self.seed, "sobol"), len(self.portfolio.names) + 1, SCRAMBLES, POINTS))

    @cached_property
    def unit_returns(self) -> Array:
        """A row a point and a column an asset; the common random numbers of every allocation."""
        return self.portfolio.unit_returns(self._normals[:, :-1])

    @cached_property
    def other_losses(self) -> Array:
        """At each point, the losses above their mean that are neither in `curve` nor on the assets: the run-off."""
        return self.run_off_sd * self._normals[:, -1]

    @cached_property
    def gains(self) -> Array:
        return self.unit_returns @ self.portfolio.values - self.other_losses

    @cached_property
    def grid(self) -> Lattice:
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
        return self.claims.settle(
            upto, lambda g: np.r_[g.limited(probes), g.step / 300], lambda _: np.full(5, 3e-6 * width)
        )[2]

    @cached_property
    def curve(self) -> ClaimsCurve:
        return ClaimsCurve.of(self.grid, self.claims.mean)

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
