"""Claims by line, net of the retention."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.loss import Aggregate, Empirical, Line, Poisson, fit_frequency
from cedent.loss.frequency import Frequency
from cedent.loss.lattice import Compound


@dataclass(frozen=True)
class RetainedLine:
    line: Line
    retention: float = inf
    is_event: bool = False

    @property
    def net(self) -> Compound:
        return self.line.predictive_frequency, self.line.severity.capped(self.retention)


def retained_lines(
    lines: Sequence[Line], retentions: Iterable[float | None], events: Iterable[tuple[str, float, float]] = ()
) -> list[RetainedLine]:
    """The lines under their retentions, and a line for each catastrophe (name, events a year, net loss)."""
    kept = [RetainedLine(line, retention or inf) for line, retention in zip(lines, retentions, strict=True)]
    for each in kept:
        if each.net[1].mean == inf:
            raise InputError(f"lines.{each.line.name}: its claims have no finite mean. Give it a `retention`.")
    return kept + [
        RetainedLine(Line(name, Poisson(rate), Empirical([loss]), "event"), is_event=True)
        for name, rate, loss in events
    ]


def claims(lines: Sequence[RetainedLine]) -> pd.DataFrame:
    """Moments by line and in total, in closed form."""
    groups = [(each.line.name, [each.net]) for each in lines] + [("total", [each.net for each in lines])]
    totals = [(name, sum(n.mean for n, _ in parts), Aggregate(parts)) for name, parts in groups]
    return pd.DataFrame(
        [(name, count, total.mean, total.sd, total.skewness) for name, count, total in totals],
        columns=["line", "expected_claims", "mean", "sd", "skewness"],
    )


def count_fits(lines: Sequence[Line]) -> pd.DataFrame:
    """Poisson against negative binomial for each line with yearly counts, at its latest year's exposure."""
    rows = []
    for line in lines:
        if line.counts is None or not line.counts["count"].any():
            continue
        counts, weights = (
            line.counts["count"].to_numpy(),
            (line.counts.exposure / line.counts.exposure.iloc[-1]).to_numpy(),
        )
        for family in ("poisson", "negative_binomial"):
            fit = fit_frequency(counts, family, weights)
            if fit.family == family:
                chances = [
                    Frequency(fit.mean * w, fit.contagion / w).pmf(n) for n, w in zip(counts, weights, strict=True)
                ]
                aic = 2 * (1 + bool(fit.contagion)) - 2 * np.log(np.maximum(chances, 1e-300)).sum()
                rows.append(
                    (
                        line.name,
                        family,
                        len(counts),
                        fit.mean,
                        fit.size,
                        fit.variance**0.5,
                        aic,
                        family == line.frequency.family and line.model.count_family != "auto",
                    )
                )
    return pd.DataFrame(rows, columns=["line", "family", "years", "expected_claims", "size", "count_sd", "aic", "used"])
