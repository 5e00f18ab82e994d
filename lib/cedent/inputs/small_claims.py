"""A line's small claims in bulk: as given, or from the file's claims below the threshold."""

from typing import Any

import numpy as np
import pandas as pd

from cedent.inputs.claims import Past
from cedent.loss import Empirical, Line, Severity, parametric
from cedent.loss.frequency import Frequency


def in_bulk(mean: float, sd: float) -> Severity:
    """A gamma, which a sum of many small claims is close to."""
    return parametric("gamma", shape=(mean / sd) ** 2, scale=sd**2 / mean) if sd > 1e-4 * mean else Empirical([mean])


def from_claims(line: Line, past: Past, own_counts: pd.DataFrame | None, exposure: float) -> dict[str, Any]:
    """The line's fields for them. Their number is forecast as the large claims' is, or else kept in step with it."""
    amounts, large, by_year = np.sort(past.small.amount.to_numpy()), line.frequency, None
    count, together = Frequency(large.mean * len(amounts) / len(past.claims), max(large.contagion, 0)), 1.0
    if past.span:
        years = past.small.year - past.span[0]
        by_year = np.bincount(years, past.small.amount, len(past.span))
        if own_counts is not None:
            counts = own_counts.assign(count=np.bincount(years, minlength=len(past.span)))
            count = line.model.fit_count(counts, exposure)
            rates = [each["count"] / each.exposure for each in (counts, own_counts)]
            together = max(rates[0].corr(rates[1]), 0) if all(rate.std() > 0 for rate in rates) else 0.0
    mean = count.mean * amounts.mean()
    variance = count.mean * amounts.var() + count.variance * amounts.mean() ** 2
    # The bulk is drawn apart from the large claims, so it carries their covariance: busy years bring more of both.
    shared = together * (max(count.contagion, 0) * max(large.contagion, 0)) ** 0.5
    variance += 2 * shared * mean * large.mean * past.claims.amount.mean()
    return {"small": in_bulk(mean, variance**0.5), "past_small": by_year}
