"""The chain ladder, with Mack's (1993) standard error and the one-year one of Merz and Wüthrich (2008)."""

import numpy as np
import pandas as pd

from cedent.loss.numerics import Array
from cedent.studies.reserving.triangle import Triangle


def sigma_squares(triangle: Triangle) -> Array:
    """Mack's variance parameters, from the ratios that start above 0. NaN where there is too little to go on."""
    start = np.where(triangle.pairs & (triangle.amounts[:, :-1] > 0), triangle.amounts[:, :-1], np.nan)
    counts = (~np.isnan(start)).sum(axis=0)
    squares = np.nansum((triangle.amounts[:, 1:] - triangle.factors * start) ** 2 / start, axis=0)
    squares = squares / np.where(counts > 1, counts - 1, np.nan)
    for j in np.flatnonzero(counts < 2):
        if j >= 2:
            earlier, last = squares[j - 2 : j]
            squares[j] = np.min([last**2 / earlier if earlier else 0, earlier, last])
    return squares


def _errors(triangle: Triangle, origins: Array) -> tuple[float, float, str | None]:
    """Both standard errors of the sum of some origins, and the cause if they cannot be had."""
    ages = np.arange(len(triangle.factors))
    ahead = np.where(origins[:, None] & (ages >= triangle.reached[:, None]), triangle.fitted[:, :-1], 0)
    matters = (ahead != 0).any(axis=0)
    squares, volumes = sigma_squares(triangle)[matters], triangle.volumes[matters]
    if (ahead < 0).any():
        return np.nan, np.nan, "a cumulative amount is negative"
    if (volumes <= 1e-12 * triangle.scale).any():
        return np.nan, np.nan, "a factor has no positive amounts behind it"
    if np.isnan(squares).any():
        return np.nan, np.nan, "a factor has too few link ratios to measure their spread"
    onward = (np.r_[np.cumprod(triangle.factors[::-1])[::-1][1:], 1] * triangle.tail)[matters]
    total = ahead.sum(axis=0)[matters]
    mack = np.sum(onward**2 * squares * (total + total**2 / volumes))
    # Next year's new cells move their own origins, and through the factor every younger one.
    diagonal = np.where(ages == triangle.reached[:, None], triangle.latest[:, None], 0)[:, matters]
    new, own = np.maximum(diagonal, 0).sum(axis=0), diagonal[origins].sum(axis=0)
    through_factor = (total - own) / (volumes + new)
    process = own * (1 + through_factor) ** 2 + (new - own) * through_factor**2
    one_year = np.sum(onward**2 * squares * (process + (own + through_factor * new) ** 2 / volumes))
    return mack**0.5, one_year**0.5, None


def chain_ladder(triangle: Triangle) -> pd.DataFrame:
    """A row an origin and a row `total`. `no_se_because` says why a standard error is null."""
    count, reserves = len(triangle.origins), triangle.future.sum(axis=1)
    rows = []
    for origin, picked in zip(
        [*triangle.origins, "total"], [*np.eye(count, dtype=bool), np.ones(count, bool)], strict=True
    ):
        latest, reserve = triangle.latest[picked].sum(), reserves[picked].sum()
        rows.append((origin, latest, latest + reserve, reserve, *_errors(triangle, picked)))
    return pd.DataFrame(
        rows, columns=["origin", "latest", "ultimate", "reserve", "mack_se", "one_year_se", "no_se_because"]
    )


def factors(triangle: Triangle) -> pd.DataFrame:
    """A row a factor, with `reserve_effect`: how much lower the reserve would be if that factor were 1."""
    table = pd.DataFrame({
        "development": triangle.ages[:-1], "to": triangle.ages[1:], "factor": triangle.factors,
        "ratios": np.isfinite(triangle.link_ratios).sum(axis=0), "sigma": sigma_squares(triangle) ** 0.5,
        "undefined": np.abs(triangle.volumes) <= 1e-12 * triangle.scale,
    })  # fmt: skip
    onward = np.r_[np.cumprod(triangle.steps[::-1])[::-1], 1]
    count = len(table)
    return table.assign(
        to_ultimate=onward[:count], reserve_effect=triangle.future.sum(axis=0)[:count] * onward[1 : count + 1]
    )
