"""Simulating a scenario: development times inflation, in blocks of draws."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array, stream
from cedent.showing import Shown
from cedent.studies.reserving.calibrated import Calibrated
from cedent.studies.reserving.deflation import deflated
from cedent.studies.reserving.inflation import Inflation
from cedent.studies.reserving.sampling import Bootstrap, Resampler
from cedent.studies.reserving.spread import Calibration, FlatCalibration
from cedent.studies.reserving.triangle import Triangle

_LOG_STEP, _LOG_REACH = 1e-3, 10
PRICE_LEVELS = np.exp(_LOG_STEP * np.arange(-_LOG_REACH / _LOG_STEP, _LOG_REACH / _LOG_STEP + 1))
_NOTHING = np.broadcast_to(0.0, PRICE_LEVELS.shape)  # takes no memory
BANDS = (0.05, 0.25, 0.5, 0.75, 0.95)
_DRAWS_FOR_BANDS = 20_000
_SAMPLERS: dict[str, type[Resampler | Bootstrap]] = {"resampled": Resampler, "bootstrap": Bootstrap}


@dataclass(frozen=True)
class Scenario(Shown):
    """Assumptions on the triangle as `given`. With `inflation`, it is developed in today's money by the `index`.

    `past_inflation_sd` is that of the index's yearly rates. `share_of_draws` thins a costly side scenario.
    """

    name: str
    given: Triangle
    factors: str = "fixed"
    inflation: Inflation | None = None
    index: pd.Series | None = None
    mid_year: bool = False
    calibration: Calibration | FlatCalibration = Calibration()
    past_inflation_sd: float = 0.0
    share_of_draws: float = 1.0
    extra_inflation: float = 0.0  # a year, on every payment from the valuation date, above all else
    shares_inflation: bool = True  # with other lines; and a year's surprise in it is then all that year's loss

    def extra_prices(self, periods: int) -> Array:
        """What that inflation makes of each future period's payments."""
        return (1 + self.extra_inflation) ** ((np.arange(periods) + 0.5) / self.given.periods_a_year)

    @cached_property
    def triangle(self) -> Triangle:
        """The one that is developed."""
        paid = self.given.with_tail if self.is_calibrated else self.given
        return paid if self.index is None else deflated(paid, self.index)

    @property
    def is_calibrated(self) -> bool:
        return self.factors == "calibrated"

    @cached_property
    def calibrated(self) -> Calibrated:
        return Calibrated(self.given, self.triangle, self.calibration, inflation_counted_twice(self))

    @property
    def cells(self) -> Array:
        """The expected payment of each origin and step, before future inflation."""
        return self.calibrated.cells if self.is_calibrated else self.triangle.cells

    @property
    def payments(self) -> Array:
        return self.triangle.by_period(self.cells)

    @property
    def risks(self) -> int:
        """How many sources of risk it has."""
        prices = self.inflation.varies + self.inflation.has_shocks if self.inflation else 0
        return prices + (self.factors != "fixed")

    _shown = "is_calibrated name triangle"

    def _facts(self) -> dict[str, Any]:
        return {"name": self.name, "reserve before future inflation": self.payments.sum()}


@dataclass(frozen=True)
class Simulated(Shown):
    """A scenario's reserves. `bands` has a row for each of BANDS, and a column for each future year's payments."""

    scenario: Scenario
    reserves: Array
    bands: Array
    payments: Array  # the mean of each future period
    prices: Array  # the mean price level of each future period
    by_price_level: Array  # the mean reserve, split over PRICE_LEVELS
    seed: int
    varies: bool
    has_too_few_cells: bool  # for the bootstrap that was asked for
    price_factors: Array | None = None  # where inflation is random and shared: what it makes of each draw

    @property
    def cells(self) -> Array:
        """The best estimate by origin and step."""
        return self.scenario.cells * self.prices[self.scenario.triangle.due]

    def cells_on(self, triangle: Triangle) -> Array:
        """Those of the same scenario and random inflation, on another triangle."""
        other, draws = replace(self.scenario, given=triangle), len(self.reserves)
        prices = sum(levels.mean(axis=1) * count / draws for count, levels in _price_blocks(other, draws, self.seed))
        return other.cells * np.asarray(prices)[other.triangle.due]

    def best_estimate_on(self, triangle: Triangle) -> float:
        return float(self.cells_on(triangle).sum())

    @property
    def expected_payments(self) -> Array:
        """The best estimate by period, at the expected price level.

        It is the mean of a calibrated scenario. Resampling weighs all link ratios alike and the bootstrap is biased
        upwards, so their simulated means differ from it.
        """
        return self.scenario.payments * self.prices

    _shown = "expected_payments reserves scenario"

    def _facts(self) -> dict[str, Any]:
        facts = {"scenario": self.scenario.name, "best estimate": self.expected_payments.sum()}
        return facts | {f"{level:.0%}": np.quantile(self.reserves, level) for level in (0.5, 0.75, 0.99)}


def leading_scenario(scenarios: Sequence[Scenario], name: str | None = None) -> Scenario:
    """The named scenario, or else the first with the most sources of risk, calibrated if any is."""
    if name is not None:
        return next(scenario for scenario in scenarios if scenario.name == name)
    return max(scenarios, key=lambda scenario: (scenario.is_calibrated, scenario.risks, bool(scenario.inflation)))


