"""Next year's number of claims, when the years scatter round a level that drifts.

Each combination of scatter, drift and trend on a grid filters the counts with a gamma level (Harvey and Fernandes
1989). The forecast averages the combinations by how well they would have predicted each past year.
"""

import numpy as np
from scipy import special

from cedent.loss.frequency import Frequency
from cedent.loss.numerics import Array, Numbers

# Prior standard deviations, as shares of the level; docs/methods/engine.md gives their reasons.
SCATTER, DRIFT, TREND = 0.2, 0.1, 0.015
_SIZES = np.array([0, 0.12, 0.25, 0.45, 0.7, 1, 1.4, 2, 3, 4.5, 7])
_TRENDS = np.array([-12, -7, -4, -2, -1, 0, 1, 2, 4, 7, 12.0])
_CHANCE_OF_NONE = 0.25


def _heavy_prior(sizes: Array) -> Array:
    """Student's t with 3 degrees of freedom, so that clear evidence can overrule it."""
    chances = np.gradient(sizes) * (1 + sizes**2 / 3) ** -2
    return chances / chances.sum()


def _grid() -> tuple[Array, Array, Array, Array]:
    """Each combination's scatter and drift as variances, its yearly growth, and its log prior."""
    prior = (1 - _CHANCE_OF_NONE) * _heavy_prior(_SIZES) + _CHANCE_OF_NONE * (_SIZES == 0)
    scatter, drift, trend = (axis.ravel() for axis in np.meshgrid(_SIZES, _SIZES, _TRENDS, indexing="ij"))
    chances = np.einsum("i,j,k->ijk", prior, prior, _heavy_prior(_TRENDS)).ravel()
    return (SCATTER * scatter) ** 2, (DRIFT * drift) ** 2, np.exp(TREND * trend), np.log(chances)


def _log_chance(count: float, mean: Array, contagion: Array) -> Array:
    """Of the count, under a negative binomial with variance mean + contagion · mean²."""
    size = 1 / contagion
    ways = -special.betaln(size, count + 1) - np.log(size + count)
    return ways + special.xlogy(count, mean / (mean + size)) - size * np.log1p(mean / size)


def forecast_counts(
    counts: Numbers,
    exposure: Numbers = None,
    next_exposure: float | None = None,
    years: Numbers = None,
    uncertain: bool = True,
    years_ahead: int = 1,
) -> Frequency:
    """A negative binomial with the forecast's mean and variance. Unless `uncertain`, the level is taken as known."""
    counts = np.asarray(counts, float)
    if not counts.any():
        return Frequency(0)
    exposure = np.ones_like(counts) if exposure is None else np.asarray(exposure, float)
    volumes = exposure / (exposure[-1] if next_exposure is None else next_exposure)
    gaps = np.ones(len(counts)) if years is None else np.r_[np.diff(years), years_ahead]
    scatter, drift, growth, log_weights = _grid()
    # The level starts as vague as half a claim makes it. Its variance is relative to its square.
    level, variance = np.full_like(scatter, counts.sum() / volumes.sum()), np.full_like(scatter, 2.0)
    for i, (count, volume, gap) in enumerate(zip(counts, volumes, gaps, strict=True)):
        if i:
            log_weights += _log_chance(count, level * volume, variance + scatter + variance * scatter)
        credibility = 1 / (1 + scatter * level * volume)  # scatter makes a claim say less of the level
        # The gamma level takes in the year's count (Harvey and Fernandes 1989, section 2), and then drifts.
        shape = 1 / variance + credibility * count
        rate = 1 / (variance * level) + credibility * volume
        level, variance = shape / rate * growth**gap, 1 / shape + drift * gap
    weights = special.softmax(log_weights)
    mean = float(weights @ level)
    if not uncertain:
        return Frequency(mean, float(weights @ (scatter + drift)))
    return Frequency(mean, float(weights @ (level**2 * (1 + variance) * (1 + scatter))) / mean**2 - 1)
