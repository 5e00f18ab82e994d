"""An insurer whose sources of risk are joined point by point: dependent ones, programmes, and skewed reserves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from cedent.loss.numerics import Array, sobol_points, stream
from cedent.studies.alm.curve import ClaimsCurve
from cedent.studies.alm.insurer import Insurer
from cedent.studies.alm.liabilities import rate_loadings
from cedent.studies.alm.sources import LEVELS, POINTS, SCRAMBLES, Dependence

_SMOOTHING = 0.04  # of the insurance losses' spread; it widens a percentile by under 0.1%


def _spread(losses: Array) -> float:
    """A standard deviation that a heavy tail does not sway."""
    return float(np.ptp(np.quantile(losses, [0.16, 0.84]))) / 2 or float(losses.std()) / 100


def _at_levels(draws: Array) -> Array:
    """As np.quantile, which is very slow at so many levels."""
    return np.interp(LEVELS, np.linspace(0, 1, len(draws)), np.sort(draws))


@dataclass(frozen=True)
class JointInsurer(Insurer):
    """Every source keeps its own distribution, and the copula only says which of their years go together.

    All the risk is in the points, so `curve` is just a narrow normal that smooths between them.
    """

    dependence: Dependence | None = None
    reserve_correlation: float = 0.0
    rate_sd: float = 0.0

    @cached_property
    def _own_reserve_losses(self) -> dict[str, Array]:
        """Each reserve's loss, joined with the others only."""
        sorted_losses = {each.name: _at_levels(each.losses) for each in self.reserves if np.ptp(each.losses)}
        if self.run_off_sd:
            sorted_losses["reserve run-off"] = self.run_off_sd * special.ndtri(LEVELS)
        if len(sorted_losses) < 2:
            return sorted_losses
        among = Dependence(np.where(np.eye(len(sorted_losses)), 1, self.reserve_correlation))
        ranks = among.ranks(np.array([losses.std() for losses in sorted_losses.values()]), self.seed + 1)
        return {name: losses[own] for (name, losses), own in zip(sorted_losses.items(), ranks, strict=True)}

    @cached_property
    def _own_market(self) -> tuple[Array, Array]:
        """The assets' returns, and the loss on the reserves' value from the move in rates, joined with each other."""
        portfolio = self.portfolio
        normals = special.ndtri(sobol_points(stream(self.seed, "sobol"), len(portfolio.names) + 1, SCRAMBLES, POINTS))
        returns = portfolio.unit_returns(normals[:, :-1])
        if not (self.rate_sd and self.reserves):
            return returns, np.zeros(len(returns))
        loadings, explained = rate_loadings(portfolio, self.rate_sd)
        moves = (np.log1p(returns) - portfolio.log_mean) @ loadings
        moves += self.rate_sd * max(1 - explained, 0) ** 0.5 * normals[:, -1]
        shifts = np.linspace(-6, 6, 241) * self.rate_sd
        values = np.interp(moves, shifts, sum(each.present_value(shifts) for each in self.reserves))
        return returns, values - values.mean()

    @cached_property
    def _joined(self) -> tuple[Array, Array, Array]:
        """The lines' claims at each point, and which of the reserves' and of the market's own points go with it."""
        returns, _ = self._own_market
        reserves = sum(self._own_reserve_losses.values(), np.zeros(len(LEVELS)))
        # Where today's holdings are riskless, an even mix says which of the market's years are the bad ones.
        market = -(returns @ (self.portfolio.values + 1e-9 * self.portfolio.total))
        claims = [line.at_levels for line in self.lines]
        events = sum(line.is_event for line in self.lines)
        dependence = self.dependence or Dependence(np.eye(len(self.lines) - events + 2))
        dependence = dependence.with_independent(events, len(self.lines) - events)
        sizes = np.array([np.ptp(np.quantile(losses[::16], [0.01, 0.995])) for losses in (*claims, reserves, market)])
        *of_lines, of_reserves, of_market = dependence.ranks(sizes, self.seed)
        joined = np.array([losses[ranks] for losses, ranks in zip(claims, of_lines, strict=True)])
        return joined, np.argsort(reserves)[of_reserves], np.argsort(market)[of_market]

    @property
    def line_claims(self) -> Array:
        """A row a line and a column a point."""
        return self._joined[0]

    @cached_property
    def total_claims(self) -> Array:
        return self.line_claims.sum(axis=0)

    @cached_property
    def reserve_losses(self) -> dict[str, Array]:
        return {name: losses[self._joined[1]] - losses.mean() for name, losses in self._own_reserve_losses.items()}

    @cached_property
    def total_run_off(self) -> Array:
        return sum(self.reserve_losses.values(), np.zeros(len(LEVELS)))

    @cached_property
    def rate_losses(self) -> Array:
        return self._own_market[1][self._joined[2]]

    @cached_property
    def unit_returns(self) -> Array:
        return self._own_market[0][self._joined[2]]

    @cached_property
    def other_losses(self) -> Array:
        return self.total_claims - self.expected_claims + self.total_run_off + self.rate_losses

    @cached_property
    def curve(self) -> ClaimsCurve:
        width = _SMOOTHING * _spread(self.other_losses)
        return ClaimsCurve.normal(
            self.expected_claims, max(width, 1e-6 * (self.expected_claims + self.portfolio.total))
        )

    @property
    def sd(self) -> float:
        return float(self.gains.std()) if all(np.isfinite(line.sd) for line in self.lines) else np.inf

    @property
    def is_dependent(self) -> bool:
        return bool(self.dependence and not self.dependence.is_none)

    def quantile(self, gains: Array, level: float) -> tuple[float, float]:
        threshold = self.curve.threshold(gains, level, self.expected_claims - float(np.quantile(gains, level)))
        each = np.quantile(gains.reshape(SCRAMBLES, -1), level, axis=1)
        return self.income - threshold, float(np.std(each, ddof=1)) / SCRAMBLES**0.5
