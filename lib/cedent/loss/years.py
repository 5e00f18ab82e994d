"""Years of claims, as treaties see them."""

from dataclasses import dataclass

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

    def total(self, claims: Array, sizes: Array) -> Array:
        return np.bincount(self.year, claims, len(self.weights)) + self.counts @ sizes
