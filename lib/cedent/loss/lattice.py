"""One distribution of annual claims on one grid, by the fast Fourier transform."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from cedent.loss.frequency import Frequency
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Severity

Compound = tuple[Frequency, Severity]

TILT = 22.0  # mass that wraps round the grid is damped by exp(-TILT)
USABLE = 0.625  # further along the grid, undoing the tilt magnifies rounding errors too much


@dataclass(frozen=True)
class Lattice:
    """Masses at start, start + step, ..., each spread over its cell, and true atoms beside them."""

    start: float
    step: float
    masses: Array
    atom_values: Array
    atom_masses: Array
    _running: dict[int, Array] = field(default_factory=dict, repr=False, compare=False)

    @cached_property
    def points(self) -> Array:
        return self.start + self.step * np.arange(len(self.masses))

    @property
    def end(self) -> float:
        return self.start + self.step * (len(self.masses) - 1)

    @cached_property
    def knots(self) -> tuple[Array, Array]:
        """The corners of the piecewise linear distribution function."""
        x = self.start + self.step * (np.arange(len(self.masses) + 1) - 0.5)
        x[0] = max(x[0], 0)
        spread = np.concatenate([[0], np.cumsum(self.masses)])
        if not len(self.atom_values):
            return x, spread
        jumps = np.concatenate([[0], np.cumsum(self.atom_masses)])
        at_atoms = np.interp(self.atom_values, x, spread)
        place = np.repeat(np.searchsorted(x, self.atom_values), 2)
        sides = np.column_stack([at_atoms + jumps[:-1], at_atoms + jumps[1:]]).ravel()
        total = spread + jumps[np.searchsorted(self.atom_values, x, side="right")]
        return np.insert(x, place, np.repeat(self.atom_values, 2)), np.insert(total, place, sides)

    @cached_property
    def _highest(self) -> Array:
        return np.maximum.accumulate(self.knots[1])

    def cdf(self, x: Numbers) -> Numbers:
        return np.clip(np.interp(np.asarray(x) * (1 + 1e-14), *self.knots, left=0), 0, 1)

    def quantile(self, levels: Numbers) -> Numbers:
        """Infinite for a level that the grid does not reach."""
        x, total = self.knots[0], self._highest
        after = np.searchsorted(total, levels)
        high = np.minimum(np.maximum(after, 1), len(x) - 1)
        rise = np.maximum(total[high] - total[high - 1], 1e-300)
        along = np.minimum(np.maximum((levels - total[high - 1]) / rise, 0), 1)
        return np.where(after == len(x), np.inf, x[high - 1] + along * (x[high] - x[high - 1]))

    def rings(self, levels: Array) -> bool:
        """Whether negative masses make the distribution function cross a level more than once."""
        total, firsts = self.knots[1], np.searchsorted(self._highest, levels)
        return any(total[first:].min(initial=1) < level for first, level in zip(firsts, levels, strict=True))

    def local_error(self, levels: Array, quantiles: Array) -> Array:
        """What a finer grid may not reveal: ragged masses near a quantile, wrap-around and rounding."""
        cell = np.round((np.minimum(quantiles, self.end) - self.start) / self.step).astype(int)
        near = self.masses[np.clip(cell[:, None] + np.arange(-2, 3), 0, len(self.masses) - 1)]
        mass = np.maximum(near[:, 2], 1e-300)
        ragged = np.minimum(np.abs(np.diff(near, 2)).max(axis=1) / mass, 2)
        error = self.step * (ragged + (np.exp(-TILT) * (1 - levels) + 1e-13) / mass)
        if len(self.atom_values):
            atom = np.minimum(np.searchsorted(self.atom_values, quantiles), len(self.atom_values) - 1)
            top, margin = self.cdf(self.atom_values[atom]), np.abs(near[:, 2]) * (quantiles > 0)
            inside = (levels < top - margin) & (levels > top - self.atom_masses[atom] + margin)
            on_atom = self.atom_values[atom] == quantiles
            error = np.where(on_atom, np.where(inside, 0, 2 * self.step), error)
        return error

    @cached_property
    def _stairs(self) -> tuple[Array, Array]:
        values, masses = np.r_[self.points, self.atom_values], np.r_[self.masses, self.atom_masses]
        order = np.argsort(values, kind="stable")
        return values[order], masses[order]

    def limited(self, x: Numbers, k: int = 1) -> Numbers:
        """E min(S, x)^k."""
        values, masses = self._stairs
        for power in {0, k} - set(self._running):
            self._running[power] = np.concatenate([[0], np.cumsum(masses * values**power)])
        place = np.searchsorted(values, x)
        return self._running[k][place] + np.asarray(x, float) ** k * (1 - self._running[0][place])

    def capped(self, limit: float) -> tuple[Array, Array]:
        """The values and masses of min(S, limit)."""
        values, masses = self._stairs
        below = values < limit
        return np.r_[values[below], limit], np.r_[masses[below], 1 - masses[below].sum()]

    def atom_at(self, x: Numbers) -> Numbers:
        return np.isclose(np.asarray(x)[..., None], self.atom_values, rtol=1e-12, atol=0) @ self.atom_masses

    def limited_inverse(self, mean: Numbers) -> Numbers:
        """The x for which E min(S, x) = mean."""
        x = np.r_[0, self._stairs[0]]
        return np.interp(mean, np.maximum.accumulate(self.limited(x)), x)


def atoms_on_grid(severity: Severity, step: float, size: int) -> Array:
    """The severity's atoms that lie on grid points."""
    values, weights = severity.atoms
    place = values / step
    on = (np.abs(place - np.round(place)) < 1e-7) & (place < size - 0.5)
    return np.bincount(np.round(place[on]).astype(int), weights[on], size)


