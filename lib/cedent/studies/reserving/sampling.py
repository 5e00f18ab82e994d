"""Random development: payments by future period, a row a period and a column a draw."""

from dataclasses import replace

import numpy as np

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Selection, Triangle, ratio


def _tail_growth(triangle: Triangle, rng: np.random.Generator, draws: int) -> Array:
    """Each tail step's factor less 1, a row a step. A fitted tail has a lognormal error."""
    growth, error = triangle.steps[len(triangle.factors) :, None] - 1, triangle.ending.error
    return growth * rng.lognormal(-(error**2) / 2, error, draws) if error else growth


class Resampler:
    """Each future cell draws one of its column's observed link ratios."""

    def __init__(self, triangle: Triangle) -> None:
        self.triangle = triangle
        used = np.where(triangle.averaged, triangle.link_ratios, np.nan)
        observed = [column[np.isfinite(column)] for column in used.T]
        self.choices = [column if len(column) else np.ones(1) for column in observed]
        for j, factor in triangle.selection.by_hand.items():
            self.choices[j] = self.choices[j] - self.choices[j].mean() + factor

    def __call__(self, rng: np.random.Generator, draws: int) -> Array:
        t, count = self.triangle, len(self.choices)
        amounts, payments = np.repeat(t.latest[:, None], draws, axis=1), np.zeros((t.horizon, draws))
        tail = _tail_growth(t, rng, draws)
        for j in range(len(t.steps)):
            growth = self.choices[j] - 1 if j < count else tail[j - count]
            for i in np.flatnonzero(t.reached <= j):
                is_drawn = j < count and len(growth) > 1
                paid = amounts[i] * (
                    growth[rng.integers(len(growth), size=draws, dtype=np.uint16)] if is_drawn else growth
                )
                amounts[i] += paid
                payments[t.due[i, j]] += paid * t.shares[i]
        return payments + t.by_period(t.unprojected)[:, None]


class Bootstrap:
    """The over-dispersed Poisson bootstrap with gamma process error (England and Verrall 2002).

    A negative fitted increment has the variance of its absolute value, and one fitted at 0 has none. Selected
    factors move every resampled factor by their distance from the volume-weighted one.
    """

    def __init__(self, triangle: Triangle) -> None:
        self.triangle, t = triangle, replace(triangle, selection=Selection())
        self.volumes, self.moves = t.volumes, (triangle.factors - t.factors)[:, None]
        columns = np.arange(len(t.ages))
        past = (columns <= t.reached[:, None]) & np.any(t.known, axis=1, keepdims=True)
        fitted, actual = np.diff(t.fitted, axis=1, prepend=0), np.diff(t.amounts, axis=1, prepend=0)
        measured = past & ~np.isnan(actual) & (np.abs(fitted) > 1e-12 * t.scale)
        measured[:, 1:] &= ~t.excluded
        residuals = (actual - fitted)[measured] / np.sqrt(np.abs(fitted[measured]))
        freedom = measured.sum() - (measured.any(axis=0).sum() + measured.any(axis=1).sum() - 1)
        self.possible = bool(freedom > 0 and len(residuals))
        self.dispersion = float(residuals @ residuals / freedom) if self.possible else 0.0
        self.residuals = residuals * (len(residuals) / freedom) ** 0.5 if self.possible else np.zeros(1)
        if triangle.selection.has_whole_years_out:
            self.residuals -= self.residuals.mean()  # the rest no longer balance, and would move every draw one way
        # The sums that make the factors and the latest amounts are linear in the increments: one matrix product.
        row, age = np.nonzero(past)
        self.sums = np.vstack(
            [
                (t.pairs[row] & (age[:, None] <= columns[:-1])).T,
                (t.pairs[row] & (age[:, None] <= columns[1:])).T,
                np.arange(len(t.origins))[:, None] == row,
            ]
        ).astype(float)
        self.centre = self.sums @ fitted[past]
        self.sums *= np.sqrt(np.abs(fitted[past]))

    def __call__(self, rng: np.random.Generator, draws: int) -> Array:
        t, count = self.triangle, len(self.triangle.factors)
        picks = rng.integers(len(self.residuals), size=(self.sums.shape[1], draws), dtype=np.uint32)
        below, above, amounts = np.split(
            self.sums @ self.residuals.take(picks) + self.centre[:, None], [count, 2 * count]
        )
        growth = np.where(np.abs(self.volumes)[:, None] > 1e-12 * t.scale, ratio(above, below, t.scale) - 1, 0)
        by_step = [*(growth + self.moves), *_tail_growth(t, rng, draws)]
        amounts *= t.shares[:, None]
        signed, gross = np.zeros((2, t.horizon, draws))
        for j in range(len(t.steps)):
            for i in np.flatnonzero(t.reached <= j):
                paid = amounts[i] * by_step[j]
                amounts[i] += paid
                signed[t.due[i, j]] += paid
                gross[t.due[i, j]] += np.abs(paid, out=paid)
            for i in np.flatnonzero(t.unprojected[:, j]):
                paid = t.unprojected[i, j] * (by_step[j] / (t.steps[j] - 1) if t.steps[j] > 1 + 1e-9 else 1)
                signed[t.due[i, j]] += paid
                gross[t.due[i, j]] += np.abs(paid)
        if self.dispersion < 1e-12 * t.scale or not self.dispersion:
            return signed
        # Gammas of one scale add up to a gamma, so a period needs one for its payments and one for its recoveries.
        up, down = (np.maximum(gross + sign * signed, 0) / (2 * self.dispersion) for sign in (1, -1))
        return self.dispersion * (rng.standard_gamma(up) - rng.standard_gamma(down))
