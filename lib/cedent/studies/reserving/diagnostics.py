"""Whether the chain ladder suits the triangle."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from cedent.studies.reserving.triangle import Triangle


def development(triangle: Triangle) -> pd.DataFrame:
    """Every cell, as paid or as projected."""
    projected = np.arange(len(triangle.ages)) > triangle.reached[:, None]
    rows, columns = np.nonzero(triangle.known | projected)
    return pd.DataFrame(
        {
            "origin": np.array(triangle.origins)[rows],
            "development": np.array(triangle.ages)[columns],
            "amount": np.where(projected, triangle.fitted, triangle.amounts)[rows, columns],
            "projected": projected[rows, columns],
            "months": triangle.grain.first_age + triangle.grain.step_months * columns,
        }
    )


def link_ratios(triangle: Triangle) -> pd.DataFrame:
    """The ratios in use, with Mack's standardised residuals."""
    rows, columns = np.nonzero(np.isfinite(triangle.link_ratios))
    return pd.DataFrame(
        {
            "origin": np.array(triangle.origins)[rows],
            "development": np.array(triangle.ages)[columns],
            "year": triangle.year_of(triangle.calendar[rows, columns + 1]),
            "link_ratio": triangle.link_ratios[rows, columns],
            "residual": triangle.residuals[rows, columns],
        }
    )


def trends(triangle: Triangle) -> pd.DataFrame:
    """For each column of at least three ratios, their slope against the origin, with its t-test."""
    rows = []
    for age, column in zip(triangle.ages, triangle.link_ratios.T, strict=False):
        origins = np.flatnonzero(np.isfinite(column))
        if len(origins) > 2 and np.ptp(column[origins]) > 1e-12:
            x, y = origins - origins.mean(), column[origins] - column[origins].mean()
            slope, freedom = x @ y / (x @ x), len(x) - 2
            error = (np.sum((y - slope * x) ** 2) / freedom / (x @ x)) ** 0.5
            rows.append((age, len(x), slope, error, 2 * special.stdtr(freedom, -abs(slope) / max(error, 1e-300))))
    return pd.DataFrame(rows, columns=["development", "ratios", "slope", "slope_se", "p_value"])


def calendar_residuals(ratios: pd.DataFrame) -> pd.DataFrame:
    """The mean residual of each calendar year; `z` beyond ±2 points to a year that moved all origins alike."""
    table = ratios.dropna(subset="residual").groupby("year").residual.agg(ratios="size", residual="mean").reset_index()
    return table.assign(z=table.residual * table.ratios**0.5)


def backtest(triangle: Triangle, diagonals: int) -> pd.DataFrame:
    """For each of the last years: its payments as predicted from the triangle a year before, and as they came.

    Only cells whose factor could be estimated then are counted.
    """
    rows, year = [], triangle.periods_a_year
    ends = [triangle.now - year * back for back in reversed(range(diagonals))]
    for end in (end for end in ends if end >= 2 * year):
        earlier = np.where(triangle.calendar <= end - year, triangle.amounts, np.nan)
        if np.isnan(earlier).all():
            continue
        then = replace(triangle, amounts=earlier, selection=replace(triangle.selection, by_hand={}))
        in_year = (triangle.calendar[:, 1:] > end - year) & (triangle.calendar[:, 1:] <= end)
        cells = in_year & triangle.known[:, :-1] & triangle.known[:, 1:] & (then.volumes != 0)
        cells &= then.known.any(axis=1, keepdims=True)
        if cells.any():
            predicted = then.future[:, : len(then.factors)][cells].sum()
            actual = np.diff(triangle.amounts)[cells].sum()
            difference = actual / predicted - 1 if predicted > 0 else np.nan
            rows.append((triangle.year_of(end), cells.sum(), predicted, actual, difference))
    return pd.DataFrame(rows, columns=["year", "cells", "predicted", "actual", "difference"])
