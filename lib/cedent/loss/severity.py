"""The size of one claim: from a family, from a sample, or either after a per-claim treaty."""

from collections.abc import Sequence
from functools import cached_property
from math import comb, inf
from typing import Any

import numpy as np

from cedent.errors import InputError, suggest
from cedent.loss import families
from cedent.loss.numerics import Array, Numbers, common_step, panel_integrals
from cedent.showing import Shown
from cedent.vocabulary import FAMILIES

Band = tuple[float, float, float]  # the part of a claim between two amounts, and the share of it that counts
TAILS = np.r_[1 - np.geomspace(1e-12, 0.05, 12), np.linspace(0.9, 0.1, 9), np.geomspace(0.03, 1e-18, 30)]


class Severity(Shown):
    """The distribution of a claim that is never negative."""

    def sf(self, x: Numbers) -> Numbers:
        """P(X > x)."""
        raise NotImplementedError

    def isf(self, tail: Numbers) -> Numbers:
        """The amount that is exceeded with probability `tail`."""
        raise NotImplementedError

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        """E min(X, x)^k, for finite x."""
        raise NotImplementedError

    def moment(self, k: int) -> float:
        """E X^k, infinite where it does not exist."""
        raise NotImplementedError

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """Random claims."""
        raise NotImplementedError

    @property
    def atoms(self) -> tuple[Array, Array]:
        """The amounts that have a probability of their own, and those probabilities."""
        raise NotImplementedError

    @property
    def largest(self) -> float:
        return inf

    @property
    def decay(self) -> float:
        """The supremum of the t for which E exp(tX) is finite."""
        return inf

    @cached_property
    def mean(self) -> float:
        return self.moment(1)

    @cached_property
    def share_above_zero(self) -> float:
        return float(self.sf(0.0))

    @cached_property
    def atom_step(self) -> float:
        """A step that puts all the atoms on a grid, or 0 if there is none."""
        return common_step(self.atoms[0])

    def cdf(self, x: Numbers) -> Numbers:
        return 1 - self.sf(x)

    def quantile(self, level: Numbers) -> Numbers:
        return self.isf(1 - np.asarray(level, float))

    def banded(self, bands: Sequence[Band]) -> "Severity":
        """The sum of shares of the claim's bands, given in rising order."""
        if len(bands) == 1 and bands[0][0] == 0 and bands[0][1] > 0 and bands[0][2] == 1:
            return Capped(self, bands)
        return Banded(self, bands)

    def capped(self, limit: float) -> "Severity":
        """min(X, limit)."""
        return self if limit >= self.largest else self.banded([(0, limit, 1)])

    def excess(self, over: float) -> "Severity":
        """X - over, given that X > over."""
        return Banded(self, [(over, inf, 1)], given=float(self.sf(over)))

    def mgf_less_one(self, t: float) -> float:
        """E exp(tX) - 1."""
        if t >= self.decay:
            return inf
        top = self.largest if self.largest < inf else 8 * float(self.isf(1e-18))
        knots = np.unique(np.minimum(np.r_[self.isf(TAILS), self.atoms[0], np.linspace(0, top, 200)], top))
        with np.errstate(divide="ignore", over="ignore"):
            return float(t * panel_integrals(lambda x: np.exp(t * x + np.log(self.sf(x))), knots).sum())

    _shown = "capped cdf draw limited mean moment quantile sf"

    def _facts(self) -> dict[str, Any]:
        levels = {"median": 0.5, "99%": 0.99, "99.9%": 0.999}
        return {"mean": self.mean} | {name: float(self.quantile(level)) for name, level in levels.items()}


