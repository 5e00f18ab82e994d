"""What excess of loss takes off a claim, and off the reserve."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from cedent.loss import Severity
from cedent.studies.reserving.scenarios import PRICE_LEVELS, Simulated


def retained(severities: Mapping[str, Severity], multiples: Sequence[float]) -> pd.DataFrame:
    """The share of expected claims kept at a retention of so many mean claims, and the kept claim's CV."""
    rows = []
    for (name, size), multiple in product(severities.items(), sorted(multiples)):
        first, second = (float(size.limited(multiple * size.mean, k)) for k in (1, 2))
        rows.append((name, multiple, first / size.mean, max(second / first**2 - 1, 0) ** 0.5))
    return pd.DataFrame(rows, columns=["severity", "retention_multiple", "share", "cv"])


def net_reserve(
    runs: Sequence[Simulated], severities: Mapping[str, Severity], multiples: Sequence[float]
) -> pd.DataFrame:
    """The mean reserve after cover, as if each payment settled whole claims in its year.

    At price level I a fixed retention M keeps E min(X, M/I) / E X, and an indexed one E min(X, M) / E X.
    """
    rows, used = [], np.any([run.by_price_level != 0 for run in runs], axis=0)
    for (name, size), multiple in product(severities.items(), sorted(multiples)):
        retention = multiple * size.mean
        shares = {
            "fixed": size.limited(retention / PRICE_LEVELS[used]) if used.any() else 0,
            "indexed": size.limited(retention),
        }
        for run, (clause, kept) in product(runs, shares.items()):
            gross, net = run.reserves.mean(), float(np.sum(run.by_price_level[used] * kept)) / size.mean
            rows.append((run.scenario.name, name, multiple, clause, net, gross - net, net / gross if gross else np.nan))
    return pd.DataFrame(
        rows, columns=["scenario", "severity", "retention_multiple", "clause", "mean", "ceded", "share"]
    )
