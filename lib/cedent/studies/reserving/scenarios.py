"""Simulating a scenario: development times inflation, in blocks of draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cedent.loss.numerics import Array, stream
from cedent.studies.reserving.inflation import Inflation
from cedent.studies.reserving.sampling import Bootstrap, Resampler
from cedent.studies.reserving.triangle import Triangle

_LOG_STEP, _LOG_REACH = 1e-3, 10
PRICE_LEVELS = np.exp(_LOG_STEP * np.arange(-_LOG_REACH / _LOG_STEP, _LOG_REACH / _LOG_STEP + 1))
_KEPT_PATHS = 20_000
_SAMPLERS: dict[str, type[Resampler | Bootstrap]] = {"resampled": Resampler, "bootstrap": Bootstrap}


@dataclass(frozen=True)
class Scenario:
    """With `inflation`, the triangle is in today's money by the index named `index`."""

    name: str
    triangle: Triangle
    factors: str = "fixed"
    inflation: Inflation | None = None
    index: str | None = None
    mid_year: bool = False

    @property
    def risks(self) -> int:
        """How many sources of risk it has."""
        prices = self.inflation.varies + self.inflation.has_shocks if self.inflation else 0
        return prices + (self.factors != "fixed")


@dataclass(frozen=True)
class Simulated:
    """A scenario's reserves. `paths` holds payments by year for the first draws only."""

    scenario: Scenario
    reserves: Array
    paths: Array
    payments: Array  # the mean of each future year
    prices: Array  # the mean price level of each future year
    by_price_level: Array  # the mean reserve, split over PRICE_LEVELS
    seed: int
    varies: bool

    @property
    def expected_payments(self) -> Array:
        """The best estimate by year: volume-weighted factors at the expected price level.

        The simulated mean differs: resampling weighs all link ratios alike, and the bootstrap is biased upwards.
        """
        return self.scenario.triangle.payments * self.prices


def leading(runs: Sequence[Simulated], name: str | None = None) -> Simulated:
    """The named scenario, or else the first with the most sources of risk; explicit inflation breaks a tie."""
    if name is not None:
        return next(run for run in runs if run.scenario.name == name)
    return max(runs, key=lambda run: (run.scenario.risks, run.scenario.inflation is not None))


def price_levels(
    scenario: Scenario, rng: np.random.Generator, shocks: np.random.Generator, years: int, draws: int
) -> Array:
    """Prices at the time of each future year's payments, with today's at 1."""
    if scenario.inflation is None:
        return np.ones((years, 1))
    random = scenario.inflation.varies or scenario.inflation.has_shocks
    growth = 1 + scenario.inflation.rates(rng, shocks, years, draws if random else 1)
    levels = growth.copy()
    for year in range(1, years):
        levels[year] *= levels[year - 1]
    return levels / np.sqrt(growth) if scenario.mid_year else levels


def simulate(scenario: Scenario, draws: int = 100_000, seed: int = 0, by_price_level: bool = True) -> Simulated:
    """Draw the scenario's reserve. Its streams depend on the seed and its name alone."""
    triangle = scenario.triangle
    develop = _SAMPLERS[scenario.factors](triangle) if scenario.factors != "fixed" else None
    factor_rng, rate_rng, shock_rng = (stream(seed, scenario.name, part) for part in ("factors", "rates", "shocks"))
    draws = draws if scenario.risks else 1
    block = int(np.clip(1e6 / triangle.amounts.size, 500, 4000))
    reserves, paths = np.empty(draws), []
    payments, prices, spread = np.zeros(triangle.horizon), np.zeros(triangle.horizon), np.zeros(len(PRICE_LEVELS))
    for first in range(0, draws, block):
        count = min(block, draws - first)
        levels = price_levels(scenario, rate_rng, shock_rng, triangle.horizon, count)
        paid = (develop(factor_rng, count) if develop else triangle.payments[:, None]) * levels
        paid = np.broadcast_to(paid, (triangle.horizon, count))
        reserves[first : first + count] = paid.sum(axis=0)
        yearly = paid.sum(axis=1)
        payments += yearly / draws
        prices += levels.mean(axis=1) * count / draws
        if by_price_level:
            spread += _over_price_levels(levels.ravel(), paid.ravel() if levels.shape[1] > 1 else yearly) / draws
        if first < _KEPT_PATHS:
            paths.append(paid)
    varies = bool(np.ptp(reserves) > 1e-9 * abs(reserves.mean()))
    return Simulated(scenario, reserves, np.hstack(paths), payments, prices, spread, seed, varies)


def _over_price_levels(levels: Array, paid: Array) -> Array:
    """Share each payment between the two nearest price levels, so that any cover can be valued afterwards."""
    place = np.clip((np.log(levels) + _LOG_REACH) / _LOG_STEP, 0, len(PRICE_LEVELS) - 1.000001)
    below = place.astype(np.intp)
    upper = np.bincount(below, paid * (place - below), len(PRICE_LEVELS))
    return np.bincount(below, paid, len(PRICE_LEVELS)) - upper + np.roll(upper, 1)
