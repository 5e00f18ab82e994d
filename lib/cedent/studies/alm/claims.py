"""Claims by line, net of the retention."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.loss import Aggregate, Empirical, Line, Poisson, fit_frequency
from cedent.loss.frequency import Frequency
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes import Outcome, Prices, Programme, outcome, simulate_years
from cedent.loss.programmes.net import ExactNet
from cedent.showing import Shown
from cedent.studies.alm.sources import losses_at_levels


@dataclass(frozen=True)
class RetainedLine(Shown):
    """A line under its `cover`, which may be none."""

    line: Line
    cover: Outcome
    is_event: bool = False

    @classmethod
    def capping(cls, line: Line, retention: float | None = None, is_event: bool = False) -> "RetainedLine":
        """Under a retention that costs its expected recovery, or with no cover."""
        programme = Programme.capping(retention) if retention and retention < inf else Programme("none")
        return cls(line, outcome(line, programme, Prices(0)), is_event)

    @property
    def is_reinsured(self) -> bool:
        return bool(self.cover.uses)

    @property
    def is_capped(self) -> bool:
        """Whether its cover is at most a cap on each claim."""
        return self.cover.programme.only_caps

    @cached_property
    def capped(self) -> Aggregate:
        """The year's claims under that cap; gross under any other programme."""
        return self.cover.exact.total if self.is_capped and self.cover.exact else self.line.next_year()

    @cached_property
    def mean(self) -> float:
        """Of the net claims, with reinstatement premiums."""
        return self.cover.net_mean

    @cached_property
    def at_levels(self) -> Array:
        """The net claims as equally likely amounts."""
        net = ExactNet(Aggregate(self.capped.lines, 1e-3)) if self.is_capped else self.cover.net
        return losses_at_levels(net, self.mean)

    @property
    def sd(self) -> float:
        if self.is_capped:
            return self.capped.sd
        is_open_ended = self.at_levels[-1] > 1.2 * self.at_levels[-4]
        return inf if self.capped.sd == inf and is_open_ended else float(self.at_levels.std())

    def on(self, line: Line) -> "RetainedLine":
        """The same cover, at the same terms and prices, on another claims model."""
        programme = self.cover.as_quoted
        years = partial(simulate_years, line, programme.lowest_retention, stream(0, "inflated"))
        return replace(self, line=line, cover=outcome(line, programme, Prices(0), years))

    _shown = "line mean sd"

    def _facts(self) -> dict[str, Any]:
        return self.line._facts() | {"cover": self.cover.programme.in_words(), "expected net": self.mean}


def retained_lines(
    lines: Sequence[Line],
    retentions: Iterable[float | None],
    events: Iterable[tuple[str, float, float]] = (),
    covers: Sequence[Outcome | None] = (),
) -> list[RetainedLine]:
    """The lines under their covers or retentions, and a line for each catastrophe (name, events a year, net loss)."""
    kept = [
        RetainedLine(line, cover) if cover else RetainedLine.capping(line, retention)
        for line, retention, cover in zip(lines, retentions, covers or [None] * len(lines), strict=True)
    ]
    for each in kept:
        if each.mean == inf:
            raise InputError(f"lines.{each.line.name}: its claims have no finite mean. Give it a `retention`.")
    return kept + [
        RetainedLine.capping(Line(name, Poisson(rate), Empirical([loss]), "event"), is_event=True)
        for name, rate, loss in events
    ]


def sample_moments(values: Array, has_variance: bool) -> tuple[float, float]:
    sd = float(values.std())
    if not has_variance:
        return inf, nan
    return sd, float(np.mean((values - values.mean()) ** 3)) / sd**3 if sd else nan


def claims(lines: Sequence[RetainedLine], total: Array | None = None) -> pd.DataFrame:
    """Moments by line and in total: in closed form, or else from the points of a programme or of a joint `total`."""
    rows = []
    for each in lines:
        moments = (each.sd, each.capped.skewness) if each.is_capped else sample_moments(each.at_levels, each.sd < inf)
        rows.append((each.line.name, each.line.frequency.mean, each.mean, *moments))
    independent = Aggregate([part for each in lines for part in each.capped.lines])
    moments = independent.sd, independent.skewness
    if total is not None:
        moments = sample_moments(total, all(each.sd < inf for each in lines))
    rows.append(("total", sum(row[1] for row in rows), sum(row[2] for row in rows), *moments))
    return pd.DataFrame(rows, columns=["line", "expected_claims", "mean", "sd", "skewness"])


def count_fits(lines: Sequence[Line]) -> pd.DataFrame:
    """Poisson against negative binomial for each line with yearly counts, at its latest year's exposure."""
    rows = []
    for line in lines:
        if line.counts is None or not line.counts["count"].any():
            continue
        counts = line.counts["count"].to_numpy()
        weights = (line.counts.exposure / line.counts.exposure.iloc[-1]).to_numpy()
        for family in ("poisson", "negative_binomial"):
            fit = fit_frequency(counts, family, weights)
            if fit.family == family:
                chances = [
                    Frequency(fit.mean * w, fit.contagion / w).pmf(n) for n, w in zip(counts, weights, strict=True)
                ]
                aic = 2 * (1 + bool(fit.contagion)) - 2 * np.log(np.maximum(chances, 1e-300)).sum()
                is_used = family == line.frequency.family and line.model.count_family != "auto"
                rows.append((line.name, family, len(counts), fit.mean, fit.size, fit.variance**0.5, aic, is_used))
    return pd.DataFrame(rows, columns=["line", "family", "years", "expected_claims", "size", "count_sd", "aic", "used"])
