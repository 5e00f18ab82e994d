"""The classical routes to annual claims, which share no transform with the engine and so check it."""

import numpy as np
import scipy
from scipy import fft

from cedent.loss.frequency import Binomial, Frequency
from cedent.loss.lattice import Lattice, survival_on_grid
from cedent.loss.numerics import Array
from cedent.loss.severity import Empirical, Severity

_RESCALE = 1e150


def panjer(frequency: Frequency, severity: Severity, upto: float, size: int = 8192) -> Lattice:
    """Panjer's recursion on `size` points. It starts from 1 and rescales, since P(S = 0) may underflow."""
    step = upto / (size - 1)
    survival = survival_on_grid(severity, step, size, sharpen=False)
    claim = np.r_[0, -np.diff(survival), np.zeros(size - len(survival))]
    spread = frequency.contagion * frequency.mean
    a, b = np.array([spread, frequency.mean - spread]) / max(1 + spread * survival[0], 1e-300)
    weights = np.ascontiguousarray(np.array([a * claim, b * claim * np.arange(size)])[:, ::-1])
    masses, log_scale = np.zeros(size), float(frequency.log_pgf(-survival[0]))
    masses[0] = 1
    with np.errstate(all="ignore"):
        for k in range(1, size):
            flat, sloped = weights[:, size - 1 - k : size - 1] @ masses[:k]
            masses[k] = flat + sloped / k
            if masses[k] > _RESCALE:
                masses[: k + 1] /= _RESCALE
                masses[: k + 1][np.abs(masses[: k + 1]) < 1e-150] = 0  # denormal numbers are slow
                log_scale += np.log(_RESCALE)
        masses = np.nan_to_num(masses * np.exp(log_scale))
    nothing = np.exp(frequency.log_pgf(-severity.sf(0.0)))
    masses[0] -= nothing
    return Lattice(0, step, masses, np.zeros(1), np.array([nothing]))


def heckman_meyers(frequency: Frequency, severity: Severity, levels: Array, upto: float) -> Array:
    """Quantiles by inverting the characteristic function of a piecewise uniform claim (Komelj 2004, 3.6.1)."""
    top = min(upto, severity.largest)
    least = float(np.clip(severity.isf(0.999), 1e-7 * top, top / 2))
    knots = np.unique(
        np.r_[0, np.geomspace(least, top, 250), np.minimum(severity.isf(np.linspace(0.99, 0.01, 50)), top)]
    )
    tails = np.r_[severity.sf(knots[:-1]), severity.sf(np.nextafter(top, 0))]
    chances, middles, halves = -np.diff(tails), (knots[1:] + knots[:-1]) / 2, np.diff(knots) / 2
    stretch = severity.limited(top) / (chances @ middles + tails[-1] * top)
    nothing = np.exp(frequency.log_pgf(-tails[0]))
    spacing, terms = 2 * np.pi / (8 * upto), []
    for block in range(64):
        t = spacing * stretch * (256 * block + np.arange(256) + 0.5)[:, None]
        claim = (np.exp(1j * t * middles) * np.sinc(t * halves / np.pi)) @ chances + tails[-1] * np.exp(
            1j * t[:, 0] * top
        )
        terms.append(np.exp(frequency.log_pgf(claim - tails[0])) - nothing)
        if np.abs(terms[-1][-64:]).max() < 1e-6 * (block + 1):
            break
    series = np.concatenate(terms)
    orders = np.arange(len(series)) + 0.5

    def cdf(x: float) -> float:
        return (1 + nothing) / 2 - float(np.sum((series * np.exp(-1j * spacing * orders * x)).imag / orders)) / np.pi

    def quantile(level: float) -> float:
        if level <= nothing:
            return 0.0
        if not cdf(0) < level < cdf(upto):
            return np.nan
        return scipy.optimize.brentq(lambda x: cdf(x) - level, 0, upto, xtol=1e-9 * upto)

    return np.array([quantile(level) for level in levels])


def _largest(severity: Severity, tail: float, rng: np.random.Generator, count: int) -> Array:
    """Claims from the top `tail` of the distribution. A table stands in for an inverse that may be slow."""
    if isinstance(severity, Empirical):
        return severity.isf(tail * (1 - rng.random(count)))
    step, knots = 0.01, 3000
    table = severity.isf(tail * np.exp(-step * np.arange(knots + 1)))
    place = np.minimum(rng.standard_exponential(count) / step, knots - 1e-9)
    cell = place.astype(np.intp)
    return table[cell] + (place - cell) * np.diff(table)[cell]


def simulate(
    frequency: Frequency, severity: Severity, years: int, rng: np.random.Generator, singly: float = 1000
) -> Array:
    """Annual totals, claim by claim. Beyond `singly` claims a year, the small ones are drawn as one gamma sum."""
    counts, totals = frequency.draw(rng, years), np.zeros(years)
    tail = min(singly / max(frequency.mean, 1e-300), 1.0)
    if tail < 1:
        large, cut = rng.binomial(counts, tail), float(severity.isf(tail))
        m1, m2 = ((severity.limited(cut, k) - cut**k * tail) / (1 - tail) for k in (1, 2))
        if m1 > 0:
            scale = max(m2 - m1**2, 1e-12 * m2) / m1
            totals += rng.gamma((counts - large) * m1 / scale, scale)
        counts = large
    block = max(int(2e6 / max(counts.mean(), 1)), 1)
    for first in range(0, years, block):
        each = counts[first : first + block]
        claims = _largest(severity, tail, rng, each.sum()) if tail < 1 else severity.draw(rng, each.sum())
        totals[first : first + block] += np.bincount(np.repeat(np.arange(len(each)), each), claims, len(each))
    return totals


def waldmann(units: Array, chances: Array, counts: Array, size: int) -> Array:
    """The individual model: masses of the total of classes of policies that each pay `units` or nothing.

    Waldmann's (1994) recursion. It is unstable for a chance of a half or more, so such classes are convolved.
    """
    rare = chances < 0.5
    sums, odds, policies = units[rare], chances[rare] / (1 - chances[rare]), counts[rare]
    history, offsets = np.zeros(sums.sum()), np.cumsum(sums) - sums
    masses, log_scale = np.zeros(size + units.max()), float(policies @ np.log1p(-chances[rare]))
    masses[0] = 1
    for total in range(1, size):
        slots = offsets + total % sums
        # A negative index reads the zeros kept past the end.
        history[slots] = terms = odds * (sums * masses[total - sums] - history[slots])
        masses[total] = policies @ terms / total
        if masses[total] > _RESCALE:
            masses /= _RESCALE
            history /= _RESCALE
            log_scale += np.log(_RESCALE)
    masses = masses[:size] * np.exp(log_scale)
    for unit, chance, count in zip(units[~rare], chances[~rare], counts[~rare], strict=True):
        one_class = np.zeros(size)
        one_class[::unit] = Binomial(chance * count, count).pmf(np.arange(len(one_class[::unit])))
        masses = fft.irfft(fft.rfft(masses, 2 * size) * fft.rfft(one_class, 2 * size))[:size]
    return masses
