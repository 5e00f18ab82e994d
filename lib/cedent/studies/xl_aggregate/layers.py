"""Real layers, with limits, annual terms and paid reinstatements."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from math import inf

import numpy as np
import pandas as pd

from cedent.loss import Aggregate, Layer, Line

_COLUMNS = [
    "line", "layer", "ceded_mean", "reinsurer_sd", "pure_premium", "rate_on_line", "attach_probability",
    "exhaust_probability",
]  # fmt: skip


def _paid_up_to(total: Aggregate, layer: Layer, limit: float) -> float:
    start = layer.annual.priority
    return float(total.limited(start + min(limit, layer.annual.limit)) - total.limited(start))


def layers(lines: Sequence[Line], terms: Mapping[str, Layer]) -> pd.DataFrame:
    """Each layer on each line. The pure premium and its reinstatement premiums sum to the mean recovery."""
    rows = []
    for line, (name, quoted) in product(lines, terms.items()):
        layer = quoted.indexed(line.inflation, line.pattern)
        total = Aggregate([(line.predictive_frequency, layer.ceded(line.severity))], accuracy=2e-6)
        start, cover = layer.annual.priority, layer.annual.limit
        below = [float(total.limited(start, k)) for k in (1, 2)]
        above = (
            [float(total.limited(start + cover, k)) for k in (1, 2)]
            if cover < inf
            else [total.mean, total.variance + total.mean**2]
        )
        mean = max(above[0] - below[0], 0)
        sd = inf if above[1] == inf else max(above[1] - below[1] - 2 * start * mean - mean**2, 0) ** 0.5
        premium = mean / (1 + layer.reinstated(partial(_paid_up_to, total, layer)))
        chances = Aggregate(total.lines, accuracy=1e-4)
        exhausted = float(chances.at_least(start + cover)) if cover < inf else 0.0
        rate = premium / (layer.placed * layer.limit) if layer.limit < inf else np.nan
        rows.append((line.name, name, mean, sd, premium, rate, 1 - float(chances.cdf(start)), exhausted))
    return pd.DataFrame(rows, columns=_COLUMNS)
