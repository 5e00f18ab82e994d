"""How far the claims can be trusted: the optimum again on resampled claims."""

from dataclasses import replace
from math import inf, isnan

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.loss import Line
from cedent.loss.numerics import stream
from cedent.loss.retention import largest_feasible
from cedent.studies.reinsurance.book import Book

_COLUMNS = ["treaty", "parameter", "low", "median", "high", "no_cover_share", "infeasible_share", "resamples"]


def resampled(line: Line, rng: np.random.Generator) -> Line | None:
    assert line.claims is not None
    count = len(line.claims)
    picks = np.repeat(np.arange(count), np.bincount(rng.integers(count, size=count), minlength=count))
    try:
        return line.refitted(picks)
    except InputError:
        return None


def _optimum(book: Book, treaty: str, chance: float, capital: float, near: float) -> float:
    """Infinite where no cover is needed, and 0 where none is enough."""
    if book.gross_need(chance, treaty) <= capital:
        return inf
    if treaty in ("quota_share", "stop_loss"):
        value = book.best(treaty, chance, capital).parameter
    else:
        trials = book.trial_retentions(treaty, chance)

        def need(retention: float) -> float:
            return book.need(treaty, retention, chance)

        # Most resamples land near the estimate, which saves walking down from the top.
        start = 2 * near if 2 * near < trials[0] and need(2 * near) > capital else trials[0]
        tried = np.r_[start, trials[trials < start / 1.5][::2]]
        # A spliced size is slower to compute, and a dip is flat at its foot. Stored reports rest on the finer search.
        value = largest_feasible(need, capital, tried, precision=2e-3, dips=0.2 if book.line.splice else 1e-3)
    return 0.0 if isnan(value) else value


def retention_intervals(book: Book, case: pd.DataFrame, resamples: int = 100, seed: int = 0) -> pd.DataFrame:
    """A 90% bootstrap interval for each single treaty of the leading case. The premium and the counts stay fixed.

    Empty where the claim size was given and not estimated. An infinite end means that no cover is needed.
    """
    rows = list(case[(case.status != "infeasible") & (case.treaty != "xl_quota_share")].itertuples())
    if not resamples or not book.line.is_estimated:
        return pd.DataFrame(columns=_COLUMNS)
    # The need is found to this share of the capital. Stored reports of named families rest on the smaller one.
    share = 1e-2 if book.line.splice else 3e-3
    accuracy = float(np.clip(share * case.risk_capital[0] / book.premium, 3e-5, 1e-3))
    rng, found = stream(seed, "resamples"), []
    for _ in range(resamples):
        line = resampled(book.line, rng)
        if line and line.mean == inf:
            found.append([0.0] * len(rows))
        elif line:
            again = replace(book, line=line, accuracy=accuracy)
            found.append([_optimum(again, r.treaty, r.ruin_probability, r.risk_capital, r.parameter) for r in rows])
    intervals = []
    for row, values in zip(rows, np.array(found).T, strict=False):
        low, median, high = np.quantile(values, [0.05, 0.5, 0.95], method="inverted_cdf")
        no_cover, infeasible = np.mean(values == inf), np.mean(values == 0)
        intervals.append((row.treaty, row.parameter, low, median, high, no_cover, infeasible, len(values)))
    return pd.DataFrame(intervals, columns=_COLUMNS)
