"""The generalised Pareto tail, and what the largest claims say about its index."""

from functools import cached_property
from math import comb, factorial, inf, prod

import numpy as np
from scipy import special

from cedent.loss.families import Family
from cedent.loss.mixtures import InverseTable
from cedent.loss.numerics import Array, Numbers, gauss_nodes
from cedent.loss.severity import TAILS

# docs/methods/engine.md gives the reason for each constant.
USUAL_INDEX, USUAL_SPREAD = 0.4, 0.25
LIGHTEST, HEAVIEST = 0.02, 0.9
_INDICES = np.linspace(-0.3, 1.4, 43)
_SCALE_STEPS = np.linspace(-4, 4, 9)


class GeneralisedPareto(Family):
    """P(X > x) = (1 + index · x / scale)^(-1 / index), for an index above 0 (Pickands 1975).

    With several indices and scales it is their mixture.
    """

    def __init__(self, index: Numbers, scale: Numbers, weights: Numbers = 1.0) -> None:
        self.indices, self.scales, self.weights = np.atleast_1d(index, scale, weights)

    def _hazards(self, x: Numbers) -> Array:
        """The cumulative hazard -log P(X > x), with a column for each law."""
        return np.log1p(np.multiply.outer(x, self.indices / self.scales)) / self.indices

    def sf(self, x: Numbers) -> Numbers:
        return np.exp(-self._hazards(x)) @ self.weights

    def _each_isf(self, tail: Numbers) -> Array:
        return np.expm1(np.multiply.outer(-np.log(tail), self.indices)) * (self.scales / self.indices)

    @cached_property
    def _inverse(self) -> InverseTable:
        knots = self._each_isf(TAILS)
        return InverseTable(self.sf, np.r_[knots.min(axis=1), knots.max(axis=1)])

    def isf(self, tail: Numbers) -> Numbers:
        return self._each_isf(tail)[..., 0] if len(self.weights) == 1 else self._inverse(tail)

    def moment(self, k: int) -> float:
        if k * self.indices.max() >= 1:
            return inf
        each = factorial(k) * self.scales**k / prod(1 - j * self.indices for j in range(1, k + 1))
        return float(each @ self.weights)

    def limited(self, x: Array, k: int) -> Array:
        """The integral of k t^(k-1) P(X > t), which is a sum of exponentials in -log P(X > t)."""
        hazards, total = self._hazards(x), np.zeros(x.shape)
        factors = k * self.weights * self.scales**k / self.indices ** (k - 1)
        for j in range(k):
            rates = (j + 1) * self.indices - 1
            rates[rates == 0] = 1e-100  # the integral's limit at a rate of 0
            total += np.expm1(hazards * rates) @ (comb(k - 1, j) * (-1) ** (k - 1 - j) * factors / rates)
        return total

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        which = rng.choice(len(self.weights), count, p=self.weights)
        return np.expm1(self.indices[which] * rng.standard_exponential(count)) * (self.scales / self.indices)[which]


class TailPosterior:
    """The chance of each index and scale on a grid, given the excesses over the splice point.

    The index has a normal prior, and the scale a flat one on its logarithm. An excess may be `censored` at a limit,
    or known to have been above `truncated`.
    """

    def __init__(self, excesses: Array, censored: Array, truncated: Array) -> None:
        self.excesses, self.censored, self.truncated = excesses, censored, truncated[truncated > 0]
        self.count = int((~censored).sum())
        indices = np.where(np.abs(_INDICES) < 1e-9, 1e-6, _INDICES)[:, None]
        best = self._best_scales(np.maximum(indices, LIGHTEST))
        width = np.sqrt((1 + 2 * np.maximum(indices, 0)) / self.count)
        self.indices, self.scales = indices[:, 0], best * np.exp(width * _SCALE_STEPS)
        log_chance = np.array([self._log_likelihood(*row) for row in zip(self.indices, self.scales, strict=True)])
        log_chance += np.log(width) - ((indices - USUAL_INDEX) / USUAL_SPREAD) ** 2 / 2
        self.chances = np.exp(log_chance - special.logsumexp(log_chance))

    def _best_scales(self, indices: Array) -> Array:
        """The likeliest scale at each index, by iterating the likelihood equation."""
        weights = np.where(self.censored, 1, 1 + indices)
        scales = np.full(indices.shape, np.median(self.excesses))
        for _ in range(12):
            pull = (weights * self.excesses / (scales + indices * self.excesses)).sum(axis=1, keepdims=True)
            late = (self.truncated / (scales + indices * self.truncated)).sum(axis=1, keepdims=True)
            scales = scales * np.clip((pull - late) / self.count, 0.2, 5)
        return scales

    def _log_likelihood(self, index: float, scales: Array) -> Array:
        def logs(amounts: Array) -> Array:
            return np.log(np.maximum(1 + index * amounts / scales[:, None], 1e-300))

        survival = (logs(self.truncated).sum(axis=1) - (each := logs(self.excesses)).sum(axis=1)) / index
        possible = index * self.excesses.max() > -scales
        return np.where(possible, survival - each @ ~self.censored - self.count * np.log(scales), -inf)

    @cached_property
    def chance_at_bound(self) -> float:
        return float(self.chances[self.indices >= HEAVIEST].sum())

    @cached_property
    def estimate(self) -> tuple[float, float]:
        """The index's mean, held within its bounds, and the likeliest scale there."""
        index = float(np.clip(self.chances.sum(axis=1) @ self.indices, LIGHTEST, HEAVIEST))
        return index, self._best_scales(np.array([[index]])).item()

    def predictive(self) -> GeneralisedPareto:
        """The next excess, with the parameters' uncertainty: three indices by Gauss's rule, each with two scales."""
        indices, weights = gauss_nodes(np.clip(self.indices, LIGHTEST, HEAVIEST), self.chances.sum(axis=1), 3)
        spread = np.sqrt((1 + 2 * indices) / self.count)  # of the scale's logarithm, at a known index
        scales = self._best_scales(indices[:, None]) * np.exp(np.outer(spread, [-1, 1]))
        return GeneralisedPareto(np.repeat(indices, 2), scales.ravel(), np.repeat(weights / 2, 2))

    def draw(self, rng: np.random.Generator, count: int) -> list[GeneralisedPareto]:
        """Tails that the claims leave possible."""
        cells = rng.choice(self.chances.size, count, p=self.chances.ravel())
        rows, columns = np.unravel_index(cells, self.chances.shape)
        indices = np.clip(self.indices[rows], LIGHTEST, HEAVIEST)
        return list(map(GeneralisedPareto, indices, self.scales[rows, columns]))
