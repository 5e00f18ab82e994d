"""The distribution of a year's net claims: computed where no layer has annual terms, and else simulated."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cedent.loss.aggregate import Aggregate
from cedent.loss.numerics import Array, Numbers
from cedent.loss.programmes.years import SCRAMBLES
from cedent.loss.severity import Band
from cedent.loss.treaties import Treaty, left_by


def _largest_before(kept: list[Band], net: float) -> float:
    """The largest amount of which the bands keep no more than `net`."""
    for low, high, share in kept:
        if net < share * (high - low) * (1 - 1e-12):
            return low + net / share
        net = max(net - share * (high - low), 0)
    return np.inf


class ExactNet:
    """The total after the treaties on each claim, and then after stop losses and quota shares on the year."""

    def __init__(self, total: Aggregate, on_the_year: Sequence[Treaty] = ()) -> None:
        self.total, self.on_the_year = total, tuple(on_the_year)

    def after(self, treaty: Treaty) -> "ExactNet":
        return ExactNet(self.total, [*self.on_the_year, treaty])

    @property
    def error(self) -> float:
        return self.total.error

    def cdf(self, net: Numbers) -> Numbers:
        return 1 - np.vectorize(self.sf)(net)[()]

    def kept(self, totals: Numbers) -> Numbers:
        for treaty in self.on_the_year:
            totals = treaty.net(totals)
        return totals

    def largest_total(self, net: float) -> float:
        """The largest total that leaves no more than this."""
        for treaty in reversed(self.on_the_year):
            net = _largest_before(left_by(treaty.passed or []), net)
        return net

    def quantile(self, level: Numbers) -> Numbers:
        return self.kept(self.total.quantile(level))

    def sf(self, net: float) -> float:
        total = self.largest_total(net)
        if net < 0:
            return 1.0
        return 0.0 if total == np.inf else 1 - float(self.total.cdf(total))

    def at_least(self, net: float) -> float:
        return self.sf(net * (1 - 1e-9)) if net > 0 else 1.0

    def _corners(self) -> Array:
        """The totals at which the kept share changes."""
        corners = []
        for i, treaty in enumerate(self.on_the_year):
            before = ExactNet(self.total, self.on_the_year[:i])
            corners += [before.largest_total(end) for band in treaty.passed or [] for end in band[:2]]
        return np.array([corner for corner in corners if corner < np.inf])

    def _mean_beyond(self, total: float) -> float:
        """E (net - the net at this total)+, a straight stretch at a time."""
        corners = np.unique(np.r_[total, self._corners()])
        corners = corners[corners >= total]
        ends = np.r_[corners, 2 * corners[-1] + 1]
        slopes = np.diff(self.kept(ends)) / np.maximum(np.diff(ends), 1e-300)
        stretches = -np.diff(np.r_[self.total.stop_loss(corners), 0])
        if self.total.mean == np.inf:
            stretches = np.r_[np.diff(self.total.limited(corners)), np.inf]
        return float(slopes[slopes > 0] @ stretches[slopes > 0])

    @property
    def mean(self) -> float:
        return self._mean_beyond(0.0) if self.on_the_year else self.total.mean

    def tvar(self, level: float) -> float:
        total = float(self.total.quantile(level))
        return float(self.kept(total)) + self._mean_beyond(total) / (1 - level)

    @property
    def scrambles(self) -> list["SampledNet"]:
        return []


class SampledNet:
    """Simulated years with their chances."""

    def __init__(self, values: Array, weights: Array) -> None:
        self.values, self.weights = values, weights

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        order = np.argsort(self.values)
        return self.values[order], np.cumsum(self.weights[order])

    def quantile(self, level: Numbers) -> Numbers:
        values, cumulative = self._sorted
        return values[np.minimum(np.searchsorted(cumulative, level), len(values) - 1)]

    def sf(self, net: float) -> float:
        return float(self.weights @ (self.values > net + 1e-9 * abs(net)))

    def cdf(self, net: Numbers) -> Numbers:
        return 1 - np.vectorize(self.sf)(net)[()]

    @property
    def error(self) -> float:
        """The relative standard error of the 99.5% quantile."""
        each = np.array([part.quantile(0.995) for part in self.scrambles])
        return float(each.std(ddof=1) / SCRAMBLES**0.5 / each.mean()) if each.any() else 0.0

    def at_least(self, net: float) -> float:
        return float(self.weights @ (self.values >= net - 1e-9 * abs(net)))

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values)

    def tvar(self, level: float) -> float:
        quantile = float(self.quantile(level))
        return quantile + float(self.weights @ np.maximum(self.values - quantile, 0)) / (1 - level)

    @cached_property
    def scrambles(self) -> list["SampledNet"]:
        """The independent parts, whose spread gives the error."""
        parts = zip(np.split(self.values, SCRAMBLES), np.split(SCRAMBLES * self.weights, SCRAMBLES), strict=True)
        return [SampledNet(*part) for part in parts]
