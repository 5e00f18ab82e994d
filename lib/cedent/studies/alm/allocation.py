"""The highest expected result for each level of risk, and how far that rests on estimated means."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cedent.errors import InputError
from cedent.loss.numerics import Array
from cedent.showing import Shown
from cedent.studies.alm.insurer import TAIL, Insurer
from cedent.studies.alm.sources import POINTS

_MOST_MOVED = 12


class Allocator:
    """Risk and return as functions of the assets' shares, on common random numbers.

    Risk is the 99.5% VaR or TVaR of the year's loss, so a negative risk is a profit even then.
    """

    def __init__(self, insurer: Insurer, measure: str, shift: Array | None = None, points: int | None = None) -> None:
        p = insurer.portfolio
        growth = np.exp(np.zeros(len(p.names)) if shift is None else shift)
        self.insurer, self.measure = insurer, measure
        self.gains = p.total * ((1 + insurer.unit_returns[:points]) * growth - 1)
        self.other_losses, self.expected = insurer.other_losses[:points], p.total * ((1 + p.expected) * growth - 1)
        self.bounds = scipy.optimize.Bounds(p.low + 0 * p.values, p.high + 0 * p.values)
        self.today = p.values / p.total
        self.scale = max(float(self.gains.std(axis=0).mean()), 1e-3 * p.total)
        self.converged = True  # whether the last search did
        self._threshold: float | None = None
        self._last: tuple[bytes, float, Array] | None = None

    def result(self, weights: Array) -> float:
        return self.insurer.income - self.insurer.expected_claims + float(self.expected @ weights)

    def risk(self, weights: Array) -> tuple[float, Array]:
        """The risk and its gradient."""
        if self._last is None or self._last[0] != weights.tobytes():
            curve, gains = self.insurer.curve, self.gains @ weights - self.other_losses
            value = self._threshold = curve.threshold(gains, TAIL, self._threshold)
            beyond, density = curve.sf_and_density(value + gains)
            stress = density if self.measure == "var" and density.sum() > 0 else beyond
            if self.measure == "tvar":
                value += float(curve.stop_loss(value + gains).mean()) / TAIL
            self._last = weights.tobytes(), value - self.insurer.income, -(stress @ self.gains) / stress.sum()
        return self._last[1:]

    def _solve(self, objective: Callable[[Array], tuple], start: Array, constraints: list[dict]) -> Array:
        """SLSQP's answer. Where it stops short, it is run again from there, and a second failure is noted."""
        whole = {"type": "eq", "fun": lambda w: w.sum() - 1, "jac": np.ones_like}
        settings = {"jac": True, "method": "SLSQP", "bounds": self.bounds, "constraints": [whole, *constraints]}
        found = scipy.optimize.minimize(objective, start, options={"ftol": 1e-7, "maxiter": 60}, **settings)
        self.converged = bool(found.success)
        if not found.success:
            again = scipy.optimize.minimize(objective, found.x, options={"ftol": 1e-4, "maxiter": 100}, **settings)
            self.converged = bool(again.success)
            if again.success and abs(again.fun - found.fun) > 1e-3:
                found = again
        return np.clip(np.where(found.x < 1e-9, 0, found.x), self.bounds.lb, self.bounds.ub)

    def richest(self) -> Array:
        bounds = np.c_[self.bounds.lb, self.bounds.ub]
        found = scipy.optimize.linprog(
            -self.expected / self.scale, A_eq=np.ones((1, len(bounds))), b_eq=[1], bounds=bounds
        )
        if not found.success:
            raise InputError("bounds: no allocation meets them. Widen some.")
        return found.x

    def safest(self) -> Array:
        room = self.bounds.ub - self.bounds.lb
        start = self.bounds.lb + room * (1 - self.bounds.lb.sum()) / max(room.sum(), 1e-12)
        return self._solve(lambda w: tuple(part / self.scale for part in self.risk(w)), start, [])

    def best(self, limit: float, start: Array) -> Array | None:
        """The shares with the highest expected result at a risk within the limit; None if none is found."""
        within = {
            "type": "ineq",
            "fun": lambda w: (limit - self.risk(w)[0]) / self.scale,
            "jac": lambda w: -self.risk(w)[1] / self.scale,
        }
        found = self._solve(lambda w: (-self.expected @ w / self.scale, -self.expected / self.scale), start, [within])
        return found if self.risk(found)[0] <= limit + 1e-4 * self.scale and abs(found.sum() - 1) < 1e-6 else None


