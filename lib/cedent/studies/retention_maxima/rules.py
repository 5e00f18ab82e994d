"""From capital to retention: the k curves, the rule of thumb, and one company's answer."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import nan

import numpy as np
import pandas as pd

from cedent.loss.frequency import Frequency
from cedent.loss.retention import falling_retentions, largest_feasible
from cedent.studies.retention_maxima.capital import Retained, exact_capital


def k_curves(table: pd.DataFrame) -> pd.DataFrame:
    """k, the mean of M/U over the four smallest retentions, and M/U's range over all of them."""
    rows = []
    for (method, chance, count), cells in table.groupby(["method", "ruin_probability", "expected_claims"], sort=False):
        small = cells.nsmallest(4, "retention")
        spread = small.ratio.max() / small.ratio.min() - 1
        rows.append(
            (
                method,
                chance,
                count,
                small.ratio.mean(skipna=False),
                spread,
                cells.ratio.min(),
                cells.ratio.max(),
                small.reliable.all(),
            )
        )
    return pd.DataFrame(
        rows, columns=["method", "ruin_probability", "expected_claims", "k", "spread", "lowest", "highest", "reliable"]
    )


def rule_of_thumb(table: pd.DataFrame) -> pd.DataFrame:
    """For each band between neighbouring numbers of claims, the lowest M/U at either end."""
    counts, rows = np.unique(table.expected_claims), []
    bands = list(zip(counts, counts[1:], strict=False)) or [(counts[0], counts[0])]
    for ((method, chance), cells), (low, high) in product(
        table.groupby(["method", "ruin_probability"], sort=False), bands
    ):
        band = cells[cells.expected_claims.between(low, high)]
        lowest = band.sort_values("ratio").iloc[0]
        rows.append((method, chance, low, high, lowest.ratio, lowest.reliable))
    return pd.DataFrame(rows, columns=["method", "ruin_probability", "claims_from", "claims_to", "ratio", "reliable"])


def _largest(
    retained: Retained, capital: float, count: float, chance: float, loading: float, rate_cv: float
) -> tuple[str, float]:
    frequency = Frequency(count, rate_cv**2)
    if retained.line:
        assert retained.line.sums_insured is not None

        def need(retention: float, accuracy: float = 1e-4) -> float:
            return float(exact_capital(retained.at(retention), frequency, [chance], loading, accuracy)[0][0])

        top, bottom = retained.line.sums_insured.max(), retained.line.sums_insured.min()
        if need(top) <= capital:
            return "no_cover_needed", nan
        # Below the smallest sum insured a surplus is a quota share, and the need is in proportion.
        trials = falling_retentions(top, bottom * min(0.5, capital / max(need(bottom, 3e-3), capital) / 2))
        return "optimal", largest_feasible(need, capital, trials, lambda m: need(m, 3e-3), precision=1e-5)
    points = np.array(list(retained.claims))
    needs = np.array([exact_capital(claim, frequency, [chance], loading)[0][0] for claim in retained.claims.values()])
    within = np.flatnonzero(needs <= capital)
    if not len(within):
        return "below_table", nan
    i = within[-1]
    if i == len(points) - 1:
        return "at_least", float(points[-1])
    if needs[i] <= 0:
        return "interpolated", float(np.interp(capital, needs[i : i + 2], points[i : i + 2]))
    return "interpolated", float(
        np.exp(np.interp(np.log(capital), np.log(needs[i : i + 2]), np.log(points[i : i + 2])))
    )


def companies(
    retained: Retained,
    asking: Iterable[tuple[str, float, float]],
    chances: Sequence[float],
    loading: float = 0,
    rate_cv: float = 0,
) -> pd.DataFrame:
    """The largest retention for each (name, capital, expected claims), with a steady and a fluctuating claim rate.

    With moments only, it is interpolated between the table's retentions and never extrapolated.
    """
    rows = []
    for (name, capital, count), chance in product(asking, chances):
        status, retention = _largest(retained, capital, count, chance, loading, 0)
        varying = _largest(retained, capital, count, chance, loading, rate_cv) if rate_cv else (None, nan)
        rows.append((name, chance, capital, count, status, retention, retention / capital, *varying))
    columns = ["company", "ruin_probability", "capital", "expected_claims", "status", "retention", "ratio"]
    return pd.DataFrame(rows, columns=[*columns, "fluctuating_status", "fluctuating_retention"])
