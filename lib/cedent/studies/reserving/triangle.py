"""A cumulative triangle and its volume-weighted development."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array


def ratio(above: Array, below: Array, scale: Any = 0.0) -> Array:
    """A development factor; 1 where the denominator is zero, to within rounding at this scale."""
    return np.divide(above, below, out=np.ones_like(above), where=np.abs(below) > 1e-12 * scale)


@dataclass(frozen=True)
class Triangle:
    """`amounts[origin, age]` is NaN where unknown. `excluded` marks link ratios to leave out."""

    amounts: Array
    origins: list[Any]
    ages: list[int]
    excluded: Array
    tail: float = 1.0

    @property
    def is_yearly(self) -> bool:
        return not isinstance(self.origins[0], str)

    @cached_property
    def known(self) -> Array:
        return ~np.isnan(self.amounts)

    @cached_property
    def calendar(self) -> Array:
        """Each cell's period, counted from the first origin."""
        return np.add.outer(np.arange(len(self.origins)), np.arange(len(self.ages)))

    @cached_property
    def now(self) -> int:
        return int(self.calendar[self.known].max())

    @property
    def last_year(self) -> int:
        """0 where the origins are not years, so that future periods count from 1."""
        return self.origins[0] + self.now if self.is_yearly else 0

    @property
    def calendar_years(self) -> range:
        return range(self.last_year - self.now, self.last_year + 1)

    @cached_property
    def reached(self) -> Array:
        """Each origin's last known age, as a column number."""
        return np.where(self.known, np.arange(len(self.ages)), 0).max(axis=1)

    @cached_property
    def latest(self) -> Array:
        return np.nan_to_num(self.amounts[np.arange(len(self.origins)), self.reached])

    @cached_property
    def pairs(self) -> Array:
        """The cells that start a link ratio."""
        return self.known[:, :-1] & self.known[:, 1:] & ~self.excluded

    @cached_property
    def scale(self) -> float:
        return float(np.nanmax(np.abs(self.amounts)))

    @cached_property
    def volumes(self) -> Array:
        """Each factor's denominator."""
        return np.where(self.pairs, self.amounts[:, :-1], 0).sum(axis=0)

    @cached_property
    def factors(self) -> Array:
        return ratio(np.where(self.pairs, self.amounts[:, 1:], 0).sum(axis=0), self.volumes, self.scale)

    @cached_property
    def link_ratios(self) -> Array:
        """NaN where a ratio is unknown, excluded or starts from 0."""
        return self.amounts[:, 1:] / np.where(self.pairs & (self.amounts[:, :-1] != 0), self.amounts[:, :-1], np.nan)

    @cached_property
    def fitted(self) -> Array:
        """The full square that the factors give, forwards and backwards from each latest amount."""
        square = np.repeat(self.latest[:, None], len(self.ages), axis=1)
        for j, factor in enumerate(self.factors):
            square[:, j + 1] = np.where(j >= self.reached, square[:, j] * factor, square[:, j + 1])
        for j, factor in reversed(list(enumerate(self.factors))):
            square[:, j] = np.where(j < self.reached, square[:, j + 1] / (factor or 1), square[:, j])
        return square

    @cached_property
    def steps(self) -> Array:
        """The factors, and after them the tail if there is one."""
        return self.factors if self.tail == 1 else np.r_[self.factors, self.tail]

    @cached_property
    def due(self) -> Array:
        """For each origin and step, how many years after next its payment falls. An overdue one falls next year."""
        return np.maximum(np.add.outer(np.arange(len(self.origins)), np.arange(len(self.steps))) - self.now, 0)

    @property
    def horizon(self) -> int:
        return int(self.due.max()) + 1

    @cached_property
    def future(self) -> Array:
        """The expected payment of each origin and step; 0 for steps already taken."""
        count = len(self.steps)
        return np.where(np.arange(count) >= self.reached[:, None], self.fitted[:, :count] * (self.steps - 1), 0)

    @cached_property
    def payments(self) -> Array:
        """Expected payments by future year."""
        return np.bincount(self.due.ravel(), self.future.ravel(), self.horizon)

    def deflated(self, index: pd.Series) -> "Triangle":
        """Each increment in the last calendar year's money. One that spans a blank is spread evenly over its years."""
        levels = index[list(self.calendar_years)].to_numpy()
        uplift = levels[-1] / levels[np.minimum(self.calendar, self.now)]
        columns, filled = np.arange(len(self.ages)), np.zeros_like(self.amounts)
        for i, known in enumerate(self.known):
            filled[i] = np.interp(columns, np.r_[-1, columns[known]], np.r_[0, self.amounts[i, known]])
        real = np.cumsum(np.diff(filled, axis=1, prepend=0) * uplift, axis=1)
        return replace(self, amounts=np.where(self.known, real, np.nan))
