"""Excess of loss layers, on each claim or on each catastrophe."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any, ClassVar

import numpy as np

from cedent import figures
from cedent.errors import InputError
from cedent.loss.numerics import Array, Numbers
from cedent.loss.severity import Band
from cedent.loss.treaties.base import Cession, StopLoss, Treaty
from cedent.loss.years import Years

USUAL_YEARS_TO_PAY = 1.5  # from inception: a claim arises in mid-year, and is paid a year later


@dataclass(frozen=True)
class Layer(Treaty):
    """Excess of loss: each claim's part above `retention`, up to `limit`, and then the annual terms.

    Without `reinstatements` they are unlimited and free. `net` and `ceded` split a claim before the annual terms.
    An `index_clause` multiplies all the amounts by the `indexation`.

    >>> Layer(100, limit=200, placed=0.5).ceded([50, 150, 900]).tolist()
    [0.0, 25.0, 100.0]
    """

    retention: float
    limit: float = inf
    aggregate_deductible: float = 0.0
    aggregate_limit: float = inf
    reinstatements: int | None = None
    reinstatement_rate: float | tuple[float, ...] = 1.0
    placed: float = 1.0
    index_clause: bool = False
    years_to_pay: float | None = None
    indexation: float = 1.0
    kind, in_tower = "xl", True
    _called: ClassVar[str] = "an excess of loss"
    _on_each: ClassVar[str] = "a claim"

    def __post_init__(self) -> None:
        if not (0 <= self.retention < inf and self.limit > 0):
            raise InputError("A retention must be finite and at least 0, and a limit above 0.")

    @property
    def terms(self) -> dict[str, float]:
        return {"retention": self.retention, "limit": self.limit}

    def in_words(self, unit: str = "") -> str:
        limit = "" if self.limit == inf else f" of {figures.amount(self.limit, unit, True)}"
        return f"{self._called}{limit} above {figures.amount(self.retention, unit, True)} {self._on_each}"

    def clauses(self, unit: str = "") -> list[str]:
        words = super().clauses(unit)
        if self.reinstatements == 0:
            words.append("no reinstatement")
        elif self.reinstatements:
            rates = [figures.level(rate) for rate in np.atleast_1d(self.reinstatement_rate)]
            words.append(f"{figures.count(self.reinstatements, 'reinstatement')} at {figures.listing(rates)}")
        if self.aggregate_deductible:
            words.append(f"a yearly deductible of {figures.amount(self.aggregate_deductible, unit, True)}")
        if self.aggregate_limit < inf:
            words.append(f"a yearly limit of {figures.amount(self.aggregate_limit, unit, True)}")
        return words + ["an index clause"] * self.index_clause

    def meets(self, is_event: Any) -> Any:
        return np.logical_not(is_event)

    def scaled(self, factor: float) -> "Layer":
        """With all its amounts so many times as large."""
        amounts = ("retention", "limit", "aggregate_deductible", "aggregate_limit")
        changed: dict[str, Any] = {name: getattr(self, name) * factor for name in amounts}
        return replace(self, **changed)

    def indexed(self, inflation: float, pattern: tuple[Array, Array] | None = None) -> "Layer":
        """Under its index clause, if the shares of a claim in the `pattern` are paid at its times from inception."""
        if not self.index_clause:
            return self
        if self.years_to_pay or pattern is None:
            pattern = np.array([self.years_to_pay or USUAL_YEARS_TO_PAY]), np.ones(1)
        times, shares = pattern
        return replace(self, indexation=1 / float(shares @ (1 + inflation) ** -times))

    @property
    def passed(self) -> list[Band]:
        return [(self.indexation * self.retention, self.indexation * (self.retention + self.limit), self.placed)]

    @property
    def per_claim(self) -> "Layer":
        return replace(self, aggregate_deductible=0.0, aggregate_limit=inf, reinstatements=None)

    @property
    def annual(self) -> StopLoss:
        cover = inf if self.reinstatements is None else (self.reinstatements + 1) * self.limit
        ours = self.indexation * self.placed
        return StopLoss(ours * self.aggregate_deductible, ours * min(cover, self.aggregate_limit))

    def reinstated(self, paid_up_to: Any) -> Numbers:
        """Pro rata to amount (Sundt 1991)."""
        if not self.reinstatements:
            return 0.0
        width = self.indexation * self.placed * self.limit
        if not isinstance(self.reinstatement_rate, tuple):
            return self.reinstatement_rate * paid_up_to(self.reinstatements * width) / width
        used = [0.0, *(paid_up_to((i + 1) * width) / width for i in range(self.reinstatements))]
        return sum(rate * (used[i + 1] - used[i]) for i, rate in enumerate(self.reinstatement_rate))

    def cede(self, years: Years, net: Array) -> Cession:
        """Within a year the small claims come first, and the large ones in their order."""
        annual, hit = self.annual, np.flatnonzero((years.claims > self.passed[0][0]) & self.meets(years.events))
        year, large = years.year[hit], self.ceded(years.claims[hit])
        small = self.ceded(years.sizes) * self.meets(years.event_sizes)
        from_small = years.counts @ small
        exposed = from_small + np.bincount(year, large, len(net))
        # Each year's running total, from one running total of all; capped so that a vast claim cannot swamp its digits.
        capped = np.minimum(large, annual.priority + (annual.limit if annual.limit < inf else 0))
        running = np.cumsum(capped) - capped
        before = from_small[year] + running - running[np.searchsorted(year, year)]
        of_claims = np.zeros(len(years.claims))
        of_claims[hit] = annual.ceded(before + large) - annual.ceded(before)
        paid_on_small = years.weights @ annual.ceded(from_small) / max(years.weights @ from_small, 1e-300)
        return Cession(annual.ceded(exposed), exposed, of_claims, small * paid_on_small)


@dataclass(frozen=True)
class CatLayer(Layer):
    """A layer on each catastrophe, which meets no other claim."""

    kind, _called, _on_each = "cat_xl", "a catastrophe layer", "an event"

    def meets(self, is_event: Any) -> Any:
        return is_event
