"""Whether the chain ladder suits the triangle."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from cedent.studies.reserving.chain_ladder import sigma_squares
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
    ratios, start = triangle.link_ratios[rows, columns], triangle.amounts[rows, columns]
    measured = np.isfinite(triangle.link_ratios).sum(axis=0)[columns] > 1
    sigma = sigma_squares(triangle)[columns] ** 0.5
    weight = np.sqrt(np.where(measured & (start > 0), start, np.nan)) / np.where(
        sigma > 1e-9 * triangle.scale**0.5, sigma, np.nan
    )
    return pd.DataFrame(
        {
            "origin": np.array(triangle.origins)[rows],
            "development": np.array(triangle.ages)[columns],
            "year": triangle.year_of(triangle.calendar[rows, columns + 1]),
            "link_ratio": ratios,
            "residual": (ratios - triangle.weighted_factors(triangle.pairs)[columns]) * weight,
        }
    )


def marked_link_ratios(triangle: Triangle) -> Any:
    amounts, steps = triangle.to_frame(), [f"{age} to {later}" for age, later in pairwise(triangle.ages)]
    before = amounts.iloc[:, :-1]
    ratios = amounts.iloc[:, 1:].to_numpy() / before.where(before != 0)
    residuals = link_ratios(triangle).pivot(index="origin", columns="development", values="residual")
    looks = np.select(
        [ratios.notna() & ~np.isfinite(triangle.link_ratios), residuals.reindex_like(ratios).abs() > 2],
        ["text-decoration: line-through", "background-color: #E69F00; color: black; font-weight: bold"],
        "",
    )
    styled = ratios.set_axis(steps, axis=1).iloc[:-1].style.apply(lambda _: looks[:-1], axis=None)
    caption = "Link ratios. Marked: over two standard deviations from the factor. Struck through: left out."
    return styled.format("{:.3f}", na_rep="").format_index(escape="html").set_caption(caption)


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
