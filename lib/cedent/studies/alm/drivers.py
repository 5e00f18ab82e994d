"""What drives the result: shares of its variance and of its worst years, and named stresses."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from cedent.loss import Aggregate
from cedent.loss.lattice import line_means_below
from cedent.studies.alm.insurer import TAIL, Insurer

VOLATILE = 0.1
Stress = tuple[str, Mapping[str, float], float, float]  # name, assets' returns, claims inflation, one more loss


def contributions(insurer: Insurer) -> pd.DataFrame:
    """Each source's share of the variance, and its Euler contribution to the 99.5% TVaR of the shortfall.

    A contribution is how much worse than expected the source does in the worst years. The row `total` is
    computed on its own, from the stop-loss transform, so that the rows' sum checks it.
    """
    curve, gains, portfolio = insurer.curve, insurer.gains, insurer.portfolio
    threshold = curve.threshold(gains, TAIL)
    weights = curve.sf(threshold + gains)
    # The chance of a year outside the tail, given claims at each grid point. Summing over the years outside
    # it needs no grid far out. Gains are shared between grid points as `curve.sf` reads them.
    cells = len(curve.grid.masses)
    place = np.clip((threshold + gains - curve.grid.start) / curve.grid.step + 0.5, 0, cells)
    below = place.astype(int)
    counts = np.bincount(below, minlength=cells + 1)
    outside = (len(gains) - np.cumsum(counts) + np.bincount(below, place - below, cells + 1))[:cells] / len(gains)
    nets = [each.net for each in insurer.lines]
    totals = [Aggregate([net]) for net in nets]
    means = np.array([total.mean for total in totals])
    by_line = (means - line_means_below(nets, curve.grid, outside)) / TAIL - means
    by_asset = portfolio.values * (portfolio.expected - weights @ insurer.unit_returns / weights.sum())
    rows = [
        (each.line.name, "claims", total.variance, part)
        for each, total, part in zip(insurer.lines, totals, by_line, strict=True)
    ]
    variances = portfolio.values * (portfolio.covariance @ portfolio.values)
    rows += [
        (name, "investments", variance, part)
        for name, variance, part in zip(portfolio.names, variances, by_asset, strict=True)
    ]
    if insurer.run_off_sd:
        rows.append(("reserve run-off", "run-off", insurer.run_off_sd**2, weights @ insurer.run_off / weights.sum()))
    shortfall = threshold + curve.stop_loss(threshold + gains).mean() / TAIL - insurer.income + insurer.mean
    table = pd.DataFrame(
        [*rows, ("total", "total", insurer.sd**2, shortfall)], columns=["source", "kind", "variance", "tvar"]
    )
    shares = table.pop("variance") / insurer.sd**2 if 0 < insurer.sd < np.inf else np.nan
    return table.assign(tvar_share=table.tvar / shortfall, variance_share=shares)


def income_statement(insurer: Insurer, levels: Sequence[float]) -> pd.DataFrame:
    """The year at the mean (`level` null), and the average year among those that end at each percentile."""
    rows = [(np.nan, insurer.claims.mean, insurer.run_off_mean, insurer.portfolio.mean)]
    for level in np.unique([*levels, TAIL, 0.05]):
        result = insurer.quantile(insurer.gains, level)[0]
        claims = insurer.income - result + insurer.gains
        weights = insurer.curve.sf_and_density(claims)[1]
        if not weights.sum() > 0:
            weights = np.abs(claims - insurer.claims.mean) <= np.partition(np.abs(claims - insurer.claims.mean), 10)[10]
        run_off, gain = (np.average(values, weights=weights) for values in (insurer.run_off, insurer.gains))
        rows.append((level, np.average(claims, weights=weights), insurer.run_off_mean + run_off, gain + run_off))
    table = pd.DataFrame(rows, columns=["level", "claims", "run_off", "investment_return"])
    table.insert(1, "premium", insurer.premium)
    table.insert(2, "expenses", insurer.expenses)
    table["technical_result"] = table.premium - table.expenses - table.claims - table.run_off
    table["result"] = table.technical_result + table.investment_return
    return table.assign(solvency_ratio=insurer.ratio(table.result))


def _usual_stresses(insurer: Insurer) -> list[Stress]:
    portfolio = insurer.portfolio
    volatile = {name: -0.4 for name, sd in zip(portfolio.names, portfolio.log_sd, strict=True) if sd > VOLATILE}
    nets = [each.net for each in insurer.lines if not each.is_event]
    large = max(float(size.isf(min(TAIL / count.mean, 0.5))) for count, size in nets)
    falls: list[Stress] = (
        [(f"Assets with a volatility above {VOLATILE:.0%} fall 40%", volatile, 0, 0)] if volatile else []
    )
    return [*falls, ("Claims cost 10% more", {}, 0.1, 0), ("One more claim, of the 1-in-200-year size", {}, 0, large)]


def stresses(insurer: Insurer, named: Iterable[Stress] = ()) -> pd.DataFrame:
    """The expected year with one named thing changed. Retentions stay fixed when claims inflate."""
    rows, portfolio = [], insurer.portfolio
    for name, moves, inflation, loss in list(named) or _usual_stresses(insurer):
        rates = portfolio.by_name(moves, np.nan)
        change = np.nansum(portfolio.values * (rates - portfolio.expected)) - loss
        for each in insurer.lines if inflation else []:
            grown = (1 + inflation) * each.line.severity.capped(each.retention / (1 + inflation)).mean
            change -= each.line.frequency.mean * (grown - each.net[1].mean)
        rows.append((name, change, insurer.mean + change, insurer.ratio(insurer.mean + change)))
    return pd.DataFrame(rows, columns=["stress", "change", "result", "solvency_ratio"])