def survival_on_grid(severity: Severity, step: float, size: int, sharpen: bool = True) -> Array:
    """P(X > j * step) for a claim moved to the grid, and capped at its end, with its mean unchanged.

    Splitting mass between neighbouring points adds variance, which many claims add up. Sharpening takes it out
    again with second differences of the masses, so that a coarse grid is right to the second moment.
    """
    cells = int(min(size, np.ceil(severity.largest / step) + 2))
    survival = np.diff(severity.limited(step * np.arange(cells + 1.0))) / step
    if sharpen and cells > 2:
        added = survival @ np.arange(1.0, 2 * cells, 2) - severity.limited(step * cells, 2) / step**2
        moved = np.zeros(cells + 1)
        moved[0], moved[1:-1] = 1 - survival[0], survival[:-1] - survival[1:]
        if len(severity.atoms[0]):
            moved[:-1] -= atoms_on_grid(severity, step, cells)
        np.maximum(moved, 0, out=moved)
        moved[:2] = 0, moved[0] + moved[1]
        if (total := moved.sum()) > 1e-12:
            survival += (moved[1:] - moved[:-1]) * min(max(added / 2 / total, 0), 0.125)
    return survival


@lru_cache(maxsize=12)
def _circle(size: int) -> tuple[Array, Array, Array]:
    """The tilt, log z and z - 1 at the points z where the transform is taken."""
    log_z = (-TILT - 2j * np.pi * np.arange(size // 2 + 1)) / size
    return np.exp(-TILT * np.arange(size) / size), log_z, np.expm1(log_z)


def transform(values: Array, size: int) -> Array:
    """The tilted transform along the last axis."""
    return fft.rfft(values * _circle(size)[0][: values.shape[-1]], size)


def transform_less_one(survival: Array, size: int) -> Array:
    """E z^X - 1, from the survival function, which keeps its digits near z = 1."""
    return _circle(size)[2] * transform(survival, size)


def shift(cells: Numbers, size: int) -> Array:
    """The logarithm of the transform of a move by so many cells."""
    return np.multiply.outer(cells, _circle(size)[1])


def invert(transformed: Array, size: int) -> Array:
    """The masses on the usable part of the grid."""
    usable = int(USABLE * size)
    return fft.irfft(transformed, size)[..., :usable] / _circle(size)[0][:usable]


def compound(lines: Sequence[Compound], first: int, step: float, size: int, sharpen: bool = True) -> Lattice:
    """The sum of independent lines on the grid that starts at `first` steps."""
    back = -shift(first, size) if first else 0
    exponent = sum(n.log_pgf(transform_less_one(survival_on_grid(x, step, size, sharpen), size)) for n, x in lines)
    masses = invert(np.exp(exponent + back), size)
    atoms = np.zeros_like(masses)
    if sum(n.log_pgf(min(x.atoms[1].sum(), 1) - 1) for n, x in lines) > -25:
        on_grid = [(n, atoms_on_grid(x, step, size)) for n, x in lines]
        if any(weights[1:].any() for _, weights in on_grid):
            atoms = invert(np.exp(sum(n.log_pgf(transform(w, size) - 1) for n, w in on_grid) + back), size)
        elif not first:
            atoms[0] = np.exp(sum(n.log_pgf(w[0] - 1) for n, w in on_grid))
    places = np.flatnonzero(atoms > 1e-11)
    masses[places] -= atoms[places]
    return Lattice(first * step, step, masses, (first + places) * step, atoms[places])


def line_means_below(lines: Sequence[Compound], grid: Lattice, weights: Array) -> Array:
    """For each line, the sum over the grid's points s of E[the line's claims; total = s] * weight(s)."""
    size, step = round(len(grid.masses) / USABLE), grid.step
    survivals = (survival_on_grid(x, step, size) for _, x in lines)
    total = sum(n.log_pgf(transform_less_one(s, size)) for (n, _), s in zip(lines, survivals, strict=True))
    total = np.exp(total - shift(round(grid.start / step), size))
    means = []
    for frequency, severity in lines:
        survival = survival_on_grid(severity, step, size)
        sized = transform(-np.diff(survival, prepend=1) * step * np.arange(len(survival)), size)
        slope = frequency.mean / (1 - frequency.contagion * frequency.mean * transform_less_one(survival, size))
        means.append(invert(total * slope * sized, size) @ weights)
    return np.array(means)
