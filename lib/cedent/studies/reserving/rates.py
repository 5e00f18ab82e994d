"""Past years at next year's rates and costs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cedent.loss.numerics import Array


@dataclass(frozen=True)
class Rates:
    """`changes` has each year's change in earned rates from the year before. `trend` is that in the cost of claims."""

    changes: Mapping[int, float]
    trend: float
    next_year: int

    def of_premium(self, years: Array) -> Array:
        """What each year's premium is multiplied by, to be at next year's rates."""
        growth = np.ones(len(years))
        for year, change in self.changes.items():
            growth[years < year] *= 1 + change
        return growth

    def of_loss_ratio(self, years: Array) -> Array:
        return (1 + self.trend) ** (self.next_year - years) / self.of_premium(years)
