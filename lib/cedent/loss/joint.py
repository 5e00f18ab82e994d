"""What the cedent pays under excess of loss with an annual aggregate deductible: B + min(S, a).

B excess_totals the claims' parts below the retention and S those above it, so the two depend on each other. Given the
number of claims that pierce the retention they do not, and the transform is summed over that number.
"""

from collections.abc import Iterator

import numpy as np

from cedent.loss import lattice
from cedent.loss.aggregate import Aggregate
from cedent.loss.frequency import Binomial, Frequency
from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array
from cedent.loss.severity import Severity
from cedent.loss.treaties import ExcessOfLoss

_MOST_CELLS = 2**21


def retained_sd(
    frequency: Frequency, severity: Severity, retention: float, deductibles: Array, mean: Array, square: Array
) -> Array:
    """Its standard deviation, from `mean` and `square`, the first two moments of g(S) = min(S, a).

    With S' the excess claims of the other claims in the year, as seen from one claim X with excess Y (Palm's formula),
    E[B g(S)] = E N * (E min(X, retention) * E g(S') + retention * (E g(S' + Y) - E g(S'))).
    """
    kept, excess = severity.capped(retention), ExcessOfLoss(retention).ceded(severity)
    others = (frequency.others(), excess)

    def mean_within_deductible(lines: list) -> Array:
        total = Aggregate(lines)
        if not any(n.mean for n, _ in lines):
            return np.zeros_like(deductibles)
        return total.settle(deductibles.max(), lambda grid: grid.limited(deductibles), lambda value: 3e-7 * value)[0]

    of_others = mean_within_deductible([others]) if frequency.contagion else mean
    with_one_more = mean_within_deductible([others, (Binomial(1, 1), excess)])
    covariance = frequency.mean * (kept.mean * (of_others - mean) + retention * (with_one_more - of_others))
    return np.sqrt(np.maximum(Aggregate([(frequency, kept)]).variance + square - mean**2 + 2 * covariance, 0))


def retained_tail(
    frequency: Frequency, severity: Severity, retention: float, deductibles: Array, level: float, accuracy: float = 2e-4
) -> tuple[Array, Array, Array]:
    """Its quantile and TVaR at `level`, and their estimated relative error, for each deductible."""
    below = Aggregate([(frequency, severity.capped(retention))], 1e-3)
    excess = Aggregate([(frequency, ExcessOfLoss(retention).ceded(severity))], 1e-3)
    upto = 1.05 * (float(below.quantile(level)) + deductibles.max()) + retention / 8
    step = upto / (lattice.USABLE * 512)
    step = retention / np.floor(retention / step) if retention >= step else step
    means = below.mean + excess.settle(deductibles.max(), lambda g: g.limited(deductibles), lambda v: 1e-6 * v)[0]
    piercing = _likely_counts(frequency.thinned(float(severity.sf(retention))))
    figures, errors = np.full((2, len(deductibles)), np.inf), np.full(len(deductibles), np.inf)
    size, unsettled = 512, np.arange(len(deductibles))
    while len(unsettled) and (size <= 2048 or size * len(piercing) <= _MOST_CELLS) and size <= 2**16:
        grids = _retained(frequency, severity, retention, deductibles[unsettled], piercing, step, size)
        for i, grid in zip(unsettled, grids, strict=True):
            quantile = float(grid.quantile(level))
            latest = np.array([quantile, quantile + max(means[i] - grid.limited(quantile), 0) / (1 - level)])
            errors[i], figures[:, i] = np.max(np.abs(latest - figures[:, i]) / np.maximum(latest, 1e-300)), latest
        if size > 1024:
            unsettled = np.flatnonzero(errors > accuracy)
        size, step = 2 * size, step / 2
    return figures[0], figures[1], errors


def _likely_counts(frequency: Frequency) -> Array:
    long_tail = max(frequency.contagion, 0) * frequency.mean
    counts = np.arange(int(frequency.mean + 30 * (frequency.variance**0.5 + long_tail) + 30))
    return counts[frequency.pmf(counts) > 1e-12]


def _one_amount(cells: float, size: int) -> Array:
    """The transform of an amount of so many steps, split between the two nearest grid points."""
    whole = int(cells + 1e-9)
    return np.exp(lattice.shift(whole, size)) * (1 + max(cells - whole, 0) * np.expm1(lattice.shift(1, size)))


def _retained(
    frequency: Frequency,
    severity: Severity,
    retention: float,
    deductibles: Array,
    piercing: Array,
    step: float,
    size: int,
) -> Iterator[Lattice]:
    """The distribution for each deductible, on one grid."""
    pierces = float(severity.sf(retention))

    def claim(part: Severity) -> Array:
        return lattice.transform_less_one(lattice.survival_on_grid(part, step, size), size)

    at_retention = _one_amount(retention / step, size)
    small_less_one = claim(severity.capped(retention)) - pierces * at_retention
    log_excess = np.log(1 + claim(severity.excess(retention)) + 1e-300)
    spread, large = frequency.contagion * frequency.mean, frequency.thinned(pierces)

    def log_weights(counts: Array, less_one: Array) -> Array:
        """log E[s^(small claims); that many pierce], from the derivatives of the counts' generating function."""
        tilt = np.log((1 + spread * pierces + 1e-300) / (1 - spread * less_one + 1e-300))
        base = frequency.log_pgf(less_one) - frequency.log_pgf(-pierces) if spread > -1 or pierces < 1 else 0 * less_one
        return np.log(large.pmf(counts))[:, None] + base + counts[:, None] * tilt

    totals = np.zeros((len(deductibles), size // 2 + 1), complex)
    atoms = np.zeros((len(deductibles), len(piercing)))
    no_small = np.exp(log_weights(piercing, np.array([float(severity.cdf(0.0)) - 1 + 0j])))[:, 0].real
    rows = max(2**18 // size, 1)
    for first in range(0, len(piercing), rows):
        counts = piercing[first : first + rows]
        log_retentions = counts[:, None] * np.log(at_retention + 1e-300)
        weights = np.exp(log_weights(counts, small_less_one) + log_retentions)
        # Years with no small claim and a full deductible are atoms, and stay off the grid.
        off_grid = weights - no_small[first : first + rows, None] * np.exp(log_retentions)
        excess_totals = lattice.invert(np.exp(counts[:, None] * log_excess), size)
        for i, deductible in enumerate(deductibles):
            within_deductible = excess_totals[:, : int(deductible / step) + 1] * (counts > 0)[:, None]
            chance_used_up = (1 - within_deductible.sum(axis=1)) * (counts > 0)
            totals[i] += np.einsum("kw,kw->w", weights, lattice.transform(within_deductible, size)) + (
                chance_used_up @ off_grid
            ) * _one_amount(deductible / step, size)
            totals[i] += off_grid[0] * (counts[0] == 0)
            atoms[i, first : first + rows] = no_small[first : first + rows] * np.where(counts > 0, chance_used_up, 1)
    for i, deductible in enumerate(deductibles):
        masses, values = lattice.invert(totals[i], size), piercing * retention + deductible * (piercing > 0)
        inside = values < step * (len(masses) - 1)
        yield Lattice(0, step, masses, values[inside], atoms[i, inside])
