"""Mixtures: of laws whose parameters are uncertain, and of claims under different policy terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from cedent.loss.families import Family
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import TAILS, Severity

_POINTS_BETWEEN_KNOTS = 32


class InverseTable:
    """The inverse of a survival function that has no closed form, good to about 1e-4 and exact on atoms."""

    def __init__(self, sf: Callable[[Array], Array], knots: Array, atoms: Numbers = ()) -> None:
        knots = np.unique(knots[(knots > 0) & (knots < 1e250)])
        places = np.linspace(0, len(knots) - 1, _POINTS_BETWEEN_KNOTS * len(knots))
        smooth = np.exp(np.interp(places, np.arange(len(knots)), np.log(knots)))
        self.amounts = np.unique(np.r_[0, smooth, atoms, np.nextafter(atoms, 0)])
        self.hazard = np.maximum.accumulate(-np.log(np.maximum(sf(self.amounts), 1e-300)))

    def __call__(self, tail: Numbers) -> Numbers:
        hazard = -np.log(np.maximum(tail, 1e-300))
        after = np.clip(np.searchsorted(self.hazard, hazard * (1 - 1e-13)), 1, len(self.hazard) - 1)
        rise = np.maximum(self.hazard[after] - self.hazard[after - 1], 1e-300)
        short = np.clip((self.hazard[after] - hazard) / rise, 0, 1)
        return self.amounts[after] - short * (self.amounts[after] - self.amounts[after - 1])


@dataclass(frozen=True)
class MixedFamily(Family):
    """A draw from one of several laws, such as one family at each likely value of its parameters."""

    laws: Sequence[Family]
    weights: Sequence[float]

    def _mean_of(self, values: Sequence[Numbers]) -> Numbers:
        return sum(weight * value for weight, value in zip(self.weights, values, strict=True))

    def sf(self, x: Numbers) -> Numbers:
        return self._mean_of([law.sf(x) for law in self.laws])

    @cached_property
    def _inverse(self) -> InverseTable:
        with np.errstate(over="ignore"):
            knots = np.array([law.isf(TAILS) for law in self.laws])
        return InverseTable(self.sf, np.r_[knots.min(axis=0), knots.max(axis=0)])

    def isf(self, tail: Numbers) -> Numbers:
        return self._inverse(tail)

    def moment(self, k: int) -> float:
        return float(self._mean_of([law.moment(k) for law in self.laws]))

    def limited(self, x: Array, k: int) -> Array | None:
        each = [law.limited(x, k) for law in self.laws]
        return None if any(value is None for value in each) else self._mean_of(each)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        counts = rng.multinomial(count, np.divide(self.weights, sum(self.weights)))
        return rng.permutation(np.concatenate([law.draw(rng, n) for law, n in zip(self.laws, counts, strict=True)]))

    @property
    def decay(self) -> float:
        return min(law.decay for law in self.laws)


class _Limits:
    """One claim size, capped at a limit that is drawn from a list. Its weights need not sum to 1."""

    def __init__(self, size: Severity, limits: Array, weight_each: float) -> None:
        self.size = size
        self.limits, counts = np.unique(limits[np.isfinite(limits)], return_counts=True)
        self.weights = weight_each * counts
        self.unlimited = weight_each * np.isinf(limits).sum()
        self.from_here_on = self.unlimited + np.r_[np.cumsum(self.weights[::-1])[::-1], 0]
        self._capped: dict[int, Array] = {}

    def share_above(self, x: Numbers) -> Numbers:
        return self.from_here_on[np.searchsorted(self.limits, x, side="right")]

    def capped_moments(self, k: int) -> Array:
        """Running sums of weight · E min(X, limit)^k, from the lowest limit up."""
        if k not in self._capped:
            each = self.size.limited(self.limits, k) if len(self.limits) else 0
            self._capped[k] = np.r_[0, np.cumsum(self.weights * each)]
        return self._capped[k]

    def limited(self, x: Array, k: int) -> Array:
        passed = np.searchsorted(self.limits, x, side="right")
        return self.capped_moments(k)[passed] + self.from_here_on[passed] * self.size.limited(x, k)


class UnderPolicies(Severity):
    """The payment on a policy drawn from a book: a claim size for each deductible, with its policies' limits."""

    def __init__(self, classes: Sequence[tuple[Severity, Array]]) -> None:
        policies = sum(len(limits) for _, limits in classes)
        self.classes = [_Limits(size, limits, 1 / policies) for size, limits in classes]

    def sf(self, x: Numbers) -> Numbers:
        return sum(each.size.sf(x) * each.share_above(x) for each in self.classes)

    @cached_property
    def _inverse(self) -> InverseTable:
        knots = np.concatenate([each.size.isf(TAILS) for each in (self.classes[0], self.classes[-1])])
        return InverseTable(self.sf, np.minimum(knots, self.largest), self.atoms[0])

    def isf(self, tail: Numbers) -> Numbers:
        return self._inverse(tail)

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        return sum(each.limited(np.asarray(x, float), k) for each in self.classes)

    def moment(self, k: int) -> float:
        capped = sum(each.capped_moments(k)[-1] for each in self.classes)
        return float(capped + sum(each.unlimited * each.size.moment(k) for each in self.classes if each.unlimited))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.isf(1 - rng.random(count))

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        values, weights = [], []
        for each in self.classes:
            own, chances = each.size.atoms
            values += [own, each.limits]
            reaching = each.size.sf(np.nextafter(each.limits, 0))
            weights += [chances * each.share_above(own), each.weights * reaching]
        amounts, which = np.unique(np.concatenate(values), return_inverse=True)
        totals = np.bincount(which, np.concatenate(weights), len(amounts))
        return amounts[totals > 1e-15], totals[totals > 1e-15]

    @cached_property
    def largest(self) -> float:
        tops = [min(each.size.largest, inf if each.unlimited else each.limits[-1]) for each in self.classes]
        return float(max(tops))

    @property
    def decay(self) -> float:
        return min((each.size.decay for each in self.classes if each.unlimited), default=inf)
