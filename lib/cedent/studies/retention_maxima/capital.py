"""The capital U that is lost with a given chance, for each retention and number of claims."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from math import floor, log, log10, nan

import numpy as np
import pandas as pd

from cedent.loss import Aggregate, Empirical, Line, Surplus, approximations
from cedent.loss.frequency import Frequency
from cedent.loss.numerics import Array, rising_root
from cedent.studies.retention_maxima.esscher import esscher, esscher_series, series_converges
from cedent.studies.retention_maxima.matching import matched

CELL = ["retention", "expected_claims", "ruin_probability"]
TOLERANCE = 0.02  # an approximation further than this from the benchmark is flagged


def _round_retentions(line: Line) -> list[float]:
    """Up to eight figures of 1, 2 or 5 and noughts, from the lower quartile of the sums insured to the largest."""
    assert line.sums_insured is not None
    low, high = np.quantile(line.sums_insured, [0.25, 1])
    powers = range(floor(log10(low)) - 2, floor(log10(high)) + 1)
    figures = [at for power in powers for digit in (1, 2, 5) if (at := float(f"{digit}e{power}")) <= high]
    return figures[min(int(np.searchsorted(figures, low)), len(figures) - 4) :][:8]


class Retained:
    """The retained claim at each retention: from claims with sums insured, or from a table of moments.

    `benchmark` names the method that the approximations are held against: `exact`, or `matched` where a
    distribution with the same four moments has to stand in for the unknown one.
    """

    def __init__(self, source: Line | pd.DataFrame, retentions: Sequence[float] | None = None) -> None:
        self.line = source if isinstance(source, Line) else None
        self.benchmark = "exact" if self.line else "matched"
        if isinstance(source, Line):
            self.claims = {
                retention: self.at(retention) for retention in sorted(retentions or _round_retentions(source))
            }
            self.moments = {
                retention: np.array([claim.moment(k) for k in (1, 2, 3, 4)]) for retention, claim in self.claims.items()
            }
        else:
            self.moments = dict(zip(source.index, source.to_numpy(), strict=True))
            self.claims = {retention: matched(retention, moments) for retention, moments in self.moments.items()}

    def at(self, retention: float) -> Empirical:
        assert self.line and self.line.claims is not None and self.line.sums_insured is not None
        return Empirical(Surplus(retention).net(self.line.claims, self.line.sums_insured))


def retained_moments(retained: Retained) -> pd.DataFrame:
    """The retained claim's first four raw moments."""
    return pd.DataFrame(
        [(at, *moments) for at, moments in retained.moments.items()], columns=["retention", "m1", "m2", "m3", "m4"]
    )


def exact_capital(
    claim: Empirical, frequency: Frequency, chances: Sequence[float], loading: float, accuracy: float = 1e-4
) -> tuple[Array, Array]:
    """The capital and its error, by the engine."""
    # With few claims a sample's total is a staircase, where each further digit costs a grid ten times finer.
    total = Aggregate([(frequency, claim)], accuracy if frequency.mean > 20 else 3 * accuracy)
    quantiles, errors = total.quantile_with_error(1 - np.asarray(chances), origin=total.mean)
    return quantiles - (1 + loading) * total.mean, errors


def capital(
    retained: Retained, expected_claims: Sequence[float], chances: Sequence[float], loading: float = 0
) -> pd.DataFrame:
    """U and M/U by each method.

    `reliable` is false where an approximation has no solution or misses the benchmark, or the series' terms grow.
    """
    rows = []
    for (retention, claim), count in product(retained.claims.items(), sorted(expected_claims)):
        m = retained.moments[retention]
        margin, sd, skewness = loading * count * m[0], (count * m[1]) ** 0.5, m[2] / m[1] ** 1.5 / count**0.5
        for chance, benchmark, error in zip(
            chances, *exact_capital(claim, Frequency(count), chances, loading), strict=True
        ):
            excess = {
                name: approximations.BY_MOMENTS[name](1 - chance, 0, sd, skewness)
                for name in ("normal", "normal_power")
            }
            excess["esscher_series"] = esscher_series(m, count, chance)
            if retained.line:
                excess["esscher"] = esscher(claim, count, chance)
            found = {method: float(value) - margin for method, value in excess.items()} | {
                retained.benchmark: benchmark
            }
            for method, value in found.items():
                miss = (value - benchmark) / abs(benchmark) if benchmark else nan
                own_error = error if method == retained.benchmark else nan
                sound = method == retained.benchmark or abs(miss) <= TOLERANCE
                sound = sound and (method != "esscher_series" or series_converges(m, count, excess[method]))
                ratio = retention / value if value > 0 else nan
                rows.append((method, retention, count, chance, value, ratio, miss, sound, own_error))
    return pd.DataFrame(rows, columns=["method", *CELL, "capital", "ratio", "against_exact", "reliable", "error"])


def fluctuating(retained: Retained, table: pd.DataFrame, rate_cv: float, loading: float = 0) -> pd.DataFrame:
    """The benchmark's capital again, when the year's claim rate is gamma with this coefficient of variation."""
    steady = table[table.method == retained.benchmark][[*CELL, "capital"]].rename(columns={"capital": "steady_capital"})
    steady["capital"] = nan
    for (retention, count), cells in steady.groupby(CELL[:2]):
        found = exact_capital(
            retained.claims[retention], Frequency(count, rate_cv**2), cells.ruin_probability, loading, 3e-4
        )
        steady.loc[cells.index, "capital"] = found[0]
    return steady.assign(
        ratio=steady.retention / steady.capital.where(steady.capital > 0),
        increase=steady.capital / steady.steady_capital.where(steady.steady_capital > 0) - 1,
    ).reset_index(drop=True)


def _cubic(m: Array, loading: float, r: float) -> float:
    return m[1] * r / 2 + m[2] * r**2 / 6 + m[3] * r**3 / 24 - loading * m[0]


def lundberg(retained: Retained, chances: Sequence[float], loading: float) -> pd.DataFrame:
    """U = -ln(chance) / R, enough for all time. R is exact from claims, else the thesis's cubic; null at no loading."""
    rows = []
    for retention, m in retained.moments.items():
        cubic = rising_root(partial(_cubic, m, loading), 2 * loading * m[0] / m[1]) if loading else nan
        r = (
            Aggregate([(Frequency(1), retained.claims[retention])]).adjustment_coefficient((1 + loading) * m[0])
            if retained.line
            else cubic
        )
        rows += [(retention, chance, r, -log(chance) / r, -log(chance) / cubic) for chance in chances]
    return pd.DataFrame(
        rows, columns=["retention", "ruin_probability", "adjustment_coefficient", "capital", "cubic_capital"]
    )