@dataclass(frozen=True)
class Frontier(Shown):
    """`points` has a row an allocation; `weights` a row for each of its assets."""

    points: pd.DataFrame
    weights: pd.DataFrame
    measure: str

    @property
    def is_better(self) -> bool:
        """Whether the best allocation at today's risk gains more than chance would explain."""
        return bool(((self.points.kind == "advice") & (self.points.gain > 2 * self.points.gain_se)).any())

    def shares(self, allocation: str) -> Array:
        return self.weights.share[self.weights.allocation == allocation].to_numpy()

    _shown = "measure points shares weights"

    def _facts(self) -> dict[str, Any]:
        return {"allocations": len(self.points), "risk measure": self.measure}

    def _table(self) -> pd.DataFrame | None:
        return self.points


@dataclass(frozen=True)
class Allocation:
    name: str
    kind: str
    weights: Array
    converged: bool = True


def _figures(allocator: Allocator, allocation: Allocation) -> dict:
    portfolio, weights = allocator.insurer.portfolio, allocation.weights
    return {
        "allocation": allocation.name,
        "kind": allocation.kind,
        "risk": allocator.risk(weights)[0],
        "expected_result": allocator.result(weights),
        "gain": allocator.result(weights) - allocator.result(allocator.today),
        "gain_se": portfolio.gain_error(portfolio.total * (weights - allocator.today)),
        "within_bounds": bool(((weights >= portfolio.low - 1e-6) & (weights <= portfolio.high + 1e-6)).all()),
        "converged": allocation.converged,
    }


def frontier(
    insurer: Insurer, measure: str = "var", named: Mapping[str, Mapping[str, float]] | None = None, steps: int = 10
) -> Frontier:
    """The frontier, today's allocation, the best one at today's risk (`same risk`) and named alternatives."""
    allocator, portfolio = Allocator(insurer, measure), insurer.portfolio
    today, safest = allocator.today, allocator.safest()
    curve, richest = [(safest, allocator.converged)], allocator.richest()
    low, high, now = (allocator.risk(weights)[0] for weights in (safest, richest, today))
    found = [Allocation("today", "today", today)]
    if now >= high and now >= low - 1e-6 * allocator.scale:
        found.append(Allocation("same risk", "advice", richest))
    elif now >= low - 1e-6 * allocator.scale:
        start = safest if now <= low else np.clip(today, portfolio.low, portfolio.high)
        if (same := allocator.best(now, start)) is not None:
            found.append(Allocation("same risk", "advice", same, allocator.converged))
    for name, shares in (named or {}).items():
        weights = portfolio.by_name(shares, 0)
        found.append(Allocation(name, "named", weights / weights.sum()))
    if high > low + 1e-6 * allocator.scale:
        for limit in low + (high - low) * np.linspace(0, 1, steps + 1)[1:-1] ** 2:
            if (point := allocator.best(limit, curve[-1][0])) is not None:
                curve.append((point, allocator.converged))
    found += [Allocation(f"frontier {i}", "frontier", *point) for i, point in enumerate([*curve, (richest, True)], 1)]
    shares_table = [
        (each.name, asset, share) for each in found for asset, share in zip(portfolio.names, each.weights, strict=True)
    ]
    points = pd.DataFrame([_figures(allocator, each) for each in found])
    return Frontier(points, pd.DataFrame(shares_table, columns=["allocation", "asset", "share"]), measure)


def sensitivity(insurer: Insurer, found: Frontier) -> pd.DataFrame:
    """The best allocation at today's risk again, with one asset's mean a standard error lower or higher.

    `gain` is then the new best's over today's allocation, and `advice_gain` that of the original advice.
    Only the 12 assets that matter most are moved.
    """
    portfolio, advice, rows = insurer.portfolio, found.shares("same risk"), []
    weight = (
        portfolio.mean_error * (0.01 + np.maximum(advice, portfolio.values / portfolio.total))
        if len(advice)
        else np.empty(0)
    )
    for i in sorted(np.argsort(-weight)[:_MOST_MOVED]):
        for sign in (-1, 1):
            moved = Allocator(
                insurer, found.measure, sign * portfolio.mean_error * (np.arange(len(advice)) == i), 2 * POINTS
            )
            best = moved.best(moved.risk(moved.today)[0], advice)
            if best is not None:
                gains = [moved.result(weights) - moved.result(moved.today) for weights in (best, advice)]
                rows += [
                    (portfolio.names[i], sign, asset, share, *gains)
                    for asset, share in zip(portfolio.names, best, strict=True)
                ]
    return pd.DataFrame(rows, columns=["moved", "standard_errors", "asset", "share", "gain", "advice_gain"])
