"""A line's model against its own past: the cost of layers, the tail, and each year's total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from cedent.errors import InputError
from cedent.loss.aggregate import Aggregate
from cedent.loss.line import Line
from cedent.loss.numerics import Array, stream
from cedent.stages import remembered

MOST_SHOWN = 4
_LAYER_EDGES = (0.5, 0.9, 0.99, 0.999)
_FEWEST_IN_LAYER = 3
_FEWEST_YEARS, _MOST_YEARS = 3, 15
_FORECAST_LEVELS = {"p05": 0.05, "p50": 0.5, "p95": 0.95, "p99": 0.99}
_LAYER_COLUMNS = ["retention", "limit", "claims", "burning_cost", "burning_cost_se", "model_cost", "ratio", "mispriced"]


def layer_costs(line: Line) -> pd.DataFrame:
    """The yearly cost of layers between percentiles of the past claims: on those claims, and on the model.

    Both are at next year's expected count. A layer is `mispriced` if they differ by over a quarter, and by more than
    two standard errors of the burning cost.
    """
    claims, rows = np.empty(0) if line.claims is None else line.claims, []
    levels = [level for level in _LAYER_EDGES if len(claims) * (1 - level) >= _FEWEST_IN_LAYER]
    edges = np.unique(np.quantile(claims, [*levels, 1])) if levels else np.empty(0)
    for low, high in zip(edges, edges[1:], strict=False):
        paid = line.frequency.mean * np.clip(claims - low, 0, high - low)
        burning, error = paid.mean(), paid.std(ddof=1) / len(claims) ** 0.5
        model = line.frequency.mean * float(line.severity.limited(high) - line.severity.limited(low))
        # The error of a small count grows with its mean, so a model above the claims is judged by its own.
        allowed = 2 * error * max(model / burning, 1) ** 0.5
        mispriced = abs(model - burning) > allowed and not 0.8 < model / burning < 1.25
        rows.append((low, high - low, int((claims > low).sum()), burning, error, model, model / burning, mispriced))
    return pd.DataFrame(rows, columns=_LAYER_COLUMNS)


def tail_band(line: Line, points: int = 60, seed: int = 0) -> pd.DataFrame:
    """The model's share of claims above each amount, with the 90% band that the claims leave for it.

    For a spliced tail the band is that of its parameters. Elsewhere it is how far the share in a sample of this size
    would stray from the model.
    """
    assert line.claims is not None
    count = len(line.claims)
    top = min(max(3 * line.claims.max(), float(line.severity.isf(0.2 / count))), line.severity.largest * (1 - 1e-9))
    amounts = np.geomspace(min(float(np.median(line.claims)), top / 2), top, points)
    model = line.severity.sf(amounts)
    low, high = (special.betaincinv(count * model + 0.5, count * (1 - model) + 0.5, at) for at in (0.05, 0.95))
    if splice := line.splice:
        rng, large = stream(seed, "tail", line.name), splice.posterior.count
        shares = np.minimum(splice.beyond * rng.gamma(large, 1 / large, 200), 1 - 1e-9)
        tails = splice.posterior.draw(rng, 200 if not line.terms.by_claim else 40)
        drawn = [splice.with_tail(law, share).sf(amounts) for law, share in zip(tails, shares, strict=False)]
        low, high = np.where(amounts > splice.splice_at, np.quantile(drawn, [0.05, 0.95], axis=0), [low, high])
    return pd.DataFrame({"amount": amounts, "model": model, "low": np.minimum(low, model), "high": high})


def _forecast(line: Line, year: int) -> Aggregate:
    """The distribution of a past year's total, from the years before it alone."""
    assert line.counts is not None and line.years is not None
    earlier = line.counts[line.counts.year < year]
    exposure = float(line.counts.exposure[line.counts.year == year].iloc[0])
    then = line.refitted(np.flatnonzero(line.years < year))
    frequency = replace(line.model, years_ahead=1).fit_count(earlier, exposure)
    return replace(then, frequency=frequency, small=None).next_year(2e-3)


def _counts_are_of_the_claims(line: Line) -> bool:
    if line.counts is None or line.years is None:
        return False
    by_year = pd.Series(line.years).value_counts().reindex(line.counts.year, fill_value=0)
    return bool(np.allclose(by_year, line.counts["count"], rtol=0.02) and by_year.sum() == len(line.years))


def year_backtest(line: Line) -> pd.DataFrame:
    """Each of the last years' totals against the forecast from the years before it. `level` is where it fell."""
    rows = []
    if line.counts is not None and line.claims is not None and _counts_are_of_the_claims(line):
        for year in line.counts.year.iloc[_FEWEST_YEARS:].tail(_MOST_YEARS):
            try:
                total = _forecast(line, year)
            except InputError:
                continue  # too few claims had come by then
            actual = float(line.claims[line.years == year].sum())
            quantiles = total.quantile(list(_FORECAST_LEVELS.values()))
            rows.append((int(year), actual, *quantiles, float(total.cdf(actual))))
    return pd.DataFrame(rows, columns=["year", "actual", *_FORECAST_LEVELS, "level"])


# Several reports hold the same line against its past.
_layer_costs, _tail_band, _backtest = map(remembered, (layer_costs, tail_band, year_backtest))


def _with_claims(lines: Sequence[Line]) -> list[Line]:
    """Those whose model can be held against past claims, the largest first."""
    return sorted((line for line in lines if line.can_be_fitted), key=lambda line: -line.mean)


@dataclass(frozen=True)
class TailCheck:
    line: Line
    costs: pd.DataFrame
    band: pd.DataFrame | None


def tail_checks(lines: Sequence[Line]) -> list[TailCheck]:
    """Each line's `layer_costs` and, for the four largest, its `tail_band`."""
    return [
        TailCheck(line, _layer_costs(line).copy(), _tail_band(line) if i < MOST_SHOWN else None)
        for i, line in enumerate(_with_claims(lines))
    ]


def year_backtests(lines: Sequence[Line]) -> pd.DataFrame:
    """The `year_backtest` of the 16 largest lines, in one table."""
    tests = [_backtest(line).assign(line=line.name) for line in _with_claims(lines)[: 4 * MOST_SHOWN]]
    rows = [row for test in tests for row in test.to_dict("records")]
    return pd.DataFrame(rows, columns=["line", "year", "actual", *_FORECAST_LEVELS, "level"])


def falling_floor(claims: Array, years: Array, uplift: Array) -> float | None:
    """The threshold that cures a fixed reporting threshold that indexing has tilted; None if there is none.

    The sign is that each year's smallest claim, at the prices of its time, is much the same, and that claims crowd
    just above it.
    """
    as_reported = claims / uplift
    floors = pd.Series(as_reported).groupby(years).min()
    floor, tilt = floors.min(), uplift.max() / uplift.min()
    if len(floors) < 3 or tilt < 1.03:
        return None
    cure = floor * uplift.max()
    latest_years = uplift < np.sqrt(uplift.max() * uplift.min())
    missing_share = float(np.mean(claims[latest_years] < cure))
    earliest_years = floors[np.unique(years[~latest_years])]
    steady = (
        np.median(floors) / floor < max(tilt**0.5, 1.1) and np.median(floors) < tilt**0.35 * earliest_years.median()
    )
    return float(cure) if steady and missing_share > 0.03 and (claims[latest_years] < cure).sum() >= 3 else None
