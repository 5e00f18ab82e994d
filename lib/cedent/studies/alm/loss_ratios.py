"""Next year's claims of a line, from the loss ratios in its triangle."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from cedent.loss import Empirical, Line, aggregate, surprises
from cedent.loss.numerics import Array, Numbers

_SHIFT = 0.05  # so that a year with no claims has a logarithm
_LEVELS = (np.arange(2**13) + 0.5) / 2**13
FEWEST_YEARS = 3
_YOUNG_SPREAD = 0.25  # of the log loss ratio, for a line with fewer years than that


@dataclass(frozen=True)
class LossRatios:
    """Each whole year's premium and ultimate claims, oldest first.

    A year weighs `memory` times the next, since rates and business change. No line is steadier than the `floor`,
    whatever its past. scripts/calibrate_capital.py scores both.
    """

    origins: list[str]
    premium: Array
    ultimate: Array
    memory: float = 0.8
    floor: float = 0.12
    planned: float | None = None  # the actuary's own mean for next year
    on_level: Array | None = None  # what brings each year's ratio to next year's rates and costs

    @property
    def ratios(self) -> Array:
        return self.ultimate / self.premium * (1 if self.on_level is None else self.on_level)

    @property
    def weights(self) -> Array:
        """A small year is noisier, but only part of the noise falls with size: hence the root."""
        found = self.memory ** np.arange(len(self.premium))[::-1] * np.sqrt(self.premium)
        return found / found.sum()

    @property
    def table(self) -> pd.DataFrame:
        columns = {"origin": self.origins, "premium": self.premium, "ultimate": self.ultimate}
        table = pd.DataFrame(columns).assign(loss_ratio=self.ultimate / self.premium, weight=self.weights)
        return table if self.on_level is None else table.assign(on_level=self.ratios)

    @property
    def latest(self) -> float:
        return float(self.ratios[-1]) if len(self.premium) else np.nan

    def quantile(self, level: Numbers) -> Array:
        """Of next year's loss ratio."""
        found = self._from_the_past(level)
        return found if self.planned is None else found * self.planned / self._from_the_past(_LEVELS).mean()

    def _from_the_past(self, level: Numbers) -> Array:
        if self.planned is not None and len(self.premium) < FEWEST_YEARS:
            centre, variance = np.log(self.planned + _SHIFT), _YOUNG_SPREAD**2
        else:
            logs, weights = np.log(np.maximum(self.ratios, 0) + _SHIFT), self.weights
            centre = weights @ logs
            variance = weights @ (logs - centre) ** 2 / (1 - weights @ weights)
        surprise = (variance + self.floor**2) ** 0.5 * special.stdtrit(surprises.DEGREES, level)
        return np.maximum(np.exp(centre) * surprises.growth(surprise) - _SHIFT, 0)

    @cached_property
    def mean(self) -> float:
        return float(self.quantile(_LEVELS).mean())


def with_all_claims(line: Line, past: LossRatios, premium: float) -> Line:
    """The line with as much in bulk as makes up the triangle's forecast, which holds its large claims too."""
    whole = premium * past.quantile(_LEVELS)
    if not line.mean:
        return replace(line, small=Empirical(whole))
    rest = whole.mean() - line.mean
    if rest <= 0:
        return line
    # The triangle's years cannot have shown claims much rarer than once in all of them.
    largest = float(line.severity.isf(min(1 / (line.frequency.mean * max(len(past.premium), 1)), 0.5)))
    of_large = aggregate(line.predictive_frequency, line.severity.capped(largest)).variance
    sd = max(max(whole.var() - of_large, 0) ** 0.5, past.floor * rest)
    bulk = np.maximum(rest + (whole - whole.mean()) * sd / whole.std(), 0)
    return replace(line, small=Empirical(bulk * rest / bulk.mean()))