class Parametric(Severity):
    """A threshold plus a draw from a family."""

    def __init__(self, law: families.Family, threshold: float = 0.0) -> None:
        self.law, self.threshold = law, threshold

    def sf(self, x: Numbers) -> Numbers:
        over = np.asarray(x, float) - self.threshold
        return np.where(over < 0, 1.0, self.law.sf(np.maximum(over, 0)))[()]

    def isf(self, tail: Numbers) -> Numbers:
        return self.threshold + self.law.isf(tail)

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        x = np.asarray(x, float)
        if not self.threshold and x.min(initial=0) >= 0:
            return self._limited_draw(np.atleast_1d(x), k).reshape(x.shape)[()]
        over, orders = np.maximum(np.atleast_1d(x) - self.threshold, 0), range(1, k + 1)
        total = sum(comb(k, j) * self.threshold ** (k - j) * self._limited_draw(over, j) for j in orders)
        return (np.minimum(x, self.threshold) ** k + np.reshape(total, np.shape(x)))[()]

    @cached_property
    def _knots(self) -> Array:
        with np.errstate(over="ignore"):
            return self.law.isf(TAILS)

    def _limited_draw(self, x: Array, k: int) -> Array:
        closed = self.law.limited(x, k)
        if closed is not None:
            return closed
        top = x.max()
        first = max(min(self._knots[0], top), 1e-30 * top)
        doubling = first * 2.0 ** np.arange(np.log2(top / first)) if top else []
        knots = np.unique(np.r_[0, doubling, self._knots[self._knots < top], x.ravel()])
        areas = panel_integrals(lambda y: k * y ** (k - 1) * self.law.sf(y), knots)
        return np.r_[0, np.cumsum(areas)][np.searchsorted(knots, x)]

    def moment(self, k: int) -> float:
        if np.isinf(self.law.moment(k)):
            return inf
        terms = (comb(k, j) * self.threshold ** (k - j) * self.law.moment(j) for j in range(1, k + 1))
        return float(self.threshold**k + sum(terms))

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return self.threshold + self.law.draw(rng, count)

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        floor = 1 - float(self.law.sf(0.0))
        return (np.array([self.threshold]), np.array([floor])) if floor > 1e-15 else (np.empty(0), np.empty(0))

    @property
    def decay(self) -> float:
        return self.law.decay


def checked_family(family: str, params: dict[str, float]) -> families.Family:
    if family not in FAMILIES:
        raise InputError(f"'{family}' is not a family. {suggest(family, FAMILIES)}")
    if set(params) != set(FAMILIES[family]):
        raise InputError(f"The {family} family takes {', '.join(FAMILIES[family])}.")
    if not all(np.isfinite(value) and (value > 0 or key == "mu") for key, value in params.items()):
        raise InputError(f"The {family} family needs finite parameters, all but mu above 0.")
    return families.family(family, params)


def parametric(family: str, threshold: float = 0.0, **params: float) -> Severity:
    """A claim of `threshold` plus a draw, as in `parametric("pareto", shape=1.7, scale=1000)`.

    >>> parametric("pareto", shape=3, scale=1000).mean
    500.0
    """
    if not 0 <= threshold < inf:
        raise InputError(f"A threshold must be at least 0, unlike {threshold}.")
    return Parametric(checked_family(family, params), threshold)


class Empirical(Severity):
    """The claims of a sample, equally likely unless weighted."""

    def __init__(self, claims: Numbers, weights: Numbers = None) -> None:
        claims = np.asarray(claims, float)
        if not claims.size or not np.isfinite(claims).all() or claims.min() < 0:
            raise InputError("A sample needs at least one claim, and none that is negative or missing.")
        if weights is None:
            self.values, counts = np.unique(claims, return_counts=True)
        else:
            self.values, which = np.unique(claims, return_inverse=True)
            counts = np.bincount(which, weights)
        self.weights = counts / counts.sum()
        self._at_least = np.r_[np.cumsum(counts[::-1])[::-1] / counts.sum(), 0]
        self._below: dict[int, Array] = {}

    def sf(self, x: Numbers) -> Numbers:
        return self._at_least[np.searchsorted(self.values, x, side="right")]

    def isf(self, tail: Numbers) -> Numbers:
        return self.values[np.searchsorted(-self._at_least[1:], -np.asarray(tail) * (1 + 1e-12))]

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        if k not in self._below:
            self._below[k] = np.r_[0, np.cumsum(self.weights * self.values**k)]
        place = np.searchsorted(self.values, x)
        return self._below[k][place] + np.asarray(x, float) ** k * self._at_least[place]

    def moment(self, k: int) -> float:
        return float(self.weights @ self.values**k)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.permutation(np.repeat(self.values, rng.multinomial(count, self.weights)))

    @property
    def atoms(self) -> tuple[Array, Array]:
        return self.values, self.weights

    @property
    def largest(self) -> float:
        return float(self.values[-1])

    def banded(self, bands: Sequence[Band]) -> Severity:
        return Empirical(through(bands, self.values), self.weights)

    def excess(self, over: float) -> Severity:
        above = self.values > over
        return Empirical(self.values[above] - over, self.weights[above])

    def mgf_less_one(self, t: float) -> float:
        with np.errstate(over="ignore"):
            return float(self.weights @ np.expm1(t * self.values))


