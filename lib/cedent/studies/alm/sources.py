"""Each source of risk as equally likely losses, in rising order, and the copula that joins them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from cedent.loss import Aggregate
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array, nearest_correlations, sobol_points, stream
from cedent.loss.programmes.net import ExactNet, SampledNet

SCRAMBLES, POINTS = 8, 2**13
LEVELS = (np.arange(SCRAMBLES * POINTS) + 0.5) / (SCRAMBLES * POINTS)
_MANY_CLAIMS = 10_000
_GRIDS_UP_TO = (LEVELS[-1], 0.999, 0.9)  # a heavy tail needs a longer grid than its body could be read from


def _settled_grid(total: Aggregate, end: float, reach: float) -> Lattice:
    """With very many claims, a grid must be refined until it resolves a single one well enough."""

    def read(grid: Lattice) -> Array:
        return np.minimum(grid.quantile(np.array([0.001, 0.1, 0.9, 0.995, 0.9999])), end)

    return total.settle(end, read, lambda _: np.array(3e-4 * reach))[2]


def _total_at_levels(total: Aggregate) -> Array:
    if not total.mean:
        return np.zeros(len(LEVELS))
    rough, is_narrow = Aggregate(total.lines, 2e-2), sum(count.mean for count, _ in total.lines) > _MANY_CLAIMS
    origin = total.mean if is_narrow else 0
    reaches = rough.quantile_with_error(np.array(_GRIDS_UP_TO), origin)[0] - origin
    values, last = np.zeros(len(LEVELS)), np.inf
    for reach in 1.1 * reaches[reaches > 0]:
        if reach < last / 3:
            end = origin + reach
            found = (_settled_grid(total, end, reach) if is_narrow else total.sketch(end, 2**13)).quantile(LEVELS)
            values, last = np.where(np.isfinite(found), found, np.maximum(values, end)), reach
    return np.maximum.accumulate(values)


def losses_at_levels(net: ExactNet | SampledNet, mean: float) -> Array:
    """A distribution at the middle of each of the equally likely slices. The worst slice holds the mean beyond it."""
    values = net.kept(_total_at_levels(net.total)) if isinstance(net, ExactNet) else net.quantile(LEVELS)
    has_long_tail = values[-1] > values[-2] * (1 + 1e-3)
    if has_long_tail:
        values[-1] = max(values[-1], net.tvar(1 - 1 / len(LEVELS)))
    return values + mean - values.mean()


@dataclass(frozen=True)
class Dependence:
    """The copula's correlations between the losses of the lines, then the run-off, then the investments.

    With `degrees` it is Student's copula, under which bad years come together even at a correlation of 0.
    """

    correlations: Array
    degrees: float | None = None
    apart: tuple[int, ...] = ()  # the sources that are independent even so

    @classmethod
    def nearest(cls, matrix: Array, degrees: float | None = None) -> "Dependence":
        """With the nearest correlations that can all hold."""
        return cls(matrix if np.linalg.eigvalsh(matrix)[0] > -1e-9 else nearest_correlations(matrix), degrees)

    @property
    def is_none(self) -> bool:
        return self.degrees is None and bool((self.correlations == np.eye(len(self.correlations))).all())

    def with_independent(self, count: int, before: int) -> "Dependence":
        """With so many more sources, independent of the rest, put in before a place."""
        size = len(self.correlations) + count
        old, wider = np.r_[:before, before + count : size], np.eye(size)
        wider[np.ix_(old, old)] = self.correlations
        return Dependence(wider, self.degrees, tuple(range(before, before + count)))

    def loadings(self, sizes: Array) -> Array:
        """A matrix L with L Lᵀ = the correlations, by Cholesky's steps.

        The first Sobol coordinates are the most even, so the first factor drives the sum of the sources, weighted by
        their `sizes`, and the next ones the largest sources. Eigenvectors would differ from processor to processor.
        """
        each_source = np.eye(len(sizes))[np.argsort(-sizes, kind="stable")]
        unexplained, factors = self.correlations.astype(float), []
        for weights in (sizes / (sizes.max() or 1), *each_source):
            variance = weights @ unexplained @ weights
            if variance > 1e-8:
                factors.append(unexplained @ weights / variance**0.5)
                unexplained -= np.outer(factors[-1], factors[-1])
        return np.column_stack(factors)

    def ranks(self, sizes: Array, seed: int) -> Array:
        """Each source's rank at each Sobol point, a row a source; a high rank is a large loss."""
        loadings = self.loadings(sizes)
        points = sobol_points(stream(seed, "copula"), loadings.shape[1] + 1, SCRAMBLES, POINTS)
        for_normals = points[:, :-1] if self.degrees is None else np.delete(points, 1, axis=1)
        scores = loadings @ special.ndtri(for_normals).T
        if self.degrees is not None:
            scores[np.setdiff1d(range(len(scores)), self.apart)] /= np.sqrt(special.chdtri(self.degrees, points[:, 1]))
        ranks = np.empty(scores.shape, np.int32)
        np.put_along_axis(ranks, np.argsort(scores, axis=1), np.arange(len(LEVELS), dtype=np.int32), axis=1)
        return ranks


def equal_correlations(lines: int, correlation: float, others: float = 0.0) -> Array:
    """One correlation for every pair of lines, and another for those with the run-off or the investments."""
    matrix = np.where(np.eye(lines + 2), 1.0, others)
    matrix[:lines, :lines] = np.where(np.eye(lines), 1, correlation)
    return matrix
