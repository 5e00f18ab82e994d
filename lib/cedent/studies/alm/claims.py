"""Claims by line, net of the retention."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf, nan

import numpy as np
import pandas as pd

from cedent.errors import InputError
from cedent.loss import Aggregate, Empirical, Line, Poisson, fit_frequency
from cedent.loss.frequency import Frequency
from cedent.loss.lattice import Compound
from cedent.loss.numerics import Array, stream
from cedent.loss.programmes import Outcome, Prices, outcome, simulate_years
from cedent.loss.programmes.net import ExactNet
from cedent.studies.alm.sources import losses_at_levels


@dataclass(frozen=True)
class RetainedLine:
    """A line under a `retention` on each claim, or under a programme, its `cover`."""

    line: Line
    retention: float = inf
    is_event: bool = False
    cover: Outcome | None = None

    @property
    def is_reinsured(self) -> bool:
        return bool(self.cover) or self.retention < inf

    @cached_property
    def net(self) -> Compound:
        """Without a programme: the count, and the claim under the retention."""
        return self.line.predictive_frequency, self.line.severity.capped(self.retention)

    @cached_property
    def mean(self) -> float:
        """Of the net claims, which under a programme include its reinstatement premiums."""
        return self.cover.net_mean if self.cover else Aggregate([self.net]).mean

    @property
    def price(self) -> float:
        """What the cover costs up front. A plain retention has no quote, so it counts at its expected recovery."""
        return self.cover.upfront if self.cover else self.line.mean - self.mean

    @cached_property
    def at_levels(self) -> Array:
        """The net claims as equally likely amounts."""
        return losses_at_levels(self.cover.net if self.cover else ExactNet(Aggregate([self.net], 1e-3)), self.mean)

    @property
    def sd(self) -> float:
        total = Aggregate([self.net])
        if not self.cover:
            return total.sd
        is_open_ended = self.at_levels[-1] > 1.2 * self.at_levels[-4]
        return inf if total.sd == inf and is_open_ended else float(self.at_levels.std())

    def inflated_mean(self, inflation: float) -> float:
        """When every claim grows, and the cover's terms and prices stay as they are."""
        if not self.cover:
            grown = (1 + inflation) * self.line.severity.capped(self.retention / (1 + inflation)).mean
            return self.line.frequency.mean * grown
        line, programme = self.line, self.cover.as_quoted
        line = replace(line, severity=line.severity.banded([(0, inf, 1 + inflation)]))
        years = partial(simulate_years, line, programme.lowest_retention, stream(0, "inflated"))
        return outcome(line, programme, Prices(0), years).net_mean


def retained_lines(
    lines: Sequence[Line],
    retentions: Iterable[float | None],
    events: Iterable[tuple[str, float, float]] = (),
    covers: Sequence[Outcome | None] = (),
) -> list[RetainedLine]:
    """The lines under their covers or retentions, and a line for each catastrophe (name, events a year, net loss)."""
    kept = [
        RetainedLine(line, cover=cover) if cover else RetainedLine(line, retention or inf)
        for line, retention, cover in zip(lines, retentions, covers or [None] * len(lines), strict=True)
    ]
    for each in kept:
        if each.net[1].mean == inf:
            raise InputError(f"lines.{each.line.name}: its claims have no finite mean. Give it a `retention`.")
    return kept + [
        RetainedLine(Line(name, Poisson(rate), Empirical([loss]), "event"), is_event=True)
        for name, rate, loss in events
    ]


def _sample_moments(values: Array, has_variance: bool) -> tuple[float, float]:
    sd = float(values.std())
    if not has_variance:
        return inf, nan
    return sd, float(np.mean((values - values.mean()) ** 3)) / sd**3 if sd else nan


def claims(lines: Sequence[RetainedLine], total: Array | None = None) -> pd.DataFrame:
    """Moments by line and in total: in closed form, or else from the points of a programme or of a joint `total`."""
    rows = []
    for each in lines:
        own = Aggregate([each.net])
        moments = _sample_moments(each.at_levels, each.sd < inf) if each.cover else (own.sd, own.skewness)
        rows.append((each.line.name, each.line.frequency.mean, each.mean, *moments))
    independent = Aggregate([each.net for each in lines])
    moments = independent.sd, independent.skewness
    if total is not None:
        moments = _sample_moments(total, all(each.sd < inf for each in lines))
    rows.append(("total", sum(row[1] for row in rows), sum(row[2] for row in rows), *moments))
    return pd.DataFrame(rows, columns=["line", "expected_claims", "mean", "sd", "skewness"])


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
