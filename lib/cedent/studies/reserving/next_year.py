"""Next year's loss on a reserve: the year's payments and the closing reserve, less today's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array, stream
from cedent.studies.reserving.scenarios import Simulated, inflation_counted_twice, price_levels
from cedent.studies.reserving.summaries import outcomes

ONE_YEAR_LEVELS = (0.005, 0.05, 0.5, 0.95, 0.995)
_INFLATION_DRAWS = 2**15


def at_levels(draws: Array, levels: Array) -> Array:
    return np.sort(draws)[(levels * len(draws)).astype(int)]


@dataclass(frozen=True)
class YearsLoss:
    """Equally likely losses with a mean of 0: from the line's own development, and from the inflation of all lines."""

    own: Array
    of_inflation: Array | None = None

    def at(self, levels: Array, of_prices: Array) -> Array:
        return at_levels(self.own, levels) + (
            0 if self.of_inflation is None else at_levels(self.of_inflation, of_prices)
        )

    @cached_property
    def whole(self) -> Array:
        if self.of_inflation is None:
            return self.own
        levels = (np.arange(2**16) + 0.5) / 2**16
        return self.at(levels, stream(0, "a year's inflation").permutation(levels))


def without_inflation(run: Simulated) -> Array:
    """The outcomes at the expected prices, where inflation is a risk of its own."""
    return outcomes(run) if run.price_factors is None else run.reserves / run.price_factors


def years_loss(run: Simulated) -> YearsLoss:
    """A calibrated range has its own scale for a year. Any other shows by the ratio of the one-year error to Mack's.

    The year's surprise in inflation counts in full: it moves the price of every later payment too.
    """
    scenario, of_inflation, counted_twice = run.scenario, None, 0.0
    if run.price_factors is not None and scenario.inflation:
        for_a_year = replace(scenario, inflation=replace(scenario.inflation, for_one_year=True))
        rates, shocks = (stream(run.seed, "a year", part) for part in ("rates", "shocks"))
        reserves = scenario.payments @ price_levels(for_a_year, rates, shocks, len(run.prices), _INFLATION_DRAWS)
        of_inflation, counted_twice = reserves - reserves.mean(), inflation_counted_twice(for_a_year)
    own = scenario.calibrated.one_year(run.prices, counted_twice) if scenario.is_calibrated else None
    if own is None:
        draws = without_inflation(run)
        own = scenario.calibrated.blend.one_year_share * (draws - draws.mean())
    return YearsLoss(own, of_inflation)


def one_year(run: Simulated, levels: Sequence[float] = ()) -> pd.DataFrame:
    """Percentiles of next year's loss on the reserve; a negative one is a release."""
    at, losses = np.unique([*levels, *ONE_YEAR_LEVELS]), years_loss(run).whole
    return pd.DataFrame({"level": at, "loss": np.quantile(losses, at), "sd": losses.std()})
