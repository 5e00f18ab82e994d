"""The chain ladder, with Mack's (1993) standard error and the one-year one of Merz and Wüthrich (2008)."""

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle


class Errors:
    """Mack's and the one-year standard error of a weighted sum of the origins' ultimates."""

    def __init__(self, triangle: Triangle) -> None:
        t = self.triangle = triangle
        ages = np.arange(len(t.factors))
        self.squares = t.sigma_squares
        self.onward = np.r_[np.cumprod(t.factors[::-1])[::-1][1:], 1] * t.tail
        self.ahead = np.where(ages >= t.reached[:, None], t.fitted[:, :-1], 0)
        steps_a_year = max(12 // t.grain.step_months, 1)
        self.next_year = np.where(ages < t.reached[:, None] + steps_a_year, self.ahead, 0)
        self.new_volumes = np.maximum(self.next_year, 0).sum(axis=0)

    def of(self, weights: Array) -> tuple[float, float, str | None]:
        """Both errors, and the cause if they cannot be had."""
        t, rows = self.triangle, np.flatnonzero(weights)
        weights, ahead = weights[rows].astype(float), self.ahead[rows]
        matters = (ahead != 0).any(axis=0)
        squares, volumes, onward = self.squares[matters], t.volumes[matters], self.onward[matters]
        if (ahead < 0).any():
            return np.nan, np.nan, "a cumulative amount is negative"
        if (volumes <= 1e-12 * t.scale).any():
            return np.nan, np.nan, "a factor has no positive amounts behind it"
        if np.isnan(squares).any():
            return np.nan, np.nan, "a factor has too few link ratios to measure their spread"
        total = (weights @ ahead)[matters]
        mack = np.sum(onward**2 * squares * (total + total**2 / volumes))
        # Next year's new cells move their own origins, and through the factor every younger one.
        new, own = self.new_volumes[matters], (weights @ self.next_year[rows])[matters]
        through_factor = (total - own) / (volumes + new)
        process = own * (1 + through_factor) ** 2 + (new - own) * through_factor**2
        one_year = np.sum(onward**2 * squares * (process + (own + through_factor * new) ** 2 / volumes))
        in_tail = (weights @ t.fitted[rows, -1] * (t.tail - 1)) ** 2 * np.expm1(t.ending.error**2)
        # One more factor joins those that the tail's curve runs through.
        return (mack + in_tail) ** 0.5, (one_year + in_tail / len(t.ages)) ** 0.5, None


def chain_ladder(triangle: Triangle) -> pd.DataFrame:
    """A row an origin and a row `total`, each to its full ultimate. `no_se_because` says why an error is null.

    >>> from cedent import inputs
    >>> paid = pd.DataFrame({1: [100, 110, 120], 2: [150, 165, None], 3: [150, None, None]}, [2022, 2023, 2024])
    >>> triangle = inputs.triangle(inputs.load({"study": "reserving", "triangle": {"file": paid}}))
    >>> chain_ladder(triangle).reserve.tolist()
    [0.0, 0.0, 60.0, 60.0]
    """
    count, reserves, errors = len(triangle.origins), triangle.future.sum(axis=1), Errors(triangle)
    picks = [*np.eye(count, dtype=bool), np.ones(count, bool)]
    rows = []
    for origin, picked in zip([*triangle.origins, "total"], picks, strict=True):
        latest, reserve = triangle.latest[picked].sum(), reserves[picked].sum()
        rows.append((origin, latest, latest + reserve, reserve, *errors.of(picked)))
    columns = ["origin", "latest", "ultimate", "reserve", "mack_se", "one_year_se", "no_se_because"]
    return pd.DataFrame(rows, columns=columns)


def factors(triangle: Triangle) -> pd.DataFrame:
    """A row a factor, with `reserve_effect`: how much lower the reserve would be if that factor were 1."""
    table = pd.DataFrame(
        {
            "development": triangle.ages[:-1],
            "to": triangle.ages[1:],
            "factor": triangle.factors,
            "ratios": (np.isfinite(triangle.link_ratios) & triangle.averaged).sum(axis=0),
            "sigma": triangle.sigma_squares**0.5,
            "undefined": np.abs(triangle.volumes) <= 1e-12 * triangle.scale,
        }
    )
    table.loc[list(triangle.selection.by_hand), "undefined"] = False
    table["undefined"] &= not triangle.selection.is_by_loss_ratio
    onward = np.r_[np.cumprod(triangle.steps[::-1])[::-1], 1]
    count = len(table)
    return table.assign(
        to_ultimate=onward[:count], reserve_effect=triangle.future.sum(axis=0)[:count] * onward[1 : count + 1]
    )