def through(bands: Sequence[Band], claims: Numbers) -> Numbers:
    """What the bands take of each claim."""
    claims = np.asarray(claims, float)
    return sum((share * np.clip(claims - low, 0, high - low) for low, high, share in bands), np.zeros_like(claims))


class Banded(Severity):
    """A rising, piecewise linear function of another claim: any per-claim treaty's side of it.

    `given` is the probability of reaching the first band, where only such claims count.
    """

    def __init__(self, base: Severity, bands: Sequence[Band], given: float = 1.0, floor: float = 0.0) -> None:
        self.base, self.given, self.floor = base, given, floor
        self.bands = [(low, high, share) for low, high, share in bands if share > 0 and high > low]
        self._starts = floor + np.cumsum([0.0] + [share * (high - low) for low, high, share in self.bands])

    def sf(self, x: Numbers) -> Numbers:
        x = np.asarray(x, float)
        tail = np.where(x < self.floor, 1.0, 0.0)
        for (low, _, share), start, end in zip(self.bands, self._starts, self._starts[1:], strict=False):
            tail = np.where((x >= start) & (x < end), self.base.sf(low + (x - start) / share) / self.given, tail)
        return tail[()]

    def isf(self, tail: Numbers) -> Numbers:
        return self.floor + through(self.bands, self.base.isf(np.asarray(tail) * self.given))

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        x = np.asarray(x, float)
        total = np.minimum(x, self.floor) ** k
        for (low, high, share), start in zip(self.bands, self._starts, strict=False):
            reach = np.clip(low + (x - start) / share, low, high)
            offset = start - share * low
            for j in range(1, k + 1) if offset else [k]:
                part = self.base.limited(reach, j) - (self.base.limited(low, j) if low else 0)
                total = total + comb(k, j) * offset ** (k - j) * share**j * part / self.given
        return total

    def moment(self, k: int) -> float:
        if self._starts[-1] < inf:
            return max(float(self.limited(self._starts[-1], k)), 0.0)
        if np.isinf(self.base.moment(k)):
            return inf
        (low, _, share), start = self.bands[-1], self._starts[-2]
        beyond = sum(
            comb(k, j) * (start - share * low) ** (k - j) * share**j * (self.base.moment(j) - self.base.limited(low, j))
            for j in range(1, k + 1)
        )
        return max(float(self.limited(start, k) + beyond / self.given), 0.0)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        if self.given < 1:
            return self.isf(1 - rng.random(count))
        return self.floor + through(self.bands, self.base.draw(rng, count))

    @cached_property
    def atoms(self) -> tuple[Array, Array]:
        # Each gap between the bands collapses to one amount.
        tops = [1.0] + [self.base.sf(high) / self.given if high < inf else 0.0 for _, high, _ in self.bands]
        bottoms = [self.base.sf(low) / self.given for low, _, _ in self.bands] + [0.0]
        own, chances = self.base.atoms
        inside = np.zeros(len(own), bool)
        for low, high, _ in self.bands:
            inside |= (own > low) & (own <= high)
        values = np.r_[self._starts, self.floor + through(self.bands, own[inside])]
        weights = np.r_[np.subtract(tops, bottoms), chances[inside] / self.given]
        return values[weights > 1e-15], weights[weights > 1e-15]

    @property
    def largest(self) -> float:
        return self.floor + float(through(self.bands, self.base.largest))

    @property
    def decay(self) -> float:
        return inf if self.largest < inf else self.base.decay / self.bands[-1][2]


class Capped(Banded):
    """One whole band from 0. A search for a retention asks for thousands of these, so they skip the general case."""

    def sf(self, x: Numbers) -> Numbers:
        return np.where(np.asarray(x) < self._starts[-1], self.base.sf(x), 0.0)[()]

    def isf(self, tail: Numbers) -> Numbers:
        return np.minimum(self.base.isf(np.asarray(tail, float)), self._starts[-1])

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        return self.base.limited(np.minimum(x, self._starts[-1]), k)

    @cached_property
    def largest(self) -> float:
        return float(min(self.base.largest, self._starts[-1]))