def leading(runs: Sequence[Simulated], name: str | None = None) -> Simulated:
    """The run of the leading scenario."""
    lead = leading_scenario([run.scenario for run in runs], name)
    return next(run for run in runs if run.scenario is lead)


def price_levels(
    scenario: Scenario, rng: np.random.Generator, shocks: np.random.Generator, periods: int, draws: int
) -> Array:
    """Prices at the time of each future period's payments, with today's at 1.

    Today's are those of the last period's payments, a whole period before the next's wherever in it they fall.
    """
    extra = scenario.extra_prices(periods)[:, None]
    if scenario.inflation is None:
        return extra
    random, a_year = scenario.inflation.is_random, scenario.triangle.periods_a_year
    growth = 1 + scenario.inflation.rates(rng, shocks, -(-periods // a_year), draws if random else 1)
    if a_year > 1:
        growth = np.repeat(growth ** (1 / a_year), a_year, axis=0)[:periods]
    for period in range(1, periods):
        growth[period] *= growth[period - 1]
    return growth * extra if scenario.extra_inflation else growth


def inflation_counted_twice(scenario: Scenario) -> float:
    """The variance of log(reserve) that both the calibrated range and the scenario's own inflation would hold.

    Real outcomes met real inflation, so the range has as much of that risk as the index's past shows. Shocks are extra.
    """
    payments = np.abs(scenario.triangle.payments)
    if not (scenario.inflation and scenario.inflation.varies and payments.any()):
        return 0.0

    def variance(inflation: Inflation) -> float:
        rng = stream(0, "counted twice")
        levels = price_levels(replace(scenario, inflation=inflation), rng, rng, len(payments), 4000)
        return float(np.log(payments @ levels).var())

    as_in_the_past = replace(scenario.inflation, model="normal", params={"mean": 0.0, "sd": scenario.past_inflation_sd})
    return min(variance(replace(each, shock_probability=0)) for each in (scenario.inflation, as_in_the_past))


def _sampler(scenario: Scenario) -> Calibrated | Resampler | Bootstrap | None:
    if scenario.is_calibrated:
        return scenario.calibrated
    return None if scenario.factors == "fixed" else _SAMPLERS[scenario.factors](scenario.triangle)


def _price_blocks(scenario: Scenario, draws: int, seed: int) -> Iterator[tuple[int, Array]]:
    """Each block's number of draws, and their price levels."""
    triangle, streams = scenario.triangle, [stream(seed, scenario.name, part) for part in ("rates", "shocks")]
    block = 4000 if scenario.is_calibrated else int(np.clip(1e6 / triangle.amounts.size, 500, 4000))
    for count in np.diff(np.r_[0:draws:block, draws]).tolist():
        yield count, price_levels(scenario, streams[0], streams[1], triangle.horizon, count)


def simulate(scenario: Scenario, draws: int = 100_000, seed: int = 0, by_price_level: bool = True) -> Simulated:
    """Draw the scenario's reserve. Its streams depend on the seed and its name alone."""
    triangle, develop = scenario.triangle, _sampler(scenario)
    factor_rng = stream(seed, scenario.name, "factors")
    draws = max(round(draws * scenario.share_of_draws), min(draws, 2000)) if scenario.risks else 1
    reserves, paths, first = np.empty(draws), [], 0
    payments, prices, spread = np.zeros(triangle.horizon), np.zeros(triangle.horizon), _NOTHING
    is_shared = scenario.shares_inflation and scenario.inflation and scenario.inflation.is_random
    weights, factors = np.abs(scenario.payments) + 1e-300, []
    for count, levels in _price_blocks(scenario, draws, seed):
        if is_shared:
            factors.append(weights / weights.sum() @ levels)
        paid = (develop(factor_rng, count) if develop else triangle.payments[:, None]) * levels
        paid = np.broadcast_to(paid, (triangle.horizon, count))
        reserves[first : first + count] = paid.sum(axis=0)
        by_period = paid.sum(axis=1)
        payments += by_period / draws
        prices += levels.mean(axis=1) * count / draws
        if by_price_level:
            spread = (
                spread + _over_price_levels(levels.ravel(), paid.ravel() if levels.shape[1] > 1 else by_period) / draws
            )
        if first < _DRAWS_FOR_BANDS:
            paths.append(np.add.reduceat(paid, np.arange(0, triangle.horizon, triangle.periods_a_year)))
        first += count
    too_few = isinstance(develop, Bootstrap) and not develop.possible
    varies = bool(np.ptp(reserves) > 1e-9 * abs(reserves.mean()))
    bands = np.quantile(np.hstack(paths), BANDS, axis=1)
    reserves.flags.writeable = False  # which spares a copy
    by_draw = np.concatenate(factors) / np.concatenate(factors).mean() if factors else None
    return Simulated(scenario, reserves, bands, payments, prices, spread, seed, varies, too_few, by_draw)


def _over_price_levels(levels: Array, paid: Array) -> Array:
    """Share each payment between the two nearest price levels, so that any cover can be valued afterwards."""
    place = np.clip((np.log(levels) + _LOG_REACH) / _LOG_STEP, 0, len(PRICE_LEVELS) - 1.000001)
    below = place.astype(np.intp)
    upper = np.bincount(below, paid * (place - below), len(PRICE_LEVELS))
    return np.bincount(below, paid, len(PRICE_LEVELS)) - upper + np.roll(upper, 1)
