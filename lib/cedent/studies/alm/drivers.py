"""What drives the result: shares of its variance and of its worst years."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cedent.loss.lattice import line_means_below
from cedent.loss.numerics import Array
from cedent.studies.alm.insurer import TAIL, Insurer


def _independent_claims(insurer: Insurer, threshold: float) -> list[tuple]:
    """Each line's variance and contribution, from the engine's transforms."""
    grid, gains = insurer.grid, insurer.gains
    # The chance of a year outside the tail, given claims at each grid point. Summing over the years outside
    # it needs no grid far out. Gains are shared between grid points as `curve.sf` reads them.
    cells = len(grid.masses)
    place = np.clip((threshold + gains - grid.start) / grid.step + 0.5, 0, cells)
    below = place.astype(int)
    counts = np.bincount(below, minlength=cells + 1)
    outside = (len(gains) - np.cumsum(counts) + np.bincount(below, place - below, cells + 1))[:cells] / len(gains)
    means = np.array([each.mean for each in insurer.lines])
    parts = (means - line_means_below(insurer.claims.lines, grid, outside)) / TAIL - means
    variances = [each.capped.variance for each in insurer.lines]
    return [(each.line.name, "claims", *row) for each, *row in zip(insurer.lines, variances, parts, strict=True)]


def _independent_parts(insurer: Insurer, threshold: float, weights: Array) -> list[tuple]:
    portfolio, rows = insurer.portfolio, _independent_claims(insurer, threshold)
    parts = portfolio.values * (portfolio.expected - weights @ insurer.unit_returns / weights.sum())
    variances = portfolio.values * (portfolio.covariance @ portfolio.values)
    rows += [(name, "investments", *row) for name, *row in zip(portfolio.names, variances, parts, strict=True)]
    if insurer.run_off_sd:
        part = weights @ insurer.other_losses / weights.sum()
        rows.append(("reserve run-off", "run-off", insurer.run_off_sd**2, part))
    return rows


def _joint_parts(insurer: Insurer, weights: Array) -> list[tuple]:
    """Each source's covariance with the whole loss, and its mean above expectation in the worst years."""
    portfolio, whole = insurer.portfolio, insurer.gains.mean() - insurer.gains
    by_asset = portfolio.values[:, None] * (portfolio.expected - insurer.unit_returns).T
    sources = [
        *(
            (each.line.name, "claims", own - mean)
            for each, mean, own in zip(insurer.lines, insurer.line_means, insurer.points.claims, strict=True)
        ),
        *((name, "investments", losses) for name, losses in zip(portfolio.names, by_asset, strict=True)),
        *((name, "run-off", losses) for name, losses in insurer.points.reserves.items()),
    ]
    if insurer.points.rates.any():
        sources.append(("interest rates on reserves", "investments", insurer.points.rates))
    return [
        (name, kind, losses @ whole / len(whole), weights @ losses / weights.sum()) for name, kind, losses in sources
    ]


def _worst_years(insurer: Insurer) -> tuple[float, Array, float]:
    """Where the worst 0.5% of years begin, each point's chance of being one, and their mean shortfall."""
    curve, gains = insurer.curve, insurer.gains
    threshold = curve.threshold(gains, TAIL)
    weights = curve.sf(threshold + gains)
    if not insurer.has_exact_claims:  # the smoothing is no source of risk
        return threshold, weights, weights @ (insurer.portfolio.mean - gains) / weights.sum()
    beyond = curve.stop_loss(threshold + gains).mean() / TAIL
    return threshold, weights, threshold + beyond - insurer.income + insurer.mean


def shares_of_risk(insurer: Insurer) -> Array:
    """The contributions of claims, reserves and investments, as shares of the worst years' shortfall."""
    (_, weights, shortfall), portfolio = _worst_years(insurer), insurer.portfolio
    investments = portfolio.mean - insurer.unit_returns @ portfolio.values + insurer.points.rates
    others = np.array([insurer.total_run_off, investments]) @ weights / weights.sum()
    return np.r_[shortfall - others.sum(), others] / shortfall


