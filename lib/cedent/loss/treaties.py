"""Reinsurance treaties: on each claim, on the year's total, or on both."""

from dataclasses import dataclass
from math import inf

import numpy as np

from cedent.errors import InputError
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Band, Severity, through


class PerClaim:
    """A treaty that splits each claim by its amount alone."""

    @property
    def kept(self) -> list[Band]:
        raise NotImplementedError

    @property
    def passed(self) -> list[Band]:
        raise NotImplementedError

    def net(self, claims: Severity | Numbers) -> Numbers:
        """The cedent's part of a severity, or of an array of claims."""
        return claims.banded(self.kept) if isinstance(claims, Severity) else through(self.kept, claims)

    def ceded(self, claims: Severity | Numbers) -> Numbers:
        """The reinsurer's part."""
        return claims.banded(self.passed) if isinstance(claims, Severity) else through(self.passed, claims)


@dataclass(frozen=True)
class QuotaShare(PerClaim):
    """The cedent keeps the share `retained` of every claim."""

    retained: float

    def __post_init__(self) -> None:
        if not 0 <= self.retained <= 1:
            raise InputError(f"A retained share lies between 0 and 1, not at {self.retained}.")

    @property
    def kept(self) -> list[Band]:
        return [(0, inf, self.retained)]

    @property
    def passed(self) -> list[Band]:
        return [(0, inf, 1 - self.retained)]


@dataclass(frozen=True)
class ExcessOfLoss(PerClaim):
    """The reinsurer pays each claim's part above `retention`, up to `limit`."""

    retention: float
    limit: float = inf

    def __post_init__(self) -> None:
        if not (0 <= self.retention < inf and self.limit > 0):
            raise InputError("A retention must be finite and at least 0, and a limit above 0.")

    @property
    def kept(self) -> list[Band]:
        above = [(self.retention + self.limit, inf, 1.0)] if self.limit < inf else []
        return [(0, self.retention, 1), *above]

    @property
    def passed(self) -> list[Band]:
        return [(self.retention, self.retention + self.limit, 1)]


@dataclass(frozen=True)
class Surplus:
    """The cedent keeps claim * min(1, retention / sum insured), and its share of a risk beyond the treaty's `lines`."""

    retention: float
    lines: float = inf

    def net(self, claims: Array, sums_insured: Array) -> Array:
        beyond = np.maximum(sums_insured - (1 + self.lines) * self.retention, 0)
        return claims * np.minimum(1, (self.retention + beyond) / sums_insured)

    def ceded(self, claims: Array, sums_insured: Array) -> Array:
        return claims - self.net(claims, sums_insured)


@dataclass(frozen=True)
class StopLoss:
    """The reinsurer pays the year's claims above `priority`, up to `limit`."""

    priority: float
    limit: float = inf

    def net(self, totals: Numbers) -> Numbers:
        return ExcessOfLoss(self.priority, self.limit).net(totals)

    def ceded(self, totals: Numbers) -> Numbers:
        return ExcessOfLoss(self.priority, self.limit).ceded(totals)


@dataclass(frozen=True)
class Layer:
    """Excess of loss with annual terms. Without `reinstatements` they are unlimited and free."""

    retention: float
    limit: float = inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = inf
    reinstatements: int | None = None
    reinstatement_rate: float = 1.0

    @property
    def per_claim(self) -> ExcessOfLoss:
        return ExcessOfLoss(self.retention, self.limit)

    @property
    def annual(self) -> StopLoss:
        cover = inf if self.reinstatements is None else (self.reinstatements + 1) * self.limit
        return StopLoss(self.aggregate_deductible, min(cover, self.aggregate_limit))
