"""Choosing the grids for a year's claims: where they start, how far they reach, and their step."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import inf, nan

import numpy as np
from scipy import special

from cedent.loss.frequency import Frequency
from cedent.loss.lattice import TILT, USABLE, Compound, Lattice, compound
from cedent.loss.numerics import Array, common_step

COARSEST, FINEST = 2**9, 2**22
_SEVERAL = 4
_ROOM = 3  # standard deviations, over which the likely totals lie


def cumulants(frequency: Frequency, m1: float, m2: float, m3: float = nan) -> tuple[float, float, float]:
    """Mean, variance and third central moment of a year's claims, from a claim's raw moments."""
    n, c = frequency.mean, frequency.contagion
    if not n:
        return 0.0, 0.0, 0.0
    variance = inf if m2 == inf else max(n * m2 + c * (n * m1) ** 2, 0.0)
    return n * m1, variance, inf if m3 == inf else n * m3 + 3 * c * n**2 * m1 * m2 + 2 * c**2 * (n * m1) ** 3


class Grids:
    """The grids for the total of some lines, each of which has claims."""

    def __init__(self, lines: Sequence[Compound]) -> None:
        self.lines = lines

    def reach(self, level: float, sharpen: bool) -> tuple[float, Lattice]:
        """An amount a little above the quantile, and the coarsest grid that reaches it."""
        claims = sum(n.mean for n, _ in self.lines)
        tail = min((1 - level) / claims, 0.5)
        big = max(float(x.isf(min(tail, x.share_above_zero / 2))) for _, x in self.lines)
        mean, variance, _ = np.sum([cumulants(n, x.limited(big), x.limited(big, 2)) for n, x in self.lines], axis=0)
        upto = mean + max(special.ndtri(level), 0) * variance**0.5 * 1.2 + big
        for _ in range(200):
            grid = next(self.ever_finer(upto, sharpen))
            # On so coarse a grid, sharpening can overshoot a very high level long before the tail reaches it.
            sound = next(self.ever_finer(upto, False)) if grid.rings(np.array([level])) else grid
            found = float(sound.quantile(level)) - grid.start
            span = grid.end - grid.start
            if found > 0.95 * span:
                upto = grid.start + 2 * span
            elif found + 8 * grid.step < 0.4 * (upto - grid.start):
                upto = grid.start + 1.3 * (found + 8 * grid.step)
            else:
                break
        return upto, grid

    def ever_finer(
        self, upto: float, sharpen: bool, coarse: Lattice | None = None, size: int = COARSEST
    ) -> Iterator[Lattice]:
        """Ever finer grids over one window, with the atoms on grid points."""
        if coarse is None:
            floor, least_width = self._floor(0, inf)
            upto = max(upto, floor + least_width)
            width = upto - floor
            # Too coarse a grid would spread very many claims far outside their narrow window.
            while size < 2**17 and upto - self._floor(width / (0.2 * size), width)[0] > 1.5 * width:
                size *= 2
            start = min(floor, self._floor(width / (0.2 * size), width)[0])
            step = (upto - start) / (USABLE * size - 3)
            if self._unit >= step:
                step = self._unit / np.floor(self._unit / step)
            elif self._unit > 1e-6 * upto:
                step = self._unit * 2.0 ** np.ceil(np.log2(step / self._unit))
            coarse = compound(self.lines, int(start / step), step, size, sharpen)
        yield coarse
        first, size, split = round(coarse.start / coarse.step), round(len(coarse.masses) / USABLE), 2
        while split * size <= FINEST:
            yield compound(self.lines, first * split, coarse.step / split, split * size, sharpen)
            split *= 2

    @cached_property
    def _common_step(self) -> float:
        steps = [x.atom_step for _, x in self.lines if x.atoms[0].any()]
        return common_step(np.array(steps)) if steps and all(steps) else 0.0

    @cached_property
    def _discrete(self) -> bool:
        return bool(self._common_step) and all(x.atoms[1].sum() > 1 - 1e-9 for _, x in self.lines)

    @cached_property
    def _unit(self) -> float:
        """An amount to put on the grid: the step of all the atoms, or else the heaviest one."""
        values = np.concatenate([x.atoms[0] for _, x in self.lines])
        weights = np.concatenate([n.mean * x.atoms[1] for n, x in self.lines]) * (values > 0)
        if self._discrete or self._common_step > 1e-3 * values.max(initial=0):
            return self._common_step
        return float(values[weights.argmax()]) if weights.any() else 0.0

    def hidden_steps(self, step: float) -> float:
        """How far a quantile may be from the smooth curve that the grid makes of a staircase."""
        if self._discrete:
            return self._unit if self._unit < step * (1 - 1e-9) else 0.0
        if all(len(x.atoms[1]) < 20 and x.atoms[1].sum() > 1 - 1e-9 for _, x in self.lines):
            return min(self._unit, self._widest_step, 1.5 * step * sum(n.mean for n, _ in self.lines) ** 0.5)
        return 0.0

    @cached_property
    def _widest_step(self) -> float:
        """Several odd amounts, each claimed a varying number of times, leave little room between the totals."""
        values = np.concatenate([x.atoms[0] for _, x in self.lines])
        rates = np.concatenate([n.mean * x.atoms[1] for n, x in self.lines])
        digits = values / 10 ** np.floor(np.log10(np.maximum(values, 1e-300)) - 2)
        is_odd = np.abs(digits - digits.round()) > 0.01  # round amounts share their totals
        if is_odd.sum() < _SEVERAL:
            return inf
        totals = np.prod(np.sqrt(1 + 2 * np.pi * rates[is_odd]))
        return float(_ROOM * (rates @ values**2) ** 0.5 / totals)

    @cached_property
    def chance_of_nothing(self) -> float:
        return np.exp(sum(n.log_pgf(-x.share_above_zero) for n, x in self.lines))

    @cached_property
    def typical(self) -> float:
        return min(float(x.isf(x.share_above_zero / 2)) for _, x in self.lines)

    @cached_property
    def _chernoff(self) -> tuple[Array, list[tuple[Array, Array]]]:
        caps = self.typical * 2.0 ** np.arange(-1, 40)
        return caps, [(x.limited(caps), x.limited(caps, 2)) for _, x in self.lines]

    def _floor(self, step: float, width: float) -> tuple[float, float]:
        """An amount that the total is below with a chance under 1e-17 (Chernoff), also on a grid of this step.

        The second figure is the least width of a grid from there: a narrower one tilts more than the bound allows for.
        """
        if sum(n.mean * x.share_above_zero for n, x in self.lines) < 1000:
            return 0.0, 0.0
        caps, moments = self._chernoff
        exponent = sum(
            n.log_pgf(np.minimum(-m1 / caps + (m2 + step * np.minimum(m1, step / 4)) / (2 * caps**2), 0))
            for (n, _), (m1, m2) in zip(self.lines, moments, strict=True)
        )
        floors = np.where(TILT * caps <= width * (1 + 1e-9), (-40 - exponent) * caps, 0)
        return (float(floors.max()), float(TILT * caps[floors.argmax()])) if floors.max() > 0 else (0.0, 0.0)