def contributions(insurer: Insurer) -> pd.DataFrame:
    """Each source's share of the variance, and its Euler contribution to the 99.5% TVaR of the shortfall.

    A contribution is how much worse than expected the source does in the worst years. The row `total` is
    computed on its own, from the stop-loss transform, so that the rows' sum checks it.
    """
    threshold, weights, shortfall = _worst_years(insurer)
    rows = (
        _independent_parts(insurer, threshold, weights) if insurer.has_exact_claims else _joint_parts(insurer, weights)
    )
    table = pd.DataFrame(
        [*rows, ("total", "total", insurer.sd**2, shortfall)], columns=["source", "kind", "variance", "tvar"]
    )
    shares = table.pop("variance") / insurer.sd**2 if 0 < insurer.sd < np.inf else np.nan
    return table.assign(tvar_share=table.tvar / shortfall, variance_share=shares)


def years_at(insurer: Insurer, level: float) -> tuple[float, Array]:
    """The result at a percentile, and each point's weight among the years that end there."""
    result = insurer.quantile(insurer.gains, level)[0]
    needed = insurer.income - result + insurer.gains
    weights = insurer.curve.sf_and_density(needed)[1]
    if not weights.sum() > 0:
        distances = np.abs(needed - insurer.expected_claims)
        weights = distances <= np.partition(distances, 10)[10]
    return result, weights


def _year_at(insurer: Insurer, level: float) -> tuple[float, float, float]:
    """The mean claims, run-off above its mean, and investment return of those years."""
    result, weights = years_at(insurer, level)
    returns, losses = insurer.gains + insurer.other_losses - insurer.points.rates, insurer.total_run_off
    investment, run_off = (float(np.average(values, weights=weights)) for values in (returns, losses))
    return insurer.income - result + investment - run_off, run_off, investment


def income_statement(insurer: Insurer, levels: Sequence[float]) -> pd.DataFrame:
    """The year at the mean (`level` null), and the average year among those that end at each percentile."""
    rows = [(np.nan, insurer.expected_claims, 0.0, insurer.portfolio.mean)]
    rows += [(level, *_year_at(insurer, level)) for level in np.unique([*levels, TAIL, 0.05])]
    table = pd.DataFrame(rows, columns=["level", "claims", "run_off", "investment_return"])
    table["run_off"] += insurer.run_off_mean
    table.insert(1, "premium", insurer.premium)
    table.insert(2, "expenses", insurer.expenses)
    table["technical_result"] = table.premium - table.expenses - table.claims - table.run_off
    table["result"] = table.technical_result + table.investment_return
    return table.assign(solvency_ratio=insurer.ratio(table.result))


def simulated_years(insurer: Insurer) -> pd.DataFrame:
    """The `result` is the net `premium` and the `investments`, less `expenses`, `claims`, `run_off` and `rates`.

    Each line's claims follow, net and where they are known gross, and each reserve's part of the run-off.
    """
    insurer = replace(insurer, is_sampled=True) if insurer.has_exact_claims else insurer
    points, names = insurer.points, [each.line.name for each in insurer.lines]
    parts = {
        "result": insurer.income - insurer.expected_claims + insurer.gains,
        "premium": insurer.premium,
        "investments": insurer.unit_returns @ insurer.portfolio.values,
        "expenses": insurer.expenses,
        "claims": points.claims.sum(axis=0),
        "run_off": insurer.run_off_mean + insurer.total_run_off,
        "rates": points.rates,
    }
    if insurer.gross and names:
        gross = insurer.account.under([]).claims
        parts["gross claims"] = gross.sum(axis=0)
        parts |= {f"{name} gross": own for name, own in zip(names, gross, strict=True)}
    parts |= {f"{name} net": own for name, own in zip(names, points.claims, strict=True)}
    parts |= {f"{name} run-off": own for name, own in points.reserves.items()}
    return pd.DataFrame(parts).rename_axis("year")
