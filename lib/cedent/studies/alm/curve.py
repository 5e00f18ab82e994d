"""A distribution's tail functions on an even grid, quick to read at many amounts at once."""

import numpy as np
import scipy
from scipy import special

from cedent.loss.lattice import Lattice
from cedent.loss.numerics import Array


class ClaimsCurve:
    """P(S > x) and E (S - x)+ at x = start, start + step, ..."""

    def __init__(self, start: float, step: float, sf: Array, stop_loss: Array) -> None:
        self.start, self.step, self.end = start, step, start + step * (len(sf) - 1)
        self._sf, self._stop_loss = sf, stop_loss

    @classmethod
    def of(cls, grid: Lattice, mean: float) -> "ClaimsCurve":
        start = grid.start - grid.step
        x = start + grid.step * np.arange(len(grid.masses) + 1)
        return cls(start, grid.step, 1 - np.maximum.accumulate(grid.cdf(x)), np.maximum(mean - grid.limited(x), 0))

    @classmethod
    def normal(cls, mean: float, sd: float) -> "ClaimsCurve":
        z = np.linspace(-8, 8, 1601)
        sf = special.ndtr(-z)
        stop_loss = sd * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * sf)
        return cls(mean + sd * z[0], sd * (z[1] - z[0]), sf, stop_loss)

    def _read(self, values: Array, x: Array) -> tuple[Array, Array]:
        place = np.clip((x - self.start) / self.step, 0, len(values) - 1.000001)
        cell = place.astype(np.intp)
        left = values[cell]
        rise = values[cell + 1] - left
        return left + (place - cell) * rise, rise

    def sf(self, x: Array) -> Array:
        return self._read(self._sf, x)[0]

    def sf_and_density(self, x: Array) -> tuple[Array, Array]:
        value, rise = self._read(self._sf, x)
        return value, -rise / self.step * ((x > self.start) & (x < self.end))

    def stop_loss(self, x: Array) -> Array:
        return self._read(self._stop_loss, x)[0] + np.maximum(self.start - x, 0)

    def threshold(self, gains: Array, tail: float, guess: float | None = None) -> float:
        """The t with P(claims - gain > t) = tail, for equally likely gains: by Newton from a guess, or by Brent."""
        if guess is not None:
            for _ in range(8):
                beyond, density = (float(part.mean()) for part in self.sf_and_density(guess + gains))
                if not (beyond > 0 and density > 0):
                    break
                guess += np.log(beyond / tail) * beyond / density
                if abs(beyond / tail - 1) < 1e-6:
                    return guess
        low, high = self.start - gains.max(), self.end - gains.min()
        return scipy.optimize.brentq(lambda t: self.sf(t + gains).mean() - tail, low, high, xtol=1e-11 * (high - low))
