"""Years of claims, as treaties see them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cedent.loss.numerics import Array, Numbers


@dataclass(frozen=True)
class Years:
    """Large claims one by one, in the order that they came, and small ones as counts in classes of size.

    `weights` are the years' chances. `insured` is each large claim's sum insured, and `members` has the amount, sum
    insured and class of the past claims behind the classes.
    """

    weights: Array
    year: Array
    claims: Array
    counts: Array
    sizes: Array
    insured: Array | None = None
    members: tuple[Array, Array, Array] | None = None
    retained: float = 1.0  # what quota shares have left of each risk
    bulk: Numbers = 0.0  # each year's attritional claims
    events: Numbers = False  # whether each large claim is a catastrophe
    event_sizes: Numbers = False  # and each class

    @classmethod
    def of_totals(cls, weights: Array, totals: Numbers) -> "Years":
        """With no single claims."""
        return cls(weights, np.zeros(0, int), np.zeros(0), np.zeros((len(weights), 0)), np.zeros(0), bulk=totals)

    def scaled(self, kept: float) -> "Years":
        """After a quota share."""
        if kept == 1:
            return self
        amounts = {name: getattr(self, name) * kept for name in ("claims", "sizes", "bulk", "retained")}
        return replace(self, **amounts)

    def total(self, claims: Array, sizes: Array) -> Array:
        return np.bincount(self.year, claims, len(self.weights)) + self.counts @ sizes

    @cached_property
    def gross(self) -> Array:
        return self.total(self.claims, self.sizes) + self.bulk

    @property
    def largest(self) -> Array:
        """Each year's largest claim, of those that are drawn one by one."""
        found = np.zeros(len(self.weights))
        np.maximum.at(found, self.year, self.claims)
        return found

    def taken(self, order: Array) -> "Years":
        """The same years in another order."""
        counts = np.bincount(self.year, minlength=len(order))
        firsts, own = (np.cumsum(counts) - counts)[order], counts[order]
        rows = np.repeat(firsts - (np.cumsum(own) - own), own) + np.arange(own.sum())
        return replace(
            self,
            weights=self.weights[order],
            year=np.repeat(np.arange(len(order), dtype=self.year.dtype), own),
            claims=self.claims[rows],
            counts=self.counts[order],
            insured=None if self.insured is None else self.insured[rows],
            bulk=self.bulk[order] if np.ndim(self.bulk) else self.bulk,
        )
